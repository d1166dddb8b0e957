"""The sheet that shows a folded part laid flat, with its bends."""

from __future__ import annotations

import numpy as np

from loadpath.core.outline import as_circle, polygon
from loadpath.core.vectors import Array
from loadpath.design.folds import K_FACTOR, Bend
from loadpath.output.shop.drawing.dimensions import Callout, Dimensions, Ordinate
from loadpath.output.shop.drawing.layout import arranged
from loadpath.output.shop.drawing.marks import Rectangle
from loadpath.output.shop.drawing.sheets import Page, SheetTable
from loadpath.output.shop.drawing.views import FRONT, UNBROKEN, View
from loadpath.output.shop.plates import CutProfile
from loadpath.output.shop.wording import figure, plain

MAX_ORDINATES = 20


def flat_page(profile: CutProfile) -> Page | None:
    """Bend lines are dashed. None if it does not fit on a sheet."""
    outline = profile.outline
    rings = [polygon(loop, 0.0)[0] @ (1, 1j) for loop in outline.loops]
    edges = np.concatenate([np.column_stack([ring, np.roll(ring, -1)]) for ring in rings])
    bend_lines = np.array([(bend.start, bend.end) for bend in profile.bends])
    box = Rectangle(*outline.bounds)
    circles = list(filter(None, map(as_circle, outline.holes)))
    places = [0j, *(centre for centre, _ in circles)]
    sizes = Dimensions(width=figure(box.width), height=figure(box.height))
    sizes.centres = [(_point(centre), radius) for centre, radius in circles]
    for ordinates, axis in ((sizes.below, 0), (sizes.left, 1)):
        # A bend that runs along an axis is placed by the other one alone.
        across = [end for line in bend_lines for end in line if np.ptp([_point(p)[1 - axis] for p in line]) > 1e-6]
        # Of equal ordinates, the one nearest the margin is kept.
        placed = sorted(map(_point, (*places[:MAX_ORDINATES], *across)), key=lambda point: -point[1 - axis])
        points = {figure(point[axis]): point for point in placed}
        ordinates += [Ordinate(point, text) for text, point in points.items()]
    for number, bend in enumerate(profile.bends, 1):
        sizes.callouts.append(Callout(_point(0.6 * bend.start + 0.4 * bend.end), f"Bend {number}: {_turn(bend)}"))
    return arranged([(View(FRONT, UNBROKEN, edges, bend_lines, box), sizes)])


def bend_table(profile: CutProfile) -> SheetTable:
    rows = [
        (str(number), _turn(bend), figure(bend.radius), figure(bend.allowance), _place(bend.start), _place(bend.end))
        for number, bend in enumerate(profile.bends, 1)
    ]
    heading = ("Bend", "From flat", "Inner radius", "Allowance", "Centre line from X, Y", "to X, Y")
    return SheetTable(heading, (1, 2, 2, 2, 3.5, 3), rows)


def folding_note(dxf: str) -> str:
    return (
        f"Fold it from one blank: {dxf}, shown flat on sheet 2. Its layer BEND has the bends' centre lines, which "
        f"are not to be cut. The bend allowance is angle x (inner radius + {K_FACTOR:g} x thickness): confirm it on "
        "your brake. The other views and the solid have sharp corners, with no reliefs."
    )


def _turn(bend: Bend) -> str:
    return f"{'up' if bend.angle > 0 else 'down'} {plain(abs(bend.angle))}°"


def _place(point: complex) -> str:
    return f"{figure(point.real)}, {figure(point.imag)}"


def _point(place: complex) -> Array:
    return np.array([place.real, place.imag, 0.0])
