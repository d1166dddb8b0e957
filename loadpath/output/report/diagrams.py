"""Force and deflection diagrams of the members, and each part's share of a deflection."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.beams.situations import Situation
from loadpath.core.check import Check, CheckId, CheckKind
from loadpath.core.shown_units import shown_unit, shows_inches
from loadpath.core.vectors import Array, cross
from loadpath.design.parts import Member
from loadpath.output.report.governing import governing_situations
from loadpath.output.report.numbers import amount, number
from loadpath.output.report.page import AMBER, BLUE, GREEN, Block, columns, folded, label, paragraph, plot
from loadpath.output.report.verdict import case_and_pose

OPEN_MEMBERS = 4  # the others' diagrams open on a click
MAX_MEMBERS = 40
MAX_SHARES = 9
MIN_SHARE = 0.002  # of the deflection, for a part to have its own bar
_DRAWN_KINDS = (CheckKind.STRESS, CheckKind.DEFLECTION)
_PANELS = (("Axial force", "N"), ("Shear", "N"), ("Moment", "N mm"), ("Deflection", "mm"))
_READING = (
    "Along each member from its start, in {}, where its stress is worst and where its worst deflection limit is. Blue "
    "is in the plane of its depth (Vy, Mz, movement along y), amber in that of its width (Vz, My, along z), and green "
    "is the axial force or the torque. Forces act on a cut that faces the member's end. Deflection is the whole "
    "movement, with that of whatever carries the member. Open a member to draw and to print it."
)
_BAR = "In the frame, a bar carries axial force alone. Its checks add the bending from its own weight."


class _Curve(NamedTuple):
    panel: int  # from 1
    name: str
    colour: str
    values: Array


def diagram_blocks(evaluation: Evaluation) -> Iterator[Block]:
    """For each member, its diagrams where its stress is worst and where its worst deflection limit is."""
    members = {member.name: member for member in evaluation.design.members}
    checks = [check for check in evaluation.checks if check.kind in _DRAWN_KINDS and check.part in members]
    situations: dict[CheckId, Situation] = {}
    for situation, governed in governing_situations(evaluation, checks):
        situations |= {check.identity: situation for check in governed}
    # The checks come worst first, so the first of each kind on a member is the one to draw.
    worst_by_member: dict[str, dict[str, Check]] = {}
    for check in checks:
        if check.identity in situations:
            worst_by_member.setdefault(check.part, {}).setdefault(check.kind, check)
    if worst_by_member:
        yield paragraph(_READING.format("inches" if shows_inches() else "mm"), "quiet")
    for index, name in enumerate(list(worst_by_member)[:MAX_MEMBERS]):
        one_per_situation = {id(situations[check.identity]): check for check in worst_by_member[name].values()}
        plots = []
        for check in one_per_situation.values():
            figure = member_figure(members[name], situations[check.identity])
            caption = f"Worst for {check.name}. Case: {case_and_pose(replace(check, corner={}))}"
            plots.append(plot(figure, caption + "; at the nominal values" * bool(check.corner), height=200))
        if members[name].theory == "bar":
            plots.append(paragraph(_BAR, "quiet"))
        yield folded(name, *plots, shown=index < OPEN_MEMBERS)
    left_out = len(worst_by_member) - MAX_MEMBERS
    if left_out > 0:
        yield paragraph(f"{left_out} members with lower utilisations have no diagram.", "quiet")


def member_figure(member: Member, situation: Situation) -> dict[str, Any]:
    """A plotly figure of the axial force, shear, moments and deflection along a member."""
    # Just before each node too, so that a point load shows as a step.
    nodes = np.array(situation.node_distances(member))
    distances = np.unique([*np.linspace(0, member.length, 41), *nodes, *(nodes[1:-1] - 1e-7 * member.length)])
    axial, shear_y, shear_z, torque, moment_y, moment_z, _ = situation.forces(member, distances).T
    displacements = situation.displacements(member, distances)[:, :3]
    y_axis = situation.turned(member, member.up)
    z_axis = cross(situation.turned(member, member.along), y_axis)
    curves = [
        _Curve(1, "N", GREEN, axial),
        _Curve(2, "Vz", AMBER, shear_z),
        _Curve(2, "Vy", BLUE, shear_y),
        _Curve(3, "T", GREEN, torque),
        _Curve(3, "My", AMBER, moment_y),
        _Curve(3, "Mz", BLUE, moment_z),
        _Curve(4, "along z", AMBER, displacements @ z_axis),
        _Curve(4, "along y", BLUE, displacements @ y_axis),
    ]
    layout: dict[str, Any] = {
        "showlegend": False,
        "margin": {"l": 44, "r": 10, "t": 26, "b": 24},
        "font": {"size": 12},
        "grid": {"xgap": 0.26, "ygap": 0.3},
        "meta": {"panels": len(_PANELS), "across": len(_PANELS), "rowHeight": 140},
        "annotations": [],
    }
    for panel, (quantity, unit) in enumerate(_PANELS, start=1):
        title = f"{quantity}, {shown_unit(unit).name}"
        suffix = panel if panel > 1 else ""
        layout[f"xaxis{suffix}"] = {"zeroline": False}
        layout[f"yaxis{suffix}"] = {"rangemode": "tozero", "exponentformat": "SI", "automargin": False}
        where = {"x": 0, "xref": f"x{suffix} domain", "xanchor": "left", "y": 1, "yref": f"y{suffix} domain"}
        layout["annotations"].append({"text": title, "showarrow": False, "yanchor": "bottom", **where})
    return {"data": [_trace(distances, curve) for curve in curves], "layout": layout}


def share_blocks(evaluation: Evaluation) -> Iterator[Block]:
    """For each limit on a point's deflection, a bar chart of where that deflection comes from."""
    plots = [_shares_plot(check, evaluation) for check in evaluation.checks if check.name in evaluation.shares]
    if plots:
        text = "What each member and flexible joint adds, by virtual work. A negative share moves the point back."
        yield paragraph(text, "quiet")
        yield columns(*plots) if len(plots) > 1 else plots[0]


def _trace(distances: Array, curve: _Curve) -> dict[str, Any]:
    # Round-off would otherwise be magnified to fill an empty panel.
    is_deflection = curve.panel == len(_PANELS)
    values = curve.values.round(9 if is_deflection else 5)
    _, unit = _PANELS[curve.panel - 1]
    return {
        "x": _six_digits(distances / shown_unit("mm").size),
        "y": _six_digits(values / shown_unit(unit).size),
        "name": curve.name,
        "xaxis": f"x{curve.panel}",
        "yaxis": f"y{curve.panel}",
        "mode": "lines",
        "line": {"color": curve.colour, "width": 1.5},
        "fill": "tozeroy",
        "fillcolor": f"{curve.colour}18",
    }


def _six_digits(values: Array) -> list[float]:
    return [float(f"{value:.6g}") for value in values]


def _shares_plot(check: Check, evaluation: Evaluation) -> Block:
    shares = list(evaluation.shares[check.name].items())
    significant = [name for name, mm in shares if abs(mm) >= MIN_SHARE * check.demand]
    named = min(len(significant), MAX_SHARES)
    if len(shares) > named + 1:
        rest = shares[named:]
        shares = [*shares[:named], (f"{len(rest)} others", sum(mm for _, mm in rest))]
    length = shown_unit("mm")
    sizes = [round(mm / length.size, 12) for _, mm in shares]
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": sizes,
        "y": list(range(len(shares))),
        "hovertemplate": f"%{{x:.3g}} {length.name}<extra></extra>",
    }
    texts = [f"{label(name)}: <b>{number(round(100 * mm / check.demand, 1))} %</b>" for name, mm in shares]
    names = {"tickvals": bars["y"], "ticktext": texts, "ticklabelstandoff": 6}
    layout = {"yaxis": {**names, "autorange": "reversed", "zeroline": False, "showgrid": False}}
    layout |= {"xaxis": {"title": {"text": length.name}}, "margin": {"t": 10}}
    caption = f"{check.name}: {amount(check.demand, check.unit)}. Case: {case_and_pose(check)}"
    return plot({"data": [bars], "layout": layout}, caption, height=70 + 24 * len(shares))
