"""What is kept of one row of a sweep, and its form as JSON for a worker's reply and the journal."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.core.check import CheckId, Figure
from loadpath.core.omissions import Omission
from loadpath.study.running.job import Message

Status = Literal["ok", "invalid", "unbuildable", "unsolved", "error", "crashed", "timed out", "out of memory"]


@dataclass(frozen=True)
class CheckResult:
    """The figures of a `Check`, without its working. The attributes mean what they do there."""

    name: str
    kind: str
    demand: float
    capacity: float
    unit: str
    known_as: CheckId | None = None

    @property
    def identity(self) -> CheckId:
        """What this limit is known by in every row."""
        return self.known_as or CheckId.from_name(self.name, self.kind)

    @property
    def utilisation(self) -> float:
        """Demand over capacity."""
        return self.demand / self.capacity


@dataclass(frozen=True)
class Record:
    """One design's results, as an `Evaluation` has them.

    Unless `status` is "ok", there is a `reason` and there are no results, so every check is unknown. If it is "ok", a
    check that other designs have and `checks` lacks does not apply to this one. `reused` says that the record is from
    the journal of an earlier run.
    """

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


def message_from_evaluation(evaluation: Evaluation) -> Message:
    return {
        "mass_kg": float(evaluation.mass_kg),
        "cost": None if evaluation.cost is None else float(evaluation.cost),
        "feasible": evaluation.feasible,
        "checks": [
            (check.name, check.kind, check.demand, check.capacity, check.unit, str(check.identity))
            for check in evaluation.checks
        ],
        "figures": [(figure.name, figure.value, figure.unit) for figure in evaluation.figures],
        "warnings": evaluation.warnings,
        "not_checked": [
            (omission.kind, omission.text, omission.parts, omission.blocks) for omission in evaluation.not_checked
        ],
    }


def record_of(parameters: Mapping[str, float | str], result: Message, reused: bool) -> Record:
    """From a worker's result, or from one in the journal."""
    if result["status"] != "ok":
        return Record(parameters, result["status"], result["reason"], reused=reused)
    return Record(
        parameters,
        "ok",
        mass_kg=result["mass_kg"],
        cost=result["cost"],
        feasible=result["feasible"],
        checks=tuple(_check_result(*check) for check in result["checks"]),
        figures=tuple(Figure(*figure) for figure in result["figures"]),
        warnings=tuple(result["warnings"]),
        reused=reused,
        not_checked=tuple(
            Omission(kind, text, tuple(parts), blocks) for kind, text, parts, blocks in result.get("not_checked", ())
        ),
    )


def _check_result(name: str, kind: str, demand: float, capacity: float, unit: str, identity: str = "") -> CheckResult:
    """Release 0.1.0 wrote no identity."""
    return CheckResult(name, kind, demand, capacity, unit, CheckId.parse(identity) if identity else None)
