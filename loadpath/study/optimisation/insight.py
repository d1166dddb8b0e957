"""What a finished search can say about its answer: what holds it back, and what other limits would give."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.core.check import Check
from loadpath.core.errors import InputError, suggestion
from loadpath.core.vectors import Array
from loadpath.search.problem import Dimension, Interval, Outcome, Value
from loadpath.search.run import SearchResult
from loadpath.study.study import Values

FRONTS = ("deflection", "frequency", "cost")
SIZES = ("depth", "width", "wall")  # the proportions of stock
RELAXED = 1.1
ACTIVE = 0.97  # utilisation
WORTH_ASKING = 0.7  # with real sizes, a limit can block the next size down and still be far from used up
MAX_LIMITS = 8
FRONT_STEPS = (0.5, 0.7, 1.0, 1.4, 2.0)  # of the limit


@dataclass(frozen=True)
class ActiveLimit:
    """`saving` is in the objective's unit, for a design that was analysed; None if the trials ran out first."""

    name: str
    utilisation: float
    saving: float | None

    def covers(self, check: Check) -> bool:
        """Whether this limit governs that check, as "stress" does the stress check of every member."""
        return belongs_to(self.name, check.name)


@dataclass(frozen=True)
class FrontPoint:
    """`value` is the deflection in mm, the frequency in Hz or the cost. `feasible` is by the study's own limits."""

    value: float
    mass_kg: float
    feasible: bool
    parameters: Values
    check: str = ""  # the one whose limit was varied


def active_limits(found: SearchResult, trials: int) -> list[ActiveLimit]:
    """Checks that one number governs, such as all stresses, are relaxed together."""
    _, best = found.ranked[0]
    used: dict[str, float] = {}
    for name, utilisation in best.utilisations.items():
        used[_limit_of(name)] = max(used.get(_limit_of(name), 0.0), utilisation)
    limits = []
    for limit in sorted(used, key=lambda name: -used[name])[:MAX_LIMITS]:
        if used[limit] >= WORTH_ASKING:
            looser = found.redone(_scaled(partial(belongs_to, limit), RELAXED), trials, steps=1)
            saving = None if looser is None else best.objective - looser[1].objective
            if used[limit] >= ACTIVE or saving:
                limits.append(ActiveLimit(limit, used[limit], saving))
    # Looking further may have turned up a better design within the limits as they are.
    return limits if found.ranked[0][1] is best else active_limits(found, trials)


def at_bounds(dimensions: Collection[Dimension], values: Values) -> dict[str, str]:
    """Variables at the "lower" or "upper" end of their range or list. Stock that is at neither by its area may still
    be at its "lower wall", say, or its "upper depth"."""
    ends = {}
    for dimension in dimensions:
        value = values[dimension.name]
        if isinstance(dimension, Interval):
            ends[dimension.name] = _end(np.array([dimension.low, dimension.nearest(dimension.high)]), float(value))
        elif dimension.logs is not None:
            row = dimension.values.index(value)
            sizes = {} if dimension.proportions is None else dict(zip(SIZES, dimension.proportions.T, strict=True))
            if sizes and (sizes["depth"] == sizes["width"]).all():
                del sizes["depth"]
            by_size = [f"{end} {name}" for name, each in sizes.items() if (end := _end(each, each[row]))]
            ends[dimension.name] = _end(dimension.logs[:, 0], dimension.logs[row, 0]) or " and ".join(by_size)
    return {name: end for name, end in ends.items() if end}


def _end(allowed: Array, here: float) -> str:
    low = allowed.min()
    high = allowed.max()
    if low == high or min(here - low, high - here) > 1e-9 * (high - low):
        return ""
    return "lower" if here - low < high - here else "upper"


def require_front(against: str, baseline: Evaluation | None) -> None:
    if against not in FRONTS:
        raise InputError(f'there is no front against "{against}". {suggestion(against, FRONTS)}')
    if baseline is None or not baseline.situations:
        return
    if not (
        baseline.cost is not None if against == "cost" else any(check.kind == against for check in baseline.checks)
    ):
        needs = "prices for all its parts" if against == "cost" else f"a {against} limit to vary"
        raise InputError(f"a front against {against} needs the study to have {needs}.")


def front(
    found: SearchResult, against: str, trials: int, checked: Callable[[dict[str, Value]], Evaluation]
) -> list[FrontPoint]:
    """The lightest design at each of several limits, checked from its solids. None is beaten on both counts."""
    best = checked(found.ranked[0][0])
    varied = ""
    if against == "cost":
        ends = [found.redone(_seeking(what), trials) for what in ("cost", "mass")]
        costs = [end[1].measures["cost"] for end in ends if end is not None]
        changes = [_seeking("mass", cap) for cap in np.linspace(min(costs), max(costs), 5).tolist()] if costs else []
    else:
        # Of several deflection limits, the one that governs the optimum is varied.
        varied = next(check.name for check in best.checks if check.kind == against)
        changes = [_scaled(varied.__eq__, step) for step in FRONT_STEPS]
    # The optimum is a point too, even if the trials run out before its own limit's turn.
    designs = [found.ranked[0][0], *(design[0] for change in changes if (design := found.redone(change, trials)))]
    points = []
    for i, values in enumerate(designs):
        if values not in designs[:i]:
            result = checked(values) if i else best
            if against == "cost":
                value = result.cost or 0.0
            else:
                check = next(check for check in result.checks if check.name == varied)
                value = check.capacity if against == "frequency" else check.demand
            points.append(FrontPoint(value, result.mass_kg, result.feasible, result.parameters, varied))
    sign = -1 if against == "frequency" else 1
    kept = list[FrontPoint]()
    for point in sorted(points, key=lambda point: (point.mass_kg, sign * point.value)):
        if not kept or sign * point.value < sign * kept[-1].value:
            kept.append(point)
    return kept


def _limit_of(check: str) -> str:
    kind = check.partition(":")[0]
    return check if kind == "deflection" else "buckling" if kind in ("column", "local buckling") else kind


def belongs_to(limit: str, check: str) -> bool:
    return _limit_of(check) == limit


def _scaled(applies: Callable[[str], bool], factor: float) -> Callable[[Outcome], Outcome]:
    def changed(outcome: Outcome) -> Outcome:
        scaled = {name: used / factor if applies(name) else used for name, used in outcome.utilisations.items()}
        return replace(outcome, utilisations=scaled)

    return changed


def _seeking(objective: str, cost_cap: float | None = None) -> Callable[[Outcome], Outcome]:
    def changed(outcome: Outcome) -> Outcome:
        if "cost" not in outcome.measures:
            return Outcome(error="it has no price")
        cap = {} if cost_cap is None else {"cost": outcome.measures["cost"] / cost_cap}
        return replace(outcome, objective=outcome.measures[objective], utilisations={**outcome.utilisations, **cap})

    return changed
