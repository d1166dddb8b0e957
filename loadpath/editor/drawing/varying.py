"""Turning sizes into variables, and taking a search's values into the study."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from loadpath.core.errors import InputError, KeyPath
from loadpath.core.unit_systems import UnitSystem, rounded
from loadpath.editor.drawing.coordinates import is_expression, tidy_number
from loadpath.editor.drawing.frame_edit import SAME_PLACE, FrameEdit, numbered_name, role_of
from loadpath.editor.drawing.sketch import FrameSketch
from loadpath.stock.families import ROUND_TUBES, TUBES, Family
from loadpath.stock.names import nominal_wall
from loadpath.stock.thicknesses import plate_thicknesses
from loadpath.study.files.editing import value_at
from loadpath.study.names import folded, spelling_in

_NARROWED_BY_WIDTH = (Family.SHS, Family.SHS_IN, Family.RHS, Family.RHS_IN, Family.ROUND, Family.FLAT, *ROUND_TUBES)
_NARROWED_BY_DEPTH = (Family.RHS, Family.RHS_IN, Family.FLAT)
THINNEST_WALL = {UnitSystem.MM: 1.5, UnitSystem.IN: 1.524}  # mm; thinner tube is hard to weld
REACH = 0.5  # a new variable runs this share of its start value each way


def make_variable(
    edit: FrameEdit, paths: list[KeyPath], name: str, kind: str, is_fixed: bool = False, with_alike: bool = False
) -> None:
    """Put a new variable, or a fixed parameter, in place of the value that is at each of the `paths`.

    `kind` is "section", "material" or a kind of quantity. `with_alike` takes in the other members that have that
    section or material, or the other points that have that coordinate.
    """
    sketch = edit.sketch
    if not re.fullmatch(r"[^\W\d]\w*", name):
        raise InputError(f'"{name}" cannot be used in arithmetic. Use letters, digits and _, starting with a letter.')
    if spelling_in(name, sketch.study.variables) is not None:
        raise InputError(f'the name "{name}" is taken. Choose another.')
    given = _effective(sketch, paths[0])
    if not isinstance(given, str | int | float):
        raise InputError("give it a value first: a number, a quantity or a name from stock.")
    if spelling_in(str(given), sketch.study.variables) is not None:
        raise InputError(f'it is set by "{given}" already.')

    table = _table_for(sketch, given, kind, paths[0])
    key_path = ("parameters" if is_fixed else "variables", name)
    edit.set(key_path, table["start"] if is_fixed else table)
    for path in dict.fromkeys([*paths, *(_alike(sketch, paths[0], kind) if with_alike else ())]):
        edit.set(path, name)
    edit.selected.append(key_path)


def vary_sections(edit: FrameEdit) -> None:
    """A variable for each stock size that the posts, the beams and the braces have."""
    sketch = edit.sketch
    groups: defaultdict[tuple[str, str], dict[int, None]] = defaultdict(dict)
    for member in sketch.members:
        section = _effective(sketch, ("members", member.index, "section"))
        is_fixed = isinstance(section, str) and spelling_in(section, sketch.study.variables) is None
        if is_fixed and member.entry.copy.is_original:
            groups[role_of(*(point.position for point in member.ends)), section][member.index] = None
    taken = list(sketch.study.variables)
    for (role, section), indices in groups.items():
        name = f"{role}s" if spelling_in(f"{role}s", taken) is None else numbered_name(f"{role}s_", taken)
        taken.append(name)
        edit.set(("variables", name), _stock_table(sketch, section))
        for index in indices:
            edit.set(("members", index, "section"), name)
    if not groups:
        raise InputError("no member has a fixed size from stock.")
    edit.note = f"New variables: {', '.join(taken[len(sketch.study.variables) :])}."


def accept(edit: FrameEdit, values: Mapping[str, float | str]) -> None:
    """Make these the start values. They are as a result gives them."""
    study = edit.sketch.study
    for name, value in values.items():
        if name not in study.variables:
            raise InputError(f'the result sets "{name}", which is not a variable or a parameter of the study now.')
        variable = study.variables[name]
        # Only the frame says what a variable of bare numbers is, so it takes a bare number, in the study's units.
        is_bare = variable.kind is None and isinstance(value, str)
        number = float(str(value).split()[0]) if is_bare else variable.read(value)
        if number != variable.start:
            key_path = ("variables", name, "start") if name in study.data.variables else ("parameters", name)
            edit.set(key_path, value if isinstance(number, str) else _with_unit(edit.sketch, number, variable.kind))


def _effective(sketch: FrameSketch, key_path: KeyPath) -> Any:
    given = value_at(sketch.document, key_path)
    if given is None and key_path[0] == "members":
        return value_at(sketch.table("defaults"), key_path[2:])
    return given


def _alike(sketch: FrameSketch, key_path: KeyPath, kind: str) -> list[KeyPath]:
    given = _effective(sketch, key_path)
    if kind in ("section", "material"):
        others = [("members", member.index, kind) for member in sketch.members]
        return [path for path in others if folded(str(_effective(sketch, path))) == folded(given)]
    axis = key_path[-1]
    points = [point for point in sketch.points.values() if point.key_path is not None]
    if not isinstance(axis, int) or key_path[:-1] not in [point.key_path for point in points]:
        return []
    level = [point for point in points if abs(point.position[axis] - sketch.number(given)) < SAME_PLACE]
    paths = [(*point.key_path, axis) for point in level if point.key_path is not None]
    typed = {path: value_at(sketch.document, path) for path in paths}
    return [path for path, other in typed.items() if other == given or (other is not None and not is_expression(other))]


def _table_for(sketch: FrameSketch, given: str | float, kind: str, key_path: KeyPath) -> dict[str, Any]:
    if kind == "section":
        return _stock_table(sketch, str(given))
    if kind == "material":
        return {"choices": [given], "start": given}
    number = sketch.number(given, kind)
    family = "PLATE" if sketch.units == "mm" else "PLATE-IN"
    if key_path[-1] == "thickness" and any(math.isclose(number, size) for size in plate_thicknesses(family)):
        bounds = _bounds(sketch, number)
        return {"stock": family, "thickness": bounds, "start": _with_unit(sketch, number, kind)}
    size = sketch.units.unit_of(kind).size
    shown = abs(number) / size or 100.0
    step = 10.0 ** math.floor(math.log10(shown) - 1) * size
    reach = round(REACH * shown * size / step) * step
    numbers = {"min": number - reach, "max": number + reach, "step": step, "start": number}
    return {key: _with_unit(sketch, value, kind) for key, value in numbers.items()}


def _stock_table(sketch: FrameSketch, name: str) -> dict[str, Any]:
    section = sketch.study.catalogue.profile(name)
    family = section.family
    if family is None or family in (Family.U, Family.I):
        return {"choices": [name], "start": name}
    table: dict[str, Any] = {"stock": str(family)}
    if family in _NARROWED_BY_WIDTH:
        table["width"] = _bounds(sketch, section.width)
    if family in _NARROWED_BY_DEPTH:
        table["depth"] = _bounds(sketch, section.depth)
    if family in TUBES and (wall := nominal_wall(section)):
        size = sketch.units.unit_of("length").size
        table["wall"] = [tidy_number(limit / size) for limit in (min(wall, THINNEST_WALL[sketch.units]), 2 * wall)]
    return {**table, "start": name}


def _bounds(sketch: FrameSketch, millimetres: float) -> list[float]:
    size = sketch.units.unit_of("length").size
    return [_whole_if_possible(rounded(millimetres * (1 + share) / size)) for share in (-REACH, REACH)]


def _with_unit(sketch: FrameSketch, number: float, kind: str | None) -> float | str:
    name, size = sketch.units.unit_of(kind)
    shown = _whole_if_possible(rounded(number / size))
    return f"{shown} {name}" if name else shown


def _whole_if_possible(number: float) -> float:
    return int(number) if float(number).is_integer() else number
