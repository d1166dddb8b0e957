"""Which check of the search's model predicts each solid figure.

The solids give a part one stress, wherever it is greatest, and the design one buckling factor. The search's model
checks a member, its joints and a plate apart.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

from loadpath.analysis.beams.condensed_checks import EXACT_BUCKLING_FORMULA, FREQUENCY_REFERENCE
from loadpath.analysis.beams.welded_checks import EXACT_BUCKLING, is_joint_buckling, is_joint_stress
from loadpath.analysis.solids.result import SolidCheck
from loadpath.core.check import Check, CheckKind


def is_shell_stress(check: Check) -> bool:
    """Whether it is of a stress by shell elements, in a plate or at a joint. A formula's resistance is not."""
    return check.kind == CheckKind.PLATE or is_joint_stress(check)


def is_wall_buckling(check: Check) -> bool:
    """Whether it gives the factor at which a joint's walls buckle, and not only a lower bound of that."""
    return is_joint_buckling(check) and check.capacity <= EXACT_BUCKLING * check.demand


def _mode_kind(check: Check) -> str | None:
    """The kind of solid figure that it predicts, if it is of a mode of one joint or one part."""
    if is_wall_buckling(check) or check.formula == EXACT_BUCKLING_FORMULA:
        return CheckKind.BUCKLING
    return CheckKind.FREQUENCY if check.reference == FREQUENCY_REFERENCE else None


def with_counterparts(solids: Iterable[SolidCheck], checks: Sequence[Check]) -> tuple[SolidCheck, ...]:
    """Each solid figure, set against whichever of the model's checks of the same thing has the highest utilisation."""
    worst_first = sorted(checks, key=lambda check: -check.utilisation)
    in_shells = {check.part: check for check in reversed(worst_first) if is_shell_stress(check)}
    modes = {_mode_kind(check): check for check in reversed(worst_first)}
    paired = []
    for solid in solids:
        own = solid.check
        other = in_shells.get(own.part) if own.kind == CheckKind.STRESS else modes.get(own.kind)
        if other is not None and other.kind == CheckKind.PLATE and not own.demand:
            # A plate has no other check of its stress.
            solid = replace(solid, check=other, solid=solid.solid * other.capacity / own.capacity)
        elif other is not None and other.utilisation > own.utilisation:
            solid = replace(solid, counterpart=other)
        paired.append(solid)
    return tuple(paired)
