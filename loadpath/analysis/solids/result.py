"""The results of a verification by solid elements."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.core.check import Check, CheckKind
from loadpath.core.display import Displayed
from loadpath.core.omissions import Omission
from loadpath.core.vectors import Array, Indices
from loadpath.design.motion import Pose

NOT_ASKED = "the design was not checked with solid elements"
# In these checks the demand is the limit, and the analysis gives the capacity.
CAPACITY_KINDS = (CheckKind.FREQUENCY, CheckKind.BUCKLING)


@dataclass(frozen=True)
class SolidCheck:
    """A check of the beam model, beside the solid model's figure for the same limit.

    A figure is a deflection in mm, a stress in MPa, a frequency in Hz or a buckling load factor.

    Attributes:
        check: The beams' check. For a body, which beams take as rigid, its demand is zero.
        solid: The solids' figure.
        error: The estimated discretisation error of `solid`, as a fraction of it.
        converged: Whether that error is small enough, or is too small to change the verdict.
        method: How `solid` was found, in words.
        calibrated: The beams' figure times the calibration factor that a search had taken from other designs, before
            this one was solved. None outside such a search.
        counterpart: The check of a joint or a plate that predicts `solid`, where its utilisation is higher than that
            of `check`. Otherwise None.

    Example:
        >>> from loadpath import Check
        >>> from loadpath.analysis.solids import SolidCheck
        >>> by_beams = Check("deflection: tip", "deflection", "arm", 0.7, 1.0, "mm", "d <= limit")
        >>> tip = SolidCheck(by_beams, solid=0.98, error=0.03, converged=True, method="solid elements")
        >>> tip.beam, round(tip.utilisation, 3), tip.passed
        (0.7, 1.009, False)
    """

    check: Check
    solid: float
    error: float
    converged: bool
    method: str
    calibrated: float | None = None
    counterpart: Check | None = None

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
        """`calibrated` if there is one, and otherwise the beams' figure."""
        return self.beam if self.calibrated is None else self.calibrated

    @property
    def beam(self) -> float:
        """The beam model's figure, uncorrected: that of `counterpart`, if there is one, for the limit of `check`."""
        if self.check.kind in CAPACITY_KINDS:
            return (self.counterpart or self.check).capacity
        return self.check.demand if self.counterpart is None else self.counterpart.utilisation * self.check.capacity

    @property
    def ratio(self) -> float | None:
        """The solids' figure over the beam model's, uncorrected. None for a body that the beams take as rigid."""
        return self.solid / self.beam if self.beam else None

    @property
    def utilisation(self) -> float:
        """The utilisation with the solids' figure, made worse by its estimated error."""
        return self._with_solid_figure.utilisation

    @property
    def passed(self) -> bool:
        """Whether that utilisation is at most 1."""
        return self._with_solid_figure.passed

    @property
    def _with_solid_figure(self) -> Check:
        if self.check.kind in CAPACITY_KINDS:
            return replace(self.check, capacity=self.solid / (1 + self.error))
        return replace(self.check, demand=self.solid * (1 + self.error))

    def to_dict(self) -> dict[str, Any]:
        """The beams' check and the solids' figures, as the JSON of a result gives them."""
        return {
            **self.check.to_dict(),
            "beam": self.beam,
            "corrected": self.corrected,
            "solid": self.solid,
            "ratio": self.ratio,
            "counterpart": None if self.counterpart is None else self.counterpart.name,
            "error": self.error,
            "converged": self.converged,
            "settled": self.converged,  # Its name in release 0.1.0.
            "solid_utilisation": self.utilisation,
            "method": self.method,
        }


@dataclass(frozen=True, eq=False)
class SurfaceField:
    """Displacement and stress on the parts' surfaces, in one pose under one load case.

    Attributes:
        case: The load case's name.
        pose: The reading of each axis.
        points: (n, 3), in mm.
        triangles: (m, 3): indices into `points`.
        displacement: (n, 3), in mm.
        stress: (n,): von Mises stress in MPa, not linearised.
    """

    case: str
    pose: Pose
    points: Array
    triangles: Indices
    displacement: Array
    stress: Array

    @staticmethod
    def from_triangles(case: str, pose: Pose, corners: Array, displacement: Array, stress: Array) -> SurfaceField:
        """Merge the shared corners of separate triangles (n, 3, 3), and average the stress at each."""
        flat = corners.reshape(-1, 3).round(4)
        order = np.lexsort(flat.T[::-1])
        is_new = np.concatenate([[True], np.diff(flat[order], axis=0).any(axis=1)])
        first = order[is_new]
        numbers = np.empty(len(flat), dtype=np.intp)
        numbers[order] = is_new.cumsum() - 1
        mean_stress = np.bincount(numbers, stress.ravel()) / np.bincount(numbers)
        triangles = numbers.reshape(-1, 3)
        return SurfaceField(case, pose, flat[first], triangles, displacement.reshape(-1, 3)[first], mean_stress)

    joined = from_triangles  # Its name in release 0.1.0.


@dataclass(frozen=True)
class Verification(Displayed):
    """The result of checking a design with solid elements, as `loadpath.verify` returns it.

    A design is verified if the solids converge, every solid figure passes with its estimated error counted against it,
    every beam check passes, and nothing in `not_checked` blocks it.

    Attributes:
        evaluation: The beam model's result for the same design.
        checks: The checks that solids can judge, highest utilisation first.
        failure_reason: Why there is no converged answer, or None if there is one.
        notes: Remarks on how the design was modelled.
        surface: Displacement and stress in the situation of the check with the highest utilisation.
        effort: What it took: `meshes`, `order`, `unknowns`, `poses`, `seconds` and `peak_gb`.
        files: The files that were written.
        omissions: What was left unchecked, once solids have been solved. Read it from `not_checked`.

    Example:
        >>> import loadpath
        >>> verification = loadpath.verify("workbench")  # doctest: +SKIP
        >>> for check in verification.failures:  # doctest: +SKIP
        ...     print(check.check.name, check.beam, check.solid)
    """

    evaluation: Evaluation = field(repr=False)
    checks: tuple[SolidCheck, ...] = ()
    failure_reason: str | None = None
    notes: tuple[str, ...] = ()
    surface: SurfaceField | None = field(default=None, repr=False)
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
        """Whether the solids were solved, and every figure converged."""
        return self.failure_reason is None

    @property
    def failures(self) -> tuple[SolidCheck, ...]:
        """The checks that fail on the solids' figures."""
        return tuple(check for check in self.checks if not check.passed)

    @property
    def passed(self) -> bool:
        """Whether the design is verified."""
        return self.reason is None

    @property
    def reason(self) -> str | None:
        """Why the design is not verified, or None if it is."""
        if self.failures:
            failing = f"the solids fail {', '.join(failure.check.name for failure in self.failures)}"
            return failing if self.failure_reason is None else f"{failing}; {self.failure_reason}"
        if self.failure_reason is not None:
            return self.failure_reason
        if not self.evaluation.feasible:
            return f"the beams fail {', '.join(check.name for check in self.evaluation.failures)}"
        return next((omission.text.rstrip(".") for omission in self.not_checked if omission.blocks), None)

    def findings(self) -> dict[str, Any]:
        """The verdict and the solids' checks as plain data, without the beams' result."""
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
        """The whole result as plain data, as result.json holds it. The beams' checks are under `beam_checks`."""
        beams = self.evaluation.to_dict()
        files = [str(file) for file in self.files]
        # One verdict: a design that is not verified is not called feasible beside that.
        return {**beams, **self.findings(), "feasible": self.passed, "beam_checks": beams["checks"], "files": files}


def status(verification: Verification | None) -> dict[str, Any]:
    """The keys that every stored result has about its verification."""
    if verification is None:
        return {"verified": False, "not_verified_because": NOT_ASKED, "verification": None}
    findings = verification.findings()
    verdict = {"verified": verification.passed, "not_verified_because": verification.reason}
    return {**verdict, "verification": findings, "not_checked": findings["not_checked"]}
