"""A hydraulic cylinder in a design, and its thrust, pressure and lengths in a solved situation."""

from __future__ import annotations

from dataclasses import dataclass

from loadpath.analysis.beams.situations import Situation
from loadpath.checks.cylinders import Tube, cylinder_column, pull_force, push_force
from loadpath.core.errors import BuildError, InputError
from loadpath.core.outline import as_circle
from loadpath.design.parts import LENGTH_TOLERANCE, Member, Point
from loadpath.design.records import Joint

NEARLY_BUCKLED = 0.99  # of the critical load: the clearance moment is large here, but still finite


@dataclass(frozen=True)
class Guide:
    """A sliding bearing of a cylinder: its piston or its gland.

    Attributes:
        centre: Its middle.
        length: Its length, mm.
        clearance: Its clearance on the diameter, mm.

    Example:
        >>> from loadpath import Design, X
        >>> from loadpath.elements.cylinders import Guide
        >>> rod = Design("press").member("rod", "ROUND 28", "C45", start=(0, 0, 0), along=X, length=400)
        >>> piston = Guide(rod.start, length=30, clearance=0.1)
    """

    centre: Point
    length: float
    clearance: float


@dataclass(frozen=True)
class Cylinder:
    """A cylinder in a design, as `connect_cylinder` returns it. Its methods ask about it in a solved situation.

    Attributes:
        name: The cylinder's name.
        barrel: The barrel: a round tube, or a member with one as its core. It runs from the cap.
        rod: The rod: a round bar or tube on the barrel's axis, running the same way.
        guides: The piston, then the gland.
        joints: Their joints. The piston's carries the force in the oil.
        cap_end: Where the cap is mounted.
        rod_end: Where the rod is mounted.
        stroke: The stroke, mm.
        mounting: How the cap's end and then the rod's are held, such as "fixed-pinned".

    Example:
        >>> from loadpath import Design, X, check
        >>> from loadpath.elements.cylinders import Guide, connect_cylinder
        >>> design = Design("press")
        >>> barrel = design.member("barrel", "CHS 50x5", "E355", start=(0, 0, 0), along=X, length=400)
        >>> rod = design.member("rod", "ROUND 28", "C45", start=(100, 0, 0), along=X, length=400)
        >>> ram = connect_cylinder(
        ...     design, "ram", barrel, rod, piston=Guide(rod.start, 30, 0.1), gland=Guide(barrel.at(375), 50, 0.1),
        ...     cap_end=barrel.start, rod_end=rod.end, stroke=300, mounting="fixed-fixed",
        ... )
        >>> cap = design.fix(ram.cap_end)
        >>> head = design.support(ram.rod_end, ["uy", "uz", "rx", "ry", "rz"])
        >>> design.load(ram.rod_end, force=(-20_000, 0, 0))
        >>> situation = check(design).situations[-1]
        >>> round(ram.thrust(situation)), round(ram.pressure(situation), 1)
        (20000, 15.9)
    """

    name: str
    barrel: Member
    rod: Member
    guides: tuple[Guide, Guide]
    joints: tuple[Joint, Joint]
    cap_end: Point
    rod_end: Point
    stroke: float
    mounting: str

    @property
    def tubes(self) -> tuple[Tube, Tube]:
        """The sections of the barrel and of the rod."""
        return tube_of(self.barrel), tube_of(self.rod)

    def thrust(self, situation: Situation) -> float:
        """The force that the oil carries.

        Args:
            situation: A solved pose and load case.

        Returns:
            The force, N: positive as the cylinder pushes, and negative as it pulls.
        """
        oil, _ = self.joints
        return -float(situation.joint_force(oil)[0])

    def pressure(self, situation: Situation) -> float:
        """The pressure that the load needs in the working chamber.

        Args:
            situation: A solved pose and load case.

        Returns:
            The pressure, MPa.
        """
        barrel, rod = self.tubes
        thrust = self.thrust(situation)
        return max(thrust / push_force(1.0, barrel.inner), -thrust / pull_force(1.0, barrel.inner, rod.outer))

    def distance(self, situation: Situation, point: Point) -> float:
        """The distance of a point from the cap's mount, along the axis.

        Args:
            situation: A solved pose and load case.
            point: A point on any part.

        Returns:
            The distance, mm.
        """
        offset = situation.position(point) - situation.position(self.cap_end)
        return float(offset @ situation.turned(self.barrel, self.barrel.along))

    def lengths(self, situation: Situation) -> tuple[float, float]:
        """The two lengths of the cylinder as a stepped column.

        Args:
            situation: A solved pose and load case.

        Returns:
            From the cap's mount to the barrel's mouth, and from there to the rod's mount, mm.
        """
        mouth = self.distance(situation, self.barrel.end)
        return mouth, self.distance(situation, self.rod_end) - mouth

    def guide_span(self, situation: Situation) -> float:
        """The distance between the middles of the piston and the gland.

        Args:
            situation: A solved pose and load case.

        Returns:
            The distance, mm.

        Raises:
            BuildError: If the piston runs into the gland.
        """
        piston, gland = self.guides
        span = self.distance(situation, gland.centre) - self.distance(situation, piston.centre)
        if span < (piston.length + gland.length) / 2 - LENGTH_TOLERANCE:
            raise BuildError(f'the piston of "{self.name}" runs into its gland: its travel exceeds its stroke.')
        return span

    def clearance_moment(self, situation: Situation) -> float:
        """The bending moment that the thrust adds as the rod tilts through the clearance of both guides.

        Args:
            situation: A solved pose and load case.

        Returns:
            The greatest moment along the cylinder, N mm.
        """
        piston, gland = self.guides
        span = self.guide_span(situation)
        # Between the guides the rod's moment falls to zero, which bends it as a third of that length would.
        step = self.distance(situation, gland.centre) - span / 3
        column = cylinder_column(*self.tubes, (step, sum(self.lengths(situation)) - step), self.mounting)
        tilt = (piston.clearance + gland.clearance) / (2 * span)
        return column.kink_moment(min(self.thrust(situation), NEARLY_BUCKLED * column.critical_load), tilt)


def tube_of(member: Member) -> Tube:
    section = member.core or member.profile
    circles = [] if section is None else [as_circle(loop) for loop in section.outline.loops]
    diameters = [round(2 * radius, 9) for centre, radius in filter(None, circles) if abs(centre) < LENGTH_TOLERANCE]
    if not 0 < len(diameters) == len(circles) <= 2:
        raise InputError(f'"{member.name}" must be round bar or tube, or have one as its core.')
    return Tube(member.material, *diameters)
