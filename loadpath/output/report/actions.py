"""Loads and supports: as marks for the 3D view, and as tables."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.core.frame_terms import DOFS, RIGID
from loadpath.core.vectors import Array, length
from loadpath.design.design import Design
from loadpath.design.parts import Member, Point
from loadpath.design.records import WEIGHT, Joint, PointLoad
from loadpath.output.report.numbers import amount, number
from loadpath.output.report.page import Block, Cell, label, table

_DOWN = np.array([0.0, 0.0, -1.0])
_SPREAD = (0.5, 0.0, 0.25, 0.75, 1.0)  # arrows along a line load; the first is labelled
Mark = dict[str, Any]


def load_marks(design: Design) -> dict[str, list[Mark]]:
    """Arrows for each load case, factored. Self-weight has none."""
    return {case: list(_arrows(design, factors)) for case, factors in design.combinations.items()}


def support_marks(design: Design) -> list[Mark]:
    return [_mark(joint.point, f"{joint.name}: {_held(joint)}") for joint in design.joints if joint.other is None]


def action_blocks(evaluation: Evaluation) -> Iterator[Block]:
    design = evaluation.design
    weight = " and ".join(["the parts' own weight"] * design.self_weight + ["the payloads"] * bool(design.payloads))
    cases = [
        (name, " + ".join(f"{number(factor)} × {case}" for case, factor in factors.items()))
        for name, factors in design.combinations.items()
    ]
    caption = (f'"{WEIGHT}" includes {weight}.' if weight else "") + (
        "" if design.self_weight else " Self-weight is left out."
    )
    yield table(("Case checked", "Made of"), cases, caption)
    if design.loads or design.payloads:
        caption = "Loads before their factors, along X, Y and Z. Positions are in mm, in the home pose."
        yield table(("Case", "On", "At", "Load"), _load_rows(design), caption)
    caption = "Supports, each with the largest force and the largest moment that it takes in any case"
    caption += ", in the poses below. Another place of the travel may load it more." if design.axes else "."
    yield table(("Support", "At", "Holds", "Force, N", "Moment, N mm"), _support_rows(evaluation), caption)
    if design.axes:
        axes = [
            (
                axis.name,
                "mm" if axis.pivot is None else "degrees",
                *(number(value, 6) for value in (*axis.travel, axis.home)),
                _stops(design, axis.name),
            )
            for axis in design.axes.values()
        ]
        caption = f"The checks are given in {len(design.poses)} poses: those that the design starts with"
        if evaluation.travel_scan.poses_tried:
            caption += (
                f", and any worse for a check among the {evaluation.travel_scan.poses_tried} of a scan of the travel"
            )
        yield table(("Axis", "Unit", "From", "To", "Home", "Readings in those poses"), axes, f"{caption}.")


def _arrows(design: Design, factors: Mapping[str, float]) -> Iterator[Mark]:
    for load in design.loads:
        factor = factors.get(load.case, 0.0)
        force = factor * load.force
        if isinstance(load, PointLoad):
            for vector, unit, heads in ((force, "N", 1), (factor * load.moment, "N mm", 2)):
                if vector.any():
                    yield _mark(load.at, amount(length(vector), unit), vector, heads)
        elif force.any():
            yield from _spread(load.member, load.between, load.offset, amount(length(force), "N/mm"), force)
    factor = factors.get(WEIGHT, 0.0)
    for payload in design.payloads if factor else ():
        text = f"{payload.name}, {amount(payload.kg, 'kg')}" + ("" if factor == 1 else f" × {number(factor)}")
        if isinstance(payload.at, Member):
            yield from _spread(payload.at, (0.0, payload.at.length), np.zeros(3), text, factor * _DOWN)
        else:
            yield _mark(payload.at, text, factor * _DOWN)


def _spread(member: Member, between: tuple[float, float], offset: Array, text: str, way: Array) -> Iterator[Mark]:
    low, high = between
    for share in _SPREAD:
        yield _mark(member.at(low + share * (high - low)).moved(*offset), text if share == _SPREAD[0] else "", way)


def _mark(point: Point, text: str, way: Array | None = None, heads: int = 1) -> Mark:
    arrow = {} if way is None else {"way": (way / length(way)).tolist(), "heads": heads}
    return {"part": point.part.name, "at": point.position.tolist(), "text": label(text), **arrow}


def _load_rows(design: Design) -> Iterator[tuple[str, str, str, str]]:
    for load in design.loads:
        if isinstance(load, PointLoad):
            given = [f"{_three(v)} {unit}" for v, unit in ((load.force, "N"), (load.moment, "N mm")) if v.any()]
            yield load.case, load.at.part.name, _three(load.at.position), " and ".join(given) or "0"
        else:
            where = f"{number(load.between[0])} to {number(load.between[1])} along it"
            where += f", {_three(load.offset)} off its axis" if load.offset.any() else ""
            yield load.case, load.member.name, where, f"{_three(load.force)} N/mm"
    for payload in design.payloads:
        at = payload.at
        part, where = (at, "all along it") if isinstance(at, Member) else (at.part, _three(at.position))
        yield WEIGHT, part.name, where, f"{payload.name}, {amount(payload.kg, 'kg')}"


def _support_rows(evaluation: Evaluation) -> Iterator[list[Cell]]:
    supports = [joint for joint in evaluation.design.joints if joint.other is None]
    largest = np.full((len(supports), 2), np.nan)
    # One visit to each situation: with many load cases, its forces are worked out again on each.
    for situation in evaluation.situations:
        reactions = np.array([situation.joint_force(joint) for joint in supports])
        largest = np.fmax(largest, np.linalg.norm(reactions.reshape(-1, 2, 3), axis=2))
    for joint, sizes in zip(supports, largest.round(6).tolist(), strict=True):
        yield [joint.name, _three(joint.point.position), _held(joint), *sizes]


def _held(joint: Joint) -> str:
    springs = zip(DOFS, joint.stiffness, ["N/mm"] * 3 + ["N mm/rad"] * 3, strict=True)
    held = [way if rate == RIGID else f"{way} at {amount(rate, unit)}" for way, rate, unit in springs if rate]
    return ", ".join(held) + ("" if joint.axes is None else " (in its own axes)")


def _stops(design: Design, axis: str) -> str:
    return ", ".join(
        number(stop, 6) for stop in sorted({pose.get(axis, design.axes[axis].home) for pose in design.poses})
    )


def _three(vector: Array) -> str:
    return f"({', '.join(number(value, 5) for value in vector.round(9).tolist())})"
