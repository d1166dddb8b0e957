"""The checks of one member, one joint or one fastening, applied again to a design as it is predicted."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from loadpath.analysis.beams.bending_checks import bending_check
from loadpath.analysis.beams.column_checks import column_check
from loadpath.analysis.beams.joint_resistance import resistance_checks
from loadpath.analysis.beams.joint_resistance_modes import FormulaJoint
from loadpath.analysis.beams.member_checks import allowable_stress, stress_check
from loadpath.analysis.beams.member_forces import MemberForces
from loadpath.analysis.beams.situations import Situation, in_cases
from loadpath.analysis.beams.spans import spans_of
from loadpath.analysis.beams.wall_checks import wall_checks
from loadpath.analysis.beams.weld_fastenings import WeldFastening
from loadpath.analysis.beams.weld_sites import EndSite
from loadpath.analysis.beams.welded_checks import BUCKLING_PLACE, STRESS_PLACE, joints_of, port_forces
from loadpath.analysis.beams.welded_joints import MemberJoint
from loadpath.analysis.beams.welded_models import JointModel
from loadpath.analysis.resizing.differences import MemberEnd, Resizing, is_round_an_end
from loadpath.analysis.resizing.member_rows import MemberRows, MovedForces
from loadpath.analysis.resizing.resized_joints import ResizedJoint
from loadpath.core.check import Check, CheckId, CheckKind
from loadpath.core.vectors import Array
from loadpath.design.design import Design
from loadpath.design.fastenings import Fastening
from loadpath.design.records import BendingLimit

Utilisations = dict[CheckId, float]


@dataclass(frozen=True)
class ResizedState:
    """A design with a `resizing`. The `situations` are the old design's, with the predicted responses."""

    design: Design
    resizing: Resizing
    situations: Sequence[Situation]
    rows: MemberRows
    moved: MovedForces
    joints: Mapping[JointModel, ResizedJoint]

    @cached_property
    def port_forces(self) -> list[Array]:
        return port_forces(self.situations)

    @cached_property
    def of_new_members(self) -> list[Situation]:
        """The situations, to be asked for the forces in the members of the design that has been built."""
        members = self.resizing.built.members
        situations = []
        for situation in self.situations:
            model = copy.copy(situation.model)
            model.first_beam = {members[old.name]: first for old, first in model.first_beam.items()}
            model.nodes = copy.copy(model.nodes)
            model.nodes.distances = {members[old.name]: places for old, places in model.nodes.distances.items()}
            situations.append(replace(situation, model=model))
        return situations

    @cached_property
    def buckling_factors(self) -> Array:
        return np.array([situation.buckling_factor for situation in self.situations])

    def stations_of(self, name: str) -> list[MemberForces]:
        new = self.resizing.members.get(name)
        resized = None if new is None else self.resizing.built.parts[new]
        return self.rows.stations_of(name, self.moved.forces, self.situations, resized)


class LocalChecks:
    """Checks that read only the forces in some `parts`, by name, and their sizes."""

    parts: frozenset[str]

    def utilisations(self, state: ResizedState) -> Utilisations | None:
        """Each in proportion to its check's. None if the resizing has an effect that cannot be predicted."""
        raise NotImplementedError


class OfMember(LocalChecks):
    """Some checks of one member, by the `rule` for each of its stations."""

    def __init__(self, name: str, rule: Callable[[MemberForces, ResizedState], Iterable[object]]) -> None:
        self.parts = frozenset([name])
        self.rule = rule
        self._name = name

    def utilisations(self, state: ResizedState) -> Utilisations:
        return utilisations_of(check for own in state.stations_of(self._name) for check in self.rule(own, state))


def stress_rule(station: MemberForces, state: ResizedState) -> Iterable[object]:
    return [stress_check(station, state.design.limits)]


def column_rule(station: MemberForces, state: ResizedState) -> Iterable[object]:
    return [column_check(station, state.design, state.buckling_factors)]


def wall_rule(station: MemberForces, state: ResizedState) -> Iterable[object]:
    return wall_checks(station, state.design.limits)


class OfBending(LocalChecks):
    """A limit on the bending of a member, that `is_local`."""

    def __init__(self, name: str, limit: BendingLimit, neighbours: Iterable[str]) -> None:
        self.parts = frozenset(neighbours)  # they have a part in the joints along it
        self._name = name
        self._limit = limit

    @staticmethod
    def is_local(limit: BendingLimit, situations: Sequence[Situation]) -> bool:
        """Whether it is of the member's own curvature alone, and not of how the rest of the frame turns or moves it."""
        run = situations[0].straight_run(limit.member)
        spans = [span for each in situations for span in spans_of(limit, run, each.holds(limit.member))]
        return len(run.members) == 1 and all(span.kind in ("span", "cantilever") for span in spans)

    def utilisations(self, state: ResizedState) -> Utilisations:
        limited = in_cases(state.situations, self._limit.cases)
        return utilisations_of([bending_check(self._name, self._limit, limited)] if limited else [])


class OfShellJoint(LocalChecks):
    """The `number` of the model is its place among the frame's couplings."""

    def __init__(self, number: int, model: JointModel, joints: Sequence[MemberJoint]) -> None:
        self.parts = frozenset(member.name for joint in joints for member in joint.members)
        self._number = number
        self._model = model
        self._joints = joints

    def utilisations(self, state: ResizedState) -> Utilisations:
        forces = state.port_forces[self._number]
        model = self._model
        joints = self._joints
        if resized := state.joints.get(model):
            forces = resized.to_new_ports @ forces
            model = resized.model
            joints = resized.joints
        softened = {part.name for part in state.situations[0].model.layout.heat_zones}
        utilisations = {}
        for part, stresses in model.stresses(forces).items():
            allowed, _, _ = allowable_stress(part, state.design.limits, welded=part.name in softened)
            for joint in joints_of(part, joints):
                utilisations[CheckId(CheckKind.JOINT, part.name, STRESS_PLACE + joint.name)] = stresses.max() / allowed
        # The reduced problem will do for a ratio, and needs no eigen-solve of the shells.
        if buckling := model.buckling(forces, above=0.0):
            factor, _ = buckling
            utilisations |= {CheckId(CheckKind.JOINT, joint.name, BUCKLING_PLACE): 1 / factor for joint in joints}
        return utilisations


class OfFormulaJoint(LocalChecks):
    """The formulas are those for the new sizes."""

    def __init__(self, end: MemberEnd, joints: Mapping[MemberEnd, FormulaJoint]) -> None:
        joint = joints[end]
        seats = [joint.seat, *joint.opposite, *filter(None, [joint.second])]
        self.parts = frozenset([joint.seat.chord.name, *(seat.brace.name for seat in seats)])
        self._end = end
        self._joints = joints

    def utilisations(self, state: ResizedState) -> Utilisations:
        joints = self._joints
        situations = state.situations
        if not self.parts.isdisjoint(state.resizing.members):
            joints = state.resizing.built.formula_joints
            situations = state.of_new_members
        joint = joints.get(self._end)
        if joint is None or joint.modes is None:
            return {}
        second = [] if joint.second is None else [joints[joint.second.brace.name, joint.second.end.side]]
        return utilisations_of([next(resistance_checks([joint, *second], state.design.limits, situations))])


class OfFastening(LocalChecks):
    """The weld round a member's end is that of the new sizes. Any other fastening of a resized member is not known."""

    def __init__(self, fastening: Fastening) -> None:
        self._fastening = fastening
        self._identity = None
        parts = fastening.parts
        if isinstance(fastening, WeldFastening) and is_round_an_end(fastening):
            assert isinstance(fastening.site, EndSite)
            self._identity = fastening.identity
            parts += fastening.site.hosts
        self.parts = frozenset(part.name for part in parts)

    def utilisations(self, state: ResizedState) -> Utilisations | None:
        if self.parts.isdisjoint(state.resizing.members):
            return utilisations_of(self._fastening.checks(state.situations))
        if self._identity is None:
            return None
        weld = state.resizing.built.end_welds.get(self._identity)
        return {} if weld is None else utilisations_of(weld.checks(state.of_new_members))


def utilisations_of(outcomes: Iterable[object]) -> Utilisations:
    """The greatest of each check."""
    utilisations: Utilisations = {}
    for check in outcomes:
        if isinstance(check, Check):
            utilisations[check.identity] = max(utilisations.get(check.identity, check.utilisation), check.utilisation)
    return utilisations
