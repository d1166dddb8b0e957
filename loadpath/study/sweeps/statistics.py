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


@dataclass(frozen=True, eq=False)
class ResponseStatistics:
    response: str
    effects: Effects | Unsupported
    interactions: Effects | Unsupported
    sobol: tuple[SobolIndex, ...] | Unsupported
    surface: Surface | Unsupported

    def to_dict(self, seen: Observations) -> dict[str, Any]:
        """A statistic that the rows do not support is None, and `not_given` says why."""

        def sizes(found: Effects | Unsupported) -> list[dict[str, Any]] | None:
            if isinstance(found, Unsupported):
                return None
            return [
                {"factors": [seen.factors[i].name for i in each.factors], "size": each.size} for each in found.effects
            ]

        surface = self.surface
        parts = {
            "main_effects": self.effects,
            "interactions": self.interactions,
            "sobol": self.sobol,
            "surface": surface,
        }
        return {
            "main_effects": sizes(self.effects),
            "interactions": sizes(self.interactions),
            "sobol": None if isinstance(self.sobol, Unsupported) else [vars(index) for index in self.sobol],
            "surface": None
            if isinstance(surface, Unsupported)
            else {"form": surface.form, "in_logs": surface.in_logs, "score": surface.score},
            "not_given": {name: part.why for name, part in parts.items() if isinstance(part, Unsupported)},
        }


def statistics_of(seen: Observations, response: str) -> ResponseStatistics:
    values = seen.responses[response]
    if is_constant(values) or not seen.factors:
        known = values[~np.isnan(values)]
        why = f"It is {known[0]:.6g} in every row that has it." if len(known) else "No row has this result."
        return ResponseStatistics(response, *[Unsupported(why)] * 4)
    surface = fit_surface(seen, values)
    effects = main_effects(seen, values, surface)
    pairs = interactions(seen, values, surface)
    return ResponseStatistics(response, effects, pairs, sobol_indices(seen, values), surface)


def response_columns(columns: Sequence[SweepColumn], asked: Sequence[str]) -> tuple[list[SweepColumn], list[str]]:
    """Those asked for, then the mass and the utilisation; and a warning for each name that is no result."""
    numbers = [each for each in columns if each.role != "input" and not each.is_text]
    numbers = [each for each in numbers if each.key not in ("row", "feasible")]
    known = {each.name: each for each in numbers if each.role == "figure"} | {each.heading: each for each in numbers}
    found = []
    warnings = []
    for name in (*asked, "mass_kg", "utilisation"):
        try:
            found.append(known[lookup(name, known, "response")])
        except InputError as error:
            warnings.append(f"the report leaves out an {error}")
    # Under its bare name, a deflection's utilisation would be taken for mm.
    found = [each._replace(heading=f"{each.heading} (utilisation)") if each.role == "check" else each for each in found]
    return list(dict.fromkeys(found)), warnings
