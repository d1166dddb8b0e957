"""Which of a drawing's closed loops lies in which, and which are borders, title boxes, marks or side views."""

from __future__ import annotations

from collections.abc import Sequence

import shapely

from loadpath.core.errors import InputError
from loadpath.core.outline import Outline
from loadpath.design.sections.drawing import Drawing
from loadpath.design.sections.loops import MAX_GAP, ClosedLoop

MAX_MARK_AREA = 0.01  # of the largest loop's area: a smaller one beside it is an arrowhead, a letter or a symbol
MAX_BORDER_FILL = 0.5  # a border's contents cover less of it than this


class LoopNesting:
    """Which loop lies in which. `outlines` are those that may bound material, largest first."""

    def __init__(self, loops: Sequence[ClosedLoop], writing: Sequence[complex]) -> None:
        self.loops = sorted(loops, key=lambda loop: (-round(loop.filled.area, 3), loop.filled.bounds))
        self.writing = shapely.MultiPoint([(point.real, point.imag) for point in writing])
        self.tree = shapely.STRtree([loop.filled for loop in self.loops])
        self.children: dict[ClosedLoop, list[ClosedLoop]] = {loop: [] for loop in self.loops}
        self.outlines: list[ClosedLoop] = []
        self.borders: list[ClosedLoop] = []
        self.doubtful = False
        roots: list[ClosedLoop] = []
        for i, loop in enumerate(self.loops):
            around = [k for k in self.tree.query(loop.filled, "covered_by").tolist() if k < i]
            if around:
                innermost = self.loops[max(around)]
                self.children[innermost].append(loop)
            else:
                roots.append(loop)
        while roots:
            loop = roots.pop()
            self.outlines.append(loop)
            inner = self.children[loop]
            if self._is_border(loop):
                self.borders.append(loop)
                roots += inner
            elif self._may_be_border(loop):
                self.doubtful = True
                roots += inner
            else:
                roots += [island for hole in inner for island in self.children[hole]]
        self.outlines.sort(key=self.loops.index)

    def likely(self) -> list[ClosedLoop]:
        """The outlines that are no border, title box, mark or side view."""
        if self.doubtful:
            return [loop for loop in self.outlines if loop not in self.borders]
        remaining = [loop for loop in self.outlines if loop not in self.borders and not self._is_title_box(loop)]
        shaped = [loop for loop in remaining if not _is_box(loop) or self.children[loop]]
        remaining = [loop for loop in remaining if not any(self._is_side_view(loop, other) for other in shaped)]
        return [
            loop
            for loop in remaining
            if loop.filled.area >= MAX_MARK_AREA * remaining[0].filled.area or self.children[loop]
        ]

    def outline(self, outer: ClosedLoop, drawing: Drawing) -> Outline:
        """A loop with its holes. Lines that branch, cross or touch are refused."""
        region_loops = [outer, *self.children[outer]]
        vertex_loops = []
        for loop in region_loops:
            if loop.loop is None:
                raise InputError(
                    f"lines branch or cross near {drawing.place(loop.fault)}, so it is not plain where the material "
                    "is. Delete dimensions and other lines that are no part of the outline, or make them dashed."
                )
            for other in (self.loops[k] for k in self.tree.query(loop.filled.boundary, "intersects").tolist()):
                crossing = loop.filled.boundary.intersection(other.filled.boundary)
                if other is loop or crossing.is_empty:
                    continue
                if other in region_loops or other.filled.overlaps(loop.filled):
                    place = drawing.place(complex(*shapely.get_coordinates(crossing)[0]))
                    raise InputError(
                        f"two outlines cross or touch near {place}. Trim them into one, or delete one if it is a mark."
                    )
            vertex_loops.append(loop.loop)
        return Outline(vertex_loops[0], tuple(vertex_loops[1:]))

    def described(self, loop: ClosedLoop, drawing: Drawing) -> str:
        """A loop's size, holes and place, for a list to choose from."""
        left, bottom, right, top = loop.filled.bounds
        count = len(self.children[loop])
        noun = "hole" if count == 1 else "holes"
        holes = f" with {count} {noun}" if count else ""
        centre = drawing.place(complex(left + right, bottom + top) / 2)
        return f"{right - left:.4g} x {top - bottom:.4g} mm{holes} at {centre}"

    def _is_border(self, loop: ClosedLoop) -> bool:
        """Whether it is a sheet's border: a box round a hollow loop, a title box or a second border."""
        inner = self.children[loop]
        if not inner or not _is_box(loop):
            return False
        if not self._is_roomy(loop):
            return _is_box(inner[0]) and self._is_roomy(inner[0]) and self._is_border(inner[0])
        has_title_box = any(_is_box(child) and child.filled.intersects(self.writing) for child in inner)
        # A title box that is drawn against the border makes its lines branch.
        has_title = loop.loop is None or has_title_box
        return any(self.children[child] for child in inner) or (has_title and loop.filled.intersects(self.writing))

    def _may_be_border(self, loop: ClosedLoop) -> bool:
        """A solid bar within a plain border looks like a block with a hole, but for the writing on it."""
        inner = self.children[loop]
        if not inner or not _is_box(loop) or not self._is_roomy(loop):
            return False
        left, bottom, right, top = loop.filled.bounds
        return bool(loop.filled.intersects(self.writing) or min(right - left, top - bottom) >= 140)

    def _is_roomy(self, loop: ClosedLoop) -> bool:
        """Whether its contents leave most of it empty."""
        return bool(sum(child.filled.area for child in self.children[loop]) < MAX_BORDER_FILL * loop.filled.area)

    def _is_title_box(self, loop: ClosedLoop) -> bool:
        return bool(self.borders) and _is_box(loop) and bool(loop.filled.intersects(self.writing))

    def _is_side_view(self, loop: ClosedLoop, section: ClosedLoop) -> bool:
        """An empty box that is exactly as high or as wide as a shaped loop, and in line with it."""
        if loop is section or not _is_box(loop) or self.children[loop] or loop.filled.intersects(section.filled):
            return False
        offsets = [abs(a - b) for a, b in zip(loop.filled.bounds, section.filled.bounds, strict=True)]
        allowed = MAX_GAP + 1e-3 * section.filled.area**0.5
        return max(offsets[0::2]) < allowed or max(offsets[1::2]) < allowed


def _is_box(loop: ClosedLoop) -> bool:
    return bool(loop.filled.area > (1 - 1e-4) * loop.filled.envelope.area)
