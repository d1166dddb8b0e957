"""How a part is turned to be drawn: X to the right, Y up, and Z towards the viewer."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from loadpath.core.outline import as_circle
from loadpath.core.vectors import Array, cross
from loadpath.design.kernel import cadquery
from loadpath.design.shapes import bounds_of, solid_measures
from loadpath.output.shop.items import Item
from loadpath.output.shop.made_parts import MadePart
from loadpath.output.shop.mesh import Tessellation, mesh_of
from loadpath.output.shop.plates import Plate
from loadpath.output.shop.saw_cuts import Sawn
from loadpath.output.shop.surfaces import Round, Surfaces, surfaces_of

if TYPE_CHECKING:
    import cadquery as cq

MANY = 10  # faces that repeat this often round an axis are teeth or flutes


@dataclass(frozen=True, eq=False)
class PartOrientation:
    """A part in the drawing's axes. X is from its left end. Y and Z are from the axis if it `is_turned`, and
    otherwise from its least extent."""

    surfaces: Surfaces
    mesh: Tessellation
    bounds: Array
    is_turned: bool
    solid: cq.Shape
    move: Array  # (3, 4): from the shape's own axes

    def free_run(self, point: Array, way: Array) -> float:
        """How far a ray goes from the point before it meets the part."""
        from OCP.gp import gp_Dir, gp_Lin, gp_Pnt

        self._meeting.Perform(gp_Lin(gp_Pnt(*point.tolist()), gp_Dir(*way.tolist())), 0.0, 1e9)
        return min((self._meeting.WParameter(i + 1) for i in range(self._meeting.NbPnt())), default=math.inf)

    @cached_property
    def _meeting(self) -> Any:
        from OCP.IntCurvesFace import IntCurvesFace_ShapeIntersector

        meeting = IntCurvesFace_ShapeIntersector()
        meeting.Load(self.solid.wrapped, 1e-6)
        return meeting


def stance_of(subject: MadePart) -> PartOrientation:
    item = subject.item
    surfaces = subject.surfaces
    plate = subject.plate
    cut = subject.cut
    kernel = cadquery()
    spindle = _spindle(item, surfaces, cut)
    axes = _axes(item, surfaces, spindle, plate, cut)
    solid = item.shape.solid().moved(kernel.Location(kernel.Plane((0, 0, 0), tuple(axes[0]), tuple(axes[2]))).inverse)
    bounds = bounds_of(solid)
    datum = bounds[0] if spindle is None else np.array([bounds[0, 0], *(axes @ spindle.foot)[1:]])
    mesh = mesh_of(item.shape)
    moved = solid.moved(kernel.Location(tuple(-datum)))
    drawn = replace(mesh, vertices=mesh.vertices @ axes.T - datum)
    return PartOrientation(
        surfaces_of(moved), drawn, bounds - datum, spindle is not None, moved, np.column_stack([axes, -datum])
    )


def _spindle(item: Item, surfaces: Surfaces, cut: Sawn | None) -> Round | None:
    """The largest outside diameter, if the part is mostly made round it."""
    if cut is not None and (as_circle(cut.section.outer) is None or any(end.angle or end.coped for end in cut[2:])):
        return None
    outside = [each for each in surfaces.rounds if each.is_whole and not each.hollow]
    largest = max(outside, key=lambda each: (round(each.radius, 6), each.high - each.low), default=None)
    if largest is None or len(largest.faces) >= MANY:
        return largest
    area = sum(face.face.Area() for each in outside if each.is_coaxial(largest) for face in each.faces)
    off_centre = largest.distance_to(solid_measures(item.shape).centroid)
    across = mesh_of(item.shape).vertices - largest.foot
    reach = np.linalg.norm(cross(across, largest.axis), axis=1).max()
    is_round = reach < largest.radius * 1.001 or (
        area > 0.15 * item.shape.solid().Area() and reach < 2 * largest.radius
    )
    return largest if is_round and off_centre < 0.25 * largest.radius else None


def _axes(item: Item, surfaces: Surfaces, spindle: Round | None, plate: Plate | None, cut: Sawn | None) -> Array:
    own = np.eye(3)
    if spindle is not None:
        # Keyways and ports are built towards +Y, and then lie in the section.
        return _frame(spindle.axis, own[1] if abs(spindle.axis[1]) < 0.9 else own[2])
    if plate is not None:
        return plate.axes
    if cut is not None:
        x, y = max(cut.start.slopes, cut.end.slopes, key=lambda slopes: math.hypot(*slopes))
        if as_circle(cut.section.outer) is None:
            return _frame(own[2], own[int(abs(y) >= abs(x))])
        copes = [cross(own[2], each.axis) for each in surfaces.rounds if abs(each.axis[2]) < 1 - 1e-9]
        return _frame(own[2], np.array([x, y, 0.0]) if x or y else next(iter(copes), own[1]))
    sizes = np.ptp(solid_measures(item.shape).bounds, axis=0).round(6)
    bored = sum((np.abs(each.axis) > 1 - 1e-9) * each.radius for each in surfaces.rounds if each.is_whole) + np.zeros(3)
    towards = max(range(3), key=lambda i: (bored[i], -sizes[i], i))
    along, up = sorted((i for i in range(3) if i != towards), key=lambda i: -sizes[i])
    axes = _frame(own[along], own[up])
    measures = solid_measures(item.shape)
    # With the bulk at the back, bosses and pockets face the viewer.
    is_backwards = axes[2] @ (measures.centroid - measures.bounds.mean(axis=0)) > 1e-6
    return axes * np.array([[1], [-1], [-1]]) if is_backwards else axes


def _frame(along: Array, up: Array) -> Array:
    towards = cross(along, up) / np.linalg.norm(cross(along, up))
    return np.array([along, cross(towards, along), towards])
