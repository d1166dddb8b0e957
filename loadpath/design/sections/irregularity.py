"""Whether a solid's slices can stand for it. They take stress to fill each section at once, and to follow no path."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import shapely

from loadpath.core.outline import Outline
from loadpath.core.vectors import Array
from loadpath.design.sections.cross_section import Section
from loadpath.design.sections.curves import polygon_of
from loadpath.design.sections.stations import Station

MAX_DOUBT = 0.04
# Stress spreads into a step at about 45 degrees, so on average its metal is idle for half of the step's depth.
IDLE_LENGTH = 0.5
OPENED = 3.0  # a section has been opened if J over the polar moment has fallen by this factor
ROUND = (0.65, 0.79)  # the share of the square round it that a shaft's outline fills
MIN_ROUND_TORSION = 0.7  # J over the polar moment
MODULUS_RATIO = 2.6  # E / G


def needs_solid_model(stations: Sequence[Station]) -> bool:
    """A turned shaft does not: its shoulders add little, and its own checks allow for their stress."""
    return len(stations) > 1 and not is_turned(stations) and slice_doubt(tuple(stations)) > MAX_DOUBT


def is_turned(stations: Sequence[Station]) -> bool:
    """Whether every section is a round bar or tube, but for a keyway or a flat."""
    for station in stations:
        section = station.weakest
        fill = Outline(section.outline.outer).area / section.size**2
        if station.bridged or not ROUND[0] < fill < ROUND[1] or _torsion_share(section) < MIN_ROUND_TORSION:
            return False
    return True


@lru_cache(maxsize=1024)
def slice_doubt(stations: tuple[Station, ...]) -> float:
    """An estimate of the share of any flexibility that slices may have wrong. It is infinite if they mean nothing."""
    if _falls_apart(stations):
        return np.inf
    length = stations[-1].end - stations[0].start
    lengths = np.array([station.end - station.start for station in stations])
    sections = [station.section for station in stations]
    # Columns: stretch, bending in the depth and in the width, and twist.
    flexibilities = 1 / np.array([(each.area, each.ixx, each.iyy, each.j) for each in sections])
    doubts = np.zeros(flexibilities.shape)
    for first, second in itertools.pairwise(range(len(stations))):
        for side, other in ((first, second), (second, first)):
            depth, shared = _step(sections[side], sections[other])
            doubts[side, :3] += min(IDLE_LENGTH * depth, lengths[side]) * shared
            if _torsion_share(sections[other]) > OPENED * _torsion_share(sections[side]):
                # The closed section restrains the open one's warping, and is itself distorted by it.
                reach = min(lengths[side], lengths[other], sections[side].size)
                doubts[side, 3] += reach * abs(flexibilities[side, 3] - flexibilities[other, 3])
    middles = (np.cumsum(lengths) - lengths / 2) / length
    # A uniform force or moment, and the moments of a cantilever from either end.
    weights = np.array([np.ones(len(middles)), middles**2, (1 - middles) ** 2])
    totals = weights @ (lengths[:, None] * flexibilities)
    shares = (weights @ doubts) / totals
    in_openings = sum(
        span * MODULUS_RATIO / min(station.weakest.shear_areas)
        for span, station in zip(lengths, stations, strict=True)
        if station.bridged
    )
    return float(max(shares[0].max(), shares[1:, 1:3].max(), in_openings / (length**2 * totals[1:, 1:3].min())))


def _falls_apart(stations: Sequence[Station]) -> bool:
    """Whether its separate regions are not tied together at both ends of an opening that is shorter than it is wide."""
    if stations[0].bridged or stations[-1].bridged:
        return True
    runs = [list(run) for is_parted, run in itertools.groupby(stations, lambda station: station.bridged) if is_parted]
    return any(run[-1].end - run[0].start > max(station.section.size for station in run) + 1e-6 for run in runs)


def _torsion_share(section: Section) -> float:
    return section.j / (section.ixx + section.iyy)


@lru_cache(maxsize=4096)
def _step(section: Section, neighbour: Section) -> tuple[float, Array]:
    """How far a section stands out from its neighbour, and the flexibilities that it gains without that metal."""
    whole = region_of_section(section)
    shared = whole.intersection(region_of_section(neighbour))
    if shared.area < 1e-6 * whole.area:
        return section.size, 1 / _measures(whole)
    idle = shapely.get_parts(whole.difference(shared))
    idle = idle[shapely.area(idle) > 1e-6 * whole.area]
    if not len(idle):
        return 0.0, np.zeros(3)
    points = np.vstack([shapely.get_coordinates(idle), shapely.get_coordinates(shapely.point_on_surface(idle))])
    depth = float(shapely.distance(shapely.points(points[:: 1 + len(points) // 60]), shared).max())
    return depth, np.maximum(1 / _measures(shared) - 1 / _measures(whole), 0.0)


@lru_cache(maxsize=1024)
def region_of_section(section: Section) -> shapely.Geometry:
    """All of its regions, as Shapely's."""
    return shapely.union_all([polygon_of(outline) for outline in section.outlines])


def _measures(region: shapely.Geometry) -> Array:
    """Its area, Ixx and Iyy."""
    polygons = [part for part in shapely.get_parts(shapely.orient_polygons(region)) if part.area > 0]
    centre = shapely.get_coordinates(region.centroid)
    measures = np.zeros(3)
    for ring in shapely.get_rings(polygons):
        corners = shapely.get_coordinates(ring) - centre
        start = corners[:-1]
        end = corners[1:]
        twice_areas = start[:, 0] * end[:, 1] - start[:, 1] * end[:, 0]
        measures += [twice_areas.sum() / 2, *(twice_areas @ (start**2 + start * end + end**2) / 12)[::-1]]
    return measures
