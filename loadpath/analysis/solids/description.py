"""A design's joints, supports and loads as the solid model's bonds, links and actions."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from loadpath.analysis.beams.layout import DOWN
from loadpath.analysis.beams.part_properties import PartProperties
from loadpath.analysis.solids.anchors import bolted_face
from loadpath.analysis.solids.grooves import grooves_of
from loadpath.analysis.solids.model import Action, Bond, Model, Patch, PosedModel, SolidLink, SolidLoading
from loadpath.analysis.solids.parts import beam_axes, is_cored
from loadpath.analysis.solids.patches import Patches
from loadpath.core.errors import SolveError
from loadpath.core.frame_terms import RIGID, dof_vector
from loadpath.core.units import TONNE_PER_KG
from loadpath.core.vectors import Array
from loadpath.design.design import Design
from loadpath.design.motion import Placement, Pose, placements
from loadpath.design.parts import LENGTH_TOLERANCE, Member, Part, Point, part_of
from loadpath.design.records import WEIGHT, Joint, PointLoad

Placed = Mapping[Part, Placement]
PINNED = {"rx": 0.0, "ry": 0.0, "rz": 0.0}
# A load along a member acts on this many of its sections, evenly spaced.
SLICES = 24


class Description:
    """`checked` names the parts that have a check of their strength already.

    `bolted` are the joints that are held at their bolts, and `clamped` the parts that are held over a whole face.
    """

    def __init__(self, design: Design, pieces: Mapping[Part, PartProperties], checked: Collection[str] = ()) -> None:
        self.design = design
        self.patches = Patches(design, pieces, checked)
        self.clamped: list[Part] = []
        self._used: dict[object, Patch] = {}
        self._borne: set[Patch | None] = set()
        self._bonded: set[frozenset[Part]] = set()
        laid = [
            Joint("laid", body.point(pieces[body].centre), member, (RIGID,) * 6, None, True)
            for body, member in design.mounted_bodies.items()
        ]
        joints = [*design.joints, *laid]
        for weld in design.welds:
            for pair in itertools.combinations(self._welded_at(weld.position), 2):
                self._bond(*pair, weld.position)
        for joint in joints:
            if joint.is_tie and joint.other is not None:
                self._bond(joint.point.part, part_of(joint.other), joint.point.position)
        self._linked = [joint for joint in joints if not (joint.is_tie and self._is_fused(joint))]
        for joint in self._linked:
            self._refuse_gap(joint)
        faces = {joint: bolted_face(joint, self.patches) for joint in self._linked if joint.anchors is not None}
        self.bolted = {joint: face for joint, face in faces.items() if face is not None}
        self._linked = [joint for joint in self._linked if joint not in self.bolted]
        self._grooves = list(grooves_of(self.patches))

    @property
    def model(self) -> Model:
        """Its mesh suits every pose that has been described so far."""
        loaded = [patch for patch in self._used.values() if patch not in self._borne]
        return Model(self.patches.parts, self.patches.bonds, list(self._used.values()), self._grooves, loaded)

    def posed(self, pose: Pose, cases: Sequence[str], extra: Mapping[str, SolidLoading]) -> PosedModel:
        design = self.design
        placed = placements(list(self.patches.number), list(design.axes.values()), pose)
        links = [*(self._link(joint, placed) for joint in self._linked), *self._hinges(placed)]
        payloads = list(self._payloads(placed))
        by_case: dict[str, list[Action]] = {
            WEIGHT: [each._replace(values=each.values[:, :3] @ DOWN) for each in payloads]
        }
        for load in design.loads:
            if isinstance(load, PointLoad):
                actions = [self._at(load.at, placed, np.concatenate([load.force, load.moment]))]
            else:
                total = np.concatenate([load.force * (load.between[1] - load.between[0]), np.zeros(3)])
                actions = self._along(load.member, load.between, load.offset, placed, total)
            by_case.setdefault(load.case, []).extend(actions)
        loadings = {}
        for name in cases:
            factors = design.combinations[name]
            actions = [
                each._replace(values=factor * each.values) for case, factor in factors.items() for each in by_case[case]
            ]
            loadings[name] = SolidLoading(actions, DOWN * factors.get(WEIGHT, 0.0) * design.self_weight)
        loaded = [action.patch for actions in by_case.values() for action in actions]
        idle = {self.patches.number[part] for part in self.patches.nonstructural}
        for link in links:
            ends = [link.patch] if link.other is None else [link.patch, link.other]
            loaded += ends if idle.isdisjoint(end.part for end in ends) else []
        seats: list[SolidLink] = []
        for face in self.bolted.values():
            seats += face.seats(self.patches, loaded, placed[face.part])
            for link in face.links(placed[face.part]):
                links.append(replace(link, patch=self._use(link.patch), other=link.other and self._use(link.other)))
        self._borne.update(patch for link in links for patch in (link.patch, link.other))
        moved = [*placed.values(), *(placed[member] for member, _ in self.patches.pins)]
        return PosedModel(moved, links, payloads, {**loadings, **extra}, seats)

    def _welded_at(self, position: Array) -> list[Part]:
        here = [weld for weld in self.design.welds if np.abs(weld.position - position).max() < LENGTH_TOLERANCE]
        members = [member for weld in here for member in weld.members]
        return list(dict.fromkeys([*members, *(plate.body for weld in here for plate in weld.plates)]))

    def _bond(self, first: Part, second: Part, position: Array) -> None:
        patches = self.patches
        for part in (first, second):
            if patches.of(part).kind == "rigid" or is_cored(part) or patches.pin_at(part, position) is not None:
                return
        if frozenset((first, second)) not in self._bonded and len(touching := patches.contact(first, second)):
            self._bonded.add(frozenset((first, second)))
            patches.bonds.append(Bond(patches.number[first], patches.number[second], touching))

    def _is_fused(self, tie: Joint) -> bool:
        """Two parts need not touch each other if they are bonded through their weld, or through a packing piece."""
        assert tie.other is not None
        target = part_of(tie.other)
        reached = {tie.point.part}
        through = {target, *self._welded_at(tie.point.position)}
        through |= {part for part in self.design.mounted_bodies if frozenset((part, target)) in self._bonded}
        while more := {
            part for part in through - reached if any(frozenset((part, each)) in self._bonded for each in reached)
        }:
            reached |= more
        return target in reached

    def _refuse_gap(self, joint: Joint) -> None:
        """A rigid arm across a gap would have the solids vouch for a joint that is not there."""
        if joint.is_tie and joint.other is not None:
            pair = (joint.point.part, part_of(joint.other))
            patches = self.patches
            if all(
                patches.of(part).kind != "rigid"
                and not is_cored(part)
                and patches.pin_at(part, joint.point.position) is None
                for part in pair
            ):
                raise SolveError(f'"{pair[0].name}" and "{pair[1].name}" are joined, but no faces of theirs touch.')

    def _link(self, joint: Joint, placed: Placed) -> SolidLink:
        patches = self.patches
        part = joint.point.part
        home = joint.point.position
        position = placed[part](home)
        axes = np.eye(3) if joint.axes is None else joint.axes
        pair = {part, joint.other and part_of(joint.other)}
        alike = [each.point for each in self._linked if {each.point.part, each.other and part_of(each.other)} == pair]
        rivals = [placed[point.part](point.position) for point in alike]
        if joint.other is None:
            is_fixed = min(joint.stiffness) == RIGID
            patch = patches.support(part, home, is_fixed, [point.position for point in alike])
            if patch.stiffened and patch.triangles is not None and part not in self.clamped:
                self.clamped.append(part)
            return SolidLink(self._use(patch), None, position, axes, joint.stiffness)
        other = part_of(joint.other)
        there = joint.other.position if isinstance(joint.other, Point) else placed[other].to_home(position)
        ends = []
        for own, partner, place in ((part, other, home), (other, part, there)):
            touching = (
                patches.contact(own, partner, placed[own], placed[partner])
                if patches.of(own).kind != "rigid"
                else patches.of(own).skin
            )
            ends.append(
                self._use(patches.against(own, place, touching, [placed[own].to_home(each) for each in rivals]))
            )
        return SolidLink(ends[0], ends[1], position, axes @ placed[other].rotation.T, joint.stiffness)

    def _hinges(self, placed: Placed) -> Iterator[SolidLink]:
        for (member, end), number in self.patches.pins.items():
            springs = PINNED if member.theory == "bar" else self.design.releases[member, end]
            axes = beam_axes(member) @ placed[member].rotation.T
            patch = self._use(self.patches.section(member, end * member.length, stiffened=True))
            yield SolidLink(
                patch,
                Patch(number),
                placed[member](self.patches.parts[number].centre),
                axes,
                dof_vector(springs, RIGID),
            )

    def _payloads(self, placed: Placed) -> Iterator[Action]:
        for payload in self.design.payloads:
            tonnes = payload.kg * TONNE_PER_KG
            mass = np.diag([tonnes] * 3 + [0.0] * 3)
            if isinstance(payload.at, Member):
                yield from self._along(payload.at, (0.0, payload.at.length), np.zeros(3), placed, mass)
                continue
            turn = placed[payload.at.part].rotation
            squares = payload.size**2
            mass[3:, 3:] = turn * (tonnes * (squares.sum() - squares) / 12) @ turn.T
            yield self._at(payload.at, placed, mass)

    def _at(self, point: Point, placed: Placed, values: Array) -> Action:
        """Only a section that is twisted gets a stiffener: a torque spread over its bare walls would lozenge it."""
        part = point.part
        twisted = False
        if isinstance(part, Member):
            arm = point.position - part.origin
            is_off_axis = np.abs(np.cross(arm, part.along)).max() > LENGTH_TOLERANCE
            twisted = bool(
                is_off_axis or (values.ndim == 1 and abs(values[3:] @ placed[part].rotation @ part.along) > 0)
            )
        patch = self._use(self.patches.at(part, point.position, stiffened=twisted))
        return Action(patch, placed[point.part](point.position), values)

    def _along(
        self, member: Member, between: tuple[float, float], offset: Array, placed: Placed, total: Array
    ) -> list[Action]:
        stations = between[0] + (between[1] - between[0]) * (np.arange(SLICES) + 0.5) / SLICES
        return [
            Action(
                self.patches.section(member, station),
                placed[member](member.origin + station * member.along + offset),
                total / SLICES,
            )
            for station in stations.tolist()
        ]

    def _use(self, patch: Patch) -> Patch:
        surface = None if patch.triangles is None else patch.triangles.tobytes()
        return self._used.setdefault((patch.part, patch.station, surface, patch.stiffened), patch)
