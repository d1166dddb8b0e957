"""Arithmetic in a study file. It is parsed into small functions, and never executed as code.

Dimensions are checked when the file is read: a mass is refused where a force is wanted.
"""

from __future__ import annotations

import re

import numpy as np

from loadpath.core.errors import InputError
from loadpath.core.unit_systems import UnitSystem, rounded
from loadpath.core.units import is_quantity
from loadpath.study.data.bare_units import bare_units
from loadpath.study.expression_parser import WORD, ExpressionParser, Kinds
from loadpath.study.expression_terms import (
    FORCE,
    MASS,
    POWERS,
    Expression,
    Operand,
    described,
    dimensions_agree,
    refuse_radians,
)
from loadpath.study.inch_arithmetic import coherent_size

MAX_CHARACTERS = 400


def expression(given: object, kind: str, kinds: Kinds) -> Expression:
    """A number, a quantity such as "24 in", or arithmetic such as "span / 2 - 20 mm", in the kind's plain unit."""
    units = bare_units()
    if not isinstance(given, str) or (_is_one_quantity(given) and not _mentions_variable(given, kinds)):
        number = units.quantity(given, kind)  # type: ignore[arg-type]
        return Expression(str(given), lambda _: number)
    if len(given) > MAX_CHARACTERS:
        raise InputError(f"an expression may have at most {MAX_CHARACTERS} characters.")
    parser = ExpressionParser(given, kinds, units)
    term = parser.parse()
    if kind == "angle":
        refuse_radians(term, given)
    # A rotational stiffness is a moment per radian, and a radian has no dimension.
    wanted = np.array(POWERS.get(kind, POWERS["moment"]), dtype=float)
    if not dimensions_agree(term, Operand(term.value, wanted)):
        advice = " For a mass's weight write weight(...)." if term.powers[MASS] and wanted[FORCE] else ""
        example = units.unit_of(kind).name or "2"
        raise InputError(f'"{given}" is {described(term)}, but a {kind} is wanted (such as {example}).{advice}')
    settled = parser.infer_kinds(term, wanted, kind)
    if units is UnitSystem.MM:
        return Expression(given, settled.value, kind)
    if kind not in POWERS or not term.powers.any():
        units.bare_unit(kind)  # refuses a kind that needs its unit
    size = coherent_size(wanted) if kind in POWERS else units.bare_unit(kind).size
    return Expression(given, lambda values: rounded(settled.value(values) * size), kind)


def _is_one_quantity(text: str) -> bool:
    """True also for a mistyped quantity, for which `quantity` has the better message."""
    return is_quantity(text) or bool(re.fullmatch(r"\s*[+-]?[\d.,]+\s*[^\W\d]*\s*|\s*[+-]?(nan|inf)\s*", text, re.I))


def _mentions_variable(text: str, kinds: Kinds) -> bool:
    """In "2 N/h", h is the variable if there is one. The first word after a number is always a unit."""
    return any(word in kinds for word in re.findall(WORD, text)[1:])
