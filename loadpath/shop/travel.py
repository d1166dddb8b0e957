"""Where along the travel two parts could run into each other."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from loadpath.design.design import Design
from loadpath.design.motion import Axis, Pose, placement
from loadpath.evaluation.evaluate import Evaluation
from loadpath.shop.solids import Placed, placed_solids
from loadpath.vectors import Array, Indices

STEPS = 200  # along each stroke, at which the parts' boxes are compared
SAMPLES = 7  # of each stretch in which two boxes meet, at which the solids are
GRAZING = 1e-4  # mm


def encounters(evaluation: Evaluation) -> Iterator[tuple[Placed, Placed, Pose]]:
    """A moving and a standing part whose boxes reach into each other, placed as they are in that pose."""
    for axis, pose, low, high in _strokes(evaluation.design):
        solids = placed_solids(evaluation, {**pose, axis.name: low})
        moving = [placed for placed in solids if placed.part in axis.parts]
        standing = [placed for placed in solids if placed.part not in axis.parts]
        if not (moving and standing):
            continue
        readings = np.linspace(low, high, STEPS + 1)
        moves = _moves(evaluation.design, axis, pose, readings)
        for first, second, meet in _meetings(moving, standing, moves):
            for step in _samples(meet):
                moved = replace(first, matrix=moves[step] @ first.matrix)
                yield moved, second, {**pose, axis.name: float(readings[step])}


def corners_of(solids: Sequence[Placed]) -> Array:
    """(n, 8, 3): each solid's own box, in its place."""
    own = np.array([list(itertools.product(*placed.shape.measures.bounds.T)) for placed in solids])
    matrices = np.array([placed.matrix for placed in solids])
    return own @ matrices[:, :3, :3].swapaxes(1, 2) + matrices[:, None, :3, 3]


def _strokes(design: Design) -> Iterator[tuple[Axis, Pose, float, float]]:
    """Each axis runs between checked poses that differ in it alone, and from home if none of those spans its travel.

    Other combinations are left out: a script that lists its poses may do so because the machine cannot reach them all.
    """
    home = {name: axis.home for name, axis in design.axes.items()}
    for name, axis in design.axes.items():
        readings: dict[tuple[float, ...], list[float]] = {}
        for pose in design.poses:
            readings.setdefault(tuple({**pose, name: axis.home}.values()), []).append(pose[name])
        if not any((min(reached), max(reached)) == axis.travel for reached in readings.values()):
            readings.setdefault(tuple(home.values()), []).extend(axis.travel)
        for others, reached in readings.items():
            if min(reached) < max(reached):
                yield axis, dict(zip(home, others, strict=True)), min(reached), max(reached)


def _moves(design: Design, axis: Axis, pose: Pose, readings: Array) -> Array:
    """(n, 4, 4): what takes the axis's parts from the first reading to each, as the axes that carry it stand."""

    def matrix(of: Axis, reading: float) -> Array:
        moved = placement([of], {of.name: reading})
        return np.block([[moved.turn, moved.shift[:, None]], [np.zeros(3), 1.0]])

    ordered, carried = sorted(design.axes.values(), key=lambda each: len(each.parts)), np.eye(4)
    for carrier in ordered[ordered.index(axis) + 1 :]:
        if carrier.parts >= axis.parts:
            carried = matrix(carrier, pose[carrier.name]) @ carried
    placed = carried @ np.array([matrix(axis, reading) for reading in readings.tolist()])
    return placed @ np.linalg.inv(placed[0])


def _meetings(moving: list[Placed], standing: list[Placed], moves: Array) -> Iterator[tuple[Placed, Placed, Indices]]:
    """Pairs, with the steps at which no face of either box separates them."""
    turns, still = moves[:, :3, :3], corners_of(standing)
    low, high = still.min(axis=1) + GRAZING, still.max(axis=1) - GRAZING
    for first, start in zip(moving, corners_of(moving), strict=True):
        path = start @ turns.swapaxes(1, 2) + moves[:, None, :3, 3]
        for k in np.flatnonzero(((path.min(axis=(0, 1)) < high) & (path.max(axis=(0, 1)) > low)).all(axis=1)).tolist():
            their_axes = np.broadcast_to(standing[k].matrix[:3, :3], turns.shape)
            axes = np.concatenate([turns @ first.matrix[:3, :3], their_axes], axis=2)
            ours, theirs = path @ axes, still[k] @ axes
            depth = np.minimum(ours.max(axis=1) - theirs.min(axis=1), theirs.max(axis=1) - ours.min(axis=1))
            yield first, standing[k], np.flatnonzero(depth.min(axis=1) > GRAZING)


def _samples(steps: Indices) -> Iterator[int]:
    for stretch in np.split(steps, np.flatnonzero(np.diff(steps) > 1) + 1) if len(steps) else ():
        yield from sorted({round(step) for step in np.linspace(stretch[0], stretch[-1], SAMPLES).tolist()})
