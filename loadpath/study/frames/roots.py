"""Which end of a cantilever is the one that is held."""

from __future__ import annotations

import math
from collections import defaultdict

from loadpath.core.errors import InputError
from loadpath.core.vectors import Array
from loadpath.design.design import Design
from loadpath.design.parts import LENGTH_TOLERANCE, Member, Part, Point


def root_and_tip(design: Design, member: Member) -> tuple[Point, Point]:
    """The root is the end with the fewest members between it and a support; of two supported ends, the clamped one."""
    steps = _steps_to_ground(design, member)
    ends = member.start, member.end
    first, second = (_looseness(design, end, steps) for end in ends)
    if first == second:
        how = "at neither end" if first[0] == math.inf else "alike at both ends"
        raise InputError(
            f'"{member.name}" is held {how}, so it has no root to measure a cantilever from. '
            "Leave out cantilever, or limit a node on it instead."
        )
    return ends if first < second else ends[::-1]


def _looseness(design: Design, end: Point, steps: dict[Part, int]) -> tuple[float, int]:
    def is_there(position: Array) -> bool:
        return bool(abs(end.position - position).max() <= LENGTH_TOLERANCE)

    supports = [joint for joint in design.joints if joint.other is None and is_there(joint.point.position)]
    if supports:
        # A support that holds more, and turning above all, makes more of a root.
        held = [[value > 0 for value in joint.stiffness] for joint in supports]
        return 0, -sum(sum(each[:3]) + 4 * sum(each[3:]) for each in held)
    met = [other for weld in design.welds if is_there(weld.position) for other in weld.members]
    return min((steps.get(other, math.inf) for other in met), default=math.inf), 0


def _steps_to_ground(design: Design, without: Member) -> dict[Part, int]:
    neighbours: defaultdict[Part, set[Part]] = defaultdict(set)
    for weld in design.welds:
        for member in weld.members:
            neighbours[member].update(weld.members)
    supported = [joint.point for joint in design.joints if joint.other is None]
    reached = {point.part for point in supported}
    # A support at a joint is recorded on one of its members, but holds them all.
    for weld in design.welds:
        if any(abs(point.position - weld.position).max() <= LENGTH_TOLERANCE for point in supported):
            reached.update(weld.members)
    steps: dict[Part, int] = {}
    count = 1
    while reached := reached - steps.keys() - {without}:
        steps |= dict.fromkeys(reached, count)
        reached = {other for part in reached for other in neighbours[part]}
        count = count + 1
    return steps
