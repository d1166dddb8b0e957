"""Which parts of a design are meshed, and how."""

from __future__ import annotations

import io
from contextlib import suppress
from functools import lru_cache

import numpy as np

from loadpath.analysis.beams.part_properties import PartProperties
from loadpath.analysis.solids.model import ElementKind, SolidPart
from loadpath.analysis.solids.surfaces import NO_TRIANGLES, TESSELLATION, area_of, areas_and_normals
from loadpath.core.errors import LoadpathError
from loadpath.core.outline import Outline
from loadpath.core.units import TONNE_PER_KG
from loadpath.core.vectors import Array, cross
from loadpath.design.kernel import cadquery
from loadpath.design.parts import Member, Part
from loadpath.design.plates import Plate
from loadpath.design.sections.stations import stations_of
from loadpath.design.shapes import Shape, extrusion, solid_measures
from loadpath.design.tessellation import tessellated

MAX_FACES_IF_CHECKED = 80  # faces: a body with more stays rigid if it has a check of its own, as a gear has
MAX_FACES = 600  # a body with more takes too long to mesh
THIN_SHEET = 12.0  # thicknesses: a flat body that is wider than this is meshed as a plate is


def beam_axes(member: Member) -> Array:
    """Rows: along it, up, and across."""
    return np.array([member.along, member.up, cross(member.along, member.up)])


def is_cored(part: Part) -> bool:
    """Whether it is a screw or a fluted roll, of which only the core is meshed. A core is linked, and not bonded."""
    if not isinstance(part, Member) or part.core is None:
        return False
    return part.profile is not None or len(part.shape.solid().Faces()) > MAX_FACES_IF_CHECKED / 2


def solid_part(
    properties: PartProperties, is_nonstructural: bool, is_mounted: bool, has_own_check: bool, is_plate: bool
) -> SolidPart:
    """One part as the solver takes it: meshed with prisms or tetrahedra, or left as a rigid mass."""
    part = properties.part
    shape = properties.shape
    is_member = isinstance(part, Member)
    if isinstance(part, Member) and part.core is not None and is_cored(part):
        shape = extrusion(part.core, part.length)
    max_faces = MAX_FACES_IF_CHECKED if has_own_check or part.bought else MAX_FACES
    is_too_intricate = not isinstance(part, Plate) and len(shape.solid().Faces()) > max_faces
    stays_rigid = is_nonstructural or (part.bought and not is_mounted) or is_too_intricate
    kind: ElementKind = "rigid"
    outline = None
    brep = b""
    if is_member or not stays_rigid:
        outline = _outline(part) if is_member or is_mounted or _is_sheet(part, is_plate) else None
        kind = "tetrahedra" if outline is None else "prisms"
        brep = _brep(shape, part)
    skin = skin_of(shape, part)
    measures = solid_measures(shape)
    tonnes = properties.kg * TONNE_PER_KG
    mass = np.diag([tonnes] * 3 + [0.0] * 3)
    mass[3:, 3:] = part.axes @ measures.inertia @ part.axes.T * (tonnes / measures.volume)
    wall = 2 * measures.volume / area_of(skin)
    material = part.material
    return SolidPart(
        name=part.name,
        kind=kind,
        is_member=is_member,
        origin=part.origin,
        axes=part.axes,
        skin=skin,
        wall=wall,
        modulus=material.modulus,
        poisson=material.poisson,
        centre=properties.centre,
        mass=mass,
        outline=outline,
        brep=brep,
        is_plate=is_plate,
        is_sheet=outline is not None and not is_member and (is_plate or not is_mounted),
    )


def pin(name: str, position: Array) -> SolidPart:
    """The joint beyond a hinge: rigid, with no size and no mass."""
    return SolidPart(
        name=name,
        kind="rigid",
        is_member=False,
        origin=position,
        axes=np.eye(3),
        skin=NO_TRIANGLES,
        wall=0.0,
        modulus=0.0,
        poisson=0.0,
        centre=position,
        mass=np.zeros((6, 6)),
    )


def skin_of(shape: Shape, part: Part) -> Array:
    """The part's surface as triangles (n, 3, 3), in the home pose."""
    return part.origin + triangles_of(shape) @ part.axes.T


@lru_cache(maxsize=256)
def triangles_of(shape: Shape) -> Array:
    """The shape's surface as triangles (n, 3, 3), in its local axes."""
    vertices, corners, _ = tessellated(shape.solid(), TESSELLATION, 0.4)
    triangles = vertices[corners]
    return triangles[areas_and_normals(triangles)[0] > 1e-9]


def _is_sheet(part: Part, is_plate: bool) -> bool:
    """Whether it is a plate, or a body that is too thin for tetrahedra, whose thickness is along its own Z."""
    width, depth, thickness = np.ptp(part.shape.measures.bounds, axis=0).tolist()
    return isinstance(part, Plate) or min(width, depth) >= thickness * (1.0 if is_plate else THIN_SHEET)


def _outline(part: Part) -> Outline | None:
    """The section, if it is the same from end to end."""
    if isinstance(part, Plate):
        return part.outline
    if isinstance(part, Member):
        stock = part.core if is_cored(part) else part.profile
        if stock is not None:
            return stock.outline
    with suppress(LoadpathError):
        first, *others = stations_of(part.shape, True)
        outline = first.section.outline
        measures = part.shape.measures
        fills = np.isclose(outline.area * np.ptp(measures.bounds[:, 2]), measures.volume, rtol=1e-6)
        if not others and fills and np.allclose(outline.bounds, measures.bounds[:, :2].ravel(), atol=1e-3):
            return outline
    return None


def _brep(shape: Shape, part: Part) -> bytes:
    """The solid, in the home pose, in the CAD kernel's format."""
    kernel = cadquery()
    stream = io.BytesIO()
    x_axis, _, z_axis = part.axes.T.tolist()
    plane = kernel.Plane(tuple(part.origin.tolist()), tuple(x_axis), tuple(z_axis))
    shape.solid().copy().moved(kernel.Location(plane)).exportBrep(stream)
    return stream.getvalue()
