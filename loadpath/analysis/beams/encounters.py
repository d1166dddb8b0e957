"""The poses in which two moving parts could run into each other, found from their boxes."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np
from scipy.spatial.transform import Rotation

from loadpath.analysis.beams.contact import GRAZING
from loadpath.analysis.beams.placed import PlacedSolid
from loadpath.core.vectors import Array, Indices
from loadpath.design.design import Design
from loadpath.design.motion import Axis, Pose
from loadpath.design.shapes import Shape

GRID_STEPS = {1: 400, 2: 72, 3: 24}  # along each axis, by how many axes move one part past the other
MAX_GRID = 20_000
SPREAD = 4  # poses in which the solids are compared, of each kind
MAX_PROBED = 400  # poses in which one part's edges are held against the other's box
EDGE_STEP = 8.0  # mm
FINER_GRIDS = (1.0, 0.25, 0.06)  # steps each way from the nearest miss


class SweptPoses:
    """A grid of poses over the travel of the `varied` axes. `readings` is (poses, all axes); `steps` is its spacing."""

    def __init__(self, design: Design, varied: Sequence[Axis], poses: Sequence[Pose] | None = None) -> None:
        self._design = design
        self._axes = list(design.axes.values())
        self._columns = [self._axes.index(axis) for axis in varied]
        self.steps = np.zeros(len(self._axes))
        self.is_partial = poses is None and len(varied) > 1 and design.lists_poses and design.restriction is None
        if poses is not None:
            self.readings = np.array([[pose[axis.name] for axis in self._axes] for pose in poses])
        elif self.is_partial:
            self.readings = self._strokes()
        else:
            count = GRID_STEPS.get(len(varied), max(2, int(MAX_GRID ** (1 / len(varied))) - 1))
            self.steps[self._columns] = [np.ptp(axis.travel) / count for axis in varied]
            listed_readings = [[pose[axis.name] for pose in design.first_poses] for axis in varied]
            levels = [
                np.unique([*np.linspace(*axis.travel, count + 1), *(listed if len(varied) < 4 else ())])
                for axis, listed in zip(varied, listed_readings, strict=True)
            ]
            self.readings = self._reached(np.array(list(itertools.product(*levels))))

    def pose(self, readings: Array) -> Pose:
        return {axis.name: reading for axis, reading in zip(self._axes, readings.tolist(), strict=True)}

    def moves(self, movers: Sequence[Axis], readings: Array) -> Array:
        """(poses, 4, 4): what takes a part from the home pose to each."""
        total = np.tile(np.eye(4), (len(readings), 1, 1))
        for axis in movers:
            travel = readings[:, self._axes.index(axis), None] - axis.home
            move = np.tile(np.eye(4), (len(readings), 1, 1))
            if axis.pivot is None:
                move[:, :3, 3] = travel * axis.direction
            else:
                move[:, :3, :3] = Rotation.from_rotvec(np.radians(travel) * axis.direction).as_matrix()
                move[:, :3, 3] = axis.pivot - move[:, :3, :3] @ axis.pivot
            total = move @ total
        return total

    def around(self, readings: Array, scale: float) -> Array:
        """A finer grid, `scale` steps each way from one pose."""
        levels = [
            np.unique(np.clip(readings[i] + scale * self.steps[i] * np.linspace(-1, 1, 5), *self._axes[i].travel))
            for i in self._columns
        ]
        return np.vstack([readings, self._reached(np.array(list(itertools.product(*levels))))])

    def _reached(self, grid: Array) -> Array:
        """The other axes stand at home, or else at any stops from which the pose can be reached."""
        design = self._design
        readings = np.tile([axis.home for axis in self._axes], (len(grid), 1))
        readings[:, self._columns] = grid
        if design.restriction is None:
            return readings
        others = [i for i in range(len(self._axes)) if i not in self._columns]
        choices = list(itertools.product(*([self._axes[i].home, *self._axes[i].stops()] for i in others)))
        kept = []
        for row in readings:
            for choice in choices:
                row[others] = choice
                if design.can_reach(self.pose(row)):
                    kept.append(row)
                    break
        return np.array(kept).reshape(-1, len(self._axes))

    def _strokes(self) -> Array:
        """Each axis runs between listed poses that differ in it alone, and from home if none of those spans its travel.

        A script may list its poses because the machine cannot reach every combination.
        """
        listed = np.array([list(pose.values()) for pose in self._design.first_poses])
        home = np.array([axis.home for axis in self._axes])
        rows = [listed]
        for column in self._columns:
            axis = self._axes[column]
            reached: dict[tuple[float, ...], list[float]] = {}
            for pose in listed:
                others = np.where(np.arange(len(home)) == column, home, pose)
                reached.setdefault(tuple(others.tolist()), []).append(pose[column])
            if not any((min(stroke), max(stroke)) == axis.travel for stroke in reached.values()):
                reached.setdefault(tuple(home.tolist()), []).extend(axis.travel)
            for start, stroke in reached.items():
                if min(stroke) < max(stroke):
                    rows.append(np.tile(start, (GRID_STEPS[1] + 1, 1)))
                    rows[-1][:, column] = np.linspace(min(stroke), max(stroke), GRID_STEPS[1] + 1)
        return np.vstack(rows)


class MovingPair:
    """Two groups of parts, of which each moves as one, as they pass each other. The solids are given at home."""

    def __init__(self, sweep: SweptPoses, first_movers: Sequence[Axis], second_movers: Sequence[Axis]) -> None:
        self._sweep = sweep
        self._movers = first_movers, second_movers
        self._moves = self._relative(sweep.readings)
        self._paths: dict[PlacedSolid, tuple[Array, Array]] = {}

    def encounters(self, first: PlacedSolid, second: PlacedSolid) -> Iterator[tuple[PlacedSolid, Pose, bool]]:
        """The few poses in which the two are likeliest to collide.

        Yields `first` as it lies relative to `second`, the pose, and whether their boxes meet all along the travel.
        """
        if not len(self._moves) or not self._come_near(first, second):
            return
        readings = self._sweep.readings
        moves = self._moves
        depths = box_depths(first, second, moves)
        always = bool((depths > GRAZING).all())
        # Small parts can pass each other between two steps.
        for scale in FINER_GRIDS:
            if not self._sweep.steps.any() or depths.max() > GRAZING or np.ptp(depths) < GRAZING:
                break
            readings = self._sweep.around(readings[depths.argmax()], scale)
            moves = self._relative(readings)
            depths = box_depths(first, second, moves)
        meeting = np.flatnonzero(depths > GRAZING)
        if not len(meeting):
            return
        scaled = readings / (np.ptp(readings, axis=0) + 1e-9)
        rows = _spread(scaled, meeting, int(depths.argmax()))
        probed = meeting[:: math.ceil(len(meeting) / MAX_PROBED)]
        intrusions = _intrusions(first, second, moves[probed])
        if np.ptp(intrusions):
            rows += _spread(scaled, probed[intrusions > np.median(intrusions)], int(probed[intrusions.argmax()]))
        for row in dict.fromkeys(rows):
            moved = PlacedSolid(first.part, first.shape, moves[row] @ first.matrix)
            yield moved, self._sweep.pose(readings[row]), always

    def _come_near(self, first: PlacedSolid, second: PlacedSolid) -> bool:
        if first not in self._paths:
            self._paths[first] = _extent(first, self._moves)
        low, high = self._paths[first]
        their_low, their_high = _extent(second, np.eye(4)[None])
        return bool(((low < their_high - GRAZING) & (high > their_low + GRAZING)).all())

    def _relative(self, readings: Array) -> Array:
        first, second = (self._sweep.moves(movers, readings) for movers in self._movers)
        return np.asarray(np.linalg.solve(second, first), dtype=float) if len(readings) else first


def lowest_points(solid: PlacedSolid, moves: Array) -> Array:
    """The height of its box's lowest corner, after each move."""
    middles, halves = _boxes(solid, moves @ solid.matrix)
    return np.asarray(middles[:, 2] - halves[:, 2])


def box_depths(first: PlacedSolid, second: PlacedSolid, moves: Array) -> Array:
    """How far their boxes reach into each other after each move of the first, as far as the boxes' faces tell."""
    relative = np.linalg.inv(second.matrix) @ moves @ first.matrix
    depths = []
    for solid, other, matrices in ((first, second, relative), (second, first, _inverses(relative))):
        middles, halves = _boxes(solid, matrices)
        low, high = other.shape.measures.bounds
        depths.append(np.minimum(middles + halves - low, high - middles + halves).min(axis=1))
    return np.asarray(np.minimum(*depths))


def _inverses(matrices: Array) -> Array:
    inverses = np.zeros_like(matrices)
    inverses[:, :3, :3] = matrices[:, :3, :3].swapaxes(1, 2)
    inverses[:, :3, 3] = -np.einsum("nij,ni->nj", matrices[:, :3, :3], matrices[:, :3, 3])
    return inverses


def _boxes(solid: PlacedSolid, matrices: Array) -> tuple[Array, Array]:
    """The middles and half sizes of its own box, after each matrix."""
    bounds = solid.shape.measures.bounds
    rotations = matrices[:, :3, :3]
    return rotations @ bounds.mean(axis=0) + matrices[:, :3, 3], np.abs(rotations) @ (np.ptp(bounds, axis=0) / 2)


def _extent(solid: PlacedSolid, moves: Array) -> tuple[Array, Array]:
    middles, halves = _boxes(solid, moves @ solid.matrix)
    return (middles - halves).min(axis=0), (middles + halves).max(axis=0)


def _intrusions(first: PlacedSolid, second: PlacedSolid, moves: Array) -> Array:
    """How many points on the larger part's edges lie in the smaller one's box. A boss on a long bed shows as a rise."""
    relative = np.linalg.inv(second.matrix) @ moves @ first.matrix
    sizes = [np.linalg.norm(np.ptp(solid.shape.measures.bounds, axis=0)) for solid in (first, second)]
    large, small, matrices = (first, second, relative) if sizes[0] > sizes[1] else (second, first, _inverses(relative))
    low, high = small.shape.measures.bounds
    points = _edge_points(large.shape)
    counts = []
    for matrix in matrices:
        placed = points @ matrix[:3, :3].T + matrix[:3, 3]
        counts.append(((placed > low + 0.01) & (placed < high - 0.01)).all(axis=1).sum())
    return np.array(counts)


@lru_cache(maxsize=64)
def _edge_points(shape: Shape) -> Array:
    """Edges that run most of its length are left out: they pass through every place alike."""
    longest = np.ptp(shape.measures.bounds, axis=0).max()
    points = [np.empty((0, 3))]
    for edge in shape.solid().Edges():
        if edge.Length() < 0.9 * longest:
            count = int(np.clip(edge.Length() / EDGE_STEP, 2, 40))
            points.append(
                np.array([place.toTuple() for place in edge.positions(np.linspace(0, 1, count + 1).tolist())])
            )
    return np.vstack(points)


def _spread(places: Array, rows: Indices, first: int) -> list[int]:
    """A few rows that lie far apart: `first`, and then each time the one that is furthest from those before."""
    chosen = [first]
    while len(chosen) < min(SPREAD, len(rows)):
        gaps = np.linalg.norm(places[rows, None] - places[chosen], axis=2).min(axis=1)
        chosen.append(int(rows[gaps.argmax()]))
    return chosen
