"""A sweep's report. Where the rows do not support a statistic, it says why in its place."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from loadpath.output.report import page
from loadpath.output.report.commands import command_line, path_argument, study_argument
from loadpath.output.report.numbers import number, utilisation
from loadpath.output.report.page import Block, Chapter, Tile
from loadpath.study.study import Study
from loadpath.study.sweeps import charts
from loadpath.study.sweeps.chances import Chance
from loadpath.study.sweeps.factors import Factor, is_number, unit_of
from loadpath.study.sweeps.influence import most_influential
from loadpath.study.sweeps.observations import Observations, Unsupported, is_constant, missing_from, options_of
from loadpath.study.sweeps.plan import Plan
from loadpath.study.sweeps.result import Sweep
from loadpath.study.sweeps.statistics import ResponseStatistics
from loadpath.study.sweeps.surface import TRUSTED
from loadpath.study.variables import Range

MAX_FACTORS = 16
MAX_LISTED = 10
FEW_ROWS = 30
FEW_FACTORS = 4


def report_of(
    result: Sweep,
    study: Study,
    plan: Plan,
    seen: Observations,
    findings: Sequence[ResponseStatistics],
    counted: Sequence[Chance],
) -> str:
    varying = [each for each in findings if not is_constant(seen.responses[each.response]) and seen.factors]
    ranked = _by_influence(seen, next(each for each in findings if each.response == "utilisation"))
    chapters = [
        Chapter("Chance of exceeding a limit", _chances(result, seen) if result.chances else []),
        Chapter("Best rows", _best(result, study, plan)),
        Chapter("Every row", _every_row(seen)),
        Chapter("Feasible region", _feasible_region(seen, ranked, () if result.chances else counted)),
        Chapter("Main effects", _for_each(varying, seen, _main_effects)),
        Chapter("Interactions", _for_each(varying, seen, _interactions)),
        Chapter("Sobol indices", _for_each(varying, seen, _sobol)),
        Chapter("Response surface", _for_each(varying, seen, _surface)),
        Chapter("Parallel coordinates", _parallel(seen, ranked)),
        Chapter("Rows without results", _failures(result)),
        Chapter("What was run", _inputs(plan, study)),
    ]
    steady = [
        f"{each.response}: {each.effects.why}"
        for each in findings
        if each not in varying and isinstance(each.effects, Unsupported)
    ]
    remarks = [*(f"Warning: {warning}" for warning in result.warnings), *steady]
    top = [*_summary(result), *_most_influential(varying, seen), *([page.bullets(remarks)] if remarks else [])]
    return page.page(f"{result.name}: {'tolerance study' if result.chances else 'sweep'}", top, chapters)


def _summary(result: Sweep) -> list[Block]:
    tone: page.Tone = "warn" if result.passes else "fail"  # green is kept for a verified design
    what = "samples" if result.chances else "designs"
    exceeding = result.rows - result.passing - result.failed
    tiles = [
        Tile("Rows", f"{result.rows:,}", f"method {result.method}, seed {result.seed}"),
        Tile("Exceed a limit", f"{exceeding:,}"),
        Tile("Without results", f"{result.failed:,}", "could not be built or solved", "warn" if result.failed else ""),
    ]
    if result.chances:
        chance = result.chances[0]
        tiles.append(Tile("Chance of exceeding any", chance.chance_text, f"95 % interval: {chance.interval_text}"))
    elif result.passing:
        tiles.append(Tile("Lightest that passes", f"{number(result.best[0].mass_kg)} kg", f"row {result.best[0].row}"))
    detail = "NOT VERIFIED: checked with beam elements only. Every row is in results.csv."
    banner = page.banner(f"{result.passing:,} of {result.rows:,} {what} pass.", detail, tone)
    return [banner, page.not_checked(result.not_checked), page.tiles(tiles)]


def _most_influential(findings: Sequence[ResponseStatistics], seen: Observations) -> list[Block]:
    if len(seen.factors) < 2 or not findings:
        return []
    lines = [f"{found.response}: {most_influential(found, seen)}" for found in findings]
    return [page.heading("What matters most"), page.bullets(lines)]


def _chances(result: Sweep, seen: Observations) -> list[Block]:
    header = ("limit", "exceeded", "unknown", "chance", "95 % interval", "highest utilisation")
    rows = [
        (each.check, each.exceeded, each.unknown, each.chance_text, each.interval_text, each.worst)
        for each in result.chances
    ]
    shown = max(MAX_LISTED, sum(each.exceeded > 0 for each in result.chances))
    caption = (
        "A limit includes its safety factor, so to exceed it is not yet to break. The intervals are exact (Clopper and "
        "Pearson) for the scatter given below, and allow for every unknown row going either way."
    )
    blocks: list[Block] = [page.table(header, rows[:shown], caption)]
    if rows[shown:]:
        blocks.append(page.folded(f"The other {len(rows) - shown} limits", page.table(header, rows[shown:])))
    used = seen.responses["utilisation"]
    if not is_constant(used):
        missing = missing_from(used)
        blocks.append(page.plot(charts.histogram(used), f"{missing}." if missing else "", height=280))
    return blocks


def _best(result: Sweep, study: Study, plan: Plan) -> list[Block]:
    if not result.best:
        return []
    factors = plan.factors[:MAX_FACTORS]
    header = ("row", *map(_heading, factors), "mass [kg]", "utilisation", "governed by", "verdict")
    rows = [
        (
            str(pick.row),
            *(pick.values[factor.name] for factor in factors),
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
    out = path_argument(folder.parent / f"{folder.name}-row-{row}")
    return [
        page.table(header, rows, "The lightest that pass, and then those that come nearest."),
        page.paragraph(f"To verify and export row {row}, from the folder in which the sweep was run:"),
        page.command(
            command_line(["loadpath", "export", study_argument(study.path), *source, "--verify", "--out", out])
        ),
    ]


def _every_row(seen: Observations) -> list[Block]:
    if len(seen.inputs) > FEW_ROWS or len(seen.factors) > FEW_FACTORS:
        return []
    inputs = [
        codes.tolist() if is_number(factor) else [options_of(factor)[int(code)] for code in codes]
        for factor, codes in zip(seen.factors, seen.inputs.T, strict=True)
    ]
    verdicts = [{1.0: "passes", 0.0: "fails"}.get(each, "no results") for each in seen.feasible.tolist()]
    columns = (range(1, len(verdicts) + 1), *inputs, *seen.responses.values(), verdicts)
    return [page.table(("row", *map(_heading, seen.factors), *seen.responses, "verdict"), zip(*columns, strict=True))]


def _feasible_region(seen: Observations, ranked: Sequence[int], counted: Sequence[Chance]) -> list[Block]:
    if not ranked:
        return [_not_given("Nothing varies from row to row.")]
    caption = "Rows that pass, out of those in each cell; in brackets, any without results."
    if len(ranked) > 2:
        caption += " The other factors vary within each cell."
    blocks: list[Block] = [page.plot(charts.feasible_region(seen, sorted(ranked[:2])), caption)]
    rows = [(each.check, each.exceeded, each.worst) for each in counted[1:] if each.exceeded]
    if rows:
        caption = "The limits that bound it" + (f": {MAX_LISTED} of {len(rows)}." if rows[MAX_LISTED:] else ".")
        blocks.append(page.table(("limit", "rows that exceed it", "highest utilisation"), rows[:MAX_LISTED], caption))
    return blocks


def _for_each(
    findings: Sequence[ResponseStatistics],
    seen: Observations,
    blocks_of: Callable[[ResponseStatistics, Observations], list[Block]],
) -> list[Block]:
    every = [blocks_of(each, seen) for each in findings]
    if not every:
        return [_not_given("No result changes from row to row.")]
    if len(every) > 1 and all(blocks == every[0] for blocks in every):
        return every[0]
    return [block for each, own in zip(findings, every, strict=True) for block in (page.heading(each.response), *own)]


def _main_effects(found: ResponseStatistics, seen: Observations) -> list[Block]:
    if isinstance(found.effects, Unsupported):
        places = range(min(len(seen.factors), MAX_FACTORS))
        caption = "Instead, the rows themselves (at most 500): green circles pass, and red diamonds exceed a limit."
        return [_not_given(found.effects.why), page.plot(charts.raw_rows(seen, places, found.response), caption)]
    effects = found.effects.effects
    caption = found.effects.how + (f" These are the largest {MAX_FACTORS}." if effects[MAX_FACTORS:] else "")
    return [page.plot(charts.main_effects(seen, effects[:MAX_FACTORS], found.response), caption)]


def _interactions(found: ResponseStatistics, seen: Observations) -> list[Block]:
    if isinstance(found.interactions, Unsupported):
        return [_not_given(found.interactions.why)]
    round_off = 1e-9 * float(np.nanmax(np.abs(seen.responses[found.response])))
    least = max(found.interactions.noise, round_off)
    effects = [each for each in found.interactions.effects if each.size > least]
    if not effects:
        within = f" by more than the error of the fit, {number(least, 2)}" if least > round_off else ""
        return [page.paragraph(f"No pair interacts{within}. {found.interactions.how}")]
    rows = [(" and ".join(seen.factors[i].name for i in each.factors), each.size) for each in effects[:MAX_LISTED]]
    caption = "The furthest that the result departs from the sum of the two factors' own effects, in its own unit."
    if least > round_off:
        caption += f" Pairs under the error of the fit, {number(least, 2)}, are left out."
    lines = charts.interaction(seen, effects[0], found.response)
    strongest = page.plot(lines, f"The strongest pair: parallel lines mean no interaction. {found.interactions.how}")
    return [page.columns(strongest, page.table(("pair", "interaction"), rows, caption))]


def _sobol(found: ResponseStatistics, seen: Observations) -> list[Block]:
    if isinstance(found.sobol, Unsupported):
        return [_not_given(found.sobol.why)]
    rows = [
        (each.factor, f"{each.first:.3f} ± {each.first_margin:.3f}", f"{each.total:.3f} ± {each.total_margin:.3f}")
        for each in found.sobol
    ]
    caption = "With 95 % bootstrap intervals. An estimate can stray below 0 or above 1; more samples narrow it."
    bars = page.plot(charts.sobol(found.sobol[:MAX_FACTORS]), "Every value within a factor's range counts alike.")
    return [page.columns(bars, page.table(("factor", "first order", "total"), rows, caption))]


def _surface(found: ResponseStatistics, seen: Observations) -> list[Block]:
    surface = found.surface
    if isinstance(surface, Unsupported):
        return [_not_given(surface.why)]
    said = (
        f"Cross-validated R² = {min(surface.score, 1.0):.3f}, from predicting each of {len(surface.actual):,} rows "
        f"without it. The best of the forms tried is {surface.form}{', in logarithms' if surface.in_logs else ''}."
    )
    test = page.plot(charts.surface_test(surface, found.response), "The score holds at the levels that were run.")
    if surface.score < TRUSTED:
        return [page.paragraph(said), page.columns(test, _not_given(f"A surface is drawn from a score of {TRUSTED}."))]
    caption = "A fit, not an analysis: check any design that you read from it."
    if len(seen.factors) > 2:
        caption += " The other factors are at their middle levels."
    if missing := missing_from(seen.responses[found.response]):
        caption += f" {missing}: the surface is blank near those, and the score is of the others."
    drawn = charts.surface_slice(seen, surface, sorted(_by_influence(seen, found)[:2]), found.response)
    return [page.paragraph(said), page.columns(page.plot(drawn, caption), test)]


def _parallel(seen: Observations, ranked: Sequence[int]) -> list[Block]:
    if not ranked or np.isnan([*seen.responses.values()]).any(axis=0).all():
        return [_not_given("No row has all the results, or nothing varies.")]
    caption = (
        f"A line for each row that has these results (at most {charts.MAX_POINTS:,}): green if it passes. "
        "Drag along an axis to pick rows out."
    )
    return [page.plot(charts.parallel(seen, sorted(ranked[:MAX_FACTORS])), caption)]


def _failures(result: Sweep) -> list[Block]:
    rows = [(count, reason) for reason, count in result.reasons.items()]
    return [page.table(("rows", "reason, as in the first of them"), rows)] if rows else []


def _inputs(plan: Plan, study: Study) -> list[Block]:
    varied = [factor.name for factor in plan.factors]
    held = [(_heading(study.variable(name)), _text(value)) for name, value in plan.held.items() if name not in varied]
    blocks: list[Block] = [
        page.bullets(map(str, plan.scatters))
        if plan.scatters
        else page.table(("varied", "over"), [(_heading(factor), _extent(factor)) for factor in plan.factors])
    ]
    return [*blocks, page.table(("held", "at"), held)] if held else blocks


def _by_influence(seen: Observations, found: ResponseStatistics) -> list[int]:
    """The factors' places, for choosing which to draw. Without main effects, correlation must do."""
    values = seen.responses[found.response]
    sizes = dict.fromkeys(range(len(seen.factors)), 0.0)
    if not isinstance(found.effects, Unsupported):
        sizes |= {effect.factors[0]: effect.size for effect in found.effects.effects}
    elif not is_constant(values):
        known = ~np.isnan(values)
        for place, codes in enumerate(seen.inputs[known].T):
            sizes[place] = 0.0 if is_constant(codes) else abs(float(np.corrcoef(codes, values[known])[0, 1]))
    return sorted(sizes, key=lambda place: -sizes[place])


def _not_given(why: str) -> Block:
    return page.paragraph(f"Not given. {why}", "quiet")


def _heading(factor: Factor) -> str:
    return f"{factor.name} [{unit_of(factor)}]" if unit_of(factor) else factor.name


def _extent(factor: Factor) -> str:
    if isinstance(factor, Range):
        return f"{factor.low:g} to {factor.high:g}" + (f", in steps of {factor.step:g}" if factor.step else "")
    texts = list(map(_text, factor.options))
    return "; ".join(texts) if len(texts) <= 12 else f"{len(texts)} values, from {texts[0]} to {texts[-1]}"


def _text(value: float | str) -> str:
    return value if isinstance(value, str) else f"{value:.7g}"
