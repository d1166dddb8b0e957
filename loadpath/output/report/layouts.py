"""The layouts that a search compared, side by side."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from loadpath.core.vectors import Array, cross, direction
from loadpath.design.design import Design
from loadpath.design.ends import envelope
from loadpath.design.study_origin import StudyOrigin, function_at
from loadpath.output.report.commands import command_line, settings, study_argument
from loadpath.output.report.numbers import amount
from loadpath.output.report.page import Block, HtmlCell, paragraph, render, table
from loadpath.output.report.search_record import LayoutRecord, Search

PICTURE = (260, 190)  # pixels
MARGIN = 12
_EYE = direction((0.62, -1.0, 0.5), "the eye")
_RIGHT = direction((1.0, 0.62, 0.0), "the picture's right")
_VIEW = np.array([_RIGHT, cross(_RIGHT, _EYE), _EYE])  # right, down, and towards the eye
_READING = (
    "Each is in the best sizes that were found for it, and the members that were a matter of choice are orange. Only "
    "this design was checked in full. The others have the search's own figures, from beams alone. Their sizing stopped "
    "once they were seen not to win, so they may be somewhat heavier than they need be. One that is lighter may "
    "lack the margin that this design needed for the solids."
)


def layout_blocks(search: Search, origin: StudyOrigin | None) -> Iterator[Block]:
    layouts = search.layouts
    if not layouts:
        return
    yield paragraph(_READING)
    every_end = np.concatenate([_ends(layout.design) for layout in layouts]).reshape(-1, 3)[:, :2]
    yield render("layouts.html", size=PICTURE, cards=[_card(layout, search, every_end, origin) for layout in layouts])
    if layouts[0].braces:
        rows: list[list[HtmlCell]] = [
            [brace.name, brace.section, *brace.start, *brace.end] for brace in layouts[0].braces
        ]
        coordinates = [f"{end} {axis}, mm" for end in ("From", "To") for axis in "XYZ"]
        yield table(
            ("Brace", "Section", *coordinates), rows, "The proposed braces, from axis to axis of their members."
        )


def _card(layout: LayoutRecord, search: Search, every_end: Array, origin: StudyOrigin | None) -> dict[str, Any]:
    layouts = search.layouts
    winner = layouts[0]
    rows = [("Mass", amount(layout.mass_kg, "kg"))]
    if layout is not winner:
        rows[0] = ("Mass", f"{rows[0][1]} ({100 * (layout.mass_kg / winner.mass_kg - 1):+.1f} %)")
    if layout.cost is not None:
        rows.append(("Cost", f"{layout.cost:.2f}"))
    if (figure := search.objective_figure) is not None:
        rows.append((figure.name, amount(layout.objective, figure.unit)))
    for name, value in layout.sizes.items():
        if len({other.sizes[name] for other in layouts}) > 1:
            unit = "" if origin is None else origin.units.get(name, "")
            rows.append((name, value if isinstance(value, str) else amount(value, unit)))
    command = ""
    if origin is not None and layout is not winner and not function_at(origin.path):
        changed = {name: value for name, value in layout.parameters.items() if value != origin.start.get(name)}
        command = command_line(["loadpath", "check", study_argument(origin.path), *settings(changed)])
    verdict = (
        "This design" if layout is winner else "Passes as beams" if layout.feasible else "Fails in the sizes tried"
    )
    return {
        "title": layout.summary,
        "verdict": verdict if layout.rejection is None or layout is winner else f"Passed over: {layout.rejection}",
        "is_winner": layout is winner,
        "rows": rows,
        "lines": _lines(layout, every_end),
        "command": command,
    }


def _ends(design: Design) -> Array:
    """(members, 2, 3), in the view's axes."""
    ends = [(member.start.position, member.end.position) for member in design.members]
    return np.array(ends).reshape(-1, 2, 3) @ _VIEW.T


def _lines(layout: LayoutRecord, every_end: Array) -> list[dict[str, Any]]:
    """The members in pixels, the farthest first. All the pictures have one scale."""
    if not len(every_end):
        return []
    low, high = every_end.min(axis=0), every_end.max(axis=0)
    scale = float(((np.array(PICTURE) - 2 * MARGIN) / np.maximum(high - low, 1.0)).min())
    ends = _ends(layout.design)
    pixels = (ends[..., :2] - (low + high) / 2) * scale + np.array(PICTURE) / 2
    members = layout.design.members
    return [
        {
            "name": members[index].name,
            "ends": pixels[index].round(1).tolist(),
            "width": round(max(envelope(members[index]).size * scale, 1.5), 1),
            "is_chosen": members[index].name in layout.chosen_parts,
        }
        for index in np.argsort(ends[..., 2].mean(axis=1), kind="stable").tolist()
    ]
