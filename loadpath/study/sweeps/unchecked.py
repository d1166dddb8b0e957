"""What a sweep's rows did not check, summed up over all of them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from loadpath.core.omissions import Omission

MAX_WORDINGS = 6  # of one kind, beyond which rows are counted by the kind alone, so that memory stays bounded
_NUMBER = re.compile(r"\d[\d.,]*")
# A number in quotes or brackets, or within a word, is part of a name. Any other is captured.
_FIGURE = re.compile(r'"[^"]*"|\([^)]*\)|(?<![\w.-])(-?\d+(?:\.\d+)?(?:e[+-]\d+)?)(?!\w)')


class _Key(NamedTuple):
    """`wording` is the text without its numbers. It is empty for the group that takes a kind's further wordings."""

    kind: str
    blocks: bool
    wording: str


class _Group:
    """Omissions that are counted together. The first is quoted, with the parts of all."""

    def __init__(self, first_row: int, first: Omission) -> None:
        self.first_row = first_row
        self.first = first
        self.rows = 0
        self.varies = False
        self._ranges = [(figure, figure) for figure in _figures_in(first.text)]

    def add(self, omission: Omission, is_same_wording: bool) -> None:
        self.varies |= omission.text != self.first.text
        if omission.parts != self.first.parts:
            self.first = replace(self.first, parts=tuple(dict.fromkeys(self.first.parts + omission.parts)))
        figures = _figures_in(omission.text)
        if is_same_wording and len(figures) == len(self._ranges):
            self._ranges = [
                (min(low, figure, key=float), max(high, figure, key=float))
                for (low, high), figure in zip(self._ranges, figures, strict=True)
            ]

    def text_with_ranges(self) -> str:
        ranges = iter(self._ranges)

        def with_range(match: re.Match[str]) -> str:
            if not match[1]:
                return match[0]
            low, high = next(ranges)
            return match[0] if low == high else f"{match[0]} [{low} to {high} over these rows]"

        return _FIGURE.sub(with_range, self.first.text)


class OmissionTally:
    """Rows are counted together if their omissions differ only in numbers. The first is quoted, with their range."""

    def __init__(self) -> None:
        self._rows = 0
        self._groups: dict[_Key, _Group] = {}
        self._groups_by_kind: Counter[str] = Counter()

    def add(self, row: int, omissions: Iterable[Omission]) -> None:
        """Call this for every row that has results."""
        self._rows += 1
        keys_of_row = set()
        for omission in omissions:
            key = _Key(omission.kind, omission.blocks, _NUMBER.sub("", omission.text))
            if key not in self._groups and self._groups_by_kind[omission.kind] >= MAX_WORDINGS:
                key = key._replace(wording="")
            if key not in self._groups:
                self._groups[key] = _Group(row, omission)
                self._groups_by_kind[omission.kind] += 1
            self._groups[key].add(omission, is_same_wording=bool(key.wording))
            keys_of_row.add(key)
        for key in keys_of_row:
            self._groups[key].rows += 1

    def summary(self) -> tuple[Omission, ...]:
        """Those that would keep a design from being verified come first."""
        omissions = []
        for group in self._groups.values():
            omission = group.first
            if group.rows < self._rows or group.varies:
                share = f"In {group.rows} of the {self._rows} rows with results, as in row {group.first_row}"
                omission = replace(omission, text=f"{share}: {group.text_with_ranges()}")
            omissions.append(omission)
        return tuple(sorted(omissions, key=lambda omission: not omission.blocks))


def _figures_in(text: str) -> list[str]:
    return [match[1] for match in _FIGURE.finditer(text) if match[1]]
