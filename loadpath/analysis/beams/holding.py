"""How a frame is held under one load case: which supports act, which feet have lifted or slid, which rods are slack."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from loadpath.core.vectors import Array
from loadpath.design.design import Design
from loadpath.design.parts import Member
from loadpath.design.records import Joint


class Restraint(NamedTuple):
    """All that the stiffness depends on. Load cases that agree in it share a frame.

    Attributes:
        own: The supports that act in place of the ordinary ones, if any do.
        let_go: Each support, with a direction of its own, that holds nothing there.
        slack: The rods that are left out.
    """

    own: tuple[Joint, ...] | None = None
    let_go: frozenset[tuple[Joint, int]] = frozenset()
    slack: frozenset[Member] = frozenset()

    def acts(self, design: Design, support: Joint) -> bool:
        if self.own is not None:
            return support in self.own
        return not any(support in own for own in design.own_supports.values())

    def stiffness(self, design: Design, support: Joint) -> tuple[float, ...]:
        acts = self.acts(design, support)
        springs = enumerate(support.stiffness)
        return tuple(spring if acts and (support, way) not in self.let_go else 0.0 for way, spring in springs)


ORDINARY = Restraint()


@dataclass(frozen=True)
class Holding:
    """One load case's.

    Attributes:
        friction: What the floor puts on each foot in the directions that it has let go, in the foot's own axes.
        play: For each slack rod that still counts in the stiffness, the shortening (mm) that takes its force away.
        lifted: The feet that are off the floor, and the slings that are slack.
        sliding: The feet that have slid.
        shortfall: The force that the feet and the rods would need to give, and cannot.
        total: The sum of the sizes of their forces.
    """

    restraint: Restraint = ORDINARY
    friction: Mapping[Joint, Array] = field(default_factory=dict)
    play: Mapping[Member, float] = field(default_factory=dict)
    lifted: tuple[Joint, ...] = ()
    sliding: tuple[Joint, ...] = ()
    shortfall: float = 0.0
    total: float = 0.0

    def global_friction(self, foot: Joint) -> Array:
        return self.friction[foot] if foot.axes is None else self.friction[foot] @ foot.axes


ALL_HELD = Holding()
