"""Checking one design."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from typing import Any

from loadpath.checks.check import Check, Figure, envelope
from loadpath.design.design import Design
from loadpath.design.motion import Pose, describe
from loadpath.design.parts import Part
from loadpath.design.records import WEIGHT
from loadpath.design.study_origin import StudyOrigin
from loadpath.design.trimming import face_landings, joinery
from loadpath.display import Displayed
from loadpath.errors import InputError, located
from loadpath.evaluation.bars import bar_frequencies, refuse_bent_bars
from loadpath.evaluation.cautions import flush_checks, joint_cautions, member_cautions
from loadpath.evaluation.deflection_checks import deflection_checks
from loadpath.evaluation.faces import face_checks, faces_of
from loadpath.evaluation.layout import Layout
from loadpath.evaluation.member_checks import member_checks, samples_of
from loadpath.evaluation.pieces import JointSprings, Piece, pieces_of, total_kg, with_springs
from loadpath.evaluation.posed import PosedFrame
from loadpath.evaluation.shares import deflection_shares
from loadpath.evaluation.situations import Situation
from loadpath.evaluation.stability_checks import stability_checks
from loadpath.evaluation.tipping_checks import tipping_checks
from loadpath.frame import analyse
from loadpath.frame.analysis import HIGHEST_FACTOR
from loadpath.omissions import Omission

REMOTE = 15.0  # times its limit: a search takes a higher buckling factor to be only this high
# Situations, each as a pose's place in the design's list and the name of a load case.
Only = Collection[tuple[int, str]] | None


@dataclass(frozen=True)
class Evaluation(Displayed):
    """A design and the worst case of each of its checks, the most used first. `mass_kg` leaves out payloads.

    `shares` gives, for each limit on a point's movement, the mm that each member and flexible joint adds to it.
    `texts` are the design's own files for the package, by name. `not_checked` is what the checks leave out.
    """

    design: Design = field(repr=False)
    mass_kg: float
    checks: tuple[Check, ...] = field(repr=False)
    warnings: tuple[str, ...]
    situations: tuple[Situation, ...] = field(repr=False)
    _pieces: Mapping[Part, Piece] = field(repr=False)
    parameters: Mapping[str, float | str] = field(default_factory=dict)
    cost: float | None = None
    figures: tuple[Figure, ...] = ()
    shares: Mapping[str, Mapping[str, float]] = field(default_factory=dict, repr=False)
    texts: Mapping[str, str] = field(default_factory=dict, repr=False)
    not_checked: tuple[Omission, ...] = field(default=(), repr=False)
    _origin: StudyOrigin | None = field(default=None, repr=False)

    @property
    def feasible(self) -> bool:
        return not self.failures

    @property
    def failures(self) -> tuple[Check, ...]:
        return tuple(check for check in self.checks if not check.passed)

    @property
    def part_masses(self) -> dict[str, float]:
        """kg, by part name."""
        return {part.name: piece.kg for part, piece in self._pieces.items()}

    def to_dict(self) -> dict[str, Any]:
        return {
            "name": self.design.name,
            "feasible": self.feasible,
            "mass_kg": self.mass_kg,
            "cost": self.cost,
            "parameters": dict(self.parameters),
            "checks": [check.to_dict() for check in self.checks],
            "warnings": list(self.warnings),
            "not_checked": [omission.to_dict() for omission in self.not_checked],
            "figures": [vars(figure) for figure in self.figures],
            "deflection_shares": {name: dict(shares) for name, shares in self.shares.items()},
        }


def evaluate(
    design: Design, *, from_solids: bool = True, only: Only = None, springs: JointSprings | None = None
) -> Evaluation:
    """Slice and weigh the design's solids, and check it in every pose under every load case.

    A search may save time by measuring stock from its outline, and by looking `only` at some situations.
    `springs` are joints' measured stiffnesses, which take the place of any estimate.
    """
    if not design.parts:
        raise InputError(f'design "{design.name}" has no parts.')
    if not any(joint.other is None for joint in design.joints):
        raise InputError(f'design "{design.name}" has no supports. Hold it with fix(), pin() or support().')
    refuse_bent_bars(design)
    cuts = joinery(design.welds)
    pieces = pieces_of(design, cuts, from_solids)
    checks: list[Check] = []
    situations: list[Situation] = []
    landings = [*cuts.landings, *face_landings(design.joints, design.welds)]
    faces = faces_of(design, landings) if springs is None else []
    pieces = with_springs(pieces, springs or {face.place: face.springs() for face in faces})
    warnings = [*design.notes, *joint_cautions(design, landings)]
    layout = Layout(design, pieces)
    for pose, cases in _situations(layout, only):
        # The machine vibrates under its weight, so the frequency belongs to that case, or else to the first.
        vibrates = design.limits.min_frequency is not None and next(iter(layout.combinations)) in cases
        preload = WEIGHT if vibrates and WEIGHT in cases else None
        with located(f"with {describe(pose)}") if pose else nullcontext():
            posed = PosedFrame(layout, pose, cases)
            solution = analyse(
                posed.frame, posed.cases, second_order=True, vibration_modes=int(vibrates), preload=preload,
                highest_factor=HIGHEST_FACTOR if from_solids else REMOTE * design.limits.buckling_factor,
            )  # fmt: skip
        checks += stability_checks(posed, solution, vibrates)
        for case, response in solution.responses.items():
            if response.stable:
                situations.append(Situation(case, posed, response))
            else:
                warnings.append(
                    f'the frame buckles under load case "{case}", so no other check covers that case there.'
                )

    samples = samples_of(pieces, situations)
    checks += [*member_checks(design, samples), *deflection_checks(design, situations), *tipping_checks(layout)]
    checks += [
        *bar_frequencies(design, situations),
        *flush_checks(design, landings),
        *face_checks(design, faces, situations),
    ]
    for rule in design.rules if situations else ():
        checks += own_checks(rule(situations))
    warnings += member_cautions(design, samples)
    worst = sorted(envelope(checks), key=lambda check: -check.utilisation)
    found = Evaluation(
        design, total_kg(pieces), tuple(worst), tuple(dict.fromkeys(warnings)), tuple(situations), pieces
    )
    found = replace(found, not_checked=tuple(dict.fromkeys(design.omissions)))
    return _with_extras(found) if from_solids and situations else found


def _with_extras(found: Evaluation) -> Evaluation:
    """What a search has no use for."""
    design, situations = found.design, found.situations
    return replace(
        found,
        figures=tuple(figure for rule in design.figure_rules for figure in rule(situations)),
        shares=deflection_shares(found.checks, situations),
        texts={name: text(situations) for name, text in design.files.items()},
    )


def _situations(layout: Layout, only: Only) -> list[tuple[Pose, list[str]]]:
    poses, every = layout.design.poses, list(layout.combinations)
    some = [(pose, [case for case in every if (i, case) in (only or ())]) for i, pose in enumerate(poses)]
    return [(pose, cases) for pose, cases in some if cases] or [(pose, every) for pose in poses]


def own_checks(found: Any) -> list[Check]:
    checks: list[Any] = [found] if isinstance(found, Check) or found is None else list(found)
    if not all(isinstance(check, Check) for check in checks):
        raise InputError("a rule must yield loadpath.Check objects.")
    return checks
