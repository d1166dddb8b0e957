"""What a sweep will run: the study's [sweep] table, with the caller's choices in its place."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from loadpath.core.argument_types import require_type
from loadpath.core.errors import BuildError, InputError, LoadpathError, error_context, file_context
from loadpath.core.unit_systems import UnitSystem
from loadpath.design.design import Design
from loadpath.stock.names import short_name
from loadpath.study.data.values import typed
from loadpath.study.names import lookup
from loadpath.study.overrides import nominal, require_target
from loadpath.study.study import Study, Values
from loadpath.study.sweeps.factors import Factor, as_in_table, count_of, levels_of, read_factors, searchable_factors
from loadpath.study.sweeps.methods import METHODS, Experiment, FactorValues
from loadpath.study.sweeps.scatter import ASSUMED, Scatter, monte_carlo, read_scatter
from loadpath.study.sweeps.user_rows import is_data_frame, read_rows, rows_of_frame
from loadpath.study.variables import Value, with_values
from loadpath.study.workspace import beside

ROWS = "rows"
TOLERANCE_METHOD = "tolerance"
MAX_DEFAULT_GRID = 1000  # rows, up to which the default method is a full factorial
# The settings that say what varies, and the methods that take each.
_METHODS_BY_SETTING = {"vary": tuple(METHODS), ROWS: (ROWS,), "scatter": (TOLERANCE_METHOD,)}


@dataclass(frozen=True)
class Plan:
    """`held` has a value for every variable and parameter; in each row the factors' take their place.

    The numbers of `held`, `factors` and the rows are in the study's own units.
    """

    method: str
    seed: int
    held: Values
    factors: Sequence[Factor]
    experiment: Experiment
    responses: Sequence[str] = ()
    scatters: Sequence[Scatter] = ()

    def designs(self) -> Iterator[dict[str, Value]]:
        names = [factor.name for factor in self.factors]
        return ({**self.held, **dict(zip(names, row, strict=True))} for row in self.experiment.rows())


def plan_of(study: Study, parameters: Mapping[str, object] | None = None, **options: Any) -> Plan:
    """`parameters` are held at their values. `options` have the keys of [sweep]; one that is None is the study's."""
    settings = _SettingsReader(study, {key: value for key, value in options.items() if value is not None})
    method = settings.method()
    samples = settings.samples()
    seed = settings.seed()
    responses = settings.responses()
    baseline = _Baseline(study, study.values(parameters))
    pinned = [study.variable(name).name for name in parameters or ()]
    scatters: list[Scatter] = []
    factors: list[Factor]
    if method == TOLERANCE_METHOD:
        scatters, notes = _scatters(settings, baseline)
        factors = [scatter.factor for scatter in scatters]
        experiment = replace(monte_carlo(scatters, samples, seed), notes=notes)
    elif method == ROWS:
        factors, experiment = settings.rows()
        _refuse_pinned(factors, pinned)
        if "samples" in settings.options:
            raise InputError("the file gives the rows, so samples cannot be given with it.")
    else:
        factors = _factors(settings, baseline, pinned)
        design_count = math.prod(map(count_of, factors))
        if not method:
            method = "factorial" if samples is None and design_count <= MAX_DEFAULT_GRID else "lhs"
        experiment = METHODS[method](factors, samples, seed)
        if method == "lhs" and design_count < experiment.count:
            repeats = f"there are only {design_count} designs, so rows repeat. The method factorial runs each once."
            experiment = replace(experiment, notes=(*experiment.notes, repeats))
    with file_context(study.path):
        baseline.require_targets([factor.name for factor in factors])
    plan = Plan(method, seed, baseline.values, factors, experiment, responses, scatters)
    return plan if study.units is UnitSystem.MM else _in_own_units(plan, study)


def _in_own_units(plan: Plan, study: Study) -> Plan:
    """With its numbers as a user of the study types them, so that a row of results.csv can be given back."""

    def converter(name: str) -> Callable[[Any], Any]:
        kind = study.variable(name).kind
        if kind == "section":
            return short_name
        size = study.units.unit_of(kind).size
        return lambda value: value if isinstance(value, str) else as_in_table(value / size)

    converters = [converter(factor.name) for factor in plan.factors]
    factors = [
        replace(with_values(factor, convert), units=study.units)
        for factor, convert in zip(plan.factors, converters, strict=True)
    ]

    def rows() -> Iterator[FactorValues]:
        for row in plan.experiment.rows():
            yield tuple(convert(value) for convert, value in zip(converters, row, strict=True))

    held = {name: converter(name)(value) for name, value in plan.held.items()}
    return replace(plan, held=held, factors=factors, experiment=replace(plan.experiment, rows=rows))


@dataclass(frozen=True)
class _SettingsReader:
    """Reads each setting from the caller's `options`, or else from the study's [sweep] table."""

    study: Study
    options: Mapping[str, Any]

    def get(self, key: str, default: object = None) -> Any:
        return self.options.get(key, self.study.sweep.get(key, default))

    @contextmanager
    def context(self, key: str) -> Iterator[None]:
        """Gives an error the key path of a setting that is from the study file, and none for the caller's own."""
        try:
            yield
        except LoadpathError as error:
            if key in self.study.sweep and key not in self.options:
                error.file = self.study.path
                error.key_path = ("sweep", key, *error.key_path)
            elif error.file is None:
                error.key_path = ()
            raise

    def method(self) -> str:
        """Empty if it is left to the factors."""
        given = [key for key in _METHODS_BY_SETTING if key in self.options]
        if len(given) > 1:
            raise InputError(f"give either {given[0]} or {given[1]}, not both.")
        of_study = self._method_of_study()
        if "method" in self.options:
            method = _method_named(self.options["method"])
            if given and method not in _METHODS_BY_SETTING[given[0]]:
                raise InputError(f"the method {method} does not take {given[0]}.")
            return method
        if "vary" in given:
            return of_study if of_study in METHODS else ""
        return _implied_method(given) or of_study

    def samples(self) -> int | None:
        # The study's samples mean something else to another method.
        is_other_method = "method" in self.study.sweep and self.method() != self._method_of_study()
        samples = self.options.get("samples") if is_other_method else self.get("samples")
        if samples is None:
            return None
        with self._named_context("samples"):
            return _whole_number(samples, "samples", least=1)

    def seed(self) -> int:
        with self._named_context("seed"):
            return _whole_number(self.get("seed", self.study.seed), "a seed", least=0)

    def responses(self) -> list[str]:
        names = self.get("responses", [])
        with self._named_context("responses"):
            if not isinstance(names, tuple):
                typed(names, list)
            return [typed(name, str) for name in names]

    def rows(self) -> tuple[list[Factor], Experiment]:
        if is_data_frame(self.options.get(ROWS)):
            return rows_of_frame(self.study, self.options[ROWS])
        return read_rows(self.study, self._rows_file())

    def _rows_file(self) -> Path:
        if ROWS in self.options:
            require_type("sweep(): rows", self.options[ROWS], (str, os.PathLike), "a path or a pandas data frame")
            return Path(os.fspath(self.options[ROWS]))
        if ROWS not in self.study.sweep:
            raise InputError("the method rows needs a file: give --rows FILE.")
        with self._named_context(ROWS), error_context(ROWS):
            return beside(self.study.path.parent, typed(self.study.sweep[ROWS], str))

    def _method_of_study(self) -> str:
        table = self.study.sweep
        if "method" not in table:
            return "" if "vary" in table else _implied_method(table)
        with file_context(self.study.path), error_context("sweep", ("sweep", "method")):
            return _method_named(table["method"])

    @contextmanager
    def _named_context(self, key: str) -> Iterator[None]:
        """As `context`, and the message says where the setting is from."""
        with self.context(key), error_context(key if key in self.options else f"{self.study.path.name}: sweep"):
            yield


@dataclass
class _Baseline:
    """The design at its start values. It is built only for a question about its loads, members or limits."""

    study: Study
    values: Values

    def build(self) -> Design:
        return self.study.design({name: value for name, value in self.values.items() if name in self.study.variables})

    @cached_property
    def design(self) -> Design | None:
        try:
            return self.build()
        except BuildError:
            return None

    def value_of(self, name: str) -> Value | None:
        if name in self.values:
            return self.values[name]
        return None if self.design is None else nominal(self.design, name)

    def with_start(self, factor: Factor) -> Factor:
        """The factor, starting from the design's value. A limit that the design lacks starts at its middle level."""
        start = self.value_of(factor.name)
        if start is None:
            start = levels_of(factor, 3)[-2]
        return replace(factor, start=start)  # type: ignore[arg-type]

    def refusal(self, name: str) -> str | None:
        """Why this override cannot be applied, if it cannot."""
        try:
            if self.design is not None:
                require_target(self.design, name)
        except InputError as error:
            return str(error)
        return None

    def require_buildable(self) -> None:
        if self.design is None:
            self.build()

    def require_targets(self, varied: Sequence[str]) -> None:
        """Refuse a mistyped load case or member at once, and not again in every row."""
        for name in (*self.values, *varied):
            if name not in self.study.variables and (why := self.refusal(name)):
                raise InputError(why)


def _method_named(name: object) -> str:
    return lookup(typed(name, str), dict.fromkeys([*METHODS, ROWS, TOLERANCE_METHOD]), "method")


def _implied_method(settings: Collection[str]) -> str:
    if ROWS in settings:
        return ROWS
    return TOLERANCE_METHOD if "scatter" in settings else ""


def _factors(settings: _SettingsReader, baseline: _Baseline, pinned: Sequence[str]) -> list[Factor]:
    """A pinned variable is left out, unless the caller has also asked to vary it."""
    study = settings.study
    vary = settings.get("vary")
    with error_context(study.path.name):
        with settings.context("vary"):
            factors = searchable_factors(study) if vary is None else read_factors(study, vary)
        named_by_caller = settings.options.get("vary", ())
        _refuse_pinned([factor for factor in factors if factor.name in named_by_caller], pinned)
    with file_context(study.path):
        factors = [baseline.with_start(factor) for factor in factors if factor.name not in pinned]
        if not factors:
            raise InputError("there is nothing to vary. Add [variables] or [sweep.vary], or give --vary.")
    return factors


def _scatters(settings: _SettingsReader, baseline: _Baseline) -> tuple[list[Scatter], tuple[str, ...]]:
    """What scatters in a tolerance study, and notes for the user."""
    study = settings.study
    with file_context(study.path):
        baseline.require_buildable()
        baseline.require_targets(())
    given = settings.get("scatter")
    notes = []
    if given is None:
        notes.append("the scatter is assumed, not measured. Give your own in [sweep.scatter] or with --scatter.")
        given = {}
        for name, spread in ASSUMED.items():
            if why := baseline.refusal(name):
                notes.append(f"left out: {why}")
            else:
                given[name] = spread
    with settings.context("scatter"), error_context(study.path.name):
        return read_scatter(study, given, baseline.value_of), tuple(notes)


def _refuse_pinned(factors: Sequence[Factor], pinned: Sequence[str]) -> None:
    for factor in factors:
        if factor.name in pinned:
            raise InputError(f'"{factor.name}" is both held at one value and varied. Choose one.')


def _whole_number(value: object, what: str, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, int) or not least <= value < 2**32:
        raise InputError(f"{what} must be a whole number from {least} to {2**32 - 1}, not {value!r}.")
    return value
