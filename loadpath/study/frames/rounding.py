"""Moving nodes onto the members and the nodes that they miss only by rounding."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from loadpath.core.errors import BuildError
from loadpath.core.omissions import listed
from loadpath.core.vectors import Array, length
from loadpath.design.contact import ROUNDING
from loadpath.design.parts import LENGTH_TOLERANCE
from loadpath.stock import Profile
from loadpath.study.frames.entries import MemberEntry
from loadpath.study.frames.intersections import MEETING_TOLERANCE, Lines

MAX_PASSES = 6  # moving a member's end takes it off the nodes along it, which follow in the next pass
# A node moves by no more than these shares of the size and the length of the member that it misses.
SHARE_OF_SECTION = 0.1
SHARE_OF_LENGTH = 0.01
MIN_SINE = 0.2  # of the angle between two members, for a node to slide along one onto the other


def snap_nodes(
    positions: dict[str, Array], entries: Sequence[MemberEntry], sections: Sequence[Profile]
) -> dict[str, str]:
    """Move the nodes in `positions`. For each that is moved, gives what it was moved onto, in words."""
    typed = dict(positions)
    reach_by_section = np.array([min(SHARE_OF_SECTION * section.filled.size, ROUNDING) for section in sections])
    ending_at: defaultdict[str, list[int]] = defaultdict(list)
    for index, entry in enumerate(entries):
        for node in entry.ends:
            ending_at[node].append(index)

    moved = {}
    for _ in range(MAX_PASSES):
        moves = _moves(positions, entries, reach_by_section, ending_at)
        if not moves:
            break
        for node, (position, onto) in moves.items():
            positions[node] = position
            moved[node] = onto
        _require_apart(positions, typed, entries)
    return moved


def _moves(
    positions: Mapping[str, Array],
    entries: Sequence[MemberEntry],
    reach_by_section: Array,
    ending_at: defaultdict[str, list[int]],
) -> dict[str, tuple[Array, str]]:
    """One pass: the new position of each node that is to move, and what it is then on."""
    lines = Lines.between([(positions[entry.ends[0]], positions[entry.ends[1]]) for entry in entries])
    reach = np.minimum(reach_by_section, SHARE_OF_LENGTH * lines.lengths) + MEETING_TOLERANCE
    nodes = list(positions)
    near_lines, near_points, distances = lines.near(np.array(list(positions.values())), reach)
    misses_of: defaultdict[str, list[tuple[float, int]]] = defaultdict(list)
    for line, point, distance in zip(near_lines.tolist(), near_points.tolist(), distances.tolist(), strict=True):
        if nodes[point] not in entries[line].ends:
            misses_of[nodes[point]].append((distance, line))

    def stays_first(node: str) -> tuple[int, float, str]:
        """Of nodes that are meant to be one, that which most members end at stays; then that nearest to whole mm."""
        return -len(ending_at[node]), _fractional_part(positions[node]), node

    moves = {}
    for node, misses in misses_of.items():
        close_nodes = []
        for _, line in misses:
            for end in entries[line].ends:
                if MEETING_TOLERANCE <= length(positions[end] - positions[node]) <= reach[line]:
                    close_nodes.append(end)
        least_miss, nearest_line = min(misses)
        is_on_a_member = least_miss < MEETING_TOLERANCE
        if close_nodes and (ending_at[node] or not is_on_a_member):
            staying = min(node, *close_nodes, key=stays_first)
            if staying != node:
                moves[node] = positions[staying], f'node "{staying}"'
        elif not is_on_a_member:
            target = _onto(lines, nearest_line, positions[node], ending_at[node])
            moves[node] = target, f'the axis of "{entries[nearest_line].name}"'
    return moves


def _require_apart(positions: Mapping[str, Array], typed: Mapping[str, Array], entries: Sequence[MemberEntry]) -> None:
    for entry in entries:
        start, end = entry.ends
        if length(positions[end] - positions[start]) <= LENGTH_TOLERANCE:
            span = length(typed[end] - typed[start])
            raise BuildError(
                f'members "{entry.name}": it is only {span:.4g} mm long, so "{start}" and "{end}" are taken for one '
                f'place. Bare numbers are mm: if you meant metres, write "{span:.4g} m".',
                key_path=entry.place.key_path,
            )


def rounding_note(moved: Mapping[str, str], typed: Mapping[str, Array], positions: Mapping[str, Array]) -> str:
    distances = {node: length(positions[node] - typed[node]) for node in moved}
    furthest, *others = sorted(distances, key=lambda node: -distances[node])
    verb = "were" if len(others) > 1 else "was"
    more = f" So {verb} {listed(others)}, by no more than that." if others else ""
    return (
        f'node "{furthest}" was moved {distances[furthest]:.2g} mm to {moved[furthest]}, and is joined there, as a '
        f"miss so small is taken for rounding.{more}"
    )


def _fractional_part(position: Array) -> float:
    """How far the coordinates are from whole mm, in all."""
    return round(float(np.abs(position - position.round()).sum()), 9)


def _onto(lines: Lines, line: int, position: Array, ending: Sequence[int]) -> Array:
    """Where a node goes on a line: along one of the members `ending` at it if it can, so that this does not tilt."""
    start = lines.starts[line]
    along = lines.along[line]
    foot: Array = start + np.clip((position - start) @ along, 0, lines.lengths[line]) * along
    miss = foot - position
    for index in ending:
        sideways = lines.along[index] - (lines.along[index] @ along) * along
        if length(sideways) > MIN_SINE:
            step = (miss @ sideways) / (sideways @ sideways)
            if length(miss - step * sideways) < MEETING_TOLERANCE / 2:
                return np.asarray(position + step * lines.along[index])
    return foot
