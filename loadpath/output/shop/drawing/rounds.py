"""The dimensions of round faces: steps, holes, radii, keyways and teeth."""

from __future__ import annotations

import cmath
import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from loadpath.core.vectors import Array
from loadpath.output.shop.drawing.annotation import ACROSS, NAMES, Annotation, X, Y, Z, axis_of
from loadpath.output.shop.drawing.dimensions import Callout, Diameter
from loadpath.output.shop.drawing.orientation import MANY
from loadpath.output.shop.fits import THREAD, Finishes
from loadpath.output.shop.keyways import hub_keyways, shaft_keyways
from loadpath.output.shop.surfaces import CLOSE, Face, Round
from loadpath.output.shop.wording import counted, figure

# the classes of their widths, for a key that is a normal fit
SHAFT_KEYWAY = "N9"
HUB_KEYWAY = "JS9"


def keyways(said: Annotation) -> None:
    surfaces = said.stance.surfaces
    for slot in (*shaft_keyways(surfaces), *hub_keyways(surfaces)):
        along = axis_of(slot.round.axis)
        facing = axis_of(slot.floor.normal)
        if along is None or facing is None:
            continue
        said.claim(*slot.faces)
        if slot.round.hollow:
            over = figure(2 * slot.round.radius + slot.depth)
            text = f"Keyway {figure(slot.width)} {HUB_KEYWAY} wide, {over} from its floor across the bore"
            view = along
        else:
            sizes = f"{figure(slot.high - slot.low)} long, {figure(slot.depth)} deep"
            text = f"Keyway {figure(slot.width)} {SHAFT_KEYWAY} wide, {sizes}"
            view = facing
        said.views[view].callouts.append(Callout(slot.floor.middle, text))
        for at in (slot.low, slot.high):
            if slot.round.low + CLOSE < at < slot.round.high - CLOSE:
                said.ordinate(
                    along, np.where(np.arange(3) == along, at, slot.floor.middle), None if view == along else view
                )


def teeth(said: Annotation) -> bool:
    """One callout for faces that repeat all round a turned part. Returns whether it has any."""
    surfaces = said.stance.surfaces
    alike = dict[object, list[Face]]()
    for each in surfaces.rounds:
        if not each.is_whole and axis_of(each.axis) == X:
            alike.setdefault((round(each.radius, 2), round(_off_axis(each.foot), 2)), []).extend(each.faces)
    for flat in surfaces.flats:
        if abs(flat.normal[X]) < 1e-9:
            alike.setdefault(round(float(flat.middle @ flat.normal), 2), []).append(flat)
    repeated = [faces for faces in alike.values() if len(faces) >= MANY]
    if not (said.stance.is_turned and repeated):
        return False
    said.claim(*(face for faces in repeated for face in faces))
    roots = min(repeated, key=lambda faces: _off_axis(faces[0].middle))
    root = max(roots, key=lambda face: face.middle[Y] + face.middle[Z])
    is_flute = len(repeated) == 1 and root.kind == "CYLINDER"
    what = f"flutes R{figure(root.surface.Cylinder().Radius())}" if is_flute else "teeth"
    text = f"{min(map(len, repeated))} {what} all round, root Ø{figure(2 * _off_axis(root.middle))}"
    said.views[X].callouts.append(Callout(root.middle, text))
    if not is_flute:
        said.notes.append("The STEP file gives the form of the teeth, and where they stand round the axis.")
    return True


def whole_rounds(said: Annotation, finishes: Finishes) -> None:
    alike: dict[tuple[int | None, str], list[Round]] = {}
    for each in said.stance.surfaces.rounds:
        if not each.is_whole or each.faces[0].number in said.done:
            continue
        said.claim(*each.faces)
        text = _size(each, finishes)
        axis = axis_of(each.axis)
        if said.stance.is_turned and axis == X and _off_axis(each.foot) < CLOSE:
            ends = [each.foot + at * each.axis for at in (each.low, each.high)]
            said.views[Z].diameters.append(Diameter(ends[0], ends[1], each.radius, text))
        else:
            alike.setdefault((axis, text + _depth(said, each)), []).append(each)
    for number, ((axis, text), rounds) in enumerate(alike.items()):
        text = counted(len(rounds), text)
        if axis is None:
            _slanted(said, rounds, text)
            continue
        view = said.views[axis]
        view.centres += [(each.centre, each.radius) for each in rounds]
        pattern = _bolt_circle(rounds) if said.stance.is_turned and axis == X else None
        if pattern is not None:
            view.pitch_circles.append((np.zeros(3), _off_axis(rounds[0].foot)))
        for each in rounds if pattern is None else ():
            for across in ACROSS[axis]:
                said.ordinate(across, each.centre, axis)
            places = ["" if i == axis else figure(each.centre[i]) for i in (X, Y, Z)]
            said.holes.append((text.removeprefix(f"{len(rounds)}× "), *places))
        nearest = _rightmost(rounds, axis, number)
        view.callouts.append(Callout(nearest.centre, f"{text}{pattern or ''}", nearest.radius))


def arcs(said: Annotation, is_coped: bool) -> None:
    alike: dict[tuple[int | None, str], list[Round]] = {}
    for each in said.stance.surfaces.rounds:
        if each.faces[0].number not in said.done:
            said.claim(*each.faces)
            alike.setdefault((axis_of(each.axis), f"{'Cope ' * is_coped}R{figure(each.radius)}"), []).append(each)
    low, high = said.stance.bounds
    for (axis, text), rounds in alike.items():
        if axis is None:
            _slanted(said, rounds, counted(len(rounds), text))
            continue
        tip = _tip(_rightmost(rounds, axis, 0), axis)
        places = {tuple(each.foot.round(3)) for each in rounds}
        said.views[axis].callouts.append(Callout(tip, counted(len(places), text)))
        # A quarter circle that rounds a corner is placed by the two flats that it joins.
        for each in (each for each in rounds if not _is_corner(each)):
            if ((each.centre > low - CLOSE) & (each.centre < high + CLOSE)).all():
                said.views[axis].centres.append((each.centre, 0.0))
                for across in ACROSS[axis]:
                    said.ordinate(across, each.centre, axis)
            else:
                for across in ACROSS[axis]:
                    said.extent(across, each.faces[0], axis)


def _size(each: Round, finishes: Finishes) -> str:
    finish = finishes.get(each.faces[0].number)
    if finish is not None and finish.rank == THREAD:
        return f"{'Tap' if each.hollow else 'Thread'} {finish.text}"
    return f"Ø{figure(2 * each.radius, 3)} {finish.text if finish else ''}".rstrip()


def _depth(said: Annotation, hole: Round) -> str:
    """From how far one can see each way along the hole's wall."""
    if not hole.hollow:
        return " outside"
    spoke = hole.faces[0].middle - hole.foot - (hole.faces[0].middle @ hole.axis) * hole.axis
    length = hole.high - hole.low
    point = hole.centre + spoke * (1 - 2 * CLOSE / hole.radius)
    runs = [said.stance.free_run(point, way * hole.axis) for way in (-1, 1)]
    closed = [run < length / 2 + 0.3 * hole.radius for run in runs]
    if not any(closed):
        # A drill that went right through a tube would spoil its far wall.
        return " through" if min(runs) == math.inf else " through one wall"
    axis = axis_of(hole.axis)
    if axis is None:
        return f", {figure(length)} long"
    if all(closed):
        return f" from {NAMES[axis]} {figure(hole.low)} to {figure(hole.high)}"
    floor, mouth = (hole.low, hole.high) if closed[0] else (hole.high, hole.low)
    # Under a countersink or a step, a depth would leave open where it is measured from.
    is_at_the_surface = np.abs(said.stance.bounds[:, axis] - mouth).min() < CLOSE
    return f", {figure(length)} deep" if is_at_the_surface else f" down to {NAMES[axis]} {figure(floor)}"


def _slanted(said: Annotation, rounds: Sequence[Round], text: str) -> None:
    first = rounds[0]
    view = min((Z, Y, X), key=lambda axis: round(abs(float(first.axis[axis])), 6))
    angles = Counter(figure(math.degrees(math.acos(abs(each.axis[X])))) for each in rounds)
    said.views[view].callouts.append(
        Callout(first.faces[0].middle, f"{text}, axis at {'°, '.join(angles)}° to {NAMES[X]}")
    )
    for face in (face for each in rounds for face in each.faces):
        said.extent(X, face)
    said.notes.append("The STEP file places the round faces that lie at a slant.")


def _bolt_circle(holes: Sequence[Round]) -> str | None:
    places = [complex(hole.foot[Z], hole.foot[Y]) for hole in holes]
    angles = sorted(round(math.degrees(cmath.phase(place / 1j)), 4) % 360 for place in places)
    if (
        len(holes) < 3
        or np.ptp(np.abs(places)) > CLOSE
        or not np.allclose(np.diff(angles), 360 / len(holes), atol=1e-3)
    ):
        return None
    first = figure(min(angles[0], 360 - angles[-1]))
    where = "one at the top" if first == "0" else f"one {first}° from the top"
    return f", equally spaced on Ø{figure(2 * abs(places[0]))}, {where}"


def _tip(arc: Round, view: int) -> Array:
    """A point well inside the arc, towards the callouts."""
    surface = arc.faces[0].surface
    (right, up) = ACROSS[view]
    v = (surface.FirstVParameter() + surface.LastVParameter()) / 2
    along = np.linspace(surface.FirstUParameter(), surface.LastUParameter(), 5)[1:-1]
    return max((np.array(surface.Value(u, v).Coord()) for u in along), key=lambda point: point[right] + point[up])


def _is_corner(arc: Round) -> bool:
    diagonal = sorted(np.abs(arc.faces[0].normal))[1] > math.sqrt(0.5) - 1e-6
    return diagonal and len(arc.covered) == 91


def _rightmost(rounds: Sequence[Round], view: int, number: int) -> Round:
    """From the top and the bottom in turn, so that the leaders keep apart."""
    right, up = ACROSS[view]
    return max(rounds, key=lambda each: (round(each.centre[right], 3), (-1) ** number * each.centre[up]))


def _off_axis(point: Array) -> float:
    return math.hypot(point[Y], point[Z])
