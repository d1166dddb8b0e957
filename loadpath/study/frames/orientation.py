"""Which way a study's member has its depth, and where its axis is when it is placed by a face."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from shapely import affinity

from loadpath.core.errors import BuildError, at_key, key_context
from loadpath.core.outline import Outline
from loadpath.core.vectors import PARALLEL, Array, Y, Z, cross, length, square_to
from loadpath.design.parts import FACES
from loadpath.design.sections.curves import polygon_of
from loadpath.study.data.placing_tables import as_list
from loadpath.study.expression_terms import ResolvedValues
from loadpath.study.frames.entries import MemberEntry

MAX_ALONG = 0.7  # the cosine between a member and the direction in which one of its sides looks


def up_of(entry: MemberEntry, values: ResolvedValues, along: Array) -> Array | None:
    """None leaves it to the design. A mirrored copy is turned so that its section is a mirror image too."""
    flips = entry.copy.flips
    original = along * flips
    up = np.array([component(values) for component in entry.up]) if entry.up else None
    if entry.table.flat:
        level = cross(np.array(Z), original)
        up = level if length(level) > PARALLEL else np.array(Y)
    if not entry.copy.planes:
        return up
    with at_key("up"):
        up = square_to(original, up) * flips
    turns = _turns_to_mirror(entry.section(values).outline) if entry.copy.changes_hand else 0
    if turns is None:
        raise BuildError(
            f"the mirror image of {entry.section(values)} runs the other way. Write it as a member of its own, with "
            "from and to exchanged.",
            key_path=("mirror",),
        )
    for _ in range(turns):
        up = cross(along, up)
    return up


@lru_cache(maxsize=256)
def _turns_to_mirror(outline: Outline) -> int | None:
    """The quarter turns, anticlockwise, that give what exchanging its left and right does."""
    region = polygon_of(outline)
    image = affinity.scale(region, -1, 1, origin=(0, 0))
    for turns in (0, 2, 1, 3):
        if affinity.rotate(region, 90 * turns, origin=(0, 0)).symmetric_difference(image).area < 0.02 * region.area:
            return turns
    return None


def section_axes(entry: MemberEntry, values: ResolvedValues, along: Array) -> Array:
    """(2, 3): the global directions of its section's width and depth."""
    up = up_of(entry, values, along)
    with at_key("up"):
        depth = square_to(along, up)
    return np.array([cross(depth, along), depth])


def shift_to_align(entry: MemberEntry, values: ResolvedValues, along: Array) -> Array:
    """From the line that it was typed on to its axis."""
    axes = section_axes(entry, values, along)
    outline = entry.section(values).outline
    shift = np.zeros(2)
    for word in as_list(entry.table.align):
        looks = np.array(FACES[word]) * entry.copy.flips
        components = axes @ looks
        axis = int(np.abs(components).argmax())
        with key_context("align"):
            if abs(looks @ along) > MAX_ALONG:
                raise BuildError(f'it runs towards "{word}", and so has no side that looks that way.')
            if shift[axis]:
                raise BuildError("give one face, or two that meet at an edge.")
        side = np.sign(components[axis]) * np.eye(2)[axis]
        shift -= outline.reach(*side) * side
    return np.asarray(shift @ axes)
