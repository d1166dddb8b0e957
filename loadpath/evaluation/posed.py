"""A design in one pose, as a frame and its load cases."""

from __future__ import annotations

import bisect
import itertools
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from loadpath.design.design import Design
from loadpath.design.motion import Pose, placements
from loadpath.design.parts import Body, Member, Part, Point
from loadpath.design.records import WEIGHT, Joint, Payload, PointLoad, SpreadLoad
from loadpath.errors import InputError
from loadpath.evaluation.joints import add_joint
from loadpath.evaluation.nodes import Nodes, extent_along
from loadpath.evaluation.pieces import Piece, beam_section
from loadpath.frame import Beam, Frame, LineLoad, Link, LoadCase, Mass, NodalLoad
from loadpath.units import GRAVITY, TONNE_PER_KG
from loadpath.vectors import Array, Indices

DOWN = np.array([0.0, 0.0, -GRAVITY])
NO_OFFSET = np.zeros(3)


class _Stretch(NamedTuple):
    """A total force or mass, spread evenly between two nodes of a member."""

    member: Member
    low: float
    high: float
    total: Array | float
    offset: Array


class PosedFrame:
    """Each member is a run of beams, from `first_beam[member]` on, between its `nodes.stops`.

    Each `marked` point gets a node, to put further loads on.
    """

    def __init__(
        self,
        design: Design,
        pieces: Mapping[Part, Piece],
        pose: Pose,
        cases: Sequence[str],
        marked: Sequence[Point] = (),
    ) -> None:
        self.design, self.pieces, self.pose = design, pieces, pose
        self.nodes = Nodes(design, pieces, placements(list(pieces), list(design.axes.values()), pose))
        self.links: dict[Joint, Link] = {}
        self._masses: list[Mass] = []
        self._spread_masses: list[_Stretch] = []
        self._point_loads: defaultdict[str, list[NodalLoad]] = defaultdict(list)
        self._spread_loads: defaultdict[str, list[_Stretch]] = defaultdict(list)

        for i, joint in enumerate(design.joints):
            link = add_joint(self.nodes, joint, f"{joint.name} ({i + 1})")
            if link is not None:
                self.links[joint] = link
        for load in design.loads:
            self._add_load(load)
        for piece in pieces.values():
            if isinstance(piece.part, Body):
                self._add_body(piece.part, piece)
        for payload in design.payloads:
            self._add_payload(payload)
        self.marked = [self.nodes.exactly(point.part, self.nodes.where(point)) for point in marked]

        self.first_beam: dict[Member, int] = {}
        self.beams: list[Beam] = []
        stations: list[int] = []
        for member, earlier in zip(self.nodes.stops, _running_counts(pieces, self.nodes), strict=False):
            stations += [earlier + station for station in self._add_beams(member)]
        # For each beam, its station's place in the list of all members' stations.
        self.station_of_beam: Indices = np.array(stations, dtype=np.intp)
        self.frame = Frame(self.nodes.positions, self.beams, list(self.links.values()), self.nodes.ties, self._masses)
        self.cases = [self._load_case(name, factors) for name, factors in design.combinations.items() if name in cases]

    def locate(self, member: Member, distances: Array) -> tuple[Indices, Array]:
        """The beam that each distance along a member falls on, and the fraction of that beam."""
        stops = np.array(self.nodes.stops[member])
        place = np.searchsorted(stops[1:-1], distances, side="right")
        fractions = (distances - stops[place]) / (stops[place + 1] - stops[place])
        return self.first_beam[member] + place, np.minimum(np.maximum(fractions, 0.0), 1.0)

    def _add_load(self, load: PointLoad | SpreadLoad) -> None:
        if isinstance(load, PointLoad):
            node = self.nodes.exactly(load.at.part, self.nodes.where(load.at))
            self._point_loads[load.case].append(NodalLoad(node, load.force, load.moment))
            return
        low, high = load.between
        offset = self.nodes.placed[load.member].turn @ load.offset
        self._spread_force(load.case, self._stretch(load.member, low, high, load.force * (high - low), offset))

    def _stretch(self, member: Member, low: float, high: float, total: Array | float, offset: Array) -> _Stretch:
        return _Stretch(member, self.nodes.stop(member, low), self.nodes.stop(member, high), total, offset)

    def _spread_force(self, case: str, stretch: _Stretch) -> None:
        if stretch.low < stretch.high:
            self._spread_loads[case].append(stretch)
        else:
            self._point_loads[case].append(NodalLoad(self._node_off(stretch), np.asarray(stretch.total)))

    def _node_off(self, stretch: _Stretch) -> str:
        on_axis = self.nodes.positions[self.nodes.name(stretch.member, stretch.low)]
        return self.nodes.exactly(stretch.member, on_axis + stretch.offset)

    def _add_body(self, body: Body, piece: Piece) -> None:
        placement, tonnes = self.nodes.placed[body], piece.kg * TONNE_PER_KG
        host = self.design.riders.get(body)
        if host is not None:
            if self.nodes.placed[host] is not placement:
                raise InputError(f'"{body.name}" is laid on "{host.name}", but an axis moves one and not the other.')
            middle, (low, high) = host.distance_to(piece.centre), extent_along(body, host)
            half = min(middle - max(low, 0.0), min(high, host.length) - middle)
            offset = placement.turn @ (piece.centre - host.origin - middle * host.along)
            stretch = self._stretch(host, middle - half, middle + half, tonnes, offset) if half > 0 else None
            if stretch is not None and stretch.low < stretch.high:
                self._spread_masses.append(stretch)
                if self.design.self_weight:
                    # The beam's mass is on its axis; this pair moves its weight to where it is.
                    self._spread_force(WEIGHT, stretch._replace(total=tonnes * DOWN))
                    self._spread_force(WEIGHT, stretch._replace(total=-tonnes * DOWN, offset=NO_OFFSET))
                return
        axes, measures = placement.turn @ body.axes, piece.shape.measures
        inertia = axes @ measures.inertia @ axes.T * (tonnes / measures.volume)
        self._masses.append(Mass(self.nodes.exactly(body, placement(piece.centre)), tonnes, inertia))

    def _add_payload(self, payload: Payload) -> None:
        tonnes = payload.kg * TONNE_PER_KG
        if isinstance(payload.at, Member):
            stretch = _Stretch(payload.at, 0.0, payload.at.length, tonnes, NO_OFFSET)
            self._spread_masses.append(stretch)
            if not self.design.self_weight:
                self._spread_force(WEIGHT, stretch._replace(total=tonnes * DOWN))
            return
        node, turn = (
            self.nodes.exactly(payload.at.part, self.nodes.where(payload.at)),
            self.nodes.placed[payload.at.part].turn,
        )
        squares = payload.size**2
        self._masses.append(Mass(node, tonnes, turn * (tonnes * (squares.sum() - squares) / 12) @ turn.T))
        if not self.design.self_weight:
            self._point_loads[WEIGHT].append(NodalLoad(node, tonnes * DOWN))

    def _add_beams(self, member: Member) -> list[int]:
        """Returns each new beam's station. The density is scaled so that the run weighs what the trimmed solid does."""
        piece, material, stops = self.pieces[member], member.material, self.nodes.stops[member]
        released = {self.nodes.stop(member, distance): each for distance, each in piece.springs.items()}
        hinges = self.design.releases
        released |= {end * member.length: hinges[member, end] for end in (0, 1) if (member, end) in hinges}
        volume = sum(station.section.area * (station.end - station.start) for station in piece.stations)
        up = self.nodes.placed[member].turn @ member.up
        starts = [station.start for station in piece.stations[1:]]
        carried = [stretch for stretch in self._spread_masses if stretch.member is member]
        self.first_beam[member] = len(self.beams)
        stations = []
        for low, high in itertools.pairwise(stops):
            stations.append(bisect.bisect(starts, (low + high) / 2))
            self.beams.append(
                Beam(
                    f"{member.name} ({len(self.beams) + 1})",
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
        return stations

    def _load_case(self, name: str, factors: Mapping[str, float]) -> LoadCase:
        loads: list[NodalLoad | LineLoad] = []
        for case, factor in factors.items():
            for load in self._point_loads[case]:
                loads.append(NodalLoad(load.node, factor * np.asarray(load.force), factor * np.asarray(load.moment)))
            for member, low, high, total, offset in self._spread_loads[case]:
                first, stops = self.first_beam[member], self.nodes.stops[member]
                beams = self.beams[first + stops.index(low) : first + stops.index(high)]
                loads += [LineLoad(beam.name, factor / (high - low) * np.asarray(total), offset) for beam in beams]
        return LoadCase(name, loads, DOWN * factors.get(WEIGHT, 0.0) * self.design.self_weight)


def _running_counts(pieces: Mapping[Part, Piece], nodes: Nodes) -> list[int]:
    return [0, *itertools.accumulate(len(pieces[member].stations) for member in nodes.stops)]
