"""Force and deflection diagrams of the members, and each part's share of a deflection."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.beams.situations import Situation
from loadpath.core.check import Check
from loadpath.core.vectors import Array, cross
from loadpath.design.parts import Member
from loadpath.output.report.governing import governing_situations
from loadpath.output.report.numbers import amount, number
from loadpath.output.report.page import AMBER, BLUE, GREEN, Block, columns, folded, label, paragraph, plot
from loadpath.output.report.verdict import situation_of

OPEN = 4
MAX_MEMBERS = 40
MAX_SHARES = 9
MIN_SHARE = 0.002
_PANELS = ("Axial force, N", "Shear, N", "Moment, N mm", "Deflection, mm")
_READING = (
    "Along each member from its start, in mm, where its stress is worst and where its worst deflection limit is. Blue "
    "is in the plane of its depth (Vy, Mz, movement along y), amber in that of its width (Vz, My, along z), and green "
    "is the axial force or the torque. Forces act on a cut that faces the member's end. Deflection is the whole "
    "movement, with that of whatever carries the member. Open a member to draw and to print it."
)
_BAR = "In the frame, a bar carries axial force alone. Its checks add the bending from its own weight."


def diagram_blocks(evaluation: Evaluation) -> Iterator[Block]:
    members = {member.name: member for member in evaluation.design.members}
    shown: dict[str, dict[str, tuple[Check, Situation]]] = {}
    checks = [check for check in evaluation.checks if check.kind in ("stress", "deflection") and check.part in members]
    worst_in = {check.name: each for each, own in governing_situations(evaluation, checks) for check in own}
    for check in checks:
        if check.name in worst_in:
            shown.setdefault(check.part, {}).setdefault(check.kind, (check, worst_in[check.name]))
    if shown:
        yield paragraph(_READING, "quiet")
    for rank, (name, situations) in enumerate(list(shown.items())[:MAX_MEMBERS]):
        plots = [
            plot(
                member_figure(members[name], situation),
                f"Worst for {check.name}. Case: {situation_of(check)}",
                height=200,
            )
            for check, situation in {id(worst[1]): worst for worst in situations.values()}.values()
        ]
        if members[name].theory == "bar":
            plots.append(paragraph(_BAR, "quiet"))
        yield folded(name, *plots, shown=rank < OPEN)
    if len(shown) > MAX_MEMBERS:
        yield paragraph(f"{len(shown) - MAX_MEMBERS} members that are less used have no diagram.", "quiet")


def member_figure(member: Member, situation: Situation) -> dict[str, Any]:
    # Just before each node too, so that a point load shows as a step.
    nodes = np.array(situation.node_distances(member))
    distances = np.unique([*np.linspace(0, member.length, 41), *nodes, *(nodes[1:-1] - 1e-7 * member.length)])
    forces = situation.forces(member, distances)
    moved = situation.displacements(member, distances)[:, :3]
    up = situation.turned(member, member.up)
    side = cross(situation.turned(member, member.along), up)
    lines = [
        (1, "N", GREEN, forces[:, 0]),
        (2, "Vz", AMBER, forces[:, 2]),
        (2, "Vy", BLUE, forces[:, 1]),
        (3, "T", GREEN, forces[:, 3]),
        (3, "My", AMBER, forces[:, 4]),
        (3, "Mz", BLUE, forces[:, 5]),
        (4, "along z", AMBER, moved @ side),
        (4, "along y", BLUE, moved @ up),
    ]
    layout: dict[str, Any] = {
        "showlegend": False,
        "margin": {"l": 44, "r": 10, "t": 26, "b": 24},
        "font": {"size": 12},
        "grid": {"xgap": 0.26, "ygap": 0.3},
        "meta": {"panels": len(_PANELS), "across": len(_PANELS), "rowHeight": 140},
        "annotations": [],
    }
    for panel, title in enumerate(_PANELS, start=1):
        suffix = panel if panel > 1 else ""
        layout[f"xaxis{suffix}"] = {"zeroline": False}
        layout[f"yaxis{suffix}"] = {"rangemode": "tozero", "exponentformat": "SI", "automargin": False}
        where = {"x": 0, "xref": f"x{suffix} domain", "xanchor": "left", "y": 1, "yref": f"y{suffix} domain"}
        layout["annotations"].append({"text": title, "showarrow": False, "yanchor": "bottom", **where})
    return {"data": [_line(distances, *line) for line in lines], "layout": layout}


def share_blocks(evaluation: Evaluation) -> Iterator[Block]:
    plots = [_shares(check, evaluation) for check in evaluation.checks if check.name in evaluation.shares]
    if plots:
        text = "What each member and flexible joint adds, by virtual work. A negative share moves the point back."
        yield paragraph(text, "quiet")
        yield columns(*plots) if len(plots) > 1 else plots[0]


def _line(distances: Array, panel: int, name: str, colour: str, values: Array) -> dict[str, Any]:
    # Round-off would otherwise be magnified to fill an empty panel.
    tidy = values.round(9 if panel == len(_PANELS) else 5)
    x, y = ([float(f"{value:.6g}") for value in each] for each in (distances, tidy))
    style = {"mode": "lines", "line": {"color": colour, "width": 1.5}, "fill": "tozeroy", "fillcolor": f"{colour}18"}
    return {"x": x, "y": y, "name": name, "xaxis": f"x{panel}", "yaxis": f"y{panel}", **style}


def _shares(check: Check, evaluation: Evaluation) -> Block:
    shares = list(evaluation.shares[check.name].items())
    named = min(sum(abs(mm) >= MIN_SHARE * check.demand for _, mm in shares), MAX_SHARES)
    if len(shares) > named + 1:
        rest = shares[named:]
        shares = [*shares[:named], (f"{len(rest)} others", sum(mm for _, mm in rest))]
    sizes = [round(mm, 12) for _, mm in shares]
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": sizes,
        "y": list(range(len(shares))),
        "hovertemplate": "%{x:.3g} mm<extra></extra>",
    }
    texts = [f"{label(name)}: <b>{number(round(100 * mm / check.demand, 1))} %</b>" for name, mm in shares]
    names = {"tickvals": bars["y"], "ticktext": texts, "ticklabelstandoff": 6}
    layout = {"yaxis": {**names, "autorange": "reversed", "zeroline": False, "showgrid": False}}
    layout |= {"xaxis": {"title": {"text": "mm"}}, "margin": {"t": 10}}
    caption = f"{check.name}: {amount(check.demand, check.unit)}. Case: {situation_of(check)}"
    return plot({"data": [bars], "layout": layout}, caption, height=70 + 24 * len(shares))
