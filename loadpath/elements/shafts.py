"""A stepped, keyed shaft that turns under loads that stand still."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from loadpath.analysis.beams.situations import Situation
from loadpath.checks import shafts
from loadpath.core.check import Check
from loadpath.core.errors import InputError, error_context
from loadpath.core.vectors import Array, positive
from loadpath.design.design import Design
from loadpath.design.heat_zones import heat_zones
from loadpath.design.parts import LENGTH_TOLERANCE, Member, Part
from loadpath.elements.rotating import STEADY, Duty, Finding, add_checks, as_checks
from loadpath.elements.seats import Seat, assembly_findings, attached_seats, chamfer_hub, is_tight
from loadpath.elements.unchecked import omit

__all__ = ["Keyway", "Shaft", "Sularso", "limit_shaft"]

_SECTION = "W = pi (d^4 - bore^4) / (32 d); A = pi (d^2 - bore^2) / 4"
_UNCHECKED = (
    "On {}, the grip of press fits, what holds hubs in place along the shaft, welds in fatigue, unbalance and "
    "fluctuating torque are not checked."
)


class Keyway(NamedTuple):
    """A round-ended slot on the +Y side, from `start` along the shaft."""

    start: float
    length: float
    width: float
    depth: float


class Sularso(NamedTuple):
    """The factors of Sularso's sizing rule: Sf1, Sf2, Kt and Cb."""

    sf1: float = 6.0
    sf2: float = 2.0
    shock: float = 1.0
    bending: float = 1.0


@dataclass(frozen=True, eq=False)
class Shaft:
    """A member, and the sizes that made its solid: `steps` of (diameter, length), with a fillet between each two.

    `seats` are its bearings and keyed hubs. `integral` parts need not slide on, and those that are True, being cut on
    the shaft, bar the way of others. The elements fill in both.
    """

    member: Member
    steps: tuple[tuple[float, float], ...]
    fillets: tuple[float, ...] = ()
    keyways: tuple[Keyway, ...] = ()
    bore: float = 0.0
    seats: dict[Part, Seat] = field(default_factory=dict, init=False, repr=False)
    integral: dict[Part, bool] = field(default_factory=dict, init=False, repr=False)

    def __post_init__(self) -> None:
        if len(self.fillets) != len(self.steps) - 1 or abs(self.ends[-1] - self.member.length) > LENGTH_TOLERANCE:
            raise InputError(f'shaft "{self.member.name}": its steps and fillets do not describe its member.')

    @property
    def ends(self) -> list[float]:
        """How far along each step ends."""
        return list(itertools.accumulate(length for _, length in self.steps))

    def diameter_at(self, distance: float) -> float:
        self.member.at(distance)
        return next(
            step[0] for step, end in zip(self.steps, self.ends, strict=True) if distance <= end + LENGTH_TOLERANCE
        )


class _Place(NamedTuple):
    """A stretch that is checked as one, with its elastic and its fatigue factors in bending, torsion and thrust."""

    name: str
    start: float
    end: float
    diameter: float
    elastic: tuple[float, float, float] = (1.0, 1.0, 1.0)
    fatigue: tuple[float, float, float] = (1.0, 1.0, 1.0)


def limit_shaft(
    design: Design,
    shaft: Shaft,
    *,
    duty: Duty = STEADY,
    fatigue_factor: float = 2.0,
    surface: str = "machined",
    reliability: float = 0.5,
    seat_factor: float = 1.0,
    sularso: Sularso | None = None,
    max_twist: float | None = None,
    press_fit_factor: float | None = None,
    integral: Iterable[Part] = (),
    split: Iterable[Part] = (),
) -> None:
    """Check every shoulder, keyway, seat and plain step for first yield, and for fatigue with endless life.

    Bending reverses with each turn; torque and thrust are steady. `seat_factor` is a fatigue factor in bending on
    all the plain steps, as for a thread. Under a bearing or a hub it is at least `press_fit_factor`, which follows from
    the steel if it is left out. `max_twist` is in degrees per metre. Every ring on the shaft must be able to slide
    to its seat, but for those that are `integral` with it, as a pinion may be, or are `split`.
    """
    member = shaft.member
    material = shaft.member.material
    with error_context(f'shaft "{member.name}"'):
        ultimate = shafts.steel_strength(material)
        tight, in_torsion = shafts.press_fit_factors(ultimate)
        if press_fit_factor is not None:
            in_torsion = max(in_torsion / tight * positive(press_fit_factor, "press_fit_factor"), 1.0)
            tight = press_fit_factor
        if min(positive(fatigue_factor, "fatigue_factor"), positive(seat_factor, "seat_factor"), tight) < 1:
            raise InputError("a factor below 1 would allow failure.")
        tight = max(tight, seat_factor)
        for parts, is_cut_on_shaft in ((integral, True), (split, False)):
            for part in parts:
                design.require_parts(part)
                shaft.integral[part] = is_cut_on_shaft
        steps = list(_steps(shaft, seat_factor))
        places = [*steps, *_shoulders(shaft, ultimate), *_keyways(shaft, ultimate)]
        limits = {size: shafts.endurance_limit(material, size, surface, reliability) for size, _ in shaft.steps}
    for seat in attached_seats(design, shaft):
        chamfer_hub(design, shaft, seat)
    omit(design, "shafts", _UNCHECKED, member)

    def strength(situation: Situation) -> Iterator[Finding]:
        loads = _loads(situation, member, places)
        found = []
        for place, rows in zip(places, loads, strict=True):
            bending, torsion, axial = _stresses(place, shaft.bore, rows)
            peaks = np.hypot(bending + axial, math.sqrt(3) * torsion)
            found.append((float(peaks.max()), place, rows[peaks.argmax()]))
        peak, place, row = max(found, key=lambda each: each[0])
        factor = design.limits.safety_factor
        weakest = material.welded if member in heat_zones(design) else material
        inputs = {**_inputs(place, shaft.bore, row), "Sy": weakest.yield_strength, "n": factor}
        formula = "sqrt((Kf M / W + Kfa N / A)^2 + 3 (Kfs T / 2 W)^2) <= Sy / n; " + _SECTION
        yield Finding("shaft yield", peak, weakest.yield_strength / factor, "MPa", formula, inputs)
        torques = [(float(rows[:, 1].max()), step.diameter) for step, rows in zip(steps, loads, strict=False)]
        yield from _torsion(shaft, torques, ultimate, sularso, max_twist)

    def fatigue(situation: Situation) -> Iterator[Finding]:
        # Hubs may be added after this rule is.
        seats = [
            seat for seat in (*shaft.seats.values(), *attached_seats(design, shaft)) if is_tight(design, shaft, seat)
        ]
        notches = [*places, *(_under(shaft, seat, (tight, in_torsion, tight)) for seat in seats)]
        for place, rows in zip(notches, _loads(situation, member, notches), strict=True):
            endurance = limits[place.diameter]
            stresses = np.column_stack(_stresses(place, shaft.bore, rows)).tolist()
            usages = [shafts.goodman_usage((b, 0), (a, t), endurance, ultimate) for b, t, a in stresses]
            inputs = _inputs(place, shaft.bore, rows[np.argmax(usages)])
            inputs |= {"Se": endurance, "Su": ultimate, "n": fatigue_factor}
            formula = "Kf M / (W Se) + sqrt((Kfa N / A)^2 + 3 (Kfs T / 2 W)^2) / Su <= 1 / n (Goodman); " + _SECTION
            where = "plain steps" if place in steps else place.name
            yield Finding("shaft fatigue", max(usages), 1 / fatigue_factor, "", formula, inputs, where)

    def assembly(situations: Sequence[Situation]) -> Iterator[Check]:
        for seat in attached_seats(design, shaft):
            yield from as_checks(seat.part, assembly_findings(shaft, seat), situations[0])

    design.add_rule(assembly)
    add_checks(design, member, strength)
    add_checks(design, member, fatigue, duty)


def _steps(shaft: Shaft, seat_factor: float) -> Iterator[_Place]:
    for (diameter, length), end in zip(shaft.steps, shaft.ends, strict=True):
        yield _Place("step", end - length, end, diameter, fatigue=(seat_factor, 1.0, seat_factor))


def _under(shaft: Shaft, seat: Seat, factors: tuple[float, float, float]) -> _Place:
    """As much of the seat as is of its own diameter: a hub may overhang its step."""
    diameter = shaft.steps[seat.step][0]
    own = [step for step in _steps(shaft, 1.0) if step.diameter == diameter]
    own = [step for step in own if step.start < seat.end and step.end > seat.start]
    start = max(seat.start, own[0].start)
    end = min(seat.end, own[-1].end)
    return _Place(f"seat of {seat.part.name}", start, end, diameter, fatigue=factors)


def _shoulders(shaft: Shaft, ultimate: float) -> Iterator[_Place]:
    shoulders = zip(itertools.pairwise(shaft.steps), shaft.fillets, shaft.ends, strict=False)
    for number, (((before, _), (after, _)), radius, at) in enumerate(shoulders, 1):
        if before != after:
            sizes = (max(before, after), min(before, after), radius)
            elastic = (*shafts.shoulder_factors(*sizes), shafts.shoulder_tension_factor(*sizes))
            start = at if after < before else at - radius
            fatigue = _felt(elastic, radius, ultimate)
            yield _Place(f"shoulder {number}", start, start + radius, min(before, after), elastic, fatigue)


def _keyways(shaft: Shaft, ultimate: float) -> Iterator[_Place]:
    for number, (start, length, _, _) in enumerate(shaft.keyways, 1):
        diameter = shaft.diameter_at(start + length / 2)
        elastic = (*shafts.KEYWAY_FACTORS, shafts.KEYWAY_FACTORS[0])
        fatigue = _felt(elastic, shafts.KEYWAY_RADIUS * diameter, ultimate)
        yield _Place(f"keyway {number}", start, start + length, diameter, elastic, fatigue)


def _felt(elastic: tuple[float, float, float], radius: float, ultimate: float) -> tuple[float, float, float]:
    """The fatigue factors. A notch is as sensitive in thrust as in bending."""
    bending, torsion, thrust = elastic
    axial, _ = shafts.fatigue_factors((thrust, torsion), radius, ultimate)
    return (*shafts.fatigue_factors((bending, torsion), radius, ultimate), axial)


def _loads(situation: Situation, member: Member, places: list[_Place]) -> list[Array]:
    """For each place, rows of M, T, N and the distance: on both sides of every node in it, and between them."""
    stops = np.array(situation.node_distances(member))
    nudge = LENGTH_TOLERANCE / 10
    samples = []
    for place in places:
        inner = stops[(stops > place.start + LENGTH_TOLERANCE) & (stops < place.end - LENGTH_TOLERANCE)]
        evenly = np.linspace(place.start + nudge, place.end - nudge, 9)
        samples.append(np.concatenate([evenly, inner - nudge, inner + nudge]))
    distances = np.concatenate(samples).clip(0, member.length)
    forces = np.abs(situation.forces(member, distances))
    rows = np.column_stack([np.hypot(forces[:, 4], forces[:, 5]), forces[:, 3], forces[:, 0], distances])
    return np.split(rows, np.cumsum([len(each) for each in samples[:-1]], dtype=int))


def _stresses(place: _Place, bore: float, rows: Array) -> tuple[Array, Array, Array]:
    """In bending, torsion and thrust. The factors go with the whole round section, even at a keyway."""
    modulus, area = _section(place, bore)
    normal, shear, axial = place.fatigue
    return normal * rows[:, 0] / modulus, shear * rows[:, 1] / (2 * modulus), axial * rows[:, 2] / area


def _inputs(place: _Place, bore: float, row: Array) -> dict[str, float]:
    names = ("M", "T", "N", "distance", "d", "bore", "W", "A", "Kt", "Kts", "Kta", "Kf", "Kfs", "Kfa")
    values = (*row.tolist(), place.diameter, bore, *_section(place, bore), *place.elastic, *place.fatigue)
    return dict(zip(names, values, strict=True))


def _section(place: _Place, bore: float) -> tuple[float, float]:
    """Its modulus in bending, and its area."""
    return shafts.section_modulus(place.diameter, bore), math.pi * (place.diameter**2 - bore**2) / 4


def _torsion(
    shaft: Shaft, torques: list[tuple[float, float]], ultimate: float, sularso: Sularso | None, max_twist: float | None
) -> Iterator[Finding]:
    """`torques` holds each step's greatest torque, and its diameter."""
    material = shaft.member.material
    bore = shaft.bore
    if sularso is not None:
        torque, diameter = max(torques, key=lambda each: each[0] / shafts.section_modulus(each[1], bore))
        allowed = shafts.sularso_allowable_shear(ultimate, sularso.sf1, sularso.sf2)
        wanted = shafts.sularso_diameter(torque, allowed, sularso.shock, sularso.bending)
        formula = "(5.1 Kt Cb T Sf1 Sf2 / Su)^(1/3) <= d (1 - (bore / d)^4)^(1/3) (Sularso)"
        inputs = {"T": torque, "Su": ultimate, **dict(zip(("Sf1", "Sf2", "Kt", "Cb"), sularso, strict=True))}
        inputs |= {"d": diameter, "bore": bore}
        yield Finding("shaft size", wanted, diameter * math.cbrt(1 - (bore / diameter) ** 4), "mm", formula, inputs)
    if max_twist is not None:
        rate, torque, diameter = max((shafts.twist_rate(t, material, d, bore), t, d) for t, d in torques)
        inputs = {"T": torque, "d": diameter, "bore": bore, "G": material.shear_modulus}
        inputs["J"] = shafts.section_modulus(diameter, bore) * diameter
        formula = "1000 (180 / pi) T / (G J) <= limit; J = pi (d^4 - bore^4) / 32"
        yield Finding("shaft twist", rate, max_twist, "deg/m", formula, inputs)
