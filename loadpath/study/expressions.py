"""Arithmetic in a study file. It is parsed into small functions, and never executed as code.

Dimensions are checked when the file is read: a mass is refused where a force is wanted.
"""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from loadpath.core.errors import BuildError, InputError, KeyPath
from loadpath.core.units import (
    FEET_AND_INCHES,
    GRAVITY,
    INCH_HINT,
    TONNE_PER_KG,
    UNITS,
    is_quantity,
    kind_of,
    plausible,
    quantity,
)
from loadpath.core.vectors import Array
from loadpath.study.names import lookup

ResolvedValues = Mapping[str, Any]  # by variable: a number, a `Profile`, a `Material` or a name
Kinds = Mapping[str, str | None]  # each variable's kind of quantity, "section" or "name"; None for bare numbers

MAX_CHARACTERS = 400
MAX_DEPTH = 30
NO_ARITHMETIC = "[parameters] and [variables] take no arithmetic: give a number there, and do the sum where it is used."

_BASE_UNITS = ("mm", "N", "kg", "deg", "s")
_FORCE = _BASE_UNITS.index("N")
_MASS = _BASE_UNITS.index("kg")
# Each kind of quantity, as powers of the base units.
_POWERS = {
    "number": (0, 0, 0, 0, 0),
    "length": (1, 0, 0, 0, 0),
    "area": (2, 0, 0, 0, 0),
    "force": (0, 1, 0, 0, 0),
    "moment": (1, 1, 0, 0, 0),
    "stress": (-2, 1, 0, 0, 0),
    "force per length": (-1, 1, 0, 0, 0),
    "mass": (0, 0, 1, 0, 0),
    "angle": (0, 0, 0, 1, 0),
    "time": (0, 0, 0, 0, 1),
    "speed": (1, 0, 0, 0, -1),
    "acceleration": (1, 0, 0, 0, -2),
}
_WORD = r"[^\W\d][\w\u0300-\u036f\u0900-\u0dff\u0e00-\u0e7f]*"
_DECIMAL = r"(?:\d+(?:[.,]\d+)*\.?|\.\d+)(?:[eE][+-]?\d+)?"
_FRACTION = r"(?:\d+[ -])?\d+/\d+(?=\s*(?:in|inch|\")(?!\w))"
_TOKEN = re.compile(rf"\s*(?:(?P<number>{_FRACTION}|{_DECIMAL})|(?P<word>{_WORD})|(?P<sign>\*\*|[-+*/^(),.]))")
_UNIT_TERM = re.compile(rf"\s*(?P<joint>[*/·]?)\s*(?P<word>{_WORD}|[\"°%])(?:\^-?\d)?")
_FEET_AND_INCHES = re.compile(rf"\s*{FEET_AND_INCHES}", re.IGNORECASE)
_INCH_MARKS = re.compile("['\"\N{PRIME}\N{RIGHT SINGLE QUOTATION MARK}″“”]|ft\\b.*in\\b")
_FEET_LESS_INCHES = re.compile(r"""\d ?(?:ft-|['’′] - ?|['’′]- )[\d ./-]+(?:in\b|["”″])""")
_FUNCTIONS = ("sqrt", "abs", "min", "max", "sin", "cos", "tan", "weight")
_SECTION_SIZES = ("width", "depth", "wall")
# A variable times one of these is being converted by hand, so its own unit is not that of the product.
_CONVERSIONS = (9.80665, 25.4, 304.8, 1000.0, 9806.65, 4.448, 0.4536)


class VariableUses(dict[str, str | None]):
    """`Kinds` that learn, as expressions are read, what each variable of bare numbers is used as.

    The `quoted` variables are digits in quotes: names, such as "304", unless arithmetic uses them.
    """

    def __init__(self, kinds: Kinds, quoted: Collection[str] = ()) -> None:
        super().__init__(kinds)
        self.quoted = quoted
        self.used_as: dict[str, set[str]] = {}

    def kind_in_use(self, name: str) -> str | None:
        """The kind that a variable is used as, if any. One that is used as two kinds takes no unit."""
        kinds = self.used_as.get(name, set())
        with_units = kinds - {"number"}
        if not kinds:
            return None
        return with_units.pop() if len(with_units) == 1 else "number"


class _Term(NamedTuple):
    """A part of an expression, with what is known of its dimension."""

    value: Callable[[ResolvedValues], float]
    powers: Array  # of the _BASE_UNITS
    has_bare_variable: bool = False  # one that was given without a unit, and so may be mm, N or neither
    is_plain_number: bool = False  # it has no unit and no variable, and so fits any dimension
    pi_power: float = 0.0  # a positive one gives away an angle in radians
    proportional_to: tuple[str, ...] = ()  # the bare variables whose kind follows from the kind of the term
    divisor: str = ""  # a quantity with a unit that the term was divided by, as it was typed
    literal: str = ""  # the term as it was typed, if it is one quantity with a unit


@dataclass(frozen=True)
class Expression:
    """Called with the values of the variables, it gives a number in its kind's plain unit.

    `key_path` is that of any error in doing so, from the table that holds the expression.
    """

    text: str
    _value: Callable[[ResolvedValues], float]
    _kind: str = "number"
    key_path: KeyPath = ()

    def __call__(self, values: ResolvedValues) -> float:
        try:
            result = self._value(values)
        except (ArithmeticError, ValueError, TypeError):
            result = math.nan
        if not math.isfinite(result):
            raise BuildError(f'"{self.text}" has no finite value with these parameters.', key_path=self.key_path)
        try:
            return plausible(result, self._kind, self.text)
        except InputError as error:
            raise BuildError(str(error), key_path=self.key_path) from None


def expression(given: object, kind: str, kinds: Kinds) -> Expression:
    """A number, a quantity such as "24 in", or arithmetic such as "span / 2 - 20 mm", in the kind's plain unit."""
    if not isinstance(given, str) or (_is_one_quantity(given) and not _mentions_variable(given, kinds)):
        number = quantity(given, kind)  # type: ignore[arg-type]
        return Expression(str(given), lambda _: number)
    if len(given) > MAX_CHARACTERS:
        raise InputError(f"an expression may have at most {MAX_CHARACTERS} characters.")
    parser = _Parser(given, kinds)
    term = parser.parse()
    if kind == "angle":
        _refuse_radians(term, given)
    # A rotational stiffness is a moment per radian, and a radian has no dimension.
    wanted = np.array(_POWERS.get(kind, _POWERS["moment"]), dtype=float)
    if not _agree(term, _Term(term.value, wanted)):
        advice = " For a mass's weight write weight(...)." if term.powers[_MASS] and wanted[_FORCE] else ""
        example = UNITS[kind] or "2"
        raise InputError(f'"{given}" is {_described(term)}, but a {kind} is wanted (such as {example}).{advice}')
    parser.infer_kinds(term, wanted, kind)
    return Expression(given, term.value, kind)


def _refuse_radians(angle: _Term, text: str) -> None:
    if angle.pi_power > 0:
        raise InputError(f'"{text}" has an angle in radians, but angles are in degrees: write 90 for pi / 2.')


def _is_one_quantity(text: str) -> bool:
    """True also for a mistyped quantity, for which `quantity` has the better message."""
    return is_quantity(text) or bool(re.fullmatch(r"\s*[+-]?[\d.,]+\s*[^\W\d]*\s*|\s*[+-]?(nan|inf)\s*", text, re.I))


def _mentions_variable(text: str, kinds: Kinds) -> bool:
    """In "2 N/h", h is the variable if there is one. The first word after a number is always a unit."""
    return any(word in kinds for word in re.findall(_WORD, text)[1:])


def _agree(first: _Term, second: _Term) -> bool:
    """Whether two terms may have the same dimension."""
    for term in (first, second):
        if term.is_plain_number or (term.has_bare_variable and not term.powers.any()):
            return True
    # A bare variable may supply any power of mm or N, which come before kg.
    compared = slice(_MASS, None) if first.has_bare_variable or second.has_bare_variable else slice(None)
    return bool((first.powers[compared] == second.powers[compared]).all())


def _kind_with(powers: Array) -> str | None:
    return next((kind for kind in _POWERS if _POWERS[kind] == tuple(powers)), None)


def _described(term: _Term) -> str:
    if kind := _kind_with(term.powers):
        return f"a {kind}"
    units = [f"{unit}^{power:g}" for unit, power in zip(_BASE_UNITS, term.powers, strict=True) if power]
    return f"in {' '.join(units)}"


class _Parser:
    """A recursive-descent parser: a sum of products of signed powers of atoms."""

    def __init__(self, text: str, kinds: Kinds) -> None:
        self._shown = text
        self._text = text.replace("×", "*").replace("\N{MINUS SIGN}", "-").replace("²", "^2").rstrip()
        self._kinds = kinds
        self._position = 0
        self._depth = 0
        self._in_list = False

    def parse(self) -> _Term:
        if _FEET_LESS_INCHES.search(self._text):
            raise InputError(
                f'"{self._shown}" is ambiguous: write 8 ft 2 in for a sum, or 8 ft - 2 in for a difference.'
            )
        term = self._sum()
        if self._position < len(self._text):
            raise self._unexpected()
        return term

    def infer_kinds(self, term: _Term, wanted: Array, kind: str | None = None) -> None:
        """Record what the term's bare variables must be, for it to have the `wanted` powers."""
        if term.divisor and wanted.any() and (term.powers == -wanted).all():
            raise InputError(
                f'"{self._shown}" divides by {term.divisor}, unit and all. Leave the unit out, or use brackets.'
            )
        if kind is None or term.powers.any():
            kind = _kind_with(wanted - term.powers)
        if kind is not None:
            for name in term.proportional_to:
                self._record(name, kind)

    def _record(self, name: str, kind: str) -> None:
        if isinstance(self._kinds, VariableUses):
            self._kinds.used_as.setdefault(name, set()).add(kind)

    def _unexpected(self) -> InputError:
        rest = self._text[self._position :].strip()
        fault = f'"{rest[:20]}" is not expected there' if rest else "it ends too soon"
        hint = INCH_HINT if _INCH_MARKS.search(self._text) else ""
        return InputError(
            f'"{self._shown}" cannot be read: {fault}. Use numbers, units, variables, + - * / ^ and brackets.{hint}'
        )

    def _take(self, group: str, *allowed: str) -> str | None:
        """Move past the next token and give it, if it is of this group and, where any are named, one of `allowed`."""
        token = _TOKEN.match(self._text, self._position)
        if token is None or token[group] is None or (allowed and token[group] not in allowed):
            return None
        self._position = token.end()
        return token[group]

    def _sum(self) -> _Term:
        term = self._product()
        while sign := self._take("sign", "+", "-"):
            term = self._combined(operator.add if sign == "+" else operator.sub, term, self._product())
        return term

    def _combined(self, combine: Callable[[float, float], float], a: _Term, b: _Term) -> _Term:
        """Combine two terms that must have one dimension, as in a sum, min() or max()."""
        if not _agree(a, b):
            raise InputError(f'"{self._shown}" mixes {_described(a)} with {_described(b)}.')
        # The term whose dimension is better known gives the result its own.
        definite, other = sorted((a, b), key=lambda term: (term.is_plain_number, term.has_bare_variable))
        proportional_to = definite.proportional_to
        if not definite.has_bare_variable and not definite.is_plain_number:
            self.infer_kinds(other, definite.powers)
        elif (other.powers == definite.powers).all():
            proportional_to += other.proportional_to
        inherits_divisor = definite.has_bare_variable and other.divisor != ""
        return definite._replace(
            value=lambda values: combine(a.value(values), b.value(values)),
            pi_power=max(a.pi_power, b.pi_power),
            proportional_to=proportional_to,
            divisor=other.divisor if inherits_divisor and not definite.divisor else definite.divisor,
            powers=other.powers if inherits_divisor else definite.powers,
            literal="",
        )

    def _product(self) -> _Term:
        term = self._signed()
        while sign := self._take("sign", "*", "/"):
            factor = self._signed()
            constants = [operand for operand in (term, factor) if operand.is_plain_number]
            term = _multiplied(term, factor, divide=sign == "/")
            if term.proportional_to and any(map(_is_conversion, constants)):
                for name in term.proportional_to:
                    self._record(name, "number")
                term = term._replace(proportional_to=())
        return term

    def _signed(self) -> _Term:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise InputError(f'"{self._shown[:30]}..." is nested more than {MAX_DEPTH} deep.')
        if sign := self._take("sign", "+", "-"):
            inner = self._signed()
            term = inner if sign == "+" else inner._replace(value=lambda values: -inner.value(values))
        else:
            term = self._atom()
            if self._take("sign", "^", "**"):
                exponent = self._signed()
                if not exponent.is_plain_number:
                    raise InputError(f'"{self._shown}": a power must be a plain number.')
                term = _raised(term, Expression(self._shown, exponent.value)({}))
        self._depth -= 1
        return term

    def _atom(self) -> _Term:
        if self._take("sign", "("):
            return self._in_brackets(self._sum())._replace(literal="")
        if both := _FEET_AND_INCHES.match(self._text, self._position):
            self._position = both.end()
            length = quantity(both[0], "length")
            return _Term(lambda _: length, self._powers("length"))
        before = self._text[: self._position]
        if digits := self._take("number"):
            self._refuse_split_fraction(before, digits)
            return self._quantity(digits)
        word = self._take("word")
        if word is None:
            raise self._unexpected()
        if self._take("sign", "("):
            return self._call(word)
        if word == "pi" and word not in self._kinds:
            return _Term(lambda _: math.pi, self._powers("number"), is_plain_number=True, pi_power=1.0)
        return self._variable(lookup(word, self._kinds, "variable"))

    def _refuse_split_fraction(self, before: str, digits: str) -> None:
        """In reach/2-1/2 in, the first 2 could belong to the division or to the fraction."""
        mixed = re.fullmatch(r"(\d+)-(\d+/\d+)", digits)
        is_tight = re.search(r"[\w)] ?[-+*]$", before) and not self._text[len(before)].isspace()
        if "/" in digits and (before.rstrip().endswith(("/", "^", "**")) or (mixed and is_tight)):
            apart = f"{mixed[1]} - {mixed[2]} in" if mixed else f"{digits.replace('/', ' / ')} in"
            raise InputError(
                f'"{self._shown}" is ambiguous. Write {before.strip()} {apart}, or put ({digits} in) in brackets.'
            )

    def _in_brackets(self, term: _Term) -> _Term:
        if not self._take("sign", ")"):
            raise self._unexpected()
        return term

    def _quantity(self, digits: str) -> _Term:
        if "," in digits and self._in_list:
            raise InputError(
                f'"{self._shown}": "{digits}" could be one number or two. Use a point, or a comma and a space.'
            )
        start = self._position
        while unit_term := _UNIT_TERM.match(self._text, self._position):
            # The first word of a unit follows the number directly. Each later one is joined on by * or /.
            if self._position == start:
                is_unit = not unit_term["joint"]
            else:
                is_unit = bool(unit_term["joint"]) and self._continues_unit(unit_term)
            if not is_unit:
                break
            self._position = unit_term.end()
        unit = self._text[start : self._position].strip()
        if unit in self._kinds and not is_quantity(f"1 {unit}"):
            raise InputError(f'"{self._shown}": write {digits} * {unit} to multiply.')
        kind = kind_of(f"{digits} {unit}")
        number = quantity(f"{digits} {unit}", kind or "number")
        literal = f"{digits} {unit}" if kind else ""
        return _Term(lambda _: number, self._powers(kind or "number"), is_plain_number=kind is None, literal=literal)

    def _continues_unit(self, unit_term: re.Match[str]) -> bool:
        """Whether the word after a * or / is a unit, and not a variable, pi or a function."""
        word = unit_term["word"]
        is_call = self._text[unit_term.end() :].lstrip().startswith("(")
        if is_call or word == "pi" or word in self._kinds:
            return False
        # A variable may be typed in another letter case, but m and N stay units beside variables called M and n.
        return word in ("m", "N") or word.casefold() not in {name.casefold() for name in self._kinds}

    def _powers(self, kind: str) -> Array:
        if kind not in _POWERS:
            raise InputError(f'"{self._shown}": a {kind} cannot be used in arithmetic.')
        return np.array(_POWERS[kind], dtype=float)

    def _variable(self, name: str) -> _Term:
        kind = self._kinds[name]
        if kind == "section":
            size = self._take("sign", ".") and self._take("word", *_SECTION_SIZES)
            if not size:
                raise InputError(
                    f'"{name}" is a section. In arithmetic write {name}.width, {name}.depth or {name}.wall.'
                )
            return _Term(lambda values: float(getattr(values[name], size)), self._powers("length"))
        if kind == "name" and isinstance(self._kinds, VariableUses) and name in self._kinds.quoted:
            self._kinds.used_as.setdefault(name, set())
            kind = None
        if kind == "name":
            raise InputError(f'"{name}" is a name, not a number. {NO_ARITHMETIC}')
        term = _Term(lambda values: float(values[name]), self._powers(kind or "number"))
        return term._replace(has_bare_variable=True, proportional_to=(name,)) if kind is None else term

    def _call(self, word: str) -> _Term:
        name = lookup(word, _FUNCTIONS, "function")
        was_in_list = self._in_list
        self._in_list = self._in_list or name in ("min", "max")
        term = self._sum()
        while name in ("min", "max") and self._take("sign", ","):
            term = self._combined(min if name == "min" else max, term, self._sum())
        self._in_list = was_in_list
        inner = self._in_brackets(term)
        if name in ("min", "max"):
            return inner
        if name == "sqrt":
            return _raised(inner, 0.5)
        if name == "abs":
            return inner._replace(value=lambda values: abs(inner.value(values)))
        takes = "mass" if name == "weight" else "angle"
        if not _agree(inner, _Term(inner.value, self._powers(takes))):
            raise InputError(f'"{self._shown}": {name}() takes a {takes}, not {_described(inner)}.')
        self.infer_kinds(inner, self._powers(takes))
        if name == "weight":
            return _Term(lambda values: inner.value(values) * TONNE_PER_KG * GRAVITY, self._powers("force"))
        _refuse_radians(inner, self._shown)
        function = getattr(math, name)
        return _Term(
            lambda values: function(math.radians(inner.value(values))),
            self._powers("number"),
            has_bare_variable=not inner.is_plain_number,
            is_plain_number=inner.is_plain_number,
        )


def _multiplied(a: _Term, b: _Term, divide: bool) -> _Term:
    combine = operator.truediv if divide else operator.mul
    powers = a.powers - b.powers if divide else a.powers + b.powers
    pi_power = a.pi_power - b.pi_power if divide else a.pi_power + b.pi_power
    if not b.has_bare_variable:
        proportional_to = a.proportional_to
    elif not a.has_bare_variable and not divide:
        proportional_to = b.proportional_to
    else:
        proportional_to = ()  # it divides by a bare variable, or has two of them, either of which could hold the unit
    if divide and a.has_bare_variable and not a.powers.any():
        divisor = b.literal
    else:
        divisor = a.divisor if b.is_plain_number else ""
    return _Term(
        lambda values: combine(a.value(values), b.value(values)),
        powers,
        has_bare_variable=a.has_bare_variable or b.has_bare_variable,
        is_plain_number=a.is_plain_number and b.is_plain_number,
        pi_power=pi_power,
        proportional_to=proportional_to,
        divisor=divisor,
    )


def _is_conversion(constant: _Term) -> bool:
    factor = abs(Expression("a factor", constant.value)({}))
    either_way = [*_CONVERSIONS, *(1 / conversion for conversion in _CONVERSIONS)]
    return any(math.isclose(factor, conversion, rel_tol=2e-3) for conversion in either_way)


def _raised(term: _Term, power: float) -> _Term:
    return term._replace(
        value=lambda values: math.pow(term.value(values), power),
        powers=term.powers * power,
        pi_power=term.pi_power * power,
        proportional_to=(),
        divisor="",
    )
