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
from loadpath.design.sections.cross_section import Section, size_of
from loadpath.design.sections.properties import section_of
from loadpath.design.sections.slicing import CachedSolid, Segment, Sliceable, SliceableSolid
from loadpath.design.shapes import Shape

TAPER_STEP = 0.08  # greatest change of a second moment within one station of a taper
SHORT_CHANGE = 0.5  # of the section's size: a change over less than this, such as a fillet, is one station
AREA_NOISE = 0.003  # a smaller change of area within a station is the faceting of a mesh
MAX_SLICES = 600


@dataclass(frozen=True)
class Station:
    """A length of a solid that counts as one section.

    Attributes:
        start: Where it starts along the solid's Z, in mm.
        end: Where it ends.
        section: The section at its middle, which gives its stiffness.
        weakest: Its weakest section, which gives its stress.
        constant: Whether its area is the same all along it.
    """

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
    """One cut across the solid. `measures` are its area, its Ixx, Iyy and Ixy, its centroid and its perimeter."""

    regions: tuple[Outline, ...]
    measures: Array

    @property
    def area(self) -> float:
        return float(self.measures[0])

    @property
    def size(self) -> float:
        return size_of(self.regions)

    @property
    def inertia_product(self) -> float:
        """The product of its principal second moments, by which the weakest slice is chosen."""
        _, ixx, iyy, ixy, *_ = self.measures
        return float(ixx * iyy - ixy**2)


class _UnsolvedStation(NamedTuple):
    """A station before its sections are solved. Its slices are in order along it."""

    start: float
    end: float
    middle: _Slice
    slices: tuple[_Slice, ...]

    @property
    def parted(self) -> bool:
        return any(len(cut.regions) > 1 for cut in self.slices)


@lru_cache(maxsize=1024)
def stations_of(shape: Shape, afresh: bool = True) -> tuple[Station, ...]:
    """A solid's stations: it is split at every step along its own Z, and within a taper as finely as it changes.

    Unless `afresh`, a segment that another solid had too is not sliced again.
    """
    solid = SliceableSolid(shape.solid()) if afresh else CachedSolid(shape.solid())
    return SlicedSolid(solid).stations


class SlicedSolid:
    """A solid's `stations` along its Z. Equal segments, such as a rail's holes, are sliced and solved once."""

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
            # A parted slice is weaker than any whole one.
            weakest_slice = min(span.slices, key=lambda cut: (len(cut.regions) == 1, cut.inertia_product))
            weakest = self._section(weakest_slice, gap)
            constant = all(abs(cut.area / middle.area - 1) < AREA_NOISE for cut in span.slices)
            if stations and stations[-1] == Station(stations[-1].start, span.start, middle, weakest, constant):
                stations[-1] = replace(stations[-1], end=span.end)
            else:
                stations.append(Station(span.start, span.end, middle, weakest, constant))
        if not stations:
            raise BuildError("the solid has no length along Z.")
        self.stations = tuple(stations)

    def section_at(self, z: float) -> Section:
        """The section at a distance along Z. At a step, the one just after it."""
        span, gap = next((span, gap) for span, gap in zip(self._spans, self._gaps, strict=True) if span.end > z + 1e-6)
        if len(span.slices) == 1:
            return self._section(span.middle, gap)
        inset = LENGTH_TOLERANCE  # the kernel cannot slice along a face
        cut = self._slice(min(max(z, span.start + inset), span.end - inset))
        return self._section(cut, gap or span.end - span.start)

    def _all_spans(self) -> list[_UnsolvedStation]:
        spans: list[_UnsolvedStation] = []
        seen: dict[Hashable, tuple[Segment, list[_UnsolvedStation]]] = {}
        for segment in self._body.segments():
            start = segment.start
            end = segment.end
            if segment.pattern not in seen:
                middle = self._slice((start + end) / 2)
                if segment.uniform:
                    pattern_spans = [_UnsolvedStation(start, end, middle, (middle,))]
                else:
                    pattern_spans = self._tapered(start, end, middle)
                seen[segment.pattern] = segment, pattern_spans
            first, pattern_spans = seen[segment.pattern]
            cuts = [start, *(round(span.start - first.start + start, 6) for span in pattern_spans[1:]), end]
            spans += [
                span._replace(start=low, end=high)
                for (low, high), span in zip(itertools.pairwise(cuts), pattern_spans, strict=True)
            ]
        return spans

    def _tapered(self, start: float, end: float, middle: _Slice) -> list[_UnsolvedStation]:
        """The spans of a segment that is not uniform, which is halved until each changes little."""
        length = end - start
        half = (start + end) / 2
        slices = {share: self._slice(start + share * length) for share in (0.02, 0.98)} | {0.5: middle}
        is_tip = length < SHORT_CHANGE * float(np.ptp(self._body.bounds[:, :2], axis=0).max()) / 4
        if length < SHORT_CHANGE * middle.size or is_tip:
            # A parabola through the three finds the waist of a hole that is not in the middle.
            first = slices[0.02].area
            last = slices[0.98].area
            curvature = first + last - 2 * middle.area
            offset = 0.24 * (first - last) / curvature if curvature > 0.01 * middle.area else 0.0
            if 0.03 < abs(offset) < 0.45:
                slices[0.5 + offset] = self._slice(half + offset * length)
        else:
            slices |= {share: self._slice(start + share * length) for share in (0.25, 0.75)}
            change = max(np.abs(np.log(cut.measures[:3] / middle.measures[:3])).max() for cut in slices.values())
            if change >= TAPER_STEP / 2 or length >= 8 * middle.size:
                return self._tapered(start, half, slices[0.25]) + self._tapered(half, end, slices[0.75])
        return [_UnsolvedStation(start, end, middle, tuple(slices[share] for share in sorted(slices)))]

    def _slice(self, z: float) -> _Slice:
        """The slice at `z`. One that is like an earlier slice is that slice, so that it is solved once."""
        self._count += 1
        if self._count > MAX_SLICES:
            raise BuildError(
                f"the solid changes too often along its length: {MAX_SLICES} slices reach only {z:g} mm. "
                "Leave out threads, knurls and lettering."
            )
        regions = tuple(self._body.regions_at(z))
        cut = _Slice(regions, _measures(regions))
        area, ixx, iyy, *_, perimeter = cut.measures
        allowed = self._body.precision * np.array([area, ixx, iyy, ixx + iyy, cut.size, cut.size, perimeter])
        for known in self._known:
            alike = len(known.regions) == len(regions) and (np.abs(known.measures - cut.measures) <= allowed).all()
            if alike and _same_shape(known, cut, self._body.precision):
                return known
        self._known.append(cut)
        return cut

    def _section(self, cut: _Slice, gap: float) -> Section:
        if len(cut.regions) == 1:
            return section_of(cut.regions[0])
        key = cut, round(gap, 3)
        if key not in self._sections:
            self._sections[key] = bridged_section(cut.regions, gap)
        return self._sections[key]


def _measures(regions: Sequence[Outline]) -> Array:
    areas = np.array([region.area for region in regions])
    centroids = np.array([region.centroid for region in regions])
    centroid = areas @ centroids / areas.sum()
    x, y = (centroids - centroid).T
    moments = np.sum([region.second_moments for region in regions], axis=0) + np.array([y * y, x * x, x * y]) @ areas
    perimeter = sum(edge.length for region in regions for loop in region.loops for edge in edges(loop))
    return np.array([areas.sum(), *moments, *centroid, perimeter])


def _same_shape(first: _Slice, second: _Slice, precision: float) -> bool:
    """Whether two slices reach equally far in six directions. A twisted square has equal measures all along."""
    reaches = [
        [max(region.reach(math.cos(angle), math.sin(angle)) for region in cut.regions) for angle in range(6)]
        for cut in (first, second)
    ]
    return bool(np.allclose(reaches[0], reaches[1], rtol=0, atol=10 * precision * first.size))


def _gaps(spans: Sequence[_UnsolvedStation]) -> list[float]:
    """For each span, the length of the run of parted spans that it lies in, or zero."""
    gaps: list[float] = []
    for parted, group in itertools.groupby(spans, key=lambda span: span.parted):
        run = list(group)
        gaps += [run[-1].end - run[0].start if parted else 0.0] * len(run)
    return gaps
