"""The governing situations, asked of the beams and of the solids alike."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from loadpath.analysis.beams.deflection_checks import deflection_checks
from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.beams.load_factors import load_factor_of
from loadpath.analysis.beams.member_checks import member_checks
from loadpath.analysis.beams.member_forces import member_forces_of
from loadpath.analysis.beams.rules import script_checks
from loadpath.analysis.beams.situations import Situation
from loadpath.analysis.solids.buckling import BUCKLING, buckling_loads
from loadpath.analysis.solids.description import Description
from loadpath.analysis.solids.governing import REMOTE, governing
from loadpath.analysis.solids.model import Patch
from loadpath.analysis.solids.parts import is_cored
from loadpath.analysis.solids.strength import Strengths, amplification, linear_utilisation
from loadpath.core.check import Check, envelope
from loadpath.core.omissions import listed
from loadpath.core.vectors import Array
from loadpath.design.parts import Member, Point
from loadpath.frame import analyse

Ask = Callable[..., Any]
OWN_CHECKS = ("stress", "tooth_bending")  # kinds that vouch for the strength of a body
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
        patches = self._description.patches
        places = []
        for point in points:
            patch = patches.at(point.part, point.position)
            if member is not None and patches.pin_at(member, point.position) is not None:
                patch = patches.section(member, member.distance_to(point.position))
            places.append((patch, self.position(point)))
        return self._read(self.case, places)


class Comparison:
    """The solids are solved to first order in a few poses. The beams add what second order and other poses would."""

    def __init__(self, evaluation: Evaluation) -> None:
        self.evaluation = evaluation
        design = evaluation.design
        self._worst = {check.name: check for check in evaluation.checks}
        self.description = Description(design, evaluation.part_properties, checked_parts(evaluation))
        self.poses, self.cases, self.other_bodies = governing(evaluation)
        self.strengths = Strengths(design, evaluation.checks)
        self.beams: list[list[Situation]] = []
        self.posed = []
        self._buckling: tuple[int, float] | None = None
        self._frequency: tuple[int, float] | None = None
        for number, pose in enumerate(self.poses):
            solved = [each for each in evaluation.situations if each.pose == pose and each.case in self.cases]
            vibrates = "frequency" in self._worst and self._worst["frequency"].pose == pose
            cases = [case for case in solved[0].model.cases if case.name in self.cases]
            solution = analyse(solved[0].model.frame, cases, vibration_modes=int(vibrates))
            self.beams.append([replace(each, response=solution[each.case]) for each in solved])
            if vibrates:
                self._frequency = number, solution.modes[0].value
            extra = {}
            buckling = self._worst["buckling"]
            for each in solved if buckling.utilisation > REMOTE else ():
                if (each.pose, each.case) == (buckling.pose, buckling.case):
                    extra[BUCKLING], work = buckling_loads(each, self.description.patches)
                    self._buckling = number, work
            self.posed.append(self.description.posed(pose, [each.case for each in solved], extra))
        flat = [each for situations in self.beams for each in situations]
        found = [*self._deflections(flat), *member_checks(design, member_forces_of(evaluation.part_properties, flat))]
        self._first_order = {check.name: check for check in envelope(found)}

    @property
    def notes(self) -> tuple[str, ...]:
        softened = [part.name for part in self.strengths.zones]
        note = (
            f"welds soften {listed(softened)}. A solid stress is held to the strength of the metal where it is, "
            "and is scaled to suit where that is not the strength that its check shows."
        )
        return (note,) if softened else ()

    def measure(self, ask: Ask) -> dict[str, Measured]:
        """`ask` reaches a solver whose weldments are factorised."""
        works = [ask("solve", posed) for posed in self.posed]
        found = []
        factor = self._worst["buckling"].capacity
        if self._buckling is not None:
            check = self._worst["buckling"]
            (pose, work) = self._buckling
            factor = check.capacity * work / works[pose][BUCKLING]
            found.append(Measured(check, factor))
        if self._frequency is not None:
            check = self._worst["frequency"]
            (pose, unloaded) = self._frequency
            found.append(Measured(check, ask("frequency", pose) * check.capacity / unloaded))
        solids = [
            SolidSituation(each.case, each.model, each.response, self.description, _reader(ask, pose))
            for pose, situations in enumerate(self.beams)
            for each in situations
        ]
        found += [self._deflection(check, factor) for check in envelope(self._deflections(solids))]
        found += [self._stress(check, factor) for check in envelope(self._stresses(ask))]
        return {each.check.name: each for each in found}

    def _deflections(self, situations: Sequence[Situation]) -> Iterator[Check]:
        design = self.evaluation.design
        yield from deflection_checks(design, situations)
        limits = {check.name for check in deflection_checks(design, self.beams[0])}
        if any(check.kind == "deflection" and check.name not in limits for check in self.evaluation.checks):
            for rule in design.rules:
                yield from (check for check in script_checks(rule(situations)) if check.kind == "deflection")

    def _stresses(self, ask: Ask) -> Iterator[Check]:
        patches = self.description.patches
        parts = {
            number: part
            for part, number in patches.number.items()
            if patches.of(part).kind != "rigid" and not part.bought and not is_cored(part)
        }
        starts = {number: places for number, places in ask("line_starts", list(parts)).items() if len(places)}
        weights = {number: self.strengths.weights(parts[number], places) for number, places in starts.items()}
        for pose, situations in enumerate(self.beams):
            for each in situations:
                for number, stresses in ask("stresses", pose, each.case, list(starts)).items():
                    weighted = stresses * weights[number]
                    place = dict(zip("xyz", starts[number][weighted.argmax()].tolist(), strict=True))
                    yield self.strengths.check(parts[number], weighted.max(), each, **place)

    def _softening(self, buckling_factor: float, load: float) -> float:
        """How much more second order adds at this multiple of the load, where the solids buckle before the beams."""
        return max(1.0, (self._worst["buckling"].capacity - load) / max(buckling_factor - load, 1e-3))

    def _completed(self, solid: Check, worst: Check, softening: float) -> Measured:
        """Adds what the beams gain from second order and from the other situations, in proportion."""
        solved = self._first_order.get(solid.name)
        strength = worst.capacity * amplification(worst)
        first_order = 0.0 if solved is None else linear_utilisation(solved) * strength
        scale = min(max(solid.demand / first_order, 1.0), 10.0) if first_order > 0 else 1.0
        gain = max(worst.demand * amplification(worst) - first_order, 0.0)
        return Measured(worst, (solid.demand + gain * scale * softening) / amplification(worst))

    def _deflection(self, solid: Check, buckling_factor: float) -> Measured:
        if solid.name not in self._worst:
            return Measured(replace(solid, demand=0.0), solid.demand)
        worst = self._worst[solid.name]
        # The solids may find another span of a member the worst, and that has another limit.
        alike = replace(worst, demand=solid.utilisation * worst.capacity)
        return self._completed(alike, worst, self._softening(buckling_factor, 1.0))

    def _stress(self, solid: Check, buckling_factor: float) -> Measured:
        softening = self._softening(buckling_factor, load_factor_of(self.evaluation.design))
        if solid.name in self._first_order:
            return self._completed(solid, self._worst[solid.name], softening)
        # To the beams a body is rigid, and has no stress. It gains as the members that it is joined to do.
        gain = (self._growth_at(solid.part) - 1) * softening
        return Measured(replace(solid, demand=0.0), solid.demand * (1 + gain) / amplification(solid))

    def _growth_at(self, body: str) -> float:
        """Of the most stressed member there: from first order as solved, to its worst at the factored load."""
        design = self.evaluation.design
        checks = self.strengths.of_members_at(design.parts[body])
        solved = max((linear_utilisation(self._first_order[check.name]) for check in checks), default=0.0)
        if solved < 1e-6:
            return 1.0
        worst = max(checks, key=lambda check: check.utilisation)
        gain = max(worst.utilisation - solved, 0.0)
        # A plate feels the member's moment more than its thrust, and only the moment grows.
        area = max(each.section.area for each in self.evaluation.part_properties[design.parts[worst.part]].stations)
        thrust = abs(worst.inputs["N"]) / area / (worst.capacity * amplification(worst))
        load = load_factor_of(design)
        sway = load / max(self._worst["buckling"].capacity - load, 1e-3)
        return 1 + max(gain / solved, min(gain / max(solved - thrust, 1e-9), sway))


def checked_parts(evaluation: Evaluation) -> set[str]:
    """The names of the parts whose strength has a check before any solid is solved."""
    return {check.part for check in evaluation.checks if check.kind in OWN_CHECKS}


def _reader(ask: Ask, pose: int) -> Callable[[str, list[tuple[Patch, Array]]], Array]:
    return lambda case, places: np.asarray(ask("movements", pose, case, places))
