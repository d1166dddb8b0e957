"""All that a sweep's rows say of one response."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from loadpath.core.errors import InputError
from loadpath.study.names import lookup
from loadpath.study.sweeps.effects import Effects, interactions, main_effects
from loadpath.study.sweeps.observations import Observations, Unsupported, is_constant
from loadpath.study.sweeps.sensitivity import SobolIndex, sobol_indices
from loadpath.study.sweeps.surface import Surface, fit_surface
from loadpath.study.sweeps.table import SweepColumn

_NO_RESPONSES = ("row", "feasible")


@dataclass(frozen=True, eq=False)
class ResponseStatistics:
    """Each statistic of one response, or why the rows do not support it."""

    response: str
    effects: Effects | Unsupported
    interactions: Effects | Unsupported
    sobol: tuple[SobolIndex, ...] | Unsupported
    surface: Surface | Unsupported

    def to_dict(self, observations: Observations) -> dict[str, Any]:
        """A statistic that the rows do not support is None, and `not_given` says why."""
        statistics: dict[str, Effects | tuple[SobolIndex, ...] | Surface | Unsupported] = {
            "main_effects": self.effects,
            "interactions": self.interactions,
            "sobol": self.sobol,
            "surface": self.surface,
        }
        data: dict[str, Any] = {}
        not_given = {}
        for name, statistic in statistics.items():
            if isinstance(statistic, Unsupported):
                data[name] = None
                not_given[name] = statistic.why
            elif isinstance(statistic, Effects):
                data[name] = [
                    {"factors": effect.factor_names(observations), "size": effect.size} for effect in statistic.effects
                ]
            elif isinstance(statistic, Surface):
                data[name] = {"form": statistic.form, "in_logs": statistic.in_logs, "score": statistic.score}
            else:
                data[name] = [vars(index) for index in statistic]
        return {**data, "not_given": not_given}


def statistics_of(observations: Observations, response: str) -> ResponseStatistics:
    values = observations.responses[response]
    if is_constant(values) or not observations.factors:
        known = values[~np.isnan(values)]
        why = f"It is {known[0]:.6g} in every row that has it." if len(known) else "No row has this result."
        constant = Unsupported(why)
        return ResponseStatistics(response, effects=constant, interactions=constant, sobol=constant, surface=constant)
    surface = fit_surface(observations, values)
    effects = main_effects(observations, values, surface)
    pairs = interactions(observations, values, surface)
    return ResponseStatistics(response, effects, pairs, sobol_indices(observations, values), surface)


def response_columns(columns: Sequence[SweepColumn], asked: Sequence[str]) -> tuple[list[SweepColumn], list[str]]:
    """Those asked for, then the mass and the utilisation; and a warning for each name that is no result."""
    numeric = [
        column
        for column in columns
        if column.role != "input" and not column.is_text and column.key not in _NO_RESPONSES
    ]
    # A figure may be asked for without its unit.
    known = {column.name: column for column in numeric if column.role == "figure"}
    known |= {column.heading: column for column in numeric}
    responses = []
    warnings = []
    for name in (*asked, "mass_kg", "utilisation"):
        try:
            column = known[lookup(name, known, "response")]
        except InputError as error:
            warnings.append(f"the report leaves out an {error}")
            continue
        if column.role == "check":
            # Under its bare name, a deflection's utilisation would be taken for mm.
            column = column._replace(heading=f"{column.heading} (utilisation)")
        responses.append(column)
    return list(dict.fromkeys(responses)), warnings
