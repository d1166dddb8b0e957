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
    """A barrel or a rod. A solid rod has an `inner` diameter of zero."""

    material: Material
    outer: float
    inner: float = 0.0

    def __post_init__(self) -> None:
        if not 0 <= self.inner < self.outer < math.inf:
            raise BuildError(f"a diameter of {self.outer:g} with a bore of {self.inner:g} leaves no wall.")

    @property
    def area(self) -> float:
        return math.pi / 4 * (self.outer**2 - self.inner**2)

    @property
    def second_moment(self) -> float:
        return math.pi / 64 * (self.outer**4 - self.inner**4)

    @property
    def rigidity(self) -> float:
        return self.material.modulus * self.second_moment


class ColumnStrength(NamedTuple):
    """The thrust (N) at which a rod fails, its stress (MPa) and slenderness there, and the rule that gave them."""

    load: float
    stress: float
    slenderness: float
    rule: str


class WallStress(NamedTuple):
    """MPa at a `radius`. `axial` is less the mean of the hoop and radial stresses; `shear` is half their difference."""

    von_mises: float
    axial: float
    shear: float
    radius: float


def push_force(pressure: float, bore: float) -> float:
    """N, with the rod side vented and no seal friction."""
    return pressure * math.pi / 4 * bore**2


def pull_force(pressure: float, bore: float, rod: float) -> float:
    """N, with the cap side vented and no seal friction."""
    return push_force(pressure, bore) - push_force(pressure, rod)


def tube_stress(
    tube: Tube, *, inside: float = 0.0, outside: float = 0.0, tension: float = 0.0, moment: float = 0.0
) -> float:
    """Greatest von Mises stress (MPa) by Lame, under pressures and the force (N) and moment (N mm) in the wall."""
    return worst_in_tube(tube, inside=inside, outside=outside, tension=tension, moment=moment).von_mises


def worst_in_tube(
    tube: Tube, *, inside: float = 0.0, outside: float = 0.0, tension: float = 0.0, moment: float = 0.0
) -> WallStress:
    """At the bore or at the outside, whichever is nearer to yield."""
    outer = tube.outer**2
    inner = tube.inner**2
    mean = (inside * inner - outside * outer) / (outer - inner)  # of the hoop and radial stresses
    stresses = []
    for diameter in filter(None, (tube.inner, tube.outer)):
        shear = (inside - outside) * inner * outer / ((outer - inner) * diameter**2)
        axial = abs(tension / tube.area - mean) + abs(moment) * diameter / (2 * tube.second_moment)
        stresses.append(WallStress(math.sqrt(axial**2 + 3 * shear**2), axial, abs(shear), diameter / 2))
    return max(stresses)


def cylinder_column(barrel: Tube, rod: Tube, lengths: tuple[float, float], mounting: str) -> SteppedColumn:
    """`lengths` run from the cap's mount to the gland, and from there to the rod's mount.

    The barrel's wall carries no thrust, but the oil in it does and must follow its bends, so the whole buckles
    just as a solid column would.
    """
    return SteppedColumn((barrel.rigidity, rod.rigidity), lengths, mounting)


def rod_column_strength(
    barrel: Tube | None,
    rod: Tube,
    lengths: tuple[float, float],
    mounting: str = "pinned-pinned",
    method: str = "johnson",
) -> ColumnStrength:
    """As a stepped column; or with no `barrel`, as catalogues do it, with the rod's section from mount to mount.

    The slenderness is that of a pinned rod with the same elastic load. A stocky one falls back on `method`.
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
    """Diameter (mm) of the solid rod that fails as a column at `load` (N): the thrust times its safety factor."""

    def spare(diameter: float) -> float:
        return rod_column_strength(barrel, Tube(material, diameter), lengths, mounting, method).load - load

    largest = sum(lengths) if barrel is None else barrel.inner
    if not spare(largest / 1000) < 0 < spare(largest):
        raise InputError(f"no solid rod from {largest / 1000:g} to {largest:g} mm fails at a thrust of {load:g} N.")
    return float(brentq(spare, largest / 1000, largest))


def flat_cap_stress(pressure: float, bore: float, thickness: float, poisson: float) -> float:
    """Bending stress (MPa) at the centre of a round plate whose edge is taken as simply supported."""
    return 3 * (3 + poisson) / 8 * pressure * (bore / 2 / thickness) ** 2


def flange_stress(force: float, hub: float, bolt_circle: float, thickness: float) -> float:
    """Bending stress (MPa) at the root of a flange, as a cantilever all round a hub of that diameter."""
    return 6 * force * (bolt_circle - hub) / 2 / (math.pi * hub * thickness**2)


def eye_stress(force: float, pin: float, outer: float, width: float) -> float:
    """Hoop stress (MPa) at the hole of an eye, as a thick ring under the pin's mean bearing pressure."""
    return force / (pin * width) * (outer**2 + pin**2) / (outer**2 - pin**2)


def pin_stress(force: float, pin: float, width: float) -> float:
    """Von Mises stress (MPa) of a pin through an eye of that `width`, between close cheeks each half as wide."""
    bending = force * width / 4 / (math.pi / 32 * pin**3)
    shear = force / 2 / (math.pi / 4 * pin**2)
    return math.sqrt(bending**2 + 3 * shear**2)


def thread_shear_stress(force: float, diameter: float, engagement: float) -> float:
    """Stripping stress (MPa) of a vee thread, which shears over half of the cylinder that is engaged."""
    return force / (math.pi * diameter * engagement / 2)
