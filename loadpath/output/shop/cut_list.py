"""The list for the saw, with the bars to buy."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

from loadpath.core.shown_units import shown_unit
from loadpath.core.unit_systems import rounded
from loadpath.output.shop.bars import packed, packing
from loadpath.output.shop.items import Item
from loadpath.output.shop.options import BarSupplier, ShopOptions
from loadpath.output.shop.saw_cuts import SawnLength
from loadpath.output.shop.spreadsheet import CsvCell, write_table
from loadpath.output.shop.wording import figure, in_shown_unit
from loadpath.stock.names import order_name

HEADING = (
    *("item", "name", "profile", "material", "quantity", "length_{}", "start_angle_deg", "end_angle_deg"),
    *("bars_to_buy", "bar_length_{}", "kerf_{}", "from_bars", "remarks"),
)


def write_cut_list(
    path: Path,
    cuts: Mapping[Item, SawnLength],
    plates: Collection[Item],
    options: ShopOptions,
    supplier: BarSupplier | None = None,
) -> list[str]:
    """Write the cut list, and return warnings. Bars are counted in a stock's first row, so that the column adds up."""
    by_stock: dict[tuple[str, str, float], list[Item]] = {}
    unit = shown_unit("mm")
    warnings = []
    bar_lengths = _bar_lengths(cuts, options, supplier if options.supplier_bars else None)
    longest_first = sorted(cuts, key=lambda item: -round(cuts[item].length, 6))
    for item in longest_first:
        length = cuts[item].length
        bar = bar_lengths[_stock_of(item)]
        if length > bar + 1e-6:
            warnings.append(
                f'"{item.name}" is {figure(length)} {unit.name} long, but a bar is {figure(bar)} {unit.name}: '
                "the cut list orders it by its own length."
            )
            bar = unit.size * math.ceil(round(length / unit.size, 6))
        by_stock.setdefault((*_stock_of(item), bar), []).append(item)
    rows: list[list[CsvCell]] = []
    for (profile, material, bar), items in sorted(by_stock.items()):
        pieces = [item for item in items for _ in item.instances]
        bars, lower_bound = packing([_length_taken(cuts[item], options.kerf) for item in pieces], bar, options.kerf)
        if len(bars) > lower_bound:
            warnings.append(
                f"the cut list buys {len(bars)} bars of {profile} in {material}. "
                f"Fewer may do, but not under {lower_bound}."
            )
        items_by_bar = [[pieces[i] for i in indices] for indices in bars]
        for item in items:
            cut = cuts[item]
            remarks = cut.remarks()
            if item in plates:
                remarks.append("or cut it from plate, by its DXF")
            rows.append(
                [
                    item.number,
                    item.name,
                    profile,
                    material,
                    item.quantity,
                    in_shown_unit(cut.length),
                    round(cut.start.angle, 2),
                    round(cut.end.angle, 2),
                    len(bars) if item is items[0] else "",
                    rounded(bar / unit.size),
                    rounded(options.kerf / unit.size),
                    _from_bars([in_bar.count(item) for in_bar in items_by_bar]),
                    "; ".join(remarks),
                ]
            )
    write_table(path, [title.format(unit.name) for title in HEADING], rows)
    return warnings


def _stock_of(item: Item) -> tuple[str, str]:
    return order_name(str(item.stock)), item.first.part.material.name


def _bar_lengths(
    cuts: Mapping[Item, SawnLength], options: ShopOptions, supplier: BarSupplier | None
) -> dict[tuple[str, str], float]:
    """For each stock, the supplier's bar that holds its longest piece and makes the cheapest order."""
    by_stock: dict[tuple[str, str], list[Item]] = {}
    for item in cuts:
        by_stock.setdefault(_stock_of(item), []).append(item)
    lengths = {}
    for stock, items in by_stock.items():
        size = items[0].stock
        sold = supplier.bars(size, items[0].first.part.material) if supplier and size else []
        longest = max(cuts[item].length for item in items)
        fitting = [(bar, price) for bar, price in sold if bar >= longest - 1e-6]
        if len(fitting) < 2:
            lengths[stock] = max((bar for bar, _ in sold), default=options.bar_length)
            continue
        pieces = [_length_taken(cuts[item], options.kerf) for item in items for _ in item.instances]
        # With no prices, the cheapest order is the shortest.
        priced = [(bar, price) for bar, price in fitting if price] or [(bar, 1.0) for bar, _ in fitting]
        costs = [(len(packed(pieces, bar, options.kerf)) * bar * price, bar) for bar, price in priced]
        _, lengths[stock] = min(costs)
    return lengths


def _length_taken(cut: SawnLength, kerf: float) -> float:
    """A slanted blade takes more than its kerf along the bar. Mitres are not nested into each other."""
    return cut.length + sum(kerf * (math.hypot(1, *end.slopes) - 1) for end in (cut.start, cut.end))


def _from_bars(counts: Sequence[int]) -> str:
    return ", ".join(f"{count} from bar {number}" for number, count in enumerate(counts, start=1) if count)
