"""Verifying a design: solving its solids on ever finer meshes until the figures converge."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from loadpath.analysis.beams.deflection_checks import named_limits
from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.continuum.worker import SolverProcess, require_installed
from loadpath.analysis.solids import cache, convergence
from loadpath.analysis.solids.by_joints import verified_by_joints
from loadpath.analysis.solids.chatter_coverage import with_chatter_named
from loadpath.analysis.solids.comparison import METHODS, Comparison, SolidMeasurement
from loadpath.analysis.solids.corners import verified_over_ranges
from loadpath.analysis.solids.counterparts import with_counterparts
from loadpath.analysis.solids.coverage import omissions_of_whole_model
from loadpath.analysis.solids.joint_cuts import joint_cuts
from loadpath.analysis.solids.result import SolidCheck, SurfaceField, Verification
from loadpath.analysis.solids.retuning import with_vibration
from loadpath.analysis.solids.serving import serve
from loadpath.core.check import Check, CheckId, CheckKind
from loadpath.core.errors import LoadpathError, SolveError
from loadpath.core.vectors import Array, Indices
from loadpath.design.records import DeflectionLimit

Log = Callable[[str], None]
MakeRoom = Callable[[], None]
CROWDING_MODEL = 450_000  # unknowns
LARGE_MODEL = 150_000  # unknowns: beyond this, only the parts that need it are refined
MAX_UNKNOWNS = 1_000_000
MAX_PARTS = 400
SECOND_MESH_GROWTH = 3  # times the unknowns of the first


def verification_of(
    evaluation: Evaluation, log: Log | None = None, *, may_give_up: bool = False, make_room: MakeRoom = lambda: None
) -> Verification:
    """Check a design's beam result with solid elements.

    It never raises for a design that cannot be meshed or solved: the result says why it is not verified.

    Args:
        evaluation: The beam model's result.
        log: Is called with a line of text at each step.
        may_give_up: Stop refining a large model once it is too soft to pass, since a finer mesh is only softer.
        make_room: Is called before a model is factorised that needs several GB, so that the caller can free memory.

    Returns:
        The solids' figures and the verdict.
    """
    log = log or (lambda line: None)
    if evaluation.robustness is not None:
        at_corner = partial(verification_of, log=log, may_give_up=may_give_up, make_room=make_room)
        try:
            return verified_over_ranges(evaluation, at_corner, log)
        except LoadpathError as error:
            return Verification(evaluation, failure_reason=str(error).rstrip("."))
    try:
        require_installed()
        try:
            return _verified_whole(evaluation, log, may_give_up, make_room)
        except _TooLargeError as too_large:
            if not evaluation.situations:
                raise SolveError(f"the frame buckles, and {too_large}") from None
            try:
                cuts = joint_cuts(evaluation.design)
            except SolveError as error:
                failure_reason = f"{too_large}, and its joints cannot be solved apart, because {str(error).rstrip('.')}"
                return replace(too_large.so_far or Verification(evaluation), failure_reason=failure_reason)
        with closing(SolverProcess(serve)) as worker:
            return verified_by_joints(evaluation, cuts, worker, log)
    except LoadpathError as error:
        return Verification(evaluation, failure_reason=str(error).rstrip("."))


class _TooLargeError(SolveError):
    def __init__(self, reason: str, so_far: Verification | None = None) -> None:
        super().__init__(reason)
        self.so_far = so_far


def _verified_whole(evaluation: Evaluation, log: Log, may_give_up: bool, make_room: MakeRoom) -> Verification:
    """Verify the design as one solid model, or take that answer from the cache."""
    design = evaluation.design
    if len(design.parts) > MAX_PARTS:
        raise _TooLargeError(f"it has {len(design.parts)} parts, and solids can take {MAX_PARTS}")
    log("finding where the parts touch")
    comparison = Comparison(evaluation)
    key = _cache_key(comparison)
    verification = cache.load_verification(key, evaluation)
    if verification is None:
        with closing(SolverProcess(serve)) as worker:
            worker.ask("begin", comparison.builder.model)
            verification = _refined(comparison, worker, log, may_give_up, make_room)
        if verification.converged:
            cache.store_verification(key, verification)
    omissions = omissions_of_whole_model(comparison, verification.checks)
    checks = with_counterparts(verification.checks, evaluation.checks)
    return with_chatter_named(with_vibration(replace(verification, checks=checks, omissions=omissions)))


def _cache_key(comparison: Comparison) -> str:
    """A checksum of everything that the solids' checks depend on."""
    evaluation = comparison.evaluation
    design = evaluation.design
    strengths = [(part.material, part.bought) for part in design.parts.values()]
    zones = [
        (part.name, zone.material, zone.stretches, [box[1:] for box in zone.boxes])
        for part, zone in comparison.strengths.zones.items()
    ]
    # The stored checks are shown again, so their names count as well as their identities.
    figures = sorted(
        (check.identity, check.name, f"{check.demand:.7g} {check.capacity:.7g}") for check in evaluation.checks
    )
    settings = convergence.LEVELS, convergence.TOLERANCES, design.limits
    return cache.key_of((comparison.builder.model, comparison.posed, figures, strengths, zones, settings))


def calculix_deck(evaluation: Evaluation, fineness: float = 1.0) -> str:
    """An input deck of the same solids for CalculiX, for a second opinion.

    Args:
        evaluation: The beam model's result.
        fineness: The factor by which the elements are smaller than usual.

    Returns:
        The deck's text: the first governing pose, with a probe at each point whose deflection is limited.

    Raises:
        SolveError: If NGSolve is not installed, the frame buckles, or the parts cannot be meshed.
    """
    require_installed()
    if not evaluation.situations:
        raise SolveError("the frame buckles, so there is no deck for CalculiX.")
    comparison = Comparison(evaluation)
    if any(bond.fills_gap for bond in comparison.builder.model.bonds):
        raise SolveError("a plate's edge is welded across a gap, which a deck for CalculiX cannot hold.")
    posed = comparison.posed[0]
    probes = {}
    for name, limit in named_limits(evaluation.design):
        if not isinstance(limit, DeflectionLimit):
            continue
        for probe, point in ((name, limit.at), (f"{name}, its datum", limit.relative_to)):
            if point is not None:
                patch = comparison.builder.patches.at(point.part, point.position)
                probes[probe] = patch, comparison.beams[0][0].position(point)
    cases = {situation.case: posed.loadings[situation.case] for situation in comparison.beams[0]}
    with closing(SolverProcess(serve)) as worker:
        worker.ask("begin", comparison.builder.model)
        return str(worker.ask("deck", replace(posed, loadings=cases), probes, fineness))


def _refined(
    comparison: Comparison, worker: SolverProcess, log: Log, may_give_up: bool, make_room: MakeRoom
) -> Verification:
    """Solve each mesh of `convergence.LEVELS` in turn, until every figure has converged."""
    began = time.monotonic()
    parts = [part.name for part in comparison.builder.model.parts]
    governing_situations = _ranked_situations(comparison, comparison.evaluation.checks)[:3]
    part_steps = np.zeros(len(parts), dtype=int)  # each part's index in LEVELS
    energies: list[Array] = []
    previous: Mapping[CheckId, SolidMeasurement] = {}
    checks: list[SolidCheck] = []
    surface = None
    effort: dict[str, float] = {}
    why_stopped = "the finest mesh was reached"
    is_too_large = False
    for step, level in enumerate(convergence.LEVELS):
        next_steps = np.full(len(parts), step)
        if step >= 2 and effort["unknowns"] > LARGE_MODEL:
            unconverged = [solid.check.part for solid in _stresses_among(checks) if not solid.converged]
            next_steps = _adaptive_steps(part_steps, energies[-2], energies[-1], np.isin(parts, unconverged), step)
        try:
            unknowns = _mesh_and_factorise(worker, step, next_steps, log, make_room)
            measured = comparison.measure(worker.ask)
            energies.append(np.array([worker.ask("energies", pose, case) for pose, case in governing_situations]))
        except SolveError as error:
            if step < 2:
                raise
            why_stopped = str(error).rstrip(".")
            is_too_large = isinstance(error, _TooLargeError)
            break
        effort = {"meshes": step + 1, "order": level.order, "unknowns": unknowns}
        # A part that was not refined keeps the stress that its finest mesh gave.
        unrefined = {name for name, old, new in zip(parts, part_steps, next_steps, strict=True) if new <= old}
        kept = {solid.check.identity: solid for solid in _stresses_among(checks) if solid.check.part in unrefined}
        checks = [
            kept.get(identity) or convergence.with_error_estimate(latest, previous.get(identity), step, METHODS)
            for identity, latest in measured.items()
        ]
        checks = sorted(map(comparison.stability.with_solver_error, checks), key=lambda solid: -solid.utilisation)
        gives_up = may_give_up and unknowns > LARGE_MODEL / 2 and any(map(_is_too_soft, checks))
        if previous or gives_up:
            surface = _surface(comparison, worker, checks)
            if gives_up or all(solid.converged for solid in checks):
                break
        previous = measured
        part_steps = next_steps
    effort |= {"poses": len(comparison.poses), "seconds": time.monotonic() - began, "peak_gb": worker.peak_gb}
    failure_reason = convergence.failure_reason(checks, why_stopped)
    if failure_reason is not None and gives_up:
        failure_reason = "a finer mesh would only be softer, so none was solved"
    verification = Verification(comparison.evaluation, tuple(checks), failure_reason, comparison.notes, surface, effort)
    if is_too_large and failure_reason is not None:
        raise _TooLargeError(failure_reason, verification)
    return verification


def _mesh_and_factorise(worker: SolverProcess, step: int, part_steps: Indices, log: Log, make_room: MakeRoom) -> int:
    """Mesh each part at its level, and factorise the stiffness. Returns the number of unknowns."""
    log(f"mesh {step + 1}: meshing")
    unknowns: int = worker.ask("mesh", [convergence.LEVELS[part_step] for part_step in part_steps])
    # One mesh proves nothing, so the first is not solved if the second will not fit.
    needed = SECOND_MESH_GROWTH * unknowns if step == 0 else unknowns
    if needed > MAX_UNKNOWNS:
        raise _TooLargeError(f"it needs a mesh of {round(needed, -3):,} unknowns, of {MAX_UNKNOWNS:,} allowed")
    log(f"mesh {step + 1}: solving {unknowns:,} unknowns, of order up to {convergence.LEVELS[step].order}")
    if unknowns > CROWDING_MODEL:
        make_room()
    worker.ask("factorise")
    return unknowns


def _stresses_among(checks: Sequence[SolidCheck]) -> list[SolidCheck]:
    return [solid for solid in checks if solid.check.kind == CheckKind.STRESS]


def _adaptive_steps(
    part_steps: Indices, before: Array, after: Array, must_refine: NDArray[np.bool_], step: int
) -> Indices:
    """Each part's next level in a large model, from the strain energies (situations, parts) on the last two meshes.

    The parts whose energy changed most are refined. To make room, those that the last refinement did not change go
    back to the coarsest mesh.
    """
    changes = np.abs(after - before)
    greatest_change = np.maximum(changes.max(axis=1, keepdims=True), 1e-300)
    relative_change = (changes / greatest_change).max(axis=0)
    is_steady = changes <= 0.03 * after
    is_unstrained = after <= 1e-3 * after.sum(axis=1, keepdims=True)
    next_steps = part_steps.copy()
    next_steps[(relative_change < 0.05) & (is_steady | is_unstrained).all(axis=0)] = 0
    next_steps[must_refine | (relative_change >= 0.2)] = step
    return next_steps


def _ranked_situations(comparison: Comparison, checks: Sequence[Check]) -> list[tuple[int, str]]:
    """The solved situations, as a pose's index and a case, in the order of the checks that they govern."""
    solved = [(pose, case) for pose, posed in enumerate(comparison.posed) for case in posed.loadings]
    governing = [(check.case, check.pose) for check in checks if check.kind in (CheckKind.DEFLECTION, CheckKind.STRESS)]

    def rank(entry: tuple[int, str]) -> int:
        pose, case = entry
        key = case, comparison.poses[pose]
        return governing.index(key) if key in governing else len(governing)

    solved.reverse()  # the weight alone comes first, and shows least
    return sorted(solved, key=rank)


def _is_too_soft(solid: SolidCheck) -> bool:
    """Whether a check of stiffness fails with only the error that is all but certain."""
    return solid.check.kind != CheckKind.STRESS and not replace(solid, error=convergence.SURE * solid.error).passed


def _surface(comparison: Comparison, worker: SolverProcess, checks: list[SolidCheck]) -> SurfaceField:
    """The fields in the situation of the check with the highest utilisation."""
    pose, case = _ranked_situations(comparison, [solid.check for solid in checks])[0]
    return SurfaceField.from_triangles(case, comparison.poses[pose], *worker.ask("surface", pose, case))
