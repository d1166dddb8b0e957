"""How a design that was built again from a stored result differs from what was stored."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.solids.result import Verification
from loadpath.core.check import Check
from loadpath.core.units import UNITS
from loadpath.output.stored import Difference, Reopened, StoredCheck, StoredComparison, StoredPart, StoredResult
from loadpath.output.stored.comparison import with_comparison
from loadpath.output.stored.result import SIZE_TOLERANCE
from loadpath.study.results.origin import part_records, sources_of, text_digest
from loadpath.study.study import Study
from loadpath.study.variables import Choice, Value

# Another machine's arithmetic may move a solved figure a little, and a mesh a little more.
BEAM_TOLERANCE = 1e-3
SOLID_TOLERANCE = 0.02
COST_TOLERANCE = 0.005  # half a cent


def compared(stored: StoredResult, study: Study, evaluation: Evaluation, verification: Verification | None) -> Reopened:
    """Anything that differs is also the first of its warnings."""
    comparison = StoredComparison(stored, study.path, differences(stored, study, evaluation, verification))
    warnings = [] if comparison.same else [comparison.summary]
    if verification is None and not stored.feasible and all(check.passed for check in stored.checks):
        warnings.append(f"the design in {stored.path.name} FAILED by solid elements, which were not run now.")
    return with_comparison(replace(evaluation, warnings=(*warnings, *evaluation.warnings)), comparison)


def differences(
    stored: StoredResult, study: Study, evaluation: Evaluation, verification: Verification | None
) -> tuple[Difference, ...]:
    """Those that matter most come first."""
    return (
        *_verdicts(stored, evaluation, verification),
        *_parameters(stored.parameters, evaluation.parameters),
        *_study_values(stored, study, evaluation.parameters),
        *_totals(stored, evaluation),
        *_sources(stored.sources, sources_of(study)),
        *_parts(stored.parts, evaluation),
        *_checks(stored.checks, evaluation.checks),
        *_solid_checks(stored.solid_checks, verification),
    )


def _verdicts(stored: StoredResult, evaluation: Evaluation, verification: Verification | None) -> Iterator[Difference]:
    if verification is None:
        # Beams cannot overturn what solids found.
        passed = all(check.passed for check in stored.checks)
        passes = evaluation.feasible
    else:
        passed = stored.feasible
        passes = evaluation.feasible and not verification.failures
    if passed != passes:
        text = "it failed a check, and now passes" if passes else "it passed its checks, and now FAILS"
        yield Difference("verdict", "feasible", passed, passes, text)
    # With no solids to ask, an empty verification still knows what rules one out.
    reason = (verification or Verification(evaluation)).reason
    if stored.verified and reason is not None:
        yield Difference("verified", "verified", True, False, f"it was stored as verified, and is not now: {reason}")


def _parameters(stored: Mapping[str, Value], now: Mapping[str, Value]) -> Iterator[Difference]:
    for name in dict.fromkeys([*stored, *now]):
        before = stored.get(name)
        after = now.get(name)
        if before is None:
            text = f'parameter "{name}" is new, and has its start value, {after}'
        elif after is None:
            text = f'parameter "{name}" was {before}, and the study no longer has it'
        elif before != after:
            text = f'parameter "{name}" was {before}, which the study no longer takes, and is {after}'
        else:
            continue
        yield Difference("parameter", name, before, after, text)


def _study_values(stored: StoredResult, study: Study, used: Mapping[str, Value]) -> Iterator[Difference]:
    """Edits to the study that the stored values overrule."""
    then = stored.study_values
    is_edited = stored.sources.get(study.path.name) != text_digest(study.path)
    for name, variable in study.variables.items() if is_edited else ():
        value = used[name]
        if value == variable.start or value != stored.parameters.get(name):
            continue
        if then is not None and then.get(name) == variable.start:
            continue
        is_fixed = isinstance(variable, Choice) and not variable.options
        # A search counts its evaluations, and may have chosen the start value on its merits.
        was_start = then is not None and then.get(name) == value and "evaluations" not in stored.content
        if not is_fixed and not was_start:
            continue
        unit = UNITS.get(variable.kind or "", "")
        says, was = (
            each if isinstance(each, str) else f"{each:.7g} {unit}".strip() for each in (variable.start, value)
        )
        doubt = " (the result does not record whether that was the study's value, or was set)" * (then is None)
        text = f'the study now says {says} for "{name}", where the stored {was} was used{doubt}'
        yield Difference("study_value", name, value, variable.start, text)


def _totals(stored: StoredResult, evaluation: Evaluation) -> Iterator[Difference]:
    if not math.isclose(stored.mass_kg, evaluation.mass_kg, rel_tol=SIZE_TOLERANCE):
        text = f"the mass was {stored.mass_kg:.7g} kg, and is {evaluation.mass_kg:.7g} kg"
        yield Difference("mass", "mass_kg", stored.mass_kg, evaluation.mass_kg, text)
    costs = (stored.cost, evaluation.cost)
    if costs.count(None) == 1 or abs((stored.cost or 0) - (evaluation.cost or 0)) > COST_TOLERANCE:
        before, after = ("not known" if cost is None else f"{cost:.2f}" for cost in costs)
        yield Difference("cost", "cost", *costs, f"the cost was {before}, and is {after}")


def _sources(stored: Mapping[str, str], now: Mapping[str, str]) -> Iterator[Difference]:
    for name, digest in stored.items():
        if now.get(name) != digest:
            text = f"{name} has changed" if name in now else f"{name} is no longer used"
            yield Difference("source", name, str(digest), now.get(name), text)


def _parts(stored: Mapping[str, StoredPart], evaluation: Evaluation) -> Iterator[Difference]:
    now = {name: StoredPart(**record) for name, record in part_records(evaluation).items()}
    for name in dict.fromkeys([*stored, *now]):
        before = stored.get(name)
        after = now.get(name)
        change = "is new" if before is None else "is gone" if after is None else _part_change(before, after)
        if change:
            kg = [None if part is None else part.measures[0] / 1000 for part in (before, after)]
            yield Difference("part", name, kg[0], kg[1], f'part "{name}" {change}')


def _part_change(before: StoredPart, after: StoredPart) -> str | None:
    same = [
        math.isclose(*pair, rel_tol=SIZE_TOLERANCE, abs_tol=1e-4)
        for pair in zip(before.measures, after.measures, strict=True)
    ]
    same_mass = same[0]
    same_centre = all(same[1:4])
    same_radii = all(same[4:])
    if before.material != after.material:
        return f"was of {before.material}, and is of {after.material}"
    if not same_mass:
        change = "has another density" if same_radii else "has another shape"
        return f"{change}: it was {before.measures[0] / 1000:.6g} kg, and is {after.measures[0] / 1000:.6g} kg"
    if not same_radii:
        return "has another shape"
    if not same_centre:
        return f"has its centre {math.dist(before.measures[1:4], after.measures[1:4]):.3g} mm from where it was"
    tolerance = SIZE_TOLERANCE * max(after.gyration) + 1e-3
    if before.gyration and math.dist(before.gyration, after.gyration) > tolerance:
        return "is turned"
    return None


def _checks(stored: Sequence[StoredCheck], checks: Sequence[Check]) -> list[Difference]:
    """The highest utilisations come first."""
    now = {check.name: check for check in checks}
    stored_names = {check.name for check in stored}
    added = [check for check in checks if check.name not in stored_names]
    found = []
    for before in stored:
        after = now.get(before.name) or _renamed(before, added)
        if after is None:
            text = f'check "{before.name}" was at {before.utilisation:.3f} of its limit, and is no longer made'
            found.append(Difference("check", before.name, before.utilisation, None, text))
        elif after.name != before.name:
            added.remove(after)
            text = f'check "{before.name}" is now called "{after.name}"'
            found.append(Difference("check", before.name, before.utilisation, after.utilisation, text))
        elif change := _check_change(before, after):
            text = f'check "{before.name}" {change}'
            found.append(Difference("check", before.name, before.utilisation, after.utilisation, text))
    for check in added:
        text = f'check "{check.name}" is new, at {check.utilisation:.3f} of its limit'
        found.append(Difference("check", check.name, None, check.utilisation, text))
    return sorted(found, key=lambda difference: -max(float(difference.stored or 0), float(difference.now or 0)))


def _renamed(before: StoredCheck, added: Sequence[Check]) -> Check | None:
    """Only the same figures for the same part show that two names are one check."""
    alike = (check for check in added if check.part == before.part and check.unit == before.unit)
    return next((check for check in alike if _check_change(before, check) is None), None)


def _check_change(before: StoredCheck, after: Check) -> str | None:
    if not math.isclose(before.utilisation, after.utilisation, rel_tol=BEAM_TOLERANCE, abs_tol=BEAM_TOLERANCE):
        return f"was at {before.utilisation:.3f} of its limit, and is at {after.utilisation:.3f}"
    same_demand = math.isclose(before.demand, after.demand, rel_tol=BEAM_TOLERANCE, abs_tol=1e-9)
    same_capacity = math.isclose(before.capacity, after.capacity, rel_tol=BEAM_TOLERANCE)
    # One of the two is a limit that was set, and carries no round-off.
    if not same_demand and not same_capacity:
        figures = [f"{check.demand:.4g} against {check.capacity:.4g} {check.unit}".strip() for check in (before, after)]
        return f"was {figures[0]}, and is {figures[1]}"
    return None


def _solid_checks(stored: Mapping[str, float] | None, verification: Verification | None) -> Iterator[Difference]:
    if stored is None or verification is None:
        return
    now = {solid.check.name: solid.utilisation for solid in verification.checks}
    for name in dict.fromkeys([*stored, *now]):
        before = stored.get(name)
        after = now.get(name)
        if before is None or after is None or abs(before - after) > SOLID_TOLERANCE:
            was, is_now = ("not made" if value is None else f"at {value:.3f}" for value in (before, after))
            text = f'by solid elements, check "{name}" was {was}, and is {is_now}'
            yield Difference("solid_check", name, before, after, text)
