"""The governing situations, asked of the beams and of the solids alike."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from loadpath.checks.check import Check, envelope
from loadpath.design.motion import Pose
from loadpath.design.parts import Member, Part, Point
from loadpath.design.records import Limits
from loadpath.evaluation.deflection_checks import deflection_checks
from loadpath.evaluation.evaluate import Evaluation, own_checks
from loadpath.evaluation.member_checks import allowable_stress, member_checks, samples_of
from loadpath.evaluation.situations import Situation
from loadpath.frame import analyse
from loadpath.solid.buckling import BUCKLING, buckling_loads
from loadpath.solid.description import Description
from loadpath.solid.model import Patch
from loadpath.solid.parts import is_cored, passengers
from loadpath.vectors import Array

Ask = Callable[..., Any]
MOST_POSES = 4
REMOTE = 0.02  # a buckling check that is used less than this is left to the beams
METHODS = {
    "deflection": "mean rigid movement of the solid at the point",
    "stress": "linearised through the wall, and reduced near a joint for the reserve that yielding gives",
    "frequency": "lowest mode of the solids, with the beams' allowance for preload",
    "buckling": "the beams' factor x their flexibility over the solids', under the loads of the buckling mode",
}


class Measured(NamedTuple):
    check: Check
    solid: float


@dataclass(frozen=True)
class SolidSituation(Situation):
    """Movements are the solids', so that every limit and rule on deflection is read as it is for beams."""

    _description: Description = field(repr=False)
    _read: Callable[[str, list[tuple[Patch, Array]]], Array] = field(repr=False)

    def displacement(self, point: Point) -> Array:
        return self._movements([point])[0]

    def displacements(self, member: Member, distances: Sequence[float] | Array) -> Array:
        return self._movements([member.at(float(distance)) for distance in distances], member)

    def _movements(self, points: Sequence[Point], member: Member | None = None) -> Array:
        patches, places = self._description.patches, []
        for point in points:
            patch = patches.at(point.part, point.position)
            if member is not None and patches.pin_at(member, point.position) is not None:
                patch = patches.section(member, member.distance_to(point.position))
            places.append((patch, self.position(point)))
        return self._read(self.case, places)


class Comparison:
    """The solids are solved to first order in a few poses. The beams add what second order and other poses would."""

    def __init__(self, evaluation: Evaluation) -> None:
        self.evaluation, design = evaluation, evaluation.design
        self._worst = {check.name: check for check in evaluation.checks}
        self.description, self.poses = Description(design, evaluation._pieces), _governing_poses(evaluation)
        self.beams: list[list[Situation]] = []
        self.posed = []
        self._buckling: tuple[int, float] | None = None
        self._frequency: tuple[int, float] | None = None
        for number, pose in enumerate(self.poses):
            solved = [each for each in evaluation.situations if each.pose == pose]
            vibrates = "frequency" in self._worst and self._worst["frequency"].pose == pose
            solution = analyse(solved[0]._posed.frame, solved[0]._posed.cases, vibration_modes=int(vibrates))
            self.beams.append([replace(each, _response=solution[each.case]) for each in solved])
            if vibrates:
                self._frequency = number, solution.modes[0].value
            extra, buckling = {}, self._worst["buckling"]
            for each in solved if buckling.utilisation > REMOTE else ():
                if (each.pose, each.case) == (buckling.pose, buckling.case):
                    extra[BUCKLING], work = buckling_loads(each, self.description.patches)
                    self._buckling = number, work
            self.posed.append(self.description.posed(pose, [each.case for each in solved], extra))
        flat = [each for situations in self.beams for each in situations]
        found = [*self._deflections(flat), *member_checks(design, samples_of(evaluation._pieces, flat))]
        self._first_order = {check.name: check.demand for check in envelope(found)}

    @property
    def notes(self) -> tuple[str, ...]:
        """What the solids leave to the beams."""
        design, patches = self.evaluation.design, self.description.patches
        notes = []
        if len(self.poses) < len(design.poses):
            notes.append(
                f"solids were solved in {len(self.poses)} of {len(design.poses)} poses, where the beams are worst."
            )
        riding = passengers(design)
        rigid = [
            part.name
            for part in patches.number
            if patches.of(part).kind == "rigid" and not part.bought and part not in riding
        ]
        if rigid:
            notes.append(f"too intricate to mesh, and so taken as rigid: {', '.join(rigid)}.")
        cored = [part.name for part in patches.number if is_cored(part) and not part.bought]
        if cored:
            notes.append(f"meshed as their plain cores, with stress left to the beams: {', '.join(cored)}.")
        return tuple(notes)

    def measure(self, ask: Ask) -> dict[str, Measured]:
        """`ask` reaches a solver whose weldments are factorised."""
        works = [ask("solve", posed) for posed in self.posed]
        found, softening = [], 1.0
        if self._buckling is not None:
            check, (pose, work) = self._worst["buckling"], self._buckling
            factor = check.capacity * work / works[pose][BUCKLING]
            found.append(Measured(check, factor))
            softening = max(1.0, (check.capacity - 1) / max(factor - 1, 1e-3))
        if self._frequency is not None:
            check, (pose, unloaded) = self._worst["frequency"], self._frequency
            found.append(Measured(check, ask("frequency", pose) * check.capacity / unloaded))
        solids = [
            SolidSituation(each.case, each._posed, each._response, self.description, _reader(ask, pose))
            for pose, situations in enumerate(self.beams)
            for each in situations
        ]
        for check in (*envelope(self._deflections(solids)), *envelope(self._stresses(ask))):
            found.append(self._completed(check, softening))
        return {each.check.name: each for each in found}

    def _deflections(self, situations: Sequence[Situation]) -> Iterator[Check]:
        design = self.evaluation.design
        yield from deflection_checks(design, situations)
        limits = {check.name for check in deflection_checks(design, self.beams[0])}
        if any(check.kind == "deflection" and check.name not in limits for check in self.evaluation.checks):
            for rule in design.rules:
                yield from (check for check in own_checks(rule(situations)) if check.kind == "deflection")

    def _stresses(self, ask: Ask) -> Iterator[Check]:
        patches, limits = self.description.patches, self.evaluation.design.limits
        parts = {
            number: part
            for part, number in patches.number.items()
            if patches.of(part).kind != "rigid" and not part.bought and not is_cored(part)
        }
        for pose, situations in enumerate(self.beams):
            for each in situations:
                for number, (stress, place) in ask("stresses", pose, each.case, list(parts)).items():
                    where = dict(zip("xyz", place.tolist(), strict=True))
                    yield stress_check(parts[number], limits, stress, each, **where)

    def _completed(self, solid: Check, softening: float) -> Measured:
        worst, first_order = self._worst.get(solid.name), self._first_order.get(solid.name, 0.0)
        if worst is None:
            # To the beams a body is rigid, and has no stress.
            return Measured(replace(solid, demand=0.0), solid.demand)
        scale = min(max(solid.demand / first_order, 1.0), 10.0) if first_order > 0 else 1.0
        return Measured(worst, solid.demand + max(worst.demand - first_order, 0.0) * scale * softening)


def stress_check(part: Part, limits: Limits, stress: float, situation: Situation, **place: float) -> Check:
    allowed, formula, inputs = allowable_stress(part, limits)
    where = situation.case, situation.pose, inputs | place
    return Check(
        f"stress: {part.name}", "stress", part.name, stress, allowed, "MPa", f"linearised stress <= {formula}", *where
    )


def _reader(ask: Ask, pose: int) -> Callable[[str, list[tuple[Patch, Array]]], Array]:
    return lambda case, places: np.asarray(ask("movements", pose, case, places))


def _governing_poses(evaluation: Evaluation) -> list[Pose]:
    solved = [each.pose for each in evaluation.situations]
    checks = [check for check in evaluation.checks if check.kind in METHODS and check.pose in solved]
    checks = [check for check in checks if check.kind != "buckling" or check.utilisation > REMOTE]
    checks.sort(key=lambda check: (check.name not in ("frequency", "buckling"), -check.utilisation))
    poses: list[Pose] = []
    for pose in (*(check.pose for check in checks), solved[0])[: max(len(checks), 1)]:
        if pose not in poses and len(poses) < MOST_POSES:
            poses.append(pose)
    return poses
