"""The caps on a machine's mass and on its cost."""

from __future__ import annotations

from collections.abc import Iterator

from loadpath.analysis.beams.part_properties import total_kg, without_stand_ins
from loadpath.analysis.beams.results import Results
from loadpath.core.check import Check, CheckKind
from loadpath.core.omissions import Omission

# Only a study has prices. It puts `cost_check` in the place of this.
COST_NOT_CHECKED = Omission("cost", "max_cost is not checked: only a study with prices has a cost.", blocks=True)


def cap_findings(results: Results) -> Iterator[Check | Omission]:
    limits = results.design.limits
    if limits.max_mass is not None:
        mass = total_kg(without_stand_ins(results.design, results.part_properties))
        yield Check(
            name="mass",
            kind=CheckKind.MASS,
            part="",
            demand=mass,
            capacity=limits.max_mass,
            unit="kg",
            formula="m <= limit",
            inputs={"m": mass},
            reference="The design's max_mass",
            symbols={"m": ("kg", "mass of all parts, without payloads")},
        )
    if limits.max_cost is not None:
        yield COST_NOT_CHECKED


def cost_check(cost: float, max_cost: float) -> Check:
    return Check(
        name="cost",
        kind=CheckKind.COST,
        part="",
        demand=cost,
        capacity=max_cost,
        unit="",
        formula="cost <= limit",
        inputs={"cost": cost},
        reference="The design's max_cost",
        symbols={"cost": ("", "of one machine, without what has no rate")},
    )
