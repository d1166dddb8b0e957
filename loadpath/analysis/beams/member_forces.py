"""The forces in each member at every place where it may be at its worst, gathered over all situations."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from loadpath.analysis.beams.bars import sag_moments
from loadpath.analysis.beams.part_properties import PartProperties
from loadpath.analysis.beams.situations import Situation
from loadpath.core.vectors import Array, Indices
from loadpath.design.parts import Member, Part
from loadpath.design.sections.cross_section import Section
from loadpath.stock.materials import Material

# Columns of a row of forces.
AXIAL = 0
MOMENTS = slice(4, 6)
SHEARS = slice(1, 3)
TORSION = [3, 6]
LONG_STATION = 2.0  # sizes of its section: in a longer one, stress has spread as beam theory has it


@dataclass(frozen=True)
class MemberForces:
    """The forces at the critical points of one station of a member, in every situation: one row for each.

    What welds have softened of a station has a `MemberForces` to itself, with the welded `material`.

    Attributes:
        station: The index of the station, a length of like section, along the member.
        section: The station's weakest section.
        situation: For each row, its index in `situations`.
        beam: For each row, the beam that it lies in.
        fraction: For each row, how far along that beam it lies.
        forces: (rows, 7): N, Vy, Vz, T, My, Mz and the bimoment.
        is_condensed: Whether solid elements model the member. Its `forces` are then only those that are `counted`.
        is_long: Whether its walls are long enough to buckle as those of a bar do. It is true of any on slices.
    """

    member: Member
    station: int
    section: Section
    material: Material
    situations: Sequence[Situation]
    situation: Indices
    beam: Indices
    fraction: Array
    forces: Array
    is_condensed: bool = False
    is_long: bool = True

    @property
    def counted(self) -> Array:
        """(7,): 1 for each force whose stress its slice gives, and 0 for those that are left to solid elements.

        Shear and torque go round an opening by other paths than its slices show.
        """
        counted = np.ones(7)
        if self.is_condensed:
            is_plain = self.is_long and self.section.regions == 1
            counted[SHEARS] = is_plain
            counted[TORSION] = is_plain and bool(self.section.outline.holes)
        return counted

    def situation_of(self, row: int) -> Situation:
        return self.situations[self.situation[row]]


def member_forces_of(parts: Mapping[Part, PartProperties], situations: Sequence[Situation]) -> list[MemberForces]:
    """The forces of each station of each member, in the order of the design."""
    stations = []
    for part, properties in parts.items():
        if isinstance(part, Member):
            stations += [(part, index, station) for index, station in enumerate(properties.stations)]
    if not stations or not situations:
        return []

    critical = [situation.critical_forces() for situation in situations]
    situation = np.repeat(np.arange(len(critical)), [len(points.beam) for points in critical])
    station, is_softened, beam, fraction, forces = (np.concatenate(column) for column in zip(*critical, strict=True))

    # Each station has two groups of rows: the plain metal, and the softened.
    group = 2 * station + is_softened
    order = np.argsort(group, kind="stable")
    groups, first_rows = np.unique(group[order], return_index=True)
    gathered = []
    for number, rows in zip(groups.tolist(), np.split(order, first_rows[1:]), strict=True):
        station_number, is_welded = divmod(number, 2)
        member, index, sliced = stations[station_number]
        section = sliced.weakest
        is_condensed = member in situations[0].model.layout.springs.condensed.members
        member_forces = MemberForces(
            member=member,
            station=index,
            section=section,
            material=member.material.welded if is_welded else member.material,
            situations=situations,
            situation=situation[rows],
            beam=beam[rows],
            fraction=fraction[rows],
            forces=forces[rows],
            is_condensed=is_condensed,
            is_long=not is_condensed or sliced.end - sliced.start > LONG_STATION * section.size,
        )
        if is_condensed:
            member_forces.forces[:] *= member_forces.counted
        if member.theory == "bar":
            _add_sag(member_forces)
        gathered.append(member_forces)
    return gathered


def _add_sag(bar: MemberForces) -> None:
    """A bar element carries no moment, so its bending under its own weight is added here."""
    for row, forces in enumerate(bar.forces):
        situation = bar.situation_of(row)
        axial = forces[AXIAL] * situation.load_factor
        forces[MOMENTS] += sag_moments(bar.member, bar.section, situation, bar.beam[row], bar.fraction[row], axial)
