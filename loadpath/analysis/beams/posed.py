"""A design in one pose, as a frame and its load cases."""

from __future__ import annotations

import bisect
import itertools
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from loadpath.analysis.beams.joints import add_joint, turned_link
from loadpath.analysis.beams.layout import DOWN, FrameLayout, Run
from loadpath.analysis.beams.part_properties import beam_section
from loadpath.analysis.beams.spans import StraightRun
from loadpath.core.compiled import compiled
from loadpath.core.errors import BuildError, InputError
from loadpath.core.units import TONNE_PER_KG
from loadpath.core.vectors import Array, Indices
from loadpath.design.motion import AT_HOME, Pose
from loadpath.design.parts import Member, Part
from loadpath.design.records import WEIGHT
from loadpath.frame import Beam, Frame, LineLoad, LoadCase, Mass, NodalLoad

NEAR_END = 2e-3  # of its length: a distance no further off a member than this is read at its end


class PosedFrame:
    """Each member is a run of beams, from `first_beam[member]` on, between its `nodes.stops`."""

    def __init__(self, layout: FrameLayout, pose: Pose, cases: Sequence[str]) -> None:
        self.design = layout.design
        self.part_properties = layout.part_properties
        self.pose = pose
        self.layout = layout
        self.nodes = nodes = layout.nodes.moved(layout.motion.placements(pose))
        for body, host in self.design.mounted_bodies.items():
            if nodes.placed[host] is not nodes.placed[body]:
                raise InputError(f'"{body.name}" is laid on "{host.name}", but an axis moves one and not the other.')
        links = dict(layout.links)
        for name, joint in layout.travelling.items():
            if (link := add_joint(nodes, joint, name)) is not None:
                links[joint] = link
        self.links = {joint: turned_link(nodes, joint, link) for joint, link in links.items()}

        self.first_beam: dict[Member, int] = {}
        self.beams: list[Beam] = []
        self._runs: dict[Member, Run] = {}
        stations = list[int]()
        earlier = 0
        for member, stops in nodes.stops.items():
            key = member, tuple(stops), nodes.placed[member].rotation.tobytes()
            if key not in layout.runs:
                layout.runs[key] = self._run(member)
            beams, own, _ = self._runs[member] = layout.runs[key]
            self.first_beam[member] = len(self.beams)
            self.beams += beams
            stations += [earlier + station for station in own]
            earlier += len(self.part_properties[member].stations)
        # For each beam, its station's place in the list of all members' stations.
        self.station_of_beam: Indices = np.array(stations, dtype=np.intp)
        masses = [self._turned(part, mass) for part, mass in layout.masses]
        self.frame = Frame(nodes.positions, self.beams, list(self.links.values()), nodes.ties, masses)
        self.cases = [self._load_case(name, each) for name, each in layout.combinations.items() if name in cases]

    def locate(self, member: Member, distances: Sequence[float] | Array) -> tuple[Indices, Array]:
        """The beam that each distance along a member falls on, and the fraction of that beam."""
        if member not in self.first_beam:
            raise InputError(f"forces and displacements along a part need a member of this design, not {member!r}.")
        along = np.array(distances, dtype=float).ravel()
        beams, fractions, stray = _located(np.array(self.nodes.stops[member], float), self.first_beam[member], along)
        if stray >= 0:
            raise BuildError(
                f'member "{member.name}" is {member.length:g} mm long, so it has no point at {along[stray]:g} mm.'
            )
        return beams, fractions

    def straight_run(self, member: Member) -> StraightRun:
        return self.layout.straight_run(member)

    @cached_property
    def is_softened(self) -> NDArray[np.bool_]:
        """For each beam, whether it lies beside a weld that weakens it. A bar is as strong as its weakest place."""
        softened = np.zeros(len(self.beams), dtype=bool)
        for part, zone in self.layout.heat_zones.items():
            if isinstance(part, Member):
                stops = np.array(self.nodes.stops[part])
                covered = zone.covers((stops[:-1] + stops[1:]) / 2) | (part.theory == "bar")
                softened[self.first_beam[part] :][: len(covered)] = covered
        return softened

    def _turned(self, part: Part, mass: Mass) -> Mass:
        turn = self.nodes.placed[part].rotation
        return (
            mass if turn is AT_HOME.rotation else Mass(mass.node, mass.mass, turn @ np.asarray(mass.inertia) @ turn.T)
        )

    def _run(self, member: Member) -> Run:
        """The density is scaled so that the beams weigh what the trimmed solid does."""
        piece = self.part_properties[member]
        material = member.material
        stops = self.nodes.stops[member]
        released = {self.nodes.stop(member, distance): each for distance, each in piece.springs.items()}
        hinges = self.design.releases
        released |= {end * member.length: hinges[member, end] for end in (0, 1) if (member, end) in hinges}
        volume = sum(station.section.area * (station.end - station.start) for station in piece.stations)
        up = (self.nodes.placed[member].rotation @ member.up).tolist()
        starts = [station.start for station in piece.stations[1:]]
        carried = self.layout.spread_masses[member]
        beams = []
        stations = []
        for low, high in itertools.pairwise(stops):
            stations.append(bisect.bisect(starts, (low + high) / 2))
            beams.append(
                Beam(
                    f"{member.name} ({len(stations)})",
                    self.nodes.name(member, low),
                    self.nodes.name(member, high),
                    beam_section(piece.stations[stations[-1]].section),
                    material.modulus,
                    material.shear_modulus,
                    density=piece.kg * TONNE_PER_KG / volume,
                    up=up,
                    theory=member.theory,
                    start_releases=released.get(low, ()),
                    end_releases=released.get(high, ()) if high == member.length else (),
                    run=member.name,
                    added_mass=sum(float(s.total) / (s.high - s.low) for s in carried if s.low <= low < s.high),
                )
            )
        return Run(beams, stations, {})

    def _load_case(self, name: str, factors: Mapping[str, float]) -> LoadCase:
        loads = [load for case, factor in factors.items() for load in self._factored(case, factor)]
        return LoadCase(name, loads, DOWN * factors.get(WEIGHT, 0.0) * self.design.self_weight)

    def _factored(self, case: str, factor: float) -> list[NodalLoad | LineLoad]:
        loads: list[NodalLoad | LineLoad] = [
            NodalLoad(load.node, factor * np.asarray(load.force), factor * np.asarray(load.moment))
            for load in self.layout.point_loads[case]
        ]
        for i, (member, low, high, total, offset) in enumerate(self.layout.spread_loads[case]):
            run = self._runs[member]
            if (case, factor, i) not in run.loads:
                force = factor / (high - low) * np.asarray(total)
                arm = self.nodes.placed[member].rotation @ offset
                beams = run.beams[self.nodes.stops[member].index(low) : self.nodes.stops[member].index(high)]
                run.loads[case, factor, i] = [LineLoad(beam.name, force, arm) for beam in beams]
            loads += run.loads[case, factor, i]
        return loads


@compiled
def _located(stops: Array, first: int, distances: Array) -> tuple[Indices, Array, int]:
    """Also the place in the list of a distance that is off the member, or -1."""
    beams = np.empty(len(distances), np.intp)
    fractions = np.empty(len(distances))
    for i in range(len(distances)):
        if not -NEAR_END * stops[-1] <= distances[i] <= (1 + NEAR_END) * stops[-1]:
            return beams, fractions, i
        place = 0
        while place < len(stops) - 2 and stops[place + 1] <= distances[i]:
            place += 1
        fraction = (distances[i] - stops[place]) / (stops[place + 1] - stops[place])
        beams[i] = first + place
        fractions[i] = 0.0 if fraction < 0 else 1.0 if fraction > 1 else fraction
    return beams, fractions, -1
