"""Which parts pass load to which, by their joints alone."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

from loadpath.design.design import Design
from loadpath.design.parts import Body, Part, Point, part_of
from loadpath.design.records import DeflectionLimit, PointLoad

Neighbours = Mapping[Part, set[Part]]


def neighbours_of(design: Design) -> Neighbours:
    """The parts that each part is joined to, or laid on."""
    neighbours: defaultdict[Part, set[Part]] = defaultdict(set)
    pairs = [(joint.point.part, part_of(joint.other)) for joint in design.joints if joint.other is not None]
    for first, second in (*pairs, *design.mounted_bodies.items()):
        neighbours[first].add(second)
        neighbours[second].add(first)
    return neighbours


def supported_without(design: Design, neighbours: Neighbours, removed: set[Part]) -> set[Part]:
    """The parts that still reach a support when the `removed` ones are taken away."""
    reached = {joint.point.part for joint in design.joints if joint.other is None} - removed
    waiting = list(reached)
    while waiting:
        further = neighbours[waiting.pop()] - reached - removed
        reached |= further
        waiting += further
    return reached


def loaded_bodies(design: Design) -> list[Body]:
    """Those that are loaded, supported or measured, or that lie between such parts. A cover or a screw head is not."""
    neighbours = neighbours_of(design)
    points = [joint.point for joint in design.joints if joint.other is None]
    points += [load.at for load in design.loads if isinstance(load, PointLoad)]
    points += [payload.at for payload in design.payloads if isinstance(payload.at, Point)]
    for limit in design.deflection_limits:
        points += filter(None, (limit.at, limit.relative_to)) if isinstance(limit, DeflectionLimit) else ()
    bodies = [part for part in design.parts.values() if isinstance(part, Body)]
    candidates = set[Part](bodies) - {point.part for point in points}
    idle: set[Part] = set()
    while more := {part for part in candidates - idle if len(neighbours[part] - idle) < 2}:
        idle |= more
    return [body for body in bodies if body not in idle]
