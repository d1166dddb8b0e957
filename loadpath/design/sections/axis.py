"""Which way a solid runs, and whether it is a beam at all, from the triangles of its surface."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from loadpath.core.errors import InputError
from loadpath.core.vectors import Array
from loadpath.design.sections.section import extents_of, size_of
from loadpath.design.sections.slicing import Sliceable

SLENDER = 2.0  # least length over breadth of a part whose section changes
STUBBY = 1.2  # the same for a turned part
SQUARE = 0.003  # radians: how nearly a face must lie along or across a direction to count for it
CANDIDATES = 12
PLAINLY_LONG = 5.0  # length over breadth, above which a solid bar is not taken for a slice of a wider one
AIRY = 0.6  # a thin-walled profile fills less of its box than this
FULL = 0.9  # and a bar with a few holes or chamfers fills more
ALIKE = math.cos(math.radians(2))  # directions that are nearer than this are one

Direction = tuple[float, float, float]


def beam_axes(triangles: Array) -> Array:
    """Rows x (width), y (depth) and z (length), from outward triangles (n, 3, 3). Refuses what is no beam."""
    return oriented(triangles)[0]


def oriented(triangles: Array, along: Direction | None = None) -> tuple[Array, list[str]]:
    """`beam_axes`, and a warning if another direction could be the length. `along` is the user's word on it."""
    surface = _Surface(triangles)
    directions = surface.distinct_directions()
    if along is not None:
        # A typed direction is rounded, so the solid's own is taken where one is near.
        typed = _forwards(np.array(along))
        near = [each for each in directions if abs(each @ typed) > ALIKE]
        return surface.frame(max([*near, typed], key=surface.squareness)), []
    readings = [surface.reading(direction) for direction in directions]
    samples = [each for each in readings if surface.is_offcut(each.along)]
    samples = [each for each in samples if surface.is_prism(each.along)] or samples
    # A diagonal of a plate or a bracket is long too, but few faces follow it.
    square = 0.5 * surface.squareness(directions[0])
    for reading in readings:
        if reading.slenderness >= (SLENDER if surface.squareness(reading.along) >= square else 2 * SLENDER):
            # A slice that is thinner than its walls is no offcut, yet it is no beam across its section either.
            may_be_slice = not samples and reading.fill < AIRY and reading.slenderness < PLAINLY_LONG
            if may_be_slice and (slices := [each for each in readings if surface.is_prism(each.along)]):
                raise _ambiguous([*slices, reading])
            return _long_or_sample(reading, samples, readings)
    if len(samples) > 1:
        raise _ambiguous(samples)
    turned = (each for each in readings if each.slenderness >= STUBBY and surface.is_turned(each.along))
    if chosen := samples[0] if samples else next(turned, None):
        return chosen.frame, []
    raise InputError(
        f"the solid is not a beam: it measures {' x '.join(f'{size:.4g}' for size in sorted(readings[0].size))} mm, so "
        f"it is neither {SLENDER:g} times as long as it is wide nor a piece of one constant profile. If it is a sample "
        "of a beam, say which way its length runs with the option axis."
    )


def given_direction(axis: object) -> Direction | None:
    """From "x", "y", "z", three numbers, or those as text."""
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


@dataclass(frozen=True, eq=False)
class _Reading:
    """The solid, if its length ran one way. `lateral` is the share of its surface that follows that way."""

    frame: Array
    size: Array
    lateral: float
    fill: float

    @property
    def along(self) -> Array:
        return np.asarray(self.frame[2])

    @property
    def slenderness(self) -> float:
        return float(self.size[2] / self.size[:2].max())

    def __str__(self) -> str:
        width, depth, length = self.size
        return f"{direction_name(self.along)} (a section {width:.4g} x {depth:.4g} mm, {length:.4g} mm long)"


def _long_or_sample(long: _Reading, samples: list[_Reading], readings: list[_Reading]) -> tuple[Array, list[str]]:
    """A short piece of a deep profile is longest across its section, so length alone does not settle the axis."""
    rivals = [each for each in samples if each is not long]
    is_stubby = long.slenderness < PLAINLY_LONG
    if not rivals:
        # A sample with a cross hole or a mitre is no prism, but most of its surface still follows its length.
        followed = max(readings, key=lambda each: each.lateral)
        if long not in samples and long.fill < AIRY and followed.lateral > max(long.lateral + 0.02, 0.75):
            raise InputError(f"the solid is not a beam of one plain profile, and {_ambiguous([followed, long])}")
        return long.frame, []
    if long in samples or long.fill >= FULL or (long.fill >= AIRY and not is_stubby):
        doubt = (
            f"The solid's longest side was taken for its length, but it could be a sample along {rivals[0]}. "
            "The option axis chooses."
        )
        return long.frame, [doubt] if is_stubby or long.fill < FULL else []
    if long.fill < AIRY and is_stubby and len(rivals) == 1:
        return rivals[0].frame, []
    raise _ambiguous([*rivals, long])


def _ambiguous(readings: list[_Reading]) -> InputError:
    return InputError(
        f"it is not plain which way the solid's length runs: along {' or '.join(map(str, readings))}. "
        "Say which with the option axis, or export a longer piece."
    )


def require_straight(body: Sliceable, may_be_bracket: bool = True) -> None:
    """Slices across Z are the sections of a part only if it follows Z."""
    low, high = body.bounds[:, 2]
    slices = [body.regions_at(low + share * (high - low)) for share in (0.107, 0.303, 0.497, 0.701, 0.893)]
    centres = [
        np.average([r.centroid for r in regions], axis=0, weights=[r.area for r in regions]) for regions in slices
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
    if may_be_bracket and sizes[2] < 2 * SLENDER * sizes[:2].max() and covered < 0.4 and off_centre.max() > 0.15:
        raise InputError(
            "the solid is not a beam: it is short, and its legs or lugs stand far out of its section, as on a bracket. "
            "If it is a sample of a beam, say which way its length runs with the option axis."
        )


def direction_name(direction: Array) -> str:
    if np.abs(direction).max() > 1 - 1e-7:
        return "XYZ"[int(np.abs(direction).argmax())]
    return f"({', '.join(f'{round(part, 3) + 0.0:g}' for part in direction.tolist())})"


class _Surface:
    def __init__(self, triangles: Array) -> None:
        doubled = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
        areas = np.linalg.norm(doubled, axis=1)
        self.triangles = triangles[areas > 0] - triangles.mean(axis=(0, 1))
        self.normals = doubled[areas > 0] / areas[areas > 0, None]
        self.shares = areas[areas > 0] / areas.sum()
        self.points = self.triangles.reshape(-1, 3)
        volumes = np.linalg.det(self.triangles)
        corners = self.triangles.sum(axis=1)
        self.volume = float(volumes.sum() / 6)
        self.centroid = volumes @ corners / (4 * volumes.sum())
        spread = np.einsum("n,nki,nkj->ij", volumes, self.triangles, self.triangles) + (corners.T * volumes) @ corners
        self.inertia_axes = np.linalg.eigh(spread / (20 * volumes.sum()) - np.outer(self.centroid, self.centroid))[1].T

    def candidates(self) -> list[Array]:
        """The file's axes, the commonest directions of faces and of edges, and the axes of inertia."""
        sides = (self.triangles - np.roll(self.triangles, 1, axis=1)).reshape(-1, 3)
        lengths = np.linalg.norm(sides, axis=1)
        found = [*_commonest(self.normals, self.shares), *_commonest(sides / lengths[:, None], lengths)]
        found += list(self.inertia_axes)
        return [*np.eye(3)[::-1], *(_forwards(each) for each in found if np.abs(each).max() < 1 - 1e-11)]

    def distinct_directions(self) -> list[Array]:
        """Squarest first. Of several that nearly agree, the squarest is the true one and the rest are its noise."""
        kept: list[Array] = []
        for direction in sorted(self.candidates(), key=self.squareness, reverse=True):
            if all(abs(direction @ other) < ALIKE for other in kept):
                kept.append(direction)
        return kept

    def reading(self, along: Array) -> _Reading:
        frame = self.frame(along)
        size = np.ptp(self.points @ frame.T, axis=0)
        sides = np.abs(self.normals @ along) < SQUARE
        box = float(size.prod())
        if sides.any():
            # A section that is rolled about its length has a tighter box on its own flat sides.
            flat = _commonest(self.normals[sides], self.shares[sides])[0]
            box = min(box, float(np.ptp(self.points @ np.array([flat, np.cross(along, flat), along]).T, axis=0).prod()))
        return _Reading(frame, size, float(self.shares[sides].sum()), self.volume / box)

    def squareness(self, along: Array) -> float:
        """The share of the surface that lies along a direction, with a lesser weight for what lies across it."""
        across = np.linalg.norm(np.cross(self.normals, along), axis=1)
        return float(self.shares @ (np.exp(-np.abs(self.normals @ along) / SQUARE) + 0.9 * np.exp(-across / SQUARE)))

    def frame(self, along: Array) -> Array:
        """Along an axis of the file, depth is its Z, or its Y if the part stands. Otherwise flat sides settle it."""
        up = np.eye(3)[1 if abs(along[2]) > 0.9 else 2]
        sides = np.abs(self.normals @ along) < SQUARE
        is_skew = np.abs(along).max() < ALIKE and sides.any()
        if np.abs(along).max() < 1 and sides.any():
            flat = _commonest(self.normals[sides], self.shares[sides])[0]
            # A part that is only just off an axis keeps that axis's depth: a slight tilt must not turn its section.
            squared = [way * np.sign(way @ up) for way in (flat, np.cross(along, flat)) if abs(way @ up) > ALIKE]
            up = flat if is_skew else next(iter(squared), up)
        right = np.cross(up, along)
        right /= np.linalg.norm(right)
        up = np.cross(along, right)
        if is_skew and np.ptp(self.points @ right) > 1.001 * np.ptp(self.points @ up):
            right, up = -up, right
        return np.array([right, up, along])

    def is_offcut(self, along: Array) -> bool:
        """A short piece of one profile, yet longer than its walls are thick. A plate is not."""
        lateral = np.abs(self.normals @ along) < SQUARE
        heights = self.triangles @ along
        low = heights.min()
        high = heights.max()
        at_ends = np.abs(heights - (low + high) / 2).min(axis=1) > 0.45 * (high - low)
        runs_through = self.shares[lateral | (at_ends & (np.ptp(heights, axis=1) < 0.05 * (high - low)))].sum() > 0.999
        return bool(runs_through and self.shares[lateral].sum() >= 0.5)

    def is_prism(self, along: Array) -> bool:
        """One profile between ends that are quite flat and square, with no chamfer or rounding."""
        heights = self.triangles @ along
        low = heights.min()
        high = heights.max()
        near = 1e-4 * float(np.ptp(self.points, axis=0).max())
        on_ends = (heights.max(axis=1) < low + near) | (heights.min(axis=1) > high - near)
        return bool(self.shares[on_ends | (np.abs(self.normals @ along) < SQUARE)].sum() > 0.9999)

    def is_turned(self, along: Array) -> bool:
        round_about = np.cross(along, self.triangles.mean(axis=1) - self.centroid)
        leaning = np.abs((self.normals * round_about).sum(axis=1))
        return bool(self.shares[leaning <= math.sin(0.15) * np.linalg.norm(round_about, axis=1)].sum() > 0.9)


def _commonest(directions: Array, weights: Array) -> list[Array]:
    """Either way round. Each is the mean of its like, which evens out the rounding of a mesh."""
    directions = directions * np.where(directions @ [0.53, 0.31, 0.79] < 0, -1.0, 1.0)[:, None]
    cells = np.round(directions * 2000).astype(np.int64) @ [4001**2, 4001, 1]
    groups = np.unique(cells, return_inverse=True)[1]
    commonest = np.argsort(-np.bincount(groups, weights), kind="stable")[:CANDIDATES]
    means = [weights[groups == group] @ directions[groups == group] for group in commonest]
    return [mean / np.linalg.norm(mean) for mean in means]


def _forwards(direction: Array) -> Array:
    return direction * np.sign(direction[np.abs(direction).argmax()])
