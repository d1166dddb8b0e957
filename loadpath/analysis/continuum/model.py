"""A solid model, as plain data that can be sent to the solver's process.

Parts are known by their index in the list. Their geometry is in global axes, in the home pose.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from loadpath.analysis.continuum.surfaces import area_of
from loadpath.core.outline import Outline
from loadpath.core.vectors import Array
from loadpath.design.motion import Placement
from loadpath.frame.elements import rigid_arms

ElementKind = Literal["prisms", "tetrahedra", "rigid"]


class MeshLevel(NamedTuple):
    """One step of mesh refinement: the elements' polynomial order, and the factor by which they shrink at joints."""

    order: int
    fineness: float


@dataclass(frozen=True, eq=False)
class SolidPart:
    """One part's geometry and material.

    Attributes:
        kind: What it is meshed with. A rigid part has no mesh.
        axes: Its local axes, as columns. A member runs along the third.
        skin: (n, 3, 3): its surface, as triangles.
        wall: Its mean wall thickness: twice its volume over its area.
        mass: (6, 6): its mass matrix about `centre`.
        outline: For prisms: the section, in the first two axes, which is swept between the skin's ends.
        brep: For tetrahedra: the exact solid, in the CAD kernel's format.
        is_plate: Whether the search's model has it as shells, and so its stress is judged as a plate's.
        is_sheet: For prisms: whether it is flat, with its thickness along the third axis.
        largest_element: For tetrahedra: their size on the first mesh, if not that which suits its extents.
        compression_ratio: For brittle metal: its strength in compression over that in tension.
    """

    name: str
    kind: ElementKind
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
    is_plate: bool = False
    is_sheet: bool = False
    largest_element: float | None = None
    compression_ratio: float | None = None

    def to_local(self, points: Array) -> Array:
        """Global points in the part's axes."""
        return (points - self.origin) @ self.axes

    def to_global(self, points: Array) -> Array:
        """Points in the part's axes, as global ones."""
        return self.origin + points @ self.axes.T

    @property
    def volume(self) -> float:
        return self.wall * area_of(self.skin) / 2

    @cached_property
    def box(self) -> Array:
        """(2, 3): its bounding box, in its local axes."""
        corners = self.to_local(self.skin.reshape(-1, 3))
        return np.array([corners.min(axis=0), corners.max(axis=0)])

    @property
    def size(self) -> float:
        """The larger side of a member's section, or a body's middle dimension."""
        extents = np.ptp(self.box, axis=0)
        return float(extents[:2].max() if self.is_member else np.sort(extents)[1])

    @property
    def is_thin_walled(self) -> bool:
        """A tube or an open section, and not a bar or a plate."""
        return self.is_member and bool(self.wall < 0.3 * np.ptp(self.box, axis=0)[:2].min())


@dataclass(frozen=True, eq=False)
class Patch:
    """A region where a part is loaded, held or measured. Only its mean rigid-body displacement counts.

    It is a surface of `triangles` (n, 3, 3), or else the member's section at `station`. A rigid part needs neither.
    A `stiffened` section keeps its shape, as under a clamp or a bulkhead, and a stiffened surface stays rigid.
    A plate's section is its mid-surface. A patch that `is_line` is a strip through it, and raises no stress peak.
    """

    part: int
    triangles: Array | None = None
    station: float | None = None
    stiffened: bool = False
    is_line: bool = False

    @property
    def region(self) -> Hashable:
        """A key that is equal for patches over the same region of the same part."""
        return self.part, self.station, None if self.triangles is None else self.triangles.tobytes()


@dataclass(frozen=True, eq=False)
class Bond:
    """Bonded contact between two meshed parts, over `triangles` (n, 3, 3).

    If it `fills_gap`, those lie in weld metal, which moves with the nearest point of each part.
    """

    first: int
    second: int
    triangles: Array
    fills_gap: bool = False

    @property
    def parts(self) -> tuple[int, int]:
        return self.first, self.second

    def other(self, part: int) -> int:
        """The part that this one is bonded to."""
        return self.second if part == self.first else self.first


@dataclass(frozen=True, eq=False)
class Groove:
    """Weld metal between a member's sawn end and the rounded corners of the chord that it is welded to.

    `points` (n, 3) are on that end, and stand for `areas`. The chord is `gaps` further on, in the `direction`.
    """

    member: int
    chord: int
    points: Array
    areas: Array
    gaps: Array
    direction: Array

    @property
    def on_chord(self) -> Array:
        """Where each of `points` meets the chord."""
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
    """One load case. `gravity` acts on the parts' own mass only."""

    actions: Sequence[Action]
    gravity: Array


@dataclass(frozen=True, eq=False)
class PosedModel:
    """What changes with the pose: each part's placement, the links, the payloads and the load cases.

    `seats` are contacts: links that only push, along their last axis. The other links hold the machine without them.
    `spread_masses` are the tonnes of payload that are spread through some parts. Their weight is among the loads.
    """

    placements: Sequence[Placement]
    links: Sequence[SolidLink]
    payloads: Sequence[Action]
    loadings: Mapping[str, SolidLoading] = field(default_factory=dict)
    seats: Sequence[SolidLink] = ()
    spread_masses: Mapping[int, float] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class SolidModel:
    """What is the same in every pose.

    `patches` are those that the mesh must suit: where the links and the point loads act, in any pose. `loaded` are
    those of them that carry loads but no link.
    """

    parts: Sequence[SolidPart]
    bonds: Sequence[Bond]
    patches: Sequence[Patch]
    grooves: Sequence[Groove] = ()
    loaded: Sequence[Patch] = ()


class SolidBuckling(NamedTuple):
    """The lowest buckling mode of one load case.

    Attributes:
        factor: The load factor. It is infinite if no mode was found.
        residual: How far the eigenvalue solver may have left the factor too high, as a fraction.
        part: The part in which the mode stores the most strain energy.
    """

    factor: float
    residual: float
    part: int


def rigid_modes(arms: Array) -> Array:
    """(n, 3, 6): how points at these arms move with a rigid body's translation and rotation."""
    return rigid_arms(arms)[:, :3]


def rigid_arm(arm: Array) -> Array:
    """(6, 6): the displacements at the end of a rigid arm, from those at its root."""
    return rigid_arms(arm[None])[0]
