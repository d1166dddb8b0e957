"""Finding where many functions of a pose each peak, with few poses tried. Nothing here knows what they are."""

from __future__ import annotations

import bisect
import itertools
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from loadpath.vectors import Array

Readings = tuple[float, ...]

TOLERANCE = 0.006  # of a utilisation: what may still lie between two samples
NEAR_LIMIT, FINE_TOLERANCE = 0.9, 0.001
NEGLIGIBLE = 0.01  # a utilisation under this is not pursued
RIVAL = 0.8  # of a function's best: a peak of another line that is this high is climbed as well
MIN_GAP = 1e-4  # of the travel
MAX_POSES = 5000


class Line(NamedTuple):
    """The first readings to try along one axis. The functions are smooth between `breaks`, which are among them."""

    readings: Sequence[float]
    breaks: Sequence[float]


class PeakSearch:
    """`utilisations` gives None for a pose that cannot be reached. `line` lays out one axis through a pose."""

    def __init__(
        self, utilisations: Callable[[Readings], Mapping[str, float] | None], line: Callable[[Readings, int], Line]
    ) -> None:
        self._utilisations = utilisations
        self._line = line
        self._names: dict[str, int] = {}
        self._values: dict[Readings, Array | None] = {}
        self._lines: dict[tuple[int, Readings], tuple[Line, list[float]]] = {}

    @property
    def is_exhausted(self) -> bool:
        return len(self._values) >= MAX_POSES

    @property
    def tried(self) -> list[Readings]:
        return [pose for pose, values in self._values.items() if values is not None]

    def sample(self, poses: Iterable[Readings]) -> None:
        for pose in poses:
            if pose not in self._values and not self.is_exhausted:
                found = self._utilisations(pose)
                self._values[pose] = None if found is None else self._as_row(found)

    def climb(self, axes: Sequence[int]) -> None:
        """From each function's best pose, along one axis after another, until no line holds a higher peak."""
        while True:
            count = len(self._values)
            poses = self.tried
            table = self._table(poses)
            for row in np.unique(table.argmax(axis=0)).tolist() if table.size else ():
                for axis in axes:
                    self._search_line(poses[row], axis, table.argmax(axis=0) == row)
            if len(self._values) == count:
                self._search_rivals(axes)
            if len(self._values) == count:
                return

    def scan_line(self, through: Readings, axis: int) -> None:
        """Samples the line's first readings."""
        key = axis, _with(through, axis, 0.0)
        if key not in self._lines:
            line = self._line(through, axis)
            self._lines[key] = line, list(line.readings)
        readings = self._lines[key][1]
        if through[axis] not in readings:
            bisect.insort(readings, through[axis])
        self.sample(_with(through, axis, reading) for reading in readings)

    def peaks(self, preferred: Sequence[Readings]) -> dict[str, tuple[Readings, float, float]]:
        """By name: the pose, its value, and the best value in the `preferred` poses.

        Functions share a pose where that costs next to nothing, so that there are few.
        """
        poses = self.tried
        table = self._table(poses)
        best = table.max(axis=0)
        slack = np.where(best > NEAR_LIMIT, 1e-9, FINE_TOLERANCE * np.abs(best))
        serves = (table >= best - slack) | (np.abs(best) < NEGLIGIBLE / 10)
        chosen = [poses.index(pose) for pose in preferred if pose in poses]
        before = table[chosen].max(axis=0, initial=-np.inf)
        while not (served := serves[chosen].any(axis=0)).all():
            chosen.append(int(serves[:, ~served].sum(axis=1).argmax()))
        rows = np.array(chosen)[table[chosen].argmax(axis=0)]
        return {name: (poses[rows[i]], table[rows[i], i], before[i]) for name, i in self._names.items()}

    def _search_rivals(self, axes: Sequence[int]) -> None:
        """A second hump, as on the other rail of a gantry, may look lower only because it was met off its top."""
        for (axis, key), (_, readings) in list(self._lines.items()) if len(axes) > 1 else ():
            poses = [pose for reading in readings if self._values.get(pose := _with(key, axis, reading)) is not None]
            table = self._table(poses)
            best = self._table(self.tried).max(axis=0)
            padded = np.pad(table, ((1, 1), (0, 0)), constant_values=-np.inf)
            is_hump = (table > padded[:-2] + 1e-3 * np.abs(best)) & (table > padded[2:] + 1e-3 * np.abs(best))
            is_hump &= (table > RIVAL * best) & (best > NEGLIGIBLE)
            for row in np.flatnonzero(is_hump.any(axis=1)).tolist():
                for other in axes:
                    if other == axis or len(self._line(poses[row], other).breaks) > 2:
                        self._search_line(poses[row], other, is_hump[row])

    def _search_line(self, through: Readings, axis: int, pursued: Array) -> None:
        """Halves every gap in which one of the `pursued` functions could pass its best value anywhere."""
        columns = np.flatnonzero(pursued)
        if not (np.abs(self._table([through])[0, columns]) > NEGLIGIBLE / 10).any() and len(self._lines) > 8:
            return
        self.scan_line(through, axis)
        line, readings = self._lines[axis, _with(through, axis, 0.0)]
        while not self.is_exhausted:
            best = self._table(self.tried).max(axis=0)[columns]
            tolerance = np.where(best > NEAR_LIMIT, FINE_TOLERANCE, TOLERANCE) * np.maximum(np.abs(best), NEGLIGIBLE)
            table = self._table([_with(through, axis, reading) for reading in readings])[:, columns]
            bounds = _upper_bounds(np.array(readings), table, np.isin(readings, line.breaks))
            is_open = (bounds > best + tolerance).any(axis=1) & (np.diff(readings) > MIN_GAP * np.ptp(readings))
            middles = [(low + high) / 2 for low, high in itertools.compress(itertools.pairwise(readings), is_open)]
            if not middles:
                return
            readings[:] = sorted(readings + middles)
            self.sample(_with(through, axis, reading) for reading in middles)

    def _as_row(self, utilisations: Mapping[str, float]) -> Array:
        columns = [self._names.setdefault(name, len(self._names)) for name in utilisations]
        row = np.zeros(len(self._names))
        row[columns] = list(utilisations.values())
        return row

    def _table(self, poses: Sequence[Readings]) -> Array:
        """(poses, functions). One that a pose does not have is zero there; a pose out of reach is NaN."""
        table = np.zeros((len(poses), len(self._names)))
        for row, pose in enumerate(poses):
            values = self._values.get(pose)
            if values is None:
                table[row] = np.nan
            else:
                table[row, : len(values)] = values
        return table


def _with(pose: Readings, axis: int, reading: float) -> Readings:
    return (*pose[:axis], reading, *pose[axis + 1 :])


def _upper_bounds(readings: Array, table: Array, is_break: Array) -> Array:
    """(gaps, functions). Near its peak a function is concave, and so lies under its secants' extensions.

    No secant is carried across a break. At the edge of what can be reached, only the secant from inside counts.
    """
    gaps = np.diff(readings)[:, None]
    slopes = np.diff(table, axis=0) / gaps
    inner = np.where(is_break[1:-1, None], np.nan, 1.0)
    none = np.full((1, table.shape[1]), np.nan)
    from_left = np.vstack([none, slopes[:-1] * inner])
    from_right = np.vstack([slopes[1:] * inner, none])
    left, right = table[:-1], table[1:]
    with np.errstate(invalid="ignore", divide="ignore"):
        crossing = np.clip((right - from_right * gaps - left) / (from_left - from_right), 0.0, gaps)
        both = np.minimum(left + from_left * crossing, right - from_right * (gaps - crossing))
    one_sided = np.fmax(left + from_left * gaps, right - from_right * gaps)
    # Where one side bends the other way, two humps meet there and its secant says nothing of this gap.
    is_concave = (from_left >= slopes) & (slopes >= from_right)
    return np.asarray(np.nan_to_num(np.where(is_concave, both, one_sided), nan=-np.inf))
