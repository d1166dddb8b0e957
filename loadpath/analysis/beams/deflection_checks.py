"""The design's deflection limits, over all situations."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from loadpath.analysis.beams.bending_checks import REFERENCE, bending_check
from loadpath.analysis.beams.plate_checks import plate_deflection_checks
from loadpath.analysis.beams.situations import Situation, in_cases
from loadpath.core.check import Check, CheckKind, SituationKey, Term
from loadpath.core.errors import BuildError
from loadpath.core.vectors import Array, cross, length
from loadpath.design.design import Design
from loadpath.design.records import WEIGHT, BendingLimit, DeflectionLimit

_SYMBOLS = {axis: ("mm", f"the limited movement, along {axis.upper()}") for axis in "xyz"}


def deflection_checks(design: Design, situations: Sequence[Situation]) -> Iterator[Check]:
    """A check for each limit, in the situation where it is at its worst."""
    for name, limit in named_limits(design):
        limited = in_cases(situations, limit.cases)
        if not limited:
            continue
        if isinstance(limit, BendingLimit):
            yield bending_check(name, limit, limited)
        elif movements := limited_movements(limit, situations):
            yield _movement_check(name, limit, movements)
    if design.plate_limits:
        yield from plate_deflection_checks(
            design, situations, Counter(limit.name for limit in design.deflection_limits)
        )


def named_limits(design: Design) -> Iterator[tuple[str, DeflectionLimit | BendingLimit]]:
    """Each limit with its check's name, which is numbered if it is not the first of that name."""
    counts: Counter[str] = Counter()
    for limit in design.deflection_limits:
        counts[limit.name] += 1
        name = f"deflection: {limit.name}"
        if counts[limit.name] > 1:
            name += f" ({counts[limit.name]})"
        yield name, limit


def limited_movements(limit: DeflectionLimit, situations: Sequence[Situation]) -> list[tuple[Situation, Array]]:
    """The global vector (mm) whose size is limited, in each of the situations that the limit applies to.

    A movement without the weight needs the weight's own situation in the same pose, which a search may leave out.
    """
    limited = in_cases(situations, limit.cases)
    if not limit.without_weight:
        return [(situation, _movement_of(limit, situation)) for situation in limited]
    solved = {(situation.case, *situation.pose.values()): situation for situation in situations}
    movements = []
    for situation in limited:
        factor = subtracted_weight(limit, situation)
        if not factor:
            movements.append((situation, _movement_of(limit, situation)))
        elif datum := solved.get((weight_case(situation), *situation.pose.values())):
            movements.append((situation, _movement_of(limit, situation) - factor * _movement_of(limit, datum)))
    return movements


def weight_case(situation: Situation) -> str:
    """The case that has the weight alone, on this one's supports."""
    return situation.design.weight_case_of(situation.model.layout.combinations[situation.case])


def subtracted_weight(limit: DeflectionLimit, situation: Situation) -> float:
    """The factor on the movement under the weight that the limit does not count."""
    combinations = situation.model.layout.combinations
    return combinations[situation.case][WEIGHT] if limit.without_weight and WEIGHT in combinations else 0.0


def _movement_of(limit: DeflectionLimit, situation: Situation) -> Array:
    movement = situation.displacement(limit.at)[:3]
    if limit.relative_to is not None:
        datum = situation.displacement(limit.relative_to)
        movement = movement - datum[:3]
        if limit.sighted:
            sight = situation.position(limit.at) - situation.position(limit.relative_to)
            if not sight.any():
                raise BuildError(f'the two points of the misalignment limit "{limit.name}" are in one place.')
            swing_of_sight = cross(datum[3:], sight)
            along_sight = sight * (movement @ sight) / (sight @ sight)
            movement = movement - swing_of_sight - along_sight
    if limit.along is not None:
        movement = (movement @ limit.along) * limit.along
    return movement


def _movement_check(name: str, limit: DeflectionLimit, moved: Sequence[tuple[Situation, Array]]) -> Check:
    situations, movements = zip(*moved, strict=True)
    sizes = [length(movement) for movement in movements]
    worst = int(np.argmax(sizes))  # unlike max(), this does not pass over NaN
    needs_weight = subtracted_weight(limit, situations[worst])
    remark = ", with u counted from where the weight alone puts it" if limit.without_weight else ""
    return Check(
        name=name,
        kind=CheckKind.DEFLECTION,
        part=limit.at.part.name,
        demand=sizes[worst],
        capacity=limit.mm,
        unit="mm",
        formula=f"|{_movement_formula(limit)}| <= limit{remark}",
        case=situations[worst].case,
        pose=situations[worst].pose,
        inputs=dict(zip("xyz", movements[worst].tolist(), strict=True)),
        reference=REFERENCE,
        symbols=_SYMBOLS,
        working=[Term("movement", sizes[worst], "mm", formula="sqrt(x^2 + y^2 + z^2)")],
        depends_on=(SituationKey(situations[worst].pose, weight_case(situations[worst])),) if needs_weight else (),
    )


def _movement_formula(limit: DeflectionLimit) -> str:
    if limit.sighted:
        return "u - u_other - rotation_other x distance, across the line of sight"
    movement = "u" if limit.relative_to is None else "u - u_other"
    return movement if limit.along is None else f"({movement}) . direction"
