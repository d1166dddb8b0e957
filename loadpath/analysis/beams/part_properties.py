"""Each part as it is made: its trimmed solid, its mass and its sections."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from loadpath.core.errors import error_context
from loadpath.core.vectors import Array
from loadpath.design.cuts import Trim
from loadpath.design.design import Design
from loadpath.design.parts import Member, Part
from loadpath.design.sections.properties import section_of
from loadpath.design.sections.section import Section
from loadpath.design.sections.stations import Station, stations_of
from loadpath.design.shapes import Measures, Shape, extrusion, solid_measures
from loadpath.design.trimming import EndCuts
from loadpath.frame import BeamSection

JointSprings = Mapping[tuple[Member, float], Mapping[str, float]]
SAMPLE_LENGTH = 10.0  # every slice of stock is alike, so one short piece serves all members of that size


@dataclass(frozen=True)
class PartProperties:
    """`centre` is the centre of mass, global, in the home pose. A body has no stations.

    `springs` stand for its joints' give, each at a distance along it.
    """

    part: Part
    shape: Shape
    kg: float
    centre: Array
    stations: tuple[Station, ...]
    trim: Trim | None = None
    springs: Mapping[float, Mapping[str, float]] = field(default_factory=dict)

    @property
    def sawn_length(self) -> float:
        """Of the stock that a member is cut from: from its first point to its last."""
        member = self.part
        assert isinstance(member, Member) and member.profile is not None
        outline = member.profile.outline
        return (
            member.length
            if self.trim is None
            else self.trim.end.extent(outline)[1] - self.trim.start.extent(outline)[0]
        )


def part_properties_of(design: Design, joinery: EndCuts, from_solids: bool) -> dict[Part, PartProperties]:
    """Unless `from_solids`, sawn stock is measured from its outline, which gives the same far sooner."""
    pieces = {}
    for part in design.parts.values():
        with error_context(f'part "{part.name}"'):
            piece = _piece(part, joinery, from_solids)
        pieces[part] = replace(piece, trim=joinery.trims.get(part)) if isinstance(part, Member) else piece
    return pieces


def with_springs(pieces: Mapping[Part, PartProperties], springs: JointSprings) -> dict[Part, PartProperties]:
    sprung = dict(pieces)
    for (member, distance), stiffness in springs.items():
        sprung[member] = replace(sprung[member], springs={**sprung[member].springs, distance: stiffness})
    return sprung


@lru_cache(maxsize=2048)
def beam_section(section: Section) -> BeamSection:
    axes = section.principal
    shear_y, shear_z = axes.shear_areas
    return BeamSection(
        section.area,
        axes.iy,
        axes.iz,
        section.j,
        shear_y,
        shear_z,
        section.iw,
        axes.angle,
        axes.centroid,
        axes.shear_centre,
        axes.wagner,
    )


def _piece(part: Part, joinery: EndCuts, from_solids: bool) -> PartProperties:
    if not isinstance(part, Member):
        return _weighed(part, part.shape, solid_measures(part.shape) if from_solids else part.shape.measures, ())
    shape = joinery.shape(part)
    stations = _stations(part, from_solids)
    trim = joinery.trims.get(part)
    if from_solids or part.profile is None or (trim is not None and trim.copes):
        return _weighed(part, shape, solid_measures(shape) if from_solids else shape.measures, stations)
    start, end = (0.0, part.length) if trim is None else (trim.start.height, trim.end.height)
    centre = np.array([0.0, 0.0, (start + end) / 2])
    if trim is not None and any(trim.start.slopes + trim.end.slopes):
        section = section_of(part.profile.outline)
        spread = np.array([[section.iyy, section.ixy], [section.ixy, section.ixx]]) / (section.area * (end - start))
        first = np.array(trim.start.slopes)
        last = np.array(trim.end.slopes)
        centre += (*(spread @ (last - first)), (last @ spread @ last - first @ spread @ first) / 2)
    kg = part.material.kg(part.profile.area * (end - start))
    return PartProperties(part, shape, kg, part.origin + part.axes @ centre, stations)


def _weighed(part: Part, shape: Shape, measures: Measures, stations: tuple[Station, ...]) -> PartProperties:
    return PartProperties(
        part, shape, part.material.kg(measures.volume), part.origin + part.axes @ measures.centroid, stations
    )


def _stations(member: Member, from_solids: bool) -> tuple[Station, ...]:
    stock = member.core or member.profile
    if stock is None:
        return stations_of(member.shape, from_solids)
    section = stations_of(extrusion(stock, SAMPLE_LENGTH))[0].section if from_solids else section_of(stock.outline)
    return (Station(0.0, member.length, section, section),)


def total_kg(pieces: dict[Part, PartProperties]) -> float:
    return math.fsum(piece.kg for piece in pieces.values())
