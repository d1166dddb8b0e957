"""A sweep's best rows, by the study's objective."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from loadpath.core.check import Figure
from loadpath.core.objective_figure import ObjectiveFigure
from loadpath.core.unit_systems import UnitSystem
from loadpath.study.objective import REQUIREMENT_KINDS, Objective
from loadpath.study.running import CheckResult
from loadpath.study.study import Study
from loadpath.study.sweeps.factors import as_in_table
from loadpath.study.sweeps.plan import Plan
from loadpath.study.sweeps.result import Pick
from loadpath.study.sweeps.table import ResultRow, SweepColumn, SweepTable, key_of

MAX_BEST_ROWS = 5


class ObjectiveColumn(NamedTuple):
    """Where the table has an objective that is neither mass nor cost. Its cells times `size` are metric."""

    column: SweepColumn
    figure: ObjectiveFigure
    size: float = 1.0

    def value_in(self, row: ResultRow) -> float | None:
        return self.size * row[self.column.key] if self.column.key in row else None


def objective_column(study: Study, columns: Sequence[SweepColumn]) -> ObjectiveColumn | None:
    """None for the mass and the cost, and for an objective that no row has."""
    objective = Objective.parse(study.objective)
    if not objective.is_own:
        return None
    by_key = {column.key: column for column in columns}
    if objective.name in study.variables:
        variable = study.variables[objective.name]
        figure = ObjectiveFigure(objective.name, objective.maximize, UnitSystem.MM.unit_of(variable.kind).name)
        size = variable.units.unit_of(variable.kind).size
        return ObjectiveColumn(by_key[key_of("input", objective.name)], figure, size)
    checks = [
        CheckResult(column.name, column.identity.kind, 0.0, 1.0, column.unit, column.identity)
        for column in columns
        if column.role == "demand" and column.identity is not None
    ]
    figures = [Figure(column.name, 0.0, column.unit) for column in columns if column.role == "figure"]
    found = objective.among(checks, figures)
    if found is None:
        return None
    key = key_of("figure", found.name)
    if found.check is not None:
        key = key_of("capacity" if found.check.kind in REQUIREMENT_KINDS else "demand", found.check)
    return ObjectiveColumn(by_key[key], ObjectiveFigure(found.name, objective.maximize, found.unit))


def best_picks(plan: Plan, table: SweepTable, by_cost: bool, own: ObjectiveColumn | None) -> tuple[Pick, ...]:
    """Rows that pass come first, by the objective and then by mass. The others follow by utilisation."""

    def rank(pick: Pick) -> tuple[bool, float, float, float]:
        if not pick.feasible:
            return True, 0.0, 0.0, pick.utilisation
        first = pick.cost or 0.0
        if own is not None:
            first = math.inf if pick.objective is None else -pick.objective if own.figure.maximize else pick.objective
        return False, as_in_table(first), as_in_table(pick.mass_kg), pick.utilisation

    best: list[Pick] = []
    for row in table.rows():
        values = {factor.name: row[key_of("input", factor.name)] for factor in plan.factors}
        if "utilisation" not in row or any(values == pick.values for pick in best):
            continue
        figures = row["mass_kg"], row["feasible"], row["utilisation"], row["governing"]
        cost = row.get("cost") if by_cost else None
        best.append(Pick(row["row"], values, *figures, cost, None if own is None else own.value_in(row)))
        best.sort(key=rank)
        del best[MAX_BEST_ROWS:]
    return tuple(best)
