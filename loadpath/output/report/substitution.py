"""A check's formula with its numbers put in.

Formulas are free text, so a side is written out only if it reads as arithmetic and gives the check's own figure.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

from loadpath.output.report.numbers import number

AGREES = 2e-4  # a formula may round a constant, as in 0.707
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
_REMARK = re.compile(r"^\w+: |;.*| \([A-Z][A-Za-z]{3,}[ \d]*\)$| of (an?|the) \w+")


class _Term(NamedTuple):
    value: float
    text: str
    is_product: bool = False


def substituted(side: str, inputs: Mapping[str, float], expected: float) -> str | None:
    """`side` in figures, or None if it is a lone number or does not come to `expected`."""
    for _ in range(3):
        side = _REMARK.sub("", side).strip()
    try:
        reader = _Reader(re.sub(r"\|([^|]+)\|", r" abs(\1)", side), inputs)
        term = reader.sum()
        whole = reader.tokens[0] in ("", ",")  # a remark may follow a comma
        return term.text if whole and " " in term.text and math.isclose(term.value, expected, rel_tol=AGREES) else None
    except (ValueError, ArithmeticError, TypeError, IndexError, RecursionError):
        return None


def definitions(formula: str, inputs: Mapping[str, float]) -> list[tuple[str, str]]:
    """Each input that the formula defines after a semicolon, as in "; A = b t", and the text that defines it.

    Those that another definition uses come first.
    """
    clauses = [clause.strip().partition(" = ") for clause in formula.split(";")[1:]]
    defined = [(name, text) for name, _, text in clauses if name in inputs]
    used = {word for _, text in defined for word in re.findall(r"\w+", text)}
    return sorted(defined, key=lambda definition: definition[0] not in used)


class _Reader:
    """As in handwriting, factors side by side bind before a division: a / 2 b is a / (2 b)."""

    def __init__(self, text: str, inputs: Mapping[str, float]) -> None:
        self.inputs = inputs
        names = "|".join(map(re.escape, sorted(filter(None, [*inputs, "pi"]), key=len, reverse=True)))
        self.tokens = [*re.findall(rf"(?:{names})(?!\w)|\d+\.?\d*|\w+|\S", text), ""]

    def sum(self) -> _Term:
        term = self._quotient()
        while self.tokens[0] in ("+", "-"):
            sign = self.tokens.pop(0)
            other = self._quotient()
            term = _Term(
                term.value + (other.value if sign == "+" else -other.value), f"{term.text} {sign} {other.text}"
            )
        return term

    def _quotient(self) -> _Term:
        term = self._product()
        while self.tokens[0] == "/" or self._is_times():
            divides = self.tokens.pop(0) == "/"
            other = self._product()
            if divides:
                term = _Term(term.value / other.value, f"{term.text} / {_bracketed(other.text, other.is_product)}")
            else:
                term = _Term(term.value * other.value, f"{term.text} × {other.text}")
        return term

    def _product(self) -> _Term:
        term = self._power()
        while self.tokens[0] not in ("", "+", "-", "/", ")", ",") and not self._is_times():
            other = self._power()
            term = _Term(term.value * other.value, f"{term.text} × {other.text}", True)
        return term

    def _power(self) -> _Term:
        base = self._atom()
        if self.tokens[0] != "^":
            return base
        self.tokens.pop(0)
        exponent = self._atom()
        return _Term(math.pow(base.value, exponent.value), f"{base.text}^{exponent.text}")

    def _atom(self) -> _Term:
        token = self.tokens.pop(0)
        if token in self.inputs:
            text = number(self.inputs[token], 5)
            return _Term(float(self.inputs[token]), _bracketed(text, "-" in text or "e" in text))
        if token == "pi":
            return _Term(math.pi, "π")
        if token == "(":
            (inner,) = self._arguments()
            return _Term(inner.value, f"({inner.text})")
        if token in _FUNCTIONS and self.tokens.pop(0) == "(":
            given = self._arguments()
            value = _FUNCTIONS[token](*(each.value for each in given))
            text = ", ".join(each.text for each in given) + "°" * (token in ("sin", "cos", "tan"))
            return _Term(value, f"|{text}|" if token == "abs" else f"{token}({text})")
        return _Term(float(token), token)

    def _arguments(self) -> list[_Term]:
        given = [self.sum()]
        while (token := self.tokens.pop(0)) == ",":
            given.append(self.sum())
        if token != ")":
            raise ValueError("a bracket is not closed")
        return given

    def _is_times(self) -> bool:
        return self.tokens[0] in ("x", "*", "×") and self.tokens[0] not in self.inputs


def _bracketed(text: str, needed: bool) -> str:
    return f"({text})" if needed else text
