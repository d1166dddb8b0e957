"""Reading [[plates]]: their names, places and sizes, ready to be evaluated for each design."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from loadpath.core.errors import BuildError, InputError, at_key, error_context, key_context
from loadpath.core.vectors import Array, X, Y, Z, direction
from loadpath.design.end_plates import Ribs
from loadpath.elements.bolts import bolt_circle, bolt_rectangle
from loadpath.stock.bolts import Bolt, bolt
from loadpath.study.data import StudyData, Table
from loadpath.study.data.frame_tables import HELD_DIRECTIONS
from loadpath.study.data.places import StudyPlace, entries
from loadpath.study.data.plate_tables import (
    AnchorsTable,
    EdgeTable,
    FlatPlateTable,
    PatternTable,
    RibsTable,
    WindowTable,
)
from loadpath.study.expression_terms import Expression, ResolvedValues
from loadpath.study.frames.context import Expressions, FrameContext, MaterialOf, name_at
from loadpath.study.frames.copies import PartCopy, numbered, read_copies
from loadpath.study.frames.entries import MemberEntry, side_of
from loadpath.study.frames.points import FrameNames, NodeEntry
from loadpath.study.names import folded, lookup

MAX_PLATES = 1000
MAX_ON_CIRCLE = 200

XY = tuple[float, float]
Locate = Callable[[str | None], XY]  # a node, or else the middle of the plate, in the plate's own axes
PointsOf = Callable[[ResolvedValues, Locate], list[XY]]
DirectionOf = Callable[[ResolvedValues], Array | None]


class HoleGroup(NamedTuple):
    place: StudyPlace  # within the plate's entry
    centres: PointsOf
    diameter: Callable[[ResolvedValues], float]


class AnchorGroup(NamedTuple):
    centres: PointsOf
    bolt: Callable[[ResolvedValues], Bolt]


class HeldLine(NamedTuple):
    place: StudyPlace  # within the plate's entry
    nodes: tuple[str, ...]
    held: tuple[str, ...]


@dataclass(frozen=True)
class FlatPlateEntry:
    """A plate with its names resolved. It has either `nodes`, or `corners`."""

    table: FlatPlateTable
    place: StudyPlace
    name: str
    nodes: tuple[str, ...]  # one for each copy of the member that it is on
    members: tuple[str, ...]  # if `at` names them
    corners: tuple[str, ...]
    size: Expressions
    thickness: Expression
    material: MaterialOf | None
    holes: tuple[HoleGroup, ...]
    windows: tuple[tuple[StudyPlace, PointsOf], ...]
    ribs: Callable[[ResolvedValues], Ribs] | None
    anchors: AnchorGroup | None
    normal: DirectionOf
    up: DirectionOf
    folded_from: str | None
    bend_radius: Expression | None
    supports: tuple[HeldLine, ...]


def read_plates(
    data: StudyData, members: Mapping[str, MemberEntry], names: FrameNames, context: FrameContext
) -> dict[str, FlatPlateEntry]:
    """Each copy is an entry. The nodes that they need are added to `names`."""
    _require_count(len(data.plates))
    sheets = [_name(table, index) for index, table in enumerate(data.plates) if table.corners is not None]
    taken = {folded(name) for name in (*members, *names.groups)}
    plates: dict[str, FlatPlateEntry] = {}
    for index, (place, table) in enumerate(entries(data.plates, "plates")):
        with place.context():
            original = _plate(table, index, place, names, members, sheets, context)
            copies = read_copies(table.mirror, table.repeat, context)
            _require_count(len(plates) + len(copies))
            copy_names = numbered(original.name, len(copies))
            for name in dict.fromkeys((original.name, *copy_names)):
                if folded(name) in taken:
                    raise InputError(
                        f'a member or another plate is named "{name}". Give each its own name.', key_path=("name",)
                    )
                taken.add(folded(name))
            for name, copy in zip(copy_names, copies, strict=True):
                plates[name] = _copied(replace(original, name=name), copy, names)
        if len(copies) > 1:
            names.groups[original.name] = copy_names
    return plates


def _require_count(count: int) -> None:
    if count > MAX_PLATES:
        raise InputError(f"there are {count} plates, and the limit is {MAX_PLATES}.", key_path=("plates",))


def _name(table: FlatPlateTable, index: int, end: str | None = None) -> str:
    if table.name is not None:
        return table.name
    return f"plate {index + 1}" if end is None else f"{end} plate"


def _copied(entry: FlatPlateEntry, copy: PartCopy, names: FrameNames) -> FlatPlateEntry:
    if copy.is_original:
        return entry
    _refuse_fixed_places(entry, copy)

    def copied(node: str) -> str:
        if not names[node].copy.is_original or len(names[node].coordinates) < 3:
            raise InputError(
                f'"{node}" follows its member, so the plate cannot be copied. Copy the member, and leave out the '
                "plate's mirror and repeat: it is then put on each copy.",
                key_path=("at",),
            )
        return names.add(f"{entry.name} at {node}", names[node]._replace(copy=copy))

    def flipped(given: DirectionOf) -> DirectionOf:
        return lambda values: None if (vector := given(values)) is None else vector * copy.flips

    new = {node: copied(node) for node in (*entry.nodes, *entry.corners)}
    corners = [new[node] for node in entry.corners]
    if copy.changes_hand:
        corners = corners[1::-1] + corners[:1:-1]  # so that the normal is mirrored too
    return replace(
        entry,
        nodes=tuple(new[node] for node in entry.nodes),
        members=(),
        corners=tuple(corners),
        normal=flipped(entry.normal),
        up=flipped(entry.up),
        supports=tuple(line._replace(nodes=tuple(new[node] for node in line.nodes)) for line in entry.supports),
    )


def _refuse_fixed_places(entry: FlatPlateEntry, copy: PartCopy) -> None:
    """A named node stays where it is, and a mirrored plate's own axes are not a mirror image."""
    table = entry.table
    windows = [window for _, window in entries(table.windows)]
    places = [group.at for _, group in entries(table.holes)] + [window.at for window in windows]
    places += [
        table.anchors.at if table.anchors else None,
        *(corner for window in windows for corner in window.corners or ()),
    ]
    is_placed = any(place is not None and (bool(copy.planes) or not isinstance(place, tuple)) for place in places)
    has_skew_ribs = bool(copy.planes) and table.ribs is not None and isinstance(table.ribs.along, tuple)
    is_held_inside = any(set(line.nodes) - set(entry.corners) for line in entry.supports)
    if is_placed or has_skew_ribs or is_held_inside or entry.folded_from:
        key = "mirror" if copy.planes else "repeat"
        with key_context(key):
            raise InputError(
                "a copy would not take its fold, or the places of its openings, ribs or supports. Write each copy as "
                "a plate of its own."
            )


def _plate(
    table: FlatPlateTable,
    index: int,
    place: StudyPlace,
    nodes: FrameNames,
    members: Mapping[str, MemberEntry],
    sheets: Collection[str],
    context: FrameContext,
) -> FlatPlateEntry:
    name = _name(table, index)
    ends: dict[str, str | None] = {}
    if isinstance(table.at, tuple):
        ends = {_node_at(table.at, f"{name}.at", place, nodes, context, "at"): None}
    elif table.at is not None:
        ends = _ends_named(str(table.at), nodes, members)
        name = _name(table, index, next(iter(ends)) if len(ends) == 1 else str(table.at))
    corners = tuple(
        _node_at(corner, f"{name} corner {number + 1}", place, nodes, context, "corners", number)
        for number, corner in enumerate(table.corners or ())
    )
    holes = []
    for inner, group in entries(table.holes, "holes"):
        with inner.context():
            holes.append(HoleGroup(inner, _pattern(group, nodes, context), context.expression_at(group, "diameter")))
    windows = []
    for inner, window in entries(table.windows, "windows"):
        with inner.context():
            windows.append((inner, _window(window, nodes, context)))
    supports = []
    for inner, edge in entries(table.supports, "supports"):
        with inner.context():
            supports.append(_held_line(edge, inner, corners, nodes))
    with key_context("ribs"):
        ribs = None if table.ribs is None else _ribs(table.ribs, context)
    with key_context("anchors"):
        anchors = None if table.anchors is None else _anchors(table.anchors, nodes, context)
    return FlatPlateEntry(
        table=table,
        place=place,
        name=name,
        nodes=tuple(ends),
        members=tuple(filter(None, ends.values())),
        corners=corners,
        size=context.expressions_at(table, "size"),
        thickness=context.expression_at(table, "thickness"),
        material=None if table.material is None else context.material_of(table.material),
        holes=tuple(holes),
        windows=tuple(windows),
        ribs=ribs,
        anchors=anchors,
        normal=_direction_at(table, "normal", context),
        up=_direction_at(table, "up", context),
        folded_from=name_at(table, "folded_from", sheets, "sheet") if "folded_from" in table else None,
        bend_radius=context.expression_at(table, "bend_radius") if "bend_radius" in table else None,
        supports=tuple(supports),
    )


def _ends_named(given: str, names: FrameNames, members: Mapping[str, MemberEntry]) -> dict[str, str | None]:
    """The nodes that `at` names, each with its member if it is written as "MEMBER.to"."""
    name, dot, end = given.rpartition(".")
    is_node = folded(given) in map(folded, names.typed)
    with key_context("at"):
        if dot and not is_node:
            copies = [members[copy] for copy in names.parts_named(name, members, "member")]
            return {copy.ends[side_of(end, copy.typed_ends)]: copy.name for copy in copies}
        if (given in members or given in names.groups) and not is_node:
            raise InputError(f'"{given}" is a member. Say at which end: "{given}.from" or "{given}.to".')
        return {lookup(given, names.typed, "node"): None}


def _node_at(given: object, name: str, place: StudyPlace, names: FrameNames, context: FrameContext, *keys: Any) -> str:
    """A node that is named, or a new one of this `name` at coordinates."""
    if isinstance(given, tuple):
        with error_context(keys[0]):
            return names.add(name, NodeEntry(place, context.expressions(given, "length", *keys)))
    with error_context(keys[0], keys):
        node, *others = names.nodes_named(str(given))
        if others:
            raise InputError(f'"{given}" is an end of {len(others) + 1} copies. Name one, such as "{node}".')
        return lookup(node, names, "node")


def _nodes_at(table: Table, key: str, nodes: Collection[str]) -> tuple[str, ...]:
    names = []
    for index, name in enumerate(table[key] or ()):
        with error_context(key, (key, index)):
            names.append(lookup(str(name), nodes, "node"))
    return tuple(names)


def _direction_at(table: Table, key: str, context: FrameContext) -> DirectionOf:
    if isinstance(table[key], str):
        named = direction({"x": X, "y": Y, "z": Z}[table[key]], key)
        return lambda _: named
    components = context.expressions_at(table, key)

    def direction_of(values: ResolvedValues) -> Array | None:
        numbers = [component(values) for component in components]
        with at_key(key):
            return direction(numbers, key) if numbers else None

    return direction_of


def _point(
    given: object, nodes: Collection[str], context: FrameContext, *keys: str | int
) -> Callable[[ResolvedValues, Locate], XY]:
    """A place on a plate: a pair of coordinates, a node, or else its middle."""
    if isinstance(given, tuple):
        with error_context(str(keys[0])):
            x, y = context.expressions(given, "length", *keys)
        return lambda values, _: (x(values), y(values))
    with error_context(str(keys[0]), keys):
        node = None if given is None else lookup(str(given), nodes, "node")

    def located(_: ResolvedValues, locate: Locate) -> XY:
        with at_key(*keys):
            return locate(node)

    return located


def _pattern(table: PatternTable, nodes: Collection[str], context: FrameContext) -> PointsOf:
    centre = _point(table.at, nodes, context, "at")
    sides = context.expressions_at(table, "pattern")
    circle = context.expression_at(table, "circle") if "circle" in table else None
    count = table.count or 0
    if circle is not None and not 2 <= count <= MAX_ON_CIRCLE:
        raise InputError(f"count must be from 2 to {MAX_ON_CIRCLE}, not {count}.", key_path=("count",))

    def centres(values: ResolvedValues, locate: Locate) -> list[XY]:
        x, y = centre(values, locate)
        offsets = [(0.0, 0.0)]
        if circle is not None:
            # Bolts straddle the centre lines, as they do on a pipe flange.
            offsets = bolt_circle(count, _length(circle(values), "circle"), first=180 / count)
        elif sides:
            width, depth = (side(values) for side in sides)
            if min(width, depth) < 0 or max(width, depth) == 0:
                raise BuildError("the sides of a pattern must be above zero, or one of them 0.", key_path=("pattern",))
            offsets = bolt_rectangle(width, depth)
        return list(dict.fromkeys((round(x + dx, 6) + 0.0, round(y + dy, 6) + 0.0) for dx, dy in offsets))

    return centres


def _window(table: WindowTable, nodes: Collection[str], context: FrameContext) -> PointsOf:
    if table.corners is not None:
        corners = [_point(corner, nodes, context, "corners", index) for index, corner in enumerate(table.corners)]
        return lambda values, locate: [corner(values, locate) for corner in corners]
    centre = _point(table.at, nodes, context, "at")
    sides = context.expressions_at(table, "size")

    def rectangle(values: ResolvedValues, locate: Locate) -> list[XY]:
        x, y = centre(values, locate)
        width, depth = (_length(side(values), "size") for side in sides)
        return [(x + i * width / 2, y + k * depth / 2) for i, k in ((-1, -1), (1, -1), (1, 1), (-1, 1))]

    return rectangle


def _ribs(table: RibsTable, context: FrameContext) -> Callable[[ResolvedValues], Ribs]:
    thickness = context.expression_at(table, "thickness")
    is_pair = isinstance(table.size, tuple)
    legs = context.expressions_at(table, "size") if is_pair else (context.expression_at(table, "size"),)
    along = _direction_at(table, "along", context)

    def ribs(values: ResolvedValues) -> Ribs:
        with key_context("ribs"):
            sizes = [_length(leg(values), "size") for leg in legs]
            given = (
                _length(thickness(values), "thickness"),
                (sizes[0], sizes[1]) if is_pair else sizes[0],
                along(values),
            )
            with at_key("count"):
                return Ribs(table.count, *given)

    return ribs


def _anchors(table: AnchorsTable, nodes: Collection[str], context: FrameContext) -> AnchorGroup:
    variable = context.variable_named(table.bolt)
    grade = None if table.grade is None else str(table.grade)

    def bolt_of(values: ResolvedValues) -> Bolt:
        thread = table.bolt if variable is None else str(values[variable])
        with at_key("bolt"):
            bolt(thread)
        with at_key("grade"):
            return bolt(thread, grade)

    if variable is None:
        bolt_of({})
    return AnchorGroup(_pattern(table, nodes, context), bolt_of)


def _held_line(table: EdgeTable, place: StudyPlace, corners: tuple[str, ...], nodes: Collection[str]) -> HeldLine:
    path = _nodes_at(table, "along", nodes) if "along" in table else (*corners, *corners[:1])
    if "along" in table and (len(path) < 2 or any(first == last for first, last in itertools.pairwise(path))):
        raise InputError("along needs two or more nodes, each different from the one before.", key_path=("along",))
    held = HELD_DIRECTIONS[table.held] if isinstance(table.held, str) else table.held
    if not held:
        raise InputError("it holds no direction.", key_path=("held",))
    return HeldLine(place, path, tuple(held))


def _length(value: float, key: str) -> float:
    if not 0 < value < math.inf:
        raise BuildError(f"{key} must be above zero, not {value:g} mm.", key_path=(key,))
    return value
