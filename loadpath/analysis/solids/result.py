"""What the solid elements found."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.core.check import Check
from loadpath.core.display import Displayed
from loadpath.core.omissions import Omission
from loadpath.core.vectors import Array, Indices
from loadpath.design.motion import Pose

NOT_ASKED = "the design was checked with beam elements only"
# In these checks the demand is the limit, and the analysis gives the capacity.
CAPACITY_KINDS = ("frequency", "buckling")


@dataclass(frozen=True)
class SolidCheck:
    """A beam check, and the solids' figure for it. `error` is that figure's estimated error, as a fraction.

    `calibrated` is the beams' figure as a search had corrected it, from other designs, before this one was solved.
    """

    check: Check
    solid: float
    error: float
    converged: bool
    method: str
    calibrated: float | None = None

    @property
    def settled(self) -> bool:
        """`converged`. Its name in release 0.1.0."""
        return self.converged

    @property
    def forecast(self) -> float | None:
        """`calibrated`. Its name in release 0.1.0."""
        return self.calibrated

    @property
    def corrected(self) -> float:
        return self.beam if self.calibrated is None else self.calibrated

    @property
    def beam(self) -> float:
        return self.check.capacity if self.check.kind in CAPACITY_KINDS else self.check.demand

    @property
    def utilisation(self) -> float:
        """On the solids' figure, made worse by its error."""
        return self._judged.utilisation

    @property
    def passed(self) -> bool:
        return self._judged.passed

    @property
    def _judged(self) -> Check:
        if self.check.kind in CAPACITY_KINDS:
            return replace(self.check, capacity=self.solid / (1 + self.error))
        return replace(self.check, demand=self.solid * (1 + self.error))

    def to_dict(self) -> dict[str, Any]:
        found = {name: getattr(self, name) for name in ("beam", "corrected", "solid", "error", "converged", "settled")}
        return {**self.check.to_dict(), **found, "solid_utilisation": self.utilisation, "method": self.method}


@dataclass(frozen=True, eq=False)
class Field:
    """The parts' surfaces in one pose under one load case.

    `points` and `displacement` are (n, 3) in mm, `stress` (n) is von Mises in MPa, and `triangles` is (m, 3).
    """

    case: str
    pose: Pose
    points: Array
    triangles: Indices
    displacement: Array
    stress: Array

    @staticmethod
    def joined(case: str, pose: Pose, corners: Array, displacement: Array, stress: Array) -> Field:
        """From loose triangles (n, 3, 3), with the stress at each of their corners."""
        flat = corners.reshape(-1, 3).round(4)
        points, first, numbers = np.unique(flat, axis=0, return_index=True, return_inverse=True)
        mean_stress = np.bincount(numbers.ravel(), stress.ravel()) / np.bincount(numbers.ravel())
        return Field(case, pose, points, numbers.reshape(-1, 3), displacement.reshape(-1, 3)[first], mean_stress)


@dataclass(frozen=True)
class Verification(Displayed):
    """`checks` are those that solids can judge. `failure_reason` says why they did not converge, or is None.

    `omissions` take the place of the beams' once solids have been solved.
    """

    evaluation: Evaluation = field(repr=False)
    checks: tuple[SolidCheck, ...] = ()
    failure_reason: str | None = None
    notes: tuple[str, ...] = ()
    surface: Field | None = field(default=None, repr=False)
    effort: Mapping[str, float] = field(default_factory=dict)
    files: tuple[Path, ...] = ()
    omissions: tuple[Omission, ...] | None = field(default=None, repr=False)

    @property
    def trouble(self) -> str | None:
        """`failure_reason`. Its name in release 0.1.0."""
        return self.failure_reason

    @property
    def not_checked(self) -> tuple[Omission, ...]:
        """What neither the beams nor the solids checked."""
        return self.evaluation.not_checked if self.omissions is None else self.omissions

    @property
    def converged(self) -> bool:
        return self.failure_reason is None

    @property
    def failures(self) -> tuple[SolidCheck, ...]:
        return tuple(check for check in self.checks if not check.passed)

    @property
    def passed(self) -> bool:
        """The solids converged and pass, and so does every beam check."""
        return self.reason is None

    @property
    def reason(self) -> str | None:
        """Why the design is not verified."""
        if self.failures:
            failing = f"the solids fail {', '.join(each.check.name for each in self.failures)}"
            return failing if self.failure_reason is None else f"{failing}; {self.failure_reason}"
        if self.failure_reason is not None:
            return self.failure_reason
        if not self.evaluation.feasible:
            return f"the beams fail {', '.join(check.name for check in self.evaluation.failures)}"
        return next((omission.text.rstrip(".") for omission in self.not_checked if omission.blocks), None)

    def findings(self) -> dict[str, Any]:
        return {
            "passed": self.passed,
            "converged": self.converged,
            "reason": self.reason,
            "checks": [check.to_dict() for check in self.checks],
            "notes": list(self.notes),
            "not_checked": [omission.to_dict() for omission in self.not_checked],
            "effort": dict(self.effort),
        }

    def to_dict(self) -> dict[str, Any]:
        beams = self.evaluation.to_dict()
        files = [str(file) for file in self.files]
        return {**beams, **self.findings(), "beam_checks": beams["checks"], "files": files}


def status(verification: Verification | None) -> dict[str, Any]:
    """The keys that every stored result has about its verification."""
    if verification is None:
        return {"verified": False, "not_verified_because": NOT_ASKED, "verification": None}
    found = verification.findings()
    verdict = {"verified": verification.passed, "not_verified_because": verification.reason}
    return {**verdict, "verification": found, "not_checked": found["not_checked"]}
