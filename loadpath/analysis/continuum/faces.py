"""The part of a solid's surface that a load, a support or another part acts on, as triangles (n, 3, 3)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from loadpath.analysis.continuum.model import SolidPart
from loadpath.analysis.continuum.surfaces import (
    GAP,
    NO_TRIANGLES,
    area_of,
    areas_and_normals,
    contact,
    distances_to,
    subdivided,
)
from loadpath.core.vectors import Array

MIN_CONTACT = 0.02  # of the thinner part's wall squared: a smaller contact holds nothing
MIN_END_FACE = 1e-3  # of a member's mean area: a smaller end is a point or an edge, which cannot hold it
FACET_ANGLE = 0.45  # rad
MAX_LOAD_RADIUS = 4.0  # walls: the greatest radius over which a point load or a point support acts on a body's face


def bearing_face(ours: Array, theirs: Array, wall: float) -> Array:
    """The part of our surface that lies against theirs, if it is enough to hold anything."""
    touching = contact(ours, theirs)
    return touching if area_of(touching) > MIN_CONTACT * wall**2 else NO_TRIANGLES


def surface_near(solid: SolidPart, position: Array) -> Array:
    """What a point load acts on: a disc of the flat face that it lies on, or else the nearest surface."""
    face = face_through(solid, position)
    if len(face) and not solid.is_plate:
        radius = min(solid.size / 2, MAX_LOAD_RADIUS * solid.wall)
        return subdivided(face, radius / 3, position, radius)
    search_radius = 1.5 * float(distances_to(solid.skin, position).min()) + solid.wall
    return subdivided(solid.skin, search_radius / 3, position, search_radius)


def end_face(member: SolidPart, station: float) -> Array:
    """The flat, square end of a member at this distance along it. There is none between its ends."""
    if np.abs(member.box[:, 2] - station).min() > GAP:
        return NO_TRIANGLES
    heights = member.to_local(member.skin)[:, :, 2]
    is_square = np.abs(areas_and_normals(member.skin)[1] @ member.axes[:, 2]) > 1 - 1e-6
    return member.skin[is_square & (np.abs(heights - station) <= GAP).all(axis=1)]


def face_through(solid: SolidPart, position: Array) -> Array:
    """The triangles of the largest flat face that the position lies on, if there is one."""
    skin = solid.skin
    distances = distances_to(skin, position)
    if distances.min() > GAP:
        return NO_TRIANGLES
    normals = areas_and_normals(skin)[1]
    faces = [
        skin[(normals @ normal > 1 - 1e-6) & (np.abs((skin[:, 0] - position) @ normal) < GAP)]
        for normal in normals[distances <= GAP]
    ]
    face = max((_connected_to(face, position) for face in faces), key=area_of)
    area = area_of(face) / solid.wall**2
    return face if area > 1 or (area > MIN_CONTACT and not _is_facet(face, skin)) else NO_TRIANGLES


def _is_facet(face: Array, skin: Array) -> bool:
    """Whether the surface beside it turns so little that it may be one facet of a curve."""
    distances, _ = KDTree(face.reshape(-1, 3)).query(skin)
    cosines = areas_and_normals(skin[(distances < 1e-5).any(axis=1)])[1] @ areas_and_normals(face)[1][0]
    return bool(((cosines > np.cos(FACET_ANGLE)) & (cosines <= 1 - 1e-6)).any())


def _connected_to(triangles: Array, position: Array) -> Array:
    """Those that share corners with the one at the position. Two feet in one plane are two faces."""
    count = len(triangles)
    first, second = KDTree(triangles.reshape(-1, 3)).query_pairs(1e-5, output_type="ndarray").T // 3
    _, labels = connected_components(coo_array((np.ones(len(first)), (first, second)), shape=(count, count)))
    return np.asarray(triangles[labels == labels[distances_to(triangles, position).argmin()]])


def share_nearest_to(triangles: Array, position: Array, other_links: Sequence[Array]) -> Array:
    """The part of a surface that is nearer to the position than to any other link's."""
    others = np.array([other for other in other_links if np.linalg.norm(other - position) > GAP])
    if not len(others) or not len(triangles):
        return triangles
    spacing = min(float(np.linalg.norm(other - position)) for other in others)
    size = float(np.ptp(triangles.reshape(-1, 3), axis=0).max())
    small = subdivided(triangles, max(spacing / 6, size / 40), position, np.inf)
    centres = small.mean(axis=1)
    to_position = np.linalg.norm(centres - position, axis=1)
    to_others = np.linalg.norm(centres[:, None] - others, axis=2).min(axis=1)
    return small[to_position <= to_others]
