"""What a load combination imposes besides forces: the settling of supports, and thermal strain."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from loadpath.analysis.beams.holding import Restraint
from loadpath.analysis.beams.layout import FrameLayout
from loadpath.core.errors import InputError
from loadpath.core.omissions import Omission, listed
from loadpath.design.parts import Member, Part
from loadpath.design.supporting import expansion_of
from loadpath.frame import FreeStrain, LoadCase, Settlement


class ThermalStrains(NamedTuple):
    """The strain of the whole frame, and what each member has beyond that."""

    everywhere: float
    beyond: Mapping[Member, float]


def thermal_strains(layout: FrameLayout, factors: Mapping[str, float]) -> ThermalStrains:
    design = layout.design
    everywhere = 0.0
    beyond: defaultdict[Member, float] = defaultdict(float)
    for heating in design.heatings:
        kelvin = factors.get(heating.case, 0.0) * heating.kelvin
        common = kelvin * expansion_of(_leading_part(layout)) if heating.members is None else 0.0
        everywhere += common
        for member in design.members if heating.members is None else heating.members:
            beyond[member] += kelvin * expansion_of(member) - common
    return ThermalStrains(everywhere, {member: strain for member, strain in beyond.items() if strain})


def _leading_part(layout: FrameLayout) -> Part:
    """The part with which all but the members expand: a plate if there is one, and else the heaviest."""
    plates = list(layout.nodes.plates)
    for plate in plates:
        if expansion_of(plate) != expansion_of(plates[0]):
            raise InputError(
                f'"{plates[0].name}" and "{plate.name}" are plates that expand differently, which is not modelled. '
                "Give the change of temperature to the members alone."
            )
    return plates[0] if plates else max(layout.part_properties, key=lambda part: layout.part_properties[part].kg)


def is_imposed(layout: FrameLayout, case: str) -> bool:
    design = layout.design
    factors = layout.combinations[case]
    return any(factors.get(movement.case) for movement in design.settlements) or any(
        factors.get(heating.case) for heating in design.heatings
    )


def forces_alone(case: LoadCase, keep: list[FreeStrain]) -> LoadCase:
    """The case without what it imposes, but for the strains to `keep`."""
    loads = [load for load in case.loads if not isinstance(load, Settlement | FreeStrain)]
    return replace(case, loads=[*loads, *keep], expansion=0.0)


def imposed_omissions(layout: FrameLayout) -> Iterator[Omission]:
    design = layout.design
    for case in dict.fromkeys(settlement.case for settlement in design.settlements):
        restraints = [
            Restraint(design.supports_of(factors)) for factors in layout.combinations.values() if factors.get(case)
        ]
        moved = [settlement.support for settlement in design.settlements if settlement.case == case]
        if restraints and not any(held.acts(design, support) for held in restraints for support in moved):
            text = f'The settlement in "{case}" does nothing: that case does not stand on "{moved[0].name}".'
            yield Omission("settlement", text, blocks=True)
    if not design.heatings:
        return
    text = (
        "Temperature is even through each part, and strengths are those at room temperature. A gradient across a "
        "member, which bows it, and the local stress where a warm part meets a cold one, are not checked."
    )
    yield Omission("temperature", text)
    if any(heating.members is None for heating in design.heatings):
        leading = _leading_part(layout)
        others = [part for part in design.parts.values() if not isinstance(part, Member)]
        if names := tuple(part.name for part in others if expansion_of(part) != expansion_of(leading)):
            yield Omission("temperature", f'{listed(names)}: taken to expand as "{leading.name}" does.', names)
