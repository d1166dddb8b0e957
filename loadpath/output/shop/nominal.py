"""Stock is ordered by its nominal size, whatever wall `scale.wall` had it checked with."""

from __future__ import annotations

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.study.overrides import WALL, split
from loadpath.study.study import Values


def nominal_values(values: Values) -> Values | None:
    """The same without any factor on walls. None if there is none."""
    nominal = {name: value for name, value in values.items() if split(name)[0] != WALL}
    return nominal if len(nominal) < len(values) else None


def nominal_note(checked: Evaluation, nominal: Evaluation) -> str:
    factors = [f"{name} = {value}" for name, value in checked.parameters.items() if name not in nominal.parameters]
    fails = "" if nominal.feasible else f" In those sizes it FAILS {', '.join(each.name for each in nominal.failures)}."
    return (
        f"the checks and the report are of walls as they might be delivered ({', '.join(factors)}). The lists, "
        f"drawings and solids have the nominal sizes, which are the ones to order: {nominal.mass_kg:.4g} kg.{fails}"
    )
