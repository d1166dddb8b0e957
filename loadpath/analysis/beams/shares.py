"""Which part gives how much of a deflection, by virtual work."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from loadpath.analysis.beams.condensed_springs import name_of
from loadpath.analysis.beams.deflection_checks import movement_of, named_limits
from loadpath.analysis.beams.layout import FrameLayout
from loadpath.analysis.beams.posed import PosedFrame
from loadpath.analysis.beams.rail_springs import WALL_LINKS
from loadpath.analysis.beams.situations import Situation
from loadpath.core.check import Check
from loadpath.core.vectors import cross, length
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
        governing = next(
            situation for situation in situations if situation.case == check.case and situation.pose == check.pose
        )
        by_part: defaultdict[str, float] = defaultdict(float)
        for part, mm in _virtual_work(limit, governing):
            by_part[part] += mm
        # The work is first-order; what second order adds is spread over the parts in proportion.
        scale = check.demand / (sum(by_part.values()) or 1.0)
        moving = [
            part for part, mm in by_part.items() if part not in bodies or abs(mm * scale) > NO_SHARE * check.demand
        ]
        largest_first = sorted(moving, key=lambda part: -abs(by_part[part]))
        shares[name] = {part: by_part[part] * scale for part in largest_first}
    return shares


def _virtual_work(limit: DeflectionLimit, situation: Situation) -> Iterator[tuple[str, float]]:
    """The unit-load method: the work of a unit force along the deflection, in each beam and each spring."""
    points = [limit.at] if limit.relative_to is None else [limit.at, limit.relative_to]
    solved = situation.model.layout
    condensed = solved.springs.condensed
    layout = FrameLayout(situation.design, solved.part_properties, points, solved.welded.joints, condensed=condensed)
    posed = PosedFrame(layout, situation.pose, [situation.case])
    movement = movement_of(limit, situation)
    unit = movement / length(movement)
    unit_loads = [NodalLoad(layout.marked[0], unit)]
    if limit.relative_to is not None:
        moment = np.zeros(3)
        if limit.sighted:
            moment = -cross(situation.position(limit.at) - situation.position(limit.relative_to), unit)
        unit_loads.append(NodalLoad(layout.marked[1], -unit, moment))
    (real,) = posed.cases
    solution = analyse(posed.frame, [LoadCase("real", real.loads, real.gravity), LoadCase("unit", unit_loads)])
    in_beams, in_links = solution["real"].virtual_work(solution["unit"])
    for beam, work in zip(posed.beams, in_beams.tolist(), strict=True):
        yield str(beam.run), work
    joint_names = {link.name: joint.name for joint, link in posed.links.items()}
    joint_names |= {f"{wall} {link}": f"wall under {name}" for link, name in joint_names.items() for wall in WALL_LINKS}
    joint_names |= {bolt.name: joint.name for joint, held in layout.bolted.items() for bolt in held.bolts}
    joint_names |= {shell.name: shell.part.name for shell in (layout.shells.shells if layout.shells else ())}
    for link, work in in_links.items():
        yield joint_names.get(link, link), work
