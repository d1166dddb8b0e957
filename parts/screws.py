"""A screw's nut, the bracket that it bolts into, and the housings at the screw's ends. All lie along Z."""

from __future__ import annotations

import cadquery as cq

from loadpath import BuildError, generator
from loadpath.stock import BallScrew
from loadpath.stock.lead_screws import LeadScrew


@generator
def ball_nut(size: BallScrew) -> cq.Workplane:
    """Its flange lies below z = 0 and its body above."""
    return _flanged(size)


@generator
def lead_nut(size: LeadScrew) -> cq.Workplane:
    """Its flange lies below z = 0 and its body above. The thread is not drawn."""
    return _flanged(size)


def _flanged(size: BallScrew | LeadScrew) -> cq.Workplane:
    bore = size.diameter / 2
    body = size.nut_diameter / 2
    flange = size.flange_diameter / 2
    low = -size.flange_thickness
    high = size.nut_length - size.flange_thickness
    outline = [(bore, low), (flange, low), (flange, 0), (body, 0), (body, high), (bore, high)]
    return cq.Workplane("XZ").polyline(outline).close().revolve(360, (0, 0, 0), (0, 1, 0))


@generator
def nut_bracket(size: BallScrew | LeadScrew, reach: float) -> cq.Workplane:
    """A block that sits on the nut's flange, with its mounting face at y = `reach`."""
    half = size.flange_diameter / 2
    if reach < half:
        raise BuildError(f"a nut bracket must reach at least {half:g} mm from the screw, to clear the nut's flange.")
    outline = cq.Workplane().polyline([(-half, -half), (half, -half), (half, reach), (-half, reach)]).close()
    return outline.pushPoints([(0, 0)]).circle(size.nut_diameter / 2).extrude(size.nut_length - size.flange_thickness)


@generator
def bearing_housing(bore: float, diameter: float, height: float, seat: float) -> cq.Workplane:
    """A round housing that stands on z = 0. The screw's end goes `seat` deep into its top."""
    if min(bore, seat, diameter - bore - 1, height - seat - 1) <= 0:
        raise BuildError(f"a housing of {diameter:g} x {height:g} has no room for a seat of {bore:g} x {seat:g}.")
    outline = [
        (0, 0),
        (diameter / 2, 0),
        (diameter / 2, height),
        (bore / 2, height),
        (bore / 2, height - seat),
        (0, height - seat),
    ]
    return cq.Workplane("XZ").polyline(outline).close().revolve(360, (0, 0, 0), (0, 1, 0))
