"""A detail, which is a set of points with one S-N curve, and what a machine's duty does to it."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from loadpath.analysis.beams.situations import Situation
from loadpath.checks.fatigue import SNCurve, Spectrum, damage, sn_curve, utilisation
from loadpath.checks.fatigue_categories import DETAILS, detail_category
from loadpath.checks.rainflow import rainflow
from loadpath.checks.stress_ranges import greatest_ranges, range_bounds
from loadpath.core.check import CheckId
from loadpath.core.vectors import Array, Indices
from loadpath.design.design import Design
from loadpath.design.duty import FatigueLimit, Swing
from loadpath.design.load_axes import PosedPoint
from loadpath.design.records import WEIGHT, PointLoad
from loadpath.stock.materials import Material

ROUND_OFF = 1e-8
# What each station carries (situations, stations, m). It is called with at least one situation.
SignalReader = Callable[[Sequence[Situation]], Array]


class Category(NamedTuple):
    """A detail's S-N `curve`, and a few words on where that is from. A given one may stand for a `picked` one."""

    curve: SNCurve
    source: str
    picked: float = math.inf


@dataclass(frozen=True, eq=False)
class FatigueDetail:
    """The `operator` gives the stress at its points from what is `read`, as in `loadpath.checks.stress_ranges`.

    Attributes:
        subject: What its check is named after. Of the details that share one, the worst is kept.
        stress: What kind of stress that is, in a few words.
        distances: Of its stations along their member, if they are on one.
        inputs: Further figures for its check.
        is_from_zero: Whether its stress may fall to nothing between any two states, as where no sign is known.
    """

    subject: str
    part: str
    category: Category
    stress: str
    read: SignalReader
    operator: Array
    distances: Array | None = None
    inputs: Mapping[str, float] | None = None
    is_from_zero: bool = False
    identity: CheckId | None = None


def is_aluminium(material: Material) -> bool:
    """By its properties, since a study may call it anything."""
    return 2500 <= material.density <= 2950 and 62e3 <= material.nominal_modulus <= 82e3


def has_categories(material: Material) -> bool:
    """They are known for steel and for aluminium, and not for iron or any other metal."""
    return material.compression_ratio is None and (material.is_steel or is_aluminium(material))


def stated_category(design: Design) -> float | None:
    return min((limit.category for limit in design.fatigue_limits if limit.category), default=None)


def _curve_name(design: Design, material: Material) -> str:
    stated = next((limit.curve for limit in design.fatigue_limits if limit.curve), "EN 1993")
    return stated if material.is_steel else "IIW"  # Only steel is known to have an endless life.


def category_of(
    design: Design, material: Material, detail: str, size: float | None = None, by: float = 1.0
) -> Category:
    """That of a detail in the table, reduced `by` a factor for its size."""
    curve = _curve_name(design, material)
    if detail == "attachment" and curve == "IIW":
        detail = "pad or lug"
    listed = DETAILS[detail]
    is_light = is_aluminium(material)
    category = by * detail_category(detail, size, aluminium=is_light)
    source = f"{'the IIW classes for aluminium' if is_light else listed.source}"
    doubt = "" if listed.is_confirmed and not is_light else ", unconfirmed"
    return Category(sn_curve(category, curve, listed.slope), f'"{detail}" of {source}{doubt}, on the {curve} curve')


def nominal_category(
    design: Design, material: Material, detail: str, size: float | None = None, by: float = 1.0
) -> Category | None:
    """For a nominal stress, where the designer's own category comes first. None if the metal has none."""
    picked = category_of(design, material, detail, size, by) if has_categories(material) else None
    if (stated := stated_category(design)) is None:
        return picked
    curve = _curve_name(design, material)
    source = f"the one that is given, on the {curve} curve"
    return Category(sn_curve(stated, curve), source, picked.curve.category if picked else math.inf)


class Wear(NamedTuple):
    """What the duty does at a detail's worst `spot`.

    Attributes:
        ranges: For each limit, its stress range for one unit of its spectrum, in MPa.
        ends: For each limit, the swing that gives that range, and its two states there.
    """

    utilisation: float
    spot: int
    ranges: Array
    ends: list[tuple[Swing, int, int]]


@lru_cache(maxsize=32)
def _spectrum(history: tuple[float, ...], repeats: float) -> Spectrum:
    multiples, counts = zip(*(rainflow(history) if history else [(1.0, 1.0)]), strict=True)
    return Spectrum(multiples, repeats * np.array(counts))


@lru_cache(maxsize=256)
def _unit_utilisation(curve: SNCurve, spectrum: Spectrum) -> float:
    return utilisation(curve, [spectrum], np.ones(1))


class DutyCycles:
    """All of a design's limits on fatigue, which do their damage together."""

    def __init__(self, design: Design) -> None:
        self.design = design
        self.limits = design.fatigue_limits
        self.factors = np.array([limit.factor for limit in self.limits])
        self.swings = list(dict.fromkeys(swing for limit in self.limits for swing in limit.swings))
        self._combinations = design.combinations
        named = {case for swing in self.swings for case in swing[:2]}
        self.cases = [case for case in self._combinations if case in named]
        self.spectra = [_spectrum(self._history_of(limit), limit.cycles) for limit in self.limits]
        self._weights = np.array([spectrum.counts @ spectrum.multiples**3 for spectrum in self.spectra])

    def travels(self, limit: FatigueLimit) -> bool:
        """Whether its stress changes with the pose, as well as with its load."""
        return any(self._axes_of.get(case) for swing in limit.swings for case in swing[:2])

    def _history_of(self, limit: FatigueLimit) -> tuple[float, ...]:
        """A load that travels or turns leaves each point once in a repeat, even if its size never falls to zero."""
        history = limit.history
        stays_on = bool(history) and min(history) * max(history) > 0
        return (*history, 0.0) if stays_on and self.travels(limit) else history

    @cached_property
    def _axes_of(self) -> dict[str, list[str]]:
        """For each case, the readings of a pose that can change its stress."""
        design = self.design
        axes = {}
        for case in self.cases:
            factors = self._combinations[case]
            points = [load.at for load in design.loads if isinstance(load, PointLoad) and factors.get(load.case)]
            moves = any(isinstance(at, PosedPoint) for at in (*points, *(payload.at for payload in design.payloads)))
            turning = [axis.name for aim in design.aims_in(factors) for axis in aim.axes]
            axes[case] = [*(design.travel_axes if moves else design.axes), *turning]
        return axes

    def key_of(self, case: str, pose: Mapping[str, float]) -> tuple[object, ...]:
        """Equal for situations whose stresses are equal."""
        return case, *(pose.get(name) for name in self._axes_of[case])

    def states_among(self, situations: Sequence[Situation]) -> list[Situation]:
        """Those that its cycles run between. Of equal ones the first is kept, which is the one in service."""
        states: dict[tuple[object, ...], Situation] = {}
        for situation in situations:
            if situation.case in self._axes_of:
                states.setdefault(self.key_of(situation.case, situation.pose), situation)
        return list(states.values())

    def wear_in(self, detail: FatigueDetail, states: Sequence[Situation]) -> Wear:
        return self.wear(detail, detail.read(states), [state.case for state in states])

    def wear(self, detail: FatigueDetail, signals: Array, cases: Sequence[str]) -> Wear:
        """Among states that have these `signals` and `cases`. A state with no stress at all has the index -1."""
        operator = np.ascontiguousarray(detail.operator, dtype=float)
        padded = np.zeros((len(signals) + 1, *signals.shape[1:]))
        padded[:-1] = signals
        rows = {swing: self._rows_of(detail, swing, cases) for swing in self.swings}
        of_swing = {swing: padded[own] for swing, own in rows.items()}
        if len(self.limits) == len(self.swings) == 1 and len(rows[self.swings[0]]) == 2:
            return self._wear_between_two(
                detail.category.curve, rows[self.swings[0]], of_swing[self.swings[0]], operator
            )
        spot, worst = self._worst_spot(detail.category.curve, of_swing, operator)
        found = {swing: greatest_ranges(own, operator, np.array([spot])) for swing, own in of_swing.items()}
        chosen = [max(limit.swings, key=lambda swing: found[swing][0][0] / swing.span) for limit in self.limits]
        pairs = {swing: rows[swing][found[swing][1][0]].tolist() for swing in chosen}
        ends = [(swing, pairs[swing][0], pairs[swing][1]) for swing in chosen]
        return Wear(worst, spot, np.array([found[swing][0][0] / swing.span for swing in chosen]), ends)

    def _wear_between_two(self, curve: SNCurve, rows: Indices, signals: Array, operator: Array) -> Wear:
        """The commonest duty, of one swing between two states, for which the bounds are the ranges themselves."""
        (swing,) = self.swings
        ranges = range_bounds(signals, operator)
        spot = int(ranges.argmax())
        unit_range = ranges[spot : spot + 1] / swing.span
        first, second = rows.tolist()
        return Wear(self._utilisation(curve, self.factors * unit_range), spot, unit_range, [(swing, first, second)])

    def _worst_spot(self, curve: SNCurve, signals: Mapping[Swing, Array], operator: Array) -> tuple[int, float]:
        """With its utilisation. Bounds rule out nearly all the spots, once one that is nearly the worst is known."""

        def exact(spots: Indices) -> Array:
            return self._factored({swing: greatest_ranges(own, operator, spots)[0] for swing, own in signals.items()})

        bounds = self._factored({swing: range_bounds(own, operator) for swing, own in signals.items()})
        spot = int(self._severity(bounds).argmax())
        worst = self._utilisation(curve, exact(np.array([spot]))[:, 0])
        spots = np.flatnonzero(self._exceed(curve, bounds, worst))
        while len(spots):
            ranges = exact(spots)
            column = int(self._severity(ranges).argmax())
            if (reached := self._utilisation(curve, ranges[:, column])) > worst:
                spot = int(spots[column])
                worst = reached
            are_worse = self._exceed(curve, ranges, worst)
            are_worse[column] = False
            spots = spots[are_worse]
        return spot, worst

    def _factored(self, ranges: Mapping[Swing, Array]) -> Array:
        """(limits, spots): each limit's unit range, times its factor."""
        return np.array(
            [
                reduce(np.maximum, [ranges[swing] * (limit.factor / swing.span) for swing in limit.swings])
                for limit in self.limits
            ]
        )

    def _utilisation(self, curve: SNCurve, ranges: Array) -> float:
        if len(self.limits) == 1:
            return float(ranges[0]) * _unit_utilisation(curve, self.spectra[0])
        return utilisation(curve, self.spectra, ranges)

    def _rows_of(self, detail: FatigueDetail, swing: Swing, cases: Sequence[str]) -> Indices:
        """The states of a swing. With no weight, the weight alone is the state with no stress."""
        rows = [row for row, case in enumerate(cases) if case in swing[:2]]
        is_weightless = WEIGHT in swing[:2] and WEIGHT not in self._combinations
        return np.array([*rows, -1] if is_weightless or detail.is_from_zero or not rows else rows)

    def _severity(self, ranges: Array) -> Array:
        """The damage on a curve with no knee, to rank spots by."""
        return np.asarray(ranges[0] if len(ranges) == 1 else self._weights @ (ranges * ranges * ranges))

    def _exceed(self, curve: SNCurve, ranges: Array, level: float) -> NDArray[np.bool_]:
        """For each spot, whether its utilisation is over that level."""
        level = max(level * (1 + ROUND_OFF), ROUND_OFF)
        if len(self.limits) == 1:
            return np.asarray(ranges[0] * _unit_utilisation(curve, self.spectra[0]) > level)
        return damage(curve, self.spectra, ranges / level) > 1
