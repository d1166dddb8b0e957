"""Whether a machine that hangs in slings stays upright."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.linalg import null_space

from loadpath.core.vectors import Array
from loadpath.design.records import Joint


def capsizing_force(slings: Sequence[Joint], positions: Array, tensions: Array, load_moments: Array) -> float:
    """Zero if no rigid swing that the slings allow lowers the loads. Otherwise about the force (N) that drives one.

    `load_moments` is the sum of the outer product of each load and its position.
    """
    size = float(np.ptp(positions, axis=0).max()) or 1.0
    moments = load_moments.copy()
    stiffness = np.zeros((6, 6))
    stretches = []
    for sling, position, tension in zip(slings, positions, tensions, strict=True):
        assert sling.axes is not None and sling.footing is not None
        along = sling.axes[2]
        movement = np.hstack([np.eye(3), np.cross(np.eye(3), position).T / size])
        stretches.append(along @ movement)
        stiffness += tension / sling.footing.length * movement.T @ (np.eye(3) - np.outer(along, along)) @ movement
        moments += tension * np.outer(along, position)
    stiffness[3:, 3:] += (np.trace(moments) * np.eye(3) - (moments + moments.T) / 2) / size**2
    swings = null_space(np.array(stretches), rcond=1e-6)
    return max(-float(np.linalg.eigvalsh(swings.T @ stiffness @ swings).min(initial=0.0)), 0.0) * size
