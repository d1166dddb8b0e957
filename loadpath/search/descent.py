"""One trust-region descent: from a starting design to a local optimum, by a sequence of approximations."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from loadpath.core.check import PASSES
from loadpath.search.approximation import CONSTRAINTS, OBJECTIVE, Approximation
from loadpath.search.backtracking import backtracked
from loadpath.search.neighbours import lighter_neighbours, one_size_away
from loadpath.search.problem import ActiveSet, Options, Outcome, Trial, Value, with_value
from loadpath.search.quasi_newton import is_continuous, refined, repeats
from loadpath.search.subproblem import TrustRegion, solve_subproblem
from loadpath.search.trial_cache import TrialCache, rank_of

# The trust region's radius is the logarithm of the greatest factor by which a size may change.
FIRST_RADIUS = 1.0
MAX_RADIUS = 1.5
MIN_RADIUS = 1e-3
EXPANSION = 1.5
CONTRACTION = 0.6

MERIT_PENALTY = 3.0  # on the constraint violation
STEEP_MERIT_PENALTY = 30.0  # under a cap on mass, 1 % more of it may buy 10 % of stiffness
MIN_GAIN = 2e-5  # a step that lowers the merit by less ends the descent
CREEPING_GAIN = 0.02  # a step that gains less hands a continuous problem to SLSQP
MAX_STEPS = 200
MAX_PROPOSALS = 9  # in one step
REPAIRABLE_VIOLATION = 0.02  # a smaller one is worth removing before the next approximation is paid for
STALL_FACTOR = 5  # times the gain of its last two steps is the most that a descent is expected to gain yet
PROXIMAL_WEIGHT = 0.01  # for each unit of radius

# What is tried when a step gains nothing.
FALLBACK_RADIUS_SHARES = (0.3, 0.1)
NEIGHBOUR_RADII = (0.3, 0.1)
CONSTRAINT_SLACKS = (0.004, 0.02)
EXCHANGE_RADIUS = 0.3
MAX_EXCHANGES = 5
MAX_EXCHANGED_VARIABLES = 40  # with more, one exchange gains little, and choosing it takes a program for each
EXCHANGE_TOLERANCE = 0.02  # an exchange is tried unless the approximation says that it is heavier by more than this
ESTIMATE_DOUBT = 0.5  # the share of an estimated change that may be wrong


class _Step(NamedTuple):
    """The best design that a step reached, which may be its centre, and the radius for the next step."""

    trial: Trial
    radius: float


def merit(outcome: Outcome) -> float:
    """The penalty function that a step must lower: log(objective) + MERIT_PENALTY * violation."""
    if outcome.error is not None:
        return math.inf
    penalty = STEEP_MERIT_PENALTY if outcome.is_steep else MERIT_PENALTY
    return _log(outcome.objective) + penalty * outcome.violation


def descend(
    cache: TrialCache, start: Trial, visited: set[Trial], max_steps: int | None = None, incumbent: float = math.inf
) -> None:
    """Step from `start` until nothing is gained. What the descent finds is in the cache.

    `visited` holds the centres of all descents so far: one that reaches another's path would only repeat it.
    The descent is also given up once it has slowed so far that it would not beat the `incumbent` objective.
    """
    centre = start
    radius = FIRST_RADIUS
    previous_gain = math.inf
    may_refine = max_steps is None and is_continuous(cache)
    known_optimum = cache.best if may_refine and visited else None
    cache.forget_active_constraints()
    for _ in range(max_steps or MAX_STEPS):
        if centre in visited or cache.measure(centre).error is not None:
            return
        visited.add(centre)
        model = Approximation(cache, centre, cache.active_set(centre))
        step = _take_step(cache, model, TrustRegion(radius, centre, held=_restarted(centre, start, known_optimum)))
        if repeats(cache, step.trial, known_optimum):
            return
        if may_refine and _gain(cache, centre, step) < CREEPING_GAIN and previous_gain < math.inf:
            may_refine = False
            best, is_optimal = refined(cache, step.trial, merit, known_optimum)
            if (is_optimal and cache.measure(best).feasible) or repeats(cache, best, known_optimum):
                return
            step = _Step(best, step.radius)
        if _gain(cache, centre, step) < MIN_GAIN:
            step = _take_fallback_step(cache, model, radius, step)
        gain = _gain(cache, centre, step)
        reached = cache.measure(step.trial)
        has_converged = gain < MIN_GAIN and (reached.feasible or step.trial == centre)
        has_stalled = STALL_FACTOR * (previous_gain + gain) < merit(reached) - _log(incumbent)
        if has_converged or has_stalled:
            return
        centre = step.trial
        radius = step.radius
        previous_gain = gain


def _restarted(centre: Trial, start: Trial, known_optimum: Trial | None) -> tuple[int, Value] | None:
    """The one size in which a start differs from the optimum. It is held for a step, while the others adapt to it."""
    if centre != start or known_optimum is None:
        return None
    changed = [(i, value) for i, value in enumerate(start) if value != known_optimum[i]]
    return changed[0] if len(changed) == 1 and len(start) > 1 else None


def _take_step(cache: TrialCache, model: Approximation, first_region: TrustRegion) -> _Step:
    """Propose a design, measure it and correct the approximation, until a proposal holds."""
    centre = model.centre
    at_centre = cache.measure(centre)
    best = centre
    region = first_region
    proposed = [centre]
    excluded: list[Trial] = []
    for attempt in range(MAX_PROPOSALS):
        trial = solve_subproblem(model, region, excluded)
        if trial is None or (trial == centre and (at_centre.feasible or not _has_lists(model))):
            break
        if trial in proposed:
            # These listed values have come as near as they can, so others must be chosen.
            if not _has_lists(model) or trial in excluded:
                break
            excluded.append(trial)
            continue
        proposed.append(trial)

        tolerance = 0.0 if region.held is None else EXCHANGE_TOLERANCE / 4**attempt
        if at_centre.feasible and model.predicted(trial)[OBJECTIVE] > model.at_centre[OBJECTIVE] - MIN_GAIN + tolerance:
            # No gain is predicted, unless the proximal term is what stands in its way.
            if not region.proximal_weight:
                break
            region = _around(centre, region, region.radius)
            continue

        merit_to_beat = merit(cache.measure(best))
        outcome, is_complete = _measure_proposal(cache, model, trial, merit_to_beat, accept_infeasible=attempt >= 2)
        if outcome.error is not None:
            excluded.append(trial)
            region = _around(centre, region, CONTRACTION * region.radius)
            continue
        if is_complete and merit(outcome) < merit_to_beat:
            best = trial
        model.correct(trial, outcome, is_complete)
        if attempt == 1 and not outcome.feasible and _has_lists(model):
            saved = backtracked(cache, trial, centre if at_centre.feasible else cache.best)
            if saved is not None and merit(cache.measure(saved)) < merit_to_beat:
                return _Step(saved, region.radius)

        is_beyond_repair = attempt >= 2 and outcome.violation > REPAIRABLE_VIOLATION
        if best != centre and (outcome.feasible or is_beyond_repair):
            if attempt <= 1:
                return _Step(best, min(EXPANSION * first_region.radius, MAX_RADIUS))
            break
        is_far_off = outcome.violation > max(10 * REPAIRABLE_VIOLATION, at_centre.violation)
        if is_far_off or attempt % 3 == 2:
            region = _around(centre, region, max(CONTRACTION * region.radius, MIN_RADIUS))
        else:
            # The corrected approximation is exact at this proposal, so the next is drawn towards it.
            region = _around(trial, region, region.radius, proximal_weight=PROXIMAL_WEIGHT * region.radius)
    return _Step(best, region.radius)


def _around(anchor: Trial, region: TrustRegion, radius: float, proximal_weight: float = 0.0) -> TrustRegion:
    """The region for a step's next proposal. Constraint slack is for its first alone."""
    return replace(region, radius=radius, anchor=anchor, proximal_weight=proximal_weight, constraint_slack=0.0)


def _measure_proposal(
    cache: TrialCache, model: Approximation, trial: Trial, merit_to_beat: float, accept_infeasible: bool
) -> tuple[Outcome, bool]:
    """The outcome, and whether it is of every situation.

    In an active set a design can only look better than it is, so most are turned down without a full measurement.
    """
    outcome = cache.measure(trial, model.active_set)
    if model.active_set is None:
        return outcome, True
    is_promising = merit(outcome) < merit_to_beat or (outcome.feasible and outcome.objective < cache.best_objective)
    if is_promising and (outcome.feasible or accept_infeasible):
        return cache.measure(trial), True
    return outcome, False


def _take_fallback_step(cache: TrialCache, model: Approximation, radius: float, best: _Step) -> _Step:
    """The first fallback that gains, or the best of those among probed sizes, which gain little but cost little too."""
    for region in _fallback_regions(cache, model, radius):
        # The probes are cached, so a fresh approximation, without the failed proposals' corrections, costs nothing.
        fresh = Approximation(cache, model.centre, model.active_set, with_neighbours=region.probed_only)
        step = _take_step(cache, fresh, region)
        if merit(cache.measure(step.trial)) <= merit(cache.measure(best.trial)):
            best = step
        sufficient_gain = EXCHANGE_TOLERANCE / 2 if region.probed_only else MIN_GAIN
        if _gain(cache, model.centre, best) >= sufficient_gain:
            break
    return best


def _fallback_regions(cache: TrialCache, model: Approximation, radius: float) -> Iterator[TrustRegion]:
    """What to try before giving up: shorter steps, steps among probed neighbours, exchanges, and slacker constraints.

    The approximation is convex, and so can rule out a neighbour that in truth passes. Probing the neighbours costs
    more trials, and is only for a design that is about the best so far.
    """
    centre = model.centre
    value_counts = [dimension.count for dimension in model.dimensions]
    if math.inf in value_counts:
        for share in FALLBACK_RADIUS_SHARES:
            if radius * share >= MIN_RADIUS:
                yield TrustRegion(radius * share, centre)
    is_about_the_best = merit(cache.measure(centre)) < _log(cache.best_objective) + EXCHANGE_TOLERANCE / 2
    if _has_lists(model) and is_about_the_best and len(centre) <= MAX_EXCHANGED_VARIABLES:
        for neighbour_radius in NEIGHBOUR_RADII:
            yield TrustRegion(neighbour_radius, centre, probed_only=True)
        yield from _exchanges(Approximation(cache, centre, model.active_set, with_neighbours=True))
    if any(1 < count < math.inf for count in value_counts):
        for slack in CONSTRAINT_SLACKS:
            yield TrustRegion(FIRST_RADIUS, centre, constraint_slack=slack)


def _exchanges(model: Approximation) -> list[TrustRegion]:
    """Regions in which one listed size is held a step lighter, and the others make up for it. The best come first."""
    costs: dict[TrustRegion, float] = {}
    for i in range(len(model.dimensions)):
        for value in _slightly_lighter(model, i):
            region = TrustRegion(EXCHANGE_RADIUS, model.centre, held=(i, value), probed_only=True)
            trial = solve_subproblem(model, region, excluded=())
            if trial is None:
                continue
            predicted = model.predicted(trial)
            excess = max(predicted[CONSTRAINTS].max(initial=0) - 1, 0)
            cost = predicted[OBJECTIVE] + excess
            if cost < 1 + EXCHANGE_TOLERANCE:
                costs[region] = cost
    return sorted(costs, key=costs.__getitem__)[:MAX_EXCHANGES]


def _slightly_lighter(model: Approximation, i: int) -> list[Value]:
    """The two probed options of a listed variable that save the least, but do save something."""
    values = model.probed_values(i)
    if not isinstance(model.dimensions[i], Options) or not values:
        return []
    savings: list[float] = (-model.effects(i, values)[:, OBJECTIVE]).tolist()
    by_saving = sorted(zip(savings, values, strict=True))
    return [value for saving, value in by_saving if saving > 1e-3][:2]


def search_neighbourhood(cache: TrialCache) -> None:
    """Make sure that no lighter feasible design lies one size away from the best.

    If nothing is feasible yet, first walk from the nearest design, one size at a time, towards one that is.
    """
    centre = None
    while True:
        leader, at_leader = cache.ranked()[0]
        if leader == centre or at_leader.error is not None:
            return
        centre = leader
        active_set = cache.active_set(centre)
        neighbours = _promising_neighbours(cache, centre, active_set)
        cache.prepare((trial for trial in neighbours if trial not in cache.complete), active_set)
        for trial in neighbours:
            outcome = cache.complete.get(trial) or cache.measure(trial, active_set)
            _, best = cache.ranked()[0]
            if rank_of(outcome) < rank_of(best):
                cache.measure(trial)


def _promising_neighbours(cache: TrialCache, centre: Trial, active_set: ActiveSet | None) -> list[Trial]:
    """The designs one size away, but for those that exact slopes show to be clearly no better."""
    at_centre = cache.measure(centre)
    is_weight = cache.problem.goal is None
    neighbours_of = lighter_neighbours if at_centre.feasible and is_weight else one_size_away
    dimensions = cache.problem.dimensions
    moves = [(i, value) for i, dimension in enumerate(dimensions) for value in neighbours_of(dimension, centre[i])]
    neighbours = [
        cache.relations.repaired(with_value(centre, i, value), held=[i])
        for (i, value), estimate in zip(moves, cache.estimates(centre, moves, active_set), strict=True)
        if estimate is None or _may_improve(estimate, at_centre)
    ]
    return [trial for trial in neighbours if trial is not None]


def _may_improve(estimate: Outcome, at_centre: Outcome) -> bool:
    if estimate.error is not None:
        return False
    if not at_centre.feasible:
        return estimate.violation < at_centre.violation
    # The error of an estimate is of the second order, so a share of the change that it predicts.
    return all(
        utilisation - ESTIMATE_DOUBT * abs(utilisation - at_centre.utilisations.get(key, 0.0)) <= PASSES
        for key, utilisation in estimate.utilisations.items()
    )


def _gain(cache: TrialCache, centre: Trial, step: _Step) -> float:
    return merit(cache.measure(centre)) - merit(cache.measure(step.trial))


def _has_lists(model: Approximation) -> bool:
    return any(isinstance(dimension, Options) for dimension in model.dimensions)


def _log(objective: float) -> float:
    return math.log(max(objective, 1e-300))
