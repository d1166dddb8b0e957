"""Verifying a design: solving its solids on ever finer meshes until the answers settle."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from typing import Any

import numpy as np

from loadpath.analysis.beams.deflection_checks import named_limits
from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.beams.situations import Situation
from loadpath.analysis.solids import cache, convergence
from loadpath.analysis.solids.by_joints import verified_by_joints
from loadpath.analysis.solids.comparison import METHODS, Comparison, Measured
from loadpath.analysis.solids.coverage import left_by_whole_model
from loadpath.analysis.solids.joint_cuts import joint_cuts
from loadpath.analysis.solids.result import Field, SolidCheck, Verification
from loadpath.analysis.solids.worker import Worker, require_installed
from loadpath.core.check import Check
from loadpath.core.errors import LoadpathError, SolveError
from loadpath.core.vectors import Array, Indices
from loadpath.design.records import DeflectionLimit

Say = Callable[[str], None]
LARGE = 150_000
MAX_UNKNOWNS = 1_000_000
MAX_PARTS = 400
SECOND_MESH = 3  # times the unknowns of the first


def verification_of(evaluation: Evaluation, say: Say | None = None, *, may_give_up: bool = False) -> Verification:
    """Never raises for a design that cannot be meshed or solved: the result says why it is not verified.

    With `may_give_up`, a large model is not refined once it is too soft, since a finer mesh is only softer.
    """
    say = say or (lambda text: None)
    try:
        require_installed()
        if not evaluation.situations:
            raise SolveError("the frame buckles, so there is no equilibrium to check")
        try:
            return _whole(evaluation, say, may_give_up)
        except _TooLargeError as too_large:
            try:
                cuts = joint_cuts(evaluation.design)
            except SolveError as error:
                failure_reason = f"{too_large}, and its joints cannot be solved apart, because {str(error).rstrip('.')}"
                return replace(too_large.so_far or Verification(evaluation), failure_reason=failure_reason)
        with closing(Worker()) as worker:
            return verified_by_joints(evaluation, cuts, worker, say)
    except LoadpathError as error:
        return Verification(evaluation, failure_reason=str(error).rstrip("."))


class _TooLargeError(SolveError):
    def __init__(self, reason: str, so_far: Verification | None = None) -> None:
        super().__init__(reason)
        self.so_far = so_far


def _whole(evaluation: Evaluation, say: Say, may_give_up: bool) -> Verification:
    design = evaluation.design
    if len(design.parts) > MAX_PARTS:
        raise _TooLargeError(f"it has {len(design.parts)} parts, and solids can take {MAX_PARTS}")
    say("finding where the parts touch")
    comparison = Comparison(evaluation)
    strengths = [(part.material, part.bought) for part in design.parts.values()]
    zones = [
        (part.name, zone.material, zone.stretches, [box[1:] for box in zone.boxes])
        for part, zone in comparison.strengths.zones.items()
    ]
    figures = sorted((each.name, f"{each.demand:.7g} {each.capacity:.7g}") for each in evaluation.checks)
    settings = convergence.LEVELS, convergence.SETTLED, design.limits
    key = cache.key_of((comparison.description.model, comparison.posed, figures, strengths, zones, settings))
    found = cache.recalled(key, evaluation)
    if found is None:
        with closing(Worker()) as worker:
            worker.ask("begin", comparison.description.model)
            found = _refined(comparison, worker, say, may_give_up)
        if found.converged:
            cache.remember(key, found)
    return replace(found, omissions=left_by_whole_model(comparison, found.checks))


def calculix_deck(evaluation: Evaluation, fineness: float = 1.0) -> str:
    """Of the first governing pose, with a probe at each point whose deflection is limited."""
    require_installed()
    if not evaluation.situations:
        raise SolveError("the frame buckles, so there is no deck for CalculiX.")
    comparison = Comparison(evaluation)
    posed = comparison.posed[0]
    probes = {}
    for name, limit in named_limits(evaluation.design):
        points = {"": limit.at, ", its datum": limit.relative_to} if isinstance(limit, DeflectionLimit) else {}
        for role, point in points.items():
            if point is not None:
                patch = comparison.description.patches.at(point.part, point.position)
                probes[name + role] = patch, comparison.beams[0][0].position(point)
    cases = {each.case: posed.loadings[each.case] for each in comparison.beams[0]}
    with closing(Worker()) as worker:
        worker.ask("begin", comparison.description.model)
        return str(worker.ask("deck", replace(posed, loadings=cases), probes, fineness))


def _refined(comparison: Comparison, worker: Worker, say: Say, may_give_up: bool) -> Verification:
    began = time.monotonic()
    parts = [part.name for part in comparison.description.model.parts]
    watched = _situations_of(comparison, comparison.evaluation.checks)[:3]
    steps = np.zeros(len(parts), dtype=int)
    energies = list[Array]()
    earlier: Mapping[str, Measured] = {}
    checks: list[SolidCheck] = []
    surface = None
    effort = dict[str, float]()
    stopped = "the finest mesh was reached"
    is_too_large = False
    for count, level in enumerate(convergence.LEVELS):
        following = np.full(len(parts), count)
        if count >= 2 and effort["unknowns"] > LARGE:
            unsettled = [each.check.part for each in checks if each.check.kind == "stress" and not each.converged]
            following = _where_needed(steps, energies[-2], energies[-1], np.isin(parts, unsettled), count)
        try:
            say(f"mesh {count + 1}: meshing")
            unknowns = worker.ask("mesh", [convergence.LEVELS[step] for step in following])
            # One mesh proves nothing, so the first is not solved if the second will not fit.
            if (needed := unknowns if count else SECOND_MESH * unknowns) > MAX_UNKNOWNS:
                raise _TooLargeError(f"it needs a mesh of {round(needed, -3):,} unknowns, of {MAX_UNKNOWNS:,} allowed")
            say(f"mesh {count + 1}: solving {unknowns:,} unknowns, of order up to {level.order}")
            worker.ask("factorise")
            measured = comparison.measure(worker.ask)
            energies.append(np.array([worker.ask("energies", pose, each.case) for pose, each in watched]))
        except SolveError as error:
            if count < 2:
                raise
            stopped = str(error).rstrip(".")
            is_too_large = isinstance(error, _TooLargeError)
            break
        effort = {"meshes": count + 1, "order": level.order, "unknowns": unknowns}
        # A part that was not refined keeps the stress that its finest mesh gave.
        as_before = {name for name, old, new in zip(parts, steps, following, strict=True) if new <= old}
        kept = {
            each.check.name: each for each in checks if each.check.kind == "stress" and each.check.part in as_before
        }
        checks = [
            kept.get(name) or convergence.judged(each, earlier.get(name), count, METHODS)
            for name, each in measured.items()
        ]
        checks.sort(key=lambda each: -each.utilisation)
        is_lost = may_give_up and unknowns > LARGE / 2 and any(map(_is_too_soft, checks))
        if earlier or is_lost:
            surface = _surface(comparison, worker, checks)
            if is_lost or all(each.converged for each in checks):
                break
        earlier = measured
        steps = following
    effort |= {"poses": len(comparison.poses), "seconds": time.monotonic() - began, "peak_gb": worker.peak_gb}
    failure_reason = convergence.failure_reason(checks, stopped)
    if failure_reason is not None and is_lost:
        failure_reason = "a finer mesh would only be softer, so none was solved"
    found = Verification(comparison.evaluation, tuple(checks), failure_reason, comparison.notes, surface, effort)
    if is_too_large and failure_reason is not None:
        raise _TooLargeError(failure_reason, found)
    return found


def _where_needed(steps: Indices, before: Array, after: Array, is_wanted: Any, step: int) -> Indices:
    """In a large model, the parts whose strain energy changed most are refined, and make room by taking from those
    for which the last refinement did nothing. The energies are (situations, parts)."""
    changes = np.abs(after - before)
    shares = (changes / np.maximum(changes.max(axis=1, keepdims=True), 1e-300)).max(axis=0)
    is_idle = (shares < 0.05) & ((changes <= 0.03 * after) | (after <= 1e-3 * after.sum(axis=1, keepdims=True))).all(
        axis=0
    )
    return np.where(is_wanted | (shares >= 0.2), step, np.where(is_idle, 0, steps))


def _situations_of(comparison: Comparison, checks: Sequence[Check]) -> list[tuple[int, Situation]]:
    """The solved situations, each with its pose's number, in the order in which these checks are worst in them."""
    solved = [(number, each) for number, situations in enumerate(comparison.beams) for each in situations]
    wanted = [(check.case, check.pose) for check in checks if check.kind in ("deflection", "stress")]

    def rank(each: tuple[int, Situation]) -> int:
        where = each[1].case, each[1].pose
        return wanted.index(where) if where in wanted else len(wanted)

    solved.reverse()  # the weight alone comes first, and says least
    return sorted(solved, key=rank)


def _is_too_soft(found: SolidCheck) -> bool:
    return found.check.kind != "stress" and not replace(found, error=convergence.SURE * found.error).passed


def _surface(comparison: Comparison, worker: Worker, checks: list[SolidCheck]) -> Field:
    """In the situation of the most used check."""
    pose, situation = _situations_of(comparison, [each.check for each in checks])[0]
    return Field.joined(situation.case, situation.pose, *worker.ask("surface", pose, situation.case))
