"""A check's formula with its numbers put in.

Formulas are free text, so a side is written out only if it reads as arithmetic and gives the check's own figure.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

from loadpath.output.report.numbers import number

TOLERANCE = 2e-4  # a formula may round a constant, as in 0.707
_FUNCTIONS: dict[str, Callable[..., float]] = {
    "sqrt": math.sqrt,
    "exp": math.exp,
    "min": min,
    "max": max,
    "abs": abs,
    "sin": lambda degrees: math.sin(math.radians(degrees)),
    "cos": lambda degrees: math.cos(math.radians(degrees)),
    "tan": lambda degrees: math.tan(math.radians(degrees)),
}
_ON_DEGREES = ("sin", "cos", "tan")
_ABSOLUTE_VALUE = re.compile(r"\|([^|]+)\|")
# A label in front, all after a semicolon, a source such as "(Lewis)" at the end, or words such as "of the bolt".
_REMARK = re.compile(r"^\w+: |;.*| \([A-Z][A-Za-z]{3,}[ \d]*\)$| of (an?|the) \w+")


class _Substitution(NamedTuple):
    """A piece of a formula: what it comes to, and how it reads in figures."""

    value: float
    text: str
    is_product: bool = False


def substituted(side: str, inputs: Mapping[str, float], expected: float) -> str | None:
    """`side` in figures, or None if it is a lone number or does not come to `expected`."""
    for _ in range(3):
        side = _REMARK.sub("", side).strip()
    side = _ABSOLUTE_VALUE.sub(r" abs(\1)", side)
    try:
        parser = _FormulaParser(side, inputs)
        expression = parser.sum()
        is_whole = parser.tokens[0] in ("", ",")  # a remark may follow a comma
        agrees = math.isclose(expression.value, expected, rel_tol=TOLERANCE)
    except (ValueError, ArithmeticError, TypeError, IndexError, RecursionError):
        return None
    is_lone_number = " " not in expression.text
    return expression.text if is_whole and agrees and not is_lone_number else None


def definitions(formula: str, inputs: Mapping[str, float]) -> list[tuple[str, str]]:
    """Each input that the formula defines after a semicolon, as in "; A = b t", and the text that defines it.

    Those that another definition uses come first.
    """
    clauses = [clause.strip().partition(" = ") for clause in formula.split(";")[1:]]
    defined = [(name, text) for name, _, text in clauses if name in inputs]
    used = {word for _, text in defined for word in re.findall(r"\w+", text)}
    return sorted(defined, key=lambda definition: definition[0] not in used)


class _FormulaParser:
    """A recursive-descent parser. As in handwriting, factors side by side bind first: a / 2 b is a / (2 b)."""

    def __init__(self, text: str, inputs: Mapping[str, float]) -> None:
        self.inputs = inputs
        longest_first = sorted(filter(None, [*inputs, "pi"]), key=len, reverse=True)
        names = "|".join(map(re.escape, longest_first))
        self.tokens = [*re.findall(rf"(?:{names})(?!\w)|\d+\.?\d*|\w+|\S", text), ""]

    def sum(self) -> _Substitution:
        expression = self._quotient()
        while self.tokens[0] in ("+", "-"):
            sign = self.tokens.pop(0)
            other = self._quotient()
            addend = other.value if sign == "+" else -other.value
            expression = _Substitution(expression.value + addend, f"{expression.text} {sign} {other.text}")
        return expression

    def _quotient(self) -> _Substitution:
        expression = self._product()
        while self.tokens[0] == "/" or self._is_times():
            divides = self.tokens.pop(0) == "/"
            other = self._product()
            if divides:
                divisor = _bracketed(other.text, other.is_product)
                expression = _Substitution(expression.value / other.value, f"{expression.text} / {divisor}")
            else:
                expression = _Substitution(expression.value * other.value, f"{expression.text} × {other.text}")
        return expression

    def _product(self) -> _Substitution:
        expression = self._power()
        while self.tokens[0] not in ("", "+", "-", "/", ")", ",") and not self._is_times():
            other = self._power()
            expression = _Substitution(
                expression.value * other.value, f"{expression.text} × {other.text}", is_product=True
            )
        return expression

    def _power(self) -> _Substitution:
        base = self._atom()
        if self.tokens[0] != "^":
            return base
        self.tokens.pop(0)
        exponent = self._atom()
        return _Substitution(math.pow(base.value, exponent.value), f"{base.text}^{exponent.text}")

    def _atom(self) -> _Substitution:
        token = self.tokens.pop(0)
        if token in self.inputs:
            text = number(self.inputs[token], 5)
            return _Substitution(float(self.inputs[token]), _bracketed(text, "-" in text or "e" in text))
        if token == "pi":
            return _Substitution(math.pi, "π")
        if token == "(":
            (inner,) = self._arguments()
            return _Substitution(inner.value, f"({inner.text})")
        if token in _FUNCTIONS and self.tokens.pop(0) == "(":
            arguments = self._arguments()
            value = _FUNCTIONS[token](*(argument.value for argument in arguments))
            text = ", ".join(argument.text for argument in arguments)
            if token in _ON_DEGREES:
                text += "°"
            return _Substitution(value, f"|{text}|" if token == "abs" else f"{token}({text})")
        return _Substitution(float(token), token)

    def _arguments(self) -> list[_Substitution]:
        arguments = [self.sum()]
        while (token := self.tokens.pop(0)) == ",":
            arguments.append(self.sum())
        if token != ")":
            raise ValueError("a bracket is not closed")
        return arguments

    def _is_times(self) -> bool:
        return self.tokens[0] in ("x", "*", "×") and self.tokens[0] not in self.inputs


def _bracketed(text: str, needed: bool) -> str:
    return f"({text})" if needed else text
