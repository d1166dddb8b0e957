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


MAX_CACHED_SLICES = 2048
_ANALYTIC = ("PLANE", "CYLINDER", "CONE", "TORUS")  # surfaces that a few numbers tell apart


class Segment(NamedTuple):
    """A solid from one step to the next. Those with the same `pattern` are copies of each other, moved along Z."""

    start: float
    end: float
    uniform: bool
    pattern: Hashable


class Sliceable(Protocol):
    """What can be sliced. `bounds` is (2, 3); slices that differ by less than `precision`, relative, are alike."""

    bounds: Array
    precision: float

    def segments(self) -> list[Segment]:
        """The solid's lengths from one step to the next, in order along Z."""

    def regions_at(self, z: float) -> list[Outline]:
        """Every separate region of the slice at `z`, largest first. A slice that misses the body is refused."""


class SliceableSolid:
    """A CadQuery solid, sliced by the CAD kernel."""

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

    def segments(self) -> list[Segment]:
        faces = [(face, bounds_of(face)) for face in self.solid.Faces()]
        steps = sorted([float(z) for _, box in faces for z in box[:, 2]] + [v.Z for v in self.solid.Vertices()])
        steps = [
            round(z, 6) for before, z in itertools.pairwise([-math.inf, *steps]) if z - before > 2 * LENGTH_TOLERANCE
        ]
        sides = [_face_signature(face, box) for face, box in faces if box[1, 2] - box[0, 2] > 2 * LENGTH_TOLERANCE]
        signatures = list(sides)
        if len(steps) > 2:
            signatures += _edge_signatures(self.solid)
        lows, highs = np.array([(signature.low, signature.high) for signature in signatures]).reshape(-1, 2).T
        segments = []
        for start, end in itertools.pairwise(steps):
            crossed = np.flatnonzero((lows < (start + end) / 2) & ((start + end) / 2 < highs)).tolist()
            uniform = not any(signatures[i].sloping for i in crossed if i < len(sides))
            pattern = tuple(sorted(signatures[i].seen_from(start) for i in crossed))
            # Uniform segments are alike whatever their lengths.
            length = 0.0 if uniform else round(end - start, 5)
            segments.append(Segment(start, end, uniform, (length, pattern)))
        return segments


class CachedSolid(SliceableSolid):
    """A solid that shares its slices with others. A search builds many that differ in a length or in one step."""

    _slices: ClassVar[dict[Hashable, list[Outline]]] = {}

    def segments(self) -> list[Segment]:
        self._segments = super().segments()
        self._is_analytic = len(self._segments) > 1 and all(face.geomType() in _ANALYTIC for face in self.solid.Faces())
        return self._segments

    def regions_at(self, z: float) -> list[Outline]:
        segment = next((candidate for candidate in self._segments if candidate.start < z < candidate.end), None)
        if segment is None or not self._is_analytic:
            return super().regions_at(z)
        key = segment.pattern, segment.uniform or round(z - segment.start, 6)
        if key not in self._slices:
            if len(self._slices) >= MAX_CACHED_SLICES:
                self._slices.clear()
            self._slices[key] = super().regions_at(z)
        return self._slices[key]


class _Signature(NamedTuple):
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


def _face_signature(face: cq.Face, box: Array) -> _Signature:
    low, high = box[:, 2].tolist()
    across = box[:, :2].ravel().tolist()
    if _runs_along_z(face):
        kind = face.geomType() if face.geomType() in _ANALYTIC else str(face.hashCode())
        return _Signature(low, high, False, kind, (*across, *_orientation_of(face)))
    x, y, z = face.Center().toTuple()
    return _Signature(low, high, True, face.geomType(), (*across, x, y, face.Area()), z)


def _orientation_of(face: cq.Face) -> tuple[float, ...]:
    """What places a face that runs along Z: a plane's normal, or a cylinder's centre and signed radius."""
    from OCP.BRepAdaptor import BRepAdaptor_Surface

    first_u, _, first_v, _ = face.uvBounds()
    normal, point = face.normalAt(first_u, first_v)
    if face.geomType() != "CYLINDER":
        return normal.x, normal.y
    cylinder = BRepAdaptor_Surface(face.wrapped).Cylinder()
    x, y, _ = cylinder.Location().Coord()
    return x, y, (point.x - x) * normal.x + (point.y - y) * normal.y


def _edge_signatures(solid: cq.Shape) -> list[_Signature]:
    signatures = []
    for edge in solid.Edges():
        box = bounds_of(edge)
        if box[1, 2] - box[0, 2] > 2 * LENGTH_TOLERANCE:
            sloping = bool(np.ptp(box[:, :2], axis=0).max() > 1e-6)
            x, y, z = edge.Center().toTuple()
            signatures.append(
                _Signature(box[0, 2], box[1, 2], sloping, "edge", (*box[:, :2].ravel().tolist(), x, y), z)
            )
    return signatures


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
    agrees = math.isclose(outline.area, face.Area(), rel_tol=5e-4)
    if not agrees and not math.isclose(outline.area, _exact_area(face), rel_tol=5e-4):
        raise BuildError("a slice of the solid could not be read: its edges do not bound its area.")
    return outline


def _exact_area(face: cq.Face) -> float:
    """A face's area by adaptive quadrature. The kernel's usual rule is too coarse for a long spline."""
    from OCP.BRepGProp import BRepGProp
    from OCP.GProp import GProp_GProps

    properties = GProp_GProps()
    BRepGProp.SurfaceProperties_s(face.wrapped, properties, 1e-7)
    return float(properties.Mass())


def _loop(wire: cq.Wire) -> Loop:
    from OCP.TopAbs import TopAbs_Orientation

    chain: list[Edge] = []
    for edge in wire:
        arcs = _arcs(edge)
        chain += reversed_edges(arcs) if edge.wrapped.Orientation() == TopAbs_Orientation.TopAbs_REVERSED else arcs
    loop = loop_of(chain)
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
