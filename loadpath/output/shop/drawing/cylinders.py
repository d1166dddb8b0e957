"""The dimensions of cylindrical faces: steps, holes, radii, keyways and teeth."""

from __future__ import annotations

import cmath
import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from loadpath.core.vectors import Array
from loadpath.output.shop.drawing.annotation import AXIS_NAMES, VIEW_AXES, Annotation, X, Y, Z, axis_of
from loadpath.output.shop.drawing.dimensions import Callout, Diameter
from loadpath.output.shop.drawing.orientation import MIN_TEETH
from loadpath.output.shop.fits import Finishes, FitKind
from loadpath.output.shop.keyways import hub_keyways, shaft_keyways
from loadpath.output.shop.surfaces import COINCIDENT, CylindricalSurface, Face
from loadpath.output.shop.wording import counted, figure, plain

# Tolerance classes of keyway widths, for a key that is a normal fit.
SHAFT_KEYWAY = "N9"
HUB_KEYWAY = "JS9"


def keyways(annotation: Annotation) -> None:
    surfaces = annotation.orientation.surfaces
    for slot in (*shaft_keyways(surfaces), *hub_keyways(surfaces)):
        along = axis_of(slot.cylinder.axis)
        facing = axis_of(slot.floor.normal)
        if along is None or facing is None:
            continue
        annotation.mark_dimensioned(*slot.faces)
        if slot.cylinder.hollow:
            across_bore = figure(2 * slot.cylinder.radius + slot.depth)
            text = f"Keyway {figure(slot.width)} {HUB_KEYWAY} wide, {across_bore} from its floor across the bore"
            view = along
        else:
            sizes = f"{figure(slot.high - slot.low)} long, {figure(slot.depth)} deep"
            text = f"Keyway {figure(slot.width)} {SHAFT_KEYWAY} wide, {sizes}"
            view = facing
        annotation.views[view].callouts.append(Callout(slot.floor.middle, text))
        for at in (slot.low, slot.high):
            if slot.cylinder.low + COINCIDENT < at < slot.cylinder.high - COINCIDENT:
                point = slot.floor.middle.copy()
                point[along] = at
                annotation.ordinate(along, point, None if view == along else view)


def teeth(annotation: Annotation) -> None:
    """One callout for faces that repeat all round a turned part."""
    surfaces = annotation.orientation.surfaces
    alike: dict[object, list[Face]] = {}
    for cylinder in surfaces.cylinders:
        if not cylinder.is_whole and axis_of(cylinder.axis) == X:
            alike.setdefault((round(cylinder.radius, 2), round(_off_axis(cylinder.foot), 2)), []).extend(cylinder.faces)
    for flat in surfaces.flats:
        if abs(flat.normal[X]) < 1e-9:
            alike.setdefault(round(float(flat.middle @ flat.normal), 2), []).append(flat)
    repeated = [faces for faces in alike.values() if len(faces) >= MIN_TEETH]
    if not (annotation.orientation.is_turned_part and repeated):
        return
    annotation.mark_dimensioned(*(face for faces in repeated for face in faces))
    roots = min(repeated, key=lambda faces: _off_axis(faces[0].middle))
    root = max(roots, key=lambda face: face.middle[Y] + face.middle[Z])
    is_flute = len(repeated) == 1 and root.kind == "CYLINDER"
    feature = f"flutes R{figure(root.surface.Cylinder().Radius())}" if is_flute else "teeth"
    text = f"{min(map(len, repeated))} {feature} all round, root Ø{figure(2 * _off_axis(root.middle))}"
    annotation.views[X].callouts.append(Callout(root.middle, text))
    if not is_flute:
        annotation.notes.append("The STEP file gives the form of the teeth, and where they stand round the axis.")


def diameters_and_holes(annotation: Annotation, finishes: Finishes) -> None:
    alike: dict[tuple[int | None, str], list[CylindricalSurface]] = {}
    for cylinder in annotation.orientation.surfaces.cylinders:
        if not cylinder.is_whole or cylinder.faces[0].number in annotation.dimensioned:
            continue
        annotation.mark_dimensioned(*cylinder.faces)
        text = _size(cylinder, finishes)
        axis = axis_of(cylinder.axis)
        if annotation.orientation.is_turned_part and axis == X and _off_axis(cylinder.foot) < COINCIDENT:
            ends = [cylinder.foot + at * cylinder.axis for at in (cylinder.low, cylinder.high)]
            annotation.views[Z].diameters.append(Diameter(ends[0], ends[1], cylinder.radius, text))
        else:
            alike.setdefault((axis, text + _depth(annotation, cylinder)), []).append(cylinder)
    for number, ((axis, size), cylinders) in enumerate(alike.items()):
        text = counted(len(cylinders), size)
        if axis is None:
            _slanted(annotation, cylinders, text)
            continue
        view = annotation.views[axis]
        view.centres += [(cylinder.centre, cylinder.radius) for cylinder in cylinders]
        pattern = _bolt_circle(cylinders) if annotation.orientation.is_turned_part and axis == X else None
        if pattern is not None:
            view.pitch_circles.append((np.zeros(3), _off_axis(cylinders[0].foot)))
        else:
            for cylinder in cylinders:
                for across in VIEW_AXES[axis]:
                    annotation.ordinate(across, cylinder.centre, axis)
                places = ["" if i == axis else figure(cylinder.centre[i]) for i in (X, Y, Z)]
                annotation.holes.append((size, *places))
        nearest = _rightmost(cylinders, axis, number)
        view.callouts.append(Callout(nearest.centre, f"{text}{pattern or ''}", nearest.radius))


def arcs(annotation: Annotation, is_coped: bool) -> None:
    alike: dict[tuple[int | None, str], list[CylindricalSurface]] = {}
    for cylinder in annotation.orientation.surfaces.cylinders:
        if cylinder.faces[0].number not in annotation.dimensioned:
            annotation.mark_dimensioned(*cylinder.faces)
            text = f"Cope R{figure(cylinder.radius)}" if is_coped else f"R{figure(cylinder.radius)}"
            alike.setdefault((axis_of(cylinder.axis), text), []).append(cylinder)
    low, high = annotation.orientation.bounds
    for (axis, text), cylinders in alike.items():
        if axis is None:
            _slanted(annotation, cylinders, counted(len(cylinders), text))
            continue
        tip = _tip(_rightmost(cylinders, axis, 0), axis)
        places = {tuple(cylinder.foot.round(3)) for cylinder in cylinders}
        annotation.views[axis].callouts.append(Callout(tip, counted(len(places), text)))
        for cylinder in cylinders:
            # A quarter circle that rounds a corner is placed by the two flats that it joins.
            if _is_corner(cylinder):
                continue
            if ((cylinder.centre > low - COINCIDENT) & (cylinder.centre < high + COINCIDENT)).all():
                annotation.views[axis].centres.append((cylinder.centre, 0.0))
                for across in VIEW_AXES[axis]:
                    annotation.ordinate(across, cylinder.centre, axis)
            else:
                for across in VIEW_AXES[axis]:
                    annotation.extent(across, cylinder.faces[0], axis)


def _size(cylinder: CylindricalSurface, finishes: Finishes) -> str:
    finish = finishes.get(cylinder.faces[0].number)
    if finish is not None and finish.kind == FitKind.THREAD:
        return f"{'Tap' if cylinder.hollow else 'Thread'} {finish.text}"
    return f"Ø{figure(2 * cylinder.radius, 3)} {finish.text if finish else ''}".rstrip()


def _depth(annotation: Annotation, hole: CylindricalSurface) -> str:
    """The words for a hole's depth, found by casting a ray in both directions along its wall."""
    if not hole.hollow:
        return " outside"
    radial = hole.faces[0].middle - hole.foot - (hole.faces[0].middle @ hole.axis) * hole.axis
    length = hole.high - hole.low
    point = hole.centre + radial * (1 - 2 * COINCIDENT / hole.radius)
    runs = [annotation.orientation.clear_distance(point, sign * hole.axis) for sign in (-1, 1)]
    closed = [run < length / 2 + 0.3 * hole.radius for run in runs]
    if not any(closed):
        # A drill that went right through a tube would spoil its far wall.
        return " through" if min(runs) == math.inf else " through one wall"
    axis = axis_of(hole.axis)
    if axis is None:
        return f", {figure(length)} long"
    if all(closed):
        return f" from {AXIS_NAMES[axis]} {figure(hole.low)} to {figure(hole.high)}"
    floor, mouth = (hole.low, hole.high) if closed[0] else (hole.high, hole.low)
    # Under a countersink or a step, a depth would leave open where it is measured from.
    is_at_the_surface = np.abs(annotation.orientation.bounds[:, axis] - mouth).min() < COINCIDENT
    return f", {figure(length)} deep" if is_at_the_surface else f" down to {AXIS_NAMES[axis]} {figure(floor)}"


def _slanted(annotation: Annotation, cylinders: Sequence[CylindricalSurface], text: str) -> None:
    first = cylinders[0]
    view = min((Z, Y, X), key=lambda axis: round(abs(float(first.axis[axis])), 6))
    angles = Counter(plain(math.degrees(math.acos(abs(cylinder.axis[X])))) for cylinder in cylinders)
    annotation.views[view].callouts.append(
        Callout(first.faces[0].middle, f"{text}, axis at {'°, '.join(angles)}° to {AXIS_NAMES[X]}")
    )
    for cylinder in cylinders:
        for face in cylinder.faces:
            annotation.extent(X, face)
    annotation.notes.append("The STEP file places the round faces that lie at a slant.")


def _bolt_circle(holes: Sequence[CylindricalSurface]) -> str | None:
    """The words for holes that are equally spaced round the axis, or None if they are not."""
    places = [complex(hole.foot[Z], hole.foot[Y]) for hole in holes]
    angles = sorted(round(math.degrees(cmath.phase(place / 1j)), 4) % 360 for place in places)
    if (
        len(holes) < 3
        or np.ptp(np.abs(places)) > COINCIDENT
        or not np.allclose(np.diff(angles), 360 / len(holes), atol=1e-3)
    ):
        return None
    first = plain(min(angles[0], 360 - angles[-1]))
    where = "one at the top" if first == "0" else f"one {first}° from the top"
    return f", equally spaced on Ø{figure(2 * abs(places[0]))}, {where}"


def _tip(arc: CylindricalSurface, view: int) -> Array:
    """A point well inside the arc, towards the callouts."""
    surface = arc.faces[0].surface
    right, up = VIEW_AXES[view]
    v = (surface.FirstVParameter() + surface.LastVParameter()) / 2
    along = np.linspace(surface.FirstUParameter(), surface.LastUParameter(), 5)[1:-1]
    return max((np.array(surface.Value(u, v).Coord()) for u in along), key=lambda point: point[right] + point[up])


def _is_corner(arc: CylindricalSurface) -> bool:
    diagonal = sorted(np.abs(arc.faces[0].normal))[1] > math.sqrt(0.5) - 1e-6
    return diagonal and len(arc.covered) == 91  # 0 to 90 degrees, with both ends


def _rightmost(cylinders: Sequence[CylindricalSurface], view: int, number: int) -> CylindricalSurface:
    """The one that a leader points at. Callouts take the top and the bottom one in turn, to keep apart."""
    right, up = VIEW_AXES[view]
    return max(cylinders, key=lambda cylinder: (round(cylinder.centre[right], 3), (-1) ** number * cylinder.centre[up]))


def _off_axis(point: Array) -> float:
    return math.hypot(point[Y], point[Z])
