"""Each check as a calculation to follow by hand. Every figure is the check's own: nothing is derived here."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.beams.robustness import corner_text
from loadpath.analysis.solids.result import CAPACITY_KINDS
from loadpath.core.check import Check, CheckKind, NotApplicable, Term
from loadpath.core.shown_units import showing, shows_inches
from loadpath.core.unit_systems import PSI, ShownUnit, UnitSystem
from loadpath.design.motion import describe
from loadpath.output.report.numbers import amount
from loadpath.output.report.page import Block, folded, paragraph, render, table
from loadpath.output.report.substitution import definitions, substituted
from loadpath.output.report.verdict import RankedCheck, sentence

ROUND_OFF = 1e-11  # of a check's largest input
TERM_DIGITS = 5
MAX_DIGITS = 11
_READING = (
    "Each check is given where it is worst, the highest utilisation first. Utilisation is the left side over the "
    "right, and passes up to 1. {units}"
    "n is a safety factor; Sy and Su are the yield and the ultimate strength. In a member, x runs from its "
    "start, y is its depth and z its width. Movements, forces, load factors and frequencies come from the solved "
    "frame. The other symbols are listed after the last check."
)
_IN_MM = "Where no unit is given, lengths are in mm, forces in N, moments in N mm and stresses in MPa. "
_IN_INCHES = (
    "The working gives stresses in psi, so that it can be followed in inches and pounds. A formula that needs metric "
    "units is worked in those, and its result is converted. "
)


class _WorkingLine(NamedTuple):
    """Figures, and what they mean."""

    text: str
    meaning: str = ""


class _Working(NamedTuple):
    inputs: list[_WorkingLine]
    steps: list[_WorkingLine]


class _Card(NamedTuple):
    ranked: RankedCheck
    pose: str
    corner: str
    formula: str
    inputs: list[_WorkingLine]
    steps: list[_WorkingLine]
    result: str


def calculation_blocks(evaluation: Evaluation, checks: list[RankedCheck]) -> Iterator[Block]:
    yield paragraph(_READING.format(units=_IN_INCHES if shows_inches() else _IN_MM), "quiet")
    yield render("calculations.html", cards=[card_of(ranked) for ranked in checks])
    yield from _symbols([ranked.check for ranked in checks])
    if evaluation.not_applicable:
        yield _not_applicable(evaluation.not_applicable)


def card_of(ranked: RankedCheck) -> _Card:
    check = ranked.check
    inputs, steps = _working_as_shown(check)
    demand, capacity = _demand_and_capacity(check)
    if check.kind in (*CAPACITY_KINDS, CheckKind.LOCAL_BUCKLING):
        demand = f"{demand} required"
        capacity = f"{capacity} found"
    sign = "≤" if check.passed else ">"
    return _Card(
        ranked=ranked,
        pose=describe(check.pose),
        corner=corner_text(check.corner),
        formula=check.formula.replace("<=", "≤"),
        inputs=inputs,
        steps=steps,
        result=f"{demand} {sign} {capacity}",
    )


def _working_as_shown(check: Check) -> _Working:
    """In inches if every step comes out in those too. A constant in a formula may hold a metric unit."""
    in_inches = _in_inches(check) if shows_inches() else None
    with showing(UnitSystem.MM):
        metric = _working(check)
        converted = None if in_inches is None else _working(in_inches)
    if not shows_inches():
        return metric
    if converted is not None and _substitutions(converted) == _substitutions(metric):
        return converted
    return metric._replace(steps=[_WorkingLine("In mm, N and MPa, as the inputs are."), *metric.steps])


def _substitutions(working: _Working) -> list[int]:
    """A step that does not come to its figure is left out, or is given without its numbers."""
    return [step.text.count(" = ") for step in working.steps]


def _in_inches(check: Check) -> Check | None:
    """The check in in, lbf and psi. None if it does not say what its inputs are in."""
    worked = check.worked_terms()
    if check.inputs.keys() - check.symbols.keys() - {term.symbol for term in worked}:
        return None
    terms = {term.symbol: term for term in _inputs(check, worked)}
    units = {symbol: _coherent(term.unit) for symbol, term in terms.items()}
    unit = _coherent(check.unit)
    return replace(
        check,
        demand=check.demand / unit.size,
        capacity=check.capacity / unit.size,
        unit=unit.name,
        inputs={symbol: term.value / units[symbol].size for symbol, term in terms.items()},
        symbols={symbol: (units[symbol].name, term.meaning) for symbol, term in terms.items()},
        working=[
            term._replace(value=term.value / _coherent(term.unit).size, unit=_coherent(term.unit).name)
            for term in worked
        ],
    )


def _coherent(unit: str) -> ShownUnit:
    return ShownUnit("psi", PSI) if unit == "MPa" else UnitSystem.IN.shown_unit(unit)


def _working(check: Check) -> _Working:
    worked = check.worked_terms()
    inputs = _inputs(check, worked)
    values = {term.symbol: term.value for term in (*inputs, *worked)}
    demand, capacity = _demand_and_capacity(check)

    steps = [*_worked_steps(worked, values), *_defined_steps(check, inputs, worked, values)]
    left, _, right = check.formula.partition("<=")
    for side, value, result in ((left, check.demand, demand), (right, check.capacity, capacity)):
        figures = substituted(side, values, value)
        if figures is not None:
            steps.append(_WorkingLine(f"{figures} = {result}"))
    return _Working([_WorkingLine(_equation(term), term.meaning) for term in inputs], steps)


def _inputs(check: Check, worked: Sequence[Term]) -> list[Term]:
    """The inputs as terms, with round-off shown as zero."""
    worked_units = {term.symbol: (term.unit, term.meaning) for term in worked}
    largest = max(map(abs, check.inputs.values()), default=0.0)
    terms = []
    for symbol, value in check.inputs.items():
        unit, meaning = check.symbols.get(symbol) or worked_units.get(symbol, ("", ""))
        is_round_off = abs(value) < ROUND_OFF * largest
        terms.append(Term(symbol, 0.0 if is_round_off else value, unit, meaning))
    return terms


def _demand_and_capacity(check: Check) -> tuple[str, str]:
    """A check that fails gets as many digits as tell the two apart."""
    for digits in range(4, MAX_DIGITS + 1):
        demand = amount(check.demand, check.unit, digits)
        capacity = amount(check.capacity, check.unit, digits)
        if check.passed or demand != capacity:
            break
    return demand, capacity


def _worked_steps(worked: Sequence[Term], values: Mapping[str, float]) -> Iterator[_WorkingLine]:
    """A line for each term that has a formula. Neighbours that have none share a line if they share their meaning."""
    for (meaning, has_formula), terms in itertools.groupby(worked, lambda term: (term.meaning, bool(term.formula))):
        if has_formula:
            for term in terms:
                figures = substituted(term.formula, values, term.value)
                yield _WorkingLine(_equation(term, term.formula, figures), meaning)
        else:
            yield _WorkingLine(", ".join(map(_equation, terms)), meaning)


def _defined_steps(
    check: Check, inputs: Sequence[Term], worked: Sequence[Term], values: Mapping[str, float]
) -> Iterator[_WorkingLine]:
    """The inputs that the check's formula defines after a semicolon, unless its working has shown them."""
    shown = {term.symbol for term in worked if term.formula}
    by_symbol = {term.symbol: term for term in inputs}
    for symbol, formula in definitions(check.formula, check.inputs):
        term = by_symbol[symbol]
        figures = substituted(formula, values, term.value)
        if figures is not None and symbol not in shown:
            yield _WorkingLine(_equation(term, figures))


def _equation(term: Term, *steps: str | None) -> str:
    """The symbol, any steps that there are, and the value with its unit."""
    return " = ".join([term.symbol, *filter(None, steps), amount(term.value, term.unit, TERM_DIGITS)])


def _symbols(checks: Sequence[Check]) -> Iterator[Block]:
    """The meaning of the inputs, once for each kind of check and not on every card."""
    by_kind: defaultdict[str, dict[str, None]] = defaultdict(dict)
    for check in checks:
        for symbol in check.inputs:
            _, meaning = check.symbols.get(symbol, ("", ""))
            if meaning:
                by_kind[str(check.kind)][f"{symbol}: {meaning}"] = None
    rows = [(kind.replace("_", " "), "; ".join(meanings)) for kind, meanings in sorted(by_kind.items())]
    if rows:
        yield folded("Symbols", table(("Kind of check", "Its symbols"), rows), shown=True)


def _not_applicable(limits: Sequence[NotApplicable]) -> Block:
    by_reason = defaultdict(list)
    for limit in limits:
        by_reason[limit.reason].append(limit.name)
    rows = [("; ".join(names), sentence(reason)) for reason, names in by_reason.items()]
    return folded(f"Checks that do not apply ({len(limits)})", table(("Checks", "Why not"), rows))
