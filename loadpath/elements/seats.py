"""Where bearings and hubs sit on a shaft: whether they can be slid there, and whether they clear its fillets."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache, partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from loadpath.analysis.beams.situations import Situation
from loadpath.core.check import CheckKind, CheckOutcome, NotApplicable
from loadpath.core.vectors import length
from loadpath.design.design import Design
from loadpath.design.kernel import cadquery
from loadpath.design.parts import LENGTH_TOLERANCE, Body, Part, part_of
from loadpath.design.shapes import Shape
from loadpath.elements.criteria import Criterion
from loadpath.elements.rotating import across, add_checks, axis_of, parallel
from loadpath.elements.shaft_geometry import Seat, Shaft

if TYPE_CHECKING:
    import cadquery as cq

CHAMFER_STEP = 0.5  # mm
WIDE_BORES = ("C", "D", "E", "F")  # these slide on a shaft that is toleranced for a bearing
SLIDING_CLASSES = ("a", "b", "c", "cd", "d", "e", "ef", "f", "fg", "g", "h")  # of ISO 286 shafts, in an H bore
TRANSITION_CLASSES = ("j", "js", "k")  # of ISO 286 shafts, as under a bearing

SYMBOLS = {
    "D_over": ("mm", "diameter of the step that traps the part, or 0"),
    "bore": ("mm", "bore of the part"),
    "d": ("mm", "bore of the hub"),
    "r": ("mm", "how far a fillet reaches under the part, or 0 if it is cleared"),
    "corner": ("mm", "radius of the bearing's corners"),
}
_GEOMETRY = "The geometry of the shaft and of the part"
ASSEMBLY = Criterion(
    CheckKind.ASSEMBLY,
    "mm",
    "D_over <= bore, D_over the step that traps the part on its easier way off the shaft, if one does",
    _GEOMETRY,
    SYMBOLS,
)
BEARING_CLEARANCE = Criterion(
    CheckKind.FILLET_CLEARANCE,
    "mm",
    "r <= corner, r how far a fillet that it cannot clear reaches under the bearing, if one does",
    _GEOMETRY,
    SYMBOLS,
)
HUB_CLEARANCE = Criterion(
    CheckKind.FILLET_CLEARANCE,
    "mm",
    "d + 2 r <= d, r how far a fillet reaches under the hub, whose bore needs a chamfer there",
    _GEOMETRY,
    SYMBOLS,
)


class ShoulderFillet(NamedTuple):
    """It runs from the shoulder's `face`, for its `radius`, in the `direction` (1 or -1) along the shaft."""

    face: float
    direction: int
    radius: float


def mount(design: Design, shaft: Shaft, part: Part, at: float, corner: float | None = None) -> None:
    """Put a bearing or a hub on the step at this distance along the shaft, and check that it can get there."""
    seat = _seat(shaft, part, at, corner)
    shaft.seats[part] = seat
    chamfer_hub(design, shaft, seat)
    add_checks(design, partial(assembly_checks, shaft, seat))


def attached_seats(design: Design, shaft: Shaft) -> list[Seat]:
    """The seats of the rings, other than bearings and keyed hubs, that are fixed or fitted to the shaft."""
    member = shaft.member
    places = {part: part.origin for pair in design.fits if member in pair for part in pair}
    for joint in design.joints:
        pair = (joint.point.part, None if joint.other is None else part_of(joint.other))
        if member in pair and min(joint.stiffness) == math.inf:
            places |= {part: joint.point.position for part in pair if isinstance(part, Body)}
    seats = []
    for part, position in places.items():
        # Two bought parts come put together.
        if part is member or part in shaft.seats or part in shaft.integral or (part.bought and member.bought):
            continue
        off_axis = length(across(part.origin - member.origin, member.along))
        if not parallel(axis_of(part), member.along) or off_axis >= LENGTH_TOLERANCE:
            continue
        seat = _seat(shaft, part, member.distance_to(position))
        overlaps_shaft = seat.end - seat.start > 4 * LENGTH_TOLERANCE
        if overlaps_shaft and _outside_diameter(part) > shaft.diameter_of(seat) + LENGTH_TOLERANCE:
            seats.append(seat)
    return seats


def is_tight(design: Design, shaft: Shaft, seat: Seat) -> bool:
    """Whether a seat grips its shaft, as it does unless the design gives it a sliding fit."""
    bore_class, shaft_class = design.fits.get(frozenset((shaft.member, seat.part)), ("", ""))
    bore_letters = bore_class.rstrip("0123456789")
    shaft_letters = shaft_class.rstrip("0123456789")
    slides = shaft_letters in SLIDING_CLASSES or (bore_letters in WIDE_BORES and shaft_letters in TRANSITION_CLASSES)
    return not slides


def chamfer_for(fillet: float) -> float:
    """The chamfer of a bore that clears a fillet of this radius."""
    return CHAMFER_STEP * (fillet // CHAMFER_STEP + 1)


def chamfer_hub(design: Design, shaft: Shaft, seat: Seat) -> None:
    """Where a hub's bore reaches a fillet, chamfer it, in its solid and on its drawing."""
    part = seat.part
    if seat.corner is not None or not isinstance(part, Body):
        return
    for fillet in _fillets(shaft, seat):
        if _reach_under(shaft, seat, fillet):
            size = chamfer_for(fillet.radius)
            face = _local_z(shaft, part, fillet.face)
            tip = _local_z(shaft, part, fillet.face + fillet.direction * size)
            # Joints and rules hold the part itself, so it changes in place.
            object.__setattr__(part, "shape", Shape(chamfered_bore, (part.shape, shaft.diameter_of(seat), face, tip)))
            design.specify(part, f"bore chamfered as drawn, to clear the R{fillet.radius:g} fillet of its shaft")


def assembly_checks(shaft: Shaft, seat: Seat, situation: Situation | None = None) -> Iterator[CheckOutcome]:
    """Whether a part goes on to its seat and clears the fillets. One that does has a utilisation of zero."""
    part = seat.part.name
    bore = shaft.diameter_of(seat)
    obstacle = min(_largest_obstacle(shaft, seat, direction) for direction in (-1, 1))
    inputs = {"D_over": obstacle, "bore": bore}
    yield ASSEMBLY.check(part, obstacle, bore, inputs, situation, place=f"on {shaft.member.name}")
    reach = max((_reach_under(shaft, seat, fillet) for fillet in _fillets(shaft, seat)), default=0.0)
    if seat.corner is not None:
        fouling = reach if reach > seat.corner + 1e-5 else 0.0
        yield BEARING_CLEARANCE.check(part, fouling, seat.corner, {"r": fouling, "corner": seat.corner}, situation)
    elif reach:
        yield HUB_CLEARANCE.check(part, bore + 2 * reach, bore, {"d": bore, "r": reach}, situation)
    else:
        yield NotApplicable(HUB_CLEARANCE.name_for(part), HUB_CLEARANCE.kind, part, "no fillet reaches under the hub")


def chamfered_bore(shape: Shape, bore: float, face: float, tip: float) -> cq.Shape:
    """The shape less a 45 degree cone round its Z, which is widest at z = `face` and meets the bore at z = `tip`."""
    kernel = cadquery()
    size = abs(tip - face)
    direction = math.copysign(1.0, tip - face)
    beyond = min(0.1, bore / 4)  # past both edges, so that no faces coincide
    wide = bore / 2 + size + beyond
    cone = kernel.Solid.makeCone(
        wide, bore / 2 - beyond, size + 2 * beyond, (0, 0, face - direction * beyond), (0, 0, direction)
    )
    return shape.solid().cut(cone)


def _seat(shaft: Shaft, part: Part, at: float, corner: float | None = None) -> Seat:
    member = shaft.member
    ends = member.distance_to(part.origin) + part.shape.measures.bounds[:, 2] * (axis_of(part) @ member.along)
    start, end = np.sort(ends).clip(0, member.length).tolist()
    inside = min(max(at, start + 2 * LENGTH_TOLERANCE), end - 2 * LENGTH_TOLERANCE)
    step = sum(inside > step_end + LENGTH_TOLERANCE for step_end in shaft.ends[:-1])
    return Seat(part, start, end, step, corner)


def _fillets(shaft: Shaft, seat: Seat) -> Iterator[ShoulderFillet]:
    """The fillets of the shoulders that rise from the seat's diameter."""
    bore = shaft.diameter_of(seat)
    for shoulder in shaft.shoulders:
        before = shoulder.diameter_before
        after = shoulder.diameter_after
        if shoulder.fillet and min(before, after) == bore < max(before, after):
            yield ShoulderFillet(shoulder.distance, 1 if before > after else -1, shoulder.fillet)


def _reach_under(shaft: Shaft, seat: Seat, fillet: ShoulderFillet) -> float:
    """How far the fillet runs under the part. It is 0 for a hub whose bore is relieved there."""
    gap = seat.start - fillet.face if fillet.direction > 0 else fillet.face - seat.end
    reach = fillet.radius - gap
    if gap < -LENGTH_TOLERANCE or reach <= LENGTH_TOLERANCE:
        return 0.0
    if seat.corner is not None:
        return reach
    bore = shaft.diameter_of(seat)
    for angle in np.radians((5, 15, 30, 45, 60, 80)):
        from_tip = fillet.radius * math.sin(angle)
        height = 0.9 * fillet.radius * (1 - math.cos(angle))
        distance = fillet.face + fillet.direction * (fillet.radius - from_tip)
        if from_tip < reach and _has_metal(seat.part.shape, bore / 2 + height, _local_z(shaft, seat.part, distance)):
            return reach
    return 0.0


def _largest_obstacle(shaft: Shaft, seat: Seat, direction: int) -> float:
    """The greatest diameter, if it is over the bore, that the part meets on its way off one end of the shaft."""
    bore = shaft.diameter_of(seat)
    largest = 0.0
    for number, ((diameter, span), end) in enumerate(zip(shaft.steps, shaft.ends, strict=True)):
        if diameter <= bore + LENGTH_TOLERANCE:
            continue
        low = max(end - span, seat.start)
        high = min(end, seat.end)
        # A dished wheel overhangs a larger step, but a hub that runs into one is stuck both ways.
        heights = (_local_z(shaft, seat.part, low + share * (high - low)) for share in (0.02, 0.5, 0.98))
        radius = diameter / 2 - (diameter - bore) / 20
        collides = high - low > 2 * LENGTH_TOLERANCE and any(_has_metal(seat.part.shape, radius, z) for z in heights)
        if collides or (number - seat.step) * direction > 0:
            largest = max(largest, diameter)
    for part, is_cut_on_shaft in shaft.integral.items():
        beyond = shaft.member.distance_to(part.origin) - (seat.start + seat.end) / 2
        if is_cut_on_shaft and beyond * direction > 0 and _outside_diameter(part) > bore + LENGTH_TOLERANCE:
            largest = max(largest, _outside_diameter(part))
    return largest


def _outside_diameter(part: Part) -> float:
    return float(np.ptp(part.shape.measures.bounds[:, :2], axis=0).max())


def _local_z(shaft: Shaft, part: Part, distance: float) -> float:
    """A distance along the shaft as the part's own z, rounded so that like parts stay one shape."""
    position = shaft.member.origin + distance * shaft.member.along
    return round(float((position - part.origin) @ axis_of(part)), 6) + 0.0


@lru_cache(maxsize=4096)
def _has_metal(shape: Shape, radius: float, z: float) -> bool:
    """Whether the shape is solid at this radius and z, on its -Y side, which is opposite any keyway."""
    return bool(shape.solid().isInside((0.0, -radius, z), 1e-6))
