"""The reserve that a search keeps on its limits of stiffness, so that its first winner can pass the solids.

The solids' verdict counts their mesh error against a design. Round flexible joints that error is often most of what
is allowed, so a design that is right on its limit fails even where the search's model is exact.
"""

from __future__ import annotations

from dataclasses import replace

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.solids.convergence import TOLERANCES
from loadpath.core.check import CheckKind
from loadpath.search.problem import Outcome, Problem, with_outcomes

RESERVES = {kind: TOLERANCES[kind] for kind in (CheckKind.DEFLECTION, CheckKind.FREQUENCY, CheckKind.BUCKLING)}
FLEXIBLE_MODELS = ("shells", "connector", "plate")


def needs_reserve(evaluation: Evaluation) -> bool:
    """Whether the design has joints, plates or solids that bend. Plain bars have next to no mesh error."""
    has_flexible_joints = any(joint.model in FLEXIBLE_MODELS for joint in evaluation.joints)
    return has_flexible_joints or bool(evaluation.design.plates or evaluation.condensed.solids)


def with_reserve(problem: Problem) -> Problem:
    return with_outcomes(problem, lambda outcome: _scaled(outcome, 1))


def without_reserve(outcome: Outcome) -> Outcome:
    """An outcome of a problem `with_reserve`, as the study's own limits judge it."""
    return _scaled(outcome, -1)


def _scaled(outcome: Outcome, exponent: int) -> Outcome:
    utilisations = {
        check: utilisation * (1 + RESERVES.get(check.kind, 0.0)) ** exponent
        for check, utilisation in outcome.utilisations.items()
    }
    return replace(outcome, utilisations=utilisations)
