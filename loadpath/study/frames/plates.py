"""Adding a study's [[plates]] to its placed frame, and finding the nodes that lie on them."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

import numpy as np
import shapely

from loadpath.core.errors import BuildError, InputError, LoadpathError, at_key, key_context
from loadpath.core.outline import Outline
from loadpath.core.vectors import Array, Z, length
from loadpath.design import plate_outlines
from loadpath.design.contact import ROUNDING
from loadpath.design.end_plates import end_plate_axes
from loadpath.design.panels import Panel
from loadpath.design.parts import Member, Point
from loadpath.design.plate_contact import stretches_within
from loadpath.design.plate_outlines import FLATNESS, Hole, Window, plate_size
from loadpath.design.plates import BoltedPoint, Plate, in_plate_axes, round_holes
from loadpath.design.silhouettes import Slab, footprint
from loadpath.elements.anchors import anchor_plate
from loadpath.stock.materials import Material
from loadpath.study.frames.copies import numbered
from loadpath.study.frames.layout import PlacedFrame
from loadpath.study.frames.plate_entries import XY, FlatPlateEntry, Locate

STEEP = 0.7  # the cosine of the greatest lean of a leg


def add_plates(frame: PlacedFrame, entries: Mapping[str, FlatPlateEntry]) -> None:
    """End plates come first, since members are sawn to them. The sheets are then fitted all at once."""
    sheets = [entry for entry in entries.values() if not entry.nodes]
    for entry in entries.values():
        with entry.place.context():
            shared = _sharing(frame, entry)
            for name, nodes in zip(numbered(entry.name, len(shared)), shared, strict=True):
                _add_end_plate(frame, entry, name, nodes)
    panels = []
    for entry in sheets:
        with entry.place.context():
            panels.append(_panel(frame, entry, entries))
    if not sheets:
        return
    try:
        frame.plates |= frame.design.panels(*panels)
    except LoadpathError as error:
        # The design gives the number of the panel that it refuses.
        number, *keys = error.key_path or (0,)
        entry = sheets[int(number)]
        with entry.place.context(), _in_own_words(entry, *([] if keys else ["corners"])):
            error.key_path = tuple(keys)
            raise
    for entry, panel in zip(sheets, panels, strict=True):
        with entry.place.context():
            _settle_sheet(frame, entry, panel)


@contextmanager
def _in_own_words(entry: FlatPlateEntry, *keys: str) -> Iterator[None]:
    """The entry's place names the plate already. An error's key must be one that the entry has."""
    try:
        yield
    except LoadpathError as error:
        error.args = (str(error).removeprefix(f'plate "{entry.name}": '),)
        error.key_path = (*keys, *error.key_path)
        if error.key_path[:1] == ("holes",) and "holes" not in entry.table:
            error.key_path = ("windows",) if "windows" in entry.table else ("anchors",)
        raise


def _sharing(frame: PlacedFrame, entry: FlatPlateEntry) -> list[list[str]]:
    """Its nodes, in groups that are so close as to have one plate."""
    size = max(frame.numbers(entry.size), default=0.0)
    groups: list[list[str]] = []
    for node in entry.nodes:
        near = [group for group in groups if length(frame.position(group[0]) - frame.position(node)) < size]
        if near:
            near[0].append(node)
        else:
            groups.append([node])
    return groups


def _level_normal(frame: PlacedFrame, entry: FlatPlateEntry, ends: Sequence[Point]) -> Array | None:
    """Z for a plate that leaning legs share, stand on the floor by, or carry something on."""
    is_seat = any(entry.name in member.seats for member in frame.entry_of.values())
    legs = [end.part for end in ends if isinstance(end.part, Member) and abs(end.part.along[2]) > STEEP]
    if len(legs) < len(ends):
        return None
    is_foot = entry.anchors is not None and ends[0].position[2] < legs[0].middle.position[2]
    return np.array(Z) if is_seat or is_foot or len(legs) > 1 else None


def _add_end_plate(frame: PlacedFrame, entry: FlatPlateEntry, name: str, nodes: Sequence[str]) -> None:
    ends = [_member_at(frame, entry, node).point(frame.position(node)) for node in nodes]
    end = ends[0]
    centre = np.mean([end.position for end in ends], axis=0)
    normal = entry.normal(frame.values)
    if normal is None:
        normal = _level_normal(frame, entry, ends)
    up = entry.up(frame.values)
    width, depth = frame.numbers(entry.size)
    with at_key("size"):
        blank = plate_outlines.blank((width, depth))

    def locate(other: str | None) -> XY:
        if other is None:
            return 0.0, 0.0
        axes = end_plate_axes(frame.design.welds, end, normal, up)
        x, y, _ = ((frame.position(other) - centre) @ axes).tolist()
        return x, y

    holes, windows, anchors = _openings(frame, entry, blank, locate)
    thickness = entry.thickness(frame.values)
    ribs = None if entry.ribs is None else entry.ribs(frame.values)
    material = None if entry.material is None else entry.material(frame.values)
    with _in_own_words(entry):
        plate = frame.design.end_plate(
            end,
            thickness=thickness,
            size=(width, depth),
            holes=[*holes, *frame.bolt_holes.get(name, ())],
            windows=windows,
            ribs=ribs,
            centre=centre if len(ends) > 1 else None,
            normal=normal,
            up=up,
            material=material,
            name=name,
            colour=entry.table.colour,
        )
    welded = {weld.member for weld in frame.design.end_welds if weld.plate is plate}
    if missed := [other.part.name for other in ends[1:] if other.part not in welded]:
        raise BuildError(f'"{missed[0]}" ends beside it, but not on it. Give a normal, or a smaller size.')
    frame.plates.setdefault(entry.name, []).append(plate)
    _anchor(frame, entry, anchors, [plate])
    if anchors:
        frame.anchored |= dict.fromkeys(nodes, entry.name)
    elif len(bolt_holes := _free_holes(frame, plate)) > 1 and name not in frame.bolt_holes:
        frame.on_plates |= {node: BoltedPoint(plate, frame.position(node), bolt_holes) for node in nodes}


def _member_at(frame: PlacedFrame, entry: FlatPlateEntry, node: str) -> Member:
    members = frame.members_on(node)
    if not members:
        raise BuildError(
            f'node "{node}" is on no member. For a plate that stands alone, give corners.', key_path=("at",)
        )
    position = frame.position(node)

    def rank(member: Member) -> tuple[bool, bool, float]:
        is_named = frame.entry_of[member].name in entry.members
        distance = member.distance_to(position)
        return is_named, min(distance, member.length - distance) < ROUNDING, abs(float(member.along[2]))

    return max(members, key=rank)


def _free_holes(frame: PlacedFrame, plate: Plate) -> tuple[tuple[float, float, float], ...]:
    """The round holes by which something can be bolted to an end plate: none, if members are on both its faces."""
    slab = Slab.of(plate)
    members = [weld.member for weld in frame.design.end_welds if weld.plate is plate]
    if len({slab.local(member.middle.position)[2] > 0 for member in members}) > 1:
        return ()
    covered = shapely.union_all([footprint(slab, member, 0.0) for member in members])
    return tuple(hole for hole in round_holes(plate) if not covered.contains(shapely.Point(hole[:2])))


def _openings(
    frame: PlacedFrame, entry: FlatPlateEntry, blank: Outline, locate: Locate
) -> tuple[list[Hole], list[Window], list[XY]]:
    """The holes, the windows, and where the anchors are. Each is tried in turn, so that an error has its key path."""
    holes: list[Hole] = []
    windows: list[Window] = []
    anchors: list[XY] = []
    if entry.anchors is not None:
        with key_context("anchors"):
            anchors = entry.anchors.centres(frame.values, locate)
            holes += [(x, y, entry.anchors.bolt(frame.values).size.clearance_hole) for x, y in anchors]
            plate_outlines.pierced(blank, holes, windows)
    for place, centres, diameter in entry.holes:
        with place.context():
            size = diameter(frame.values)
            with at_key("diameter"):
                plate_size(size, "diameter")
            holes += [(x, y, size) for x, y in centres(frame.values, locate)]
            plate_outlines.pierced(blank, holes, windows)
    for place, corners in entry.windows:
        with place.context():
            windows.append(corners(frame.values, locate))
            plate_outlines.pierced(blank, holes, windows)
    return holes, windows, anchors


def _anchor(frame: PlacedFrame, entry: FlatPlateEntry, anchors: Sequence[XY], pieces: Sequence[Plate]) -> None:
    if entry.anchors is None:
        return
    with key_context("anchors"), _in_own_words(entry):
        plate, *others = pieces
        if others:
            raise BuildError("members cut it into pieces, which cannot share anchors. Give each piece its own entry.")
        anchor_plate(frame.design, plate, entry.anchors.bolt(frame.values), anchors)


def _drawn(frame: PlacedFrame, entry: FlatPlateEntry) -> tuple[Slab, Outline, Locate]:
    """A sheet as its corners give it, and a function that finds a node in its axes."""
    with at_key("corners"):
        origin, axes, outline = plate_outlines.through([frame.position(node) for node in entry.corners])
    slab = Slab(origin, axes, 0.0, plate_outlines.region(outline))

    def locate(node: str | None) -> XY:
        if node is None:
            return outline.centroid
        x, y, z = slab.local(frame.position(node)).tolist()
        if abs(z) > ROUNDING:
            raise BuildError(f'node "{node}" is {abs(z):.4g} mm off the plane of its corners.')
        return round(x, 6), round(y, 6)

    return slab, outline, locate


def _panel(frame: PlacedFrame, entry: FlatPlateEntry, entries: Mapping[str, FlatPlateEntry]) -> Panel:
    slab, outline, locate = _drawn(frame, entry)
    holes, windows, _ = _openings(frame, entry, outline, locate)
    thickness = entry.thickness(frame.values)
    with at_key("thickness"):
        plate_size(thickness, "thickness")
    return Panel(
        name=entry.name,
        corners=[frame.position(node) for node in entry.corners],
        material=_material(frame, entry, slab, entries),
        thickness=thickness,
        holes=[*holes, *frame.bolt_holes.get(entry.name, ())],
        windows=windows,
        ribs=None if entry.ribs is None else entry.ribs(frame.values),
        on_top=entry.table.on_top,
        folded_from=entry.folded_from,
        bend_radius=None if entry.bend_radius is None else entry.bend_radius(frame.values),
        colour=entry.table.colour,
    )


def _material(frame: PlacedFrame, entry: FlatPlateEntry, slab: Slab, entries: Mapping[str, FlatPlateEntry]) -> Material:
    """Its own; or that of the sheet that it is folded from; or the one that the members on it, or else all, share."""
    source = entry
    for _ in entries:
        if source.material is None and source.folded_from is not None:
            source = entries[source.folded_from]
    if source.material is not None:
        return source.material(frame.values)

    def is_on_sheet(member: Member) -> bool:
        ends = slab.local(np.array([member.start.position, member.end.position]))
        return bool(
            np.abs(ends[:, 2]).min() < ROUNDING and slab.metal.distance(shapely.LineString(ends[:, :2])) < ROUNDING
        )

    members = list(filter(is_on_sheet, frame.design.members)) or frame.design.members
    materials = {member.material.name: frame.entry_of[member].material(frame.values) for member in members}
    if len(materials) != 1:
        reason = f"the members are of {' and '.join(materials)}" if materials else "there is no member to take it from"
        raise InputError(f'the key "material" is missing, and {reason}.', key_path=("material",))
    return next(iter(materials.values()))


def _settle_sheet(frame: PlacedFrame, entry: FlatPlateEntry, panel: Panel) -> None:
    """Once it is fitted: add its anchors and supports, and find the nodes that are on it."""
    slab, _, locate = _drawn(frame, entry)
    pieces = frame.plates[entry.name]
    if entry.anchors is not None:
        _anchor(frame, entry, entry.anchors.centres(frame.values, locate), pieces)
    for place, nodes, held in entry.supports:
        with place.context():
            for first, last in itertools.pairwise(nodes):
                with at_key("along"):
                    line = shapely.LineString([locate(first), locate(last)])
                _support_along(frame, pieces, line, held, f"support from {first} to {last}")

    drawn = slab.metal.buffer(ROUNDING, join_style="mitre")
    for node in frame.nodes:
        x, y, z = slab.local(frame.position(node)).tolist()
        lift = in_plate_axes(pieces[0], frame.position(node))[2]
        is_level = abs(z) <= ROUNDING or abs(lift) <= panel.thickness / 2 + FLATNESS
        if is_level and not frame.members_on(node) and shapely.contains_xy(drawn, x, y):
            point = _point_on(pieces, (x, y), 0.0 if abs(z) <= ROUNDING else lift)
            if point is None:
                frame.in_openings[node] = entry.name
            elif node not in frame.on_plates or abs(z) < FLATNESS < _distance_off(
                frame.on_plates[node], frame.position(node)
            ):
                frame.on_plates[node] = point


def _distance_off(point: Point, position: Array) -> float:
    return float(np.linalg.norm(point.position - position))


def _point_on(pieces: Sequence[Plate], place: XY, height: float) -> Point | None:
    """A point of the sheet, or of a member where that takes its room, or of a bolt in a round hole."""
    spot = shapely.Point(place)
    plate = min(pieces, key=lambda piece: plate_outlines.region(piece.mid_outline).distance(spot))
    position = plate.at(*place, plate.thickness / 2 + height).position
    metal = plate_outlines.region(plate.mid_outline)
    if metal.distance(spot) <= ROUNDING:
        return plate.point(position)
    for hole in round_holes(plate):
        if spot.distance(shapely.Point(hole[:2])) <= hole[2] / 2:
            return BoltedPoint(plate, position, (hole,))
    if shapely.Polygon(metal.exterior).contains(spot) or not pieces[0].margins:
        return None
    points = [margin.member.at(margin.member.nearest_to(position)) for margin in pieces[0].margins]
    return min(points, key=lambda point: _distance_off(point, position)).part.point(position)


def _support_along(
    frame: PlacedFrame, pieces: Sequence[Plate], line: shapely.LineString, held: Sequence[str], name: str
) -> None:
    """Hold all the sheet's metal that is on the line."""
    start, end = shapely.get_coordinates(line)
    count = len(frame.design.edge_supports)
    for plate in pieces:
        for touch in stretches_within(
            start, end, plate_outlines.region(plate.mid_outline).buffer(1e-4, join_style="mitre")
        ):
            if touch.length > ROUNDING:
                frame.design.support_edge(plate.on(*touch.start), plate.on(*touch.end), held, name=name)
    if len(frame.design.edge_supports) == count:
        raise BuildError(
            f"the {name} is not on its metal. Where a member runs along its edge, support the member's nodes."
        )
