"""Verifying a frame that is too large to mesh whole: each kind of joint is solved, and gives the frame springs."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from loadpath.analysis.beams.evaluation import Evaluation, evaluate
from loadpath.analysis.beams.fidelity import Fidelity
from loadpath.analysis.beams.situations import Situation
from loadpath.analysis.solids import convergence
from loadpath.analysis.solids.comparison import SolidMeasurement
from loadpath.analysis.solids.coverage import omissions_of_joint_models
from loadpath.analysis.solids.joint_cuts import JointCut
from loadpath.analysis.solids.joint_measures import JointMeasure, SolidJoint, measure_of
from loadpath.analysis.solids.model import rigid_arm
from loadpath.analysis.solids.parts import beam_axes
from loadpath.analysis.solids.result import CAPACITY_KINDS, SolidCheck, SurfaceField, Verification
from loadpath.analysis.solids.strength import Strengths
from loadpath.analysis.solids.worker import SolverProcess
from loadpath.core.check import Check, CheckId, CheckKind, envelope
from loadpath.core.errors import error_context
from loadpath.core.frame_terms import DOFS
from loadpath.core.vectors import Array
from loadpath.design.parts import Member

_WITH_SPRINGS = "the frame, with each joint as soft as its solids"
METHODS: dict[str, str] = {
    CheckKind.DEFLECTION: _WITH_SPRINGS,
    CheckKind.FREQUENCY: _WITH_SPRINGS,
    CheckKind.BUCKLING: _WITH_SPRINGS,
    CheckKind.STRESS: (
        "the greater of that frame's, and the linearised stress in each joint's solids under that frame's forces"
    ),
}
SPRINGS_ERROR = 0.05  # of what the joints change: springs on each member's end leave out how they act on each other
MAX_SOFTENING = 4.0
MIN_ENERGY_SHARE = 0.1  # of the most energy that a joint stores: a situation with less says nothing of how soft it is
Flexibilities = dict[tuple[Member, float], Array]


def verified_by_joints(
    evaluation: Evaluation, cuts: Sequence[JointCut], worker: SolverProcess, log: Callable[[str], None]
) -> Verification:
    began = time.monotonic()
    distinct = {cut.key: cut for cut in cuts}
    previous: Mapping[CheckId, SolidMeasurement] = {}
    for step, level in enumerate(convergence.LEVELS):
        measures: dict[str, JointMeasure] = {}
        for key, cut in distinct.items():
            log(f"mesh {step + 1}: solving joint {len(measures) + 1} of {len(distinct)}, of order {level.order}")
            with error_context(cut.name):
                measures[key] = measure_of(cut, level, worker)
        frame = _SprungFrame(evaluation, {cut: measures[cut.key] for cut in cuts})
        measured = {latest.check.identity: latest for latest in frame.measured()}
        checks = [
            convergence.with_error_estimate(latest, previous.get(identity), step, METHODS)
            for identity, latest in measured.items()
        ]
        if previous and all(solid.converged for solid in checks):
            break
        previous = measured
    checks = sorted(map(_with_error_of_springs, checks), key=lambda solid: -solid.utilisation)
    notes = [
        f"too large to mesh whole, so each kind of joint ({len(distinct)} among {len(cuts)}) was solved apart and put "
        "back as springs. Supports and loads rest on the beams."
    ]
    surface = None
    if frame.worst is not None:
        _, cut, situation = frame.worst
        SolidJoint(cut, convergence.LEVELS[1], worker).solve({"": cut.forces(situation)})
        surface = SurfaceField.from_triangles(situation.case, situation.pose, *worker.ask("surface", 0, ""))
        notes.append(f"the fields are those of {cut.name}, which is the most stressed.")
    effort = {
        "meshes": step + 1,
        "order": level.order,
        "unknowns": sum(int(measure.unknowns) for measure in measures.values()),
        "poses": len(evaluation.design.poses),
        "seconds": time.monotonic() - began,
        "peak_gb": worker.peak_gb,
    }
    failure_reason = convergence.failure_reason(checks, "the finest mesh was reached")
    omissions = omissions_of_joint_models(evaluation, checks)
    return Verification(evaluation, tuple(checks), failure_reason, tuple(notes), surface, effort, omissions=omissions)


class _SprungFrame:
    """Each member that ends on a joint's chord gets six springs there, from what a load on it alone does.

    Under the frame's own forces a joint may be softer than that, as its members load one wall together. Its springs
    are then softened to store as much energy as its solids do.
    """

    def __init__(self, evaluation: Evaluation, measures: Mapping[JointCut, JointMeasure]) -> None:
        self._beams = evaluation
        self._measures = measures
        self.worst: tuple[float, JointCut, Situation] | None = None
        alone = {cut: _flexibilities(cut, measure) for cut, measure in measures.items()}
        self._frame = self._solved(alone)
        softening = {cut: self._softening(cut, of_joint) for cut, of_joint in alone.items()}
        self._frame = self._solved(
            {cut: {end: softening[cut] * values for end, values in of_joint.items()} for cut, of_joint in alone.items()}
        )

    def measured(self) -> Iterator[SolidMeasurement]:
        sprung = {check.identity: check for check in self._frame.checks}
        in_joints = {check.identity: check for check in envelope(self._joint_stresses())}
        for check in self._beams.checks:
            if check.kind in METHODS and check.identity in sprung:
                with_springs = sprung[check.identity]
                if check.kind in CAPACITY_KINDS:
                    yield SolidMeasurement(check, with_springs.capacity)
                    continue
                stress = max(with_springs.demand, in_joints.pop(check.identity, replace(check, demand=0.0)).demand)
                # Softer joints may amplify more, or make softened metal govern, and either lowers the capacity.
                yield SolidMeasurement(check, stress * check.capacity / with_springs.capacity)
        # To the beams a plate is rigid, and has no stress.
        yield from (SolidMeasurement(replace(check, demand=0.0), check.demand) for check in in_joints.values())

    def _solved(self, flexibilities: Mapping[JointCut, Flexibilities]) -> Evaluation:
        springs = {
            end: {name: 1 / value for name, value in zip(DOFS, values.tolist(), strict=True) if value > 0}
            for of_joint in flexibilities.values()
            for end, values in of_joint.items()
        }
        # The design already has the poses that its scan found, and springs change no clearance.
        fidelity = Fidelity(scans_travel=False, surveys_clearance=False)
        return evaluate(self._beams.design, fidelity, springs=springs)

    def _softening(self, cut: JointCut, flexibilities: Flexibilities) -> float:
        in_solids, in_springs = np.zeros((2, len(self._frame.situations)))
        for i, situation in enumerate(self._frame.situations):
            forces = cut.forces(situation)
            in_solids[i] = forces @ self._measures[cut].extra @ forces
            for (member, distance), values in flexibilities.items():
                in_springs[i] += situation.forces(member, [distance])[0, :6] ** 2 @ values
        is_significant = (in_solids > MIN_ENERGY_SHARE * in_solids.max(initial=0.0)) & (in_springs > 0)
        return min(float((in_solids[is_significant] / in_springs[is_significant]).max(initial=1.0)), MAX_SOFTENING)

    def _joint_stresses(self) -> Iterator[Check]:
        situations = self._frame.situations
        strengths = Strengths(self._beams.design, self._frame.checks)
        if not situations:
            return
        for cut, measure in self._measures.items():
            places = cut.weld.position + measure.starts @ cut.axes
            weights = np.ones(len(places))
            for number, part in enumerate(cut.parts):
                weights[measure.owners == number] = strengths.weights(part, places[measure.owners == number])
            for number, stresses in measure.peaks(
                np.column_stack([cut.forces(situation) for situation in situations]), weights
            ):
                where = situations[int(stresses.argmax())]
                check = strengths.check(cut.parts[number], stresses.max(), where)
                if self.worst is None or check.utilisation > self.worst[0]:
                    self.worst = check.utilisation, cut, where
                yield check


def _flexibilities(cut: JointCut, measure: JointMeasure) -> Flexibilities:
    """By member and distance along it, in its own axes.

    A joint that is stiffer than beams take it to be gets no credit for that."""
    on_chord = np.array([float(arm.member is cut.chord and not arm.is_free) for arm in cut.arms])
    flexibilities = {}
    for i, (member, sense, *_) in enumerate(cut.arms):
        if member is not cut.chord:
            shares = np.eye(len(cut.arms))[i] - on_chord / max(on_chord.sum(), 1.0)
            loads = np.kron(shares, np.kron(np.eye(2), beam_axes(member) @ cut.axes.T))
            flexibility = loads @ measure.extra @ loads.T
            offset = min(max(sense * _hinge_offset(flexibility), 0.0), member.length / 3, cut.arms[i].length / 3)
            to_hinge = rigid_arm(np.array([sense * offset, 0.0, 0.0]))
            distance = offset if sense > 0 else member.length - offset
            flexibilities[member, distance] = np.maximum(np.diag(to_hinge @ flexibility @ to_hinge.T), 0.0)
    return flexibilities


def _hinge_offset(flexibility: Array) -> float:
    """Where along the member a moment turns it without moving it sideways: about at the chord's face."""
    rotational = flexibility[4, 4] + flexibility[5, 5]
    return float((flexibility[2, 4] - flexibility[1, 5]) / rotational) if rotational > 0 else 0.0


def _with_error_of_springs(solid: SolidCheck) -> SolidCheck:
    changed = min(abs(solid.solid - solid.beam) / solid.solid, 1.0) if solid.solid > 1e-9 else 0.0
    return replace(solid, error=solid.error + SPRINGS_ERROR * changed)
