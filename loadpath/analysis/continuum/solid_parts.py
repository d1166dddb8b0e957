"""A shape as a part of a solid model."""

from __future__ import annotations

import io
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from loadpath.analysis.continuum.model import ElementKind, SolidPart
from loadpath.analysis.continuum.surfaces import TESSELLATION, area_of, areas_and_normals
from loadpath.core.errors import LoadpathError
from loadpath.core.outline import Outline
from loadpath.core.units import TONNE_PER_KG
from loadpath.core.vectors import Array
from loadpath.design.kernel import cadquery
from loadpath.design.sections.stations import stations_of
from loadpath.design.shapes import Shape, solid_measures
from loadpath.design.tessellation import tessellated
from loadpath.stock.materials import Material

MAX_FACES = 600  # a body with more takes too long to mesh
THIN_SHEET = 12.0  # thicknesses: a flat body that is wider than this is meshed as a plate is


class PositionedShape(NamedTuple):
    """A shape, with where its origin is, and the directions of its own axes as columns."""

    shape: Shape
    origin: Array
    axes: Array

    @property
    def skin(self) -> Array:
        """Its surface as triangles (n, 3, 3)."""
        return self.origin + triangles_of(self.shape) @ self.axes.T


def rigid_solid(name: str, placed: PositionedShape, material: Material, kg: float, is_member: bool) -> SolidPart:
    """The part with its mass and its surface, but no mesh."""
    skin = placed.skin
    measures = solid_measures(placed.shape)
    tonnes = kg * TONNE_PER_KG
    mass = np.diag([tonnes] * 3 + [0.0] * 3)
    mass[3:, 3:] = placed.axes @ measures.inertia @ placed.axes.T * (tonnes / measures.volume)
    return SolidPart(
        name=name,
        kind="rigid",
        is_member=is_member,
        origin=placed.origin,
        axes=placed.axes,
        skin=skin,
        wall=2 * measures.volume / area_of(skin),
        modulus=material.modulus,
        poisson=material.poisson,
        centre=placed.origin + placed.axes @ measures.centroid,
        mass=mass,
        compression_ratio=material.compression_ratio,
    )


def meshable(solid: SolidPart, placed: PositionedShape, outline: Outline | None, is_sheet: bool = False) -> SolidPart:
    """The part, to be meshed with prisms if it has one `outline` from end to end, and otherwise with tetrahedra."""
    kind: ElementKind = "tetrahedra" if outline is None else "prisms"
    return replace(solid, kind=kind, outline=outline, brep=_brep(placed), is_sheet=is_sheet)


@lru_cache(maxsize=256)
def triangles_of(shape: Shape) -> Array:
    """The shape's surface as triangles (n, 3, 3), in its local axes."""
    vertices, corners, _ = tessellated(shape.solid(), TESSELLATION, 0.4)
    triangles = vertices[corners]
    return triangles[areas_and_normals(triangles)[0] > 1e-9]


def width_in_thicknesses(shape: Shape) -> float:
    """The lesser of its extents along its own X and Y, over that along its Z."""
    width, depth, thickness = np.ptp(shape.measures.bounds, axis=0).tolist()
    return float(min(width, depth) / thickness)


def constant_outline(shape: Shape) -> Outline | None:
    """The section, if it is one region and the same from end to end."""
    with suppress(LoadpathError):
        first, *others = stations_of(shape, True)
        outline = first.section.outline
        measures = shape.measures
        fills = np.isclose(outline.area * np.ptp(measures.bounds[:, 2]), measures.volume, rtol=1e-6)
        if not others and fills and np.allclose(outline.bounds, measures.bounds[:, :2].ravel(), atol=1e-3):
            return outline
    return None


def _brep(placed: PositionedShape) -> bytes:
    """The solid in the CAD kernel's format."""
    kernel = cadquery()
    stream = io.BytesIO()
    x_axis, _, z_axis = placed.axes.T.tolist()
    plane = kernel.Plane(tuple(placed.origin.tolist()), tuple(x_axis), tuple(z_axis))
    placed.shape.solid().copy().moved(kernel.Location(plane)).exportBrep(stream)
    return stream.getvalue()
