"""A cut as loads between the tool and the work, and the heaviest cut that a machine holds within a tolerance."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from loadpath.analysis.beams.situations import Situation
from loadpath.checks.cutting import force_within
from loadpath.core.check import Check, CheckKind
from loadpath.core.errors import InputError
from loadpath.core.vectors import ORIGIN, Array, VectorLike, length, vector
from loadpath.design.design import Design, case_name
from loadpath.design.parts import Point
from loadpath.design.records import WEIGHT
from loadpath.elements.criteria import Criterion

__all__ = ["Cut", "add_cut", "heaviest_force", "limit_any_direction"]

ANY_DIRECTION = Criterion(
    CheckKind.DEFLECTION,
    "mm",
    "F c <= limit, c the largest singular value of the compliance between tool and work, in mm/N",
    "The finite element solution of the frame under each cut, superposed. The limit is the given tolerance",
    {"F": ("N", "the largest cutting force"), "c": ("mm/N", "compliance in the softest direction")},
)


@dataclass(frozen=True, eq=False)
class Cut:
    """A cut that `add_cut` has put on a machine.

    Attributes:
        design: The machine.
        tool: The tip of the tool.
        work: The point of the workpiece that it cuts.
        force: The force on the tool, N.
        cases: The load cases that have the cut with the machine's weight.
        alone: The load case that has it without the weight, if the cut has a tolerance.
    """

    design: Design
    tool: Point
    work: Point
    force: Array
    cases: tuple[str, ...]
    alone: str | None


def add_cut(
    design: Design,
    name: str,
    *,
    tool: Point,
    work: Point,
    force: VectorLike,
    moment: VectorLike = ORIGIN,
    reversible: bool = True,
    tolerance: float | None = None,
) -> Cut:
    """Load a tool with a cut, and its workpiece with the opposite.

    Strength is checked with the machine's weight. The tolerance applies to the cut alone, since the sag under weight is
    already there when the tool is set.

    Args:
        design: The design to add to.
        name: The name of the cut's load case.
        tool: The tip of the tool.
        work: The point of the workpiece that it cuts.
        force: The force on the tool, N.
        moment: The moment on the tool, N mm.
        reversible: Whether strength is also checked with the cut reversed.
        tolerance: How far the cut may move the tool from the work, mm.

    Returns:
        The cut.

    Raises:
        InputError: If the force is zero.

    Example:
        >>> from loadpath import Design
        >>> from loadpath.elements.cutting import add_cut
        >>> design = Design("mill")
        >>> quill = design.member("quill", "FLAT 40x20", "S235", start=(0, 0, 300), end=(0, 0, 100))
        >>> table = design.member("table", "ROUND 60", "S235", start=(0, 0, 0), end=(0, 0, 90))
        >>> frame = design.fix(quill.start), design.fix(table.start)
        >>> cut = add_cut(design, "slot", tool=quill.end, work=table.end, force=(100, 0, 0), tolerance=0.1)
        >>> cut.cases
        ('slot', 'slot, reversed')
    """
    name = case_name(name)
    tool_force = vector(force, "a cut's force")
    tool_moment = vector(moment, "a cut's moment")
    load_case = f"force of {name}"
    if not tool_force.any():
        raise InputError(f'cut "{name}" has no force.')
    design.load(tool, force=tool_force.tolist(), moment=tool_moment.tolist(), case=load_case)
    design.load(work, force=(-tool_force).tolist(), moment=(-tool_moment).tolist(), case=load_case)
    senses = {name: 1.0}
    if reversible:
        senses[f"{name}, reversed"] = -1.0
    for case, sense in senses.items():
        design.combination(case, {load_case: sense})
    alone = None
    if tolerance is not None:
        alone = f"{name}, without weight"
        design.combination(alone, {load_case: 1.0, WEIGHT: 0.0})
        design.limit_deflection(tool, relative_to=work, mm=tolerance, name=f"tool to work, {name}", cases=alone)
    return Cut(design, tool, work, tool_force, tuple(senses), alone)


def limit_any_direction(cuts: Sequence[Cut], *, tolerance: float, name: str = "tool to work, any direction") -> None:
    """Limit the tool's deflection under the largest of the cuts' forces, in any direction that they span.

    A machine is seldom softest right along an axis. The other checks see only the cuts' own directions: to have each in
    its worst, use `Design.load_any_direction` in place of the cuts.

    Args:
        cuts: Cuts that were each made with a tolerance, and whose forces are square to each other.
        tolerance: How far the tool may move from the work, mm.
        name: What the check is named after.

    Raises:
        InputError: If there are no cuts, one has no tolerance, or their forces are not square to each other.

    Example:
        >>> from loadpath import Design, check
        >>> from loadpath.elements.cutting import add_cut, limit_any_direction
        >>> design = Design("mill")
        >>> quill = design.member("quill", "FLAT 40x20", "S235", start=(0, 0, 300), end=(0, 0, 100))
        >>> table = design.member("table", "ROUND 60", "S235", start=(0, 0, 0), end=(0, 0, 90))
        >>> frame = design.fix(quill.start), design.fix(table.start)
        >>> ends = {"tool": quill.end, "work": table.end}
        >>> along_x = add_cut(design, "cut along X", **ends, force=(100, 0, 0), tolerance=0.1)
        >>> along_y = add_cut(design, "cut along Y", **ends, force=(0, 100, 0), tolerance=0.1)
        >>> limit_any_direction([along_x, along_y], tolerance=0.1)
        >>> checks = {result.name: result for result in check(design).checks}
        >>> round(checks["deflection: tool to work, any direction"].demand, 3)
        0.048
    """
    _require_square(cuts)
    force = max(length(cut.force) for cut in cuts)
    part = cuts[0].tool.part.name

    def rule(situations: Sequence[Situation]) -> Iterator[Check]:
        # A search may leave out a direction; the compliance without it can only be less.
        for compliances in _by_pose(cuts, situations):
            governing = max(compliances, key=lambda compliance: length(compliance.movement)).situation
            softest = _softest(compliances)
            inputs = {"F": force, "c": softest}
            yield ANY_DIRECTION.check(part, force * softest, tolerance, inputs, governing, subject=name)

    cuts[0].design.add_rule(rule)


def heaviest_force(cuts: Sequence[Cut], situations: Sequence[Situation], tolerance: float) -> float | None:
    """The greatest force that keeps the tool within a tolerance, in any pose and any direction that the cuts span.

    Args:
        cuts: Cuts that were each made with a tolerance, and whose forces are square to each other.
        situations: The solved situations, as a rule is given them.
        tolerance: How far the tool may move from the work, mm.

    Returns:
        The force, N; or None if a situation is missing, as it is where the frame buckles.

    Raises:
        InputError: As `limit_any_direction` does.

    Example:
        >>> from loadpath import Design, check
        >>> from loadpath.elements.cutting import add_cut, heaviest_force
        >>> design = Design("mill")
        >>> quill = design.member("quill", "FLAT 40x20", "S235", start=(0, 0, 300), end=(0, 0, 100))
        >>> table = design.member("table", "ROUND 60", "S235", start=(0, 0, 0), end=(0, 0, 90))
        >>> frame = design.fix(quill.start), design.fix(table.start)
        >>> ends = {"tool": quill.end, "work": table.end}
        >>> along_x = add_cut(design, "cut along X", **ends, force=(100, 0, 0), tolerance=0.1)
        >>> along_y = add_cut(design, "cut along Y", **ends, force=(0, 100, 0), tolerance=0.1)
        >>> round(heaviest_force([along_x, along_y], check(design).situations, tolerance=0.02))
        41
    """
    _require_square(cuts)
    poses = _by_pose(cuts, situations)
    solved_count = sum(len(compliances) for compliances in poses)
    if solved_count < len(cuts) * len(cuts[0].design.poses):
        return None
    return force_within(tolerance, 1.0, max(map(_softest, poses)))


def _require_square(cuts: Sequence[Cut]) -> None:
    if not cuts or any(cut.alone is None for cut in cuts):
        raise InputError("give one cut or more, each made with a tolerance.")
    directions = np.array([cut.force / length(cut.force) for cut in cuts])
    if not np.allclose(directions @ directions.T, np.eye(len(cuts)), atol=1e-9):
        raise InputError("the cuts' forces must be square to each other.")


class _Compliance(NamedTuple):
    """How far one cut alone moves the tool from the work, in mm per newton."""

    situation: Situation
    movement: Array


def _by_pose(cuts: Sequence[Cut], situations: Sequence[Situation]) -> list[list[_Compliance]]:
    """For each pose, the compliance under each cut."""
    poses: dict[tuple[float, ...], list[_Compliance]] = {}
    for cut in cuts:
        for situation in situations:
            if situation.case == cut.alone:
                movement = (situation.displacement(cut.tool) - situation.displacement(cut.work))[:3]
                compliance = _Compliance(situation, movement / length(cut.force))
                poses.setdefault(tuple(situation.pose.values()), []).append(compliance)
    return list(poses.values())


def _softest(compliances: Sequence[_Compliance]) -> float:
    """The largest singular value is the movement per newton in the softest direction."""
    return float(np.linalg.norm([compliance.movement for compliance in compliances], ord=2))
