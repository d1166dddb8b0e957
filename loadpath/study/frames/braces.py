"""Proposed braces as the text of one parameter, so that they travel with a design's other values.

Workers, journals, sweeps and stored results then need to know nothing of them. The text reads:

    diagonal: low1 > top4; knee: low1..top1@1/2 > top1..top2@1/4
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from loadpath.core.errors import InputError
from loadpath.core.vectors import Array
from loadpath.study.data.bracing_tables import BRACE_KINDS
from loadpath.study.names import lookup
from loadpath.study.variables import NONE

PROPOSED = "proposed_braces"  # the parameter
SEPARATORS = (";", ">", "..", "@")  # a node whose name holds one cannot be written in it
_BRACE = re.compile(r"(?P<kind>\w+):(?P<start>[^>]+)>(?P<end>[^>]+)")
_BETWEEN = re.compile(r"(?P<first>.+)\.\.(?P<second>.+)@(?P<parts>\d{1,3})/(?P<whole>[1-9]\d{0,2})")


class BraceEnd(NamedTuple):
    """The point that is a `share` of the way from one node to another. At a node, the two are the same."""

    first: str
    second: str
    share: Fraction = Fraction(0)

    def __str__(self) -> str:
        return f"{self.first}..{self.second}@{self.share}" if self.share else self.first

    def position(self, position_of: Callable[[str], Array]) -> Array:
        start = position_of(self.first)
        return start + float(self.share) * (position_of(self.second) - start)


class Brace(NamedTuple):
    """A "diagonal", a "knee" or a "tie"."""

    kind: str
    start: BraceEnd
    end: BraceEnd

    def __str__(self) -> str:
        return f"{self.kind}: {self.start} > {self.end}"


def braces_text(braces: Iterable[Brace]) -> str:
    """The same for any order of the braces."""
    return "; ".join(map(str, sorted(braces))) or NONE


def read_braces(text: str, nodes: Collection[str]) -> list[Brace]:
    if text.strip().lower() == NONE:
        return []
    braces = []
    for written in text.split(";"):
        match = _BRACE.fullmatch(written.strip())
        if match is None:
            raise InputError(f'"{written.strip()}" is not a brace. Write one as "diagonal: NODE > NODE".')
        kind = lookup(match["kind"], BRACE_KINDS, "kind of brace")
        braces.append(Brace(kind, _read_end(match["start"], nodes), _read_end(match["end"], nodes)))
    return braces


def _read_end(text: str, nodes: Collection[str]) -> BraceEnd:
    match = _BETWEEN.fullmatch(text.strip())
    if match is None:
        node = lookup(text.strip(), nodes, "node")
        return BraceEnd(node, node)
    share = Fraction(int(match["parts"]), int(match["whole"]))
    if not 0 < share < 1:
        raise InputError(f'"{text.strip()}" is not between its two nodes.')
    return BraceEnd(lookup(match["first"], nodes, "node"), lookup(match["second"], nodes, "node"), share)


def names_of(braces: Sequence[Brace], taken: Collection[str]) -> list[str]:
    """Such as "knee 1". Names that the study has `taken` are passed over."""
    folded = {name.casefold() for name in taken}
    counts: Counter[str] = Counter()
    names = []
    for brace in braces:
        counts[brace.kind] += 1
        while f"{brace.kind} {counts[brace.kind]}" in folded:
            counts[brace.kind] += 1
        names.append(f"{brace.kind} {counts[brace.kind]}")
    return names
