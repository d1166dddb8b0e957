"""What the rotating elements share: their duty, and the geometry of their axes."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from loadpath.analysis.beams.situations import Situation
from loadpath.core.check import Check
from loadpath.core.errors import InputError
from loadpath.core.frame_terms import DOFS
from loadpath.core.vectors import Array, VectorLike, cross, direction, length, positive
from loadpath.design.design import Design
from loadpath.design.parts import Part

__all__ = ["Duty"]

ALL_BUT_UX = DOFS[1:]  # left free, a joint is a strut along its direction
ALIGNED = 1e-6  # sine of an angle that counts as none


@dataclass(frozen=True)
class Duty:
    """How a drive is worked.

    Fatigue, wear and life are checked in the load cases named `running`, or in all, as if the worst of them always
    acted. Strength is checked in every case. `service_factor` allows for shock in belts, teeth and bearings.
    """

    hours: float = 20_000.0
    service_factor: float = 1.0
    running: Sequence[str] | str | None = None

    def __post_init__(self) -> None:
        positive(self.hours, "hours")
        if positive(self.service_factor, "service_factor") < 1:
            raise InputError(f"service_factor is {self.service_factor:g}, which would allow failure: the least is 1.")

    def cases(self, design: Design) -> list[str]:
        return design.checked_cases([self.running] if isinstance(self.running, str) else self.running)


STEADY = Duty()


def add_checks(design: Design, checks_in: Callable[[Situation], Iterable[Check]], running: Duty | None = None) -> None:
    """Add a rule that makes the same checks in every situation, or only in those where a duty is running."""

    def rule(situations: Sequence[Situation]) -> Iterator[Check]:
        cases = None if running is None else running.cases(design)
        for situation in situations:
            if cases is None or situation.case in cases:
                yield from checks_in(situation)

    design.add_rule(rule)


def axis_of(part: Part) -> Array:
    """Every round part turns about its own Z."""
    return part.axes[:, 2]


def across(vector: Array, axis: Array) -> Array:
    """What is left of a vector without its share along a unit axis."""
    return vector - (vector @ axis) * axis


def parallel(first: Array, second: Array) -> bool:
    return length(cross(first, second)) < ALIGNED


def spin_of(part: Part, turning: VectorLike) -> Array:
    """The unit vector that a part turns right-handedly about."""
    spin = direction(turning, "turning")
    if not parallel(spin, axis_of(part)):
        raise InputError(f'"{part.name}" can turn only about its own axis, one way or the other.')
    return spin
