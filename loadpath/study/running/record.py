"""What is kept of one design."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from loadpath.core.check import Figure
from loadpath.core.omissions import Omission
from loadpath.study.running.job import Message

Status = Literal["ok", "invalid", "unbuildable", "unsolved", "error", "crashed", "timed out", "out of memory"]


@dataclass(frozen=True)
class CheckResult:
    name: str
    kind: str
    demand: float
    capacity: float
    unit: str

    @property
    def utilisation(self) -> float:
        return self.demand / self.capacity


@dataclass(frozen=True)
class Record:
    """Unless `status` is "ok", there is a `reason` and there are no results. `reused` is from an earlier run."""

    parameters: Mapping[str, float | str]
    status: Status
    reason: str = ""
    mass_kg: float | None = None
    cost: float | None = None
    feasible: bool | None = None
    checks: tuple[CheckResult, ...] = ()
    figures: tuple[Figure, ...] = ()
    warnings: tuple[str, ...] = ()
    reused: bool = False
    not_checked: tuple[Omission, ...] = ()


def record_of(parameters: Mapping[str, float | str], result: Message, reused: bool) -> Record:
    if result["status"] != "ok":
        return Record(parameters, result["status"], result["reason"], reused=reused)
    return Record(
        parameters,
        "ok",
        mass_kg=result["mass_kg"],
        cost=result["cost"],
        feasible=result["feasible"],
        checks=tuple(CheckResult(*check) for check in result["checks"]),
        figures=tuple(Figure(*figure) for figure in result["figures"]),
        warnings=tuple(result["warnings"]),
        reused=reused,
        not_checked=tuple(
            Omission(kind, text, tuple(parts), blocks) for kind, text, parts, blocks in result.get("not_checked", ())
        ),
    )
