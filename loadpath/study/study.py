"""A study: a machine, its variables and its limits."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from loadpath.analysis.beams.evaluation import Evaluation, evaluate
from loadpath.analysis.beams.fidelity import FULL, TRIAL, ActiveSituations, Fidelity
from loadpath.core.errors import BuildError, InputError, error_context, suggestion
from loadpath.core.units import UNITS
from loadpath.design.design import Design
from loadpath.design.study_origin import StudyOrigin
from loadpath.stock import profile
from loadpath.stock.materials import Material
from loadpath.study.costs import Catalogue
from loadpath.study.further_poses import FurtherPose, with_further_poses
from loadpath.study.overrides import OVERRIDES, WALL, apply_overrides, override_named, require_possible, split
from loadpath.study.parameters import Parameters
from loadpath.study.scripts import Script
from loadpath.study.variables import AssumedForce, Choice, Value, Variable

Values = Mapping[str, Value]


@dataclass(frozen=True)
class Study:
    """`variables` holds the fixed parameters too. `limits` replace those that the script sets.

    `sweep` is the [sweep] table as it was written, for a sweep to read. `notes` warn of the file itself.
    `poses` are those that a search checks beside the design's own.
    """

    name: str
    path: Path
    build: Callable[[Parameters], Any]
    variables: Mapping[str, Variable]
    materials: Mapping[str, Material]
    limits: Mapping[str, Any]
    catalogue: Catalogue
    objective: str
    trials: int | None
    seed: int
    sweep: Mapping[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    poses: tuple[FurtherPose, ...] = ()

    def variable(self, name: str) -> Variable:
        """A variable, a parameter, or an override such as scale.load."""
        found = self.variables.get(name) or override_named(name)
        if found is None:
            known = [*self.variables, *(OVERRIDES if "." in name or f"limits.{name}" in OVERRIDES else ())]
            raise InputError(f'{self.path.name} has no variable "{name}". {suggestion(name, known)}')
        return found

    def values(self, given: Mapping[str, object] | None = None) -> dict[str, Value]:
        """The start values, with `given` ones read in their place."""
        values = {name: variable.start for name, variable in self.variables.items()}
        for name, value in (given or {}).items():
            variable = self.variable(name)
            with error_context(f'the value for "{name}"'):
                values[variable.name] = variable.read(value)
                if name not in self.variables:
                    require_possible(name, values[variable.name])
        return values

    def design(self, values: Values) -> Design:
        own = {name: self._resolved(name, value) for name, value in values.items() if name in self.variables}
        design = self.build(Parameters(own, self.materials))
        if not isinstance(design, Design):
            raise InputError(f"the assembly function must return its Design, but it returned {design!r}.")
        design.set_limits(**self.limits)
        design.notes += self.notes
        design.notes += [value.note for value in values.values() if isinstance(value, AssumedForce)]
        apply_overrides(design, {name: value for name, value in values.items() if name not in own})
        return design

    def evaluate(
        self,
        values: Values,
        fidelity: Fidelity = FULL,
        *,
        from_solids: bool = True,
        only: ActiveSituations | None = None,
    ) -> Evaluation:
        # `from_solids` and `only` are release 0.1.0's way to give the fidelity.
        if not from_solids:
            fidelity = TRIAL
        if only is not None:
            fidelity = fidelity.limited_to(only)
        with error_context(self.path.name):
            design = self.design(values)
            with self.running():
                design, collision_poses = with_further_poses(design, self.poses)
                evaluation = evaluate(design, fidelity, collision_poses=collision_poses)
            bought = {name: value for name, value in values.items() if split(name)[0] != WALL}
            if len(bought) == len(values):
                evaluation = self._priced(evaluation)
        if len(bought) < len(values) and (self.catalogue.offers or self.catalogue.has_prices):
            # Stock is paid for by the size in its name, whatever its wall turns out to be.
            evaluation = replace(evaluation, cost=self.evaluate(bought, TRIAL.limited_to(fidelity.situations)).cost)
        outside = [
            f'"{name}" is {value}, which is outside what the study lets it be.'
            for name, value in values.items()
            if name in self.variables and not self.variables[name].holds(value) and value != self.variables[name].start
        ]
        warnings = (*evaluation.warnings, *outside)
        return replace(evaluation, parameters=dict(values), warnings=warnings, origin=self._origin_of(values))

    def _origin_of(self, values: Values) -> StudyOrigin:
        units = {name: UNITS.get(self.variable(name).kind or "", "") for name in values}
        return StudyOrigin(self.path, units, {name: variable.start for name, variable in self.variables.items()})

    def _priced(self, evaluation: Evaluation) -> Evaluation:
        for member in evaluation.design.members if self.catalogue.offers else ():
            if member.profile is not None and not self.catalogue.is_carried(member.profile, member.material):
                raise BuildError(
                    f'"{member.name}": the stock file lists {member.profile}, but not in {member.material.name}.'
                )
        estimates = self.catalogue.estimate_warnings(evaluation.design.members)
        evaluation = replace(evaluation, warnings=(*evaluation.warnings, *estimates))
        try:
            return (
                replace(evaluation, cost=self.catalogue.cost(evaluation)) if self.catalogue.has_prices else evaluation
            )
        except BuildError as error:
            if self.objective == "cost":
                raise
            return replace(evaluation, warnings=(*evaluation.warnings, f"no cost is given, because {error}"))

    @contextmanager
    def running(self) -> Iterator[None]:
        """Around anything that may run the script's part generators or rules."""
        with self.build.running() if isinstance(self.build, Script) else nullcontext():
            yield

    def _resolved(self, name: str, value: Value) -> Any:
        variable = self.variables[name]
        if not isinstance(variable, Choice) or not isinstance(value, str):
            return value
        if variable.kind == "section":
            return profile(value)
        return self.materials.get(value, {"true": True, "false": False}.get(value, value))
