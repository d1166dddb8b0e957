"""The design's tipping limit. It needs only weights and loads, and no solved frame."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from loadpath.analysis.beams.layout import FrameLayout
from loadpath.checks.tipping import Footprint, edge_moments, footprint, resultant_reach
from loadpath.core.check import Check
from loadpath.core.units import GRAVITY, TONNE_PER_KG
from loadpath.core.vectors import Array, cross
from loadpath.design.motion import Axis, Pose, placement
from loadpath.design.parts import Member, Point
from loadpath.design.records import WEIGHT, PointLoad, SpreadLoad, TippingLimit

_SIDES = {0: "+X", 90: "+Y", 180: "-X", 270: "-Y"}
_FORMULA = (
    "max(0, b - (W cos(tilt) (b - e) - T) / ((W + H) cos(tilt) - max(Fz, factor Fz))) <= b, from the middle of the "
    "feet to their edge; T = max(S, factor S) + max(MH, factor MH) + max(M, factor M); S = (W h + H hH) sin(tilt); "
    "the weight W acts e towards the edge and h above the floor; the downward loads H hang hH above it, and tip by MH "
    "about the edge; the other loads lift by Fz, and tip by M"
)
_LIFTED = (
    "1000 b <= b, as the loads lift the machine clear of the floor: max(Fz, factor Fz) is at least (W + H) cos(tilt)"
)


class _Loads(NamedTuple):
    """The downward loads and their centre in each pose, and the others' force and their moment in each pose."""

    hanging: float
    hanging_centre: Array
    force: Array
    moment: Array


def tipping_checks(layout: FrameLayout, poses: Sequence[Pose]) -> Iterator[Check]:
    """For each load case and each edge, in the pose that comes nearest to tipping over it."""
    design = layout.design
    limit = layout.design.tipping_limit
    if limit is None:
        return
    masses = [
        (piece.kg, Point(part, piece.centre)) for part, piece in layout.part_properties.items() if design.self_weight
    ]
    masses += [(each.kg, each.at.middle if isinstance(each.at, Member) else each.at) for each in design.payloads]
    kg = math.fsum(mass for mass, _ in masses)
    paths = _Paths(layout, poses)
    centres = paths.of([point for _, point in masses]).T @ np.array([mass / (kg or 1.0) for mass, _ in masses])
    feet = paths.of(limit.feet).swapaxes(0, 1)
    stances: dict[bytes, list[int]] = {}
    for i, own in enumerate(feet):
        stances.setdefault(own.tobytes(), []).append(i)
    for rows in stances.values():
        base = footprint(feet[rows[0]])
        for case in design.checked_cases(limit.cases):
            factors = layout.combinations[case]
            # A factor that makes weight worse for strength would make it better here, so only a lower one counts.
            weight = kg * TONNE_PER_KG * GRAVITY * min(factors[WEIGHT], 1.0)
            loads = _loads(layout, factors, paths, rows, base.centre)
            for name, row, reach, formula, inputs in _edges(limit, base, weight, centres.T[rows], loads):
                pose = poses[rows[row]]
                yield Check(name, "tipping", design.name, reach, inputs["b"], "mm", formula, case, pose, inputs)


def _edges(
    limit: TippingLimit, base: Footprint, weight: float, centre: Array, loads: _Loads
) -> Iterator[tuple[str, int, float, str, dict[str, float]]]:
    """Each edge's name, its worst pose's row, the resultant's reach, and its working."""
    hanging, hanging_centre, force, moment = loads
    reaches = resultant_reach(base, weight, centre, force, moment, limit.tilt, limit.factor, hanging, hanging_centre)
    moments = edge_moments(base, force, moment)
    sine = math.sin(math.radians(limit.tilt))
    cosine = math.cos(math.radians(limit.tilt))
    formula = _FORMULA if (weight + hanging) * cosine > max(force[2], limit.factor * force[2]) else _LIFTED
    for edge, (normal, row) in enumerate(zip(base.normals, reaches.argmax(axis=0).tolist(), strict=True)):
        heading = round(math.degrees(math.atan2(normal[1], normal[0]))) % 360
        room = base.reaches[edge]
        arm = centre[row] - base.centre
        hook = hanging_centre[row] - base.centre
        tips = {
            "S": (weight * arm[2] + hanging * hook[2]) * sine,
            "MH": hanging * cosine * (hook[:2] @ normal - room),
            "M": moments[row, edge],
        }
        inputs = {"W": weight, "h": arm[2], "e": arm[:2] @ normal, "H": hanging, "hH": hook[2], "Fz": force[2], **tips}
        inputs |= {"tilt": limit.tilt, "factor": limit.factor, "b": room}
        inputs["T"] = sum(max(each, limit.factor * each) for each in tips.values())
        name = f"tipping: towards {_SIDES.get(heading, f'{heading} degrees')}"
        yield name, row, max(reaches[row, edge], 0.0), formula, inputs


class _Paths:
    """Where points are in each of the design's poses."""

    def __init__(self, layout: FrameLayout, poses: Sequence[Pose]) -> None:
        self._movers = layout.motion.movers
        self._poses = poses
        self._placed: dict[tuple[Axis, ...], tuple[Array, Array]] = {}

    def of(self, points: Sequence[Point]) -> Array:
        """(points, poses, 3)."""
        rows: dict[tuple[Axis, ...], list[int]] = {}
        for row, point in enumerate(points):
            rows.setdefault(self._movers[point.part], []).append(row)
        paths = np.empty((len(points), len(self._poses), 3))
        for movers, own in rows.items():
            if movers not in self._placed:
                placed = [placement(movers, pose) for pose in self._poses]
                self._placed[movers] = (
                    np.array([each.rotation for each in placed]),
                    np.array([each.shift for each in placed]),
                )
            turns, shifts = self._placed[movers]
            paths[own] = (turns @ np.array([points[row].position for row in own]).T).transpose(2, 0, 1) + shifts
        return paths


def _loads(layout: FrameLayout, factors: Mapping[str, float], paths: _Paths, poses: list[int], about: Array) -> _Loads:
    moment = np.zeros((len(poses), 3))
    forces: list[Array] = []
    points: list[Point] = []
    for load in layout.design.loads:
        factor = factors.get(load.case)
        if factor and isinstance(load, PointLoad):
            forces.append(factor * load.force)
            points.append(load.at)
            moment += factor * load.moment
        elif factor and isinstance(load, SpreadLoad):
            low, high = load.between
            forces.append(factor * (high - low) * load.force)
            points.append(load.member.at((low + high) / 2).moved(*load.offset))
    arms = paths.of(points)[:, poses] - about
    hanging = 0.0
    hook = np.zeros((len(poses), 3))
    force = np.zeros(3)
    opposed = _opposed(forces)
    for i, (total, arm) in enumerate(zip(forces, arms, strict=True)):
        down = 0.0 if i in opposed else max(-total[2], 0.0)
        hanging += down
        hook += down * arm
        rest = total + np.array([0.0, 0.0, down])
        force += rest
        moment += cross(arm, rest)
    return _Loads(hanging, about + hook / (hanging or 1.0), force, moment)


def _opposed(forces: Sequence[Array]) -> set[int]:
    """Equal and opposite pairs, as of a press or a cutter, act within the machine and tilt with it."""
    single: dict[tuple[float, ...], list[int]] = {}
    paired: set[int] = set()
    for i, force in enumerate(forces):
        if partners := single.get(tuple((-force).round(6).tolist())):
            paired |= {i, partners.pop()}
        else:
            single.setdefault(tuple(force.round(6).tolist()), []).append(i)
    return paired
