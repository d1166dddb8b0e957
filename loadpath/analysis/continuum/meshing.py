"""Meshing each part to suit what acts on it."""

from __future__ import annotations

import numpy as np

from loadpath.analysis.continuum.element_sizes import Spot
from loadpath.analysis.continuum.model import MeshLevel, SolidModel, SolidPart
from loadpath.analysis.continuum.part_mesh import PartMesh
from loadpath.analysis.continuum.plate_mesh import PlatePrisms
from loadpath.analysis.continuum.prisms import Zone, swept_mesh
from loadpath.analysis.continuum.tetrahedra import Tetrahedra
from loadpath.core.vectors import Array

VOLUME_TOLERANCE = 0.02  # a mesh of prisms must have its solid's volume to within this
SIZE_AT_JOINT = 3.0  # walls
LONG_WELD = 4.0  # sizes of a member's section


def mesh_of(model: SolidModel, number: int, level: MeshLevel) -> PartMesh:
    """Mesh one part. Tetrahedra take over where prisms cannot follow a member's ends, as at a deep notch."""
    part = model.parts[number]
    if part.is_sheet:
        surfaces = [bond.triangles for bond in model.bonds if number in bond.parts]
        surfaces += [patch.triangles for patch in model.patches if patch.part == number and patch.triangles is not None]
        return PlatePrisms(part, [_box(part, triangles) for triangles in surfaces], level)
    zones = _zones(model, number)
    if part.kind == "prisms":
        prisms = swept_mesh(part, zones, level)
        if abs(prisms.volume / part.volume - 1) < VOLUME_TOLERANCE and (np.diff(prisms.heights, axis=0) > 0).all():
            return prisms
    small = [zone for zone in zones if zone.across and np.ptp(zone.box, axis=0).max() < part.size / 3]
    spots = [(part.to_global(zone.box.mean(axis=0)), float(np.ptp(zone.box, axis=0).max())) for zone in small]
    return Tetrahedra(part, [Spot(spot, max(size, part.wall)) for spot, size in spots], level)


def _zones(model: SolidModel, number: int) -> list[Zone]:
    """Where the part needs small elements: at its bonds, and at the patches that loads and links act on."""
    part = model.parts[number]
    zones = []
    rails = []
    for bond in model.bonds:
        if number not in bond.parts:
            continue
        other = bond.other(number)
        size = min(SIZE_AT_JOINT * part.wall, part.size)
        involves_rail = _is_rail(part) or _is_rail(model.parts[other])
        box = _box(part, bond.triangles)
        # A plate that is welded along a member loads it as gently as a rail does.
        runs_along = involves_rail or (model.parts[other].is_sheet and np.ptp(box[:, 2]) > LONG_WELD * part.size)
        zones.append(Zone(box, size, 2 * part.size if runs_along else size))
        if involves_rail:
            rails.append(other)
    for patch in model.patches:
        if patch.triangles is not None and patch.part == number:
            box = _box(part, patch.triangles)
            size = max(float(np.ptp(box[:, 2])), SIZE_AT_JOINT * part.wall)
            zones.append(Zone(box, size, size))
        elif patch.triangles is not None and patch.part in rails and part.is_member:
            # A rail passes what runs on it to the member under it, and spreads it.
            box = _box(part, patch.triangles)
            zones.append(Zone(np.tile(box.mean(axis=0), (2, 1)), None, 2 * float(np.ptp(box[:, 2]))))
        elif patch.station is not None and patch.part == number:
            zones.append(Zone(np.full((2, 3), patch.station), None, part.size))
    return zones


def _is_rail(part: SolidPart) -> bool:
    """Whether it is a body of constant section that is mounted along a member."""
    return part.kind == "prisms" and not part.is_member and not part.is_sheet


def _box(part: SolidPart, triangles: Array) -> Array:
    """The triangles' bounding box (2, 3), in the part's axes."""
    corners = part.to_local(triangles.reshape(-1, 3))
    return np.array([corners.min(axis=0), corners.max(axis=0)])
