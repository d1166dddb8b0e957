"""The beams' figures beside the solids'."""

from __future__ import annotations

from collections.abc import Iterator

from loadpath.report.numbers import number
from loadpath.report.page import Block, bullets, paragraph, render
from loadpath.report.verdict import Judged, sentence
from loadpath.solid.result import CAPACITY_KINDS, Verification

_EFFORT = ("meshes", "order", "unknowns", "poses")


def solid_blocks(verification: Verification, checks: list[Judged]) -> Iterator[Block]:
    if verification.reason is not None:
        yield paragraph(f"Not verified. {sentence(verification.reason)}", "fail" if verification.failures else "warn")
    compared = [each for each in checks if each.solid is not None]
    if compared:
        corrected, others = any(each.forecast is not None for each in verification.checks), len(checks) - len(compared)
        yield render("solids.html", checks=compared, capacity_kinds=CAPACITY_KINDS, others=others, corrected=corrected)
    methods = dict.fromkeys(f"{each.check.kind}: {each.method}" for each in verification.checks)
    effort = ", ".join(f"{name} {number(verification.effort[name])}" for name in _EFFORT if name in verification.effort)
    lines = [*methods, *verification.notes, *([f"Effort: {effort}"] if effort else [])]
    if lines:
        yield bullets(map(sentence, lines))
