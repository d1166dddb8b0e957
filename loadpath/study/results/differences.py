"""How a design that was built again from a stored result differs from what was stored."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.solids.result import Verification
from loadpath.core.check import Check, CheckId
from loadpath.core.units import UNITS
from loadpath.output.shop.build_record import measure_records
from loadpath.output.shop.search_files import SEARCHED
from loadpath.output.stored import Difference, Reopened, StoredCheck, StoredComparison, StoredPart, StoredResult
from loadpath.output.stored.comparison import with_comparison
from loadpath.output.stored.result import BEAM_TOLERANCE, COST_TOLERANCE, SIZE_TOLERANCE
from loadpath.study.results.origin import sources_of, text_digest
from loadpath.study.study import Study
from loadpath.study.variables import Value, is_fixed

SOLID_TOLERANCE = 0.02  # another computer's mesh moves a solid result a little


def compared(stored: StoredResult, study: Study, evaluation: Evaluation, verification: Verification | None) -> Reopened:
    """The evaluation with its comparison to `stored`. If anything differs, its first warning says so."""
    comparison = StoredComparison(stored, study.path, differences(stored, study, evaluation, verification))
    warnings = [] if comparison.same else [comparison.summary]
    if verification is None and not stored.feasible and all(check.passed for check in stored.checks):
        warnings.append(f"the design in {stored.path.name} FAILED by solid elements, which were not run now.")
    return with_comparison(replace(evaluation, warnings=(*warnings, *evaluation.warnings)), comparison)


def differences(
    stored: StoredResult, study: Study, evaluation: Evaluation, verification: Verification | None
) -> tuple[Difference, ...]:
    """Everything that differs, with the most important first."""
    matches = _matched_checks(stored.checks, evaluation.checks)
    current_names = {stored.checks[index].name: check.name for index, check in matches.items()}
    return (
        *_verdicts(stored, evaluation, verification),
        *_parameters(stored.parameters, evaluation.parameters, study.written(study.values())),
        *_study_values(stored, study, evaluation.plain_parameters),
        *_totals(stored, evaluation),
        *_sources(stored.sources, sources_of(study, {})),
        *_parts(stored.parts, evaluation),
        *_checks(stored.checks, evaluation.checks, matches),
        *_solid_checks(stored.solid_checks, verification, current_names),
    )


def _verdicts(stored: StoredResult, evaluation: Evaluation, verification: Verification | None) -> Iterator[Difference]:
    if verification is None:
        # The beam model cannot overturn a verdict of the solid model, so only its own checks are compared.
        passed = all(check.passed for check in stored.checks)
        passes = evaluation.feasible
    else:
        passed = stored.feasible
        passes = evaluation.feasible and not verification.failures
    if passed != passes:
        text = "it failed a check, and now passes" if passes else "it passed its checks, and now FAILS"
        yield Difference("verdict", "feasible", passed, passes, text)
    # Without a solid model, an empty verification still reports anything that rules one out.
    reason = (verification or Verification(evaluation)).reason
    if stored.verified and reason is not None:
        yield Difference("verified", "verified", True, False, f"it was stored as verified, and is not now: {reason}")


def _parameters(
    stored: Mapping[str, Value], now: Mapping[str, Value], unless_set: Mapping[str, Value]
) -> Iterator[Difference]:
    for name in dict.fromkeys([*stored, *now]):
        before = stored.get(name)
        after = now.get(name)
        if before != after and after != unless_set.get(name):
            text = f'parameter "{name}" ' + ("" if before is None else f"was {before}, and ") + f"is set to {after}"
        elif before is None:
            text = f'parameter "{name}" is new, and has its start value, {after}'
        elif after is None:
            text = f'parameter "{name}" was {before}, and the study no longer has it'
        elif before != after:
            text = f'parameter "{name}" was {before}, which the study no longer takes, and is {after}'
        else:
            continue
        yield Difference("parameter", name, before, after, text)


def _study_values(stored: StoredResult, study: Study, used: Mapping[str, Value]) -> Iterator[Difference]:
    """Edits to the study's values that have no effect, because the stored values take their place."""
    if stored.sources.get(study.path.name) == text_digest(study.path):
        return
    earlier_starts = stored.study_values
    for name, variable in study.variables.items():
        value = used[name]
        if value == variable.start or study.written({name: value})[name] != stored.parameters.get(name):
            continue
        if earlier_starts is not None and earlier_starts.get(name) == variable.start:
            continue
        was_start = earlier_starts is not None and earlier_starts.get(name) == value
        # A search may have chosen the start value on its merits.
        was_searched = SEARCHED in stored.content
        if not is_fixed(variable) and (not was_start or was_searched):
            continue
        unit = UNITS.get(variable.kind or "", "")
        text = (
            f'the study now says {_with_unit(variable.start, unit)} for "{name}", '
            f"where the stored {_with_unit(value, unit)} was used"
        )
        if earlier_starts is None:
            text += " (the result does not record whether that was the study's value, or was set)"
        yield Difference("study_value", name, value, variable.start, text)


def _with_unit(value: Value, unit: str) -> str:
    return value if isinstance(value, str) else f"{value:.7g} {unit}".strip()


def _totals(stored: StoredResult, evaluation: Evaluation) -> Iterator[Difference]:
    if not math.isclose(stored.mass_kg, evaluation.mass_kg, rel_tol=SIZE_TOLERANCE):
        text = f"the mass was {stored.mass_kg:.7g} kg, and is {evaluation.mass_kg:.7g} kg"
        yield Difference("mass", "mass_kg", stored.mass_kg, evaluation.mass_kg, text)
    # Release 0.1.0 stored the cost of the material alone.
    cost = evaluation.cost if "costing" in stored.content else evaluation.material_cost
    costs = (stored.cost, cost)
    is_known_in_one_only = costs.count(None) == 1
    if is_known_in_one_only or abs((stored.cost or 0) - (cost or 0)) > COST_TOLERANCE:
        before, after = ("not known" if cost is None else f"{cost:.2f}" for cost in costs)
        yield Difference("cost", "cost", *costs, f"the cost was {before}, and is {after}")
    quantities = (stored.content.get("quantity", 1), evaluation.design.quantity)
    if quantities[0] != quantities[1]:
        yield Difference("study_value", "quantity", *quantities, "the quantity was {}, and is {}".format(*quantities))


def _sources(stored: Mapping[str, str], now: Mapping[str, str]) -> Iterator[Difference]:
    for name, digest in stored.items():
        if now.get(name) != digest:
            text = f"{name} has changed" if name in now else f"{name} is no longer used"
            yield Difference("source", name, str(digest), now.get(name), text)


def _parts(stored: Mapping[str, StoredPart], evaluation: Evaluation) -> Iterator[Difference]:
    now = {name: StoredPart(**record) for name, record in measure_records(evaluation).items()}
    for name, before in stored.items():
        after = now.get(name)
        if after is None:
            yield Difference("part", name, before.kg, None, f'part "{name}" is gone')
        elif change := _part_change(before, after):
            yield Difference("part", name, before.kg, after.kg, f'part "{name}" {change}')
    for name, after in now.items():
        if name not in stored:
            yield Difference("part", name, None, after.kg, f'part "{name}" is new')


def _part_change(before: StoredPart, after: StoredPart) -> str | None:
    same = [
        math.isclose(*pair, rel_tol=SIZE_TOLERANCE, abs_tol=1e-4)
        for pair in zip(before.measures, after.measures, strict=True)
    ]
    same_mass, same_x, same_y, same_z, *same_radius = same
    same_centre = same_x and same_y and same_z
    same_radii = all(same_radius)
    if before.material != after.material:
        return f"was of {before.material}, and is of {after.material}"
    if not same_mass:
        change = "has another density" if same_radii else "has another shape"
        return f"{change}: it was {before.kg:.6g} kg, and is {after.kg:.6g} kg"
    if not same_radii:
        return "has another shape"
    if not same_centre:
        return f"has its centre {math.dist(before.centre, after.centre):.3g} mm from where it was"
    tolerance = SIZE_TOLERANCE * max(after.gyration) + 1e-3
    if before.gyration and math.dist(before.gyration, after.gyration) > tolerance:
        return "is rotated"
    return None


def _matched_checks(stored: Sequence[StoredCheck], checks: Sequence[Check]) -> dict[int, Check]:
    """The current check for each stored one that has one, by its index in `stored`."""
    matches: dict[int, Check] = {}
    unmatched = {check.identity: check for check in checks}

    def match(index: int, identity: CheckId | None) -> None:
        if index not in matches and identity is not None and identity in unmatched:
            matches[index] = unmatched.pop(identity)

    for index, before in enumerate(stored):
        match(index, before.identity)
    # Release 0.1.0 stored no identities.
    identity_by_name = {check.name: check.identity for check in checks}
    for index, before in enumerate(stored):
        match(index, identity_by_name.get(before.name))
    for index, before in enumerate(stored):
        if index not in matches:
            match(index, _with_same_figures(before, unmatched.values()))
    return matches


def _with_same_figures(before: StoredCheck, checks: Iterable[Check]) -> CheckId | None:
    """Failing an identity and a name, only the same figures for the same part show that a check was renamed."""
    for check in checks:
        if check.part == before.part and check.unit == before.unit and _check_change(before, check) is None:
            return check.identity
    return None


def _checks(stored: Sequence[StoredCheck], checks: Sequence[Check], matches: Mapping[int, Check]) -> list[Difference]:
    """The differences in checks, with the highest utilisation first."""
    changed = []
    for index, before in enumerate(stored):
        after = matches.get(index)
        if after is None:
            text = f'check "{before.name}" was at {before.utilisation:.3f} of its limit, and is no longer made'
            changed.append(Difference("check", before.name, before.utilisation, None, text))
            continue
        changes = []
        if after.name != before.name:
            changes.append(f'is now called "{after.name}"')
        if change := _check_change(before, after):
            changes.append(change)
        if changes:
            text = f'check "{before.name}" {"; it ".join(changes)}'
            changed.append(Difference("check", before.name, before.utilisation, after.utilisation, text))
    matched = {check.identity for check in matches.values()}
    for check in checks:
        if check.identity not in matched:
            text = f'check "{check.name}" is new, at {check.utilisation:.3f} of its limit'
            changed.append(Difference("check", check.name, None, check.utilisation, text))
    return sorted(changed, key=lambda difference: -max(float(difference.stored or 0), float(difference.now or 0)))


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


def _solid_checks(
    stored: Mapping[str, float] | None, verification: Verification | None, current_names: Mapping[str, str]
) -> Iterator[Difference]:
    """`current_names` gives the present name of each stored check that is still made."""
    if stored is None or verification is None:
        return
    earlier = {current_names.get(name, name): utilisation for name, utilisation in stored.items()}
    now = {solid.check.name: solid.utilisation for solid in verification.checks}
    for name in dict.fromkeys([*earlier, *now]):
        before = earlier.get(name)
        after = now.get(name)
        if before is None or after is None or abs(before - after) > SOLID_TOLERANCE:
            was, is_now = ("not made" if value is None else f"at {value:.3f}" for value in (before, after))
            text = f'by solid elements, check "{name}" was {was}, and is {is_now}'
            yield Difference("solid_check", name, before, after, text)
