"""Closed loops, rebuilt from a drawing's loose lines and arcs. All in mm."""

from __future__ import annotations

import cmath
import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from loadpath.core.outline import Edge, Loop
from loadpath.design.sections.curves import loop_of, points_along, reversed_edges, ring_of

SAME_POINT = 1e-4
MAX_GAP = 0.05  # between two loose ends that are meant to meet
NEAR_MISS = 0.05  # of a line's or chain's length: a wider gap that still looks like a fault in an outline


@dataclass(frozen=True, eq=False)
class ClosedLoop:
    """One closed loop. Where lines branch or cross there is no `loop`, and `fault` is a place where they do."""

    filled: shapely.Geometry
    loop: Loop | None
    fault: complex = 0j


@dataclass(frozen=True)
class Sketch:
    """`unclosed` are areas that loose lines nearly bound, each with the loose end that is nearest to another."""

    loops: list[ClosedLoop]
    unclosed: list[tuple[shapely.Geometry, complex]]
    loose_lines: int
    widest_gap: float


def sketch_of(drawn: Sequence[Edge]) -> Sketch:
    """Join a drawing's edges into closed loops, and count those that are left over."""
    if not drawn:
        return Sketch([], [], 0, 0.0)
    edges, widest_gap = _with_gaps_closed(_without_overlaps(snapped(drawn)))
    closed, loose = _pruned(edges)
    loops = [loop for loop in map(_closed_loop, _connected(closed)) if loop.filled.area > SAME_POINT]
    return Sketch(loops, _unclosed(loose, loops), len(loose), widest_gap)


def snapped(edges: Sequence[Edge]) -> list[Edge]:
    """The edges, with ends that lie within `SAME_POINT` of each other made one."""
    ends = np.array([(edge.start, edge.end) for edge in edges]).ravel()
    points, index = np.unique(ends, return_inverse=True)
    pairs = KDTree(np.column_stack([points.real, points.imag])).query_pairs(SAME_POINT, output_type="ndarray")
    labels = connected_components(sparse.coo_array((np.ones(len(pairs)), pairs.T), (len(points),) * 2))[1]
    moved = points[np.unique(labels, return_index=True)[1]][labels[index]].reshape(-1, 2).tolist()
    return [Edge(start, end, edge.sweep) for (start, end), edge in zip(moved, edges, strict=True) if start != end]


def _without_overlaps(edges: list[Edge]) -> list[Edge]:
    """Split lines that are drawn over one another at each other's ends, and keep each length once."""
    straight = [edge for edge in edges if not edge.sweep]
    split = [edge for edge in edges if edge.sweep]
    cuts: dict[int, set[complex]] = defaultdict(set)
    lines = lines_of(straight)
    touching = shapely.STRtree(lines).query(lines, "dwithin", SAME_POINT).T.tolist() if straight else []
    for i, k in touching:
        edge = straight[i]
        other = straight[k]
        places = [(end - edge.start) / (edge.end - edge.start) for end in (other.start, other.end)]
        if all(abs(place.imag) * edge.length < SAME_POINT for place in places):
            cuts[i] |= {end for end, place in zip((other.start, other.end), places, strict=True) if 0 < place.real < 1}
    for i, edge in enumerate(straight):
        stops = sorted(cuts[i] | {edge.start, edge.end}, key=lambda point: abs(point - edge.start))
        split += [Edge(start, end, 0.0) for start, end in itertools.pairwise(stops)]
    by_ends: dict[frozenset[complex], list[Edge]] = defaultdict(list)
    for edge in split:
        same_ends = by_ends[frozenset((edge.start, edge.end))]
        if all(abs(edge.point(0.5) - other.point(0.5)) > 10 * SAME_POINT for other in same_ends):
            same_ends.append(edge)
    return [edge for same_ends in by_ends.values() for edge in same_ends]


def _with_gaps_closed(edges: list[Edge]) -> tuple[list[Edge], float]:
    """Join loose ends that nearly meet, the nearest first. Also gives the widest gap that was closed."""
    ends = [point for point, meeting in meetings_of(edges).items() if len(meeting) == 1]
    edge_ends = {frozenset((edge.start, edge.end)) for edge in edges}
    places = np.array([(end.real, end.imag) for end in ends]).reshape(-1, 2)
    pairs = [(ends[i], ends[k]) for i, k in sorted(KDTree(places).query_pairs(MAX_GAP))]
    moves: dict[complex, complex] = {}
    for first, second in sorted(pairs, key=lambda pair: abs(pair[0] - pair[1])):
        if first not in moves and second not in moves and frozenset((first, second)) not in edge_ends:
            moves[first] = moves[second] = (first + second) / 2
    moved = [Edge(moves.get(edge.start, edge.start), moves.get(edge.end, edge.end), edge.sweep) for edge in edges]
    return moved, max((2 * abs(point - to) for point, to in moves.items()), default=0.0)


def meetings_of(edges: Iterable[Edge]) -> dict[complex, list[Edge]]:
    """The edges that start or end at each point."""
    meetings = defaultdict(list)
    for edge in edges:
        meetings[edge.start].append(edge)
        meetings[edge.end].append(edge)
    return meetings


def _pruned(edges: list[Edge]) -> tuple[list[Edge], list[Edge]]:
    """The edges that lie on or between closed loops, and those that lead to a loose end."""
    meetings = meetings_of(edges)
    loose = []
    tips = [point for point, meeting in meetings.items() if len(meeting) == 1]
    while tips:
        for edge in list(meetings[tips.pop()]):
            loose.append(edge)
            for end in (edge.start, edge.end):
                meetings[end].remove(edge)
                if len(meetings[end]) == 1:
                    tips.append(end)
    removed = set(loose)
    return [edge for edge in edges if edge not in removed], loose


def _connected(edges: list[Edge]) -> list[list[Edge]]:
    """The groups of edges that are joined by their ends."""
    number = {point: i for i, point in enumerate(meetings_of(edges))}
    pairs = np.array([(number[edge.start], number[edge.end]) for edge in edges], dtype=int).reshape(-1, 2)
    labels = connected_components(sparse.coo_array((np.ones(len(pairs)), pairs.T), (len(number) + 1,) * 2))[1]
    groups = defaultdict(list)
    for edge in edges:
        groups[labels[number[edge.start]]].append(edge)
    return list(groups.values())


def _walked(group: list[Edge], start: complex) -> list[Edge]:
    """Edges that do not branch, put end to end from `start`."""
    meetings = meetings_of(group)
    chain = []
    while meetings[start]:
        edge = meetings[start][0]
        meetings[edge.start].remove(edge)
        meetings[edge.end].remove(edge)
        chain += [edge] if edge.start == start else reversed_edges([edge])
        start = chain[-1].end
    return chain


def _closed_loop(group: list[Edge]) -> ClosedLoop:
    fault = next((point for point, meeting in meetings_of(group).items() if len(meeting) > 2), None)
    if fault is None:
        loop = loop_of(_walked(group, group[0].start))
        ring = ring_of(loop)
        if len(ring) > 2 and (filled := shapely.Polygon(ring)).is_valid:
            return ClosedLoop(filled, loop)
    return ClosedLoop(_enclosed(lines_of(group)), None, group[0].start if fault is None else fault)


def _unclosed(loose: list[Edge], loops: list[ClosedLoop]) -> list[tuple[shapely.Geometry, complex]]:
    """The areas that loose edges nearly bound, each with the loose end that is most likely at fault."""
    borders = shapely.union_all([closed_loop.filled.boundary for closed_loop in loops])
    lines = []
    tips = []
    for group in _connected(loose):
        ends = [point for point, meeting in meetings_of(group).items() if len(meeting) == 1]
        chain = _walked(group, ends[0])
        on_borders = all(borders.distance(shapely.Point(end.real, end.imag)) < MAX_GAP for end in ends)
        turning = sum(edge.sweep for edge in chain) + sum(map(_kink, chain, chain[1:]))
        is_thread = all(edge.sweep for edge in group) and len(group) <= 2 and 4.3 < abs(turning) < 5.3
        if is_thread or (on_borders and len(group) == 1 and not group[0].sweep):
            continue  # the three-quarter circle of a tapped hole, hatching, or an edge within a view
        lines += lines_of(group)
        tips += [(end, sum(edge.length for edge in group)) for end in ends]
        if abs(turning) > 0.95 * math.pi:
            lines += lines_of([Edge(chain[0].start, chain[-1].end, 0.0)])
    if len(tips) < 2:
        return []
    places = [(tip.real, tip.imag) for tip, _ in tips]
    distances, nearest = KDTree(places).query(places, k=2)
    for (tip, length), gap, other in zip(tips, distances[:, 1], nearest[:, 1], strict=True):
        if 0 < gap < NEAR_MISS * max(length, tips[other][1]):
            lines += lines_of([Edge(tip, tips[other][0], 0.0)])
    unclosed = []
    for area in shapely.get_parts(_enclosed(lines)):
        away = shapely.distance(area, shapely.points(places)) + distances[:, 1]
        unclosed.append((area, tips[int(away.argmin())][0]))
    return unclosed


def _kink(before: Edge, after: Edge) -> float:
    """The angle between two edges where they meet, in radians."""
    return cmath.phase((after.end - after.start) / (before.end - before.start)) - (before.sweep + after.sweep) / 2


def lines_of(edges: Iterable[Edge]) -> list[shapely.Geometry]:
    """Edges as Shapely lines."""
    return [shapely.LineString(points_along(edge)) for edge in edges]


def _enclosed(lines: list[shapely.Geometry]) -> shapely.Geometry:
    return shapely.union_all(shapely.get_parts(shapely.polygonize([shapely.union_all(lines)])))
