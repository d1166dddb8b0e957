"""A rolling bearing between a shaft and its housing."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from loadpath.analysis.beams.situations import Situation
from loadpath.checks import rolling_bearings as formulas
from loadpath.core.errors import BuildError
from loadpath.core.units import quantity
from loadpath.core.vectors import length, positive
from loadpath.design.design import Design, Quantity
from loadpath.design.kernel import cadquery
from loadpath.design.parts import LENGTH_TOLERANCE, Body, Part
from loadpath.design.records import Joint
from loadpath.design.shapes import Shape
from loadpath.elements.rotating import STEADY, Duty, Finding, across, add_checks
from loadpath.elements.seats import mount
from loadpath.elements.shafts import Shaft
from loadpath.elements.unchecked import omit
from loadpath.stock.transmission import RollingBearing

if TYPE_CHECKING:
    import cadquery as cq

__all__ = ["Bearing", "add_bearing"]

AXIAL_STIFFNESS = 0.1  # of the radial stiffness: a rough figure, which matters little to a shaft located once
UNCHECKED = "The speed limits, lubrication, least loads and retaining rings of the bearings {} are not checked."


class Bearing(NamedTuple):
    """`joint`'s directions have x along the shaft."""

    body: Body
    joint: Joint
    rpm: float


def add_bearing(
    design: Design,
    name: str,
    size: RollingBearing,
    shaft: Shaft,
    at: float,
    housing: Part,
    *,
    rpm: Quantity,
    locating: bool = False,
    duty: Duty = STEADY,
    static_factor: float = 2.0,
    stiffness: float | None = None,
) -> Bearing:
    """Seat a bearing with its middle `at` a distance along the shaft, and check its life, load and slope.

    It holds the shaft across its axis with a `stiffness` in N/mm, estimated if left out, and lengthwise only if it
    is `locating`. It holds no moment. Its solid is its envelope. It may abut a shoulder whose fillet is no larger
    than its corners, and it must be able to slide to its seat.
    """
    member = shaft.member
    speed = positive(quantity(rpm, "rotational speed"), "rpm")
    for edge in (at - size.width / 2 + 2 * LENGTH_TOLERANCE, at + size.width / 2 - 2 * LENGTH_TOLERANCE):
        if not math.isclose(shaft.diameter_at(edge), size.bore):
            raise BuildError(
                f'bearing "{name}" has a bore of {size.bore:g} mm, but "{member.name}" is '
                f"{shaft.diameter_at(edge):g} mm there."
            )
    centre = member.at(at)
    solid = Shape(bearing_envelope, (size.bore, size.outside, size.width, size.corner))
    body = design.body(name, solid, "Cf53", at=centre, along=member.along, colour="#33383d", bought=True)
    design.attach(body, housing)
    mount(design, shaft, body, at, size.corner)
    omit(design, "bearings", UNCHECKED, body)
    design.specify(body, f"{size.family} bearing {size.name}")
    radial = formulas.radial_stiffness(size) if stiffness is None else positive(stiffness, "stiffness")
    springs = {"ux": AXIAL_STIFFNESS * radial * locating, "uy": radial, "uz": radial}
    joint = design.connect(centre, body, free=("rx", "ry", "rz"), stiffness=springs, along=member.along, name=name)
    static_factor = positive(static_factor, "static_factor")

    def loads(situation: Situation) -> tuple[float, float]:
        force = situation.joint_force(joint)
        return math.hypot(force[1], force[2]), abs(float(force[0]))

    def at_rest(situation: Situation) -> Iterator[Finding]:
        radial, axial = loads(situation)
        inputs = {"Fr": radial, "Fa": axial, "C0": size.static_rating, "n": static_factor}
        inputs["X0"], inputs["Y0"] = formulas.static_load_factors(size, radial, axial)
        load = formulas.static_load(size, radial, axial)
        formula = f"X0 Fr + Y0 Fa <= C0 / n of a {size.name}"
        yield Finding("bearing load", load, size.static_rating / static_factor, "N", formula, inputs)
        turn = situation.displacement(centre)[3:] - situation.displacement(body.at())[3:]
        slope = length(across(turn, situation.turned(member, member.along)))
        formula = f"slope of the shaft in its housing <= what a {size.family} bearing takes"
        yield Finding("bearing slope", slope, size.misalignment, "rad", formula, {"slope": slope})

    def running(situation: Situation) -> Iterator[Finding]:
        radial, axial = loads(situation)
        load = duty.service_factor * formulas.equivalent_load(size, radial, axial)
        inputs = {"Fr": radial, "Fa": axial, "P": load, "fs": duty.service_factor, "rpm": speed, "hours": duty.hours}
        inputs["X"], inputs["Y"] = formulas.load_factors(size, radial, axial)
        inputs["C"] = size.dynamic_rating
        inputs |= {"p": formulas.life_exponent(size), "L10": formulas.rating_life(size, max(load, 1.0), speed)}
        formula = f"P (60 rpm hours / 10^6)^(1/p) <= C of a {size.name}; P = fs (X Fr + Y Fa)"
        wanted = formulas.required_rating(size, load, speed, duty.hours)
        yield Finding("bearing life", wanted, size.dynamic_rating, "N", formula, inputs)

    add_checks(design, body, at_rest)
    add_checks(design, body, running, duty)
    return Bearing(body, joint, speed)


def bearing_envelope(bore: float, outside: float, width: float, corner: float) -> cq.Workplane:
    """A ring about Z, centred on the origin, with the corners of its bore chamfered."""
    upper = [(bore / 2, width / 2 - corner), (bore / 2 + corner, width / 2), (outside / 2, width / 2)]
    section = [*upper, *((radius, -z) for radius, z in reversed(upper))]
    envelope: cq.Workplane = cadquery().Workplane("XZ").polyline(section).close().revolve(360, (0, 0, 0), (0, 1, 0))
    return envelope
