"""Where a sawn end overhangs a tube's rounded corner. A weld that goes all round fills that groove."""

from __future__ import annotations

from collections.abc import Iterator

from loadpath.analysis.solids.model import Groove
from loadpath.analysis.solids.patches import Patches
from loadpath.analysis.solids.surfaces import GAP, areas_and_normals, depths, quadrature
from loadpath.design.trimming import end_cuts

DEEPEST = 3.0  # walls of the tube, which is the greatest corner radius of hollow sections
RUN_UP = 1.0  # mm: lines start inside the member, so that they also find a face that touches it


def grooves_of(patches: Patches) -> Iterator[Groove]:
    bonded = {frozenset((bond.first, bond.second)) for bond in patches.bonds}
    for landing in end_cuts(patches.design.welds).connections:
        numbers = (patches.number[landing.member], patches.number[landing.chord])
        stock = landing.chord.profile
        if frozenset(numbers) not in bonded or stock is None or not stock.wall:
            continue
        member = patches.of(landing.member)
        host = patches.of(landing.chord)
        sense = 1.0 if landing.end else -1.0
        outward = sense * landing.member.along
        end = member.skin[areas_and_normals(member.skin)[1] @ outward > 0.02]
        points, areas = quadrature(end, member.wall / 2)
        gaps = depths(host.skin[:, ::-1], points - RUN_UP * outward, outward + 0 * points)[0] - RUN_UP
        is_open = (gaps > GAP) & (gaps < DEEPEST * stock.wall)
        if is_open.any():
            yield Groove(*numbers, points[is_open], areas[is_open], gaps[is_open], outward)
