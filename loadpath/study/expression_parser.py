"""The parser of a study file's arithmetic, which also infers what kind of quantity each variable is."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable, Collection, Mapping

import numpy as np

from loadpath.core.errors import InputError
from loadpath.core.unit_systems import UnitSystem
from loadpath.core.units import FEET_AND_INCHES, GRAVITY, INCH_HINT, TONNE_PER_KG, is_quantity, kind_of, quantity
from loadpath.core.vectors import Array
from loadpath.study.expression_terms import (
    POWERS,
    Expression,
    Monomial,
    Operand,
    ResolvedValues,
    _is_conversion,
    described,
    dimensions_agree,
    kind_with,
    multiplied,
    raised,
    refuse_radians,
)
from loadpath.study.inch_arithmetic import BareProduct, bare_products, coherent_size, in_unit, stress_in_doubt, with_ksi
from loadpath.study.names import lookup

Kinds = Mapping[str, str | None]  # each variable's kind of quantity, "section" or "name"; None for bare numbers
MAX_DEPTH = 30
NO_ARITHMETIC = "[parameters] and [variables] take no arithmetic: give a number there, and do the sum where it is used."
WORD = r"[^\W\d][\w\u0300-\u036f\u0900-\u0dff\u0e00-\u0e7f]*"
_DECIMAL = r"(?:\d+(?:[.,]\d+)*\.?|\.\d+)(?:[eE][+-]?\d+)?"
_FRACTION = r"(?:\d+[ -])?\d+/\d+(?=\s*(?:in|inch|\")(?!\w))"
_TOKEN = re.compile(rf"\s*(?:(?P<number>{_FRACTION}|{_DECIMAL})|(?P<word>{WORD})|(?P<sign>\*\*|[-+*/^(),.]))")
_UNIT_TERM = re.compile(rf"\s*(?P<joint>[*/·]?)\s*(?P<word>{WORD}|[\"°%])(?:\^-?\d)?")
_FEET_AND_INCHES = re.compile(rf"\s*{FEET_AND_INCHES}", re.IGNORECASE)
_INCH_MARKS = re.compile("['\"\N{PRIME}\N{RIGHT SINGLE QUOTATION MARK}″“”]|ft\\b.*in\\b")
_FEET_LESS_INCHES = re.compile(r"""\d ?(?:ft-|['’′] - ?|['’′]- )[\d ./-]+(?:in\b|["”″])""")
_FUNCTIONS = ("sqrt", "abs", "min", "max", "sin", "cos", "tan", "weight")
_SECTION_SIZES = ("width", "depth", "wall")


class VariableUses(dict[str, str | None]):
    """`Kinds` that learn, as expressions are read, what each variable of bare numbers is used as.

    The `quoted` variables are digits in quotes: names, such as "304", unless arithmetic uses them. In a study in
    inches, `sizes` has the unit of each bare variable whose values have been converted to mm, N and kg.
    """

    def __init__(self, kinds: Kinds, quoted: Collection[str] = ()) -> None:
        super().__init__(kinds)
        self.quoted = quoted
        self.sizes: dict[str, float] = {}
        self.products: list[BareProduct] = []
        self.used_as: dict[str, set[str]] = {}

    def kind_in_use(self, name: str) -> str | None:
        """The kind that a variable is used as, if any. One that is used as two kinds takes no unit."""
        kinds = self.used_as.get(name, set())
        with_units = kinds - {"number"}
        if not kinds:
            return None
        return with_units.pop() if len(with_units) == 1 else "number"


class ExpressionParser:
    """A recursive-descent parser: a sum of products of signed powers of atoms."""

    def __init__(self, text: str, kinds: Kinds, units: UnitSystem = UnitSystem.MM) -> None:
        self._in_inches = units is UnitSystem.IN
        self._shown = text
        self._text = text.replace("×", "*").replace("\N{MINUS SIGN}", "-").replace("²", "^2").rstrip()
        self._kinds = kinds
        self._position = 0
        self._depth = 0
        self._in_list = False

    def parse(self) -> Operand:
        if _FEET_LESS_INCHES.search(self._text):
            raise InputError(
                f'"{self._shown}" is ambiguous: write 8 ft 2 in for a sum, or 8 ft - 2 in for a difference.'
            )
        term = self._sum()
        if self._position < len(self._text):
            raise self._unexpected()
        return term

    def infer_kinds(self, term: Operand, wanted: Array, kind: str | None = None) -> Operand:
        """Record what the term's bare variables must be, for it to have the `wanted` powers. Gives it with those."""
        if term.divisor and wanted.any() and (term.powers == -wanted).all():
            raise InputError(
                f'"{self._shown}" divides by {term.divisor}, unit and all. Leave the unit out, or use brackets.'
            )
        if kind is None or term.powers.any():
            kind = kind_with(wanted - term.powers)
        if kind is not None:
            for name in term.proportional_to:
                self._record(name, kind)
        if not self._in_inches:
            return term
        if isinstance(self._kinds, VariableUses):
            self._kinds.products += bare_products(term, wanted, self._shown)
        return with_ksi(term, wanted, self._shown)

    def _size(self, kind: str) -> float:
        """The unit that the arithmetic takes this kind of quantity in, in mm, N and kg."""
        return coherent_size(self._powers(kind)) if self._in_inches else 1.0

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

    def _sum(self) -> Operand:
        term = self._product()
        while sign := self._take("sign", "+", "-"):
            term = self._combined(operator.add if sign == "+" else operator.sub, term, self._product())
        return term

    def _combined(self, combine: Callable[[float, float], float], a: Operand, b: Operand) -> Operand:
        """Combine two terms that must have one dimension, as in a sum, min() or max()."""
        if not dimensions_agree(a, b):
            raise InputError(f'"{self._shown}" mixes {described(a)} with {described(b)}.')
        # The term whose dimension is better known gives the result its own.
        definite, other = sorted((a, b), key=lambda term: (term.is_plain_number, term.has_bare_variable))
        proportional_to = definite.proportional_to
        addends = definite.addends
        if not definite.has_bare_variable and not definite.is_plain_number:
            settled = self.infer_kinds(other, definite.powers)
            a, b = (settled, b) if other is a else (a, settled)
        else:
            if (other.powers == definite.powers).all():
                proportional_to += other.proportional_to
            if self._in_inches and not other.is_plain_number:
                addends = definite.monomials | other.monomials
            elif self._in_inches and any(
                kind_with(np.array(addend.powers)) == "stress" for addend in definite.monomials
            ):
                raise stress_in_doubt(self._shown)
        inherits_divisor = definite.has_bare_variable and other.divisor != ""
        return definite._replace(
            value=lambda values: combine(a.value(values), b.value(values)),
            pi_power=max(a.pi_power, b.pi_power),
            proportional_to=proportional_to,
            divisor=other.divisor if inherits_divisor and not definite.divisor else definite.divisor,
            powers=other.powers if inherits_divisor else definite.powers,
            literal="",
            addends=addends,
        )

    def _product(self) -> Operand:
        term = self._signed()
        while sign := self._take("sign", "*", "/"):
            factor = self._signed()
            constants = [operand for operand in (term, factor) if operand.is_plain_number]
            term = multiplied(term, factor, divide=sign == "/")
            if term.proportional_to and any(map(_is_conversion, constants)):
                for name in term.proportional_to:
                    self._record(name, "number")
                term = term._replace(proportional_to=())
        return term

    def _signed(self) -> Operand:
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
                term = raised(term, Expression(self._shown, exponent.value)({}))
        self._depth -= 1
        return term

    def _atom(self) -> Operand:
        if self._take("sign", "("):
            return self._in_brackets(self._sum())._replace(literal="")
        if both := _FEET_AND_INCHES.match(self._text, self._position):
            self._position = both.end()
            length = in_unit(quantity(both[0], "length"), self._size("length"))
            return Operand(lambda _: length, self._powers("length"))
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
            return Operand(lambda _: math.pi, self._powers("number"), is_plain_number=True, pi_power=1.0)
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

    def _in_brackets(self, term: Operand) -> Operand:
        if not self._take("sign", ")"):
            raise self._unexpected()
        return term

    def _quantity(self, digits: str) -> Operand:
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
        number = in_unit(quantity(f"{digits} {unit}", kind or "number"), self._size(kind or "number"))
        literal = f"{digits} {unit}" if kind else ""
        return Operand(lambda _: number, self._powers(kind or "number"), is_plain_number=kind is None, literal=literal)

    def _continues_unit(self, unit_term: re.Match[str]) -> bool:
        """Whether the word after a * or / is a unit, and not a variable, pi or a function."""
        word = unit_term["word"]
        is_call = self._text[unit_term.end() :].lstrip().startswith("(")
        if is_call or word == "pi" or word in self._kinds:
            return False
        # A variable may be typed in another letter case, but m and N stay units beside variables called M and n.
        return word in ("m", "N") or word.casefold() not in {name.casefold() for name in self._kinds}

    def _powers(self, kind: str) -> Array:
        if kind not in POWERS:
            raise InputError(f'"{self._shown}": a {kind} cannot be used in arithmetic.')
        return np.array(POWERS[kind], dtype=float)

    def _variable(self, name: str) -> Operand:
        kind = self._kinds[name]
        if kind == "section":
            size = self._take("sign", ".") and self._take("word", *_SECTION_SIZES)
            if not size:
                raise InputError(
                    f'"{name}" is a section. In arithmetic write {name}.width, {name}.depth or {name}.wall.'
                )
            unit = self._size("length")

            def size_in(values: ResolvedValues) -> float:
                """An optional section that is left out has no size."""
                return 0.0 if values[name] is None else in_unit(float(getattr(values[name], size)), unit)

            return Operand(size_in, self._powers("length"))
        if kind == "name" and isinstance(self._kinds, VariableUses) and name in self._kinds.quoted:
            self._kinds.used_as.setdefault(name, set())
            kind = None
        if kind == "name":
            raise InputError(f'"{name}" is a name, not a number. {NO_ARITHMETIC}')
        unit = self._size(kind or "number")
        if kind is None and isinstance(self._kinds, VariableUses):
            unit = self._kinds.sizes.get(name, 1.0)
        term = Operand(lambda values: in_unit(float(values[name]), unit), self._powers(kind or "number"))
        if kind is not None:
            return term
        addends = {Monomial(POWERS["number"], ((name, 1.0),))} if self._in_inches else set()
        return term._replace(has_bare_variable=True, proportional_to=(name,), addends=frozenset(addends))

    def _call(self, word: str) -> Operand:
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
            return raised(inner, 0.5)
        if name == "abs":
            return inner._replace(value=lambda values: abs(inner.value(values)))
        takes = "mass" if name == "weight" else "angle"
        if not dimensions_agree(inner, Operand(inner.value, self._powers(takes))):
            raise InputError(f'"{self._shown}": {name}() takes a {takes}, not {described(inner)}.')
        inner = self.infer_kinds(inner, self._powers(takes))
        if name == "weight":
            per_mass = self._size("mass") / self._size("force")
            return Operand(
                lambda values: inner.value(values) * TONNE_PER_KG * GRAVITY * per_mass, self._powers("force")
            )
        refuse_radians(inner, self._shown)
        function = getattr(math, name)
        return Operand(
            lambda values: function(math.radians(inner.value(values))),
            self._powers("number"),
            has_bare_variable=not inner.is_plain_number,
            is_plain_number=inner.is_plain_number,
        )
