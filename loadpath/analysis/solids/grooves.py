"""Where a sawn end overhangs a tube's rounded corner. A weld that goes all round fills that groove."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from loadpath.analysis.continuum.model import Groove
from loadpath.analysis.continuum.surfaces import GAP, areas_and_normals, quadrature, ray_depths
from loadpath.analysis.solids.patches import Patches
from loadpath.design.trimming import end_cuts

MAX_GROOVE_DEPTH = 3.0  # walls of the tube, which is the greatest corner radius of hollow sections
RUN_UP = 1.0  # mm: lines start inside the member, so that they also find a face that touches it


def grooves_of(patches: Patches) -> Iterator[Groove]:
    """The grooves at the bonded joints of members with hollow chords."""
    bonded = {frozenset(bond.parts) for bond in patches.bonds}
    for connection in end_cuts(patches.design.welds, patches.design.end_welds).connections:
        numbers = (patches.number[connection.member], patches.number[connection.chord])
        stock = connection.chord.profile
        if frozenset(numbers) not in bonded or stock is None or not stock.wall:
            continue
        member = patches.of(connection.member)
        chord = patches.of(connection.chord)
        sense = 1.0 if connection.end else -1.0
        outward = sense * connection.member.along
        end = member.skin[areas_and_normals(member.skin)[1] @ outward > 0.02]
        points, areas = quadrature(end, member.wall / 2)
        gaps = (
            ray_depths(chord.skin[:, ::-1], points - RUN_UP * outward, np.tile(outward, (len(points), 1)))[0] - RUN_UP
        )
        is_open = (gaps > GAP) & (gaps < MAX_GROOVE_DEPTH * stock.wall)
        if is_open.any():
            yield Groove(*numbers, points[is_open], areas[is_open], gaps[is_open], outward)
