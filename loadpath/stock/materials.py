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
MAX_BREAKING_STRAIN = 0.25  # ultimate strength over modulus
MAX_MODULUS_PER_DENSITY = 350.0  # MPa per kg/m^3: about that of diamond

# Yield and ultimate strength of the metal of an ordinary steel filler, AWS ER70S-6 or E7018. Unconfirmed.
ORDINARY_FILLER = (400.0, 480.0)
# What welding leaves of them at the least, among the alloys of the Aluminum Design Manual 2015, table A.3.3.
MIN_WELDED_FRACTIONS = (0.2, 0.5)

Welding = Literal["", "preheat", "unweldable"]


class SizeStep(NamedTuple):
    """The strengths of stock over this thickness, or of bar over this diameter. With none, the table ends here."""

    over_thickness: float
    over_diameter: float
    strengths: tuple[float, float] | None


@dataclass(frozen=True)
class Material:
    """Modulus and strengths in MPa, density in kg/m^3. `tetmajer` is (a, b) of the line a - b * slenderness.

    `welded_yield` and `welded_ultimate` are the strengths beside a weld. `sizes` lower the strengths of thick stock,
    and `is_oversize` marks stock that is thicker than they cover.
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
            self._refuse_slipped_units()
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

    def _refuse_slipped_units(self) -> None:
        """Each value may be plausible alone, as a strength in psi or a density in lb/ft^3 is."""
        cure = 'Give each value with its unit, such as "36 ksi" or "490 lb/ft^3".'
        strengths = ("yield", self.yield_strength, MAX_YIELD_STRAIN)
        for what, strength, most in (strengths, ("ultimate", self.ultimate_strength or 0.0, MAX_BREAKING_STRAIN)):
            if strength > most * self.modulus:
                raise InputError(
                    f"its {what} strength of {strength:g} MPa is not plausible with a modulus of {self.modulus:g} MPa "
                    f"(steel has 235 and 210000). {cure}"
                )
        if self.modulus > MAX_MODULUS_PER_DENSITY * self.density:
            raise InputError(
                f"a modulus of {self.modulus:g} MPa is not plausible with a density of {self.density:g} kg/m^3 "
                f"(steel has 210000 and 7850). {cure}"
            )

    @property
    def shear_modulus(self) -> float:
        return self.modulus / (2 * (1 + self.poisson))

    def kg(self, volume: float) -> float:
        """Mass of `volume` mm^3."""
        return self.density * volume * 1e-9

    def for_size(self, size: float, *, is_bar: bool = False) -> Material:
        """The material in stock of this thickness in mm, or in bar of this diameter. It is never the stronger for it.

        >>> material("S355").for_size(50).yield_strength
        335.0
        """
        passed = sum(size > (step.over_diameter if is_bar else step.over_thickness) + 1e-6 for step in self.sizes)
        return self._by_size[passed - 1] if passed else self

    @cached_property
    def _by_size(self) -> list[Material]:
        thicker = [self]
        for step in self.sizes:
            last = thicker[-1]
            thicker.append(last._at_most(*step.strengths) if step.strengths else replace(last, is_oversize=True))
        return thicker[1:]

    @cached_property
    def welded(self) -> Material:
        """The material in a weld and its heat-affected zone. It is this very one if welding takes nothing from it.

        Without welded strengths of its own, a steel is held to those of an ordinary filler, and a light alloy or an
        unweldable one to the least that welding is known to leave.
        """
        if self.welded_yield is not None:
            # An ultimate strength that is not given is at least the yield strength.
            return self._at_most(self.welded_yield, self.welded_ultimate or self.welded_yield)
        if self.welding == "unweldable" or self._is_light_alloy:
            ultimate = self.ultimate_strength or self.yield_strength
            return self._at_most(MIN_WELDED_FRACTIONS[0] * self.yield_strength, MIN_WELDED_FRACTIONS[1] * ultimate)
        if self.is_steel and self.yield_strength > ORDINARY_FILLER[0]:
            return self._at_most(*ORDINARY_FILLER)
        return self

    @cached_property
    def welding_doubt(self) -> str:
        """What `welded` takes on trust, as the rest of a sentence about the material; or nothing."""
        taken = f"beside a weld it is taken to yield at {self.welded.yield_strength:.0f} MPa"
        cure = "Give the material its welded_yield and welded_ultimate."
        if self.welding == "unweldable":
            return f"cannot be relied on once it is welded: {taken}, which is a guess. Bolt it, or change it."
        if self.welding == "preheat":
            return f"cracks beside a weld unless it is preheated and cooled slowly. That is not checked, and {taken}."
        if self.welded_yield is not None:
            return ""
        if self._is_light_alloy:
            return f"has no welded strengths, and welding softens light alloys: {taken}, a lower bound. {cure}"
        if self.welded is not self:
            return f"is stronger than an ordinary filler: {taken}, as that does. {cure}"
        return "" if self.is_steel else f"is taken to keep all its strength at its joints, which is not checked. {cure}"

    @property
    def is_steel(self) -> bool:
        return 185e3 <= self.modulus <= 220e3

    @property
    def _is_light_alloy(self) -> bool:
        """Aluminium or magnesium, by its properties: a study may call it anything."""
        return 1700 <= self.density <= 4000 and 38e3 <= self.modulus <= 100e3

    def _at_most(self, yield_strength: float, ultimate: float) -> Material:
        weaker = min(self.yield_strength, yield_strength)
        breaks = None if self.ultimate_strength is None else min(self.ultimate_strength, ultimate)
        if (weaker, breaks) == (self.yield_strength, self.ultimate_strength):
            return self
        return replace(self, yield_strength=weaker, ultimate_strength=breaks)


def material(name: str | Material) -> Material:
    """A material from the bundled table, by name in any letter case, with the strengths of its thinner stock."""
    if isinstance(name, Material):
        return name
    found = _grade(str(name)) or _dual_grade(str(name))
    if found is None:
        raise InputError(f'unknown material "{name}". {suggestion(name, material_names())}')
    return found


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
        )
        table.update({material_key(name): entry for name in (row["name"], *row["aliases"].split("|")) if name})
    return table
