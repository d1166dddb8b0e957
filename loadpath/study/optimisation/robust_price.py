"""What a robust study's ranges cost: the same search is run without them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.beams.robustness import NominalOptimum
from loadpath.core.errors import BuildError, SolveError
from loadpath.study.estimating import objective_of
from loadpath.study.objective import Objective
from loadpath.study.optimisation.request import OptimisationRequest
from loadpath.study.optimisation.searching import SearchRun
from loadpath.study.optimisation.verified_search import VerifiedSearch
from loadpath.study.study import Study, Values


def with_price(
    robust: VerifiedSearch, request: OptimisationRequest, run: SearchRun, starts: Sequence[Values]
) -> Evaluation:
    """The winner of a search over the ranges, with the best design without them. That takes as many trials again."""
    best = robust.best
    is_rejected = robust.verification is not None and bool(robust.verification.failures)
    if best.robustness is None or not best.feasible or is_rejected:
        return best
    request.say("searching without the ranges, to find what they cost")
    study = replace(request.study, ranges=())
    search = VerifiedSearch(
        study,
        request.start,
        run.aside(),
        seed=request.seed,
        sampler=None,
        progress=None,
        status=lambda text: request.say(f"without the ranges, {text}"),
    )
    candidates = []
    try:
        search.search(
            request.trials, starts, baseline=_baseline(study, request.start, run), verify=request.search.verify
        )
        if request.search.verify:
            search.verify()
        if search.best.feasible and not (search.verification is not None and search.verification.failures):
            candidates.append((search.best, search.verification))
    except BuildError as error:
        request.say(f"without the ranges, {error}")
    # The robust winner passes without the ranges too, and a search that is cut short may not come to it.
    candidates.append((study.evaluate(best.plain_parameters), robust.verification))
    nominal, verification = min(candidates, key=lambda candidate: _score(study, candidate[0]))
    optimum = NominalOptimum(
        mass_kg=nominal.mass_kg,
        cost=nominal.cost,
        parameters=dict(nominal.parameters),
        evaluations=search.evaluations,
        verified=verification is not None and verification.passed,
        objective=_own_objective(study, nominal),
    )
    extra_cost = None if best.cost is None or nominal.cost is None else best.cost - nominal.cost
    extra_kg = best.mass_kg - nominal.mass_kg
    robustness = replace(best.robustness, nominal_optimum=optimum, extra_kg=extra_kg, extra_cost=extra_cost)
    return replace(best, robustness=robustness)


def _baseline(study: Study, start: Values, run: SearchRun) -> Evaluation | None:
    try:
        return study.evaluate(start) if run.fault(start) is None else None
    except (BuildError, SolveError):
        return None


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
