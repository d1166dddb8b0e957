"""The part of the travel that a script's restriction allows, and the nearest pose in it to any other."""

from __future__ import annotations

import itertools
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from loadpath.analysis.beams.worst_poses import Readings
from loadpath.core.vectors import Array
from loadpath.design.design import Design

GRID = 30_000  # poses that are put to the restriction, which costs next to nothing beside a solve
MAX_STEPS = 400  # along one axis
HALVINGS = 12
SPREAD_POSES = 6  # for each axis


class AllowedTravel:
    """The poses that `restrict_travel` allows. A search that is sent to the nearest of them slides along their edge."""

    def __init__(self, design: Design) -> None:
        self._design = design
        self._axes = design.travel_axes
        self._first_poses = [
            [pose.get(axis.name, axis.home) for axis in self._axes.values()] for pose in design.first_poses
        ]
        self._low, self._high = np.array([axis.travel for axis in self._axes.values()]).reshape(-1, 2).T
        self._scale = np.where(self._high > self._low, self._high - self._low, 1.0)
        self._steps = min(max(int(GRID ** (1 / max(len(self._low), 1))), 3), MAX_STEPS)
        self._nearest: dict[Readings, Readings] = {}

    @property
    def is_restricted(self) -> bool:
        return self._design.restriction is not None and bool(self._axes) and not self._grid[1].all()

    def nearest(self, readings: Readings) -> Readings:
        """The same pose if it is allowed, or else the nearest that is."""
        if self._design.restriction is None or self._allows(readings):
            return readings
        if readings not in self._nearest:
            self._nearest[readings] = self._projected(np.array(readings))
        return self._nearest[readings]

    def spread_poses(self, known: list[Readings]) -> list[Readings]:
        """Allowed poses, each as far as can be from those before. They find the corners of an odd region."""
        poses, allowed = self._grid
        places = poses[allowed] / self._scale
        distances = np.full(len(places), np.inf)
        for pose in known:
            distances = np.minimum(distances, np.linalg.norm(places - pose / self._scale, axis=1))
        chosen = []
        for _ in range(SPREAD_POSES * len(self._low) if len(places) else 0):
            row = int(distances.argmax())
            chosen.append(tuple(poses[allowed][row].tolist()))
            distances = np.minimum(distances, np.linalg.norm(places - places[row], axis=1))
        return chosen

    @cached_property
    def _grid(self) -> tuple[Array, NDArray[np.bool_]]:
        """Poses, and which are allowed. The listed readings are among them, as a rule may hold at just one."""
        levels = []
        for index, axis in enumerate(self._axes.values()):
            listed = {min(max(axis.home, axis.travel[0]), axis.travel[1])}
            listed.update(pose[index] for pose in self._first_poses[: self._steps])
            levels.append(np.unique([*np.linspace(*axis.travel, self._steps), *listed]).tolist())
        poses = list(itertools.product(*levels))
        return np.array(poses), np.array([self._allows(pose) for pose in poses])

    def _allows(self, readings: Readings) -> bool:
        return self._design.can_reach(dict(zip(self._axes, readings, strict=True)))

    def _projected(self, target: Array) -> Readings:
        """An allowed pose near the wanted one: from the nearest pose of the grid, by ever smaller steps towards it."""
        poses, allowed = self._grid
        poses = np.vstack([poses[allowed], self._first_poses])
        best = poses[self._distances(poses, target).argmin()]
        # A reading that need not change keeps its very value, so that poses are shared.
        for axis in range(len(best)):
            exact = np.where(np.arange(len(best)) == axis, target, best)
            best = exact if self._allows(tuple(exact.tolist())) else best
        moves = np.array(list(itertools.product((-1, 0, 1), repeat=len(best))))
        for halving in range(HALVINGS):
            tried = np.clip(best + moves * self._scale / self._steps / 2**halving, self._low, self._high)
            distances = self._distances(tried, target)
            nearer = tried[np.argsort(distances)][np.sort(distances) < self._distances(best[None], target)[0]]
            best = next((pose for pose in nearer if self._allows(tuple(pose.tolist()))), best)
        return tuple(best.tolist())

    def _distances(self, poses: Array, target: Array) -> Array:
        return np.asarray(np.linalg.norm((poses - target) / self._scale, axis=1))
