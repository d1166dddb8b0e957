"""Putting views in line with each other, at the largest standard scale that fits."""

from __future__ import annotations

from collections.abc import Sequence

from loadpath.output.shop.drawing.dimensions import Dimensions, dimensioned
from loadpath.output.shop.drawing.marks import Marks
from loadpath.output.shop.drawing.sheets import SCALES, VIEWS, Page
from loadpath.output.shop.drawing.views import LEFT, TOP, View

GAP = 8.0  # mm


def arranged(views: Sequence[tuple[View, Dimensions]]) -> Page | None:
    """The views laid out on a sheet, the front view first. None if the dimensions alone take too much room."""
    for scale in SCALES:
        if any(view.box.width * scale > VIEWS.width or view.box.height * scale > VIEWS.height for view, _ in views):
            continue
        drawn = [(view, dimensioned(view, sizes, scale)) for view, sizes in views]
        layout = Marks()
        layout.add(drawn[0][1])
        front = layout.box
        for view, marks in drawn[1:]:
            if view.axes is LEFT:
                layout.add(marks, front.right + GAP - marks.box.left)
        for view, marks in drawn[1:]:
            if view.axes is TOP:
                above = layout.box if marks.box.right > front.right else front
                layout.add(marks, 1j * (above.bottom - GAP - marks.box.top))
        if layout.box.width <= VIEWS.width and layout.box.height <= VIEWS.height:
            page = Marks()
            page.add(layout, VIEWS.centre - layout.box.centre)
            return Page(page, scale)
        if max(max(view.box.width, view.box.height) for view, _ in views) * scale < 40:
            break
    return None
