"""A designer's own checks, figures and files: what they are given, and what they give back."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Protocol, TypeVar

from loadpath.core.check import CheckOutcome, Figure
from loadpath.core.vectors import Array, VectorLike
from loadpath.design.motion import Pose
from loadpath.design.parts import Member, Part, Point
from loadpath.design.records import Joint


class SituationLike(Protocol):
    """What a rule may ask of a design that is solved in one pose under one load case.

    The analysis supplies it as `loadpath.Situation`. Lengths are mm, forces N, moments N mm and rotations radians.
    """

    @property
    def case(self) -> str:
        """The name of the load case or combination."""

    @property
    def pose(self) -> Pose:
        """The reading of each axis of travel."""

    def position(self, point: Point) -> Array:
        """Where a point is in this pose, before it deflects."""

    def turned(self, part: Part, direction: VectorLike) -> Array:
        """A direction in the home pose, as the part has carried it into this pose."""

    def displacement(self, point: Point) -> Array:
        """A point's global ux, uy, uz, rx, ry and rz."""

    def displacements(self, member: Member, distances: Sequence[float] | Array) -> Array:
        """(points, 6): the global displacements of a member's axis, at distances from its start."""

    def forces(self, member: Member, distances: Sequence[float] | Array) -> Array:
        """(points, 7): N, Vy, Vz, T, My, Mz and the bimoment in a member, just past each distance."""

    def joint_force(self, joint: Joint) -> Array:
        """The force and moment that a joint's point puts on what holds it, in the joint's directions."""


# A rule may be annotated with the protocol, or with the analysis' class that implements it.
AnySituation = TypeVar("AnySituation", bound=SituationLike)

CheckRule = Callable[[Sequence[SituationLike]], Iterable[CheckOutcome]]
FigureRule = Callable[[Sequence[SituationLike]], Iterable[Figure]]
FileRule = Callable[[Sequence[SituationLike]], str]
