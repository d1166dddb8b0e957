"""Which part gives how much of a deflection, by virtual work."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from loadpath.analysis.beams.deflection_checks import movement_of, named_limits
from loadpath.analysis.beams.layout import FrameLayout
from loadpath.analysis.beams.posed import PosedFrame
from loadpath.analysis.beams.situations import Situation
from loadpath.core.check import Check
from loadpath.core.vectors import cross, length
from loadpath.design.records import DeflectionLimit
from loadpath.frame import LoadCase, NodalLoad, analyse


def deflection_shares(checks: Sequence[Check], situations: Sequence[Situation]) -> dict[str, dict[str, float]]:
    """For each limit on a point's movement, at its worst: mm by member and by flexible joint, largest first."""
    by_name = {check.name: check for check in checks}
    shares = {}
    for name, limit in named_limits(situations[0].design) if situations else ():
        check = by_name.get(name)
        if isinstance(limit, DeflectionLimit) and check is not None and check.demand > 0:
            worst = next(each for each in situations if (each.case, each.pose) == (check.case, check.pose))
            found: defaultdict[str, float] = defaultdict(float)
            for part, mm in _virtual_work(limit, worst):
                found[part] += mm
            # The work is first-order; what second order adds is spread over the parts in proportion.
            scale = check.demand / (sum(found.values()) or 1.0)
            shares[name] = {part: mm * scale for part, mm in sorted(found.items(), key=lambda each: -abs(each[1]))}
    return shares


def _virtual_work(limit: DeflectionLimit, situation: Situation) -> Iterator[tuple[str, float]]:
    design = situation.design
    points = [limit.at] if limit.relative_to is None else [limit.at, limit.relative_to]
    layout = FrameLayout(design, situation.model.part_properties, points)
    posed = PosedFrame(layout, situation.pose, [situation.case])
    moved = movement_of(limit, situation)
    unit = moved / length(moved)
    sight = (situation.position(points[0]) - situation.position(points[-1])) * limit.sighted
    pulls = [NodalLoad(layout.marked[0], unit), NodalLoad(layout.marked[-1], -unit, -cross(sight, unit))]
    solution = analyse(
        posed.frame,
        [LoadCase("real", posed.cases[0].loads, posed.cases[0].gravity), LoadCase("unit", pulls[: len(points)])],
    )
    in_beams, in_links = solution["real"].virtual_work(solution["unit"])
    for beam, work in zip(posed.beams, in_beams.tolist(), strict=True):
        yield str(beam.run), work
    joint_names = {link.name: joint.name for joint, link in posed.links.items()}
    for link, work in in_links.items():
        yield joint_names.get(link, link), work
