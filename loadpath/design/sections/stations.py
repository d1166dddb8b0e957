"""The sections of a solid along its length."""

from __future__ import annotations

import itertools
import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from loadpath.core.errors import BuildError
from loadpath.core.outline import Outline, edges
from loadpath.core.vectors import Array
from loadpath.design.parts import LENGTH_TOLERANCE
from loadpath.design.sections.bridged import bridged_section
from loadpath.design.sections.curves import polygon_of
from loadpath.design.sections.properties import section_of
from loadpath.design.sections.section import Section, size_of
from loadpath.design.sections.slicing import CachedSolid, Sliceable, SliceableSolid, Stretch
from loadpath.design.shapes import Shape

TAPER_STEP = 0.08  # greatest change of a second moment within one station of a taper
SHORT = 0.5  # of the section's size: a change over less than this, such as a fillet, is one station
LONGEST_GAP = 1.0  # of the section's size: regions that are apart for longer are members of their own
CONSTANT = 0.003  # a smaller change of area within a station is the faceting of a mesh
MAX_SLICES = 600
_CURE = "Make them separate members, or name the section that carries the load as the member's core."


@dataclass(frozen=True)
class Station:
    """A stretch of a solid. `section` is at its middle and gives its stiffness; `weakest` is for its stress."""

    start: float
    end: float
    section: Section
    weakest: Section
    constant: bool = True

    @property
    def bridged(self) -> bool:
        """Whether a cross hole parts it into separate regions, so that shear and torsion are only bounded."""
        return self.section.regions > 1 or self.weakest.regions > 1


@dataclass(frozen=True, eq=False)
class _Slice:
    """`measures` are its area, its Ixx, Iyy and Ixy, its centroid and its perimeter."""

    regions: tuple[Outline, ...]
    measures: Array

    @property
    def size(self) -> float:
        return size_of(self.regions)

    @property
    def strength(self) -> float:
        return float(self.measures[1] * self.measures[2] - self.measures[3] ** 2)


class _Span(NamedTuple):
    """A station before its sections are solved. Its slices are in order along it."""

    start: float
    end: float
    middle: _Slice
    slices: tuple[_Slice, ...]

    @property
    def parted(self) -> bool:
        return any(len(each.regions) > 1 for each in self.slices)


@lru_cache(maxsize=1024)
def stations_of(shape: Shape, afresh: bool = True) -> tuple[Station, ...]:
    """Split at every step along the solid's own Z, and within a taper as finely as it changes.

    Unless `afresh`, a stretch that another solid had too is not sliced again.
    """
    return Survey((SliceableSolid if afresh else CachedSolid)(shape.solid())).stations


class Survey:
    """A body, sliced along its Z. Equal stretches, such as a rail's holes, are sliced and solved once."""

    def __init__(self, body: Sliceable) -> None:
        self._body = body
        self._count = 0
        self._known: list[_Slice] = []
        self._sections: dict[tuple[_Slice, float], Section] = {}
        self._spans = self._all_spans()
        self._gaps = _gaps(self._spans)
        stations: list[Station] = []
        for span, gap in zip(self._spans, self._gaps, strict=True):
            middle = self._section(span.middle, gap)
            weakest = self._section(min(span.slices, key=lambda each: (len(each.regions) == 1, each.strength)), gap)
            constant = all(abs(each.measures[0] / middle.area - 1) < CONSTANT for each in span.slices)
            if stations and stations[-1] == Station(stations[-1].start, span.start, middle, weakest, constant):
                stations[-1] = replace(stations[-1], end=span.end)
            else:
                stations.append(Station(span.start, span.end, middle, weakest, constant))
        if not stations:
            raise BuildError("the solid has no length along Z.")
        self.stations = tuple(stations)

    def section_at(self, z: float) -> Section:
        """At a step, the section just after it."""
        span, gap = next(each for each in zip(self._spans, self._gaps, strict=True) if each[0].end > z + 1e-6)
        if len(span.slices) == 1:
            return self._section(span.middle, gap)
        inset = LENGTH_TOLERANCE  # the kernel cannot slice along a face
        found = self._slice(min(max(z, span.start + inset), span.end - inset))
        return self._section(found, gap or span.end - span.start)

    def _all_spans(self) -> list[_Span]:
        spans: list[_Span] = []
        seen: dict[Hashable, tuple[Stretch, list[_Span]]] = {}
        for stretch in self._body.stretches():
            start = stretch.start
            end = stretch.end
            if stretch.pattern not in seen:
                middle = self._slice((start + end) / 2)
                own = [_Span(start, end, middle, (middle,))] if stretch.uniform else self._tapered(start, end, middle)
                seen[stretch.pattern] = stretch, own
            first, own = seen[stretch.pattern]
            cuts = [start, *(round(span.start - first.start + start, 6) for span in own[1:]), end]
            spans += [
                span._replace(start=low, end=high)
                for (low, high), span in zip(itertools.pairwise(cuts), own, strict=True)
            ]
        return spans

    def _tapered(self, start: float, end: float, middle: _Slice) -> list[_Span]:
        length = end - start
        half = (start + end) / 2
        slices = {share: self._slice(start + share * length) for share in (0.02, 0.98)} | {0.5: middle}
        is_tip = length < SHORT * float(np.ptp(self._body.bounds[:, :2], axis=0).max()) / 4
        if length < SHORT * middle.size or is_tip:
            # A parabola through the three finds the waist of a hole that is not in the middle.
            first = slices[0.02].measures[0]
            last = slices[0.98].measures[0]
            bend = first + last - 2 * middle.measures[0]
            offset = 0.24 * (first - last) / bend if bend > 0.01 * middle.measures[0] else 0.0
            if 0.03 < abs(offset) < 0.45:
                slices[0.5 + offset] = self._slice(half + offset * length)
        else:
            slices |= {share: self._slice(start + share * length) for share in (0.25, 0.75)}
            change = max(np.abs(np.log(each.measures[:3] / middle.measures[:3])).max() for each in slices.values())
            if change >= TAPER_STEP / 2 or length >= 8 * middle.size:
                return self._tapered(start, half, slices[0.25]) + self._tapered(half, end, slices[0.75])
        return [_Span(start, end, middle, tuple(slices[share] for share in sorted(slices)))]

    def _slice(self, z: float) -> _Slice:
        self._count += 1
        if self._count > MAX_SLICES:
            raise BuildError(
                f"the solid changes too often along its length: {MAX_SLICES} slices reach only {z:g} mm. "
                "Leave out threads, knurls and lettering."
            )
        regions = tuple(self._body.regions_at(z))
        found = _Slice(regions, _measures(regions))
        area, ixx, iyy, *_, perimeter = found.measures
        allowed = self._body.precision * np.array([area, ixx, iyy, ixx + iyy, found.size, found.size, perimeter])
        for known in self._known:
            alike = len(known.regions) == len(regions) and (np.abs(known.measures - found.measures) <= allowed).all()
            if alike and _same_shape(known, found, self._body.precision):
                return known
        self._known.append(found)
        return found

    def _section(self, found: _Slice, gap: float) -> Section:
        if len(found.regions) == 1:
            return section_of(found.regions[0])
        key = found, round(gap, 3)
        if key not in self._sections:
            self._sections[key] = bridged_section(found.regions, gap)
        return self._sections[key]


def _measures(regions: Sequence[Outline]) -> Array:
    areas = np.array([each.area for each in regions])
    centroids = np.array([each.centroid for each in regions])
    centroid = areas @ centroids / areas.sum()
    x, y = (centroids - centroid).T
    moments = np.sum([each.second_moments for each in regions], axis=0) + np.array([y * y, x * x, x * y]) @ areas
    perimeter = sum(edge.length for each in regions for loop in each.loops for edge in edges(loop))
    return np.array([areas.sum(), *moments, *centroid, perimeter])


def _same_shape(first: _Slice, second: _Slice, precision: float) -> bool:
    """Equal measures are not enough: a twisted square has them all along."""
    reaches = [
        [max(region.reach(math.cos(turn), math.sin(turn)) for region in each.regions) for turn in range(6)]
        for each in (first, second)
    ]
    return bool(np.allclose(reaches[0], reaches[1], rtol=0, atol=10 * precision * first.size))


def _gaps(spans: Sequence[_Span]) -> list[float]:
    """For each span, the length of the bridged gap that it lies in, or zero. Any other gap is refused."""
    gaps: list[float] = []
    for parted, group in itertools.groupby(spans, key=lambda span: span.parted):
        run = list(group)
        at = len(gaps)
        if parted:
            before = spans[at - 1].slices[-1:] if at else ()
            after = spans[at + len(run)].slices[:1] if at + len(run) < len(spans) else ()
            _require_bridged([*before, *(each for span in run for each in span.slices), *after], run)
        gaps += [run[-1].end - run[0].start if parted else 0.0] * len(run)
    return gaps


def _require_bridged(slices: Sequence[_Slice], run: Sequence[_Span]) -> None:
    start = run[0].start
    end = run[-1].end
    count = max(len(each.regions) for each in slices)
    size = max(each.size for each in slices)
    fault = f"from {start:g} to {end:g} mm the slice falls into {count} separate regions"
    if len(slices[0].regions) > 1 or len(slices[-1].regions) > 1 or not all(map(_joined, slices, slices[1:])):
        raise BuildError(f"{fault} that are not all joined at both ends, so they do not bend as one section. {_CURE}")
    if end - start > LONGEST_GAP * size * (1 + 1e-9):
        raise BuildError(f"{fault}, for longer than it is wide, so they do not bend as one section. {_CURE}")


@lru_cache(maxsize=256)
def _joined(first: _Slice, second: _Slice) -> bool:
    """Whether every region of each slice carries on in the other."""
    if len(first.regions) == len(second.regions) == 1:
        return True
    ours, theirs = ([polygon_of(region) for region in each.regions] for each in (first, second))
    shared = np.array([[a.intersection(b).area > 0.02 * min(a.area, b.area) for b in theirs] for a in ours])
    return bool(shared.any(axis=0).all() and shared.any(axis=1).all())
