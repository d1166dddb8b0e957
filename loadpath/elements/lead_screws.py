"""A screw that holds a carriage: its joints in the frame, and the checks of a sliding screw and its nut."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from loadpath.analysis.beams.situations import Situation
from loadpath.checks import power_screws, screws
from loadpath.core.check import Check, Figure
from loadpath.core.errors import InputError
from loadpath.core.units import quantity
from loadpath.core.vectors import positive
from loadpath.design.design import Design, Quantity
from loadpath.design.parts import Member, Point
from loadpath.design.records import Joint
from loadpath.elements.ball_screws import SAFE_SPEED
from loadpath.elements.unchecked import omit
from loadpath.stock import BallScrew
from loadpath.stock.lead_screws import LeadScrew
from loadpath.stock.materials import Material, material

__all__ = ["drive_torque", "limit_lead_screw", "nut_load", "run_on_screw"]

SLIDING_FRICTION = 0.15
ROLLING_FRICTION = 0.01


def run_on_screw(design: Design, nut: Point, screw: Member, *, stiffness: float = math.inf, name: str = "") -> Joint:
    """A nut that holds its carriage along the screw, with `stiffness` (N/mm), and steadies the screw sideways."""
    free = ("rx", "ry", "rz")
    return design.connect(nut, screw, along=screw.along, free=free, stiffness={"ux": stiffness}, name=name)


def nut_load(situation: Situation, nut: Joint, screw: Member) -> float:
    """The size of the force (N) that the nut puts along the screw."""
    axis = screw.along if nut.axes is None else nut.axes @ screw.along
    return abs(float(situation.joint_force(nut)[:3] @ axis))


def drive_torque(size: LeadScrew | BallScrew, load: float, friction: float | None = None) -> float:
    """Torque (N mm) that drives `load` (N). Left out, the friction is 0.15 for a sliding nut and 0.01 for balls."""
    if isinstance(size, BallScrew):
        return power_screws.raising_torque(
            load, size.diameter, size.lead, ROLLING_FRICTION if friction is None else friction
        )
    friction = SLIDING_FRICTION if friction is None else friction
    return power_screws.raising_torque(load, size.pitch_diameter, size.lead, friction, size.flank_angle)


def limit_lead_screw(
    design: Design,
    screw: Member,
    size: LeadScrew,
    nut: Joint,
    *,
    rpm: Quantity,
    fixity: str = "supported-supported",
    friction: float = SLIDING_FRICTION,
    nut_material: Material | str = "brass",
    pressure: Quantity = 10.0,
    self_locking: bool = False,
) -> None:
    """Check the screw and its nut under the axial force in `nut`, the joint that holds its carriage.

    Buckling and whirling take the whole length, with no help from the nut. `pressure` (MPa) is what the flanks
    may carry. A `self_locking` screw must hold its load with the motor off.
    """
    if screw.core is None or not math.isclose(screw.core.width, size.root_diameter, rel_tol=1e-6):
        raise InputError(f'screw "{screw.name}" must have a round core of its root, {size.root_diameter:g} mm.')
    design.specify(screw, f"lead screw {size.name}")
    omit(
        design,
        "lead screws",
        "The end bearings of the lead screw {}, and wear and heat in its nut, are not checked.",
        screw,
    )
    speed = positive(quantity(rpm, "rotational speed"), "rpm")
    flank_pressure = positive(quantity(pressure, "stress"), "pressure")
    column = (screw.material, size.root_diameter, screw.length, fixity)
    buckling_load = screws.screw_buckling_load(*column)
    critical = screws.screw_critical_speed(*column)
    torque_per_load = drive_torque(size, 1.0, friction)
    nut_yield = material(nut_material).yield_strength
    thread = {"d": size.diameter, "d_pitch": size.pitch_diameter, "d_root": size.root_diameter, "lead": size.lead}
    nut_sizes = {"d": size.diameter, "D": size.nut_diameter, "m": size.nut_length, "t": size.flange_thickness}
    (buckles, as_column) = screws.buckling_working(*column)
    (whirls, as_shaft) = screws.whirling_working(*column)

    def rule(situations: Sequence[Situation]) -> Iterator[Check]:
        worst = max(situations, key=lambda situation: nut_load(situation, nut, screw))
        load = nut_load(worst, nut, screw)
        safety = design.limits.safety_factor

        def check(what: str, demand: float, capacity: float, unit: str, formula: str, **inputs: float) -> Check:
            name = f"{what}: {screw.name}"
            kind = what.replace(" ", "_").replace("-", "_")
            return Check(name, kind, screw.name, demand, capacity, unit, formula, worst.case, worst.pose, inputs)

        factor = design.limits.buckling_factor
        formula = f"F <= {buckles}"
        yield check("screw buckling", load, buckling_load / factor, "N", formula, F=load, n=factor, **as_column)
        formula = f"rpm <= {SAFE_SPEED} {whirls}"
        yield check("screw speed", speed, SAFE_SPEED * critical, "rpm", formula, rpm=speed, **as_shaft)

        torque = load * torque_per_load
        stress = power_screws.root_stress(load, torque, size.root_diameter)
        allowed = screw.material.yield_strength
        formula = "sqrt((4 F / pi d_root^2)^2 + 3 (16 T / pi d_root^3)^2) <= Sy / n"
        inputs = {"F": load, "T": torque, "Sy": allowed, "n": safety, **thread}
        yield check("screw stress", stress, allowed / safety, "MPa", formula, **inputs)

        stress, formula = _worst_nut_stress(size, load)
        yield check(
            "nut stress", stress, nut_yield / safety, "MPa", formula, F=load, Sy=nut_yield, n=safety, **nut_sizes
        )
        stress = power_screws.thread_pressure(load, size.pitch_diameter, size.nut_length)
        formula = "2 F / (pi d_pitch m) <= allowed pressure"
        yield check("nut pressure", stress, flank_pressure, "MPa", formula, F=load, m=size.nut_length, **thread)
        if self_locking:
            needed = power_screws.locking_friction(size.pitch_diameter, size.lead, size.flank_angle)
            formula = "lead cos(flank) / (pi d_pitch) <= friction"
            inputs = {"flank": size.flank_angle, "friction": friction, **thread}
            yield check("screw self-locking", needed, friction, "", formula, **inputs)

    def figures(_: Sequence[Situation]) -> Iterator[Figure]:
        efficiency = power_screws.screw_efficiency(size.pitch_diameter, size.lead, friction, size.flank_angle)
        yield Figure(f"efficiency: {screw.name}", 100 * efficiency, "%", "F lead / (2 pi T)")

    design.add_rule(rule)
    design.add_figures(figures)


def _worst_nut_stress(size: LeadScrew, load: float) -> tuple[float, str]:
    """Of its body, its flange and its thread, as a von Mises stress."""
    body = power_screws.nut_body_stress(load, size.nut_diameter, size.diameter)
    flange = power_screws.nut_flange_shear(load, size.nut_diameter, size.flange_thickness)
    thread = power_screws.thread_shear(load, size.diameter, size.nut_length)
    return max(
        (body, "body: 4 F / (pi (D^2 - d^2)) <= Sy / n"),
        (math.sqrt(3) * flange, "flange: sqrt(3) F / (pi D t) <= Sy / n"),
        (math.sqrt(3) * thread, "thread: sqrt(3) 2 F / (pi d m) <= Sy / n"),
    )
