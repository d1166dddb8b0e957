"""What the rotating elements share: their duty, and the geometry of their axes."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from loadpath.analysis.beams.situations import Situation
from loadpath.core.check import CheckOutcome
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

    Fatigue, wear and life are checked as if the worst of the running load cases always acted. Strength is checked in
    every case.

    Attributes:
        hours: The life wanted, h.
        service_factor: Factor on the loads of belts, teeth and bearings, for shock.
        running: The load case or cases in which the drive runs. With None, all.

    Raises:
        InputError: If the life is not above zero, or the service factor is under 1.

    Example:
        >>> from loadpath.elements.rotating import Duty
        >>> duty = Duty(hours=10_000, service_factor=1.4, running="rolling")
    """

    hours: float = 20_000.0
    service_factor: float = 1.0
    running: Sequence[str] | str | None = None

    def __post_init__(self) -> None:
        positive(self.hours, "hours")
        if positive(self.service_factor, "service_factor") < 1:
            raise InputError(f"service_factor is {self.service_factor:g}, which would allow failure: the least is 1.")

    def cases(self, design: Design) -> list[str]:
        """The load cases in which the drive runs.

        Args:
            design: The design that holds the drive.

        Returns:
            Their names.

        Raises:
            InputError: If the design has no case of a name in `running`.
        """
        return design.checked_cases([self.running] if isinstance(self.running, str) else self.running)


STEADY = Duty()


def add_checks(
    design: Design, checks_in: Callable[[Situation], Iterable[CheckOutcome]], running: Duty | None = None
) -> None:
    """Add a rule that makes the same checks in every situation, or only in those where a duty is running."""

    def rule(situations: Sequence[Situation]) -> Iterator[CheckOutcome]:
        cases = None if running is None else running.cases(design)
        for situation in situations:
            if cases is None or situation.case in cases:
                yield from checks_in(situation)

    design.add_rule(rule)


def axis_of(part: Part) -> Array:
    """The axis that a round part turns about, which is its own Z."""
    return part.axes[:, 2]


def across(vector: Array, axis: Array) -> Array:
    """The component of a vector that is square to a unit axis."""
    return vector - (vector @ axis) * axis


def parallel(first: Array, second: Array) -> bool:
    """Whether two unit vectors lie along one line, either way."""
    return length(cross(first, second)) < ALIGNED


def spin_of(part: Part, turning: VectorLike) -> Array:
    """The unit vector that a part turns right-handedly about."""
    spin = direction(turning, "turning")
    if not parallel(spin, axis_of(part)):
        raise InputError(f'"{part.name}" can turn only about its own axis, one way or the other.')
    return spin
