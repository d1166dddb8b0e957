"""One axis of a machine tool: a screw with its motor and nut, alone or between two round shafts with four bushings."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from loadpath import Body, Design, Joint, Material, Member, Plate, stock
from loadpath.elements.lead_screws import run_on_screw
from loadpath.elements.linear_guides import run_on_shaft
from loadpath.stock.lead_screws import LeadScrew
from loadpath.stock.linear_motion import LinearBushing, StepperMotor
from loadpath.vectors import Array, VectorLike
from parts.bored_plates import Bore
from parts.machine_tools import bored_block, stepper_motor, weighing
from parts.rails import RAIL_COLOUR, bushing
from parts.screws import lead_nut, nut_bracket

__all__ = ["GAP", "HOUSING_COLOUR", "Drive", "Fittings", "Line", "Stage", "line", "screw_drive", "shaft_stage"]

GAP = 1.0  # between parts that must not rub
HOUSING_WALL = 4.0
THRUST_STIFFNESS = 50e3  # N/mm, assumed for the pair of small ball bearings that holds a screw
HOUSING_COLOUR = "#aab2ba"
NUT_COLOUR = "#c9a227"
MOTOR_COLOUR = "#2b2f33"
SCREW_COLOUR = "#7d868e"


class Line(NamedTuple):
    """The centre line of an axis. `line` makes one.

    Attributes:
        through: The point of the line at the carriage's middle, mm.
        along: The line's direction, as a unit vector.
        facing: The unit vector from the line towards the carriage.
    """

    through: Array
    along: Array
    facing: Array

    def at(self, along: float = 0.0, across: float = 0.0) -> Array:
        """A point beside the line.

        Args:
            along: Distance along it from the carriage's middle, mm.
            across: Distance from it, square to `facing`, mm.

        Returns:
            The point's global coordinates, mm.
        """
        return self.through + along * self.along + across * np.cross(self.facing, self.along)


def line(through: VectorLike, *, along: VectorLike, facing: VectorLike) -> Line:
    """The centre line of an axis.

    Args:
        through: The point of the line at the carriage's middle, mm.
        along: The line's direction, as a unit vector.
        facing: The unit vector from the line towards the carriage.

    Returns:
        The line.

    Example:
        >>> from loadpath import X, Z
        >>> from parts.stages import line
        >>> line((0, 0, 25), along=X, facing=Z).at(along=100, across=40).tolist()
        [100.0, 40.0, 25.0]
    """
    return Line(np.array(through, dtype=float), np.array(along, dtype=float), np.array(facing, dtype=float))


@dataclass(frozen=True)
class Fittings:
    """The bought parts of a stage, and the room that they take.

    Attributes:
        bushing: The bushings' size.
        screw: The screw's size.
        motor: The motor.

    Example:
        >>> from loadpath.stock.lead_screws import lead_screw
        >>> from loadpath.stock.linear_motion import StepperMotor, linear_bushing
        >>> from parts.stages import Fittings
        >>> motor = StepperMotor("NEMA 23", 200, ((0, 1300), (1000, 450)), 48, kg=1.2, flange=57, length=76)
        >>> fittings = Fittings(linear_bushing(16), lead_screw("Tr 12x3"), motor)
        >>> fittings.housing, fittings.least_spacing, fittings.least_length
        (36.0, 66.0, 76.0)
    """

    bushing: LinearBushing
    screw: LeadScrew
    motor: StepperMotor

    @property
    def housing(self) -> float:
        """The width of a bushing's housing."""
        return self.bushing.diameter + 2 * HOUSING_WALL

    @property
    def reach(self) -> float:
        """From the shafts' axes to the carriage's face. Nothing that moves stands out farther on the other side."""
        return max(self.housing, self.screw.flange_diameter) / 2

    @property
    def least_spacing(self) -> float:
        """The least spacing (mm) of the shafts at which the nut passes between the housings."""
        return self.housing + self.screw.flange_diameter + 2 * GAP

    @property
    def least_length(self) -> float:
        """The least length (mm) of a carriage with two bushings in line."""
        return 2 * max(self.bushing.length + GAP, self.screw.nut_length)

    @property
    def spacing_inputs(self) -> dict[str, float]:
        """What `least_spacing` is made of, for a check's formula."""
        return {"housing": self.housing, "flange": self.screw.flange_diameter, "gap": GAP}

    @property
    def length_inputs(self) -> dict[str, float]:
        """What `least_length` is made of, for a check's formula."""
        return {"bushing": self.bushing.length, "gap": GAP, "nut": self.screw.nut_length}

    def bores(self, centre: Line, spacing: float) -> list[Bore]:
        """The bores of the plates that hold the stage's ends.

        Args:
            centre: The stage's centre line.
            spacing: The distance between its shafts, mm.

        Returns:
            Those of the two shafts and of the screw, for `bored_plate`.
        """
        shafts = [(centre.at(across=side * spacing / 2), self.bushing.bore) for side in (-1, 1)]
        return [*shafts, (centre.through, self.screw.diameter)]


class Drive(NamedTuple):
    """The parts that `screw_drive` adds.

    Attributes:
        screw: The screw.
        nut: The joint between the nut and the screw.
        fixed: The parts that stay with the end plates.
        moving: The parts that move with the carriage.
    """

    screw: Member
    nut: Joint
    fixed: list[Body | Member]
    moving: list[Body | Member]


class Stage(NamedTuple):
    """The parts that `shaft_stage` adds.

    Attributes:
        drive: Its screw drive.
        bushings: The joints of its four bushings, for `limit_guides`.
        fixed: The parts that stay with the end plates.
        moving: The parts that move with the carriage.
    """

    drive: Drive
    bushings: list[Joint]
    fixed: list[Body | Member]
    moving: list[Body | Member]


def screw_drive(
    design: Design,
    name: str,
    size: LeadScrew,
    motor: StepperMotor,
    centre: Line,
    *,
    ends: Sequence[Member | Plate],
    carriage: Member | Plate,
    reach: float,
    steel: Material | str,
) -> Drive:
    """Add a screw through two bored plates, with its nut, bracket, motor and thrust bearing. Its ends may tilt.

    Args:
        design: The design to add to.
        name: The axis's name, with which its parts' names start.
        size: The screw's size.
        motor: The motor.
        centre: The axis's centre line, on which the screw lies.
        ends: The two bored plates that hold its ends. The motor is on the second.
        carriage: The member or plate that it moves.
        reach: From the screw's axis to the carriage's face, mm.
        steel: The screw's material.

    Returns:
        Its parts.

    Raises:
        BuildError: If the carriage's face does not clear the nut's flange.

    Example:
        >>> from loadpath import Design, X, Z
        >>> from loadpath.stock.lead_screws import lead_screw
        >>> from loadpath.stock.linear_motion import StepperMotor, linear_bushing
        >>> from parts.bored_plates import bored_plate
        >>> from parts.stages import Fittings, line, screw_drive
        >>> motor = StepperMotor("NEMA 23", 200, ((0, 1300), (1000, 450)), 48, kg=1.2, flange=57, length=76)
        >>> fittings = Fittings(linear_bushing(16), lead_screw("Tr 12x3"), motor)
        >>> design = Design("axis")
        >>> centre = line((0, 0, 0), along=X, facing=Z)
        >>> ends = [
        ...     bored_plate(
        ...         design, name, "6061-T6", start=(x, -80, 0), end=(x, 80, 0), normal=X,
        ...         width=50, thickness=12, bores=fittings.bores(centre, spacing=100),
        ...     )
        ...     for name, x in (("left end", -200), ("right end", 200))
        ... ]
        >>> level = fittings.reach + 5
        >>> table = design.member("table", "FLAT 140x10", "6061-T6", start=(-60, 0, level), along=X, length=120)
        >>> drive = screw_drive(
        ...     design, "X", fittings.screw, motor, centre, ends=ends, carriage=table, reach=fittings.reach,
        ...     steel="C45",
        ... )
        >>> drive.screw.length
        412.0
    """
    first, last = (_crossing(centre, plate) for plate in ends)
    screw = design.member(
        f"{name} screw",
        stock.round_bar(diameter=size.diameter),
        steel,
        start=centre.at(first.outside),
        end=centre.at(last.outside),
        core=stock.round_bar(diameter=size.root_diameter),
        colour=SCREW_COLOUR,
        bought=True,
    )
    design.connect(screw.point(centre.at(first.middle)), ends[0], along=centre.along, free=("ux", "rx", "ry", "rz"))
    design.connect(
        screw.point(centre.at(last.middle)),
        ends[1],
        along=centre.along,
        free=("ry", "rz"),
        stiffness={"ux": THRUST_STIFFNESS},
        name=f"{name} thrust bearing",
    )
    envelope = stepper_motor(motor.flange, motor.length)
    motor_material = weighing(motor.kg, envelope, motor.name)
    stepper = _placed(
        design, f"{name} motor", envelope, motor_material, centre, screw.end.position, MOTOR_COLOUR, bought=True
    )
    design.specify(stepper, motor.name)
    design.attach(stepper, ends[1].point(screw.end.position))

    nut = _placed(design, f"{name} nut", lead_nut(size), "brass", centre, centre.through, NUT_COLOUR, bought=True)
    solid = nut_bracket(size, reach)
    bracket = _placed(design, f"{name} nut bracket", solid, carriage.material, centre, centre.through, HOUSING_COLOUR)
    design.attach(nut, bracket)
    design.attach(bracket, carriage)
    return Drive(screw, run_on_screw(design, nut.at(), screw), [screw, stepper], [nut, bracket])


def shaft_stage(
    design: Design,
    name: str,
    fittings: Fittings,
    centre: Line,
    *,
    ends: Sequence[Member | Plate],
    carriage: Member | Plate,
    spacing: float,
    length: float,
    shaft_steel: Material | str,
    screw_steel: Material | str,
) -> Stage:
    """Add two shafts that are clamped in two bored plates, four bushings in housings, and a `screw_drive`.

    Args:
        design: The design to add to.
        name: The axis's name, with which its parts' names start.
        fittings: The bought parts.
        centre: The axis's centre line, on which the screw lies.
        ends: The two bored plates that hold its ends. The motor is on the second.
        carriage: The member or plate that it moves.
        spacing: The distance between the shafts, mm.
        length: The length of the carriage that the housings take up, mm.
        shaft_steel: The shafts' material.
        screw_steel: The screw's material.

    Returns:
        Its parts.

    Example:
        >>> from loadpath import Design, X, Z
        >>> from loadpath.stock.lead_screws import lead_screw
        >>> from loadpath.stock.linear_motion import StepperMotor, linear_bushing
        >>> from parts.bored_plates import bored_plate
        >>> from parts.stages import Fittings, line, shaft_stage
        >>> motor = StepperMotor("NEMA 23", 200, ((0, 1300), (1000, 450)), 48, kg=1.2, flange=57, length=76)
        >>> fittings = Fittings(linear_bushing(16), lead_screw("Tr 12x3"), motor)
        >>> design = Design("axis")
        >>> centre = line((0, 0, 0), along=X, facing=Z)
        >>> ends = [
        ...     bored_plate(
        ...         design, name, "6061-T6", start=(x, -80, 0), end=(x, 80, 0), normal=X,
        ...         width=50, thickness=12, bores=fittings.bores(centre, spacing=100),
        ...     )
        ...     for name, x in (("left end", -200), ("right end", 200))
        ... ]
        >>> level = fittings.reach + 5
        >>> table = design.member("table", "FLAT 140x10", "6061-T6", start=(-60, 0, level), along=X, length=120)
        >>> stage = shaft_stage(
        ...     design, "X", fittings, centre, ends=ends, carriage=table, spacing=100, length=120,
        ...     shaft_steel="Cf53", screw_steel="C45",
        ... )
        >>> [part.name for part in stage.fixed]
        ['X screw', 'X motor', 'X shaft 1', 'X shaft 2']
    """
    size = fittings.bushing
    reach = fittings.reach
    drive = screw_drive(
        design,
        name,
        fittings.screw,
        fittings.motor,
        centre,
        ends=ends,
        carriage=carriage,
        reach=reach,
        steel=screw_steel,
    )
    stage = Stage(drive, [], list(drive.fixed), list(drive.moving))
    crossings = [_crossing(centre, plate) for plate in ends]
    sleeve = bushing(size.bore, size.diameter, size.length)
    block = bored_block(size.diameter, HOUSING_WALL, reach, size.length)
    for number, across in enumerate((-spacing / 2, spacing / 2), start=1):
        start, end = (centre.at(crossing.outside, across) for crossing in crossings)
        bar = stock.round_bar(diameter=size.bore)
        shaft = design.member(
            f"{name} shaft {number}", bar, shaft_steel, start=start, end=end, colour=RAIL_COLOUR, bought=True
        )
        stage.fixed.append(shaft)
        for plate, crossing in zip(ends, crossings, strict=True):
            design.attach(shaft.point(centre.at(crossing.middle, across)), plate)
        for letter, side in (("a", -1), ("b", 1)):
            at = centre.at(side * (length - size.length) / 2, across)
            label = f"{number}{letter}"
            housing = _placed(design, f"{name} housing {label}", block, carriage.material, centre, at, HOUSING_COLOUR)
            ball_bushing = _placed(
                design, f"{name} bushing {label}", sleeve, "Cf53", centre, at, SCREW_COLOUR, bought=True
            )
            design.attach(housing, carriage)
            design.attach(ball_bushing, housing)
            design.specify(ball_bushing, f"linear bushing {size.name}")
            stage.bushings.append(run_on_shaft(design, ball_bushing.at(), shaft, size, name=f"{name} bushings"))
            stage.moving.extend((housing, ball_bushing))
    return stage


class _Crossing(NamedTuple):
    """Distances along a centre line to the middle of a plate's thickness, and to its far face."""

    middle: float
    outside: float


def _crossing(centre: Line, plate: Member | Plate) -> _Crossing:
    middle = float((plate.middle.position - centre.through) @ centre.along)
    if isinstance(plate, Plate):
        thickness = plate.thickness
    else:
        assert plate.core is not None, "a stage ends in bored plates"
        thickness = plate.core.depth
    return _Crossing(middle, middle + float(np.copysign(thickness / 2, middle)))


def _placed(
    design: Design,
    name: str,
    solid: object,
    made_of: Material | str,
    centre: Line,
    at: Array,
    colour: str,
    bought: bool = False,
) -> Body:
    return design.body(name, solid, made_of, at=at, along=centre.along, up=centre.facing, colour=colour, bought=bought)
