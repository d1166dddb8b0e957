"""Which members and load cases a design code governs, and why it does not govern the others."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

from loadpath.analysis.beams.layout import FrameLayout
from loadpath.checks.aisc import Aisc360
from loadpath.checks.design_code import DesignCode, WallLimit
from loadpath.checks.en1993 import En1993
from loadpath.checks.steel_sections import SteelSection, steel_section
from loadpath.core.errors import InputError
from loadpath.design.design import Design
from loadpath.design.parts import Member
from loadpath.design.records import AISC, Limits
from loadpath.design.sections.properties import section_of
from loadpath.stock.families import Family
from loadpath.stock.grades import is_made_of
from loadpath.stock.materials import Material
from loadpath.stock.profiles import Profile

MIN_MODULUS = 198e3  # MPa: stainless steel has less
MIN_DENSITY = 7600.0  # kg/m^3: cast iron has less


class CodedMember(NamedTuple):
    """What the code's clauses are applied to."""

    section: SteelSection
    steel: Material


class OutOfScope(NamedTuple):
    """`reason` follows a colon in a sentence. `wall` is the one that is too slender, if that is the reason."""

    reason: str
    wall: WallLimit | None = None


def code_of(limits: Limits) -> DesignCode | None:
    if limits.code is None:
        return None
    if limits.code == AISC:
        return Aisc360()
    return En1993(limits.gamma_m0, limits.gamma_m1, limits.gamma_m2, limits.hot_finished)


def strength_cases(design: Design) -> list[str]:
    """The load cases that are already factored. There are none without a code."""
    if design.limits.code is None:
        if design.limits.strength_cases is not None:
            raise InputError('strength_cases needs a design code, as in set_limits(code="EN 1993").')
        return []
    named = design.limits.strength_cases
    if named is not None:
        return design.checked_cases(named)
    # The extremes of a load history are loads in service, and nobody has factored them.
    return [case for case in design.combinations if case not in design.history_cases]


def scope_of(code: DesignCode, layout: FrameLayout, member: Member) -> CodedMember | OutOfScope:
    if member.profile is None or member.core is not None or member in layout.springs.condensed.members:
        return OutOfScope("it is not a plain length of stock, and the code is for members of one section")
    steel = member.material.welded if member in layout.heat_zones else member.material
    return _scope_of_stock(code, member.profile, member.profile.family, steel)


@lru_cache(maxsize=2048)
def _scope_of_stock(
    code: DesignCode, stock: Profile, family: Family | None, steel: Material
) -> CodedMember | OutOfScope:
    is_carbon_steel = steel.is_steel and steel.nominal_modulus >= MIN_MODULUS and steel.density >= MIN_DENSITY
    if not is_carbon_steel or steel.compression_ratio or steel.welding or is_made_of("stainless", steel):
        return OutOfScope(f"{steel.name} is not a structural carbon steel")
    if steel.yield_strength > code.max_yield:
        return OutOfScope(f"{steel.name} is stronger than the {code.max_yield:g} MPa that the code is for")
    if family is Family.L:
        return OutOfScope("the clauses for single angles, and for their eccentric connections, are not applied")
    section = steel_section(section_of(stock.outline), family)
    if section is None:
        return OutOfScope("its section is not an I, a channel, a tube or a bar")
    wall = code.wall_limit(section, steel)
    if wall is not None and wall.ratio > wall.limit:
        return OutOfScope(f"its {wall.wall} is too slender for the clauses that are applied ({wall.clause})", wall)
    return CodedMember(section, steel)


def covered_members(layout: FrameLayout) -> dict[Member, CodedMember]:
    code = code_of(layout.design.limits)
    scopes = {member: scope_of(code, layout, member) for member in layout.design.members} if code else {}
    return {member: scope for member, scope in scopes.items() if isinstance(scope, CodedMember)}


def is_covered(layout: FrameLayout, member: Member) -> bool:
    """Whether the code's checks stand in for the member's ordinary ones, in the strength cases."""
    code = code_of(layout.design.limits)
    return code is not None and isinstance(scope_of(code, layout, member), CodedMember)
