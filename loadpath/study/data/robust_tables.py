"""The entries of `robust`."""

from typing import Annotated, Any

from loadpath.study.data.table import Table, optional
from loadpath.study.data.values import QuantityField, described_as

_QUANTITY = {"type": ["number", "string"]}
# TOML reads scale.wall, without quotes, as a table within a table, so each entry is checked where it is used.
RobustEntry = Annotated[
    Any, described_as({"type": ["array", "object"], "items": _QUANTITY, "minItems": 2, "maxItems": 2})
]


class RobustRangeTable(Table):
    """An entry of `robust` that is not just [min, max]."""

    min: QuantityField | None = optional("The least value.")
    max: QuantityField | None = optional("The greatest value.")
    step: QuantityField | None = optional("The step from min upwards, as for a count; left out, any value is possible.")
    within: QuantityField | None = optional('How far from the design\'s own value it may be, such as "5 %" or "2 mm".')
