"""A hydraulic cylinder in the frame model, and the checks of its barrel, rod and guides.

The oil is a spring from the piston to the barrel's section beside it. So the frame's barrel carries the thrust
back to the cap: that is the force in wall and oil together, which is what makes it buckle. The wall's own stress
is worked out here.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from loadpath.analysis.beams.situations import Situation
from loadpath.checks.columns import CRITICAL_STRESS
from loadpath.checks.cylinders import (
    Tube,
    WallStress,
    cylinder_column,
    pull_force,
    push_force,
    rod_column_strength,
    worst_in_tube,
)
from loadpath.checks.stepped_columns import mounting_ends
from loadpath.core.check import Check, CheckKind, Figure
from loadpath.core.errors import BuildError, InputError, error_context, suggestion
from loadpath.core.outline import as_circle
from loadpath.core.units import quantity
from loadpath.core.vectors import cross, length, positive
from loadpath.design.design import Design, Quantity
from loadpath.design.heat_zones import heat_zones
from loadpath.design.parts import LENGTH_TOLERANCE, Member, Point
from loadpath.design.records import Joint
from loadpath.elements.criteria import COMMON_SYMBOLS, Criterion, optional_safety_factor
from loadpath.elements.unchecked import omit

__all__ = ["Cylinder", "Guide", "connect_cylinder", "limit_cylinder"]

COLUMN_RULES = ("stepped", "rod-only")
OIL_DENSITY = 870e-9  # kg/mm^3
NEARLY_BUCKLED = 0.99  # of the critical load: the clearance moment is large here, but still finite
UNCHECKED = "The seals, ports, cushioning and fatigue of the cylinder with {} are not checked."

SYMBOLS = COMMON_SYMBOLS | {
    "F": ("N", "force in the oil"),
    "p": ("MPa", "oil pressure"),
    "D": ("mm", "bore of the barrel"),
    "D_outer": ("mm", "outside diameter of the barrel"),
    "d": ("mm", "diameter of the rod"),
    "bore": ("mm", "inside diameter of the rod"),
    "A": ("mm^2", "area of the rod"),
    "I": ("mm^4", "second moment of area"),
    "M": ("N mm", "greatest bending moment in the frame"),
    "M_play": ("N mm", "further moment from the guides' clearance"),
    "r": ("mm", "radius at which the stress is worst"),
    "sigma": ("MPa", "axial stress, less the mean of the hoop and radial stresses"),
    "tau": ("MPa", "half the difference of the hoop and radial stresses"),
    "L1": ("mm", "length from the cap's mount to the barrel's mouth"),
    "L2": ("mm", "length from the barrel's mouth to the rod's mount"),
    "slenderness": ("", "slenderness of the equivalent pinned rod"),
    "sigma_cr": ("MPa", "critical stress"),
    "load": ("N", "thrust at which the cylinder fails as a column"),
    "R": ("N", "side force on the guide"),
    "span": ("mm", "distance between the guides"),
    "l": ("mm", "length of the guide"),
}
_PISTON_STATICS = "Statics: the supply pressure on the piston's area, with no seal friction"
_WALL = "sqrt(sigma^2 + 3 tau^2) <= Sy / n, by Lame at the worst radius r"
_LAME = "Von Mises stress of Lame's stresses in a thick tube, with bending"
PUSH = Criterion(CheckKind.CYLINDER_PUSH, "N", "F <= p pi D^2 / 4", _PISTON_STATICS, SYMBOLS)
PULL = Criterion(CheckKind.CYLINDER_PULL, "N", "F <= p pi (D^2 - d^2) / 4", _PISTON_STATICS, SYMBOLS)
BARREL = Criterion(
    CheckKind.CYLINDER_BARREL,
    "MPa",
    f"{_WALL}; sigma = p D^2 / (D_outer^2 - D^2) + (M + M_play) r / I; "
    "tau = p D^2 D_outer^2 / (4 r^2 (D_outer^2 - D^2)); the oil takes the thrust",
    _LAME,
    SYMBOLS,
)
ROD = Criterion(
    CheckKind.CYLINDER_ROD,
    "MPa",
    f"{_WALL}; sigma = |F / A - p d^2 / (d^2 - bore^2)| + (M + M_play) r / I; "
    "tau = p bore^2 d^2 / (4 r^2 (d^2 - bore^2)); p is the pressure round the rod",
    f"{_LAME} and the axial force",
    SYMBOLS,
)
COLUMN = Criterion(
    CheckKind.CYLINDER_COLUMN,
    "N",
    "F <= load / n, as a {column_rule} column, {mounting} ({rule}); sigma_cr = {stress}; load = A sigma_cr; "
    "the slenderness is that of a pinned rod with the same elastic buckling load",
    "Elastic buckling of a stepped column, solved exactly by transfer matrices; for a stocky one, Johnson's "
    "parabola or the material's Tetmajer line",
    SYMBOLS,
)
PISTON_GUIDE = Criterion(
    CheckKind.CYLINDER_GUIDE,
    "MPa",
    "(R + M_play / span) / (d l) <= allowed",
    "Statics: side force over projected area. The limit is the given guide_pressure",
    SYMBOLS | {"d": ("mm", "diameter of the guide")},
    title="cylinder piston guide",
)
GLAND_GUIDE = replace(PISTON_GUIDE, title="cylinder gland guide")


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
        return _tube(self.barrel), _tube(self.rod)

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


def connect_cylinder(
    design: Design,
    name: str,
    barrel: Member,
    rod: Member,
    *,
    piston: Guide,
    gland: Guide,
    cap_end: Point,
    rod_end: Point,
    stroke: float,
    mounting: str = "pinned-pinned",
    bulk_modulus: Quantity = 1400.0,
) -> Cylinder:
    """Let a rod slide in a barrel on two guides, held by the oil as a spring.

    The oil is as soft as it ever gets: a column as long as the stroke, on the rod's side of the piston.

    Args:
        design: The design to add to.
        name: The cylinder's name.
        barrel: The barrel: a round tube, or a member with one as its core. It runs from the cap.
        rod: The rod: a round bar or tube on the barrel's axis, running the same way.
        piston: The guide that moves with the rod.
        gland: The guide that stays with the barrel.
        cap_end: Where the cap is mounted.
        rod_end: Where the rod is mounted.
        stroke: The stroke, mm.
        mounting: How the cap's end and then the rod's are held, such as "fixed-pinned".
        bulk_modulus: The oil's bulk modulus: MPa, or text with a unit.

    Returns:
        The cylinder, for `limit_cylinder`.

    Raises:
        InputError: If a member is not round, the parts are not on one axis, or a value is out of range.
        BuildError: If the rod does not fit the bore.

    Example:
        >>> from loadpath import Design, X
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
        >>> [tube.outer for tube in ram.tubes]
        [50.0, 28.0]
    """
    with error_context(f'cylinder "{name}"'):
        mounting_ends(mounting)
        bore = _tube(barrel).inner
        diameter = _tube(rod).outer
        if diameter >= bore:
            raise BuildError(f"a rod of {diameter:g} mm does not fit a bore of {bore:g} mm.")
        offsets = [point.position - barrel.origin for point in (rod.start, rod.end, piston.centre, gland.centre)]
        is_off_axis = any(length(cross(offset, barrel.along)) > LENGTH_TOLERANCE for offset in offsets)
        if rod.along @ barrel.along < 0 or is_off_axis:
            raise InputError("its rod and guides must lie on the barrel's axis, and the rod must run the same way.")
        for guide in (piston, gland):
            positive(guide.length, "a guide's length")
            if not 0 <= guide.clearance < math.inf:
                raise InputError("a guide's clearance must be zero or more.")
        modulus = positive(quantity(bulk_modulus, "stress"), "bulk_modulus")
        oil = {"ux": pull_force(modulus, bore, diameter) / positive(stroke, "its stroke")}
    rotations = ("rx", "ry", "rz")
    axis = barrel.along
    joints = (
        design.connect(piston.centre, barrel, free=rotations, stiffness=oil, along=axis, name=f"oil of {name}"),
        design.connect(gland.centre, rod, free=("ux", *rotations), along=axis, name=f"gland of {name}"),
    )
    design.payload(f"oil of {name}", kg=OIL_DENSITY * math.pi / 4 * bore**2 * stroke, at=barrel)
    return Cylinder(name, barrel, rod, (piston, gland), joints, cap_end, rod_end, stroke, mounting)


def limit_cylinder(
    design: Design,
    cylinder: Cylinder,
    *,
    pressure: Quantity,
    barrel_factor: float | None = None,
    guide_pressure: Quantity = 15.0,
    column_rule: str = "stepped",
    stalled: bool = False,
) -> None:
    """Check a cylinder's forces, barrel, rod, column load and guides, and report its forces and column loads.

    Args:
        design: The design to add to.
        cylinder: From `connect_cylinder`.
        pressure: The greatest supply pressure: MPa, or text with a unit.
        barrel_factor: Safety factor on the barrel, in place of the design's.
        guide_pressure: The pressure that the guides may bear: MPa, or text with a unit.
        column_rule: "stepped", or "rod-only" to give the barrel no credit, as catalogues do.
        stalled: Whether the loads are the cylinder's own full forces, and so are not checked against them.

    Raises:
        InputError: If the column rule is unknown, or a value is out of range.

    Example:
        >>> from loadpath import Design, X, check
        >>> from loadpath.elements.cylinders import Guide, connect_cylinder, limit_cylinder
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
        >>> limit_cylinder(design, ram, pressure="200 bar")
        >>> checks = {result.name: result for result in check(design).checks}
        >>> round(checks["cylinder push: ram"].utilisation, 2)
        0.8
    """
    with error_context(f'cylinder "{cylinder.name}"'):
        supply = positive(quantity(pressure, "stress"), "its pressure")
        allowed_pressure = positive(quantity(guide_pressure, "stress"), "guide_pressure")
        given_factor = optional_safety_factor(barrel_factor)
        if column_rule not in COLUMN_RULES:
            raise InputError(f'unknown column_rule "{column_rule}". {suggestion(column_rule, COLUMN_RULES)}')

    def rule(situations: Sequence[Situation]) -> Iterator[Check]:
        for situation in situations:
            checks = _CylinderChecks(design, cylinder, situation, supply)
            if not stalled:
                yield from checks.forces()
            yield checks.barrel_stress(given_factor or design.limits.safety_factor)
            yield checks.rod_stress()
            yield checks.column(column_rule)
            yield from checks.guides(allowed_pressure)

    omit(design, "cylinders", UNCHECKED, cylinder.barrel)
    design.add_rule(rule)
    design.add_figures(partial(_figures, design, cylinder, supply))


class _CylinderChecks:
    """The checks of one cylinder in one situation."""

    def __init__(self, design: Design, cylinder: Cylinder, situation: Situation, supply: float) -> None:
        self.limits = design.limits
        self.cylinder = cylinder
        self.situation = situation
        self.supply = supply
        self.barrel, self.rod = cylinder.tubes
        self.zones = heat_zones(design)
        self.thrust = cylinder.thrust(situation)
        self.clearance_moment = cylinder.clearance_moment(situation)
        # Either chamber sees the full supply at the end of its stroke, and more if the load forces it.
        self.pressure = max(supply, cylinder.pressure(situation))

    def forces(self) -> Iterator[Check]:
        bore = self.barrel.inner
        rod = self.rod.outer
        sizes = {"p": self.supply, "D": bore, "d": rod}
        directions = (
            (PUSH, max(self.thrust, 0.0), push_force(self.supply, bore)),
            (PULL, max(-self.thrust, 0.0), pull_force(self.supply, bore, rod)),
        )
        for criterion, force, available in directions:
            yield self._check(criterion, self.cylinder.rod, force, available, sizes | {"F": force})

    def barrel_stress(self, safety_factor: float) -> Check:
        tube = self.barrel
        part = self.cylinder.barrel
        moment = self._greatest_moment(part)
        # Any tension in the wall, up to that on a closed end, only lowers this.
        stress = worst_in_tube(tube, inside=self.pressure, moment=moment + self.clearance_moment)
        # Pressure loads the barrel right up to its welds.
        metal = part.material.welded if part in self.zones else part.material
        inputs = {"p": self.pressure, "D": tube.inner, "D_outer": tube.outer, "M": moment, "I": tube.second_moment}
        inputs |= self._wall_inputs(stress) | {"Sy": metal.yield_strength, "n": safety_factor}
        return self._check(BARREL, part, stress.von_mises, metal.yield_strength / safety_factor, inputs)

    def rod_stress(self) -> Check:
        tube = self.rod
        part = self.cylinder.rod
        moment = self._greatest_moment(part)
        total_moment = moment + self.clearance_moment
        # The oil round the rod may be under pressure or not.
        stress, pressure = max(
            (worst_in_tube(tube, outside=pressure, tension=-self.thrust, moment=total_moment), pressure)
            for pressure in (0.0, self.pressure)
        )
        # The member's own stress check covers the heat-affected zone at the rod's end.
        strength = part.material.yield_strength
        safety_factor = self.limits.safety_factor
        inputs = {"F": self.thrust, "A": tube.area, "M": moment, "p": pressure}
        inputs |= {"d": tube.outer, "bore": tube.inner, "I": tube.second_moment}
        inputs |= self._wall_inputs(stress) | {"Sy": strength, "n": safety_factor}
        return self._check(ROD, part, stress.von_mises, strength / safety_factor, inputs)

    def column(self, column_rule: str) -> Check:
        cylinder = self.cylinder
        factor = self.limits.buckling_factor
        lengths = cylinder.lengths(self.situation)
        barrel = self.barrel if column_rule == "stepped" else None
        strength = rod_column_strength(barrel, self.rod, lengths, cylinder.mounting, self.limits.column_method)
        metal = self.rod.material
        thrust = max(self.thrust, 0.0)
        inputs = {"L1": lengths[0], "L2": lengths[1], "slenderness": strength.slenderness, "load": strength.load}
        inputs |= {"n": factor, "F": thrust, "A": self.rod.area}
        inputs |= {"E": metal.modulus, "Sy": metal.yield_strength, "sigma_cr": strength.stress}
        criterion = COLUMN.worded(
            column_rule=column_rule,
            mounting=cylinder.mounting,
            rule=strength.rule,
            stress=CRITICAL_STRESS[strength.rule],
        )
        return self._check(criterion, cylinder.rod, thrust, strength.load / factor, inputs)

    def guides(self, allowed_pressure: float) -> Iterator[Check]:
        cylinder = self.cylinder
        span = cylinder.guide_span(self.situation)
        criteria = (PISTON_GUIDE, GLAND_GUIDE)
        diameters = (self.barrel.inner, self.rod.outer)
        for criterion, diameter, guide, joint in zip(
            criteria, diameters, cylinder.guides, cylinder.joints, strict=True
        ):
            _, force_y, force_z, *_ = self.situation.joint_force(joint)
            side_force = math.hypot(force_y, force_z)
            pressure = (side_force + self.clearance_moment / span) / (diameter * guide.length)
            inputs = {"R": side_force, "M_play": self.clearance_moment, "span": span, "d": diameter, "l": guide.length}
            yield self._check(criterion, cylinder.rod, pressure, allowed_pressure, inputs)

    def _wall_inputs(self, stress: WallStress) -> dict[str, float]:
        return {"M_play": self.clearance_moment, "r": stress.radius, "sigma": stress.axial, "tau": stress.shear}

    def _greatest_moment(self, member: Member) -> float:
        """Along the barrel or the rod. It is at a guide, unless the member's own weight governs."""
        from_cap = [self.cylinder.distance(self.situation, guide.centre) for guide in self.cylinder.guides]
        at_guides = np.array(from_cap) - self.cylinder.distance(self.situation, member.start)
        distances = np.concatenate([np.linspace(0, member.length, 25), at_guides.clip(0, member.length)])
        _, _, _, _, moment_y, moment_z, _ = self.situation.forces(member, distances).T
        return float(np.hypot(moment_y, moment_z).max())

    def _check(
        self, criterion: Criterion, part: Member, demand: float, capacity: float, inputs: dict[str, float]
    ) -> Check:
        return criterion.check(part.name, demand, capacity, inputs, self.situation, subject=self.cylinder.name)


def _figures(design: Design, cylinder: Cylinder, supply: float, situations: Sequence[Situation]) -> Iterator[Figure]:
    barrel, rod = cylinder.tubes
    name = cylinder.name
    yield Figure(f"{name}: push force", push_force(supply, barrel.inner), "N", "p pi D^2 / 4")
    yield Figure(f"{name}: pull force", pull_force(supply, barrel.inner, rod.outer), "N", "p pi (D^2 - d^2) / 4")
    by_length = {round(sum(lengths), 3): lengths for lengths in map(cylinder.lengths, situations)}
    for rule, tube in zip(COLUMN_RULES, (barrel, None), strict=True):
        for total, lengths in sorted(by_length.items()):
            strength = rod_column_strength(tube, rod, lengths, cylinder.mounting, design.limits.column_method)
            formula = f"{cylinder.mounting}, slenderness {strength.slenderness:.4g} ({strength.rule})"
            yield Figure(f"{name}: {rule} column load, {total:g} mm long", strength.load, "N", formula)


def _tube(member: Member) -> Tube:
    section = member.core or member.profile
    circles = [] if section is None else [as_circle(loop) for loop in section.outline.loops]
    diameters = [round(2 * radius, 9) for centre, radius in filter(None, circles) if abs(centre) < LENGTH_TOLERANCE]
    if not 0 < len(diameters) == len(circles) <= 2:
        raise InputError(f'"{member.name}" must be round bar or tube, or have one as its core.')
    return Tube(member.material, *diameters)
