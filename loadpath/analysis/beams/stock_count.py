"""The limit on how many sizes of stock one machine is cut from."""

from __future__ import annotations

from collections.abc import Iterator

from loadpath.core.check import Check, CheckId, CheckKind
from loadpath.design.design import Design
from loadpath.stock.names import order_name

STOCK_SIZES = CheckId(CheckKind.STOCK_SIZES)


def stock_of(design: Design) -> dict[str, str]:
    """By member, the size that it is ordered in. Bought members and stand-ins are not cut from stock."""
    sizes = {}
    for member in design.members:
        if member.profile is not None and not member.bought and member not in design.stand_ins:
            sizes[member.name] = design.ordered_profiles.get(member, member.profile).name
    return sizes


def stock_count_checks(design: Design) -> Iterator[Check]:
    limit = design.limits.max_sizes
    if limit is None:
        return
    sizes = sorted({order_name(size) for size in stock_of(design).values()})
    yield Check(
        name="stock sizes",
        kind=CheckKind.STOCK_SIZES,
        part="",
        demand=len(sizes),
        capacity=limit,
        unit="",
        formula=f"sizes <= limit, which are {', '.join(sizes) or 'none'}",
        inputs={"sizes": len(sizes)},
        reference="The design's max_sizes",
        symbols={"sizes": ("", "different sections that members are cut from")},
    )
