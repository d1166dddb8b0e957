"""Numbers such as 2.000, which is two here and two thousand in much of Europe."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import Any

from loadpath.core.errors import InputError
from loadpath.study.data.places import StudyPlace

# Inches are commonly given to three decimals, and no frame is measured in thousands of metres.
_POINT_OR_THOUSANDS = re.compile(r"(?<![\w.,])[1-9]\d{0,2}\.\d{3}(?![\d.,]|[eE][+-]?\d|\s*(?:(?:in|inch|m)\b|[\"″]))")
_DECIMAL_COMMA = re.compile(r"(?<![\w.,])(?![1-9]\d{0,2}(?:,\d{3})+(?!\d))[\d.]+,\d+")
_KEYS_OF_NAMES = ("name", "case", "cases", "file", "assembly", "material", "from", "to", "at", "on", "member")


class _AmbiguousFloat(float):
    """A bare number whose point may separate thousands. It keeps the text that it was typed as."""

    def __init__(self, text: str) -> None:
        self.text = text


def read_float(text: str) -> float:
    """A bare number of a TOML file, in a form that `separator_warnings` can judge."""
    return _AmbiguousFloat(text) if _POINT_OR_THOUSANDS.search(text) else float(text)


def separator_warnings(document: Mapping[str, Any], in_inches: bool = False) -> list[str]:
    """One warning if any point may separate thousands. In a file that has decimal commas, that is an error.

    Whoever writes in inches uses a decimal point, so gets no warning.
    """
    texts: list[tuple[StudyPlace, str]] = []
    for key, value in document.items():
        texts += _numeric_texts(value, StudyPlace(key, (key,)))
    ambiguous = [(place, text, match[0]) for place, text in texts if (match := _POINT_OR_THOUSANDS.search(text))]
    if not ambiguous:
        return []

    place, text, number = ambiguous[0]
    advice = f"Write {number.replace('.', '')} if the point separates thousands, or {number}0 if it does not."
    for _, other in texts:
        if _DECIMAL_COMMA.search(other):
            with place.context():
                raise InputError(f'"{text}" is ambiguous in a file that has decimal commas ("{other}"). {advice}')
    if in_inches:
        return []
    others = f" So are {len(ambiguous) - 1} more like it." if len(ambiguous) > 1 else ""
    return [f'{place.words}: {number} in "{text}" is read as {float(number):g}.{others} {advice}']


def _numeric_texts(value: object, place: StudyPlace) -> Iterator[tuple[StudyPlace, str]]:
    """Every value that may hold a number, as it was typed, with its place."""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _numeric_texts(inner, StudyPlace(f"{place.words}: {key}", (*place.key_path, key)))
    elif isinstance(value, list):
        for index, inner in enumerate(value):
            words = f"{place.words}, entry {index + 1}" if isinstance(inner, dict) else place.words
            yield from _numeric_texts(inner, StudyPlace(words, (*place.key_path, index)))
    elif isinstance(value, str | _AmbiguousFloat):
        last_key = place.words.rpartition(": ")[2]
        if last_key.lower() not in _KEYS_OF_NAMES:
            yield place, value if isinstance(value, str) else value.text
