"""The point of the work that is under a tool, wherever the axes take that."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from loadpath.core.errors import BuildError, InputError
from loadpath.core.vectors import Array, cross, length
from loadpath.design.load_axes import PosedPoint
from loadpath.design.motion import Axis, Pose, placements
from loadpath.design.parts import Member, Point

MIN_SPACING = 1.0  # mm


@dataclass(frozen=True, eq=False)
class WorkPoint(PosedPoint):
    """It is where `tool` is, on a stiff bed that spans simply from each of `members` to the next.

    Those are parallel, and in order along `across`. `axes` are the design's own.
    """

    tool: Point
    members: tuple[Member, ...]
    across: Array
    axes: Mapping[str, Axis]

    def stretches(self) -> list[tuple[Member, float, float, float]]:
        return [(member, 0.0, 0.0, member.length) for member in self.members]

    def shares_in(self, pose: Pose) -> list[tuple[float, Point]]:
        """By the lever rule, which beyond the outer members gives one a share below zero."""
        placed = placements([self.tool.part, self.members[0]], self.axes.values(), pose)
        position = placed[self.members[0]].to_home(placed[self.tool.part](self.tool.position))
        if len(self.members) == 1:
            return [(1.0, self.members[0].point(position))]
        offsets = [float((member.origin - position) @ self.across) for member in self.members]
        second = min(max(int(np.searchsorted(offsets, 0.0)), 1), len(offsets) - 1)
        share = offsets[second - 1] / (offsets[second - 1] - offsets[second])
        points = [self.members[i].point(position + offsets[i] * self.across) for i in (second - 1, second)]
        return list(zip((1 - share, share), points, strict=True))

    def fixed_in(self, pose: Pose) -> Point:
        shares = self.shares_in(pose)
        _, nearest = max(shares, key=lambda share: share[0])
        return nearest.part.point(np.sum([share * point.position for share, point in shares], axis=0))


def work_point(tool: Point, members: Sequence[Member], axes: Mapping[str, Axis]) -> WorkPoint:
    if not members:
        raise InputError("the work needs a member to lie on.")
    first = members[0]
    if skew := [member.name for member in members if length(cross(member.along, first.along)) > 1e-6]:
        raise BuildError(f'the work lies on parallel members, and "{skew[0]}" is not parallel to "{first.name}".')
    for name, axis in axes.items():
        if len({member in axis.parts for member in members}) > 1:
            raise BuildError(f'axis "{name}" moves some of the members that the work lies on, and not the others.')
    apart = [cross(first.along, cross(member.origin - first.origin, first.along)) for member in members]
    widest = max(apart, key=length)
    across = widest / (length(widest) or 1.0)
    in_order = sorted(members, key=lambda member: float(member.origin @ across))
    gaps = [float((second.origin - one.origin) @ across) for one, second in itertools.pairwise(in_order)]
    if min(gaps, default=MIN_SPACING) < MIN_SPACING:
        raise BuildError("the work lies on members that are side by side, but two of these are in one line.")
    return WorkPoint(first, tool.position, tool, tuple(in_order), across, axes)
