"""Choosing the size of each fastening from its forces, and checking it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

from loadpath.analysis.beams.results import Results
from loadpath.analysis.beams.weld_finding import welds_of
from loadpath.core.check import CheckOutcome
from loadpath.core.errors import BuildError
from loadpath.core.omissions import listed
from loadpath.design.fastenings import Fastening


def with_fastenings(results: Results) -> Results:
    """The results with every fastening of the design, each at the size that the fidelity asks for."""
    layout = results.layout
    names = results.fidelity.checked_fastenings
    if names is None:
        own = layout.fastenings
    else:
        wanted = [fastening for fastening in layout.design.fastenings if fastening.name in names]
        own = layout.laid_out(wanted)
        if left_out := {fastening.name for fastening in wanted} - {fastening.name for fastening in own}:
            raise BuildError(f"there is no room for the fastening of {listed(sorted(left_out))}.")
    scope = results.fidelity.weld_checks
    # A design code lets a member take more than its welds may, so the member's check no longer covers them.
    fastenings = [*own, *welds_of(layout, "each" if scope == "uncovered" and layout.design.limits.code else scope)]
    return replace(results, fastenings=tuple(_sized(fastenings, results)))


def _sized(fastenings: Sequence[Fastening], results: Results) -> Iterator[Fastening]:
    made = results.design.made_fastenings
    may_size = bool(results.situations) and results.fidelity.sizes_fastenings
    situations = cache(lambda: results.amplifier.with_factored(results.situations))
    for fastening in fastenings:
        drawn = None if made is None else made.counterpart(fastening)
        if made is None or drawn is None or not keeps_its_size(drawn):
            yield fastening.sized(situations()) if may_size else fastening
        elif may_size and made.may_grow:
            yield fastening.enlarged(drawn, situations())
        else:
            yield fastening.as_made(drawn)


def keeps_its_size(fastening: Fastening) -> bool:
    """False for a script's own kind that chooses a size, and has no `as_made` to hold it by."""
    kind = type(fastening)
    return kind.sized is Fastening.sized or kind.as_made is not Fastening.as_made


def fastening_checks(results: Results) -> Iterator[CheckOutcome]:
    for fastening in results.fastenings:
        yield from fastening.checks(results.situations)
