"""Which way a solid runs, and whether it is a beam at all, from the triangles of its surface."""

from __future__ import annotations

import math
import re
from typing import Any

import numpy as np

from loadpath.core.errors import InputError
from loadpath.core.vectors import Array
from loadpath.design.sections.cross_section import extents_of, size_of
from loadpath.design.sections.slicing import Sliceable
from loadpath.design.sections.surface import SAME_DIRECTION, AxisCandidate, SurfaceMesh, forwards

MIN_LENGTH_TO_BREADTH = 2.0  # least length over breadth of a part whose section changes
MIN_TURNED_SLENDERNESS = 1.2  # the same for a turned part
PLAINLY_LONG = 5.0  # length over breadth, above which a solid bar is not taken for a slice of a wider one
THIN_WALLED_FILL = 0.6  # a thin-walled profile fills less of its box than this
SOLID_FILL = 0.9  # and a bar with a few holes or chamfers fills more

Direction = tuple[float, float, float]


def oriented(triangles: Array, along: Direction | None = None) -> tuple[Array, list[str]]:
    """A solid's axes as rows of width, depth and length, and a warning if another direction could be the length.

    `triangles` (n, 3, 3) face outwards. `along` is the direction of the length, if the user has given one. A sample is
    a short length of one profile. A solid that is neither a beam nor a sample is refused.
    """
    surface = SurfaceMesh(triangles)
    directions = surface.distinct_directions()
    if along is not None:
        # A typed direction is rounded, so the solid's own is taken where one is near.
        typed = forwards(np.array(along))
        near = [direction for direction in directions if abs(direction @ typed) > SAME_DIRECTION]
        return surface.frame(max([*near, typed], key=surface.squareness)), []
    candidates = [surface.candidate(direction) for direction in directions]
    samples = [candidate for candidate in candidates if surface.is_offcut(candidate.along)]
    samples = [sample for sample in samples if surface.is_prism(sample.along)] or samples
    # A diagonal of a plate or a bracket is long too, but few faces follow it.
    min_squareness = 0.5 * surface.squareness(directions[0])
    for candidate in candidates:
        is_followed = surface.squareness(candidate.along) >= min_squareness
        needed = MIN_LENGTH_TO_BREADTH if is_followed else 2 * MIN_LENGTH_TO_BREADTH
        if candidate.slenderness >= needed:
            # A slice that is thinner than its walls is no offcut, yet it is no beam across its section either.
            may_be_slice = not samples and candidate.fill < THIN_WALLED_FILL and candidate.slenderness < PLAINLY_LONG
            if may_be_slice and (slices := [other for other in candidates if surface.is_prism(other.along)]):
                raise _ambiguous([*slices, candidate])
            return _long_or_sample(candidate, samples, candidates)
    if len(samples) > 1:
        raise _ambiguous(samples)
    if samples:
        return samples[0].frame, []
    for candidate in candidates:
        if candidate.slenderness >= MIN_TURNED_SLENDERNESS and surface.is_turned(candidate.along):
            return candidate.frame, []
    sizes = " x ".join(f"{size:.4g}" for size in sorted(candidates[0].size))
    raise InputError(
        f"the solid is not a beam: it measures {sizes} mm, so it is neither {MIN_LENGTH_TO_BREADTH:g} times as long "
        "as it is wide nor a piece of one constant profile. If it is a sample of a beam, say which way its length "
        "runs with the option axis."
    )


def given_direction(axis: object) -> Direction | None:
    """The option axis as a unit vector, from "x", "y", "z", three numbers, or those as text."""
    if axis is None:
        return None
    text = str(axis).strip().lower()
    if re.fullmatch("[+-]?[xyz]", text):
        return float("x" in text), float("y" in text), float("z" in text)
    try:
        parts: Any = re.split(r"\s*,\s*|\s+", text.strip("()[] ")) if isinstance(axis, str) else axis
        x, y, z = map(float, parts)
    except (TypeError, ValueError, OverflowError):
        x = y = z = 0.0
    length = math.hypot(x, y, z)
    if not 0 < length < math.inf:
        raise InputError(f'the option axis takes x, y, z or a direction such as 1,0,1, not "{axis!s:.40}".')
    return x / length, y / length, z / length


def _long_or_sample(
    longest: AxisCandidate, samples: list[AxisCandidate], candidates: list[AxisCandidate]
) -> tuple[Array, list[str]]:
    """Choose between the longest direction and a sample's. A deep profile's offcut is longest across it."""
    rivals = [candidate for candidate in samples if candidate is not longest]
    is_stubby = longest.slenderness < PLAINLY_LONG
    if not rivals:
        # A sample with a cross hole or a mitre is no prism, but most of its surface still follows its length.
        followed = max(candidates, key=lambda candidate: candidate.lateral)
        is_thin_walled = longest.fill < THIN_WALLED_FILL
        if longest not in samples and is_thin_walled and followed.lateral > max(longest.lateral + 0.02, 0.75):
            raise InputError(f"the solid is not a beam of one plain profile, and {_ambiguous([followed, longest])}")
        return longest.frame, []
    if longest in samples or longest.fill >= SOLID_FILL or (longest.fill >= THIN_WALLED_FILL and not is_stubby):
        doubt = (
            f"The solid's longest side was taken for its length, but it could be a sample along {rivals[0]}. "
            "The option axis chooses."
        )
        return longest.frame, [doubt] if is_stubby or longest.fill < SOLID_FILL else []
    if longest.fill < THIN_WALLED_FILL and is_stubby and len(rivals) == 1:
        return rivals[0].frame, []
    raise _ambiguous([*rivals, longest])


def _ambiguous(candidates: list[AxisCandidate]) -> InputError:
    return InputError(
        f"it is not plain which way the solid's length runs: along {' or '.join(map(str, candidates))}. "
        "Say which with the option axis, or export a longer piece."
    )


def require_straight(body: Sliceable, may_be_bracket: bool = True) -> None:
    """Refuse a bent or branched solid, or a bracket: its slices across Z are not its sections."""
    low, high = body.bounds[:, 2]
    slices = [body.regions_at(low + share * (high - low)) for share in (0.107, 0.303, 0.497, 0.701, 0.893)]
    centres = [
        np.average([region.centroid for region in regions], axis=0, weights=[region.area for region in regions])
        for regions in slices
    ]
    wander = float(np.ptp(centres, axis=0).max())
    if wander > float(np.median([size_of(regions) for regions in slices])):
        raise InputError(
            f"the solid is not a beam: it is bent or branched, and its section moves {wander:.4g} mm sideways. "
            "Export one straight member."
        )
    sizes = np.ptp(body.bounds, axis=0)
    covered = np.median([math.prod(extents_of(regions)) for regions in slices]) / (sizes[0] * sizes[1])
    off_centre = np.abs(np.median(centres, axis=0) - body.bounds[:, :2].mean(axis=0)) / sizes[:2]
    is_short = sizes[2] < 2 * MIN_LENGTH_TO_BREADTH * sizes[:2].max()
    if may_be_bracket and is_short and covered < 0.4 and off_centre.max() > 0.15:
        raise InputError(
            "the solid is not a beam: it is short, and its legs or lugs stand far out of its section, as on a bracket. "
            "If it is a sample of a beam, say which way its length runs with the option axis."
        )
