"""Patterns of preloaded bolts: their solids, their stiffness, and checks of tension, opening, slip and shear."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from loadpath.analysis.beams.situations import Situation
from loadpath.checks.fastenings import IN_LINE, bolt_forces, bolt_stiffness, clamped_stiffness
from loadpath.core.check import Check
from loadpath.core.errors import BuildError, InputError, error_context
from loadpath.core.vectors import Array, VectorLike, cross, direction, positive, square_to
from loadpath.design.design import Design
from loadpath.design.heat_zones import heat_zones
from loadpath.design.parts import Body, Part, Point
from loadpath.design.records import Anchors, Joint
from loadpath.elements.fastener_solids import cap_screw, hex_nut
from loadpath.elements.section_loads import is_end, own_factor, place_on_member, section_load
from loadpath.elements.unchecked import omit
from loadpath.stock.bolts import Bolt
from loadpath.stock.materials import Material

__all__ = ["BoltPattern", "BoltedJoint", "bolt_circle", "bolt_rectangle", "bolted_joint", "limit_bolts"]

BOLT_COLOUR = "#2f3337"
UNCHECKED = (
    "At the bolts of {}, stripping of threads, tear-out at an edge, prying beyond the given factor, fatigue and "
    "pull-out from a floor are not checked."
)
ENGAGEMENT = 1.5  # diameters of thread in a tapped hole
LENGTH_STEP = 5.0  # mm between the lengths that screws are sold in


@dataclass(frozen=True)
class BoltPattern:
    """Equal bolts at (x, y) through a `plate` of that thickness, into tapped holes, or through a `seat` to nuts.

    They are tightened to at most `preload` of their proof load, and keep at least 1 / `scatter` of that.
    `friction` is None where a spigot or dowels locate the joint, so that slip is no failure. `prying` multiplies
    the tension for a plate that bends. `heel` is needed for bolts in one line: from it to the plate's nearer edge.
    """

    bolt: Bolt
    positions: Sequence[tuple[float, float]]
    plate: float
    seat: float | None = None
    preload: float = 0.75
    scatter: float = 1.6
    friction: float | None = 0.15
    prying: float = 1.0
    heel: float | None = None

    def __post_init__(self) -> None:
        with error_context("bolt pattern"):
            for name in ("plate", "seat", "preload", "scatter", "friction", "prying", "heel"):
                if getattr(self, name) is not None:
                    positive(getattr(self, name), name)
            if self.preload >= 1 or min(self.scatter, self.prying) < 1:
                raise InputError("preload must be under 1, and scatter and prying at least 1.")
            if len(self.positions) < 2:
                raise InputError("it needs at least two bolts.")
            points = np.array(self.positions, dtype=float)
            if points.ndim != 2 or points.shape[1] != 2 or not np.isfinite(points).all():
                raise InputError("positions must be a list of (x, y).")
            bolt_forces(self.positions, np.zeros(6), self.heel)  # refuses a pattern that cannot hold a moment
            nearest = min(itertools.starmap(math.dist, itertools.combinations(self.positions, 2)))
            if nearest < self.bolt.size.head_diameter:
                raise BuildError(f"{self.bolt.size.name} heads do not fit {nearest:.3g} mm apart.")

    @property
    def grip(self) -> float:
        """The length that stretches. In a tapped hole it ends half a diameter down."""
        return self.plate + (self.seat or self.bolt.size.diameter / 2)

    @property
    def screw_length(self) -> float:
        size = self.bolt.size
        beyond = ENGAGEMENT * size.diameter if self.seat is None else self.seat + size.nut_height + 2 * size.pitch
        return LENGTH_STEP * math.ceil((self.plate + beyond) / LENGTH_STEP - 1e-9)

    def stiffnesses(self, clamped: Sequence[Material]) -> tuple[float, float]:
        """N/mm of one bolt, and of the plates round it, taken as all of the softest material."""
        size = self.bolt.size
        modulus = min(each.modulus for each in clamped)
        own = bolt_stiffness(size, self.bolt.material.modulus, self.grip)
        return own, clamped_stiffness(size.diameter, modulus, self.grip)


class BoltedJoint(NamedTuple):
    joint: Joint
    parts: list[Body]


def bolt_circle(count: int, diameter: float, first: float = 0.0) -> list[tuple[float, float]]:
    """Evenly spaced, from `first` degrees anticlockwise of x."""
    angles = (math.radians(first) + math.tau * i / count for i in range(count))
    return [(diameter / 2 * math.cos(angle), diameter / 2 * math.sin(angle)) for angle in angles]


def bolt_rectangle(width: float, depth: float) -> list[tuple[float, float]]:
    return [(x * width / 2, y * depth / 2) for x in (-1, 1) for y in (-1, 1)]


def limit_bolts(
    design: Design,
    at: Point,
    other: Part,
    pattern: BoltPattern,
    *,
    pressure_force: float = 0.0,
    safety_factor: float | None = None,
    name: str | None = None,
) -> None:
    """Check bolts that carry a member's forces `at` one of its ends into `other`. (x, y) are as its section is drawn.

    `pressure_force` (N) is a further pull that the frame does not see.
    """
    member, distance = place_on_member(design, at)
    if not is_end(member, distance):
        raise InputError(f'limit_bolts() takes an end of "{member.name}". Anywhere else, use bolted_joint().')
    _add_checks(
        design,
        name or f"{member.name} to {other.name}",
        [member, other],
        pattern,
        lambda situation: section_load(situation, member, distance),
        pressure_force,
        safety_factor,
    )


def bolted_joint(
    design: Design,
    at: Point,
    other: Part | None,
    pattern: BoltPattern,
    *,
    along: VectorLike,
    up: VectorLike | None = None,
    solids: bool = True,
    pressure_force: float = 0.0,
    safety_factor: float | None = None,
    name: str | None = None,
) -> BoltedJoint:
    """Bolt a part to `other`, or to the ground, and check the bolts. The parts must have their holes already.

    `at` is the pattern's origin, on the joint's face. `along` points from there to the heads, and y is `up`.
    """
    name = name or f"{at.part.name} to {'the ground' if other is None else other.name}"
    normal = direction(along, "along")
    y_axis = square_to(normal, up)
    face = np.array([cross(y_axis, normal), y_axis, normal])
    clamped = [at.part] if other is None else [at.part, other]

    points = np.array(pattern.positions, dtype=float)
    centre = points.mean(axis=0)
    spreads, principal = np.linalg.eigh((points - centre).T @ (points - centre))
    if spreads[0] <= IN_LINE * spreads[1] and pattern.heel is not None:
        spreads[0] = len(points) * pattern.heel**2
    each = sum(pattern.stiffnesses([part.material for part in clamped]))
    # While the joint stays shut, friction holds it in its own plane.
    springs = (math.inf, math.inf, len(points) * each, each * spreads[1], each * spreads[0], math.inf)
    (cosine, sine) = principal[:, 0]
    arm = np.append(centre, 0.0)
    turn = np.array([[cosine, sine, 0.0], [-sine, cosine, 0.0], [0.0, 0.0, 1.0]])
    middle = at.part.point(at.position + arm @ face)
    anchors = Anchors(at.position + points @ face[:2], pattern.bolt.size.diameter, normal)
    joint = design.add_joint(Joint(f"bolts of {name}", middle, other, springs, turn @ face, anchors=anchors))

    def load(situation: Situation) -> Array:
        force, moment = situation.joint_force(joint).reshape(2, 3) @ turn
        return np.concatenate([force, moment + cross(arm, force)])

    _add_checks(design, name, clamped, pattern, load, pressure_force, safety_factor)
    if other is not None and pattern.seat is None:
        size = pattern.bolt.size
        for position in at.position + points @ face[:2]:
            design.thread(other.point(position), size.name, diameter=size.diameter)
    return BoltedJoint(joint, list(_fasteners(design, name, at, face, pattern)) if solids else [])


def _fasteners(design: Design, name: str, at: Point, face: Array, pattern: BoltPattern) -> Iterator[Body]:
    size = pattern.bolt.size
    kinds = [(f"{size.name}x{pattern.screw_length:g} screw", cap_screw(size, pattern.screw_length), pattern.plate)]
    if pattern.seat is not None:
        kinds.append((f"{size.name} nut", hex_nut(size), -pattern.seat))
    for (kind, solid, height), (i, (x, y)) in itertools.product(kinds, enumerate(pattern.positions, 1)):
        body = design.body(
            f"{kind} {i} of {name}",
            solid,
            pattern.bolt.material,
            at=at.position + np.array([x, y, height]) @ face,
            along=face[2],
            up=face[1],
            colour=BOLT_COLOUR,
            bought=True,
        )
        design.attach(at, body)
        design.specify(body, f"{kind}, class {pattern.bolt.grade.name}")
        yield body


def _add_checks(
    design: Design,
    name: str,
    clamped: Sequence[Part],
    pattern: BoltPattern,
    load: Callable[[Situation], Array],
    pressure_force: float,
    safety_factor: float | None,
) -> None:
    with error_context(f'bolts "{name}"'):
        given = own_factor(safety_factor)
        if not 0 <= pressure_force < math.inf:
            raise InputError("their pressure_force must be zero or more.")
    omit(design, "bolts", UNCHECKED, clamped[0])

    def rule(situations: Sequence[Situation]) -> Iterator[Check]:
        zones = heat_zones(design)
        materials = [zones[part].material if part in zones else part.material for part in clamped]
        loads = np.array([load(situation) for situation in situations])
        loads[:, 2] += pressure_force
        tension, shear = bolt_forces(pattern.positions, loads, pattern.heel)
        tension = pattern.prying * np.maximum(tension, 0.0)
        limits, inputs = _limits(pattern, materials, tension, shear, given or design.limits.safety_factor)
        for what, (demands, capacity, unit, formula) in limits.items():
            row, which = divmod(int(demands.argmax()), demands.shape[1])
            yield Check(
                f"bolt {what}: {name}",
                f"bolt_{what}",
                clamped[0].name,
                demands[row, which],
                capacity,
                unit,
                formula,
                situations[row].case,
                situations[row].pose,
                {"P": tension[row, which], "V": shear[row, which], **inputs},
            )

    design.add_rule(rule)


def _limits(
    pattern: BoltPattern, materials: Sequence[Material], tension: Array, shear: Array, factor: float
) -> tuple[dict[str, tuple[Array, float, str, str]], dict[str, float]]:
    """Each check's demands, capacity, unit and formula; and the numbers in those formulas."""
    bolt = pattern.bolt
    size = pattern.bolt.size
    own, plates = pattern.stiffnesses(materials)
    share = own / (own + plates)
    preload = pattern.preload * bolt.proof_load
    kept = preload / pattern.scatter
    relief = factor * (1 - share) * tension
    thickness = min(pattern.plate, pattern.seat or math.inf)
    weakest = min(each.yield_strength for each in materials)
    limits = {
        "tension": (
            factor * tension,
            min((bolt.proof_load - preload) / share, bolt.proof_load),
            "N",
            "n P <= min((proof load - Fi) / C, proof load)",
        ),
        "opening": (relief, kept, "N", "n (1 - C) P <= Fi / scatter"),
        "shear": (
            np.sqrt(tension**2 + 3 * shear**2) / size.stress_area,
            bolt.grade.yield_strength / factor,
            "MPa",
            "sqrt(P^2 + 3 V^2) / As <= Sy_bolt / n",
        ),
        "bearing": (shear / (size.diameter * thickness), weakest / factor, "MPa", "V / (d t) <= Sy_plate / n"),
    }
    inputs = {"Fi": preload, "C": share, "scatter": pattern.scatter, "n": factor}
    inputs |= {"As": size.stress_area, "d": size.diameter, "t": thickness}
    inputs |= {"proof load": bolt.proof_load, "Sy_bolt": bolt.grade.yield_strength, "Sy_plate": weakest}
    if pattern.friction is not None:
        formula = "n (V / mu + (1 - C) P) <= Fi / scatter"
        limits["slip"] = (factor * shear / pattern.friction + relief, kept, "N", formula)
        inputs["mu"] = pattern.friction
    return limits, inputs
