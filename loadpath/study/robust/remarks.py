"""What a result must say of its ranges: what was found only away from the nominal design, and what was not tried."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from loadpath.analysis.beams.fastening_checks import keeps_its_size
from loadpath.analysis.beams.robustness import JudgedRange, Robustness, corner_text, value_text
from loadpath.core.check import Check
from loadpath.core.omissions import Omission, listed
from loadpath.design.design import Design
from loadpath.design.fastenings import Fastening
from loadpath.study.overrides import is_disclaimer
from loadpath.study.robust.corners import NEAR_LIMIT
from loadpath.study.robust.ranges import KEY, LocalRange
from loadpath.study.variables import Value

Values = Mapping[str, Value]

RANGES = "robust_ranges"  # the kinds of omission
UNFINISHED = "robust_unfinished"
FASTENINGS = "robust_fastenings"
_NUMBER = re.compile(r"\d[\d.,]*")


def further_warnings(own: Sequence[str], places: Sequence[tuple[Values, Sequence[str]]]) -> list[str]:
    """Those that the nominal design lacks, each from the first place that has it. Numbers do not tell them apart."""
    known = set(map(_wording, own))
    further = []
    for corner, warnings in places:
        for warning in warnings:
            if _wording(warning) not in known and not is_disclaimer(warning):
                known.add(_wording(warning))
                further.append(f"at {corner_text(corner)}: {warning}")
    return further


def further_omissions(own: Sequence[Omission], places: Sequence[tuple[Values, Sequence[Omission]]]) -> list[Omission]:
    """As `further_warnings`. But what the supports must take is given again, for the first place."""
    known = {(omission.blocks, _wording(omission.text)) for omission in own}
    for _, omissions in places[:1]:
        known -= {
            (each.blocks, _wording(each.text)) for each in omissions if each.kind == "supports" and each not in own
        }
    further = []
    for corner, omissions in places:
        for omission in omissions:
            key = omission.blocks, _wording(omission.text)
            if key not in known and not is_disclaimer(omission.text):
                known.add(key)
                further.append(replace(omission, text=f"At {corner_text(corner)}: {omission.text}"))
    return further


def range_warnings(ranges: Sequence[LocalRange], written: Sequence[JudgedRange], given: Collection[str]) -> list[str]:
    """`given` are the overrides that have both a value and a fixed range."""
    warnings = []
    for local, (name, *values, unit) in zip(ranges, written, strict=True):
        low, high, own = (f"{value_text(value)} {unit}".strip() for value in values)
        if local.is_widened:
            warnings.append(f'{KEY}: "{name}" is {own}, outside its range, which is widened: from {low} to {high}.')
        elif local.low == local.high == 0:
            warnings.append(f'{KEY}: "{name}" is zero, so a share of it is no range. Give "within" a unit.')
        elif name in given:
            warnings.append(f'{KEY}: "{name}" is set to {own}, but its range does not move: from {low} to {high}.')
    return warnings


def reshaping_warnings(build: Callable[[Values], Design], values: Values, ranges: Sequence[LocalRange]) -> list[str]:
    """A script may size its parts from a load. Its corners are then other machines than the one that is drawn."""
    warnings = []
    ordered = build(values) if ranges else None
    for each in ranges:
        assert ordered is not None
        ends = [build({**values, each.name: end}) for end in (each.low, each.high) if end != each.nominal]
        if changed := [name for end in ends for name in changed_parts(ordered, end)]:
            warnings.append(
                f'{KEY}: "{each.name}" changes {listed(changed)}. Each corner is checked with the parts that the '
                "study builds there, and only the nominal ones are drawn."
            )
    return warnings


def changed_parts(first: Design, second: Design) -> list[str]:
    """The names of the parts that only one has, or that differ in their solid, their material or their place."""

    def described(design: Design) -> dict[str, object]:
        return {
            name: (part.shape, part.material, part.origin.round(6).tolist(), part.axes.round(9).tolist())
            for name, part in design.parts.items()
        }

    before = described(first)
    after = described(second)
    return [name for name in before | after if before.get(name) != after.get(name)]


def search_omissions(
    robustness: Robustness, unfinished: Sequence[Check], fastenings: Sequence[Fastening], strays: Collection[str]
) -> Iterator[Omission]:
    """`strays` name the fastenings that the design has only away from its nominal values."""
    elsewhere = "" if robustness.corners_tried == robustness.corners else "at a corner that was not tried, or "
    yield Omission(
        RANGES,
        f"{robustness.summary} A check with several peaks could be worse {elsewhere}between the points. Mass, cost, "
        "figures, charts, reactions and the forces in joints and members are those of the nominal design.",
    )
    if unfinished:
        worst_first = sorted(unfinished, key=lambda check: -check.utilisation)
        text = (
            f"The search of the ranges ran out of points before it had settled the worst of "
            f"{listed(check.name for check in worst_first)}, whose utilisation is up to "
            f"{worst_first[0].utilisation:.2f} at those that were tried."
        )
        blocks = worst_first[0].utilisation >= NEAR_LIMIT
        yield Omission(UNFINISHED, text + " Give fewer ranges." * blocks, blocks=blocks)
    if resized := [fastening.name for fastening in fastenings if not keeps_its_size(fastening)]:
        text = (
            f"The size of {listed(resized)} is chosen anew at each corner, so the one that is drawn may fail there. "
            "Give its class an as_made method."
        )
        yield Omission(FASTENINGS, text, blocks=True)
    if strays:
        text = f"At some corners the design has fastenings that its drawings do not: {listed(sorted(strays))}."
        yield Omission(FASTENINGS, text, blocks=True)


def _wording(text: str) -> str:
    return _NUMBER.sub("", text)
