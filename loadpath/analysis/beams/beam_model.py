"""A design as a finite-element frame of beams, and its solution in any pose."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import nullcontext

from loadpath.analysis.beams.condensed_parts import CondensedParts
from loadpath.analysis.beams.fidelity import Fidelity
from loadpath.analysis.beams.held_frames import held_frames
from loadpath.analysis.beams.layout import FrameLayout
from loadpath.analysis.beams.load_factors import Amplifier, load_factor_of, required_buckling_factor
from loadpath.analysis.beams.part_properties import PartProperties
from loadpath.analysis.beams.posed import PosedFrame
from loadpath.analysis.beams.results import Results, SolvedPose
from loadpath.analysis.beams.situations import Situation
from loadpath.analysis.beams.welded_joints import MemberJoints
from loadpath.core.errors import error_context
from loadpath.design.design import Design
from loadpath.design.motion import Pose, describe
from loadpath.design.parts import Part
from loadpath.design.records import WEIGHT
from loadpath.design.trimming import BraceConnection
from loadpath.frame import analyse
from loadpath.frame.analysis import HIGHEST_FACTOR

# Poses, each with the names of the load cases to solve in it.
CasesByPose = Sequence[tuple[Pose, Sequence[str]]]


class BeamModel:
    """A design's beams, joints, masses and loads, laid out once and solved in as many poses as are asked for."""

    def __init__(
        self,
        design: Design,
        part_properties: Mapping[Part, PartProperties],
        connections: Sequence[BraceConnection],
        joints: MemberJoints,
        condensed: CondensedParts,
        fidelity: Fidelity,
    ) -> None:
        self.design = design
        self.layout = FrameLayout(design, part_properties, (), joints, fidelity.plate_refinement, condensed)
        self._connections = connections
        self._fidelity = fidelity
        self._load_factor = load_factor_of(design)
        self._highest_factor = HIGHEST_FACTOR
        if fidelity.buckling_cutoff is not None:
            self._highest_factor = fidelity.buckling_cutoff * required_buckling_factor(design)

    def solve(self, cases: CasesByPose, poses: Sequence[Pose]) -> Results:
        """Solve the `cases` to second order. `poses` are for the checks that need no solution."""
        solved = [held for pose, names in cases for held in self._solve_pose(pose, names)]
        situations = [
            Situation(case, model, response)
            for model, solution, _ in solved
            for case, response in solution.responses.items()
            if response.stable
        ]
        return Results(
            layout=self.layout,
            poses=poses,
            solved=solved,
            situations=situations,
            connections=self._connections,
            amplifier=Amplifier(self._load_factor, is_rough=not self._fidelity.amplifies_all),
            fidelity=self._fidelity,
        )

    def _solve_pose(self, pose: Pose, cases: Sequence[str]) -> list[SolvedPose]:
        with error_context(f"with {describe(pose)}") if pose else nullcontext():
            return list(map(self._solve_frame, held_frames(PosedFrame(self.layout, pose, cases))))

    def _solve_frame(self, model: PosedFrame) -> SolvedPose:
        cases = [case.name for case in model.cases]
        # The machine vibrates under its weight, so the frequency belongs to that case, or else to the first.
        first_case = next(iter(self.layout.combinations))
        has_vibration = self.design.limits.min_frequency is not None and first_case in cases
        preload = WEIGHT if has_vibration and WEIGHT in cases else None
        solution = analyse(
            model.frame,
            model.cases,
            second_order=True,
            vibration_modes=int(has_vibration),
            preload=preload,
            highest_factor=self._highest_factor,
        )
        return SolvedPose(model, solution, has_vibration)
