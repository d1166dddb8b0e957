"""One layout of a study, written as a study that has those members and no others."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
import tomlkit

from loadpath.core.errors import KeyPath, LoadpathError
from loadpath.core.vectors import Array
from loadpath.study.data import StudyData
from loadpath.study.data.frame_tables import MemberTable
from loadpath.study.files.building import build_study
from loadpath.study.frames.braces import BraceEnd
from loadpath.study.frames.bracing import default_variable, with_own_defaults
from loadpath.study.frames.entries import END_KEYS
from loadpath.study.frames.layout import PlacedFrame
from loadpath.study.frames.variants import FrameVariants, PlacedBrace
from loadpath.study.layouts.placed import placed_braces, unbraced_frame
from loadpath.study.results.inputs import FILE_KEYS, inputs_of
from loadpath.study.robust.judging import is_of_missing_member
from loadpath.study.study import Study, Values
from loadpath.study.variables import NONE, Choice, optional_names
from loadpath.study.workspace import beside

Document = dict[str, Any]
Coordinate = float | str

PLAIN_STUDY = "layout.toml"
_PLAIN_TERM = re.compile(r"[A-Za-z_][\w.]*|\d+(\.\d+)?")


def plain_study_text(study: Study, values: Values, path_of: Callable[[str], str] = str) -> str:
    """The TOML of a study that starts at these values. `path_of` gives the path by which it names each of its files.

    The braces' ends follow the parameters and the variables, wherever the nodes that they lie between do.
    """
    frames = study.build
    assert isinstance(frames, FrameVariants)
    frame = unbraced_frame(study, values)
    braces = placed_braces(study, values)
    document = _without_braces(study, frames, frame, values, has_braces=bool(braces))
    braced = _with_braces(document, braces, lambda end, _: _in_arithmetic(end, frames, study.data))
    if braces and not _places_alike(braced, study, braces):
        braced = _with_braces(document, braces, lambda _, position: _in_numbers(position, study))
    header = f"# The layout that a search chose for {study.path.name!r}. Its variables start at the optimum.\n"
    if overrides := [name for name in values if name not in study.variables]:
        header += f"# The search also had {', '.join(map(repr, overrides))}, which only --set can give.\n"
    return header + _toml(_with_paths(braced, path_of))


def write_plain_study(study: Study, values: Values, staging: Path, package: Path) -> None:
    """Into a package that is being staged. It names the package's own copies of any tables and drawings."""
    inputs = inputs_of(study, package)
    places = {} if inputs is None else inputs.places

    def path_of(name: str) -> str:
        file = Path(os.path.normpath(beside(study.path.parent, name)))
        return (places.get(file) or file).as_posix()

    (staging / PLAIN_STUDY).write_text(plain_study_text(study, values, path_of), encoding="utf-8")


def _without_braces(
    study: Study, frames: FrameVariants, frame: PlacedFrame, values: Values, *, has_braces: bool
) -> Document:
    data = study.data
    document = data.as_document()
    document["name"] = study.name
    document.pop("bracing", None)
    tables = data.members
    if has_braces:
        tables, defaults = with_own_defaults(data)
        document["defaults"] = defaults.as_document()
        if (added := default_variable(data, study.variables, study.catalogue)) is not None:
            assert frames.rules is not None
            document.setdefault("variables", {})[frames.rules.section_name] = added
    kept = {entry.index: entry for entry in frame.entry_of.values()}
    document["members"] = [_member(tables[index], index, len(kept) < len(tables)) for index in sorted(kept)]
    document["supports"] = {key: held for key, held in document.get("supports", {}).items() if key in frame.supports}
    for each in study.ranges:
        if is_of_missing_member(each, values, data):
            _remove(document, each.key_path)
    _start_at(document, study, values)
    return {key: value for key, value in document.items() if value not in ({}, [])}


def _remove(table: Document, key_path: KeyPath) -> None:
    """The key, and each table that this leaves empty."""
    key = str(key_path[0])
    if key_path[1:]:
        _remove(table[key], key_path[1:])
    if not key_path[1:] or not table[key]:
        del table[key]


def _member(table: MemberTable, index: int, is_renumbered: bool) -> Document:
    entry = table.as_document()
    if is_renumbered and table.name is None and any(isinstance(table[key], tuple) for key in END_KEYS):
        return {"name": f"member {index + 1}", **entry}
    return entry


def _start_at(document: Document, study: Study, values: Values) -> None:
    """A variable that is "none" goes too, unless some arithmetic or setting still names it."""
    written = study.written(values)
    variables = document.get("variables", {})
    for name, table in variables.items():
        variable = study.variables[name]
        if variable.holds(values[name]) or "stock" in table:
            table["start"] = written[name]
        else:
            variables[name] = {"choices": [written[name]]}
        if isinstance(variable, Choice) and variable.is_optional and values[name] != NONE:
            variables[name].pop("optional", None)
            if "choices" in variables[name]:
                variables[name]["choices"] = [size for size in variables[name]["choices"] if size.lower() != NONE]
    for name in document.get("parameters", {}):
        if values[name] != study.variables[name].start:
            document["parameters"][name] = written[name]
    for name in optional_names(study.variables):
        rest = repr({key: value for key, value in document.items() if key not in ("variables", "name", "nodes")})
        rest += repr(list(document.get("nodes", {}).values()))
        if values[name] == NONE:
            variables[name]["optional"] = True
            if not re.search(rf"'{re.escape(name)}'|\b{re.escape(name)}\.\w", rest, re.IGNORECASE):
                del variables[name]


def _with_braces(
    document: Document, braces: list[PlacedBrace], place: Callable[[BraceEnd, Array], str | list[Coordinate] | None]
) -> Document:
    entries = [
        brace.entry | {"from": place(brace.brace.start, brace.line.start), "to": place(brace.brace.end, brace.line.end)}
        for brace in braces
    ]
    return document | {"members": [*document["members"], *entries]}


def _in_arithmetic(end: BraceEnd, frames: FrameVariants, data: StudyData) -> str | list[Coordinate] | None:
    if not end.share and end.first in data.nodes:
        return end.first
    first, second = (_typed_coordinates(node, frames, data) for node in (end.first, end.second))
    if len(first) != 3 or len(second) != 3:
        return None
    return [_between(low, high, end.share) for low, high in zip(first, second, strict=True)]


def _typed_coordinates(node: str, frames: FrameVariants, data: StudyData) -> list[Coordinate]:
    """As the study gives them, with the steps and the mirror planes of a copy worked in."""
    if node in data.nodes:
        return list(data.nodes[node])
    entry = next(entry for entry in frames.whole.members.values() if node in entry.ends)
    side = entry.ends.index(node)
    given = entry.table[END_KEYS[side]]
    coordinates = list(given if isinstance(given, tuple) else data.nodes[entry.typed_ends[side]])
    if entry.table.repeat is not None and entry.copy.steps:
        for axis, step in enumerate(entry.table.repeat.step[: len(coordinates)]):
            if step != 0:
                coordinates[axis] = f"{coordinates[axis]} + {entry.copy.steps} * {_term(step)}"
    for axis, _ in entry.copy.planes:
        if entry.table.mirror is not None and axis < len(coordinates):
            coordinates[axis] = f"2 * {_term(entry.table.mirror['xyz'[axis]])} - {_term(coordinates[axis])}"
    return coordinates


def _between(first: Coordinate, second: Coordinate, share: Fraction) -> Coordinate:
    if first == second or not share:
        return first
    if not isinstance(first, str) and not isinstance(second, str):
        return float(f"{first + float(share) * (second - first):.12g}")
    weighted = ((first, 1 - share), (second, share))
    return " + ".join(_times(coordinate, weight) for coordinate, weight in weighted if coordinate != 0)


def _times(coordinate: Coordinate, share: Fraction) -> str:
    numerator = "" if share.numerator == 1 else f"{share.numerator} * "
    return f"{numerator}{_term(coordinate)} / {share.denominator}"


def _term(coordinate: Coordinate) -> str:
    return str(coordinate) if _PLAIN_TERM.fullmatch(str(coordinate)) else f"({coordinate})"


def _in_numbers(position: Array, study: Study) -> list[Coordinate]:
    size = study.units.unit_of("length").size
    return [round(coordinate / size, 9) + 0.0 for coordinate in position.tolist()]


def _places_alike(document: Document, study: Study, braces: list[PlacedBrace]) -> bool:
    """It does not where a brace ends on a member that is placed by its face, or by what it sits on."""
    try:
        plain = build_study(StudyData.read(document), study.path)
        members = plain.design(plain.values()).members
    except LoadpathError:
        return False
    ends = np.array([end.position for member in members for end in (member.start, member.end)])
    wanted = [position for brace in braces for position in (brace.line.start, brace.line.end)]
    named = {brace.line.name for brace in braces}
    ends = ends[np.repeat([member.name.partition(" (")[0] in named for member in members], 2)]
    return all(np.abs(ends - position).max(axis=1).min() < 1e-6 for position in wanted)


def _with_paths(value: Any, path_of: Callable[[str], str], key: str = "") -> Any:
    if isinstance(value, Mapping):
        return {name: _with_paths(inner, path_of, name) for name, inner in value.items()}
    if isinstance(value, list):
        return [_with_paths(inner, path_of, key) for inner in value]
    return path_of(value) if key in FILE_KEYS and isinstance(value, str) else value


def _toml(document: Document) -> str:
    """As a person would lay it out: a table for each topic, and one line for each of its entries."""
    text = tomlkit.document()
    for key, value in sorted(document.items(), key=lambda item: isinstance(item[1], dict | list)):
        text[key] = _section(value, nests=key == "limits")
    return text.as_string()


def _section(value: Any, *, nests: bool = False) -> Any:
    if isinstance(value, dict):
        table = tomlkit.table()
        for key, inner in value.items():
            table[key] = _section(inner) if nests else _inline(inner)
        return table
    if isinstance(value, list) and value and all(isinstance(entry, dict) for entry in value):
        tables = tomlkit.aot()
        for entry in value:
            tables.append(_section(entry))
        return tables
    return _inline(value)


def _inline(value: Any) -> Any:
    if isinstance(value, dict):
        table = tomlkit.inline_table()
        table.update({key: _inline(inner) for key, inner in value.items()})
        return table
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(map(_inline, value))
        return array
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value
