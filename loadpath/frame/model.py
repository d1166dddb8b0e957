"""What a frame is made of, and what loads it.

A beam's local x runs from its start to its end, y is `up` made square to x, and z = x cross y.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from loadpath.core.frame_terms import DOFS, RIGID, Theory, dof_vector
from loadpath.core.vectors import ORIGIN, Array, VectorLike


@dataclass(frozen=True)
class BeamSection:
    """Section constants in the principal axes, which lie `angle` radians about x from the local ones.

    `iz` and `shear_area_y` resist deflection along y. `centroid` and `shear_centre` are (y, z) from the
    line between the nodes. `wagner` is the integral of (y, z) r^2 about the centroid, over (iz, iy).
    """

    area: float
    iy: float = 0.0
    iz: float = 0.0
    j: float = 0.0
    shear_area_y: float = math.inf
    shear_area_z: float = math.inf
    iw: float = 0.0
    angle: float = 0.0
    centroid: tuple[float, float] = (0.0, 0.0)
    shear_centre: tuple[float, float] = (0.0, 0.0)
    wagner: tuple[float, float] = (0.0, 0.0)


@dataclass(frozen=True)
class Beam:
    """A straight, uniform beam or bar. Releases name local directions, or give each a spring.

    Beams of one `run` are pieces of one member: its warping carries on from piece to piece.
    `added_mass` is mass per length that the beam carries beside its own.
    """

    name: str
    start: str
    end: str
    section: BeamSection
    modulus: float
    shear_modulus: float = 0.0
    density: float = 0.0
    up: VectorLike | None = None
    theory: Theory = "timoshenko"
    start_releases: Sequence[str] | Mapping[str, float] = ()
    end_releases: Sequence[str] | Mapping[str, float] = ()
    run: str | None = None
    added_mass: float = 0.0


@dataclass(frozen=True)
class Link:
    """Six springs at `node` that join it to `other`, or to the ground if that is None.

    A stiffness of zero leaves its direction free and RIGID holds it. `other` reaches `node` by a rigid
    arm. The rows of `axes` are the springs' directions; left out, they are the global ones.
    """

    name: str
    node: str
    other: str | None
    stiffness: Sequence[float]
    axes: Array | None = None


@dataclass(frozen=True)
class Mass:
    """A point mass, with its 3 x 3 inertia about the node if that matters."""

    node: str
    mass: float
    inertia: Array | None = None


@dataclass(frozen=True)
class Frame:
    """`ties` are pairs of nodes on one rigid body. `held` directions are held everywhere, for plane frames."""

    nodes: Mapping[str, VectorLike]
    beams: Sequence[Beam]
    links: Sequence[Link] = ()
    ties: Sequence[tuple[str, str]] = ()
    masses: Sequence[Mass] = ()
    held: Sequence[str] = ()
    rotary_inertia: bool = True


@dataclass(frozen=True)
class NodalLoad:
    node: str
    force: VectorLike = ORIGIN
    moment: VectorLike = ORIGIN


@dataclass(frozen=True)
class LineLoad:
    """A uniform force per length of beam, acting `offset` from the line between its nodes. Both are global."""

    beam: str
    force: VectorLike
    offset: VectorLike = ORIGIN


@dataclass(frozen=True)
class LoadCase:
    """Loads that act together. `gravity` acts on the beams and on the point masses."""

    name: str
    loads: Sequence[NodalLoad | LineLoad] = ()
    gravity: VectorLike = ORIGIN


def support(node: str, held: Iterable[str] = DOFS) -> Link:
    """Hold a node in the named global directions."""
    return spring(node, **dict.fromkeys(held, RIGID))


def spring(node: str, **stiffness: float) -> Link:
    """Springs to the ground by global direction, such as `spring("foot", uz=500)`."""
    return Link(f"support at {node}", node, None, dof_vector(stiffness))
