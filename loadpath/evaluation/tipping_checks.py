"""The design's tipping limit. It needs only weights and loads, and no solved frame."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from loadpath.checks.check import Check
from loadpath.checks.tipping import edge_moments, footprint, resultant_reach
from loadpath.design.motion import Axis, placement
from loadpath.design.parts import Member, Point
from loadpath.design.records import WEIGHT, PointLoad
from loadpath.evaluation.layout import Layout
from loadpath.units import GRAVITY, TONNE_PER_KG
from loadpath.vectors import Array, cross

_SIDES = {0: "+X", 90: "+Y", 180: "-X", 270: "-Y"}
_FORMULA = (
    "b - (W cos(tilt) (b - e) - max(T, factor T)) / (W cos(tilt) - max(Fz, factor Fz)) <= b, from the middle of the "
    "feet to their edge; T = W h sin(tilt) + M; the weight W acts e towards the edge and h above the floor; the other "
    "loads lift by Fz, and tip by M about the edge"
)
_LIFTED = "1000 b <= b, as the loads lift the machine clear of the floor: max(Fz, factor Fz) is at least W cos(tilt)"


def tipping_checks(layout: Layout) -> Iterator[Check]:
    """For each load case and each edge, in the pose that comes nearest to tipping over it."""
    design, limit = layout.design, layout.design.tipping_limit
    if limit is None:
        return
    masses = [(piece.kg, Point(part, piece.centre)) for part, piece in layout.pieces.items() if design.self_weight]
    masses += [(each.kg, each.at.middle if isinstance(each.at, Member) else each.at) for each in design.payloads]
    kg, poses, paths = math.fsum(mass for mass, _ in masses), design.poses, _Paths(layout)
    centres = paths.of([point for _, point in masses]).T @ np.array([mass / (kg or 1.0) for mass, _ in masses])
    feet, angle = paths.of(limit.feet).swapaxes(0, 1), math.radians(limit.tilt)
    stances: dict[bytes, list[int]] = {}
    for i, own in enumerate(feet):
        stances.setdefault(own.tobytes(), []).append(i)
    for rows in stances.values():
        base, centre = footprint(feet[rows[0]]), centres.T[rows]
        for case in design.checked_cases(limit.cases):
            factors = layout.combinations[case]
            # A factor that makes weight worse for strength would make it better here, so only a lower one counts.
            weight = kg * TONNE_PER_KG * GRAVITY * min(factors[WEIGHT], 1.0)
            force, moment = _other_loads(layout, factors, paths, rows, base.centre)
            reaches = resultant_reach(base, weight, centre, force, moment, limit.tilt, limit.factor)
            arms, moments, lift = centre - base.centre, edge_moments(base, force, moment), force[2]
            formula = _FORMULA if weight * math.cos(angle) > max(lift, limit.factor * lift) else _LIFTED
            for edge, ((x, y), row) in enumerate(zip(base.normals.tolist(), reaches.argmax(axis=0), strict=True)):
                heading = round(math.degrees(math.atan2(y, x))) % 360
                name = f"tipping: towards {_SIDES.get(heading, f'{heading} degrees')}"
                (along_x, along_y, height), tips, room = arms[row].tolist(), moments[row, edge], base.reaches[edge]
                inputs = {"W": weight, "h": height, "tilt": limit.tilt, "factor": limit.factor, "Fz": lift, "b": room}
                inputs |= {"e": x * along_x + y * along_y, "M": tips, "T": weight * height * math.sin(angle) + tips}
                reach, pose = reaches[row, edge], poses[rows[row]]
                yield Check(name, "tipping", design.name, reach, room, "mm", formula, case, pose, inputs)


class _Paths:
    """Where points are in each of the design's poses."""

    def __init__(self, layout: Layout) -> None:
        self._movers, self._poses = layout.motion.movers, layout.design.poses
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
                    np.array([each.turn for each in placed]),
                    np.array([each.shift for each in placed]),
                )
            turns, shifts = self._placed[movers]
            paths[own] = (turns @ np.array([points[row].position for row in own]).T).transpose(2, 0, 1) + shifts
        return paths


def _other_loads(
    layout: Layout, factors: Mapping[str, float], paths: _Paths, poses: list[int], about: Array
) -> tuple[Array, Array]:
    """Their force, and their moment in each of the poses."""
    force, moment = np.zeros(3), np.zeros((len(poses), 3))
    for load in layout.design.loads:
        factor = factors.get(load.case)
        if not factor:
            continue
        if isinstance(load, PointLoad):
            total, point = factor * load.force, load.at
            moment += factor * load.moment
        else:
            low, high = load.between
            total, point = factor * (high - low) * load.force, load.member.at((low + high) / 2).moved(*load.offset)
        force += total
        moment += cross(paths.of([point])[0, poses] - about, total)
    return force, moment
