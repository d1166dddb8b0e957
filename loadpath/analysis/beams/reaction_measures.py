"""What each support takes, as measures whose worst pose the scan looks for as it does that of a check."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from loadpath.analysis.beams.reactions import reaction_at
from loadpath.analysis.beams.situations import Situation
from loadpath.core.units import GRAVITY, TONNE_PER_KG
from loadpath.core.vectors import length
from loadpath.design.design import Design
from loadpath.design.records import PointLoad

ARM = 1000.0  # mm: what a moment is divided by, to be of about the size of a force
MEASURES = ("force", "moment", "side force", "pull")


class ReactionMeasures:
    """Each support's force, moment, side force and pull, over the size of the loads. `names` are theirs."""

    def __init__(self, design: Design) -> None:
        self._supports = [joint for joint in design.joints if joint.other is None]
        # No check's name has a line break.
        self.names = [f"{measure}\n{index}" for index in range(len(self._supports)) for measure in MEASURES]
        point_loads = [load for load in design.loads if isinstance(load, PointLoad)]
        forces = [length(load.force) + length(load.moment) / ARM for load in point_loads]
        weights = [payload.kg * TONNE_PER_KG * GRAVITY for payload in design.payloads]
        self._scale = sum([*forces, *weights]) or 1.0

    def of(self, situations: Sequence[Situation]) -> dict[str, float]:
        """The greatest of each in these situations."""
        greatest = np.zeros((len(self._supports), len(MEASURES)))
        for situation in situations:
            for row, joint in zip(greatest, self._supports, strict=True):
                force, moment = reaction_at(joint, situation)
                row[:] = np.maximum(row, (length(force), length(moment) / ARM, math.hypot(*force[:2]), -force[2]))
        return dict(zip(self.names, (greatest.ravel() / self._scale).tolist(), strict=True))
