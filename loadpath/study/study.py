"""A study: a machine, its variables and its limits."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from loadpath.analysis.beams.caps import COST_NOT_CHECKED, cost_check
from loadpath.analysis.beams.evaluation import Evaluation, evaluate
from loadpath.analysis.beams.fidelity import FULL, TRIAL, ActiveSituations, Fidelity
from loadpath.analysis.beams.robustness import RangeShares
from loadpath.core.check import Check, Figure, envelope
from loadpath.core.errors import (
    BuildError,
    InputError,
    LoadpathError,
    error_context,
    file_context,
    key_context,
    suggestion,
)
from loadpath.core.unit_systems import UnitSystem
from loadpath.design.construction import Construction, keeping
from loadpath.design.design import Design
from loadpath.design.fastenings import MadeFastenings
from loadpath.design.study_origin import StudyOrigin
from loadpath.stock import profile
from loadpath.stock.materials import Material
from loadpath.stock.names import short_name
from loadpath.study.code_limits import code_limits
from loadpath.study.costs import Catalogue
from loadpath.study.data import StudyData
from loadpath.study.data.bare_units import reading_in
from loadpath.study.estimating import estimate, purchasing_for
from loadpath.study.further_poses import FurtherPose, with_further_poses
from loadpath.study.objective import OBJECTIVE_KEY, Objective
from loadpath.study.overrides import OVERRIDES, WALL, Overrides, override_named, require_possible, split
from loadpath.study.parameters import Parameters
from loadpath.study.relations import Inequality, breaches, waivers
from loadpath.study.robust import RobustRange, judged
from loadpath.study.scripts import Script
from loadpath.study.variables import NONE, AssumedForce, Choice, Value, Variable

Values = Mapping[str, Value]

NO_PRICES = "there are no prices. Add a [[stock]] file that has them, or [prices]."
_TRUTH_VALUES = {"true": True, "false": False}


@dataclass(frozen=True)
class Study:
    """A machine with its variables and its limits. It gives a design, or its results, for any values of the variables.

    Attributes:
        name: Of the design, and of its folder in exports/.
        path: The study file.
        build: The assembly script or the frame: a function from `Parameters` to a `Design`.
        variables: The variables, and the fixed parameters too, by name.
        materials: The study's own materials, by name.
        limits: Keywords for `Design.set_limits`, which replace the limits that a script sets.
        catalogue: The stock sizes that can be bought, and their prices.
        objective: That of a search: "mass", "cost", or "minimize" or "maximize" and a check, figure or variable.
        trials: The most designs that a search tries, if the study says.
        seed: Of the random numbers of a search.
        sweep: The [sweep] table as it was written. A sweep checks its values.
        notes: Warnings about the study file itself.
        poses: Those that a search checks besides the design's own.
        flexible_bodies: The bodies that a search's trials model with solid elements. None for all that carry load.
        checked_fastenings: The fastenings that those trials check. None for all.
        counts: The parts whose mass or cost a search minimises: "all", or only the "made" ones.
        bar_options: The `bar_length` and the `kerf` in mm that the cost is for, if they are not the defaults.
        is_costed: False leaves the cost out, as the trials of a search for the least mass do.
        duty: The steps that add its limits on fatigue to a design.
        relations: Those of limits.require, which every design must keep.
        ranges: Those of `robust`, over which `evaluate` judges each check at its worst.
        corners: The only points of those ranges to try, as a search's trials do. None to look for the worst.
        made: The fastenings on the drawings, if its designs are that machine as it is delivered and loaded.
        data: The plain data that all this was built from.
        source: The content of the file at `path` when it was read, since it may be edited during a long run.
        read_at: When that was, as `time.time` gives it.
        text: The TOML that its package is to hold, if that is not the `source`.
        starts: A package's values, which take the place of the start values.
        construction: A package's choice of the member that runs through each joint, if that is kept.
        earlier: That package's result.json.

    Example:
        >>> from loadpath.study.files import load_study
        >>> study = load_study("gantry")
        >>> values = study.values({"span": "40 in"})
        >>> values["span"], study.design(values).parts["beam"].length
        (1016.0, 1016.0)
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
    flexible_bodies: frozenset[str] | None = None
    counts: str = "all"
    bar_options: Mapping[str, object] = field(default_factory=dict)
    is_costed: bool = True
    checked_fastenings: frozenset[str] | None = None
    duty: tuple[Callable[[Design, Mapping[str, Any]], None], ...] = field(default=(), kw_only=True, repr=False)
    relations: tuple[Inequality, ...] = field(default=(), kw_only=True, repr=False)
    ranges: tuple[RobustRange, ...] = field(default=(), kw_only=True, repr=False)
    corners: tuple[RangeShares, ...] | None = field(default=None, kw_only=True, repr=False)
    made: MadeFastenings | None = field(default=None, kw_only=True, repr=False)
    data: StudyData = field(kw_only=True, repr=False)
    source: bytes | None = field(default=None, kw_only=True, repr=False, compare=False)
    read_at: float | None = field(default=None, kw_only=True, repr=False, compare=False)
    text: str | None = field(default=None, kw_only=True, repr=False)
    starts: Values = field(default_factory=dict, kw_only=True, repr=False)
    construction: Construction = field(default_factory=dict, kw_only=True, repr=False)
    earlier: Path | None = field(default=None, kw_only=True, repr=False)

    @property
    def units(self) -> UnitSystem:
        """What its bare numbers are in: "mm" or "in"."""
        return UnitSystem(self.data.units)

    @property
    def own_values(self) -> dict[str, Value]:
        """The start values in its file, whatever package it starts from."""
        return {name: variable.start for name, variable in self.variables.items()}

    def continuing(self, other: Study) -> Study:
        """This study, starting from the same package as another.

        Args:
            other: The study that this one was made from.
        """
        starts = {name: value for name, value in other.starts.items() if name in self.variables or override_named(name)}
        return replace(self, starts=starts, construction=other.construction, earlier=other.earlier)

    def variable(self, name: str) -> Variable:
        """A variable, a parameter, or an override such as scale.load.

        Raises:
            InputError: If there is none of that name.
        """
        variable = self.variables.get(name) or override_named(name)
        if variable is None:
            known = list(self.variables)
            if "." in name or f"limits.{name}" in OVERRIDES:
                known += OVERRIDES
            raise InputError(f'{self.path.name} has no variable "{name}". {suggestion(name, known)}')
        return variable if name in self.variables else replace(variable, units=self.units)

    def values(self, given: Mapping[str, object] | None = None) -> dict[str, Value]:
        """The start values, with any that are given in their place.

        Args:
            given: Numbers in the study's units, quantities such as "24 in", or names; by variable, parameter or
                override.

        Returns:
            For each variable, parameter and given override, a number in its plain unit or a name.

        Raises:
            InputError: If a name is unknown, or a value is not of its kind.
        """
        values = {**self.own_values, **self.starts}
        for name, value in (given or {}).items():
            variable = self.variable(name)
            with error_context(f'the value for "{name}"'), self.units.in_errors():
                values[variable.name] = variable.read(value)
                if name not in self.variables:
                    require_possible(name, values[variable.name])
        return values

    def written(self, values: Values) -> dict[str, Value]:
        """The inverse of `Study.values`: in a study in inches, each number with its unit. Results give them so.

        Args:
            values: Numbers in their plain units, or names.
        """
        if self.units is UnitSystem.MM:
            return dict(values)
        written: dict[str, Value] = {}
        for name, value in values.items():
            kind = self.variable(name).kind
            if isinstance(value, str):
                written[name] = short_name(value) if kind == "section" else value
            else:
                written[name] = self.units.written(value, kind)
        return written

    def broken_relations(self, values: Values) -> list[str]:
        """A sentence for each relation in limits.require that a design breaks. Nothing is built.

        Args:
            values: As `Study.values` gives them.
        """
        return breaches(self.relations, self.resolved(values)) if self.relations else []

    def resolved(self, values: Values) -> dict[str, Any]:
        """The variables and parameters as a script gets them, with a `Profile` for each section.

        Args:
            values: As `Study.values` gives them. Overrides are left out.
        """
        return {name: self._resolved(name, value) for name, value in values.items() if name in self.variables}

    def design(self, values: Values) -> Design:
        """Build the design, without analysing it.

        Args:
            values: As `Study.values` gives them.

        Raises:
            BuildError: If these values give no machine that can be built.
            InputError: If the study or its script is wrong.
        """
        overrides = Overrides(tuple((name, value) for name, value in values.items() if name not in self.variables))
        try:
            with reading_in(self.units), self.units.in_errors(), keeping(self.construction):
                design = self._nominal_design(values)
                overrides.apply_to(design)
        except LoadpathError as error:
            error.file = error.file or self.path
            if broken := self.broken_relations(values):
                error.args = (f"{error} Also, {self.units.in_text(broken[0])}",)
            raise
        return design

    def evaluate(
        self,
        values: Values,
        fidelity: Fidelity = FULL,
        *,
        from_solids: bool = True,
        only: ActiveSituations | None = None,
    ) -> Evaluation:
        """Build the design, analyse it as beams, and cost it if the study has prices.

        In a robust study each check is at its own worst corner of the ranges, and the rest is of the nominal design.

        Args:
            values: As `Study.values` gives them.
            fidelity: How exact and how complete the analysis is.
            from_solids: Release 0.1.0's way to give the fidelity: False stands for that of a search's trial.
            only: Release 0.1.0's way to limit the fidelity to some poses and load cases.

        Returns:
            The checks, the mass and the cost, with the values as their `parameters`.

        Raises:
            BuildError: If these values give no machine that can be built.
            InputError: If the study or its script is wrong, or the structure is a mechanism.
            SolveError: If the analysis reaches no answer that can be trusted.
        """
        if not from_solids:
            fidelity = TRIAL
        if only is not None:
            fidelity = fidelity.limited_to(only)
        as_ordered = {name: value for name, value in values.items() if split(name).head != WALL}
        has_scaled_walls = len(as_ordered) < len(values)
        with file_context(self.path):
            if self.ranges:
                evaluation = judged(self, self._analysed, values, self.ranges, fidelity, self.corners)
            else:
                evaluation = self._analysed(values, fidelity, self.made)
            if not has_scaled_walls:
                evaluation = self._priced(evaluation)
        is_priced_already = self.made is not None and not self.is_costed and evaluation.design.limits.max_cost is None
        if has_scaled_walls and (self.catalogue.offers or self.catalogue.has_prices) and not is_priced_already:
            # Stock is paid for by the size in its name, whatever its wall turns out to be.
            quick = replace(TRIAL, situations=fidelity.situations, flexible_bodies=frozenset())
            quick = replace(quick, sizes_fastenings=fidelity.sizes_fastenings)
            ordered = self.evaluate(as_ordered, fidelity if self.catalogue.rates.are_for_joints else quick)
            evaluation = replace(evaluation, cost=ordered.cost, costing=ordered.costing)
        with file_context(self.path):
            evaluation = self._with_cost_check(evaluation)
        if self.counts == "made":
            made = Figure("mass of made parts", evaluation.made_kg, "kg", "all parts but those that are bought")
            evaluation = replace(evaluation, figures=(made, *evaluation.figures))
        warnings = (*evaluation.warnings, *self._out_of_range_warnings(values))
        origin = self._origin_of(values)
        evaluation = replace(evaluation, parameters=self.written(values), warnings=warnings, origin=origin)
        return self._with_own_findings(evaluation, values) if fidelity.explains else evaluation

    @contextmanager
    def running(self) -> Iterator[None]:
        """A context for anything that may run the script's part generators or rules."""
        with self.build.running() if isinstance(self.build, Script) else nullcontext():
            yield

    def _analysed(self, values: Values, fidelity: Fidelity, made: MadeFastenings | None) -> Evaluation:
        design = self.design(values)
        design.made_fastenings = made
        with self.running(), design.showing(), self.units.in_errors():
            design, collision_poses = with_further_poses(design, self.poses)
            return evaluate(design, fidelity, collision_poses=collision_poses)

    def _nominal_design(self, values: Values) -> Design:
        """The design without the overrides."""
        resolved = self.resolved(values)
        design = self.build(Parameters(resolved, self.materials))
        if not isinstance(design, Design):
            raise InputError(
                f"the assembly function must return its Design, but it returned {design!r}.", key_path=("assembly",)
            )
        if self.units is UnitSystem.IN:
            design.units = self.units
        design.quantity = self.data.quantity or design.quantity
        if self.data.damping is not None:
            design.damping = self.data.number_at("damping")
        design.set_limits(**self.limits)
        with key_context("limits"):
            design.set_limits(**code_limits(design, self.limits))
        for add_limit in self.duty:
            add_limit(design, resolved)
        design.notes += self.notes
        design.notes += [value.note for value in values.values() if isinstance(value, AssumedForce)]
        return design

    def _resolved(self, name: str, value: Value) -> Any:
        """A value as a script gets it: a name may stand for a `Profile`, a `Material`, True, False or None."""
        variable = self.variables[name]
        if not isinstance(variable, Choice) or not isinstance(value, str):
            return value
        if variable.kind == "section":
            return None if value == NONE else profile(value)
        if value in self.materials:
            return self.materials[value]
        return _TRUTH_VALUES.get(value, value)

    def _out_of_range_warnings(self, values: Values) -> Iterator[str]:
        for name, value in values.items():
            variable = self.variables.get(name)
            if variable is not None and not variable.holds(value) and value != variable.start:
                yield f'"{name}" is {self.written({name: value})[name]}, which is outside what the study lets it be.'

    def _origin_of(self, values: Values) -> StudyOrigin:
        units = {name: UnitSystem.MM.unit_of(self.variable(name).kind).name for name in values}
        bare_units = UnitSystem.MM if isinstance(self.build, Script) else self.units
        return StudyOrigin(self.path, units, self.written(self.own_values), dict(values), bare_units)

    def _with_cost_check(self, evaluation: Evaluation) -> Evaluation:
        max_cost = evaluation.design.limits.max_cost
        if max_cost is None:
            return evaluation
        if evaluation.cost is None:
            raise InputError(f"there is a max_cost, but {NO_PRICES}")
        not_checked = tuple(omission for omission in evaluation.not_checked if omission != COST_NOT_CHECKED)
        return _with_checks(replace(evaluation, not_checked=not_checked), [cost_check(evaluation.cost, max_cost)])

    def _with_own_findings(self, evaluation: Evaluation, values: Values) -> Evaluation:
        """With a check for each broken relation. The start design must have the objective, and others should."""
        resolved = self.resolved(values)
        with file_context(self.path):
            broken = [relation.check(resolved) for relation in self.relations if relation.breach(resolved)]
            fault = Objective.parse(self.objective).fault_in(evaluation)
            if fault is not None and values == self.own_values:
                raise InputError(f"search: objective: {fault}", key_path=OBJECTIVE_KEY)
        if fault is not None:
            evaluation = replace(evaluation, warnings=(*evaluation.warnings, f"search: objective: {fault}"))
        if waived := waivers(self.relations, resolved):
            evaluation = replace(evaluation, warnings=(*evaluation.warnings, *waived))
        return _with_checks(evaluation, envelope(broken)) if broken else evaluation

    def _priced(self, evaluation: Evaluation) -> Evaluation:
        """With its cost, if the study has prices, and with any warnings about that."""
        design = evaluation.design
        self.catalogue.require_carried(design.members)
        warnings = (*evaluation.warnings, *self.catalogue.estimate_warnings(design.members))
        if not self.catalogue.has_prices and "rates" in self.data:
            warnings += ("no cost is given, because the metal has no price. Add [prices], or a [[stock]] file.",)
        is_capped = design.limits.max_cost is not None
        if not self.catalogue.has_prices or not (self.is_costed or is_capped):
            return replace(evaluation, warnings=warnings)
        purchasing = purchasing_for(design.quantity, UnitSystem(design.units), self.catalogue, self.bar_options)
        try:
            costing, notes = estimate(evaluation, self.catalogue, purchasing, self.counts)
        except BuildError as error:
            if self.objective == "cost" or is_capped:
                raise
            return replace(evaluation, warnings=(*warnings, f"no cost is given, because {error}"))
        return replace(evaluation, warnings=(*warnings, *notes), cost=costing.per_machine, costing=costing)


def _with_checks(evaluation: Evaluation, checks: Iterable[Check]) -> Evaluation:
    by_utilisation = sorted([*evaluation.checks, *checks], key=lambda check: -check.utilisation)
    return replace(evaluation, checks=tuple(by_utilisation))
