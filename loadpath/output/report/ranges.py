"""A robust study's ranges: what was tried of them, where each check is at its worst, and what they cost."""

from __future__ import annotations

from collections.abc import Iterator

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.beams.robustness import value_text
from loadpath.core.omissions import listed
from loadpath.output.report.numbers import amount, utilisation
from loadpath.output.report.page import Block, Tile, folded, link, paragraph, table, toned
from loadpath.output.report.verdict import RankedCheck

MAX_OPEN_CHECKS = 12
_READING = (
    "Each check is at its own worst corner, with the welds and bolts that are drawn. The mass, the drawings, the "
    "lists, the loads, the reactions and the diagrams are those of the nominal design."
)


def range_tiles(evaluation: Evaluation) -> Iterator[Tile]:
    robustness = evaluation.robustness
    if robustness is None:
        return
    if robustness.extra_kg is None or robustness.nominal_optimum is None:
        count = len(robustness.ranges)
        yield Tile("Judged over", "1 range" if count == 1 else f"{count} ranges", "Each check is at its worst corner.")
    else:
        without = amount(robustness.nominal_optimum.mass_kg, "kg")
        held = robustness.nominal_optimum.held
        detail = f"Without the ranges, the best is {without}" + (f", with the same {listed(held)}." if held else ".")
        yield Tile("Robustness costs", amount(robustness.extra_kg, "kg", 3), detail)


def range_blocks(evaluation: Evaluation, checks: list[RankedCheck]) -> Iterator[Block]:
    robustness = evaluation.robustness
    if robustness is None:
        return
    yield paragraph(f"{robustness.summary} {_READING}")
    ranges = [(name, *map(value_text, values), unit) for name, *values, unit in robustness.ranges]
    yield table(("Range", "From", "To", "Nominal", "Unit"), ranges)
    if (optimum := robustness.nominal_optimum) is not None:
        yield paragraph(robustness.price)
        changes = [
            (name, value_text(value), value_text(evaluation.parameters[name]))
            for name, value in optimum.parameters.items()
            if value != evaluation.parameters[name]
        ]
        if changes:
            yield table(("Variable", "Without the ranges", "Over them"), changes)

    names = [each.name for each in robustness.ranges]
    rows = []
    for ranked in checks:
        check = ranked.check
        nominal = robustness.nominal_utilisations.get(check.identity)
        if ranked.has_beam_figure and check.corner:
            rows.append(
                (
                    link(check.name, f"check-{ranked.rank}"),
                    None if nominal is None else utilisation(nominal),
                    utilisation(check.utilisation) if check.passed else toned(utilisation(check.utilisation), "fail"),
                    *(value_text(check.corner[name]) for name in names),
                )
            )
    header = ("Check, by beams", "Nominal utilisation", "Worst utilisation", *names)
    yield table(header, rows[:MAX_OPEN_CHECKS])
    if rest := rows[MAX_OPEN_CHECKS:]:
        yield folded(f"{len(rest)} more", table(header, rest))
