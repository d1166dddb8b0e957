"""Which way up a drawn frame is, and turning it so that Z is up."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Sequence

import numpy as np

from loadpath.core.errors import InputError
from loadpath.core.vectors import Array, X, Y, Z, cross, default_up, length, square_to
from loadpath.design.sections.axis import given_direction
from loadpath.study.importing.drawn import DrawnMember
from loadpath.study.importing.naming import symmetries

AUTO = "auto"
MAX_DIRECTIONS = 8
STEEP = 0.7  # the cosine of the greatest lean of a leg
LEVEL = 2.0  # mm between the heights of feet on one floor
NEAR = math.cos(math.radians(1))


def given_up(up: object) -> Array | None:
    """The option as a unit vector, or None for "auto"."""
    text = str(up).strip().lower()
    if text == AUTO:
        return None
    try:
        direction = np.array(given_direction("z" if up is None else up))
    except InputError:
        raise InputError(
            f'the option up takes x, y, z, -x, -y, -z, a direction such as 0,1,1, or auto, not "{up!s:.40}".'
        ) from None
    return -direction + 0.0 if re.fullmatch("-[xyz]", text) else direction


def up_name(up: Array) -> str:
    """A direction as the option takes it."""
    axis = int(np.abs(up).argmax())
    if abs(up[axis]) > 1 - 1e-9:
        return "-" * bool(up[axis] < 0) + "xyz"[axis]
    return ",".join(f"{round(part, 4) + 0.0:g}" for part in up.tolist())


def feet_of(members: Sequence[DrawnMember], up: Array) -> list[tuple[DrawnMember, int]]:
    """The ends of legs that it would stand on, that way up. There are none if it would lie on a member's side."""
    ends = [(member, side) for member in members for side in (0, 1)]
    points = np.array([member.at(member.end_station(side)) for member, side in ends]).reshape(-1, 3)
    heights = points @ up
    floor = heights.min(initial=np.inf)
    feet = []
    for (member, side), height in zip(ends, heights, strict=True):
        if abs(member.along @ up) < STEEP and height - member.reach(-up) < floor + LEVEL:
            return []
        if height < floor + LEVEL:
            feet.append((member, side))
    on_floor = points[heights < floor + LEVEL]
    return feet if len(feet) > 2 and np.linalg.matrix_rank(on_floor - on_floor[0], tol=10.0) > 1 else []


def likely_up(members: Sequence[DrawnMember]) -> Array | None:
    """The way up in which it stands on most legs. Z wins a tie, and then Y, as CAD programs have them."""
    candidates = [sign * direction for direction in _directions(members) for sign in (1, -1)]
    scores = [(len(feet_of(members, up)), round(up[2], 6), round(up[1], 6)) for up in candidates]
    best = max(range(len(scores)), key=scores.__getitem__)
    return candidates[best] + 0.0 if scores[best][0] else None


def rotation_to(up: Array, members: Sequence[DrawnMember]) -> Array:
    """The rotation that makes `up` Z. Unless that is one of the file's axes, it also lays a level member along X."""
    if np.abs(up).max() > 1 - 1e-12:
        heading = np.array(Y if abs(up[0]) > 0.5 else X)
    else:
        # A typed direction is rounded, so the frame's own is taken where one is near.
        own = max(_directions(members), key=lambda direction: abs(direction @ up))
        if abs(own @ up) > NEAR:
            up = own * np.sign(own @ up)
        level = [member for member in members if abs(member.along @ up) < 1e-4]
        towards = max(level, key=lambda member: member.length).along if level else np.eye(3)[np.abs(up).argmin()]
        heading = square_to(up, towards)
    return np.array([heading, cross(up, heading), up])


def squared(member: DrawnMember) -> DrawnMember:
    """The same metal, running upwards and with its depth in the default direction as far as its symmetry allows."""

    def merit(choice: DrawnMember) -> tuple[float, float]:
        return round(float(choice.along @ (0.01, 0.1, 1)), 6), float(choice.axes[:, 1] @ default_up(choice.along))

    return max(map(member.turned, symmetries(member.profile)), key=merit)


def _directions(members: Sequence[DrawnMember]) -> list[Array]:
    """The file's axes, those of the longest members, and the normals of the planes that pairs of those span."""
    directions: list[Array] = []
    for member in sorted(members, key=lambda member: -member.length):
        if len(directions) < MAX_DIRECTIONS and all(abs(member.along @ known) < NEAR for known in directions):
            directions.append(member.along)
    normals = [cross(first, second) for first, second in itertools.combinations(directions, 2)]
    return [*map(np.array, (X, Y, Z)), *directions, *(normal / length(normal) for normal in normals)]
