"""A limit on a member's own bending, for the worst of its spans and overhangs."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from loadpath.analysis.beams.situations import Situation
from loadpath.analysis.beams.spans import Span, StraightRun, spans_of
from loadpath.core.check import Check
from loadpath.core.vectors import Array, cross
from loadpath.design.records import BendingLimit

STEPS = 32  # between one hold and the next
# A loaded overhang of length a behind a span L drops (L + a) / a times its own bending. Past this, it only follows.
MAX_FOLLOWING = 25.0
_MEASURED = {
    "span": "bending from the chord",
    "cantilever": "bending from the tangent at the root",
    "overhang": "movement of the overhang from the line of its supports",
    "lift": "movement of the overhang with the span behind it",
    "sway": "movement of one end past the other",
    "tied end": "movement of the end from the root",
}


def bending_check(name: str, limit: BendingLimit, situations: Sequence[Situation]) -> Check:
    run = situations[0].straight_run(limit.member)
    by_holds = defaultdict(list)
    for situation in situations:
        by_holds[situation.holds(limit.member)].append(situation)
    candidates: list[tuple[float, float, Span, Situation]] = []
    for holds, own in by_holds.items():
        spans = spans_of(limit, run, holds)
        shape = _BentShape(run, spans, own)
        for span in spans:
            peaks = shape.peaks(span)
            worst = int(peaks.argmax())
            candidates.append((peaks[worst], limit.allowed(span.length), span, own[worst]))
    # Unlike max(), argmax does not pass over NaN.
    demand, allowed, span, situation = candidates[int(np.argmax([each[0] / each[1] for each in candidates]))]
    inputs = {"L": span.length, "ratio": span.length / allowed, "from": span.root, "to": span.tip}
    formula = f"{_MEASURED[span.kind]} <= L / ratio"
    where = situation.case, situation.pose
    return Check(name, "deflection", limit.member.name, demand, allowed, "mm", formula, *where, inputs)


class _BentShape:
    """A member's movement across itself, and its slope, in some situations: each (situations, points, 3)."""

    def __init__(self, run: StraightRun, spans: Sequence[Span], situations: Sequence[Situation]) -> None:
        member = run.member
        ends = tuple(sorted({end for span in spans for end in (span.root, span.tip, span.back) if end is not None}))
        self._row = {end: STEPS * i for i, end in enumerate(ends)}
        self._distances = _distances(ends)
        moved = np.empty((len(situations), len(self._distances), 6))
        for piece, rows, distances in run.pieces(self._distances):
            moved[:, rows] = [each.displacements(piece, distances) for each in situations]
        self._axes = np.array([each.turned(member, member.axes) for each in situations])
        self._moved = moved[:, :, :3] @ self._axes[:, :, :2]
        self._turned = moved[:, :, 3:]

    def peaks(self, span: Span) -> Array:
        """mm, in each situation."""
        root = self._row[span.root]
        tip = self._row[span.tip]
        rows = slice(min(root, tip), max(root, tip) + 1)
        axes = slice(None) if span.axis is None else slice(span.axis, span.axis + 1)
        arms = self._distances[rows] - span.root
        from_root = self._moved[:, rows] - self._moved[:, root, None]

        def off_line(slope: Array) -> Array:
            return (from_root - arms[:, None] * slope[:, None])[:, :, axes]

        if span.kind == "span":
            return _peaks(arms, off_line(self._chord(span.root, span.tip)))
        if span.kind == "lift":
            assert span.back is not None
            return _peaks(arms, off_line(self._chord(span.back, span.root)))
        at_tip = -1 if tip > root else 0
        if span.kind == "sway":
            return np.asarray(np.linalg.norm(from_root[:, at_tip, axes], axis=1))
        bent = off_line(self._tangent(root))
        if span.kind == "cantilever":
            return _peaks(arms, bent)
        if span.kind == "overhang":
            assert span.back is not None
            dropped = off_line(self._chord(span.back, span.root))[:, at_tip]
            return np.maximum(_peaks(arms, bent), _droop(dropped, bent[:, at_tip], MAX_FOLLOWING))
        # A tied end is an overhang only if it moves far more than its root does, as the prongs of a fork do.
        at_root, at_end = (np.linalg.norm(self._moved[:, row, axes], axis=1) for row in (root, tip))
        drooped = _droop(from_root[:, at_tip, axes], bent[:, at_tip], 1.0 if span.back is None else MAX_FOLLOWING)
        return drooped * (at_end > 2 * at_root)

    def _chord(self, first: float, second: float) -> Array:
        return (self._moved[:, self._row[second]] - self._moved[:, self._row[first]]) / (second - first)

    def _tangent(self, row: int) -> Array:
        slope = cross(self._turned[:, row], self._axes[:, :, 2])
        return (slope[:, None] @ self._axes[:, :, :2])[:, 0]


@lru_cache(maxsize=256)
def _distances(ends: tuple[float, ...]) -> Array:
    stretches = [np.linspace(low, high, STEPS + 1)[:-1] for low, high in itertools.pairwise(ends)]
    return np.concatenate([*stretches, ends[-1:]])


def _droop(dropped: Array, bent: Array, most: float) -> Array:
    """How far an end has dropped, counting at most `most` times what it has itself bent that way."""
    size = np.linalg.norm(dropped, axis=1)
    return np.minimum(size, most * np.maximum((dropped * bent).sum(axis=1), 0.0) / np.maximum(size, 1e-300))


def _peaks(places: Array, offsets: Array) -> Array:
    """The top of the parabola through each situation's greatest offset and its neighbours."""
    sizes = np.sqrt((offsets * offsets).sum(axis=2))
    peaks = []
    for row, top in enumerate(sizes.argmax(axis=1).tolist()):
        peak = float(sizes[row, top])
        if 0 < top < len(places) - 1:
            before, _, after = sizes[row, top - 1 : top + 2].tolist()
            left, middle, right = places[top - 1 : top + 2].tolist()
            rise = (peak - before) / (middle - left)
            fall = (peak - after) / (right - middle)
            curvature = (rise + fall) / (right - left)
            slope = rise - curvature * (middle - left)
            peak += slope**2 / (4 * max(curvature, 1e-300))
        peaks.append(peak)
    return np.array(peaks)
