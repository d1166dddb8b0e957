"""A plate as one layer of wide prisms, on a triangulation of its outline.

Thin elements of low order lock in shear. These are of a higher order across the plate than through it, so that a
sheet of any thickness needs only a few hundred.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from loadpath.analysis.continuum.model import MeshLevel, SolidPart
from loadpath.analysis.continuum.part_mesh import StressLines
from loadpath.analysis.continuum.prisms import GROWTH, Prisms, Zone, marks_of
from loadpath.analysis.continuum.reference_elements import prism
from loadpath.analysis.continuum.section_mesh import section_mesh
from loadpath.core.vectors import Array

MIN_SIZE = 3.0  # thicknesses: the smallest element, on the first mesh
# Elements along the plate's length, at the size of the largest, of those at a long joint, and of those at a point.
COUNTS = (24, 10, 60)
ACROSS = 4  # of the largest elements span the plate's width
# Where stress is read in each triangle: its middle, and just inside its corners and the middles of its sides.
_SAMPLES = np.vstack([np.full(3, 1 / 3), 0.01 + 0.97 * np.eye(3), 0.495 - 0.485 * np.eye(3)])
MAX_SMOOTH_TURN = 0.02  # rad: a boundary that turns into the metal by more has a re-entrant corner


class PlatePrisms(Prisms):
    """The mesh of a plate. `boxes` (2, 3), in its own axes, are where something is joined to it or acts on it."""

    def __init__(self, part: SolidPart, boxes: Sequence[Array], level: MeshLevel) -> None:
        assert part.outline is not None
        width, length = np.sort(np.ptp(part.box[:, :2], axis=0)).tolist()
        smallest = max(MIN_SIZE * float(np.ptp(part.box[:, 2])), length / COUNTS[2])
        largest = max(width / ACROSS, length / COUNTS[0], smallest)
        zones = []
        for box in boxes:
            size = max(min(float(np.ptp(box[:, :2], axis=0).max()) / 3, length / COUNTS[1]), smallest)
            zones.append(Zone(box, size, size))
        for ring, _ in part.outline.polygons[1:]:
            centre = np.tile(np.append(ring.mean(axis=0), 0.0), (2, 1))
            size = max(3 * float(np.ptp(ring, axis=0).max()), length / COUNTS[0], smallest)
            zones.append(Zone(centre, size, size))
        growth = GROWTH / level.fineness**0.5
        corners, triangles = section_mesh(
            part.outline, part.wall, marks_of(zones, level), largest / level.fineness, growth, is_plate=True
        )
        heights = np.repeat(part.box[:, 2:], len(corners), axis=1)
        super().__init__(part, prism(level.order + 1, min(level.order, 3)), corners, triangles, heights)

    def stress_lines(self) -> StressLines:
        flat = (_SAMPLES @ self.corners[self.triangles]).reshape(-1, 2)
        return StressLines(*(self._at_height(flat, height) for height in self.part.box[:, 2]))

    def notches(self) -> Array:
        """Points on the mid-surface at each re-entrant corner, where stress has no finite limit."""
        edges = self.boundary_edges()
        directions = np.diff((self.corners @ [1, 1j])[edges], axis=1)[:, 0]
        leaving = np.zeros(len(self.corners), dtype=complex)
        leaving[edges[:, 0]] = directions
        is_reentrant = np.angle(leaving[edges[:, 1]] / directions) < -MAX_SMOOTH_TURN
        return self._at_height(self.corners[edges[is_reentrant, 1]], self.part.box[:, 2].mean())

    def _at_height(self, flat: Array, height: float) -> Array:
        return self.part.to_global(np.insert(flat, 2, height, axis=1))
