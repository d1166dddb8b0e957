"""What a design records beside its parts: joints, loads and limits."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from loadpath.core.errors import InputError, suggestion
from loadpath.core.vectors import Array, positive
from loadpath.design.parts import Body, Member, Part, Point

WEIGHT = "weight"  # the load case of self-weight and payloads
FRICTION = 0.3  # what a loose foot is taken to grip by: a cautious figure for metal on a dry floor

ColumnMethod = Literal["johnson", "tetmajer"]


@dataclass(frozen=True, eq=False)
class Anchors:
    """The bolts that hold a joint. `positions` (n, 3) are global, on the joint's face, and `normal` is along them."""

    positions: Array
    diameter: float
    normal: Array


@dataclass(frozen=True, eq=False)
class Joint:
    """Springs at `point` to `other`, or to the ground. `axes` (rows) turn with `other`.

    If `other` is a part and not a point, it is met wherever `point` is in each pose.
    """

    name: str
    point: Point
    other: Point | Part | None
    stiffness: tuple[float, ...]
    axes: Array | None = None
    is_tie: bool = False  # wholly rigid, and nobody asks for its force
    anchors: Anchors | None = None


@dataclass(frozen=True, eq=False)
class JointPlate:
    """A face plate or a gusset, between `host` and the `others`.

    `packing` is how far it holds the others off the host: a face plate's thickness, or 0 for a gusset.
    `corners` (n, 3) are global, those of its underside first.
    """

    body: Body
    chord: Member
    others: tuple[Part, ...]
    packing: float
    corners: Array


@dataclass(frozen=True, eq=False)
class Weld:
    """Members whose axes meet at `position`, to be trimmed to each other and to the joint's plates."""

    position: Array
    members: tuple[Member, ...]
    mitre: bool
    plates: tuple[JointPlate, ...] = ()
    eccentric_ends: tuple[Point, ...] = ()  # those that meet the chord off its axis, away from `position`
    is_overlap: bool = False  # of two members that end close together on a third: the second is coped to the first

    def place_of(self, member: Part) -> Array:
        """Where the member's own axis takes part in the joint."""
        return next((end.position for end in self.eccentric_ends if end.part is member), self.position)


@dataclass(frozen=True, eq=False)
class Seam:
    """Parts that the shop is to weld together: by a fillet of this `leg`, or else through the whole wall."""

    parts: tuple[Part, ...]
    leg: float | None = None


@dataclass(frozen=True, eq=False)
class Thread:
    """The thread on a round face that is drawn plain, with this `diameter` and its axis through `at`."""

    at: Point
    name: str
    diameter: float


@dataclass(frozen=True, eq=False)
class PointLoad:
    case: str
    at: Point
    force: Array
    moment: Array


@dataclass(frozen=True, eq=False)
class SpreadLoad:
    """Force per mm between two distances along a member, acting `offset` (global) from its axis."""

    case: str
    member: Member
    force: Array
    between: tuple[float, float]
    offset: Array


@dataclass(frozen=True, eq=False)
class Payload:
    """Mass that the machine carries but that is no part of it: at a point, or spread along a member.

    `size` is its extent along X, Y and Z in the home pose, which gives it rotary inertia.
    """

    name: str
    kg: float
    at: Point | Member
    size: Array


@dataclass(frozen=True, eq=False)
class DeflectionLimit:
    name: str
    at: Point
    mm: float
    along: Array | None
    relative_to: Point | None
    sighted: bool
    cases: tuple[str, ...] | None


@dataclass(frozen=True, eq=False)
class BendingLimit:
    name: str
    member: Member
    start: Point
    end: Point
    ratio: float
    cantilever: bool
    cases: tuple[str, ...] | None
    mm: float | None = None  # for every span, in place of the ratio

    def allowed(self, span: float) -> float:
        return span / self.ratio if self.mm is None else self.mm


@dataclass(frozen=True, eq=False)
class TippingLimit:
    feet: tuple[Point, ...]
    tilt: float
    factor: float
    cases: tuple[str, ...] | None
    friction: float = FRICTION


@dataclass(frozen=True)
class Limits:
    """Limits on the whole machine.

    Stress is held to yield / `safety_factor`, and to ultimate / `ultimate_factor` if that is given.
    `buckling_factor` applies to the frame, to columns and to thin walls. `min_frequency` is in Hz.
    `flush_joints` makes a narrow member on a thin face a failure, and not only a warning.
    `flexible_faces` lets the face of a tube give under a member that lands on it, by an estimate.
    """

    safety_factor: float = 1.5
    ultimate_factor: float | None = None
    buckling_factor: float = 3.0
    min_frequency: float | None = None
    max_wall_ratio: float | None = None
    column_method: ColumnMethod = "johnson"
    flush_joints: bool = False
    flexible_faces: bool = False

    def __post_init__(self) -> None:
        for name in ("safety_factor", "ultimate_factor", "buckling_factor", "min_frequency", "max_wall_ratio"):
            value = getattr(self, name)
            if value is not None and positive(value, name) < 1 and name.endswith("factor"):
                raise InputError(f"{name} is {value:g}, which would allow failure: it must be at least 1.")
        if self.column_method not in ("johnson", "tetmajer"):
            known = suggestion(self.column_method, ("johnson", "tetmajer"))
            raise InputError(f'unknown column_method "{self.column_method}". {known}')


Combinations = Mapping[str, Mapping[str, float]]
