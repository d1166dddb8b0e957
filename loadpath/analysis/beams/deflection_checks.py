"""The design's deflection limits, over all situations."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from loadpath.analysis.beams.bending_checks import bending_check
from loadpath.analysis.beams.situations import Situation, in_cases
from loadpath.core.check import Check
from loadpath.core.errors import BuildError
from loadpath.core.vectors import Array, cross, length
from loadpath.design.design import Design
from loadpath.design.records import BendingLimit, DeflectionLimit


def deflection_checks(design: Design, situations: Sequence[Situation]) -> Iterator[Check]:
    """Each in the situation where it is at its worst."""
    for name, limit in named_limits(design):
        if own := in_cases(situations, limit.cases):
            yield bending_check(name, limit, own) if isinstance(limit, BendingLimit) else _movement(name, limit, own)


def named_limits(design: Design) -> Iterator[tuple[str, DeflectionLimit | BendingLimit]]:
    """Each limit with its check's name, which is numbered if it is not the first of that name."""
    seen: Counter[str] = Counter()
    for limit in design.deflection_limits:
        seen[limit.name] += 1
        yield f"deflection: {limit.name}" + (f" ({seen[limit.name]})" if seen[limit.name] > 1 else ""), limit


def movement_of(limit: DeflectionLimit, situation: Situation) -> Array:
    """The global vector whose size the limit holds."""
    moved = situation.displacement(limit.at)[:3]
    if limit.relative_to is not None:
        other = situation.displacement(limit.relative_to)
        moved = moved - other[:3]
        if limit.sighted:
            sight = situation.position(limit.at) - situation.position(limit.relative_to)
            if not sight.any():
                raise BuildError(f'the two points of the misalignment limit "{limit.name}" are in one place.')
            moved = moved - cross(other[3:], sight) - sight * (moved @ sight) / (sight @ sight)
    return moved if limit.along is None else (moved @ limit.along) * limit.along


def _movement(name: str, limit: DeflectionLimit, situations: Sequence[Situation]) -> Check:
    movements = [movement_of(limit, each) for each in situations]
    worst = int(np.argmax([length(each) for each in movements]))  # unlike max(), this does not pass over NaN
    moved = movements[worst]
    situation = situations[worst]
    what = "u" if limit.relative_to is None else "u - u_other"
    if limit.sighted:
        what = "u - u_other - rotation_other x distance, across the line of sight"
    elif limit.along is not None:
        what = f"({what}) . direction"
    return Check(
        name,
        "deflection",
        limit.at.part.name,
        length(moved),
        limit.mm,
        "mm",
        f"|{what}| <= limit",
        situation.case,
        situation.pose,
        dict(zip("xyz", moved.tolist(), strict=True)),
    )
