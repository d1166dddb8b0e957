"""Isotropic materials: the bundled table, and the user's own."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from pathlib import Path
from typing import Literal, NamedTuple, cast, get_args

from loadpath.core.errors import InputError, error_context, suggestion
from loadpath.core.tables import bundled_rows
from loadpath.core.vectors import positive

MAX_YIELD_STRAIN = 0.08
MAX_EXPANSION = 5e-4  # for each K
MAX_BREAKING_STRAIN = 0.25  # ultimate strength over modulus
MAX_MODULUS_PER_DENSITY = 350.0  # MPa per kg/m^3: about that of diamond

# Yield and ultimate strength of the metal of an ordinary steel filler, AWS ER70S-6 or E7018. Unconfirmed.
FILLER_YIELD = 400.0
FILLER_ULTIMATE = 480.0
# The least fraction of its strengths that welding leaves any alloy in the Aluminum Design Manual 2015, table A.3.3.
MIN_WELDED_YIELD = 0.2
MIN_WELDED_ULTIMATE = 0.5

Welding = Literal["", "preheat", "unweldable"]


class SizeStep(NamedTuple):
    """The strengths of stock over this thickness, or of bar over this diameter. With none, the table ends here."""

    over_thickness: float
    over_diameter: float
    strengths: tuple[float, float] | None


@dataclass(frozen=True)
class Material:
    """An isotropic, linear elastic material. `material` gives the bundled ones by name.

    Attributes:
        name: What it is called in lists and messages.
        modulus: Young's modulus E, in MPa.
        poisson: Poisson's ratio, from 0 to under 0.5.
        density: In kg/m^3.
        yield_strength: In MPa. Give the specified minimum, not a typical value.
        ultimate_strength: Tensile strength in MPa, if it is known.
        tetmajer: (a, b) of Tetmajer's buckling line a - b * slenderness, in MPa.
        welded_yield: Yield strength in the heat-affected zone of a weld, in MPa.
        welded_ultimate: Tensile strength there, in MPa.
        welding: "preheat" for a steel that hardens beside a weld, "unweldable", or empty.
        sizes: The lower strengths of thicker stock, which `for_size` applies.
        is_oversize: Whether this stands for stock that is thicker than `sizes` cover.
        compressive_strength: Only for a brittle metal, such as grey iron: what stands for its yield strength in
            compression, in MPa. It is then judged on its principal stress, with no credit for yielding.
        rectangular_yield: The yield strength of a rectangular or square HSS in MPa, if that is specified higher.
        expansion: The coefficient of thermal expansion, for each K, if it is known.

    Raises:
        InputError: If a value is not plausible for a structural material, which usually means a wrong unit.

    Example:
        >>> from loadpath import Material
        >>> alloy = Material("mast", 70_000, 0.33, 2700, 225, 270, welded_yield=115, welded_ultimate=165)
        >>> round(alloy.shear_modulus), alloy.welded.yield_strength, alloy.is_steel
        (26316, 115, False)
    """

    name: str
    modulus: float
    poisson: float
    density: float
    yield_strength: float
    ultimate_strength: float | None = None
    tetmajer: tuple[float, float] | None = None
    welded_yield: float | None = None
    welded_ultimate: float | None = None
    welding: Welding = ""
    sizes: tuple[SizeStep, ...] = field(default=(), repr=False, compare=False)
    is_oversize: bool = field(default=False, repr=False, compare=False)
    compressive_strength: float | None = field(default=None, repr=False)
    rectangular_yield: float | None = field(default=None, repr=False, compare=False)
    expansion: float | None = field(default=None, repr=False, compare=False)
    _nominal_modulus: float | None = field(default=None, repr=False, compare=False, kw_only=True)

    def __post_init__(self) -> None:
        with error_context(f'material "{self.name}"'):
            positive(self.modulus, "modulus")
            positive(self.density, "density")
            positive(self.yield_strength, "yield strength")
            if not 0 <= self.poisson < 0.5:
                raise InputError(f"Poisson's ratio must be at least 0 and under 0.5, not {self.poisson}.")
            # These ranges hold every structural material, and catch a value in the wrong unit.
            if not 10 <= self.density <= 25_000:
                raise InputError(f"a density of {self.density:g} kg/m^3 is not plausible (steel has 7850).")
            if not self.yield_strength < self.modulus <= 1.5e6:
                raise InputError(f"a modulus of {self.modulus:g} MPa is not plausible (steel has 210000).")
            if self.ultimate_strength is not None and not self.ultimate_strength >= self.yield_strength:
                raise InputError("its ultimate strength is below its yield strength.")
            if self.compressive_strength is not None and not 1 <= self.compressive_strength / self.yield_strength <= 20:
                raise InputError("its compressive strength must be from 1 to 20 times its yield strength.")
            if self.expansion is not None and not abs(self.expansion) <= MAX_EXPANSION:
                raise InputError(f"an expansion of {self.expansion:g} for each K is not plausible (steel has 12e-6).")
            self._refuse_wrong_units()
            self._refuse_wrong_welding()

    def _refuse_wrong_welding(self) -> None:
        if self.welding not in get_args(Welding):
            raise InputError(f'welding must be "preheat" or "unweldable" if it is given, not "{self.welding}".')
        if self.welded_yield is None:
            if self.welded_ultimate is not None:
                raise InputError("it has a welded ultimate strength, but no welded yield strength. Give both.")
            return
        if positive(self.welded_yield, "welded yield strength") > MAX_YIELD_STRAIN * self.modulus:
            raise InputError(f"a welded yield strength of {self.welded_yield:g} MPa is not plausible. Give its unit.")
        if self.welded_ultimate is not None and not self.welded_ultimate >= self.welded_yield:
            raise InputError("its welded ultimate strength is below its welded yield strength.")

    def _refuse_wrong_units(self) -> None:
        """Each value may be plausible alone, as a strength in psi or a density in lb/ft^3 is."""
        remedy = 'Give each value with its unit, such as "36 ksi" or "490 lb/ft^3".'
        strengths = [
            ("yield", self.yield_strength, MAX_YIELD_STRAIN),
            ("ultimate", self.ultimate_strength or 0.0, MAX_BREAKING_STRAIN),
        ]
        for kind, strength, max_strain in strengths:
            if strength > max_strain * self.modulus:
                raise InputError(
                    f"its {kind} strength of {strength:g} MPa is not plausible with a modulus of {self.modulus:g} MPa "
                    f"(steel has 235 and 210000). {remedy}"
                )
        if self.modulus > MAX_MODULUS_PER_DENSITY * self.density:
            raise InputError(
                f"a modulus of {self.modulus:g} MPa is not plausible with a density of {self.density:g} kg/m^3 "
                f"(steel has 210000 and 7850). {remedy}"
            )

    @property
    def shear_modulus(self) -> float:
        """G = E / (2 (1 + nu)), in MPa."""
        return self.modulus / (2 * (1 + self.poisson))

    @property
    def compression_ratio(self) -> float | None:
        """For a brittle metal, its strength in compression over that in tension. None for a ductile one."""
        return None if self.compressive_strength is None else self.compressive_strength / self.yield_strength

    def kg(self, volume: float) -> float:
        """The mass of a volume of it.

        Args:
            volume: In mm^3.

        Returns:
            The mass in kg.

        Example:
            >>> from loadpath import material
            >>> round(material("S235").kg(100**3), 2)
            7.85
        """
        return self.density * volume * 1e-9

    def for_size(self, size: float, *, is_bar: bool = False) -> Material:
        """The material with the strengths of a given size of stock. Thick stock is weaker, and never stronger.

        Args:
            size: The thickness of a plate, flat or wall, or the diameter of a bar, in mm.
            is_bar: Whether `size` is a diameter.

        Returns:
            A material of the same name. One with no table of sizes is returned as it is.

        Example:
            >>> from loadpath import material
            >>> material("S355").for_size(50).yield_strength
            335.0
        """
        limits = [step.over_diameter if is_bar else step.over_thickness for step in self.sizes]
        passed = sum(size > limit + 1e-6 for limit in limits)
        return self._by_size[passed - 1] if passed else self

    @cached_property
    def _by_size(self) -> list[Material]:
        thicker = [self]
        for step in self.sizes:
            last = thicker[-1]
            thicker.append(_capped(last, *step.strengths) if step.strengths else replace(last, is_oversize=True))
        return thicker[1:]

    @cached_property
    def welded(self) -> Material:
        """The material in a weld and its heat-affected zone. It is this same object if welding does not weaken it.

        If no welded strengths are given, a steel is held to those of an ordinary filler (400 and 480 MPa). A light
        alloy, or an unweldable material, keeps 20 % of its yield strength and 50 % of its ultimate strength.
        """
        if self.welded_yield is not None:
            # An ultimate strength that is not given is at least the yield strength.
            return _capped(self, self.welded_yield, self.welded_ultimate or self.welded_yield)
        if self.welding == "unweldable" or self._is_light_alloy:
            ultimate = self.ultimate_strength or self.yield_strength
            return _capped(self, MIN_WELDED_YIELD * self.yield_strength, MIN_WELDED_ULTIMATE * ultimate)
        if self.is_steel and self.yield_strength > FILLER_YIELD:
            return _capped(self, FILLER_YIELD, FILLER_ULTIMATE)
        return self

    @cached_property
    def welding_doubt(self) -> str:
        """What `welded` had to assume, as the rest of a sentence about the material. Empty if nothing."""
        assumption = f"beside a weld it is taken to yield at {self.welded.yield_strength:.0f} MPa"
        remedy = "Give the material its welded_yield and welded_ultimate."
        if self.welding == "unweldable":
            return f"cannot be relied on once it is welded: {assumption}, which is a guess. Bolt it, or change it."
        if self.welding == "preheat":
            return (
                f"cracks beside a weld unless it is preheated and cooled slowly. That is not checked, and {assumption}."
            )
        if self.welded_yield is not None:
            return ""
        if self._is_light_alloy:
            return f"has no welded strengths, and welding softens light alloys: {assumption}, a lower bound. {remedy}"
        if self.welded is not self:
            return f"is stronger than an ordinary filler: {assumption}, as that does. {remedy}"
        if self.is_steel:
            return ""
        return f"is taken to keep all its strength at its joints, which is not checked. {remedy}"

    def with_modulus_scaled(self, factor: float) -> Material:
        """A batch that is stiffer or softer than its kind, and is still taken for the same kind of metal.

        Args:
            factor: On the modulus.
        """
        return replace(self, modulus=self.modulus * factor, _nominal_modulus=self.nominal_modulus)

    @property
    def nominal_modulus(self) -> float:
        """The modulus before any scaling, in MPa, by which the kind of metal is told."""
        return self._nominal_modulus or self.modulus

    @property
    def is_steel(self) -> bool:
        """Whether its modulus is that of a steel: 185 to 220 GPa."""
        return 185e3 <= self.nominal_modulus <= 220e3

    @property
    def _is_light_alloy(self) -> bool:
        """Aluminium or magnesium, by its properties: a study may call it anything."""
        return 1700 <= self.density <= 4000 and 38e3 <= self.nominal_modulus <= 100e3


def _capped(metal: Material, max_yield: float, max_ultimate: float) -> Material:
    """The material with its strengths held to these. It is the same object if neither is lowered."""
    yield_strength = min(metal.yield_strength, max_yield)
    ultimate = None if metal.ultimate_strength is None else min(metal.ultimate_strength, max_ultimate)
    if (yield_strength, ultimate) == (metal.yield_strength, metal.ultimate_strength):
        return metal
    compressive = None if metal.compression_ratio is None else metal.compression_ratio * yield_strength
    return replace(metal, yield_strength=yield_strength, ultimate_strength=ultimate, compressive_strength=compressive)


def material(name: str | Material) -> Material:
    """A material from the bundled table, with the minimum strengths of its thinner stock.

    docs/reference/materials.md lists the grades and the sources of their figures.

    Args:
        name: A grade in any letter case, or as a supplier spells it: "S355", "s355j2h", "EN AW-6082 T6" or
            "304/304L". A `Material` is returned as it is.

    Returns:
        The material.

    Raises:
        InputError: If the name is unknown, or leaves the strength open, as "6061" does without its temper.

    Example:
        >>> from loadpath import material
        >>> steel = material("S355J2H")
        >>> steel.name, steel.modulus, steel.yield_strength
        ('S355', 210000.0, 355.0)
    """
    if isinstance(name, Material):
        return name
    bundled = _grade(str(name)) or _dual_grade(str(name))
    if bundled is None:
        raise InputError(f'unknown material "{name}". {suggestion(name, material_names())}')
    return bundled


def material_names() -> list[str]:
    return list(dict.fromkeys(entry.name for entry in _table().values()))


def material_key(name: str) -> str:
    """What the spellings of one material's name have in common."""
    return re.sub(r"[\s_-]", "", unicodedata.normalize("NFKC", name)).casefold()


def _grade(name: str) -> Material | None:
    """A grade, with or without the words that suppliers put round it, as in "AISI 304 stainless" or "S355J2H"."""
    key = material_key(name)
    bare = re.sub(r"^(aisi|astm|sae|sus|type|enaw|aw|aa|al(?=\d))|stainless|steel|alumini?um|ss$", "", key)
    structural = re.fullmatch(r"(s\d{3})(?:j[r02]|k2)(?:g\d)?h?(?:\+(?:n|ar))?", bare)
    return _table().get(key) or _table().get(structural[1] if structural else bare)


def _dual_grade(name: str) -> Material | None:
    """Stock that is certified to two grades, such as 304/304L or 6061-T6/T651, has the strength of the stronger."""
    first, _, second = name.partition("/")
    one = _grade(first)
    other = _grade(second) or _grade(re.split(r"(?i)[\s-]*(?=[TJ]\w+\s*$)", first)[0] + second)
    if one is None or other is None or one.name.removesuffix("L") != other.name.removesuffix("L"):
        return None
    return max(one, other, key=lambda grade: grade.yield_strength)


@cache
def _table() -> dict[str, Material]:
    sizes: dict[str, list[SizeStep]] = {}
    for row in bundled_rows(Path(__file__).with_name("tables") / "material_sizes.csv"):
        strengths = (float(row["yield"]), float(row["ultimate"])) if row["yield"] else None
        step = SizeStep(float(row["over_thickness"]), float(row["over_diameter"]), strengths)
        sizes.setdefault(row["name"], []).append(step)
    table = {}
    for row in bundled_rows(Path(__file__).with_name("tables") / "materials.csv"):
        entry = Material(
            row["name"],
            float(row["modulus"]),
            float(row["poisson"]),
            float(row["density"]),
            float(row["yield"]),
            float(row["ultimate"]),
            tetmajer=(float(row["tetmajer_a"]), float(row["tetmajer_b"])) if row["tetmajer_a"] else None,
            welded_yield=float(row["welded_yield"]) if row["welded_yield"] else None,
            welded_ultimate=float(row["welded_ultimate"]) if row["welded_ultimate"] else None,
            welding=cast(Welding, row["welding"]),
            sizes=tuple(sizes.get(row["name"], ())),
            compressive_strength=float(row["compressive"]) if row["compressive"] else None,
            rectangular_yield=float(row["rectangular_yield"]) if row["rectangular_yield"] else None,
            expansion=float(row["expansion"]) / 1e6,
        )
        table.update({material_key(name): entry for name in (row["name"], *row["aliases"].split("|")) if name})
    return table
