"""Estimates as requests to the workers, and as the JSON of their replies and of the journal."""

from __future__ import annotations

import base64
import json
import zlib
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from loadpath.search.problem import ActiveSet, Change, Outcome
from loadpath.study.estimates import Estimated, Estimator, NoEstimate
from loadpath.study.problem import estimator_of
from loadpath.study.robust_estimates import RobustEstimator
from loadpath.study.running.job import Message
from loadpath.study.running.outcomes import message_from_outcome, outcome_from_message
from loadpath.study.study import Study

CHANGES = "changes"  # in a trial's request, it asks for the estimates of these in place of the design's own outcome
_DIFFERENCES = np.dtype("<f4")
_latest: dict[str, Estimator | RobustEstimator] = {}  # a worker's last, by its request without the changes


def estimates_by_workers(
    results_of: Callable[[list[Message]], list[Message]], trial: Message, changes: Sequence[Change]
) -> list[Estimated]:
    """The estimates of changes of the design that `trial` asks for. `results_of` has requests answered together.

    Each request has one change of every variable, since those can share builds of the design. How they are split does
    not depend on the number of workers, so any run finds them in the journal.
    """
    counts: Counter[str] = Counter()
    rounds = defaultdict(list)
    for name, value in changes:
        rounds[counts[name]].append((name, value))
        counts[name] += 1
    results = results_of([{**trial, CHANGES: own} for own in rounds.values()])
    estimates: dict[Change, Estimated] = {}
    for own, result in zip(rounds.values(), results, strict=True):
        estimates.update(zip(own, _estimates_in(result, len(own)), strict=True))
    return [estimates[change] for change in changes]


def estimates_result(study: Study, request: Message, active_set: ActiveSet | None) -> Message:
    """A worker's answer. It has one study, and the requests for one design follow each other."""
    key = json.dumps({name: value for name, value in request.items() if name != CHANGES}, sort_keys=True)
    if key not in _latest:
        _latest.clear()
        _latest[key] = estimator_of(study, request["values"], active_set)
    centre = _latest[key].outcome
    estimates = _latest[key].estimates([(name, value) for name, value in request[CHANGES]])
    is_needed = any(isinstance(estimate, Outcome) for estimate in estimates)
    return {
        "centre": message_from_outcome(centre) if is_needed else None,
        "estimates": [_message_from(estimate, centre) for estimate in estimates],
    }


def _message_from(estimate: Estimated, centre: Outcome) -> Message:
    """A large frame has thousands of checks, so their changes are packed, in the order of the centre's."""
    if isinstance(estimate, NoEstimate):
        return {"none": estimate.value}
    if estimate.error is not None:
        return {"error": estimate.error}
    pairs = zip(estimate.utilisations.values(), centre.utilisations.values(), strict=True)
    differences = np.array([0.0 if new == old else new - old for new, old in pairs], _DIFFERENCES)
    return {
        "objective": estimate.objective,
        "measures": estimate.measures,
        "differences": base64.b64encode(zlib.compress(differences.tobytes())).decode(),
        "unknown": [number for number, check in enumerate(centre.utilisations) if check in estimate.unknown],
    }


def _estimates_in(result: Message, count: int) -> list[Estimated]:
    """If the request has failed, each change is measured, and fails or not by itself."""
    if result["status"] != "ok":
        return [NoEstimate.THIS_CHANGE] * count
    centre = Outcome() if result["centre"] is None else outcome_from_message({"status": "ok", **result["centre"]})
    checks = list(centre.utilisations)
    at_centre = np.array(list(centre.utilisations.values()))

    def estimate_in(message: Message) -> Estimated:
        if "none" in message:
            return NoEstimate(message["none"])
        if "error" in message:
            return Outcome(error=message["error"])
        differences = np.frombuffer(zlib.decompress(base64.b64decode(message["differences"])), _DIFFERENCES)
        return replace(
            centre,
            objective=message["objective"],
            measures=message["measures"],
            utilisations=dict(zip(checks, (at_centre + differences).tolist(), strict=True)),
            unknown=frozenset(checks[number] for number in message["unknown"]),
        )

    return list(map(estimate_in, result["estimates"]))
