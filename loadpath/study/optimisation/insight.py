"""What a finished search can say about its answer: what holds it back, and what other limits would give."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from operator import itemgetter

import numpy as np

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.core.check import CheckId
from loadpath.core.errors import InputError, suggestion
from loadpath.core.objective_figure import FRONT_UNITS
from loadpath.core.vectors import Array
from loadpath.search.problem import Dimension, Interval, Options, Outcome, Value
from loadpath.search.run import SearchResult
from loadpath.study.objective import OWN_OBJECTIVE, Objective
from loadpath.study.optimisation.result import ActiveLimit, FrontPoint, limit_of
from loadpath.study.problem import BARS, COST_OBJECTIVE
from loadpath.study.study import Study, Values

# Turns an outcome of the study into that of a variant of it.
Variant = Callable[[Outcome], Outcome]

FRONTS = tuple(FRONT_UNITS)
PROPORTIONS = ("depth", "width", "wall")  # of stock, in the order of `Options.proportions`
RELAXATION = 1.1  # the factor by which a limit is loosened, to see what that saves
ACTIVE_UTILISATION = 0.97
MIN_UTILISATION = 0.7  # with real sizes, a limit can block the next size down and still be far from used up
MAX_LIMITS = 8
MIN_GAIN = 1e-4  # of an objective that is neither mass nor cost
FRONT_FACTORS = (0.5, 0.7, 1.0, 1.4, 2.0)  # of the limit
COST_CAPS = 5


def active_limits(search: SearchResult, trials: int, objective: Objective) -> list[ActiveLimit]:
    """Loosen each limit that is nearly used up, and take one more step of the search to see what that saves."""
    _, best = search.ranked[0]
    highest: dict[str, float] = {}
    for check, utilisation in best.utilisations.items():
        if check in best.option_limits:
            continue  # a count that is 10 % looser is the same count
        limit = limit_of(check, best.names[check])
        highest[limit] = max(highest.get(limit, 0.0), utilisation)
    limits = []
    for limit, utilisation in sorted(highest.items(), key=lambda item: -item[1])[:MAX_LIMITS]:
        if utilisation < MIN_UTILISATION:
            break
        saving = None
        if relaxed := search.redone(_with_limit_relaxed(limit), trials, steps=1):
            _, outcome = relaxed
            saving = best.objective - outcome.objective
            if objective.is_own:
                saving = max(objective.gain(best.measures[OWN_OBJECTIVE], outcome.measures[OWN_OBJECTIVE]), 0.0)
                # A descent leaves a continuous variable a hair short of its limit, and the next may take that up.
                saving = saving if saving > MIN_GAIN * abs(best.measures[OWN_OBJECTIVE]) else 0.0
            elif best.objective == best.measures.get(COST_OBJECTIVE):
                saving = max(best.measures["cost"] - outcome.measures["cost"], 0.0)
        if utilisation >= ACTIVE_UTILISATION or saving:
            limits.append(ActiveLimit(limit, utilisation, saving))
    # Looking further may have turned up a better design within the limits as they are.
    _, best_by_now = search.ranked[0]
    return limits if best_by_now is best else active_limits(search, trials, objective)


def at_bounds(dimensions: Collection[Dimension], values: Values) -> dict[str, str]:
    """The variables that are at the "lower" or "upper" end of their range or list."""
    bounds = {}
    for dimension in dimensions:
        value = values[dimension.name]
        if isinstance(dimension, Interval):
            ends = np.array([dimension.low, dimension.nearest(dimension.high)])
            bound = _bound_among(ends, float(value))
        else:
            bound = _bound_of_option(dimension, value)
        if bound:
            bounds[dimension.name] = bound
    return bounds


def with_relations(
    bounds: Mapping[str, str], study: Study, searched: Collection[str], values: Values
) -> dict[str, str]:
    """The `bounds`, and for each `searched` variable any relation whose two sides are equal."""
    resolved = study.resolved(values)
    by_variable = {name: [bound] for name, bound in bounds.items()}
    for relation in study.relations:
        for name in relation.variables:
            if name in searched and relation.is_tight(resolved):
                by_variable.setdefault(name, []).append(relation.text)
    return {name: " and ".join(dict.fromkeys(texts)) for name, texts in by_variable.items()}


def _bound_of_option(dimension: Options, value: Value) -> str:
    """Stock that is at neither end by its area may still be at its "lower wall", say, or its "upper depth"."""
    if dimension.logs is None:
        return ""
    row = dimension.values.index(value)
    first_sizes = dimension.logs[:, 0]
    bound = _bound_among(first_sizes, first_sizes[row])
    if bound or dimension.proportions is None:
        return bound
    proportions = dict(zip(PROPORTIONS, dimension.proportions.T, strict=True))
    if (proportions["depth"] == proportions["width"]).all():
        del proportions["depth"]
    bounds = {name: _bound_among(sizes, sizes[row]) for name, sizes in proportions.items()}
    return " and ".join(f"{bound} {name}" for name, bound in bounds.items() if bound)


def _bound_among(allowed: Array, value: float) -> str:
    low = allowed.min()
    high = allowed.max()
    if low == high or min(value - low, high - value) > 1e-9 * (high - low):
        return ""
    return "lower" if value - low < high - value else "upper"


def require_front(against: str, baseline: Evaluation | None, objective: Objective | None = None) -> None:
    """Refuse an unknown front, or one for which the start design shows that the study has nothing to vary."""
    if against not in FRONTS:
        raise InputError(f'there is no front against "{against}". {suggestion(against, FRONTS)}')
    if against == "mass" and objective is not None and not objective.is_own:
        raise InputError('a front against mass needs an objective other than mass or cost. For those, try "cost".')
    if baseline is None or not baseline.situations:
        return
    if objective is not None and objective.is_own:
        if _varied_check(baseline, against, objective) is None:
            limit = {"mass": "a max_mass", "cost": "a max_cost"}.get(
                against, f"a {against} limit that is not its objective"
            )
            raise InputError(f'a front of "{objective.name}" against {against} needs the study to have {limit}.')
    elif against == "cost":
        if baseline.cost is None:
            raise InputError("a front against cost needs the study to have prices for all its parts.")
    elif not any(check.kind == against for check in baseline.checks):
        raise InputError(f"a front against {against} needs the study to have a {against} limit to vary.")


def front(
    search: SearchResult,
    against: str,
    trials: int,
    evaluate: Callable[[dict[str, Value]], Evaluation],
    objective: Objective,
) -> list[FrontPoint]:
    """The Pareto front: the best design at each of several limits, each evaluated in full."""
    best = evaluate(search.ranked[0][0])
    if against == "cost" and not objective.is_own:
        varied = None
        variants = [_minimising("mass", cost_cap) for cost_cap in _cost_caps(search, trials)]
    else:
        varied = _varied_check(best, against, objective)
        if varied is None:
            return []
        variants = [_with_check_scaled(varied, factor) for factor in FRONT_FACTORS]

    # The optimum is a point too, even if the trials run out before its own limit is reached.
    optimum, _ = search.ranked[0]
    designs = [optimum]
    for variant in variants:
        if lightest := search.redone(variant, trials):
            values, _ = lightest
            if values not in designs:
                designs.append(values)
    evaluations = [best, *map(evaluate, designs[1:])]
    points = [_front_point(evaluation, against, varied, objective) for evaluation in evaluations]
    return _undominated(points, against == "frequency", objective)


def _varied_check(evaluation: Evaluation, against: str, objective: Objective) -> CheckId | None:
    """Of several deflection limits, the one that governs."""
    own = objective.in_evaluation(evaluation)
    others = [check.identity for check in evaluation.checks if own is None or check.identity != own.check]
    return next((check for check in others if check.kind == against), None)


def _cost_caps(search: SearchResult, trials: int) -> list[float]:
    """Evenly spread from the cost of the cheapest design to that of the lightest."""
    costs = []
    for objective in ("cost", "mass"):
        # Each end may take a third of the trials that are left.
        search.redone(_minimising(objective), (2 * search.evaluations + trials) // 3)
        measured = [outcome.measures for _, outcome in search.ranked if outcome.feasible and "cost" in outcome.measures]
        if measured:
            costs.append(min(measured, key=itemgetter(objective))["cost"])
    return np.linspace(min(costs), max(costs), COST_CAPS).tolist() if costs else []


def _front_point(evaluation: Evaluation, against: str, varied: CheckId | None, objective: Objective) -> FrontPoint:
    if varied is None:
        value = evaluation.cost or 0.0
        name = ""
    else:
        check = next(check for check in evaluation.checks if check.identity == varied)
        value = check.capacity if against == "frequency" else check.demand
        name = check.name
    own = objective.in_evaluation(evaluation)
    reached = None if own is None else own.value
    return FrontPoint(value, evaluation.mass_kg, evaluation.feasible, evaluation.parameters, name, reached)


def _undominated(points: list[FrontPoint], higher_is_better: bool, objective: Objective) -> list[FrontPoint]:
    """Those that no other beats both in value and in mass or the study's own objective. The best in that come first."""
    sign = -1 if higher_is_better else 1

    def rank(point: FrontPoint) -> tuple[float, float]:
        first = point.mass_kg if point.objective is None else -objective.gain(0.0, point.objective)
        return first, sign * point.value

    kept: list[FrontPoint] = []
    for point in sorted(points, key=rank):
        if not kept or sign * point.value < sign * kept[-1].value:
            kept.append(point)
    return kept


def _with_limit_relaxed(limit: str) -> Variant:
    def variant(outcome: Outcome) -> Outcome:
        checks = [check for check, name in outcome.names.items() if limit_of(check, name) == limit]
        return _with_capacities_scaled(outcome, checks, RELAXATION)

    return variant


def _with_check_scaled(check: CheckId, factor: float) -> Variant:
    return lambda outcome: _with_capacities_scaled(outcome, [check], factor)


def _with_capacities_scaled(outcome: Outcome, checks: Collection[CheckId], factor: float) -> Outcome:
    scaled = {check: outcome.utilisations[check] / factor for check in checks if check in outcome.utilisations}
    return replace(outcome, utilisations={**outcome.utilisations, **scaled})


def _minimising(objective: str, cost_cap: float | None = None) -> Variant:
    def variant(outcome: Outcome) -> Outcome:
        if "cost" not in outcome.measures:
            return Outcome(error="it has no price")
        utilisations = dict(outcome.utilisations)
        if cost_cap is not None:
            utilisations["cost"] = outcome.measures["cost"] / cost_cap
        if objective == "mass":
            return replace(outcome, objective=outcome.measures["mass"], utilisations=utilisations, lots_price=0.0)
        return replace(outcome, objective=outcome.measures[COST_OBJECTIVE], lots_price=outcome.measures[BARS])

    return variant
