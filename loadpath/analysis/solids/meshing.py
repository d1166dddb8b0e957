"""Meshing each part to suit what acts on it."""

from __future__ import annotations

import numpy as np

from loadpath.analysis.solids.model import Level, Model, SolidPart
from loadpath.analysis.solids.part_mesh import PartMesh
from loadpath.analysis.solids.prisms import Prisms, Zone
from loadpath.analysis.solids.tetrahedra import Tetrahedra
from loadpath.core.vectors import Array

VOLUME_TOLERANCE = 0.02
AT_A_JOINT = 3.0  # walls


def mesh_of(model: Model, number: int, level: Level) -> PartMesh:
    """Where prisms cannot follow a member's ends, as they cannot a deep notch, tetrahedra do."""
    part = model.parts[number]
    zones = _zones(model, number)
    if part.kind == "prisms":
        prisms = Prisms(part, zones, level)
        if abs(prisms.volume / part.volume - 1) < VOLUME_TOLERANCE and (np.diff(prisms.heights, axis=0) > 0).all():
            return prisms
    small = [zone for zone in zones if zone.across and np.ptp(zone.box, axis=0).max() < part.size / 3]
    spots = [(part.placed(zone.box.mean(axis=0)), float(np.ptp(zone.box, axis=0).max())) for zone in small]
    return Tetrahedra(part, [(spot, max(size, part.wall)) for spot, size in spots], level)


def _zones(model: Model, number: int) -> list[Zone]:
    part = model.parts[number]
    zones = []
    rails = []
    for bond in (each for each in model.bonds if number in (each.first, each.second)):
        other = bond.first + bond.second - number
        size = min(AT_A_JOINT * part.wall, part.size)
        is_laid = any(each.kind == "prisms" and not each.is_member for each in (part, model.parts[other]))
        zones.append(Zone(_box(part, bond.triangles), size, 2 * part.size if is_laid else size))
        rails += [other] * is_laid
    for patch in model.patches:
        if patch.triangles is not None and patch.part == number:
            box = _box(part, patch.triangles)
            size = max(float(np.ptp(box[:, 2])), AT_A_JOINT * part.wall)
            zones.append(Zone(box, size, size))
        elif patch.triangles is not None and patch.part in rails and part.is_member:
            # A rail passes what runs on it to the member under it, and spreads it.
            box = _box(part, patch.triangles)
            zones.append(Zone(np.tile(box.mean(axis=0), (2, 1)), None, 2 * float(np.ptp(box[:, 2]))))
        elif patch.station is not None and patch.part == number:
            zones.append(Zone(np.full((2, 3), patch.station), None, part.size))
    return zones


def _box(part: SolidPart, triangles: Array) -> Array:
    corners = part.local(triangles.reshape(-1, 3))
    return np.array([corners.min(axis=0), corners.max(axis=0)])
