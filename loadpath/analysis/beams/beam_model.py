"""A design as beams: solving it in some poses, and the checks that follow."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field
from typing import Any

from loadpath.analysis.beams.bars import bar_frequencies
from loadpath.analysis.beams.cautions import member_cautions
from loadpath.analysis.beams.deflection_checks import deflection_checks
from loadpath.analysis.beams.faces import ChordFace, face_checks
from loadpath.analysis.beams.layout import FrameLayout
from loadpath.analysis.beams.load_factors import Amplifier, is_strength_check, load_factor_of, with_amplification
from loadpath.analysis.beams.member_checks import member_checks, member_forces_of, strength_checks
from loadpath.analysis.beams.part_properties import PartProperties
from loadpath.analysis.beams.posed import PosedFrame
from loadpath.analysis.beams.situations import Situation
from loadpath.analysis.beams.stability_checks import stability_checks
from loadpath.analysis.beams.tipping_checks import tipping_checks
from loadpath.core.check import Check, envelope
from loadpath.core.errors import InputError, error_context
from loadpath.design.design import Design
from loadpath.design.motion import Pose, describe
from loadpath.design.parts import Part
from loadpath.design.records import WEIGHT
from loadpath.design.rules import Rule
from loadpath.frame import analyse
from loadpath.frame.analysis import HIGHEST_FACTOR

Cases = Sequence[tuple[Pose, Sequence[str]]]


@dataclass
class Findings:
    situations: list[Situation] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


class BeamModel:
    """No buckling factor is looked for above `remote` times its limit. `is_rough` is for a search or a scan."""

    def __init__(
        self,
        design: Design,
        pieces: Mapping[Part, PartProperties],
        faces: Sequence[ChordFace],
        remote: float | None = None,
        is_rough: bool = False,
    ) -> None:
        self.design = design
        self.layout = FrameLayout(design, pieces)
        self._faces = faces
        self._is_rough = is_rough
        self._load_factor = load_factor_of(design)
        self._buckling_factor = max(design.limits.buckling_factor, self._load_factor)
        self._highest_factor = HIGHEST_FACTOR if remote is None else remote * self._buckling_factor

    def checked(self, cases: Cases, poses: Sequence[Pose], rules: Sequence[Rule]) -> Findings:
        """Solves the `cases` of each pose. Tipping needs no solve, and is checked in all the `poses`."""
        findings = Findings()
        for pose, names in cases:
            self._solve(pose, names, findings)
        situations = findings.situations
        amplifier = Amplifier(self._load_factor, self._is_rough)
        for batch in _batches(situations):
            findings.checks = envelope([*findings.checks, *self._built_in(batch, amplifier, findings.warnings)])
        findings.checks += tipping_checks(self.layout, poses)
        for rule in rules if situations else ():
            checks = envelope(own_checks(rule(situations)))
            amplified = amplifier.amplified(situations, filter(is_strength_check, checks))
            findings.checks += checks if amplified is None else _worse(checks, own_checks(rule(amplified)))
        return findings

    def _solve(self, pose: Pose, cases: Sequence[str], findings: Findings) -> None:
        # The machine vibrates under its weight, so the frequency belongs to that case, or else to the first.
        vibrates = self.design.limits.min_frequency is not None and next(iter(self.layout.combinations)) in cases
        preload = WEIGHT if vibrates and WEIGHT in cases else None
        with error_context(f"with {describe(pose)}") if pose else nullcontext():
            posed = PosedFrame(self.layout, pose, cases)
            solution = analyse(
                posed.frame,
                posed.cases,
                second_order=True,
                vibration_modes=int(vibrates),
                preload=preload,
                highest_factor=self._highest_factor,
            )
        findings.checks += stability_checks(posed, solution, vibrates, self._buckling_factor)
        for case, response in solution.responses.items():
            if response.stable:
                findings.situations.append(Situation(case, posed, response))
            else:
                findings.warnings.append(
                    f'the frame buckles under load case "{case}", so no other check covers that case there.'
                )

    def _built_in(self, situations: Sequence[Situation], amplifier: Amplifier, warnings: list[str]) -> Iterator[Check]:
        design = self.design
        pieces = self.layout.pieces
        samples = member_forces_of(pieces, situations)
        warnings += member_cautions(design, samples)
        checks = envelope(member_checks(design, samples))
        amplified = amplifier.amplified(situations, [check for check in checks if check.kind in _AMPLIFIED])
        if amplified is not None:
            checks = _worse(checks, list(strength_checks(design, member_forces_of(pieces, amplified))))
        yield from checks
        yield from deflection_checks(design, situations)
        yield from bar_frequencies(design, situations)
        yield from face_checks(design, self._faces, situations)


_AMPLIFIED = ("stress", "local_buckling")


def _worse(checks: Sequence[Check], amplified: Sequence[Check]) -> list[Check]:
    by_name = {check.name: check for check in envelope(amplified)}
    return [
        with_amplification(check, by_name[check.name])
        if check.name in by_name and (check.kind in _AMPLIFIED or is_strength_check(check))
        else check
        for check in checks
    ]


def _batches(situations: Sequence[Situation]) -> Iterator[Sequence[Situation]]:
    """As many at a time as keep their forces at hand."""
    if not situations:
        return
    size = min(each._response._cases_at_hand for each in situations)
    if len(situations[0]._posed.cases) <= size:
        size = len(situations)
    for first in range(0, len(situations), size):
        yield situations[first : first + size]


def own_checks(found: Any) -> list[Check]:
    checks: list[Any] = [found] if isinstance(found, Check) or found is None else list(found)
    if not all(isinstance(check, Check) for check in checks):
        raise InputError("a rule must yield loadpath.Check objects.")
    return checks
