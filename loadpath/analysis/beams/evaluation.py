"""Checking one design."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from loadpath.analysis.beams import travel_scan
from loadpath.analysis.beams.bars import refuse_bent_bars
from loadpath.analysis.beams.beam_model import BeamModel, Cases
from loadpath.analysis.beams.beam_model import own_checks as own_checks
from loadpath.analysis.beams.cautions import flush_checks, joint_cautions, ram_cautions
from loadpath.analysis.beams.clearance import Overlap, clearance_of
from loadpath.analysis.beams.faces import faces_of
from loadpath.analysis.beams.not_checked import imperfection_cautions, not_checked
from loadpath.analysis.beams.part_properties import (
    JointSprings,
    PartProperties,
    part_properties_of,
    total_kg,
    with_springs,
)
from loadpath.analysis.beams.shares import deflection_shares
from loadpath.analysis.beams.situations import Situation
from loadpath.analysis.beams.travel_scan import TravelScan, scan_travel
from loadpath.core.check import Check, Figure, envelope
from loadpath.core.display import Displayed
from loadpath.core.errors import InputError
from loadpath.core.omissions import Omission
from loadpath.design.connectors import with_connectors
from loadpath.design.design import Design
from loadpath.design.motion import Pose
from loadpath.design.parts import Part
from loadpath.design.study_origin import StudyOrigin
from loadpath.design.trimming import end_cuts, face_connections

REMOTE = 15.0  # times its limit: a search takes a higher buckling factor to be only this high
# Situations, each as a pose's place in the design's list and the name of a load case.
ActiveSet = Collection[tuple[int, str]] | None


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
    _pieces: Mapping[Part, PartProperties] = field(repr=False)
    parameters: Mapping[str, float | str] = field(default_factory=dict)
    cost: float | None = None
    figures: tuple[Figure, ...] = ()
    shares: Mapping[str, Mapping[str, float]] = field(default_factory=dict, repr=False)
    texts: Mapping[str, str] = field(default_factory=dict, repr=False)
    not_checked: tuple[Omission, ...] = field(default=(), repr=False)
    _scan: TravelScan = field(default_factory=TravelScan, repr=False)
    _overlaps: tuple[Overlap, ...] = field(default=(), repr=False)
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
    design: Design,
    *,
    from_solids: bool = True,
    only: ActiveSet = None,
    springs: JointSprings | None = None,
    clear_in: Sequence[Pose] = (),
) -> Evaluation:
    """Slice and weigh the design's solids, and check it under every load case, at the worst places of its travel.

    A search saves time without `from_solids`: it measures stock from its outline, and keeps to the design's own poses,
    or `only` to some situations. It looks for collisions in the poses `clear_in` alone.
    `springs` are joints' measured stiffnesses, for a design that has been evaluated. They replace any estimate.
    """
    if not design.parts:
        raise InputError(f'design "{design.name}" has no parts.')
    if not any(joint.other is None for joint in design.joints):
        raise InputError(f'design "{design.name}" has no supports. Hold it with fix(), pin() or support().')
    refuse_bent_bars(design)
    cuts = end_cuts(design.welds)
    pieces = part_properties_of(design, cuts, from_solids)
    landings = [*cuts.connections, *face_connections(design.joints, design.welds)]
    design = with_connectors(design)
    faces = faces_of(design, landings) if springs is None else []
    pieces = with_springs(pieces, springs or {face.place: face.springs() for face in faces})
    is_whole = from_solids and springs is None
    scan = TravelScan()
    if is_whole and design.axes:
        scan = scan_travel(BeamModel(design, pieces, faces, travel_scan.REMOTE, is_rough=True))
        design = design.with_poses(scan.poses) if scan.poses else design

    model = BeamModel(design, pieces, faces, None if from_solids else REMOTE, is_rough=not from_solids)
    findings = model.checked(_cases(design, only), design.poses, design.rules)
    clearance = clearance_of(design, pieces, None if is_whole else clear_in)
    checks = envelope([*findings.checks, *flush_checks(design, landings), *clearance.checks])
    checks.sort(key=lambda check: -check.utilisation)
    warnings = [*design.notes, *joint_cautions(design, landings), *findings.warnings, *clearance.warnings]
    found = Evaluation(
        design,
        total_kg(pieces),
        tuple(checks),
        tuple(dict.fromkeys(warnings)),
        tuple(findings.situations),
        pieces,
        _scan=scan,
        _overlaps=tuple(clearance.overlaps),
    )
    return _with_extras(found, [*scan.omissions, *clearance.omissions]) if from_solids else found


def _with_extras(found: Evaluation, omissions: Sequence[Omission]) -> Evaluation:
    """What a search has no use for."""
    design = found.design
    situations = found.situations
    warnings = tuple(
        dict.fromkeys([*found.warnings, *imperfection_cautions(design, found.checks), *ram_cautions(design)])
    )
    left_out = sorted(dict.fromkeys([*omissions, *not_checked(design, found.checks, situations)]), key=_is_minor)
    found = replace(found, not_checked=tuple(left_out), warnings=warnings)
    if not situations:
        return found
    return replace(
        found,
        figures=tuple(figure for rule in design.figure_rules for figure in rule(situations)),
        shares=deflection_shares(found.checks, situations),
        texts={name: text(situations) for name, text in design.files.items()},
    )


def _is_minor(omission: Omission) -> bool:
    return not omission.blocks


def _cases(design: Design, only: ActiveSet) -> Cases:
    poses = design.poses
    every = list(design.combinations)
    some = [(pose, [case for case in every if (i, case) in (only or ())]) for i, pose in enumerate(poses)]
    return [(pose, cases) for pose, cases in some if cases] or [(pose, every) for pose in poses]
