"""A hydraulic cylinder in the frame model, and the checks of its barrel, rod and guides.

The oil is a spring from the piston to the barrel's section beside it. So the frame's barrel carries the thrust
back to the cap: that is the force in wall and oil together, which is what makes it buckle. The wall's own stress
is worked out here.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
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
from loadpath.core.check import Check, Figure
from loadpath.core.errors import BuildError, InputError, error_context, suggestion
from loadpath.core.outline import as_circle
from loadpath.core.units import quantity
from loadpath.core.vectors import cross, length, positive
from loadpath.design.design import Design, Quantity
from loadpath.design.heat_zones import heat_zones
from loadpath.design.parts import LENGTH_TOLERANCE, Member, Point
from loadpath.design.records import Joint
from loadpath.elements.section_loads import own_factor
from loadpath.elements.unchecked import omit

__all__ = ["Cylinder", "Guide", "connect_cylinder", "limit_cylinder"]

COLUMN_RULES = ("stepped", "rod-only")
OIL_DENSITY = 870e-9  # kg/mm^3
NEARLY_BUCKLED = 0.99  # of the critical load: the clearance moment is large here, but still finite


@dataclass(frozen=True)
class Guide:
    """A sliding bearing: its middle, its length, and its clearance on the diameter."""

    centre: Point
    length: float
    clearance: float


@dataclass(frozen=True)
class Cylinder:
    """`cap_end` and `rod_end` are where it is mounted. `guides` and `joints` are the piston's, then the gland's."""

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
        return _tube(self.barrel), _tube(self.rod)

    def thrust(self, situation: Situation) -> float:
        """N that the oil carries: positive as the cylinder pushes, negative as it pulls."""
        return -float(situation.joint_force(self.joints[0])[0])

    def pressure(self, situation: Situation) -> float:
        """MPa that the load needs in the working chamber."""
        (barrel, rod) = self.tubes
        thrust = self.thrust(situation)
        return max(thrust / push_force(1.0, barrel.inner), -thrust / pull_force(1.0, barrel.inner, rod.outer))

    def distance(self, situation: Situation, point: Point) -> float:
        """Along the axis, from the cap's mount."""
        offset = situation.position(point) - situation.position(self.cap_end)
        return float(offset @ situation.turned(self.barrel, self.barrel.along))

    def lengths(self, situation: Situation) -> tuple[float, float]:
        """From the cap's mount to the barrel's mouth, and from there to the rod's mount."""
        mouth = self.distance(situation, self.barrel.end)
        return mouth, self.distance(situation, self.rod_end) - mouth

    def guide_span(self, situation: Situation) -> float:
        piston, gland = self.guides
        span = self.distance(situation, gland.centre) - self.distance(situation, piston.centre)
        if span < (piston.length + gland.length) / 2 - LENGTH_TOLERANCE:
            raise BuildError(f'the piston of "{self.name}" runs into its gland: its travel exceeds its stroke.')
        return span

    def clearance_moment(self, situation: Situation) -> float:
        """N mm that the thrust adds as the rod tilts through the play of both guides."""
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
    """Let the rod slide in the barrel on its two guides, held by the oil. Both run from the cap towards the rod's end.

    The oil is as soft as it ever gets: a column as long as the stroke, on the rod's side of the piston.
    """
    with error_context(f'cylinder "{name}"'):
        mounting_ends(mounting)
        bore = _tube(barrel).inner
        diameter = _tube(rod).outer
        if diameter >= bore:
            raise BuildError(f"a rod of {diameter:g} mm does not fit a bore of {bore:g} mm.")
        offsets = [each.position - barrel.origin for each in (rod.start, rod.end, piston.centre, gland.centre)]
        if rod.along @ barrel.along < 0 or any(
            length(cross(each, barrel.along)) > LENGTH_TOLERANCE for each in offsets
        ):
            raise InputError("its rod and guides must lie on the barrel's axis, and the rod must run the same way.")
        for guide in (piston, gland):
            positive(guide.length, "a guide's length")
            if not 0 <= guide.clearance < math.inf:
                raise InputError("a guide's clearance must be zero or more.")
        modulus = positive(quantity(bulk_modulus, "stress"), "bulk_modulus")
        oil = {"ux": pull_force(modulus, bore, diameter) / positive(stroke, "its stroke")}
    turns = ("rx", "ry", "rz")
    axis = barrel.along
    joints = (
        design.connect(piston.centre, barrel, free=turns, stiffness=oil, along=axis, name=f"oil of {name}"),
        design.connect(gland.centre, rod, free=("ux", *turns), along=axis, name=f"gland of {name}"),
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
    """Check a cylinder that is fed with up to `pressure`, and report its forces and column loads.

    `guide_pressure` is what the guides may bear. `column_rule` "rod-only" gives the barrel no credit, as
    catalogues do. `stalled` says that the loads are the cylinder's own full forces, so they are not checked against it.
    """
    with error_context(f'cylinder "{cylinder.name}"'):
        supply = positive(quantity(pressure, "stress"), "its pressure")
        bearing = positive(quantity(guide_pressure, "stress"), "guide_pressure")
        given = own_factor(barrel_factor)
        if column_rule not in COLUMN_RULES:
            raise InputError(f'unknown column_rule "{column_rule}". {suggestion(column_rule, COLUMN_RULES)}')

    def rule(situations: Sequence[Situation]) -> Iterator[Check]:
        for situation in situations:
            solved = _Solved(design, cylinder, situation, supply)
            yield from () if stalled else solved.forces()
            yield solved.barrel_stress(given or design.limits.safety_factor)
            yield solved.rod_stress()
            yield solved.column(column_rule)
            yield from solved.guides(bearing)

    omit(
        design,
        "cylinders",
        "The seals, ports, cushioning and fatigue of the cylinder with {} are not checked.",
        cylinder.barrel,
    )
    design.add_rule(rule)
    design.add_figures(partial(_figures, design, cylinder, supply))


class _Solved:
    """The checks of one cylinder in one situation."""

    def __init__(self, design: Design, cylinder: Cylinder, situation: Situation, supply: float) -> None:
        self.limits = design.limits
        self.cylinder = cylinder
        self.situation = situation
        self.supply = supply
        self.barrel, self.rod = cylinder.tubes
        self.zones = heat_zones(design)
        self.thrust = cylinder.thrust(situation)
        self.play = cylinder.clearance_moment(situation)
        # Either chamber sees the full supply at the end of its stroke, and more if the load forces it.
        self.pressure = max(supply, cylinder.pressure(situation))

    def forces(self) -> Iterator[Check]:
        bore = self.barrel.inner
        rod = self.rod.outer
        part = self.cylinder.rod
        inputs = {"p": self.supply, "D": bore, "d": rod}
        push = push_force(self.supply, bore)
        pull = pull_force(self.supply, bore, rod)
        pushing = max(self.thrust, 0.0)
        pulling = max(-self.thrust, 0.0)
        yield self._check("push", part, pushing, push, "N", "F <= p pi D^2 / 4", inputs, F=pushing)
        yield self._check("pull", part, pulling, pull, "N", "F <= p pi (D^2 - d^2) / 4", inputs, F=pulling)

    def barrel_stress(self, factor: float) -> Check:
        tube = self.barrel
        part = self.cylinder.barrel
        moment = self._moment(part)
        # Any pull in the wall, up to that on a closed end, only lowers this.
        stress = worst_in_tube(tube, inside=self.pressure, moment=moment + self.play)
        working = (
            "sigma = p D^2 / (D_outer^2 - D^2) + (M + M_play) r / I; "
            "tau = p D^2 D_outer^2 / (4 r^2 (D_outer^2 - D^2)); the oil takes the thrust"
        )
        inputs = {"p": self.pressure, "D": tube.inner, "D_outer": tube.outer, "M": moment, "I": tube.second_moment}
        return self._wall_check("barrel", part, stress, factor, working, inputs)

    def rod_stress(self) -> Check:
        tube = self.rod
        part = self.cylinder.rod
        moment = self._moment(part)
        stress, around = max(
            (worst_in_tube(tube, outside=around, tension=-self.thrust, moment=moment + self.play), around)
            for around in (0.0, self.pressure)
        )
        working = (
            "sigma = |F / A - p d^2 / (d^2 - bore^2)| + (M + M_play) r / I; "
            "tau = p bore^2 d^2 / (4 r^2 (d^2 - bore^2)); p is the pressure round the rod"
        )
        inputs = {"F": self.thrust, "A": tube.area, "M": moment, "p": around}
        inputs |= {"d": tube.outer, "bore": tube.inner, "I": tube.second_moment}
        return self._wall_check("rod", part, stress, self.limits.safety_factor, working, inputs)

    def _wall_check(
        self, what: str, part: Member, stress: WallStress, factor: float, working: str, inputs: dict[str, float]
    ) -> Check:
        # Pressure loads the barrel right up to its welds. The rod's own stress check covers the zone at its end.
        is_softened = part is self.cylinder.barrel and part in self.zones
        strength = (part.material.welded if is_softened else part.material).yield_strength
        formula = f"sqrt(sigma^2 + 3 tau^2) <= Sy / n, by Lame at the worst radius r; {working}"
        inputs = inputs | {"M_play": self.play, "r": stress.radius, "sigma": stress.axial, "tau": stress.shear}
        return self._check(
            what, part, stress.von_mises, strength / factor, "MPa", formula, inputs, Sy=strength, n=factor
        )

    def column(self, rule: str) -> Check:
        cylinder = self.cylinder
        factor = self.limits.buckling_factor
        lengths = cylinder.lengths(self.situation)
        barrel = self.barrel if rule == "stepped" else None
        found = rod_column_strength(barrel, self.rod, lengths, cylinder.mounting, self.limits.column_method)
        formula = (
            f"F <= load / n, as a {rule} column, {cylinder.mounting} ({found.rule}); "
            f"sigma_cr = {CRITICAL_STRESS[found.rule]}; load = A sigma_cr; "
            "the slenderness is that of a pinned rod with the same elastic buckling load"
        )
        inputs = {"L1": lengths[0], "L2": lengths[1], "slenderness": found.slenderness, "load": found.load, "n": factor}
        metal = self.rod.material
        thrust = max(self.thrust, 0.0)
        inputs |= {"F": thrust, "A": self.rod.area, "E": metal.modulus, "Sy": metal.yield_strength}
        inputs["sigma_cr"] = found.stress
        return self._check("column", cylinder.rod, thrust, found.load / factor, "N", formula, inputs)

    def guides(self, allowed: float) -> Iterator[Check]:
        cylinder = self.cylinder
        span = cylinder.guide_span(self.situation)
        formula = "(R + M_play / span) / (d l) <= allowed"
        sizes = {"piston": self.barrel.inner, "gland": self.rod.outer}
        for (what, diameter), guide, joint in zip(sizes.items(), cylinder.guides, cylinder.joints, strict=True):
            side = math.hypot(*self.situation.joint_force(joint)[1:3])
            bearing = (side + self.play / span) / (diameter * guide.length)
            inputs = {"R": side, "M_play": self.play, "span": span, "d": diameter, "l": guide.length}
            yield self._check(f"{what} guide", cylinder.rod, bearing, allowed, "MPa", formula, inputs)

    def _moment(self, member: Member) -> float:
        """The greatest along it, which is at a guide unless its own weight governs."""
        places = [self.cylinder.distance(self.situation, guide.centre) for guide in self.cylinder.guides]
        guides = np.array(places) - self.cylinder.distance(self.situation, member.start)
        distances = np.concatenate([np.linspace(0, member.length, 25), guides.clip(0, member.length)])
        return float(np.hypot(*self.situation.forces(member, distances)[:, 4:6].T).max())

    def _check(
        self,
        what: str,
        part: Member,
        demand: float,
        capacity: float,
        unit: str,
        formula: str,
        inputs: dict[str, float],
        **more: float,
    ) -> Check:
        name = f"cylinder {what}: {self.cylinder.name}"
        kind = f"cylinder_{what.split()[-1]}"
        where = self.situation.case, self.situation.pose
        return Check(name, kind, part.name, demand, capacity, unit, formula, *where, inputs | more)


def _figures(design: Design, cylinder: Cylinder, supply: float, situations: Sequence[Situation]) -> Iterator[Figure]:
    (barrel, rod) = cylinder.tubes
    name = cylinder.name
    yield Figure(f"{name}: push force", push_force(supply, barrel.inner), "N", "p pi D^2 / 4")
    yield Figure(f"{name}: pull force", pull_force(supply, barrel.inner, rod.outer), "N", "p pi (D^2 - d^2) / 4")
    by_length = {round(sum(lengths), 3): lengths for lengths in map(cylinder.lengths, situations)}
    for rule, tube in zip(COLUMN_RULES, (barrel, None), strict=True):
        for total, lengths in sorted(by_length.items()):
            found = rod_column_strength(tube, rod, lengths, cylinder.mounting, design.limits.column_method)
            formula = f"{cylinder.mounting}, slenderness {found.slenderness:.4g} ({found.rule})"
            yield Figure(f"{name}: {rule} column load, {total:g} mm long", found.load, "N", formula)


def _tube(member: Member) -> Tube:
    section = member.core or member.profile
    circles = [] if section is None else [as_circle(loop) for loop in section.outline.loops]
    diameters = [round(2 * each[1], 9) for each in circles if each is not None and abs(each[0]) < LENGTH_TOLERANCE]
    if not 0 < len(diameters) == len(circles) <= 2:
        raise InputError(f'"{member.name}" must be round bar or tube, or have one as its core.')
    return Tube(member.material, *diameters)
