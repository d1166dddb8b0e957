"""The loads that hold a frame in its buckled shape. Under them, flexibility varies as one over the buckling factor."""

from __future__ import annotations

from collections import defaultdict
from itertools import pairwise

import numpy as np

from loadpath.analysis.beams.situations import Situation
from loadpath.analysis.solids.model import Action, SolidLoading
from loadpath.analysis.solids.patches import Patches
from loadpath.core.vectors import Array
from loadpath.design.parts import Member

BUCKLING_CASE = "\0buckling"  # no load case can have this name
NEGLIGIBLE_LOAD = 1e-4  # of the greatest load


def buckling_loads(situation: Situation, patches: Patches) -> tuple[SolidLoading, float]:
    """The loading for the solids, and the work that it does on the beams."""
    on_beams = situation.response.buckling_loads()
    loads: defaultdict[tuple[Member, float], Array] = defaultdict(lambda: np.zeros(6))
    for member, first_beam in situation.model.first_beam.items():
        stops = situation.node_distances(member)
        for beam, (start, end) in enumerate(pairwise(stops), start=first_beam):
            is_on_beam = on_beams.beams == beam
            end_loads = on_beams.loads[is_on_beam].reshape(-1, 6)
            for fraction, load in zip(on_beams.fractions[is_on_beam].ravel(), end_loads, strict=True):
                station = start + (end - start) * fraction
                loads[member, round(float(station), 6)] += load
    sizes = {
        (member, station): np.abs(load / np.repeat([1.0, member.length], 3)).max()
        for (member, station), load in loads.items()
    }
    least = NEGLIGIBLE_LOAD * max(sizes.values(), default=0.0)
    actions = [
        Action(patches.section(member, station), situation.position(member.at(station)), load)
        for (member, station), load in loads.items()
        if sizes[member, station] > least
    ]
    return SolidLoading(actions, np.zeros(3), may_reverse=True), on_beams.work
