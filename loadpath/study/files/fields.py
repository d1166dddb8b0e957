"""Typed access to the tables of a study file, with errors that name the key."""

from __future__ import annotations

import re
import tomllib
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeVar

from loadpath.core.errors import InputError, error_context, suggestion
from loadpath.core.units import quantity
from loadpath.study.files.toml_slips import cure_for
from loadpath.study.files.unsupported import refuse_unsupported

Wanted = TypeVar("Wanted")
_DESCRIPTIONS = {str: "text in quotes", bool: "true or false", int: "a whole number", list: "a list", dict: "a table"}
# Inches are commonly given to three decimals, and no frame is measured in thousands of metres.
_POINT_OR_THOUSANDS = re.compile(r"(?<![\w.,])[1-9]\d{0,2}\.\d{3}(?![\d.,]|[eE][+-]?\d|\s*(?:(?:in|inch|m)\b|[\"″]))")
_DECIMAL_COMMA = re.compile(r"(?<![\w.,])(?![1-9]\d{0,2}(?:,\d{3})+(?!\d))[\d.]+,\d+")
_HUGE_INTEGER = re.compile(r"(?<![\w.])(?:0[xob])?[\d_a-fA-F]{300}")  # Python cannot even print one of 5,000 digits
_TEXT_OR_COMMENT = re.compile(r""""[^"\n]*"|'[^'\n]*'|#.*""")
_KEYS_OF_NAMES = ("name", "case", "cases", "file", "assembly", "material", "from", "to", "at", "on", "member")


def typed(value: object, kind: type[Wanted]) -> Wanted:
    if not isinstance(value, kind) or (kind is int and isinstance(value, bool)):
        raise InputError(f"{_DESCRIPTIONS[kind]} is wanted, not {_shortened(value)}.")
    return value


def _shortened(value: object) -> str:
    return _DESCRIPTIONS[type(value)] if type(value) in (list, dict) else repr(value)


def tidy_name(name: str) -> str:
    """Without the stray spaces and the ways of encoding an accent that the eye cannot tell apart."""
    tidy = " ".join(unicodedata.normalize("NFC", name).split())
    if not tidy:
        raise InputError("the name is empty.")
    return tidy


def folded(name: str) -> str:
    """What two spellings of one name have in common."""
    return " ".join(unicodedata.normalize("NFKC", name).split()).casefold()


def lookup(name: str, known: Mapping[str, Any], what: str) -> str:
    """The known name, which may differ in letter case if that leaves no doubt."""
    if name in known:
        return name
    wanted = folded(name)
    alike = [each for each in known if folded(each) == wanted]
    if len(alike) != 1:
        raise InputError(f'unknown {what} "{name}". {suggestion(name, known)}')
    return alike[0]


class _WrittenFloat(float):
    """A bare number that remembers how it was written."""

    def __init__(self, text: str) -> None:
        self.text = text


def parse_toml(text: str) -> dict[str, Any]:
    text = text.replace("\N{NO-BREAK SPACE}", " ")
    if long := _HUGE_INTEGER.search(_TEXT_OR_COMMENT.sub("", text)):
        place = long.string.count("\n", 0, long.start()) + 1
        raise InputError(f"line {place} has a number with hundreds of digits. Correct it.")
    try:
        return tomllib.loads(text, parse_float=lambda n: (_WrittenFloat if _POINT_OR_THOUSANDS.search(n) else float)(n))
    except (ValueError, RecursionError) as error:
        raise InputError(f"not valid TOML: {error}. {cure_for(str(error), text)}") from None


def separator_warnings(document: Mapping[str, Any]) -> list[str]:
    """A force of "2.000 N" is 2 N here, and 2000 N in much of Europe. Beside decimal commas it is refused."""
    texts = [each for key, value in document.items() for each in _texts(value, key)]
    doubts = [(place, text, found[0]) for place, text in texts if (found := _POINT_OR_THOUSANDS.search(text))]
    if not doubts:
        return []
    place, text, number = doubts[0]
    cure = f"Write {number.replace('.', '')} if the point separates thousands, or {number}0 if it does not."
    for _, other in texts:
        if _DECIMAL_COMMA.search(other):
            raise InputError(f'{place}: "{text}" is ambiguous in a file that has decimal commas ("{other}"). {cure}')
    others = f" So are {len(doubts) - 1} more like it." if len(doubts) > 1 else ""
    return [f'{place}: {number} in "{text}" is read as {float(number):g}.{others} {cure}']


def _texts(value: object, place: str) -> Iterator[tuple[str, str]]:
    """Every value that may hold a number as it was typed, and its place."""
    if isinstance(value, str | _WrittenFloat) and place.rpartition(": ")[2].lower() not in _KEYS_OF_NAMES:
        yield place, value if isinstance(value, str) else value.text
    for key, inner in value.items() if isinstance(value, dict) else ():
        yield from _texts(inner, f"{place}: {key}")
    for number, inner in enumerate(value, start=1) if isinstance(value, list) else ():
        yield from _texts(inner, f"{place}, entry {number}" if isinstance(inner, dict) else place)


class Fields:
    """A table that may hold only the `known` keys."""

    def __init__(self, table: object, known: Iterable[str]) -> None:
        names = dict.fromkeys(known)
        self.table: dict[str, Any] = {}
        for key, value in typed(table, dict).items():
            if key.casefold() not in names:
                refuse_unsupported(key)
            name = lookup(key, names, "key")
            if name in self.table:
                raise InputError(f'the key "{name}" is given twice.')
            self.table[name] = value

    def __contains__(self, key: str) -> bool:
        return key in self.table

    def raw(self, key: str) -> Any:
        if key not in self.table:
            raise InputError(f'the key "{key}" is missing.')
        return self.table[key]

    def get(self, key: str, kind: type[Wanted], default: Wanted | None = None) -> Wanted:
        """The key is required unless it has a default."""
        value = self.raw(key) if default is None else self.table.get(key, default)
        with error_context(key):
            return typed(value, kind)

    def quantity(self, key: str, kind: str) -> float:
        value = self.raw(key)
        with error_context(key):
            return quantity(value, kind)

    def named(self, key: str, known: Mapping[str, Any], what: str) -> str:
        """The key's value as one of the `known` names. A node may be called 1 as well as "1"."""
        value = self.raw(key)
        with error_context(key):
            return lookup(str(value) if type(value) is int else typed(value, str), known, what)

    def one_of(self, first: str, second: str) -> str:
        if (first in self) == (second in self):
            raise InputError(f'give either "{first}" or "{second}"{", not both" if first in self else ""}.')
        return first if first in self else second

    def refuse(self, keys: Iterable[str], because: str) -> None:
        for key in keys:
            if key in self:
                raise InputError(f'"{key}" {because}.')
