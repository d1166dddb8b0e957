"""A frame's points, members and plates as far as they can be read, however unfinished or wrong the rest is."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from loadpath.core.errors import InputError, KeyPath, LoadpathError
from loadpath.core.vectors import Array, length
from loadpath.design.design import Design
from loadpath.editor.boundary import named_files
from loadpath.stock import profile
from loadpath.study.data import StudyData
from loadpath.study.data.bare_units import reading_in
from loadpath.study.data.frame_tables import MemberTable
from loadpath.study.expression_terms import Expression
from loadpath.study.files import build_study
from loadpath.study.files.editing import value_at
from loadpath.study.frames import FrameContext
from loadpath.study.frames.entries import END_KEYS, MemberEntry, read_members
from loadpath.study.frames.orientation import up_of
from loadpath.study.frames.points import FrameNames
from loadpath.study.names import spelling_in
from loadpath.study.study import Study
from loadpath.study.variables import variable_uses

_PLAIN_MEMBER = {"section": "ROUND 10", "material": "S235"}  # for one whose own keys cannot be read
_PLACING_KEYS = ("name", "from", "to")
_TABLES_OF_VALUES = ("variables", "parameters", "materials", "stock")


class SketchPoint(NamedTuple):
    """A node, or a member's end. `key_path` leads to its coordinates; the end of a copy has none."""

    name: str
    position: Array
    key_path: KeyPath | None

    @property
    def is_node(self) -> bool:
        return self.key_path is not None and self.key_path[0] == "nodes"


@dataclass(frozen=True, eq=False)
class SketchMember:
    """`index` is among the study's members, and is shared by copies. `group` is the name that they share."""

    name: str
    group: str
    index: int
    ends: tuple[SketchPoint, SketchPoint]
    entry: MemberEntry

    @property
    def length(self) -> float:
        return length(self.ends[1].position - self.ends[0].position)

    @property
    def is_seated(self) -> bool:
        return bool(self.entry.table.sits_on)

    def holds(self, position: Array) -> bool:
        """Whether the position is on its axis."""
        start, end = (point.position for point in self.ends)
        return length(position - start) + length(end - position) - length(end - start) < 1e-4


@dataclass(frozen=True, eq=False)
class SketchPlate:
    """A plate on a member's end has that one point for its corners."""

    name: str
    index: int
    corners: tuple[SketchPoint, ...]


class FrameSketch:
    """Positions are in mm, at the variables' start values, and as they were typed: nothing is seated or aligned.

    Raises:
        InputError: If the variables or the parameters cannot be read.
    """

    def __init__(self, document: dict[str, Any], path: Path) -> None:
        self.document = document
        self.study = _study_of_values(document, path)
        self.units = self.study.units
        self.values = {
            name: profile(str(variable.start)) if variable.kind == "section" else variable.start
            for name, variable in self.study.variables.items()
        }
        variables = self.study.variables
        self._context = FrameContext(
            variables, variable_uses(variables), self.study.materials, self.study.catalogue, path.parent, []
        )
        self.points: dict[str, SketchPoint] = {}
        self.members: list[SketchMember] = []
        with reading_in(self.units):
            self._read_members(self._read_nodes())
            self.plates = list(self._read_plates())

    def expression(self, given: object, kind: str = "length") -> Expression:
        with reading_in(self.units):
            return self._context.expression(given, kind)

    def number(self, given: object, kind: str = "length") -> float:
        """A bare number, a quantity or arithmetic, in its plain unit."""
        return float(self.expression(given, kind)(self.values))

    def entries(self, *key_path: str) -> list[tuple[KeyPath, dict[str, Any]]]:
        """The tables of a list, each with its key path. One alone may be given without the list."""
        given = value_at(self.document, key_path)
        if isinstance(given, dict):
            return [(key_path, given)]
        listed = enumerate(given) if isinstance(given, list) else ()
        return [((*key_path, index), table) for index, table in listed if isinstance(table, dict)]

    def table(self, key: str) -> dict[str, Any]:
        given = value_at(self.document, (key,))
        return given if isinstance(given, dict) else {}

    def points_named(self, name: object) -> list[SketchPoint]:
        """A node, or the like ends of a member's copies."""
        if spelling := spelling_in(str(name), self.points):
            return [self.points[spelling]]
        member, _, key = str(name).rpartition(".")
        return [found.ends[END_KEYS.index(key)] for found in self.members_named(member)] if key in END_KEYS else []

    def members_named(self, name: object) -> list[SketchMember]:
        spelling = spelling_in(str(name), {word for member in self.members for word in (member.name, member.group)})
        return [member for member in self.members if spelling in (member.name, member.group)]

    def up_of(self, entry: MemberEntry, start: Array, end: Array) -> Array | None:
        return up_of(entry, self.values, (end - start) / length(end - start))

    def design(self) -> Design:
        """The members with their sections, uncut and not joined: something to show when the study gives no design."""
        design = Design("sketch")
        design.units = self.units
        for member in self.members:
            start, end = (point.position for point in member.ends)
            if length(end - start) > 0:
                with suppress(LoadpathError):
                    section = member.entry.section(self.values)
                    up = self.up_of(member.entry, start, end)
                    design.member(member.name, section, "S235", start=start, end=end, up=up)
        return design

    def _read_nodes(self) -> FrameNames:
        readable = {}
        for name, coordinates in self.table("nodes").items():
            if (point := self._point(name, coordinates, ("nodes", name))) is not None:
                self.points[name] = point
                readable[name] = tuple(coordinates)
        return FrameNames(StudyData.model_construct(nodes=readable), self._context)

    def _point(self, name: str, coordinates: object, key_path: KeyPath) -> SketchPoint | None:
        if not isinstance(coordinates, list) or len(coordinates) != 3:
            return None
        if all(isinstance(given, str | int | float) for given in coordinates):
            with suppress(LoadpathError):
                return SketchPoint(name, np.array([self.number(given) for given in coordinates]), key_path)
        return None

    def _read_members(self, names: FrameNames) -> None:
        for key_path, table in self.entries("members"):
            index = key_path[-1]
            if not isinstance(index, int):
                continue
            keys = {key.lower(): value for key, value in (self.table("defaults") | table).items()}
            has_coordinates = any(isinstance(keys.get(key), list) for key in END_KEYS)
            if has_coordinates:
                keys.setdefault("name", f"member {index + 1}")
            if isinstance(keys.get("section"), dict) and value_at(keys, ("section", "file")) is not None:
                keys["section"] = _PLAIN_MEMBER["section"]  # reading it would need the CAD kernel
            for overruled in _overruled_defaults(table):
                keys.pop(overruled, None)
            placing = {key: keys[key] for key in _PLACING_KEYS if key in keys}
            for attempt in (keys, placing | _PLAIN_MEMBER):
                with suppress(LoadpathError):
                    self._add_member(attempt, index, names)
                    break

    def _add_member(self, keys: dict[str, Any], index: int, names: FrameNames) -> None:
        table = MemberTable.read(keys)
        if any(table[key] is None for key in table.needed_keys):
            raise InputError("a key is missing.")
        copies = list(read_members(StudyData.model_construct(members=(table,)), names, self._context).values())
        group = table.name or "-".join(copies[0].typed_ends)
        for entry in copies:
            ends = []
            for node, typed, key in zip(entry.ends, entry.typed_ends, END_KEYS, strict=True):
                if entry.copy.is_original and not isinstance(table[key], tuple):
                    ends.append(self.points[typed])
                    continue
                key_path = ("members", index, key) if entry.copy.is_original else None
                ends.append(SketchPoint(f"{entry.name}.{key}", names[node].position(self.values), key_path))
            self.points |= {point.name: point for point in ends}
            self.members.append(SketchMember(entry.name, group, index, (ends[0], ends[1]), entry))

    def _read_plates(self) -> Iterator[SketchPlate]:
        for key_path, table in self.entries("plates"):
            index = key_path[-1]
            at = value_at(table, ("at",))
            corners = value_at(table, ("corners",))
            if not isinstance(index, int):
                continue
            if isinstance(corners, list):
                places = {(*key_path, "corners", number): corner for number, corner in enumerate(corners)}
            else:
                places = {(*key_path, "at"): at}
            default_name = f"{at} plate" if isinstance(at, str) else f"plate {index + 1}"
            name = str(value_at(table, ("name",)) or default_name)
            points = []
            for place, given in places.items():
                typed = self._point(name, given, place)
                points += [typed] if typed is not None else self.points_named(given)[:1]
            yield SketchPlate(name, index, tuple(points))


def _overruled_defaults(table: dict[str, Any]) -> list[str]:
    given = {key.lower() for key in table}
    return [key for keys in MemberTable.rival_keys if given & set(keys) for key in keys if key not in given]


def _study_of_values(document: dict[str, Any], path: Path) -> Study:
    """A study with the document's variables and stock, and one plain member in place of its machine."""
    tables = {key: given for key in ("units", *_TABLES_OF_VALUES) if (given := value_at(document, (key,))) is not None}
    named_files(tables, path)
    member = {"from": [0, 0, 0], "to": ["1 m", 0, 0], "section": {"shape": "round_bar", "diameter": "10 mm"}}
    return build_study(
        StudyData.read({"format": 1, **tables, "members": [{**member, "material": "S235", "ends": "fixed"}]}), path
    )
