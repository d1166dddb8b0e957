"""Gathering what is said about a part, and sharing it out among its views."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from loadpath.core.vectors import Array
from loadpath.output.shop.drawing.dimensions import Dimensions, Tag
from loadpath.output.shop.drawing.orientation import PartOrientation
from loadpath.output.shop.surfaces import Face
from loadpath.output.shop.wording import figure

X, Y, Z = range(3)
NAMES = "XYZ"
# A view goes by the axis that it looks along, and has these to the right and upright.
ACROSS = {Z: (X, Y), X: (Z, Y), Y: (X, Z)}


@dataclass
class Annotation:
    """`done` holds the numbers of the faces that have their dimensions."""

    stance: PartOrientation
    views: dict[int, Dimensions] = field(default_factory=lambda: {axis: Dimensions() for axis in ACROSS})
    notes: list[str] = field(default_factory=list)
    holes: list[tuple[str, ...]] = field(default_factory=list)
    done: set[int] = field(default_factory=set)

    def claim(self, *faces: Face) -> None:
        self.done.update(face.number for face in faces)

    def ordinate(self, axis: int, point: Array, view: int | None = None) -> None:
        """Give the point's place along an axis, in that view or else in the usual one."""
        if view is None:
            view = Z if axis == X or (axis == Y and not self.stance.is_turned) else X
        tags = self.views[view].below if axis == ACROSS[view][0] else self.views[view].left
        # The margin is at the least X and Y. In the top view, it is at the greatest Z.
        other = ACROSS[view][axis == ACROSS[view][0]]
        sign = -1 if (view, other) == (Y, Z) else 1
        text = figure(point[axis])
        same = [tag for tag in tags if tag.text == text]
        if not same or sign * point[other] < sign * same[0].point[other]:
            tags[:] = [*(tag for tag in tags if tag.text != text), Tag(np.array(point), text)]

    def extent(self, axis: int, face: Face, view: int | None = None) -> None:
        """Give where a face begins and ends along an axis."""
        vertices = self.stance.mesh.vertices
        on_it = vertices[((vertices > face.bounds[0] - 1e-3) & (vertices < face.bounds[1] + 1e-3)).all(axis=1)]
        candidates = np.concatenate([face.corners, on_it])
        for value in face.bounds[:, axis]:
            point = candidates[np.abs(candidates[:, axis] - value).round(3).argmin()].copy()
            point[axis] = value
            self.ordinate(axis, point, view)


def axis_of(direction: Array) -> int | None:
    """The drawing's axis that it lies along, if any."""
    axis = int(np.abs(direction).argmax())
    return axis if abs(direction[axis]) > 1 - 1e-10 else None
