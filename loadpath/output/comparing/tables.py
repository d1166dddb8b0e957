"""A comparison as tables of text, which the terminal and the page both show."""

from __future__ import annotations

from typing import NamedTuple

from loadpath.output.comparing.result import DesignComparison, verdict_text
from loadpath.output.report.numbers import amount, utilisation
from loadpath.output.shop.change_list import JOINT
from loadpath.output.stored.built import BuiltDesign
from loadpath.output.stored.changes import Change, value_text

ABSENT = "none"


class ChangeTable(NamedTuple):
    title: str
    header: tuple[str, ...]
    rows: list[tuple[str, ...]]


def overview(comparison: DesignComparison) -> ChangeTable:
    def column(design: BuiltDesign, source: str) -> dict[str, str]:
        result = design.result
        return {
            "from": source,
            "design": result.name,
            "size": design.size,
            "revision": design.revision,
            "mass": amount(result.mass_kg, "kg"),
            "cost": "" if result.cost is None else f"{result.cost:.2f}",
            "checks": verdict_text(design),
        }

    first, second = map(column, (comparison.a, comparison.b), comparison.sources)
    rows: list[tuple[str, ...]] = [(key, first[key], second[key]) for key in first if first[key] or second[key]]
    return ChangeTable("Overview", ("", "A", "B"), rows)


def sizes_table(comparison: DesignComparison) -> ChangeTable:
    def row(change: Change) -> tuple[str, ...]:
        first = value_text(change.a, comparison.a.parameter_units.get(change.name, ""))
        second = value_text(change.b, comparison.b.parameter_units.get(change.name, ""))
        return change.name, first or ABSENT, second or ABSENT

    return ChangeTable("Sizes", ("size or parameter", "A", "B"), list(map(row, comparison.sizes)))


def joints_table(comparison: DesignComparison) -> ChangeTable:
    rows: list[tuple[str, ...]] = [(it.name, str(it.a or ABSENT), str(it.b or ABSENT)) for it in comparison.joints]
    return ChangeTable("Joints", ("joint", "A", "B"), rows)


def parts_table(comparison: DesignComparison) -> ChangeTable:
    return ChangeTable("Parts", ("part", "from A to B"), [(change.name, change.text) for change in comparison.parts])


def checks_table(comparison: DesignComparison) -> ChangeTable:
    def row(change: Change) -> tuple[str, ...]:
        cells = [ABSENT if value is None else utilisation(float(value)) for value in (change.a, change.b)]
        return change.name, *cells, change.text

    return ChangeTable("Checks", ("check", "A", "B", "demand against capacity"), list(map(row, comparison.checks)))


def shop_table(comparison: DesignComparison) -> ChangeTable:
    rows: list[tuple[str, ...]] = [
        (
            line.change,
            line.name,
            _ordered(line.earlier_quantity, line.earlier_item, line.earlier_part_revision),
            _ordered(line.quantity, line.item, line.part_revision),
        )
        for line in comparison.shop
        if line.change != JOINT
    ]
    return ChangeTable("For the shop", ("change", "item", "A: number and revision", "B: number and revision"), rows)


def _ordered(quantity: int, item: str, revision: str) -> str:
    return f"{quantity} x {item or 'unnumbered'} {revision}".strip() if quantity else ABSENT


def change_tables(comparison: DesignComparison) -> list[ChangeTable]:
    """Those that have any rows."""
    tables = [table(comparison) for table in (sizes_table, joints_table, parts_table, shop_table, checks_table)]
    return [table for table in tables if table.rows]
