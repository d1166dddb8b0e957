"""The business end of a gantry machine: a carriage with its Z axis and spindle, and the work under the cutter."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from loadpath import Body, Design, Material, Member, Point, Z, stock
from loadpath.vectors import Array, VectorLike, direction, vector
from parts.bored_plates import bored_plate
from parts.machine_tools import NOSE, bored_block, spindle_motor, weighing
from parts.plates import plate
from parts.stages import GAP, HOUSING_COLOUR, Fittings, Stage, line, shaft_stage

CARBIDE = Material("carbide", modulus=600e3, poisson=0.22, density=14_500, yield_strength=2000)  # assumed
FLUTED = 0.8  # a fluted cutter is taken to bend as a bar of this share of its diameter
CLAMP_WALL = 5.0
CLAMP_HEIGHT = 40.0
# the work is shown cut down to its last 2 mm
FIXTURE = 8.0
FIXTURE_WIDTH = 24.0
WORK = 2.0
CARRIAGE_COLOUR = "#e0913a"
SLIDE_COLOUR = "#d9b44a"
SPINDLE_COLOUR = "#b8413a"


class Spindle(NamedTuple):
    diameter: float
    length: float
    kg: float
    cutter: float  # its diameter
    stick_out: float


@dataclass(frozen=True)
class HeadSizes:
    """`bearings` is the length that the slide's housings take up. The slide goes on down to the spindle's clamp."""

    fittings: Fittings
    spindle: Spindle
    width: float
    carriage_thickness: float
    slide_thickness: float
    bearings: float
    travel: float

    @property
    def least_height(self) -> float:
        return self.bearings + self.travel + 2 * (self.carriage_thickness + GAP)

    @property
    def shafts_ahead(self) -> float:
        """Of the carriage's back."""
        return self.carriage_thickness + GAP + self.fittings.reach

    @property
    def clamp_reach(self) -> float:
        """From the slide's face to the spindle's axis, which must pass the Z motor."""
        past_motor = self.fittings.motor.flange / 2 + GAP - self.fittings.reach - self.slide_thickness
        return self.spindle.diameter / 2 + max(CLAMP_WALL, past_motor)

    @property
    def overhang(self) -> float:
        """From the carriage's back to the spindle's axis."""
        return self.shafts_ahead + self.fittings.reach + self.slide_thickness + self.clamp_reach


class Head(NamedTuple):
    carriage: Member
    stage: Stage
    tip: Point
    fixed: list[Body | Member]  # to the carriage
    moving: list[Body | Member]  # with the slide


def spindle_head(
    design: Design,
    sizes: HeadSizes,
    *,
    tip: VectorLike,
    facing: VectorLike,
    bottom: float,
    top: float,
    metal: Material | str,
    shaft_steel: Material | str,
    screw_steel: Material | str,
) -> Head:
    """A carriage plate from the height `bottom` to `top`, with the slide fully down and the cutter's end at `tip`."""
    fittings = sizes.fittings
    spindle = sizes.spindle
    thickness = sizes.carriage_thickness
    lowest = vector(tip, "tip")
    forward = direction(facing, "facing")

    def place(ahead: float, height: float) -> Array:
        return lowest + (ahead - sizes.overhang) * forward + (0, 0, height - lowest[2])

    def upright(name: str, behind: float, depth: float, low: float, high: float, colour: str) -> Member:
        bar = stock.flat_bar(width=sizes.width, depth=depth)
        middle = behind + depth / 2
        return design.member(
            name, bar, metal, start=place(middle, low), end=place(middle, high), up=forward, colour=colour
        )

    carriage = upright("carriage plate", 0.0, thickness, bottom, top, CARRIAGE_COLOUR)
    housings_from = bottom + thickness + GAP
    spacing = sizes.width - fittings.housing
    centre = line(place(sizes.shafts_ahead, housings_from + sizes.bearings / 2), along=Z, facing=forward)
    slide_back = sizes.shafts_ahead + fittings.reach
    ends = []
    for which, height in (("lower", bottom + thickness / 2), ("upper", top - thickness / 2)):
        shelf = bored_plate(
            design,
            f"{which} Z plate",
            metal,
            start=place(thickness, height),
            end=place(slide_back - GAP, height),
            normal=Z,
            width=sizes.width,
            thickness=thickness,
            bores=fittings.bores(centre, spacing),
            colour=CARRIAGE_COLOUR,
        )
        design.attach(shelf.start, carriage)
        ends.append(shelf)

    collet = lowest[2] + spindle.stick_out
    clamp_from = collet + NOSE + CLAMP_WALL
    low = min(clamp_from, housings_from)
    high = max(clamp_from + CLAMP_HEIGHT, housings_from + sizes.bearings)
    slide = upright("Z slide", slide_back, sizes.slide_thickness, low, high, SLIDE_COLOUR)
    stage = shaft_stage(
        design,
        "Z",
        fittings,
        centre,
        ends=ends,
        carriage=slide,
        spacing=spacing,
        length=sizes.bearings,
        shaft_steel=shaft_steel,
        screw_steel=screw_steel,
    )

    solid = bored_block(spindle.diameter, CLAMP_WALL, sizes.clamp_reach, CLAMP_HEIGHT)
    at = place(sizes.overhang, clamp_from + CLAMP_HEIGHT / 2)
    clamp = design.body("spindle clamp", solid, metal, at=at, up=-forward, colour=HOUSING_COLOUR)
    solid = spindle_motor(spindle.diameter, spindle.length)
    mass = weighing(spindle.kg, solid, "spindle")
    at = place(sizes.overhang, collet)
    motor = design.body("spindle", solid, mass, at=at, colour=SPINDLE_COLOUR, bought=True)
    shank, flutes = (stock.round_bar(diameter=share * spindle.cutter) for share in (1.0, FLUTED))
    cutter = design.member("cutter", shank, CARBIDE, start=at, end=lowest, core=flutes, colour="#55595e", bought=True)
    design.specify(motor, f"spindle motor, Ø{spindle.diameter:g} x {spindle.length:g}")
    design.attach(clamp, slide)
    design.attach(motor, clamp)
    design.attach(cutter.start, motor)
    moving = [slide, *stage.moving, clamp, motor, cutter]
    return Head(carriage, stage, cutter.end, [carriage, *ends, *stage.fixed], moving)


class Work(NamedTuple):
    fixture: Member
    piece: Body
    top: Point


def work_under_cutter(design: Design, table: Member, *, tip: VectorLike, across: VectorLike, travel: float) -> Work:
    """A bar across the table and a piece on it, both clamped wherever the cutter is, so that the cut acts there.

    Let the fixture keep the cutter's place along the table, and the piece keep it both along and across.
    """
    top = vector(tip, "tip")
    half = (travel + FIXTURE_WIDTH) / 2 * direction(across, "across")
    middle = top - (0, 0, WORK + FIXTURE / 2)
    fixture = design.member(
        "fixture",
        stock.flat_bar(width=FIXTURE_WIDTH, depth=FIXTURE),
        table.material,
        start=middle - half,
        end=middle + half,
        # It is clamped down all along, so it must add no bending of its own.
        core=stock.flat_bar(width=travel, depth=travel),
        colour="#55595e",
    )
    solid = plate(FIXTURE_WIDTH, FIXTURE_WIDTH, WORK)
    piece = design.body("workpiece", solid, table.material, at=top - (0, 0, WORK), colour=SLIDE_COLOUR)
    design.connect(fixture.middle, table)
    design.connect(piece.at(), fixture)
    return Work(fixture, piece, piece.at(z=WORK))
