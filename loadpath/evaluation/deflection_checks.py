"""The design's deflection limits, over all situations."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from loadpath.checks.check import Check
from loadpath.design.design import Design
from loadpath.design.records import BendingLimit, DeflectionLimit
from loadpath.errors import BuildError
from loadpath.evaluation.situations import Situation, in_cases
from loadpath.vectors import Array, cross, length

_ALONG = np.linspace(0, 1, 33)


def deflection_checks(design: Design, situations: Sequence[Situation]) -> Iterator[Check]:
    """Each in the situation where it is at its worst."""
    for name, limit in named_limits(design):
        if own := in_cases(situations, limit.cases):
            yield _bending(name, limit, own) if isinstance(limit, BendingLimit) else _movement(name, limit, own)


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
    moved, situation = movements[worst], situations[worst]
    what = "u" if limit.relative_to is None else "u - u_other"
    if limit.sighted:
        what = "u - u_other - rotation_other x distance, across the line of sight"
    elif limit.along is not None:
        what = f"({what}) . direction"
    return Check(
        name, "deflection", limit.at.part.name, length(moved), limit.mm, "mm", f"|{what}| <= limit",
        situation.case, situation.pose, dict(zip("xyz", moved.tolist(), strict=True)),
    )  # fmt: skip


def _bending(name: str, limit: BendingLimit, situations: Sequence[Situation]) -> Check:
    member = limit.member
    first, last = member.distance_to(limit.start.position), member.distance_to(limit.end.position)
    distances, span = first + _ALONG * (last - first), abs(last - first)
    moved = np.array([each.displacements(member, distances) for each in situations])
    along = np.array([each.turned(member, member.along) for each in situations])
    peaks = _peaks(_bent(moved, along, last - first, bool(limit.cantilever)))
    worst = int(peaks.argmax())
    return Check(
        name, "deflection", member.name, peaks[worst], span / limit.ratio, "mm",
        f"bending from the {'tangent at the root' if limit.cantilever else 'chord'} <= L / ratio",
        situations[worst].case, situations[worst].pose, {"L": span, "ratio": limit.ratio},
    )  # fmt: skip


def _bent(moved: Array, along: Array, span: float, cantilever: bool) -> Array:
    """(situations, points): how far across the member each point is from the tangent, or from the chord."""
    swing = cross(moved[:, 0, 3:], along) * span if cantilever else moved[:, -1, :3] - moved[:, 0, :3]
    bent = moved[:, :, :3] - moved[:, :1, :3] - _ALONG[:, None] * swing[:, None]
    across = bent - bent @ along[:, :, None] * along[:, None]
    return np.sqrt((across * across).sum(axis=2))


def _peaks(rows: Array) -> Array:
    """The top of the parabola through the greatest of each row's evenly spaced values and its neighbours."""
    peaks = []
    for values, top in zip(rows.tolist(), rows.argmax(axis=1).tolist(), strict=True):
        before, middle, after = values[top - 1 : top + 2] if 0 < top < len(values) - 1 else [values[top]] * 3
        peaks.append(middle + (after - before) ** 2 / (8 * max(2 * middle - before - after, 1e-300)))
    return np.array(peaks)
