"""The critical points of all of a solved design's members, to read from a predicted solution in one call."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from loadpath.analysis.beams.member_forces import MemberForces
from loadpath.analysis.beams.part_properties import PartProperties
from loadpath.analysis.beams.situations import Situation
from loadpath.core.vectors import Array, Indices


class MovedForces(NamedTuple):
    """The forces in a changed design. Each dictionary is by the names of its members, with their old sections.

    Attributes:
        forces: (rows, 7).
        stress_ratios: The greatest stress, over what it was.
        shifts: A bound on the change of stress anywhere in the member, over its greatest stress.
    """

    forces: Array
    stress_ratios: dict[str, float]
    shifts: dict[str, float]


class MemberRows:
    """The rows of all the `stations` in turn. Each is read at the point of its section that has the greatest stress.

    A peak's value does not depend on its place to first order, so the places are kept.
    """

    def __init__(self, stations: Sequence[MemberForces]) -> None:
        self._stations: defaultdict[str, list[tuple[MemberForces, slice]]] = defaultdict(list)
        starts = np.cumsum([0, *(len(station.beam) for station in stations)]).tolist()
        for number, station in enumerate(stations):
            self._stations[station.member.name].append((station, slice(*starts[number : number + 2])))
        self._starts = [own[0][1].start for own in self._stations.values()]
        situation = np.concatenate([station.situation for station in stations])
        beam = np.concatenate([station.beam for station in stations])
        fraction = np.concatenate([station.fraction for station in stations])
        situations = stations[0].situations
        self._places: list[tuple[Indices, Indices, Array]] = []
        for number in range(len(situations)):
            rows = np.flatnonzero(situation == number)
            self._places.append((rows, beam[rows], fraction[rows]))

        self._forces = np.concatenate([station.forces for station in stations])
        self._counted = np.concatenate([np.broadcast_to(each.counted, each.forces.shape) for each in stations])
        self._sag = self._forces - self._read(situations)  # the moments of a bar's own weight
        self._at_peaks, self._bounds = map(np.concatenate, zip(*map(_stress_operators, stations), strict=True))
        self._stresses = np.maximum(self._greatest(self._forces), 1e-300)

    @property
    def names(self) -> list[str]:
        return list(self._stations)

    def moved(self, situations: Sequence[Situation]) -> MovedForces:
        forces = self._read(situations) + self._sag
        ratios = self._greatest(forces) / self._stresses
        bounds = (np.abs(forces - self._forces) * self._bounds).sum(axis=1)
        shifts = np.maximum.reduceat(bounds, self._starts) / self._stresses
        names = self._stations
        return MovedForces(forces, *(dict(zip(names, each.tolist(), strict=True)) for each in (ratios, shifts)))

    def stations_of(
        self, name: str, forces: Array, situations: Sequence[Situation], resized: PartProperties | None
    ) -> list[MemberForces]:
        """A member's stations under these forces, with the section and the metal of any that is `resized`."""
        stations = []
        for old, rows in self._stations[name]:
            station = replace(old, situations=situations, forces=forces[rows])
            if resized is not None:
                section = resized.stations[0].weakest
                metal = resized.part.material
                more_sag = (section.area / old.section.area - 1) * self._sag[rows]
                material = metal if old.material is old.member.material else metal.welded
                station = replace(station, section=section, material=material, forces=forces[rows] + more_sag)
            stations.append(station)
        return stations

    def _read(self, situations: Sequence[Situation]) -> Array:
        forces = np.empty(self._forces.shape)
        for situation, (rows, beams, fractions) in zip(situations, self._places, strict=True):
            forces[rows] = situation.response.forces_at(beams, fractions)
        return forces * self._counted

    def _greatest(self, forces: Array) -> Array:
        """Each member's von Mises stress, over the strength of the metal where it is."""
        components = np.einsum("nck,nk->nc", self._at_peaks, forces)
        return np.asarray(np.sqrt(np.maximum.reduceat(np.einsum("nc,nc->n", components, components), self._starts)))


def _stress_operators(station: MemberForces) -> tuple[Array, Array]:
    """For each row, over the yield strength: (3, 7) for the terms of von Mises's stress, and (7,) for a bound on it."""
    field = station.section.stress
    points = field.von_mises(station.forces).argmax(axis=1)
    terms = np.concatenate([field.normal[None, :, points], np.sqrt(3) * field.shear[:, :, points]])
    bounds = np.broadcast_to(field.peaks @ (1, np.sqrt(3)), station.forces.shape)
    return terms.transpose(2, 0, 1) / station.material.yield_strength, bounds / station.material.yield_strength
