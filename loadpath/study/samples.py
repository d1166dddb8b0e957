"""One sample of a tolerance study: the machine on the drawings, as it might be delivered and loaded.

What the drawings settle is worked out once: the fastenings, the cost, the clearances and the worst poses.
"""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.beams.fastening_checks import keeps_its_size
from loadpath.analysis.beams.fidelity import FULL, SAMPLE
from loadpath.analysis.beams.plate_convergence import OMISSION_KIND as PLATE_MESH
from loadpath.analysis.beams.welded_checks import STRESS_PLACE, port_forces
from loadpath.analysis.beams.welded_joints import MemberJoint
from loadpath.analysis.beams.welded_models import JointModel, ShellJoint
from loadpath.core.check import Check, CheckId, CheckKind
from loadpath.core.errors import error_context
from loadpath.core.omissions import Omission, listed
from loadpath.design.design import Design
from loadpath.design.fastenings import MadeFastenings
from loadpath.study.further_poses import FurtherPose
from loadpath.study.robust.judging import ORDER_KINDS
from loadpath.study.robust.remarks import changed_parts
from loadpath.study.study import Study, Values

IN_FULL = replace(FULL, measures_solids=False)
KIND = "tolerance_samples"
CLEARANCE_OMISSIONS = ("overlaps", "unjoined", CheckKind.TRAVEL.value)
# About how far a short cut may move a check, and one at a joint, whose shells each wall meshes anew.
ERROR = 0.03
JOINT_ERROR = 0.20
AT_JOINTS = (CheckKind.JOINT, CheckKind.WELD)
# These compare sizes or prices, and often meet their limits exactly.
EXACT_KINDS = (CheckKind.PROPORTION, "fit", CheckKind.TRAVEL, CheckKind.SHOULDER, *ORDER_KINDS)
INTERPOLATED = Omission(
    KIND,
    "The joints of a sample are interpolated between shell models whose walls are 5 % apart. `check` meshes them anew, "
    f"and so may give some {100 * ERROR:g} % more or less, or {100 * JOINT_ERROR:g} % at a joint.",
)
NOT_SCANNED = Omission(KIND, "A sample is solved in the nominal design's worst poses: its own travel is not scanned.")
IN_DOUBT = Omission(
    KIND,
    f"A check is within {100 * ERROR:g} % of its limit, or one at a joint within {100 * JOINT_ERROR:g} %, so "
    "`check` could give such a sample the other verdict.",
)


class _Drawn(NamedTuple):
    """The design as it is ordered. `design` is without its overrides."""

    study: Study
    values: Values
    evaluation: Evaluation
    design: Design


_latest: list[_Drawn] = []  # a worker is sent the samples of one machine in a row


def sample_of(study: Study, values: Values, nominal: Values) -> Evaluation:
    """The machine that is drawn for the `nominal` values, at these. Robust ranges only size its fastenings."""
    drawn = _drawn(study, nominal)
    ordered = drawn.evaluation
    study = replace(study, ranges=(), made=MadeFastenings(ordered.fastenings))
    short_cuts = []
    if _is_reshaped(drawn, values):
        sample = study.evaluate(values, replace(IN_FULL, interpolates_joints=True))
    else:
        study = replace(study, is_costed=False)
        shares = map(ordered.design.shares_of, ordered.travel_scan.poses)
        poses = tuple(FurtherPose(shares=each, collisions=False) for each in shares)
        sample = _with_findings_of(ordered, replace(study, poses=poses).evaluate(values, SAMPLE))
        short_cuts += [NOT_SCANNED] if ordered.design.pose_axes else []
    if any(isinstance(model, ShellJoint) and model.is_interpolated for model in _joints_of(sample)):
        short_cuts.append(INTERPOLATED)
        if _may_jump_past_a_limit(sample):
            sample = replace(study.evaluate(values, IN_FULL), cost=sample.cost, costing=sample.costing)
            short_cuts = []
    if short_cuts and any(map(_is_near_limit, sample.checks)):
        short_cuts.append(IN_DOUBT)
    if resized := [fastening.name for fastening in ordered.fastenings if not keeps_its_size(fastening)]:
        text = f"The size of {listed(resized)} is chosen anew in each sample. Give its class an as_made method."
        short_cuts.append(Omission(KIND, text))
    return replace(sample, not_checked=(*sample.not_checked, *short_cuts))


def _drawn(study: Study, nominal: Values) -> _Drawn:
    for drawn in _latest:
        if drawn.study.build is study.build and (drawn.values, drawn.study.limits) == (nominal, study.limits):
            return drawn
    with error_context("the design that the samples scatter round"):
        evaluation = study.evaluate(nominal, IN_FULL)
    _latest[:] = [_Drawn(study, dict(nominal), evaluation, study.design(_own(study, nominal)))]
    return _latest[0]


def _own(study: Study, values: Values) -> Values:
    return {name: value for name, value in values.items() if name in study.variables}


def _is_reshaped(drawn: _Drawn, values: Values) -> bool:
    """Whether a parameter that scatters changes a part or the travel, and not only a load."""
    own = _own(drawn.study, values)
    if own == _own(drawn.study, drawn.values):
        return False
    design = drawn.study.design(own)
    travels = [{name: axis.travel for name, axis in each.pose_axes.items()} for each in (design, drawn.design)]
    return travels[0] != travels[1] or bool(changed_parts(drawn.design, design))


def _with_findings_of(ordered: Evaluation, sample: Evaluation) -> Evaluation:
    """With what a sample does not look for, since its parts have the outlines and places that are drawn."""
    own = {check.identity for check in sample.checks}
    clearances = [check for check in ordered.checks if check.kind == CheckKind.TRAVEL and check.identity not in own]
    kinds = {PLATE_MESH, *CLEARANCE_OMISSIONS, *(omission.kind for omission in ordered.travel_scan.omissions)}
    return replace(
        sample,
        checks=tuple(sorted([*sample.checks, *clearances], key=lambda check: -check.utilisation)),
        not_checked=(*sample.not_checked, *(omission for omission in ordered.not_checked if omission.kind in kinds)),
        cost=ordered.cost,
        costing=ordered.costing,
    )


def _joints_of(sample: Evaluation) -> Mapping[JointModel, Sequence[MemberJoint]]:
    return sample.situations[0].model.layout.welded.joints.flexible if sample.situations else {}


def _may_jump_past_a_limit(sample: Evaluation) -> bool:
    """Where a joint's stress jumps between two steps of its walls, nothing between them can be interpolated."""
    utilisations = {check.identity: check.utilisation for check in sample.checks}
    for (model, joints), forces in zip(_joints_of(sample).items(), port_forces(sample.situations), strict=False):
        jumps = model.stress_jumps(forces) if isinstance(model, ShellJoint) else ()
        for (part, least, greatest), joint in itertools.product(jumps, joints):
            utilisation = utilisations.get(CheckId(CheckKind.JOINT, part.name, STRESS_PLACE + joint.name), 0.0)
            if least * utilisation < 1 < greatest * utilisation:
                return True
    return False


def _is_near_limit(check: Check) -> bool:
    error = JOINT_ERROR if check.kind in AT_JOINTS else ERROR
    return abs(check.utilisation - 1) < error and check.kind not in EXACT_KINDS
