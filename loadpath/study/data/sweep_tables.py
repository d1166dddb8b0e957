"""The [sweep] table, and the tables within it."""

from typing import Annotated, Any

from loadpath.study.data.table import Table, optional, required
from loadpath.study.data.values import QuantityField, described_as

SWEEP_METHODS = ("factorial", "fractional", "lhs", "sobol", "ccd", "box-behnken", "oat", "rows", "tolerance")


class SweepSettings(Table):
    """What `loadpath sweep` does unless its options say otherwise.

    Its values are checked when a sweep is planned, together with the options that may replace them.
    """

    method: Annotated[Any, described_as({"enum": list(SWEEP_METHODS)})] = optional("How the designs are chosen.")
    samples: Annotated[Any, described_as({"type": "integer", "minimum": 1})] = optional(
        "How many samples are taken. What one sample is depends on the method."
    )
    seed: Annotated[Any, described_as({"type": "integer", "minimum": 0})] = optional(
        "The seed of its random numbers; by default that of the search."
    )
    vary: Annotated[Any, described_as({"type": ["object", "array"]})] = optional(
        "By name: a list of values, min and max, or true for the variable's own. Or a list of variables."
    )
    rows: Annotated[Any, described_as({"type": "string"})] = optional("A CSV or .xlsx file with a row for each design.")
    scatter: Annotated[Any, described_as({"type": "object"})] = optional(
        "For a tolerance study, by name: { sd = ... } or { within = ... }."
    )
    responses: Annotated[Any, described_as({"type": "array", "items": {"type": "string"}})] = optional(
        "Further results for the report."
    )


class VaryRangeTable(Table):
    """An entry of [sweep.vary] that gives a range."""

    min: QuantityField = required("The least value.")
    max: QuantityField = required("The greatest value.")
    step: QuantityField | None = optional("The step from min upwards; left out, the range is continuous.")


class VaryChoicesTable(Table):
    """An entry of [sweep.vary] that lists its values as a variable does."""

    choices: Any = required("The values.")


class ScatterTable(Table):
    """An entry of [sweep.scatter]. Each key takes a quantity, or a share of the value such as "5 %"."""

    sd: QuantityField | None = optional("The standard deviation of a normal distribution.")
    within: QuantityField | None = optional("Half the width of a uniform distribution.")
