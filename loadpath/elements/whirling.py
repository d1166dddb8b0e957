"""The critical speed of a rotor: all that turns as one on a set of bearings."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from loadpath.analysis.beams.posed import PosedFrame
from loadpath.analysis.beams.situations import Situation
from loadpath.core.check import Check, CheckKind
from loadpath.core.errors import InputError
from loadpath.core.vectors import Array
from loadpath.design.design import Design
from loadpath.elements.criteria import COMMON_SYMBOLS, Criterion
from loadpath.elements.rolling_bearings import Bearing
from loadpath.frame import RIGID, Frame, Link, analyse

__all__ = ["limit_critical_speed"]

SAFE_SPEED = 0.8  # of the critical speed
STIFFENED = 1e4  # torsion is made this much stiffer, so that the lowest mode is one of bending

CRITICAL_SPEED = Criterion(
    CheckKind.CRITICAL_SPEED,
    "rpm",
    f"rpm <= {SAFE_SPEED} critical, the speed of the rotor's lowest bending mode",
    "Finite element vibration analysis of the rotor at rest on its bearings' springs, without gyroscopic effects. "
    f"The factor {SAFE_SPEED} is loadpath's own",
    COMMON_SYMBOLS | {"critical": ("rpm", "speed of the lowest bending mode")},
)


def limit_critical_speed(design: Design, bearings: Sequence[Bearing], name: str | None = None) -> None:
    """Keep a rotor below 0.8 of its first bending frequency, found at rest on its bearings' springs in rigid housings.

    The rotor is the first bearing's shaft with everything keyed, coupled or attached to it. Belts and teeth do not hold
    it.

    Args:
        design: The design to add to.
        bearings: All the rotor's bearings, from `add_bearing`.
        name: What the check is named after. By default, the shaft.

    Raises:
        InputError: If there are no bearings; or, when the design is checked, if they are not just those of one rotor.

    Example:
        >>> from loadpath import Design, X, check, extrusion, profile
        >>> from loadpath.elements.rolling_bearings import add_bearing
        >>> from loadpath.elements.shafts import Shaft
        >>> from loadpath.elements.whirling import limit_critical_speed
        >>> from loadpath.stock.transmission import rolling_bearing
        >>> design = Design("countershaft")
        >>> bar = design.member("shaft", "ROUND 40", "C45", start=(0, 0, 0), along=X, length=400)
        >>> shaft = Shaft(bar, steps=((40, 400),))
        >>> design.load(bar.middle, force=(0, 0, -3000))
        >>> block = design.body("block", extrusion(profile("FLAT 20x20"), 20), "S235", at=(200, 0, -100))
        >>> ground = design.fix(block.at())
        >>> motor = design.support(bar.start, ["rx"])
        >>> size = rolling_bearing("6208")
        >>> left = add_bearing(design, "left", size, shaft, 20, block, rpm=500, locating=True)
        >>> right = add_bearing(design, "right", size, shaft, 380, block, rpm=500)
        >>> limit_critical_speed(design, [left, right])
        >>> checks = {result.name: result for result in check(design).checks}
        >>> round(checks["critical speed: shaft"].inputs["critical"], -3)
        34000.0
    """
    if not bearings:
        raise InputError("a critical speed needs the rotor's bearings.")
    part = bearings[0].joint.point.part.name
    rpm = max(bearing.rpm for bearing in bearings)

    def rule(situations: Sequence[Situation]) -> Iterator[Check]:
        models = {id(situation.model): situation.model for situation in situations}
        for model in models.values():
            lowest_mode = analyse(_rotor(model, bearings), vibration_modes=1).modes[0]
            critical = 60 * lowest_mode.value
            inputs = {"rpm": rpm, "critical": critical}
            check = CRITICAL_SPEED.check(part, rpm, SAFE_SPEED * critical, inputs, subject=name)
            yield replace(check, pose=model.pose)  # it depends on the pose, but on no load case

    design.add_rule(rule)


def _rotor(posed: PosedFrame, bearings: Sequence[Bearing]) -> Frame:
    """The rotor alone as a frame, on springs to the ground at its bearings."""
    frame = posed.frame
    seats = [posed.links[bearing.joint] for bearing in bearings]
    seat_names = {seat.name for seat in seats}
    # A mesh or a belt is stiff in one direction only, and joins two rotors.
    others = [link for link in frame.links if link.name not in seat_names and sum(map(bool, link.stiffness)) > 1]
    pairs = [(link.node, link.other) for link in others if link.other is not None]
    pairs += frame.ties
    pairs += [(beam.start, beam.end) for beam in frame.beams]
    pairs += [(body.hub, port) for body in frame.superelements for port in body.ports]
    nodes = _connected(seats[0].node, pairs)
    links = [link for link in others if link.node in nodes]
    if any(link.other is None for link in links) or any(seat.node not in nodes for seat in seats):
        raise InputError(
            f'the critical speed of "{bearings[0].joint.point.part.name}" needs all the bearings of that rotor, '
            "and none of another."
        )
    for i, seat in enumerate(seats):
        # The first bearing alone stops the rotor from sliding and spinning.
        axial = RIGID if i == 0 else 0.0
        _, radial_y, radial_z, *_ = seat.stiffness
        links.append(Link(seat.name, seat.node, None, (axial, radial_y, radial_z, axial, 0, 0), seat.axes))
    beams = [beam for beam in frame.beams if beam.start in nodes]
    beam_names = {beam.name for beam in beams}
    axis = np.eye(3)[0] if seats[0].axes is None else seats[0].axes[0]
    couplings = [coupling for coupling in frame.couplings if coupling.ends[0][0] in beam_names]
    bodies = [body for body in frame.superelements if body.hub in nodes]
    return Frame(
        {name: position for name, position in frame.nodes.items() if name in nodes},
        [replace(beam, section=replace(beam.section, j=STIFFENED * beam.section.j)) for beam in beams],
        [replace(link, stiffness=_stiff_in_torsion(link)) for link in links],
        [tie for tie in frame.ties if tie[0] in nodes],
        [mass for mass in frame.masses if mass.node in nodes],
        couplings=[replace(each, flexibility=_without_twist(each.flexibility, axis)) for each in couplings],
        superelements=[replace(body, flexibility=_without_twist(body.flexibility, axis)) for body in bodies],
    )


def _without_twist(flexibility: Array, axis: Array) -> Array:
    scaling = np.eye(6)
    scaling[3:, 3:] -= (1 - STIFFENED**-0.5) * np.outer(axis, axis)
    of_all = np.kron(np.eye(len(flexibility) // 6), scaling)
    return np.asarray(of_all @ flexibility @ of_all)


def _stiff_in_torsion(link: Link) -> tuple[float, ...]:
    ux, uy, uz, rx, ry, rz = link.stiffness
    return ux, uy, uz, STIFFENED * rx, ry, rz


def _connected(start: str, pairs: Sequence[tuple[str, str]]) -> set[str]:
    """The nodes that `pairs` join to `start`, directly or through others."""
    neighbours: defaultdict[str, list[str]] = defaultdict(list)
    for first, second in pairs:
        neighbours[first].append(second)
        neighbours[second].append(first)
    reached = {start}
    waiting = [start]
    while waiting:
        new = set(neighbours[waiting.pop()]) - reached
        reached |= new
        waiting += new
    return reached
