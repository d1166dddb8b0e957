"""The plots of a sweep's report, as plotly takes them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from loadpath.core.vectors import Array, Indices
from loadpath.output.report.numbers import number
from loadpath.output.report.page import AMBER, BLUE, GREEN, GREY, RED, label
from loadpath.study.sweeps.effects import Effect
from loadpath.study.sweeps.factors import Factor, is_number
from loadpath.study.sweeps.observations import Mask, Observations, evenly_spaced, is_constant, options_of, subsample
from loadpath.study.sweeps.sensitivity import SobolIndex
from loadpath.study.sweeps.surface import Surface
from loadpath.study.sweeps.table import heading_of

Chart = dict[str, Any]
MAX_POINTS = 1000
MAX_TICKS = 12
MAX_LINES = 5
MAX_CELLS = 10
PANELS_ACROSS = 4
GRID_POINTS = 41  # points along each axis of a surface
PANEL_HEIGHT = 230  # pixels
NAME_LENGTH = 110  # pixels that a tick such as RHS 100x50x2.5 takes
_VERDICTS = ((1.0, "passes", GREEN, "circle"), (0.0, "exceeds a limit", RED, "diamond"))
_LEGEND = {"orientation": "h", "yanchor": "bottom", "y": 1.02}


def main_effects(observations: Observations, effects: Sequence[Effect], response: str) -> Chart:
    factors = [observations.factors[effect.factors[0]] for effect in effects]
    panels = []
    for factor, effect in zip(factors, effects, strict=True):
        # Names have no order, so no line joins them.
        mode = "markers" if factor.kind == "name" else "lines+markers"
        trace: Chart = {"x": effect.levels[0], "y": effect.means, "mode": mode}
        if effect.margins is not None:
            trace["error_y"] = {"array": effect.margins, "thickness": 1}
        panels.append([{**trace, "marker": {"color": BLUE, "size": 7}, "name": ""}])
    return _panels(factors, panels, response)


def raw_rows(observations: Observations, factor_indices: Sequence[int], response: str) -> Chart:
    """A scatter plot of the response against each factor."""
    rows = subsample(len(observations.inputs), MAX_POINTS // 2)
    values = observations.responses[response][rows]
    panels = [
        _by_verdict(observations.inputs[rows, i], values, observations.feasible[rows], rows) for i in factor_indices
    ]
    return _panels([observations.factors[i] for i in factor_indices], panels, response)


def interaction(observations: Observations, effect: Effect, response: str) -> Chart:
    """The factor with more levels is on the x axis, and the other has a line for each of some of its levels."""
    x_factor, line_factor = (observations.factors[i] for i in effect.factors)
    x_levels, line_levels = effect.levels
    means_by_line = effect.means.T
    if len(line_levels) > len(x_levels):
        line_factor, x_factor = (observations.factors[i] for i in effect.factors)
        line_levels, x_levels = effect.levels
        means_by_line = effect.means
    traces = [
        {
            "x": x_levels,
            "y": means_by_line[line],
            "name": _level_text(line_factor, float(line_levels[line])),
            "mode": "lines+markers",
        }
        for line in evenly_spaced(len(line_levels), MAX_LINES)
    ]
    layout = {"xaxis": _axis(x_factor), "yaxis": _titled(response), "legend": _titled(heading_of(line_factor))}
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


def surface_slice(observations: Observations, surface: Surface, factor_indices: Sequence[int], response: str) -> Chart:
    """Over one or two factors, with the others at their middle levels. It is blank where rows have no result."""
    grids = [_grid(observations.factors[i], surface.inputs[:, i]) for i in factor_indices]
    mesh = np.meshgrid(*grids)
    inputs = np.tile([_middle(codes) for codes in surface.inputs.T], (mesh[0].size, 1))
    inputs[:, list(factor_indices)] = np.column_stack([codes.ravel() for codes in mesh])
    rows = subsample(len(observations.inputs), 20 * MAX_POINTS)
    ranges = np.maximum(np.ptp(observations.inputs, axis=0), 1e-300)
    _, nearest = KDTree(observations.inputs[rows] / ranges).query(inputs / ranges)
    is_near_a_gap = np.isnan(observations.responses[response][rows[nearest]])
    heights = np.where(is_near_a_gap, np.nan, surface.predict(inputs))
    axes = [_axis(observations.factors[i]) for i in factor_indices]
    for axis, grid in zip(axes, grids, strict=True):
        if len(grid) != GRID_POINTS:
            axis.setdefault("tickvals", grid)
    if len(factor_indices) == 1:
        line = {"x": grids[0], "y": heights, "mode": "lines" if len(grids[0]) == GRID_POINTS else "markers"}
        return {"data": [line], "layout": {"xaxis": axes[0], "yaxis": _titled(response)}}
    trace = {"x": grids[0], "y": grids[1], "z": heights.reshape(mesh[0].shape), "colorscale": "Cividis", "name": ""}
    trace |= {"type": "heatmap", "colorbar": {"title": {"text": label(response), "side": "right"}, "thickness": 12}}
    if all(len(grid) == GRID_POINTS for grid in grids):
        trace |= {"type": "contour", "contours": {"showlabels": True, "labelfont": {"color": "white"}}}
    return {"data": [trace], "layout": {"xaxis": axes[0], "yaxis": axes[1]}}


def surface_test(surface: Surface, response: str) -> Chart:
    """Each analysed value against its prediction by the fit to the other rows."""
    rows = subsample(len(surface.actual), MAX_POINTS)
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


def feasible_region(observations: Observations, factor_indices: Sequence[int]) -> Chart:
    """Every row, counted in cells over one or two factors."""
    factors = [observations.factors[i] for i in factor_indices]
    x_ticks, x_of_row = _bands(factors[0], observations.inputs[:, factor_indices[0]])
    if len(factors) > 1:
        y_ticks, y_of_row = _bands(factors[1], observations.inputs[:, factor_indices[1]])
    else:
        y_ticks = [""]
        y_of_row = np.zeros(len(x_of_row), int)

    def count_in_cells(is_counted: Mask) -> Array:
        counts = np.zeros((len(y_ticks), len(x_ticks)))
        np.add.at(counts, (y_of_row[is_counted], x_of_row[is_counted]), 1)
        return counts

    total = count_in_cells(np.ones(len(x_of_row), dtype=bool))
    passing = count_in_cells(observations.feasible == 1)
    failed = count_in_cells(np.isnan(observations.feasible))
    trace = {
        "type": "heatmap",
        "z": np.where(total > failed, passing / np.maximum(total, 1), np.nan),
        "text": [list(map(_cell_text, *line)) for line in zip(total, passing, failed, strict=True)],
        "colorscale": [[0, "#eba9a4"], [0.5, "#fbeec8"], [1, "#8fcfa6"]],
        "zmin": 0,
        "zmax": 1,
        "xgap": 2,
        "ygap": 2,
        "texttemplate": "%{text}",
        "textfont": {"size": 12},
        "showscale": False,
        "hoverinfo": "text",
    }
    axes = {"xaxis": _band_axis(x_ticks), "yaxis": _band_axis(y_ticks)}
    for axis, factor in zip(axes.values(), factors, strict=False):
        axis |= _titled(heading_of(factor))
    axes["xaxis"] |= _upright(factors[0])
    upright_ticks = 0 if is_number(factors[0]) else NAME_LENGTH
    size = {"height": 130 + upright_ticks + 34 * len(y_ticks), "width": 170 + 46 * len(x_ticks)}
    return {"data": [trace], "layout": {**axes, **size}}


def _cell_text(total: float, passing: float, failed: float) -> str:
    text = f"{passing:g}/{total:g}" if total else ""
    return f"{text} ({failed:g}?)" if failed else text


def _band_axis(ticks: list[str]) -> Chart:
    return {"tickvals": list(range(len(ticks))), "ticktext": ticks, "showgrid": False, "zeroline": False}


def parallel(observations: Observations, factor_indices: Sequence[int]) -> Chart:
    """Parallel coordinates of these factors and every response that varies."""
    complete = np.flatnonzero(~np.isnan([*observations.responses.values()]).any(axis=0))
    rows = complete[subsample(len(complete), MAX_POINTS)]
    dimensions = []
    for i in factor_indices:
        factor = observations.factors[i]
        codes = observations.inputs[:, i]
        extent = [codes.min(), codes.max()]
        dimensions.append(
            {"label": label(heading_of(factor)), "values": codes[rows], "range": extent, **_ticks(factor)}
        )
    for heading, values in observations.responses.items():
        if not is_constant(values[rows]):
            dimensions.append({"label": label(heading), "values": values[rows], "tickformat": ",.4~r"})
    line = {"color": observations.feasible[rows], "colorscale": [[0, "#dd8a84"], [1, GREEN]], "cmin": 0, "cmax": 1}
    label_angle = -20 if len(dimensions) > 7 else 0
    trace = {"type": "parcoords", "dimensions": dimensions, "line": line, "labelangle": label_angle}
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
    row_height = PANEL_HEIGHT + NAME_LENGTH if has_names else PANEL_HEIGHT
    # assets/page.js lays them out, as many to a row as there is room for.
    meta = {"panels": len(factors), "across": across, "rowHeight": row_height, "sharedY": label(response)}
    layout: Chart = {"grid": {"xgap": 0.12, "ygap": 0.55 if has_names else 0.4}, "meta": meta, "showlegend": False}
    layout["height"] = 60 + row_height * math.ceil(len(factors) / across)
    traces = []
    for i, (factor, panel) in enumerate(zip(factors, panels, strict=True)):
        suffix = str(i + 1) if i else ""
        layout[f"xaxis{suffix}"] = _axis(factor, MAX_TICKS // 2) | _upright(factor)
        layout[f"yaxis{suffix}"] = {"matches": "y"} if i else {}
        traces += [{**trace, "xaxis": f"x{suffix}", "yaxis": f"y{suffix}"} for trace in panel]
    return {"data": traces, "layout": layout}


def _by_verdict(codes: Array, values: Array, feasible: Array, rows: Indices) -> list[Chart]:
    return [
        {
            "x": codes[feasible == verdict],
            "y": values[feasible == verdict],
            "text": [f"row {row + 1}" for row in rows[feasible == verdict]],
            "name": name,
            "mode": "markers",
            "marker": {"color": colour, "symbol": symbol, "size": 5, "opacity": 0.7},
        }
        for verdict, name, colour, symbol in _VERDICTS
    ]


def _bands(factor: Factor, codes: Array) -> tuple[list[str], Indices]:
    """The names of the bands that a factor's levels are grouped in, and the band of each row."""
    levels, level_of_row = np.unique(codes, return_inverse=True)
    if len(levels) <= MAX_CELLS or factor.kind == "name":
        return [_level_text(factor, level) for level in levels], level_of_row
    groups = np.array_split(levels, min(max(math.isqrt(len(codes) // 3), 2), MAX_CELLS))
    names = [" to<br>".join(dict.fromkeys(_level_text(factor, end) for end in group[[0, -1]])) for group in groups]
    return names, np.searchsorted([group[-1] for group in groups], codes)


def _grid(factor: Factor, codes: Array) -> Array:
    """Nothing is known between only two levels, or between names."""
    levels = np.unique(codes)
    return np.linspace(levels[0], levels[-1], GRID_POINTS) if is_number(factor) and len(levels) > 2 else levels


def _middle(codes: Array) -> float:
    levels = np.unique(codes)
    return float(levels[len(levels) // 2])


def _level_text(factor: Factor, code: float) -> str:
    return number(code) if is_number(factor) else label(options_of(factor)[int(code)])


def _titled(text: str) -> Chart:
    return {"title": {"text": label(text)}}


def _ticks(factor: Factor, most: int = MAX_TICKS) -> Chart:
    if is_number(factor):
        return {}
    codes = evenly_spaced(len(options_of(factor)), most).astype(float).tolist()
    return {"tickvals": codes, "ticktext": [_level_text(factor, code) for code in codes]}


def _upright(factor: Factor) -> Chart:
    """Slanted names run into the next panel's on a narrow screen, and plotly drops some that crowd."""
    return {} if is_number(factor) else {"tickangle": -90, "ticklabeloverflow": "allow"}


def _axis(factor: Factor, most: int = MAX_TICKS) -> Chart:
    return {**_titled(heading_of(factor)), "zeroline": False, **_ticks(factor, most)}
