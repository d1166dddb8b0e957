"""The sequence of meshes, and when a figure has settled."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from loadpath.analysis.solids.comparison import Measured
from loadpath.analysis.solids.model import Level
from loadpath.analysis.solids.result import CAPACITY_KINDS, SolidCheck

LEVELS = (Level(2, 1.0), Level(3, 1.0), Level(3, 1.6), Level(4, 1.6), Level(4, 2.6))
# The estimated error under which a figure has settled.
SETTLED = {"deflection": 0.035, "frequency": 0.025, "buckling": 0.035, "stress": 0.10}
SLIGHT = 0.003  # of its limit: a deflection that changes by less has settled too, however small it is
FAR_BELOW = 0.1  # of its limit: nor is a finer mesh worth solving for one that stays under this
# What further meshes typically add to the first, which is too stiff.
FIRST_ERROR = {"deflection": 0.06, "frequency": 0.04, "buckling": 0.01, "stress": 0.05}
SURE = 0.7  # of that is all but sure to come
CLEAR = 2.0  # a stress this many changes away from its limit has its verdict


def judged(now: Measured, before: Measured | None, step: int, methods: Mapping[str, str]) -> SolidCheck:
    """What is left is estimated from the last change. A finer mesh is taken to halve the error of a stiffness,
    and a higher order to cut it to a third. A stress may converge from either side."""
    check, solid = now
    if before is None:
        return SolidCheck(check, solid, FIRST_ERROR[check.kind], False, methods[check.kind])
    change = abs(solid - before.solid)
    if LEVELS[step].order > LEVELS[step - 1].order and check.kind != "stress":
        change /= 2
    error = min(change / solid, 1.0) if solid > 1e-9 else 0.0
    limit = check.demand if check.kind in CAPACITY_KINDS else check.capacity
    if check.kind == "deflection":
        is_harmless = change <= SLIGHT * limit or solid + CLEAR * change <= FAR_BELOW * limit
    else:
        is_harmless = check.kind != "frequency" and abs(solid - limit) >= CLEAR * change
    return SolidCheck(check, solid, error, error <= SETTLED[check.kind] or is_harmless, methods[check.kind])


def failure_reason(checks: Sequence[SolidCheck], stopped: str) -> str | None:
    moving = [f"{each.check.name} may still be {100 * each.error:.0f} % out" for each in checks if not each.converged]
    return f"the solids did not converge: {', '.join(moving[:3])}, and {stopped}" if moving else None
