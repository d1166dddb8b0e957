"""Loads and supports: as marks for the 3D view, and as tables."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.beams.reactions import Reaction, extreme_reactions, reaction_at
from loadpath.core.frame_terms import DOFS, RIGID
from loadpath.core.shown_units import shown_unit, shows_inches
from loadpath.core.vectors import Array, length
from loadpath.design.design import Design
from loadpath.design.load_axes import MovingPoint
from loadpath.design.motion import describe
from loadpath.design.parts import Member, Point
from loadpath.design.plates import EdgeSupport, Plate
from loadpath.design.records import WEIGHT, Joint, PointLoad, SpreadLoad
from loadpath.design.work_points import WorkPoint
from loadpath.output.report.numbers import amount, number, number_in
from loadpath.output.report.page import Block, HtmlCell, table

_DOWN = np.array([0.0, 0.0, -1.0])
_ARROW_FRACTIONS = (0.5, 0.0, 0.25, 0.75, 1.0)  # arrows along a line load; the first is labelled
_STIFFNESS_UNITS = ("N/mm",) * 3 + ("N mm/rad",) * 3
MAX_REACTIONS = 40  # rows
LoadMark = dict[str, Any]  # a label or an arrow, of a load or a support


def load_marks(design: Design) -> dict[str, list[LoadMark]]:
    """Arrows for each load case, factored. Self-weight has none."""
    return {case: list(_arrows(design, factors)) for case, factors in design.combinations.items()}


def support_marks(design: Design) -> list[LoadMark]:
    supports = [joint for joint in design.joints if joint.other is None]
    marks = [point_mark(support.point, f"{support.name}: {_restraints(support)}") for support in supports]
    for edge in design.edge_supports:
        points = [edge.plate.point(position) for position in np.linspace(edge.start, edge.end, 7)[1::2]]
        marks += [point_mark(point, f"{edge.name}: {_restraints(edge)}") for point in points]
    return marks


def mass_marks(design: Design) -> list[LoadMark]:
    """The payloads that are at a point. One that is spread shows by its arrows alone."""
    return [
        point_mark(payload.at, f"{payload.name}, {amount(payload.kg, 'kg')}") | {"size": payload.size.tolist()}
        for payload in design.payloads
        if isinstance(payload.at, Point)
    ]


def action_blocks(evaluation: Evaluation) -> Iterator[Block]:
    """The tables of load cases, loads, supports and axes."""
    design = evaluation.design
    yield _cases_table(design)
    if rows := list(_load_rows(design)):
        lengths = "inches" if shows_inches() else "mm"
        caption = f"Loads before their factors, along X, Y and Z. Positions are in {lengths}, in the home pose."
        yield table(("Case", "On", "At", "Load"), rows, caption)
    if varying := list(_varying_rows(design)):
        yield table(("Case", "How it varies"), varying, "Harmonic loads are in no combination, and all run at once.")
    caption = (
        "Supports. Fz is upwards on the structure, so anchors must pull where it is negative, and must also hold "
        "any moment. Each figure is the extreme of any case"
    )
    caption += ", in the poses below. Another place of the travel may load it more." if design.axes else "."
    header = ("Support", "At", "Holds", "Least Fz, N", "Greatest Fz, N", "Sideways, N", "Moment, N mm")
    yield table(header, _support_rows(evaluation), caption)
    if evaluation.reactions:
        yield _reactions_table(evaluation)
    if design.pose_axes:
        yield _axes_table(design, evaluation.travel_scan.poses_tried)


def _varying_rows(design: Design) -> Iterator[tuple[str, str]]:
    for source in design.harmonic_sources:
        if source.about is None:
            yield source.case, f"its loads are amplitudes, at {source.running_text}"
        else:
            axis = ", ".join(number(round(component, 4) + 0.0) for component in source.about.tolist())
            yield source.case, f"its force is that at top speed, and rotates about ({axis}) at {source.running_text}"
    yield from ((case, "its loads arrive all at once, and stay") for case in design.sudden_cases)


def _reactions_table(evaluation: Evaluation) -> Block:
    shown = extreme_reactions(evaluation.reactions, MAX_REACTIONS)
    rows: list[list[HtmlCell]] = [
        [reaction.support, reaction.case, describe(reaction.pose), *_without_noise(reaction)] for reaction in shown
    ]
    caption = "Reactions on the structure, along and about X, Y and Z"
    if len(shown) < len(evaluation.reactions):
        caption += ", where one is at its greatest or its least. result.json has them all"
    forces = [f"F{axis}, N" for axis in "xyz"]
    moments = [f"M{axis}, N mm" for axis in "xyz"]
    return table(("Support", "Case", "Pose", *forces, *moments), rows, f"{caption}.")


def _without_noise(reaction: Reaction) -> list[float]:
    return [round(value, 3) + 0.0 for value in (*reaction.force, *reaction.moment)]


def _cases_table(design: Design) -> Block:
    rows = []
    for name, factors in design.combinations.items():
        factored_cases = [f"{number(factor)} × {case}" for case, factor in factors.items()]
        rows.append((name, " + ".join(factored_cases)))
    weights = []
    if design.self_weight:
        weights.append("the parts' own weight")
    if design.payloads or design.area_masses:
        weights.append("the payloads")
    caption = f'"{WEIGHT}" includes {" and ".join(weights)}.' if weights else ""
    if not design.self_weight:
        caption += " Self-weight is left out."
    return table(("Case checked", "Made of"), rows, caption)


def _axes_table(design: Design, poses_scanned: int) -> Block:
    rows = []
    for axis in design.pose_axes.values():
        unit = "mm" if axis.pivot is None else "degrees"
        travel_and_home = [number_in(reading, unit, 6) for reading in (*axis.travel, axis.home)]
        readings = sorted({pose.get(axis.name, axis.home) for pose in design.poses})
        listed = ", ".join(number_in(reading, unit, 6) for reading in readings)
        rows.append([axis.name, shown_unit(unit).name, *travel_and_home, listed])
    caption = f"The checks are given in {len(design.poses)} poses: those that the design starts with"
    if poses_scanned:
        caption += f", and any worse for a check among the {poses_scanned} of a scan of the travel"
    return table(("Axis", "Unit", "From", "To", "Home", "Readings in those poses"), rows, f"{caption}.")


def _arrows(design: Design, factors: Mapping[str, float]) -> Iterator[LoadMark]:
    for load in design.loads:
        factor = factors.get(load.case, 0.0)
        force = factor * load.force
        if isinstance(load, PointLoad):
            for vector, unit, heads in ((force, "N", 1), (factor * load.moment, "N mm", 2)):
                if vector.any():
                    mark = point_mark(load.at, amount(length(vector), unit), vector, heads)
                    yield mark if load.aim is None else mark | {"aim": [axis.name for axis in load.aim.axes]}
        elif load.end_force is not None:
            yield from _varying_load_arrows(load, factor)
        elif force.any():
            text = amount(length(force), "N/mm")
            yield from _line_load_arrows(load.member, load.between, load.offset, text, force)
    for spread in design.area_loads:
        stress = factors.get(spread.case, 0.0) * (spread.traction - spread.pressure * spread.plate.normal)
        if stress.any():
            yield from _area_load_arrows(spread.plate, amount(length(stress), "MPa"), stress)
    factor = factors.get(WEIGHT, 0.0)
    if not factor:
        return
    times = "" if factor == 1 else f" × {number(factor)}"
    for mass in design.area_masses:
        yield from _area_load_arrows(mass.plate, f"{mass.name}, {amount(mass.kg, 'kg')}{times}", factor * _DOWN)
    for payload in design.payloads:
        text = f"{payload.name}, {amount(payload.kg, 'kg')}{times}"
        if isinstance(payload.at, Member):
            yield from _line_load_arrows(payload.at, (0.0, payload.at.length), np.zeros(3), text, factor * _DOWN)
        else:
            yield point_mark(payload.at, text, factor * _DOWN)


def _line_load_arrows(
    member: Member, between: tuple[float, float], offset: Array, text: str, direction: Array
) -> Iterator[LoadMark]:
    start, end = between
    for index, fraction in enumerate(_ARROW_FRACTIONS):
        point = member.at(start + fraction * (end - start)).moved(*offset)
        yield point_mark(point, text if index == 0 else "", direction)


def _varying_load_arrows(load: SpreadLoad, factor: float) -> Iterator[LoadMark]:
    """Those at its ends are labelled. `share` is an arrow's length, as a share of the longest."""
    forces = {fraction: factor * load.force_at(fraction) for fraction in _ARROW_FRACTIONS}
    greatest = max(map(length, forces.values()))
    for fraction, force in forces.items():
        if force.any():
            text = amount(length(force), "N/mm") if fraction in (0.0, 1.0) else ""
            yield point_mark(load.point_at(fraction), text, force) | {"share": length(force) / greatest}


def _area_load_arrows(plate: Plate, text: str, direction: Array) -> Iterator[LoadMark]:
    """One in the middle, which is labelled, and up to four halfway to the corners."""
    middle = plate.middle
    yield point_mark(middle, text, direction)
    corners = plate.mid_outline.outer
    for x, y, _ in corners[:: -(-len(corners) // 4)]:
        yield point_mark(plate.point((middle.position + plate.on(x, y).position) / 2), "", direction)


def point_mark(point: Point, text: str, direction: Array | None = None, heads: int = 1) -> LoadMark:
    """A label at a point, on an arrow if it has a direction. A moment's arrow has two heads."""
    point = point.tool if isinstance(point, WorkPoint) else point
    mark: LoadMark = {"part": point.part.name, "at": point.position.tolist(), "text": text}
    if isinstance(point, MovingPoint):
        mark["moves"] = point.axis.name
    if direction is not None:
        mark |= {"direction": (direction / length(direction)).tolist(), "heads": heads}
    return mark


def _load_rows(design: Design) -> Iterator[tuple[str, str, str, str]]:
    for load in design.loads:
        if isinstance(load, PointLoad):
            vectors = ((load.force, "N"), (load.moment, "N mm"))
            texts = [_vector_amount(vector, unit) for vector, unit in vectors if vector.any()]
            if load.aim is not None:
                direction = "any level direction" if load.aim.is_level else "any direction"
                texts = [f"{amount(length(load.force), 'N')} in {direction}"]
                texts[0] += ", opposite to the force before" if load.force[0] < 0 else ""
            yield load.case, load.at.part.name, _place_text(load.at), " and ".join(texts) or "0"
        else:
            start, end = load.between
            where = f"{number_in(start, 'mm')} to {number_in(end, 'mm')} along it"
            if load.offset.any():
                where += f", {_vector_text(load.offset)} off its axis"
            forces = [force for force in (load.force, load.end_force) if force is not None]
            yield load.case, load.member.name, where, " to ".join(_vector_amount(force, "N/mm") for force in forces)
    for payload in design.payloads:
        text = f"{payload.name}, {amount(payload.kg, 'kg')}"
        if isinstance(payload.at, Member):
            yield WEIGHT, payload.at.name, "all along it", text
        else:
            yield WEIGHT, payload.at.part.name, _place_text(payload.at), text
    for spread in design.area_loads:
        texts = [f"a pressure of {amount(spread.pressure, 'MPa')}"] if spread.pressure else []
        texts += [_vector_amount(spread.traction, "N/mm²")] if spread.traction.any() else []
        yield spread.case, spread.plate.name, "all over it", " and ".join(texts) or "0"
    for settlement in design.settlements:
        support = settlement.support
        movement = f"its ground moves by {_vector_amount(settlement.movement, 'mm')}"
        yield settlement.case, support.name, _vector_text(support.point.position), movement
    for heating in design.heatings:
        parts = "every part" if heating.members is None else ", ".join(member.name for member in heating.members)
        change = f"{number(1.8 * heating.kelvin)} °F" if shows_inches() else f"{number(heating.kelvin)} K"
        yield heating.case, parts, "all through it", f"a change of temperature of {change}"
    for mass in design.area_masses:
        yield WEIGHT, mass.plate.name, "all over it", f"{mass.name}, {amount(mass.kg, 'kg')}"


def _place_text(point: Point) -> str:
    if isinstance(point, WorkPoint):
        return "the work, under the tool"
    if not isinstance(point, MovingPoint):
        return _vector_text(point.position)
    low, high = point.axis.travel
    where = f"anywhere from {number_in(low, 'mm')} to {number_in(high, 'mm')} along it"
    return f"{where}, {_vector_text(point.offset)} off its axis" if point.offset.any() else where


def _support_rows(evaluation: Evaluation) -> Iterator[list[HtmlCell]]:
    joints = [joint for joint in evaluation.design.joints if joint.other is None]
    edges = evaluation.design.edge_supports
    supports: list[Joint | EdgeSupport] = [*joints, *edges]
    largest = np.full((len(supports), 4), np.nan)
    # One visit to each situation: with many load cases, its forces are worked out again on each.
    for situation in evaluation.situations:
        reactions = np.array([reaction_at(support, situation) for support in supports])
        fx, fy, fz, *moments = reactions.reshape(-1, 6).T
        largest = np.fmax(largest, np.column_stack([-fz, fz, np.hypot(fx, fy), np.linalg.norm(moments, axis=0)]))
    largest[:, 0] *= -1
    places = [_vector_text(joint.point.position) for joint in joints]
    places += [f"{_vector_text(edge.start)} to {_vector_text(edge.end)}" for edge in edges]
    for support, place, sizes in zip(supports, places, (largest.round(6) + 0.0).tolist(), strict=True):
        cases = [case for case, own in evaluation.design.own_supports.items() if support in own]
        yield [support.name, place, _restraints(support) + "".join(f', in "{case}"' for case in cases), *sizes]


def _restraints(joint: Joint | EdgeSupport) -> str:
    """The degrees of freedom that a support holds, with the stiffness of any that is not rigid."""
    if isinstance(joint, EdgeSupport):
        return ", ".join(itertools.compress(DOFS, joint.held))
    if (footing := joint.footing) is not None:
        by_kind = {"floor": f"pushes, with a friction of {footing.friction:g}", "castor": "pushes, and rolls"}
        return f"{footing.kind}: {by_kind.get(footing.kind, 'pulls')}"
    held = []
    for dof, stiffness, unit in zip(DOFS, joint.stiffness, _STIFFNESS_UNITS, strict=True):
        if stiffness == RIGID:
            held.append(dof)
        elif stiffness:
            held.append(f"{dof} at {amount(stiffness, unit)}")
    text = ", ".join(held)
    return text if joint.axes is None else f"{text} (in its own axes)"


def _vector_text(vector: Array, unit: str = "mm") -> str:
    """Without its unit. By default it is a position."""
    return f"({', '.join(number_in(value, unit, 5) for value in vector.round(9).tolist())})"


def _vector_amount(vector: Array, unit: str) -> str:
    return f"{_vector_text(vector, unit)} {shown_unit(unit).name}"
