"""Forces, stresses and column loads of a hydraulic cylinder. Sizes in mm, pressures in MPa."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

from scipy.optimize import brentq

from loadpath.checks.columns import critical_stress
from loadpath.checks.stepped_columns import SteppedColumn
from loadpath.core.errors import BuildError, InputError
from loadpath.stock.materials import Material

__all__ = [
    "ColumnStrength",
    "Tube",
    "cylinder_column",
    "eye_stress",
    "flange_stress",
    "flat_cap_stress",
    "pin_stress",
    "pull_force",
    "push_force",
    "required_rod_diameter",
    "rod_column_strength",
    "thread_shear_stress",
    "tube_stress",
]


@dataclass(frozen=True)
class Tube:
    """The round section of a barrel or a rod.

    Attributes:
        material: The material.
        outer: Outside diameter, mm.
        inner: Inside diameter, mm. It is zero for a solid rod.

    Raises:
        BuildError: If the diameters leave no wall.

    Example:
        >>> from loadpath import material
        >>> from loadpath.checks.cylinders import Tube
        >>> rod = Tube(material("C45"), 28)
        >>> round(rod.area), round(rod.second_moment)
        (616, 30172)
    """

    material: Material
    outer: float
    inner: float = 0.0

    def __post_init__(self) -> None:
        if not 0 <= self.inner < self.outer < math.inf:
            raise BuildError(f"a diameter of {self.outer:g} with a bore of {self.inner:g} leaves no wall.")

    @property
    def area(self) -> float:
        """Area of the section, mm^2."""
        return math.pi / 4 * (self.outer**2 - self.inner**2)

    @property
    def second_moment(self) -> float:
        """Second moment of area, mm^4."""
        return math.pi / 64 * (self.outer**4 - self.inner**4)

    @property
    def rigidity(self) -> float:
        """Flexural rigidity E I, N mm^2."""
        return self.material.modulus * self.second_moment


class ColumnStrength(NamedTuple):
    """The strength of a cylinder as a column.

    Attributes:
        load: The thrust at which it fails, N.
        stress: The rod's stress under that thrust, MPa.
        slenderness: That of a pinned rod with the same elastic buckling load.
        rule: "Euler", "Johnson" or "Tetmajer".
    """

    load: float
    stress: float
    slenderness: float
    rule: str


class WallStress(NamedTuple):
    """The stresses at one radius of a tube's wall.

    Attributes:
        von_mises: Von Mises stress, MPa.
        axial: Axial stress less the mean of the hoop and radial stresses, MPa.
        shear: Half the difference of the hoop and radial stresses, MPa.
        radius: Where they act, mm.
    """

    von_mises: float
    axial: float
    shear: float
    radius: float


def push_force(pressure: float, bore: float) -> float:
    """Force of a cylinder as it extends, with the rod side vented and no seal friction: p pi D^2 / 4.

    Args:
        pressure: Oil pressure p, MPa.
        bore: Bore D of the barrel, mm.

    Returns:
        The force, N.

    Example:
        >>> from loadpath.checks.cylinders import push_force
        >>> round(push_force(pressure=20, bore=40))
        25133
    """
    return pressure * math.pi / 4 * bore**2


def pull_force(pressure: float, bore: float, rod: float) -> float:
    """Force of a cylinder as it retracts, with the cap side vented and no seal friction: p pi (D^2 - d^2) / 4.

    Args:
        pressure: Oil pressure p, MPa.
        bore: Bore D of the barrel, mm.
        rod: Diameter d of the rod, mm.

    Returns:
        The force, N.

    Example:
        >>> from loadpath.checks.cylinders import pull_force
        >>> round(pull_force(pressure=20, bore=40, rod=28))
        12818
    """
    return push_force(pressure, bore) - push_force(pressure, rod)


def tube_stress(
    tube: Tube, *, inside: float = 0.0, outside: float = 0.0, tension: float = 0.0, moment: float = 0.0
) -> float:
    """Greatest von Mises stress in a thick tube, from Lame's stresses, an axial force and bending.

    Args:
        tube: The tube.
        inside: Pressure in the bore, MPa.
        outside: Pressure round the tube, MPa.
        tension: Axial force in the wall, N.
        moment: Bending moment, N mm.

    Returns:
        The stress, MPa.

    Example:
        >>> from loadpath import material
        >>> from loadpath.checks.cylinders import Tube, tube_stress
        >>> round(tube_stress(Tube(material("E355"), 50, 40), inside=20), 1)
        102.6
    """
    return worst_in_tube(tube, inside=inside, outside=outside, tension=tension, moment=moment).von_mises


def worst_in_tube(
    tube: Tube, *, inside: float = 0.0, outside: float = 0.0, tension: float = 0.0, moment: float = 0.0
) -> WallStress:
    """`tube_stress` with its terms, at the bore or at the outside, whichever is nearer to yield."""
    outer_squared = tube.outer**2
    inner_squared = tube.inner**2
    mean = (inside * inner_squared - outside * outer_squared) / (
        outer_squared - inner_squared
    )  # of the hoop and radial stresses
    stresses = []
    surfaces = (tube.inner, tube.outer) if tube.inner else (tube.outer,)
    for diameter in surfaces:
        shear = (inside - outside) * inner_squared * outer_squared / ((outer_squared - inner_squared) * diameter**2)
        axial = abs(tension / tube.area - mean) + abs(moment) * diameter / (2 * tube.second_moment)
        stresses.append(WallStress(math.sqrt(axial**2 + 3 * shear**2), axial, abs(shear), diameter / 2))
    return max(stresses)


def cylinder_column(barrel: Tube, rod: Tube, lengths: tuple[float, float], mounting: str) -> SteppedColumn:
    """A cylinder as a stepped column.

    The barrel's wall carries no thrust, but the oil in it does and must follow its bends, so the whole buckles just as
    a solid column would.

    Args:
        barrel: The barrel.
        rod: The rod.
        lengths: From the cap's mount to the gland, and from there to the rod's mount, mm.
        mounting: How the cap's end and then the rod's are held, such as "fixed-pinned".

    Returns:
        The column, which gives its elastic buckling load.

    Example:
        >>> from loadpath import material
        >>> from loadpath.checks.cylinders import Tube, cylinder_column
        >>> barrel = Tube(material("E355"), 50, 40)
        >>> rod = Tube(material("C45"), 28)
        >>> round(cylinder_column(barrel, rod, (600, 600), "pinned-pinned").critical_load)
        66980
    """
    return SteppedColumn((barrel.rigidity, rod.rigidity), lengths, mounting)


def rod_column_strength(
    barrel: Tube | None,
    rod: Tube,
    lengths: tuple[float, float],
    mounting: str = "pinned-pinned",
    method: str = "johnson",
) -> ColumnStrength:
    """The thrust at which a cylinder fails as a column, without a safety factor.

    The slenderness is that of a pinned rod with the same elastic buckling load. A stocky one follows `method`.

    Args:
        barrel: The barrel, or None to take the rod's section from mount to mount, as catalogues do.
        rod: The rod.
        lengths: From the cap's mount to the gland, and from there to the rod's mount, mm.
        mounting: How the cap's end and then the rod's are held, such as "fixed-pinned".
        method: The rule for a stocky column: "johnson" or "tetmajer".

    Returns:
        The load, with the terms that gave it.

    Raises:
        InputError: If the mounting or the method is unknown.

    Example:
        >>> from loadpath import material
        >>> from loadpath.checks.cylinders import Tube, rod_column_strength
        >>> strength = rod_column_strength(None, Tube(material("C45"), 28), (600, 600))
        >>> round(strength.load), strength.rule
        (43427, 'Euler')
    """
    elastic = cylinder_column(barrel or rod, rod, lengths, mounting).critical_load
    slenderness = math.pi * math.sqrt(rod.material.modulus * rod.area / elastic)
    stress, rule = critical_stress(rod.material, slenderness, method)
    return ColumnStrength(stress * rod.area, stress, slenderness, rule)


def required_rod_diameter(
    load: float,
    barrel: Tube | None,
    material: Material,
    lengths: tuple[float, float],
    mounting: str = "pinned-pinned",
    method: str = "johnson",
) -> float:
    """Diameter of the solid rod that just fails as a column under a load.

    Args:
        load: The thrust times its safety factor, N.
        barrel: The barrel, or None to take the rod's section from mount to mount, as catalogues do.
        material: The rod's material.
        lengths: From the cap's mount to the gland, and from there to the rod's mount, mm.
        mounting: How the cap's end and then the rod's are held, such as "fixed-pinned".
        method: The rule for a stocky column: "johnson" or "tetmajer".

    Returns:
        The diameter, mm.

    Raises:
        InputError: If no rod that fits the barrel fails at that load.

    Example:
        >>> from loadpath import material
        >>> from loadpath.checks.cylinders import required_rod_diameter
        >>> round(required_rod_diameter(3.5 * 25_000, None, material("C45"), (600, 600)), 1)
        33.4
    """

    def reserve(diameter: float) -> float:
        return rod_column_strength(barrel, Tube(material, diameter), lengths, mounting, method).load - load

    largest = sum(lengths) if barrel is None else barrel.inner
    if not reserve(largest / 1000) < 0 < reserve(largest):
        raise InputError(f"no solid rod from {largest / 1000:g} to {largest:g} mm fails at a thrust of {load:g} N.")
    return float(brentq(reserve, largest / 1000, largest))


def flat_cap_stress(pressure: float, bore: float, thickness: float, poisson: float) -> float:
    """Bending stress at the centre of a simply supported round plate: 3 (3 + nu) p (D / t)^2 / 32.

    Args:
        pressure: Oil pressure p, MPa.
        bore: Bore D of the barrel, mm.
        thickness: Thickness t, mm.
        poisson: Poisson's ratio nu.

    Returns:
        The stress, MPa.

    Example:
        >>> from loadpath.checks.cylinders import flat_cap_stress
        >>> round(flat_cap_stress(pressure=20, bore=40, thickness=20, poisson=0.3), 2)
        24.75
    """
    return 3 * (3 + poisson) / 8 * pressure * (bore / 2 / thickness) ** 2


def flange_stress(force: float, hub: float, bolt_circle: float, thickness: float) -> float:
    """Bending stress at the root of a flange, as a cantilever all round its hub: 3 F (circle - hub) / (pi hub t^2).

    Args:
        force: Axial force F, N.
        hub: Diameter of the hub, mm.
        bolt_circle: Diameter of the bolt circle, mm.
        thickness: Thickness t, mm.

    Returns:
        The stress, MPa.

    Example:
        >>> from loadpath.checks.cylinders import flange_stress
        >>> round(flange_stress(25_000, hub=40, bolt_circle=70, thickness=12), 1)
        124.3
    """
    return 6 * force * (bolt_circle - hub) / 2 / (math.pi * hub * thickness**2)


def eye_stress(force: float, pin: float, outer: float, width: float) -> float:
    """Hoop stress at the hole of an eye, as a thick ring under the pin's mean bearing pressure.

        F (D^2 + d^2) / (d b (D^2 - d^2))

    Args:
        force: Axial force F, N.
        pin: Diameter d of the pin, mm.
        outer: Outside diameter D of the eye, mm.
        width: Width b of the eye, mm.

    Returns:
        The stress, MPa.

    Example:
        >>> from loadpath.checks.cylinders import eye_stress
        >>> round(eye_stress(25_000, pin=20, outer=50, width=20), 1)
        86.3
    """
    return force / (pin * width) * (outer**2 + pin**2) / (outer**2 - pin**2)


def pin_stress(force: float, pin: float, width: float) -> float:
    """Von Mises stress of a pin in bending and double shear, between close cheeks each half as wide as its eye.

        sqrt((8 F b / pi d^3)^2 + 3 (2 F / pi d^2)^2)

    Args:
        force: Axial force F, N.
        pin: Diameter d of the pin, mm.
        width: Width b of the eye, mm.

    Returns:
        The stress, MPa.

    Example:
        >>> from loadpath.checks.cylinders import pin_stress
        >>> round(pin_stress(25_000, pin=20, width=20), 1)
        173.4
    """
    bending = force * width / 4 / (math.pi / 32 * pin**3)
    shear = force / 2 / (math.pi / 4 * pin**2)
    return math.sqrt(bending**2 + 3 * shear**2)


def thread_shear_stress(force: float, diameter: float, engagement: float) -> float:
    """Stripping stress of a vee thread, which shears over half of the engaged cylinder: 2 F / (pi d l).

    Args:
        force: Axial force F, N.
        diameter: Diameter d at which it shears, mm.
        engagement: Engaged length l, mm.

    Returns:
        The shear stress, MPa.

    Example:
        >>> from loadpath.checks.cylinders import thread_shear_stress
        >>> round(thread_shear_stress(25_000, diameter=26, engagement=20), 1)
        30.6
    """
    return force / (math.pi * diameter * engagement / 2)
