"""All of a design's frame that no pose changes: its nodes, loads and masses, and the joints that no axis moves."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from loadpath.analysis.beams.joints import add_joint
from loadpath.analysis.beams.nodes import Nodes, extent_along
from loadpath.analysis.beams.part_properties import PartProperties
from loadpath.analysis.beams.spans import StraightRun
from loadpath.core.units import GRAVITY, TONNE_PER_KG
from loadpath.core.vectors import Array
from loadpath.design.design import Design
from loadpath.design.heat_zones import heat_zones
from loadpath.design.load_paths import Neighbours, neighbours_of
from loadpath.design.motion import Motion
from loadpath.design.parts import Body, Member, Part, Point, part_of
from loadpath.design.records import WEIGHT, Joint, Payload, PointLoad, SpreadLoad
from loadpath.frame import Beam, LineLoad, Link, Mass, NodalLoad

DOWN = np.array([0.0, 0.0, -GRAVITY])
NO_OFFSET = np.zeros(3)


class SpreadOverBeam(NamedTuple):
    """A total force or mass, spread evenly between two nodes of a member. Its `offset` turns with the member."""

    member: Member
    low: float
    high: float
    total: Array | float
    offset: Array


class Run(NamedTuple):
    """A member's beams, each one's station, and the spread loads on them by case, factor and place in that case."""

    beams: list[Beam]
    stations: list[int]
    loads: dict[tuple[str, float, int], list[LineLoad]]


class FrameLayout:
    """Everything is as it lies in the home pose. Each `marked` point gets a node, to put further loads on."""

    def __init__(self, design: Design, pieces: Mapping[Part, PartProperties], marked: Sequence[Point] = ()) -> None:
        self.design = design
        self.part_properties = pieces
        self.combinations = design.combinations
        self.motion = Motion(pieces, design.axes.values())
        self.nodes = Nodes(design, pieces)
        self.links: dict[Joint, Link] = {}
        self.travelling: dict[str, Joint] = {}  # by the names of their links
        self.masses: list[tuple[Part, Mass]] = []
        self.spread_masses: defaultdict[Member, list[SpreadOverBeam]] = defaultdict(list)
        self.point_loads: defaultdict[str, list[NodalLoad]] = defaultdict(list)
        self.spread_loads: defaultdict[str, list[SpreadOverBeam]] = defaultdict(list)
        # Filled by the poses, which share a member's run while its nodes and its turn are the same.
        self.runs: dict[tuple[Member, tuple[float, ...], bytes], Run] = {}

        movers = self.motion.movers
        for i, joint in enumerate(design.joints, start=1):
            if joint.other is not None and movers[part_of(joint.other)] != movers[joint.point.part]:
                self.travelling[f"{joint.name} ({i})"] = joint
            elif (link := add_joint(self.nodes, joint, f"{joint.name} ({i})")) is not None:
                self.links[joint] = link
        for load in design.loads:
            self._add_load(load)
        for piece in pieces.values():
            if isinstance(piece.part, Body):
                self._add_body(piece.part, piece)
            elif isinstance(piece.part, Member):
                for distance in piece.springs:
                    self.nodes.stop(piece.part, distance)
        for payload in design.payloads:
            self._add_payload(payload)
        self.heat_zones = heat_zones(design)
        for part, zone in self.heat_zones.items():
            if isinstance(part, Member) and part.theory != "bar":
                for distance in itertools.chain(*zone.stretches):
                    self.nodes.stop(part, distance)
        self.marked = [self.nodes.exactly(point.part, point.position) for point in marked]
        self._straight_runs: dict[Member, StraightRun] = {}

    def straight_run(self, member: Member) -> StraightRun:
        if member not in self._straight_runs:
            self._straight_runs[member] = StraightRun(self.design, self.neighbours, member)
        return self._straight_runs[member]

    @cached_property
    def neighbours(self) -> Neighbours:
        return neighbours_of(self.design)

    def _add_load(self, load: PointLoad | SpreadLoad) -> None:
        if isinstance(load, PointLoad):
            node = self.nodes.exactly(load.at.part, load.at.position)
            self.point_loads[load.case].append(NodalLoad(node, load.force, load.moment))
            return
        low, high = load.between
        self._spread_force(load.case, self._stretch(load.member, low, high, load.force * (high - low), load.offset))

    def _stretch(self, member: Member, low: float, high: float, total: Array | float, offset: Array) -> SpreadOverBeam:
        return SpreadOverBeam(member, self.nodes.stop(member, low), self.nodes.stop(member, high), total, offset)

    def _spread_force(self, case: str, stretch: SpreadOverBeam) -> None:
        member, low, high, total, offset = stretch
        if low < high:
            self.spread_loads[case].append(stretch)
        else:
            node = self.nodes.exactly(member, member.origin + low * member.along + offset)
            self.point_loads[case].append(NodalLoad(node, np.asarray(total)))

    def _add_body(self, body: Body, piece: PartProperties) -> None:
        tonnes = piece.kg * TONNE_PER_KG
        host = self.design.mounted_bodies.get(body)
        if host is not None:
            middle = host.distance_to(piece.centre)
            (low, high) = extent_along(body, host)
            half = min(middle - max(low, 0.0), min(high, host.length) - middle)
            offset = piece.centre - host.origin - middle * host.along
            stretch = self._stretch(host, middle - half, middle + half, tonnes, offset) if half > 0 else None
            if stretch is not None and stretch.low < stretch.high:
                self.spread_masses[host].append(stretch)
                if self.design.self_weight:
                    # The beam's mass is on its axis; this pair moves its weight to where it is.
                    self._spread_force(WEIGHT, SpreadOverBeam(*stretch[:3], tonnes * DOWN, offset))
                    self._spread_force(WEIGHT, SpreadOverBeam(*stretch[:3], -tonnes * DOWN, NO_OFFSET))
                return
        measures = piece.shape.measures
        inertia = body.axes @ measures.inertia @ body.axes.T * (tonnes / measures.volume)
        self.masses.append((body, Mass(self.nodes.exactly(body, piece.centre), tonnes, inertia)))

    def _add_payload(self, payload: Payload) -> None:
        tonnes = payload.kg * TONNE_PER_KG
        at = payload.at
        if isinstance(at, Member):
            self.spread_masses[at].append(SpreadOverBeam(at, 0.0, at.length, tonnes, NO_OFFSET))
            if not self.design.self_weight:
                self._spread_force(WEIGHT, SpreadOverBeam(at, 0.0, at.length, tonnes * DOWN, NO_OFFSET))
            return
        node = self.nodes.exactly(at.part, at.position)
        squares = payload.size**2
        self.masses.append((at.part, Mass(node, tonnes, np.diag(tonnes * (squares.sum() - squares) / 12))))
        if not self.design.self_weight:
            self.point_loads[WEIGHT].append(NodalLoad(node, tonnes * DOWN))
