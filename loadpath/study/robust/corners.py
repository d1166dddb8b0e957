"""Finding where each of many checks is at its worst in a box of ranges, without trying every corner.

One analysis gives every check, so the checks share all their points. A check that only rises or falls along each range
is worst at a corner, which one step along each range points to. Others may peak inside, as a response does at a
resonance, and are followed there along one range at a time.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import suppress
from typing import Generic, TypeVar

from loadpath.analysis.beams.robustness import RangeShares

Key = TypeVar("Key", bound=Hashable)

FEW_RANGES = 3  # with no more, a search would come to every corner anyway
NEAR_LIMIT = 0.5  # the utilisation from which a check is searched inside the ranges, though nothing hints at a peak
USUAL_POINTS = 24  # for each range: beyond these, only the checks that are near their limits are followed
MAX_POINTS = 80  # for each range
INSET = 1 / 32  # of a range: the step inwards from an end, which shows whether a check still rises there
FINEST_STEP = 1 / 1024
FLAT = 0.002  # a smaller relative rise is not followed inside a range, since a joint's new mesh can give as much
ROUND_OFF = 1e-9
ENDS = (0.0, 1.0)


class _OutOfPointsError(Exception):
    pass


class CornerSearch(Generic[Key]):
    """Call `run`, and then read `worst`. A point has, for each range, the share of the way from its low end.

    Args:
        measure: Gives the utilisations at a point. A check that does not apply there is left out.
        nominal: The point to begin at. It governs any check that is nowhere worse.
        adverse: The corner that is likeliest to govern.
        may_resonate: Whether a check may have a narrow peak, however low it is at the ends.

    Attributes:
        tried: The utilisations at each point that was measured.
        unfinished: The checks whose search was cut short, or never begun, for want of points.
    """

    def __init__(
        self,
        measure: Callable[[RangeShares], Mapping[Key, float]],
        nominal: RangeShares,
        adverse: RangeShares,
        may_resonate: Callable[[Key], bool] = lambda key: False,
    ) -> None:
        self._measure = measure
        self._nominal = nominal
        self._adverse = adverse
        self._may_resonate = may_resonate
        self._ranges = range(len(nominal))
        self._max_points = MAX_POINTS * len(nominal)
        self.tried: dict[RangeShares, Mapping[Key, float]] = {}
        self.worst: dict[Key, RangeShares] = {}
        self.unfinished: list[Key] = []

    def run(self) -> None:
        self._screen()
        # Corners come first: they are few, and most checks are settled there.
        at_corners = self._for_each_check(self._climb_corners)
        inside = self._for_each_check(self._climb_inside)
        self.unfinished = [key for key in self.worst if key not in at_corners or key not in inside]

    def run_at(self, points: Sequence[RangeShares]) -> None:
        """Measure the nominal point and these, and search no further."""
        self._max_points = len(points) + 1
        for point in (self._nominal, *points):
            self._at(point)

    def highest(self, key: Key) -> float:
        return self.tried[self.worst[key]][key]

    def _screen(self) -> None:
        """The other end and the middle of each range, from the adverse corner."""
        self._at(self._nominal)
        self._at(self._adverse)
        if len(self._ranges) <= FEW_RANGES:
            for corner in itertools.product(ENDS, repeat=len(self._ranges)):
                self._at(corner)
        for index in self._ranges:
            for share in (*ENDS, 0.5):
                self._at(_moved(self._adverse, index, share))

    def _for_each_check(self, climb: Callable[[Key], None]) -> set[Key]:
        """The highest utilisation first. Returns the checks that were climbed to the end."""
        begun: set[Key] = set()
        finished: set[Key] = set()
        while waiting := [key for key in self.worst if key not in begun]:
            key = max(waiting, key=self.highest)
            begun.add(key)
            self._max_points = (MAX_POINTS if self._matters(key) else USUAL_POINTS) * len(self._ranges)
            with suppress(_OutOfPointsError):
                climb(key)
                finished.add(key)
        return finished

    def _matters(self, key: Key) -> bool:
        return self.highest(key) >= NEAR_LIMIT or self._may_resonate(key)

    def _climb_corners(self, key: Key) -> None:
        """Until no corner next to its worst one is worse, nor the opposite one."""
        # From the adverse corner the steps are known already, so the first jump costs one point.
        self._step_from(self._adverse, key)
        previous = None
        while (corner := self._worst_of(list(filter(is_corner, self.tried)), key)) != previous:
            previous = corner
            self._step_from(corner, key)
            # The size of a force that can change its sign has a second peak there.
            self._at(tuple(1 - share for share in corner))

    def _step_from(self, corner: RangeShares, key: Key) -> None:
        """Go to the other end of each range alone, and then of all that made the check worse."""
        here = self._value(corner, key)
        rises = [_exceeds(self._value(_moved(corner, i, 1 - corner[i]), key), here, ROUND_OFF) for i in self._ranges]
        self._at(tuple(1 - share if rise else share for share, rise in zip(corner, rises, strict=True)))

    def _climb_inside(self, key: Key) -> None:
        is_inside = not is_corner(self.worst[key]) and self._is_above_corners(key)
        indices = [i for i in self._ranges if self._matters(key) or is_inside or self._bulges(key, i)]
        before = -math.inf
        while indices and _exceeds(self.highest(key), before, FLAT):
            before = self.highest(key)
            for index in indices:
                self._search_line(self._start_of_lines(key), index, key)
            if self._is_above_corners(key):
                self._follow_ridge(key)

    def _start_of_lines(self, key: Key) -> RangeShares:
        """Checks that are about as bad at a corner share its lines."""
        if self._is_above_corners(key):
            return self.worst[key]
        return self._worst_of([self._adverse, *filter(is_corner, self.tried)], key)

    def _follow_ridge(self, key: Key) -> None:
        """A peak along one range moves with the others, so it is looked for again at each of their ends."""
        peak = self.worst[key]
        for inner, other in itertools.permutations(self._ranges, 2):
            if peak[inner] not in ENDS:
                for end in ENDS:
                    self._search_line(_moved(self.worst[key], other, end), inner, key)

    def _search_line(self, point: RangeShares, index: int, key: Key) -> None:
        """Along one range. It finds the top of a check that has one peak there, and of one that has none."""
        quarters = (0.25, 0.75) if self._may_resonate(key) else ()
        shares = {point[index], *ENDS, 0.5, *quarters}

        def value(share: float) -> float:
            return self._value(_moved(point, index, share), key)

        def best() -> float:
            return max(sorted(shares, key=lambda share: share != point[index]), key=value)

        top = best()
        if not _exceeds(value(top), min(map(value, shares)), FLAT):
            return
        if top in ENDS:
            # A narrow peak may lie between the end and the first step inwards.
            insets = [abs(top - inset) for inset in ((INSET, INSET / 8) if quarters else (INSET,))]
            if not any(_exceeds(value(inset), value(top), FLAT) for inset in insets):
                return
            shares.update(insets)
        while True:
            top = best()
            below = max((share for share in shares if share < top), default=top)
            above = min((share for share in shares if share > top), default=top)
            # A neighbour that is as high may have the peak between itself and the top.
            if not _exceeds(value(top), min(value(below), value(above)), FLAT):
                return
            halves = {(side + top) / 2 for side in (below, above) if abs(side - top) > FINEST_STEP}
            if not halves:
                return
            shares |= halves

    def _bulges(self, key: Key, index: int) -> bool:
        """Whether the screening found it worse in the middle of this range than at either end."""
        *ends, middle = (self._value(_moved(self._adverse, index, share), key) for share in (*ENDS, 0.5))
        return _exceeds(middle, max(ends), FLAT)

    def _is_above_corners(self, key: Key) -> bool:
        at_corners = max(found.get(key, -math.inf) for point, found in self.tried.items() if is_corner(point))
        return _exceeds(self.highest(key), at_corners, FLAT)

    def _worst_of(self, points: Sequence[RangeShares], key: Key) -> RangeShares:
        """The first, unless a later one is worse."""
        worst = points[0]
        for point in points:
            if _exceeds(self._value(point, key), self._value(worst, key), ROUND_OFF):
                worst = point
        return worst

    def _value(self, point: RangeShares, key: Key) -> float:
        return self._at(point).get(key, -math.inf)

    def _at(self, point: RangeShares) -> Mapping[Key, float]:
        if point not in self.tried:
            if len(self.tried) >= self._max_points:
                raise _OutOfPointsError
            self.tried[point] = self._measure(point)
            for key, utilisation in self.tried[point].items():
                if key not in self.worst or _exceeds(utilisation, self.highest(key), ROUND_OFF):
                    self.worst[key] = point
        return self.tried[point]


def is_corner(point: RangeShares) -> bool:
    return all(share in ENDS for share in point)


def _moved(point: RangeShares, index: int, share: float) -> RangeShares:
    return (*point[:index], share, *point[index + 1 :])


def _exceeds(value: float, other: float, tolerance: float) -> bool:
    """By more than that share of itself, and more than the round-off of a check that is all but zero."""
    return value > other and value - other > tolerance * abs(value) + ROUND_OFF / 10
