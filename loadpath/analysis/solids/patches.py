"""Where on the solids a point of the design is."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from loadpath.analysis.beams.part_properties import PartProperties
from loadpath.analysis.solids.model import Bond, Patch, SolidPart
from loadpath.analysis.solids.nonstructural import nonstructural_bodies
from loadpath.analysis.solids.parts import is_cored, pin, skin_of, solid_part
from loadpath.analysis.solids.surfaces import GAP, NOTHING, area_of, areas_and_normals, contact, distances_to, divided
from loadpath.core.vectors import Array
from loadpath.design.design import Design
from loadpath.design.motion import AT_HOME, Placement
from loadpath.design.parts import LENGTH_TOLERANCE, Member, Part

MIN_CONTACT = 0.02  # of the thinner part's wall squared: less is a graze, and holds nothing
SPREAD = 4.0  # walls: the greatest radius over which a point load or a point support acts on a body's face


class Patches:
    """The design's parts as the solver's, with a pin after them for each hinged end. Positions are in the home pose."""

    def __init__(self, design: Design, pieces: Mapping[Part, PartProperties], checked: Collection[str] = ()) -> None:
        """`checked` names the parts that have a check of their strength already."""
        self.design = design
        self.nonstructural = nonstructural_bodies(design)
        self.number = {part: i for i, part in enumerate(pieces)}
        self.parts = [
            solid_part(piece, part in self.nonstructural, part in design.mounted_bodies, part.name in checked)
            for part, piece in pieces.items()
        ]
        self._skins = {
            part: skin_of(piece.shape, part) if is_cored(part) else self.of(part).skin for part, piece in pieces.items()
        }
        self.bonds: list[Bond] = []
        self.pins: dict[tuple[Member, int], int] = {}
        for member in design.members:
            for end, point in enumerate((member.start, member.end)):
                if member.theory == "bar" or (member, end) in design.releases:
                    self.pins[member, end] = len(self.parts)
                    self.parts.append(pin(f"hinge of {member.name}", point.position))
        self._contacts: dict[object, Array] = {}
        self._known: dict[object, Patch] = {}

    def of(self, part: Part) -> SolidPart:
        return self.parts[self.number[part]]

    def pin_at(self, part: Part, position: Array) -> int | None:
        if isinstance(part, Member):
            # An end that lands off its host's axis is not where its weld is.
            landed = (weld for weld in self.design.welds if weld.eccentric_ends and part in weld.members)
            here = (weld for weld in landed if np.abs(weld.position - position).max() < LENGTH_TOLERANCE)
            position = next((weld.place_of(part) for weld in here), position)
            distance = part.distance_to(position)
            if not LENGTH_TOLERANCE < distance < part.length - LENGTH_TOLERANCE:
                return self.pins.get((part, int(distance > LENGTH_TOLERANCE)))
        return None

    def contact(self, part: Part, other: Part, ours: Placement = AT_HOME, theirs: Placement = AT_HOME) -> Array:
        """The part's surface that the other lies against, when each is placed so."""
        turn = ours.rotation.T @ theirs.rotation
        shift = ours.to_home(theirs.shift)
        key = part, other, (np.append(turn, shift).round(7) + 0.0).tobytes()
        if key not in self._contacts:
            found = contact(self._skins[part], self._skins[other] @ turn.T + shift)
            wall = min(self.of(part).wall, self.of(other).wall)
            self._contacts[key] = found if area_of(found) > MIN_CONTACT * wall**2 else NOTHING
        return self._contacts[key]

    def against(self, part: Part, position: Array, touching: Array, rivals: Sequence[Array]) -> Patch:
        """Where a link bears: on what touches the part, shared with the `rivals` that join the same two parts."""
        if self.of(part).kind == "rigid" or is_cored(part) or self.pin_at(part, position) is not None:
            return self.at(part, position)
        touching = _nearest_to(touching, position, rivals)
        return Patch(self.number[part], touching) if len(touching) else self.at(part, position)

    def at(self, part: Part, position: Array, *, stiffened: bool = False) -> Patch:
        """A member's section, or a body's surface near the position."""
        key = part, position.round(6).tobytes(), stiffened
        if key not in self._known:
            self._known[key] = self._at(part, position, stiffened)
        return self._known[key]

    def section(self, member: Member, station: float, stiffened: bool = False) -> Patch:
        """No stiffener goes near a joint, where it would hide the very give that is looked for."""
        number = self.number[member]
        solid = self.of(member)
        stiffened = stiffened and solid.kind == "prisms" and solid.is_thin_walled
        for bond in self.bonds if stiffened else ():
            heights = solid.local(bond.triangles)[:, :, 2]
            if (
                number in (bond.first, bond.second)
                and heights.min() - solid.size < station < heights.max() + solid.size
            ):
                stiffened = False
        station = round(float(np.clip(station, *solid.box[:, 2])), 6)
        return self._known.setdefault((member, station, stiffened), Patch(number, None, station, bool(stiffened)))

    def support(self, part: Part, position: Array, is_fixed: bool, rivals: Sequence[Array]) -> Patch:
        """A body that is fixed at one point of a flat face is clamped over that face; at several, only at those."""
        solid = self.of(part)
        is_alone = all(np.linalg.norm(rival - position) <= GAP for rival in rivals)
        if is_fixed and is_alone and solid.kind != "rigid" and not solid.is_member:
            face = _face_through(solid.skin, position)
            if area_of(face) > solid.wall**2:
                return Patch(self.number[part], face, stiffened=True)
        return self.at(part, position, stiffened=True)

    def _at(self, part: Part, position: Array, stiffened: bool) -> Patch:
        solid = self.of(part)
        hinge = self.pin_at(part, position)
        if solid.kind == "rigid" or hinge is not None:
            return Patch(self.number[part] if hinge is None else hinge)
        if isinstance(part, Member):
            member = self._host(part, position)
            return self.section(member, member.distance_to(position), stiffened)
        face = _face_through(solid.skin, position)
        if area_of(face) > solid.wall**2:
            radius = min(solid.size / 2, SPREAD * solid.wall)
            return Patch(self.number[part], divided(face, radius / 3, position, radius))
        reach = 1.5 * float(distances_to(solid.skin, position).min()) + solid.wall
        return Patch(self.number[part], divided(solid.skin, reach / 3, position, reach))

    def _host(self, member: Member, position: Array) -> Member:
        """At a weld, a member that is cut short of the joint's centre gives way to the one that holds that centre."""
        here = [weld for weld in self.design.welds if np.abs(weld.position - position).max() < LENGTH_TOLERANCE]
        for each in (member, *(other for weld in here for other in weld.members)):
            low, high = self.of(each).box[:, 2]
            if low - GAP <= each.distance_to(position) <= high + GAP and self.pin_at(each, position) is None:
                return each
        return member


def _face_through(skin: Array, position: Array) -> Array:
    distances = distances_to(skin, position)
    if distances.min() > GAP:
        return NOTHING
    normals = areas_and_normals(skin)[1]
    faces = [
        skin[(normals @ normal > 1 - 1e-6) & (np.abs((skin[:, 0] - position) @ normal) < GAP)]
        for normal in normals[distances <= GAP]
    ]
    return max(faces, key=area_of)


def _nearest_to(triangles: Array, position: Array, rivals: Sequence[Array]) -> Array:
    """The part of a surface that is nearer to the position than to any rival."""
    apart = [float(np.linalg.norm(rival - position)) for rival in rivals]
    others = np.array([rival for rival, distance in zip(rivals, apart, strict=True) if distance > GAP])
    if not len(others) or not len(triangles):
        return triangles
    size = float(np.ptp(triangles.reshape(-1, 3), axis=0).max())
    pieces = divided(triangles, max(min(each for each in apart if each > GAP) / 6, size / 40), position, np.inf)
    middles = pieces.mean(axis=1)
    return pieces[
        np.linalg.norm(middles - position, axis=1) <= np.linalg.norm(middles[:, None] - others, axis=2).min(axis=1)
    ]
