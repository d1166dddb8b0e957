"""What arithmetic needs in a study that is in inches.

It is done in in, lbf and lb, on bare numbers just as they were typed. So the result does not depend on whether the 2
in "span / 2 - 3", or a bare variable, is a length or a count. Only a stress needs to be recognised: a bare one is in
ksi, but lbf over in^2 is psi. Where that is in doubt, the study is refused.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from loadpath.core.errors import InputError, at_key
from loadpath.core.unit_systems import INCH, POUND, POUND_FORCE
from loadpath.core.vectors import Array
from loadpath.study.expression_terms import BASE_UNITS, POWERS, Monomial, Operand, kind_with

PSI_PER_KSI = 1000.0
_BASE_SIZES = {"mm": INCH, "N": POUND_FORCE, "kg": POUND}


class BareProduct(NamedTuple):
    """Bare variables that are multiplied in the expression `text`, and the dimension that their product must have."""

    text: str
    exponents: dict[str, float]
    powers: Array


def coherent_size(powers: Array | Sequence[float]) -> float:
    """The unit that in, lbf and lb give for these powers, in mm, N and kg."""
    return math.prod(_BASE_SIZES.get(unit, 1.0) ** float(power) for unit, power in zip(BASE_UNITS, powers, strict=True))


def in_unit(number: float, size: float) -> float:
    """Fifteen digits drop the division's round-off, so that "10 ft - 120" is zero."""
    return number if size == 1 else float(f"{number / size:.15g}")


def bare_products(term: Operand, wanted: Array, text: str) -> list[BareProduct]:
    """Those of a term that must have the `wanted` powers."""
    return [
        BareProduct(text, dict(monomial.exponents), wanted - np.array(monomial.powers))
        for monomial in sorted(term.monomials)
        if monomial.exponents
    ]


def with_ksi(term: Operand, wanted: Array, text: str) -> Operand:
    """The term, which must have the `wanted` powers. If its bare numbers make up a stress, they are taken as ksi."""
    if term.is_plain_number:
        in_ksi = [kind_with(wanted) == "stress"]
    else:
        in_ksi = [_is_in_ksi(monomial, wanted, text) for monomial in term.monomials]
    if not any(in_ksi):
        return term
    if not all(in_ksi):
        raise stress_in_doubt(text)
    return term._replace(value=lambda values: PSI_PER_KSI * term.value(values))


def stress_in_doubt(text: str) -> InputError:
    return InputError(
        f'"{text}" is ambiguous: with units = "in", a bare stress is in ksi, but lbf over square inches is psi. '
        "Give each number and parameter in it its unit."
    )


def refuse_hidden_stresses(products: Iterable[BareProduct], kinds_of: Callable[[str], set[str]]) -> None:
    """Refuse a bare variable that is a stress in one place, and is not taken as ksi in another.

    In "pressure * width * depth" that shows only once the whole study has been read, and the other two are known.
    """
    for product in products:
        kinds = {name: kinds_of(name) - {"number"} for name in product.exponents}
        if kind_with(product.powers) == "stress":
            doubtful = [name for name, used_as in kinds.items() if used_as - {"stress"}]
        else:
            doubtful = [name for name, used_as in kinds.items() if "stress" in used_as]
            doubtful += _left_as_stress(product, kinds_of)
        if doubtful:
            with at_key(doubtful[0]):
                raise stress_in_doubt(product.text)


def _is_in_ksi(monomial: Monomial, wanted: Array, text: str) -> bool:
    if not monomial.exponents and any(monomial.powers):
        return False
    supplied = kind_with(wanted - np.array(monomial.powers))
    exponents = [exponent for _, exponent in monomial.exponents]
    if supplied == "stress":
        if any(exponent != 1 for exponent in exponents):
            raise stress_in_doubt(text)
        return True
    if kind_with(wanted) == "stress" and supplied != "number" and exponents != [1]:
        raise stress_in_doubt(text)
    return False


def _left_as_stress(product: BareProduct, kinds_of: Callable[[str], set[str]]) -> list[str]:
    """The variables in doubt, if those of known kind leave a stress for the others, or for a number, to supply."""
    left = product.powers
    unknown = []
    for name, exponent in product.exponents.items():
        kinds = kinds_of(name) & POWERS.keys()
        if len(kinds) == 1:
            left = left - exponent * np.array(POWERS[kinds.pop()])
        else:
            unknown.append(name)
    return (unknown or list(product.exponents)) if "stress" in (kind_with(left), kind_with(-left)) else []
