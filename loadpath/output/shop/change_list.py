"""The shop's list of what has changed since an earlier design: parts to make again, to keep, and to drop."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from loadpath.output.shop.spreadsheet import write_table
from loadpath.output.stored.built import BuiltDesign, BuiltPart
from loadpath.output.stored.changes import comparable_parts, joint_changes, part_difference, part_text

CHANGES = "changes.csv"
CHANGED = "changed"
NEW = "new"
DROPPED = "no longer used"
QUANTITY = "quantity"
RENUMBERED = "renumbered"
UNSURE = "compare the drawings"
JOINT = "joint"


class ShopChange(NamedTuple):
    """One line of changes.csv. Quantities are for one machine."""

    change: str
    item: str
    name: str
    part_revision: str
    quantity: int
    what: str
    earlier_item: str
    earlier_part_revision: str
    earlier_quantity: int
    drawing: str
    used_as: str


def shop_changes(a: BuiltDesign, b: BuiltDesign) -> list[ShopChange]:
    """An item that B has under the same number and revision, and as often, has no line."""
    first, second = comparable_parts(a, b)
    earlier_items = _items(first.values())
    item_of = {part.name: parts for parts in earlier_items for part in parts}

    lines = []
    mentioned: set[str] = set()
    for parts in _items(second.values()):
        same = [it for it in earlier_items if it[0].revision and it[0].revision == parts[0].revision]
        # Two items have one revision if they are alike, and were listed apart all the same.
        if same:
            sources = [max(same, key=lambda it: len({part.name for part in it} & {part.name for part in parts}))]
        else:
            sources = list({id(item_of[it.name]): item_of[it.name] for it in parts if it.name in item_of}.values())
        mentioned.update(source[0].name for source in sources)
        if line := _line(parts, sources, is_same=bool(same)):
            lines.append(line)
    for parts in earlier_items:
        if parts[0].name not in mentioned:
            part = parts[0]
            earlier = _number(part), part.revision, len(parts)
            lines.append(ShopChange(DROPPED, "", _name(part), "", 0, part_text(part), *earlier, "", _names(parts)))
    lines += [ShopChange(JOINT, "", joint.name, "", 0, joint.text, "", "", 0, "", "") for joint in joint_changes(a, b)]
    return lines


def _items(parts: Iterable[BuiltPart]) -> list[list[BuiltPart]]:
    items = defaultdict(list)
    for part in parts:
        items[part.item or part.name].append(part)
    return sorted(items.values(), key=lambda alike: alike[0].item or 0)


def _line(parts: Sequence[BuiltPart], sources: Sequence[Sequence[BuiltPart]], is_same: bool) -> ShopChange | None:
    part = parts[0]
    count = sum(map(len, sources))
    differences = list(dict.fromkeys(filter(None, (part_difference(source[0], part) for source in sources))))
    if not sources:
        change, what = NEW, part_text(part)
    elif differences:
        change, what = CHANGED, "; or ".join(differences)
    elif not is_same:
        change, what = UNSURE, "the stock and the mass are the same, but holes, threads and fits were not compared"
    elif count != len(parts):
        change, what = QUANTITY, f"the same part: {count} were needed, and {len(parts)} are"
    elif sources[0][0].item != part.item:
        change, what = RENUMBERED, "the same part, under another number"
    else:
        return None
    return ShopChange(
        change=change,
        item=_number(part),
        name=_name(part),
        part_revision=part.revision,
        quantity=len(parts),
        what=what,
        earlier_item=", ".join(_number(source[0]) for source in sources),
        earlier_part_revision=", ".join(filter(None, (source[0].revision for source in sources))),
        earlier_quantity=count,
        drawing=part.drawing,
        used_as=_names(parts),
    )


def _number(part: BuiltPart) -> str:
    return "" if part.item is None else f"{part.item:03d}"


def _name(part: BuiltPart) -> str:
    return part.item_name or part.name


def _names(parts: Sequence[BuiltPart]) -> str:
    return ", ".join(part.name for part in parts)


def write_changes(path: Path, lines: Sequence[ShopChange], earlier_revision: str, revision: str) -> None:
    rows = [[*(cell or "" for cell in line), earlier_revision, revision] for line in lines]
    write_table(path, [*ShopChange._fields, "earlier_revision", "revision"], rows)


def counts_text(lines: Sequence[ShopChange]) -> str:
    """Such as "2 items changed, 1 new"."""
    return ", ".join(_counts(lines)) or "no part or joint differs"


def _counts(lines: Sequence[ShopChange]) -> Iterator[str]:
    phrases = {QUANTITY: "in another quantity", UNSURE: "to compare by drawing", JOINT: "changed"}
    for change in (CHANGED, NEW, DROPPED, QUANTITY, RENUMBERED, UNSURE, JOINT):
        if count := sum(line.change == change for line in lines):
            yield f"{count} {'joint' if change == JOINT else 'item'}{'s' * (count > 1)} {phrases.get(change, change)}"
