"""What a robust study's ranges cost. The same search is first run without them, and its winner is a further start."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.beams.fidelity import TRIAL
from loadpath.analysis.beams.robustness import NominalOptimum
from loadpath.core.errors import BuildError, SolveError
from loadpath.study.estimating import objective_of
from loadpath.study.objective import Objective
from loadpath.study.optimisation.optimum import Optimisation
from loadpath.study.optimisation.request import OptimisationRequest
from loadpath.study.optimisation.searching import SearchRun
from loadpath.study.study import Study, Values
from loadpath.study.variables import is_fixed

SearchOf = Callable[[OptimisationRequest, SearchRun, Sequence[Values]], Optimisation]


def priced(search: SearchOf, request: OptimisationRequest, run: SearchRun, starts: Sequence[Values]) -> Optimisation:
    """The result of the `search`. For a robust study it has the price of the ranges, for as many trials again."""
    if not request.study.ranges:
        return search(request, run, starts)
    if run.fault(request.start) is None:
        with suppress(BuildError, SolveError):
            replace(request.study, corners=()).evaluate(request.start, TRIAL)  # A wrong range is refused at once.
    request.say("searching without the ranges, to find what they cost")
    study = replace(request.study, ranges=())
    options = replace(request.search, front=None, sampler=None, callbacks=())
    nominal = search(replace(request, study=study, search=options), run.aside(study), starts)
    request.say("searching over the ranges")
    robust = search(request, run, [*starts, nominal.best.plain_parameters])
    best = robust.best
    if best.robustness is None or not robust.feasible:
        return robust

    # The robust winner passes without the ranges too, and a search that is cut short may not have come to it.
    candidates = [nominal] if nominal.feasible else []
    candidates.append(replace(robust, best=study.evaluate(best.plain_parameters)))
    without = min(candidates, key=lambda candidate: _score(study, candidate.best))
    optimum = NominalOptimum(
        mass_kg=without.mass_kg,
        cost=without.best.cost,
        parameters=dict(without.best.parameters),
        evaluations=nominal.evaluations,
        verified=without.verified,
        objective=_own_objective(study, without.best),
        held=tuple(name for name, own in study.variables.items() if name in request.pinned and not is_fixed(own)),
    )
    extra_cost = None if best.cost is None or optimum.cost is None else best.cost - optimum.cost
    extra_kg = best.mass_kg - optimum.mass_kg
    robustness = replace(best.robustness, nominal_optimum=optimum, extra_kg=extra_kg, extra_cost=extra_cost)
    return replace(robust, best=replace(best, robustness=robustness))


def _own_objective(study: Study, evaluation: Evaluation) -> float | None:
    objective = Objective.parse(study.objective)
    with study.running():
        found = objective.in_evaluation(evaluation) if objective.is_own else None
    return None if found is None else found.value


def _score(study: Study, evaluation: Evaluation) -> float:
    mass = evaluation.counted_kg(study.counts)
    if (value := _own_objective(study, evaluation)) is not None:
        return Objective.parse(study.objective).score(value, mass)
    return objective_of(evaluation.costing) if study.objective == "cost" and evaluation.costing is not None else mass
