"""What a search minimises or maximises: the mass, the cost, or any check, figure or variable."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple, Protocol

from loadpath.analysis.beams.fatigue_checks import fatigue_figures
from loadpath.core.check import CheckId, CheckKind, Figure
from loadpath.core.errors import InputError, suggestion
from loadpath.core.objective_figure import ObjectiveFigure
from loadpath.core.omissions import listed
from loadpath.study.data.study_tables import SearchTable
from loadpath.study.names import folded, spelling_in, tidy_name

if TYPE_CHECKING:
    from collections.abc import Sequence

    from loadpath.analysis.beams.evaluation import Evaluation
    from loadpath.analysis.beams.fidelity import Fidelity
    from loadpath.analysis.solids.result import Verification
    from loadpath.study.variables import Variable

BUILT_IN = ("mass", "cost")
OBJECTIVE_KEY = ("search", "objective")
OWN_OBJECTIVE = "objective"  # among the measures of a trial: the value of an objective that is not built in
# The score is the objective times the mass to this power, so that of two designs that tie the lighter wins. Half the
# mass is then worth 0.007 % of the objective, which is about what a search can resolve.
MASS_EXPONENT = 1e-4
SMOOTHING = 1e-9  # in the objective's unit: below this size, a value counts as nearly zero
# The demand of these checks is the limit that the user set, and the analysis gives the capacity.
REQUIREMENT_KINDS = (CheckKind.FREQUENCY, CheckKind.BUCKLING, CheckKind.CHATTER, CheckKind.CRITICAL_SPEED)
_SIZED_AFTER_THE_SEARCH = ("weld", "bolt_")


class CheckFigures(Protocol):
    """A `Check`, or what a sweep keeps of one."""

    @property
    def name(self) -> str: ...
    @property
    def kind(self) -> str: ...
    @property
    def demand(self) -> float: ...
    @property
    def capacity(self) -> float: ...
    @property
    def unit(self) -> str: ...
    @property
    def identity(self) -> CheckId: ...


class ObjectiveValue(NamedTuple):
    """The objective in one design, under its full `name` and in a metric `unit`. `check` is the one that gives it."""

    name: str
    value: float
    unit: str
    check: CheckId | None = None


@dataclass(frozen=True)
class Objective:
    """`is_own` says that it is a check, a figure or a variable, and not the mass or the cost."""

    name: str
    maximize: bool = False
    is_own: bool = False

    def __str__(self) -> str:
        """As `Study.objective` and the journal have it."""
        if not self.is_own:
            return self.name
        return f"{'maximize' if self.maximize else 'minimize'} {self.name}"

    def as_in_a_study(self) -> str | dict[str, str]:
        return {"maximize": self.name} if self.maximize else self.name

    @staticmethod
    def parse(text: str) -> Objective:
        sense, _, name = text.partition(" ")
        return Objective(name, sense == "maximize", is_own=True) if name else Objective(text)

    def score(self, value: float, mass_kg: float) -> float:
        """The positive number that a search minimises. It is a power of the value, on either side of zero."""
        root = math.hypot(value, SMOOTHING)
        positive = (value + root) / 2 if value >= 0 else SMOOTHING**2 / (2 * (root - value))
        return float((1 / positive if self.maximize else positive) * max(mass_kg, 1e-12) ** MASS_EXPONENT)

    def gain(self, before: float, after: float) -> float:
        """By how much the second value is the better."""
        return after - before if self.maximize else before - after

    def sharpened(self, fidelity: Fidelity) -> Fidelity:
        """A trial's short cuts hold for checks that are far from their limits, as the objective may well be."""
        if folded(self.name) == CheckKind.BUCKLING:
            return replace(fidelity, buckling_cutoff=None)
        return replace(fidelity, amplifies_all=True) if self._may_be_of_strength else fidelity

    @property
    def _may_be_of_strength(self) -> bool:
        title, colon, _ = folded(self.name).partition(":")
        return self.is_own and title != CheckKind.DEFLECTION and (bool(colon) or title == CheckKind.STRESS)

    def in_evaluation(self, evaluation: Evaluation) -> ObjectiveValue | None:
        """None if this design has nothing of that name. A trial's figures are worked out if they are needed."""
        if not self.is_own:
            return None
        origin = evaluation.origin
        if origin is not None and self.name in origin.values:
            return ObjectiveValue(self.name, float(origin.values[self.name]), origin.units[self.name])
        found = self.among(evaluation.checks, evaluation.figures)
        if found is None and not evaluation.fidelity.explains:
            return self.among((), list(_unexplained_figures(evaluation)))
        return found

    def figure(
        self, best: Evaluation, baseline: Evaluation | None, verification: Verification | None
    ) -> ObjectiveFigure | None:
        """For a result. None for the mass and the cost, which every result has."""
        if not self.is_own:
            return None
        in_best = self.in_evaluation(best)
        in_baseline = None if baseline is None else self.in_evaluation(baseline)
        name, _, unit, check = in_best or in_baseline or ObjectiveValue(self.name, 0.0, "")
        solids = () if verification is None else verification.checks
        return ObjectiveFigure(
            name,
            self.maximize,
            unit,
            value=None if in_best is None else in_best.value,
            baseline=None if in_baseline is None else in_baseline.value,
            by_solids=next((solid.solid for solid in solids if solid.check.identity == check), None),
        )

    def among(self, checks: Sequence[CheckFigures], figures: Sequence[Figure]) -> ObjectiveValue | None:
        wanted = folded(self.name)
        matches = [check for check in checks if wanted in (folded(check.name), folded(str(check.identity)))]
        if not matches:
            for figure in figures:
                if folded(figure.name) == wanted:
                    return ObjectiveValue(figure.name, figure.value, figure.unit)
            matches = self._by_short_name(checks)
        if len(matches) != 1:
            return None
        (check,) = matches
        value = check.capacity if check.kind in REQUIREMENT_KINDS else check.demand
        return ObjectiveValue(check.name, value, check.unit, check.identity)

    def _by_short_name(self, checks: Sequence[CheckFigures]) -> list[CheckFigures]:
        """A limit on movement goes by its own name too, and any check by its kind."""
        wanted = folded(self.name)
        limits = (f"deflection: {wanted}", f"vibration: {wanted}")
        named = [check for check in checks if folded(check.name) in limits]
        return named or [check for check in checks if check.kind.replace("_", " ") == wanted]

    def fault_in(self, evaluation: Evaluation) -> str | None:
        """Why a design that was evaluated in full shows that this can be no objective, if it does."""
        has_buckled = any(check.kind == CheckKind.BUCKLING and check.capacity <= 1 for check in evaluation.checks)
        if not self.is_own or has_buckled or not evaluation.situations:
            return None
        found = self.in_evaluation(evaluation)
        if found is None:
            return self._absence_from(evaluation)
        kind = "" if found.check is None else found.check.kind
        if kind in REQUIREMENT_KINDS and not self.maximize:
            return (
                f'the demand of "{found.name}" is its limit, which no design changes. '
                f'For the highest, write objective = {{ maximize = "{self.name}" }}.'
            )
        if kind.startswith(_SIZED_AFTER_THE_SEARCH):
            return f'"{found.name}" cannot be the objective: welds and bolts are sized after the search, to suit it.'
        return None

    def _absence_from(self, evaluation: Evaluation) -> str:
        if several := self._by_short_name(evaluation.checks):
            return f'"{self.name}" could be {listed(sorted(check.name for check in several))}. Name one.'
        for limit in evaluation.not_applicable:
            if folded(limit.name) == folded(self.name):
                return f'"{limit.name}" does not apply to this design: {limit.reason}.'
        if folded(self.name) == CheckKind.FREQUENCY:
            return "the frequency is found only where it has a limit. Add min_frequency to [limits], however low."
        known = [*BUILT_IN, *(figure.name for figure in evaluation.figures)]
        known += [check.name.removeprefix("deflection: ") for check in evaluation.checks]
        known += evaluation.parameters
        hint = suggestion(self.name, dict.fromkeys(known))
        return f'unknown objective "{self.name}": the design has no such check, figure or variable. {hint}'


def read_objective(search: SearchTable, variables: Mapping[str, Variable]) -> Objective:
    """Whether a name is that of a check or a figure is known only once a design has been evaluated."""
    name = tidy_name(search.objective_name)
    maximize = search.maximizes
    if folded(name) in BUILT_IN and not maximize:
        return Objective(folded(name))
    spelling = spelling_in(name, variables)
    if spelling is not None and _is_ranged_number(variables[spelling]):
        return Objective(spelling, maximize, is_own=True)
    if folded(name) in BUILT_IN:
        raise InputError(f"the {folded(name)} can only be minimised. To maximise a payload, make it a variable.")
    if spelling is not None and isinstance(variables[spelling].start, str):
        raise InputError(
            f'"{spelling}" is not a number, so it can be no objective. Name a check, such as a deflection.'
        )
    if spelling is not None:
        raise InputError(
            f'"{spelling}" is a fixed parameter, so no search can change it. Move it to [variables], with a min and a '
            "max. For a limit of that name, write the check's whole name."
        )
    if folded(name).startswith(("scale.", "limits.")):
        raise InputError(f'"{name}" is no variable. Give the load or the limit a variable of its own, and name that.')
    return Objective(name, maximize, is_own=True)


def _is_ranged_number(variable: Variable) -> bool:
    return not isinstance(variable.start, str) and bool(getattr(variable, "options", True))


def _unexplained_figures(evaluation: Evaluation) -> Iterator[Figure]:
    """Those that an evaluation leaves out unless it explains."""
    if evaluation.situations:
        yield from fatigue_figures(evaluation.checks)
        for rule in evaluation.design.figure_rules:
            yield from rule(evaluation.situations)
