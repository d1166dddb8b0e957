"""A sweep's report. Where the rows do not support a statistic, it says why in its i."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from loadpath.core.shown_units import shown_text
from loadpath.core.text import capitalised
from loadpath.design.study_origin import function_at
from loadpath.output.report import page
from loadpath.output.report.commands import command_line, export_call, path_argument, study_argument
from loadpath.output.report.numbers import amount, number, utilisation
from loadpath.output.report.page import Block, Chapter, Tile
from loadpath.study.study import Study
from loadpath.study.sweeps import charts
from loadpath.study.sweeps.factors import Factor, is_number
from loadpath.study.sweeps.influence import most_influential
from loadpath.study.sweeps.observations import Observations, Unsupported, is_constant, missing_from, options_of
from loadpath.study.sweeps.plan import Plan
from loadpath.study.sweeps.result import Chance, Sweep
from loadpath.study.sweeps.statistics import ResponseStatistics
from loadpath.study.sweeps.surface import MIN_SCORE
from loadpath.study.sweeps.table import heading_of
from loadpath.study.variables import Range

MAX_FACTORS = 16
MAX_LISTED = 10
FEW_ROWS = 30
FEW_FACTORS = 4
_VERDICTS = {1.0: "passes", 0.0: "fails"}


def report_of(
    result: Sweep,
    study: Study,
    plan: Plan,
    observations: Observations,
    analyses: Sequence[ResponseStatistics],
    exceedances: Sequence[Chance],
) -> str:
    """The page's HTML. `exceedances` has the rows that exceed each limit, whether or not they are a random sample."""
    varying = [
        analysis
        for analysis in analyses
        if not is_constant(observations.responses[analysis.response]) and observations.factors
    ]
    of_utilisation = next(analysis for analysis in analyses if analysis.response == "utilisation")
    ranked = _by_influence(observations, of_utilisation)
    chapters = [
        Chapter("Chance of exceeding a limit", _chances(result, observations) if result.chances else []),
        Chapter("Best rows", _best(result, study, plan)),
        Chapter("Every row", _every_row(observations)),
        Chapter("Feasible region", _feasible_region(observations, ranked, () if result.chances else exceedances)),
        Chapter("Main effects", _for_each_response(varying, observations, _main_effects)),
        Chapter("Interactions", _for_each_response(varying, observations, _interactions)),
        Chapter("Sobol indices", _for_each_response(varying, observations, _sobol)),
        Chapter("Response surface", _for_each_response(varying, observations, _surface)),
        Chapter("Parallel coordinates", _parallel(observations, ranked)),
        Chapter("Rows without results", _failures(result)),
        Chapter("What was run", _inputs(plan, study)),
    ]
    remarks = [f"Warning: {shown_text(warning)}" for warning in result.warnings]
    for analysis in analyses:
        if analysis not in varying and isinstance(analysis.effects, Unsupported):
            remarks.append(f"{analysis.response}: {analysis.effects.why}")
    banner, *summary = _summary(result)
    top = [banner, *_most_influential(varying, observations), *summary]
    if remarks:
        top.append(page.bullets(remarks))
    kind = "tolerance study" if result.chances else "sweep"
    return page.page(f"{result.name}: {kind}", top, chapters)


def _summary(result: Sweep) -> list[Block]:
    tone: page.Tone = "warn" if result.passes else "fail"  # green is kept for a verified design
    noun = "samples" if result.chances else "designs"
    exceeding = result.rows - result.passing - result.failed
    tiles = [
        Tile("Rows", f"{result.rows:,}", f"method {result.method}, seed {result.seed}"),
        Tile("Exceed a limit", f"{exceeding:,}"),
        Tile("Without results", f"{result.failed:,}", "could not be built or solved", "warn" if result.failed else ""),
    ]
    if result.chances:
        chance = result.chances[0]
        tiles.append(Tile("Chance of exceeding any", chance.chance_text, f"95 % interval: {chance.interval_text}"))
    elif (figure := result.objective_figure) is not None and figure.value is not None:
        title = f"{capitalised(figure.title)} that passes"
        tiles.append(Tile(title, amount(figure.value, figure.unit), f"row {result.best[0].row}"))
    elif result.passing and result.best[0].cost is not None:
        tiles.append(Tile("Cheapest that passes", f"{result.best[0].cost:.2f}", f"row {result.best[0].row}"))
    elif result.passing:
        tiles.append(Tile("Lightest that passes", amount(result.best[0].mass_kg, "kg"), f"row {result.best[0].row}"))
    detail = "NOT VERIFIED: not checked with solid elements. Every row is in results.csv."
    banner = page.banner(f"{result.passing:,} of {result.rows:,} {noun} pass.", detail, tone)
    return [banner, page.not_checked(result.not_checked), page.tiles(tiles)]


def _most_influential(analyses: Sequence[ResponseStatistics], observations: Observations) -> list[Block]:
    if len(observations.factors) < 2 or not analyses:
        return []
    lines = [f"{analysis.response}: {most_influential(analysis, observations)}" for analysis in analyses]
    return [page.heading("What matters most"), page.bullets(lines)]


def _chances(result: Sweep, observations: Observations) -> list[Block]:
    header = ("limit", "exceeded", "unknown", "chance", "95 % interval", "highest utilisation")
    rows = [
        (limit.check, limit.exceeded, limit.unknown, limit.chance_text, limit.interval_text, limit.worst)
        for limit in result.chances
    ]
    shown = max(MAX_LISTED, sum(limit.exceeded > 0 for limit in result.chances))
    caption = (
        "A limit includes its safety factor, so to exceed it is not yet to break. The intervals are exact (Clopper and "
        "Pearson) for the scatter given below, and allow for every unknown row going either way."
    )
    blocks: list[Block] = [page.table(header, rows[:shown], caption)]
    if rows[shown:]:
        blocks.append(page.folded(f"The other {len(rows) - shown} limits", page.table(header, rows[shown:])))
    utilisations = observations.responses["utilisation"]
    if not is_constant(utilisations):
        missing = missing_from(utilisations)
        blocks.append(page.plot(charts.histogram(utilisations), f"{missing}." if missing else "", height=280))
    return blocks


def _best(result: Sweep, study: Study, plan: Plan) -> list[Block]:
    if not result.best:
        return []
    factors = plan.factors[:MAX_FACTORS]
    figure = result.objective_figure
    own = [] if figure is None or figure.name in [factor.name for factor in factors] else [figure]
    header = (
        "row",
        *map(heading_of, factors),
        *(figure.name for figure in own),
        "mass [kg]",
        "utilisation",
        "governed by",
        "verdict",
    )
    rows = [
        (
            str(pick.row),
            *(pick.values[factor.name] for factor in factors),
            *("" if pick.objective is None else amount(pick.objective, figure.unit) for figure in own),
            pick.mass_kg,
            utilisation(pick.utilisation),
            pick.governing,
            "passes" if pick.feasible else "fails",
        )
        for pick in result.best
    ]
    row = str(result.best[0].row)
    folder = result.folder.resolve()
    source = ["--row", row, "--from", path_argument(folder)]
    source += ["--set", "construction=keep"] if study.construction else []
    out = path_argument(folder.parent / f"{folder.name}-row-{row}")
    export = command_line(
        ["loadpath", "export", study_argument(study.earlier or study.path), *source, "--verify", "--out", out]
    )
    if function := function_at(study.path):
        export = export_call(function, {**plan.held, **result.best[0].values}, out)
    return [
        page.table(header, rows, f"The {result.superlative} that pass, and then those that come nearest."),
        page.paragraph(f"To verify and export row {row}, from the folder in which the sweep was run:"),
        page.command(export),
    ]


def _every_row(observations: Observations) -> list[Block]:
    if len(observations.inputs) > FEW_ROWS or len(observations.factors) > FEW_FACTORS:
        return []
    columns: list[Iterable[Any]] = [range(1, len(observations.inputs) + 1)]
    for factor, codes in zip(observations.factors, observations.inputs.T, strict=True):
        options = options_of(factor)
        columns.append(codes.tolist() if is_number(factor) else [options[int(code)] for code in codes])
    columns += observations.responses.values()
    columns.append([_VERDICTS.get(feasible, "no results") for feasible in observations.feasible.tolist()])
    header = ("row", *map(heading_of, observations.factors), *observations.responses, "verdict")
    return [page.table(header, zip(*columns, strict=True))]


def _feasible_region(observations: Observations, ranked: Sequence[int], exceedances: Sequence[Chance]) -> list[Block]:
    if not ranked:
        return [_not_given("Nothing varies from row to row.")]
    caption = "Rows that pass, out of those in each cell; in brackets, any without results."
    if len(ranked) > 2:
        caption += " The other factors vary within each cell."
    blocks: list[Block] = [page.plot(charts.feasible_region(observations, sorted(ranked[:2])), caption)]
    rows = [(limit.check, limit.exceeded, limit.worst) for limit in exceedances[1:] if limit.exceeded]
    if rows:
        caption = "The limits that bound it" + (f": {MAX_LISTED} of {len(rows)}." if rows[MAX_LISTED:] else ".")
        blocks.append(page.table(("limit", "rows that exceed it", "highest utilisation"), rows[:MAX_LISTED], caption))
    return blocks


def _for_each_response(
    analyses: Sequence[ResponseStatistics],
    observations: Observations,
    blocks_of: Callable[[ResponseStatistics, Observations], list[Block]],
) -> list[Block]:
    """The blocks of each response under its heading, or once for all if they are alike."""
    sections = [blocks_of(analysis, observations) for analysis in analyses]
    if not sections:
        return [_not_given("No result changes from row to row.")]
    if len(sections) > 1 and all(section == sections[0] for section in sections):
        return sections[0]
    blocks: list[Block] = []
    for analysis, section in zip(analyses, sections, strict=True):
        blocks += [page.heading(analysis.response), *section]
    return blocks


def _main_effects(analysis: ResponseStatistics, observations: Observations) -> list[Block]:
    if isinstance(analysis.effects, Unsupported):
        factor_indices = range(min(len(observations.factors), MAX_FACTORS))
        caption = "Instead, the rows themselves (at most 500): green circles pass, and red diamonds exceed a limit."
        return [
            _not_given(analysis.effects.why),
            page.plot(charts.raw_rows(observations, factor_indices, analysis.response), caption),
        ]
    effects = analysis.effects.effects
    caption = analysis.effects.how + (f" These are the largest {MAX_FACTORS}." if effects[MAX_FACTORS:] else "")
    return [page.plot(charts.main_effects(observations, effects[:MAX_FACTORS], analysis.response), caption)]


def _interactions(analysis: ResponseStatistics, observations: Observations) -> list[Block]:
    if isinstance(analysis.interactions, Unsupported):
        return [_not_given(analysis.interactions.why)]
    round_off = 1e-9 * float(np.nanmax(np.abs(observations.responses[analysis.response])))
    threshold = max(analysis.interactions.noise, round_off)
    effects = [effect for effect in analysis.interactions.effects if effect.size > threshold]
    if not effects:
        within = f" by more than the error of the fit, {number(threshold, 2)}" if threshold > round_off else ""
        return [page.paragraph(f"No pair interacts{within}. {analysis.interactions.how}")]
    rows = [(" and ".join(effect.factor_names(observations)), effect.size) for effect in effects[:MAX_LISTED]]
    caption = "The furthest that the result departs from the sum of the two factors' own effects, in its own unit."
    if threshold > round_off:
        caption += f" Pairs under the error of the fit, {number(threshold, 2)}, are left out."
    lines = charts.interaction(observations, effects[0], analysis.response)
    strongest = page.plot(lines, f"The strongest pair: parallel lines mean no interaction. {analysis.interactions.how}")
    return [page.columns(strongest, page.table(("pair", "interaction"), rows, caption))]


def _sobol(analysis: ResponseStatistics, observations: Observations) -> list[Block]:
    if isinstance(analysis.sobol, Unsupported):
        return [_not_given(analysis.sobol.why)]
    rows = [
        (index.factor, f"{index.first:.3f} ± {index.first_margin:.3f}", f"{index.total:.3f} ± {index.total_margin:.3f}")
        for index in analysis.sobol
    ]
    caption = "With 95 % bootstrap intervals. An estimate can stray below 0 or above 1; more samples narrow it."
    bars = page.plot(charts.sobol(analysis.sobol[:MAX_FACTORS]), "Every value within a factor's range counts alike.")
    return [page.columns(bars, page.table(("factor", "first order", "total"), rows, caption))]


def _surface(analysis: ResponseStatistics, observations: Observations) -> list[Block]:
    surface = analysis.surface
    if isinstance(surface, Unsupported):
        return [_not_given(surface.why)]
    summary = (
        f"Cross-validated R² = {min(surface.score, 1.0):.3f}, from predicting each of {len(surface.actual):,} rows "
        f"without it. The best of the forms tried is {surface.form}{', in logarithms' if surface.in_logs else ''}."
    )
    test = page.plot(charts.surface_test(surface, analysis.response), "The score holds at the levels that were run.")
    if surface.score < MIN_SCORE:
        return [
            page.paragraph(summary),
            page.columns(test, _not_given(f"A surface is drawn from a score of {MIN_SCORE}.")),
        ]
    caption = "A fit, not an analysis: check any design that you read from it."
    if len(observations.factors) > 2:
        caption += " The other factors are at their middle levels."
    if missing := missing_from(observations.responses[analysis.response]):
        caption += f" {missing}: the surface is blank near those, and the score is of the others."
    chart = charts.surface_slice(
        observations, surface, sorted(_by_influence(observations, analysis)[:2]), analysis.response
    )
    return [page.paragraph(summary), page.columns(page.plot(chart, caption), test)]


def _parallel(observations: Observations, ranked: Sequence[int]) -> list[Block]:
    if not ranked or np.isnan([*observations.responses.values()]).any(axis=0).all():
        return [_not_given("No row has all the results, or nothing varies.")]
    caption = (
        f"A line for each row that has these results (at most {charts.MAX_POINTS:,}): green if it passes. "
        "Drag along an axis to pick rows out."
    )
    return [page.plot(charts.parallel(observations, sorted(ranked[:MAX_FACTORS])), caption)]


def _failures(result: Sweep) -> list[Block]:
    rows = [(count, reason) for reason, count in result.reasons.items()]
    return [page.table(("rows", "reason, as in the first of them"), rows)] if rows else []


def _inputs(plan: Plan, study: Study) -> list[Block]:
    varied = [factor.name for factor in plan.factors]
    held = [(heading_of(study.variable(name)), _text(value)) for name, value in plan.held.items() if name not in varied]
    blocks: list[Block] = []
    if plan.scatters:
        blocks.append(page.bullets(map(str, plan.scatters)))
    else:
        blocks.append(
            page.table(("varied", "over"), [(heading_of(factor), _extent(factor)) for factor in plan.factors])
        )
    if held:
        blocks.append(page.table(("held", "at"), held))
    return blocks


def _by_influence(observations: Observations, analysis: ResponseStatistics) -> list[int]:
    """The factors' indices, most influential first. Without main effects, they are ranked by correlation."""
    values = observations.responses[analysis.response]
    sizes = dict.fromkeys(range(len(observations.factors)), 0.0)
    if not isinstance(analysis.effects, Unsupported):
        sizes |= {effect.factors[0]: effect.size for effect in analysis.effects.effects}
    elif not is_constant(values):
        known = ~np.isnan(values)
        for i, codes in enumerate(observations.inputs[known].T):
            sizes[i] = 0.0 if is_constant(codes) else abs(float(np.corrcoef(codes, values[known])[0, 1]))
    return sorted(sizes, key=lambda i: -sizes[i])


def _not_given(why: str) -> Block:
    return page.paragraph(f"Not given. {why}", "quiet")


def _extent(factor: Factor) -> str:
    if isinstance(factor, Range):
        return f"{factor.low:g} to {factor.high:g}" + (f", in steps of {factor.step:g}" if factor.step else "")
    texts = list(map(_text, factor.options))
    return "; ".join(texts) if len(texts) <= 12 else f"{len(texts)} values, from {texts[0]} to {texts[-1]}"


def _text(value: float | str) -> str:
    return value if isinstance(value, str) else f"{value:.7g}"
