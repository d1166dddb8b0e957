"""One size and pattern of bolts on a face: their length, their preload, their holes and what to buy."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from loadpath.checks.fastenings import tightening_torque
from loadpath.core.outline import Outline, circle
from loadpath.core.unit_systems import INCH
from loadpath.core.vectors import Array
from loadpath.design.fastenings import Details, DrilledHole, Hardware
from loadpath.design.parts import Part
from loadpath.design.shapes import extrusion
from loadpath.elements.bolt_checks import FRICTION, PRELOAD, Clamping, Dowels, TappedThread
from loadpath.elements.bolt_room import LIGAMENT, BoltedWall, BoltRoom, access_hole, counterbore_of, least_under_head
from loadpath.elements.facets import ContactFace
from loadpath.elements.fastener_solids import core_screw, hex_nut
from loadpath.elements.slot_nuts import LIP_MARGIN
from loadpath.stock.bolts import Bolt, nut_designation, screw_designation, stock_lengths

STRIPPING_MARGIN = 0.7  # of a tapped thread's strength, which the preload may use
BOUGHT_THREAD = 1.2  # diameters: the holes in a bought part, such as a rail's block, may be no deeper
SOFT = 150_000.0  # MPa: a metal with a lower modulus gets a longer thread
DOWELS = "The dowels take the shear. Ream their holes in both parts to the same positions."
FACES = f"Clean the faces of oil and paint: the checks take their friction as {FRICTION:g}."


@dataclass(frozen=True, eq=False)
class BoltGroup:
    """Bolts at `positions` (n, 2) of a face, with their heads on `part`. With no `other`, they are anchors.

    If the parts are not as thick as drawn, the `drawn_room` is that for which the screws' length was chosen.
    """

    bolt: Bolt
    positions: Array
    face: ContactFace
    room: BoltRoom
    part: Part
    other: Part | None
    has_dowels: bool = False
    drawn_room: BoltRoom | None = None

    @cached_property
    def _screw(self) -> tuple[float, tuple[float, float] | None]:
        """Its length and its counterbore, which is made deeper if that lets a stock length fill the thread."""
        size = self.bolt.size
        room = self.drawn_room or self.room
        head, seat = room.head, room.seat
        counterbore = counterbore_of(size, head.thickness)
        # A smaller screw's counterbore may fit within the hole that was laid out for the largest.
        if counterbore and not head.may_counterbore and counterbore[0] > self.room.size.clearance_hole + LIGAMENT:
            counterbore = None
        if seat is None or self.other is None:
            return 0.0, None
        under_head = head.thickness - (counterbore[1] if counterbore else 0.0)
        lengths = stock_lengths(size)
        if self.room.has_nuts and self.room.slots is None:
            needed = under_head + seat.thickness + size.nut_height + 2 * size.pitch
            return next((length for length in lengths if length >= needed - 1e-9), math.ceil(needed)), counterbore
        most = seat.thickness if seat.is_through else seat.thickness - 3 * size.pitch - LIGAMENT
        if self.other.bought:
            most = min(most, BOUGHT_THREAD * size.diameter)
        wanted = min(most, (2.0 if self.other.material.nominal_modulus < SOFT else 1.5) * size.diameter)
        if (slots := self.room.slots) is not None:
            most = slots.depth - 0.3
            wanted = most
        longest = most + (min(seat.far_wall[0] / 3, 5.0) if seat.far_wall else 0.0)  # a tube hides the end
        fitting = [length for length in lengths if 0.85 * wanted <= length - under_head <= longest + 1e-9]
        if fitting:
            return min(fitting, key=lambda length: abs(length - under_head - wanted)), counterbore
        shorter = max((length for length in lengths if length < under_head + wanted), default=0.0)
        left = math.ceil(2 * (shorter - wanted) - 1e-9) / 2
        if counterbore and not self.part.bought and left >= least_under_head(size):
            return shorter, (counterbore[0], head.thickness - left)
        if shorter - under_head >= max(0.7 * wanted, size.diameter):
            return shorter, counterbore  # a little less thread is better than a screw that must be cut
        return math.floor(2 * (under_head + wanted) + 1e-9) / 2, counterbore

    @property
    def length(self) -> float:
        return self._screw[0]

    @property
    def counterbore(self) -> tuple[float, float] | None:
        return self._screw[1]

    @property
    def under_head(self) -> float:
        return self.room.head.thickness - (self.counterbore[1] if self.counterbore else 0.0)

    @property
    def is_tapped(self) -> bool:
        return self.room.seat is not None and not self.room.has_nuts

    @property
    def _dowel_depths(self) -> tuple[float, float]:
        """How far a dowel goes into the part under the heads, and into the other."""
        seat = self.room.seat
        assert seat is not None
        usual = 1.5 * self.bolt.size.diameter
        in_seat = seat.thickness if seat.is_through else seat.thickness - LIGAMENT - 1
        return math.floor(min(usual, self.room.head.thickness)), math.floor(min(usual, in_seat))

    @property
    def engagement(self) -> float:
        assert self.room.seat is not None
        return min(self.length - self.under_head, self.room.seat.thickness)

    @cached_property
    def clamping(self) -> Clamping:
        size = self.bolt.size
        head, seat = self.room.head, self.room.seat
        materials = [part.material for part in (self.part, self.other) if part is not None]
        # The head must not sink into the metal, and the thread must keep some strength for the load.
        under_head = math.pi / 4 * (min(size.head_diameter, size.nut_flats) ** 2 - size.clearance_hole**2)
        pressed = materials if self.room.has_nuts else materials[:1]
        preload = min(PRELOAD * self.bolt.proof_load, under_head * 2 * min(metal.yield_strength for metal in pressed))
        thread = None
        thickness = grip = self.under_head
        ligament = head.edge - size.clearance_hole / 2
        if (slots := self.room.slots) is not None:
            preload = min(preload, LIP_MARGIN * slots.lip_strength(slots.nut_length, materials[1]))
        if seat is not None and self.is_tapped:
            thread = TappedThread(self.engagement, materials[1])
            preload = min(preload, STRIPPING_MARGIN * thread.strength(size.diameter))
            thickness = min(thickness, self.engagement)
            ligament = min(ligament, seat.edge - size.diameter / 2)
        elif seat is not None:
            thickness = min(thickness, seat.thickness)
            ligament = min(ligament, seat.edge - size.clearance_hole / 2)
        grip += seat.thickness if seat and self.room.has_nuts else size.diameter / 2
        return Clamping(
            bolt=self.bolt,
            positions=self.positions,
            grip=grip,
            thickness=thickness,
            materials=materials,
            preload=preload,
            heel=self._heel,
            thread=thread,
            ligament=ligament,
            slips_as_one=True,
            dowels=Dowels(self.room.dowels, min(self._dowel_depths)) if self.has_dowels else None,
        )

    @property
    def _heel(self) -> float:
        """Bolts in a line tip on the nearer edge of the face. A thin plate bends, so its far edge does not count."""
        edges = [wall.edge for wall in (self.room.head, self.room.seat) if wall is not None]
        return min(*edges, self.bolt.size.head_diameter / 2 + self.room.head.thickness)

    @property
    def description(self) -> str:
        count = len(self.positions)
        if self.other is None:
            return f"{count} x {self.bolt} anchors"
        size = self.bolt.size
        length = f" x {self.length / INCH:.3g} in" if size.is_inch else f"x{self.length:g}"
        held = "with T-nuts" if self.room.slots else "with nuts" if self.room.has_nuts else "tapped"
        return f"{count} x {size.name}{length} {self.bolt.grade}, {held}" + ", with 2 dowels" * self.has_dowels

    @cached_property
    def balls(self) -> dict[Part | None, Array]:
        """Balls (x, y, z, radius) that fill each part's holes, and under None the heads and the nuts."""
        size = self.bolt.size
        head, seat = self.room.head, self.room.seat
        top = head.thickness
        radius = size.head_diameter / 2
        spans: list[tuple[Part | None, float, float, float]] = [(self.part, 0.0, top, size.clearance_hole / 2)]
        spans.append(
            (self.part, self.under_head, top, radius + 0.5)
            if self.counterbore
            else (None, top + radius, top + size.head_height, radius)
        )
        if seat is not None and self.room.has_nuts:
            spans.append((self.other, -seat.thickness, 0.0, size.clearance_hole / 2))
            spans.append((None, self.under_head - self.length, -seat.thickness - radius, radius))
        elif seat is not None:
            spans.append((self.other, -self._drilled_depth(seat), 0.0, size.diameter / 2))
        found: dict[Part | None, list[Array]] = {}
        for part, low, high, ball in spans:
            heights = np.linspace(low, high, 2 + int(abs(high - low) / ball))
            centres = (self._centres[:, None] + heights[:, None] * self.face.axes[2]).reshape(-1, 3)
            found.setdefault(part, []).append(np.column_stack([centres, np.full(len(centres), ball)]))
        if self.has_dowels:
            for centre, (part, sense) in itertools.product(self._dowel_centres, ((self.part, 1), (self.other, -1))):
                centres = centre + sense * np.outer([0.0, 0.5, 1.0, 1.5], size.diameter * self.face.axes[2])
                found[part].append(np.column_stack([centres, np.full(4, size.diameter / 2)]))
        return {part: np.concatenate(rows) for part, rows in found.items()}

    @cached_property
    def _centres(self) -> Array:
        return self.face.origin + self.positions @ self.face.axes[:2]

    @property
    def _dowel_centres(self) -> Array:
        return self.face.origin + self.room.dowels @ self.face.axes[:2]

    def _drilled_depth(self, seat: BoltedWall) -> float:
        blind = math.ceil(self.engagement + 3 * self.bolt.size.pitch)
        is_through = seat.is_through and seat.thickness < blind + self.bolt.size.diameter
        return seat.thickness if is_through else min(blind, seat.thickness - LIGAMENT)

    def details(self, anchor_rating: str = "") -> Details:
        size = self.bolt.size
        instructions = [DOWELS if self.has_dowels else FACES]
        if not self.room.has_tool_room:
            instructions.append("Tighten these before fitting the parts that stand over them.")
        if (self.room.has_nuts and self.room.seat and self.room.seat.far_wall) or self.room.head.far_wall:
            instructions.append("Reach the heads or the nuts through the holes in the tube's far wall.")
        holes = tuple(hole for centre in self._centres for hole in self._holes(centre))
        hardware = tuple(piece for centre in self._centres for piece in self._hardware(centre, anchor_rating))
        if self.has_dowels:
            holes += tuple(self._dowel_holes())
            hardware += tuple(self._dowels())
        torque = tightening_torque(self.clamping.preload, size.diameter)
        return Details(holes=holes, hardware=hardware, torque=torque, instructions=tuple(instructions))

    def _dowel_holes(self) -> Iterator[DrilledHole]:
        assert self.other is not None and self.room.seat is not None
        diameter = self.bolt.size.diameter
        sides = zip((self.part, self.other), (self.room.head, self.room.seat), self._dowel_depths, (1, -1), strict=True)
        for (part, wall, depth, sense), centre in itertools.product(sides, self._dowel_centres):
            is_through = wall.is_through and wall.thickness < depth + 2 + LIGAMENT
            drilled = wall.thickness if is_through else depth + 1
            yield DrilledHole(part, centre, sense * self.face.axes[2], diameter, drilled, is_through, fit="H7")

    def _dowels(self) -> Iterator[Hardware]:
        size = self.bolt.size
        above, below = self._dowel_depths
        length = above + below - (above + below) % 2  # they are sold in even lengths
        shape = extrusion(Outline(circle(size.diameter)), length)
        designation = f"dowel pin ISO 8734, {size.diameter:g} m6 x {length:g}, hardened"
        if size.is_inch:
            designation = f"dowel pin ASME B18.8.2, {size.diameter / INCH:g} x {length / INCH:.2f} in, hardened"
        for centre in self._dowel_centres:
            at = centre - below * self.face.axes[2]
            yield Hardware("dowel", designation, self.part, self.bolt.material, shape, at, self.face.axes.T)

    def _holes(self, centre: Array) -> Iterator[DrilledHole]:
        size = self.bolt.size
        up = self.face.axes[2]
        head, seat = self.room.head, self.room.seat
        mouth = centre + head.thickness * up
        yield DrilledHole(
            self.part, mouth, -up, size.clearance_hole, head.thickness, True, counterbore=self.counterbore
        )
        if head.far_wall:
            inside, outside = head.far_wall
            diameter = access_hole(size, for_nut=seat is None)
            yield DrilledHole(self.part, centre + outside * up, -up, diameter, outside - inside, True)
        if seat is None or self.other is None or self.room.slots:
            return
        if self.is_tapped:
            depth = self._drilled_depth(seat)
            is_through = depth >= seat.thickness
            threaded = depth if is_through else min(math.ceil(self.engagement + size.pitch), depth)
            yield DrilledHole(self.other, centre, -up, size.tap_drill, depth, is_through, size.name, threaded)
            return
        yield DrilledHole(self.other, centre, -up, size.clearance_hole, seat.thickness, True)
        if seat.far_wall:
            inside, outside = seat.far_wall
            diameter = access_hole(size, for_nut=True)
            yield DrilledHole(self.other, centre - outside * up, up, diameter, outside - inside, True)

    def _hardware(self, centre: Array, anchor_rating: str) -> Iterator[Hardware]:
        size = self.bolt.size
        if self.room.seat is None:
            yield Hardware("anchor", anchor_rating, self.part)
            return
        axes = self.face.axes.T
        steel = self.bolt.material
        designation = screw_designation(self.bolt, self.length)
        at = centre + self.under_head * axes[:, 2]
        yield Hardware("screw", designation, self.part, steel, core_screw(size, self.length), at, axes)
        if (slots := self.room.slots) is not None:
            at = centre - (slots.cell.lip + slots.nut_height) * axes[:, 2]
            yield Hardware("T-nut", slots.nut_designation(size), self.part, steel, slots.nut(size), at, axes)
        elif self.room.has_nuts:
            at = centre - self.room.seat.thickness * axes[:, 2]
            yield Hardware("nut", nut_designation(self.bolt), self.part, steel, hex_nut(size), at, axes)
