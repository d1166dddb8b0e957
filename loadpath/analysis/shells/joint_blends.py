"""A joint whose walls and moduli are not quite those that were ordered, from solutions at a few fixed steps.

Every sample of a tolerance study has walls of its own, and so joints that were never solved before. Here each wall lies
between two steps of 5 %, and the joint is interpolated between its solutions at those, which all samples share.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from loadpath.analysis.shells.joint_model import JointResponse
from loadpath.analysis.shells.joint_shapes import JointShape
from loadpath.analysis.shells.joint_stubs import JointModelError
from loadpath.analysis.shells.response_cache import response_of
from loadpath.core.errors import LoadpathError
from loadpath.core.vectors import Array
from loadpath.stock.walls import with_walls_scaled

STEP = math.sqrt(0.9)  # the ratio of one solved wall, or modulus, to the next. Walls are often 10 % thin
# A wall's flexibility goes with the inverse of its thickness as it stretches, and of the cube of that as it bends.
# Scaled by the square, each is nearly straight between two steps.
WALL_EXPONENT = 2.0
SMOOTH_RISE = STEP**-3  # no stress rises more from one step to the next, unless the mesh has joined the walls otherwise


class Delivered(NamedTuple):
    """The factors on the wall and the modulus that were ordered for one part of a joint."""

    wall: float = 1.0
    modulus: float = 1.0


class _Vertex(NamedTuple):
    """`wall_ratio` is the chord's wall in this solution, over that which was delivered."""

    weight: float
    response: JointResponse
    wall_ratio: float


@dataclass(frozen=True)
class BlendedResponse:
    """It answers as a `JointResponse` does. All moduli in the `vertices` are to be multiplied by `modulus`."""

    vertices: Sequence[_Vertex]
    modulus: float
    hot_spots: None = None

    @cached_property
    def flexibility(self) -> Array:
        scaled = (weight * ratio**WALL_EXPONENT * response.flexibility for weight, response, ratio in self.vertices)
        return np.asarray(sum(scaled) / self.modulus)

    def stresses(self, forces: Array) -> Array:
        return np.prod([response.stresses(forces) ** weight for weight, response, _ in self.vertices], axis=0)

    def jumps(self, forces: Array) -> Iterator[tuple[int, float, float]]:
        """Each part whose peak stress jumps between the steps, with the least and the greatest over its own."""
        peaks = np.array([response.stresses(forces).max(axis=1) for _, response, _ in self.vertices])
        weights = np.array([vertex.weight for vertex in self.vertices])
        for part, of_part in enumerate(peaks.T):
            if of_part.max() > SMOOTH_RISE * of_part.min() > 0:
                own = np.prod(of_part**weights)
                yield part, float(of_part.min() / own), float(of_part.max() / own)

    def buckling_factor(self, forces: Array, above: float = math.inf) -> tuple[float, int]:
        found = [
            (weight, *response.buckling_factor(forces, above / self.modulus)) for weight, response, _ in self.vertices
        ]
        _, _, column = max(found)
        return self.modulus * math.prod(factor**weight for weight, factor, _ in found), column


def blended_response(ordered: JointShape, delivered: Sequence[Delivered]) -> BlendedResponse:
    """`delivered` is for each of the shape's stubs and then its sheets.

    Raises:
        JointModelError: If the shell model cannot take the joint at one of the steps.
    """
    chord = delivered[0]
    if any(part.wall != 1 for part in delivered):
        # The modulus of a cap or gusset matters less than the walls' steps do, and steps of its own cost threefold.
        delivered = [*delivered[: len(ordered.stubs)], *(Delivered(1.0, chord.modulus) for _ in ordered.sheets)]
    # A factor on all the moduli is exact, so only their ratios need steps.
    factors = [*(part.wall for part in delivered), *(part.modulus / chord.modulus for part in delivered)]
    vertices = []
    for weight, steps in _simplex([round(math.log(factor, STEP), 9) for factor in factors]):
        response = response_of(_at_steps(ordered, steps))
        vertices.append(_Vertex(weight, response, STEP ** steps[0] / chord.wall))
    return BlendedResponse(vertices, chord.modulus)


def _simplex(position: Sequence[float]) -> Iterator[tuple[float, tuple[int, ...]]]:
    """The weights and the grid points of the simplex that holds a position, in Freudenthal's division of a grid.

    Coordinates that are equal step together, so one factor on all the walls needs two points only.
    """
    floors = [math.floor(coordinate) for coordinate in position]
    fractions = [coordinate - floor for coordinate, floor in zip(position, floors, strict=True)]
    levels = sorted({1.0, *fractions, 0.0}, reverse=True)
    for level, lower in itertools.pairwise(levels):
        yield level - lower, tuple(floor + (part >= level) for floor, part in zip(floors, fractions, strict=True))


@lru_cache(maxsize=4096)
def _at_steps(shape: JointShape, steps: tuple[int, ...]) -> JointShape:
    count = len(steps) // 2
    moduli = [STEP**step for step in steps[count:]]
    stubs = []
    for stub, step, modulus in zip(shape.stubs, steps, moduli, strict=False):
        try:
            profile = with_walls_scaled(stub.profile, round(STEP**step, 12)) if step else stub.profile
        except LoadpathError as error:
            raise JointModelError(str(error)) from None
        if profile is None:
            raise JointModelError(f"section {stub.profile.name} has no wall to scale")
        stubs.append(stub._replace(profile=profile, modulus=stub.modulus * modulus))
    of_sheets = zip(shape.sheets, moduli[len(stubs) :], strict=True)
    return JointShape(tuple(stubs), tuple(sheet._replace(modulus=sheet.modulus * ratio) for sheet, ratio in of_sheets))
