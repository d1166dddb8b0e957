"""The checks of a resized design, from the sensitivities of the design that was solved."""

from __future__ import annotations

import copy
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from loadpath.analysis.beams.cautions import flush_checks
from loadpath.analysis.beams.deflection_checks import deflection_checks, named_limits
from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.beams.load_factors import required_buckling_factor
from loadpath.analysis.beams.member_forces import member_forces_of
from loadpath.analysis.beams.results import SolvedPose
from loadpath.analysis.beams.situations import Situation
from loadpath.analysis.beams.stability_checks import stability_checks
from loadpath.analysis.resizing.differences import CutDesign, Resizing
from loadpath.analysis.resizing.frame_changes import FrameResizer
from loadpath.analysis.resizing.local_checks import (
    LocalChecks,
    OfBending,
    OfFastening,
    OfFormulaJoint,
    OfMember,
    OfShellJoint,
    ResizedState,
    Utilisations,
    column_rule,
    stress_rule,
    utilisations_of,
    wall_rule,
)
from loadpath.analysis.resizing.member_rows import MemberRows
from loadpath.core.check import CheckId, CheckKind
from loadpath.core.errors import SolveError
from loadpath.design.design import Design
from loadpath.design.records import WEIGHT, BendingLimit
from loadpath.frame import Sensitivity

# The checks of a part that is not resized, but for a member's stress, are applied again only if they are this near to
# their limits, and the change of its forces could move them by this share of the resizing's own size.
MIN_UTILISATION = 0.3
MIN_EFFECT = 0.02
_MASS_CAP = CheckId(CheckKind.MASS)


class PredictedChecks(NamedTuple):
    """What a resizing changes.

    Attributes:
        utilisations: Of the checks that it moves.
        unknown: The checks that it may move by an amount that cannot be predicted.
    """

    utilisations: Utilisations
    unknown: set[CheckId]


def can_be_resized(evaluation: Evaluation) -> bool:
    """Whether it is a stable frame of members whose response is smooth in their sizes, and that has no design code."""
    if not evaluation.situations or not evaluation.design.members or evaluation.design.limits.code:
        return False
    layout = evaluation.situations[0].model.layout
    is_stable = all(each.stable for pose in evaluation.solved for each in pose.solution.responses.values())
    return is_stable and layout.shells is None and not layout.has_one_way_parts


class CheckPredictor:
    """Predicts the checks of resizings of one evaluated design, which `can_be_resized`.

    Each is the evaluation's own utilisation times a ratio of two predictions, with the resizing and without it. So the
    amplification under factored loads stays as it is.

    Attributes:
        built: The design that was evaluated.
        unknown: The checks that it never predicts, such as those of a script's rules.
    """

    def __init__(self, evaluation: Evaluation) -> None:
        self._evaluation = evaluation
        self._design = evaluation.design
        self._measured = utilisations_of(evaluation.checks)
        self._required = required_buckling_factor(self._design)
        self.built = CutDesign(self._design)
        layout = evaluation.situations[0].model.layout
        self._resizer = FrameResizer(layout, self.built)
        self._rows = MemberRows(member_forces_of(evaluation.part_properties, evaluation.situations))
        self._sensitivities: list[Sensitivity] = []
        self._own_bending, self._with_other_limits = _split_limits(self._design, evaluation.situations)

        unchanged = self._state(Resizing(self.built, {}), evaluation.solved)
        self._before = self._of_whole_frame(evaluation.solved, unchanged.situations)
        self._checks: dict[LocalChecks, list[CheckId]] = {}
        self._of_part: defaultdict[str, list[LocalChecks]] = defaultdict(list)
        self._near_limit: dict[LocalChecks, float] = {}
        for local in self._local_checks():
            self._add(local, local.utilisations(unchanged) or {})
        flush = utilisations_of(flush_checks(self._design, self.built.connections))
        self.unknown = self._measured.keys() - self._before.keys() - flush.keys() - {_MASS_CAP}

    def predicted(self, resizing: Resizing) -> PredictedChecks | None:
        """None if it changes the frame in another way than by its sections, or if the frame would buckle."""
        joints = self._resizer.resized_joints(resizing)
        if joints is None:
            return None
        solved = []
        for pose, sensitivity in zip(self._evaluation.solved, self._sensitivities_of_poses(), strict=True):
            try:
                solution = sensitivity.predicted(self._resizer.change_of(pose.model, resizing, joints))
            except SolveError:
                return None
            if not all(response.stable for response in solution.responses.values()):
                return None
            solved.append(pose._replace(solution=solution))
        state = replace(self._state(resizing, solved), joints=joints)

        ratios = {CheckId(CheckKind.STRESS, name): ratio for name, ratio in state.moved.stress_ratios.items()}
        after = self._of_whole_frame(solved, state.situations)
        unknown: set[CheckId] = set()
        for local in self._affected(state, after):
            utilisations = local.utilisations(state)
            unknown.update(self._checks[local] if utilisations is None else ())
            after |= utilisations or {}
        ratios |= {check: value / before for check, value in after.items() if (before := self._before.get(check))}
        ratios[_MASS_CAP] = 1 + self.more_kg(resizing, "all") / self._evaluation.mass_kg
        moved = {check: ratio * self._measured[check] for check, ratio in ratios.items() if check in self._measured}
        return PredictedChecks(moved | self._flush(resizing), unknown)

    def more_kg(self, resizing: Resizing, counts: str) -> float:
        """What it adds to `Evaluation.counted_kg`."""
        members = self.built.members
        counted = [name for name in resizing.more_kg if members[name] not in self._design.stand_ins]
        counted = [name for name in counted if counts != "made" or not members[name].bought]
        return math.fsum([*map(resizing.more_kg.__getitem__, counted), *resizing.more_cap_kg.values()])

    def _sensitivities_of_poses(self) -> list[Sensitivity]:
        if not self._sensitivities:
            for _, solution, _ in self._evaluation.solved:
                preload = WEIGHT if solution.modes and WEIGHT in solution.responses else None
                reach = self._required / MIN_UTILISATION  # a case that is further from buckling keeps its prestress
                self._sensitivities.append(Sensitivity(replace(solution, preload=preload), reach))
        return self._sensitivities

    def _state(self, resizing: Resizing, solved: Sequence[SolvedPose]) -> ResizedState:
        situations = [
            Situation(case, model, response)
            for model, solution, _ in solved
            for case, response in solution.responses.items()
        ]
        return ResizedState(self._design, resizing, situations, self._rows, self._rows.moved(situations), {})

    def _local_checks(self) -> Iterator[LocalChecks]:
        layout = self._evaluation.situations[0].model.layout
        yield from (OfMember(name, rule) for name in self._rows.names for rule in (stress_rule, column_rule, wall_rule))
        for name, limit in self._own_bending.items():
            yield OfBending(name, limit, self.built.neighbours[limit.member.name])
        for number, (model, joints) in enumerate(layout.welded.joints.flexible.items()):
            yield OfShellJoint(number, model, joints)
        by_end = {(joint.seat.brace.name, joint.seat.end.side): joint for joint in layout.formula_joints}
        yield from (OfFormulaJoint(end, by_end) for end in by_end)
        yield from map(OfFastening, self._evaluation.fastenings)

    def _add(self, local: LocalChecks, utilisations: Utilisations) -> None:
        checks = [check for check in utilisations if check in self._measured]
        if not checks:
            return
        self._before |= utilisations
        self._checks[local] = checks
        for name in local.parts:
            self._of_part[name].append(local)
        # Every member's stress is followed already, and a wall's ratio does not depend on its forces.
        followed = (CheckKind.STRESS, CheckKind.PROPORTION)
        highest = max((self._measured[check] for check in checks if check.kind not in followed), default=0.0)
        if highest >= MIN_UTILISATION:
            self._near_limit[local] = highest

    def _affected(self, state: ResizedState, of_whole_frame: Utilisations) -> list[LocalChecks]:
        """Those of the resized members, and any others whose forces move enough to matter."""
        resizing = state.resizing
        affected = dict.fromkeys(local for name in resizing.members for local in self._of_part[name])
        least = MIN_EFFECT * self._size_of(resizing)
        # A column's effective length follows the frame's buckling factor.
        buckling = CheckId(CheckKind.BUCKLING)
        of_columns = abs(of_whole_frame[buckling] / self._before[buckling] - 1)
        for local, utilisation in self._near_limit.items():
            shift = max(state.moved.shifts.get(name, math.inf) for name in local.parts)
            if isinstance(local, OfMember) and local.rule is column_rule:
                shift = max(shift, of_columns)
            if utilisation * shift > least:
                affected[local] = None
        return list(affected)

    def _size_of(self, resizing: Resizing) -> float:
        """The greatest relative change of a section's area or second moments."""
        size = 0.0
        for name, member in resizing.members.items():
            old = self.built.parts[self.built.members[name]].stations[0].section
            new = resizing.built.parts[member].stations[0].section
            size = max(size, *(abs(ratio - 1) for ratio in (new.area / old.area, new.ixx / old.ixx, new.iyy / old.iyy)))
        return size

    def _of_whole_frame(self, solved: Sequence[SolvedPose], situations: Sequence[Situation]) -> Utilisations:
        stability = [check for pose in solved for check in stability_checks(*pose, self._required)]
        return utilisations_of([*stability, *deflection_checks(self._with_other_limits, situations)])

    def _flush(self, resizing: Resizing) -> Utilisations:
        if not self._design.limits.flush_joints:
            return {}
        resized = resizing.members
        own = [each for each in resizing.built.connections if each.member.name in resized or each.chord.name in resized]
        utilisations = utilisations_of(flush_checks(resizing.built.design, own))
        return {check: utilisation for check, utilisation in utilisations.items() if check in self._measured}


def _split_limits(design: Design, situations: Sequence[Situation]) -> tuple[dict[str, BendingLimit], Design]:
    """By their checks' names, the limits on a member's own bending. And the design with only its other limits."""
    counts = Counter(limit.name for limit in design.deflection_limits)  # Those that share a name are numbered.
    own_bending = {
        name: limit
        for name, limit in named_limits(design)
        if isinstance(limit, BendingLimit) and counts[limit.name] == 1 and OfBending.is_local(limit, situations)
    }
    taken = {limit.name for limit in own_bending.values()}
    rest = copy.copy(design)
    rest.deflection_limits = [limit for limit in design.deflection_limits if limit.name not in taken]
    return own_bending, rest
