"""Building the solid model: a design's joints, supports and loads become bonds, links and actions on patches."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from loadpath.analysis.beams.holding import ALL_HELD, Holding
from loadpath.analysis.beams.layout import GRAVITY_VECTOR
from loadpath.analysis.beams.part_properties import PartProperties
from loadpath.analysis.continuum.model import Action, Bond, Patch, PosedModel, SolidLink, SolidLoading, SolidModel
from loadpath.analysis.solids.anchors import bolted_face
from loadpath.analysis.solids.grooves import grooves_of
from loadpath.analysis.solids.parts import beam_axes
from loadpath.analysis.solids.patches import Patches
from loadpath.analysis.solids.plate_lines import PlateLines, spread_action
from loadpath.core.errors import SolveError
from loadpath.core.frame_terms import RIGID, dof_vector
from loadpath.core.units import TONNE_PER_KG
from loadpath.core.vectors import Array
from loadpath.design.design import Design
from loadpath.design.load_axes import point_in
from loadpath.design.motion import Placement, Pose, placements
from loadpath.design.parts import LENGTH_TOLERANCE, Member, Part, Point, is_slotted, part_of
from loadpath.design.records import WEIGHT, Joint, PointLoad

Placements = Mapping[Part, Placement]
PINNED = {"rx": 0.0, "ry": 0.0, "rz": 0.0}
# A load along a member acts on this many of its sections, evenly spaced.
SLICES = 24
SLICE_FRACTIONS = (np.arange(SLICES) + 0.5) / SLICES


class ModelBuilder:
    """Builds the `SolidModel` of a design, and a `PosedModel` for each pose that is asked for.

    Args:
        design: The design.
        part_properties: Each part's trimmed solid and mass.
        checked: The names of the parts that have a check of their strength already.

    Attributes:
        bolted: The joints that are held at their bolts, each with its face.
        clamped: The parts that are held over a whole face.
    """

    def __init__(
        self, design: Design, part_properties: Mapping[Part, PartProperties], checked: Collection[str] = ()
    ) -> None:
        self.design = design
        self.patches = Patches(design, part_properties, checked)
        self.clamped: list[Part] = []
        self._patches_in_use: dict[object, Patch] = {}
        self._link_patches: set[Patch | None] = set()
        self._bonded: set[frozenset[Part]] = set()
        mountings = [
            Joint("laid", body.point(part_properties[body].centre), member, (RIGID,) * 6, None, True)
            for body, member in design.mounted_bodies.items()
        ]
        standing = [
            Joint("weld", weld.end, weld.plate.point(weld.end.position), (RIGID,) * 6, None, True)
            for weld in design.end_welds
        ]
        joints = [*design.joints, *mountings, *standing]
        self._plate_lines = PlateLines(self.patches)
        parts = list(self.patches.number)
        for bond in self._plate_lines.bonds():
            self._bonded.add(frozenset(parts[number] for number in bond.parts))
            self.patches.bonds.append(bond)
        for patch in self._plate_lines.patches:
            self._registered(patch)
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
    def model(self) -> SolidModel:
        """The model. Its mesh will suit every pose that `posed` has been asked for so far."""
        loaded = [patch for patch in self._patches_in_use.values() if patch not in self._link_patches]
        return SolidModel(
            self.patches.parts, self.patches.bonds, list(self._patches_in_use.values()), self._grooves, loaded
        )

    def posed(self, pose: Pose, cases: Sequence[str], holdings: Mapping[str, Holding] | None = None) -> PosedModel:
        """The links and loads in one pose, for load combinations that hold the frame alike, as the beams found."""
        design = self.design
        held = {name: (holdings or {}).get(name, ALL_HELD) for name in cases}
        restraint = next(iter(held.values()), ALL_HELD).restraint
        with_play = {rod for holding in held.values() for rod in holding.play}
        placed = placements(list(self.patches.number), list(design.axes.values()), pose)
        of_joints = {joint: self._link(joint, placed) for joint in self._linked}
        links = [
            link if joint.other else replace(link, stiffness=restraint.stiffness(design, joint))
            for joint, link in of_joints.items()
        ]
        links = [link for link in links if any(link.stiffness)]
        links += self._hinges(placed, restraint.slack | with_play)
        springs = {rod: self._rod_spring(rod, placed) for rod in design.members if rod in with_play}
        links += springs.values()
        payloads = list(self._payloads(pose, placed))
        by_case = self._actions_by_case(pose, placed, payloads)
        loadings = {name: self._combined(design.combinations[name], by_case) for name in cases}
        for name, holding in held.items():
            actions = [_pushed(of_joints[foot], holding.global_friction(foot)) for foot in holding.friction]
            for rod, mm in holding.play.items():
                spring = springs[rod]
                assert spring.other is not None
                pull = mm * spring.stiffness[0] * spring.axes[0]
                actions += [_pushed(spring, -pull), _pushed(spring, pull)._replace(patch=spring.other)]
            loadings[name] = loadings[name]._replace(actions=[*loadings[name].actions, *actions])

        loaded = [action.patch for actions in by_case.values() for action in actions]
        nonstructural = {self.patches.number[part] for part in self.patches.nonstructural}
        for link in links:
            ends = [link.patch] if link.other is None else [link.patch, link.other]
            if nonstructural.isdisjoint(end.part for end in ends):
                loaded += ends
        seats: list[SolidLink] = []
        for joint, face in self.bolted.items():
            if joint.other is None and not restraint.acts(design, joint):
                continue
            seats += face.seats(self.patches, loaded, placed[face.part])
            for link in face.links(placed[face.part]):
                patch = self._registered(link.patch)
                other = None if link.other is None else self._registered(link.other)
                links.append(replace(link, patch=patch, other=other))
        self._link_patches.update(patch for link in links for patch in (link.patch, link.other))
        pin_placements = [placed[member] for member, _ in self.patches.pins]
        links += [link for link in self._plate_lines.links(placed) if link.other or restraint.own is None]
        spread_masses: defaultdict[int, float] = defaultdict(float)
        for mass in design.area_masses:
            spread_masses[self.patches.number[mass.plate]] += mass.kg * TONNE_PER_KG
        return PosedModel([*placed.values(), *pin_placements], links, payloads, loadings, seats, dict(spread_masses))

    def _actions_by_case(self, pose: Pose, placed: Placements, payloads: Sequence[Action]) -> dict[str, list[Action]]:
        """The forces of each basic load case. The weight's are those of the payloads."""
        by_case = {WEIGHT: [payload._replace(values=payload.values[:, :3] @ GRAVITY_VECTOR) for payload in payloads]}
        for load in self.design.loads:
            if isinstance(load, PointLoad):
                actions = [
                    self._point_action(fixed.at, placed, np.concatenate([fixed.force, fixed.moment]))
                    for fixed in load.in_pose(pose)
                ]
            else:
                start, end = load.between
                totals = [np.concatenate([load.force_at(at) * (end - start), np.zeros(3)]) for at in SLICE_FRACTIONS]
                actions = self._distributed_actions(load.member, load.between, load.offset, placed, totals)
            by_case.setdefault(load.case, []).extend(actions)
        for mass in self.design.area_masses:
            weight = mass.kg * TONNE_PER_KG * GRAVITY_VECTOR
            by_case[WEIGHT].append(spread_action(self.patches, mass.plate, placed[mass.plate], weight))
        for spread in self.design.area_loads:
            plate = spread.plate
            total = (spread.traction - spread.pressure * placed[plate].rotation @ plate.normal) * plate.mid_outline.area
            by_case.setdefault(spread.case, []).append(spread_action(self.patches, plate, placed[plate], total))
        return by_case

    def _combined(self, factors: Mapping[str, float], by_case: Mapping[str, list[Action]]) -> SolidLoading:
        actions = []
        for case, factor in factors.items():
            actions += [action._replace(values=factor * action.values) for action in by_case.get(case, ())]
        return SolidLoading(actions, GRAVITY_VECTOR * factors.get(WEIGHT, 0.0) * self.design.self_weight)

    def _welded_at(self, position: Array) -> list[Part]:
        welds = [weld for weld in self.design.welds if np.abs(weld.position - position).max() < LENGTH_TOLERANCE]
        members = [member for weld in welds for member in weld.members]
        return list(dict.fromkeys([*members, *(plate.body for weld in welds for plate in weld.plates)]))

    def _bond(self, first: Part, second: Part, position: Array) -> None:
        """Bond two parts wherever their faces touch, if they do."""
        patches = self.patches
        pair = frozenset((first, second))
        if pair in self._bonded or not all(patches.can_be_bonded(part, position) for part in (first, second)):
            return
        touching = patches.contact(first, second)
        if len(touching):
            self._bonded.add(pair)
            patches.bonds.append(Bond(patches.number[first], patches.number[second], touching))

    def _is_fused(self, tie: Joint) -> bool:
        """Two parts need not touch each other if they are bonded through their weld, or through a packing piece."""
        assert tie.other is not None
        target = part_of(tie.other)
        reached = {tie.point.part}
        through = {target, *self._welded_at(tie.point.position)}
        through |= {weld.plate for weld in self.design.end_welds if weld.member in (target, tie.point.part)}
        through |= {part for part in self.design.mounted_bodies if frozenset((part, target)) in self._bonded}
        while more := {part for part in through - reached if self._is_bonded_to_any(part, reached)}:
            reached |= more
        return target in reached

    def _is_bonded_to_any(self, part: Part, others: Collection[Part]) -> bool:
        return any(frozenset((part, other)) in self._bonded for other in others)

    def _refuse_gap(self, joint: Joint) -> None:
        """Refuse a rigid joint between meshed parts that do not touch: the solids would verify what is not there."""
        if not joint.is_tie or joint.other is None:
            return
        first = joint.point.part
        second = part_of(joint.other)
        if all(self.patches.can_be_bonded(part, joint.point.position) for part in (first, second)):
            raise SolveError(f'"{first.name}" and "{second.name}" are joined, but no faces of theirs touch.')

    def _link(self, joint: Joint, placed: Placements) -> SolidLink:
        part = joint.point.part
        home = joint.point.position
        position = placed[part](home)
        axes = np.eye(3) if joint.axes is None else joint.axes
        # The joints between the same two parts share the faces that touch.
        pair = _parts_of(joint)
        siblings = [sibling.point for sibling in self._linked if _parts_of(sibling) == pair]
        if joint.other is None:
            is_fixed = min(joint.stiffness) == RIGID
            patch = self.patches.support(part, home, is_fixed, [point.position for point in siblings])
            if (
                patch.stiffened
                and patch.triangles is not None
                and not isinstance(part, Member)
                and part not in self.clamped
            ):
                self.clamped.append(part)
            return SolidLink(self._registered(patch), None, position, axes, joint.stiffness)
        other = part_of(joint.other)
        other_home = joint.other.position if isinstance(joint.other, Point) else placed[other].to_home(position)
        sibling_positions = [placed[point.part](point.position) for point in siblings]
        patch = self._bearing_patch(part, other, home, placed, sibling_positions)
        other_patch = self._bearing_patch(other, part, other_home, placed, sibling_positions)
        return SolidLink(patch, other_patch, position, axes @ placed[other].rotation.T, joint.stiffness)

    def _bearing_patch(
        self, part: Part, partner: Part, home: Array, placed: Placements, sibling_positions: Sequence[Array]
    ) -> Patch:
        """Where one end of a link bears on its part. `home` is in the home pose, and the siblings are as posed."""
        solid = self.patches.of(part)
        if solid.kind == "rigid":
            touching = solid.skin
        else:
            touching = self.patches.contact(part, partner, placed[part], placed[partner])
        other_links = [placed[part].to_home(position) for position in sibling_positions]
        patch = self.patches.against(part, home, touching, other_links)
        on_partner = placed[partner].to_home(placed[part](home))
        if patch.triangles is not None and is_slotted(part) and self._has_connector(partner, on_partner):
            # A connector's stiffness is measured on profiles, so it holds the give of the slots' lips already.
            patch = replace(patch, stiffened=True)
        return self._registered(patch)

    def _has_connector(self, part: Part, home: Array) -> bool:
        """Whether the part has a hinge there with a spring against bending."""
        pin = self.patches.pin_at(part, home)
        hinges = [self.design.releases.get(end, {}) for end, number in self.patches.pins.items() if number == pin]
        return any(springs.get("ry") or springs.get("rz") for springs in hinges)

    def _rod_spring(self, rod: Member, placed: Placements) -> SolidLink:
        """The stiffness of a slack rod that a sway would tighten. As a spring between its pins, it cannot buckle."""
        start, end = (Patch(self.patches.pins[rod, side]) for side in (0, 1))
        stiffness = rod.material.modulus * rod.shape.measures.volume / rod.length**2
        axes = beam_axes(rod) @ placed[rod].rotation.T
        return SolidLink(end, start, placed[rod](rod.end.position), axes, (stiffness, 0.0, 0.0, 0.0, 0.0, 0.0))

    def _hinges(self, placed: Placements, slack: Collection[Member]) -> Iterator[SolidLink]:
        for (member, end), number in self.patches.pins.items():
            springs = PINNED if member.theory == "bar" else self.design.releases[member, end]
            axes = beam_axes(member) @ placed[member].rotation.T
            if member in slack and end == (axes[0, 2] < 0):
                springs = {**springs, "ux": 0.0}  # It hangs from its upper end.
            patch = self._registered(self.patches.section(member, end * member.length, stiffened=True))
            yield SolidLink(
                patch,
                Patch(number),
                placed[member](self.patches.parts[number].centre),
                axes,
                dof_vector(springs, RIGID),
            )

    def _payloads(self, pose: Pose, placed: Placements) -> Iterator[Action]:
        for payload in self.design.payloads:
            tonnes = payload.kg * TONNE_PER_KG
            mass = np.diag([tonnes] * 3 + [0.0] * 3)
            if isinstance(payload.at, Member):
                between = (0.0, payload.at.length)
                yield from self._distributed_actions(payload.at, between, np.zeros(3), placed, [mass] * SLICES)
                continue
            rotation = placed[payload.at.part].rotation
            squares = payload.size**2  # it has the inertia of a uniform box
            mass[3:, 3:] = rotation * (tonnes * (squares.sum() - squares) / 12) @ rotation.T
            yield self._point_action(point_in(pose, payload.at), placed, mass)

    def _point_action(self, point: Point, placed: Placements, values: Array) -> Action:
        """Only a section that is twisted gets a stiffener: a torque spread over its bare walls would distort it."""
        part = point.part
        twisted = False
        if isinstance(part, Member):
            arm = point.position - part.origin
            is_off_axis = np.abs(np.cross(arm, part.along)).max() > LENGTH_TOLERANCE
            has_torque = values.ndim == 1 and abs(values[3:] @ placed[part].rotation @ part.along) > 0
            twisted = bool(is_off_axis or has_torque)
        patch = self._registered(self.patches.at(part, point.position, stiffened=twisted))
        return Action(patch, placed[point.part](point.position), values)

    def _distributed_actions(
        self, member: Member, between: tuple[float, float], offset: Array, placed: Placements, totals: Sequence[Array]
    ) -> list[Action]:
        """Each of `totals` is what the whole would come to, if it were everywhere as it is at one slice."""
        stations = between[0] + (between[1] - between[0]) * (np.arange(SLICES) + 0.5) / SLICES
        return [
            Action(
                self.patches.section(member, station),
                placed[member](member.origin + station * member.along + offset),
                total / SLICES,
            )
            for station, total in zip(stations.tolist(), totals, strict=True)
        ]

    def _registered(self, patch: Patch) -> Patch:
        """Record that the mesh must suit this patch. Equal patches become one object."""
        return self._patches_in_use.setdefault((patch.region, patch.stiffened), patch)


def _pushed(link: SolidLink, force: Array) -> Action:
    return Action(link.patch, link.position, np.concatenate([force, np.zeros(3)]))


def _parts_of(joint: Joint) -> set[Part | None]:
    """The two parts that a joint joins. None is the ground."""
    return {joint.point.part, None if joint.other is None else part_of(joint.other)}
