"""Stiffening a structure's welded joints with face plates and gussets."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from loadpath.core.errors import BuildError, InputError
from loadpath.core.vectors import Array, VectorLike, direction, length
from loadpath.design import joint_plates
from loadpath.design.ends import End, end_in
from loadpath.design.parts import LENGTH_TOLERANCE, Body, Member, Part, Point, part_of
from loadpath.design.records import JointPlate, Weld
from loadpath.design.structure import Structure
from loadpath.stock.materials import Material


class Plating(Structure):
    def face_plate(
        self,
        end: Point,
        *,
        on: Member,
        thickness: float,
        margin: float | None = None,
        material: Material | str | None = None,
        name: str | None = None,
    ) -> Body:
        """Put a plate between a member's end and the face that it is welded `on`, once the whole joint is welded.

        It covers the face's breadth, and runs `margin` past the member each way. Beams count only its mass.
        """
        ours, host, others = self._plated_joint(end, on)
        if margin is not None and not 0 <= margin < math.inf:
            raise BuildError(f"a face plate's margin must be zero or more, not {margin:g} mm.")
        blank, landed = joint_plates.face_plate(ours, host, others, _plate_size(thickness, "thickness"), margin)
        for plate in self._plates_at(host.position):
            if plate.packing and ours.member in plate.others:
                raise BuildError(f'"{ours.member.name}" already lands on "{plate.body.name}". One plate serves a face.')
        name = name or f"{ours.member.name} face plate on {on.name}"
        return self._add_plate(name, blank, material, host, landed, blank.thickness)

    def gusset(
        self,
        end: Point,
        *,
        on: Member,
        thickness: float,
        size: float | tuple[float, float],
        towards: VectorLike | None = None,
        material: Material | str | None = None,
        name: str | None = None,
    ) -> Body:
        """Fill the corner between a member's end and the one that it is welded `on`, after any face plate there.

        `size` is its length along both, or along the member and then along `on`. If that runs through the joint,
        the gusset is on the side `towards` a direction, or else towards its start. Beams count only its mass.
        """
        ours, host, _ = self._plated_joint(end, on)
        first, second = (_plate_size(leg, "size") for leg in (size if isinstance(size, Sequence) else (size, size)))
        plates = [plate for plate in self._plates_at(host.position) if plate.packing]
        under = next((plate for plate in plates if plate.chord is on and ours.member in plate.others), None)
        side = None if towards is None else direction(towards, "towards")
        blank = joint_plates.gusset(ours, host, side, _plate_size(thickness, "thickness"), (first, second), under)
        others = (ours.member,) if under is None else (ours.member, under.body)
        return self._add_plate(name or f"{ours.member.name} gusset on {on.name}", blank, material, host, others, 0.0)

    def _welds_at(self, position: Array) -> list[Weld]:
        return [
            weld for weld in self.welds if not weld.is_overlap and length(weld.position - position) <= LENGTH_TOLERANCE
        ]

    def _plates_at(self, position: Array) -> list[JointPlate]:
        return [plate for weld in self._welds_at(position) for plate in weld.plates]

    def _plated_joint(self, end: Point, on: Member) -> tuple[End, End, list[End]]:
        """The member's end, its host, and the joint's other members."""
        self.require_parts(self._point(end), on)
        for part in (end.part, on):
            if not isinstance(part, Member):
                raise InputError(
                    f'"{part_of(part).name}" is not a member, and a face plate or a gusset goes between two members. '
                    "Add the plate with body(), and weld() it to both."
                )
        own = (weld for weld in self.welds if length(weld.place_of(end.part) - end.position) <= LENGTH_TOLERANCE)
        position = next((weld.position for weld in own if end.part in weld.members), end.position)
        ends: dict[Part, End] = {
            member: end_in(weld, member) for weld in self._welds_at(position) for member in weld.members
        }
        if end.part is on or end.part not in ends or on not in ends or ends[end.part].inward is None:
            raise InputError(f'"{end.part.name}" has no end welded to "{part_of(on).name}" there, so no plate fits.')
        if all(self._is_pinned(each) for each in ends.values()):
            raise InputError(
                "every member of this joint is a bar or is hinged, but a plate makes it stiff. "
                "Let one of them carry moments, or leave the plate out."
            )
        return ends.pop(end.part), ends.pop(on), list(ends.values())

    def _is_pinned(self, end: End) -> bool:
        side = None if end.inward is None else int(end.inward @ end.member.along < 0)
        springs = {} if side is None else self.releases.get((end.member, side), {})
        return end.member.theory == "bar" or springs.get("ry") == springs.get("rz") == 0

    def _add_plate(
        self,
        name: str,
        blank: joint_plates.Blank,
        material: Material | str | None,
        host: End,
        others: tuple[Part, ...],
        packing: float,
    ) -> Body:
        _, up, along = blank.axes.T
        body = self.body(name, blank.shape, material or host.member.material, at=blank.origin, along=along, up=up)
        # Ties anywhere but at the joint's centre would make a length of each beam rigid.
        places = {end.part: end.position for weld in self._welds_at(host.position) for end in weld.eccentric_ends}
        for part in (host.member, *others) if blank.touches_host else others:
            self.attach(body.point(host.position), part.point(places.get(part, host.position)))
        weld = next(weld for weld in self._welds_at(host.position) if host.member in weld.members)
        plate = JointPlate(body, host.member, others, packing, blank.corners)
        self.welds[self.welds.index(weld)] = replace(weld, plates=(*weld.plates, plate))
        return body


def _plate_size(value: float, what: str) -> float:
    if not LENGTH_TOLERANCE < value < math.inf:
        raise BuildError(f"a plate's {what} must be above zero, not {value:g} mm.")
    return float(value)
