"""Inside a worker: one design, from a request to its result."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from loadpath.core.errors import BuildError, LoadpathError, MechanismError, SolveError
from loadpath.study.running.job import Message
from loadpath.study.study import Study


def result_of(study: Study, request: Message) -> Message:
    """A request with a "scope", if only None, is from a search. Raises if the design cannot be built or solved."""
    poses = tuple(request.get("poses", ()))
    study = replace(study, limits=request["limits"], objective=request["objective"], poses=poses)
    return {"status": "ok", **(_probed if "scope" in request else _checked)(study, request)}


def failure_of(error: Exception) -> Message:
    if any(isinstance(cause, MemoryError) for cause in causes(error)):
        return {"status": "out of memory", "reason": "it asked for more memory than the machine could give."}
    if not isinstance(error, LoadpathError):
        return {"status": "error", "reason": f"{type(error).__name__}: {error}"}
    is_unsolved = isinstance(error, MechanismError | SolveError)
    status = "unbuildable" if isinstance(error, BuildError) else "unsolved" if is_unsolved else "error"
    return {"status": status, "reason": str(error)}


def causes(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        error = error.__cause__


def _checked(study: Study, request: Message) -> Message:
    found = study.evaluate(request["values"])
    return {
        "mass_kg": float(found.mass_kg),
        "cost": None if found.cost is None else float(found.cost),
        "feasible": found.feasible,
        "checks": [(check.name, check.kind, check.demand, check.capacity, check.unit) for check in found.checks],
        "figures": [(figure.name, figure.value, figure.unit) for figure in found.figures],
        "warnings": found.warnings,
        "not_checked": [(each.kind, each.text, each.parts, each.blocks) for each in found.not_checked],
    }


def _probed(study: Study, request: Message) -> Message:
    from loadpath.study.problem import measured

    scope = None if request["scope"] is None else frozenset(map(tuple, request["scope"]))
    outcome = measured(study, request["values"], scope)
    return {name: getattr(outcome, name) for name in ("objective", "utilisations", "governing", "measures")}
