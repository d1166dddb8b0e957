"""A whole double-acting cylinder: welded cap, bolted gland, and eyes on spherical seats where it is pinned."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from loadpath import (
    ORIGIN,
    Body,
    BuildError,
    Check,
    Design,
    Material,
    Member,
    Point,
    Profile,
    Shape,
    Situation,
    X,
    material,
    stock,
)
from loadpath.checks import cylinders as formulas
from loadpath.checks.stepped_columns import mounting_ends
from loadpath.elements.bolts import BoltPattern, bolt_circle, bolted_joint
from loadpath.elements.cylinders import Cylinder, Guide, connect_cylinder, limit_cylinder
from loadpath.elements.fastener_solids import weld_bead
from loadpath.elements.welds import limit_fillet_weld
from loadpath.stock.bolts import Bolt
from parts.cylinder_parts import (
    PORT_BOSS,
    PORT_THREAD,
    Eye,
    barrel_tube,
    clevis_pin,
    end_cap,
    gland,
    piston,
    port_boss,
    ring,
    rod_head,
)

__all__ = ["CylinderSizes", "CylinderUnit", "cylinder_unit"]

PAINT = "#2f6fb0"
CHROME = "#d9dde1"
TURNED = "#9aa3ab"
BRONZE = "#c9973f"
BEAD = "#23507e"
GLAND_NOSE = 15.0  # the length that is relieved, for the oil from the port to pass
HEAD_DISC = 10.0  # thickness of the disc that closes the rod
THREAD_DEPTH = 0.92  # of the 1.5 mm pitch that holds the piston
PRYING = 1.25
PORT = "G1/4"

FITTING_SYMBOLS = {
    "F": ("N", "force in the oil"),
    "p": ("MPa", "oil pressure"),
    "Sy": ("MPa", "yield strength"),
    "n": ("", "safety factor"),
    "nu": ("", "Poisson's ratio"),
    "D": ("mm", "bore of the barrel"),
    "d": ("mm", "diameter of the rod"),
    "t": ("mm", "thickness"),
    "bolt circle": ("mm", "diameter of the bolt circle"),
    "D_nose": ("mm", "outside diameter of the gland's nose"),
    "d_root": ("mm", "root diameter of the rod's thread"),
    "bore": ("mm", "inside diameter of the rod"),
    "l": ("mm", "engaged length of the thread"),
}
EYE_SYMBOLS = FITTING_SYMBOLS | {
    "D": ("mm", "outside diameter of the eye"),
    "d": ("mm", "diameter of the pin"),
    "b": ("mm", "width of the eye"),
}


@dataclass(frozen=True)
class CylinderSizes:
    """The sizes and materials of a cylinder. Lengths are in mm.

    Attributes:
        bore: Inside diameter of the barrel.
        wall: The barrel's wall.
        rod: The rod's section: a round bar or tube.
        stroke: The stroke.
        bolt: The gland's screws.
        bolt_count: How many of them there are.
        barrel_weld: Leg of the welds on the barrel.
        rod_weld: Leg of the weld on the rod.
        stop_tube: Length of a sleeve that keeps the piston from the gland.
        clearance: Of both guides, on the diameter.
        cap: Thickness of the cap.
        piston: Length of the piston.
        gland: How far the gland reaches into the barrel.
        flange: Thickness of the barrel's flange, and of the gland's.
        stickout: From the barrel's mouth to the rod's end when it is shut.
        rod_reach: From the rod's end to its pin.
        eye: The eye at a pinned end.
        barrel_material: The barrel's material.
        rod_material: The rod's material.
        fitting_material: That of the cap, the piston, the gland and the rod's head.
        pin_material: The pins' material.

    Example:
        >>> from loadpath import profile
        >>> from loadpath.stock.bolts import bolt
        >>> from parts.cylinders import CylinderSizes
        >>> sizes = CylinderSizes(50, 5, profile("ROUND 28"), 300, bolt("M8"), 6, barrel_weld=4, rod_weld=5)
        >>> sizes.outer, sizes.barrel_length
        (60, 380.0)
    """

    bore: float
    wall: float
    rod: Profile
    stroke: float
    bolt: Bolt
    bolt_count: int
    barrel_weld: float
    rod_weld: float
    stop_tube: float = 0.0
    clearance: float = 0.1
    cap: float = 20.0
    piston: float = 30.0
    gland: float = 50.0
    flange: float = 12.0
    stickout: float = 20.0
    rod_reach: float = 50.0
    eye: Eye = Eye(pin=20.0, outer=50.0, width=20.0, reach=30.0)  # noqa: RUF009
    barrel_material: str = "E355"
    rod_material: str = "C45"
    fitting_material: str = "S355"
    pin_material: str = "42CrMo4"

    @property
    def outer(self) -> float:
        """Outside diameter of the barrel, mm."""
        return self.bore + 2 * self.wall

    @property
    def barrel_length(self) -> float:
        """Length of the barrel, mm."""
        return self.piston + self.stroke + self.stop_tube + self.gland

    @property
    def socket(self) -> float:
        """How deep the rod is screwed into the piston, mm."""
        return 2 * self.piston / 3

    @property
    def bolt_circle(self) -> float:
        """Diameter (mm) of the circle on which the screws' tips clear the flange's weld, and their heads the rod's."""
        tips = self.outer + 2 * self.barrel_weld + self.bolt.size.diameter
        return max(tips, self.rod.width + 2 * self.rod_weld + self.bolt.size.head_diameter) + 1


class CylinderUnit(NamedTuple):
    """What `cylinder_unit` adds.

    Attributes:
        cylinder: The cylinder. Hold its `cap_end` and its `rod_end`.
        moving: The parts that move with the rod. Give them to the axis of its stroke.
    """

    cylinder: Cylinder
    moving: list[Body | Member]


def cylinder_unit(
    design: Design,
    name: str,
    sizes: CylinderSizes,
    *,
    pressure: float,
    start: Sequence[float] = ORIGIN,
    along: Sequence[float] = X,
    up: Sequence[float] | None = None,
    extension: float = 0.0,
    mounting: str = "pinned-pinned",
    barrel_factor: float | None = None,
    guide_pressure: float = 15.0,
    column_rule: str = "stepped",
    stalled: bool = False,
) -> CylinderUnit:
    """Add a whole double-acting cylinder, with the checks of its barrel, rod, guides, welds, screws and fittings.

    Args:
        design: The design to add to.
        name: The cylinder's name, with which its parts' names start.
        sizes: Its sizes and materials.
        pressure: The greatest supply pressure, MPa.
        start: Where its cap is mounted, mm.
        along: The direction in which its rod extends.
        up: The direction of its ports.
        extension: How far its rod is out, mm.
        mounting: How the cap's end and then the rod's are held, such as "fixed-pinned". A pinned end gets an eye and a
            pin.
        barrel_factor: Safety factor on the barrel, in place of the design's.
        guide_pressure: The pressure that the guides may bear, MPa.
        column_rule: "stepped", or "rod-only" to give the barrel no credit, as catalogues do.
        stalled: Whether the loads are the cylinder's own full forces, and so are not checked against them.

    Returns:
        The cylinder, and the parts that move with its rod.

    Raises:
        BuildError: If its sizes do not fit together.
        InputError: If the mounting or the column rule is unknown.

    Example:
        >>> from loadpath import Design, profile
        >>> from loadpath.stock.bolts import bolt
        >>> from parts.cylinders import CylinderSizes, cylinder_unit
        >>> sizes = CylinderSizes(50, 5, profile("ROUND 28"), 300, bolt("M8"), 6, barrel_weld=4, rod_weld=5)
        >>> cylinder, moving = cylinder_unit(Design("press"), "ram", sizes, pressure=12)
        >>> cylinder.rod_end.position.round().tolist()
        [500.0, 0.0, 0.0]
    """
    _refuse_misfits(sizes, extension)
    if not pressure > 0:
        raise BuildError(f"a cylinder needs a pressure above zero, not {pressure:g} MPa.")
    cap_eye, rod_eye = (end == "pinned" for end in mounting_ends(mounting))
    mount_to_barrel = sizes.cap + sizes.eye.reach if cap_eye else sizes.cap
    origin = np.add(start, mount_to_barrel * np.divide(along, math.hypot(*along)))
    port_at = sizes.barrel_length - sizes.gland + GLAND_NOSE / 2
    barrel = design.member(
        f"{name} barrel",
        barrel_tube(sizes.bore, sizes.wall, sizes.barrel_length, port_at),
        sizes.barrel_material,
        start=origin,
        along=along,
        up=up,
        core=stock.round_tube(diameter=sizes.outer, wall=sizes.wall),
        colour=PAINT,
    )
    builder = _Builder(design, name, sizes, barrel)
    port = builder.fixed_to(barrel.at(port_at), "port", port_boss(sizes.outer))
    design.thread(port.at(), PORT, diameter=PORT_THREAD)
    design.specify(port, "weld it all round to the barrel, over the barrel's hole, and oil-tight")
    cap, cap_end = builder.cap(cap_eye)
    flange, gland_guide = builder.mouth(formulas.push_force(pressure, sizes.bore))

    stationary = set(design.parts)
    rod, piston_guide = builder.rod(extension)
    rod_end = builder.head(rod, rod_eye)
    moving = [part for key, part in design.parts.items() if key not in stationary and isinstance(part, Body | Member)]

    cylinder = connect_cylinder(
        design,
        name,
        barrel,
        rod,
        piston=piston_guide,
        gland=gland_guide,
        cap_end=cap_end,
        rod_end=rod_end,
        stroke=sizes.stroke,
        mounting=mounting,
    )
    limit_cylinder(
        design,
        cylinder,
        pressure=pressure,
        barrel_factor=barrel_factor,
        guide_pressure=guide_pressure,
        column_rule=column_rule,
        stalled=stalled,
    )
    _limit_barrel_welds(design, cylinder, sizes, pressure, cap, flange)
    _limit_fittings(design, cylinder, sizes, pressure, has_eyes=cap_eye or rod_eye)
    return CylinderUnit(cylinder, moving)


def _refuse_misfits(sizes: CylinderSizes, extension: float) -> None:
    if sizes.stroke <= 0 or sizes.stop_tube < 0 or not 0 <= extension <= sizes.stroke:
        raise BuildError("a cylinder needs a stroke above zero, an extension within it, and no negative stop tube.")
    if sizes.stickout < sizes.flange + max(sizes.bolt.size.diameter, sizes.rod_weld):
        raise BuildError(f"a stickout of {sizes.stickout:g} mm does not clear the gland's flange, screws and rod weld.")
    if sizes.gland < sizes.flange + sizes.barrel_weld + (GLAND_NOSE + PORT_BOSS) / 2 + 5:
        raise BuildError(f"a gland of {sizes.gland:g} mm leaves no room for the port behind the flange.")
    if sizes.flange < 1.5 * sizes.bolt.size.diameter:
        raise BuildError(f"a flange of {sizes.flange:g} mm is too thin to tap for {sizes.bolt.size.name}.")


@dataclass(frozen=True)
class _Builder:
    """Adds the parts of one cylinder, all in the axes of its barrel."""

    design: Design
    name: str
    sizes: CylinderSizes
    barrel: Member

    def body(self, at: Point, label: str, solid: Shape, colour: str = PAINT, material: str | None = None) -> Body:
        material = material or self.sizes.fitting_material
        axes = self.barrel
        return self.design.body(
            f"{self.name} {label}", solid, material, at=at, along=axes.along, up=axes.up, colour=colour
        )

    def fixed_to(self, at: Point, label: str, solid: Shape, colour: str = PAINT) -> Body:
        body = self.body(at, label, solid, colour)
        self.design.attach(at, body)
        return body

    def bead(self, at: Point, label: str, diameter: float, leg: float, downward: bool) -> None:
        self.fixed_to(at, f"{label} weld", weld_bead(stock.round_bar(diameter=diameter).outline, leg, downward), BEAD)

    def pin(self, centre: Point, label: str) -> Point:
        """Add a pin. The eye swivels on it every way but about the cylinder's axis."""
        eye = self.sizes.eye
        across = self.barrel.axes[:, 0]
        solid = clevis_pin(eye.pin, 2 * eye.width)
        material = self.sizes.pin_material
        pin = self.design.body(f"{self.name} {label}", solid, material, at=centre, along=across, colour=TURNED)
        self.design.connect(centre, pin, free=("ry", "rz"), along=self.barrel.along)
        return pin.at()

    def cap(self, pinned: bool) -> tuple[Body, Point]:
        sizes = self.sizes
        start = self.barrel.start
        solid = end_cap(sizes.outer + 2 * sizes.barrel_weld + 2, sizes.cap, sizes.eye if pinned else None)
        cap = self.fixed_to(start, "cap", solid)
        self.design.thread(cap.at(z=-sizes.cap / 2), PORT, diameter=PORT_THREAD)
        self.bead(start, "cap", sizes.outer, sizes.barrel_weld, downward=False)
        if pinned:
            return cap, self.pin(cap.at(z=-sizes.cap - sizes.eye.reach), "cap pin")
        return cap, cap.at(z=-sizes.cap)

    def mouth(self, end_force: float) -> tuple[Body, Guide]:
        """The flange and the gland. At the end of the stroke the piston puts its whole force on the gland's screws."""
        sizes = self.sizes
        size = sizes.bolt.size
        holes = bolt_circle(sizes.bolt_count, sizes.bolt_circle)
        diameter = sizes.bolt_circle + size.head_diameter + 2
        back = self.barrel.at(sizes.barrel_length - sizes.flange)
        flange = self.fixed_to(back, "flange", ring(diameter, sizes.outer, sizes.flange, holes, size.diameter))
        self.bead(back, "flange", sizes.outer, sizes.barrel_weld, downward=True)
        rim = (diameter, sizes.flange)
        solid = gland(sizes.bore, sizes.rod.width, sizes.gland, GLAND_NOSE, rim, holes, size.clearance_hole)
        body = self.body(self.barrel.end, "gland", solid, BRONZE)
        bolted_joint(
            self.design,
            body.at(),
            flange,
            BoltPattern(sizes.bolt, holes, sizes.flange, friction=None, prying=PRYING),
            along=self.barrel.along,
            up=self.barrel.up,
            pressure_force=end_force,
            name=body.name,
        )
        return flange, Guide(body.at(z=-sizes.gland / 2), sizes.gland, sizes.clearance)

    def rod(self, extension: float) -> tuple[Member, Guide]:
        sizes = self.sizes
        diameter = sizes.rod.width
        first = sizes.piston - sizes.socket
        rod = self.design.member(
            f"{self.name} rod",
            sizes.rod,
            sizes.rod_material,
            start=self.barrel.at(extension + first),
            along=self.barrel.along,
            length=sizes.barrel_length - first + sizes.stickout,
            up=self.barrel.up,
            colour=CHROME,
        )
        body = self.body(
            self.barrel.at(extension), "piston", piston(sizes.bore, sizes.piston, diameter, sizes.socket), BRONZE
        )
        self.design.attach(rod.start, body)
        thread = f"M{diameter:g}x1.5"
        self.design.thread(body.at(), thread, diameter=diameter)
        self.design.specify(rod, f"thread one end {thread}, {sizes.socket:.4g} long, for the piston")
        if sizes.stop_tube:
            sleeve = ring((sizes.bore + diameter) / 2, diameter, sizes.stop_tube)
            self.design.lay(self.body(rod.at(sizes.socket), "stop tube", sleeve, TURNED), on=rod)
        return rod, Guide(body.at(z=sizes.piston / 2), sizes.piston, sizes.clearance)

    def head(self, rod: Member, pinned: bool) -> Point:
        sizes = self.sizes
        eye = sizes.eye._replace(reach=sizes.rod_reach - HEAD_DISC) if pinned else None
        diameter = max(sizes.rod.width + 2 * sizes.rod_weld + 2, 1.5 * sizes.eye.width)
        head = self.fixed_to(rod.end, "rod eye" if pinned else "rod head", rod_head(diameter, HEAD_DISC, eye))
        self.bead(rod.end, "rod", sizes.rod.width, sizes.rod_weld, downward=True)
        limit_fillet_weld(self.design, rod.end, head, leg=sizes.rod_weld, name=head.name)
        return self.pin(head.at(z=sizes.rod_reach), "rod pin") if pinned else head.at(z=HEAD_DISC)


def _limit_barrel_welds(
    design: Design, cylinder: Cylinder, sizes: CylinderSizes, pressure: float, cap: Body, flange: Body
) -> None:
    """With the piston against the gland, the wall and both its welds hold the force on a closed end."""
    barrel = cylinder.barrel
    end_force = formulas.push_force(pressure, sizes.bore)

    def force_beyond_frame(situation: Situation) -> float:
        """The frame has the thrust in the barrel behind the piston, where really the oil carries it."""
        return max(end_force + cylinder.thrust(situation), 0.0)

    limit_fillet_weld(
        design, barrel.start, cap, leg=sizes.barrel_weld, pressure_force=force_beyond_frame, name=cap.name
    )
    # Just behind the flange, so that the gland's side force is in the section.
    back = barrel.at(barrel.length - sizes.flange - sizes.barrel_weld / 2)
    limit_fillet_weld(
        design, back, flange, leg=sizes.barrel_weld, pressure_force=end_force, name=flange.name, whole_section=True
    )


class _FittingStress(NamedTuple):
    """A nominal stress in one of the cylinder's parts, with its formula and the sizes in that."""

    title: str
    part: str
    metal: Material
    stress: float
    formula: str
    sizes: dict[str, float]
    reference: str
    symbols: dict[str, tuple[str, str]] = FITTING_SYMBOLS


def _limit_fittings(design: Design, cylinder: Cylinder, sizes: CylinderSizes, supply: float, has_eyes: bool) -> None:
    barrel, rod = cylinder.tubes
    bore = barrel.inner
    fitting = material(sizes.fitting_material)
    root = formulas.Tube(rod.material, rod.outer - 2 * THREAD_DEPTH, rod.inner)
    nose = formulas.Tube(fitting, (bore + rod.outer) / 2, rod.outer)  # the stop tube has this section too

    def metal_of(part: str) -> Material:
        """Each part has the strength of its own size."""
        return design.parts[f"{cylinder.name} {part}"].material

    def stresses(force: float, pressure: float) -> Iterator[_FittingStress]:
        end_force = formulas.push_force(pressure, bore)
        yield _FittingStress(
            "cap bending",
            part="cap",
            metal=metal_of("cap").welded,
            stress=formulas.flat_cap_stress(pressure, bore, sizes.cap, fitting.poisson),
            formula="3 (3 + nu) p (D / t)^2 / 32",
            sizes={"nu": fitting.poisson, "D": bore, "t": sizes.cap},
            reference="Bending of a simply supported round plate under pressure",
        )
        yield _FittingStress(
            "flange bending",
            part="gland",
            metal=metal_of("gland"),
            stress=formulas.flange_stress(end_force, bore, sizes.bolt_circle, sizes.flange),
            formula="3 p D (bolt circle - D) / (4 t^2)",
            sizes={"D": bore, "bolt circle": sizes.bolt_circle, "t": sizes.flange},
            reference="Statics: the flange as a cantilever all round its hub",
        )
        yield _FittingStress(
            "end stop",
            part="gland",
            metal=metal_of("gland"),
            stress=end_force / nose.area,
            formula="p D^2 / (D_nose^2 - d^2)",
            sizes={"D": bore, "D_nose": nose.outer, "d": nose.inner},
            reference="Statics: the piston's whole force on the gland's nose",
        )
        yield _FittingStress(
            "thread stripping",
            part="piston",
            metal=min(metal_of("piston"), rod.material, key=lambda metal: metal.yield_strength),
            stress=math.sqrt(3) * formulas.thread_shear_stress(force, root.outer, sizes.socket),
            formula="sqrt(3) 2 F / (pi d_root l)",
            sizes={"d_root": root.outer, "l": sizes.socket},
            reference="Statics: mean shear over half of the engaged cylinder, as a von Mises stress",
        )
        yield _FittingStress(
            "thread root",
            part="rod",
            metal=rod.material,
            stress=force / root.area,
            formula="4 F / (pi (d_root^2 - bore^2))",
            sizes={"d_root": root.outer, "bore": root.inner},
            reference="Statics: mean stress on the root section",
        )
        if not has_eyes:
            return
        eye = sizes.eye
        eye_part, pin_part = ("cap", "cap pin") if cylinder.mounting.startswith("pinned") else ("rod eye", "rod pin")
        yield _FittingStress(
            "eye stress",
            part=eye_part,
            metal=metal_of(eye_part).welded,
            stress=formulas.eye_stress(force, eye.pin, eye.outer, eye.width),
            formula="F (D^2 + d^2) / (d b (D^2 - d^2))",
            sizes={"D": eye.outer, "d": eye.pin, "b": eye.width},
            reference="Lame's hoop stress in a thick ring, under the pin's mean bearing pressure",
            symbols=EYE_SYMBOLS,
        )
        yield _FittingStress(
            "pin stress",
            part=pin_part,
            metal=metal_of(pin_part),
            stress=formulas.pin_stress(force, eye.pin, eye.width),
            formula="sqrt((8 F b / pi d^3)^2 + 3 (2 F / pi d^2)^2)",
            sizes={"d": eye.pin, "b": eye.width},
            reference="Statics: von Mises stress of a pin in bending and double shear, between close cheeks",
            symbols=EYE_SYMBOLS,
        )

    def rule(situations: Sequence[Situation]) -> Iterator[Check]:
        safety_factor = design.limits.safety_factor
        for situation in situations:
            force = abs(cylinder.thrust(situation))
            pressure = max(supply, cylinder.pressure(situation))
            for nominal in stresses(force, pressure):
                strength = nominal.metal.yield_strength
                yield Check(
                    name=f"{nominal.title}: {cylinder.name}",
                    kind="cylinder_fitting",
                    part=f"{cylinder.name} {nominal.part}",
                    demand=nominal.stress,
                    capacity=strength / safety_factor,
                    unit="MPa",
                    formula=f"{nominal.formula} <= Sy / n",
                    case=situation.case,
                    pose=situation.pose,
                    inputs={"F": force, "p": pressure, **nominal.sizes, "Sy": strength, "n": safety_factor},
                    reference=nominal.reference,
                    symbols=nominal.symbols,
                )

    design.add_rule(rule)
