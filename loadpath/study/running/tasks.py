"""The two requests that a worker takes, a sweep's row and a search's trial, and how it answers them."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from loadpath.core.errors import BuildError, LoadpathError, MechanismError, SolveError
from loadpath.study.further_poses import FurtherPose
from loadpath.study.running.job import Message
from loadpath.study.running.record import message_from_evaluation
from loadpath.study.samples import sample_of
from loadpath.study.study import Study, Values

# The key of a trial's active set in a request, and so in the journal. A row has none, and a trial in full has null.
ACTIVE_SET = "scope"
BODIES = "bodies"  # those that a trial models with solid elements, if not all
FASTENINGS = "fastenings"  # those that a trial checks, if not all
BAR_OPTIONS = "bars"  # those that a trial is costed with. A trial without them is not costed
CORNERS = "corners"  # the points of a robust study's ranges that a trial is judged at, if it is not to find its own
RANGES = "ranges"  # those of a robust study that a design is judged over, if not all
NOMINAL = "nominal"  # for a sample of a tolerance study, the values of the machine that is drawn


def row_request(values: Values, limits: Mapping[str, Any], objective: str) -> Message:
    """For a design to be evaluated in full."""
    return {"values": values, "limits": dict(limits), "objective": objective}


def trial_request(
    values: Values,
    limits: Mapping[str, Any],
    objective: str,
    active_set: Collection[Hashable] | None,
    poses: Sequence[FurtherPose],
    flexible_bodies: Collection[str] | None = None,
    bar_options: Mapping[str, object] | None = None,
    fastenings: Collection[str] | None = None,
) -> Message:
    """For a design to be measured as a search does, in its own poses and these further ones."""
    return {
        **row_request(values, limits, objective),
        ACTIVE_SET: None if active_set is None else sorted(active_set, key=repr),
        "poses": list(poses),
        **({} if flexible_bodies is None else {BODIES: sorted(flexible_bodies)}),
        **({} if fastenings is None else {FASTENINGS: sorted(fastenings)}),
        **({} if bar_options is None else {BAR_OPTIONS: dict(bar_options)}),
    }


def result_of(study: Study, request: Message) -> Message:
    """The result for one request. Raises if the design cannot be built or solved."""
    poses = tuple(request.get("poses", ()))
    study = replace(study, limits=request["limits"], objective=request["objective"], poses=poses)
    if BODIES in request:
        study = replace(study, flexible_bodies=frozenset(request[BODIES]))
    if FASTENINGS in request:
        study = replace(study, checked_fastenings=frozenset(request[FASTENINGS]))
    if CORNERS in request:
        study = replace(study, corners=tuple(map(tuple, request[CORNERS])))
    if RANGES in request:
        study = replace(study, ranges=tuple(each for each in study.ranges if each.name in request[RANGES]))
    if NOMINAL in request:
        return {"status": "ok", **message_from_evaluation(sample_of(study, request["values"], request[NOMINAL]))}
    if ACTIVE_SET in request:
        is_costed = BAR_OPTIONS in request or study.objective == "cost"
        study = replace(study, is_costed=is_costed, bar_options=request.get(BAR_OPTIONS, {}))
        return {"status": "ok", **_trial_result(study, request)}
    return {"status": "ok", **message_from_evaluation(study.evaluate(request["values"]))}


def failure_of(error: Exception) -> Message:
    """The result for a design that raised this error."""
    if any(isinstance(cause, MemoryError) for cause in causes(error)):
        return {"status": "out of memory", "reason": "it asked for more memory than the machine could give."}
    if isinstance(error, BuildError):
        return {"status": "unbuildable", "reason": str(error)}
    if isinstance(error, MechanismError | SolveError):
        return {"status": "unsolved", "reason": str(error)}
    if isinstance(error, LoadpathError):
        return {"status": "error", "reason": str(error)}
    return {"status": "error", "reason": f"{type(error).__name__}: {error}"}


def causes(error: BaseException | None) -> Iterator[BaseException]:
    """The error, the one that it was raised from, and so on."""
    while error is not None:
        yield error
        error = error.__cause__


def _trial_result(study: Study, request: Message) -> Message:
    # These load Optuna, which a sweep's worker does not need.
    from loadpath.study.problem import measure_trial
    from loadpath.study.running.estimates import CHANGES, estimates_result
    from loadpath.study.running.outcomes import message_from_outcome

    situations = request[ACTIVE_SET]
    active_set = None if situations is None else frozenset(map(tuple, situations))
    if CHANGES in request:
        return estimates_result(study, request, active_set)
    return message_from_outcome(measure_trial(study, request["values"], active_set))
