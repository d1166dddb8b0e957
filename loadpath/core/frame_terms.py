"""Names of the degrees of freedom and the beam theories, shared by designs and the frame solver."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Literal

from loadpath.core.errors import InputError, suggestion

DOFS = ("ux", "uy", "uz", "rx", "ry", "rz")  # a node's degrees of freedom: three translations, then three rotations
RIGID = math.inf  # the stiffness of a direction that is held

Theory = Literal["timoshenko", "euler-bernoulli", "bar"]
THEORIES = ("timoshenko", "euler-bernoulli", "bar")


def dof_vector(by_direction: Mapping[str, float], otherwise: float = 0.0) -> tuple[float, ...]:
    """Six values in the order of DOFS, from those given by name. The rest are `otherwise`."""
    for name in by_direction:
        if name not in DOFS:
            raise InputError(f'unknown direction "{name}". {suggestion(name, DOFS)}')
    return tuple(by_direction.get(name, otherwise) for name in DOFS)
