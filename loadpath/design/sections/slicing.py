"""Cutting a solid across its own Z, and reading the cut faces as outlines."""

from __future__ import annotations

import itertools
import math
from collections.abc import Hashable
from typing import TYPE_CHECKING, ClassVar, NamedTuple, Protocol

import numpy as np

from loadpath.core.errors import BuildError
from loadpath.core.outline import Edge, Loop, Outline
from loadpath.core.vectors import Array
from loadpath.design.kernel import cadquery
from loadpath.design.parts import LENGTH_TOLERANCE
from loadpath.design.sections.curves import fitted_arcs, loop_of, reversed_edges
from loadpath.design.shapes import bounds_of

if TYPE_CHECKING:
    import cadquery as cq


MAX_SEEN = 2048
_PLAIN = ("PLANE", "CYLINDER", "CONE", "TORUS")  # surfaces that a few numbers tell apart


class Stretch(NamedTuple):
    """From one step to the next. Stretches with the same `pattern` are copies of one another, moved along Z."""

    start: float
    end: float
    uniform: bool
    pattern: Hashable


class Sliceable(Protocol):
    """What can be sliced. `bounds` is (2, 3); slices that differ by less than `precision`, relative, are alike."""

    bounds: Array
    precision: float

    def stretches(self) -> list[Stretch]: ...

    def regions_at(self, z: float) -> list[Outline]:
        """Every separate region of the slice at `z`, largest first. A slice that misses the body is refused."""


class SliceableSolid:
    precision = 1e-7

    def __init__(self, solid: cq.Shape) -> None:
        self.solid = solid
        self.bounds = bounds_of(solid)

    def regions_at(self, z: float) -> list[Outline]:
        low, high = self.bounds
        size = 2 * float((high - low)[:2].max()) + 1
        plane = cadquery().Face.makePlane(size, size, (*((low + high)[:2] / 2), z), (0, 0, 1))
        faces = self.solid.intersect(plane).clean().Faces() if low[2] <= z <= high[2] else []
        if not faces:
            raise empty_slice(self, z)
        return sorted(map(outline_of, faces), key=lambda outline: -outline.area)

    def stretches(self) -> list[Stretch]:
        faces = [(face, bounds_of(face)) for face in self.solid.Faces()]
        steps = sorted([float(z) for _, box in faces for z in box[:, 2]] + [v.Z for v in self.solid.Vertices()])
        steps = [
            round(z, 6) for before, z in itertools.pairwise([-math.inf, *steps]) if z - before > 2 * LENGTH_TOLERANCE
        ]
        sides = [_face_mark(face, box) for face, box in faces if box[1, 2] - box[0, 2] > 2 * LENGTH_TOLERANCE]
        marks = sides + (_edge_marks(self.solid) if len(steps) > 2 else [])
        lows, highs = np.array([(mark.low, mark.high) for mark in marks]).reshape(-1, 2).T
        stretches = []
        for start, end in itertools.pairwise(steps):
            crossed = np.flatnonzero((lows < (start + end) / 2) & ((start + end) / 2 < highs)).tolist()
            uniform = not any(marks[i].sloping for i in crossed if i < len(sides))
            pattern = tuple(sorted(marks[i].seen_from(start) for i in crossed))
            stretches.append(Stretch(start, end, uniform, (0.0 if uniform else round(end - start, 5), pattern)))
        return stretches


class CachedSolid(SliceableSolid):
    """A search builds many solids that differ in a length or in one step, and need not slice the rest again."""

    seen: ClassVar[dict[Hashable, list[Outline]]] = {}

    def stretches(self) -> list[Stretch]:
        self._stretches = super().stretches()
        self._is_plain = len(self._stretches) > 1 and all(face.geomType() in _PLAIN for face in self.solid.Faces())
        return self._stretches

    def regions_at(self, z: float) -> list[Outline]:
        stretch = next((each for each in self._stretches if each.start < z < each.end), None)
        if stretch is None or not self._is_plain:
            return super().regions_at(z)
        key = stretch.pattern, stretch.uniform or round(z - stretch.start, 6)
        if key not in self.seen:
            if len(self.seen) >= MAX_SEEN:
                self.seen.clear()
            self.seen[key] = super().regions_at(z)
        return self.seen[key]


class _Mark(NamedTuple):
    """What tells a face or an edge from another. Its place along Z matters only if it slopes."""

    low: float
    high: float
    sloping: bool
    kind: str
    measures: tuple[float, ...]
    centre: float = 0.0

    def seen_from(self, z: float) -> tuple[str, tuple[float, ...]]:
        along = (self.low - z, self.high - z, self.centre - z) if self.sloping else ()
        return self.kind, tuple(round(value, 4) for value in (*self.measures, *along))


def _face_mark(face: cq.Face, box: Array) -> _Mark:
    low, high = box[:, 2].tolist()
    across = box[:, :2].ravel().tolist()
    if _runs_along_z(face):
        kind = face.geomType() if face.geomType() in _PLAIN else str(face.hashCode())
        return _Mark(low, high, False, kind, (*across, *_lie_of(face)))
    x, y, z = face.Center().toTuple()
    return _Mark(low, high, True, face.geomType(), (*across, x, y, face.Area()), z)


def _lie_of(face: cq.Face) -> tuple[float, ...]:
    """Of a face along Z: a plane's normal, or a cylinder's centre, radius and the side that is metal."""
    from OCP.BRepAdaptor import BRepAdaptor_Surface

    first_u, _, first_v, _ = face.uvBounds()
    normal, point = face.normalAt(first_u, first_v)
    if face.geomType() != "CYLINDER":
        return normal.x, normal.y
    cylinder = BRepAdaptor_Surface(face.wrapped).Cylinder()
    x, y, _ = cylinder.Location().Coord()
    return x, y, (point.x - x) * normal.x + (point.y - y) * normal.y


def _edge_marks(solid: cq.Shape) -> list[_Mark]:
    marks = []
    for edge in solid.Edges():
        box = bounds_of(edge)
        if box[1, 2] - box[0, 2] > 2 * LENGTH_TOLERANCE:
            sloping = bool(np.ptp(box[:, :2], axis=0).max() > 1e-6)
            (x, y, z) = edge.Center().toTuple()
            marks.append(_Mark(box[0, 2], box[1, 2], sloping, "edge", (*box[:, :2].ravel().tolist(), x, y), z))
    return marks


def _runs_along_z(face: cq.Face) -> bool:
    first_u, last_u, first_v, last_v = face.uvBounds()
    grid = itertools.product(np.linspace(first_u, last_u, 9)[1:-1], np.linspace(first_v, last_v, 9)[1:-1])
    count = 1 if face.geomType() == "PLANE" else 49
    return all(abs(face.normalAt(float(u), float(v))[0].z) < 1e-7 for u, v in itertools.islice(grid, count))


def regions_at(solid: cq.Shape, z: float) -> list[Outline]:
    """Every separate region of the slice at `z`, largest first. A slice that misses the solid is refused."""
    return SliceableSolid(solid).regions_at(z)


def empty_slice(body: Sliceable, z: float) -> BuildError:
    low, high = body.bounds[:, 2]
    return BuildError(f"the slice at {z:g} mm is empty: the solid runs from {low:g} to {high:g} mm.")


def outline_of(face: cq.Face) -> Outline:
    """The outline of a face that is parallel to the XY plane."""
    outline = Outline(_loop(face.outerWire()), tuple(_loop(wire) for wire in face.innerWires()))
    if not math.isclose(outline.area, face.Area(), rel_tol=5e-4) and not math.isclose(
        outline.area, _exact_area(face), rel_tol=5e-4
    ):
        raise BuildError("a slice of the solid could not be read: its edges do not bound its area.")
    return outline


def _exact_area(face: cq.Face) -> float:
    """The kernel's usual quadrature is too coarse for a long spline."""
    from OCP.BRepGProp import BRepGProp
    from OCP.GProp import GProp_GProps

    properties = GProp_GProps()
    BRepGProp.SurfaceProperties_s(face.wrapped, properties, 1e-7)
    return float(properties.Mass())


def _loop(wire: cq.Wire) -> Loop:
    from OCP.TopAbs import TopAbs_Orientation

    pieces: list[Edge] = []
    for edge in wire:
        arcs = _arcs(edge)
        pieces += reversed_edges(arcs) if edge.wrapped.Orientation() == TopAbs_Orientation.TopAbs_REVERSED else arcs
    loop = loop_of(pieces)
    if not loop:
        raise BuildError("a slice of the solid could not be read: one of its loops has no size.")
    return loop


def _arcs(edge: cq.Edge) -> list[Edge]:
    from OCP.BRepAdaptor import BRepAdaptor_Curve

    curve = BRepAdaptor_Curve(edge.wrapped)

    def at(parameter: float) -> complex:
        point = curve.Value(parameter)
        return complex(point.X(), point.Y())

    return fitted_arcs(at, curve.FirstParameter(), curve.LastParameter(), edge.Length())
