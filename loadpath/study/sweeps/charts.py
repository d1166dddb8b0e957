"""The plots of a sweep's report, as plotly takes them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from loadpath.core.vectors import Array
from loadpath.output.report.numbers import number
from loadpath.output.report.page import AMBER, BLUE, GREEN, GREY, RED, label
from loadpath.study.sweeps.effects import Effect
from loadpath.study.sweeps.factors import Factor, is_number, unit_of
from loadpath.study.sweeps.observations import Observations, is_constant, options_of, some_of
from loadpath.study.sweeps.sensitivity import SobolIndex
from loadpath.study.sweeps.surface import Surface

Chart = dict[str, Any]
MAX_POINTS = 1000
MAX_TICKS = 12
MAX_LINES = 5
MAX_CELLS = 10
PANELS_ACROSS = 4
GRID = 41
PANEL_HEIGHT = 230  # pixels
NAME_LENGTH = 110  # pixels that a tick such as RHS 100x50x2.5 takes
_OUTCOMES = ((1.0, "passes", GREEN, "circle"), (0.0, "exceeds a limit", RED, "diamond"))
_LEGEND = {"orientation": "h", "yanchor": "bottom", "y": 1.02}


def main_effects(seen: Observations, effects: Sequence[Effect], response: str) -> Chart:
    traces = []
    for effect in effects:
        is_ordered = seen.factors[effect.factors[0]].kind != "name"
        trace = {"x": effect.levels[0], "y": effect.means, "mode": "lines+markers" if is_ordered else "markers"}
        margins = {} if effect.margins is None else {"error_y": {"array": effect.margins, "thickness": 1}}
        traces.append([{**trace, **margins, "marker": {"color": BLUE, "size": 7}, "name": ""}])
    return _panels([seen.factors[effect.factors[0]] for effect in effects], traces, response)


def raw_rows(seen: Observations, places: Sequence[int], response: str) -> Chart:
    rows = some_of(len(seen.inputs), MAX_POINTS // 2)
    values = seen.responses[response][rows]
    traces = [_by_outcome(seen.inputs[rows, place], values, seen.feasible[rows], rows) for place in places]
    return _panels([seen.factors[place] for place in places], traces, response)


def interaction(seen: Observations, effect: Effect, response: str) -> Chart:
    along = int(len(effect.levels[1]) > len(effect.levels[0]))
    first, second = (seen.factors[effect.factors[side]] for side in (along, 1 - along))
    means = effect.means if along else effect.means.T
    lines = effect.levels[1 - along]
    traces = [
        {
            "x": effect.levels[along],
            "y": means[line],
            "name": _shown(second, float(lines[line])),
            "mode": "lines+markers",
        }
        for line in np.unique(np.linspace(0, len(lines) - 1, MAX_LINES).round().astype(int))
    ]
    layout = {"xaxis": _axis(first), "yaxis": _titled(response), "legend": {"title": {"text": _title(second)}}}
    return {"data": traces, "layout": layout}


def sobol(indices: Sequence[SobolIndex]) -> Chart:
    traces = [
        {
            "type": "bar",
            "name": name,
            "x": [label(index.factor) for index in indices],
            "y": [getattr(index, key) for index in indices],
            "error_y": {"array": [getattr(index, f"{key}_margin") for index in indices], "thickness": 1},
            "marker": {"color": colour},
        }
        for name, key, colour in (("alone", "first", BLUE), ("with interactions", "total", AMBER))
    ]
    layout = {"xaxis": {"type": "category"}, "yaxis": _titled("share of the variance"), "legend": _LEGEND}
    return {"data": traces, "layout": layout}


def surface_slice(seen: Observations, surface: Surface, places: Sequence[int], response: str) -> Chart:
    """Over one or two factors, with the others at their middle levels. It is blank where rows have no result."""
    grids = [_grid(seen.factors[place], surface.inputs[:, place]) for place in places]
    mesh = np.meshgrid(*grids)
    inputs = np.tile([_middle(codes) for codes in surface.inputs.T], (mesh[0].size, 1))
    inputs[:, list(places)] = np.column_stack([each.ravel() for each in mesh])
    rows = some_of(len(seen.inputs), 20 * MAX_POINTS)
    reach = np.maximum(np.ptp(seen.inputs, axis=0), 1e-300)
    nearest = rows[KDTree(seen.inputs[rows] / reach).query(inputs / reach)[1]]
    heights = np.where(np.isnan(seen.responses[response][nearest]), np.nan, surface.predict(inputs))
    axes = [_axis(seen.factors[place]) for place in places]
    for axis, grid in zip(axes, grids, strict=True):
        if len(grid) != GRID:
            axis.setdefault("tickvals", grid)
    if len(places) == 1:
        line = {"x": grids[0], "y": heights, "mode": "lines" if len(grids[0]) == GRID else "markers"}
        return {"data": [line], "layout": {"xaxis": axes[0], "yaxis": _titled(response)}}
    trace = {"x": grids[0], "y": grids[1], "z": heights.reshape(mesh[0].shape), "colorscale": "Cividis", "name": ""}
    trace |= {"type": "heatmap", "colorbar": {"title": {"text": label(response), "side": "right"}, "thickness": 12}}
    if all(len(grid) == GRID for grid in grids):
        trace |= {"type": "contour", "contours": {"showlabels": True, "labelfont": {"color": "white"}}}
    return {"data": [trace], "layout": {"xaxis": axes[0], "yaxis": axes[1]}}


def surface_test(surface: Surface, response: str) -> Chart:
    rows = some_of(len(surface.actual), MAX_POINTS)
    ends = [surface.actual.min(), surface.actual.max()]
    traces = [
        {"x": ends, "y": ends, "mode": "lines", "line": {"color": GREY, "width": 1}, "hoverinfo": "skip"},
        {
            "x": surface.actual[rows],
            "y": surface.left_out[rows],
            "mode": "markers",
            "marker": {"color": BLUE},
            "name": "",
        },
    ]
    axes = {"xaxis": _titled(f"{response}, analysed"), "yaxis": _titled("predicted without that row")}
    return {"data": traces, "layout": {**axes, "showlegend": False}}


def feasible_region(seen: Observations, places: Sequence[int]) -> Chart:
    """Every row, counted in cells over one or two factors."""
    (columns, across), *others = (_bands(seen.factors[place], seen.inputs[:, place]) for place in places)
    lines, down = others[0] if others else ([""], np.zeros(len(across), int))
    counts = np.zeros((3, len(lines), len(columns)))
    for count, weight in zip(counts, (1, seen.feasible == 1, np.isnan(seen.feasible)), strict=True):
        np.add.at(count, (down, across), np.asarray(weight, dtype=float))
    every, passing, failed = counts
    texts = [
        [
            (f"{good:g}/{rows:g}" if rows else "") + (f" ({lost:g}?)" if lost else "")
            for rows, good, lost in zip(*line, strict=True)
        ]
        for line in zip(every, passing, failed, strict=True)
    ]
    trace: Chart = {
        "type": "heatmap",
        "z": np.where(every > failed, passing / np.maximum(every, 1), np.nan),
        "text": texts,
    }
    trace |= {
        "colorscale": [[0, "#eba9a4"], [0.5, "#fbeec8"], [1, "#8fcfa6"]],
        "zmin": 0,
        "zmax": 1,
        "xgap": 2,
        "ygap": 2,
    }
    trace |= {"texttemplate": "%{text}", "textfont": {"size": 12}, "showscale": False, "hoverinfo": "text"}
    layout = {
        key: {"tickvals": list(range(len(ticks))), "ticktext": ticks, "showgrid": False, "zeroline": False}
        for key, ticks in (("xaxis", columns), ("yaxis", lines))
    }
    for axis, place in zip(layout.values(), places, strict=False):
        axis["title"] = {"text": _title(seen.factors[place])}
    upright_ticks = 0 if is_number(seen.factors[places[0]]) else NAME_LENGTH
    size = {"height": 130 + upright_ticks + 34 * len(lines), "width": 170 + 46 * len(columns)}
    return {"data": [trace], "layout": {**layout, **size}}


def parallel(seen: Observations, places: Sequence[int]) -> Chart:
    complete = np.flatnonzero(~np.isnan([*seen.responses.values()]).any(axis=0))
    rows = complete[some_of(len(complete), MAX_POINTS)]
    dimensions = [
        {"label": _title(factor), "values": codes[rows], "range": [codes.min(), codes.max()], **_ticks(factor)}
        for factor, codes in ((seen.factors[place], seen.inputs[:, place]) for place in places)
    ]
    for heading, values in seen.responses.items():
        if not is_constant(values[rows]):
            dimensions.append({"label": label(heading), "values": values[rows], "tickformat": ",.4~r"})
    line = {"color": seen.feasible[rows], "colorscale": [[0, "#dd8a84"], [1, GREEN]], "cmin": 0, "cmax": 1}
    trace = {"type": "parcoords", "dimensions": dimensions, "line": line, "labelangle": -20 * (len(dimensions) > 7)}
    size = {"height": 420, "width": 100 + NAME_LENGTH * len(dimensions)}
    return {"data": [trace], "layout": {"margin": {"l": 100, "r": 90, "t": 90, "b": 25}, **size}}


def histogram(values: Array) -> Chart:
    counts, edges = np.histogram(values[~np.isnan(values)], bins=min(40, math.isqrt(len(values)) + 2))
    bars = {"type": "bar", "x": (edges[:-1] + edges[1:]) / 2, "y": counts, "marker": {"color": BLUE}, "name": ""}
    limit = {"type": "line", "x0": 1, "x1": 1, "yref": "paper", "y0": 0, "y1": 1, "line": {"color": RED}}
    axes = {"xaxis": _titled("utilisation of the governing check"), "yaxis": _titled("samples")}
    return {"data": [bars], "layout": {**axes, "shapes": [limit], "bargap": 0.05}}


def _panels(factors: Sequence[Factor], panels: Sequence[Sequence[Chart]], response: str) -> Chart:
    """Side by side on one scale, so that a steeper line is a larger effect."""
    across = min(len(factors), PANELS_ACROSS)
    has_names = not all(map(is_number, factors))
    row_height = PANEL_HEIGHT + NAME_LENGTH * has_names
    # assets/page.js lays them out, as many to a row as there is room for.
    meta = {"panels": len(factors), "across": across, "rowHeight": row_height, "sharedY": label(response)}
    layout: Chart = {"grid": {"xgap": 0.12, "ygap": 0.55 if has_names else 0.4}, "meta": meta, "showlegend": False}
    layout["height"] = 60 + row_height * math.ceil(len(factors) / across)
    traces = []
    for place, (factor, panel) in enumerate(zip(factors, panels, strict=True)):
        suffix = str(place + 1) if place else ""
        layout[f"xaxis{suffix}"] = _axis(factor, MAX_TICKS // 2)
        layout[f"yaxis{suffix}"] = {"matches": "y"} if place else {}
        traces += [{**trace, "xaxis": f"x{suffix}", "yaxis": f"y{suffix}"} for trace in panel]
    return {"data": traces, "layout": layout}


def _by_outcome(codes: Array, values: Array, feasible: Array, rows: Any) -> list[Chart]:
    return [
        {
            "x": codes[feasible == outcome],
            "y": values[feasible == outcome],
            "text": [f"row {row + 1}" for row in rows[feasible == outcome]],
            "name": name,
            "mode": "markers",
            "marker": {"color": colour, "symbol": symbol, "size": 5, "opacity": 0.7},
        }
        for outcome, name, colour, symbol in _OUTCOMES
    ]


def _bands(factor: Factor, codes: Array) -> tuple[list[str], Any]:
    """Their names, and which of them each row is in."""
    levels, which = np.unique(codes, return_inverse=True)
    if len(levels) <= MAX_CELLS or factor.kind == "name":
        return [_shown(factor, level) for level in levels], which
    groups = np.array_split(levels, min(max(math.isqrt(len(codes) // 3), 2), MAX_CELLS))
    names = [" to<br>".join(dict.fromkeys(_shown(factor, end) for end in group[[0, -1]])) for group in groups]
    return names, np.searchsorted([group[-1] for group in groups], codes)


def _grid(factor: Factor, codes: Array) -> Array:
    """Nothing is known between only two levels, or between names."""
    levels = np.unique(codes)
    return np.linspace(levels[0], levels[-1], GRID) if is_number(factor) and len(levels) > 2 else levels


def _middle(codes: Array) -> float:
    levels = np.unique(codes)
    return float(levels[len(levels) // 2])


def _shown(factor: Factor, code: float) -> str:
    return number(code) if is_number(factor) else label(options_of(factor)[int(code)])


def _title(factor: Factor) -> str:
    return label(f"{factor.name} [{unit_of(factor)}]" if unit_of(factor) else factor.name)


def _titled(text: str) -> Chart:
    return {"title": {"text": label(text)}}


def _ticks(factor: Factor, most: int = MAX_TICKS) -> Chart:
    if is_number(factor):
        return {}
    places = np.unique(np.linspace(0, len(options_of(factor)) - 1, most).round()).tolist()
    return {"tickvals": places, "ticktext": [_shown(factor, place) for place in places]}


def _axis(factor: Factor, most: int = MAX_TICKS) -> Chart:
    return {"title": {"text": _title(factor)}, "zeroline": False, **_ticks(factor, most)}
