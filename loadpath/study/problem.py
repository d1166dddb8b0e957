"""A study as a problem for the search. Each check is a constraint, keyed by its identity."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import cast

import numpy as np

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.beams.fidelity import TRIAL, ActiveSituations
from loadpath.analysis.beams.stock_count import STOCK_SIZES, stock_of
from loadpath.core.check import Check, CheckKind
from loadpath.core.errors import BuildError, LoadpathError
from loadpath.design.design import Design
from loadpath.search.problem import (
    ActiveSet,
    Change,
    Dimension,
    Interval,
    OptionLimit,
    Options,
    Outcome,
    Piece,
    Problem,
    Relation,
    Value,
)
from loadpath.stock import Profile, profile
from loadpath.stock.profiles import measures_of
from loadpath.study.bar_prices import BarPrices
from loadpath.study.estimates import Estimated, Estimator, NoEstimate, StudyEstimates, has_estimates
from loadpath.study.estimating import objective_of, price_of_bars
from loadpath.study.objective import Objective
from loadpath.study.own_objective import goal_of, with_own_objective
from loadpath.study.relations import Inequality
from loadpath.study.robust_estimates import RobustEstimator
from loadpath.study.study import Study, Values
from loadpath.study.variables import NONE, Range, Variable

# Among the measures of a design that has a cost.
COST_OBJECTIVE = "cost with allowances"
BARS = "price of bars"
ESTIMATE_EFFORT = 0.7  # of a trial: a changed design is still built, and its new joints are solved
FEW_SITUATIONS = 3  # a design with no more than these is always solved in all of them
# What the analysis, or a user's script, may raise for one design of many.
_DESIGN_ERRORS = (LoadpathError, ArithmeticError, ValueError)


def problem_of(study: Study, baseline: Values, pinned: Collection[str]) -> Problem:
    """Every variable that is not `pinned` is searched. The others keep their baseline values."""
    dimensions = []
    for name, variable in study.variables.items():
        dimension = None if name in pinned else dimension_of(variable, study)
        if dimension is not None:
            dimensions.append(dimension)

    def measure(values: dict[str, Value], active_set: ActiveSet | None) -> Outcome:
        try:
            return measure_trial(study, {**baseline, **values}, active_set)
        except _DESIGN_ERRORS as error:
            return Outcome(error=str(error))

    def estimates_of(values: Values, changes: Sequence[Change], active_set: ActiveSet | None) -> list[Estimated]:
        try:
            return estimator_of(study, values, active_set).estimates(changes)
        except _DESIGN_ERRORS:
            return [NoEstimate.THIS_CHANGE] * len(changes)

    start = {dimension.name: _nearest_listed(dimension, baseline[dimension.name]) for dimension in dimensions}
    is_capped = study.catalogue.has_prices and ("max_cost" in study.limits or "limits.max_cost" in baseline)
    return Problem(
        dimensions,
        measure,
        start,
        lots=BarPrices(study) if study.objective == "cost" or is_capped else None,
        estimate=StudyEstimates(study, baseline, estimates_of) if has_estimates(study) and not is_capped else None,
        estimate_effort=ESTIMATE_EFFORT,
        relations=[_relation_of(inequality, study, baseline) for inequality in study.relations],
        goal=goal_of(Objective.parse(study.objective), dimensions),
        has_capped_lots=is_capped,
    )


def measure_trial(study: Study, values: Values, active_set: ActiveSet | None) -> Outcome:
    """Build and check one design for a search. Raises if it cannot be built or solved."""
    return _solved_trial(study, values, active_set)[1]


def estimator_of(study: Study, values: Values, active_set: ActiveSet | None) -> Estimator | RobustEstimator:
    """What estimates the changes of one design, which it solves again. Raises as `measure_trial` does."""
    study = replace(study, is_costed=False)
    evaluation, outcome = _solved_trial(study, values, active_set)
    if evaluation.robustness is None:
        return Estimator(study, values, evaluation, outcome)
    plain = replace(study, ranges=())
    # A trial that looks for its own worst points may find others after any change.
    points = [] if study.corners is None else [{**values, **changes} for changes in evaluation.robustness.changes]
    at_points = [Estimator(plain, point, *_solved_trial(plain, point, active_set)) for point in points]
    return RobustEstimator(outcome, at_points, [each.name for each in study.ranges])


def _solved_trial(study: Study, values: Values, active_set: ActiveSet | None) -> tuple[Evaluation, Outcome]:
    if broken := study.broken_relations(values):
        raise BuildError(broken[0])
    fidelity = replace(TRIAL, flexible_bodies=study.flexible_bodies, checked_fastenings=study.checked_fastenings)
    fidelity = Objective.parse(study.objective).sharpened(fidelity)
    fidelity = fidelity.limited_to(cast("ActiveSituations | None", active_set))
    try:
        evaluation = study.evaluate(values, fidelity)
        with study.running():
            return evaluation, outcome_of(evaluation, study.objective, study.counts)
    except _DESIGN_ERRORS as error:
        if active_set is None or isinstance(error, BuildError):
            raise
    # A script's own rule may count on a situation that the active set left out.
    return _solved_trial(study, values, None)


def outcome_of(evaluation: Evaluation, objective: str, counts: str = "all") -> Outcome:
    """What the search needs of an evaluation. `objective` is as a study has it."""
    design = evaluation.design
    measures = {"mass": evaluation.counted_kg(counts)}
    costing = evaluation.costing
    pieces = {}
    if costing is not None:
        measures |= {"cost": costing.per_machine, COST_OBJECTIVE: objective_of(costing), BARS: price_of_bars(costing)}
        pieces = {name: Piece(piece.size, piece.price, piece[2:]) for name, piece in costing.pieces.items()}
    checks = {check.identity: check for check in evaluation.checks}
    governing = {}
    depends_on = {}
    if len(design.poses) * len(design.combinations) > FEW_SITUATIONS:
        for identity, check in checks.items():
            situations = _situations_of(check, design)
            if situations:
                governing[identity] = situations[0]
            if len(situations) > 1:
                depends_on[identity] = tuple(situations[1:])
    max_sizes = design.limits.max_sizes
    outcome = Outcome(
        objective=measures[COST_OBJECTIVE if objective == "cost" else "mass"],
        utilisations={identity: check.utilisation for identity, check in checks.items()},
        governing=governing,
        measures=measures,
        depends_on=depends_on,
        names={identity: check.name for identity, check in checks.items()},
        pieces=pieces,
        option_limits={} if max_sizes is None else {STOCK_SIZES: OptionLimit(max_sizes, stock_of(design))},
        lots_price=measures[BARS] if objective == "cost" else 0.0,
    )
    own = Objective.parse(objective)
    return with_own_objective(outcome, own, evaluation) if own.is_own else outcome


def _relation_of(inequality: Inequality, study: Study, baseline: Values) -> Relation:
    @lru_cache(maxsize=4096)
    def sides_at(named: tuple[Value, ...]) -> tuple[float, float]:
        try:
            return inequality.sides(study.resolved(dict(zip(inequality.variables, named, strict=True))))
        except BuildError:
            return math.inf, 0.0

    def sides(values: Mapping[str, Value]) -> tuple[float, float]:
        return sides_at(tuple(values.get(name, baseline[name]) for name in inequality.variables))

    return Relation(inequality.text, inequality.variables, sides)


def _situations_of(check: Check, design: Design) -> list[tuple[int, str]]:
    """The situations that a probe must solve to find this check again, each as a pose's index and a load case."""
    needs_no_solution = not check.case or check.kind == CheckKind.TIPPING
    if needs_no_solution and not check.depends_on:
        return []
    poses = design.poses
    situations = []
    for pose, case in check.situations:
        if pose in poses:
            cases = [case] if case else design.combinations
            situations += [(poses.index(pose), name) for name in cases]
    return situations


def dimension_of(variable: Variable, study: Study) -> Dimension | None:
    """None for a parameter, which has nothing to choose from."""
    if isinstance(variable, Range):
        return Interval(variable.name, variable.low, variable.high, variable.step)
    if not variable.options:
        return None
    if variable.kind != "section":
        return Options(variable.name, variable.options)
    profiles = [study.catalogue.profile(str(name)) for name in variable.sizes]
    prices = [study.catalogue.price_per_m(size) for size in profiles]
    return Options(
        variable.name,
        variable.sizes,  # whether an optional one is "none" is for the search of layouts to say
        sizes=np.array(_sizes_of(profiles)),
        proportions=np.array([_proportions_of(size) for size in profiles]),
        prices=np.array(prices) if study.objective == "cost" and all(prices) else None,
    )


def _sizes_of(profiles: Sequence[Profile]) -> list[list[float]]:
    """The second moments are given by their square roots, which are areas, so that all sizes scale much alike."""
    return [
        [area, size.depth, size.width, ixx**0.5, iyy**0.5]
        for size, (area, ixx, iyy) in zip(profiles, measures_of(profiles), strict=True)
    ]


def _proportions_of(size: Profile) -> list[float]:
    """Depth, width and wall. A solid bar counts as a tube whose walls meet."""
    return [size.depth, size.width, size.wall or min(size.depth, size.width) / 2]


def _nearest_listed(dimension: Dimension, value: Value) -> Value:
    """A published size need not be one that can be bought, but the search starts from one that can."""
    if not isinstance(dimension, Options) or dimension.logs is None or value in dimension.values:
        return value
    if value == NONE:
        return dimension.values[len(dimension.values) // 2]
    (sizes,) = _sizes_of([profile(str(value))])
    distances = np.abs(dimension.logs - np.log(sizes)).sum(axis=1)
    return dimension.values[int(distances.argmin())]
