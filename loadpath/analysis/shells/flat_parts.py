"""A flat part as a region of its own mid-plane, and where other parts touch it. Plane points are complex numbers."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import shapely

from loadpath.analysis.shells.flat_mesh import PlanePoints, as_pairs
from loadpath.analysis.shells.plate_mesh import region_of
from loadpath.core.outline import Edge, Loop, Outline, edges
from loadpath.core.vectors import Array
from loadpath.design.parts import Body, Member, Part
from loadpath.design.plates import Plate
from loadpath.design.sections.stations import stations_of
from loadpath.design.shapes import prism, resolved

TOUCH = 0.05  # mm: faces that are no further apart are in contact
ALIGNED = 1e-4  # the sine of an angle that counts as none
BOX_CORNERS = np.array(list(itertools.product((0, 1), repeat=3)))
BOX_EDGES = np.array([(i, i | bit) for i in range(8) for bit in (1, 2, 4) if not i & bit])


@dataclass(frozen=True, eq=False)
class FlatPart:
    """A body that is a prism, with the `outline` that its mid-surface has."""

    body: Body
    outline: Outline
    thickness: float

    @cached_property
    def origin(self) -> Array:
        """That of its mid-plane."""
        return np.asarray(self.body.origin + self.thickness / 2 * self.normal)

    @property
    def normal(self) -> Array:
        return self.body.axes[:, 2]

    @cached_property
    def metal(self) -> shapely.Polygon:
        return region_of(self.outline.loops)

    @cached_property
    def blank(self) -> shapely.Polygon:
        """The region with its holes filled."""
        return region_of((self.outline.outer,))

    @cached_property
    def width(self) -> float:
        return least_width(self.outline.outer)

    def local(self, positions: Array) -> Array:
        """Global positions (..., 3) in its own axes, with z from its mid-plane."""
        return np.asarray((positions - self.origin) @ self.body.axes)

    def projected(self, positions: Array) -> PlanePoints:
        local = self.local(positions)
        return np.asarray(local[..., 0] + 1j * local[..., 1])

    def line_between(self, start: Array, end: Array) -> Edge:
        """The line of its mid-plane that lies under two global positions."""
        return Edge(complex(self.projected(start)), complex(self.projected(end)), 0.0)

    def lifted(self, points: PlanePoints) -> Array:
        """The global positions of points of its mid-plane."""
        return np.asarray(self.origin + as_pairs(points) @ self.body.axes[:, :2].T)

    def nearest(self, position: Array) -> tuple[complex, float]:
        """The point of its blank that is nearest to a position, and how far the position is from the solid."""
        x, y, z = self.local(position).tolist()
        point = complex(x, y)
        if not shapely.intersects_xy(self.blank, x, y):
            point = complex(*shapely.shortest_line(self.blank, shapely.Point(x, y)).coords[0])
        return point, math.hypot(abs(point - complex(x, y)), max(abs(z) - self.thickness / 2, 0.0))

    def contact(self, part: Part) -> shapely.Geometry:
        """Where a part lies on a face or an edge, or passes through. It is empty if they do not touch."""
        shadow = self._shadow(part)
        return shadow if shadow.is_empty else self.blank.intersection(_grown(shadow))

    def _shadow(self, part: Part) -> shapely.Geometry:
        """The plan of a part within the plate's thickness. It is exact for a prism or a shaft, or else a box."""
        reach = self.thickness / 2 + TOUCH
        axes = self.body.axes.T @ part.axes
        section = section_of(part)
        if section is not None and abs(axes[2, 2]) < ALIGNED:
            return self._shadow_of_lying_prism(part, section, axes, reach)
        bounds = part.shape.measures.bounds
        corners = self.local(part.origin) + bounds[BOX_CORNERS, (0, 1, 2)] @ axes.T
        points = _within(corners[BOX_EDGES], reach)
        if not len(points):
            return shapely.Polygon()
        if math.hypot(axes[0, 2], axes[1, 2]) < ALIGNED:
            origin = self.local(part.origin)
            section = section or _widest_section(part, -origin[2] * axes[2, 2], reach)
            if section is not None:
                return shapely.transform(region_of((section.outer,)), lambda xy: xy @ axes[:2, :2].T + origin[:2])
        return shapely.multipoints(points[:, :2]).convex_hull

    def _shadow_of_lying_prism(self, part: Part, section: Outline, axes: Array, reach: float) -> shapely.Geometry:
        rim = self.local(part.origin) + shapely.get_coordinates(region_of((section.outer,))) @ axes[:, :2].T
        points = _within(np.stack([rim[:-1], rim[1:]], axis=1), reach)[:, :2]
        ends = [points + distance * axes[:2, 2] for distance in part.shape.measures.bounds[:, 2]]
        return shapely.multipoints(np.concatenate(ends)).convex_hull if len(points) else shapely.Polygon()

    def edges_on(self, other: FlatPart) -> Iterator[tuple[Array, Array]]:
        """The global ends of each straight length of its mid-surface's edge that lies against another flat part."""
        slack = self.thickness / 2 * abs(float(self.normal @ other.normal))
        sine = math.sqrt(max(1 - float(self.normal @ other.normal) ** 2, 0.0))
        reach = other.thickness / 2 + slack + TOUCH
        margin = TOUCH + (self.thickness / 2 * sine if sine > ALIGNED else 0.0)
        sides = [edge for edge in itertools.chain(*map(edges, self.outline.loops)) if not edge.sweep]
        all_ends = other.local(self.lifted(np.array([edge[:2] for edge in sides], dtype=complex).reshape(-1, 2)))
        for index in np.flatnonzero(np.abs(all_ends[..., 2]).max(axis=1) <= reach).tolist():
            edge = sides[index]
            line = shapely.linestrings(all_ends[index, :, :2])
            for piece in shapely.get_parts(line.intersection(_grown_metal(other.outline, round(margin, 6)))):
                if piece.length > max(min(self.thickness + 4 * TOUCH, line.length / 2), TOUCH):
                    fractions = shapely.line_locate_point(line, shapely.get_point(piece, [0, -1]), normalized=True)
                    start, end = self.lifted(edge.start + fractions * (edge.end - edge.start))
                    yield start, end

    def crossings(self, other: FlatPart) -> Iterator[tuple[Array, Array]]:
        """The global ends of each length of its mid-surface that another's passes through."""
        normal = other.normal @ self.body.axes
        across = complex(normal[0], normal[1])
        if abs(across) < ALIGNED:
            return
        through = across / abs(across) ** 2 * float((other.origin - self.origin) @ other.normal)
        reach = 1j * across / abs(across) * (abs(through) + 2 * np.abs(self.outline.bounds).max())
        line = shapely.linestrings(as_pairs(np.array([through - reach, through + reach])))
        for piece in shapely.get_parts(line.intersection(self.metal)):
            if piece.length > TOUCH:
                ends = other.projected(self.lifted(plane_points(piece)))
                for shared in shapely.get_parts(shapely.linestrings(as_pairs(ends)).intersection(other.metal)):
                    if shared.length > TOUCH:
                        start, end = other.lifted(plane_points(shared)[[0, -1]])
                        yield start, end


def flat_part(part: Part) -> FlatPart | None:
    """A plate, or a body that is a prism, as a flat part."""
    if isinstance(part, Plate):
        return FlatPart(part, part.mid_outline, part.thickness)
    if isinstance(part, Body) and (shape := resolved(part.shape)).recipe is prism and len(shape.args) == 2:
        outline, thickness = shape.args
        assert isinstance(outline, Outline) and isinstance(thickness, float | int)
        return FlatPart(part, outline, thickness)
    return None


def section_of(part: Part) -> Outline | None:
    """The outline of a part that is a prism along its own Z."""
    if isinstance(part, Member) and part.profile is not None:
        return part.profile.outline
    flat = flat_part(part)
    return None if flat is None else flat.outline


def _widest_section(part: Part, distance: float, reach: float) -> Outline | None:
    """Of a member that changes along its length: the largest section within `reach` of a distance along it."""
    if not isinstance(part, Member) or part.core is not None:
        return None
    sections = [
        station.section
        for station in stations_of(part.shape, False)
        if station.start <= distance + reach and station.end >= distance - reach
    ]
    if not sections or any(section.regions > 1 for section in sections):
        return None
    return max((section.outline for section in sections), key=lambda outline: outline.size)


@lru_cache(maxsize=1024)
def least_width(loop: Loop) -> float:
    return width_of(region_of((loop,)))


def width_of(region: shapely.Geometry) -> float:
    """The shorter side of the least rectangle round a region."""
    _, along, across = envelope_of(region)
    return round(min(abs(along), abs(across)), 6)


def envelope_of(region: shapely.Geometry) -> tuple[complex, complex, complex]:
    """A corner of a least rectangle round a region, and its two sides. It is along X and Y if that is as small."""
    left, bottom, right, top = region.bounds
    box = (right - left) * (top - bottom)
    if region.area < 0.49 * box:
        envelope = shapely.oriented_envelope(region)
        if 0 < envelope.area < 0.98 * box:
            first, second, _, last, _ = plane_points(envelope).tolist()
            return first, second - first, last - first
    return complex(left, bottom), complex(right - left), 1j * (top - bottom)


def plane_points(geometry: shapely.Geometry) -> PlanePoints:
    coordinates = shapely.get_coordinates(geometry)
    return np.asarray(coordinates[:, 0] + 1j * coordinates[:, 1])


def _grown(region: shapely.Geometry, distance: float = TOUCH) -> shapely.Geometry:
    return region.buffer(distance, cap_style="square", join_style="mitre")


@lru_cache(maxsize=256)
def _grown_metal(outline: Outline, distance: float) -> shapely.Geometry:
    return _grown(region_of(outline.loops), distance)


def _within(segments: Array, reach: float) -> Array:
    """The ends of the parts of some segments (n, 2, 3) that lie between z = -reach and z = reach."""
    starts = segments[:, 0]
    steps = segments[:, 1] - starts
    ends = segments.reshape(-1, 3)
    points = [ends[np.abs(ends[:, 2]) <= reach]]
    for level in (-reach, reach):
        crosses = (starts[:, 2] < level) != (segments[:, 1, 2] < level)
        points.append(starts[crosses] + steps[crosses] * ((level - starts[crosses, 2]) / steps[crosses, 2])[:, None])
    return np.concatenate(points)
