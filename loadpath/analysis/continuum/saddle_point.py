"""The equations of the force method, for floating substructures that links join."""

from __future__ import annotations

import numpy as np
from scipy import linalg

from loadpath.core.vectors import Array


class SaddlePointSolver:
    """Solves for the links' forces and the substructures' rigid-body displacements.

    Rigid links may be redundant, and a pin may be free to spin, so it uses the pseudo-inverse of the scaled matrix.
    """

    def __init__(self, flexibility: Array, rigid_extensions: Array) -> None:
        # A link's rotation is a row that no translation of a substructure changes.
        by_translation = rigid_extensions.reshape(len(rigid_extensions), rigid_extensions.shape[1] // 6, 2, 3)[:, :, 0]
        is_rotation = np.abs(by_translation).max(axis=(1, 2)) < 1e-9
        arm = 100.0  # mm: makes rotations comparable with translations
        row_scale = np.where(is_rotation, arm, 1.0)
        typical = np.diag(flexibility) * row_scale**2
        unit = float(np.median(typical[typical > 0])) if typical.any() else 1.0
        column_scale = np.tile(np.repeat([1.0, 1 / arm], 3), rigid_extensions.shape[1] // 6)
        self._scale = np.concatenate(
            [row_scale / np.sqrt(np.maximum(typical, 1e-3 * unit)), column_scale * np.sqrt(unit)]
        )
        matrix = np.block(
            [[flexibility, -rigid_extensions], [-rigid_extensions.T, np.zeros((rigid_extensions.shape[1],) * 2)]]
        )
        values, vectors = linalg.eigh((matrix + matrix.T) / 2 * np.outer(self._scale, self._scale), driver="evd")
        kept = np.abs(values) > 1e-13 * np.abs(values).max()
        self._inverse = vectors[:, kept] / values[kept] @ vectors[:, kept].T

    def __call__(self, right_side: Array) -> Array:
        return np.asarray(self._scale[:, None] * (self._inverse @ (self._scale[:, None] * right_side)))
