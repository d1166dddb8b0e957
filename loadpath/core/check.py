"""One limit, and how near the design comes to it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from loadpath.core.argument_types import ArgumentTypeError
from loadpath.core.errors import SolveError

PASSES = 1 + 1e-9  # a size that meets a limit exactly must not fail on round-off


@dataclass(frozen=True)
class Check:
    """It passes if `demand` is at most `capacity`. `inputs` are the numbers that went into `formula`.

    A formula reads "demand <= capacity, a remark; name = how that input is found; ...". The report works through
    each part that is arithmetic on the names in `inputs`.
    """

    name: str
    kind: str
    part: str
    demand: float
    capacity: float
    unit: str
    formula: str
    case: str = ""
    pose: Mapping[str, float] = field(default_factory=dict)
    inputs: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        object.__setattr__(self, "demand", _number(self.demand, f'the demand of check "{self.name}"'))
        object.__setattr__(self, "capacity", _number(self.capacity, f'the capacity of check "{self.name}"'))
        if not (math.isfinite(self.demand) and 0 < self.capacity < math.inf):
            raise SolveError(
                f'check "{self.name}" has a demand of {self.demand:g} and a capacity of {self.capacity:g}. '
                "Both must be finite, and the capacity above zero."
            )

    @property
    def utilisation(self) -> float:
        return self.demand / self.capacity

    @property
    def passed(self) -> bool:
        return self.utilisation <= PASSES

    def to_dict(self) -> dict[str, Any]:
        numbers = {name: float(value) for name, value in self.inputs.items()}
        return {**vars(self), "utilisation": self.utilisation, "pose": dict(self.pose), "inputs": numbers}


@dataclass(frozen=True)
class Figure:
    """A result that has no limit."""

    name: str
    value: float
    unit: str
    formula: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "value", _number(self.value, f'figure "{self.name}"'))
        if not math.isfinite(self.value):
            raise SolveError(f'figure "{self.name}" is {self.value}, not a finite number.')


def _number(value: Any, what: str) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        raise ArgumentTypeError(f"{what} must be a number, not {value!r}.") from None


def envelope(checks: Iterable[Check]) -> list[Check]:
    """The worst check of each name."""
    worst: dict[str, Check] = {}
    for check in checks:
        if check.name not in worst or check.utilisation > worst[check.name].utilisation:
            worst[check.name] = check
    return list(worst.values())
