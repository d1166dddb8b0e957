"""The mesh of two spur gears, and of a worm with its wheel."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from loadpath.analysis.beams.situations import Situation
from loadpath.checks import gears
from loadpath.checks.drives import Drive, rim_speed
from loadpath.checks.gears import PRESSURE_ANGLE, SpurGear
from loadpath.checks.shafts import steel_strength
from loadpath.checks.worms import WormSet, worm_friction
from loadpath.core.check import Check, Figure
from loadpath.core.errors import BuildError, InputError
from loadpath.core.units import quantity
from loadpath.core.vectors import VectorLike, cross, length, positive
from loadpath.design.design import Design, Quantity
from loadpath.design.parts import LENGTH_TOLERANCE, Body
from loadpath.design.records import Joint
from loadpath.elements.rotating import (
    ALIGNED,
    ALL_BUT_UX,
    STEADY,
    Duty,
    Finding,
    add_checks,
    axis_of,
    parallel,
    spin_of,
)
from loadpath.elements.unchecked import omit

__all__ = ["SpurGear", "WormSet", "mesh_spur_gears", "mesh_worm"]

MESH_STIFFNESS = 20e3  # N/mm for each mm of face, of steel teeth along their line of action; a usual mean value
WORM_STIFFNESS = 10e3  # the same with a bronze wheel: an estimate
BRINELL_STRENGTH = 3.41  # MPa of tensile strength for each HB, in steel
UNCHECKED = "The webs, rims, lubrication and scuffing of the gears {} are not checked."
IDLE = 0.02  # of what the teeth can carry: less than this on the wrong flank is the imbalance of idle parts


def mesh_spur_gears(
    design: Design,
    driver: tuple[Body, SpurGear],
    driven: tuple[Body, SpurGear],
    *,
    rpm: Quantity,
    turning: VectorLike,
    duty: Duty = STEADY,
    face_factor: float = 1.3,
    bending_factor: float = 1.5,
    contact_factor: float = 1.2,
    max_skew: float = 0.0005,
) -> Joint:
    """Join two steel gears, each with its origin in the middle of its teeth, by a spring on their line of action.

    The driver turns right-handedly about `turning`, at `rpm`. `face_factor` allows for an uneven load across the
    face, and `max_skew` (radians) limits how far the shafts' bending tilts one flank to the other.
    """
    (first, pinion) = driver
    (second, wheel) = driven
    spin = spin_of(first, turning)
    chord = second.origin - first.origin
    diameters = pinion.pitch_diameter, wheel.pitch_diameter
    if pinion.module != wheel.module or not parallel(spin, axis_of(second)) or abs(chord @ spin) > LENGTH_TOLERANCE:
        raise BuildError(f'gears "{first.name}" and "{second.name}" must have one module, and lie in one plane.')
    if abs(length(chord) - sum(diameters) / 2) > LENGTH_TOLERANCE:
        raise BuildError(
            f'gears "{first.name}" and "{second.name}" mesh {sum(diameters) / 2:g} mm apart, '
            f"but their shafts are {length(chord):g} mm apart. Change the module or the numbers of teeth."
        )
    towards = chord / length(chord)
    face = min(pinion.face, wheel.face)
    action = math.cos(PRESSURE_ANGLE) * cross(spin, towards) + math.sin(PRESSURE_ANGLE) * towards
    pitch_point = first.point(first.origin + diameters[0] / 2 * towards)
    spring = {"ux": MESH_STIFFNESS * face}
    for body, gear in (driver, driven):
        form = f"pressure angle {math.degrees(PRESSURE_ANGLE):g}°, pitch Ø{gear.pitch_diameter:g}"
        design.specify(body, f"involute spur gear, module {gear.module:g}, {gear.teeth} teeth, {form}")
    name = f"teeth of {first.name}"
    joint = design.connect(pitch_point, second, free=ALL_BUT_UX, stiffness=spring, along=action, name=name)

    speed = positive(quantity(rpm, "rotational speed"), "rpm")
    factors = {"fs": duty.service_factor, "Kv": gears.dynamic_factor(rim_speed(diameters[0], speed))}
    factors["Km"] = positive(face_factor, "face_factor")
    raised = math.prod(factors.values())
    strengths = [
        _strengths(body, 60 * duty.hours * speed * pinion.teeth / gear.teeth) for body, gear in (driver, driven)
    ]
    idle = IDLE * strengths[0][0] / gears.lewis_stress(1.0, face, pinion.module, pinion.form_factor)

    def forces(situation: Situation) -> dict[str, float]:
        normal = _pressing(situation, joint, idle)
        return {"Ft": normal * math.cos(PRESSURE_ANGLE), "Fr": normal * math.sin(PRESSURE_ANGLE), "b": face, **factors}

    def bending(situations: Sequence[Situation]) -> Iterator[Check]:
        formula = "fs Kv Km Ft / (b m Y) <= St / n (Lewis)"
        for situation in situations:
            inputs = forces(situation)
            for (body, gear), (allowed, _) in zip((driver, driven), strengths, strict=True):
                stress = gears.lewis_stress(raised * inputs["Ft"], face, gear.module, gear.form_factor)
                own = {**inputs, "m": gear.module, "Y": gear.form_factor, "St": allowed, "n": bending_factor}
                name = f"tooth bending: {first.name}" + ("" if body is first else f", on {body.name}")
                where = situation.case, situation.pose
                yield Check(
                    name, "tooth_bending", body.name, stress, allowed / bending_factor, "MPa", formula, *where, own
                )

    def wear(situation: Situation) -> Iterator[Finding]:
        inputs = {**forces(situation), "Sc": min(contact for _, contact in strengths), "n": contact_factor}
        stress = gears.contact_stress(raised * inputs["Ft"], face, diameters, (first.material, second.material))
        inputs["Cp"] = gears.elastic_coefficient((first.material, second.material))
        for i, diameter in enumerate(diameters, 1):
            inputs |= {f"d{i}": diameter, f"r{i}": diameter * math.sin(PRESSURE_ANGLE) / 2}
        formula = (
            "Cp sqrt(fs Kv Km Ft (1 / r1 + 1 / r2) / (b cos(20))) <= Sc / n (Hertz); "
            "r1 = d1 sin(20) / 2; r2 = d2 sin(20) / 2"
        )
        yield Finding("tooth contact", stress, inputs["Sc"] / contact_factor, "MPa", formula, inputs)
        turn = situation.displacement(first.at())[3:] - situation.displacement(second.at())[3:]
        skew = abs(float(turn @ situation.turned(first, cross(spin, action))))
        yield Finding("tooth skew", skew, max_skew, "rad", "tilt of one flank to the other <= limit", {"tilt": skew})

    design.add_rule(bending)
    omit(design, "gears", UNCHECKED, first, second)
    add_checks(design, first, wear, duty)
    return joint


def mesh_worm(
    design: Design, size: WormSet, worm: Body, wheel: Body, *, drive: Drive, turning: VectorLike, duty: Duty = STEADY
) -> Joint:
    """Join a worm to its wheel, each with its origin in its middle, by a spring along the force between them.

    That force takes in the friction, so the solved model loses the torque that the real set does. `drive` is the
    worm's shaft, and the wheel turns right-handedly about `turning`. The heat is reported, but not checked.
    """
    spin = spin_of(wheel, turning)
    chord = wheel.origin - worm.origin
    towards = chord / size.centres
    onward = cross(towards, spin)  # the way that the wheel's teeth pass the worm
    if (
        abs(length(chord) - size.centres) > LENGTH_TOLERANCE
        or abs(towards @ spin) > ALIGNED
        or not parallel(onward, axis_of(worm))
    ):
        raise BuildError(
            f'"{worm.name}" must lie in the middle plane of "{wheel.name}", tangent to it and {size.centres:g} mm '
            "from its axis."
        )
    friction = worm_friction(size.sliding_speed(drive.rpm))
    on_wheel, on_worm, apart = size.force_shares(friction)
    # A right-hand thread pushes against the way that the worm's spin points.
    force = on_wheel * onward + on_worm * cross(towards, onward) + apart * towards
    # The joint turns with the worm, which winds up far more than the wheel. Where the line of action passes nearest
    # to the worm's axis, that leaves the torque unchanged.
    nearest = worm.origin + size.diameter / 2 * (towards - apart / (on_worm**2 + apart**2) * force)
    name = f"teeth of {wheel.name}"
    spring = {"ux": WORM_STIFFNESS * size.face}
    joint = design.connect(worm.point(nearest), wheel, free=ALL_BUT_UX, stiffness=spring, along=force, name=name)
    design.specify(worm, f"right-hand worm, module {size.module:g}, {size.starts} starts, pitch Ø{size.diameter:g}")
    design.specify(wheel, f"worm wheel, module {size.module:g}, {size.teeth} teeth, {size.centres:g} centres")
    rated = size.rated_force(drive.rpm)

    def forces(situation: Situation) -> dict[str, float]:
        normal = _pressing(situation, joint, IDLE * rated) / length(force)
        return {"Ft": normal * on_wheel, "Ft_worm": normal * on_worm, "Fr": normal * apart, "fs": duty.service_factor}

    def bending(situation: Situation) -> Iterator[Finding]:
        inputs = {**forces(situation), "Sy": wheel.material.yield_strength, "n": design.limits.safety_factor}
        stress = size.tooth_stress(duty.service_factor * inputs["Ft"])
        inputs |= {"m": size.module, "lead angle": math.degrees(size.lead_angle), "b": size.face}
        formula = "fs Ft / (pi m cos(lead angle) b 0.125) <= Sy / n (Lewis)"
        yield Finding("tooth bending", stress, inputs["Sy"] / inputs["n"], "MPa", formula, inputs)

    def wear(situation: Situation) -> Iterator[Finding]:
        inputs = {**forces(situation), "friction": friction, "sliding": size.sliding_speed(drive.rpm)}
        inputs |= {"D": size.wheel_diameter, "b": size.face}
        inputs["Cs"], inputs["Cm"], inputs["Cv"] = size.rating_factors(drive.rpm)
        formula = f"fs Ft <= 4.448 Cs (D / 25.4)^0.8 (b / 25.4) Cm Cv, {size.casting}-cast bronze (AGMA 6034)"
        yield Finding("worm wear", duty.service_factor * inputs["Ft"], rated, "N", formula, inputs)

    omit(
        design, "worm sets", "The cooling of the worm set of {}, and the hardness of its worm, are not checked.", wheel
    )
    add_checks(design, wheel, bending)
    add_checks(design, wheel, wear, duty)
    efficiency = size.efficiency(friction)
    figures = [
        Figure(f"efficiency: {worm.name}", efficiency, "", "(cos 20 - f tan(lead)) / (cos 20 + f / tan(lead))"),
        Figure(f"heat: {worm.name}", drive.power * (1 - efficiency), "W", "power in x (1 - efficiency)"),
    ]
    design.add_figures(lambda _: figures)
    return joint


def _strengths(gear: Body, cycles: float) -> tuple[float, float]:
    bending, contact = gears.allowable_tooth_stresses(steel_strength(gear.material) / BRINELL_STRENGTH)
    for_bending, for_contact = gears.life_factors(cycles)
    return bending * for_bending, contact * for_contact


def _pressing(situation: Situation, mesh: Joint, idle: float) -> float:
    """The force between the teeth. They cannot pull: the other flanks would bear, and push the shafts apart."""
    force = float(situation.joint_force(mesh)[0])
    if force < -idle:
        raise InputError(
            f'under load case "{situation.case}" the {mesh.name} are loaded on the flanks that do not drive. '
            "Reverse `turning`, or the load: a mesh is modelled for one direction of torque."
        )
    return abs(force)
