"""The fastening of bolts whose size and pattern the designer has given."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from loadpath.analysis.beams.situations import Situation
from loadpath.checks.fastenings import tightening_torque
from loadpath.core.check import Check
from loadpath.core.omissions import Omission
from loadpath.core.vectors import Array
from loadpath.design.design import Design
from loadpath.design.fastenings import BoltTension, Details, Fastening, Hardware
from loadpath.design.parts import Part
from loadpath.elements.bolt_checks import FOR_FATIGUE, Clamping
from loadpath.elements.bolt_groups import BoltGroup
from loadpath.elements.bolt_loads import AnchorLoads, anchor_designation, anchor_loads
from loadpath.elements.bolt_room import BoltedWall, BoltRoom
from loadpath.elements.bolt_surroundings import is_tube
from loadpath.elements.drill_probes import DEPTH, FLAT, metal_above, room_above
from loadpath.elements.facets import ContactFace, Seen
from loadpath.elements.section_loads import AXIAL_LOAD
from loadpath.stock.bolts import nut_designation, screw_designation

UNCHECKED = Omission(
    "bolts",
    "Where bolts are given their pattern, tear-out at an edge, prying beyond the given factor, and the stress "
    "at holes in plates and bodies are not checked.",
)
FLOOR = Omission("anchors", "The anchors' hold in the floor is not checked. The parts list gives their loads.")


@dataclass(frozen=True, eq=False, kw_only=True)
class GivenBolts(Fastening):
    """`load` gives their load, about the pattern's origin and in its axes. `walls` are under the heads and the nuts.

    The screws are `shown` as "parts" of the design, or "drawn" in the package, or only "listed" there.
    """

    design: Design
    clamping: Clamping
    walls: tuple[float, float | None]
    screw_length: float
    load: Callable[[Situation], Array]
    pressure_force: float
    safety_factor: float | None
    face: ContactFace | None
    shown: Literal["parts", "drawn", "listed"]
    rated_for: AnchorLoads | None = None

    @property
    def description(self) -> str:
        held = "anchors" if len(self.parts) == 1 else "tapped" if self.walls[1] is None else "with nuts"
        return f"{len(self.clamping.positions)} x {self.clamping.bolt}, {held}"

    def _loads(self, situations: Sequence[Situation]) -> Array:
        loads = np.array([self.load(situation) for situation in situations])
        loads[:, AXIAL_LOAD] += self.pressure_force
        return loads

    def sized(self, situations: Sequence[Situation]) -> Fastening:
        if len(self.parts) > 1:
            return self
        return replace(self, rated_for=anchor_loads(self.clamping, self._loads(situations), self.rated_for))

    def as_made(self, made: GivenBolts) -> Fastening:
        return replace(self, rated_for=made.rated_for)

    def enlarged(self, made: GivenBolts, situations: Sequence[Situation]) -> Fastening:
        return self.as_made(made).sized(situations)

    def checks(self, situations: Sequence[Situation]) -> Iterator[Check]:
        if not situations:
            return
        zones = situations[0].model.layout.heat_zones
        materials = [zones[part].material if part in zones else part.material for part in self.parts]
        clamping = replace(self.clamping, materials=materials)
        factor = self.safety_factor or self.design.limits.safety_factor
        yield from clamping.checks(self.name, self.parts[0].name, self._loads(situations), situations, factor)

    def bolt_tension(self) -> BoltTension:
        return self.clamping.cycling(
            lambda situations: self.clamping.forces(self._loads(situations))[0],
            is_anchor=len(self.parts) == 1,
            is_from_zero=self.pressure_force > 0,
        )

    def omissions(self) -> Iterator[Omission]:
        yield UNCHECKED
        if self.face is not None:
            centres = self.face.origin + self.clamping.positions @ self.face.axes[:2]
            for part in self.parts:
                local = (centres - part.origin) @ part.axes
                beyond = (local - local.clip(*part.shape.measures.bounds)) @ (self.face.axes[:2] @ part.axes).T
                if np.abs(beyond).max() > FLAT:
                    text = f'The bolts of "{self.name}" lie outside "{part.name}", and need a flange.'
                    yield Omission("unfitting_bolts", text, (part.name,))
        if len(self.parts) == 1:
            yield FLOOR

    def detailed(self) -> Details:
        details = self._as_shown()
        further = (FOR_FATIGUE,) if self.design.fatigue_limits else ()
        return replace(details, instructions=details.instructions + further)

    def _as_shown(self) -> Details:
        clamping = self.clamping
        faces = () if clamping.friction is None else (f"The checks take the faces' friction as {clamping.friction:g}.",)
        details = Details(torque=tightening_torque(clamping.preload, clamping.bolt.size.diameter), instructions=faces)
        if self.face is not None:
            made = self._group(self.face).details()
            holes = tuple(hole for hole in made.holes if _is_in_metal(hole.part, hole.position, hole.direction))
            details = replace(details, holes=holes)
            if self.shown == "drawn":
                return replace(details, hardware=made.hardware, instructions=made.instructions)
        return details if self.shown == "parts" else replace(details, hardware=tuple(self._listed()))

    def _listed(self) -> Iterator[Hardware]:
        bolt = self.clamping.bolt
        for _ in self.clamping.positions:
            if len(self.parts) == 1:
                rating = anchor_designation(self.clamping, self.rated_for, self.walls[0], self.design.units)
                yield Hardware("anchor", rating, self.parts[0])
                continue
            yield Hardware("screw", screw_designation(bolt, self.screw_length), self.parts[0])
            if self.walls[1] is not None:
                yield Hardware("nut", nut_designation(bolt), self.parts[0])

    def _group(self, face: ContactFace) -> BoltGroup:
        clamping = self.clamping
        size = clamping.bolt.size
        under_heads, under_nuts = self.walls
        part, other = (*self.parts, None)[:2]
        assert part is not None
        head = self._wall(part, face.axes, under_heads)
        seat = None
        if other is not None and under_nuts is not None:
            seat = self._wall(other, face.axes * [[1], [1], [-1]], under_nuts)
        elif other is not None:
            seat = BoltedWall(self.screw_length - under_heads + 3 * size.pitch + 2, is_through=False)
        room = BoltRoom(size, (clamping.positions,), head, seat, under_nuts is not None, True, np.zeros((0, 2)))
        return BoltGroup(clamping.bolt, clamping.positions, face, room, part, other)

    def _wall(self, part: Part, axes: Array, thickness: float) -> BoltedWall:
        assert self.face is not None
        if self.shown != "drawn" or not is_tube(part):
            return BoltedWall(thickness)
        triangles = Seen.of(part, self.face.origin, axes).triangles()
        floors = np.full(len(self.clamping.positions), thickness + 10 * FLAT)
        inside, outside, _ = room_above(triangles, self.clamping.positions, floors, 0.01, False)
        return BoltedWall(
            thickness, far_wall=(float(inside.min()), float(outside.max())) if math.isfinite(inside.max()) else None
        )


def _is_in_metal(part: Part, mouth: Array, direction: Array) -> bool:
    """Whether a hole is still to be drilled: the designer's solid may have it already."""
    across = np.linalg.svd(direction[None])[2][1:]
    triangles = Seen.of(part, mouth, np.vstack([across, direction])).triangles()
    return bool(metal_above(triangles, np.full((1, 2), 1e-3), 0.01, False)[DEPTH, 0] > 0)
