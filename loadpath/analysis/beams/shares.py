"""Which part gives how much of a deflection, by virtual work."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from loadpath.analysis.beams.condensed_springs import name_of
from loadpath.analysis.beams.deflection_checks import limited_movements, named_limits, subtracted_weight, weight_case
from loadpath.analysis.beams.held_frames import held_frames
from loadpath.analysis.beams.imposed import is_imposed
from loadpath.analysis.beams.layout import FrameLayout
from loadpath.analysis.beams.posed import PosedFrame
from loadpath.analysis.beams.rail_springs import WALL_LINKS
from loadpath.analysis.beams.situations import Situation
from loadpath.core.check import Check
from loadpath.core.vectors import Array, cross, length
from loadpath.design.load_axes import shares_in
from loadpath.design.records import DeflectionLimit
from loadpath.frame import LoadCase, NodalLoad, analyse

NO_SHARE = 1e-6  # of a deflection: a body that adds less is not listed


def deflection_shares(checks: Sequence[Check], situations: Sequence[Situation]) -> dict[str, dict[str, float]]:
    """For each limit on a point's deflection, at its worst: the mm from each member and joint, the largest first."""
    if not situations:
        return {}
    by_name = {check.name: check for check in checks}
    bodies = {name_of(solid) for solid in situations[0].model.layout.springs.condensed.bodies}
    shares = {}
    for name, limit in named_limits(situations[0].design):
        check = by_name.get(name)
        if not isinstance(limit, DeflectionLimit) or check is None or check.demand <= 0:
            continue
        if is_imposed(situations[0].model.layout, check.case):
            continue  # A movement that is imposed is not the sum of the parts' strains.
        in_pose = [situation for situation in situations if situation.pose == check.pose]
        governing, movement = next(moved for moved in limited_movements(limit, in_pose) if moved[0].case == check.case)
        by_part: defaultdict[str, float] = defaultdict(float)
        for part, mm in _virtual_work(limit, governing, movement):
            by_part[part] += mm
        # The work is first-order; what second order adds is spread over the parts in proportion.
        scale = check.demand / (sum(by_part.values()) or 1.0)
        moving = [
            part for part, mm in by_part.items() if part not in bodies or abs(mm * scale) > NO_SHARE * check.demand
        ]
        largest_first = sorted(moving, key=lambda part: -abs(by_part[part]))
        shares[name] = {part: by_part[part] * scale for part in largest_first}
    return shares


def _virtual_work(limit: DeflectionLimit, situation: Situation, movement: Array) -> Iterator[tuple[str, float]]:
    """The unit-load method: the work of a unit force along the deflection, in each beam and each spring."""
    ends = [(1.0, limit.at)] if limit.relative_to is None else [(1.0, limit.at), (-1.0, limit.relative_to)]
    shares = [(sign * share, point) for sign, end in ends for share, point in shares_in(situation.pose, end)]
    solved = situation.model.layout
    condensed = solved.springs.condensed
    points = [point for _, point in shares]
    layout = FrameLayout(situation.design, solved.part_properties, points, solved.welded.joints, condensed=condensed)
    factors = {situation.case: 1.0}
    if weight := subtracted_weight(limit, situation):
        factors[weight_case(situation)] = -weight
    posed = PosedFrame(layout, situation.pose, list(factors))
    unit = movement / length(movement)
    unit_loads = [NodalLoad(node, share * unit) for node, (share, _) in zip(layout.marked, shares, strict=True)]
    if limit.sighted and limit.relative_to is not None:
        sight = situation.position(limit.at) - situation.position(limit.relative_to)
        unit_loads.append(NodalLoad(layout.marked[1], moment=-cross(sight, unit)))
    joint_names = {link.name: joint.name for joint, link in posed.links.items()}
    joint_names |= {f"{wall} {link}": f"wall under {name}" for link, name in joint_names.items() for wall in WALL_LINKS}
    joint_names |= {bolt.name: joint.name for joint, held in layout.bolted.items() for bolt in held.bolts}
    joint_names |= {shell.name: shell.part.name for shell in (layout.shells.shells if layout.shells else ())}
    for held in held_frames(posed):
        # No case of a design's can have an empty name.
        solution = analyse(held.frame, [*held.cases, LoadCase("", unit_loads)])
        for case in held.cases:
            in_beams, in_links = solution[case.name].virtual_work(solution[""])
            for beam, work in zip(posed.beams, in_beams.tolist(), strict=True):
                yield str(beam.run), factors[case.name] * work
            for link, work in in_links.items():
                yield joint_names.get(link, link), factors[case.name] * work
