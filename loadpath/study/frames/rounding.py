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
from loadpath.study.frames.intersections import MEETS, Lines

MAX_PASSES = 6  # moving a member's end takes it off the nodes along it, which follow in the next pass
SHARE_OF_SECTION = 0.1
SHARE_OF_LENGTH = 0.01


def snap_nodes(
    positions: dict[str, Array], entries: Sequence[MemberEntry], sections: Sequence[Profile]
) -> dict[str, str]:
    """Changes `positions`, and gives what each node was moved onto."""
    names = list(positions)
    moved = {}
    typed = dict(positions)
    by_section = np.array([min(SHARE_OF_SECTION * section.filled.size, ROUNDING) for section in sections])
    ending: defaultdict[str, list[int]] = defaultdict(list)
    for i, entry in enumerate(entries):
        for node in entry.ends:
            ending[node].append(i)
    for _ in range(MAX_PASSES):
        lines = Lines(*(np.array([positions[entry.ends[side]] for entry in entries]) for side in (0, 1)))
        reach = np.minimum(by_section, SHARE_OF_LENGTH * lines.lengths) + MEETS
        close: defaultdict[str, list[tuple[float, int]]] = defaultdict(list)
        near = lines.near(np.array(list(positions.values())), reach)
        for line, point, distance in zip(*(each.tolist() for each in near), strict=True):
            if names[point] not in entries[line].ends:
                close[names[point]].append((distance, line))
        moves = {}
        for node, misses in close.items():
            misses.sort()
            neighbours = [
                end
                for _, line in misses
                for end in entries[line].ends
                if MEETS <= length(positions[end] - positions[node]) <= reach[line]
            ]
            is_on_a_member = misses[0][0] < MEETS
            if neighbours and (ending[node] or not is_on_a_member):
                # The node that most members end at stays.
                firmest = min(node, *neighbours, key=lambda name: (-len(ending[name]), _digits(positions[name]), name))
                if firmest != node:
                    moves[node] = positions[firmest], f'node "{firmest}"'
            elif not is_on_a_member:
                line = misses[0][1]
                target = _onto(lines, line, positions[node], ending[node])
                moves[node] = target, f'the axis of "{entries[line].name}"'
        if not moves:
            break
        for node, (position, onto) in moves.items():
            positions[node] = position
            moved[node] = onto
        _require_apart(positions, typed, entries)
    return moved


def _require_apart(positions: Mapping[str, Array], typed: Mapping[str, Array], entries: Sequence[MemberEntry]) -> None:
    for entry in entries:
        start, end = entry.ends
        if length(positions[end] - positions[start]) <= LENGTH_TOLERANCE:
            span = length(typed[end] - typed[start])
            raise BuildError(
                f'members "{entry.name}": it is only {span:.4g} mm long, so "{start}" and "{end}" are taken for one '
                f'place. Bare numbers are mm: if you meant metres, write "{span:.4g} m".'
            )


def rounding_note(moved: Mapping[str, str], typed: Mapping[str, Array], positions: Mapping[str, Array]) -> str:
    distances = {node: length(positions[node] - typed[node]) for node in moved}
    furthest, *others = sorted(distances, key=lambda node: -distances[node])
    more = f" So {'were' if others[1:] else 'was'} {listed(others)}, by no more than that." if others else ""
    return (
        f'node "{furthest}" was moved {distances[furthest]:.2g} mm to {moved[furthest]}, and is joined there, as a '
        f"miss so small is taken for rounding.{more}"
    )


def _digits(position: Array) -> float:
    """Of two places that are meant to be one, that in whole mm is the likelier."""
    return round(float(np.abs(position - position.round()).sum()), 9)


def _onto(lines: Lines, line: int, position: Array, ending: Sequence[int]) -> Array:
    """Along a member that ends at the node if that leads there, so that this member does not tilt."""
    start = lines.starts[line]
    along = lines.along[line]
    foot: Array = start + np.clip((position - start) @ along, 0, lines.lengths[line]) * along
    miss = foot - position
    for own in ending:
        sideways = lines.along[own] - (lines.along[own] @ along) * along
        if length(sideways) > 0.2:
            step = (miss @ sideways) / (sideways @ sideways)
            if length(miss - step * sideways) < MEETS / 2:
                return np.asarray(position + step * lines.along[own])
    return foot
