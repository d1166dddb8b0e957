"""The part of a design that holds supports which act one way or in one case, and movements that are imposed."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from loadpath.core.errors import BuildError, InputError
from loadpath.core.frame_terms import RIGID
from loadpath.core.units import quantity
from loadpath.core.vectors import VectorLike, Z, cross, length, positive, square_to, vector
from loadpath.design.loading import SERVICE, Loading, Quantity, case_name
from loadpath.design.parts import LENGTH_TOLERANCE, Member, Part, Point
from loadpath.design.records import FRICTION, WEIGHT, Footing, Heating, Joint, SupportMovement
from loadpath.design.structure import Structure

MAX_FRICTION = 2.0
MAX_KELVIN = 150.0  # beyond this, light alloys soften
SLING_SWING = 0.05  # the tangent of the angle by which a hanging machine may be out of balance
_WEIGHT_ALONE = ", weight alone"
_PINNED = (RIGID, RIGID, RIGID, 0.0, 0.0, 0.0)


class Supporting(Loading, Structure):
    """The base of `Design` that stands it on a floor, hangs it in slings, settles its supports and heats it."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._own_supports: dict[str, tuple[Joint, ...]] = {}
        self._measures_from_weight = False
        self.settlements: list[SupportMovement] = []
        self.heatings: list[Heating] = []

    def stand(self, point: Point, *, rolls: bool = False, friction: float = FRICTION, name: str | None = None) -> Joint:
        """Stand a point on the floor, which only pushes. A foot holds sideways up to its friction, and then slides.

        Args:
            point: The underside of the foot.
            rolls: Whether it is a castor. Castors let a frame spread. They share any sideways force that no other
                support takes, as if they were braked, and the result says so.
            friction: The coefficient of friction.
            name: What messages call the support.

        Returns:
            The support, as from `support`.

        Raises:
            InputError: If the friction is not above 0 and at most 2.

        Example:
            A load on the overhang lifts the far foot:

            >>> import loadpath
            >>> design = loadpath.Design("beam", self_weight=False)
            >>> beam = design.member("beam", "RHS 80x40x3", "S235", start=(0, 0, 0), end=(1000, 0, 0))
            >>> wall = design.fix(beam.start)
            >>> foot = design.stand(beam.end, name="foot")
            >>> design.load(beam.middle, force=(0, 0, 500))
            >>> [round(reaction.force[2]) for reaction in loadpath.check(design).reactions]
            [-500, 0]
        """
        grip = positive(quantity(friction, "number"), "friction")
        if grip > MAX_FRICTION:
            raise InputError(f"a friction of {grip:g} is not plausible. It is a ratio, such as {FRICTION:g}.")
        footing = Footing("castor" if rolls else "floor", grip)
        name = name or f"{footing.kind} under {self._require_point(point).part.name}"
        return self.add_joint(Joint(name, point, None, _PINNED, footing=footing))

    def sling(self, point: Point, *, hook: VectorLike | None = None, name: str | None = None) -> Joint:
        """Hang a point in a sling, which only pulls and does not stretch.

        Args:
            point: Where the sling is fastened.
            hook: The global position that it runs to. By default it is plumb, as under a spreader.
            name: What messages call the support.

        Returns:
            The support, as from `support`.

        Raises:
            BuildError: If the hook is not above the point.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("beam")
            >>> beam = design.member("beam", "RHS 80x40x3", "S235", start=(0, 0, 0), end=(1000, 0, 0))
            >>> design.sling(beam.start, hook=(500, 0, 500)).name
            'sling on beam'
        """
        self._require_point(point)
        towards = np.array(Z) if hook is None else vector(hook, "hook") - point.position
        if towards[2] <= LENGTH_TOLERANCE:
            raise BuildError("the hook must be above the sling's lower end.")
        along = towards / length(towards)
        across = square_to(along, None)
        axes = np.array([across, cross(along, across), along])
        footing = Footing("sling", SLING_SWING, math.inf if hook is None else length(towards))
        return self.add_joint(Joint(name or f"sling on {point.part.name}", point, None, _PINNED, axes, footing=footing))

    def case_supports(self, case: str, supports: Iterable[Joint]) -> None:
        """Give a load case supports of its own, as on forks or in slings. They act in it alone, and no others do.

        Args:
            case: The load case. It need have no load but the weight. A combination that has it takes its supports.
            supports: As `support`, `fix`, `pin`, `stand` or `sling` returned them.

        Raises:
            InputError: If the case is the weight, or one of them is not a support of this design.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("beam")
            >>> beam = design.member("beam", "RHS 80x40x3", "S235", start=(0, 0, 0), end=(1000, 0, 0))
            >>> wall = design.fix(beam.start)
            >>> design.case_supports("carried", [design.fix(beam.middle)])
            >>> list(design.combinations)
            ['weight', 'carried']
        """
        name = case_name(case)
        if name == WEIGHT:
            raise InputError(f'"{WEIGHT}" has the ordinary supports. Name another case, such as "on forks".')
        own = tuple(map(self._require_support, supports))
        if not own:
            raise InputError(f'load case "{name}" is given no supports.')
        self._own_supports[name] = (*self._own_supports.get(name, ()), *own)

    def settle(self, support: Joint, movement: Sequence[Quantity], *, case: str = SERVICE) -> None:
        """Move the ground under a support. Under a foot, that is a dip or a hump in the floor.

        Args:
            support: As `support`, `fix`, `pin` or `stand` returned it.
            movement: Along X, Y and Z, in mm.
            case: The load case.

        Raises:
            InputError: If it is not a support of this design, has anchors, or does not hold that direction.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("beam", self_weight=False)
            >>> beam = design.member("beam", "RHS 80x40x3", "S235", start=(0, 0, 0), end=(1000, 0, 0))
            >>> wall = design.fix(beam.start)
            >>> design.settle(design.pin(beam.end), (0, 0, -2))
            >>> [situation] = loadpath.check(design).situations
            >>> round(float(situation.displacement(beam.end)[2]), 3)
            -2.0
        """
        if self._require_support(support).anchors is not None:
            raise InputError("a support with anchors cannot settle. Hold that place with a plain support for this.")
        shift = vector([quantity(value, "length") for value in movement], "movement")
        in_own_axes = shift if support.axes is None else support.axes @ shift
        if shift.any() and not in_own_axes[np.array(support.stiffness[:3]) > 0].any():
            raise InputError(f'"{support.name}" is free in that direction, so the movement would do nothing.')
        self.settlements.append(SupportMovement(case_name(case), support, shift))

    def change_temperature(self, kelvin: float, *, on: Sequence[Member] | None = None, case: str = SERVICE) -> None:
        """Warm or cool the machine, or some of its members, evenly. The ground keeps its size.

        Args:
            kelvin: The rise in temperature, in K or degrees Celsius. It is negative for a fall.
            on: The members. By default, every part.
            case: The load case.

        Raises:
            InputError: If the change is over 150 K, or a material that it acts on has no `expansion`.

        Example:
            >>> import loadpath
            >>> design = loadpath.Design("beam", self_weight=False)
            >>> beam = design.member("beam", "RHS 80x40x3", "S235", start=(0, 0, 0), end=(1000, 0, 0))
            >>> wall = design.fix(beam.start)
            >>> design.change_temperature(50)
            >>> [situation] = loadpath.check(design).situations
            >>> round(float(situation.displacement(beam.end)[0]), 3)
            0.6
        """
        change = quantity(kelvin, "number")
        if abs(change) > MAX_KELVIN:
            raise InputError(
                f"a change of {change:g} K is over {MAX_KELVIN:g}: strengths and moduli are those at room temperature."
            )
        members = None if on is None else tuple(map(self._require_member, on))
        for part in self.parts.values() if members is None else members:
            expansion_of(part)
        self.heatings.append(Heating(case_name(case), change, members))

    @property
    def own_supports(self) -> dict[str, tuple[Joint, ...]]:
        """For each load case that has any, the supports that act in it in place of all the others.

        If a limit counts from the sag under the weight, each set of them also gets a case with the weight alone.
        """
        sets = self._own_supports if self._measures_from_weight else {}
        first_cases = {supports: case for case, supports in reversed(sets.items())}
        return self._own_supports | {case + _WEIGHT_ALONE: supports for supports, case in first_cases.items()}

    def weight_case_of(self, factors: Mapping[str, float]) -> str:
        """The case that has the weight alone, on the same supports as a combination.

        Args:
            factors: By load case, as `combinations` gives them.
        """
        own = self.supports_of(factors)
        cases = (case for case, supports in self.own_supports.items() if supports == own)
        return next((case for case in cases if case.endswith(_WEIGHT_ALONE)), WEIGHT)

    @property
    def load_cases(self) -> list[str]:
        """The load case of each load in turn, and then of each imposed movement and each set of supports."""
        imposed = [movement.case for movement in self.settlements] + [heating.case for heating in self.heatings]
        return [*super().load_cases, *imposed, *self.own_supports]

    def supports_of(self, factors: Mapping[str, float]) -> tuple[Joint, ...] | None:
        """The supports that a combination with these factors has of its own. None if it has the ordinary ones.

        Args:
            factors: By load case, as `combinations` gives them.
        """
        cases = [case for case in self.own_supports if factors.get(case)]
        if len({self.own_supports[case] for case in cases}) > 1:
            raise InputError(
                f'a combination has both "{cases[0]}" and "{cases[1]}", which each have their own supports.'
            )
        return self.own_supports[cases[0]] if cases else None

    def _require_support(self, support: Joint) -> Joint:
        if not any(joint is support and joint.other is None for joint in self.joints):
            raise InputError("a support of this design is wanted, as support(), fix(), pin() or stand() returns one.")
        return support


def expansion_of(part: Part) -> float:
    """Its strain for each K."""
    if part.material.expansion is None:
        raise InputError(
            f'the material "{part.material.name}" of "{part.name}" has no coefficient of expansion. Give it '
            "expansion = 12e-6, or whatever it has for each K."
        )
    return part.material.expansion
