"""One result for a design over its ranges: the machine that is ordered, with each check at its worst."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, Protocol

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.beams.fidelity import Fidelity
from loadpath.analysis.beams.robustness import JudgedRange, RangeShares, Robustness, corner_text
from loadpath.analysis.beams.travel_scan import WorsePose
from loadpath.core.check import Check, CheckId, CheckKind
from loadpath.core.errors import InputError, at_key, error_context
from loadpath.core.omissions import Omission
from loadpath.core.unit_systems import UnitSystem
from loadpath.design.design import Design
from loadpath.design.fastenings import Fastening, MadeFastenings
from loadpath.study.data import StudyData
from loadpath.study.names import folded, spelling_in
from loadpath.study.overrides import MODULUS, WALL, nominal, require_target, split
from loadpath.study.robust import remarks
from loadpath.study.robust.corners import CornerSearch, is_corner
from loadpath.study.robust.ranges import KEY, LocalRange, RobustRange, adverse_corner
from loadpath.study.variables import NONE, Value, Variable

Values = Mapping[str, Value]

MAX_SIZINGS = 4  # times that the ranges are searched while fastenings still grow
# These limit what is ordered, however it is delivered.
ORDER_KINDS = (CheckKind.MASS, CheckKind.COST, CheckKind.STOCK_SIZES)
RESONANT_KINDS = (
    CheckKind.VIBRATION,
    CheckKind.DYNAMIC_STRESS,
    CheckKind.CHATTER,
    CheckKind.CRITICAL_SPEED,
)


class Machine(Protocol):
    """What is needed of a study."""

    @property
    def units(self) -> UnitSystem: ...
    @property
    def data(self) -> StudyData: ...
    def variable(self, name: str) -> Variable: ...
    def written(self, values: Values) -> dict[str, Value]: ...
    def design(self, values: Values) -> Design: ...


# From values to their evaluation, with the fastenings that are drawn if those are settled.
Analyse = Callable[[Values, Fidelity, MadeFastenings | None], Evaluation]


def judged(
    machine: Machine,
    analyse: Analyse,
    values: Values,
    ranges: Sequence[RobustRange],
    fidelity: Fidelity,
    points: Sequence[RangeShares] | None = None,
) -> Evaluation:
    """The design at these `values`, with its checks at their worst. With `points`, only those are tried beside it."""
    judge = _Judge(machine, analyse, values, ranges, fidelity)
    search = judge.searched(points)
    return judge.result(search)


class _PointFindings(NamedTuple):
    """What is kept of one point's evaluation."""

    checks: Mapping[CheckId, Check]
    shares: Mapping[str, Mapping[str, float]]
    gains: Mapping[str, WorsePose]
    warnings: Sequence[str]
    omissions: Sequence[Omission]


class _Judge:
    def __init__(
        self, machine: Machine, analyse: Analyse, values: Values, ranges: Sequence[RobustRange], fidelity: Fidelity
    ) -> None:
        self._machine = machine
        self._analyse = analyse
        self._values = values
        self._fidelity = fidelity
        self._ordered = analyse(values, fidelity, None)
        self._ranges = [_about(each, values, self._ordered.design, machine.data) for each in ranges]
        self._given = [each.name for each in ranges if each.is_override and each.by is None and each.name in values]
        self._parameters = [local for each, local in zip(ranges, self._ranges, strict=True) if not each.is_override]
        self._nominal = tuple(each.nominal_share for each in self._ranges)
        self._adverse = adverse_corner(ranges)
        self._made = MadeFastenings(self._ordered.fastenings, may_grow=True)
        self._has_grown = False
        self._strays: set[str] = set()  # fastenings that some point has, and the drawings do not
        # By the ranges' values, since points on a range that has steps may be one design.
        self._findings: dict[tuple[float, ...], _PointFindings] = {}
        self._keep(self._nominal, self._ordered)

    def searched(self, points: Sequence[RangeShares] | None) -> CornerSearch[CheckId]:
        """A fastening that grows changes its checks everywhere, so the search is repeated until none does."""
        if points is None:
            # Most grow at the adverse corner, and it is cheapest to find that before anything else is tried.
            self._utilisations(self._adverse)
        for sizing in range(MAX_SIZINGS + 1):
            self._made = replace(self._made, may_grow=sizing < MAX_SIZINGS)
            self._has_grown = False
            search = CornerSearch(self._utilisations, self._nominal, self._adverse, self._may_resonate)
            if points is None:
                search.run()
            else:
                search.run_at(points)
            if not self._has_grown:
                break
        return search

    def result(self, search: CornerSearch[CheckId]) -> Evaluation:
        ordered = self._ordered
        found = {identity: self._findings[self._key(point)] for identity, point in search.worst.items()}
        corners = {point: self._corner(point) for point in set(search.worst.values())}
        checks = [replace(found[key].checks[key], corner=corners[point]) for key, point in search.worst.items()]
        checks += [
            replace(check, corner=self._corner(self._nominal)) for check in ordered.checks if check.kind in ORDER_KINDS
        ]
        checks.sort(key=lambda check: -check.utilisation)
        tried = {self._key(point): point for point in sorted(search.tried, key=is_corner)}
        corner_count = sum(map(is_corner, search.tried))
        robustness = Robustness(
            ranges=[self._written(each) for each in self._ranges],
            corners_tried=corner_count,
            other_points_tried=sum(not is_corner(point) for point in tried.values()),
            nominal_utilisations={check.identity: check.utilisation for check in ordered.checks},
            worst_points=search.worst,
            tried=search.tried,
            changes=list(map(self._changes, search.tried)),
        )
        evaluation = replace(
            ordered,
            checks=tuple(checks),
            not_applicable=tuple(limit for limit in ordered.not_applicable if limit.identity not in found),
            robustness=robustness,
            at_point=self._in_full,
        )
        if not self._fidelity.explains:
            return evaluation

        shares: dict[str, Mapping[str, float]] = {}
        gains = dict(ordered.travel_scan.gains)
        for identity, there in found.items():
            name = there.checks[identity].name
            shares |= {name: there.shares[name]} if name in there.shares else {}
            gains |= {name: there.gains[name]} if name in there.gains else {}
        # The points that govern a check come first, so that a remark is quoted from one of those.
        governing = dict.fromkeys(search.worst[check.identity] for check in checks if check.identity in found)
        places = [(self._corner(point), self._findings[self._key(point)]) for point in (*governing, *search.tried)]
        warnings = remarks.further_warnings(ordered.warnings, [(corner, there.warnings) for corner, there in places])
        warnings += remarks.range_warnings(self._ranges, robustness.ranges, self._given)
        warnings += remarks.reshaping_warnings(self._machine.design, self._values, self._parameters)
        omissions = remarks.further_omissions(
            ordered.not_checked, [(corner, there.omissions) for corner, there in places]
        )
        unfinished = [found[identity].checks[identity] for identity in search.unfinished]
        omissions += remarks.search_omissions(robustness, unfinished, ordered.fastenings, self._strays)
        return replace(
            evaluation,
            # Anchors are rated for the greatest load, which changes no check.
            fastenings=tuple(map(self._as_drawn, ordered.fastenings)),
            shares=shares,
            travel_scan=replace(ordered.travel_scan, gains=gains),
            warnings=(*ordered.warnings, *warnings),
            not_checked=tuple(sorted([*omissions, *ordered.not_checked], key=lambda omission: not omission.blocks)),
        )

    def _may_resonate(self, check: CheckId) -> bool:
        shakes = bool(self._ordered.design.harmonic_sources)
        return check.kind in RESONANT_KINDS or (shakes and check.kind == CheckKind.FATIGUE)

    def _key(self, point: RangeShares) -> tuple[float, ...]:
        return tuple(each.value_at(share) for each, share in zip(self._ranges, point, strict=True))

    def _changes(self, point: RangeShares) -> dict[str, float]:
        values = zip(self._ranges, self._key(point), strict=True)
        return {each.name: value for each, value in values if value != each.nominal}

    def _corner(self, point: RangeShares) -> dict[str, Value]:
        return self._machine.written(dict(zip((each.name for each in self._ranges), self._key(point), strict=True)))

    def _written(self, local: LocalRange) -> JudgedRange:
        numbers = local.low, local.high, local.nominal
        low, high, own = (self._machine.written({local.name: number})[local.name] for number in numbers)
        kind = self._machine.variable(local.name).kind
        unit = "" if isinstance(low, str) else self._machine.units.unit_of(kind).name
        return JudgedRange(local.name, low, high, own, unit)

    def _utilisations(self, point: RangeShares) -> dict[CheckId, float]:
        key = self._key(point)
        if key not in self._findings:
            is_nominal = key == self._key(self._nominal)
            # Sawn stock has the same figures without the CAD kernel, and only the nominal solids are drawn.
            fidelity = self._fidelity if is_nominal else replace(self._fidelity, measures_solids=False)
            evaluation = self._evaluated(point, fidelity, self._made)
            self._take_sizes(evaluation.fastenings)
            self._keep(point, evaluation)
            if is_nominal:
                self._ordered = evaluation
        return {identity: check.utilisation for identity, check in self._findings[key].checks.items()}

    def _keep(self, point: RangeShares, evaluation: Evaluation) -> None:
        checks = {check.identity: check for check in evaluation.checks if check.kind not in ORDER_KINDS}
        self._findings[self._key(point)] = _PointFindings(
            checks, evaluation.shares, evaluation.travel_scan.gains, evaluation.warnings, evaluation.not_checked
        )

    def _take_sizes(self, fastenings: Sequence[Fastening]) -> None:
        """Those that one point needs go on the drawings. What was found with smaller ones is forgotten."""
        if not self._fidelity.sizes_fastenings:
            return
        self._strays.update(each.name for each in fastenings if self._made.counterpart(each) is None)
        needed = MadeFastenings(fastenings)
        sized = [needed.counterpart(drawn) or drawn for drawn in self._made.fastenings]
        if not self._made.may_grow:
            return
        if any(new.chosen_size != old.chosen_size for new, old in zip(sized, self._made.fastenings, strict=True)):
            self._has_grown = True
            self._findings.clear()
        self._made = replace(self._made, fastenings=sized)

    def _as_drawn(self, fastening: Fastening) -> Fastening:
        drawn = self._made.counterpart(fastening)
        return fastening if drawn is None else fastening.as_made(drawn)

    def _evaluated(self, point: RangeShares, fidelity: Fidelity, made: MadeFastenings) -> Evaluation:
        with error_context(f"{KEY}, at {corner_text(self._corner(point))}"):
            return self._analyse({**self._values, **self._changes(point)}, fidelity, made)

    def _in_full(self, point: RangeShares) -> Evaluation:
        """One point with its solids, for a verification."""
        evaluation = self._evaluated(point, self._fidelity, replace(self._made, may_grow=False))
        corner = self._corner(point)
        return replace(evaluation, checks=tuple(replace(check, corner=corner) for check in evaluation.checks))


def _about(given: RobustRange, values: Values, design: Design, data: StudyData) -> LocalRange:
    if is_of_missing_member(given, values, data):
        return LocalRange(given.name, 1.0, 1.0, 1.0)
    with at_key(*given.key_path), error_context(KEY):
        if given.is_override:
            require_target(design, given.name)
        own = values[given.name] if given.name in values else nominal(design, given.name)
        if own is None:
            raise InputError(f'the design has no "{given.name}" of its own. Give it one, and then a range.')
        with error_context(given.name):
            return given.about(float(own))


def is_of_missing_member(given: RobustRange, values: Values, data: StudyData) -> bool:
    """Whether it is the range of an optional member that this design does without."""
    head, target = split(given.name)
    absent = [name for name, value in values.items() if value == NONE]
    named = [member for member in data.members if member.name and folded(member.name) == folded(target)]
    sections = [str(member.with_defaults(data.defaults).section) for member in named]
    return head in (WALL, MODULUS) and any(spelling_in(section, absent) for section in sections)
