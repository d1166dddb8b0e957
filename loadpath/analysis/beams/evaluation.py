"""Evaluating one design: measure its parts, solve it as beams, and apply the rules."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from loadpath.analysis.beams.bars import refuse_bent_bars
from loadpath.analysis.beams.beam_model import BeamModel, CasesByPose
from loadpath.analysis.beams.cautions import axis_cautions, ram_cautions, through_cautions
from loadpath.analysis.beams.clearance import Overlap, clearance_of
from loadpath.analysis.beams.code_omissions import code_cautions
from loadpath.analysis.beams.condensed_parts import NONE_CONDENSED, CondensedParts, condensed_parts
from loadpath.analysis.beams.data_frames import Tabulated
from loadpath.analysis.beams.fatigue_checks import fatigue_figures
from loadpath.analysis.beams.fatigue_omissions import fatigue_omissions
from loadpath.analysis.beams.fidelity import FULL, SCAN, TRIAL, Fidelity
from loadpath.analysis.beams.holding import ORDINARY
from loadpath.analysis.beams.inertia_loads import with_inertia_loads
from loadpath.analysis.beams.layout import FrameLayout
from loadpath.analysis.beams.not_checked import fastening_omissions, imperfection_cautions, not_checked
from loadpath.analysis.beams.part_properties import PartProperties, part_properties_of, total_kg, without_stand_ins
from loadpath.analysis.beams.plate_convergence import FINER, mesh_omissions
from loadpath.analysis.beams.reactions import Reaction, reactions_of
from loadpath.analysis.beams.results import SolvedPose
from loadpath.analysis.beams.robustness import RangeShares, Robustness
from loadpath.analysis.beams.rules import findings_of, rules_with
from loadpath.analysis.beams.shares import deflection_shares
from loadpath.analysis.beams.situations import Situation
from loadpath.analysis.beams.supports import refuse_bypassed_anchors, refuse_doubled_feet
from loadpath.analysis.beams.travel_scan import TravelScan, scan_travel
from loadpath.analysis.beams.weld_doubts import weld_omissions
from loadpath.analysis.beams.welded_joints import Softening, member_joints
from loadpath.analysis.beams.welded_summary import JointSummary, joint_summaries
from loadpath.core.charts import Chart
from loadpath.core.check import Check, Figure, NotApplicable, envelope
from loadpath.core.costing import Costing
from loadpath.core.display import Displayed
from loadpath.core.errors import InputError
from loadpath.core.omissions import Omission
from loadpath.design.connectors import with_connectors
from loadpath.design.design import Design
from loadpath.design.fastenings import Fastening
from loadpath.design.load_paths import grounded_parts
from loadpath.design.motion import Pose
from loadpath.design.parts import Part
from loadpath.design.study_origin import StudyOrigin
from loadpath.design.trimming import end_cuts, face_connections


@dataclass(frozen=True)
class Evaluation(Tabulated, Displayed):
    """A design, and each of its checks at its worst. `loadpath.check` returns one.

    Attributes:
        design: The design, with any poses that the scan of its travel has added.
        mass_kg: The mass of all its parts. Payloads and stand-ins are left out.
        checks: Every check, the highest utilisation first.
        warnings: Sentences on what the model may misjudge in this design.
        situations: The solved design in each pose under each load case, to ask for forces and displacements.
        part_properties: Each part's trimmed solid, mass and sections.
        parameters: The values that a study built the design from. If it is in inches, they are text with their units.
        cost: What one machine costs a shop to build, if the study has prices. `costing` has the lines.
        figures: Results that have no limit, as the script asked for them.
        shares: For each limit on a point's deflection, the mm that each member and flexible joint adds to it.
        texts: The design's own files for the package, by name.
        not_checked: What the checks leave out.
        fidelity: How exact this evaluation is.
        travel_scan: What the scan of the travel tried and found.
        overlaps: Pairs of parts that take up the same space.
        origin: The study that the design came from, if any.
        not_applicable: The limits that do not apply to this design, such as the column check of a tie, and why.
        joints: Each joint: its parts, its fastening, its model and its greatest forces.
        condensed: The parts that solid elements model.
        reactions: What each support puts on the structure, in each situation.
        fastenings: What holds each joint together, at the size that was checked.
        costing: The bars, the other purchases and the work behind `cost`, for the whole quantity that is built.
        charts: Curves that go with the checks, such as the response against speed.
        robustness: For a robust study, its ranges and what was tried of them. Each check is then at its own worst
            corner, and all else is of the nominal design.
        at_point: For a robust study, gives the evaluation at one of the `robustness.worst_points`.
        solved: The frame in each pose that was solved, with its solution and its modes.

    Example:
        >>> from loadpath import Design, check
        >>> design = Design("arm")
        >>> arm = design.member("arm", "SHS 40x40x3", "S235", start=(0, 0, 0), end=(500, 0, 0))
        >>> wall = design.fix(arm.start)
        >>> design.load(arm.end, force=(0, 0, -2000), case="lift")
        >>> evaluation = check(design)
        >>> evaluation.feasible, round(evaluation.mass_kg, 1)
        (False, 1.7)
        >>> [failure.name for failure in evaluation.failures]
        ['stress: arm']
    """

    design: Design = field(repr=False)
    mass_kg: float
    checks: tuple[Check, ...] = field(repr=False)
    warnings: tuple[str, ...]
    situations: tuple[Situation, ...] = field(repr=False)
    part_properties: Mapping[Part, PartProperties] = field(repr=False)
    parameters: Mapping[str, float | str] = field(default_factory=dict)
    cost: float | None = None
    figures: tuple[Figure, ...] = ()
    shares: Mapping[str, Mapping[str, float]] = field(default_factory=dict, repr=False)
    texts: Mapping[str, str] = field(default_factory=dict, repr=False)
    not_checked: tuple[Omission, ...] = field(default=(), repr=False)
    fidelity: Fidelity = field(default=FULL, repr=False)
    travel_scan: TravelScan = field(default_factory=TravelScan, repr=False)
    overlaps: tuple[Overlap, ...] = field(default=(), repr=False)
    origin: StudyOrigin | None = field(default=None, repr=False)
    not_applicable: tuple[NotApplicable, ...] = field(default=(), repr=False)
    joints: tuple[JointSummary, ...] = field(default=(), repr=False)
    condensed: CondensedParts = field(default=NONE_CONDENSED, repr=False)
    reactions: tuple[Reaction, ...] = field(default=(), repr=False)
    fastenings: tuple[Fastening, ...] = field(default=(), repr=False)
    costing: Costing | None = field(default=None, repr=False)
    charts: tuple[Chart, ...] = field(default=(), repr=False)
    robustness: Robustness | None = field(default=None, repr=False)
    at_point: Callable[[RangeShares], Evaluation] | None = field(default=None, repr=False, compare=False)
    solved: tuple[SolvedPose, ...] = field(default=(), repr=False, kw_only=True)

    @property
    def feasible(self) -> bool:
        """Whether every check passes."""
        return not self.failures

    @property
    def failures(self) -> tuple[Check, ...]:
        """The checks that fail, the worst first."""
        return tuple(check for check in self.checks if not check.passed)

    @property
    def unfastened(self) -> tuple[JointSummary, ...]:
        """The joints that carry load and have no fastening. A package with any is not ready to build."""
        return tuple(joint for joint in self.joints if joint.is_unfastened)

    @property
    def made_kg(self) -> float:
        """The mass of the parts that the shop makes: `mass_kg` without those that are bought."""
        return total_kg({part: properties for part, properties in self.own_parts.items() if not part.bought})

    @property
    def own_parts(self) -> dict[Part, PartProperties]:
        """The `part_properties` of what is made or bought, and so of no stand-in."""
        return without_stand_ins(self.design, self.part_properties)

    @property
    def material_cost(self) -> float | None:
        """The price of the metal in one machine, with no offcuts and no labour. None if some of it has no price."""
        return None if self.costing is None else self.costing.material_cost

    @property
    def plain_parameters(self) -> Mapping[str, float | str]:
        """The `parameters` with their numbers in mm, N and kg, whatever the study's units."""
        return self.parameters if self.origin is None else self.origin.values

    @property
    def part_masses(self) -> dict[str, float]:
        """Each part's mass in kg, by its name."""
        return {part.name: properties.kg for part, properties in self.part_properties.items()}

    def counted_kg(self, counts: str) -> float:
        """The mass that a search minimises.

        Args:
            counts: "all" parts, or only the "made" ones.
        """
        return self.made_kg if counts == "made" else self.mass_kg

    def to_dict(self) -> dict[str, Any]:
        """The result as plain data, as `loadpath check --json` prints it."""
        return {
            "name": self.design.name,
            "feasible": self.feasible,
            "mass_kg": self.mass_kg,
            "quantity": self.design.quantity,
            "cost": self.cost,
            "material_cost": self.material_cost,
            "costing": None if self.costing is None else self.costing.to_dict(),
            "parameters": dict(self.parameters),
            "checks": [check.to_dict() for check in self.checks],
            "not_applicable": [limit.to_dict() for limit in self.not_applicable],
            "warnings": list(self.warnings),
            "not_checked": [omission.to_dict() for omission in self.not_checked],
            "figures": [vars(figure) for figure in self.figures],
            "deflection_shares": {name: dict(shares) for name, shares in self.shares.items()},
            "charts": [chart.to_dict() for chart in self.charts],
            "reactions": [reaction.to_dict() for reaction in self.reactions],
            "joints": [joint.to_dict() for joint in self.joints],
            "unfastened": [joint.name for joint in self.unfastened],
            "solid_parts": [part.name for solid in self.condensed.solids for part in solid.parts],
            **({} if self.robustness is None else {"robust": self.robustness.to_dict()}),
        }


def evaluate(
    design: Design,
    fidelity: Fidelity = FULL,
    *,
    softening: Softening | None = None,
    collision_poses: Sequence[Pose] = (),
) -> Evaluation:
    """Check a design under every load case, at the worst places of its travel.

    Args:
        design: The machine, its loads and its limits.
        fidelity: The short cuts to take, if any.
        softening: Factors on the flexibility of joints, each known by two or more of its members.
        collision_poses: Where to look for collisions, if the fidelity rules out a survey of the whole travel.
    """
    _require_a_structure(design)
    cuts = end_cuts(design.welds, design.end_welds, design.saw_cuts)
    parts = part_properties_of(design, cuts, fidelity.measures_solids)
    connections = [*cuts.connections, *face_connections(design.joints, design.welds, design.end_welds)]
    design = with_inertia_loads(with_connectors(design), parts)
    joints = member_joints(design, cuts, softening, fidelity.interpolates_joints)
    condensed = condensed_parts(design, parts, joints, fidelity.flexible_bodies)

    scan = TravelScan()
    if fidelity.scans_travel and design.pose_axes:
        scan = scan_travel(BeamModel(design, parts, connections, joints, condensed, SCAN))
        design = design.with_poses(scan.poses) if scan.poses else design

    model = BeamModel(design, parts, connections, joints, condensed, fidelity)
    results = model.solve(_cases_to_solve(design, fidelity), design.poses)
    findings = findings_of(results, rules_with(design.rules))
    clearance = clearance_of(design, parts, None if fidelity.surveys_clearance else collision_poses)

    checks = envelope([*findings.checks, *clearance.checks])
    checks.sort(key=lambda check: -check.utilisation)
    warnings = dict.fromkeys([*design.notes, *findings.cautions, *clearance.warnings])
    evaluation = Evaluation(
        design=design,
        mass_kg=total_kg(without_stand_ins(design, parts)),
        checks=tuple(checks),
        warnings=tuple(warnings),
        situations=tuple(results.situations),
        part_properties=parts,
        fidelity=fidelity,
        travel_scan=scan,
        overlaps=tuple(clearance.overlaps),
        not_applicable=tuple(findings.not_applicable),
        condensed=condensed,
        fastenings=tuple(findings.fastenings),
        charts=tuple(findings.charts),
        figures=tuple(findings.figures),
        solved=tuple(results.solved),
    )
    if not fidelity.explains:
        return evaluation
    omissions = [*scan.omissions, *clearance.omissions, *findings.omissions]
    if model.layout.shells is not None and fidelity.documents:
        finer = replace(TRIAL, plate_refinement=FINER * fidelity.plate_refinement)
        omissions += mesh_omissions(checks, lambda: BeamModel(design, parts, connections, joints, condensed, finer))
    return _explained(evaluation, model.layout, omissions)


def _require_a_structure(design: Design) -> None:
    if not design.parts:
        raise InputError(f'design "{design.name}" has no parts.')
    if not grounded_parts(design):
        raise InputError(f'design "{design.name}" has no supports. Hold it with fix(), pin() or support().')
    supports = [joint for joint in design.joints if joint.other is None]
    if not design.edge_supports and not any(ORDINARY.acts(design, support) for support in supports):
        raise InputError("every support belongs to a load case. Add the ordinary ones, or leave out one set's case.")
    refuse_doubled_feet(design)
    refuse_bypassed_anchors(design)
    refuse_bent_bars(design)


def _cases_to_solve(design: Design, fidelity: Fidelity) -> CasesByPose:
    """The load cases that the fidelity names. If the design has none of them, then all."""
    poses = design.poses
    all_cases = list(design.combinations)
    active = fidelity.situations or frozenset()
    chosen = []
    for index, pose in enumerate(poses):
        cases = [case for case in all_cases if (index, case) in active]
        if cases:
            chosen.append((pose, cases))
    return chosen or [(pose, all_cases) for pose in poses]


def _explained(evaluation: Evaluation, layout: FrameLayout, omissions: Sequence[Omission]) -> Evaluation:
    """The evaluation with the explanations that a reader needs, and a search has no use for."""
    design = evaluation.design
    checks = evaluation.checks
    situations = evaluation.situations
    cautions = [
        *imperfection_cautions(design, checks),
        *code_cautions(design),
        *ram_cautions(design),
        *through_cautions(design),
        *axis_cautions(design, layout.part_properties),
    ]
    warnings = dict.fromkeys([*evaluation.warnings, *cautions])
    summaries = tuple(joint_summaries(layout, evaluation.fastenings, situations))
    of_fastenings = list(fastening_omissions(evaluation.fastenings, summaries))
    of_fastenings += weld_omissions(evaluation.fastenings)
    of_fatigue = fatigue_omissions(layout, evaluation.fastenings, checks)
    left_out = dict.fromkeys([*omissions, *of_fastenings, *not_checked(layout, checks, situations), *of_fatigue])
    blocking_first = sorted(left_out, key=lambda omission: not omission.blocks)
    evaluation = replace(evaluation, not_checked=tuple(blocking_first), warnings=tuple(warnings), joints=summaries)
    if not situations:
        return evaluation
    own_figures = [figure for rule in design.figure_rules for figure in rule(situations)]
    evaluation = replace(evaluation, figures=(*own_figures, *fatigue_figures(checks), *evaluation.figures))
    if not evaluation.fidelity.documents:
        return evaluation
    return replace(
        evaluation,
        reactions=tuple(reactions_of(situations)),
        shares=deflection_shares(checks, situations),
        texts={name: write(situations) for name, write in design.files.items()},
    )
