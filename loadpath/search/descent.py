"""From one starting design down to a local optimum, by a sequence of approximations."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from loadpath.search.approximation import Approximation
from loadpath.search.neighbours import lighter, one_size_away
from loadpath.search.problem import Options, Outcome, Trial
from loadpath.search.subproblem import TrustRegion, proposal
from loadpath.search.trial_cache import TrialCache

FIRST_RADIUS = 1.0
WIDEST_RADIUS = 1.5
MIN_RADIUS = 1e-3
PENALTY = 3.0  # on the excess over the limits, when judging whether a step was a gain
SETTLED = 2e-5  # a smaller relative gain ends the descent
ATTEMPTS = 9
MAX_STEPS = 200
REPAIRABLE_VIOLATION = 0.02  # a smaller excess is worth mending before the next approximation is paid for
STALL_FACTOR = 5  # times the gain of its last two steps is the most that a descent is expected to gain yet
PULL = 0.01
DARING = (0.004, 0.02)
CLOSE = 0.3
CLOSER = 0.1
EXCHANGES = 5
EXCHANGE_TOLERANCE = 0.02  # an exchange is tried unless the model says that it is heavier by more than this


def merit(outcome: Outcome) -> float:
    return (
        math.inf
        if outcome.error is not None
        else math.log(max(outcome.objective, 1e-300)) + PENALTY * outcome.violation
    )


def descend(
    ledger: TrialCache, start: Trial, visited: set[Trial], steps: int | None = None, rival: float = math.inf
) -> None:
    """`visited` holds the centres of all descents so far: one that reaches another's path would only repeat it.

    It is given up once it has slowed so far that it would not overtake the `rival` objective.
    """
    centre = start
    radius = FIRST_RADIUS
    gain = math.inf
    ledger.new_descent()
    for _ in range(steps or MAX_STEPS):
        if centre in visited or ledger.measure(centre).error is not None:
            return
        visited.add(centre)
        here = ledger.measure(centre)
        model = Approximation(ledger, centre, ledger.scope(centre))
        first_radius = radius
        better, radius = _step(ledger, model, TrustRegion(radius, centre))
        if merit(here) - merit(ledger.measure(better)) < SETTLED:
            better, radius = _on_second_thoughts(ledger, model, first_radius, (better, radius))
        there = ledger.measure(better)
        last_gain = gain
        gain = merit(here) - merit(there)
        if gain < SETTLED and (there.feasible or better == centre):
            return
        if STALL_FACTOR * (last_gain + gain) < merit(there) - math.log(max(rival, 1e-300)):
            return
        centre = better


def _on_second_thoughts(
    ledger: TrialCache, model: Approximation, radius: float, found: tuple[Trial, float]
) -> tuple[Trial, float]:
    """The first that gains, or the best of those among probed sizes, which gain little but cost little too."""
    here = merit(ledger.measure(model.centre))
    for reach in _fallback_regions(ledger, model, radius):
        # The probes are known, so a fresh model, free of what the failed proposals taught, costs nothing.
        step = _step(ledger, Approximation(ledger, model.centre, model.scope, close=reach.probed_only), reach)
        found = min(step, found, key=lambda each: merit(ledger.measure(each[0])))
        if here - merit(ledger.measure(found[0])) >= (EXCHANGE_TOLERANCE / 2 if reach.probed_only else SETTLED):
            break
    return found


def _fallback_regions(ledger: TrialCache, model: Approximation, radius: float) -> Iterator[TrustRegion]:
    """Before giving up: shorter steps along continuous variables, and closer or bolder ones among real sizes.

    The model is convex, and so can rule out a neighbour that in truth passes. A close look costs more probes, and
    is only for a design that is about the best so far.
    """
    centre = model.centre
    counts = [dimension.count for dimension in ledger.problem.dimensions]
    if math.inf in counts:
        yield from (TrustRegion(radius * share, centre) for share in (0.3, 0.1) if radius * share >= MIN_RADIUS)
    if (
        _has_lists(model)
        and merit(ledger.measure(centre)) < math.log(max(ledger.best_objective, 1e-300)) + EXCHANGE_TOLERANCE / 2
    ):
        yield from (TrustRegion(each, centre, probed_only=True) for each in (CLOSE, CLOSER))
        yield from _exchanges(Approximation(ledger, centre, model.scope, close=True))
    if any(1 < count < math.inf for count in counts):
        yield from (TrustRegion(FIRST_RADIUS, centre, daring=daring) for daring in DARING)


def _exchanges(model: Approximation) -> list[TrustRegion]:
    """One listed size is held a step lighter, and the others make up for it. Those that come nearest are tried."""
    found = []
    for i, dimension in enumerate(model.dimensions):
        values = model.probed_values(i) if isinstance(dimension, Options) else []
        savings: list[float] = (-model.effects(i, values)[:, 0]).tolist() if values else []
        savers = [(saving, value) for saving, value in zip(savings, values, strict=True) if saving > 1e-3]
        for _, value in sorted(savers)[:2]:
            reach = TrustRegion(CLOSE, model.centre, held=(i, value), probed_only=True)
            trial = proposal(model, reach, ())
            predicted = None if trial is None else model.predicted(trial)
            if (
                predicted is not None
                and (cost := predicted[0] + max(predicted[1:].max(initial=0) - 1, 0)) < 1 + EXCHANGE_TOLERANCE
            ):
                found.append((cost, reach))
    return [reach for _, reach in sorted(found, key=lambda each: each[0])[:EXCHANGES]]


def _step(ledger: TrialCache, model: Approximation, reach: TrustRegion) -> tuple[Trial, float]:
    """Propose, measure and correct the model until a proposal holds. Returns the best design and the next radius.

    The corrected model is exact at the last proposal, so the next one is drawn towards that.
    """
    best = model.centre
    here = ledger.measure(model.centre)
    first = reach
    radius = reach.radius
    tried = [model.centre]
    excluded = list[Trial]()
    for attempt in range(ATTEMPTS):
        trial = proposal(model, replace(reach, held=first.held, probed_only=first.probed_only), excluded)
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
        hope = EXCHANGE_TOLERANCE / 4**attempt if first.held is not None else 0.0
        if here.feasible and predicted[0] > model.at_centre[0] - SETTLED + hope:
            if not reach.pull:
                break
            reach = TrustRegion(reach.radius, model.centre)
            continue
        outcome = ledger.measure(trial, model.scope)
        complete = model.scope is None
        # Within a scope a design can only look better than it is, so most are turned down without a full look.
        to_beat = merit(ledger.measure(best))
        promising = merit(outcome) < to_beat or (outcome.feasible and outcome.objective < ledger.best_objective)
        if not complete and promising and (outcome.feasible or attempt >= 2):
            outcome = ledger.measure(trial)
            complete = True
        if complete and merit(outcome) < to_beat:
            best = trial
        if outcome.error is not None:
            excluded.append(trial)
            reach = TrustRegion(0.6 * reach.radius, model.centre)
            continue
        model.learn(trial, outcome, complete)
        if best != model.centre and (outcome.feasible or (attempt >= 2 and outcome.violation > REPAIRABLE_VIOLATION)):
            return best, min(1.5 * radius, WIDEST_RADIUS) if attempt <= 1 else reach.radius
        is_lost = outcome.violation > max(10 * REPAIRABLE_VIOLATION, here.violation) or attempt % 3 == 2
        reach = (
            TrustRegion(max(0.6 * reach.radius, MIN_RADIUS), model.centre)
            if is_lost
            else TrustRegion(reach.radius, trial, PULL * reach.radius)
        )
    return best, reach.radius


def _has_lists(model: Approximation) -> bool:
    return any(isinstance(dimension, Options) for dimension in model.dimensions)


def polish(ledger: TrialCache) -> None:
    """Make sure that no lighter feasible design lies one size away from the best.

    If nothing is feasible yet, first walk from the nearest design, one size at a time, towards one that is.
    """
    centre = None
    while centre != ledger.ranked()[0][0]:
        centre, here = ledger.ranked()[0]
        if here.error is not None:
            return
        scope = ledger.scope(centre)
        neighbours = list(_neighbours(ledger, centre, lighter_only=here.feasible))
        ledger.expect((trial for trial in neighbours if trial not in ledger.complete), scope)
        for trial in neighbours:
            outcome = ledger.complete.get(trial) or ledger.measure(trial, scope)
            best = ledger.ranked()[0][1]
            if (outcome.violation, outcome.objective) < (best.violation, best.objective):
                ledger.measure(trial)


def _neighbours(ledger: TrialCache, centre: Trial, lighter_only: bool) -> Iterator[Trial]:
    for i, dimension in enumerate(ledger.problem.dimensions):
        values = (lighter if lighter_only else one_size_away)(dimension, centre[i])
        yield from ((*centre[:i], value, *centre[i + 1 :]) for value in values)
