"""The ways in which a joint between members is modelled, behind one interface."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from loadpath.analysis.beams.welded_stubs import JointPanel, PlacedShape, Port, has_walls
from loadpath.analysis.shells.joint_blends import BlendedResponse
from loadpath.analysis.shells.joint_model import JointResponse
from loadpath.analysis.shells.joint_stresses import HotSpots
from loadpath.core.vectors import Array
from loadpath.design.parts import Member, Part


class JointModel:
    """What the frame, the checks and the report ask of a joint. By itself it adds nothing to the frame's ties.

    Port forces are (6 p, n): for each of the `ports` in turn, the force and the moment that the rest of the frame puts
    on the joint, in n situations. They are global, with the joint turned back to where it lies in the home pose.
    """

    kind: ClassVar[str]

    @property
    def description(self) -> str:
        """How the joint is modelled, in a few words."""
        raise NotImplementedError

    @property
    def unchecked_because(self) -> str | None:
        """Why the joint's own stress is not checked, or None if it is."""
        return None

    @property
    def ports(self) -> tuple[Port, ...]:
        """Where its members are cut for its springs."""
        return ()

    @property
    def panels(self) -> tuple[JointPanel, ...]:
        """The lengths of members that it stiffens."""
        return ()

    @property
    def flexibility(self) -> Array:
        """(6 p, 6 p), positive definite: how far the cuts open, per port force."""
        return np.zeros((0, 0))

    def stresses(self, forces: Array) -> dict[Part, Array]:
        """The stress (n,) in each of its parts under port forces, to compare with the allowable stress."""
        return {}

    def buckling(self, forces: Array, above: float) -> tuple[float, int] | None:
        """The least factor on port forces that buckles its walls, and which of the n gives it. None if not known.

        A factor that is over `above` may be only an estimate.
        """
        return None


@dataclass(frozen=True, eq=False)
class RigidJoint(JointModel):
    """Members that are tied at a point. `reason` ends the sentence "It is taken as rigid, because"."""

    kind = "rigid"
    reason: str

    @property
    def description(self) -> str:
        return f"rigid, because {self.reason}"

    @property
    def unchecked_because(self) -> str:
        return self.reason


class UnsolvedJoint(RigidJoint):
    """A joint of thin walls that the shell model has refused. It may be far softer than it is taken to be."""


class PlainSplice(JointModel):
    """Two members of one section, end to end in a straight line. Their own checks cover the joint."""

    kind = "continuous"

    @property
    def description(self) -> str:
        return "one continuous beam"


class ConnectorJoint(JointModel):
    """T-slot profiles that are bolted together. The connectors' springs are the hinges at the members' ends."""

    kind = "connector"

    @property
    def description(self) -> str:
        return "the springs of a T-slot connector"

    @property
    def unchecked_because(self) -> str:
        return "only the maker of a T-slot profile knows what they bear under a connector"


@dataclass(frozen=True, eq=False)
class ShellJoint(JointModel):
    """Welded walls, solved with shell elements.

    Attributes:
        placed: Its canonical shape, and where that lies.
        response: The solution of that shape.
        is_split: Whether others lie close enough to act with it, but are modelled apart.
        softening: A factor on its flexibility, by which a solid model corrects it.
    """

    kind = "shells"
    placed: PlacedShape
    response: JointResponse | BlendedResponse
    is_split: bool = False
    softening: float = 1.0

    @property
    def description(self) -> str:
        return "shell elements, apart from its close neighbours" if self.is_split else "shell elements"

    @property
    def is_interpolated(self) -> bool:
        return isinstance(self.response, BlendedResponse) and len(self.response.vertices) > 1

    def stress_jumps(self, forces: Array) -> Iterator[tuple[Part, float, float]]:
        """Each part whose interpolated stress may be far out, with the least and the greatest factor on it."""
        if isinstance(self.response, BlendedResponse):
            for number, least, greatest in self.response.jumps(self._into_shape @ forces):
                yield from ((part, least, greatest) for part in self.placed.parts[number])

    @property
    def ports(self) -> tuple[Port, ...]:
        return self.placed.ports

    @property
    def panels(self) -> tuple[JointPanel, ...]:
        return self.placed.panels

    @cached_property
    def _into_shape(self) -> Array:
        return port_rotation(self.placed.axes, len(self.ports))

    @cached_property
    def flexibility(self) -> Array:
        return np.asarray(self.softening * self._into_shape.T @ self.response.flexibility @ self._into_shape)

    def stresses(self, forces: Array) -> dict[Part, Array]:
        rows = self.response.stresses(self._into_shape @ forces)
        stresses: dict[Part, Array] = {}
        for parts, row in zip(self.placed.parts, rows, strict=True):
            for part in parts:
                if isinstance(part, Member) and not has_walls(part):
                    continue
                stresses[part] = np.maximum(stresses.get(part, 0.0), row)
        return stresses

    def in_shape(self, forces: Array) -> Array:
        """Port forces (..., 6 p), turned into the axes of its shape."""
        return np.asarray(forces @ self._into_shape.T)

    def hot_spots(self) -> Iterator[tuple[Part, HotSpots]]:
        """Those of each part that has walls, under forces `in_shape`. Only a design with a limit on fatigue has any."""
        for number, parts in enumerate(self.placed.parts if self.response.hot_spots is not None else ()):
            assert self.response.hot_spots is not None
            spots = self.response.hot_spots.of_part(number)
            walled = [part for part in parts if not isinstance(part, Member) or has_walls(part)]
            yield from ((part, spots) for part in walled if len(spots.rows))

    def buckling(self, forces: Array, above: float) -> tuple[float, int]:
        return self.response.buckling_factor(self._into_shape @ forces, above)


def port_rotation(rotation: Array, ports: int) -> Array:
    """(6 p, 6 p): a rotation or a mirror, applied to port forces. A mirror reverses the sense of a moment."""
    handedness = 1.0 if np.linalg.det(rotation) > 0 else -1.0
    matrix = np.zeros((6 * ports, 6 * ports))
    for first in range(0, 6 * ports, 6):
        matrix[first : first + 3, first : first + 3] = rotation
        matrix[first + 3 : first + 6, first + 3 : first + 6] = handedness * rotation
    return matrix
