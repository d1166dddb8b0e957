"""The first screen: whether the design passes, what it weighs, what governs, and what the solids say."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.solids.result import NOT_ASKED, SolidCheck, Verification
from loadpath.core.check import Check
from loadpath.core.omissions import Omission
from loadpath.core.text import capitalised
from loadpath.design.motion import describe
from loadpath.output.report.numbers import amount, number, utilisation
from loadpath.output.report.page import Tile, Tone
from loadpath.output.report.search_record import ActiveLimitRecord, Search

# These compare sizes, whatever the load. A size can meet one exactly and cost nothing.
GEOMETRIC_KINDS = ("proportion", "fit", "travel")


@dataclass(frozen=True)
class Judged:
    """A check, at the worse of what the beams and the solids found. `place` is its number in the report."""

    place: int
    check: Check
    solid: SolidCheck | None
    has_beam_figure: bool  # a rigid body's stress is known to the solids alone

    @property
    def by_solids(self) -> bool:
        return self.solid is not None and self.solid.utilisation > self.check.utilisation

    @property
    def worst(self) -> Check:
        """With the case and pose of the figure that counts."""
        return self.solid.check if self.solid is not None and self.by_solids else self.check

    @property
    def utilisation(self) -> float:
        return _worse(self.check, self.solid)

    @property
    def passed(self) -> bool:
        return self.check.passed and (self.solid is None or self.solid.passed)


def judged(evaluation: Evaluation, verification: Verification | None) -> list[Judged]:
    """The most used first. A check that only the solids made is among them."""
    solids = {each.check.name: each for each in (verification.checks if verification else ())}
    beams = {check.name: check for check in evaluation.checks}
    checks = {name: each.check for name, each in solids.items()} | beams
    ranked = sorted(checks.values(), key=lambda check: -_worse(check, solids.get(check.name)))
    return [
        Judged(place, check, solids.get(check.name), check.name in beams) for place, check in enumerate(ranked, start=1)
    ]


def worst_by_part(checks: list[Judged]) -> dict[str, Judged]:
    return {each.check.part: each for each in reversed(checks)}


def omissions_of(evaluation: Evaluation, verification: Verification | None) -> Sequence[Omission]:
    return evaluation.not_checked if verification is None else verification.not_checked


def check_of(limit: ActiveLimitRecord, checks: list[Judged]) -> Judged | None:
    """A limit such as "stress" holds many checks. This is the one with the highest utilisation."""
    return next((each for each in checks if limit.covers(each.check)), None)


def leading(checks: list[Judged], most: int, search: Search | None = None) -> list[Judged]:
    """Failures, then the limits that cost mass or money, then the highest utilisation of each other kind."""
    savings = _savings(checks, search)
    first_of_kind = {each.check.kind: each for each in reversed(checks)}
    failures = [each for each in checks if not each.passed]
    others = [
        each for each in checks if each.passed and (each.place in savings or first_of_kind[each.check.kind] is each)
    ]
    others.sort(key=lambda each: (-savings.get(each.place, 0.0), each.check.kind in GEOMETRIC_KINDS))
    return [*failures, *others][:most]


def saving_texts(checks: list[Judged], search: Search | None) -> dict[int, str]:
    """What the search saved with a check's limit 10 % looser, by the check's place."""
    unit = "kg" if search is not None and search.objective == "mass" else "in cost"
    return {place: amount(saving, unit, 2) for place, saving in _savings(checks, search).items()}


def verdict(checks: list[Judged], verification: Verification | None) -> tuple[str, str, Tone]:
    """A headline, a sentence and their tone. Only a verified design has the tone of a pass."""
    failures = [each for each in checks if not each.passed]
    if failures:
        only_solids = all(each.check.passed for each in failures)
        detail = "The beams pass, but the solids do not. " if only_solids else ""
        return f"FAILS {len(failures)} of {len(checks)} checks", f"{detail}Do not build this design.", "fail"
    every = f"all {len(checks)} checks" if len(checks) != 1 else "its one check"
    if verification is None:
        return "NOT VERIFIED", f"It passes {every} with beam elements only.", "warn"
    if verification.passed:
        return f"Passes {every}", "Verified with solid elements.", "pass"
    if verification.converged and any(omission.blocks for omission in verification.not_checked):
        return "NOT VERIFIED", "No check fails, but the checks leave out something that could.", "warn"
    return "NOT VERIFIED", "The beams pass, but the solids did not confirm them.", "warn"


def headlines(
    evaluation: Evaluation, checks: list[Judged], verification: Verification | None, search: Search | None
) -> list[Tile]:
    savings = saving_texts(checks, search)
    governing = [_governing(each, savings.get(each.place)) for each in leading(checks, 1, search)]
    return [_mass(evaluation, search.baseline if search else None), *governing, _solids(verification)]


def situation_of(check: Check) -> str:
    return "; ".join(filter(None, (check.case, describe(check.pose))))


def sentence(text: str) -> str:
    return capitalised(text) + ("" if text.endswith(".") else ".")


def _worse(check: Check, solid: SolidCheck | None) -> float:
    return check.utilisation if solid is None else max(check.utilisation, solid.utilisation)


def _mass(evaluation: Evaluation, baseline: Evaluation | None) -> Tile:
    detail = "Without payloads."
    if baseline is not None and baseline.mass_kg > 0:
        percent = 100 * (evaluation.mass_kg / baseline.mass_kg - 1)
        change = f"{abs(percent):.1f} % {'lighter' if percent < 0 else 'heavier'} than"
        detail = f"{'The same as' if abs(percent) < 0.05 else change} the baseline's {number(baseline.mass_kg)} kg"
        detail += "." if baseline.feasible else ", which fails its checks."
    cost = "" if evaluation.cost is None else f" It costs {evaluation.cost:.2f}."
    return Tile("Mass", f"{number(evaluation.mass_kg)} kg", detail + cost)


def _savings(checks: list[Judged], search: Search | None) -> dict[int, float]:
    savings = {}
    for limit in search.active_limits if search else ():
        check = check_of(limit, checks)
        if check is not None and limit.saving is not None and limit.saving > 0:
            savings[check.place] = limit.saving
    return savings


def _governing(first: Judged, saving: str | None) -> Tile:
    detail = f"Utilisation {utilisation(first.utilisation)}{' by the solids' if first.by_solids else ''}."
    if saving is not None:
        detail += f" A limit 10 % looser saves {saving}."
    if where := situation_of(first.worst):
        detail += f" Case: {where}."
    return Tile("Governs", first.check.name, detail, "" if first.passed else "fail")


def _solids(verification: Verification | None) -> Tile:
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
