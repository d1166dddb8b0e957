"""A bolted face: held where its bolts are, and supported elsewhere by seats, which are contacts that only push.

The seats stop the mean displacement of the face under each thing that stands on it, and of the whole face. The edges
get no credit for bearing, since that takes a flat floor and grout. Full contact is never softer than this.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from loadpath.analysis.continuum.model import Patch, SolidLink
from loadpath.analysis.continuum.surfaces import (
    GAP,
    NO_TRIANGLES,
    area_of,
    areas_and_normals,
    contact,
    distances_to,
    subdivided,
)
from loadpath.analysis.solids.parts import is_cored
from loadpath.analysis.solids.patches import Patches
from loadpath.checks.fastenings import CONE_SLOPE
from loadpath.core.frame_terms import RIGID
from loadpath.core.vectors import Array, cross, square_to
from loadpath.design.motion import Placement
from loadpath.design.parts import Part, part_of
from loadpath.design.records import Joint

# In diameters of the bolt.
HEAD_RADIUS = 0.75
MIN_RING_WIDTH = 0.4
MAX_HOLE_RADIUS = 1.5

MAX_SEATS = 40  # for one joint: each costs a solution in every pose
PARALLEL_COSINE = 1 - 1e-6
SEAT_SPRINGS = (0.0, 0.0, RIGID, 0.0, 0.0, 0.0)


@dataclass(frozen=True, eq=False)
class BoltedFace:
    """`bolts` are in the home pose. `face` is where the first of `numbers` bears on the second, or on the floor.

    The last row of `axes` is square to that face, and points into the first part.
    """

    part: Part
    numbers: tuple[int, ...]
    axes: Array
    face: Array
    bolts: tuple[SolidLink, ...]

    def links(self, placement: Placement) -> Iterator[SolidLink]:
        """The bolts, as posed."""
        for bolt in self.bolts:
            axes = bolt.axes @ placement.rotation.T
            yield SolidLink(bolt.patch, bolt.other, placement(bolt.position), axes, bolt.stiffness)

    def seats(self, patches: Patches, loaded: Sequence[Patch], placement: Placement) -> Iterator[SolidLink]:
        """The seats, as posed. `loaded` are the patches where loads and other links act in this pose."""
        if not len(self.face):
            return
        bonded = [
            Patch(number, bond.triangles)
            for bond in patches.bonds
            for number in set(bond.parts).intersection(self.numbers)
        ]
        on_parts = [patch for patch in dict.fromkeys([*bonded, *loaded]) if patch.part in self.numbers]
        footprints = [self._footprint(patches, patch) for patch in on_parts]
        footprints = [self.face, *(footprint for footprint in footprints if area_of(footprint) > 1.0)]
        for footprint in footprints[:MAX_SEATS]:
            areas = areas_and_normals(footprint)[0]
            centre = areas @ footprint.mean(axis=1) / areas.sum()
            ends = [
                Patch(number, None if patches.parts[number].kind == "rigid" else footprint) for number in self.numbers
            ]
            other = ends[1] if len(ends) > 1 else None
            yield SolidLink(ends[0], other, placement(centre), self.axes @ placement.rotation.T, SEAT_SPRINGS)

    def _footprint(self, patches: Patches, patch: Patch) -> Array:
        """The part of the face that lies under a patch."""
        normal = self.axes[2]
        on_face = self.face[0, 0]
        if patch.triangles is not None:
            return contact(self.face, _projected(_facing(patch.triangles, normal), on_face, normal))
        if patch.station is None:
            return NO_TRIANGLES
        part = patches.parts[patch.part]
        if part.is_sheet:
            return NO_TRIANGLES  # a pressure bears on the whole face, which has a seat already
        centre = _projected(part.to_global(np.array([0.0, 0.0, patch.station])), on_face, normal)
        return subdivided(self.face, part.size / 4, centre, part.size / 2)


def bolted_face(joint: Joint, patches: Patches) -> BoltedFace | None:
    """The bolts and the bearing face of a bolted joint. None if a meshed part has no flat face round a bolt."""
    assert joint.anchors is not None
    anchors = joint.anchors
    parts = [joint.point.part] if joint.other is None else [joint.point.part, part_of(joint.other)]
    if any(map(is_cored, parts)):
        return None
    skin = patches.of(parts[0]).skin
    normal = _into_part(skin, anchors.positions[0], anchors.normal)
    axes = np.eye(3) if joint.axes is None else joint.axes
    is_along = np.arange(3) == np.abs(axes @ normal).argmax()
    translational = np.array(joint.stiffness[:3]) / len(anchors.positions)
    # A bolt's preload spreads in a cone from its head. It clamps a ring of the face, and resists rotation as that does.
    wall = min(patches.of(part).wall for part in parts)
    radius = HEAD_RADIUS * anchors.diameter + CONE_SLOPE * min(wall, anchors.diameter)
    rotational = np.where(is_along, 0.0, translational[is_along] * (radius**2 + (anchors.diameter / 2) ** 2) / 4)
    bolts = []
    on_face = anchors.positions[0]
    for position in anchors.positions:
        ends = []
        for part, outward in zip(parts, (-normal, normal), strict=False):
            solid = patches.of(part)
            ring = None
            if solid.kind != "rigid":
                ring = _ring(solid.skin, position, outward, anchors.diameter, radius)
                if not len(ring):
                    return None
                if part is parts[0]:
                    on_face = ring[0, 0]
            ends.append(Patch(patches.number[part], ring))
        other = ends[1] if len(ends) > 1 else None
        bolts.append(SolidLink(ends[0], other, position, axes, (*translational.tolist(), *rotational.tolist())))
    across = square_to(normal, None)
    numbers = tuple(patches.number[part] for part in parts)
    face_axes = np.array([across, cross(normal, across), normal])
    bearing = skin if joint.other is None else _facing(patches.contact(parts[0], parts[1]), -normal)
    return BoltedFace(parts[0], numbers, face_axes, _in_plane(bearing, on_face, -normal), tuple(bolts))


def _into_part(skin: Array, on_face: Array, normal: Array) -> Array:
    """The normal, or its reverse, that points into the part. The heads may be on either side of the joint."""
    is_reversed = area_of(_in_plane(skin, on_face, normal)) > area_of(_in_plane(skin, on_face, -normal))
    return -normal if is_reversed else normal


def _in_plane(skin: Array, point: Array, outward: Array) -> Array:
    """The triangles in the plane through the point that face `outward`."""
    return skin[
        (areas_and_normals(skin)[1] @ outward > PARALLEL_COSINE) & (np.abs((skin[:, 0] - point) @ outward) < GAP)
    ]


def _facing(triangles: Array, direction: Array) -> Array:
    """The triangles that are not steep to the direction, all wound to face along it."""
    cosines = areas_and_normals(triangles)[1] @ direction
    return np.concatenate([triangles[cosines > 0.5], triangles[cosines < -0.5, ::-1]])


def _projected(points: Array, on_plane: Array, normal: Array) -> Array:
    return np.asarray(points - ((points - on_plane) @ normal)[..., None] * normal)


def _ring(skin: Array, position: Array, outward: Array, diameter: float, radius: float) -> Array:
    """The ring round a bolt, on the first face along it that looks `outward`."""
    faces = skin[areas_and_normals(skin)[1] @ outward > PARALLEL_COSINE]
    near = faces[distances_to(_projected(faces, position, outward), position) < MAX_HOLE_RADIUS * diameter]
    if not len(near):
        return NO_TRIANGLES
    heights = (near[:, 0] - position) @ outward
    height = heights[heights > -GAP].min(initial=math.inf)
    centre = position + min(height, heights.max()) * outward
    face = _in_plane(faces, centre, outward)
    hole = float(distances_to(face, centre).min())
    radius = max(radius, hole + MIN_RING_WIDTH * diameter)
    return subdivided(face, radius / 3, centre, radius)
