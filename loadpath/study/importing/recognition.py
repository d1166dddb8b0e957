"""Reading one solid as a member, as a plate, or as several members that were fused into one body."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from loadpath.core.errors import BuildError, InputError
from loadpath.core.outline import Outline, edges
from loadpath.core.vectors import Array, cross, length, square_to
from loadpath.design.kernel import cadquery
from loadpath.design.plate_outlines import region
from loadpath.design.sections.slicing import SliceableSolid, outline_of
from loadpath.design.sections.step_file import StepSolid
from loadpath.stock import Family, Profile
from loadpath.study.importing.drawn import DrawnMember, DrawnPlate
from loadpath.study.importing.naming import named_section, square_turn, turned
from loadpath.study.importing.surface import SolidSurface

MIN_SECTION = 3.0  # mm across
MIN_CUSTOM_SECTION = 10.0  # mm across: a smaller prism of no stock shape is a weld bead, a key or a seal
# The least length of a member, in sizes of its section.
MIN_TUBE_LENGTH = 1.0
MIN_OPEN_LENGTH = 2.0
MIN_BAR_LENGTH = 4.0
MIN_METAL = 0.8  # of a plain length of its section must be left in a member
MAX_FLAT_WIDTH = 200.0  # mm: a wider strip is a plate
MIN_PLATE_BREADTH = 3.0  # thicknesses
STATIONS = 0.04 + 0.92 * (np.arange(1, 22) * 0.618034 % 1)  # irregular, so that a row of holes cannot meet them all
MAX_DIRECTIONS = 12
MIN_FUSED_LENGTH = 3.0  # sizes of its section
MIN_FUSED_COVER = 0.85  # of the surface of a fused solid must be that of members
RUNS_ON = 0.4  # a member of a fused solid goes on as far as this share of its section does
MAX_VAIN_SLICES = 12  # in a row, before the search of a fused solid ends


class Recognised(NamedTuple):
    """The parts that a solid is, and why the rest of it, or all of it, is none."""

    parts: Sequence[DrawnMember | DrawnPlate]
    reason: str = ""


class _Line(NamedTuple):
    start: Array
    along: Array
    length: float


class _NoMemberError(InputError):
    """Why a solid is not one member."""


def recognise(solid: StepSolid, name: str) -> Recognised:
    surface = SolidSurface(solid.triangles())
    lines = _straight_edges(solid)
    member = None
    reason = ""
    try:
        member = _member(solid, name, surface, lines)
    except _NoMemberError as error:
        reason = str(error)
    if member is not None and not _may_be_plate(member):
        return Recognised([member])
    plate = _flat_face(solid, name, surface)
    if plate is not None and _is_cut_from_plate(plate, surface):
        return Recognised([plate])
    if member is not None:
        return Recognised([member])
    if plate is not None and plate.volume > 0.9 * plate.outline.area * plate.thickness:
        size = " x ".join(f"{side:.4g}" for side in (*plate.size, plate.thickness))
        return Recognised([], f"it is flat, about {size} mm, but has rounded edges or steps, as cut plate has not")
    return _fused_members(solid, name, surface, lines) or Recognised([], reason)


def _straight_edges(solid: StepSolid) -> list[_Line]:
    """The longest first. They are measured, since some exporters write every line as a spline."""
    from OCP.BRepAdaptor import BRepAdaptor_Curve

    lines = []
    for edge in solid.solid.Edges():
        curve = BRepAdaptor_Curve(edge.wrapped)
        start, end = (np.array(curve.Value(at).Coord()) for at in (curve.FirstParameter(), curve.LastParameter()))
        span = length(end - start)
        if span > 0.1 and edge.Length() < span * (1 + 1e-7):
            lines.append(_Line(start, (end - start) / span, span))
    return sorted(lines, key=lambda line: -line.length)


def _axes_along(along: Array) -> Array:
    up = square_to(along, np.eye(3)[np.abs(along).argmin()])
    return np.array([cross(up, along), up, along]).T


def _in_axes(solid: StepSolid, axes: Array) -> SliceableSolid:
    kernel = cadquery()
    plane = kernel.Plane((0, 0, 0), tuple(axes[:, 0]), tuple(axes[:, 2]))
    return SliceableSolid(solid.solid.moved(kernel.Location(plane).inverse))


def _member(solid: StepSolid, name: str, surface: SolidSurface, lines: Sequence[_Line]) -> DrawnMember:
    """The solid as one straight length of its fullest section, however its ends are cut."""
    directions: list[Array] = []
    for line in lines:
        if len(directions) < MAX_DIRECTIONS and all(abs(line.along @ known) < 1 - 1e-8 for known in directions):
            directions.append(line.along)
    if not directions:
        raise _NoMemberError("it has no straight side")
    axes = _axes_along(max(directions, key=lambda along: round(surface.area_along(along), 3)))
    local = surface.in_axes(np.zeros(3), axes)
    low = local.points[:, 2].min()
    span = float(np.ptp(local.points[:, 2]))
    fullest = max(low + span * STATIONS, key=local.area_at)
    section, *others = _in_axes(solid, axes).regions_at(float(fullest))
    # A slice through a row of holes is in pieces, but then it is not the fullest.
    beside = shapely.distance(region(Outline(section.outer)), shapely.points(local.points[:, :2])).max()
    if others or beside > 0.1 + 0.005 * section.size:
        raise _NoMemberError("it is neither one straight length of one section, nor a flat plate")

    member = _placed_member(name, section, axes, surface)
    if member is None or solid.volume < MIN_METAL * member.volume:
        raise _NoMemberError("its section changes along it, or much of it is cut away")
    _require_slender(member.profile, member.end_station(1) - member.end_station(0))
    # Away from the ends, any face that does not run along it is that of a hole or a notch.
    stations = member.local(surface.centres)[:, 2]
    margin = member.profile.wall or member.size / 4
    is_inner = (stations > member.tips[0, :, 2].max() + margin) & (stations < member.tips[1, :, 2].min() - margin)
    is_drilled = bool((is_inner & (np.abs(surface.normals @ member.along) > 0.5)).any())
    return replace(member, volume=solid.volume, length=span, is_drilled=is_drilled)


def _placed_member(
    name: str, section: Outline, axes: Array, surface: SolidSurface, through: float | None = None
) -> DrawnMember | None:
    """A member of a section that was sliced in these axes. It runs as far as the solid does.

    In a fused solid, it runs from the station `through` as far as its own metal goes on unbroken.
    """
    stock, turn = named_section(section)
    origin = axes[:, :2] @ section.centroid
    width, depth = (axes[:, :2] @ turn).T
    own_axes = np.array([width, depth, cross(width, depth)]).T
    points, shares, entries, exits = surface.in_axes(origin, own_axes).fibres(turned(section.centred(), turn))
    if through is None:
        starts = np.fmin.reduce(entries, axis=1, initial=np.inf)
        ends = np.fmax.reduce(exits, axis=1, initial=-np.inf)
    else:
        station = through * float(own_axes[:, 2] @ axes[:, 2])
        starts = np.where(entries < station, entries, -np.inf).max(axis=1, initial=-np.inf)
        ends = np.where(exits > station, exits, np.inf).min(axis=1, initial=np.inf)
    is_found = np.isfinite(starts) & np.isfinite(ends)
    if shares[is_found].sum() < 0.5:
        return None
    shares = shares[is_found] / shares[is_found].sum()
    stations = np.array([starts[is_found], ends[is_found]])
    if through is not None:
        stations[0] = np.quantile(stations[0], RUNS_ON, weights=shares, method="inverted_cdf")
        stations[1] = np.quantile(stations[1], 1 - RUNS_ON, weights=shares, method="inverted_cdf")
    tips = np.array([np.column_stack([points[is_found], cut]) for cut in stations])
    span = float((stations[1] - stations[0]) @ shares)
    return DrawnMember(name, origin, own_axes, section.area * span, stock, tips, shares, span)


def _require_slender(stock: Profile, span: float) -> None:
    size = stock.outline.size
    if size < (MIN_CUSTOM_SECTION if stock.family is None else MIN_SECTION):
        raise _NoMemberError(f"its section is only {size:.3g} mm across")
    least = MIN_BAR_LENGTH
    if stock.area < 0.7 * region(stock.outline).convex_hull.area:
        least = MIN_TUBE_LENGTH if stock.outline.holes else MIN_OPEN_LENGTH
    if span < least * size - 1e-3:
        raise _NoMemberError(f"it is too short for a beam: {span:.4g} mm long, and {size:.4g} mm across")


def _may_be_plate(member: DrawnMember) -> bool:
    """A flat bar that is wide, or is not mostly of its full width, was cut from plate."""
    full_length = member.tips[1, :, 2].min() - member.tips[0, :, 2].max()
    return member.profile.family is Family.FLAT and (member.size > MAX_FLAT_WIDTH or full_length < member.length / 2)


def _flat_face(solid: StepSolid, name: str, surface: SolidSurface) -> DrawnPlate | None:
    """The plate that the solid's largest flat face would give, if the solid is thin across that."""
    faces = [face for face in solid.solid.Faces() if face.geomType() == "PLANE"]
    if not faces:
        return None
    face = max(faces, key=lambda face: face.Area())
    axes = _axes_along(np.array(face.normalAt().toTuple()))
    heights = surface.points @ axes[:, 2]
    thickness = float(np.ptp(heights))
    kernel = cadquery()
    plane = kernel.Plane((0, 0, 0), tuple(axes[:, 0]), tuple(axes[:, 2]))
    outline = outline_of(face.moved(kernel.Location(plane).inverse))
    turn = square_turn(outline)
    axes[:, :2] = axes[:, :2] @ turn
    outline = turned(outline, turn)
    left, bottom, right, top = outline.bounds
    centre = np.array([(left + right) / 2, (bottom + top) / 2, heights.min() + thickness / 2])
    plate = DrawnPlate(name, axes @ centre, axes, solid.volume, outline.moved(*(-centre[:2]).tolist()), thickness)
    return plate if min(plate.size) >= max(MIN_PLATE_BREADTH * thickness, MIN_CUSTOM_SECTION) else None


def _is_cut_from_plate(plate: DrawnPlate, surface: SolidSurface) -> bool:
    """Whether it is its outline all through, but for countersinks and the like."""
    beside = shapely.distance(plate.blank, shapely.points(plate.local(surface.points)[:, :2])).max()
    # The polygon of the blank strays from the outline's arcs by a small share of their radius.
    stray = 0.003 * max((edge.radius for edge in edges(plate.outline.outer) if edge.sweep), default=0.0)
    return bool(beside < 0.1 + stray and abs(plate.volume / (plate.outline.area * plate.thickness) - 1) < 0.03)


def _fused_members(solid: StepSolid, name: str, surface: SolidSurface, lines: Sequence[_Line]) -> Recognised | None:
    """Slice across each long edge that no member accounts for yet, and follow every stock shape that is met."""
    members: list[DrawnMember] = []
    tried = set()
    vain_slices = 0
    for line in lines:
        for share in (0.47, 0.23, 0.81):
            point = line.start + share * line.length * line.along
            if line.length < 0.05 * lines[0].length or any(member.holds(point[None], 0.2)[0] for member in members):
                continue
            along = line.along * np.sign(line.along @ (0.3, 0.5, 0.81))
            plane = tuple(np.append(along, point @ along / 10).round(2))
            if plane in tried or vain_slices >= MAX_VAIN_SLICES:
                continue
            tried.add(plane)
            found = list(_members_across(solid, surface, along, float(point @ along), members))
            vain_slices = 0 if found else vain_slices + 1
            members += found

    is_covered = np.zeros(len(surface.areas), dtype=bool)
    for member in members:
        is_covered |= member.holds(surface.centres, 0.5)
    cover = float(surface.areas[is_covered].sum() / surface.areas.sum())
    if len(members) < 2 or cover < MIN_FUSED_COVER:
        return None
    # They overlap at their joints, so the solid's own volume is shared out.
    scale = solid.volume / sum(member.volume for member in members)
    parts = [replace(member, name=name, volume=scale * member.volume) for member in members]
    if cover > 0.995:
        return Recognised(parts)
    return Recognised(
        parts,
        f"it was split into {len(parts)} members, but {100 * (1 - cover):.2g} % of its surface is on none of them. "
        "Plates, bends and short pieces in a fused body are left out",
    )


def _members_across(
    solid: StepSolid, surface: SolidSurface, along: Array, station: float, known: Sequence[DrawnMember]
) -> Iterator[DrawnMember]:
    axes = _axes_along(along)
    sections = []
    with suppress(BuildError):  # as where the slice grazes a face
        sections = _in_axes(solid, axes).regions_at(station)
    for section in sections:
        centre = axes @ (*section.centroid, station)
        if section.size < MIN_SECTION or any(member.holds(centre[None])[0] for member in known):
            continue
        member = _placed_member("", section, axes, surface, through=station)
        if member is not None and member.profile.family and member.length >= MIN_FUSED_LENGTH * member.size:
            yield member
