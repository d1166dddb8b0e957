"""How the search went: its history, what holds the answer back, and the trade-off front."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.core.objective_figure import FRONT_UNITS
from loadpath.core.shown_units import shown_text, shown_unit
from loadpath.core.text import capitalised
from loadpath.core.unit_systems import ShownUnit
from loadpath.design.study_origin import StudyOrigin, function_at
from loadpath.output.report.commands import command_line, export_call, settings, study_argument
from loadpath.output.report.continuous_sizes import LIMIT_COST_HEADINGS, gap_text, limit_cost_rows
from loadpath.output.report.numbers import amount, number, utilisation
from loadpath.output.report.page import (
    AMBER,
    BLUE,
    GREEN,
    GREY,
    RED,
    Block,
    HtmlCell,
    command,
    folded,
    heading,
    label,
    link,
    paragraph,
    plot,
    table,
)
from loadpath.output.report.search_record import ActiveLimitRecord, FrontPointRecord, Search
from loadpath.output.report.verdict import RankedCheck, worst_check_of
from loadpath.output.shop.folder import file_stem

if TYPE_CHECKING:
    import optuna


MAX_DOTS = 3000  # of each kind
_DIFFERS = "Differs from this design in"
_LEGEND = {"orientation": "h", "y": 1.02, "yanchor": "bottom"}


def search_blocks(search: Search, evaluation: Evaluation, checks: list[RankedCheck]) -> Iterator[Block]:
    designs = _designs(search.study)
    objective = f"{search.objective} of the made parts" if search.counts == "made" else search.objective
    figure = search.objective_figure
    sought = f"least {objective}" if figure is None else figure.title
    tried = f"{search.evaluations} designs were tried for the {sought}, with seed {search.seed}."
    if search.active_limits or search.front:
        tried += " That counts those tried with other limits, for the tables below."
    if figure is not None:
        tried += " Of designs that tie, the lighter wins."
    if len(designs) < search.evaluations:
        tried += (
            f" The plot has the {len(designs)} of the search that found this design. The other "
            f"{search.evaluations - len(designs)} belong to searches before or after it, with another calibration, "
            "layout or choice of sizes."
        )
    yield paragraph(f"{tried} A search finds a good design; it does not prove that none is better.")
    caption = (
        "Each design by the search's own beam model, which can pass one that the final checks do not. "
        "Grey ones were only probed, in the governing cases. One that cannot be built has no mark."
    )
    yield plot(_history(search, designs, evaluation), caption)
    if search.rejected:
        rejections = [
            (
                rejected.evaluation.mass_kg,
                shown_text(str(rejected.reason)),
                _changes(rejected.evaluation.parameters, evaluation),
            )
            for rejected in search.rejected
        ]
        caption = "Designs that the beams passed and the solids did not, in the order that they were tried."
        yield table(("Mass, kg", "Rejected because", _DIFFERS), rejections, caption)
    if search.active_limits:
        unit = _objective_unit(search)
        found = "Saving" if figure is None else "Gain" if figure.maximize else "Reduction"
        saving = f"{found} found with it 10 % looser" + (f", {unit.name}" if unit.name else "")
        limits = sorted(search.active_limits, key=lambda limit: -(limit.saving or 0.0))
        rows = [_limit_row(limit, worst_check_of(limit, checks), unit) for limit in limits]
        yield table(("Active limit", "Its highest check", "Utilisation", saving), rows)
    if search.continuous is not None:
        yield paragraph(gap_text(search.continuous))
        if search.continuous.limit_costs:
            yield table(LIMIT_COST_HEADINGS, limit_cost_rows(search.continuous))
    if search.front:
        yield from _front(search, evaluation)


def _objective_unit(search: Search) -> ShownUnit:
    if search.objective_figure is not None:
        return shown_unit(search.objective_figure.unit)
    return shown_unit("kg" if search.objective == "mass" else "")


def _axis_title(name: str, unit: ShownUnit) -> str:
    return ", ".join(filter(None, (capitalised(name), unit.name)))


def _limit_row(limit: ActiveLimitRecord, ranked: RankedCheck | None, unit: ShownUnit) -> list[HtmlCell]:
    """The utilisation is this design's, as everywhere in the report. The search's own model gives another."""
    saving = "not tried" if limit.saving is None else number(limit.saving / unit.size, 2)
    if ranked is None:
        return [limit.name, "only in the search's model", None, saving]
    return [limit.name, link(ranked.check.name, f"check-{ranked.rank}"), utilisation(ranked.utilisation), saving]


def _designs(study: optuna.Study) -> list[optuna.trial.FrozenTrial]:
    """One trial for each design, in the order first met. A design that was probed and then solved has two."""
    designs: dict[object, optuna.trial.FrozenTrial] = {}
    for trial in study.get_trials(deepcopy=False):
        key = frozenset(trial.params.items()) or trial.number
        if key not in designs or trial.state.name == "COMPLETE":
            designs[key] = trial
    return list(designs.values())


def _history(search: Search, designs: Sequence[optuna.trial.FrozenTrial], evaluation: Evaluation) -> dict[str, Any]:
    """A plotly figure of each design's objective, in the order tried."""
    passing: list[tuple[int, float]] = []
    failing: list[tuple[int, float]] = []
    probes: list[tuple[int, float]] = []
    for count, trial in enumerate(designs, start=1):
        if trial.value is None or not np.isfinite(trial.value):
            continue
        if trial.state.name != "COMPLETE":
            probes.append((count, trial.value))
        elif trial.constraints and max(trial.constraints.values()) <= 0:
            passing.append((count, trial.value))
        else:
            failing.append((count, trial.value))
    traces = [
        _dots(probes, "probe", "#c4c9cf", "circle"),
        _dots(failing, "fails", RED, "x-thin-open"),
        _dots(passing, "passes", BLUE, "circle"),
    ]

    last = max(len(designs), 1)
    improvements = []
    figure = search.objective_figure
    sign = -1 if figure is not None and figure.maximize else 1
    best = sign * np.inf
    for count, objective in passing:
        if sign * objective < sign * best:
            best = objective
            improvements.append((count, objective))
    if improvements:
        traces.append(_line([*improvements, (last, best)], "best so far", BLUE, "solid"))

    for name, design, colour in (("baseline", search.baseline, GREY), ("this design", evaluation, GREEN)):
        if design is None:
            continue
        level = design.cost if search.objective == "cost" else design.counted_kg(search.counts)
        if figure is not None:
            level = figure.value if design is evaluation else figure.baseline
        if level is not None:
            traces.append(_line([(1, level), (last, level)], name, colour, "dash"))
    unit = _objective_unit(search)
    title = label(_axis_title(search.objective if figure is None else figure.name, unit))
    axes = {"xaxis": {"title": {"text": "Design"}}, "yaxis": {"title": {"text": title}}}
    return {"data": _in_units(traces, 1.0, unit.size), "layout": {**axes, "legend": _LEGEND}}


def _front(search: Search, evaluation: Evaluation) -> Iterator[Block]:
    figure = search.objective_figure
    unit = shown_unit("kg" if figure is None else figure.unit)
    title = _axis_title("mass" if figure is None else figure.name, unit)
    traded = shown_unit(FRONT_UNITS[str(search.front_against)])
    against = _traded_title(search)
    traces = [_line([(point.value, _height(point)) for point in search.front], "front", GREY, "dot", "linear")]
    for name, feasible, colour in (("within the study's limits", True, BLUE), ("outside them", False, AMBER)):
        points = [(point.value, _height(point)) for point in search.front if point.feasible == feasible]
        traces.append(_dots(points, name, colour, "circle" if feasible else "diamond", 10))
    traded_value = _traded_value(search, evaluation)
    height = evaluation.mass_kg if figure is None else figure.value
    if traded_value is not None and height is not None:
        traces.append(_dots([(traded_value, height)], "this design", GREEN, "star", 13))
    layout = {
        "xaxis": {"title": {"text": label(against)}},
        "yaxis": {"title": {"text": label(title)}},
        "legend": _LEGEND,
    }
    yield heading("Trade-off front")
    best = "lightest" if figure is None else "best"
    caption = f"The {best} design found at each of several limits, by beams alone: none of them is verified."
    yield plot({"data": _in_units(traces, traded.size, unit.size), "layout": layout}, caption)
    rows = [
        (
            point_number,
            point.mass_kg if figure is None else _height(point) / unit.size,
            point.value / traded.size,
            "yes" if point.feasible else "no",
            _changes(point.parameters, evaluation),
        )
        for point_number, point in enumerate(search.front, start=1)
    ]
    yield table(("Point", "Mass, kg" if figure is None else title, against, "Within the limits", _DIFFERS), rows)
    if evaluation.origin is not None:
        yield folded("To verify and export a point", *_exports(search.front, evaluation.origin, evaluation.design.name))


def _height(point: FrontPointRecord) -> float:
    return point.mass_kg if point.objective is None else point.objective


def _traded_title(search: Search) -> str:
    if search.front_against == "deflection":
        # A study may have several deflection limits, and the front varies one.
        return f"{search.front[0].check or 'Deflection'}, {shown_unit('mm').name}"
    if search.front_against == "mass":
        return _axis_title("mass", shown_unit("kg"))
    return "Lowest frequency, Hz" if search.front_against == "frequency" else "Cost"


def _traded_value(search: Search, evaluation: Evaluation) -> float | None:
    """This design's deflection, frequency, cost or mass: whichever the front is against. It is by beams."""
    if search.front_against == "cost":
        return evaluation.cost
    check = next((check for check in evaluation.checks if check.name == search.front[0].check), None)
    if check is None:
        return None
    return check.capacity if search.front_against == "frequency" else check.demand


def _exports(front: Sequence[FrontPointRecord], origin: StudyOrigin, name: str) -> Iterator[Block]:
    changed = {key for point in front for key, value in point.parameters.items() if origin.start.get(key) != value}
    yield paragraph("From the folder in which the search was run:", "quiet")
    for point_number, point in enumerate(front, start=1):
        values = {key: value for key, value in point.parameters.items() if key in changed}
        out = f"exports/{file_stem(name)}-front-{point_number}"
        if function := function_at(origin.path):
            yield command(export_call(function, point.parameters, out))
        else:
            words = ["loadpath", "export", study_argument(origin.path), "--verify", *settings(values)]
            yield command(command_line([*words, "--out", out]))


def _changes(parameters: Mapping[str, float | str], evaluation: Evaluation) -> str:
    units = evaluation.origin.units if evaluation.origin else {}
    changes = []
    for name, value in parameters.items():
        if evaluation.parameters.get(name) != value:
            text = shown_text(value, digits=7) if isinstance(value, str) else amount(value, units.get(name, ""), 7)
            changes.append(f"{name} = {text}")
    return ", ".join(changes) or "nothing"


def _dots(points: Sequence[tuple[float, float]], name: str, colour: str, symbol: str, size: int = 5) -> dict[str, Any]:
    marker = {"color": colour, "symbol": symbol, "size": size}
    stride = len(points) // MAX_DOTS + 1
    return {**_trace(points[::stride], name), "mode": "markers", "marker": marker}


def _line(
    points: Sequence[tuple[float, float]], name: str, colour: str, dash: str, shape: str = "hv"
) -> dict[str, Any]:
    return {
        **_trace(points, name),
        "mode": "lines",
        "line": {"color": colour, "dash": dash, "shape": shape, "width": 1.5},
    }


def _in_units(traces: Sequence[dict[str, Any]], x_unit: float, y_unit: float) -> list[dict[str, Any]]:
    return [{**trace, "x": [x / x_unit for x in trace["x"]], "y": [y / y_unit for y in trace["y"]]} for trace in traces]


def _trace(points: Sequence[tuple[float, float]], name: str) -> dict[str, Any]:
    return {"x": [x for x, _ in points], "y": [y for _, y in points], "name": name}
