"""Verifying a design that must pass over ranges. The solids are solved at a few of its worst corners.

Where a check is worse at another corner, its solid figure is raised in the proportion that the beam model gives.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.beams.robustness import RangeShares, corner_text
from loadpath.analysis.beams.welded_checks import is_joint_stress
from loadpath.analysis.solids.counterparts import with_counterparts
from loadpath.analysis.solids.result import CAPACITY_KINDS, SolidCheck, Verification
from loadpath.core.check import CheckId, CheckKind
from loadpath.core.omissions import Omission, in_a_row, listed

KIND = "robust_solids"
MAX_CORNERS = 3
# A figure that is carried over is solved at its own corner if it is this near its limit, and has risen this much.
NEAR_LIMIT = 0.9
NOTABLE_RISE = 1.02
SOLID_KINDS = (CheckKind.STRESS, CheckKind.DEFLECTION, CheckKind.FREQUENCY, CheckKind.BUCKLING, CheckKind.PLATE)


class _Carried(NamedTuple):
    """A solid figure at its check's worst `point`, and by how much it has risen from where it was solved."""

    solid: SolidCheck
    rise: float
    point: RangeShares | None


def verified_over_ranges(
    evaluation: Evaluation, verify: Callable[[Evaluation], Verification], log: Callable[[str], None]
) -> Verification:
    """`verify` solves the solids of one corner."""
    robustness = evaluation.robustness
    assert robustness is not None and evaluation.at_point is not None
    judged = [check for check in evaluation.checks if check.kind in SOLID_KINDS or is_joint_stress(check)]
    # A design's solids may be all that checks its bodies, so it is solved even if it has no such check.
    points = [robustness.worst_points[check.identity] for check in judged] or [*robustness.worst_points.values()]
    point: RangeShares | None = points[0] if points else next(iter(robustness.tried))
    solved: dict[RangeShares, Verification] = {}
    carried: dict[CheckId, _Carried] = {}
    while point is not None:
        there = evaluation.at_point(point)
        log(f"solving the solids at {_place_of(there)}")
        verification = solved[point] = verify(replace(there, not_checked=evaluation.not_checked))
        for solid in verification.checks:
            new = _carried(solid, evaluation)
            old = carried.get(solid.check.identity)
            if old is None or (new.rise, -new.solid.utilisation) < (old.rise, -old.solid.utilisation):
                carried[solid.check.identity] = new
        is_settled = verification.failures or not verification.converged or len(solved) == MAX_CORNERS
        doubts = [each for each in carried.values() if _is_in_doubt(each) and each.point not in solved]
        point = None if is_settled or not doubts else max(doubts, key=lambda each: each.solid.utilisation).point

    first, *_ = verifications = list(solved.values())
    checks = sorted((each.solid for each in carried.values()), key=lambda solid: -solid.utilisation)
    omissions = dict.fromkeys([*(omission for each in verifications for omission in each.not_checked)])
    omissions[_coverage(verifications, list(carried.values()))] = None
    return replace(
        first,
        evaluation=evaluation,
        checks=tuple(checks),
        failure_reason=verifications[-1].failure_reason,
        notes=tuple(dict.fromkeys(note for each in verifications for note in each.notes)),
        omissions=tuple(sorted(omissions, key=lambda omission: not omission.blocks)),
    )


def _carried(solid: SolidCheck, evaluation: Evaluation) -> _Carried:
    assert evaluation.robustness is not None
    own = next((check for check in evaluation.checks if check.identity == solid.check.identity), None)
    predicted = (solid.counterpart or solid.check).utilisation
    if own is None or not solid.check.demand or predicted <= 0:
        return _Carried(solid, 1.0, None)
    (paired,) = with_counterparts([replace(solid, check=own, counterpart=None)], evaluation.checks)
    predictor = paired.counterpart or own
    rise = max(predictor.utilisation / predicted, 1.0)
    # The limit may be one of the ranges, so it is the utilisation that is carried over.
    if own.kind in CAPACITY_KINDS:
        figure = solid.solid * own.demand / solid.check.demand / rise
    else:
        figure = solid.solid * own.capacity / solid.check.capacity * rise
    return _Carried(replace(paired, solid=figure), rise, evaluation.robustness.worst_points[predictor.identity])


def _is_in_doubt(carried: _Carried) -> bool:
    return carried.rise > NOTABLE_RISE and carried.solid.utilisation > NEAR_LIMIT


def _coverage(verifications: list[Verification], carried: list[_Carried]) -> Omission:
    places = in_a_row([f"({_place_of(each.evaluation)})" for each in verifications])
    text = f"Of the ranges, solid elements were solved only at {places}."
    raised = sorted((each for each in carried if each.rise > 1 + 1e-6), key=lambda each: -each.solid.utilisation)
    if raised:
        highest = max(each.rise for each in raised)
        text += (
            f" The solid figures of {listed(each.solid.check.name for each in raised)} are raised to their own worst "
            f"corners in the proportion that the beam model gives, by up to {100 * (highest - 1):.1f} %."
        )
    if unknown := [each.solid.check.name for each in carried if each.point is None]:
        text += f" Only the solids know {listed(unknown)}, which may be worse at another corner."
    return Omission(KIND, text)


def _place_of(evaluation: Evaluation) -> str:
    return corner_text(evaluation.checks[0].corner) if evaluation.checks else "the nominal values"
