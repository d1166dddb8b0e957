"""What an optimisation gives back."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.solids.result import Verification
from loadpath.analysis.solids.result import status as verdict_of
from loadpath.core.check import Check, CheckId, CheckKind
from loadpath.core.display import Displayed
from loadpath.study.study import Values

if TYPE_CHECKING:
    import optuna


@dataclass(frozen=True)
class ActiveLimit:
    """A limit that holds the optimum back. Checks that one number governs, such as all stresses, are one limit.

    Attributes:
        name: Such as "stress", "buckling" or "deflection: tip".
        utilisation: The highest of its checks in the best design.
        saving: What a limit 10 % looser saves, in kg or in the unit of cost. It is that of a design that was analysed,
            and a full search may find more. None if the trials ran out first.

    Example:
        >>> from loadpath import Check
        >>> from loadpath.study.optimisation import ActiveLimit
        >>> column = Check("column: post", "column", "post", 9000, 9200, "N", "N <= N_b")
        >>> ActiveLimit("buckling", utilisation=0.98, saving=0.4).covers(column)
        True
    """

    name: str
    utilisation: float
    saving: float | None

    def covers(self, check: Check) -> bool:
        """Whether this limit governs that check, as "stress" does the stress check of every member.

        Args:
            check: A check of any design of the study.
        """
        return limit_of(check.identity, check.name) == self.name


def limit_of(check: CheckId, name: str) -> str:
    """The limit that governs the check of this identity. A deflection has its own, which goes by the check's `name`."""
    # One kind may hold several formulas, as a cylinder's fittings do. The place then says which this is.
    names_a_formula = check.place.startswith("(") or (check.place and not check.part)
    if names_a_formula and check.kind != CheckKind.TIPPING:
        return check.place[1:-1] if check.part else check.place
    if check.kind == CheckKind.DEFLECTION:
        return name
    if check.kind in (CheckKind.COLUMN, CheckKind.LOCAL_BUCKLING):
        return "buckling"
    return check.kind.replace("_", " ")


@dataclass(frozen=True)
class FrontPoint:
    """One design on the trade-off front of mass against deflection, frequency or cost.

    Attributes:
        value: The deflection in mm, the frequency in Hz, or the cost.
        mass_kg: The design's mass.
        feasible: Whether it passes by the study's own limits.
        parameters: The values that give the design, as `loadpath.check` and `loadpath.export` take them.
        check: The name of the check whose limit was varied. Empty for a front against cost.
    """

    value: float
    mass_kg: float
    feasible: bool
    parameters: Values
    check: str = ""


@dataclass(frozen=True)
class Optimisation(Displayed):
    """The result of `loadpath.optimize`, which has an example.

    Attributes:
        best: The lightest design that passes. If none does, it is the nearest, and no package was written.
        baseline: The design at the start values. None if that cannot be built, and `best.warnings` then says why.
        objective: "mass" or "cost".
        evaluations: How many different designs were tried.
        seed: The seed that repeats this search.
        active_limits: The limits that hold the best design back, and what loosening each would save.
        at_bounds: For each variable that is at an end of its range or list, which: "lower", "upper", or for stock
            perhaps "lower wall" or "upper depth". A wider range may give a lighter design.
        front: The trade-off front, lightest first, if one was asked for.
        study: The trials of the search that found the best design, as an Optuna study.
        front_against: "deflection", "frequency" or "cost", if there is a front.
        verification: The check of the best design with solid finite elements, if one was made.
        rejected: The designs that passed as beams and failed as solids, in the order in which they were tried.
        reused: How many of the designs were read from the journal of an earlier run.
        files: The files of the package.
    """

    best: Evaluation
    baseline: Evaluation | None
    objective: str
    evaluations: int
    seed: int
    active_limits: tuple[ActiveLimit, ...]
    at_bounds: Mapping[str, str]
    front: tuple[FrontPoint, ...]
    study: optuna.Study = field(repr=False)
    front_against: str | None = None
    verification: Verification | None = None
    rejected: tuple[Verification, ...] = field(default=(), repr=False)
    reused: int = 0
    files: tuple[Path, ...] = ()

    @property
    def feasible(self) -> bool:
        """Whether no check fails, on beams or on solids."""
        return not self.blocking

    @property
    def blocking(self) -> list[str]:
        """The names of the checks that the best design fails, on beams or on solids."""
        failures = list(self.best.failures)
        if self.verification is not None:
            failures += [failure.check for failure in self.verification.failures]
        return list(dict.fromkeys(check.name for check in failures))

    @property
    def verified(self) -> bool:
        """Whether solid finite elements have confirmed the best design."""
        return self.verification is not None and self.verification.passed

    @property
    def mass_kg(self) -> float:
        """The mass of the best design."""
        return self.best.mass_kg

    def to_dict(self) -> dict[str, Any]:
        """The result as plain data, as `loadpath optimize --json` prints it."""
        return {
            **self.best.to_dict(),
            **search_summary(self),
            **verdict_of(self.verification),
            "feasible": self.feasible,
            "reused": self.reused,
            "files": [str(file) for file in self.files],
        }


def search_summary(result: Optimisation) -> dict[str, Any]:
    """The keys that a search adds to those of its best design in result.json."""
    baseline = {"mass_kg": None, "feasible": False} if result.baseline is None else result.baseline.to_dict()
    return {
        "baseline": baseline,
        "objective": result.objective,
        "evaluations": result.evaluations,
        "seed": result.seed,
        "blocking": result.blocking,
        "active_limits": [vars(limit) for limit in result.active_limits],
        "at_bounds": dict(result.at_bounds),
        "front": [vars(point) for point in result.front],
        "rejected": [_rejection(verification) for verification in result.rejected],
    }


def _rejection(verification: Verification) -> dict[str, Any]:
    evaluation = verification.evaluation
    return {"parameters": dict(evaluation.parameters), "mass_kg": evaluation.mass_kg, "reason": verification.reason}
