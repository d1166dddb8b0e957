"""A bearing, a bush or another ring that is seated in a bore or on a shaft, and what retains it there."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from loadpath.analysis.beams.situations import Situation
from loadpath.checks.round_joints import sliding_force
from loadpath.core.check import Check, CheckKind
from loadpath.core.errors import BuildError, InputError, suggestion
from loadpath.core.omissions import Omission
from loadpath.core.vectors import Array, length
from loadpath.design.design import Design
from loadpath.design.fastenings import Details, Fastening
from loadpath.design.parts import Body, Part, part_of
from loadpath.design.records import Joint
from loadpath.elements import retainers
from loadpath.elements.bolted_faces import unused_name
from loadpath.elements.covers import covers
from loadpath.elements.criteria import Criterion
from loadpath.elements.retainers import TOUCHING, Retainer, RingFace
from loadpath.elements.rotating import across, parallel
from loadpath.elements.round_joints import SKIN, SYMBOLS, Engagement, RoundFastening, extent, join, point_of, walls

__all__ = ["seat_in"]

METHODS = ("shoulder", "circlip", "lock nut", "cover", "set screw", "adhesive", "none")
MAX_SPACER = 4.0  # diameters of its seat
AMPLE = 0.3  # a utilisation at which a search need look for nothing stronger
NEGLIGIBLE = 0.05  # of the radial force: a thrust or a rim force that the fit itself holds
UNCHECKED = (
    "A seated ring is checked for its retention along the axis, and not for creep in its seat. What it abuts is "
    "checked for that thrust only if that is a seated ring too."
)
RETENTION = Criterion(
    CheckKind.RETENTION,
    "N",
    "F <= R / n, held by its {method}",
    "The yield of a groove, thread, screw or plate, the dishing of a circlip, or the slip of a set screw or an "
    "adhesive. The figures for the last three are usual values, unconfirmed",
    SYMBOLS
    | {
        "F": ("N", "thrust, with that of rings which lean on it, and with 2 T / d where it is held by friction"),
        "R": ("N", "thrust at which its retention gives"),
    },
)

Retention = str | tuple[str | None, str | None] | None


@dataclass(frozen=True, eq=False, kw_only=True)
class RingSeat(RoundFastening):
    """Its parts are the ring, and then its host. Pairs are for the ring's face towards -axis, and then +axis.

    `methods` are those that were asked for. `chosen` is filled in when it is sized. `key` is the direction of a key,
    which carries the torque, and its height over the shaft.
    """

    faces: tuple[RingFace, RingFace]
    methods: tuple[str | None, str | None]
    key: tuple[Array, float] | None = None
    chosen: tuple[Retainer | None, Retainer | None] | None = None
    unheld: str = ""

    @property
    def description(self) -> str:
        methods = list(dict.fromkeys(held.method for held in self._retainers() if held))
        holding = " and ".join(methods) or "free to slide"
        return f"{self.text or f'Ø{self.faces[0].seat.diameter:g}'}, {holding}"

    def choices(self, number: int) -> Iterator[Retainer]:
        """Those that one face has room for, in the order in which they are preferred. Later parts count too."""
        face = self.faces[number]
        method = self.methods[number]
        if method == "none":
            return
        if method in (None, "shoulder"):
            stop = face.remembered("stop", lambda: retainers.shoulder(face) or self._stop(face))
            if stop is not None:
                yield stop
                return
        has_choice = False
        for word, ways in (("circlip", retainers.circlips), ("cover", covers), ("lock nut", retainers.lock_nuts)):
            for retainer in ways(face) if method in (None, word) else ():
                has_choice = True
                yield retainer
        # A rolling bearing's ring cannot be drilled.
        if method == "set screw" or (method is None and not has_choice and (self.key or not face.ring.bought)):
            for retainer in retainers.set_screws(face, *(self.key or (face.ring.axes[:, 1], 0.0))):
                has_choice = True
                yield retainer
        if method == "adhesive" or (method is None and not has_choice):
            yield retainers.adhesive(face)
        elif not has_choice:
            raise BuildError(
                f'seat "{self.name}": there is no room for a {method} on its {"-+"[number]}Z face, where '
                f'"{face.host.name}" goes on for {face.run:.3g} mm. Make room, or leave the retention to be chosen.'
            )

    def notches(self) -> Iterator[tuple[float, float]]:
        """The lengths along the axis, from its position, where its retention may cut into a shaft."""
        for number in (0, 1):
            first = next(self.choices(number), None)
            if first is not None and first.notch is not None:
                yield first.notch

    @property
    def chosen_size(self) -> Hashable:
        # Only set screws come in several sizes. The capacity of the others follows the parts.
        chosen = filter(None, self.chosen or ())
        return tuple((held.method, round(held.capacity) if held.method == "set screw" else 0) for held in chosen)

    def as_made(self, made: RingSeat) -> RingSeat:
        if made.chosen is None:
            return self

        def like(number: int, drawn: Retainer | None) -> Retainer | None:
            if drawn is None:
                return None
            alike = [own for own in self.choices(number) if own.method == drawn.method]
            return min(alike, key=lambda own: abs(own.capacity - drawn.capacity), default=drawn)

        return replace(self, chosen=(like(0, made.chosen[0]), like(1, made.chosen[1])), unheld=made.unheld)

    def enlarged(self, made: RingSeat, situations: Sequence[Situation]) -> Fastening:
        enlarged = super().enlarged(made, situations)
        assert isinstance(enlarged, RingSeat)
        return replace(enlarged, unheld=made.unheld or self.sized(situations).unheld)

    def sized(self, situations: Sequence[Situation]) -> RingSeat:
        chosen = self._choose(situations, 1.0)
        seat = replace(self, chosen=chosen)
        if any(held and held.grips for held in chosen):
            return seat
        face = self.faces[0]
        weight = 10 * face.ring.material.kg(face.ring.shape.measures.volume)
        for load, thrust in zip(self.loads(situations), self._thrusts(situations), strict=True):
            ignored = max(NEGLIGIBLE * load.radial, 2 * weight, 1.0)
            if chosen[int(thrust > 0)] is None and abs(thrust) > ignored:
                return replace(seat, unheld=f"a thrust of {abs(thrust):.3g} N on a face that is not retained")
            if self.key is None and 2 * load.torque / face.seat.diameter > ignored:
                return replace(seat, unheld=f"a torque of {load.torque / 1000:.3g} N m, with no key or grip")
        return seat

    def checks(self, situations: Sequence[Situation]) -> Iterator[Check]:
        if not situations:
            return
        factor = situations[0].design.limits.safety_factor
        checks = []
        for number, held in enumerate(self.chosen or self._choose(situations, AMPLE)):
            if held is not None:
                force, worst = self._demand(number, held, situations)
                inputs = {"F": force, "R": held.capacity, "n": factor}
                criterion = RETENTION.worded(method=held.method)
                part = self.parts[0].name
                checks.append(criterion.check(part, force, held.capacity / factor, inputs, worst, subject=self.name))
        if checks:
            yield max(checks, key=lambda check: check.utilisation)

    def omissions(self) -> Iterator[Omission]:
        yield Omission("seats", UNCHECKED)
        if self.unheld:
            text = f'The seat "{self.name}" carries {self.unheld}. Retain, key, clamp or press it.'
            yield Omission("unheld_seat", text, tuple(part.name for part in self.parts), blocks=True)

    def detailed(self) -> Details:
        held = [retainer for retainer in self._retainers() if retainer]
        if len(held) == 2 and all(retainer.grips for retainer in held):
            held = [max(held, key=lambda retainer: retainer.capacity)]
        every = [retainer.details() for retainer in held]
        return Details(
            holes=tuple(hole for details in every for hole in details.holes),
            recesses=tuple(recess for details in every for recess in details.recesses),
            hardware=tuple(piece for details in every for piece in details.hardware),
            torque=min((details.torque for details in every if details.torque), default=None),
            instructions=tuple(dict.fromkeys(text for details in every for text in details.instructions)),
        )

    def _retainers(self) -> Iterable[Retainer | None]:
        return self.chosen or [next(self.choices(number), None) for number in (0, 1)]

    def _choose(self, situations: Sequence[Situation], usage: float) -> tuple[Retainer | None, Retainer | None]:
        """For each face, the first that is used no more than this, or else the strongest."""
        factor = situations[0].design.limits.safety_factor

        def best(number: int) -> Retainer | None:
            strongest = None
            for retainer in self.choices(number):
                if factor * self._demand(number, retainer, situations)[0] <= usage * retainer.capacity:
                    return retainer
                if strongest is None or retainer.capacity > strongest.capacity:
                    strongest = retainer
            return strongest

        return best(0), best(1)

    def _thrusts(self, situations: Sequence[Situation]) -> list[float]:
        """What the ring puts on its host, along the axis."""
        sign = 1.0 if self.joints[0].point.part is self.parts[0] else -1.0
        return [sign * load.axial for load in self.loads(situations)]

    def pushes(self, side: int, situations: Sequence[Situation]) -> list[float]:
        """The thrust towards one side, with that of the ring behind, if it leans on this one."""
        pushes = [side * thrust for thrust in self._thrusts(situations)]
        neighbour = self._neighbour(self.faces[side < 0])
        if neighbour is not None:
            behind, _ = neighbour
            its_side = side if behind.axis @ self.axis > 0 else -side
            held = next(behind.choices(int(its_side > 0)), None)
            if held is not None and held.leans_on is self.parts[0]:
                leaning = behind.pushes(its_side, situations)
                pushes = [own + max(other, 0.0) for own, other in zip(pushes, leaning, strict=True)]
        return pushes

    def _demand(self, number: int, retainer: Retainer, situations: Sequence[Situation]) -> tuple[float, Situation]:
        face = self.faces[number]
        forces = [max(push, 0.0) for push in self.pushes(face.side, situations)]
        if retainer.grips and self.key is None:
            pairs = zip(forces, self.loads(situations), strict=True)
            forces = [sliding_force(force, load.torque, face.seat.diameter) for force, load in pairs]
        return max(zip(forces, situations, strict=True), key=lambda pair: pair[0])

    def _neighbour(self, face: RingFace) -> tuple[RingSeat, float] | None:
        """The next ring beyond a face, on the same shaft or in the same bore, and the gap to it."""
        return face.remembered("neighbour", lambda: self._next_ring(face))

    def _next_ring(self, face: RingFace) -> tuple[RingSeat, float] | None:
        beyond = []
        for other in face.design.fastenings:
            if isinstance(other, RingSeat) and other.parts[1] is face.host and other.parts[0] is not face.ring:
                offset = other.position - face.centre
                gap = float(offset @ face.outwards) - other.faces[0].seat.length / 2
                if gap > -TOUCHING and parallel(other.axis, self.axis) and length(across(offset, self.axis)) < SKIN:
                    beyond.append((other, round(gap, 3)))
        return min(beyond, key=lambda entry: entry[1], default=None)

    def _stop(self, face: RingFace) -> Retainer | None:
        """A part that abuts the face, or a spacer to a shoulder or a ring that is near. Neither notches a shaft."""
        reach = MAX_SPACER * face.seat.diameter
        met = face.met(face.radius((face.corner + face.lip) / 2), reach)
        if met is None:
            return None
        part, gap = met
        if gap < TOUCHING and _are_joined(face.design, part, face.host):
            return Retainer("neighbour", face.crushing(face.host, max(face.lip - face.corner, 0.5)), leans_on=part)
        if part is face.host:
            return retainers.spacer(face, gap, None)
        neighbour = self._neighbour(face)
        if neighbour is None or neighbour[0].parts[0] is not part:
            return None
        other, gap = neighbour
        its_face = other.faces[int(other.axis @ face.outwards < 0)]
        its_way = its_face.side > 0
        overlap = (face.radius(face.lip) - its_face.radius(its_face.wall)) * (1 if face.is_on_shaft else -1)
        is_blocked = any(face.met(face.radius(height), gap - TOUCHING) for height in (SKIN / 5, face.lip))
        if is_blocked or overlap > face.lip / 2 or other.methods[its_way] not in (None, "shoulder"):
            return None
        # Two like rings share one spacer.
        is_shared = abs(its_face.seat.diameter - face.seat.diameter) < SKIN
        return retainers.spacer(face, gap, part, is_listed=not is_shared or self.name < other.name)


def seat_in(
    design: Design,
    ring: Body,
    other: Part,
    *,
    retention: Retention = None,
    fit: str | None = None,
    free: Iterable[str] = (),
    stiffness: Mapping[str, float] | None = None,
    name: str | None = None,
) -> Joint:
    """Seat a bearing, a bushing or another ring in a bore or on a shaft, and check what retains it.

    Each face is held by a shoulder or by a part that abuts it, or through a spacer by one that is near. Otherwise it
    gets the first that has room and holds of a circlip, a cover and a lock nut, or failing those a set screw or
    retaining compound.

    Args:
        design: The design to add to.
        ring: The ring, whose axis is its own Z.
        other: The housing whose solid has its bore, or the shaft that passes through it.
        retention: "shoulder", "circlip", "cover", "lock nut", "set screw", "adhesive" or "none". Or a pair of them,
            for the ring's -Z face and its +Z face. None leaves it to be chosen.
        fit: The ISO 286 classes of bore and shaft, such as "H7/h6".
        free: As for `Design.connect`, with ux and rx along the axis.
        stiffness: As for `Design.connect`, in the same directions.
        name: What checks and drawings call the joint.

    Returns:
        The joint.

    Raises:
        InputError: If the retention is unknown.
        BuildError: If the ring does not fit the other part. A retention that has no room is refused when it is checked.

    Example:
        >>> from loadpath import Design, check, extrusion
        >>> from loadpath.elements import seat_in
        >>> design = Design("guide")
        >>> housing = design.body("housing", extrusion("CHS 60x15", 40), "S235")
        >>> bush = design.body("bush", extrusion("CHS 30x5", 30), "brass", at=(0, 0, 5), bought=True)
        >>> ground = design.fix(housing.at(x=-30))
        >>> joint = seat_in(design, bush, housing)
        >>> design.load(bush.at(), force=(0, 0, -1000))
        >>> check(design).fastenings[0].description
        'Ø30, circlip'
    """
    point_of(design, ring, other)
    name = unused_name(design, name or f"seat of {part_of(ring).name}")
    faces = faces_of(design, part_of(ring), part_of(other))
    if faces is None:
        raise BuildError(
            f'seat "{name}": "{part_of(ring).name}" must lie in a bore of "{part_of(other).name}" that has its outside '
            "diameter, or round a length of it that has its bore, with its own Z as the axis."
        )
    methods = methods_of(retention, name)
    seat = faces[0].seat
    joint = join(design, part_of(ring).point(seat.centre), other, seat.axis, name, free, stiffness)
    if fit is not None:
        design.fit(part_of(ring), part_of(other), fit)
    design.fastenings.append(RingSeat(**seat_fields(name, faces, joint), methods=methods))
    return joint


def methods_of(retention: Retention, name: str) -> tuple[str | None, str | None]:
    pair = (retention, retention) if retention is None or isinstance(retention, str) else tuple(retention)
    if len(pair) != 2:
        raise InputError(f'seat "{name}": give one retention, or one for each of its two faces.')
    for method in pair:
        if method is not None and method not in METHODS:
            raise InputError(f'seat "{name}": unknown retention "{method}". {suggestion(str(method), METHODS)}')
    return pair[0], pair[1]


def seat_fields(name: str, faces: tuple[RingFace, RingFace], *joints: Joint, kind: str = "seat") -> dict[str, Any]:
    """What a `RingSeat` takes from its faces. The first joint gives its forces."""
    face = faces[0]
    place = {"position": face.seat.centre, "axis": face.seat.axis, "faces": faces}
    return {"name": name, "kind": kind, "parts": (face.ring, face.host), "joints": joints, **place}


def faces_of(
    design: Design, ring: Part, host: Part, corner: float = 0.3, share: float = 1.0
) -> tuple[RingFace, RingFace] | None:
    """The two faces of a ring, or None if it does not fit the host. A `share` of its wall may be borne on."""
    axis = ring.axes[:, 2].copy()
    low, high = ring.shape.measures.bounds[:, 2].tolist()
    for fraction in (0.5, 0.25, 0.75, 0.1, 0.9):
        middle = ring.origin + (low + fraction * (high - low)) * axis
        own = walls(ring, middle, axis)
        its = walls(host, middle, axis)
        if not own or not its:
            continue
        inside = min(start for start, _ in own)
        outside = min(end for _, end in own)
        is_on_shaft = inside > 0 and abs(max(end for _, end in its) - inside) < SKIN / 2
        if not is_on_shaft and abs(min(start for start, _ in its) - outside) >= SKIN / 2:
            continue
        wall = share * (outside - inside)
        diameter = round(2 * (inside if is_on_shaft else outside), 3)
        # Its faces are measured clear of the chamfers at its seat.
        clear = min(wall / 2, 0.08 * diameter + 1)
        start, end = extent(ring, middle, axis, inside + clear if is_on_shaft else outside - clear) or (0.0, math.nan)
        seat = Engagement(middle + (start + end) / 2 * axis, axis, diameter, round(end - start, 4))
        first, second = (RingFace(design, ring, host, seat, is_on_shaft, wall, corner, side) for side in (-1, 1))
        return first, second
    return None


def _are_joined(design: Design, first: Part, second: Part) -> bool:
    pair = {first, second}
    joints = (joint for joint in design.joints if joint.point.part in pair)
    return any({joint.point.part, part_of(joint.other)} == pair for joint in joints if joint.other is not None)
