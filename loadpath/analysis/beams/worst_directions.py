"""A search for the direction of a force in which each check is at its worst.

Each direction that is tried is solved in full, so second-order effects and lifting feet are right in each. The search
covers all directions at ever finer spacings, for as long as a check could still be worse between them.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from loadpath.analysis.beams.direction_lattice import (
    QUARTER_TURN,
    SPACINGS,
    LatticePoint,
    coverage,
    farthest_direction,
    lattice,
    neighbours,
    vector_of,
)
from loadpath.analysis.beams.worst_poses import FINE_TOLERANCE, PEAK_TOLERANCE, VERDICT_BAND
from loadpath.core.omissions import Omission, listed
from loadpath.core.vectors import Array, length
from loadpath.design.design import Design
from loadpath.design.load_axes import Aim
from loadpath.design.motion import Pose

Aiming = tuple[LatticePoint, ...]  # a direction for each force that turns

OMISSION_KIND = "direction"
NEAR_LIMIT = 0.9  # a check whose utilisation could pass this is pursued at every place, whatever that costs
SPARE_DIRECTIONS = 400  # for all the other checks together
MAX_DIRECTIONS = 20_000
COVERED_SPACING = 8  # down to this, all directions are tried; below it, only those next to a check's worst
DECIDING_SPACING = 4  # all are tried at this, if the verdict could hang on what lies between the others
MAX_FIRST_AIMINGS = 36  # of forces that act together: past this, not every combination of their axes is tried
MAX_NONLINEARITY = 0.02  # of a movement, for its worst direction to be found by superposition
ALIKE_MARGIN = 1.1  # on what other places foretell of a minor check, for it to be passed over at a place
MIN_ALIKE_PLACES = 3
NEGLIGIBLE = 1e-4  # a utilisation
ROUND_OFF = 1e-9
BATCH = 18  # directions that are solved together


class PoseMeasures(NamedTuple):
    """One pose's utilisations by name. `movements` has each limited point's vector over its limit, by name and case."""

    utilisations: dict[str, float]
    movements: Mapping[tuple[str, str], Array]


class _Peak(NamedTuple):
    value: float
    pose: Pose


@dataclass
class _Place:
    """What is known at one place of the travel.

    Attributes:
        solved: By the readings of each pose.
        peaks: Each check's worst in those.
        on_lattice: Each check's worst among the lattice's directions, and its least.
        first_bounds: What each check cannot pass, to judge by the directions along the global axes.
        predicted: For each deflection that is linear in the force, its worst by superposition.
        spacings: How finely each check has been searched for, where that is finer than `covered`.
    """

    pose: Pose
    solved: dict[tuple[float, ...], PoseMeasures] = field(default_factory=dict)
    peaks: dict[str, _Peak] = field(default_factory=dict)
    on_lattice: dict[str, tuple[float, Aiming, float]] = field(default_factory=dict)
    first_bounds: dict[str, float] = field(default_factory=dict)
    predicted: dict[str, _Peak] = field(default_factory=dict)
    spacings: dict[str, int] = field(default_factory=dict)
    covered: int = QUARTER_TURN

    def is_flat(self, name: str) -> bool:
        greatest, _, least = self.on_lattice[name]
        return greatest - least <= ROUND_OFF * abs(greatest)


class DirectionSearch:
    """Call `utilisations` for each place that the scan of the travel tries, and then `finish`.

    Args:
        design: It has at least one force that turns.
        measure: Solves poses that differ only in direction. None if their place cannot be solved.
        unlimited: The names of the measures that are no checks, and so are never near a limit.
        minor: The names of checks that are narrowed only at places where they seem worst so far, or could fail.

    Attributes:
        peaks: Each check's greatest utilisation so far, and its pose.
        count: The poses that have been solved.
    """

    def __init__(
        self,
        design: Design,
        measure: Callable[[Sequence[Pose]], list[PoseMeasures] | None],
        unlimited: Collection[str],
        minor: Collection[str] = (),
    ) -> None:
        self._aims = design.aims
        self._measure = measure
        self._unlimited = unlimited
        self._listed = design.poses
        # For each minor check, its first bound and its true worst at every place where it was narrowed.
        self._narrowed: dict[str, list[tuple[float, float]]] = {name: [] for name in minor}
        self._foretold: set[str] = set()
        self._place_axes = list(design.travel_axes)
        self._aims_of = _aims_by_case(design)
        self._act_together = any(len(aims) > 1 for aims in self._aims_of.values())
        self._is_level = all(aim.is_level for aim in self._aims)
        self._places: dict[tuple[float, ...], _Place] = {}
        self._steady: set[str] = set()  # the checks that no direction has been seen to change
        self._rough: dict[str, float] = {}
        self.peaks: dict[str, _Peak] = {}
        self.exact: dict[str, Pose] = {}
        self.count = 0

    def utilisations(self, pose: Pose) -> dict[str, float] | None:
        """Each check's worst at one place. Those that are far from their limits are found only roughly, for now."""
        place = _Place(pose)
        listed_here = [listed for listed in self._listed if self._key(listed) == self._key(pose)]
        if not self._solve(place, [*listed_here, *(self._pose(place, aiming) for aiming in self._first_aimings())]):
            return None
        self._places[self._key(pose)] = place
        self._try(place, self._first_aimings())
        self._superpose(place)
        names = [
            name
            for name in place.on_lattice
            if name not in self._unlimited
            and name not in place.predicted
            and not (name in self._steady and place.is_flat(name))
        ]
        foretold = {name for name in names if self._is_foretold(place, name)}
        self._foretold |= foretold
        names = [name for name in names if name not in foretold]
        pursued = [name for name in names if name in self._narrowed and place.first_bounds.get(name, 0.0) > NEAR_LIMIT]
        self._narrow(place, names, floor=NEAR_LIMIT)
        for name in pursued:
            self._narrowed[name].append((place.first_bounds[name], place.peaks[name].value))
        values = {name: peak.value for name, peak in place.peaks.items()}
        return values | {name: max(peak.value, values.get(name, 0.0)) for name, peak in place.predicted.items()}

    def finish(self, worst_places: Mapping[str, Pose]) -> None:
        """Find each check's direction at its worst place: in full if it is near its limit, and else as time allows."""
        places = {name: self._places[self._key(pose)] for name, pose in worst_places.items()}
        for name, place in places.items():
            if name in place.predicted:
                self._solve(place, [place.predicted[name].pose])
        names = [name for name in places if name in places[name].on_lattice and self.peaks[name].value > NEGLIGIBLE]
        names.sort(key=lambda name: (name in self._unlimited, -self.peaks[name].value))
        for name in names:
            if name not in self._unlimited:
                self._narrow(places[name], [name], floor=NEAR_LIMIT, against_all_places=False)
                self._decide(places[name], name)
        self._spend_the_spare({name: places[name] for name in names})
        for name in names:
            place = places[name]
            peak = self.peaks[name]
            if name in place.predicted:
                self.exact[name] = peak.pose
            elif self._is_open(place, name, peak.value * (1 + 2 * PEAK_TOLERANCE)):
                self._rough[name] = self._bound(place, name) / peak.value - 1

    def measured(self, pose: Pose) -> dict[str, float] | None:
        """The utilisations in a pose that has been solved."""
        place = self._places.get(self._key(pose))
        return None if place is None else place.solved[self._readings(pose)].utilisations

    def omissions(self) -> Iterator[Omission]:
        gap = 1 / coverage(COVERED_SPACING, self._is_level) - 1
        text = (
            "The worst direction of a force is exact for a point's deflection, while the frame is linear. For other "
            f"checks and the reactions it is searched for, to about {PEAK_TOLERANCE:.1%}, at the worst place that was "
            f"found. A narrow second peak could be up to {gap:.0%} higher."
        )
        if self._act_together:
            text += " Forces that act together are turned one at a time, so a worse mix of directions could be missed."
        yield Omission(OMISSION_KIND, text)
        if rough := {name: gap for name, gap in self._rough.items() if name not in self._unlimited}:
            text = (
                f"The worst direction was found only roughly for {listed(rough)}. Their utilisations may be up to "
                f"{max(rough.values()):.0%} higher than is shown, but are under {NEAR_LIMIT:g}."
            )
            yield Omission(OMISSION_KIND, text)
        if gaps := [gap for name, gap in self._rough.items() if name in self._unlimited]:
            text = f"A support may take up to {max(gaps):.0%} more than is shown, in a direction that was not solved."
            yield Omission(OMISSION_KIND, text)
        if self._foretold:
            text = (
                f"For {listed(sorted(self._foretold))}, the worst direction was not sought at every place in the "
                "travel. Like places showed the others to be no worse, or to pass."
            )
            yield Omission(OMISSION_KIND, text)
        if self.count >= MAX_DIRECTIONS:
            text = f"The search stopped at {MAX_DIRECTIONS} directions, so a worse one may have been missed."
            yield Omission(OMISSION_KIND, text, blocks=True)

    def _is_foretold(self, place: _Place, name: str) -> bool:
        """Whether like places show that a check is no worse here than at one of them, and decides no verdict.

        The screws of a rail are much the same all along it, and narrowing them takes fifty directions at each place.
        """
        narrowed = self._narrowed.get(name, ())
        if len(narrowed) < MIN_ALIKE_PLACES:
            return False
        bound = place.first_bounds[name]
        share = max(worst / first for first, worst in narrowed)
        is_highest = bound > _passed(max(first for first, _ in narrowed))
        return not is_highest and ALIKE_MARGIN * share * bound < max(1.0, self.peaks[name].value)

    def _spend_the_spare(self, places: Mapping[str, _Place]) -> None:
        """All the checks get a wide spacing before any gets a fine one. Last come the places that rival theirs."""
        last = self.count + SPARE_DIRECTIONS
        rivals = {
            name: max((place for place in self._places.values() if name in place.on_lattice), key=self._bound_of(name))
            for name in places
        }
        for chosen, finest in ((places, 16), (places, 8), (places, 1), (rivals, 1)):
            for name, place in chosen.items():
                if self.count < last:
                    self._narrow(place, [name], finest=finest, against_all_places=chosen is rivals)

    def _decide(self, place: _Place, name: str) -> None:
        """Look closer all round, if a second peak between the directions that were covered could fail a check."""
        value = place.peaks[name].value
        is_in_doubt = coverage(COVERED_SPACING, self._is_level) < value <= 1
        if is_in_doubt and name not in place.predicted and not place.is_flat(name):
            self._cover(place, DECIDING_SPACING)
            place.spacings[name] = DECIDING_SPACING
            self._narrow(place, [name], against_all_places=False)

    def _narrow(
        self, place: _Place, names: Sequence[str], floor: float = 0.0, finest: int = 1, against_all_places: bool = True
    ) -> None:
        """Halve the spacing for each of the checks that could still pass both the `floor` and its worst so far."""
        peaks = self.peaks if against_all_places else place.peaks

        def still_open(candidates: Sequence[str]) -> list[str]:
            return [name for name in candidates if self._is_open(place, name, max(_passed(peaks[name].value), floor))]

        if self._act_together:
            self._climb(place, still_open(names), QUARTER_TURN)
        for spacing in SPACINGS[1 : SPACINGS.index(finest) + 1]:
            names = still_open(names)
            wider = [name for name in names if self._spacing(place, name) > spacing]
            if wider and spacing >= COVERED_SPACING:
                self._cover(place, spacing)
            if spacing < COVERED_SPACING or self._act_together:
                self._climb(place, wider, spacing)
            place.spacings.update(dict.fromkeys(wider, spacing))

    def _is_open(self, place: _Place, name: str, level: float) -> bool:
        is_settled = place.covered <= COVERED_SPACING and place.is_flat(name)
        return not is_settled and self._bound(place, name) > level

    def _spacing(self, place: _Place, name: str) -> int:
        return min(place.spacings.get(name, QUARTER_TURN), QUARTER_TURN if self._act_together else place.covered)

    def _bound(self, place: _Place, name: str) -> float:
        """How high a check may be at a place, between the directions that have been tried."""
        bound = place.on_lattice[name][0] / coverage(self._spacing(place, name), self._is_level)
        return min(bound, place.first_bounds.get(name, math.inf))

    def _bound_of(self, name: str) -> Callable[[_Place], float]:
        return lambda place: self._bound(place, name)

    def _cover(self, place: _Place, spacing: int) -> None:
        self._try(place, self._all_round(spacing))
        place.covered = min(place.covered, spacing)
        self._steady.update(filter(place.is_flat, place.on_lattice))

    def _climb(self, place: _Place, names: Sequence[str], spacing: int) -> None:
        """Step from each check's worst direction to a worse neighbour, until there is none."""
        visited: set[Aiming] = set()
        while starts := sorted({place.on_lattice[name][1] for name in names} - visited):
            visited.update(starts)
            self._try(place, [aiming for start in starts for aiming in self._next_to(start, spacing)])

    def _next_to(self, aiming: Aiming, spacing: int) -> list[Aiming]:
        options = [
            lattice(spacing, aim.is_level) if spacing == QUARTER_TURN else neighbours(point, spacing, aim.is_level)
            for aim, point in zip(self._aims, aiming, strict=True)
        ]
        if not self._act_together:
            return _side_by_side(options)
        return [(*aiming[:index], point, *aiming[index + 1 :]) for index, own in enumerate(options) for point in own]

    def _all_round(self, spacing: int) -> list[Aiming]:
        return _side_by_side([lattice(spacing, aim.is_level) for aim in self._aims])

    def _first_aimings(self) -> list[Aiming]:
        alike = self._all_round(QUARTER_TURN)
        if not self._act_together:
            return alike
        options = [lattice(QUARTER_TURN, aim.is_level) for aim in self._aims]
        if math.prod(map(len, options)) <= MAX_FIRST_AIMINGS:
            return list(itertools.product(*options))
        one_reversed = [
            (*aiming[:index], tuple(-component for component in point), *aiming[index + 1 :])
            for aiming in alike
            for index, point in enumerate(aiming)
        ]
        return [*alike, *one_reversed]

    def _superpose(self, place: _Place) -> None:
        """From the directions along the global axes: a bound on each check, and each deflection's worst direction."""
        square = [place.solved[self._readings(self._pose(place, aiming))] for aiming in self._all_round(QUARTER_TURN)]
        pairs = [(square[plus], square[minus]) for plus, minus in ((0, 2), (1, 3), (4, 5)) if minus < len(square)]
        if not self._act_together:
            for name in place.on_lattice:
                along_axes = (max(measures.utilisations.get(name, 0.0) for measures in pair) for pair in pairs)
                place.first_bounds[name] = math.hypot(*along_axes)
        nonlinear = set()
        for key in dict.fromkeys(key for measures in square for key in measures.movements):
            name, case = key
            peak = self._worst_movement(place, self._aims_of[case], key, pairs)
            if peak is None:
                nonlinear.add(name)
            elif name not in place.predicted or peak.value > place.predicted[name].value:
                place.predicted[name] = peak
        for name in nonlinear:
            place.predicted.pop(name, None)

    def _worst_movement(
        self, place: _Place, aims: Sequence[Aim], key: tuple[str, str], pairs: Sequence[Sequence[PoseMeasures]]
    ) -> _Peak | None:
        """None unless the movement is linear in one force."""
        if len(aims) > 1 or not all(key in measures.movements for pair in pairs for measures in pair):
            return None
        pose = self._pose(place, self._all_round(QUARTER_TURN)[0])
        if not aims:
            return _Peak(length(pairs[0][0].movements[key]), pose)
        (aim,) = aims
        movements = np.array([[one.movements[key] for one in pair] for pair in pairs[: 2 if aim.is_level else 3]])
        centres = movements.mean(axis=1)
        if np.ptp(centres, axis=0).max() > MAX_NONLINEARITY * np.abs(movements).max():
            return None
        centre = centres.mean(axis=0)
        columns = (movements[:, 0] - movements[:, 1]).T / 2
        direction = farthest_direction(centre, columns)
        return _Peak(length(centre + columns @ direction), {**pose, **aim.readings([*direction, 0.0][:3])})

    def _try(self, place: _Place, aimings: Sequence[Aiming]) -> None:
        poses = [self._pose(place, aiming) for aiming in aimings]
        if self.count < MAX_DIRECTIONS:
            self._solve(place, poses)
        for aiming, pose in zip(aimings, poses, strict=True):
            measures = place.solved.get(self._readings(pose))
            for name, value in measures.utilisations.items() if measures else ():
                greatest, worst, least = place.on_lattice.get(name, (value, aiming, value))
                if value > greatest + ROUND_OFF * abs(greatest):
                    greatest = value
                    worst = aiming
                place.on_lattice[name] = greatest, worst, min(least, value)

    def _solve(self, place: _Place, poses: Iterable[Pose]) -> bool:
        """Solve those that are new. False if the place cannot be solved."""
        by_readings = {self._readings(pose): pose for pose in poses}
        new = [pose for readings, pose in by_readings.items() if readings not in place.solved]
        for first in range(0, len(new), BATCH):
            batch = new[first : first + BATCH]
            measured = self._measure(batch)
            if measured is None:
                return False
            self.count += len(batch)
            for pose, measures in zip(batch, measured, strict=True):
                place.solved[self._readings(pose)] = measures
                for name, value in measures.utilisations.items():
                    for peaks in (place.peaks, self.peaks):
                        if name not in peaks or value > peaks[name].value + ROUND_OFF * abs(value):
                            peaks[name] = _Peak(value, pose)
        return True

    def _pose(self, place: _Place, aiming: Aiming) -> Pose:
        pose = dict(place.pose)
        for aim, point in zip(self._aims, aiming, strict=True):
            pose |= aim.readings(vector_of(point))
        return pose

    def _key(self, pose: Pose) -> tuple[float, ...]:
        return tuple(pose[name] for name in self._place_axes)

    def _readings(self, pose: Pose) -> tuple[float, ...]:
        return tuple(pose[axis.name] for aim in self._aims for axis in aim.axes)


def _aims_by_case(design: Design) -> dict[str, list[Aim]]:
    return {name: design.aims_in(factors) for name, factors in design.combinations.items()}


def _passed(utilisation: float) -> float:
    """What would count as worse than a utilisation."""
    return utilisation * (1 + (2 * FINE_TOLERANCE if abs(utilisation - 1) < VERDICT_BAND else PEAK_TOLERANCE))


def _side_by_side(options: Sequence[Sequence[LatticePoint]]) -> list[Aiming]:
    """The first option of each force, then the second of each, and so on. A short list starts again."""
    return [tuple(own[number % len(own)] for own in options) for number in range(max(map(len, options)))]
