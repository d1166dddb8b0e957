"""Which parts of a design are meshed, and how."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from loadpath.analysis.beams.part_properties import PartProperties
from loadpath.analysis.continuum.element_sizes import element_for_openings
from loadpath.analysis.continuum.model import SolidPart
from loadpath.analysis.continuum.solid_parts import (
    MAX_FACES,
    THIN_SHEET,
    PositionedShape,
    constant_outline,
    meshable,
    rigid_solid,
    triangles_of,
    width_in_thicknesses,
)
from loadpath.analysis.continuum.surfaces import NO_TRIANGLES
from loadpath.core.outline import Outline
from loadpath.core.vectors import Array, cross
from loadpath.design.parts import Member, Part
from loadpath.design.plates import Plate
from loadpath.design.sections.irregularity import needs_solid_model
from loadpath.design.shapes import Shape, extrusion

FINER = 0.7  # of the size of the elements in the model that is to be verified
MAX_FACES_IF_CHECKED = 80  # faces: a body with more stays rigid if it has a check of its own, as a gear has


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
    placed = PositionedShape(shape, part.origin, part.axes)
    solid = rigid_solid(part.name, placed, part.material, properties.kg, is_member)
    solid = replace(solid, centre=properties.centre, is_plate=is_plate)
    if stays_rigid and not is_member:
        return solid
    if needs_solid_model(properties.stations):
        solid = replace(solid, largest_element=FINER * element_for_openings(solid))
    outline = _outline(part) if is_member or is_mounted or _is_sheet(part, is_plate) else None
    is_sheet = outline is not None and not is_member and (is_plate or not is_mounted)
    return meshable(solid, placed, outline, is_sheet)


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


def _is_sheet(part: Part, is_plate: bool) -> bool:
    """Whether it is a plate, or a body that is too thin for tetrahedra, whose thickness is along its own Z."""
    return isinstance(part, Plate) or width_in_thicknesses(part.shape) >= (1.0 if is_plate else THIN_SHEET)


def _outline(part: Part) -> Outline | None:
    """The section, if it is the same from end to end."""
    if isinstance(part, Plate):
        return part.outline
    if isinstance(part, Member):
        stock = part.core if is_cored(part) else part.profile
        if stock is not None:
            return stock.outline
    return constant_outline(part.shape)
