"""A pin through two parts: a clevis pin with circlips, or a dowel or cross pin."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from loadpath.analysis.beams.situations import Situation
from loadpath.checks import round_joints as formulas
from loadpath.core.check import Check, CheckKind
from loadpath.core.errors import BuildError
from loadpath.core.omissions import Omission
from loadpath.core.vectors import Array, Indices, VectorLike, cross, direction, length, positive
from loadpath.design.design import Design
from loadpath.design.fastenings import Details, DrilledHole, Fastening, Hardware
from loadpath.design.parts import Body, Part, Point
from loadpath.design.records import Joint
from loadpath.elements.bolted_faces import unused_name
from loadpath.elements.criteria import Criterion
from loadpath.elements.probing import metal_along, square_directions
from loadpath.elements.round_joints import (
    SKIN,
    SYMBOLS,
    RoundFastening,
    first_that_passes,
    join,
    point_of,
    walls,
    wrenches_in,
)
from loadpath.elements.small_hardware import axes_along, circlip_piece
from loadpath.elements.stacks import ring, stacked
from loadpath.stock.materials import Material
from loadpath.stock.materials import material as find_material
from loadpath.stock.retainers import circlip_for, usual_length

__all__ = ["pin_together"]

DIAMETERS = (3.0, 4.0, 5.0, 6.0, 8.0, 10.0, 12.0, 16.0, 20.0, 25.0, 30.0, 35.0, 40.0, 50.0, 60.0, 70.0, 80.0, 100.0)
MAX_SLENDERNESS = 12.0  # length over diameter, of a pin that is chosen
MIN_CHEEK_GAP = 25.0  # mm: metal this near the first part, along the pin, is a cheek of the joint
END_PLAY = 0.2  # mm, at each circlip
NEGLIGIBLE_STRESS = 1.0  # MPa
UNCHECKED = (
    "A pin's checks leave out its fatigue and wear, the play in its holes, and the metal that they take from the "
    "sections of its parts."
)
_SYMBOLS = SYMBOLS | {
    "q": ("N/mm", "load on the hole, for each mm of its length"),
    "D": ("mm", "twice the distance from the pin's axis to the nearest edge"),
    "R": ("N", "thrust at which the circlip dishes or its groove yields"),
}
_STATICS = "Statics: each part bears on the pin with a load that varies linearly along it"
SHEAR = Criterion(CheckKind.PIN_SHEAR, "MPa", "16 V / (3 pi d^2) <= Sy / (sqrt(3) n)", _STATICS, _SYMBOLS)
BENDING = Criterion(CheckKind.PIN_BENDING, "MPa", "32 M / (pi d^3) <= Sy / n", _STATICS, _SYMBOLS)
BEARING = Criterion(
    CheckKind.PIN_BEARING,
    "MPa",
    "q (D^2 + d^2) / (d (D^2 - d^2)) <= Sy / n",
    f"{_STATICS}. The metal round the hole is a thick ring under that pressure",
    _SYMBOLS,
)
THRUST = Criterion(CheckKind.RETENTION, "N", "Fa <= R / n", "The dishing of a circlip, unconfirmed", _SYMBOLS)


class _Passage(NamedTuple):
    """Where the pin passes through a part, and how far its axis is from the nearest edge there."""

    part: Part
    low: float
    high: float
    edge: float


@dataclass(frozen=True, eq=False, kw_only=True)
class PinJoint(RoundFastening):
    """`shaft_axis` is that of a shaft that a cross pin holds in a hub. Its bore bears all but thrust and torque."""

    passages: tuple[_Passage, ...]
    diameter: float
    choices: tuple[float, ...]
    material: Material
    pivots: bool
    shaft_axis: Array | None
    unheld: str = ""

    @property
    def description(self) -> str:
        return f"Ø{self.diameter:g} {'pin with circlips' if self.pivots else 'dowel pin'}"

    @property
    def _ends(self) -> tuple[float, float]:
        return min(passage.low for passage in self.passages), max(passage.high for passage in self.passages)

    @property
    def _is_enclosed(self) -> bool:
        """Whether one part lies between cheeks of the other side, which then take the thrust along the pin."""
        in_order = sorted(self.passages, key=lambda passage: passage.low)
        return (in_order[0].part is self.parts[0]) == (in_order[-1].part is self.parts[0])

    @cached_property
    def _influences(self) -> tuple[Indices, Array, Array, Array]:
        first = [(passage.low, passage.high) for passage in self.passages if passage.part is self.parts[0]]
        return formulas.pin_influences(first, [(passage.low, passage.high) for passage in self.passages[len(first) :]])

    def wrenches(self, situations: Sequence[Situation]) -> Array:
        return np.sum([wrenches_in(joint, self.position, situations) for joint in self.joints], axis=0)

    @property
    def chosen_size(self) -> Hashable:
        return self.diameter

    def as_made(self, made: PinJoint) -> PinJoint:
        return replace(self, diameter=made.diameter, unheld=made.unheld)

    def enlarged(self, made: PinJoint, situations: Sequence[Situation]) -> Fastening:
        enlarged = super().enlarged(made, situations)
        assert isinstance(enlarged, PinJoint)
        return replace(enlarged, unheld=made.unheld or self.sized(situations).unheld)

    def sized(self, situations: Sequence[Situation]) -> PinJoint:
        chosen = first_that_passes((replace(self, diameter=size) for size in self.choices), situations, self)
        if self.pivots or self.shaft_axis is not None:
            return chosen
        loads = self.loads(situations)
        area = math.pi * chosen.diameter**2 / 4
        if max(load.torque for load in loads) > NEGLIGIBLE_STRESS * area * chosen.diameter:
            return replace(chosen, unheld="a torque about its own axis")
        if not self._is_enclosed and max(abs(load.axial) for load in loads) > NEGLIGIBLE_STRESS * area:
            return replace(chosen, unheld="a force along its own axis")
        return chosen

    def checks(self, situations: Sequence[Situation]) -> Iterator[Check]:
        if not situations:
            return
        forces, moments = self.wrenches(situations).swapaxes(0, 1)
        if self.shaft_axis is not None:
            forces, moments = (np.outer(rows @ self.shaft_axis, self.shaft_axis) for rows in (forces, moments))
        first, second = square_directions(self.parts[0], self.axis)
        # A force and a couple in each of the two planes through the pin, as the two parts of complex numbers.
        actions = np.array([forces @ first + 1j * (forces @ second), moments @ second - 1j * (moments @ first)])
        numbers, *influences = self._influences
        line_loads, shears, bendings = (np.abs(influence @ actions) for influence in influences)
        size = self.diameter
        strength = self.material.for_size(size, is_bar=True).yield_strength
        factor = situations[0].design.limits.safety_factor
        common = {"d": size, "Sy": strength, "n": factor}
        part = self.parts[0].name

        worst = situations[int(shears.max(axis=0).argmax())]
        stress = 16 * shears.max() / (3 * math.pi * size**2)
        allowed = formulas.SHEAR_YIELD * strength / factor
        yield SHEAR.check(part, stress, allowed, {"V": shears.max()} | common, worst, subject=self.name)
        worst = situations[int(bendings.max(axis=0).argmax())]
        stress = 32 * bendings.max() / (math.pi * size**3)
        yield BENDING.check(part, stress, strength / factor, {"M": bendings.max()} | common, worst, subject=self.name)

        for number, passage in enumerate(self.passages):
            by_situation = line_loads[numbers == number].max(axis=0)
            strength = passage.part.material.yield_strength
            inputs = {"q": by_situation.max(), "D": 2 * passage.edge} | common | {"Sy": strength}
            stress = by_situation.max() / size * formulas.eye_factor(size, 2 * passage.edge)
            worst = situations[int(by_situation.argmax())]
            part = passage.part.name
            yield BEARING.check(part, stress, strength / factor, inputs, worst, subject=self.name, place=f"in {part}")

        clip = circlip_for(size, on_shaft=True)
        if self.pivots and clip is not None and not self._is_enclosed:
            thrusts = np.abs(forces @ self.axis)
            holds = min(formulas.circlip_capacity(clip, 0.5), formulas.groove_capacity(clip, common["Sy"]))
            inputs = {"Fa": thrusts.max(), "R": holds, "n": factor}
            worst = situations[int(thrusts.argmax())]
            yield THRUST.check(self.parts[0].name, thrusts.max(), holds / factor, inputs, worst, subject=self.name)

    def omissions(self) -> Iterator[Omission]:
        yield Omission("pins", UNCHECKED)
        if self.unheld:
            text = f'The pin "{self.name}" carries {self.unheld}, which one dowel cannot hold. Bolt the parts as well.'
            yield Omission("unheld_pin", text, tuple(part.name for part in self.parts), blocks=True)

    def detailed(self) -> Details:
        size = self.diameter
        low, high = self._ends
        holes = []
        for part, start, end, _ in self.passages:
            # A curved face stands out beside the axis, so the drill starts early and runs on.
            lead = 0.0 if self.shaft_axis is None else size / 4
            fit = "H8" if self.pivots else "H7"
            mouth = self.position + (start - lead) * self.axis
            holes.append(DrilledHole(part, mouth, self.axis, size, end - start + 2 * lead, True, fit=fit))
        carrier = self.parts[1]
        axes = axes_along(self.axis)
        clip = circlip_for(size, on_shaft=True)
        if not self.pivots or clip is None:
            whole = usual_length(high - low)
            designation = f"parallel pin ISO 2338 {size:g} m6 x {whole:g}, {self.material.name}"
            origin = self.position + (low + high) / 2 * self.axis
            pin = Hardware(
                "pin", designation, carrier, self.material, stacked([(ring(size), whole)], -whole / 2), origin, axes
            )
            together = "Drill and ream the hole through the parts together, and drive the pin in."
            return Details(holes=tuple(holes), hardware=(pin,), instructions=(together,))
        between = round(high - low + 2 * END_PLAY, 2)
        stub = math.ceil(clip.room) - clip.groove_width
        end_layers = [(ring(clip.groove), clip.groove_width), (ring(size), stub)]
        shape = stacked([*end_layers[::-1], (ring(size), between), *end_layers], -math.ceil(clip.room))
        designation = (
            f"pin Ø{size:g} f7 x {between + 2 * math.ceil(clip.room):g}, {self.material.name}, with two grooves to "
            f"DIN 471 that are {between:g} apart"
        )
        start_face = self.position + (low - END_PLAY) * self.axis
        hardware = (
            Hardware("pin", designation, carrier, self.material, shape, start_face, axes),
            circlip_piece(clip, carrier, start_face, -self.axis),
            circlip_piece(clip, carrier, start_face + between * self.axis, self.axis),
        )
        return Details(holes=tuple(holes), hardware=hardware, instructions=("Grease the pin, and fit both circlips.",))


def pin_together(
    design: Design,
    at: Point | Body,
    other: Part | Sequence[Part],
    *,
    along: VectorLike,
    diameter: float | None = None,
    pivots: bool = True,
    material: Material | str | None = None,
    name: str | None = None,
) -> Joint:
    """Put a pin through parts, and check it in shear and bending, and its holes in bearing.

    The package reams the holes, so leave them out of the solids.

    Args:
        design: The design to add to.
        at: A point of the first part, on the pin's axis. A body stands for its own origin.
        other: The other part, or the two cheeks of a clevis.
        along: The direction of the pin.
        diameter: In mm. By default, the smallest usual size that passes.
        pivots: Whether the parts turn on it, between two circlips. If not, it is a dowel or a cross pin, and rigid.
        material: The pin's steel. By default 42CrMo4.
        name: What checks and drawings call the joint.

    Returns:
        The joint, which of two cheeks is that to the first.

    Raises:
        BuildError: If the line misses a part, there is no room for the pin, or no circlip is made for its diameter.

    Example:
        >>> from loadpath import Design, X, Y, check, extrusion
        >>> from loadpath.elements import pin_together
        >>> design = Design("hanger")
        >>> lug = design.body("lug", extrusion("FLAT 40x10", 60), "S235", at=(10, 0, -20))
        >>> link = design.member("link", "FLAT 40x10", "S235", start=(0, 0, 20), end=(0, 0, -300), up=Y)
        >>> ground = design.fix(lug.at(z=60))
        >>> guide = design.support(link.end, ["uy"])
        >>> joint = pin_together(design, link.at(20), lug, along=X)
        >>> design.load(link.end, force=(0, 0, -2000))
        >>> check(design).fastenings[0].description
        'Ø10 pin with circlips'
    """
    others = [other] if isinstance(other, Part) else list(other)
    if not others:
        raise BuildError("a pin needs a second part to pass through.")
    point = point_of(design, at, *others)
    name = unused_name(design, name or f"{point.part.name} to {others[0].name}")
    axis = direction(along, "along")
    passages = _passages(name, point, others, axis)
    shaft_axis = _shaft_axis(point, others, axis)
    room = min(passage.edge for passage in passages)
    if diameter is None:
        # A cross pin leaves most of its shaft. An eye is strongest with a pin half as wide as itself.
        largest = room if shaft_axis is None else 0.7 * room
        choices = [size for size in DIAMETERS if size <= largest + 1e-6]
        reach = max(passage.high for passage in passages) - min(passage.low for passage in passages)
        choices = [size for size in choices if size >= reach / MAX_SLENDERNESS] or choices[-1:]
    else:
        choices = [positive(diameter, "diameter")] if diameter < 1.8 * room else []
    if not choices:
        raise BuildError(f'pin "{name}": its axis is only {room:.3g} mm from an edge, which leaves no room for it.')
    if pivots and circlip_for(choices[-1], on_shaft=True) is None:
        raise BuildError(f'pin "{name}": no circlip is listed for a diameter of {choices[-1]:g} mm.')
    joints = tuple(_joints(design, name, point, others, passages, axis, ("rx",) if pivots else ()))
    pinned = PinJoint(
        name=name,
        kind="pin",
        parts=(point.part, *others),
        position=point.position,
        joints=joints,
        axis=axis,
        passages=tuple(passages),
        diameter=choices[-1],
        choices=tuple(choices),
        material=find_material(material or "42CrMo4"),
        pivots=pivots,
        shaft_axis=None if pivots else shaft_axis,
    )
    design.fastenings.append(pinned)
    return joints[0]


def _joints(
    design: Design,
    name: str,
    point: Point,
    others: Sequence[Part],
    passages: Sequence[_Passage],
    axis: Array,
    free: tuple[str, ...],
) -> Iterator[Joint]:
    """Each of several cheeks holds the pin at its own middle, and only the first holds it along its axis."""
    if len(others) == 1:
        yield join(design, point, others[0].point(point.position), axis, name, free)
        return
    for cheek in others:
        middle = np.mean([(passage.low, passage.high) for passage in passages if passage.part is cheek])
        position = point.position + middle * axis
        released = ("ry", "rz", *(free if cheek is others[0] else ("ux", "rx")))
        label = name if cheek is others[0] else f"{name}, at {cheek.name}"
        yield join(design, point.part.point(position), cheek.point(position), axis, label, released)


def _passages(name: str, point: Point, others: Sequence[Part], axis: Array) -> list[_Passage]:
    """The first part's come first."""
    passages: list[_Passage] = []
    for part in (point.part, *others):
        spans = list(metal_along(part, point.position, axis))
        if passages:
            low = min(passage.low for passage in passages)
            high = max(passage.high for passage in passages)
            gap = max(MIN_CHEEK_GAP, high - low)
            spans = spans if any(start < high + gap and end > low - gap for start, end in spans) else []
        if not spans:
            raise BuildError(
                f'pin "{name}" meets no metal of "{part.name}" there. Its hole is reamed for you, so leave that out.'
            )
        for start, end in spans:
            middle = point.position + (start + end) / 2 * axis
            edge = min((reach for _, reach in walls(part, middle, axis)), default=SKIN)
            passages.append(_Passage(part, start, end, edge))
    return passages


def _shaft_axis(point: Point, others: Sequence[Part], axis: Array) -> Array | None:
    """The axis of one part that lies in a close bore of the other, if the pin crosses that axis squarely."""
    for inner, outer in ((point.part, others[0]), (others[0], point.part)):
        shaft_axis = inner.axes[:, 2]
        sideways = cross(shaft_axis, axis)
        if abs(length(sideways) - 1) > 1e-6 or abs((point.position - inner.origin) @ sideways) > SKIN:
            continue
        centre = inner.origin + ((point.position - inner.origin) @ shaft_axis) * shaft_axis
        across = metal_along(inner, centre, sideways)
        bore = [start for start, _ in walls(outer, centre, shaft_axis)]
        if across and len(bore) == 4 and max(abs(radius - across[-1][1]) for radius in bore) < SKIN:
            return np.ascontiguousarray(shaft_axis)
    return None
