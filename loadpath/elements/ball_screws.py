"""Load, life, buckling and critical speed of a ball screw."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from loadpath.analysis.beams.situations import Situation
from loadpath.checks import screws
from loadpath.core.check import Check
from loadpath.core.units import quantity
from loadpath.core.vectors import positive
from loadpath.design.design import Design, Quantity
from loadpath.design.parts import Member
from loadpath.design.records import Joint
from loadpath.elements.unchecked import omit
from loadpath.stock import BallScrew

SAFE_SPEED = 0.8  # of the critical speed
UNCHECKED = "The end bearings, machined ends, lubrication and back-driving of the ball screw {} are not checked."


def limit_ball_screw(
    design: Design,
    screw: Member,
    size: BallScrew,
    nut: Joint,
    *,
    rpm: Quantity,
    fixity: str = "supported-supported",
    duty: float = 1.0,
    load_factor: float = 1.3,
    life_hours: float = 20_000,
    static_factor: float = 2.0,
    preloaded: bool = False,
    max_dn: float = 70_000,
) -> None:
    """Check the screw under the axial force in `nut`, the joint that holds its carriage.

    `duty` is the share of the time that it turns, and `load_factor` allows for shock. Life is worked out as if
    the worst load always acted. Buckling and whirling take the whole length, with no help from the nut.
    `max_dn` is the diameter in mm times the rpm that the nut's ball returns stand: 70,000 to 140,000, by its maker.
    """
    design.specify(screw, f"ball screw {size.name}")
    speed = positive(quantity(rpm, "rotational speed"), "rpm")
    dn_limit = positive(max_dn, "max_dn")
    omit(design, "ball screws", UNCHECKED, screw)
    mean_rpm = speed * positive(duty, "duty")
    column = (screw.material, size.root_diameter, screw.length, fixity)
    buckling_load = screws.screw_buckling_load(*column)
    critical = screws.screw_critical_speed(*column)
    # The rating that gives the wanted life is the load times this.
    rating_per_load = math.cbrt(positive(life_hours, "life_hours") / screws.ball_screw_life(1.0, 1.0, mean_rpm))
    (buckles, as_column) = screws.buckling_working(*column)
    (whirls, as_shaft) = screws.whirling_working(*column)
    axis = screw.along if nut.axes is None else nut.axes @ screw.along

    def rule(situations: Sequence[Situation]) -> Iterator[Check]:
        worst = max(situations, key=lambda situation: abs(situation.joint_force(nut)[:3] @ axis))
        load = abs(float(worst.joint_force(nut)[:3] @ axis))
        mean = screws.mean_operating_load([(load, 1.0)], load_factor)
        preload = screws.preload_for(mean) * preloaded
        factor = design.limits.buckling_factor

        def check(what: str, demand: float, capacity: float, unit: str, formula: str, **inputs: float) -> Check:
            name = f"screw {what}: {screw.name}"
            return Check(
                name, f"screw_{what}", screw.name, demand, capacity, unit, formula, worst.case, worst.pose, inputs
            )

        yield check("load", mean + preload, size.static_rating / static_factor, "N", "fp F + preload <= C0 / n",
                    F=load, fp=load_factor, preload=preload, C0=size.static_rating, n=static_factor)  # fmt: skip
        yield check("life", (mean + preload) * rating_per_load, size.dynamic_rating, "N",
                    "(fp F + preload) (60 rpm duty hours / 10^6)^(1/3) <= C",
                    F=load, fp=load_factor, preload=preload, rpm=speed, duty=duty, hours=life_hours,
                    C=size.dynamic_rating)  # fmt: skip
        yield check("buckling", mean, buckling_load / factor, "N", f"fp F <= {buckles}",
                    F=load, fp=load_factor, n=factor, **as_column)  # fmt: skip
        yield check(
            "speed", speed, SAFE_SPEED * critical, "rpm", f"rpm <= {SAFE_SPEED} {whirls}", rpm=speed, **as_shaft
        )
        yield check("dn", size.diameter * speed, dn_limit, "mm rpm", "d rpm <= limit", d=size.diameter, rpm=speed)

    design.add_rule(rule)
