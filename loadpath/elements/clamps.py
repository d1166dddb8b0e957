"""A round part that is clamped in a bore: by a slit and pinch screws, or by set screws."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from loadpath.analysis.beams.situations import Situation
from loadpath.checks.round_joints import bore_pressure, closing_force, sliding_force
from loadpath.core.check import Check, CheckKind
from loadpath.core.errors import BuildError, InputError, suggestion
from loadpath.core.omissions import Omission
from loadpath.core.outline import Outline, rectangle
from loadpath.core.vectors import Array, VectorLike, cross, direction
from loadpath.design.design import Design
from loadpath.design.fastenings import Details, DrilledHole, Recess
from loadpath.design.parts import Body, Part, Point, part_of
from loadpath.design.records import Joint
from loadpath.design.shapes import extrusion
from loadpath.elements import small_hardware as small
from loadpath.elements.bolted_faces import unused_name
from loadpath.elements.criteria import Criterion
from loadpath.elements.probing import first_met, metal_along, span_at, square_directions
from loadpath.elements.round_joints import (
    SYMBOLS,
    Engagement,
    RoundFastening,
    axis_through,
    engagement,
    first_that_passes,
    join,
    point_of,
    walls,
)
from loadpath.stock.bolts import Bolt, bolt
from loadpath.stock.retainers import usual_length

__all__ = ["clamp_in"]

METHODS = ("slit", "set screws")
MAX_PLAY = 0.05  # mm on the diameter
MAX_SCREWS = 3
MAX_REACH = 12.0  # diameters of a screw: the deepest that it may lie under a face
KEY_ROOM = 25.0  # mm before a screw, for the short arm of a hexagon key
MIN_BEARING = 0.3  # of their preload: screws that spend more on bending the jaws are no choice
MAX_SQUEEZE = 0.25  # of the block's yield strength: the mean pressure that the screws may put on the bore
UNCHECKED = (
    "A clamp's checks leave out the stress in its jaws, the metal that its slit and holes take away, and the "
    f"squeeze on what it holds. They assume dry faces, with a friction of {small.FRICTION:g}."
)

SLIP = Criterion(
    CheckKind.CLAMP_SLIP,
    "N",
    "sqrt(Fa^2 + (2 T / d)^2) <= 2 mu count Fv / n",
    "Statics: friction on two sides of the bore, with no credit for a flat. Leverage offsets only the jaws' bending",
    SYMBOLS
    | {
        "count": ("", "number of screws"),
        "Fv": ("N", "least preload of each screw, less what it loses in bending the jaws"),
    },
)
PRESSURE = Criterion(
    CheckKind.BORE_PRESSURE,
    "MPa",
    "V / (d l) + 6 M / (d l^2) <= Sy / n",
    "Statics: a pressure on the projected area that varies linearly along the bore",
    SYMBOLS,
)


class _Jaws(NamedTuple):
    """Pinch screws that go in along `inwards`, `offset` from the axis. Distances along them are from the slit's middle.

    The heads bear at `grip`, under a face at `face`. Beyond the slit there is `metal` to tap.
    """

    inwards: Array
    offset: float
    face: float
    grip: float
    metal: float
    length: float


class _Arrangement(NamedTuple):
    """Screws on the side of the bore that lies `outwards`, where the metal is `wall` thick. Set screws have no jaws.

    `bearing` is what presses on the round part, of each screw's least preload.
    """

    screw: Bolt
    quantity: int
    preload: float
    bearing: float
    outwards: Array
    wall: float
    jaws: _Jaws | None

    @property
    def size(self) -> Hashable:
        return str(self.screw), self.quantity, self.jaws is None, tuple(self.outwards.round(3).tolist())


@dataclass(frozen=True, eq=False, kw_only=True)
class RoundClamp(RoundFastening):
    """Its parts are the round one, and then the block. Its `choices` are in the order in which they are preferred."""

    bore: Engagement
    chosen: _Arrangement
    choices: tuple[_Arrangement, ...]

    @property
    def description(self) -> str:
        screws = f"{self.chosen.quantity} x {self.chosen.screw.size.name}"
        return f"{screws} set screw" if self.chosen.jaws is None else f"slit, {screws} pinch screw"

    @property
    def chosen_size(self) -> Hashable:
        return self.chosen.size

    def as_made(self, made: RoundClamp) -> RoundClamp:
        return replace(self, chosen=next((own for own in self.choices if own.size == made.chosen.size), made.chosen))

    def sized(self, situations: Sequence[Situation]) -> RoundClamp:
        return first_that_passes((replace(self, chosen=choice) for choice in self.choices), situations, self)

    def checks(self, situations: Sequence[Situation]) -> Iterator[Check]:
        loads = self.loads(situations)
        if not loads:
            return
        _, block = self.parts
        diameter = self.bore.diameter
        length = self.bore.length
        factor = situations[0].design.limits.safety_factor
        least = self.chosen.bearing
        worst = max(loads, key=lambda load: sliding_force(load.axial, load.torque, diameter))
        inputs = {"Fa": abs(worst.axial), "T": worst.torque, "d": diameter, "mu": small.FRICTION}
        inputs |= {"count": self.chosen.quantity, "Fv": least, "n": factor}
        demand = sliding_force(worst.axial, worst.torque, diameter)
        capacity = 2 * small.FRICTION * self.chosen.quantity * least / factor
        yield SLIP.check(block.name, demand, capacity, inputs, worst.situation, subject=self.name)

        worst = max(loads, key=lambda load: bore_pressure(load.radial, load.moment, diameter, length))
        strength = block.material.yield_strength
        inputs = {"V": worst.radial, "M": worst.moment, "d": diameter, "l": length, "Sy": strength, "n": factor}
        demand = bore_pressure(worst.radial, worst.moment, diameter, length)
        yield PRESSURE.check(block.name, demand, strength / factor, inputs, worst.situation, subject=self.name)

    def omissions(self) -> Iterator[Omission]:
        yield Omission("clamps", UNCHECKED)

    def detailed(self) -> Details:
        chosen = self.chosen
        pitch = self.bore.length / chosen.quantity
        centres = [self.bore.at((number + 0.5) * pitch - self.bore.length / 2) for number in range(chosen.quantity)]
        details = self._set_screws(centres) if chosen.jaws is None else self._slit(centres, chosen.jaws)
        instruction = f'Degrease "{self.parts[0].name}" and its bore before you tighten the clamp.'
        return replace(details, torque=small.torque_for(chosen.screw, chosen.preload), instructions=(instruction,))

    def _slit(self, centres: Sequence[Array], jaws: _Jaws) -> Details:
        _, block = self.parts
        screw, _, _, _, outwards, wall, _ = self.chosen
        size = screw.size
        width = _slit_width(self.bore.diameter)
        holes = []
        hardware = []
        for centre in centres:
            middle = centre + jaws.offset * outwards
            sunk = round(jaws.face - jaws.grip, 3)
            counterbore = (size.head_diameter + 1, sunk) if sunk > 0 else None
            mouth = middle - jaws.face * jaws.inwards
            holes.append(
                DrilledHole(block, mouth, jaws.inwards, size.clearance_hole, jaws.face, True, counterbore=counterbore)
            )
            engaged = jaws.length - jaws.grip - width / 2
            far_jaw = middle + width / 2 * jaws.inwards
            holes.append(small.tapped_hole(screw, block, far_jaw, jaws.inwards, engaged, jaws.metal - width / 2))
            hardware.append(small.cap_screw(screw, jaws.length, block, middle - jaws.grip * jaws.inwards, jaws.inwards))
        radius = self.bore.diameter / 2
        # The saw passes through the whole block, which may be longer than the part lies in it.
        low, high = span_at(metal_along(block, self.bore.centre + (radius + wall / 2) * outwards, self.axis)) or (0, 0)
        blade = extrusion(Outline(rectangle(width, round(high - low + 0.02, 3))), round(wall + radius / 2 + 0.01, 3))
        origin = self.bore.at((low + high) / 2) + radius / 2 * outwards
        note = f"slit {width:g} wide into the Ø{self.bore.diameter:g} bore, sawn after the bore is finished"
        slit = Recess(block, blade, origin, small.axes_along(outwards, self.axis), note)
        return Details(holes=tuple(holes), recesses=(slit,), hardware=tuple(hardware))

    def _set_screws(self, centres: Sequence[Array]) -> Details:
        held, block = self.parts
        screw, _, preload, _, outwards, wall, _ = self.chosen
        radius = self.bore.diameter / 2
        # The flat is as wide as the screw. A bought part is left as it is.
        half = min(screw.size.diameter / 2, radius / 2)
        depth = 0.0 if held.bought else math.ceil(10 * (radius - math.sqrt(radius**2 - half**2))) / 10
        pieces = []
        flats = []
        for centre in centres:
            tip = centre + (radius - depth) * outwards
            pieces.append(small.set_screw_details(small.SetScrew(screw, wall + depth, preload), block, tip, outwards))
            if depth:
                cutter = extrusion(Outline(rectangle(2 * radius, screw.size.diameter + 1)), depth + 0.5)
                note = f"flat {depth:g} deep for each {screw.size.name} set screw"
                flats.append(Recess(held, cutter, tip, small.axes_along(outwards, self.axis), note))
        holes, hardware = zip(*pieces, strict=True)
        return Details(holes=holes, recesses=tuple(flats), hardware=hardware)


def clamp_in(
    design: Design,
    at: Point | Body,
    block: Point | Part,
    *,
    method: str | None = None,
    slit: VectorLike | None = None,
    screw: Bolt | str | None = None,
    count: int | None = None,
    diameter: float | None = None,
    length: float | None = None,
    along: VectorLike | None = None,
    free: Iterable[str] = (),
    stiffness: Mapping[str, float] | None = None,
    name: str | None = None,
) -> Joint:
    """Clamp a shaft, a spindle or a bushing in a bore, and check that it does not slip or crush the bore.

    Args:
        design: The design to add to.
        at: A point on the round part's axis, in the bore. A body stands for its own origin.
        block: The part whose solid has the bore, or a point on it.
        method: "slit" for a slit with pinch screws, or "set screws". By default a slit, if there is room for one.
        slit: The global direction from the bore to the edge that the slit or the set screws come out of. By default,
            the nearest free edge with room.
        screw: Such as "M6". By default, the smallest that holds.
        count: How many screws there are. By default, the fewest that hold, up to three.
        diameter: That of the bore, mm. By default it is measured.
        length: The length that is clamped, mm. By default it is measured.
        along: The direction of the axis, if that is not the round part's own Z.
        free: As for `Design.connect`, with ux and rx along the axis.
        stiffness: As for `Design.connect`, in the same directions.
        name: What checks and drawings call the joint.

    Returns:
        The joint.

    Raises:
        InputError: If the method or the screw is unknown, or `slit` is not square to the axis.
        BuildError: If the part does not lie in a bore of the block, or there is no room for a screw.

    Example:
        >>> from loadpath import Design, check, extrusion
        >>> from loadpath.elements import clamp_in
        >>> from loadpath.outline import Outline, circle, rectangle
        >>> design = Design("stand")
        >>> block = design.body("block", extrusion(Outline(rectangle(50, 50), (circle(20),)), 20), "S235")
        >>> post = design.member("post", "ROUND 20", "C45", start=(0, 0, 0), end=(0, 0, 200))
        >>> ground = design.fix(block.at(x=-25))
        >>> joint = clamp_in(design, post.at(10), block)
        >>> design.load(post.end, force=(0, 0, -400))
        >>> check(design).fastenings[0].description
        'slit, 1 x M5 pinch screw'
    """
    point = point_of(design, at, block)
    outer = part_of(block)
    name = unused_name(design, name or f"{point.part.name} in {outer.name}")
    if method is not None and method not in METHODS:
        raise InputError(f'clamp "{name}": unknown method "{method}". {suggestion(str(method), METHODS)}')
    if count is not None and (count != int(count) or count < 1):
        raise InputError(f'clamp "{name}": count must be a whole number of 1 or more, not {count}.')
    axis = axis_through(point, along)
    bore = engagement(point, outer, axis, diameter, length)
    play = 2 * min(start for start, _ in walls(outer, bore.centre, axis) or [(0.0, 0.0)]) - bore.diameter
    if play > MAX_PLAY:
        raise BuildError(f'clamp "{name}": draw the bore at {bore.diameter:g} mm. The drawing gives it its fit.')
    first, second = square_directions(outer, axis)
    sides = [first, -first, second, -second] if slit is None else [direction(slit, "slit")]
    if abs(sides[0] @ axis) > 1e-6:
        raise InputError(f'clamp "{name}": slit must be a direction square to the axis.')
    sizes = small.screws() if screw is None else (bolt(screw) if isinstance(screw, str) else screw,)
    counts = range(1, MAX_SCREWS + 1) if count is None else (int(count),)
    choices = _arrangements(design, outer, bore, sides, sizes, counts, METHODS if method is None else (method,))
    if not choices:
        least = sizes[0].size
        raise BuildError(
            f'clamp "{name}": "{outer.name}" has no room for {counts[0]} x {least.name}. A slit needs '
            f"{_least_ear(sizes[0]):.3g} mm of metal from the bore to a free edge, and {least.head_diameter + 2:g} mm "
            f"of length for each screw. Its jaws must be thin enough to bend. "
            f"A set screw needs a wall of {0.8 * least.diameter:.3g} to {MAX_REACH * least.diameter:g} mm."
        )
    joint = join(design, point, block, axis, name, free, stiffness)
    strongest = max(choices, key=lambda choice: choice.quantity * choice.bearing)
    clamp = RoundClamp(
        name=name,
        kind="clamp",
        parts=(point.part, outer),
        position=bore.centre,
        joints=(joint,),
        axis=axis,
        bore=bore,
        chosen=strongest,
        choices=tuple(choices),
    )
    design.fastenings.append(clamp)
    return joint


def _arrangements(
    design: Design,
    block: Part,
    bore: Engagement,
    sides: Sequence[Array],
    sizes: Sequence[Bolt],
    counts: Sequence[int],
    methods: Sequence[str],
) -> list[_Arrangement]:
    """Those of one method on one side, so that the choice of size moves no slit. Open sides come first."""
    radius = bore.diameter / 2
    walls = []
    for outwards in sides:
        spans = [span for span in metal_along(block, bore.centre, outwards) if span[1] > radius]
        if len(spans) == 1 and spans[0][0] < radius + 0.5:
            walls.append((spans[0][1] - radius, outwards))
    walls.sort(key=lambda entry: round(entry[0], 3))

    def is_open(position: Array, outwards: Array, reach: float) -> bool:
        return first_met(design.parts.values(), position, outwards, reach, (block,)) is None

    for must_be_open in (True, False):
        for method in methods:
            for wall, outwards in walls:
                edge = bore.centre + (radius + wall) * outwards
                # A part that lies across a slit would keep it from closing.
                if must_be_open and not is_open(edge, outwards, 0.5 if method == "slit" else KEY_ROOM):
                    continue
                if method == "slit":
                    sideways = cross(bore.axis, outwards)
                    ways = [
                        list(_pinches(block, bore, outwards, wall, way, sizes, counts)) for way in (sideways, -sideways)
                    ]
                    for way in sorted(filter(None, ways), key=lambda way: way[0].jaws.face if way[0].jaws else 0):
                        jaws = way[0].jaws
                        assert jaws is not None
                        mouth = bore.centre + jaws.offset * outwards - jaws.face * jaws.inwards
                        if not must_be_open or is_open(mouth, -jaws.inwards, KEY_ROOM):
                            return _by_preference(way)
                elif screws := list(_set_screws(block, bore, outwards, wall, sizes, counts)):
                    return _by_preference(screws)
    return []


def _by_preference(choices: Sequence[_Arrangement]) -> list[_Arrangement]:
    """The least steel first. An M3 is too easily stripped to be chosen while anything larger fits."""
    return sorted(
        choices, key=lambda choice: (choice.screw.size.diameter < 4, choice.quantity * choice.screw.size.diameter**2)
    )


def _slit_width(diameter: float) -> float:
    return 1.0 if diameter < 12 else 2.0 if diameter < 80 else 3.0


def _least_ear(screw: Bolt) -> float:
    """From the bore to the edge: a web, half the clearance hole, and half the head's counterbore with a rim."""
    return 0.75 + screw.size.clearance_hole / 2 + screw.size.head_diameter / 2 + 1


def _pinches(
    block: Part,
    bore: Engagement,
    outwards: Array,
    wall: float,
    inwards: Array,
    sizes: Sequence[Bolt],
    counts: Sequence[int],
) -> Iterator[_Arrangement]:
    radius = bore.diameter / 2
    half_slit = _slit_width(bore.diameter) / 2
    for screw in sizes:
        size = screw.size
        spare = wall - _least_ear(screw)
        fitting = [count for count in counts if count * (size.head_diameter + 2) <= bore.length + 1e-6]
        if spare < 0 or not fitting:
            break
        rim = size.head_diameter / 2 + 0.5
        # Where there is room, the counterbore too keeps clear of the bore.
        offset = radius + 0.75 + size.clearance_hole / 2 + min(spare, rim - size.clearance_hole / 2)
        lines = [
            metal_along(block, bore.centre + distance * outwards, inwards)
            for distance in (offset, offset + rim - 0.1, max(offset - rim, radius + 0.1))
        ]
        middle, outer, inner = (span_at(spans) for spans in lines)
        if middle is None or outer is None or inner is None or any(spans[0][1] < 0 for spans in lines):
            continue
        face = -min(middle[0], outer[0], inner[0])
        # The head is sunk if that leaves enough under it, and it always has a flat seat.
        grip = min(-outer[0], -middle[0], max(face - size.head_height - 0.5, half_slit + size.diameter))
        if offset - rim < radius + 0.5:
            grip = max(grip, min(math.sqrt((radius + 0.5) ** 2 - (offset - rim) ** 2), -outer[0]))
            if math.hypot(offset - rim, grip) < radius + 0.4:
                continue
        grip = min(grip, max(3 * size.diameter, radius))
        length = usual_length(grip + min(min(middle[1], outer[1]), half_slit + 2 * size.diameter + 3))
        engaged = length - grip - half_slit
        if grip < half_slit + 0.5 * size.diameter or engaged < 0.8 * size.diameter or face > MAX_REACH * size.diameter:
            continue
        jaws = _Jaws(inwards, offset, face, grip, max(middle[1], inner[1]), length)
        preload = small.cap_screw_preload(screw, block.material, engaged)
        squeeze = MAX_SQUEEZE * block.material.yield_strength * bore.diameter * bore.length
        closing, leverage = _jaw_bending(block, bore, outwards, inwards, offset)
        for count in fitting:
            tightened = min(preload, squeeze / count)
            least = tightened / small.SCATTER
            bearing = min(leverage * (least - closing / count), least)
            if bearing > MIN_BEARING * least:
                yield _Arrangement(screw, count, tightened, bearing, outwards, wall, jaws)


def _jaw_bending(block: Part, bore: Engagement, outwards: Array, sideways: Array, offset: float) -> tuple[float, float]:
    """The force that closes a slit, and the screws' leverage on the bore. It bends behind the bore, or beside it."""
    radius = bore.diameter / 2
    hinges = []
    for way, is_behind in ((-outwards, True), (sideways, False), (-sideways, False)):
        span = span_at(metal_along(block, bore.centre, way), radius + 0.5)
        wall = 0.5 if span is None else span[1] - radius
        arms = (offset + radius + wall / 2, radius + wall / 2) if is_behind else (offset + wall / 2, radius)
        hinges.append(
            (closing_force(block.material.modulus, bore.diameter, bore.length, wall, arms), arms[0] / arms[1])
        )
    return min(hinges)


def _set_screws(
    block: Part, bore: Engagement, outwards: Array, wall: float, sizes: Sequence[Bolt], counts: Sequence[int]
) -> Iterator[_Arrangement]:
    for screw in sizes:
        size = screw.size.diameter
        if 0.8 * size <= wall + 1e-6 <= MAX_REACH * size and size <= max(bore.diameter / 2, 3):
            preload = small.set_screw_in(screw, block.material, wall).preload
            for count in counts:
                if 2 * size * count <= bore.length + 1e-6:
                    yield _Arrangement(screw, count, preload, preload / small.SCATTER, outwards, wall, None)
