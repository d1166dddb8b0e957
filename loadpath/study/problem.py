"""A study as a problem for the search."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.beams.fidelity import TRIAL
from loadpath.core.errors import BuildError, LoadpathError
from loadpath.search.problem import ActiveSet, Dimension, Interval, Options, Outcome, Problem, Value
from loadpath.stock import Profile, profile
from loadpath.stock.profiles import measures_of
from loadpath.study.study import Study, Values
from loadpath.study.variables import Range, Variable


def problem_of(study: Study, baseline: Values, pinned: Collection[str]) -> Problem:
    """Every variable that is not `pinned` is searched. The others keep their baseline values."""
    free = [variable for name, variable in study.variables.items() if name not in pinned]
    dimensions = [dimension for dimension in (_dimension(each, study) for each in free) if dimension is not None]

    def measure(values: dict[str, Value], scope: ActiveSet | None) -> Outcome:
        try:
            return measured(study, {**baseline, **values}, scope)
        except (LoadpathError, ArithmeticError, ValueError) as error:
            return Outcome(error=str(error))

    return Problem(dimensions, measure, {each.name: _nearest(each, baseline[each.name]) for each in dimensions})


def measured(study: Study, values: Values, scope: ActiveSet | None) -> Outcome:
    """Raises if the design cannot be built or solved."""
    try:
        return outcome_of(study.evaluate(values, TRIAL.limited_to(scope)), study.objective)  # type: ignore[arg-type]
    except (LoadpathError, ArithmeticError, ValueError) as error:
        if scope is None or isinstance(error, BuildError):
            raise
    # A script's own rule may count on a situation that the scope left out.
    return measured(study, values, None)


def outcome_of(evaluation: Evaluation, objective: str) -> Outcome:
    measures = {"mass": evaluation.mass_kg} | ({} if evaluation.cost is None else {"cost": evaluation.cost})
    poses = evaluation.design.poses
    has_choice = len(poses) * len(evaluation.design.combinations) > 3
    governing = {
        check.name: (poses.index(check.pose), check.case)
        for check in evaluation.checks
        if has_choice and check.case and check.pose in poses and check.kind != "tipping"
    }
    return Outcome(
        measures[objective], {check.name: check.utilisation for check in evaluation.checks}, None, governing, measures
    )


def _dimension(variable: Variable, study: Study) -> Dimension | None:
    if isinstance(variable, Range):
        return Interval(variable.name, variable.low, variable.high, variable.step)
    if not variable.options:
        return None
    if variable.kind != "section":
        return Options(variable.name, variable.options)
    stock = [study.catalogue.profile(str(name)) for name in variable.options]
    proportions = [[each.depth, each.width, each.wall or min(each.depth, each.width) / 2] for each in stock]
    listed = [study.catalogue.price_per_m(each) for each in stock]
    prices = np.array(listed) if study.objective == "cost" and all(listed) else None
    return Options(variable.name, variable.options, np.array(_sizes(stock)), np.array(proportions), prices)


def _sizes(stock: Sequence[Profile]) -> list[list[float]]:
    """The second moments are given as areas, so that all sizes scale much alike."""
    return [
        [area, size.depth, size.width, ixx**0.5, iyy**0.5]
        for size, (area, ixx, iyy) in zip(stock, measures_of(stock), strict=True)
    ]


def _nearest(dimension: Dimension, value: Value) -> Value:
    """A published size need not be one that can be bought, but the search starts from one that can."""
    if isinstance(dimension, Options) and dimension.logs is not None and value not in dimension.values:
        return dimension.values[
            int(np.abs(dimension.logs - np.log(_sizes([profile(str(value))])[0])).sum(axis=1).argmin())
        ]
    return value
