"""The give of the walls under a design's rails, as springs between each block and its member."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from loadpath.analysis.beams.nodes import Nodes
from loadpath.analysis.beams.rail_seats import RailSeat, rail_seat, seat_flexibility
from loadpath.core.vectors import Array
from loadpath.design.design import Design
from loadpath.design.motion import Motion
from loadpath.design.parts import Member, part_of
from loadpath.design.records import Joint
from loadpath.frame import Link

MIN_GIVE = 1e-3  # of the wall's greatest, for a direction in which it has none
MAX_SHARED = 0.9  # of a block's own give, that its neighbour is taken to follow
WALL_LINKS = UNDER, BESIDE = "wall under", "wall beside"  # before the name of a block's link


class RailSprings:
    """Each block's link ends on a node of its own, which is sprung to the member.

    The wall sinks beside a block too, so the nodes of neighbours that travel together are sprung to each other.
    """

    def __init__(self, design: Design, motion: Motion) -> None:
        self._to_member: dict[Joint, Array] = {}
        self._between: dict[tuple[Joint, Joint], Array] = {}
        for rail, member in design.mounted_bodies.items():
            rows: defaultdict[tuple[RailSeat, object], list[Joint]] = defaultdict(list)
            for joint in design.joints:
                if joint.other is not None and part_of(joint.other) is rail and (seat := rail_seat(design, joint)):
                    directions = None if joint.axes is None else joint.axes.tobytes()
                    rows[seat, (*motion.movers[joint.point.part], directions)].append(joint)
            for (seat, _), joints in rows.items():
                self._add_row(member, seat, joints)

    def _add_row(self, member: Member, seat: RailSeat, joints: list[Joint]) -> None:
        """With a give f under each of two blocks and g under the other, these springs have just that flexibility."""
        axes = joints[0].axes
        directions = np.kron(np.eye(2), (np.eye(3) if axes is None else axes) @ member.axes)

        def give(distance: float) -> Array:
            return np.asarray(np.einsum("ij,jk,ik->i", directions, seat_flexibility(seat, distance), directions))

        own = give(0.0)
        # A node that only passes forces must not turn, or it would let go of its neighbour.
        own[3:] *= np.array(joints[0].stiffness[3:]) > 0
        own = np.maximum(own, MIN_GIVE * own[:3].max() * np.repeat([1.0, seat.half_length**-2], 3))
        distances = {joint: member.distance_to(joint.point.position) for joint in joints}
        for joint in joints:
            self._to_member[joint] = 1 / own
        for pair in itertools.pairwise(sorted(joints, key=distances.__getitem__)):
            shared = give(distances[pair[1]] - distances[pair[0]]).clip(0.0, MAX_SHARED * own) * np.repeat([1, 0], 3)
            self._between[pair] = shared / (own**2 - shared**2)
            for joint in pair:
                self._to_member[joint] = self._to_member[joint] - shared / (own * (own + shared))

    def inserted(self, nodes: Nodes, links: Mapping[Joint, Link]) -> tuple[dict[Joint, Link], list[Link]]:
        """The joints' links in one pose, with those of the blocks moved to new nodes, and the walls' links."""
        moved = dict(links)
        seats = {}
        walls = []
        for joint, springs in self._to_member.items():
            link = links[joint]
            seats[joint] = nodes.loose(joint.point)
            moved[joint] = replace(link, other=seats[joint])
            walls.append(Link(f"{UNDER} {link.name}", seats[joint], link.other, springs.tolist(), link.axes))
        for (first, second), springs in self._between.items():
            if springs.any():
                link = links[first]
                walls.append(Link(f"{BESIDE} {link.name}", seats[first], seats[second], springs.tolist(), link.axes))
        return moved, walls
