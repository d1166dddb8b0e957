"""The first screen: whether the design passes, what it weighs, what governs, and what the solids say."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.beams.robustness import corner_text
from loadpath.analysis.solids.result import NOT_ASKED, SolidCheck, Verification
from loadpath.core.check import Check, CheckKind
from loadpath.core.costing import cost_phrase
from loadpath.core.objective_figure import ObjectiveFigure
from loadpath.core.omissions import Omission
from loadpath.core.shown_units import shown_text
from loadpath.core.text import capitalised
from loadpath.design.motion import describe
from loadpath.output.report.numbers import amount, utilisation
from loadpath.output.report.page import Tile, Tone
from loadpath.output.report.search_record import ActiveLimitRecord, Search

# These compare sizes, whatever the load. A size can meet one exactly and cost nothing.
GEOMETRIC_KINDS = (CheckKind.PROPORTION, "fit", CheckKind.TRAVEL, CheckKind.SHOULDER, CheckKind.STOCK_SIZES)
# How the kinds of fastenings' checks begin. Each has the smallest size that passes, so it is always near its limit.
FASTENING_KINDS = ("weld", "bolt_", "pin_", "clamp_")


@dataclass(frozen=True)
class RankedCheck:
    """A check, at the worse of its beam result and its solid-element result. `rank` is its number in the report."""

    rank: int
    check: Check
    solid: SolidCheck | None
    has_beam_figure: bool  # a rigid body's stress is known to the solids alone

    @property
    def by_solids(self) -> bool:
        return self.solid is not None and self.solid.utilisation > self.check.utilisation

    @property
    def worst(self) -> Check:
        """The check, with the case and pose of whichever result governs."""
        return self.solid.check if self.solid is not None and self.by_solids else self.check

    @property
    def utilisation(self) -> float:
        return _worse(self.check, self.solid)

    @property
    def passed(self) -> bool:
        return self.check.passed and (self.solid is None or self.solid.passed)


def ranked_checks(evaluation: Evaluation, verification: Verification | None) -> list[RankedCheck]:
    """The checks with the highest utilisation first, including those that only the solids made."""
    solid_checks = verification.checks if verification else ()
    by_solids = {solid.check.identity: solid for solid in solid_checks}
    by_beams = {check.identity: check for check in evaluation.checks}
    checks = {identity: solid.check for identity, solid in by_solids.items()} | by_beams
    order = sorted(checks, key=lambda identity: -_worse(checks[identity], by_solids.get(identity)))
    return [
        RankedCheck(rank, checks[identity], by_solids.get(identity), identity in by_beams)
        for rank, identity in enumerate(order, start=1)
    ]


def worst_by_part(checks: list[RankedCheck]) -> dict[str, RankedCheck]:
    return {ranked.check.part: ranked for ranked in reversed(checks)}


def colouring_checks(checks: list[RankedCheck]) -> dict[str, RankedCheck]:
    """The check that colours each part. One that passes and says little does so only if the part has no other."""
    return worst_by_part(sorted(checks, key=lambda ranked: ranked.passed and any(_says_little(ranked.check))))


def omissions_of(evaluation: Evaluation, verification: Verification | None) -> Sequence[Omission]:
    return evaluation.not_checked if verification is None else verification.not_checked


def worst_check_of(limit: ActiveLimitRecord, checks: list[RankedCheck]) -> RankedCheck | None:
    """A limit such as "stress" covers many checks. This is the one with the highest utilisation."""
    return next((ranked for ranked in checks if limit.covers(ranked.check)), None)


def governing_checks(checks: list[RankedCheck], count: int, search: Search | None = None) -> list[RankedCheck]:
    """Failures, then the limits that cost mass or money, then the worst of each other kind, with fastenings last."""
    savings = _savings(checks, search)
    worst_of_kind = {_sort_of(ranked.check): ranked for ranked in reversed(checks)}
    failures = []
    others = []
    for ranked in checks:
        if not ranked.passed:
            failures.append(ranked)
        elif ranked.rank in savings or worst_of_kind[_sort_of(ranked.check)] is ranked:
            others.append(ranked)
    others.sort(key=lambda ranked: (-savings.get(ranked.rank, 0.0), *_says_little(ranked.check)))
    return [*failures, *others][:count]


def governing_check(checks: list[RankedCheck], search: Search | None) -> RankedCheck | None:
    """The one check that the headline names and the 3D view marks."""
    return next(iter(governing_checks(checks, 1, search)), None)


def _says_little(check: Check) -> tuple[bool, bool]:
    """Whether it is a fastening's, and whether it compares sizes. Either may be near 1 and cost nothing."""
    return check.kind.startswith(FASTENING_KINDS), check.kind in GEOMETRIC_KINDS


def _sort_of(check: Check) -> tuple[str, str]:
    """A gap to the modes and a response are of one kind, and neither stands for the other."""
    return check.kind, check.unit if check.kind == CheckKind.VIBRATION else ""


def saving_texts(checks: list[RankedCheck], search: Search | None) -> dict[int, str]:
    """What the search found that a check's limit 10 % looser does, such as "saves 2 kg", by the check's rank."""
    savings = _savings(checks, search).items()
    figure = None if search is None else search.objective_figure
    if figure is not None:
        verb = "raises" if figure.maximize else "lowers"
        return {rank: f"{verb} {figure.name} by {amount(gain, figure.unit, 2)}" for rank, gain in savings}
    unit = "kg" if search is not None and search.objective == "mass" else "in cost"
    return {rank: f"saves {amount(saving, unit, 2)}" for rank, saving in savings}


def verdict(checks: list[RankedCheck], verification: Verification | None) -> tuple[str, str, Tone]:
    """A headline, a sentence and their tone. Only a verified design has the tone of a pass."""
    failures = [ranked for ranked in checks if not ranked.passed]
    if failures:
        beams_pass = all(ranked.check.passed for ranked in failures)
        detail = "The beams pass, but the solids do not. " if beams_pass else ""
        return f"FAILS {len(failures)} of {len(checks)} checks", f"{detail}Do not build this design.", "fail"
    all_checks = f"all {len(checks)} checks" if len(checks) != 1 else "its one check"
    if verification is None:
        return "NOT VERIFIED", f"It passes {all_checks}, but solid elements have not confirmed that.", "warn"
    if verification.passed:
        return f"Passes {all_checks}", "Verified with solid elements.", "pass"
    if verification.converged and any(omission.blocks for omission in verification.not_checked):
        return "NOT VERIFIED", "No check fails, but the checks leave out something that could.", "warn"
    return "NOT VERIFIED", "The beams pass, but the solids did not confirm them.", "warn"


def headlines(
    evaluation: Evaluation, checks: list[RankedCheck], verification: Verification | None, search: Search | None
) -> list[Tile]:
    """The mass, the governing check if there is one, and the outcome of the verification."""
    savings = saving_texts(checks, search)
    tiles = [_mass_tile(evaluation, search.baseline if search else None)]
    if search is not None and search.objective_figure is not None:
        tiles.insert(0, _objective_tile(search.objective_figure, search.baseline))
    if (governing := governing_check(checks, search)) is not None:
        tiles.append(_governing_tile(governing, savings.get(governing.rank), search))
    tiles.append(_verification_tile(verification))
    return tiles


def case_and_pose(check: Check) -> str:
    return "; ".join(filter(None, (check.case, describe(check.pose), corner_text(check.corner))))


def sentence(text: str) -> str:
    """The text with a capital and a full stop, and with its amounts in the report's units."""
    text = shown_text(text)
    return capitalised(text) + ("" if text.endswith(".") else ".")


def _worse(check: Check, solid: SolidCheck | None) -> float:
    return check.utilisation if solid is None else max(check.utilisation, solid.utilisation)


def _objective_tile(figure: ObjectiveFigure, baseline: Evaluation | None) -> Tile:
    details = []
    if baseline is not None and figure.baseline is not None and figure.change:
        fails = "" if baseline.feasible else ", which fails its checks"
        details.append(f"{capitalised(figure.change)}'s {amount(figure.baseline, figure.unit)}{fails}.")
    if figure.by_solids is not None:
        details.append(f"By solid elements it is {amount(figure.by_solids, figure.unit)}.")
    value = "Unknown" if figure.value is None else amount(figure.value, figure.unit)
    return Tile(f"{capitalised(figure.title)} found", value, " ".join(details))


def _mass_tile(evaluation: Evaluation, baseline: Evaluation | None) -> Tile:
    detail = "Without payloads."
    if baseline is not None and baseline.mass_kg > 0:
        percent = 100 * (evaluation.mass_kg / baseline.mass_kg - 1)
        if abs(percent) < 0.05:
            comparison = "The same as"
        elif percent < 0:
            comparison = f"{-percent:.1f} % lighter than"
        else:
            comparison = f"{percent:.1f} % heavier than"
        detail = f"{comparison} the baseline's {amount(baseline.mass_kg, 'kg')}"
        detail += "." if baseline.feasible else ", which fails its checks."
    if evaluation.costing is not None:
        without = ", without what has no rate" if evaluation.costing.unpriced else ""
        detail += f" It costs {cost_phrase(evaluation.costing)}{without}."
    return Tile("Mass", amount(evaluation.mass_kg, "kg"), detail)


def _savings(checks: list[RankedCheck], search: Search | None) -> dict[int, float]:
    if search is None:
        return {}
    savings = {}
    for limit in search.active_limits:
        ranked = worst_check_of(limit, checks)
        if ranked is not None and limit.saving is not None and limit.saving > 0:
            savings[ranked.rank] = limit.saving
    return savings


def _saves_nothing(ranked: RankedCheck, search: Search) -> bool:
    """For a check that has no saving: whether that is known, or the search ran out of trials before it could tell."""
    own = [limit for limit in search.active_limits if limit.covers(ranked.check)]
    return all(limit.saving is not None for limit in own or search.active_limits)


def _governing_tile(governing: RankedCheck, saving: str | None, search: Search | None) -> Tile:
    title = "Governs"
    source = " by the solids" if governing.by_solids else ""
    detail = f"Utilisation {utilisation(governing.utilisation)}{source}."
    if saving is not None:
        detail += f" A limit 10 % looser {saving}."
    elif search is not None and governing.passed and _saves_nothing(governing, search):
        # The sizes are then held by their bounds or by the steps of the stock, and this limit is only the nearest.
        title = "Highest utilisation"
        detail += " The search found no saving from a looser limit."
    if situation := case_and_pose(governing.worst):
        detail += f" Case: {situation}."
    return Tile(title, governing.check.name, detail, "" if governing.passed else "fail")


def _verification_tile(verification: Verification | None) -> Tile:
    title = "Solid elements"
    if verification is None:
        return Tile(title, "Not verified", sentence(NOT_ASKED), "warn")
    count = len(verification.checks)
    if verification.failures:
        return Tile(title, "Failed", f"The solids fail {len(verification.failures)} of their {count} checks.", "fail")
    if not verification.evaluation.feasible and verification.converged:
        return Tile(title, "Not verified", f"The solids pass their {count} checks, but the beams fail.", "warn")
    if verification.converged and not verification.passed:
        return Tile(title, "Not verified", f"The solids pass their {count} checks, but see Not checked.", "warn")
    if verification.reason is not None:
        return Tile(title, "Not verified", sentence(verification.reason), "warn")
    return Tile(title, "Verified", f"The solids converged, and pass every check that they judge ({count}).", "pass")
