"""A solved design in one pose under one load case, asked about in the design's own terms."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from loadpath.analysis.beams.posed import PosedFrame
from loadpath.core.vectors import Array, VectorLike, cross
from loadpath.design.motion import Pose
from loadpath.design.parts import Member, Part, Point
from loadpath.design.records import Joint
from loadpath.frame import Response


@dataclass(frozen=True)
class Situation:
    """What a rule of your own gets. Lengths are mm, forces N, moments N mm and rotations radians."""

    case: str
    _posed: PosedFrame = field(repr=False)
    _response: Response = field(repr=False)

    @property
    def pose(self) -> Pose:
        return self._posed.pose

    def position(self, point: Point) -> Array:
        """Where the point is in this pose, before it deflects."""
        return self._posed.nodes.where(point)

    def turned(self, part: Part, direction: VectorLike) -> Array:
        """A direction in the home pose, as the part has carried it into this one."""
        return self._posed.nodes.placed[part].rotation @ np.asarray(direction)

    def displacement(self, point: Point) -> Array:
        """ux, uy, uz, rx, ry, rz: global."""
        nodes = self._posed.nodes
        part = nodes.carrier(point.part)
        position = self.position(point)
        if isinstance(part, Member):
            distance = part.nearest_to(point.position)
            root = nodes.placed[part](part.origin + distance * part.along)
            moved = self.displacements(part, [distance])[0]
        else:
            root = nodes.positions[nodes.name(part)]
            moved = self._response.displacement(nodes.name(part))
        moved[:3] += cross(moved[3:], position - root)
        return np.asarray(moved)

    def displacements(self, member: Member, distances: Sequence[float] | Array) -> Array:
        """(points, 6), global, of the member's axis at distances from its start."""
        return self._response.displacements_at(*self._posed.locate(member, distances))

    def forces(self, member: Member, distances: Sequence[float] | Array) -> Array:
        """(points, 7): N, Vy, Vz, T, My, Mz, bimoment, just past each distance. x is along the member and y is up."""
        return self._response.forces_at(*self._posed.locate(member, distances))

    def joint_force(self, joint: Joint) -> Array:
        """The force and moment that the joint's point puts on what holds it, in the joint's directions."""
        return self._response.link_force(self._posed.links[joint].name)


def in_cases(situations: Sequence[Situation], cases: Iterable[str] | None) -> list[Situation]:
    """Those under the named load cases, or all."""
    wanted = situations[0]._posed.design.checked_cases(cases) if situations else []
    return [situation for situation in situations if situation.case in wanted]
