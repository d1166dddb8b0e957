"""The report's joints: what holds each, how it is modelled, what it carries, and how near it is to its limits."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.beams.welded_checks import STRESS_PLACE, is_joint_buckling, is_joint_stress
from loadpath.analysis.beams.welded_summary import JointSummary
from loadpath.core.check import Check
from loadpath.core.omissions import in_a_row
from loadpath.core.shown_units import shown_text
from loadpath.core.vectors import length
from loadpath.design.fastenings import Fastening
from loadpath.output.report.drawings import links
from loadpath.output.report.numbers import utilisation
from loadpath.output.report.page import Block, HtmlCell, banner, folded, table, toned
from loadpath.output.shop.drawing_index import DrawingIndex
from loadpath.output.shop.verdict import UNFINISHED

LONG_TABLE = 40  # rows: more are folded away
_CAPTION = (
    "The force and the moment are the greatest in any one part at the joint, about its centre. "
    "The utilisation is the highest of the checks of its fastening and of its walls."
)


def not_ready_banners(evaluation: Evaluation, drawings: DrawingIndex | None) -> list[Block]:
    """For the first screen. Every joint is named, however many there are."""
    sentences = list(drawings.clashes) if drawings else []
    if names := [f'"{joint.name}"' for joint in evaluation.unfastened]:
        sentences.insert(0, f"Nothing fastens {in_a_row(names)}.")
    return [banner(UNFINISHED, " ".join(sentences), "fail")] if sentences else []


def joint_blocks(evaluation: Evaluation, drawings: DrawingIndex | None) -> Iterator[Block]:
    joints = evaluation.joints
    if not joints:
        return
    highest = _highest_utilisations(evaluation.checks)
    rows = []
    for joint, fastenings in zip(joints, _fastenings_at(joints, evaluation.fastenings), strict=True):
        names = [fastening.name for fastening in fastenings]
        used = [highest[name] for name in (joint.name, *names) if name in highest]
        row: dict[str, HtmlCell] = {
            "Joint": joint.name,
            "Parts": ", ".join(joint.parts),
            "Fastening": toned("none", "fail") if joint.is_unfastened else joint.fastening or "none needed",
            "Size": shown_text(joint.size),
            "Modelled as": joint.description,
            "Force, N": max((forces.force for forces in joint.forces), default=None),
            "Moment, N mm": max((forces.moment for forces in joint.forces), default=None),
            "Utilisation": utilisation(max(used)) if used else None,
        }
        if drawings is not None:
            row["Drawn as"] = links(place for name in names for place in drawings.fastenings.get(name, ()))
        rows.append(row)
    listing = table(list(rows[0]), [list(row.values()) for row in rows], _CAPTION)
    yield folded(f"Joints ({len(rows)})", listing, shown=len(rows) <= LONG_TABLE)


def _fastenings_at(joints: Sequence[JointSummary], fastenings: Sequence[Fastening]) -> list[list[Fastening]]:
    """Each fastening goes to the nearest joint of its parts. A joint that gets none takes its nearest."""
    distances = {}
    for number, joint in enumerate(joints):
        for fastening in fastenings if joint.fastening else ():
            shared = {part.name for part in fastening.parts}.intersection(joint.parts)
            if len(shared) >= min(2, len(fastening.parts)) and (len(shared) > 1 or len(joint.parts) == 1):
                distances[number, fastening] = length(fastening.position - joint.position)
    held: list[list[Fastening]] = [[] for _ in joints]
    placed = set()
    for number, fastening in sorted(distances, key=distances.__getitem__):
        if fastening not in placed or not held[number]:
            held[number].append(fastening)
            placed.add(fastening)
    return held


def joint_names_of(check: Check) -> list[str]:
    """What its joint or its fastening may be called. A fastening's checks are named "title: its name, any place"."""
    if is_joint_stress(check):
        return [check.identity.place.removeprefix(STRESS_PLACE)]
    if is_joint_buckling(check):
        return [check.identity.part]
    subject = check.name.partition(": ")[2]
    return [] if subject == check.part else [subject, subject.rpartition(", ")[0]]


def _highest_utilisations(checks: Sequence[Check]) -> dict[str, float]:
    """By the name of a joint or of a fastening."""
    highest: dict[str, float] = defaultdict(float)
    for check in checks:
        for name in joint_names_of(check):
            highest[name] = max(highest[name], check.utilisation)
    return highest
