"""`limits.require`: relations between variables, which are known without building anything."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from loadpath.core.check import Check, CheckKind
from loadpath.core.errors import BuildError, InputError, error_context
from loadpath.core.unit_systems import UnitSystem
from loadpath.study.data.bare_units import bare_units
from loadpath.study.expression_parser import WORD, ExpressionParser
from loadpath.study.expression_terms import (
    Expression,
    Operand,
    ResolvedValues,
    described,
    dimensions_agree,
    kind_with,
)
from loadpath.study.expressions import MAX_CHARACTERS, expression
from loadpath.study.names import spelling_in
from loadpath.study.variables import Variable, variable_uses

ROUND_OFF = 1e-9  # of the larger side
STRICTLY = 1e-5  # of the larger side: by how much "<" keeps the two apart
_COMPARISON = re.compile(r"(<=|>=|==|!=|=<|=>|<|>|=|≤|≥)")
_SPELLINGS = {"≤": "<=", "≥": ">=", "=": "=="}


@dataclass(frozen=True)
class Inequality:
    """`lesser` may not exceed `greater`. An equation is two of these, and a chain has one for each link.

    Attributes:
        text: The relation that it comes from, as it was typed.
        variables: The variables and parameters that it names.
        unit: The metric unit of both sides, if they have a plain one.
    """

    text: str
    lesser: Callable[[ResolvedValues], float]
    greater: Callable[[ResolvedValues], float]
    is_strict: bool
    variables: tuple[str, ...]
    unit: str

    def sides(self, values: ResolvedValues) -> tuple[float, float]:
        """It holds if the first is at most the second. Raises BuildError if a side has no value."""
        if any(values[name] is None for name in self.variables):
            return 0.0, 1.0  # it is about an optional section that is left out
        lesser = self.lesser(values)
        greater = self.greater(values)
        size = max(abs(lesser), abs(greater))
        if self.is_strict:
            return lesser, greater - (STRICTLY * size or STRICTLY)
        return (greater if abs(lesser - greater) <= ROUND_OFF * size else lesser), greater

    def is_tight(self, values: ResolvedValues) -> bool:
        """Whether its two sides are equal, as nearly as a search can make them."""
        return math.isclose(*self.sides(values), rel_tol=1e-4, abs_tol=1e-9)

    def breach(self, values: ResolvedValues) -> str | None:
        """In words, if it does not hold."""
        try:
            lesser, greater = self.sides(values)
        except BuildError as error:
            return f'the relation "{self.text}" is broken: {error}'
        if lesser <= greater:
            return None
        first, second = (f"{side(values):.6g} {self.unit}".strip() for side in (self.lesser, self.greater))
        return f'the relation "{self.text}" is broken: {first} is {"not under" if self.is_strict else "over"} {second}.'

    def check(self, values: ResolvedValues) -> Check:
        """A check needs a capacity above zero, so both sides may have the same amount added."""
        lesser, greater = self.sides(values)
        shift = 0.0 if greater > 0 else max(abs(lesser), abs(greater), 1.0) - greater
        inputs = {"lesser": lesser, "greater": greater} | ({"shift": shift} if shift else {})
        meanings = {
            "lesser": "the side that must be the less",
            "greater": "the other side",
            "shift": "added to both, to bring them above zero",
        }
        return Check(
            name=f"relation: {self.text}",
            kind=CheckKind.RELATION,
            part="",
            demand=lesser + shift,
            capacity=greater + shift,
            unit=self.unit,
            formula="lesser + shift <= greater + shift" if shift else "lesser <= greater",
            inputs=inputs,
            reference="The study's limits.require",
            symbols={symbol: (self.unit, meanings[symbol]) for symbol in inputs},
        )


def read_relations(given: str | Sequence[str], variables: Mapping[str, Variable]) -> tuple[Inequality, ...]:
    """The entries of limits.require. The variables have the kinds that the frame's own arithmetic gave them."""
    inequalities: list[Inequality] = []
    for index, text in enumerate([given] if isinstance(given, str) else given):
        with error_context("require", ("require",) if isinstance(given, str) else ("require", index)):
            inequalities += _inequalities(" ".join(text.split()), variables)
    return tuple(inequalities)


def _inequalities(text: str, variables: Mapping[str, Variable]) -> Iterator[Inequality]:
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"a relation may have at most {MAX_CHARACTERS} characters.")
    pieces = [piece.strip() for piece in _COMPARISON.split(text)]
    sides = pieces[::2]
    signs = [_SPELLINGS.get(sign, sign) for sign in pieces[1::2]]
    if not signs or not all(sides) or {"!=", "=<", "=>"} & set(signs):
        raise InputError(
            f'"{text}" is no relation. Compare two sums by <=, >=, <, > or ==, as in "brace.width <= post.width".'
        )
    for (left, right), sign in zip(pairwise(sides), signs, strict=True):
        names = _names_in(f"{left} {right}", variables)
        first, second, unit = _comparable(text, left, right, {name: variables[name] for name in names}, variables)
        if not names:
            raise InputError(f'"{text}" compares two numbers. A relation names at least one variable.')
        if sign in ("<=", "<", "=="):
            yield Inequality(text, first, second, sign == "<", names, unit)
        if sign in (">=", ">", "=="):
            yield Inequality(text, second, first, sign == ">", names, unit)


def _names_in(text: str, variables: Mapping[str, Variable]) -> tuple[str, ...]:
    """The word after a section's name and a full stop is one of its sizes, and never a variable."""
    words = re.findall(WORD, re.sub(r"\.\s*(?:width|depth|wall)\b", " ", text))
    return tuple(dict.fromkeys(filter(None, (spelling_in(word, variables) for word in words))))


def _comparable(
    text: str, left: str, right: str, named: Mapping[str, Variable], variables: Mapping[str, Variable]
) -> tuple[Expression, Expression, str]:
    """The two sides in one unit, and that unit."""
    units = bare_units()
    kinds = variable_uses(variables)
    first, second = (ExpressionParser(side, kinds, units).parse() for side in (left, right))
    if not dimensions_agree(first, second):
        raise InputError(f'"{text}" compares {described(first)} with {described(second)}.')
    definite = min((first, second), key=lambda term: (term.is_plain_number, term.has_bare_variable))
    as_typed = [name for name, variable in named.items() if variable.kind is None and variable.units is not units]
    if as_typed and (first.powers.any() or second.powers.any()):
        raise InputError(f'"{text}": only the script knows what unit "{as_typed[0]}" is in. Give its values a unit.')
    kind = kind_with(definite.powers)
    if kind is None or definite.has_bare_variable:
        return _as_parsed(left, first), _as_parsed(right, second), ""
    return expression(left, kind, kinds), expression(right, kind, kinds), UnitSystem.MM.unit_of(kind).name


def _as_parsed(text: str, term: Operand) -> Expression:
    """In the units that the arithmetic works in, which are the same for both sides."""
    return Expression(text, term.value)


def waivers(relations: Sequence[Inequality], values: Mapping[str, Any]) -> list[str]:
    """A sentence for each relation that names a section which is left out, and other variables besides."""
    sentences = []
    for relation in relations:
        absent = [name for name in relation.variables if values[name] is None]
        if 0 < len(absent) < len(relation.variables):
            sentences.append(
                f'the relation "{relation.text}" is not checked, since it names "{absent[0]}", which is none.'
            )
    return list(dict.fromkeys(sentences))


def breaches(relations: Sequence[Inequality], values: Mapping[str, Any]) -> list[str]:
    return [breach for relation in relations if (breach := relation.breach(values))]
