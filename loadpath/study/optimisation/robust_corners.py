"""The corners of a robust study's ranges that a search's trials are judged at.

A trial is judged at the few corners that govern so far. Each winner is judged over the whole ranges, and if it fails at
another corner the search goes on with that too. Leaving corners out can only let more designs pass, so a winner that
passes everywhere is also the best of those that do.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.beams.robustness import RangeShares
from loadpath.core.check import Check
from loadpath.study.robust.corners import is_corner
from loadpath.study.robust.judging import RESONANT_KINDS
from loadpath.study.robust.ranges import adverse_corner
from loadpath.study.study import Study

MAX_FIRST_CORNERS = 3
MAX_ADDITIONS = 3  # after which every trial searches the ranges for itself
MIN_SHARE = 0.3  # of the highest utilisation that a range moves: a check below it is not likely to come to govern
NEAR_LIMIT = 0.9
AS_BAD = 0.99  # of a check's worst utilisation: a corner that gives as much stands for the worst one


@dataclass(frozen=True)
class TrialCorners:
    """The `points` that trials are judged at, beside the nominal one. With None, each trial finds its own."""

    points: tuple[RangeShares, ...] | None = ()
    additions: int = 0

    def after_failure(self, winner: Evaluation) -> TrialCorners | None:
        """What to search with next, if the winner fails where the trials did not look."""
        if self.points is None or winner.robustness is None:
            return None
        worst_points = winner.robustness.worst_points
        failures = [check for check in winner.failures if _rises(check, winner, self.points, 1.0)]
        if not failures:
            return None
        if self.additions == MAX_ADDITIONS or any(_resonates(check, winner) for check in failures):
            return TrialCorners(None)
        points = tuple(dict.fromkeys([*self.points, *(worst_points[check.identity] for check in failures)]))
        near_limit = [check for check in winner.checks if check.utilisation > NEAR_LIMIT]
        return TrialCorners(_covering(near_limit, winner, points), self.additions + 1)


def first_corners(study: Study, baseline: Evaluation | None) -> TrialCorners:
    """Those that govern the start design."""
    if not study.ranges:
        return TrialCorners()
    if baseline is None or not baseline.checks:
        return TrialCorners((adverse_corner(study.ranges),))
    if any(_resonates(check, baseline) for check in baseline.checks):
        return TrialCorners(None)
    # A check that no range moves, such as a cap on the mass, says nothing of how near the others are to governing.
    rising = [check for check in baseline.checks if _rises(check, baseline, (), AS_BAD)]
    least = MIN_SHARE * min(max((check.utilisation for check in rising), default=0.0), 1.0)
    governing = [check for check in rising if check.utilisation >= least]
    return TrialCorners(_covering(governing, baseline, ())[:MAX_FIRST_CORNERS])


def _covering(
    checks: Iterable[Check], evaluation: Evaluation, points: Sequence[RangeShares]
) -> tuple[RangeShares, ...]:
    """The `points`, and the worst point of each check that is clearly worse there than at any before it."""
    assert evaluation.robustness is not None
    covering = list(points)
    for check in checks:
        if _rises(check, evaluation, covering, AS_BAD):
            covering.append(evaluation.robustness.worst_points[check.identity])
    return tuple(covering)


def _rises(check: Check, evaluation: Evaluation, points: Sequence[RangeShares], share: float) -> bool:
    """Whether these points and the nominal one give the check less than that share of its worst utilisation."""
    robustness = evaluation.robustness
    assert robustness is not None
    identity = check.identity
    if identity not in robustness.worst_points or robustness.worst_points[identity] in points:
        return False
    tried = [robustness.nominal_utilisations, *(robustness.tried.get(point, {}) for point in points)]
    return max(found.get(identity, 0.0) for found in tried) < share * check.utilisation


def _resonates(check: Check, evaluation: Evaluation) -> bool:
    """Whether it peaks at a resonance inside the ranges. That lies somewhere else in every design."""
    assert evaluation.robustness is not None
    if check.kind not in RESONANT_KINDS or not _rises(check, evaluation, (), AS_BAD):
        return False
    return not is_corner(evaluation.robustness.worst_points[check.identity])
