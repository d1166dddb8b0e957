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

Values = Mapping[str, Any]
Kinds = Mapping[str, str | None]  # each variable's kind of quantity, "section" or "name"; None for bare numbers

MAX_CHARACTERS = 400
MAX_DEPTH = 30
NO_ARITHMETIC = "[parameters] and [variables] take no arithmetic: give a number there, and do the sum where it is used."

# Powers of mm, N, kg, degrees and seconds.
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
_FEET_LESS_INCHES = re.compile(r"""\d ?(?:ft-|['’′] - ?|['’′]- )[\d ./-]+(?:in\b|["”″])""")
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
        """A variable that is used as two kinds takes no unit."""
        kinds = self.used_as.get(name, set())
        with_units = kinds - {"number"}
        if not kinds:
            return None
        return with_units.pop() if len(with_units) == 1 else "number"


class _Term(NamedTuple):
    """`loose` terms hold a variable of bare numbers, which may be mm, N or neither. `bare` ones are numbers alone.

    `pi` is the power of pi in it, which gives away an angle in radians. The term is proportional to each of
    its `unknowns`, which are bare variables, or is a sum of such. `divisor` is a typed quantity that it was divided by.
    """

    value: Callable[[Values], float]
    powers: Array
    loose: bool = False
    bare: bool = False
    pi: float = 0.0
    unknowns: tuple[str, ...] = ()
    divisor: str = ""
    literal: str = ""


@dataclass(frozen=True)
class Expression:
    """Called with the values of the variables, it gives a number in its kind's plain unit.

    `key_path` is that of any error in doing so, from the table that holds the expression.
    """

    text: str
    _value: Callable[[Values], float]
    _kind: str = "number"
    key_path: KeyPath = ()

    def __call__(self, values: Values) -> float:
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
    term = parser.whole()
    if kind == "angle":
        _refuse_radians(term, given)
    wanted = np.array(_POWERS.get(kind, _POWERS["moment"]), dtype=float)
    if not _agree(term, _Term(term.value, wanted)):
        cure = " For a mass's weight write weight(...)." if term.powers[2] and wanted[1] else ""
        raise InputError(f'"{given}" is {_described(term)}, but a {kind} is wanted (such as {UNITS[kind] or 2}).{cure}')
    parser.settle(term, wanted, kind)
    return Expression(given, term.value, kind)


def _refuse_radians(angle: _Term, text: str) -> None:
    if angle.pi > 0:
        raise InputError(f'"{text}" has an angle in radians, but angles are in degrees: write 90 for pi / 2.')


def _is_one_quantity(text: str) -> bool:
    """Also if it is a mistyped one, for which the reader of quantities has the better message."""
    return is_quantity(text) or bool(re.fullmatch(r"\s*[+-]?[\d.,]+\s*[^\W\d]*\s*|\s*[+-]?(nan|inf)\s*", text, re.I))


def _mentions_variable(text: str, kinds: Kinds) -> bool:
    """In "2 N/h", h is the variable if there is one. The first word after a number is always a unit."""
    return any(word in kinds for word in re.findall(_WORD, text)[1:])


def _agree(first: _Term, second: _Term) -> bool:
    compared = slice(2, None) if first.loose or second.loose else slice(None)
    open_ended = any(term.bare or (term.loose and not term.powers.any()) for term in (first, second))
    return open_ended or bool((first.powers[compared] == second.powers[compared]).all())


def _described(term: _Term) -> str:
    kind = next((kind for kind, powers in _POWERS.items() if tuple(term.powers) == powers), None)
    units = " ".join(
        f"{unit}^{power:g}" for unit, power in zip(("mm", "N", "kg", "deg", "s"), term.powers, strict=True) if power
    )
    return f"a {kind}" if kind else f"in {units}"


class _Parser:
    def __init__(self, text: str, kinds: Kinds) -> None:
        self._shown = text
        self._text = text.replace("×", "*").replace("\N{MINUS SIGN}", "-").replace("²", "^2").rstrip()
        self._kinds = kinds
        self._place = 0
        self._depth = 0
        self._in_list = False

    def whole(self) -> _Term:
        if _FEET_LESS_INCHES.search(self._text):
            raise InputError(
                f'"{self._shown}" is ambiguous: write 8 ft 2 in for a sum, or 8 ft - 2 in for a difference.'
            )
        term = self._sum()
        if self._place < len(self._text):
            raise self._unexpected()
        return term

    def settle(self, term: _Term, wanted: Array, kind: str | None = None) -> None:
        """Record what the term's bare variables must be, for it to have the `wanted` powers."""
        if term.divisor and wanted.any() and (term.powers == -wanted).all():
            raise InputError(
                f'"{self._shown}" divides by {term.divisor}, unit and all. Leave the unit out, or use brackets.'
            )
        own = tuple(wanted - term.powers)
        if kind is None or term.powers.any():
            kind = next((each for each, powers in _POWERS.items() if powers == own), None)
        for name in term.unknowns if kind else ():
            self._record(name, kind or "number")

    def _record(self, name: str, kind: str) -> None:
        if isinstance(self._kinds, VariableUses):
            self._kinds.used_as.setdefault(name, set()).add(kind)

    def _unexpected(self) -> InputError:
        rest = self._text[self._place :].strip()
        found = f'"{rest[:20]}" is not expected there' if rest else "it ends too soon"
        hint = (
            INCH_HINT if re.search("['\"\N{PRIME}\N{RIGHT SINGLE QUOTATION MARK}″“”]|ft\\b.*in\\b", self._text) else ""
        )
        return InputError(
            f'"{self._shown}" cannot be read: {found}. Use numbers, units, variables, + - * / ^ and brackets.{hint}'
        )

    def _take(self, group: str, *allowed: str) -> str | None:
        token = _TOKEN.match(self._text, self._place)
        if token is None or token[group] is None or (allowed and token[group] not in allowed):
            return None
        self._place = token.end()
        return token[group]

    def _sum(self) -> _Term:
        term = self._product()
        while sign := self._take("sign", "+", "-"):
            term = self._alike(operator.add if sign == "+" else operator.sub, term, self._product())
        return term

    def _alike(self, combine: Callable[[float, float], float], a: _Term, b: _Term) -> _Term:
        if not _agree(a, b):
            raise InputError(f'"{self._shown}" mixes {_described(a)} with {_described(b)}.')
        definite, other = sorted((a, b), key=lambda term: (term.bare, term.loose))
        unknowns = definite.unknowns
        if not definite.loose and not definite.bare:
            self.settle(other, definite.powers)
        elif (other.powers == definite.powers).all():
            unknowns += other.unknowns
        return definite._replace(
            value=lambda values: combine(a.value(values), b.value(values)),
            pi=max(a.pi, b.pi),
            unknowns=unknowns,
            divisor=definite.divisor or (other.divisor if definite.loose else ""),
            powers=other.powers if other.divisor and definite.loose else definite.powers,
            literal="",
        )

    def _product(self) -> _Term:
        term = self._signed()
        while sign := self._take("sign", "*", "/"):
            factor = self._signed()
            constants = [each for each in (term, factor) if each.bare]
            term = _multiplied(term, factor, divide=sign == "/")
            if term.unknowns and any(map(_is_conversion, constants)):
                for name in term.unknowns:
                    self._record(name, "number")
                term = term._replace(unknowns=())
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
                if not exponent.bare:
                    raise InputError(f'"{self._shown}": a power must be a plain number.')
                term = _raised(term, Expression(self._shown, exponent.value)({}))
        self._depth -= 1
        return term

    def _atom(self) -> _Term:
        if self._take("sign", "("):
            return self._closed(self._sum())._replace(literal="")
        if both := _FEET_AND_INCHES.match(self._text, self._place):
            self._place = both.end()
            length = quantity(both[0], "length")
            return _Term(lambda _: length, self._powers("length"))
        before = self._text[: self._place]
        if digits := self._take("number"):
            self._refuse_split_fraction(before, digits)
            return self._quantity(digits)
        word = self._take("word")
        if word is None:
            raise self._unexpected()
        if self._take("sign", "("):
            return self._call(word)
        if word == "pi" and word not in self._kinds:
            return _Term(lambda _: math.pi, np.zeros(5), bare=True, pi=1.0)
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

    def _closed(self, term: _Term) -> _Term:
        if not self._take("sign", ")"):
            raise self._unexpected()
        return term

    def _quantity(self, digits: str) -> _Term:
        if "," in digits and self._in_list:
            raise InputError(
                f'"{self._shown}": "{digits}" could be one number or two. Use a point, or a comma and a space.'
            )
        start = self._place
        while found := _UNIT_TERM.match(self._text, self._place):
            is_first = self._place == start
            if is_first == bool(found["joint"]) or (not is_first and not self._continues_unit(found)):
                break
            self._place = found.end()
        unit = self._text[start : self._place].strip()
        if unit in self._kinds and not is_quantity(f"1 {unit}"):
            raise InputError(f'"{self._shown}": write {digits} * {unit} to multiply.')
        kind = kind_of(f"{digits} {unit}")
        number = quantity(f"{digits} {unit}", kind or "number")
        literal = f"{digits} {unit}" if kind else ""
        return _Term(lambda _: number, self._powers(kind or "number"), bare=kind is None, literal=literal)

    def _continues_unit(self, found: re.Match[str]) -> bool:
        is_variable = found["word"].casefold() in {name.casefold() for name in self._kinds} and found["word"] not in (
            "m",
            "N",
        )
        return not (
            is_variable or found["word"] in (*self._kinds, "pi") or self._text[found.end() :].lstrip().startswith("(")
        )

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
        powers = self._powers(kind or "number")
        return _Term(lambda values: float(values[name]), powers, loose=kind is None, unknowns=(name,) * (kind is None))

    def _call(self, word: str) -> _Term:
        name = lookup(word, dict.fromkeys(("sqrt", "abs", "min", "max", "sin", "cos", "tan", "weight")), "function")
        outer = self._in_list
        self._in_list = self._in_list or name in ("min", "max")
        term = self._sum()
        while name in ("min", "max") and self._take("sign", ","):
            term = self._alike(min if name == "min" else max, term, self._sum())
        self._in_list = outer
        inner = self._closed(term)
        if name in ("min", "max"):
            return inner
        if name == "sqrt":
            return _raised(inner, 0.5)
        if name == "abs":
            return inner._replace(value=lambda values: abs(inner.value(values)))
        takes = "mass" if name == "weight" else "angle"
        if not _agree(inner, _Term(inner.value, self._powers(takes))):
            raise InputError(f'"{self._shown}": {name}() takes a {takes}, not {_described(inner)}.')
        self.settle(inner, self._powers(takes))
        if name == "weight":
            return _Term(lambda values: inner.value(values) * TONNE_PER_KG * GRAVITY, self._powers("force"))
        _refuse_radians(inner, self._shown)
        function = getattr(math, name)
        return _Term(
            lambda values: function(math.radians(inner.value(values))), np.zeros(5), not inner.bare, inner.bare
        )


def _multiplied(a: _Term, b: _Term, divide: bool) -> _Term:
    combine = operator.truediv if divide else operator.mul
    powers = a.powers - b.powers if divide else a.powers + b.powers
    pi = a.pi - b.pi if divide else a.pi + b.pi
    # The unit of either of two bare variables could be in the other.
    unknowns = a.unknowns if not b.loose else b.unknowns if not a.loose and not divide else ()
    divisor = b.literal if divide and a.loose and not a.powers.any() else a.divisor if b.bare else ""
    return _Term(
        lambda values: combine(a.value(values), b.value(values)),
        powers,
        a.loose or b.loose,
        a.bare and b.bare,
        pi,
        unknowns,
        divisor,
    )


def _is_conversion(constant: _Term) -> bool:
    factor = abs(Expression("a factor", constant.value)({}))
    return any(math.isclose(factor, each**power, rel_tol=2e-3) for each in _CONVERSIONS for power in (1, -1))


def _raised(term: _Term, power: float) -> _Term:
    return term._replace(
        value=lambda values: math.pow(term.value(values), power),
        powers=term.powers * power,
        pi=term.pi * power,
        unknowns=(),
        divisor="",
    )
