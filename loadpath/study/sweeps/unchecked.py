"""What a sweep's rows did not check, summed up over all of them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from loadpath.core.omissions import Omission

MAX_WORDINGS = 6  # of one kind, beyond which rows are counted by the kind alone, so that memory stays bounded
_NUMBER = re.compile(r"\d[\d.,]*")
# A number in quotes or brackets, or within a word, is part of a name.
_FIGURE = re.compile(r'"[^"]*"|\([^)]*\)|(?<![\w.-])(-?\d+(?:\.\d+)?(?:e[+-]\d+)?)(?!\w)')

_Key = tuple[str, bool, str]


class OmissionTally:
    """Rows are counted together if their omissions differ only in numbers. The first is quoted, with their range."""

    def __init__(self) -> None:
        self._rows = 0
        self._first: dict[_Key, tuple[int, Omission]] = {}
        self._counts: Counter[_Key] = Counter()
        self._wordings: Counter[str] = Counter()
        self._varying: set[_Key] = set()
        self._ranges: dict[_Key, list[tuple[str, str]]] = {}

    def add(self, row: int, omissions: Iterable[Omission]) -> None:
        """Call this for every row that has results."""
        self._rows += 1
        of_row = set()
        for omission in omissions:
            key = (omission.kind, omission.blocks, _NUMBER.sub("", omission.text))
            if key not in self._first and self._wordings[omission.kind] >= MAX_WORDINGS:
                key = (omission.kind, omission.blocks, "")
            if key not in self._first:
                self._first[key] = (row, omission)
                self._wordings[omission.kind] += 1
            first_row, first = self._first[key]
            if omission.text != first.text:
                self._varying.add(key)
            self._widen(key, omission.text)
            if omission.parts != first.parts:
                self._first[key] = (first_row, replace(first, parts=tuple(dict.fromkeys(first.parts + omission.parts))))
            of_row.add(key)
        self._counts.update(of_row)

    def _widen(self, key: _Key, text: str) -> None:
        figures = [match[1] for match in _FIGURE.finditer(text) if match[1]]
        ranges = self._ranges.setdefault(key, [(figure, figure) for figure in figures])
        if key[2] and len(ranges) == len(figures):
            for place, figure in enumerate(figures):
                ranges[place] = min(*ranges[place], figure, key=float), max(*ranges[place], figure, key=float)

    def _with_ranges(self, key: _Key, text: str) -> str:
        ranges = iter(self._ranges[key])

        def with_range(match: re.Match[str]) -> str:
            low, high = next(ranges) if match[1] else ("", "")
            return match[0] if low == high else f"{match[0]} [{low} to {high} over these rows]"

        return _FIGURE.sub(with_range, text)

    def summary(self) -> tuple[Omission, ...]:
        """Those that would keep a design from being verified come first."""
        omissions = []
        for key, (row, omission) in self._first.items():
            if self._counts[key] < self._rows or key in self._varying:
                share = f"In {self._counts[key]} of the {self._rows} rows with results, as in row {row}"
                omission = replace(omission, text=f"{share}: {self._with_ranges(key, omission.text)}")
            omissions.append(omission)
        return tuple(sorted(omissions, key=lambda omission: not omission.blocks))
