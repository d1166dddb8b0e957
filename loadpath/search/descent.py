"""From one starting design down to a local optimum, by a sequence of approximations."""

from __future__ import annotations

import math
from collections.abc import Iterator

from loadpath.search.approximation import Approximation
from loadpath.search.ledger import Ledger
from loadpath.search.neighbours import one_size_away
from loadpath.search.problem import Options, Outcome, Trial
from loadpath.search.subproblem import Reach, proposal

FIRST_RADIUS, WIDEST_RADIUS, LEAST_RADIUS = 1.0, 1.5, 1e-3
PENALTY = 3.0  # on the excess over the limits, when judging whether a step was a gain
SETTLED = 2e-5  # a smaller relative gain ends the descent
ATTEMPTS, MOST_STEPS = 9, 200
NEARLY = 0.02  # a smaller excess is worth mending before the next approximation is paid for
PATIENCE = 5  # times the gain of its last two steps is the most that a descent is expected to gain yet
PULL = 0.01
DARING = (0.004, 0.02)


def merit(outcome: Outcome) -> float:
    return (
        math.inf
        if outcome.error is not None
        else math.log(max(outcome.objective, 1e-300)) + PENALTY * outcome.violation
    )


def descend(
    ledger: Ledger, start: Trial, visited: set[Trial], steps: int | None = None, rival: float = math.inf
) -> None:
    """`visited` holds the centres of all descents so far: one that reaches another's path would only repeat it.

    It is given up once it has slowed so far that it would not overtake the `rival` objective.
    """
    centre, radius, gain = start, FIRST_RADIUS, math.inf
    ledger.new_descent()
    for _ in range(steps or MOST_STEPS):
        if centre in visited or ledger.measure(centre).error is not None:
            return
        visited.add(centre)
        here = ledger.measure(centre)
        model, first_radius = Approximation(ledger, centre, ledger.scope(centre)), radius
        better, radius = _step(ledger, model, Reach(radius, centre))
        for second_thought in _second_thoughts(ledger, centre, first_radius):
            if merit(here) - merit(ledger.measure(better)) >= SETTLED:
                break
            # The probes are known, so a fresh model, free of what the failed proposals taught, costs nothing.
            better, radius = _step(ledger, Approximation(ledger, centre, model.scope), second_thought)
        there = ledger.measure(better)
        last_gain, gain = gain, merit(here) - merit(there)
        if gain < SETTLED and (there.feasible or better == centre):
            return
        if PATIENCE * (last_gain + gain) < merit(there) - math.log(max(rival, 1e-300)):
            return
        centre = better


def _second_thoughts(ledger: Ledger, centre: Trial, radius: float) -> Iterator[Reach]:
    """Before giving up: shorter steps along continuous variables, and bolder ones among real sizes.

    The model is convex, and so can rule out a neighbour that in truth passes.
    """
    counts = [dimension.count for dimension in ledger.problem.dimensions]
    if math.inf in counts:
        yield from (Reach(radius * share, centre) for share in (0.3, 0.1) if radius * share >= LEAST_RADIUS)
    if any(1 < count < math.inf for count in counts):
        yield from (Reach(FIRST_RADIUS, centre, daring=daring) for daring in DARING)


def _step(ledger: Ledger, model: Approximation, reach: Reach) -> tuple[Trial, float]:
    """Propose, measure and correct the model until a proposal holds. Returns the best design and the next radius.

    The corrected model is exact at the last proposal, so the next one is drawn towards that.
    """
    best, here = model.centre, ledger.measure(model.centre)
    radius, tried, excluded = reach.radius, [model.centre], list[Trial]()
    for attempt in range(ATTEMPTS):
        trial = proposal(model, reach, excluded)
        if trial is None or (trial == model.centre and (here.feasible or not _has_lists(model))):
            break
        if trial in tried:
            # The nearest that these listed values come is not near enough.
            if not _has_lists(model) or trial in excluded:
                break
            excluded.append(trial)
            continue
        tried.append(trial)
        predicted = model.predicted(trial)
        if here.feasible and predicted[0] > model.at_centre[0] - SETTLED:
            if not reach.pull:
                break
            reach = Reach(reach.radius, model.centre)
            continue
        outcome, complete = ledger.measure(trial, model.scope), model.scope is None
        # Within a scope a design can only look better than it is, so most are turned down without a full look.
        to_beat = merit(ledger.measure(best))
        promising = merit(outcome) < to_beat or (outcome.feasible and outcome.objective < ledger.best_objective)
        if not complete and promising and (outcome.feasible or attempt >= 2):
            outcome, complete = ledger.measure(trial), True
        if complete and merit(outcome) < to_beat:
            best = trial
        if outcome.error is not None:
            excluded.append(trial)
            reach = Reach(0.6 * reach.radius, model.centre)
            continue
        model.learn(trial, outcome, complete)
        if best != model.centre and (outcome.feasible or (attempt >= 2 and outcome.violation > NEARLY)):
            return best, min(1.5 * radius, WIDEST_RADIUS) if attempt <= 1 else reach.radius
        is_lost = outcome.violation > max(10 * NEARLY, here.violation) or attempt % 3 == 2
        reach = (
            Reach(max(0.6 * reach.radius, LEAST_RADIUS), model.centre)
            if is_lost
            else Reach(reach.radius, trial, PULL * reach.radius)
        )
    return best, reach.radius


def _has_lists(model: Approximation) -> bool:
    return any(isinstance(dimension, Options) for dimension in model.dimensions)


def polish(ledger: Ledger) -> None:
    """Make sure that no lighter feasible design lies one size away from the best.

    If nothing is feasible yet, first walk from the nearest design, one size at a time, towards one that is.
    """
    centre = None
    while centre != ledger.ranked()[0][0]:
        centre, here = ledger.ranked()[0]
        if here.error is not None:
            return
        scope, neighbours = ledger.scope(centre), list(_neighbours(ledger, centre, lighter_only=here.feasible))
        ledger.expect((trial for trial in neighbours if trial not in ledger.complete), scope)
        for trial in neighbours:
            outcome, best = ledger.complete.get(trial) or ledger.measure(trial, scope), ledger.ranked()[0][1]
            if (outcome.violation, outcome.objective) < (best.violation, best.objective):
                ledger.measure(trial)


def _neighbours(ledger: Ledger, centre: Trial, lighter_only: bool) -> Iterator[Trial]:
    for i, dimension in enumerate(ledger.problem.dimensions):
        values = one_size_away(dimension, centre[i])
        if lighter_only and isinstance(dimension, Options):
            weights = dimension.relative_weights(centre[i])
            values = [value for value in values if weights is None or weights[dimension.values.index(value)] <= 1]
        yield from ((*centre[:i], value, *centre[i + 1 :]) for value in values)
