"""The loads that hold a frame in its buckled shape. Under them, flexibility is as one over the buckling factor."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from loadpath.analysis.beams.situations import Situation
from loadpath.analysis.solids.model import Action, SolidLoading
from loadpath.analysis.solids.patches import Patches
from loadpath.core.vectors import Array
from loadpath.design.parts import Member
from loadpath.frame.mechanisms import factorised_stiffness

BUCKLING = "\0buckling"  # no load case can have this name
NEGLIGIBLE = 1e-4  # of the greatest load


def buckling_loads(situation: Situation, patches: Patches) -> tuple[SolidLoading, float]:
    """The loading for the solids, and the work that it does on the beams."""
    posed = situation.model
    mode = situation.response.buckling[0]
    mesh = mode._mesh
    on_elements = -(situation.response._state.geometric.elements @ mesh.element_movements(mode._unknowns)[:, :, None])[
        :, :, 0
    ]
    on_elements[:, 12:] = 0.0
    on_elements /= np.abs(on_elements).max() or 1.0
    forces = mesh.load_vector(on_elements, np.zeros((len(mesh.node_columns), 6)))
    work = float(forces @ factorised_stiffness(mesh)[1](forces))

    at_ends = on_elements[:, :12].reshape(-1, 2, 6) @ mesh.elements.to_local
    loads: defaultdict[tuple[Member, float], Array] = defaultdict(lambda: np.zeros(6))
    for member, first in posed.first_beam.items():
        stops = posed.nodes.stops[member]
        for element in np.flatnonzero((mesh.beam >= first) & (mesh.beam < first + len(stops) - 1)).tolist():
            beam = mesh.beam[element]
            low, high = stops[beam - first : beam - first + 2]
            for end in (0, 1):
                station = low + (high - low) * (mesh.place[element] + end) / mesh.counts[beam]
                loads[member, round(float(station), 6)] += at_ends[element, end]
    sizes = {key: np.abs(values / np.repeat([1.0, key[0].length], 3)).max() for key, values in loads.items()}
    least = NEGLIGIBLE * max(sizes.values(), default=0.0)
    actions = [
        Action(patches.section(member, station), situation.position(member.at(station)), values)
        for (member, station), values in loads.items()
        if sizes[member, station] > least
    ]
    return SolidLoading(actions, np.zeros(3), may_reverse=True), work
