"""Estimates for a robust study's trials: each corner has its own, and each check takes its worst."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace

from loadpath.search.problem import Change, Outcome
from loadpath.study.estimates import Estimated, Estimator, NoEstimate
from loadpath.study.robust.judging import ORDER_KINDS


class RobustEstimator:
    """As an `Estimator`. `at_points` has that of the nominal design first. `ranged` are the names that have ranges."""

    def __init__(self, outcome: Outcome, at_points: Sequence[Estimator], ranged: Collection[str]) -> None:
        self.outcome = outcome
        self._at_points = at_points
        self._ranged = ranged

    def estimates(self, changes: Sequence[Change]) -> list[Estimated]:
        # The corners of a variable that has a range move with it.
        asked = [change for change in changes if change[0] not in self._ranged] if self._at_points else []
        by_point = [estimator.estimates(asked) for estimator in self._at_points]
        worst = dict(zip(asked, map(self._worst_of, zip(*by_point, strict=True)), strict=True))
        return [worst.get(change, NoEstimate.RESHAPES) for change in changes]

    def _worst_of(self, estimates: Sequence[Estimated]) -> Estimated:
        outcomes = []
        for estimate in estimates:
            if isinstance(estimate, NoEstimate) or estimate.error is not None:
                return estimate
            outcomes.append(estimate)
        nominal = outcomes[0]
        utilisations = {}
        for check, measured in self.outcome.utilisations.items():
            judges = [nominal] if check.kind in ORDER_KINDS else outcomes
            found = [outcome.utilisations[check] for outcome in judges if check in outcome.utilisations]
            utilisations[check] = max(found, default=measured)
        return replace(
            self.outcome,
            objective=nominal.objective,
            measures=nominal.measures,
            utilisations=utilisations,
            unknown=frozenset(check for outcome in outcomes for check in outcome.unknown),
        )
