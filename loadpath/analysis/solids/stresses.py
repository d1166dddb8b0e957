"""Stress linearised through the wall, which a sharp corner does not drive to infinity."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from scipy.spatial import KDTree

from loadpath.core.vectors import Array

if TYPE_CHECKING:
    from loadpath.analysis.solids.part_mesh import PartMesh

# Near a joint, yield at one spot is not collapse. A plate has 1.5 in reserve, and a tube's face, which must fold
# along several lines, more.
LOCAL = 1.5
THIN_LOCAL = 2.0
WELD = 4.0  # mm: the leg of a small fillet
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)


def von_mises(stresses: Array) -> Array:
    """From (..., 6): xx, yy, zz, xy, yz, zx."""
    xx, yy, zz, xy, yz, zx = np.moveaxis(stresses, -1, 0)
    return np.asarray(np.sqrt(((xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2) / 2 + 3 * (xy**2 + yz**2 + zx**2)))


def judged(linearised: Array, reserves: Array) -> Array:
    """The stress that is held to the limit, from the membrane and bending parts (2, ..., lines, 6)."""
    membrane, bending = linearised
    at_surface = np.maximum(von_mises(membrane + bending), von_mises(membrane - bending))
    return np.asarray(np.maximum(von_mises(membrane) / reserves[0], at_surface / reserves[1]))


class LinearisedStress:
    """`joints` are points where the part is bonded or borne, and `idealised` those where a point load stands for one.

    Lines start a wall and a weld clear of a joint, and further from a point load, whose own dent means nothing.
    """

    def __init__(self, mesh: PartMesh, joints: Sequence[Array], idealised: Sequence[Array]) -> None:
        part = mesh.part
        (starts, ends) = mesh.lines()
        points = (starts + ends)[:, None] / 2 + _NODES[:, None] * (ends - starts)[:, None] / 2
        whole = np.stack([starts, (starts + ends) / 2, ends], axis=1)
        reach = part.size / 2 + 2 * part.wall
        to_joint, to_load = (
            KDTree(np.concatenate(each)).query(whole, eps=0.03, distance_upper_bound=reach)[0].min(axis=1)
            if each
            else np.full(len(whole), np.inf)
            for each in (joints, idealised)
        )
        wall = np.minimum(np.linalg.norm(ends - starts, axis=1), part.wall)
        keep = (to_joint >= wall + np.minimum(wall, WELD)) & (to_load >= np.maximum(wall, part.size / 4))
        places = mesh.locate(points.reshape(-1, 3)) if len(points) else None
        if places is not None:
            keep &= (places.outside < 0.02).reshape(len(keep), -1).all(axis=1)
        is_local = (to_joint < part.size / 2) | (not part.is_member)
        self._mesh = mesh
        self.starts = starts[keep]
        self.reserves = np.where(is_local[keep], [[LOCAL], [THIN_LOCAL if part.is_thin_walled else LOCAL]], 1.0)
        self._places = places.taken(np.repeat(keep, len(_NODES))) if places is not None and keep.any() else None

    def linearised(self, unknowns: Array) -> Array:
        """(2, lines, 6): the membrane part and the bending part."""
        if self._places is None:
            return np.zeros((2, 0, 6))
        stresses = self._mesh.stresses(unknowns, self._places).reshape(-1, len(_NODES), 6)
        return (np.array([_WEIGHTS / 2, 1.5 * _WEIGHTS * _NODES]) @ stresses).swapaxes(0, 1)

    def judged(self, unknowns: Array) -> Array:
        """On each line. There are none if the joints cover the whole part."""
        return judged(self.linearised(unknowns), self.reserves)
