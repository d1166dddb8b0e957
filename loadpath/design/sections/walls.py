"""Finding the thin, flat walls of an outline."""

from __future__ import annotations

import math
from typing import NamedTuple

from loadpath.core.outline import Edge, Outline, edges

MAX_TAPER = math.radians(7)  # the faces of a rolled flange are not quite parallel
MIN_WIDTH_TO_THICKNESS = 4.0  # least flat width over thickness


class Strip(NamedTuple):
    """A wall's centre line, carried on into the walls that hold it."""

    start: complex
    end: complex
    thickness: float
    outstand: bool


class _WallSide(NamedTuple):
    edge: Edge
    before: Edge
    after: Edge


def flat_walls(outline: Outline) -> list[Strip]:
    """Each place where two straight edges face each other across thin material."""
    faces = []
    for loop in outline.loops:
        ring = list(edges(loop))
        faces += [
            _WallSide(edge, ring[i - 1], ring[(i + 1) % len(ring)])
            for i, edge in enumerate(ring)
            if not edge.sweep and edge.length > outline.size / 50
        ]
    pairs = set()
    for i, face in enumerate(faces):
        facing = [(overlap, k) for k, other in enumerate(faces) if (overlap := _facing(face.edge, other.edge))]
        for (low, high, depth), k in facing:
            middle = (low + high) / 2
            is_hidden = any(start < middle < end and nearer < depth for (start, end, nearer), _ in facing)
            if not is_hidden:
                pairs.add((i, k))
    strips = [_strip(faces[i], faces[k]) for i, k in sorted(pairs) if i < k and (k, i) in pairs]
    return [strip for strip in strips if strip]


def _facing(edge: Edge, other: Edge) -> tuple[float, float, float] | None:
    """From where to where along `edge` the `other` faces it, and their distance halfway."""
    along = (edge.end - edge.start) / edge.length
    far = (other.start - edge.start) / along
    near = (other.end - edge.start) / along
    if (far - near).real < math.cos(MAX_TAPER) * other.length:
        return None
    low = max(near.real, 0.0)
    high = min(far.real, edge.length)
    depth = near.imag + (far - near).imag * ((low + high) / 2 - near.real) / (far - near).real
    return (low, high, depth) if high > low and depth > 0 else None


def _strip(face: _WallSide, other: _WallSide) -> Strip | None:
    overlap = _facing(face.edge, other.edge)
    if overlap is None:
        return None
    low, high, thickness = overlap
    if high - low < MIN_WIDTH_TO_THICKNESS * thickness:
        return None
    ends = [
        _junction(thickness, (face.edge, face.before, False), (other.edge, other.after, True)),
        _junction(thickness, (face.edge, face.after, True), (other.edge, other.before, False)),
    ]
    if ends == [None, None]:
        return None  # a flat bar: its own twisting is in the frame's buckling
    along = (face.edge.end - face.edge.start) / face.edge.length
    centre = face.edge.start + 0.5j * thickness * along
    start = centre + (low - (ends[0] or 0.0)) * along
    end = centre + (high + (ends[1] or 0.0)) * along
    return Strip(start, end, thickness, outstand=None in ends)


def _junction(thickness: float, *corners: tuple[Edge, Edge, bool]) -> float | None:
    """How far a wall reaches past its flat into the wall that holds it, or None at a free edge.

    Each corner is a face of the wall, the neighbouring edge, and whether that follows the face round the outline.
    """
    reaches = []
    for edge, neighbour, follows in corners:
        first, second = (edge, neighbour) if follows else (neighbour, edge)
        if neighbour.sweep < 0:
            reaches.append(min(neighbour.radius, 4 * thickness) + thickness / 2)
        elif not neighbour.sweep and ((second.end - second.start) / (first.end - first.start)).imag < -1e-9:
            reaches.append(thickness / 2)
    return max(reaches, default=None)
