"""Solids made of prisms that lie on each other along Z, or side by side, and twisted prisms.

They are weighed from their outlines, so a search that tries many of them never waits for the CAD kernel.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from loadpath.core.errors import BuildError
from loadpath.core.outline import Outline, circle
from loadpath.core.vectors import ORIGIN, Array, Vector, Y, Z, cross
from loadpath.design.kernel import cadquery, face_of
from loadpath.design.shapes import Measures, Shape, extrusion, prism

if TYPE_CHECKING:
    import cadquery as cq

__all__ = ["Layer", "fused", "placed", "ring", "stacked", "twist", "twisted"]

Layer = tuple[Outline, float]

SEAM = 2e-3  # mm: edges this near are sewn together


@dataclass(frozen=True)
class _Stack(Shape):
    @property
    def measures(self) -> Measures:
        return _stack_measures(*self.args)


@dataclass(frozen=True)
class _Twist(Shape):
    @property
    def measures(self) -> Measures:
        return _twist_measures(*self.args)


@dataclass(frozen=True)
class _Placed(Shape):
    @property
    def measures(self) -> Measures:
        shape, at, along, up = self.args
        rotation = np.array([cross(np.array(up), np.array(along)), up, along]).T
        return _moved(shape.measures, np.array(at), rotation)  # type: ignore[attr-defined]


@dataclass(frozen=True)
class _Fused(Shape):
    @property
    def measures(self) -> Measures:
        return _combined([shape.measures for shape in self.args])  # type: ignore[attr-defined]


def ring(outside: float, bore: float = 0.0) -> Outline:
    """The outline of a disc or a ring.

    Args:
        outside: Outside diameter, mm.
        bore: Inside diameter, mm; zero for a disc.

    Returns:
        The outline, centred on the origin.

    Raises:
        BuildError: If the bore is not less than the outside.

    Example:
        >>> from loadpath.elements.stacks import ring
        >>> round(ring(40, 20).area)
        942
    """
    if not 0 <= bore < outside:
        raise BuildError(f"a ring of {outside:g} mm cannot have a bore of {bore:g}.")
    return Outline(circle(outside), (circle(bore),) if bore else ())


def stacked(layers: Sequence[Layer], start: float = 0.0) -> Shape:
    """A solid of prisms that lie on each other along Z.

    Args:
        layers: The outline and the thickness in mm of each. Those of no thickness are left out.
        start: The z of the first one's lower face, mm.

    Returns:
        The shape.

    Raises:
        BuildError: If a thickness is negative, or none is above zero.

    Example:
        >>> from loadpath.elements.stacks import ring, stacked
        >>> bush = stacked([(ring(40, 20), 5), (ring(28, 20), 25)])
        >>> round(bush.measures.volume)
        12252
    """
    if not all(thickness >= 0 for _, thickness in layers) or not any(thickness for _, thickness in layers):
        raise BuildError("a stack needs layers whose thicknesses are above zero.")
    kept = tuple((outline, float(thickness)) for outline, thickness in layers if thickness)
    return _Stack(stack, (kept, start))


def twisted(teeth: Outline, bore: float, length: float, radians: float) -> Shape:
    """A prism that twists about Z round a plain bore, as a worm or a helical gear does.

    At z = 0, its middle, the section lies as drawn.

    Args:
        teeth: The cross-section, with no holes.
        bore: Diameter of the bore, mm.
        length: The length, mm.
        radians: How far the section turns right-handedly over that length.

    Returns:
        The shape.

    Raises:
        BuildError: If the length is not above zero, or the bore is not inside the section.

    Example:
        >>> from loadpath.elements.stacks import twisted
        >>> from loadpath.outline import Outline, rectangle
        >>> auger = twisted(Outline(rectangle(40, 40)), bore=20, length=100, radians=1)
        >>> round(auger.measures.volume)
        128584
    """
    if teeth.holes or length <= 0 or not 0 < bore < 2 * min(math.hypot(x, y) for x, y, _ in teeth.outer):
        raise BuildError(f"a twisted part needs a length above zero, and a bore inside its teeth, not {bore:g} mm.")
    return _Twist(twist, (teeth, bore, length, radians))


def placed(shape: Shape, at: Vector = ORIGIN, along: Vector = Z, up: Vector = Y) -> Shape:
    """A shape moved, and turned by quarter turns.

    Args:
        shape: The shape.
        at: Where its origin goes, mm.
        along: The axis, either way, that its Z goes along.
        up: Another axis, that its Y goes along.

    Returns:
        The moved shape.

    Raises:
        BuildError: If `along` and `up` are not two different axes.

    Example:
        >>> from loadpath import X
        >>> from loadpath.elements.stacks import placed, ring, stacked
        >>> pin = placed(stacked([(ring(10), 50)]), at=(20, 0, 0), along=X)
        >>> pin.measures.bounds[:, 0].round().tolist()
        [20.0, 70.0]
    """
    if any(sorted(map(abs, axis)) != [0, 0, 1] for axis in (along, up)) or np.dot(along, up):
        raise BuildError("a shape can be placed only along two different axes.")
    return _Placed(placing, (shape, at, along, up))


def fused(*shapes: Shape) -> Shape:
    """One solid of shapes that meet face to face.

    Args:
        shapes: The shapes. They must not overlap, since they are weighed apart: building the solid refuses any that do.

    Returns:
        The shape.

    Example:
        >>> from loadpath.elements.stacks import fused, ring, stacked
        >>> head = stacked([(ring(20), 10)])
        >>> shank = stacked([(ring(10), 40)], start=10)
        >>> round(fused(head, shank).measures.volume)
        6283
    """
    return _Fused(fusion, shapes)


def placing(shape: Shape, at: Vector, along: Vector, up: Vector) -> cq.Shape:
    kernel = cadquery()
    plane = kernel.Plane(at, tuple(np.cross(up, along).tolist()), along)
    return shape.solid().transformShape(plane.rG)


def fusion(*shapes: Shape) -> cq.Shape:
    first, *others = (shape.solid() for shape in shapes)
    whole = first.fuse(*others)
    if not math.isclose(whole.Volume(), sum(solid.Volume() for solid in (first, *others)), rel_tol=1e-6):
        raise BuildError("the shapes that are fused overlap.")
    return whole


def stack(layers: tuple[Layer, ...], start: float) -> cq.Shape:
    solids = []
    for outline, thickness in layers:
        solids.append(prism(outline, thickness, start))
        start += thickness
    first, *others = solids
    return first.fuse(*others).clean() if others else first


@functools.lru_cache(maxsize=4096)
def _stack_measures(layers: tuple[Layer, ...], start: float) -> Measures:
    lifts = start + np.cumsum([0.0, *(thickness for _, thickness in layers[:-1])])
    by_layer = [extrusion(outline, thickness).measures for outline, thickness in layers]
    return _combined([_moved(layer, np.array([0, 0, z]), np.eye(3)) for layer, z in zip(by_layer, lifts, strict=True)])


def _moved(measures: Measures, shift: Array, rotation: Array) -> Measures:
    """The measures of a shape after it is moved. The bounds hold for quarter turns alone."""
    bounds = np.sort(measures.bounds @ rotation.T + shift, axis=0)
    return Measures(
        measures.volume, rotation @ measures.centroid + shift, rotation @ measures.inertia @ rotation.T, bounds
    )


def _combined(parts: Sequence[Measures]) -> Measures:
    """The measures of parts that do not overlap, by the parallel axis theorem."""
    volumes = np.array([part.volume for part in parts])
    centres = np.array([part.centroid for part in parts])
    centroid = volumes @ centres / volumes.sum()
    spread = (centres - centroid).T * volumes @ (centres - centroid)
    inertia = sum(part.inertia for part in parts) + np.trace(spread) * np.eye(3) - spread
    corners = np.concatenate([part.bounds for part in parts])
    return Measures(float(volumes.sum()), centroid, inertia, np.array([corners.min(axis=0), corners.max(axis=0)]))


def twist(teeth: Outline, bore: float, length: float, radians: float) -> cq.Solid:
    """The CadQuery solid of `twisted`.

    A long twist drifts off its helix, so one short segment of the flanks is swept, copied and sewn together.

    Args:
        teeth: The cross-section, with no holes.
        bore: Diameter of the bore, mm.
        length: The length, mm.
        radians: How far the section turns right-handedly over that length.

    Returns:
        The solid.

    Example:
        >>> from loadpath.elements.stacks import twist
        >>> from loadpath.outline import Outline, rectangle
        >>> twist(Outline(rectangle(40, 40)), bore=20, length=100, radians=1).isValid()
        True
    """
    kernel = cadquery()
    count = max(math.ceil(abs(radians) / (math.pi / 2)), 1)
    degrees = math.degrees(radians) / count
    rise = length / count
    segment = kernel.Solid.extrudeLinearWithRotation(face_of(teeth), (0, 0, 0), (0, 0, rise), degrees)
    flanks = [face for face in segment.Faces() if abs(face.Center().z - rise / 2) < 0.45 * rise]

    def raised(face: cq.Face, steps: int) -> cq.Face:
        from_middle = steps - count / 2
        return face.moved(kernel.Location((0, 0, from_middle * rise), (0, 0, 1), from_middle * degrees))

    hole = next(face for face in prism(ring(bore), length, -length / 2).Faces() if face.geomType() == "CYLINDER")
    ends = []
    for steps, z in ((0, -length / 2), (count, length / 2)):
        rim = kernel.Wire.makeCircle(bore / 2, (0, 0, z), (0, 0, 1))
        ends.append(kernel.Face.makeFromWires(raised(face_of(teeth), steps).outerWire(), [rim]))
    return _sewn([*(raised(face, i) for i in range(count) for face in flanks), *ends, hole])


def _sewn(faces: Sequence[cq.Face]) -> cq.Solid:
    from OCP.BRepBuilderAPI import BRepBuilderAPI_Sewing

    sewing = BRepBuilderAPI_Sewing(SEAM)
    for face in faces:
        sewing.Add(face.wrapped)
    sewing.Perform()
    return cadquery().Solid.makeSolid(cadquery().Shape.cast(sewing.SewedShape()).Shells()[0])


@functools.lru_cache(maxsize=256)
def _twist_measures(teeth: Outline, bore: float, length: float, radians: float) -> Measures:
    """The volume is exact. The inertia across the axis is the mean over all turns of the outline."""
    straight = extrusion(Outline(teeth.outer, (circle(bore),)), length).measures
    across = np.trace(straight.inertia[:2, :2]) / 2
    reach = max(math.hypot(x, y) for x, y, _ in teeth.outer)
    centroid = straight.centroid * (1, 1, 0) * np.sinc(radians / math.tau)
    corner = np.array([reach, reach, length / 2])
    inertia = np.diag([across, across, straight.inertia[2, 2]])
    return Measures(straight.volume, centroid, inertia, np.array([-corner, corner]))
