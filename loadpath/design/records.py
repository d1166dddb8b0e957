"""What a design records beside its parts: joints, loads and limits."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from loadpath.core.errors import InputError, suggestion
from loadpath.core.vectors import Array, positive
from loadpath.design.load_axes import Aim, PosedPoint, shares_in
from loadpath.design.motion import Pose
from loadpath.design.parts import Body, Member, Part, Point

WEIGHT = "weight"  # the load case of self-weight and payloads
FRICTION = 0.3  # what a loose foot is taken to grip by: a cautious figure for metal on a dry floor

ColumnMethod = Literal["johnson", "tetmajer"]
AISC = "AISC 360 LRFD"
CODES = (AISC, "EN 1993")


@dataclass(frozen=True, eq=False)
class Anchors:
    """The bolts that hold a joint. `positions` (n, 3) are global, on the joint's face, and `normal` is along them."""

    positions: Array
    diameter: float
    normal: Array


@dataclass(frozen=True, eq=False)
class HolePattern:
    """The tapped holes that a bought part comes with. `positions` (n, 3) are global, on its mounting face."""

    thread: str
    positions: Array


@dataclass(frozen=True)
class Footing:
    """What makes a support act one way only, along its own z. It holds across that by `friction` times that force."""

    kind: Literal["floor", "castor", "sling"]
    friction: float
    length: float = math.inf  # of a sling


@dataclass(frozen=True, eq=False)
class Joint:
    """Six springs from a point to another part, or to the ground.

    `Design.connect`, `support`, `fix` and `pin` return one, and `Situation.joint_force` gives its force.

    Attributes:
        name: What messages call it.
        point: Where the springs are.
        other: A point on the other part; or that part, which is then met wherever `point` is in each pose; or None for
            the ground.
        stiffness: For ux, uy and uz in N/mm, and rx, ry and rz in N mm/rad. 0 is free and `math.inf` is rigid.
        axes: (3, 3): the springs' x, y and z as rows, in the home pose, or None for the global axes. They rotate with
            `other`.
        is_tie: Whether it is a wholly rigid tie, which joins the parts wherever they touch.
        anchors: The bolts that hold it, if they are known.
        footing: For a foot, a castor or a sling: which it is. It then holds only while it bears.

    Example:
        >>> import loadpath
        >>> design = loadpath.Design("bracket", self_weight=False)
        >>> beam = design.member("beam", "RHS 80x40x3", "S235", start=(0, 0, 0), end=(1000, 0, 0))
        >>> pad = design.support(beam.end, stiffness={"uz": 500.0})
        >>> pad.name, pad.stiffness
        ('beam to the ground', (0.0, 0.0, 500.0, 0.0, 0.0, 0.0))
    """

    name: str
    point: Point
    other: Point | Part | None
    stiffness: tuple[float, ...]
    axes: Array | None = None
    is_tie: bool = False
    anchors: Anchors | None = None
    footing: Footing | None = None


@dataclass(frozen=True, eq=False)
class JointPlate:
    """A face plate or a gusset, between the `chord` and the `others`.

    `packing` is how far it holds the others off the chord: a face plate's thickness, or 0 for a gusset.
    `corners` (n, 3) are global, those of its underside first.
    """

    body: Body
    chord: Member
    others: tuple[Part, ...]
    packing: float
    corners: Array


@dataclass(frozen=True, eq=False)
class Weld:
    """Members whose axes meet at one place, to be trimmed to each other and to the joint's plates.

    Attributes:
        position: The joint's global centre, in mm.
        members: The members that meet there.
        mitre: Whether two ends of the same profile that form a corner are mitred.
        plates: Its face plates and gussets.
        eccentric_ends: The ends that meet the chord off its axis, and so do not lie at `position`.
        is_overlap: Whether it is of two braces that end close together on one chord. The second is coped to the first.
    """

    position: Array
    members: tuple[Member, ...]
    mitre: bool
    plates: tuple[JointPlate, ...] = ()
    eccentric_ends: tuple[Point, ...] = ()
    is_overlap: bool = False

    def place_of(self, member: Part) -> Array:
        """Where the member's own axis takes part in the joint."""
        return next((end.position for end in self.eccentric_ends if end.part is member), self.position)


@dataclass(frozen=True, eq=False)
class SawCut:
    """A member's start (0) or end (1), sawn through that point of its axis and square to a global `normal`."""

    member: Member
    side: int
    normal: Array


@dataclass(frozen=True, eq=False)
class Seam:
    """Parts that the shop is to weld together: by a fillet of this `leg`, or else through the whole wall."""

    parts: tuple[Part, ...]
    leg: float | None = None


@dataclass(frozen=True, eq=False)
class Thread:
    """The thread on a round face that is drawn plain, with this `diameter` and its axis through `at`.

    A `length` is from the end of the face that is nearest to `at`.
    """

    at: Point
    name: str
    diameter: float
    length: float | None = None


@dataclass(frozen=True, eq=False)
class FaceFinish:
    """How one face is finished: the round one of this `diameter` about `at`, or with none the flat one through `at`.

    `ra` is in micrometres, and `tolerance` is an ISO 286 class.
    """

    at: Point
    diameter: float | None
    ra: float | None
    process: str = ""
    tolerance: str = ""


@dataclass(frozen=True, eq=False)
class PointLoad:
    """A global force (N) and moment (N mm) at a point, in one load case.

    With an `aim`, the force lies along X as it is given here, and each pose turns it.
    """

    case: str
    at: Point
    force: Array
    moment: Array
    aim: Aim | None = None

    @property
    def varies(self) -> bool:
        """Whether the pose sets its direction, or its place on its part."""
        return self.aim is not None or isinstance(self.at, PosedPoint)

    def force_in(self, pose: Pose) -> Array:
        """Its global force in a pose."""
        return self.force if self.aim is None else self.force[0] * self.aim.direction(pose)

    def in_pose(self, pose: Pose) -> list[PointLoad]:
        """The fixed loads that this is in a pose."""
        force = self.force_in(pose)
        return [PointLoad(self.case, at, share * force, share * self.moment) for share, at in shares_in(pose, self.at)]


@dataclass(frozen=True, eq=False)
class SpreadLoad:
    """Force per mm between two distances along a member, acting `offset` (global) from its axis.

    With an `end_force`, it varies linearly from `force` at the first distance to that at the second.
    """

    case: str
    member: Member
    force: Array
    between: tuple[float, float]
    offset: Array
    end_force: Array | None = None

    def force_at(self, fraction: float) -> Array:
        """The force per mm at a fraction of the way from its start to its end."""
        return self.force if self.end_force is None else self.force + fraction * (self.end_force - self.force)

    def point_at(self, fraction: float) -> Point:
        """The point of its line of action at a fraction of the way from its start to its end."""
        start, end = self.between
        return self.member.at(start + fraction * (end - start)).moved(*self.offset)

    def resultants(self) -> list[tuple[Array, Point]]:
        """Forces with the same sum and the same moment, each with where it acts. One that varies is two triangles."""
        span = self.between[1] - self.between[0]
        if self.end_force is None:
            return [(span * self.force, self.point_at(1 / 2))]
        return [(span / 2 * self.force, self.point_at(1 / 3)), (span / 2 * self.end_force, self.point_at(2 / 3))]


@dataclass(frozen=True, eq=False)
class SupportMovement:
    """A global movement (mm) of the ground under a support, in one load case."""

    case: str
    support: Joint
    movement: Array


@dataclass(frozen=True, eq=False)
class Heating:
    """A rise in the temperature of some `members`, or of every part, in one load case."""

    case: str
    kelvin: float
    members: tuple[Member, ...] | None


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
    """A limit of `mm` on a point's movement, less that of `relative_to`, `along` a unit vector or in all.

    If `sighted`, it is on the movement off a line of sight from `relative_to`. `cases` is None for all of them.
    If `without_weight`, the movement is counted from where the weight alone puts the point.
    """

    name: str
    at: Point
    mm: float
    along: Array | None
    relative_to: Point | None
    sighted: bool
    cases: tuple[str, ...] | None
    without_weight: bool = False


@dataclass(frozen=True, eq=False)
class BendingLimit:
    """A limit on a member's own bending between two of its points, as `Design.limit_bending` describes it."""

    name: str
    member: Member
    start: Point
    end: Point
    ratio: float
    cantilever: bool
    cases: tuple[str, ...] | None
    mm: float | None = None  # for every span, in place of the ratio

    def allowed(self, span: float) -> float:
        """The limit for a span of this length, in mm."""
        return span / self.ratio if self.mm is None else self.mm


@dataclass(frozen=True, eq=False)
class TippingLimit:
    """The machine must stand on its `feet` on a slope of `tilt` degrees, as `Design.limit_tipping` describes it."""

    feet: tuple[Point, ...]
    tilt: float
    factor: float
    cases: tuple[str, ...] | None
    friction: float = FRICTION


@dataclass(frozen=True)
class Limits:
    """Limits on the whole machine. Change them with `Design.set_limits`.

    Attributes:
        safety_factor: The von Mises stress is held to the yield strength over this.
        ultimate_factor: If given, the stress is also held to the ultimate strength over this.
        buckling_factor: The least factor on the load at which the frame, a column or a thin wall may buckle.
        min_frequency: The lowest natural frequency that is allowed, in Hz.
        max_wall_ratio: The greatest breadth over thickness of a wall.
        column_method: The curve for a column that is too short for Euler's formula: "johnson" or "tetmajer".
        flush_joints: Whether a narrow brace on a thin chord face is a failure.
        flexible_faces: Accepted from older studies. It has no effect: welded joints are flexible unless `rigid_joints`.
        rigid_joints: Whether welded joints are rigid points, as in a textbook, with no checks of their own.
        code: The design code that steel members are checked to: "AISC 360 LRFD" or "EN 1993".
        strength_cases: The combinations that the code checks, which are already factored. None for all.
        gamma_m0: EN 1993's partial factor on the resistance of a cross-section.
        gamma_m1: Its partial factor on the resistance to buckling.
        gamma_m2: Its partial factor on the resistance to rupture in tension.
        hot_finished: Whether tube takes EN 1993's buckling curve for hot-finished sections, and not for cold-formed.
        wheel_spacing: In mm, between the two pairs of wheels of a load that runs under a flange. 0 for one pair.
        frequency_gap: The least distance of every mode from every running speed, as a share of that speed.
        max_sizes: The most different sections that the members may be cut from. Bought members do not count.
        max_mass: The most that all its parts may weigh, in kg. Payloads do not count.
        max_cost: The most that one machine may cost. Only a study with prices can check it.
    """

    safety_factor: float = 1.5
    ultimate_factor: float | None = None
    buckling_factor: float = 3.0
    min_frequency: float | None = None
    max_wall_ratio: float | None = None
    column_method: ColumnMethod = "johnson"
    flush_joints: bool = False
    flexible_faces: bool = False
    rigid_joints: bool = False
    frequency_gap: float | None = None
    code: str | None = None
    strength_cases: tuple[str, ...] | None = None
    gamma_m0: float = 1.0
    gamma_m1: float = 1.0
    gamma_m2: float = 1.25
    hot_finished: bool = False
    wheel_spacing: float = 0.0
    max_sizes: int | None = None
    max_mass: float | None = None
    max_cost: float | None = None

    def __post_init__(self) -> None:
        self._check_code()
        factors = ("safety_factor", "ultimate_factor", "buckling_factor")
        for name in (*factors, "min_frequency", "max_wall_ratio", "max_mass", "max_cost"):
            value = getattr(self, name)
            if value is None:
                continue
            positive(value, name)
            if name in factors and value < 1:
                raise InputError(f"{name} is {value:g}, which would allow failure: it must be at least 1.")
        if self.frequency_gap is not None and not positive(self.frequency_gap, "frequency_gap") < 1:
            raise InputError(
                f"frequency_gap is a share of the speed, under 1, not {self.frequency_gap:g}. For 20 % write 0.2."
            )
        if self.max_sizes is not None:
            if positive(self.max_sizes, "max_sizes") % 1:
                raise InputError(f"max_sizes counts sizes of stock, so it is a whole number, not {self.max_sizes:g}.")
            object.__setattr__(self, "max_sizes", int(self.max_sizes))
        if self.column_method not in ("johnson", "tetmajer"):
            hint = suggestion(self.column_method, ("johnson", "tetmajer"))
            raise InputError(f'unknown column_method "{self.column_method}". {hint}')

    def _check_code(self) -> None:
        if self.code is not None:
            spelt = " ".join(str(self.code).upper().split()).removesuffix("-1-1")
            if spelt not in CODES:
                raise InputError(f'unknown design code "{self.code}". Write "{CODES[0]}" or "{CODES[1]}".')
            object.__setattr__(self, "code", spelt)
        if self.strength_cases is not None:
            cases = (self.strength_cases,) if isinstance(self.strength_cases, str) else tuple(self.strength_cases)
            if not cases:
                raise InputError("strength_cases is empty. Name the factored cases, or leave it out to check all.")
            object.__setattr__(self, "strength_cases", cases)
        for name in ("gamma_m0", "gamma_m1", "gamma_m2"):
            if positive(getattr(self, name), name) < 1:
                raise InputError(
                    f"{name} is {getattr(self, name):g}, which would allow failure: it must be at least 1."
                )
        if self.wheel_spacing:
            positive(self.wheel_spacing, "wheel_spacing")


Combinations = Mapping[str, Mapping[str, float]]  # for each combination, the factor on each load case
