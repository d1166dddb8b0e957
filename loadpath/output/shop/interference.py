"""Whether the parts go together: none overlaps another, and none floats."""

from __future__ import annotations

import heapq
from collections.abc import Sequence
from dataclasses import dataclass

from loadpath.analysis.beams.contact import GRAZING, OVERLAP, Contacts, near_pairs, shared_volume
from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.beams.placed import PlacedSolid, solids_in
from loadpath.design.load_paths import neighbours_of
from loadpath.design.motion import Pose, describe
from loadpath.design.parts import Part


@dataclass(frozen=True)
class Interference:
    overlaps: tuple[str, ...]
    floating: tuple[str, ...]


def interference_of(evaluation: Evaluation) -> Interference:
    """Overlaps in the home pose and along the travel, and parts that float in a pose that the design began with."""
    design = evaluation.design
    grounded = {joint.point.part for joint in design.joints if joint.other is None}
    joined = {frozenset((part, other)) for part, others in neighbours_of(design).items() for other in others}
    overlaps = {frozenset((each.first, each.second)): str(each) for each in evaluation.overlaps}
    floating: dict[Part, str] = {}
    contacts = Contacts()
    poses: list[Pose] = [{}, *filter(None, design.first_poses)]
    for pose in poses:
        solids = solids_in(design, evaluation.part_properties, pose)
        near = list(near_pairs(solids))
        # The evaluation takes members that were trimmed to each other on trust.
        for first, second, depth in () if pose else near:
            if depth > GRAZING and (volume := shared_volume(first, second)) > OVERLAP:
                text = f'"{first.part.name}" and "{second.part.name}" overlap by {volume:.3g} mm^3'
                overlaps[frozenset((first.part, second.part))] = text
        held = _held(grounded, near, joined, contacts)
        for part in evaluation.part_properties.keys() - held - floating.keys():
            where = f" with {describe(pose)}" if pose else ""
            floating[part] = f'"{part.name}" touches nothing that is supported{where}'
    return Interference(
        tuple(overlaps.values()), tuple(floating[part] for part in evaluation.part_properties if part in floating)
    )


def _held(
    grounded: set[Part],
    near: Sequence[tuple[PlacedSolid, PlacedSolid, float]],
    joined: set[frozenset[Part]],
    pairs: Contacts,
) -> set[Part]:
    """Spreads from the ground by the quickest questions first, and puts off a pair each time that it finds a gap."""
    links: dict[Part, list[tuple[int, int]]] = {}
    for number, (first, second, _) in enumerate(near):
        # Parts that are joined nearly always touch, and proving that two others do not takes far longer.
        effort = pairs.effort(first, second) * (1 if frozenset((first.part, second.part)) in joined else 10)
        for placed in (first, second):
            links.setdefault(placed.part, []).append((effort, number))
    held = set(grounded)
    waiting = sorted(link for part in grounded for link in links.get(part, ()))
    while waiting:
        effort, number = heapq.heappop(waiting)
        first, second, _ = near[number]
        for part in {first.part, second.part} - held:
            touches = pairs.touch(first, second)
            if touches is None:
                heapq.heappush(waiting, (2 * effort, number))
            elif touches:
                held.add(part)
                for link in links[part]:
                    heapq.heappush(waiting, link)
    return held
