"""Building a draft as `check` will, so that no study is written whose parts cannot be joined."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from loadpath.analysis.beams.part_properties import part_properties_of, total_kg
from loadpath.core.errors import InputError
from loadpath.design.design import Design
from loadpath.design.load_paths import neighbours_of
from loadpath.design.parts import Part
from loadpath.design.trimming import end_cuts
from loadpath.stock import Material
from loadpath.study.data import StudyData
from loadpath.study.files import build_study
from loadpath.study.files.parsing import parse_toml
from loadpath.study.importing.drawn import DrawnMember, DrawnPart, DrawnPlate
from loadpath.study.importing.result import SkippedSolid
from loadpath.study.importing.sizes import dxf_of
from loadpath.study.importing.writing import StudyDraft

MAX_REFUSED = 100
_TRIAL_NAME = "trial.toml"


class BuiltDraft(NamedTuple):
    """A draft that builds, and the parts that had to be left out of it.

    Attributes:
        pieces: The names of the parts in each group that hangs together, the largest group first.
    """

    draft: StudyDraft
    parts: list[DrawnMember | DrawnPlate]
    refused: list[SkippedSolid]
    mass_kg: float
    pieces: list[list[str]]


def built_draft(
    drawn: Sequence[DrawnMember | DrawnPlate], materials: Mapping[DrawnPart, Material], study: Path
) -> BuiltDraft:
    """Leave out one part after another, each with the builder's own reason, until the rest can be joined."""
    parts = list(drawn)
    refused: list[SkippedSolid] = []
    as_sheets: set[DrawnPart] = set()
    while True:
        draft = StudyDraft(parts, materials, study, as_sheets)
        try:
            design = _design(draft)
            cuts = end_cuts(design.welds, design.end_welds)
            mass = total_kg(part_properties_of(design, cuts, from_solids=False))
            return BuiltDraft(draft, parts, refused, mass, _pieces(design))
        except InputError as error:
            reason = str(error).removeprefix(f"{_TRIAL_NAME}: ")
            culprit = _culprit(error, draft)
            if culprit is None or len(parts) == 1 or len(refused) >= MAX_REFUSED:
                raise InputError(f"its parts cannot be joined into a frame: {reason}") from None
        if any(entry.plate is culprit and entry.end for entry in draft.plates):
            as_sheets.add(culprit)
            continue
        parts.remove(culprit)
        if "joined to nothing" in reason or "reach no support" in reason:
            reason = "it is a plate, but touches no member, and no plate that is welded to one"
        else:
            reason = f"a study cannot join it as it is drawn: {reason.rstrip('.')}"
        refused.append(SkippedSolid(culprit.name, reason))


def _design(draft: StudyDraft) -> Design:
    """With every member supported, since the user may hold each separate piece. Plates must hang on something."""
    frame = draft.frame
    held = [frame.node_of[member, 0] for member in frame.members]
    held = held or max(draft.plates, key=lambda entry: entry.plate.volume).corners[:1]
    document = parse_toml(draft.text()) | {"supports": {draft.node_names[node]: "fixed" for node in held}}
    with TemporaryDirectory() as folder:
        for stock, name in draft.drawings.items():
            Path(folder, name).write_text(dxf_of(stock.outline), encoding="utf-8")
        study = build_study(StudyData.read(document), Path(folder, _TRIAL_NAME))
        return study.design(study.values())


def _culprit(error: InputError, draft: StudyDraft) -> DrawnMember | DrawnPlate | None:
    """Of the parts that an error is about: a plate, or else the lightest member."""
    tables: dict[object, Sequence[DrawnMember | DrawnPlate]] = {
        "members": draft.frame.members,
        "plates": [entry.plate for entry in draft.plates],
    }
    table, index, *_ = (*error.key_path, None, None)
    at_key: list[Any] = [tables[table][index]] if table in tables and isinstance(index, int) else []
    if table == "plates" and at_key:
        return at_key[0]
    message = str(error)
    parts = [*tables["members"], *tables["plates"]]
    named = [part for part in parts if f'"{part.name}"' in message or f'"{part.name} (piece ' in message]
    return min(named or at_key, key=lambda part: (isinstance(part, DrawnMember), part.volume), default=None)


def _pieces(design: Design) -> list[list[str]]:
    neighbours = neighbours_of(design)
    reached: set[Part] = set()
    pieces = []
    for first in design.parts.values():
        if first not in reached:
            piece = [first]
            reached.add(first)
            for part in piece:  # it grows as it is read
                piece += neighbours[part] - reached
                reached |= neighbours[part]
            pieces.append(sorted(part.name for part in piece))
    return sorted(pieces, key=len, reverse=True)
