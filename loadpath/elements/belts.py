"""V-belts between two pulleys."""

from __future__ import annotations

import math
from collections.abc import Iterator

from loadpath.analysis.beams.situations import Situation
from loadpath.checks.belts import BeltDrive
from loadpath.checks.drives import Drive
from loadpath.core.check import Figure
from loadpath.core.errors import BuildError
from loadpath.core.vectors import cross, length
from loadpath.design.design import Design
from loadpath.design.parts import LENGTH_TOLERANCE, Body
from loadpath.design.records import WEIGHT, Joint
from loadpath.elements.rotating import ALL_BUT_UX, STEADY, Duty, Finding, add_checks, axis_of, parallel
from loadpath.elements.unchecked import omit

__all__ = ["BeltDrive", "run_belts"]

MIN_RESERVE = 1.25  # belts are tightened to grip at least this many times the motor's torque


def run_belts(
    design: Design, belts: BeltDrive, driver: Body, driven: Body, *, drive: Drive, duty: Duty = STEADY
) -> tuple[Joint, Joint]:
    """Join two pulleys, each with its origin in the middle of its grooves, by a spring along each strand.

    `drive` is the driver's shaft. The belts are tightened to grip its torque times the service factor, or 1.25
    if that is more, and that tension pulls on both shafts in every load case. Returns the two strands.
    """
    axis = axis_of(driver)
    chord = driven.origin - driver.origin
    if not parallel(axis, axis_of(driven)) or abs(chord @ axis) > LENGTH_TOLERANCE:
        raise BuildError(f'pulleys "{driver.name}" and "{driven.name}" must lie in one plane.')
    if abs(length(chord) - belts.centres) > LENGTH_TOLERANCE:
        raise BuildError(f'"{driver.name}" and "{driven.name}" are {length(chord):g} mm apart, not {belts.centres:g}.')
    towards = chord / belts.centres
    strands = []
    omit(design, "pulleys", "The rims and webs of the pulleys {} are not checked.", driver, driven)
    preload = belts.preload(max(duty.service_factor, MIN_RESERVE) * drive.torque)
    for side in (cross(axis, towards), cross(towards, axis)):
        outward = math.cos(belts.slant) * side - math.sin(belts.slant) * towards
        start = driver.point(driver.origin + belts.driver / 2 * outward)
        end = driven.point(driven.origin + belts.driven / 2 * outward)
        along = (end.position - start.position) / belts.span
        spring = {"ux": belts.strand_stiffness}
        name = f"belts on {driver.name}"
        strands.append(design.connect(start, driven, free=ALL_BUT_UX, stiffness=spring, along=along, name=name))
        design.load(start, force=(preload * along).tolist(), case=WEIGHT)
        design.load(end, force=(-preload * along).tolist(), case=WEIGHT)
    speed = belts.speed(drive.rpm)
    rated = belts.rated_power(drive.rpm)

    def tensions(situation: Situation) -> list[float]:
        """Slack, then tight."""
        return sorted(preload - float(situation.joint_force(strand)[0]) for strand in strands)

    def grip(situation: Situation) -> Iterator[Finding]:
        (slack, tight) = tensions(situation)
        ratio = belts.tension_ratio
        inputs = {"F1": tight, "F2": slack, "R": ratio, "wrap": math.degrees(belts.wrap)}
        formula = "F1 - F2 <= (F1 + F2) (R - 1) / (R + 1); R = exp(0.5123 wrap pi / 180)"
        most = max(tight + slack, 1e-9) * (ratio - 1) / (ratio + 1)
        yield Finding("belt slip", tight - slack, most, "N", formula, inputs)

    def wear(situation: Situation) -> Iterator[Finding]:
        slack, tight = tensions(situation)
        inputs = {"F1": tight, "F2": slack, "v": speed, "fs": duty.service_factor, "belts": belts.count}
        inputs |= dict(zip(("pull", "K_wrap", "K_length"), belts.rating(drive.rpm), strict=True))
        formula = f"fs (F1 - F2) v <= belts pull v K_wrap K_length, with the rated pull of one {belts.belt.name} belt"
        yield Finding("belt power", duty.service_factor * (tight - slack) * speed, rated, "W", formula, inputs)

    add_checks(design, driver, grip)
    add_checks(design, driver, wear, duty)
    at_rest = (preload + belts.centrifugal_tension(drive.rpm)) / belts.count
    figures = [
        Figure(f"belt speed: {driver.name}", speed, "m/s", "pi d rpm / 60000"),
        Figure(f"belt pitch length: {driver.name}", belts.length, "mm", "two strands and two arcs"),
        Figure(f"belt tension at rest: {driver.name}", at_rest, "N", "in each strand of one belt, with m v^2"),
    ]
    design.add_figures(lambda _: figures)
    return strands[0], strands[1]
