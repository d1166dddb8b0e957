"""The checks of each joint that shells model: the stress in each of its parts, and the buckling of its walls."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from loadpath.analysis.beams.member_checks import STRESS_SYMBOLS, allowable_stress
from loadpath.analysis.beams.results import Results
from loadpath.analysis.beams.situations import Situation
from loadpath.analysis.beams.welded_joints import MemberJoint
from loadpath.analysis.beams.welded_models import port_rotation
from loadpath.core.check import Check, CheckId, CheckKind, Term
from loadpath.core.vectors import Array, length
from loadpath.design.motion import AT_HOME
from loadpath.design.parts import Body, Part
from loadpath.frame.analysis import HIGHEST_FACTOR

EXACT_BUCKLING = 2.0  # times the required factor: above this, an estimate will do
STRESS_PLACE = "stress at "
BUCKLING_PLACE = "wall buckling"
STRESS_REFERENCE = (
    "Shell elements on the walls of the joint, under the frame's forces; reduced as the solids' stress is"
)
BUCKLING_REFERENCE = "Linear buckling of shell elements on the walls of the joint, under the frame's forces"
_SYMBOLS = {**STRESS_SYMBOLS, "stress": ("MPa", "von Mises stress through the wall, over its plastic reserve")}


def is_joint_stress(check: Check) -> bool:
    """Whether it is of the stress in a part at a joint, by the shell model."""
    return check.kind == CheckKind.JOINT and check.identity.place.startswith(STRESS_PLACE)


def is_joint_buckling(check: Check) -> bool:
    """Whether it is of the buckling of a joint's walls, by the shell model."""
    return check.kind == CheckKind.JOINT and check.identity.place == BUCKLING_PLACE


def joint_stress_checks(results: Results) -> Iterator[Check]:
    """A check for each part at each joint. Joints that share a model give their chord's greatest stress for each."""
    for (model, joints), forces in zip(results.joints.flexible.items(), port_forces(results.situations), strict=False):
        for part, stresses in model.stresses(forces).items():
            if isinstance(part, Body) and part.bought:
                continue
            worst = int(stresses.argmax())
            for joint in joints_of(part, joints):
                yield _stress_check(results, joint, part, float(stresses[worst]), results.situations[worst])


def joint_buckling_checks(results: Results) -> Iterator[Check]:
    """A check for each joint, in the situation that buckles its walls soonest."""
    required = results.design.limits.buckling_factor
    above = EXACT_BUCKLING * required
    for (model, joints), forces in zip(results.joints.flexible.items(), port_forces(results.situations), strict=False):
        found = model.buckling(forces, above)
        if found is None:
            continue
        factor, worst = found
        situation = results.situations[worst]
        formula = "n <= lowest factor at which the joint's K + factor Kg is singular"
        for joint in joints:
            yield Check(
                name=f"joint buckling: {joint.name}",
                kind=CheckKind.JOINT,
                part=joint.members[0].name,
                demand=required,
                capacity=min(factor, HIGHEST_FACTOR),
                unit="",
                formula=formula if factor <= above else f"{formula}, only estimated so far above its limit",
                case=situation.case,
                pose=situation.pose,
                reference=BUCKLING_REFERENCE,
                known_as=CheckId(CheckKind.JOINT, joint.name, BUCKLING_PLACE),
            )


def port_forces(situations: Sequence[Situation]) -> list[Array]:
    """For each flexible joint, (6 p, situations): its port forces, turned back to where it lies in the home pose."""
    if not situations or not situations[0].model.frame.couplings:
        return []
    models = situations[0].model.layout.welded.joints.flexible
    columns = []
    for situation in situations:
        in_situation = []
        for model, forces in zip(models, situation.response.coupling_forces(), strict=False):
            rotation = situation.model.nodes.placed[model.ports[0].member].rotation
            is_turned = rotation is not AT_HOME.rotation
            in_situation.append(forces @ port_rotation(rotation, len(model.ports)) if is_turned else forces)
        columns.append(in_situation)
    return [np.array(of_joint).T for of_joint in zip(*columns, strict=True)]


def joints_of(part: Part, joints: Sequence[MemberJoint]) -> list[MemberJoint]:
    """Those that the part is in. A cap is in none, and counts with the nearest."""
    holding = [joint for joint in joints if part in joint.parts]
    return holding or [min(joints, key=lambda joint: length(joint.position - part.origin))]


def _stress_check(results: Results, joint: MemberJoint, part: Part, stress: float, situation: Situation) -> Check:
    is_softened = part in results.layout.heat_zones
    allowable, allowable_formula, strengths = allowable_stress(part, results.design.limits, welded=is_softened)
    remark = ", with the strength beside a weld" if is_softened else ""
    place = f" at {joint.name}"  # which the name of a study's gusset has already
    return Check(
        name=f"joint stress: {part.name.removesuffix(place)}{place}",
        kind=CheckKind.JOINT,
        part=part.name,
        demand=stress,
        capacity=allowable,
        unit="MPa",
        formula=f"stress <= {allowable_formula}{remark}",
        case=situation.case,
        pose=situation.pose,
        inputs={"stress": stress, **strengths},
        reference=STRESS_REFERENCE,
        symbols=_SYMBOLS,
        working=_amplification_terms(situation.load_factor),
        known_as=CheckId(CheckKind.JOINT, part.name, STRESS_PLACE + joint.name),
    )


def _amplification_terms(load_factor: float) -> tuple[Term, ...]:
    if load_factor <= 1:
        return ()
    meaning = f"the stress is that under {load_factor:.4g} times the loads, to second order, over {load_factor:.4g}"
    return (Term("load factor", load_factor, "", meaning),)
