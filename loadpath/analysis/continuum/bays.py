"""A member's solid, cut across into bays, so that those that are alike are meshed and factorised once."""

from __future__ import annotations

import bisect
import itertools
import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np
import shapely

from loadpath.analysis.continuum.condensation import Condensation, Gap, HeldPort, PieceCopy, PortOfCopy, SolidPiece
from loadpath.analysis.continuum.element_sizes import element_for_openings
from loadpath.analysis.continuum.faces import end_face
from loadpath.analysis.continuum.model import Patch, SolidModel, SolidPart
from loadpath.analysis.continuum.slices import cells_of, section_at, triangles_in
from loadpath.analysis.continuum.solid_parts import (
    PositionedShape,
    constant_outline,
    meshable,
    rigid_solid,
)
from loadpath.core.errors import SolveError
from loadpath.core.vectors import Array
from loadpath.design.kernel import cadquery
from loadpath.design.sections.cross_section import Section
from loadpath.design.sections.irregularity import region_of_section
from loadpath.design.sections.stations import Station
from loadpath.design.shapes import Shape, as_shape
from loadpath.stock.materials import Material

if TYPE_CHECKING:
    import cadquery as cq

MAX_BAYS = 14
MIN_REPEATS = 3  # of a station, which make two equal bays
# In sizes of the section.
MIN_BAY = 0.4
MIN_PLAIN = 4.0  # a constant length that is longer than this is a bay of its own, of prisms
MIN_CUT_STATION = 0.02
MIN_CELL = 0.05
MAX_CELLS = 20  # of a cut. Each passes on only its resultants, so few would leave the section free to warp


class MemberPort(NamedTuple):
    """A section of a member where the frame meets it.

    Attributes:
        station: Its distance along the member.
        grip: "face" holds an end rigid, "shape" leaves it free to warp, and "mean" does not stiffen it.
        holds: For each joint there: its position and the directions (n, 6) that it holds, as tuples.
        near: If it is only one of the section's separate regions: the (x, y) that this is nearest to.
    """

    station: float
    grip: Literal["face", "shape", "mean"] = "mean"
    holds: tuple[tuple[tuple[float, ...], tuple[tuple[float, ...], ...]], ...] = ()
    near: tuple[float, ...] | None = None


class _Cut(NamedTuple):
    height: float
    section: Section


@dataclass
class _Bay:
    """One of the different bays, from z = 0, and the ports that any of its copies has."""

    part: SolidPart
    ports: dict[Hashable, Patch] = field(default_factory=dict)
    cut_faces: dict[float, Array] = field(default_factory=dict)

    def port(self, key: Hashable, patch: Patch) -> int:
        self.ports.setdefault(key, patch)
        return list(self.ports).index(key)

    def piece(self) -> SolidPiece:
        ports = list(self.ports.values())
        model = SolidModel([self.part], (), [patch for patch in ports if patch.stiffened])
        return SolidPiece(model, ports, list(self.cut_faces.values()))


def member_condensation(
    shape: Shape, material: Material, stations: Sequence[Station], ports: Sequence[MemberPort], in_bays: bool
) -> Condensation:
    """Its gaps are from each port to the next, on the axis halfway between them."""
    size = max(station.section.size for station in stations)
    cuts = _cuts(stations, size) if in_bays else []
    starts = [0.0, *(cut.height for cut in cuts)]
    bay_of_port = [max(bisect.bisect(starts, port.station) - 1, 0) for port in ports]
    bays: dict[Hashable, _Bay] = {}
    keys = []
    for number, solid in enumerate(_split(shape.solid(), starts)):
        # A port that stiffens its bay makes that unlike the others.
        grips = [port for port, bay in zip(ports, bay_of_port, strict=True) if bay == number and port.grip != "mean"]
        keys.append((_geometry_key(solid), tuple(grips)))
        if keys[-1] not in bays:
            bays[keys[-1]] = _Bay(_solid_part(as_shape(solid), material, size))

    def port_at(copy: int, key: Hashable, patch: Patch) -> PortOfCopy:
        return PortOfCopy(copy, bays[keys[copy]].port(key, patch))

    seams = []
    for before, cut in enumerate(cuts):
        region = region_of_section(cut.section)
        sides = (before, round(cut.height - starts[before], 5)), (before + 1, 0.0)
        for copy, height in sides:
            bays[keys[copy]].cut_faces[height] = triangles_in(region, height)
        for cell in cells_of(region, MIN_CELL * size, MAX_CELLS):
            first, second = (port_at(copy, (z, cell), Patch(0, triangles_in(cell, z))) for copy, z in sides)
            seams.append((first, second))

    at_ports = []
    for port, copy in zip(ports, bay_of_port, strict=True):
        height = round(port.station - starts[copy], 5)
        patch = Patch(0, None, height, stiffened=port.grip == "shape")
        if port.grip == "face":
            patch = Patch(0, end_face(bays[keys[copy]].part, height), stiffened=True)
        elif port.near is not None:
            patch = Patch(0, _region_near(bays[keys[copy]].part, height, port.near))
        at_ports.append(port_at(copy, (height, port.near), patch))
    gaps = [
        Gap(at_ports[i + 1], at_ports[i], np.array([0.0, 0.0, (ports[i].station + ports[i + 1].station) / 2]))
        for i in range(len(ports) - 1)
    ]
    holds = [
        HeldPort(at_port, np.array(position), np.array(directions))
        for port, at_port in zip(ports, at_ports, strict=True)
        for position, directions in port.holds
    ]
    copies = [PieceCopy(list(bays).index(key), start) for key, start in zip(keys, starts, strict=True)]
    return Condensation([bay.piece() for bay in bays.values()], copies, seams, gaps, holds)


def _region_near(part: SolidPart, height: float, point: Sequence[float]) -> Array:
    margin = 1e-3 * part.wall
    inside = float(np.clip(height, part.box[0, 2] + margin, part.box[1, 2] - margin))
    regions = shapely.get_parts(section_at(part.skin, inside))
    return triangles_in(regions[shapely.distance(regions, shapely.Point(point)).argmin()], inside)


def _solid_part(shape: Shape, material: Material, size: float) -> SolidPart:
    placed = PositionedShape(shape, np.zeros(3), np.eye(3))
    part = rigid_solid("its solid", placed, material, material.kg(shape.measures.volume), is_member=True)
    is_long = np.ptp(part.box[:, 2]) > (MIN_PLAIN - 2) * size
    outline = constant_outline(shape) if is_long and len(_vertex_heights(shape.solid())) == 2 else None
    return replace(meshable(part, placed, outline), largest_element=element_for_openings(part))


def _vertex_heights(solid: cq.Shape) -> set[float]:
    return {round(vertex.Z, 4) for vertex in solid.Vertices()}


def _cuts(stations: Sequence[Station], size: float) -> list[_Cut]:
    """Round each long, plain length, and through the middle of each repeat of one station."""
    plain = [
        station
        for station in stations
        if station.constant and not station.bridged and station.end - station.start > MIN_PLAIN * size
    ]
    cuts = [_Cut(station.start + size, station.section) for station in plain if station is not stations[0]]
    cuts += [_Cut(station.end - size, station.section) for station in plain if station is not stations[-1]]
    if len(cuts) > MAX_BAYS - MIN_REPEATS:
        plain = []
        cuts = []
    repeats = _repeats([station for station in stations if station not in plain], size)
    if repeats:
        pitch = min(second.start - first.start for first, second in itertools.pairwise(repeats))
        stride = max(math.ceil(MIN_BAY * size / pitch), math.ceil(len(repeats) / (MAX_BAYS - 1 - len(cuts))))
        cuts += [_Cut((station.start + station.end) / 2, station.section) for station in repeats[::stride]]
    return sorted(cuts, key=lambda cut: cut.height)


def _repeats(stations: Sequence[Station], size: float) -> list[Station]:
    """The equal stations that are best to cut through: at one pitch, of constant section, and long."""
    alike = defaultdict(list)
    for station in stations:
        if station.end - station.start > MIN_CUT_STATION * size:
            alike[station.section, round(station.end - station.start, 3)].append(station)

    def merit(repeats: list[Station]) -> tuple[bool, bool, float]:
        pitches = np.diff([station.start for station in repeats])
        return bool(np.ptp(pitches) < 1e-3), repeats[0].constant, (repeats[0].end - repeats[0].start) * len(repeats)

    return max((repeats for repeats in alike.values() if len(repeats) >= MIN_REPEATS), key=merit, default=[])


def _split(solid: cq.Solid, starts: Sequence[float]) -> list[cq.Solid]:
    """The bays, each moved to start at z = 0."""
    if len(starts) == 1:
        return [solid]
    kernel = cadquery()
    box = solid.BoundingBox()
    side = 2 * max(box.xlen, box.ylen)
    planes = [kernel.Face.makePlane(side, side, (box.center.x, box.center.y, z), (0, 0, 1)) for z in starts[1:]]
    bays = sorted(solid.copy().split(*planes).Solids(), key=lambda bay: bay.Center().z)
    if len(bays) != len(starts) or not all(bay.isValid() for bay in bays):
        raise SolveError("its bays are not each one solid.")
    return [bay.translate(kernel.Vector(0, 0, -start)) for bay, start in zip(bays, starts, strict=True)]


def _geometry_key(solid: cq.Solid) -> Hashable:
    """Equal for equal solids: the middle of every edge, and the centre of every face."""
    points = [edge.positionAt(0.5) for edge in solid.Edges()] + [face.Center() for face in solid.Faces()]
    rounded = np.round(np.array([point.toTuple() for point in points]) + 1.234e-5, 3) + 0.0
    return tuple(sorted(map(tuple, rounded.tolist())))
