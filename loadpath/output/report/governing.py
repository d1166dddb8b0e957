"""Finding where checks are at their worst. With many load cases, each other situation would cost a solve."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.beams.situations import Situation
from loadpath.core.check import Check


def governing_situations(evaluation: Evaluation, checks: Iterable[Check]) -> list[tuple[Situation, list[Check]]]:
    """Each governing situation once, in the order of the checks, with the checks that it governs."""
    situations = {_key(situation): situation for situation in evaluation.situations}
    governed = defaultdict(list)
    for check in checks:
        governed[_key(check)].append(check)
    return [(situations[key], governed[key]) for key in governed if key in situations]


def _key(located: Situation | Check) -> Hashable:
    return located.case, frozenset(located.pose.items())
