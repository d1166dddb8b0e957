"""A design as the solid solver takes it: plain data that can be sent to its process.

Parts are known by their place in the list. Their geometry is global, in the home pose.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from loadpath.analysis.solids.surfaces import area_of
from loadpath.core.outline import Outline
from loadpath.core.vectors import Array
from loadpath.design.motion import Placement
from loadpath.frame.elements import rigid_arms

Kind = Literal["prisms", "tetrahedra", "rigid"]


class Level(NamedTuple):
    """One step of refinement. Elements at the joints shrink as `fineness` grows."""

    order: int
    fineness: float


@dataclass(frozen=True, eq=False)
class SolidPart:
    """`skin` (n, 3, 3) is its surface as triangles, and `wall` twice its volume over its area.

    Prisms fill `outline`, drawn in the first two `axes`, between the skin's ends. Tetrahedra fill `brep`.
    `mass` (6, 6) is about `centre`.
    """

    name: str
    kind: Kind
    is_member: bool
    origin: Array
    axes: Array
    skin: Array
    wall: float
    modulus: float
    poisson: float
    centre: Array
    mass: Array
    outline: Outline | None = None
    brep: bytes = b""

    def local(self, points: Array) -> Array:
        return (points - self.origin) @ self.axes

    def placed(self, points: Array) -> Array:
        return self.origin + points @ self.axes.T

    @property
    def volume(self) -> float:
        return self.wall * area_of(self.skin) / 2

    @cached_property
    def box(self) -> Array:
        """(2, 3), in its own axes."""
        corners = self.local(self.skin.reshape(-1, 3))
        return np.array([corners.min(axis=0), corners.max(axis=0)])

    @property
    def size(self) -> float:
        """Of a member's section, or a body's middle dimension."""
        extents = np.ptp(self.box, axis=0)
        return float(extents[:2].max() if self.is_member else np.sort(extents)[1])

    @property
    def is_thin_walled(self) -> bool:
        """A tube or an open section, and not a bar or a plate."""
        return self.is_member and bool(self.wall < 0.3 * np.ptp(self.box, axis=0)[:2].min())


@dataclass(frozen=True, eq=False)
class Patch:
    """Where a part is loaded, held or read: its mean rigid movement there is what counts.

    It is a surface of `triangles` (n, 3, 3), or else the member's section at `station`. A `stiffened` section keeps
    its shape, as under a clamp or a bulkhead, and a stiffened surface stays rigid. A rigid part needs neither.
    """

    part: int
    triangles: Array | None = None
    station: float | None = None
    stiffened: bool = False


@dataclass(frozen=True, eq=False)
class Bond:
    """Two meshed parts that are fused where they touch."""

    first: int
    second: int
    triangles: Array


@dataclass(frozen=True, eq=False)
class Groove:
    """Weld metal between a member's sawn end and the rounded corners of the tube that it lands on.

    `points` (n, 3) are on that end, and stand for `areas`. The tube is `gaps` further on, in the `direction`.
    """

    member: int
    host: int
    points: Array
    areas: Array
    gaps: Array
    direction: Array

    @property
    def on_host(self) -> Array:
        return self.points + self.gaps[:, None] * self.direction

    def springs(self, member: SolidPart) -> Array:
        """N/mm at each point. The metal is given its shear stiffness in every direction, which errs towards soft."""
        return member.modulus / (2 * (1 + member.poisson)) * self.areas / self.gaps


@dataclass(frozen=True, eq=False)
class SolidLink:
    """Six springs at `position`, along the rows of `axes`. Both are as posed. With no `other` it is a support."""

    patch: Patch
    other: Patch | None
    position: Array
    axes: Array
    stiffness: Sequence[float]


class Action(NamedTuple):
    """A force and a moment (6), or a mass matrix (6, 6), at a position as posed."""

    patch: Patch
    position: Array
    values: Array


class SolidLoading(NamedTuple):
    """`gravity` acts on the parts' own mass only. One that `may_reverse` gets no help from seats."""

    actions: Sequence[Action]
    gravity: Array
    may_reverse: bool = False


@dataclass(frozen=True, eq=False)
class PosedModel:
    """`seats` are links that only push, along their last axis. The other links hold the machine without them."""

    placements: Sequence[Placement]
    links: Sequence[SolidLink]
    payloads: Sequence[Action]
    loadings: Mapping[str, SolidLoading] = field(default_factory=dict)
    seats: Sequence[SolidLink] = ()


@dataclass(frozen=True, eq=False)
class Model:
    """`patches` are those that the mesh must suit: where the links and the point loads act, in any pose.

    `loaded` are those of them that only loads act on.
    """

    parts: Sequence[SolidPart]
    bonds: Sequence[Bond]
    patches: Sequence[Patch]
    grooves: Sequence[Groove] = ()
    loaded: Sequence[Patch] = ()


def rigid_modes(arms: Array) -> Array:
    """(n, 3, 6): how points at these arms move with a rigid body's translation and rotation."""
    return rigid_arms(arms)[:, :3]


def carried(arm: Array) -> Array:
    """(6, 6): the movement at the end of a rigid arm, from that at its root."""
    return rigid_arms(arm[None])[0]
