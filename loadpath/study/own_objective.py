"""An objective other than mass or cost, as the search sees it: a positive score, and the figure that it stands for."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Self

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.core.check import CheckId, CheckKind
from loadpath.core.errors import BuildError
from loadpath.core.unit_systems import UnitSystem
from loadpath.search.problem import Dimension, Goal, Interval, Outcome
from loadpath.study.objective import OWN_OBJECTIVE, REQUIREMENT_KINDS, Objective

NO_SCORE = 1e30  # of a failing design that does not have the objective
CAPS = (CheckId(CheckKind.MASS), CheckId(CheckKind.COST))
_UNIT_MARK = "objective in "  # a trial's measures are numbers, so the objective's unit goes in the name of one


class StatedValue(float):
    """A design's objective, in a `unit`. `text` says all that for a progress line."""

    objective: Objective
    unit: str

    @classmethod
    def of(cls, value: float, objective: Objective, unit: str) -> Self:
        stated = cls(value)
        stated.objective = objective
        stated.unit = unit
        return stated

    @property
    def text(self) -> str:
        sense = "greatest" if self.objective.maximize else "least"
        return f"{sense} {self.objective.name} {float(f'{self:.4g}'):g} {self.unit}".strip()

    def shown_in(self, units: UnitSystem) -> Self:
        unit = units.shown_unit(self.unit)
        return self.of(self / unit.size, self.objective, unit.name)


def goal_of(objective: Objective, dimensions: list[Dimension]) -> Goal | None:
    """None for the mass and the cost."""
    if not objective.is_own:
        return None

    def value(outcome: Outcome) -> float:
        measures = outcome.measures
        unit = next((key.removeprefix(_UNIT_MARK) for key in measures if key.startswith(_UNIT_MARK)), "")
        worst = -math.inf if objective.maximize else math.inf
        return StatedValue.of(measures.get(OWN_OBJECTIVE, worst), objective, unit)

    best_possible = None
    for dimension in dimensions:
        if dimension.name == objective.name:
            ends = (
                (dimension.low, dimension.nearest(dimension.high))
                if isinstance(dimension, Interval)
                else dimension.values
            )
            best_possible = (max if objective.maximize else min)(map(float, ends))
    return Goal(value, objective.maximize, lambda outcome: outcome.measures["mass"], best_possible, CAPS)


def scored(outcome: Outcome, objective: Objective, value: float) -> Outcome:
    """With this value of the objective, and the score that it gives with the outcome's mass."""
    score = objective.score(value, outcome.measures["mass"])
    return replace(outcome, objective=score, measures={**outcome.measures, OWN_OBJECTIVE: value})


def with_own_objective(outcome: Outcome, objective: Objective, evaluation: Evaluation) -> Outcome:
    """Whatever a probe leaves out, it must solve the situations that the objective depends on."""
    found = objective.in_evaluation(evaluation)
    if found is None:
        if outcome.feasible:
            raise BuildError(f'the design has no "{objective.name}", which is the objective.')
        # A frame that buckles has no deflection, and must still show the way to one that stands.
        return replace(outcome, objective=NO_SCORE)
    outcome = replace(outcome, measures={**outcome.measures, _UNIT_MARK + found.unit: 1.0})
    outcome = scored(outcome, objective, found.value)
    if found.name in evaluation.parameters and found.check is None:
        return outcome
    # A figure may read any situation. And a demand that is to be great would look worse in a few of them.
    if found.check is None or objective.maximize != (found.check.kind in REQUIREMENT_KINDS):
        return replace(outcome, governing={}, depends_on={})
    if found.check not in outcome.governing:
        return outcome
    needed = (outcome.governing[found.check], *outcome.depends_on.get(found.check, ()))
    depends_on = {check: (*outcome.depends_on.get(check, ()), *needed) for check in outcome.governing}
    return replace(outcome, depends_on=depends_on)
