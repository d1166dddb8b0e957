"""The copies that `repeat` and `mirror` make of a member or a plate."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from loadpath.core.errors import key_context
from loadpath.core.vectors import Array
from loadpath.study.data.placing_tables import MirrorTable, RepeatTable
from loadpath.study.expression_terms import Expression, ResolvedValues
from loadpath.study.frames.context import Expressions, FrameContext


class PartCopy(NamedTuple):
    """The original, moved by some `steps`, and then mirrored in `planes`: each an axis's number and a coordinate."""

    steps: int = 0
    step: Expressions = ()
    planes: tuple[tuple[int, Expression], ...] = ()

    @property
    def is_original(self) -> bool:
        return not self.steps and not self.planes

    @property
    def changes_hand(self) -> bool:
        return len(self.planes) % 2 == 1

    @property
    def flips(self) -> Array:
        """What a direction's components are multiplied by."""
        flips = np.ones(3)
        flips[[axis for axis, _ in self.planes]] = -1.0
        return flips

    def position(self, original: Array, values: ResolvedValues) -> Array:
        position = original + [self.steps * step(values) for step in self.step] if self.steps else original.copy()
        for axis, plane in self.planes:
            position[axis] = 2 * plane(values) - position[axis]
        return position


ORIGINAL = PartCopy()


def read_copies(mirror: MirrorTable | None, repeat: RepeatTable | None, context: FrameContext) -> list[PartCopy]:
    """The original comes first."""
    copies = [ORIGINAL]
    if repeat is not None:
        with key_context("repeat"):
            step = context.expressions_at(repeat, "step")
        copies += [PartCopy(steps, step) for steps in range(1, repeat.count)]
    for axis, key in enumerate("xyz"):
        if mirror is not None and key in mirror:
            with key_context("mirror"):
                plane = axis, context.expression_at(mirror, key)
            copies += [copy._replace(planes=(*copy.planes, plane)) for copy in copies]
    return copies


def numbered(name: str, count: int) -> list[str]:
    """The names of an entry's copies. One alone keeps the name."""
    separator = "-" if name[-1:].isdigit() else " "
    return [name] if count == 1 else [f"{name}{separator}{number}" for number in range(1, count + 1)]
