"""Where a point of the design is on the solids: the patch of a part that a load, support or joint acts on."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from loadpath.analysis.beams.nonstructural import caps_at_joints, nonstructural_bodies
from loadpath.analysis.beams.part_properties import PartProperties
from loadpath.analysis.continuum.faces import (
    MIN_END_FACE,
    bearing_face,
    end_face,
    face_through,
    share_nearest_to,
    surface_near,
)
from loadpath.analysis.continuum.model import Bond, Patch, SolidPart
from loadpath.analysis.continuum.surfaces import (
    GAP,
    area_of,
)
from loadpath.analysis.shells.plate_model import meshed_plates
from loadpath.analysis.solids.parts import is_cored, pin, skin_of, solid_part
from loadpath.core.vectors import Array
from loadpath.design.design import Design
from loadpath.design.motion import AT_HOME, Placement
from loadpath.design.parts import LENGTH_TOLERANCE, Member, Part
from loadpath.design.plates import BoltedPoint
from loadpath.design.records import DeflectionLimit, PointLoad


class Patches:
    """The design's parts as the solver's, and the patches on them. Positions are in the home pose.

    `parts` has the design's parts, and then a pin for each hinged end of a member. `number` gives each one's index.
    """

    def __init__(
        self, design: Design, part_properties: Mapping[Part, PartProperties], checked: Collection[str] = ()
    ) -> None:
        """`checked` names the parts that have a check of their strength already."""
        self.design = design
        plates = meshed_plates(design)
        self.nonstructural = nonstructural_bodies(design, [*plates, *caps_at_joints(design)])
        self.number = {part: i for i, part in enumerate(part_properties)}
        self.parts = [
            solid_part(
                properties,
                part in self.nonstructural,
                part in design.mounted_bodies,
                part.name in checked,
                part in plates,
            )
            for part, properties in part_properties.items()
        ]
        self._skins = {
            part: skin_of(properties.shape, part) if is_cored(part) else self.of(part).skin
            for part, properties in part_properties.items()
        }
        self.bonds: list[Bond] = []
        self.pins: dict[tuple[Member, int], int] = {}
        for member in design.members:
            for end, point in enumerate((member.start, member.end)):
                if member.theory == "bar" or (member, end) in design.releases:
                    self.pins[member, end] = len(self.parts)
                    self.parts.append(pin(f"hinge of {member.name}", point.position))
        self._holes = {_key(point.part, point.position): point.holes for point in _bolted_points(design)}
        self._contacts: dict[object, Array] = {}
        self._patches: dict[object, Patch] = {}

    def of(self, part: Part) -> SolidPart:
        """The solver's version of a part."""
        return self.parts[self.number[part]]

    def can_be_bonded(self, part: Part, position: Array) -> bool:
        """Whether a joint there acts on the part's meshed faces, and not on a rigid body, a core or a hinge."""
        return self.of(part).kind != "rigid" and not is_cored(part) and self.pin_at(part, position) is None

    def pin_at(self, part: Part, position: Array) -> int | None:
        """The index of the pin at that position, if it is a hinged end of the part."""
        if isinstance(part, Member):
            # An end that meets its chord off the chord's axis is not at its weld's position.
            eccentric = (weld for weld in self.design.welds if weld.eccentric_ends and part in weld.members)
            welds_here = (weld for weld in eccentric if np.abs(weld.position - position).max() < LENGTH_TOLERANCE)
            position = next((weld.place_of(part) for weld in welds_here), position)
            distance = part.distance_to(position)
            if not LENGTH_TOLERANCE < distance < part.length - LENGTH_TOLERANCE:
                return self.pins.get((part, int(distance > LENGTH_TOLERANCE)))
        return None

    def contact(self, part: Part, other: Part, ours: Placement = AT_HOME, theirs: Placement = AT_HOME) -> Array:
        """The triangles of the part's surface that the other lies against, with the two placed as given."""
        rotation = ours.rotation.T @ theirs.rotation
        shift = ours.to_home(theirs.shift)
        key = part, other, (np.append(rotation, shift).round(7) + 0.0).tobytes()
        if key not in self._contacts:
            wall = min(self.of(part).wall, self.of(other).wall)
            self._contacts[key] = bearing_face(self._skins[part], self._skins[other] @ rotation.T + shift, wall)
        return self._contacts[key]

    def against(self, part: Part, position: Array, touching: Array, other_links: Sequence[Array]) -> Patch:
        """The patch that a link bears on: its share of `touching`, beside the `other_links` between the same parts."""
        if not self.can_be_bonded(part, position) or _key(part, position) in self._holes:
            return self.at(part, position)
        touching = share_nearest_to(touching, position, other_links)
        return Patch(self.number[part], touching) if len(touching) else self.at(part, position)

    def at(self, part: Part, position: Array, *, stiffened: bool = False) -> Patch:
        """The patch at a position: a member's section, or a body's surface near it."""
        key = _key(part, position), stiffened
        if key not in self._patches:
            self._patches[key] = self._at(part, position, stiffened)
        return self._patches[key]

    def section(self, member: Member, station: float, stiffened: bool = False) -> Patch:
        """A member's section. It is not stiffened near a joint, where that would hide the joint's flexibility."""
        number = self.number[member]
        solid = self.of(member)
        stiffened = stiffened and solid.kind == "prisms" and solid.is_thin_walled
        stiffened = stiffened and not self._is_near_bond(member, station)
        station = round(float(np.clip(station, *solid.box[:, 2])), 6)
        return self._patches.setdefault((member, station, stiffened), Patch(number, None, station, bool(stiffened)))

    def _is_near_bond(self, member: Member, station: float) -> bool:
        solid = self.of(member)
        for bond in self.bonds:
            if self.number[member] in bond.parts:
                stations = solid.to_local(bond.triangles)[:, :, 2]
                if stations.min() - solid.size < station < stations.max() + solid.size:
                    return True
        return False

    def support(self, part: Part, position: Array, is_fixed: bool, other_links: Sequence[Array]) -> Patch:
        """The patch of a support. A member's fixed end is clamped over its face, as is a body's one fixed face."""
        solid = self.of(part)
        if is_fixed and isinstance(part, Member) and self.pin_at(part, position) is None:
            station = part.distance_to(position)
            face = end_face(solid, station)
            if area_of(face) > MIN_END_FACE * solid.volume / part.length:
                return self._patches.setdefault((part, station, "end"), Patch(self.number[part], face, stiffened=True))
        is_alone = all(np.linalg.norm(other_link - position) <= GAP for other_link in other_links)
        is_at_holes = _key(part, position) in self._holes
        if is_fixed and is_alone and not is_at_holes and solid.kind != "rigid" and not solid.is_member:
            face = face_through(solid, position)
            if len(face):
                return Patch(self.number[part], face, stiffened=True)
        return self.at(part, position, stiffened=True)

    def _at(self, part: Part, position: Array, stiffened: bool) -> Patch:
        solid = self.of(part)
        hinge = self.pin_at(part, position)
        if hinge is not None:
            return Patch(hinge)
        if solid.kind == "rigid":
            return Patch(self.number[part])
        if isinstance(part, Member):
            member = self._member_at_joint(part, position)
            return self.section(member, member.distance_to(position), stiffened)
        if holes := self._holes.get(_key(part, position)):
            return Patch(self.number[part], _bores(solid, holes))
        return Patch(self.number[part], surface_near(solid, position))

    def _member_at_joint(self, member: Member, position: Array) -> Member:
        """The member that has metal at this position. At a weld, this one may be cut short of the joint's centre."""
        welds = [weld for weld in self.design.welds if np.abs(weld.position - position).max() < LENGTH_TOLERANCE]
        for candidate in (member, *(other for weld in welds for other in weld.members)):
            low, high = self.of(candidate).box[:, 2]
            if low - GAP <= candidate.distance_to(position) <= high + GAP and self.pin_at(candidate, position) is None:
                return candidate
        return member


def _key(part: Part, position: Array) -> tuple[Part, bytes]:
    return part, (position.round(6) + 0.0).tobytes()


def _bolted_points(design: Design) -> list[BoltedPoint]:
    """The points that act on a plate through its holes."""
    points: list[object] = [end for joint in design.joints for end in (joint.point, joint.other)]
    points += [load.at for load in design.loads if isinstance(load, PointLoad)]
    points += [payload.at for payload in design.payloads]
    for limit in design.deflection_limits:
        if isinstance(limit, DeflectionLimit):
            points += [limit.at, limit.relative_to]
    return [point for point in points if isinstance(point, BoltedPoint)]


def _bores(plate: SolidPart, holes: Sequence[tuple[float, float, float]]) -> Array:
    """The walls of some round holes, each (x, y, diameter) in the plate's axes."""
    circles = np.array(holes)
    distances = np.linalg.norm(plate.to_local(plate.skin)[:, :, None, :2] - circles[:, :2], axis=3)
    return plate.skin[(distances.max(axis=1) < circles[:, 2] / 2 + GAP).any(axis=1)]
