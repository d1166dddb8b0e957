"""One list to order from for several sizes of a machine, whose pieces are cut from the same bars."""

from __future__ import annotations

import csv
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.core.folder_swap import result_in
from loadpath.core.shown_units import shown_unit
from loadpath.core.unit_systems import rounded
from loadpath.output.shop.cut_list import BARS, BARS_HEADING
from loadpath.output.shop.spreadsheet import CsvCell, write_table
from loadpath.output.shop.stock_orders import Purchasing, StockLot
from loadpath.output.shop.wording import figure, in_shown_unit, length_unit
from loadpath.stock import Material, Profile
from loadpath.stock.names import order_name

ORDER = "order.csv"
ORDER_HEADING = ("kind", "description", "material", "quantity", "bar_length_{}", "used_in")
KINDS = {"make": "blank", "buy": "bought"}  # by the supply in a bill of materials


class FamilyPiece(NamedTuple):
    """A member of one size, the `length` of bar that it takes, and how many of that size are built."""

    size: str
    member: str
    length: float
    quantity: int


class PooledStock(NamedTuple):
    """The bars of one section in one material, for all sizes."""

    section: Profile
    material: Material
    pieces: tuple[FamilyPiece, ...]
    lots: tuple[StockLot, ...]


@dataclass(frozen=True)
class OrderLine:
    """One thing to buy for a whole family.

    Attributes:
        kind: "bar"; "blank", for a part that is made from plate or from a cut length; or "bought".
        description: What to ask a supplier for.
        material: Its material, if it has one.
        quantity: How many, for all the machines of all the sizes.
        bar_length: Of each bar, in mm. None for other kinds.
        used_in: By size, how many of them it takes. For bars, how many pieces of that section it takes.
    """

    kind: str
    description: str
    material: str
    quantity: int
    bar_length: float | None
    used_in: Mapping[str, int]

    @property
    def uses_text(self) -> str:
        """The sizes that use it, each with its number."""
        noun = "" if self.bar_length is None else " cut"
        return "; ".join(f"{size}: {count}{noun}" for size, count in self.used_in.items())

    def to_dict(self) -> dict[str, Any]:
        """The line as plain data."""
        return {**vars(self), "used_in": dict(self.used_in)}


def pooled_stock(evaluations: Mapping[str, Evaluation], purchasing: Purchasing) -> list[PooledStock]:
    """What each size would cut from whole bars. The `purchasing` says how bars are sold: its quantity is not used."""
    pieces: dict[tuple[str, str], list[FamilyPiece]] = defaultdict(list)
    stock: dict[tuple[str, str], tuple[Profile, Material]] = {}
    for size, evaluation in evaluations.items():
        design = evaluation.design
        for order in replace(purchasing, quantity=design.quantity).orders(evaluation):
            if not order.lots:
                continue
            section = design.ordered_profiles.get(next(iter(order.pieces)), order.size)
            key = order_name(section.name), order.material.name
            stock[key] = section, order.material
            pieces[key] += [FamilyPiece(size, part.name, mm, design.quantity) for part, mm in order.pieces.items()]
    pooled = []
    for key in sorted(pieces):
        sets = math.gcd(*(piece.quantity for piece in pieces[key]))
        lengths = [piece.length for piece in pieces[key] for _ in range(piece.quantity // sets)]
        lots = replace(purchasing, quantity=sets).lots(*stock[key], lengths)
        pooled.append(PooledStock(*stock[key], tuple(pieces[key]), lots))
    return pooled


def write_order(
    folder: Path, pooled: Sequence[PooledStock], packages: Mapping[str, Path], kerf: float
) -> tuple[OrderLine, ...]:
    """Write order.csv and bars.csv. All but the bars is added up from the lists in the sizes' own `packages`."""
    lists = {size: _PackageLists(package) for size, package in packages.items()}
    lines = [line for stock in pooled for line in _bar_lines(stock)]
    sawn = {(piece.size, lists[piece.size].item_of[piece.member]) for stock in pooled for piece in stock.pieces}
    lines += _other_lines(lists, sawn)
    revisions = "; ".join(f"{size} {package.revision}" for size, package in lists.items())
    unit = shown_unit("mm").size
    rows: list[list[CsvCell]] = []
    for line in lines:
        length: CsvCell = "" if line.bar_length is None else rounded(line.bar_length / unit)
        rows.append([line.kind, line.description, line.material, line.quantity, length, line.uses_text])
    write_table(folder / ORDER, [title.format(length_unit()) for title in ORDER_HEADING], rows, revisions)
    if pooled:
        bar_rows = [row for stock in pooled for row in _bar_rows(stock, lists, kerf)]
        write_table(folder / BARS, [title.format(length_unit()) for title in BARS_HEADING], bar_rows, revisions)
    return tuple(lines)


class _PackageLists:
    """A package's revision, its bill of materials, each part's item number, and the length that each item is cut to."""

    def __init__(self, package: Path) -> None:
        self.bom = _rows_in(package / "bom.csv")
        result = result_in(package)
        self.revision = result["revision"]
        self.item_of = {part["name"]: str(part["item"]) for part in result["parts"]}
        cuts = _rows_in(package / "cut_list.csv")
        self.length_of = {row["item"]: f"{float(row[f'length_{length_unit()}']):.10g}" for row in cuts}


def _rows_in(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def _bar_lines(stock: PooledStock) -> Iterator[OrderLine]:
    """One for each length of bar."""
    for length, bars in groupby(_cut_bars(stock), key=lambda bar: bar[0]):
        cut = [pieces for _, pieces in bars]
        counts = Counter(piece.size for pieces in cut for piece in pieces)
        used_in = {piece.size: counts[piece.size] for piece in stock.pieces if counts[piece.size]}
        yield OrderLine("bar", order_name(stock.section.name), stock.material.name, len(cut), length, used_in)


def _other_lines(lists: Mapping[str, _PackageLists], sawn: set[tuple[str, str]]) -> list[OrderLine]:
    counts: dict[tuple[str, str, str], Counter[str]] = defaultdict(Counter)
    for size, package in lists.items():
        for row in package.bom:
            if row["supply"] not in KINDS or (size, row["item"]) in sawn:
                continue
            description = row["description"]
            overall = row[f"size_{length_unit()}"]
            if row["supply"] == "make" or not description:
                description = f"{description or row['name']}; {overall} overall"
            counts[KINDS[row["supply"]], description, row["material"]][size] += int(row["quantity"])
    return [OrderLine(*key, used_in.total(), None, dict(used_in)) for key, used_in in sorted(counts.items())]


def _cut_bars(stock: PooledStock) -> list[tuple[float, tuple[FamilyPiece, ...]]]:
    """Each bar's length and its pieces, the shortest bars first."""
    uncut: dict[float, list[FamilyPiece]] = defaultdict(list)
    for piece in reversed(stock.pieces):
        uncut[piece.length] += [piece] * piece.quantity
    bars = []
    for lot in stock.lots:
        for bar, counts, repeats in lot.order.patterns:
            lengths = [length for length, count in zip(lot.lengths, counts, strict=True) for _ in range(count)]
            bars += [(bar.length, tuple(uncut[length].pop() for length in lengths)) for _ in range(repeats)]
    return sorted(bars, key=lambda bar: bar[0])


def _bar_rows(stock: PooledStock, lists: Mapping[str, _PackageLists], kerf: float) -> Iterator[list[CsvCell]]:
    """One for each run of bars that are cut alike."""

    def described(bar: tuple[float, tuple[FamilyPiece, ...]]) -> tuple[float, str, float]:
        length, pieces = bar
        items = Counter((piece.size, lists[piece.size].item_of[piece.member]) for piece in pieces)
        texts = [f"{n} x {lists[size].length_of[item]} ({size}, item {item})" for (size, item), n in items.items()]
        offcut = max(length - math.fsum(piece.length + kerf for piece in pieces), 0.0)
        return length, "; ".join(texts), in_shown_unit(offcut, 0)

    first = 1
    for (length, text, offcut), alike in groupby(map(described, _cut_bars(stock))):
        count = len(list(alike))
        numbers = f"{first} to {first + count - 1}" if count > 1 else str(first)
        name = order_name(stock.section.name)
        yield [name, stock.material.name, rounded(length / shown_unit("mm").size), count, numbers, text, offcut]
        first += count


def order_warnings(pooled: Sequence[PooledStock]) -> Iterator[str]:
    for stock in pooled:
        name = order_name(stock.section.name)
        for lot in stock.lots:
            if lot.is_special:
                length = f"{figure(lot.lengths[0])} {length_unit()}"
                yield f"no bar of {name} holds a piece of {length}: the list orders it by its own length."
            if not lot.order.is_proved:
                saving = 100 * (1 - lot.order.lower_bound / lot.order.price)
                yield f"fewer bars of {name} may do for the family, but would save no more than {saving:.2g} %."
