"""The hubs on a drive shaft: their envelopes, and the torques and forces that they put on it."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from loadpath.checks.belts import GROOVE_FRICTION
from loadpath.checks.drives import Drive
from loadpath.checks.gears import DEDENDUM, PRESSURE_ANGLE, SpurGear
from loadpath.core.errors import BuildError, InputError
from loadpath.core.outline import Outline, circle
from loadpath.core.vectors import Array, cross, direction, length, vector
from loadpath.design.shapes import Shape
from loadpath.elements.belts import MIN_RESERVE
from loadpath.elements.keys import keyed_bore
from loadpath.elements.rotating import across
from loadpath.elements.seated_parts import HubSeat, SeatedPart
from loadpath.elements.seats import chamfered_bore
from loadpath.elements.stacks import stacked
from loadpath.elements.teeth import SPUR_BACKLASH, involute_teeth
from loadpath.stock.materials import Material, material
from loadpath.stock.transmission import key_for

MIN_RIM = 2.5  # modules of metal between a gear's keyway and the roots of its teeth
MIN_WALL = 3.0  # mm of metal over the keyway of any other hub
SQUARE = 1e-3  # cosine of an angle that counts as a right one
POWER_TOLERANCE = 1e-6  # of the shaft's power
_TENSION_RATIO = math.exp(GROOVE_FRICTION * math.pi)
# Both strands of V-belts over their difference: half a turn of wrap, tensioned as `run_belts` tensions them.
BELT_PULL = MIN_RESERVE * (_TENSION_RATIO + 1) / (_TENSION_RATIO - 1)


def torques_of(seats: Sequence[SeatedPart], drive: Drive) -> list[float]:
    """The torque that each seat puts on the shaft, N mm. It is positive in the direction of turning."""
    hubs = [seat for seat in seats if isinstance(seat, HubSeat)]
    if (drivers := sum(hub.drives for hub in hubs)) != 1:
        raise InputError(
            f"the power must enter at one hub, but {drivers or 'none'} of them have drives = true.", key_path=("seats",)
        )
    driven = [hub for hub in hubs if not hub.drives]
    if not driven:
        raise InputError("the power has nowhere to leave. Add the hub that the shaft drives.", key_path=("seats",))
    unstated = sum(hub.power is None for hub in driven)
    if unstated > 1:
        raise InputError(
            f'{unstated} hubs could take the power. Give "power" for all but one of them: 0 for a flywheel.',
            key_path=("seats",),
        )
    stated = sum(hub.power or 0.0 for hub in driven)
    rest = drive.power - stated
    if (-rest if unstated else abs(rest)) > POWER_TOLERANCE * drive.power:
        raise BuildError(
            f"the hubs take {stated:g} W, but the shaft is given {drive.power:g} W. Make them agree, or leave one "
            'hub\'s "power" out, so that it takes the rest.',
            key_path=("seats",),
        )

    def power_in(seat: SeatedPart) -> float:
        if not isinstance(seat, HubSeat):
            return 0.0
        if seat.drives:
            return drive.power
        return -max(rest, 0.0) if seat.power is None else -seat.power

    return [drive.torque * power_in(seat) / drive.power for seat in seats]


def force_on(hub: HubSeat, torque: float, spin: Array) -> Array:
    """The force that goes with a hub's `torque` on a shaft that turns right-handedly about `spin`, N."""
    pull = vector(hub.pull, "pull")
    tangential = 2 * abs(torque) / hub.size
    if hub.mate is None:
        radial = length(across(pull, spin))
        if hub.kind in ("pulley", "sprocket") and radial < 0.99 * tangential:
            raise BuildError(
                f"a pull of {radial:.4g} N cannot pass its torque, which takes 2 T / D = {tangential:.4g} N between "
                'the strands. Give both strands together, or give "mate" in place of "pull".',
                key_path=("pull",),
            )
        return pull
    towards = direction(hub.mate, "mate")
    if abs(towards @ spin) > SQUARE:
        raise InputError("mate must be a direction square to the shaft.", key_path=("mate",))
    if hub.kind == "gear":
        return pull + 2 * torque / hub.size * cross(spin, towards) - tangential * math.tan(PRESSURE_ANGLE) * towards
    if not torque:
        raise BuildError('it passes no power, so its pull is not known. Give "pull".', key_path=("mate",))
    return (BELT_PULL if hub.kind == "pulley" else 1.0) * tangential * towards


def has_room(hub: HubSeat, bore: float) -> bool:
    """Whether enough metal is left over the corners of the keyway."""
    key = key_for(bore)
    corner = math.hypot(bore / 2 + key.hub_depth, key.width / 2)
    if hub.teeth is None:
        return corner + MIN_WALL <= hub.size / 2
    return corner + (MIN_RIM + DEDENDUM) * hub.size / max(hub.teeth, 1) <= hub.size / 2


def hub_envelope(hub: HubSeat, bore: float, chamfer: float, side: int) -> Shape:
    """A disc or a gear about Z, centred on the origin. Its bore is chamfered on the `side` (1 or -1) that abuts."""
    if hub.teeth is None:
        outside = circle(hub.size)
    else:
        gear = SpurGear(hub.size / max(hub.teeth, 1), hub.teeth, hub.width)
        outside = involute_teeth(gear.module, gear.teeth, PRESSURE_ANGLE, DEDENDUM, SPUR_BACKLASH, phase=0.25)
    if not has_room(hub, bore):
        raise BuildError(
            f"a {hub.kind} of {hub.size:g} mm has too little metal round a keyed bore of {bore:g} mm. "
            "Make it larger, or its bore smaller."
        )
    blank = stacked([(Outline(outside, (keyed_bore(bore),)), hub.width)], -hub.width / 2)
    face = side * hub.width / 2
    return Shape(chamfered_bore, (blank, bore, face, face - side * chamfer))


def hub_material(hub: HubSeat, envelope: Shape) -> Material:
    """Steel, thinned out or thickened so that the envelope has the hub's own mass."""
    steel = material("C45")
    if hub.mass is None:
        return steel
    solid_kg = steel.kg(envelope.measures.volume)
    share = hub.mass / solid_kg
    if not 0.002 <= share <= 3:
        raise BuildError(
            f"a mass of {hub.mass:g} kg does not suit its size, which in solid steel weighs {solid_kg:.3g} kg. "
            "Give the diameter and the width of the whole part.",
            key_path=("mass",),
        )
    modulus, density, strength = (share * np.array([steel.modulus, steel.density, steel.yield_strength])).tolist()
    return Material(f"as bought, {hub.mass:g} kg", modulus, steel.poisson, density, strength)


def hub_description(hub: HubSeat, bore: float, chamfer: float) -> str:
    """What to ask a supplier for."""
    if hub.teeth is not None:
        form = f"pressure angle {math.degrees(PRESSURE_ANGLE):g}°"
        part = f"spur gear, module {hub.size / hub.teeth:g}, {hub.teeth:g} teeth, {form}"
    else:
        part = f"{hub.kind}, {'pitch ' if hub.kind in ('pulley', 'sprocket') else ''}Ø{hub.size:g} mm"
    keyed = f"bore Ø{bore:g} mm H7 for a key {key_for(bore).name}"
    return f"{part}, {hub.width:g} mm wide, {keyed}, chamfered {chamfer:g} mm x 45° where it abuts its shoulder"
