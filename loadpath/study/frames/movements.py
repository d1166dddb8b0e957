"""Reading the loads that are movements: a support that settles, and a change of temperature."""

from __future__ import annotations

import re
from collections.abc import Collection

import numpy as np

from loadpath.core.errors import BuildError, InputError, key_context
from loadpath.core.unit_systems import UnitSystem
from loadpath.design.contact import ROUNDING
from loadpath.design.records import Joint
from loadpath.study.data.bare_units import bare_units
from loadpath.study.data.load_tables import LoadTable
from loadpath.study.frames.context import FrameContext
from loadpath.study.frames.layout import BuildStep, PlacedFrame
from loadpath.study.frames.points import FrameNames
from loadpath.study.names import lookup, spelling_in

_WITH_UNIT = re.compile(r"(?P<amount>.*[\d)])\s*(?:°|deg)?\s*(?P<unit>[KCF])\s*", re.IGNORECASE)
_KELVIN = {"K": 1.0, "C": 1.0, "F": 5 / 9}


def settlement(
    table: LoadTable, case: str, supports: Collection[str], names: FrameNames, context: FrameContext
) -> BuildStep:
    """`at` names a node that a support is at or under, or else one of [supports]."""
    is_node = all(spelling_in(node, names) for node in names.nodes_named(str(table.at)))
    key = None if is_node else spelling_in(str(table.at), supports)
    with key_context("at"):
        nodes = (
            []
            if key
            else [lookup(node, [*supports, *names], "support or node") for node in names.nodes_named(str(table.at))]
        )
    movement = context.expressions_at(table, "settles")

    def step(frame: PlacedFrame) -> None:
        joints = list(frame.supports[key]) if key else []
        joints += [joint for node in nodes for joint in _supports_under(frame, node)]
        with key_context("settles"):
            for joint in joints:
                frame.design.settle(joint, frame.numbers(movement), case=case)

    return step


def _supports_under(frame: PlacedFrame, node: str) -> list[Joint]:
    """The nearest of the ordinary ones, and of each load case's own."""
    if node in frame.anchored:
        raise InputError("anchors cannot settle. Hold that node with a plain support for this.", key_path=("at",))
    point = frame.point(node, "at")
    nearest = []
    for supports in (frame.ordinary_supports, *frame.design.own_supports.values()):
        gaps = {joint: np.abs(joint.point.position - point.position) for joint in supports}
        under = [joint for joint in supports if joint.point.part is point.part and gaps[joint][:2].max() < ROUNDING]
        nearest += sorted(under, key=lambda joint: gaps[joint][2])[:1]
    if not nearest:
        raise BuildError(f'node "{node}" has no support. Name one that has, or a support.', key_path=("at",))
    return list(dict.fromkeys(nearest))


def temperature(
    table: LoadTable, case: str, members: Collection[str], names: FrameNames, context: FrameContext
) -> BuildStep:
    with key_context("on"):
        on = None if table.on is None else names.parts_named(str(table.on), members, "member")
    with key_context("temperature"):
        given = _WITH_UNIT.fullmatch(str(table.temperature))
        if given is None and bare_units() is UnitSystem.IN:
            raise InputError('in a study in inches, give its unit, as in "70 F" or "40 K".')
        size = 1.0 if given is None else _KELVIN[given["unit"].upper()]
        amount = context.expression(table.temperature if given is None else given["amount"], "number")

    def step(frame: PlacedFrame) -> None:
        pieces = None if on is None else [piece for name in on for piece in frame.pieces[name]]
        with key_context("temperature"):
            frame.design.change_temperature(size * amount(frame.values), on=pieces, case=case)

    return step
