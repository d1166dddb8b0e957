"""The least that one limit must be loosened for some design to pass."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.core.check import PASSES, Check, CheckId, CheckKind
from loadpath.core.errors import InputError, LoadpathError
from loadpath.core.unit_systems import UnitSystem
from loadpath.search.problem import Goal, Outcome, Problem, with_outcomes
from loadpath.study.objective import REQUIREMENT_KINDS
from loadpath.study.optimisation.changes.setting import NEEDED, FailedSearch, TriedDesign, rounded_away
from loadpath.study.optimisation.result import LeastChange
from loadpath.study.overrides import DEFLECTION, nominal, require_possible
from loadpath.study.own_objective import CAPS
from loadpath.study.problem import BARS, COST_OBJECTIVE
from loadpath.study.study import Values

MAX_LIMITS = 5
MIN_UTILISATION = 0.7  # in the nearest design, from which a limit may be what stands in the way
SET_ASIDE = 0.9  # the utilisation that stands for the limit's own: it passes, and its load cases are still solved
NORM = 16  # the power in the smooth maximum of a limit's checks
STARTS = 3
MAX_ADJUSTMENTS = 4  # of a limit whose checks are not in proportion to it

_KEYS: dict[str, str] = {
    CheckKind.FREQUENCY: "limits.min_frequency",
    CheckKind.MASS: "limits.max_mass",
    CheckKind.COST: "limits.max_cost",
    CheckKind.PROPORTION: "limits.max_wall_ratio",
    CheckKind.STOCK_SIZES: "limits.max_sizes",
    **dict.fromkeys((CheckKind.BUCKLING, CheckKind.COLUMN, CheckKind.LOCAL_BUCKLING), "limits.buckling_factor"),
    **dict.fromkeys(
        (CheckKind.STRESS, CheckKind.NET_STRESS, CheckKind.JOINT, CheckKind.PLATE, CheckKind.WELD),
        "limits.safety_factor",
    ),
}
_LOWERED = ("limits.min_frequency", "limits.buckling_factor", "limits.safety_factor", "limits.ultimate_factor")
# Limits that are the user's to choose, though --set has no name for them. What a code or a maker sets is not here.
_OWN_KINDS = (CheckKind.VIBRATION, CheckKind.CHATTER, CheckKind.SHAFT_TWIST, CheckKind.SHAFT_SLOPE)


class Loosening(NamedTuple):
    """One limit: the override that sets it, or else the name of its one check."""

    key: str

    @staticmethod
    def of(check: CheckId, name: str) -> Loosening | None:
        if check.kind == CheckKind.DEFLECTION:
            return Loosening(f"{DEFLECTION}.{name.removeprefix('deflection: ')}")
        if check.kind in _KEYS:
            return Loosening(_KEYS[check.kind])
        is_users = check.kind in _OWN_KINDS or check.kind not in tuple(CheckKind)
        return Loosening(name) if is_users else None

    def covers(self, check: Check) -> bool:
        return self == self.of(check.identity, check.name)


def limits_in_the_way(nearest: Evaluation) -> list[Loosening]:
    """Those that the nearest design fails or nearly uses up, the worst first."""
    tight = [check for check in nearest.checks if check.utilisation >= MIN_UTILISATION]
    limits = dict.fromkeys(Loosening.of(check.identity, check.name) for check in tight)
    return [limit for limit in limits if limit is not None][:MAX_LIMITS]


def least_loosening(failed: FailedSearch, limit: Loosening, trials: int) -> LeastChange | None:
    names = {check.name for check in failed.nearest.checks if limit.covers(check)}

    def distance(design: TriedDesign) -> tuple[float, float]:
        others = sum(math.log(u) for name, u in design.utilisations.items() if u > PASSES and name not in names)
        return others, max(design.utilisations.get(name, 0.0) for name in names)

    start, *starts = [design.values for design in sorted(failed.tried, key=distance)[:STARTS]]
    for values in failed.least_needy(replace(_variant(failed.problem, limit), start=start), starts, trials):
        with suppress(LoadpathError):
            if change := _confirmed(failed, limit, values):
                return change
    return None


def _variant(problem: Problem, limit: Loosening) -> Problem:
    """The least utilisation of this limit, within all the others."""
    is_cost = limit.key == _KEYS[CheckKind.COST]

    def changed(outcome: Outcome) -> Outcome:
        own = [check for check in outcome.utilisations if Loosening.of(check, outcome.names[check]) == limit]
        utilisations = [max(outcome.utilisations[check], 1e-6) for check in own] or [1.0]
        highest = max(utilisations)
        smooth = highest * sum((utilisation / highest) ** NORM for utilisation in utilisations) ** (1 / NORM)
        return replace(
            outcome,
            objective=outcome.measures[COST_OBJECTIVE] if is_cost else smooth,
            lots_price=outcome.measures[BARS] if is_cost else 0.0,
            utilisations={**outcome.utilisations, **dict.fromkeys(own, SET_ASIDE)},
            measures={**outcome.measures, NEEDED: max(highest, 1.0)},
            option_limits={key: count for key, count in outcome.option_limits.items() if key not in own},
        )

    is_weight = is_cost or limit.key == _KEYS[CheckKind.MASS]
    goal = None if is_weight else Goal(lambda outcome: outcome.measures[NEEDED], best_possible=1.0, caps=CAPS)
    # An estimate leaves out the checks that it cannot predict, and this objective may be one of them.
    return replace(with_outcomes(problem, changed), goal=goal, estimate=None)


def _confirmed(failed: FailedSearch, limit: Loosening, values: Values) -> LeastChange | None:
    """The change that this design needs, once it has passed with that change made."""
    evaluation = failed.evaluate(values)
    if evaluation.feasible:
        return LeastChange("trials", "search.trials", 0.0, 0.0, "", evaluation.parameters, evaluation.mass_kg)
    if not all(map(limit.covers, evaluation.failures)):
        return None
    keys = [limit.key]
    if limit.key == _KEYS[CheckKind.STRESS]:
        keys.append("limits.ultimate_factor")
    for key in keys:
        old = _set_in(evaluation, key)
        if old is not None and (change := _with_override(failed, key, old, values, evaluation)):
            return change
    if _set_in(evaluation, limit.key) is None and len(evaluation.failures) == 1:
        return _of_one_check(evaluation, failed.study.units)
    return None


def _set_in(evaluation: Evaluation, key: str) -> float | None:
    """None if no override stands for this limit."""
    try:
        value = nominal(evaluation.design, key) if key.startswith("limits.") else None
    except InputError:
        return None
    return None if value is None else float(value)


def _with_override(
    failed: FailedSearch, key: str, old: float, values: Values, evaluation: Evaluation
) -> LeastChange | None:
    study = failed.study
    unit = UnitSystem.MM.unit_of(study.variable(key).kind).name
    new = old
    for _ in range(MAX_ADJUSTMENTS):
        utilisation = evaluation.failures[0].utilisation
        new = rounded_away(new / utilisation if key in _LOWERED else new * utilisation, old, unit, study.units)
        try:
            require_possible(key, new)
        except InputError:  # a safety factor under 1
            return None
        evaluation = failed.evaluate({**values, key: new})
        if evaluation.feasible:
            return LeastChange("limit", key, old, new, unit, evaluation.parameters, evaluation.mass_kg)
    return None


def _of_one_check(evaluation: Evaluation, units: UnitSystem) -> LeastChange:
    """The design passes all else, so a limit at its own figure is all that it needs."""
    (check,) = evaluation.failures
    old, reached = (check.demand, check.capacity) if check.kind in REQUIREMENT_KINDS else (check.capacity, check.demand)
    new = rounded_away(reached, old, check.unit, units)
    return LeastChange("limit", check.name, old, new, check.unit, evaluation.parameters, evaluation.mass_kg)
