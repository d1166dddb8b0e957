"""The assembly sheet's notes on how the parts are joined."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence

from loadpath.core.outline import edges
from loadpath.core.vectors import length
from loadpath.design.design import Design
from loadpath.design.ends import envelope
from loadpath.design.parts import Part, Point, is_slotted, part_of
from loadpath.output.shop.bom import anchors_of
from loadpath.output.shop.drawing.sheets import SheetTable
from loadpath.output.shop.items import Item
from loadpath.output.shop.wording import figure


def joint_notes(design: Design, items: Sequence[Item]) -> Iterator[str]:
    item_of = _items_by_part(design, items)

    def item_numbers(groups: Sequence[Sequence[Part]]) -> str:
        counts = Counter(tuple(sorted(item_of[part].number for part in group)) for group in groups)
        texts = []
        for numbers, count in sorted(counts.items()):
            places = f" ({count} places)" if count > 1 else ""
            texts.append("+".join(map(str, numbers)) + places)
        return ", ".join(texts)

    # The fillet leg of each welded group of parts, or 0 if none is given.
    legs: dict[frozenset[Part], float] = {}
    for seam in design.seams:
        legs[frozenset(seam.parts)] = max(seam.leg or 0.0, legs.get(frozenset(seam.parts), 0.0))
    for weld in design.welds:
        for plate in weld.plates:
            for part in (plate.chord, *plate.others):
                legs.setdefault(frozenset((plate.body, part)), 0.0)
    for parts in [parts for parts, leg in legs.items() if not leg]:
        # A corner whose members each have a fillet needs no other instruction.
        if parts == frozenset().union(*(pair for pair, leg in legs.items() if leg and pair < parts)):
            del legs[parts]
    slotted = [list(parts) for parts, leg in legs.items() if not leg and any(map(is_slotted, parts))]
    if slotted:
        joined = item_numbers(slotted)
        yield f"Join with the extrusion maker's stiffest connectors, which are not listed: items {joined}."
    welds = {parts: leg for parts, leg in legs.items() if list(parts) not in slotted}
    for leg in sorted(set(welds.values())):
        joined = item_numbers([list(parts) for parts, size in welds.items() if size == leg])
        if leg:
            yield f"Fillet weld all round, leg {figure(leg)}: items {joined}."
        else:
            yield f"Weld all round, as strong as the thinner wall (these welds are not checked): items {joined}."
    if not welds:
        yield "The design has no welds."
    elif design.plates:
        yield "A table lists the plates' welds. They are continuous, as the analysis takes them."
    for anchored, count, text in anchors_of(design):
        yield f"Anchor item {item_of[anchored].number} ({anchored.name}) with {count} x {text}."

    def pair(point: Point, other: Point | Part) -> frozenset[Part]:
        return frozenset((point.part, part_of(other)))

    specified = {
        frozenset(couple) for parts in legs for couple in itertools.combinations(parts, 2)
    } | design.fits.keys()
    specified |= {pair(joint.point, joint.other) for joint in design.joints if joint.other and not joint.is_tie}
    ties = {pair(joint.point, joint.other) for joint in design.joints if joint.other and joint.is_tie}
    ties |= {frozenset[Part](mounting) for mounting in design.mounted_bodies.items()}
    unspecified = [
        list(parts)
        for parts in ties - specified
        if len(parts) == 2 and all(item_of[part].supply != "weld" for part in parts)
    ]
    if unspecified:
        yield (
            "Taken as rigid in the analysis. Where no bolt, thread or key is shown, the fastening is still to be "
            f"chosen, and its holes are on no drawing: items {item_numbers(unspecified)}."
        )


def plate_weld_table(design: Design, items: Sequence[Item]) -> SheetTable:
    """A row for each pair of parts that a plate's weld joins."""
    item_of = _items_by_part(design, items)
    lengths: dict[tuple[Part, Part, str], float] = {}
    for end in design.end_welds:
        perimeter = sum(edge.length for edge in edges(envelope(end.member).outer))
        lengths[end.plate, end.member, "round the end"] = perimeter
    for weld in design.line_welds:
        if not weld.is_fold:
            key = weld.plate, weld.other, "both sides of a lap" if weld.lap else "along the edge"
            lengths[key] = lengths.get(key, 0.0) + length(weld.end - weld.start) * (2 if weld.lap else 1)
    rows = [
        (f"{item_of[plate].number}+{item_of[other].number}", plate.name, other.name, kind, figure(total, 0))
        for (plate, other, kind), total in lengths.items()
    ]
    return SheetTable(("Items", "Weld this plate", "to this part", "Where", "Length, about"), (1.5, 5, 5, 4, 3), rows)


def _items_by_part(design: Design, items: Sequence[Item]) -> dict[Part, Item]:
    item_of = {placed.part: item for item in items for placed in item.instances}
    return item_of | {plate: item_of[blank.plates[0]] for blank in design.folded_blanks for plate in blank.plates}
