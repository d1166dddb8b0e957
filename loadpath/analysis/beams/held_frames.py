"""Finding how each load case holds a posed frame, and the frame that it then acts on."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from loadpath.analysis.beams.hanging import capsizing_force
from loadpath.analysis.beams.holding import Holding, Restraint
from loadpath.analysis.beams.one_way import OneWay, cleaned, settle, without_mechanism
from loadpath.analysis.beams.posed import PosedFrame
from loadpath.core.errors import MechanismError
from loadpath.core.vectors import Array
from loadpath.design.parts import Member
from loadpath.design.records import Joint
from loadpath.frame import FreeStrain, LoadCase, Settlement
from loadpath.frame.arrays import stiffness_scale

MAX_SHORTFALL = 1e-3  # of the forces in the feet and the rods
OPPOSED = 0.3  # the correlation from which tightening one rod tightens another, as in crossed bracing
TAUT = 1e-3  # N
TRIFLE = 1e-5  # of those forces


def held_frames(model: PosedFrame) -> list[PosedFrame]:
    """The frames that the model's load cases act on, each with its own cases. Most designs need only the model."""
    design = model.design
    if not (design.own_supports or model.layout.has_one_way_parts) or not model.cases:
        return [model]
    by_supports = defaultdict(list)
    for case in model.cases:
        by_supports[design.supports_of(model.layout.combinations[case.name])].append(case.name)
    by_restraint: defaultdict[Restraint, dict[str, Holding]] = defaultdict(dict)
    for own, cases in by_supports.items():
        all_shut = Holding(Restraint(own))
        try:
            shut = model.held(dict.fromkeys(cases, all_shut)) if design.own_supports else model
            if shut.restraint not in model.one_way_parts:
                model.one_way_parts[shut.restraint] = _OneWayParts(shut)
            holdings = {case.name: model.one_way_parts[shut.restraint].holding(case) for case in shut.cases}
        except MechanismError as error:
            if own is None:
                raise
            raise MechanismError(f'on the supports of load case "{cases[0]}", {error}') from None
        for name, holding in holdings.items():
            by_restraint[holding.restraint][name] = holding
    return [model.held(holdings) for holdings in by_restraint.values()]


class _OneWayParts:
    """The feet and the rods of a frame in which all are shut. The forces are three for each foot, then one a rod."""

    def __init__(self, model: PosedFrame) -> None:
        design = model.design
        self._model = model
        self._feet = [joint for joint in design.joints if joint.footing and model.restraint.acts(design, joint)]
        self._rods = [member for member in design.members if member.tension_only]
        self._first_rod = 3 * len(self._feet)
        self._contacts = [
            OneWay(3 * number + 2, (3 * number, 3 * number + 1), footing.friction, footing.kind != "floor")
            for number, foot in enumerate(self._feet)
            if (footing := foot.footing)
        ]
        self._contacts += [OneWay(self._first_rod + number) for number in range(len(self._rods))]
        self._solver = model.static_solver(self._feet)
        self._scale = stiffness_scale(model.frame)
        units = [self._forces(LoadCase("", loads)) for loads in self._unit_movements()]
        self._stiffness = cleaned(np.array(units), self._scale) if units else np.empty((0, 0))

    def holding(self, case: LoadCase) -> Holding:
        if not self._contacts:
            return Holding(self._model.restraint)
        return self._holding(case, self._stiffness, self._forces(case), self._scale)

    def _capsizing_force(self, case: LoadCase, forces: Array) -> float:
        model = self._model
        supports = [joint for joint in model.design.joints if joint.other is None]
        acting = [joint for joint in supports if model.restraint.acts(model.design, joint)]
        if not acting or not all(joint.footing and joint.footing.kind == "sling" for joint in acting):
            return 0.0
        tensions = forces[2 : self._first_rod : 3]
        is_taut = tensions > TRIFLE * tensions.sum()
        slings = list(itertools.compress(self._feet, is_taut))
        if not slings or (model.restraint.own is None and model.design.edge_supports):
            return 0.0
        positions = np.array([model.nodes.where(sling.point) for sling in slings])
        # What is out of balance would make the moments depend on the origin.
        across = sum(
            forces[3 * i : 3 * i + 2] @ foot.axes[:2] for i, foot in enumerate(self._feet) if foot.axes is not None
        )
        moments = self._solver.load_moments(case) + np.outer(across, positions.mean(axis=0))
        return capsizing_force(slings, positions, tensions[is_taut], moments)

    def _unit_movements(self) -> list[Sequence[Settlement | FreeStrain]]:
        model = self._model
        movements: list[Sequence[Settlement | FreeStrain]] = []
        for foot in self._feet:
            axes = np.eye(3) if foot.axes is None else foot.axes
            movements += [[Settlement(model.links[foot].name, way)] for way in axes]
        return movements + [model.stretched(rod, -1 / rod.length) for rod in self._rods]

    def _forces(self, case: LoadCase) -> Array:
        response = self._solver.response(case)
        on_feet = [-response.link_force(self._model.links[foot].name)[:3] for foot in self._feet]
        in_rods = [response.forces_at(*self._model.locate(rod, [rod.length / 2]))[:, 0] for rod in self._rods]
        return np.concatenate([*on_feet, *in_rods])

    def _holding(self, case: LoadCase, stiffness: Array, shut: Array, scale: float) -> Holding:
        forces, movements, let_go, shortfall = settle(stiffness, shut, self._contacts, scale)
        shortfall += self._capsizing_force(case, forces)
        total = float(np.abs(forces).sum() + MAX_SHORTFALL * np.abs(shut).sum())
        own = self._model.restraint.own
        if shortfall > MAX_SHORTFALL * total:
            # It tips, slides away or collapses. Its other checks are made as if it were held.
            return Holding(Restraint(own), shortfall=shortfall, total=total)
        slack = [row for row in range(self._first_rod, len(forces)) if row in let_go or forces[row] < TAUT]
        lifted = [row for row in let_go if row < self._first_rod and row % 3 == 2]
        sideways = [row for row in let_go if row < self._first_rod and row % 3 != 2]
        left_out = [row for row in slack if row not in _taken_up_by_sway(stiffness, slack, movements)]
        # A slack rod is left out even if nothing else holds the frame, which then buckles.
        wanted = [*lifted, *left_out, *sideways]
        # What is left to hold the frame should be feet that are on the floor. Of equals, the first is taken.
        weights = [(1 - 1e-3) ** row if row in sideways and row - row % 3 + 2 not in lifted else 1e-3 for row in wanted]
        free = list(dict.fromkeys([*without_mechanism(stiffness, wanted, weights, scale), *left_out]))
        friction: dict[Joint, Array] = {}
        for row in set(free) & set(sideways):
            if abs(forces[row]) > TRIFLE * total:
                friction.setdefault(self._feet[row // 3], np.zeros(3))[row % 3] = forces[row]
        restraint = Restraint(
            own,
            let_go=frozenset((self._feet[row // 3], row % 3) for row in free if row < self._first_rod),
            slack=frozenset(self._rod(row) for row in free if row >= self._first_rod),
        )
        off_the_floor = tuple(self._feet[row // 3] for row in lifted)
        moved = dict.fromkeys(self._feet[row // 3] for row in sorted(sideways))
        return Holding(
            restraint,
            friction,
            play=self._play(stiffness, forces - shut, free, [row for row in slack if row not in free]),
            lifted=off_the_floor,
            sliding=tuple(foot for foot in moved if foot not in off_the_floor and _grips(foot)),
            shortfall=shortfall,
            total=total,
        )

    def _play(self, stiffness: Array, change: Array, free: list[int], kept: list[int]) -> dict[Member, float]:
        """The least play in the `kept` rods that, with what is `free`, changes the forces by this much."""
        if not kept:
            return {}
        rows = [*free, *kept]
        movements = np.linalg.lstsq(stiffness[np.ix_(rows, rows)], change[rows], rcond=1e-10)[0]
        return {self._rod(row): float(movement) for row, movement in zip(kept, movements[len(free) :], strict=True)}

    def _rod(self, row: int) -> Member:
        return self._rods[row - self._first_rod]


def _grips(foot: Joint) -> bool:
    return foot.footing is not None and foot.footing.kind == "floor"


def _taken_up_by_sway(stiffness: Array, slack: Sequence[int], movements: Array) -> list[int]:
    """Of crossed rods that are both slack, a sway either way tightens one. So one of them counts in the stiffness."""
    sizes = np.sqrt(stiffness.diagonal())
    is_opposed = stiffness > OPPOSED * np.outer(sizes, sizes)
    kept: list[int] = []
    for row in sorted(slack, key=lambda row: movements[row]):
        if any(is_opposed[row, other] for other in slack if other != row) and not is_opposed[row, kept].any():
            kept.append(row)
    return kept
