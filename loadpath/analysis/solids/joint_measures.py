"""What solid elements show of one joint under a unit load on each arm. Like joints share it, through the cache."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from loadpath.analysis.beams.layout import FrameLayout
from loadpath.analysis.beams.part_properties import part_properties_of
from loadpath.analysis.beams.posed import PosedFrame
from loadpath.analysis.beams.welded_joints import member_joints
from loadpath.analysis.continuum.model import Action, MeshLevel, PosedModel, SolidLink, SolidLoading, rigid_arm
from loadpath.analysis.continuum.stresses import reduced_stress
from loadpath.analysis.continuum.worker import SolverProcess
from loadpath.analysis.solids import cache
from loadpath.analysis.solids.joint_cuts import STUB, JointCut
from loadpath.analysis.solids.model_builder import ModelBuilder
from loadpath.core.vectors import Array
from loadpath.design.motion import AT_HOME
from loadpath.design.parts import Member
from loadpath.design.trimming import end_cuts
from loadpath.frame import RIGID, Link, LoadCase, NodalLoad, analyse

BATCH = 16  # situations whose stresses are held at once
STRESS_REACH = 1.5  # sizes of a section beyond the joint: further out, beams give the stress


@dataclass(frozen=True)
class JointMeasure:
    """Flexibilities: `modelled` is that of the search's model, `springs` its joint's share, `extra` the solids' excess.

    Each line through a wall is in the part `owners`, and has `reserves` (2, lines) and linearised `stresses`
    (2, lines, 6, loads). Its start is in `starts`, in the joint's axes. `unknowns` is the size of the model.
    """

    modelled: Array
    springs: Array
    extra: Array
    owners: Array
    starts: Array
    reserves: Array
    stresses: Array
    unknowns: Array

    def peaks(self, forces: Array, weights: Array) -> Iterator[tuple[int, Array]]:
        """Each part's place in the joint's list, and its reduced stress under each of the forces (loads, n).

        The stress on each line is multiplied by its weight.
        """
        parts = np.unique(self.owners)
        peaks = []
        for start in range(0, forces.shape[1], BATCH):
            tensors = np.moveaxis(self.stresses @ forces[:, start : start + BATCH].astype(np.float32), 3, 1)
            on_lines = reduced_stress(tensors, self.reserves) * weights
            peaks.append([on_lines[:, self.owners == part].max(axis=1) for part in parts])
        yield from zip(parts.astype(int).tolist(), np.hstack(peaks), strict=True)


def measure_of(cut: JointCut, level: MeshLevel, worker: SolverProcess) -> JointMeasure:
    key = cache.key_of((cut.key, level))
    stored = cache.load_arrays(key)
    if stored is not None and stored.keys() == JointMeasure.__annotations__.keys():
        return JointMeasure(**stored)
    measure = SolidJoint(cut, level, worker).measured()
    cache.store_arrays(key, vars(measure))
    return measure


class SolidJoint:
    """It is held at the chord's section through the joint, which carries nothing once the arms' forces balance."""

    def __init__(self, cut: JointCut, level: MeshLevel, worker: SolverProcess) -> None:
        self._cut = cut
        self._worker = worker
        design, self._copies = cut.stubs
        self._part_properties = part_properties_of(design, end_cuts(design.welds, design.end_welds), from_solids=True)
        builder = ModelBuilder(design, self._part_properties)
        position = cut.weld.position
        patches = builder.patches
        self._to_global = np.kron(np.eye(2), cut.axes)
        self._stubs = [stub for arm in cut.arms if isinstance(stub := self._copies[arm.member], Member)]
        self._ports = [
            patches.section(stub, stub.length * (arm.sense > 0), stiffened=not arm.is_free)
            for arm, stub in zip(cut.arms, self._stubs, strict=True)
        ]
        self._hold = SolidLink(patches.at(self._copies[cut.chord], position), None, position, np.eye(3), (RIGID,) * 6)
        worker.ask("begin", replace(builder.model, patches=self._ports))
        self._unknowns = worker.ask("mesh", [level] * len(cut.parts))
        worker.ask("factorise")

    def solve(self, forces: Mapping[str, Array]) -> None:
        loadings = {}
        for name, values in forces.items():
            on_arms = zip(self._ports, values.reshape(-1, 6) @ self._to_global, strict=True)
            loadings[name] = SolidLoading(
                [Action(port, self._hold.position, load) for port, load in on_arms], np.zeros(3)
            )
        self._worker.ask("solve", PosedModel([AT_HOME] * len(self._cut.parts), [self._hold], [], loadings))

    def measured(self) -> JointMeasure:
        units = {str(i): unit for i, unit in enumerate(np.eye(6 * len(self._ports)))}
        self.solve(units)
        ends = [(port, self._hold.position) for port in self._ports]
        solid = np.array([self._worker.ask("displacements", 0, name, ends) @ self._to_global.T for name in units])
        modelled = self._by_beams(1.0)
        springs = self._by_beams(2.0) - modelled
        extra = solid.reshape(len(units), -1) - modelled
        owners = []
        places = []
        reserves = []
        stresses = []
        for number, part in enumerate(self._cut.parts):
            starts, reserve, stress = self._worker.ask("linearised", 0, list(units), number)
            near = np.ones(len(starts), dtype=bool)
            for arm in self._cut.arms:
                if arm.member is not part or arm.is_free:
                    continue
                assert arm.member.profile is not None
                out = arm.sense * (starts - self._hold.position) @ arm.member.along
                near &= out < arm.length - (STUB - STRESS_REACH) * arm.member.profile.outline.size
            owners.append(np.full(near.sum(), float(number)))
            places.append((starts[near] - self._hold.position) @ self._cut.axes.T)
            reserves.append(reserve[:, near])
            stresses.append(stress[:, near])
        lines = np.hstack(owners), np.vstack(places), np.hstack(reserves), np.hstack(stresses)
        return JointMeasure(modelled, springs, (extra + extra.T) / 2, *lines, np.array(self._unknowns))

    def _by_beams(self, softening: float) -> Array:
        """The flexibility of the stubs as beams, with that of their joint's springs multiplied by `softening`."""
        design = self._cut.stubs[0]
        position = self._hold.position
        ends = [stub.at(port.station or 0.0) for port, stub in zip(self._ports, self._stubs, strict=True)]
        joints = member_joints(design, softening={frozenset(design.members): softening})
        marked = [*ends, self._copies[self._cut.chord].point(position)]
        layout = FrameLayout(design, self._part_properties, marked, joints=joints)
        posed = PosedFrame(layout, {}, [])
        *nodes, centre = layout.marked
        # Each row takes an end's displacement to the joint's centre. It is also a unit load there, moved to that end.
        rows = [self._to_global @ rigid_arm(position - end.position) for end in ends]
        loads = [
            NodalLoad(node, row[:3], row[3:]) for node, transform in zip(nodes, rows, strict=True) for row in transform
        ]
        held = replace(posed.frame, links=[Link("hold", centre, None, (RIGID,) * 6)])
        solution = analyse(held, [LoadCase(str(i), [load]) for i, load in enumerate(loads)])
        return np.array(
            [
                np.concatenate(
                    [transform @ response.displacement(node) for node, transform in zip(nodes, rows, strict=True)]
                )
                for response in solution.responses.values()
            ]
        )
