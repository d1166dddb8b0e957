"""A stored result, and what now differs from it, for people to read."""

from __future__ import annotations

from loadpath.cli.tables import parameter_text, print_table
from loadpath.core.shown_units import shown_text
from loadpath.output.report.numbers import amount, utilisation
from loadpath.output.stored import Reopened, StoredComparison

MAX_CHECKS = 6
MAX_OF_A_KIND = 8  # differences


def show_comparison_of(result: object, everything: bool) -> None:
    """For the result of any command. It prints nothing unless that was given a result.json."""
    evaluation = getattr(result, "evaluation", result)
    if isinstance(evaluation, Reopened):
        show_stored(evaluation.stored, everything, verified_again=evaluation is not result)


def show_stored(comparison: StoredComparison, everything: bool, verified_again: bool = False) -> None:
    stored = comparison.result
    is_unbuilt = comparison.study is None
    writer = f" by loadpath {stored.version}" if stored.version else ""
    cost = "" if stored.cost is None else f", cost {stored.cost:.2f}"
    print(f"As stored in {stored.path}{writer}:")
    print(f"{stored.name}: {amount(stored.mass_kg, 'kg')}{cost}; it {comparison.stored_verdict}.\n")
    if is_unbuilt and stored.parameters:
        rows = [(name, parameter_text(value)) for name, value in stored.parameters.items()]
        print_table(("stored parameter", "value"), rows)
    _checks(comparison, everything)
    if everything:
        for warning in stored.warnings:
            print(f"Stored warning: {shown_text(warning)}")
    print(shown_text(comparison.summary[0].upper() + comparison.summary[1:], digits=7))
    _differences(comparison, everything)
    if stored.verified and not verified_again:
        print('The stored "verified" is not carried over: the solid model was not solved again.')
    if not is_unbuilt:
        print(f"\nAs built now from {comparison.study}:")


def _checks(comparison: StoredComparison, everything: bool) -> None:
    checks = comparison.result.checks
    solids = comparison.result.solid_checks or {}
    shown = [check for i, check in enumerate(checks) if everything or i < MAX_CHECKS or not check.passed]
    rows = [
        (
            check.name,
            utilisation(check.utilisation) + ("" if check.passed else " FAILED"),
            amount(check.demand, check.unit),
            amount(check.capacity, check.unit),
            utilisation(solids[check.name]) if check.name in solids else "",
        )
        for check in shown
    ]
    header = ("stored check", "utilisation", "demand", "capacity", "solid model" if solids else "")
    rest = f"  ... and {len(checks) - len(shown)} more\n" if len(shown) < len(checks) else ""
    print_table(header, rows, rest)


def _differences(comparison: StoredComparison, everything: bool) -> None:
    by_kind: dict[str, list[str]] = {}
    for difference in comparison.differences:
        by_kind.setdefault(difference.kind, []).append(difference.text)
    for texts in by_kind.values():
        shown = texts if everything else texts[:MAX_OF_A_KIND]
        for text in shown:
            print(f"  - {shown_text(text, digits=7)}")
        if len(shown) < len(texts):
            print(f"    ... and {len(texts) - len(shown)} more, which `check --all` and --json list")
