"""Laying out dimensions round a view. Each kind has a margin to itself and is spread out there, so none can overlap."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy.optimize import isotonic_regression

from loadpath.core.vectors import Array
from loadpath.output.shop.drawing.lettering import wrapped
from loadpath.output.shop.drawing.marks import TEXT, Label, Marks, Rectangle
from loadpath.output.shop.drawing.views import View

PITCH = 4.4  # mm between neighbouring figures
# mm from the view to where a line may bend aside, and the length of that bend
CLEAR = 4.0
JOG = 5.0
CALLOUT_WIDTH = 62.0


class Ordinate(NamedTuple):
    """The coordinate of a point of the part, from the datum."""

    point: Array
    text: str


class Callout(NamedTuple):
    """With a `radius`, its arrow ends on the circle round the point."""

    point: Array
    text: str
    radius: float = 0.0


class Diameter(NamedTuple):
    """Of a step that runs along X, from `start` to `end` on its axis."""

    start: Array
    end: Array
    radius: float
    text: str


@dataclass
class Dimensions:
    """Of one view. Ordinates go `below` it and to its `left`, diameters above it and callouts to its right."""

    below: list[Ordinate] = field(default_factory=list)
    left: list[Ordinate] = field(default_factory=list)
    diameters: list[Diameter] = field(default_factory=list)
    callouts: list[Callout] = field(default_factory=list)
    width: str = ""
    height: str = ""
    centres: list[tuple[Array, float]] = field(default_factory=list)  # of circles, with their radii
    pitch_circles: list[tuple[Array, float]] = field(default_factory=list)
    axes: list[tuple[Array, Array]] = field(default_factory=list)


def dimensioned(view: View, sizes: Dimensions, scale: float) -> Marks:
    marks = view.drawn(scale)
    box = Rectangle(*(side * scale for side in view.box))

    def on_paper(point: Array) -> complex:
        return view.place(point) * scale

    for point, radius in sizes.centres:
        for direction in (1, 1j):
            ends = on_paper(point) + direction * radius * scale * np.array([-1, 1])
            inside = ends.real.clip(box.left, box.right) + 1j * ends.imag.clip(box.bottom, box.top)
            marks.line("thin", inside + direction * np.array([-1.2, 1.2]))
    for point, radius in sizes.pitch_circles:
        marks.circle("centre", on_paper(point), radius * scale)
    for start, end in sizes.axes:
        marks.line("centre", [on_paper(start) - 2.5, on_paper(end) + 2.5])
    _margin(marks, [(on_paper(point), text) for point, text in sizes.below], sizes.width, box, is_below=True)
    _margin(marks, [(on_paper(point), text) for point, text in sizes.left], sizes.height, box, is_below=False)
    diameters = [(on_paper(start), on_paper(end), radius * scale, text) for start, end, radius, text in sizes.diameters]
    _diameters(marks, diameters, box)
    _callouts(marks, [(on_paper(point), radius * scale, text) for point, text, radius in sizes.callouts], box)
    return marks


def spread(wanted: Sequence[float], gaps: Sequence[float] | float = PITCH) -> list[float]:
    """The nearest places to the `wanted` ones, which ascend, that keep these gaps between them."""
    if not wanted:
        return []
    packed = np.concatenate([[0.0], np.cumsum(np.broadcast_to(gaps, len(wanted) - 1))])
    return (isotonic_regression(np.array(wanted) - packed).x + packed).tolist()


def _margin(marks: Marks, ordinates: list[tuple[complex, str]], overall: str, box: Rectangle, is_below: bool) -> None:
    """Ordinates, and beyond them the overall size."""
    along, out = (1, -1j) if is_below else (1j, -1)
    corner = complex(box.left, box.bottom)
    span = box.width if is_below else box.height

    def at(distance: float, away: float) -> complex:
        return corner + along * distance + out * away

    ordered = sorted(ordinates, key=lambda ordinate: ((ordinate[0] - corner) / along).real)
    wanted = [((point - corner) / along).real for point, _ in ordered]
    reached = 0.0
    for (point, text), true, shown in zip(ordered, wanted, spread(wanted), strict=True):
        marks.line("thin", [point + out, at(true, CLEAR), at(shown, CLEAR + JOG), at(shown, CLEAR + JOG + 1)])
        marks.labels.append(Label(text, at(shown, CLEAR + JOG + 2), 1.0, upright=is_below))
        reached = max(reached, CLEAR + JOG + 2 + marks.labels[-1].width)
    if not overall:
        return
    away = reached + 8
    label = Label(overall, at(span / 2, away) + along * 2.2j, 0.5, upright=not is_below)
    is_cramped = span < max(label.width + 2, 8)
    if is_cramped:
        label = Label(overall, at(span + 4, away) + along * 2.2j, upright=not is_below)
    marks.labels.append(label)
    if is_cramped:
        marks.line("thin", [at(-4, away), at(span + (4 + label.width), away)])
    else:
        marks.line("thin", [at(0, away), at(span, away)])
    for end in (0, span):
        marks.line("thin", [at(end, reached + 1), at(end, away + 1.5)])
        # The arrows stand between the extension lines if there is room, and otherwise outside them.
        inwards = -1 if end else 1
        tail = end - inwards if is_cramped else end + inwards
        marks.arrow(at(end, away), at(tail, away))


def _diameters(marks: Marks, steps: list[tuple[complex, complex, float, str]], box: Rectangle) -> None:
    """Each step's diameter, shortest step first, at the place along it that is clearest of the others."""
    chosen: list[tuple[float, complex, float, str]] = []
    for start, end, radius, text in sorted(steps, key=lambda step: abs(step[1] - step[0])):
        places = [(start + (end - start) * share).real for share in (0.4, 0.6, 0.3, 0.7, 0.2, 0.8, 0.1, 0.9)]
        x = max(places, key=lambda place: min([8.0, *(abs(place - other[0]) for other in chosen)]))
        chosen.append((x, complex(x, start.imag), radius, text))
    chosen.sort(key=lambda diameter: diameter[0])
    for (x, centre, radius, text), shown in zip(chosen, spread([x for x, *_ in chosen]), strict=True):
        bend = complex(shown, box.top + CLEAR + JOG)
        marks.line("thin", [centre - 1j * radius, complex(x, box.top + CLEAR), bend, bend + 1j])
        for side in (1j, -1j):
            marks.arrow(centre + side * radius, centre + side * radius * (2 if radius < 3 else 0))
        marks.labels.append(Label(text, bend + 2j, upright=True))


def _callouts(marks: Marks, callouts: list[tuple[complex, float, str]], box: Rectangle) -> None:
    def wanted(callout: tuple[complex, float, str]) -> float:
        """A leader slants, so that it is not taken for an edge."""
        point = callout[0]
        slant = min(0.25 * (box.right + 10 - point.real), 25.0)
        return min(point.imag + (slant if point.imag > box.centre.imag - 1e-6 else -slant), box.top + CLEAR + JOG)

    ordered = sorted(callouts, key=wanted)
    texts = [wrapped(text, CALLOUT_WIDTH, TEXT) for _, _, text in ordered]
    gaps = [PITCH * len(upper) + 1.5 for upper in texts[1:]]
    heights = spread([wanted(callout) for callout in ordered], gaps)
    # They keep above the ordinates, and their figures.
    for i, lines in enumerate(texts):
        lowest = heights[i - 1] + gaps[i - 1] if i else box.bottom + PITCH * (len(lines) - 1)
        heights[i] = max(heights[i], lowest)
    for (point, radius, _), lines, height in zip(ordered, texts, heights, strict=True):
        knee = complex(box.right + 10, height)
        # One from high in the stack passes under the diameters' figures, and rises beyond them.
        is_high = height > box.top + CLEAR + JOG
        bends = [complex(box.right + 3, box.top + CLEAR + JOG - (heights[-1] - height) / PITCH)] if is_high else []
        towards = [*bends, knee][0]
        tip = point + radius * (towards - point) / abs(towards - point)
        marks.line("thin", [tip, *bends, knee, knee + 3])
        marks.arrow(tip, towards)
        marks.labels += [Label(line, knee + 4 - 1j * PITCH * i) for i, line in enumerate(lines)]
