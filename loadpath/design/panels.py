"""Panels that are drawn on centre lines, and cutting them to fit between members."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from loadpath.core.errors import BuildError, InputError
from loadpath.core.outline import Loop, Outline
from loadpath.core.vectors import Array, cross, direction
from loadpath.design import plate_outlines
from loadpath.design.cut_outlines import GRID, SLIVER, Circle, loop_of, tidy
from loadpath.design.cuts import Trim, trim_of
from loadpath.design.end_plates import Ribs
from loadpath.design.ends import End, envelope
from loadpath.design.part_list import Place, position_of
from loadpath.design.parts import Member
from loadpath.design.plate_contact import MIN_WELD, TOUCHING
from loadpath.design.plate_outlines import Hole, Window
from loadpath.design.plates import Margin
from loadpath.design.silhouettes import ALIGNED, Slab, is_round, member_silhouette
from loadpath.stock.materials import Material


@dataclass(frozen=True, eq=False)
class Panel:
    """A flat sheet, drawn on centre lines, for `Design.panels` to fit and weld.

    Its own origin is at its first corner, and its own X points to the second.

    Attributes:
        name: A name that no other part has.
        corners: Global points of its mid-surface, anticlockwise about its normal. They may lie on members' axes.
        material: A material, or its name.
        thickness: In mm.
        holes: The x, y and diameter of each round hole, in its own axes.
        windows: Other openings, each a list of corners (x, y) in its own axes.
        ribs: Flat bars on edge, on the side that its normal points away from.
        on_top: Whether it is lifted along its normal to lie on the members, and not cut to fit between them.
        folded_from: The panel that it is one blank with. They must share an edge, a material and a thickness.
        bend_radius: The inner radius of that fold, in mm. By default, the thickness.
        colour: Its colour in the CAD assembly.

    Example:
        >>> import loadpath
        >>> lid = loadpath.Panel("lid", [(0, 0, 0), (400, 0, 0), (400, 300, 0), (0, 300, 0)], "S235", thickness=2)
    """

    name: str
    corners: Sequence[Place]
    material: Material | str
    thickness: float
    holes: Sequence[Hole] = ()
    windows: Sequence[Window] = ()
    ribs: Ribs | None = None
    on_top: bool = False
    folded_from: str | None = None
    bend_radius: float | None = None
    colour: str | None = None


@dataclass(eq=False)
class PanelPiece:
    """One plate of a panel, or one of its ribs, while it is being fitted.

    `slab` is what is analysed, and `cut` is what is left of it beside the other panels. Neither has its openings yet.
    """

    panel: Panel
    name: str
    slab: Slab
    is_rib: bool = False
    is_fixed: bool = False  # it is in the design already
    room: BaseGeometry = field(default_factory=shapely.Polygon)  # what members take up
    circles: Sequence[Circle] = ()  # round members that pass through it
    margins: tuple[Margin, ...] = ()
    openings: tuple[tuple[str, Loop], ...] = ()
    cut: shapely.Polygon = field(default_factory=shapely.Polygon)

    def outline(self, metal: shapely.Polygon) -> Outline:
        rings = [loop_of(ring, self.circles) for ring in (metal.exterior, *metal.interiors)]
        return plate_outlines.with_openings(Outline(rings[0], tuple(rings[1:])), self.openings)


def drawn_slab(panel: Panel, members: Iterable[Member]) -> Slab:
    """The whole panel, where it is to lie."""
    thickness = plate_outlines.plate_size(panel.thickness, "thickness")
    origin, axes, outline = plate_outlines.through([position_of(corner, "a corner") for corner in panel.corners])
    slab = Slab(origin, axes, thickness, plate_outlines.region(outline).simplify(GRID))
    if not panel.on_top:
        return slab
    tops = [End(member, member.origin, None).reach(slab.normal) for member in members_along(slab, members)]
    if not tops:
        raise BuildError(
            "it is to lie on top of members, but none runs under it in the plane of its corners. Put those on the "
            'members\' axes: in a study, name their ends, as in "joist 1.from".'
        )
    return replace(slab, origin=origin + (max(tops) + thickness / 2) * slab.normal)


def members_along(slab: Slab, members: Iterable[Member]) -> dict[Member, BaseGeometry]:
    """The members whose axes run in a slab's mid-surface or along its edge, each with that part of its axis."""
    metal = slab.metal.buffer(TOUCHING, join_style="mitre")
    axes = {}
    for member in filter(slab.is_along, members):
        ends = slab.local(np.array([member.start.position, member.end.position]))
        if np.abs(ends[:, 2]).max() < TOUCHING:
            within = shapely.LineString(ends[:, :2]).intersection(metal)
            if within.length > MIN_WELD:
                axes[member] = within
    return axes


def _reaching_webs(slab: Slab, silhouettes: dict[Member, BaseGeometry]) -> BaseGeometry:
    """The slab, run on to the web of each channel or angle along its edge. Their axes lie outside their metal.

    Where such a member opens outwards, its mouth is added to its silhouette, so that no strip is left in it.
    """
    metal: BaseGeometry = slab.metal
    for member, axis in members_along(slab, silhouettes).items():
        web = silhouettes[member]
        if web.is_empty or axis.distance(web) < GRID:
            continue
        near, far = shapely.get_coordinates(shapely.shortest_line(axis.centroid, web))
        across = (far - near) * (1 + SLIVER / math.dist(near, far))
        if slab.metal.intersection(web).area > TOUCHING:
            if slab.metal.boundary.distance(axis.centroid) < TOUCHING:
                corners = shapely.get_coordinates(web)
                silhouettes[member] = shapely.multipoints(np.vstack([corners, corners - across])).convex_hull
            continue
        along = (member.along @ slab.axes)[:2]
        for stretch in shapely.get_parts(axis):
            first, last = sorted(shapely.get_coordinates(stretch)[[0, -1]], key=lambda point: point @ along)
            # Its ends are the slab's own corners, where it stops at one.
            first, last = (_nearest_corner(slab, point) for point in (first, last))
            metal = metal.union(shapely.Polygon([first, last, last + across, first + across]), grid_size=GRID)
    return shapely.set_precision(metal, 0)


def _nearest_corner(slab: Slab, point: Array) -> Array:
    corner = min(shapely.get_coordinates(slab.metal), key=lambda corner: math.dist(corner, point))
    return np.asarray(corner) if math.dist(corner, point) < 2 * TOUCHING else point


def between_members(
    panel: Panel, name: str, slab: Slab, members: Iterable[Member], trims: Mapping[Member, Trim]
) -> list[PanelPiece]:
    """What is left of a slab beside the members: one piece for each bay."""
    silhouettes = {
        member: member_silhouette(slab, member, trim_of(member, trims), boxed=True)
        for member in filter(slab.is_near, members)
    }
    metal = _reaching_webs(slab, silhouettes)
    drawn: BaseGeometry = slab.metal
    circles = []
    margins = []
    for member, silhouette in silhouettes.items():
        if metal.intersection(silhouette).area < GRID:
            continue
        covered = drawn.intersection(silhouette)
        drawn = drawn.difference(silhouette)
        metal = metal.difference(silhouette)
        if covered.area > TOUCHING:
            margins.append(_margin(slab, member, covered))
        if is_round(member) and slab.is_square_to(member.along):
            circles.append((complex(*slab.local(member.origin)[:2]), envelope(member).size / 2))
    # A scrap that lies wholly within the breadth of the members, as in a corner of two channels, is no bay.
    breadths = shapely.union_all([_breadth(slab, member) for member in silhouettes if slab.is_along(member)])
    bays = [bay for bay in tidy(metal) if not breadths.covers(bay)]
    if not bays:
        raise BuildError("nothing is left of it between the members. Bare numbers are mm.")
    room = shapely.union_all(list(silhouettes.values()))
    names = [name] if len(bays) == 1 else [f"{name} (piece {number})" for number in range(1, len(bays) + 1)]
    pieces = [
        PanelPiece(panel, bay_name, replace(slab, metal=bay), room=room, circles=circles)
        for bay_name, bay in zip(names, bays, strict=True)
    ]
    pieces[0].margins = tuple(margins)
    return pieces


def _breadth(slab: Slab, member: Member) -> BaseGeometry:
    """The plan of a member that runs in the slab, with all its hollows, and its ends run on to cover their joints."""
    ends = slab.local(np.array([member.start.position, member.end.position]))
    if abs(ends[0, 2]) > TOUCHING:
        return shapely.Polygon()
    across = cross(slab.normal, member.along)
    reach = min(End(member, member.origin, None).reach(side) for side in (across, -across))
    return shapely.LineString(ends[:, :2]).buffer(reach, cap_style="square")


def _margin(slab: Slab, member: Member, covered: BaseGeometry) -> Margin:
    centre = slab.placed(shapely.get_coordinates(covered.centroid)[0])
    if not slab.is_along(member):
        return Margin(member, covered.area, centre, 0.0)
    distances = (slab.placed(shapely.get_coordinates(covered)) - member.origin) @ member.along
    middle = member.distance_to(centre)
    reach = min(float(np.ptp(distances)) / 2, middle, member.length - middle)
    return Margin(member, covered.area, centre, max(reach, 0.0))


def share_openings(panel: Panel, pieces: Sequence[PanelPiece]) -> None:
    """Give each hole and window to the piece that it is in, or else to the nearest, which then refuses it."""
    for label, loop in plate_outlines.openings(panel.holes, panel.windows):
        centre = shapely.Point(Outline(loop).centroid)
        piece = min(pieces, key=lambda piece: piece.slab.metal.distance(centre))
        piece.openings += ((label, loop),)


def rib_bars(piece: PanelPiece, ribs: Ribs) -> Iterator[Slab]:
    """Evenly spaced flat bars behind a piece, drawn from its mid-surface."""
    if isinstance(ribs.size, Sequence):
        raise InputError("the size of a panel's ribs is one length: their depth.")
    slab = piece.slab
    if ribs.along is None:
        left, bottom, right, top = slab.metal.bounds
        along = np.array([0.0, 1.0] if right - left > top - bottom else [1.0, 0.0])
    else:
        *in_plane, rise = direction(ribs.along, "along") @ slab.axes
        if abs(rise) > 100 * ALIGNED:
            raise BuildError("its ribs must run along it, and the direction that they are given leaves its plane.")
        along = np.array(in_plane) / math.hypot(*in_plane)
    turn = np.array([along, (-along[1], along[0])])
    corners = shapely.get_coordinates(slab.metal) @ turn.T
    (first, low), (last, high) = corners.min(axis=0), corners.max(axis=0)
    if (high - low) / (ribs.count + 1) < 2 * ribs.thickness:
        raise BuildError(f"{ribs.count} ribs do not fit side by side in its {high - low:.4g} mm.")
    x_axis = slab.axes[:, :2] @ along
    axes = np.array([x_axis, -slab.normal, cross(x_axis, -slab.normal)]).T + 0.0
    for place in np.linspace(low, high, ribs.count + 2)[1:-1]:
        line = shapely.LineString(np.array([(first - 1, place), (last + 1, place)]) @ turn)
        for label, loop in piece.openings:
            if plate_outlines.region(Outline(loop)).distance(line) < ribs.thickness / 2:
                raise BuildError(f"a rib runs across {label}. Move that, or change the count of ribs.")
        for stretch in shapely.get_parts(line.intersection(slab.metal)):
            if stretch.length > MIN_WELD:
                start = min(shapely.get_coordinates(stretch), key=lambda point: point @ along)
                bar = shapely.box(0, 0, round(stretch.length, 6), ribs.size + slab.thickness / 2)
                yield Slab(slab.placed(start), axes, ribs.thickness, bar)
