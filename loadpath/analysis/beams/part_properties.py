"""Each part as it is made: its trimmed solid, its mass and its sections."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from loadpath.core.errors import error_context
from loadpath.core.vectors import Array
from loadpath.design.cuts import Trim
from loadpath.design.design import Design
from loadpath.design.parts import Member, Part
from loadpath.design.sections.cross_section import Section
from loadpath.design.sections.properties import section_of
from loadpath.design.sections.stations import Station, stations_of
from loadpath.design.shapes import Shape, extrusion, solid_measures
from loadpath.design.trimming import EndCuts
from loadpath.frame import BeamSection

SAMPLE_LENGTH = 10.0  # every slice of stock is alike, so one short piece serves all members of that size


@dataclass(frozen=True)
class PartProperties:
    """A part as it is made, after its ends are cut to fit.

    Attributes:
        part: The member or body.
        shape: Its trimmed solid.
        kg: Its mass.
        centre: Its centre of mass, global, in the home pose.
        stations: A member's lengths of like section. A body has none.
        trim: A member's end cuts, if it has any.
    """

    part: Part
    shape: Shape
    kg: float
    centre: Array
    stations: tuple[Station, ...]
    trim: Trim | None = None

    @property
    def sawn_length(self) -> float:
        """The length of stock that a member is cut from, between its longest points."""
        member = self.part
        assert isinstance(member, Member) and member.profile is not None
        if self.trim is None:
            return member.length
        first, _ = self.trim.start.extent(member.profile.outline)
        _, last = self.trim.end.extent(member.profile.outline)
        return last - first


def part_properties_of(design: Design, cuts: EndCuts, from_solids: bool) -> dict[Part, PartProperties]:
    """Measure every part. Unless `from_solids`, sawn stock is measured from its outline, which is far quicker."""
    measured: dict[Part, PartProperties] = {}
    for part in design.parts.values():
        with error_context(f'part "{part.name}"'):
            if isinstance(part, Member):
                measured[part] = replace(
                    _of_member(part, cuts, from_solids, design.is_sketch), trim=cuts.trims.get(part)
                )
            else:
                measured[part] = _weighed(part, part.shape, (), from_solids)
    return measured


def without_stand_ins(design: Design, parts: Mapping[Part, PartProperties]) -> dict[Part, PartProperties]:
    return {part: properties for part, properties in parts.items() if part not in design.stand_ins}


def total_kg(parts: Mapping[Part, PartProperties]) -> float:
    return math.fsum(properties.kg for properties in parts.values())


@lru_cache(maxsize=2048)
def beam_section(section: Section) -> BeamSection:
    """A section's constants as the frame solver takes them, in its principal axes."""
    principal = section.principal
    shear_area_y, shear_area_z = principal.shear_areas
    return BeamSection(
        area=section.area,
        iy=principal.iy,
        iz=principal.iz,
        j=section.j,
        shear_area_y=shear_area_y,
        shear_area_z=shear_area_z,
        iw=section.iw,
        angle=principal.angle,
        centroid=principal.centroid,
        shear_centre=principal.shear_centre,
        wagner=principal.wagner,
    )


def _of_member(member: Member, cuts: EndCuts, from_solids: bool, is_sketch: bool = False) -> PartProperties:
    shape = cuts.shape(member)
    stations = _stations(member, from_solids)
    trim = cuts.trims.get(member)
    if from_solids or member.profile is None or (trim is not None and trim.copes and not is_sketch):
        return _weighed(member, shape, stations, from_solids)
    start, end = (0.0, member.length) if trim is None else (trim.start.height, trim.end.height)
    centre = np.array([0.0, 0.0, (start + end) / 2])
    if trim is not None and any(trim.start.slopes + trim.end.slopes):
        # A mitre takes a wedge from one side and adds it to the other, which moves the centre but keeps the mass.
        section = section_of(member.profile.outline)
        moments = np.array([[section.iyy, section.ixy], [section.ixy, section.ixx]]) / (section.area * (end - start))
        first = np.array(trim.start.slopes)
        last = np.array(trim.end.slopes)
        centre[:2] += moments @ (last - first)
        centre[2] += (last @ moments @ last - first @ moments @ first) / 2
    kg = member.material.kg(member.profile.area * (end - start))
    return PartProperties(member, shape, kg, member.origin + member.axes @ centre, stations)


def _weighed(part: Part, shape: Shape, stations: tuple[Station, ...], from_solids: bool) -> PartProperties:
    measures = solid_measures(shape) if from_solids else shape.measures
    centre = part.origin + part.axes @ measures.centroid
    return PartProperties(part, shape, part.material.kg(measures.volume), centre, stations)


def _stations(member: Member, from_solids: bool) -> tuple[Station, ...]:
    stock = member.core or member.profile
    if stock is None:
        return stations_of(member.shape, from_solids)
    section = stations_of(extrusion(stock, SAMPLE_LENGTH))[0].section if from_solids else section_of(stock.outline)
    return (Station(0.0, member.length, section, section),)
