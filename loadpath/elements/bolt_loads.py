"""The loads on a group of bolts, from the solved frame: about the middle of their face, and in its axes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from loadpath.analysis.beams.shear_flow import shear_flows
from loadpath.analysis.beams.situations import Situation
from loadpath.core.shown_units import showing, shown_amount
from loadpath.core.units import GRAVITY, TONNE_PER_KG
from loadpath.core.vectors import Array, cross
from loadpath.design.design import Design
from loadpath.design.parts import Body, Part, Point, part_of
from loadpath.design.records import WEIGHT, Joint, PointLoad
from loadpath.elements.bolt_checks import FRICTION, Clamping
from loadpath.elements.bolt_groups import BoltGroup
from loadpath.elements.facets import ContactFace

SHARED_OVER = 6.0  # diameters each way along a laid body, within which the screws share a load


class AnchorLoads(NamedTuple):
    tension: float
    shear: float


class BoltLoading(NamedTuple):
    """`loads` (n, 6), each in one of the `situations`. With `along`, each acts at one place along a row of screws."""

    loads: Array
    situations: Sequence[Situation]
    along: Array | None = None
    may_slip: bool = True

    def clamping(self, group: BoltGroup) -> Clamping:
        """A load at one place can count on two neighbouring rows of screws. It `may_slip` there, if not as a whole."""
        if self.along is None:
            return group.clamping
        stations = (group.positions @ self.along).round(3)
        rows = group.positions[np.isin(stations, np.unique(stations)[:2])]
        centred = rows - (rows.mean(axis=0) @ self.along) * self.along
        return replace(group.clamping, positions=centred, friction=None if self.may_slip else FRICTION, dowels=None)


def loads_in_joint(joint: Joint, face: ContactFace, under_heads: Part, situations: Sequence[Situation]) -> Array:
    """(situations, 6): what the part under the heads puts on the bolts."""
    forces = np.array([situation.joint_force(joint) for situation in situations]).reshape(-1, 3)
    turn = face.axes.T if joint.axes is None else joint.axes @ face.axes.T
    loads = (forces @ turn).reshape(-1, 6)
    loads[:, 3:] += cross((face.axes @ (joint.point.position - face.origin))[None], loads[:, :3])
    return loads if joint.point.part is under_heads else -loads


def loadings_of_laid_body(
    design: Design, body: Part, group: BoltGroup, situations: Sequence[Situation]
) -> list[BoltLoading]:
    """All the loads on a body that is screwed along a member, and then each place where it is loaded, by itself."""
    face = group.face
    assert isinstance(body, Body)
    member = design.mounted_bodies[body]
    along = face.axes @ member.along
    sense = 1 if group.part is body else -1
    totals = []
    local = []
    where = []
    for situation in situations:
        acting = list(_acting_on(design, body, situation))
        arms = (np.array([position for position, _ in acting]) - face.origin) @ face.axes.T
        loads = sense * (np.array([load for _, load in acting]).reshape(-1, 3) @ face.axes.T).reshape(-1, 6)
        stations = arms @ along
        loads[:, 3:] += cross(arms - np.outer(stations, along), loads[:, :3])
        totals.append(loads.sum(axis=0) + np.append(np.zeros(3), cross(along, stations @ loads[:, :3])))
        are_together = np.abs(stations[:, None] - stations) < SHARED_OVER * group.bolt.size.diameter
        local += [loads[1:], (are_together @ loads)[1:]]  # its own weight is spread along it
        where += [situation] * (2 * len(loads) - 2)
    loadings = [BoltLoading(np.array(totals), situations)]
    if where:
        loadings.append(BoltLoading(np.concatenate(local), where, along[:2]))
    if body in design.stiffening_bodies:
        rows = np.unique((group.positions @ along[:2]).round(3))
        length = float(np.ptp(body.shape.measures.bounds[:, 2])) * min(len(rows), 2) / len(rows)
        forces = np.outer(length * shear_flows(design, body, situations), np.append(along, np.zeros(3)))
        loadings.append(BoltLoading(forces, situations, along[:2], may_slip=False))
    return loadings


def are_laid_together(design: Design, first: Part, second: Part | None) -> bool:
    """Whether both are laid on one member, as a rail and its packing are. The frame passes no load between them."""
    if not isinstance(first, Body) or not isinstance(second, Body) or first not in design.mounted_bodies:
        return False
    return design.mounted_bodies[first] is design.mounted_bodies.get(second)


def _acting_on(design: Design, body: Part, situation: Situation) -> Iterator[tuple[Array, Array]]:
    """Each force and moment with its position, both as the body sees them in its home pose."""
    placement = situation.model.nodes.placed[body]
    factors = design.combinations[situation.case]
    weight = np.array([0.0, 0.0, -GRAVITY * TONNE_PER_KG * factors.get(WEIGHT, 0.0), 0.0, 0.0, 0.0])

    def at_home(load: Array) -> Array:
        return (load.reshape(2, 3) @ placement.rotation).ravel()

    properties = situation.model.part_properties[body]
    yield properties.centre, at_home(weight * properties.kg * design.self_weight)
    for payload in design.payloads:
        if isinstance(payload.at, Point) and payload.at.part is body:
            yield payload.at.position, at_home(weight * payload.kg)
    for load in design.loads:
        if isinstance(load, PointLoad) and load.at.part is body and load.case in factors:
            yield load.at.position, factors[load.case] * at_home(np.append(load.force_in(situation.pose), load.moment))
    for joint in design.joints:
        other = None if joint.other is None else part_of(joint.other)
        if body in (joint.point.part, other) and not are_laid_together(design, joint.point.part, other):
            force = situation.joint_force(joint).reshape(2, 3)
            force = force if joint.axes is None else force @ joint.axes
            force = force if other is None else force @ situation.model.nodes.placed[other].rotation.T
            yield placement.to_home(situation.position(joint.point)), at_home(force) * (1 if other is body else -1)


def anchor_loads(clamping: Clamping, loads: Array, least: AnchorLoads | None = None) -> AnchorLoads:
    """The greatest on any one anchor, and no less than those that it is rated for already."""
    tension, shear = clamping.forces(loads)
    least = least or AnchorLoads(0.0, 0.0)
    return AnchorLoads(max(float(tension.max()), least.tension), max(float(shear.max()), least.shear))


def anchor_designation(clamping: Clamping, loads: AnchorLoads | None, thickness: float, units: str) -> str:
    """All that is known of an anchor: the floor decides its kind and its length."""
    if loads is None:
        return f"anchor, {clamping.bolt}"
    rated = *loads, clamping.preload

    def shown(value: float, unit: str) -> str:
        with showing(units):
            amount, name = shown_amount(value, unit)
        return f"{float(f'{amount:.3g}'):g} {name}"

    pull, push, preload = (shown(round(force), "N") for force in rated)
    return (
        f"anchor to suit the floor, {clamping.bolt}, with nut and washer, through {shown(thickness, 'mm')}; "
        f"for a preload of {preload}, and service loads of {pull} in tension and {push} in shear"
    )
