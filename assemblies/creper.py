"""A rubber creper: two fluted rolls in side frames, driven by a motor through V-belts, a worm set and a coupling.

After Nababan and Silaban, "Perancanaan Mesin Creper dengan Kapasitas 10 Ton/Jam". Z is up from the foundation,
X runs along the rolls towards the drive, and the rubber goes through along Y.
docs/examples/creper.md says where this model departs from the paper, and why.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from loadpath import Body, Check, Design, Figure, Material, Member, Parameters, X, Y, Z, extrusion, stock
from loadpath.checks import rolls
from loadpath.checks.drives import Drive, motor_drive
from loadpath.elements.belts import BeltDrive
from loadpath.elements.couplings import FlangeCoupling
from loadpath.elements.gears import SpurGear, WormSet, mesh_spur_gears, mesh_worm
from loadpath.elements.keys import KeySeat, add_key, key_seat, keyway_for
from loadpath.elements.rolling_bearings import Bearing, add_bearing
from loadpath.elements.rolls import limit_nip
from loadpath.elements.rotating import Duty
from loadpath.elements.shafts import Shaft, Sularso, limit_shaft
from loadpath.elements.stacks import ring, stacked
from loadpath.elements.whirling import limit_critical_speed
from loadpath.outline import Outline, rectangle
from loadpath.stock.bolts import bolt
from loadpath.stock.transmission import RollingBearing, bearing_for, v_belt
from loadpath.vectors import Vector
from parts.couplings import add_coupling, hexagon
from parts.gears import spur_gear, wheel_centre, wheel_rim, worm_thread
from parts.induction_motors import MotorFrame, add_motor
from parts.pulleys import add_belt_drive, pulley_width
from parts.rolls import bearing_chock, bearing_wall, chock_size, fillet_ring, fluted_barrel
from parts.shafts import add_shaft

# Given in the paper. The roll shafts' Sf1 x Sf2 = 9 is inferred from its allowable stress.
ROLL = 360.0
BARREL = 600.0
THICK_IN = 19.0
THICK_OUT = 15.0
RUBBER_DENSITY = 940.0
BELT_RATIO = 204 / 153
BELT_CENTRES = 609.5
WHEEL_TEETH = 51
SHAFT_STEEL = "SNCM25"
WORM_STEEL = "S45C"
COUPLING_STEEL = "SF50"
ROLL_STRENGTH = 735.5
ROLL_RULE = Sularso(6, 1.5, shock=2.7, bending=2.1)
WORM_RULE = Sularso(6, 2, shock=2.7, bending=2.1)

# Assumed: the paper's figures were not available. Everything from here on is.
ROLL_STEEL = Material("Ni-Cr-Mo forging", 205_000, 0.3, 7850, 550, ROLL_STRENGTH)
BRONZE = Material("tin bronze", 95_000, 0.33, 8700, 140, 260)
GEAR_STEEL = "42CrMo4"
FRAME_STEEL = "S235"
LOWER_AXIS = 900.0
CENTRES = ROLL + THICK_OUT
FLUTES = 24
FLUTE_DEPTH = 3.0
FLUTE_FACTOR = 2.0
HEAD = 300.0  # diameter of a neck's head, which is shrunk into the barrel
HEAD_LENGTH = 70.0
NECK_FILLET = 8.0
PAST_BEARING = 55.0
SEAT_FILLET = 2.0
HUB_GAP = 8.0
KEY_MARGIN = 3.0
THREAD_ROOT = 2.0  # a fatigue factor
CHOCK_WALL = 35.0
HEADROOM = 215.0
SCREW = 40.0
SCREW_ROOT = 32.0
TIE_BAR = 50.0
FOOT = 25.0
WORM_STARTS = 2
WALL = 25.0
WHEEL_SEAT = 230.0
BEARING_SEAT = 85.0
PULLEY_SEAT = 55.0
PULLEY_KEY = 80.0
WORM_JOURNAL = 60.0
COUPLING_BOLTS = 8
PULLEY_STANDOFF = 40.0  # at least, from the shoulder of the worm's front bearing
MOTOR = MotorFrame(height=180, length=600, shaft=48, shaft_length=110, kg=180)
MOTOR_RAILS = 60.0

BACK = (-1.0, 0.0, 0.0)
DOWN = (0.0, 0.0, -1.0)
FRAME_COLOUR = "#4f8a6b"
ROLL_COLOUR = "#8f979e"
GEAR_COLOUR = "#6d7680"
FITTING_COLOUR = "#e0913a"
NOTES = (
    "not checked: the shrink fits of the roll necks, the threads of the pressure screws, the frames' joints and "
    "anchors, and the cooling of the worm set. Guards and a nip trip are needed, and not drawn.",
    "the gearcase needs a sheet cover for its oil, which is not drawn.",
    "the worm set is bought: its worm is one piece with its shaft, and its wheel is drawn without a throat.",
)


class Plan(NamedTuple):
    """What the parts of the machine must agree on. `end` is the diameter, and `hub` the length, of a keyed end."""

    duty: Duty
    belts: BeltDrive
    worm: WormSet
    at_motor: Drive
    at_worm: Drive
    at_rolls: Drive
    bearing: RollingBearing
    end: float
    key: float
    hub: float


class Roll(NamedTuple):
    """A barrel, the neck in each of its ends, and their bearings."""

    barrel: Member
    drive_neck: Shaft
    gear_neck: Shaft
    bearings: list[Bearing]


def build(p: Parameters) -> Design:
    """The creper at the parameters of optimize/creper.toml."""
    creper = Design("creper")
    plan = _plan(p)
    chocks = _side_frames(creper, p, plan)
    lower = _roll(creper, p, plan, "lower", chocks["lower"])
    upper = _roll(creper, p, plan, "upper", chocks["upper"])
    _gears(creper, p, plan, lower, upper)
    wheel_shaft = _wheel_shaft(creper, p, plan, lower.drive_neck)
    wheel_bearings = _reducer(creper, p, plan, wheel_shaft)

    for shaft in (lower.drive_neck, lower.gear_neck, upper.drive_neck, upper.gear_neck, wheel_shaft):
        limit_shaft(creper, shaft, duty=plan.duty, sularso=ROLL_RULE, max_twist=p.twist)
    limit_critical_speed(creper, [*lower.bearings, *wheel_bearings], "lower roll")
    limit_critical_speed(creper, upper.bearings, "upper roll")
    limit_nip(creper, lower.barrel, upper.barrel, opening=p.gap_opening, duty=plan.duty, groove_factor=FLUTE_FACTOR)
    _roll_rubber(creper, p, plan, lower.barrel, upper.barrel)
    for note in NOTES:
        creper.note(note)
    return creper


def _plan(p: Parameters) -> Plan:
    """The drive train from the motor to the rolls, and the sizes that several parts share."""
    duty = Duty(p.life_hours, p.service_factor, running="rolling")
    belts = BeltDrive(v_belt(p.belt), round(p.belts), p.motor_pulley, round(BELT_RATIO * p.motor_pulley), BELT_CENTRES)
    worm = WormSet(p.worm_module, WORM_STARTS, WHEEL_TEETH, p.worm_diameter)
    at_motor = motor_drive(p.power, p.motor_speed)
    at_worm = belts.driven_by(at_motor)
    end = p.journal - p.end_step
    key = round(p.key_ratio * end)
    bearing = bearing_for(p.journal, p.bearing)
    at_rolls = worm.driven_by(at_worm)
    return Plan(duty, belts, worm, at_motor, at_worm, at_rolls, bearing, end=end, key=key, hub=key + 2 * KEY_MARGIN)


def _roll_rubber(creper: Design, p: Parameters, plan: Plan, lower: Member, upper: Member) -> None:
    """The rubber takes all the power: half at each roll, or in a jam all at the upper one, through the gears."""
    contact = rolls.contact_length(ROLL, THICK_IN, THICK_OUT)
    force = rolls.nip_force(plan.at_rolls.torque, contact)
    for case, upper_share in (("rolling", 0.5), ("jam", 1.0)):
        for barrel, sign, share in ((lower, -1, 1 - upper_share), (upper, 1, upper_share)):
            creper.line_load(barrel, (0, 0, sign * force / BARREL), offset=(0, -share * contact, 0), case=case)

    output = rolls.throughput(rolls.mass_per_turn(ROLL, BARREL, THICK_OUT, RUBBER_DENSITY), plan.at_rolls.rpm)
    wanted = Check(
        name="throughput",
        kind="throughput",
        part=creper.name,
        demand=p.kg_per_hour,
        capacity=output,
        unit="kg/h",
        formula="wanted <= 60 rpm pi D b t rho / 10^9, with the nip always full",
        inputs={"rpm": plan.at_rolls.rpm, "D": ROLL, "b": BARREL, "t": THICK_OUT, "rho": RUBBER_DENSITY},
        reference="The volume that passes the nip with no slip, as in Nababan and Silaban's design",
        symbols={
            "rpm": ("rpm", "speed of the rolls"),
            "D": ("mm", "diameter of the rolls"),
            "b": ("mm", "width of the sheet"),
            "t": ("mm", "thickness of the sheet as it leaves"),
            "rho": ("kg/m^3", "density of the rubber"),
        },
    )
    figures = [
        Figure("throughput", output / 1000, "t/h", "60 rpm pi D b t rho, with the nip always full"),
        Figure("roll speed", plan.at_rolls.rpm, "rpm", "motor speed / the ratios of belts and worm"),
        Figure("torque at the coupling", plan.at_rolls.torque / 1000, "N m", "motor power x efficiencies / speed"),
        Figure("nip force", force / 1000, "kN", "T / sqrt(R (thickness in - thickness out))"),
    ]
    creper.add_rule(lambda _: [wanted])
    creper.add_figures(lambda _: figures)


def _side_frames(creper: Design, p: Parameters, plan: Plan) -> dict[str, list[Body]]:
    """Two frames and their tie bars. Returns each roll's chocks, the drive side's first."""
    x = BARREL / 2 + p.bearing_offset
    chocks = {"lower": list[Body](), "upper": list[Body]()}
    frames = [_side_frame(creper, p, plan, side, at, chocks) for side, at in (("drive", x), ("gear", -x))]
    for label, near, far in zip(("front", "rear"), *frames, strict=True):
        for level, height in (("low", 450.0), ("high", near.length - p.beam_depth / 2)):
            start = near.at(height).moved(x=-p.plate / 2)
            end = far.at(height).moved(x=p.plate / 2)
            bar = stock.round_bar(diameter=TIE_BAR)
            tie = creper.member(f"{label} {level} tie", bar, FRAME_STEEL, start=start, end=end, colour=FRAME_COLOUR)
            creper.attach(tie.start, near)
            creper.attach(tie.end, far)
    return chocks


def _side_frame(
    creper: Design, p: Parameters, plan: Plan, side: str, x: float, chocks: dict[str, list[Body]]
) -> list[Member]:
    """Two posts, with a sill under the lower chock and a cap over the upper one's screw. Returns the posts."""
    window = chock_size(plan.bearing, CHOCK_WALL)
    upper_axis = LOWER_AXIS + CENTRES
    under_cap = upper_axis + HEADROOM
    post_y = (window + p.post_width) / 2
    solid = extrusion(Outline(rectangle(160, window + 2 * p.post_width + 80, 15)), FOOT)
    foot = creper.body(f"{side} foot", solid, FRAME_STEEL, at=(x, 0, 0), colour=FRAME_COLOUR)
    creper.fix(foot.at())

    def flat(name: str, depth: float, start: tuple[float, float], end: tuple[float, float]) -> Member:
        """A bar in the frame's plane, between two points (y, z)."""
        section = stock.flat_bar(width=p.plate, depth=depth)
        up = Y if start[0] == end[0] else Z
        return creper.member(
            f"{side} {name}", section, FRAME_STEEL, start=(x, *start), end=(x, *end), up=up, colour=FRAME_COLOUR
        )

    top = under_cap + p.beam_depth
    front = flat("front post", p.post_width, (-post_y, FOOT), (-post_y, top))
    rear = flat("rear post", p.post_width, (post_y, FOOT), (post_y, top))
    sill_z = LOWER_AXIS - (window + p.beam_depth) / 2
    sill = flat("sill", p.beam_depth, (-window / 2, sill_z), (window / 2, sill_z))
    cap_z = under_cap + p.beam_depth / 2
    cap = flat("cap", p.beam_depth, (-window / 2, cap_z), (window / 2, cap_z))
    for post, ends in ((front, (sill.start, cap.start)), (rear, (sill.end, cap.end))):
        creper.attach(post.start, foot)
        for end in ends:
            creper.attach(end, post)

    solid = bearing_chock(plan.bearing, p.plate, CHOCK_WALL)
    lower, upper = (
        creper.body(f"{side} {roll} chock", solid, "GGG40", at=(x, 0, z), along=X, up=Z, colour=FITTING_COLOUR)
        for roll, z in (("lower", LOWER_AXIS), ("upper", upper_axis))
    )
    creper.attach(sill.middle, lower)
    # The upper chock slides between the posts to set the gap, and only its screw holds it down.
    creper.connect(upper.at().moved(y=-window / 2), front, free=("uz", "rz"))
    creper.connect(upper.at().moved(y=window / 2), rear, free=("uy", "uz", "rx", "ry", "rz"))
    solid = stacked([(ring(SCREW), HEADROOM - window / 2 - 25), (hexagon(1.5 * SCREW), 25)])
    screw = creper.member(
        f"{side} pressure screw",
        solid,
        "42CrMo4",
        start=upper.at().moved(z=window / 2),
        along=Z,
        core=stock.round_bar(diameter=SCREW_ROOT),
        colour="#33383d",
    )
    creper.connect(screw.start, upper, free=("ux", "uy", "rx", "ry", "rz"))
    creper.attach(screw.end, cap)
    creper.thread(screw.start, f"M{SCREW:g}", diameter=SCREW)
    chocks["lower"].append(lower)
    chocks["upper"].append(upper)
    return [front, rear]


def _roll(creper: Design, p: Parameters, plan: Plan, name: str, chocks: list[Body]) -> Roll:
    """A barrel with a neck in each end. Keyways face the other roll, which is what puts the gears in mesh."""
    is_driven = name == "lower"
    z = chocks[0].origin[2]
    core = ROLL - 2 * FLUTE_DEPTH
    bore = max(ROLL - 2 * p.wall, 0.0)
    barrel = creper.member(
        f"{name} barrel",
        fluted_barrel(ROLL, BARREL, bore, (HEAD, HEAD_LENGTH), FLUTES, FLUTE_DEPTH),
        ROLL_STEEL,
        start=(-BARREL / 2, 0, z),
        along=X,
        core=stock.round_tube(diameter=core, wall=p.wall - FLUTE_DEPTH) if bore else stock.round_bar(diameter=core),
        colour=ROLL_COLOUR,
    )
    journal_length = p.bearing_offset + PAST_BEARING
    plain = [(HEAD, HEAD_LENGTH), (p.journal, journal_length)]
    keyway = keyway_for(plan.end, HEAD_LENGTH + journal_length + HUB_GAP + KEY_MARGIN, plan.key)
    necks = []
    bearings = []
    for side, sign, chock in zip(("drive", "gear"), (1, -1), chocks, strict=True):
        keyed = is_driven or side == "gear"
        neck = add_shaft(
            creper,
            f"{name} {side} neck",
            [*plain, (plan.end, HUB_GAP + plan.hub)] if keyed else plain,
            SHAFT_STEEL,
            start=(sign * (BARREL / 2 - HEAD_LENGTH), 0, z),
            along=(sign, 0, 0),
            up=Z if is_driven and side == "gear" else DOWN,
            fillet=(NECK_FILLET, _end_fillet(p)) if keyed else NECK_FILLET,
            keyways=[keyway] if keyed else [],
        )
        creper.attach(neck.member.at(HEAD_LENGTH / 2), barrel)
        creper.fit(neck.member, barrel, "H7/s6")
        solid = fillet_ring(p.journal, NECK_FILLET, p.bearing_offset - plan.bearing.width / 2)
        shoulder = neck.member.at(HEAD_LENGTH)
        spacer = creper.body(f"{name} {side} spacer", solid, "C45", at=shoulder, along=(sign, 0, 0), colour=GEAR_COLOUR)
        creper.attach(spacer, shoulder)
        creper.fit(neck.member, spacer, "E8/k6")  # it slides on the bearing's own seat
        # The lower roll is located by the wheel's shaft, which it is rigidly coupled to.
        bearing = add_bearing(
            creper,
            f"{name} {side} bearing",
            plan.bearing,
            neck,
            HEAD_LENGTH + p.bearing_offset,
            chock,
            rpm=plan.at_rolls.rpm,
            locating=not is_driven and side == "gear",
            duty=plan.duty,
        )
        necks.append(neck)
        bearings.append(bearing)
    return Roll(barrel, necks[0], necks[1], bearings)


def _end_fillet(p: Parameters) -> float:
    return min(0.4 * p.end_step, HUB_GAP)


def _gears(creper: Design, p: Parameters, plan: Plan, lower: Roll, upper: Roll) -> None:
    """The pair of equal spur gears by which the lower roll drives the upper."""
    size = SpurGear(p.module, round(CENTRES / p.module), p.face_ratio * p.module)
    gears = []
    for name, neck in (("lower", lower.gear_neck), ("upper", upper.gear_neck)):
        shaft = neck.member
        solid = spur_gear(size, plan.end, plan.hub)
        middle = shaft.end.moved(x=plan.hub - size.face / 2)
        gear = creper.body(f"{name} gear", solid, GEAR_STEEL, at=middle, along=BACK, up=shaft.up, colour=GEAR_COLOUR)
        add_key(creper, gear, key_seat(neck))
        gears.append((gear, size))
    mesh_spur_gears(creper, gears[0], gears[1], rpm=plan.at_rolls.rpm, turning=BACK, duty=plan.duty)


def _wheel_shaft(creper: Design, p: Parameters, plan: Plan, neck: Shaft) -> Shaft:
    """It carries on from the lower roll, beyond the coupling."""
    seat_diameter = p.journal + 10
    journal = (p.journal, BEARING_SEAT)
    wheel_at = plan.hub + HUB_GAP + BEARING_SEAT + WHEEL_SEAT / 2
    shaft = add_shaft(
        creper,
        "wheel shaft",
        [(plan.end, plan.hub + HUB_GAP), journal, (seat_diameter, WHEEL_SEAT), journal],
        SHAFT_STEEL,
        start=neck.member.end,
        along=X,
        up=DOWN,
        fillet=(_end_fillet(p), SEAT_FILLET, SEAT_FILLET),
        keyways=[
            keyway_for(plan.end, KEY_MARGIN, plan.key),
            keyway_for(seat_diameter, wheel_at - plan.key / 2, plan.key),
        ],
    )
    size = FlangeCoupling.for_shaft(plan.end, plan.hub, bolt(f"M{p.coupling_bolt:g}"), COUPLING_BOLTS)
    add_coupling(creper, "coupling", size, COUPLING_STEEL, neck.member.end, (key_seat(neck), key_seat(shaft)))
    return shaft


def _reducer(creper: Design, p: Parameters, plan: Plan, shaft: Shaft) -> list[Bearing]:
    """The worm runs under its wheel, in a gearcase that is drawn without its cover. Returns the wheel's bearings."""
    size = plan.worm
    seat = key_seat(shaft, 1)
    place = {"at": seat.centre.position, "along": shaft.member.along, "up": shaft.member.up}
    solid = wheel_centre(size, seat.diameter, plan.hub)
    centre = creper.body("wheel centre", solid, "GGG40", colour=GEAR_COLOUR, bought=True, **place)
    rim = creper.body("worm wheel", wheel_rim(size), BRONZE, colour="#c9963f", bought=True, **place)
    creper.attach(rim, centre)
    add_key(creper, centre, seat)

    x = seat.centre.position[0]
    z = LOWER_AXIS - size.centres
    above = 90.0
    reach = _worm_reach(plan, above)
    inside = WHEEL_SEAT / 2 + SEAT_FILLET
    outer = reach + SEAT_FILLET + WALL
    solid = extrusion(Outline(rectangle(2 * inside + 140, 2 * outer + 60, 15)), FOOT)
    base = creper.body("gearcase base", solid, FRAME_STEEL, at=(x, 0, 0), colour=FRAME_COLOUR)
    creper.fix(base.at())

    def wall(name: str, bearing: RollingBearing, half: list[tuple[float, float]], at: Vector, along: Vector) -> Body:
        """`half` is the corners of one half of its outline, measured from its bore."""
        other_half = [(-sideways, height) for sideways, height in reversed(half)]
        solid = bearing_wall(bearing, half + other_half, WALL)
        body = creper.body(f"gearcase {name}", solid, FRAME_STEEL, at=at, along=along, up=Z, colour=FRAME_COLOUR)
        creper.attach(body, base)
        return body

    boss = chock_size(plan.bearing) / 2
    bearings = []
    sides = []
    side = [(outer, FOOT - LOWER_AXIS), (outer, above - size.centres), (boss + 5, 0.5 * boss), (0.5 * boss, boss + 5)]
    for name, sign in (("inner", -1), ("outer", 1)):
        at = shaft.member.distance_to(seat.centre.position) + sign * (inside + plan.bearing.width / 2)
        housing = wall(f"{name} side", plan.bearing, side, at=(x + sign * inside, 0, LOWER_AXIS), along=(sign, 0, 0))
        bearing = add_bearing(
            creper,
            f"wheel {name} bearing",
            plan.bearing,
            shaft,
            at,
            housing,
            rpm=plan.at_rolls.rpm,
            locating=sign < 0,
            duty=plan.duty,
        )
        bearings.append(bearing)
        sides.append(housing)

    sizes = bearing_for(WORM_JOURNAL, "spherical roller"), bearing_for(WORM_JOURNAL, "taper pair")
    end = [(inside, FOOT - z), (inside, above)]
    ends = [
        wall(f"{name} end", worm_bearing, end, at=(x, sign * (outer - WALL), z), along=(0, sign, 0))
        for name, worm_bearing, sign in zip(("front", "rear"), sizes, (-1, 1), strict=True)
    ]
    for end_wall in ends:
        for side_wall in sides:
            creper.attach(end_wall, side_wall)
    worm, pulley_seat = _worm(creper, plan, (x, z), reach, list(zip(sizes, ends, strict=True)))
    mesh_worm(creper, size, worm, rim, drive=plan.at_worm, turning=BACK, duty=plan.duty)
    _motor(creper, plan, pulley_seat)
    return bearings


def _worm_reach(plan: Plan, wall_top: float) -> float:
    """The end walls stand as near as the thread allows, and the wheel's tips over them and over the pulley."""
    size = plan.worm
    pulley_top = plan.belts.driven / 2 + plan.belts.belt.height
    tips = size.wheel_diameter / 2 + size.addendum + 5
    at_wall, at_pulley = (math.sqrt(tips**2 - (size.centres - top) ** 2) for top in (wall_top, pulley_top))
    return 5 * math.ceil(max(size.length / 2 + 30, at_wall, at_pulley - PULLEY_STANDOFF) / 5)


def _worm(
    creper: Design, plan: Plan, axis: tuple[float, float], reach: float, seats: list[tuple[RollingBearing, Body]]
) -> tuple[Body, KeySeat]:
    """`reach` is from its middle to each bearing's shoulder. Its pulley is at the front; the rear takes its thrust."""
    size = plan.worm
    x, z = axis
    core = math.floor(size.root_diameter - 2)
    collar = (max(core, WORM_JOURNAL) + 10, reach - size.length / 2 - 10)
    front_journal, rear_journal = (bearing.width + SEAT_FILLET + 10 for bearing, _ in seats)
    overhang = max(pulley_width(plan.belts.belt, plan.belts.count), PULLEY_KEY) / 2 + HUB_GAP
    pulley_end = overhang + PULLEY_KEY / 2 + KEY_MARGIN
    steps = [
        (PULLEY_SEAT, pulley_end),
        (WORM_JOURNAL, front_journal),
        collar,
        (core, size.length + 20),
        collar,
        (WORM_JOURNAL, rear_journal),
    ]
    middle = pulley_end + front_journal + reach
    shaft = add_shaft(
        creper,
        "worm shaft",
        steps,
        WORM_STEEL,
        start=(x, -middle, z),
        along=Y,
        fillet=(SEAT_FILLET, SEAT_FILLET, 4.0, 4.0, SEAT_FILLET),
        keyways=[keyway_for(PULLEY_SEAT, KEY_MARGIN, PULLEY_KEY)],
        bought=True,
    )
    solid = worm_thread(size, core)
    worm = creper.body("worm", solid, WORM_STEEL, at=(x, 0, z), along=Y, up=Z, colour=ROLL_COLOUR, bought=True)
    creper.attach(worm, shaft.member)
    bearings = []
    for name, sign, (bearing, housing) in zip(("front", "rear"), (-1, 1), seats, strict=True):
        at = middle + sign * (reach + SEAT_FILLET + bearing.width / 2)
        rpm = plan.at_worm.rpm
        bearings.append(
            add_bearing(
                creper, f"worm {name} bearing", bearing, shaft, at, housing, rpm=rpm, locating=sign > 0, duty=plan.duty
            )
        )
    limit_shaft(creper, shaft, duty=plan.duty, seat_factor=THREAD_ROOT, sularso=WORM_RULE)
    limit_critical_speed(creper, bearings, "worm")
    first, last = (bearing.joint.point for bearing in bearings)
    _, span, _ = last.position - first.position
    creper.limit_bending(first, last, ratio=span / size.allowed_deflection, name="worm")
    return worm, key_seat(shaft)


def _motor(creper: Design, plan: Plan, driven: KeySeat) -> None:
    """It stands on two rails beside the gearcase, and slides on them to tighten the belts."""
    x, y, z = driven.centre.position
    level = MOTOR_RAILS + MOTOR.height
    x += math.sqrt(BELT_CENTRES**2 - (z - level) ** 2)
    # A pulley that is wider than the motor's key overhangs the end of its shaft.
    y += max(pulley_width(plan.belts.belt, plan.belts.count) - MOTOR.key_length, 0.0) / 2
    motor, seat = add_motor(creper, "motor", MOTOR, key_at=(x, y, level), along=Y)
    solid = extrusion(Outline(rectangle(2 * MOTOR.height + 60, 50)), MOTOR_RAILS)
    for name, share in (("front", 0.25), ("rear", 0.65)):
        at = (x, y + MOTOR.shaft_length / 2 + share * MOTOR.length, 0)
        rail = creper.body(f"motor {name} rail", solid, FRAME_STEEL, at=at, colour=FRAME_COLOUR)
        creper.attach(rail, motor)
    creper.fix(rail.at())  # the motor and its rails are one rigid body, so once is enough
    add_belt_drive(creper, plan.belts, seat, driven, drive=plan.at_motor, duty=plan.duty)
