"""The design's tipping limit. It needs only weights and loads, and no solved frame."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from loadpath.analysis.beams.layout import FrameLayout
from loadpath.analysis.beams.stances import Stance, stances_of
from loadpath.checks.tipping import Footprint, edge_moments, footprint, resultant_reach
from loadpath.core.check import Check, CheckId, CheckKind
from loadpath.core.units import GRAVITY, TONNE_PER_KG
from loadpath.core.vectors import Array, cross
from loadpath.design.design import Design
from loadpath.design.load_axes import PosedPoint, point_in
from loadpath.design.motion import Axis, Pose, placement
from loadpath.design.parts import LENGTH_TOLERANCE, Member, Point
from loadpath.design.plates import Plate
from loadpath.design.records import WEIGHT, PointLoad, SpreadLoad, TippingLimit

_NO_FOOTPRINT = Footprint(np.zeros(3), np.empty((0, 2)), np.empty(0))
_SIDES = {0: "+X", 90: "+Y", 180: "-X", 270: "-Y"}
_FORMULA = (
    "max(0, b - (W cos(tilt) (b - e) - T) / ((W + H) cos(tilt) - max(Fz, factor Fz))) <= b, from the middle of the "
    "feet to their edge; T = max(S, factor S) + max(MH, factor MH) + max(M, factor M); S = (W h + H hH) sin(tilt); "
    "the weight W acts e towards the edge and h above the floor; the downward loads H hang hH above it, and tip by MH "
    "about the edge; the other loads lift by Fz, and tip by M"
)
_LIFTED = (
    "1000 b <= b, as the loads lift the machine clear of the floor: max(Fz, factor Fz) is at least (W + H) cos(tilt)"
)
_SYMBOLS = {
    "W": ("N", "weight of the machine and its payloads"),
    "h": ("mm", "height of the centre of gravity"),
    "e": ("mm", "from the middle of the feet to the centre of gravity, towards the edge"),
    "H": ("N", "sum of the downward loads"),
    "hH": ("mm", "height at which they hang"),
    "Fz": ("N", "lift from the other loads"),
    "S": ("N mm", "tipping moment from the floor's tilt"),
    "MH": ("N mm", "tipping moment of the downward loads"),
    "M": ("N mm", "tipping moment of the other loads"),
    "T": ("N mm", "all the tipping moments, with the factor on those that tip"),
    "tilt": ("degrees", "of the floor, towards the edge"),
    "factor": ("", "safety factor on what tips or lifts"),
    "b": ("mm", "from the middle of the feet to the edge"),
}


class _TippingLoads(NamedTuple):
    """One case's loads, in some poses.

    Attributes:
        hanging: The sum of the downward loads, N.
        hanging_centre: (poses, 3): where they act.
        force: (3,): the sum of all other loads.
        moment: (poses, 3): their moment about the middle of the feet.
    """

    hanging: float
    hanging_centre: Array
    force: Array
    moment: Array


class _WorstOfEdge(NamedTuple):
    """One edge of the footprint, in the pose where the resultant reaches farthest towards it."""

    pose_index: int
    reach: float
    formula: str
    inputs: dict[str, float]


def tipping_checks(layout: FrameLayout, poses: Sequence[Pose]) -> Iterator[Check]:
    """A check for each load case and each edge, in the pose that comes nearest to tipping over it; and of sliding."""
    for stance in stances_of(layout.design):
        yield from _checks_of(stance, layout, poses)


def _checks_of(stance: Stance, layout: FrameLayout, poses: Sequence[Pose]) -> Iterator[Check]:
    design = layout.design
    limit = stance.limit
    paths = _Paths(layout, poses)
    kg, gravity_centres = _mass_and_centres(layout, paths)
    feet_by_pose = paths.of(limit.feet).swapaxes(0, 1)
    feet_move = any(layout.motion.movers[foot.part] for foot in limit.feet)
    normals_by_pose = paths.normals([load.plate for load in design.area_loads if load.pressure]).swapaxes(0, 1)
    directions = np.array([[aim.direction(pose) for aim in design.aims] for pose in poses])
    for indices in _alike_poses(feet_by_pose, normals_by_pose, directions):
        feet = feet_by_pose[indices[0]]
        base = footprint(feet) if limit.feet else _NO_FOOTPRINT
        headings = [round(math.degrees(math.atan2(y, x))) % 360 for x, y in base.normals]
        identities = {} if feet_move else _oblique_edge_identities(base, headings, feet)
        for case in design.checked_cases(limit.cases):
            factors = layout.combinations[case]
            # A factor that makes weight worse for strength would make it better here, so only a lower one counts.
            weight = kg * TONNE_PER_KG * GRAVITY * min(factors[WEIGHT], 1.0)
            loads = _loads(layout, factors, paths, indices, base.centre)
            if stance.friction is not None:
                yield _sliding_check(design, stance, weight, loads, case, poses[indices[0]])
            edges = _worst_of_edges(limit, base, weight, gravity_centres[indices], loads)
            for heading, edge in zip(headings, edges, strict=True):
                side = _SIDES.get(heading, f"{heading} degrees")
                yield Check(
                    name=f"tipping: towards {side}",
                    kind=CheckKind.TIPPING,
                    part=design.name,
                    demand=edge.reach,
                    capacity=edge.inputs["b"],
                    unit="mm",
                    formula=edge.formula,
                    case=case,
                    pose=poses[indices[edge.pose_index]],
                    inputs=edge.inputs,
                    reference="Statics of a rigid machine, whose loads must meet the floor inside its feet",
                    symbols=_SYMBOLS,
                    known_as=identities.get(heading),
                )


def _sliding_check(design: Design, stance: Stance, weight: float, loads: _TippingLoads, case: str, pose: Pose) -> Check:
    limit = stance.limit
    tilt = math.radians(limit.tilt)
    inputs = {
        "W": weight,
        "H": loads.hanging,
        "Fxy": math.hypot(*loads.force[:2]),
        "Fz": float(loads.force[2]),
        "tilt": limit.tilt,
        "factor": limit.factor,
        "mu": stance.friction or 0.0,
    }
    downward = weight + loads.hanging
    demand = limit.factor * (inputs["Fxy"] + downward * math.sin(tilt))
    demand += inputs["mu"] * max(inputs["Fz"], limit.factor * inputs["Fz"])
    return Check(
        name="sliding",
        kind=CheckKind.EQUILIBRIUM,
        part=design.name,
        demand=demand,
        capacity=max(inputs["mu"] * downward * math.cos(tilt), 1e-9),
        unit="N",
        formula="factor (Fxy + (W + H) sin(tilt)) + mu max(Fz, factor Fz) <= mu (W + H) cos(tilt)",
        case=case,
        pose=pose,
        inputs=inputs,
        reference="Statics of a rigid machine, with Coulomb friction at its feet or its braked castors",
        symbols=_SYMBOLS | {"Fxy": ("N", "sum of the sideways loads"), "mu": ("", "least friction of any foot")},
    )


def _mass_and_centres(layout: FrameLayout, paths: _Paths) -> tuple[float, Array]:
    """The mass (kg) that weighs on the feet, and its centre (poses, 3)."""
    masses = []
    points = []
    if layout.design.self_weight:
        for part, properties in layout.part_properties.items():
            masses.append(properties.kg)
            points.append(Point(part, properties.centre))
    for payload in layout.design.payloads:
        masses.append(payload.kg)
        points.append(payload.at.middle if isinstance(payload.at, Member) else payload.at)
    for mass in layout.design.area_masses:
        masses.append(mass.kg)
        points.append(_centroid(mass.plate))
    kg = math.fsum(masses)
    shares = np.array(masses) / (kg or 1.0)
    return kg, (paths.of(points).T @ shares).T


def _centroid(plate: Plate) -> Point:
    return plate.on(*plate.mid_outline.centroid)


def _alike_poses(*by_pose: Array) -> list[list[int]]:
    """The indices of the poses, in groups that have their feet in the same places and their loads the same way."""
    groups: dict[bytes, list[int]] = {}
    for index, arrays in enumerate(zip(*by_pose, strict=True)):
        groups.setdefault(b"".join(array.tobytes() for array in arrays), []).append(index)
    return list(groups.values())


def _oblique_edge_identities(base: Footprint, headings: Sequence[int], feet: Array) -> dict[int, CheckId]:
    """The identities of oblique edges, by heading. A heading changes with the design, so the feet identify them."""
    identities = {}
    for heading, normal, reach in zip(headings, base.normals, base.reaches, strict=True):
        if heading not in _SIDES:
            inside_edge = reach - (feet - base.centre)[:, :2] @ normal
            numbers = " and ".join(str(index + 1) for index in np.flatnonzero(inside_edge < LENGTH_TOLERANCE))
            identities[heading] = CheckId(CheckKind.TIPPING.value, "", f"over feet {numbers}")
    # Edges so short that the same feet lie on both keep their names.
    return identities if len(set(identities.values())) == len(identities) else {}


def _worst_of_edges(
    limit: TippingLimit, base: Footprint, weight: float, gravity_centres: Array, loads: _TippingLoads
) -> Iterator[_WorstOfEdge]:
    hanging, hanging_centres, force, moment = loads
    reaches = resultant_reach(
        base, weight, gravity_centres, force, moment, limit.tilt, limit.factor, hanging, hanging_centres
    )
    other_moments = edge_moments(base, force, moment)
    sine = math.sin(math.radians(limit.tilt))
    cosine = math.cos(math.radians(limit.tilt))
    lift = force[2]
    stays_down = (weight + hanging) * cosine > max(lift, limit.factor * lift)
    formula = _FORMULA if stays_down else _LIFTED
    worst_poses = reaches.argmax(axis=0).tolist()
    for edge, (normal, pose) in enumerate(zip(base.normals, worst_poses, strict=True)):
        to_edge = base.reaches[edge]
        weight_arm = gravity_centres[pose] - base.centre
        hanging_arm = hanging_centres[pose] - base.centre
        tipping_moments = {
            "S": (weight * weight_arm[2] + hanging * hanging_arm[2]) * sine,
            "MH": hanging * cosine * (hanging_arm[:2] @ normal - to_edge),
            "M": other_moments[pose, edge],
        }
        inputs = {
            "W": weight,
            "h": weight_arm[2],
            "e": weight_arm[:2] @ normal,
            "H": hanging,
            "hH": hanging_arm[2],
            "Fz": lift,
            **tipping_moments,
            "tilt": limit.tilt,
            "factor": limit.factor,
            "b": to_edge,
            "T": sum(max(tipping, limit.factor * tipping) for tipping in tipping_moments.values()),
        }
        yield _WorstOfEdge(pose, max(reaches[pose, edge], 0.0), formula, inputs)


class _Paths:
    """Where points are in each of the design's poses."""

    def __init__(self, layout: FrameLayout, poses: Sequence[Pose]) -> None:
        self._movers = layout.motion.movers
        self.poses = poses
        self._placements: dict[tuple[Axis, ...], tuple[Array, Array]] = {}

    def of(self, points: Sequence[Point]) -> Array:
        """(points, poses, 3)."""
        rows_by_movers: dict[tuple[Axis, ...], list[int]] = {}
        for row, point in enumerate(points):
            rows_by_movers.setdefault(self._movers[point.part], []).append(row)
        paths = np.empty((len(points), len(self.poses), 3))
        for movers, rows in rows_by_movers.items():
            rotations, shifts = self._rotations_and_shifts(movers)
            at_home = np.array([points[row].position for row in rows])
            paths[rows] = (rotations @ at_home.T).transpose(2, 0, 1) + shifts
            for row in rows:
                if isinstance(points[row], PosedPoint):
                    on_part = np.array([point_in(pose, points[row]).position for pose in self.poses])
                    paths[row] = (rotations @ on_part[:, :, None])[:, :, 0] + shifts
        return paths

    def normals(self, plates: Sequence[Plate]) -> Array:
        """(plates, poses, 3)."""
        normals = [self._rotations_and_shifts(self._movers[plate])[0] @ plate.normal for plate in plates]
        return np.array(normals).reshape(len(plates), len(self.poses), 3)

    def _rotations_and_shifts(self, movers: tuple[Axis, ...]) -> tuple[Array, Array]:
        """In each pose, of whatever these axes move."""
        if movers not in self._placements:
            placements = [placement(movers, pose) for pose in self.poses]
            rotations = np.array([placed.rotation for placed in placements])
            shifts = np.array([placed.shift for placed in placements])
            self._placements[movers] = rotations, shifts
        return self._placements[movers]


def _loads(
    layout: FrameLayout, factors: Mapping[str, float], paths: _Paths, poses: list[int], about: Array
) -> _TippingLoads:
    moment = np.zeros((len(poses), 3))
    forces: list[Array] = []
    points: list[Point] = []
    for load in layout.design.loads:
        factor = factors.get(load.case)
        if factor and isinstance(load, PointLoad):
            forces.append(factor * load.force_in(paths.poses[poses[0]]))
            points.append(load.at)
            moment += factor * load.moment
        elif factor and isinstance(load, SpreadLoad):
            for force, point in load.resultants():
                forces.append(factor * force)
                points.append(point)
    for spread in layout.design.area_loads:
        if factor := factors.get(spread.case):
            normal = paths.normals([spread.plate])[0, poses[0]]
            forces.append(factor * spread.plate.mid_outline.area * (spread.traction - spread.pressure * normal))
            points.append(_centroid(spread.plate))

    arms = paths.of(points)[:, poses] - about
    hanging = 0.0
    hanging_first_moment = np.zeros((len(poses), 3))
    other_force = np.zeros(3)
    internal = _opposed_pairs(forces)
    for index, (force, arm) in enumerate(zip(forces, arms, strict=True)):
        downward = 0.0 if index in internal else max(-force[2], 0.0)
        hanging += downward
        hanging_first_moment += downward * arm
        remainder = force + np.array([0.0, 0.0, downward])
        other_force += remainder
        moment += cross(arm, remainder)
    hanging_centre = about + hanging_first_moment / (hanging or 1.0)
    return _TippingLoads(hanging, hanging_centre, other_force, moment)


def _opposed_pairs(forces: Sequence[Array]) -> set[int]:
    """Equal and opposite pairs, as of a press or a cutter, act within the machine and tilt with it."""
    unpaired: dict[tuple[float, ...], list[int]] = {}
    paired: set[int] = set()
    for index, force in enumerate(forces):
        opposites = unpaired.get(tuple((-force).round(6).tolist()))
        if opposites:
            paired |= {index, opposites.pop()}
        else:
            unpaired.setdefault(tuple(force.round(6).tolist()), []).append(index)
    return paired
