"""The result of an optimisation."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.solids.result import Verification
from loadpath.analysis.solids.result import status as verdict_of
from loadpath.core.display import Displayed
from loadpath.core.objective_figure import ObjectiveFigure
from loadpath.study.objective import Objective
from loadpath.study.optimisation.layout_result import ComparedLayout
from loadpath.study.optimisation.result import ActiveLimit, ContinuousOptimum, FrontPoint, LeastChange
from loadpath.study.variables import Value

if TYPE_CHECKING:
    import optuna


@dataclass(frozen=True)
class Optimisation(Displayed):
    """The result of `loadpath.optimize`, which has an example.

    Attributes:
        best: The best design that passes. If none does, it is the nearest, and no package was written.
        baseline: The design at the start values. None if that cannot be built, and `best.warnings` then says why.
        objective: "mass", "cost", or "minimize" or "maximize" and a name. `objective_figure` has the value of that.
        evaluations: How many different designs were tried.
        seed: The seed that repeats this search.
        active_limits: The limits that hold the best design back, and what loosening each would save.
        at_bounds: For each variable that is at an end of its range or list, which: "lower", "upper", or for stock
            perhaps "lower wall" or "upper depth". A wider range may give a better design. A relation that leaves it
            no room is named too.
        front: The trade-off front, lightest or best first, if one was asked for.
        study: The trials of the search that found the best design, as an Optuna study.
        front_against: "deflection", "frequency", "cost" or "mass", if there is a front.
        verification: The check of the best design with solid finite elements, if one was made.
        rejected: The designs that passed as beams and failed as solids, in the order in which they were tried.
        reused: How many of the designs were read from the journal of an earlier run.
        files: The files of the package.
        counts: The parts in the objective: "all", or only the "made" ones.
        least_changes: If no design passes, the changes to one limit or one range that give one, the least first.
        continuous: The optimum with continuous sizes, and what each limit costs there. None if it was not sought: that
            takes the least mass as the objective, no `max_sizes`, no `max_cost` on a supplier's list, and trials to
            spare.
        layouts: With optional members or `[bracing]`: the best few choices of members, this design's first.
        plain_study: For such a frame, the file in the package that describes this design's layout alone.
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
    counts: str = "all"
    least_changes: tuple[LeastChange, ...] = ()
    continuous: ContinuousOptimum | None = None
    layouts: tuple[ComparedLayout, ...] = ()
    plain_study: Path | None = None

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

    @property
    def objective_figure(self) -> ObjectiveFigure | None:
        """The objective's value in the best design and in the baseline. None if it is the mass or the cost."""
        return Objective.parse(self.objective).figure(self.best, self.baseline, self.verification)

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
    figure = result.objective_figure
    return {
        "baseline": baseline,
        "objective": Objective.parse(result.objective).as_in_a_study(),
        "objective_figure": None if figure is None else vars(figure),
        "counts": result.counts,
        "evaluations": result.evaluations,
        "seed": result.seed,
        "blocking": result.blocking,
        "least_changes": [vars(change) for change in result.least_changes],
        "active_limits": [vars(limit) for limit in result.active_limits],
        "continuous": result.continuous and vars(result.continuous),
        "at_bounds": dict(result.at_bounds),
        "front": [vars(point) for point in result.front],
        "rejected": [_rejection(verification) for verification in result.rejected],
        "layouts": [layout.to_dict() for layout in result.layouts],
        "plain_study": None if result.plain_study is None else result.plain_study.name,
    }


def _rejection(verification: Verification) -> dict[str, Any]:
    evaluation = verification.evaluation
    figures = [
        {
            "name": solid.check.name,
            "kind": str(solid.check.kind),
            "utilisation": solid.utilisation,
            "ratio": solid.ratio,
        }
        for solid in verification.checks
    ]
    return {
        "parameters": dict(evaluation.parameters),
        "mass_kg": evaluation.mass_kg,
        "reason": verification.reason,
        "checks": figures,
    }


def rejected_parameters(result: Optimisation) -> list[Mapping[str, Value]]:
    return [verification.evaluation.plain_parameters for verification in result.rejected]


def with_notes(result: Optimisation, warnings: Sequence[str]) -> Optimisation:
    if not warnings:
        return result
    return replace(result, best=replace(result.best, warnings=(*result.best.warnings, *warnings)))
