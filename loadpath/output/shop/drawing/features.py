"""Dimensioning a part: every face gets the sizes that place it, or a note that only the STEP file does."""

from __future__ import annotations

import math

import numpy as np

from loadpath.core.vectors import Array
from loadpath.output.shop.drawing import rounds
from loadpath.output.shop.drawing.annotation import ACROSS, Annotation, X, Y, Z, axis_of
from loadpath.output.shop.drawing.dimensions import Callout
from loadpath.output.shop.drawing.orientation import PartOrientation
from loadpath.output.shop.fits import Finishes
from loadpath.output.shop.saw_cuts import Sawn
from loadpath.output.shop.surfaces import CLOSE, Face
from loadpath.output.shop.wording import counted, figure


def annotated(stance: PartOrientation, finishes: Finishes, cut: Sawn | None) -> Annotation:
    said = Annotation(stance)
    if cut is not None and not stance.is_turned:
        _stock_sides(said)
        _stock_ends(said, cut)
    rounds.keyways(said)
    rounds.teeth(said)
    rounds.whole_rounds(said, finishes)
    rounds.arcs(said, is_coped=cut is not None and cut.is_coped)
    _flats(said)
    _others(said)
    _overall(said)
    said.notes[:] = dict.fromkeys(said.notes)
    return said


def _stock_sides(said: Annotation) -> None:
    """They come with the stock, which its name describes."""
    surfaces = said.stance.surfaces
    length = said.stance.bounds[1, X]
    sides = [flat for flat in surfaces.flats if abs(flat.normal[X]) < 1e-9]
    sides += [face for each in surfaces.rounds if axis_of(each.axis) == X for face in each.faces]
    said.claim(*(face for face in sides if face.bounds[0, X] < length / 2 < face.bounds[1, X]))


def _stock_ends(said: Annotation, cut: Sawn) -> None:
    """The angle of each saw cut, with its long and its short point."""
    halfway = said.stance.bounds[1, X] / 2
    slanted = [
        flat for flat in said.stance.surfaces.flats if flat.number not in said.done and axis_of(flat.normal) is None
    ]
    said.claim(*slanted)
    for end, is_right in ((cut.start, False), (cut.end, True)):
        cosine = math.cos(math.radians(end.angle)) * (1 if is_right else -1)
        sawn = [flat for flat in slanted if abs(flat.normal[X] - cosine) < 1e-7]
        if sawn:
            view = Y if abs(sawn[0].normal[Y]) < 1e-6 else Z
            text = f"Cut {figure(end.angle)}° from square{', compound' * bool(abs(sawn[0].normal[view]) > 1e-6)}"
            said.views[view].callouts.append(Callout(sawn[0].bounds.mean(axis=0), text))
            ends = np.array([flat.bounds[:, X] for flat in sawn])
            for flat in {sawn[ends[:, 0].argmin()], sawn[ends[:, 1].argmax()]}:
                said.extent(X, flat, view)
        coped = [flat for flat in slanted if flat not in sawn and (flat.bounds[:, X].mean() > halfway) == is_right]
        if end.coped and coped:
            deepest = min(coped, key=lambda flat: np.abs(flat.bounds[:, X] - halfway).min())
            said.views[Z].callouts.append(Callout(deepest.bounds.mean(axis=0), "Cope as in the STEP file"))
            said.extent(X, deepest)


def _flats(said: Annotation) -> None:
    slants: dict[tuple[int, str], list[Face]] = {}
    for flat in (flat for flat in said.stance.surfaces.flats if flat.number not in said.done):
        axis = axis_of(flat.normal)
        if axis is not None:
            for corner in flat.corners:
                said.ordinate(axis, corner)
            continue
        view = min((Z, Y, X), key=lambda each: round(abs(float(flat.normal[each])), 6))
        if abs(flat.normal[view]) < 1e-6:
            angle = math.degrees(math.atan2(*np.abs(flat.normal[list(ACROSS[view])])))
            slants.setdefault((view, f"{figure(angle)}° from level"), []).append(flat)
        else:
            said.notes.append("The STEP file gives the flat faces that slant in every view.")
        for across in ACROSS[view]:
            said.extent(across, flat, view)
    for (view, text), flats in slants.items():
        planes = {(*flat.normal.round(5), round(float(flat.normal @ flat.middle), 3)) for flat in flats}
        point = max((flat.bounds.mean(axis=0) for flat in flats), key=lambda each: each[ACROSS[view][0]])
        said.views[view].callouts.append(Callout(point, counted(len(planes), text)))


def _others(said: Annotation) -> None:
    fillets: dict[tuple[int, str], list[Face]] = {}
    for face in (face for face in said.stance.surfaces.others if face.number not in said.done):
        surface = face.surface
        if face.kind == "SPHERE":
            centre = np.array(surface.Sphere().Location().Coord())
            radius = surface.Sphere().Radius()
            said.views[Z].callouts.append(Callout(_on_outline(face, Z), f"Sphere R{figure(radius)}"))
            for along in (X, Y, Z):
                said.ordinate(along, centre)
            continue
        turned = surface.Torus() if face.kind == "TORUS" else surface.Cone() if face.kind == "CONE" else None
        axis = None if turned is None else axis_of(np.array(turned.Axis().Direction().Coord()))
        if turned is None or axis is None:
            said.notes.append("The STEP file gives the curved faces that have no size here.")
            continue
        view = Y if axis == Z else Z
        if face.kind == "TORUS":
            text = f"R{figure(turned.MinorRadius())}"
        else:
            slope = math.sin(turned.SemiAngle())
            ends = sorted(
                2 * abs(turned.RefRadius() + v * slope) for v in (surface.FirstVParameter(), surface.LastVParameter())
            )
            angle = figure(abs(math.degrees(turned.SemiAngle())))
            text = f"Cone Ø{figure(ends[0])} to Ø{figure(ends[1])}, {angle}° to its axis"
            said.extent(axis, face, view)
        fillets.setdefault((view, text), []).append(face)
    for (view, text), faces in fillets.items():
        face = max(faces, key=lambda each: each.middle[X])
        said.views[view].callouts.append(Callout(_on_outline(face, view), counted(len(faces), text)))


def _on_outline(face: Face, view: int) -> Array:
    """A point halfway across a face of revolution, where it is seen edge on."""
    surface = face.surface
    v = (surface.FirstVParameter() + surface.LastVParameter()) / 2
    points = np.array(
        [surface.Value(u, v).Coord() for u in np.linspace(surface.FirstUParameter(), surface.LastUParameter(), 25)]
    )
    right, up = ACROSS[view]
    return points[(points[:, up] if np.ptp(points[:, up]) > CLOSE else points[:, right]).argmax()]


def _overall(said: Annotation) -> None:
    """With the datum of every row of ordinates. A row that only repeats the overall size goes."""
    stance = said.stance
    views = said.views
    sizes = [figure(size) for size in np.ptp(stance.bounds, axis=0)]
    views[Z].width = sizes[X]
    widest = max((2 * each.radius for each in views[Z].diameters), default=0.0)
    if not stance.is_turned:
        views[Z].height = sizes[Y]
        views[X].width = sizes[Z]
    elif abs(np.ptp(stance.bounds[:, 1:], axis=0) - widest).max() > 0.002 * widest:
        views[X].height = sizes[Y]
        views[X].width = sizes[Z]
    if stance.is_turned:
        for view in (Z, Y):
            views[view].axes.append((np.zeros(3), stance.bounds[1] * (1, 0, 0)))
        views[X].centres.append((np.zeros(3), widest / 2))
    for view, (right, up) in ACROSS.items():
        for axis, tags in ((right, views[view].below), (up, views[view].left)):
            from_axis = stance.is_turned and axis != X
            if {tag.text for tag in tags} <= ({"0"} if from_axis else {"0", sizes[axis]}):
                tags.clear()
            elif all(tag.text != "0" for tag in tags):
                datum = (
                    np.zeros(3) if from_axis else stance.mesh.vertices[stance.mesh.vertices[:, axis].argmin()].copy()
                )
                datum[axis] = 0.0
                said.ordinate(axis, datum, view)
