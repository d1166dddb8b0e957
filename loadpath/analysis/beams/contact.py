"""Whether two placed solids overlap, or touch."""

from __future__ import annotations

import itertools
from collections import OrderedDict
from collections.abc import Container, Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from loadpath.analysis.beams.placed import PlacedSolid
from loadpath.core.vectors import Array
from loadpath.design.parts import Part
from loadpath.design.shapes import Shape, bounds_of

if TYPE_CHECKING:
    import cadquery as cq

CONTACT = 0.02  # mm: parts this near each other touch
GRAZING = 1e-4  # mm
OVERLAP = 0.05  # mm^3: less shared volume is the kernel's round-off
FUZZ = 1e-4  # mm: without it the kernel may never finish with faces that all but coincide
MAX_REMEMBERED = 20_000

_volumes: OrderedDict[object, float] = OrderedDict()


def shared_volume(first: PlacedSolid, second: PlacedSolid) -> float:
    """The volume (mm^3) in both. It is cached by their shapes and relative position, which many designs share."""
    key = _key(first, second)
    if key not in _volumes:
        shared = first.solid().intersect(second.solid(), tol=FUZZ)
        _volumes[key] = sum(solid.Volume() for solid in shared.Solids())
        if len(_volumes) > MAX_REMEMBERED:
            _volumes.popitem(last=False)
    return _volumes[key]


class Contacts:
    """Which solids touch, found one pair of faces at a time."""

    def __init__(self) -> None:
        self._touching: dict[object, bool] = {}
        self._untried: dict[object, Iterator[tuple[cq.Face, cq.Face]]] = {}
        self._boxed: dict[Shape, tuple[list[cq.Face], Array]] = {}

    def touch(self, first: PlacedSolid, second: PlacedSolid) -> bool | None:
        """Tries one more pair of faces. None means: ask again."""
        key = _key(first, second)
        if key not in self._touching:
            faces = next(self._untried.setdefault(key, self._near_faces(first, second)), None)
            if faces is None or faces[0].distance(faces[1]) < CONTACT:
                self._touching[key] = faces is not None
        return self._touching.get(key)

    def effort(self, first: PlacedSolid, second: PlacedSolid) -> int:
        """A measure of how long `touch` may take."""
        return len(self._faces(first.shape)[0]) * len(self._faces(second.shape)[0])

    def _near_faces(self, first: PlacedSolid, second: PlacedSolid) -> Iterator[tuple[cq.Face, cq.Face]]:
        """Pairs of faces whose boxes meet, the likeliest to touch first. The distance between two whole gears
        would take the kernel a minute.
        """
        ours, our_boxes = self._faces(first.shape)
        theirs, their_boxes = self._faces(second.shape)
        relative = np.linalg.solve(first.matrix, second.matrix)
        middles = their_boxes.mean(axis=1) @ relative[:3, :3].T + relative[:3, 3]
        halves = np.ptp(their_boxes, axis=1) / 2 @ np.abs(relative[:3, :3]).T
        shared = np.minimum(our_boxes[:, None, 1], middles + halves) - np.maximum(
            our_boxes[:, None, 0], middles - halves
        )
        i, k = np.nonzero((shared > -CONTACT).all(axis=2))
        # Faces that lie on each other share a flat box, or the whole of one face's.
        thinnest, *others = np.sort(shared[i, k], axis=1).T
        for n in np.lexsort((-others[0] * others[1], thinnest > CONTACT)):
            yield ours[i[n]].moved(first.location), theirs[k[n]].moved(second.location)

    def _faces(self, shape: Shape) -> tuple[list[cq.Face], Array]:
        if shape not in self._boxed:
            faces = shape.solid().Faces()
            self._boxed[shape] = faces, np.array([bounds_of(face) for face in faces])
        return self._boxed[shape]


def near_pairs(
    solids: Sequence[PlacedSolid], skipped: Container[frozenset[Part]] = ()
) -> Iterator[tuple[PlacedSolid, PlacedSolid, float]]:
    """Pairs whose boxes come within contact, and the most that the boxes can reach into each other."""
    corners = corners_of(solids)
    matrices = np.array([placed.matrix for placed in solids])
    low = corners.min(axis=1)
    high = corners.max(axis=1)
    for i in range(len(solids)):
        near = ((low[i + 1 :] < high[i] + CONTACT) & (high[i + 1 :] > low[i] - CONTACT)).all(axis=1)
        for k in (np.flatnonzero(near) + i + 1).tolist():
            if frozenset((solids[i].part, solids[k].part)) in skipped:
                continue
            axes = np.hstack([matrices[i, :3, :3], matrices[k, :3, :3]])
            ours = corners[i] @ axes
            theirs = corners[k] @ axes
            depth = float(
                np.minimum(ours.max(axis=0) - theirs.min(axis=0), theirs.max(axis=0) - ours.min(axis=0)).min()
            )
            if depth > -CONTACT:
                yield solids[i], solids[k], depth


def corners_of(solids: Sequence[PlacedSolid]) -> Array:
    """(n, 8, 3): each solid's own box, in its place."""
    corners = np.array([list(itertools.product(*placed.shape.measures.bounds.T)) for placed in solids])
    matrices = np.array([placed.matrix for placed in solids])
    return corners @ matrices[:, :3, :3].swapaxes(1, 2) + matrices[:, None, :3, 3]


def _key(first: PlacedSolid, second: PlacedSolid) -> object:
    return first.shape, second.shape, (np.linalg.solve(first.matrix, second.matrix).round(6) + 0.0).tobytes()
