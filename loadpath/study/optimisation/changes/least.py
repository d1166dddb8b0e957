"""The searches for the least changes, one after another."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import optuna

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.core.check import PASSES
from loadpath.core.errors import InputError
from loadpath.search.driving import BUILD_CONSTRAINT
from loadpath.search.method import MAX_ENUMERATED
from loadpath.search.problem import Problem
from loadpath.study.optimisation.changes.limits import least_loosening, limits_in_the_way
from loadpath.study.optimisation.changes.ranges import least_widening, ranges_in_the_way
from loadpath.study.optimisation.changes.setting import FailedSearch, TriedDesign
from loadpath.study.optimisation.optimum import Optimisation
from loadpath.study.optimisation.request import OptimisationRequest
from loadpath.study.optimisation.result import LeastChange
from loadpath.study.study import Values

MIN_TRIALS = 20  # for each limit and each range, unless the whole search had fewer


def least_changes(
    result: Optimisation, request: OptimisationRequest, problem: Problem, evaluate: Callable[[Values], Evaluation]
) -> tuple[LeastChange, ...]:
    """For each limit and range that alone could give a design, the least change found. The smallest comes first."""
    tried = _tried(result.study, problem, result.best)
    failed = FailedSearch(request.study, problem, result.best, tried, evaluate, request.seed)
    limits = limits_in_the_way(result.best)
    ranges = ranges_in_the_way(failed)
    share = request.trials // max(len(limits) + len(ranges), 1)
    trials = min(max(share, min(MIN_TRIALS, request.trials)), MAX_ENUMERATED)
    # Where every design has been measured already, all can be compared again for nothing.
    count = math.prod(dimension.count for dimension in problem.dimensions)
    within_ranges = int(count) if count <= min(result.evaluations, MAX_ENUMERATED) else trials
    searches = [partial(least_loosening, failed, limit, within_ranges) for limit in limits]
    searches += [partial(least_widening, failed, widening, trials) for widening in ranges]
    changes = []
    for search in searches:
        with suppress(InputError):  # the relations may leave nothing beyond the end of a range
            change = search()
            if change is not None and change.kind == "trials":
                return (change,)
            changes += [change] if change else []
    return tuple(sorted(changes, key=lambda change: change.factor))


def _tried(study: optuna.Study, problem: Problem, nearest: Evaluation) -> list[TriedDesign]:
    """The nearest design, and then the others that were measured in full, by how far they are from passing."""
    start = problem.start or {}
    designs = []
    for trial in study.get_trials(deepcopy=False, states=[optuna.trial.TrialState.COMPLETE]):
        if "error" not in trial.user_attrs and trial.params.keys() == start.keys():
            utilisations = {name: excess + PASSES for name, excess in trial.constraints.items()}
            utilisations.pop(BUILD_CONSTRAINT, None)
            designs.append(TriedDesign(trial.params, utilisations))
    designs.sort(key=lambda design: sum(math.log(u) for u in design.utilisations.values() if u > PASSES))
    return [TriedDesign(start, {check.name: check.utilisation for check in nearest.checks}), *designs]
