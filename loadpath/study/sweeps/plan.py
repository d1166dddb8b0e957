"""What a sweep will run: the study's [sweep] table, with the caller's choices in its place."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from loadpath.core.errors import BuildError, InputError, error_context
from loadpath.design.design import Design
from loadpath.study.data.values import typed
from loadpath.study.names import lookup
from loadpath.study.overrides import nominal, require_target
from loadpath.study.study import Study, Values
from loadpath.study.sweeps.factors import Factor, count_of, levels_of, own_factors, read_factors
from loadpath.study.sweeps.methods import METHODS, Experiment
from loadpath.study.sweeps.scatter import ASSUMED, Scatter, monte_carlo, read_scatter
from loadpath.study.sweeps.user_rows import read_rows
from loadpath.study.variables import Value
from loadpath.study.workspace import beside

ROWS = "rows"
TOLERANCE = "tolerance"
SMALL_GRID = 1000


@dataclass(frozen=True)
class Plan:
    """`held` has a value for every variable and parameter; in each row the factors' take their place."""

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


def plan_of(study: Study, parameters: Mapping[str, object] | None = None, **choices: Any) -> Plan:
    """`choices` have the keys of [sweep]. One that is None is left to the study."""
    chosen = {key: value for key, value in choices.items() if value is not None}
    method = _method(study, chosen)
    settings = dict(study.sweep)
    if method != _method(study, {}) and "method" in settings:
        settings.pop("samples", None)  # they mean something else to each method
    settings |= chosen

    def place(key: str) -> str:
        return key if key in chosen else f"{study.path.name}: sweep"

    with error_context(place("samples")):
        samples = _whole(settings["samples"], "samples", 1) if "samples" in settings else None
    with error_context(place("seed")):
        seed = _whole(settings.get("seed", study.seed), "a seed", 0)
    with error_context(place("responses")):
        listed = settings.get("responses", [])
        responses = [typed(name, str) for name in typed(list(listed) if isinstance(listed, tuple) else listed, list)]
    baseline = _Baseline(study, study.values(parameters))
    pinned = [study.variable(name).name for name in parameters or ()]
    scatters: list[Scatter] = []
    factors: list[Factor]
    if method == TOLERANCE:
        with error_context(study.path.name):
            scatters, notes = _scatters(baseline, settings.get("scatter"))
        factors = [each.factor for each in scatters]
        experiment = replace(monte_carlo(scatters, samples, seed), notes=notes)
    elif method == ROWS:
        factors, experiment = read_rows(study, _rows_file(study, chosen))
        _refuse_both(factors, pinned)
        if "samples" in chosen:
            raise InputError("the file settles the rows, so samples cannot be given with it.")
    else:
        with error_context(study.path.name):
            factors = read_factors(study, settings["vary"]) if "vary" in settings else own_factors(study)
            names = chosen.get("vary", ())
            _refuse_both([factor for factor in factors if factor.name in names], pinned)
            factors = [baseline.started(factor) for factor in factors if factor.name not in pinned]
            if not factors:
                raise InputError("there is nothing to vary. Add [variables] or [sweep.vary], or give --vary.")
        method = method or ("factorial" if samples is None and _is_small_grid(factors) else "lhs")
        experiment = METHODS[method](factors, samples, seed)
        if method == "lhs" and (different := math.prod(map(count_of, factors))) < experiment.count:
            repeats = f"there are only {different} designs, so rows repeat. The method factorial runs each once."
            experiment = replace(experiment, notes=(*experiment.notes, repeats))
    with error_context(study.path.name):
        baseline.require_targets([factor.name for factor in factors], is_needed=method == TOLERANCE)
    return Plan(method, seed, baseline.values, factors, experiment, responses, scatters)


@dataclass
class _Baseline:
    """The design at its start values. It is built only for a question about its loads, members or limits."""

    study: Study
    values: Values

    def built(self) -> Design:
        return self.study.design({name: value for name, value in self.values.items() if name in self.study.variables})

    @cached_property
    def design(self) -> Design | None:
        try:
            return self.built()
        except BuildError:
            return None

    def value_of(self, name: str) -> Value | None:
        if name in self.values:
            return self.values[name]
        return None if self.design is None else nominal(self.design, name)

    def started(self, factor: Factor) -> Factor:
        start = self.value_of(factor.name)
        return replace(factor, start=levels_of(factor, 3)[-2] if start is None else start)  # type: ignore[arg-type]

    def refusal(self, name: str) -> str | None:
        """Why this override cannot be applied, if it cannot."""
        try:
            if self.design is not None:
                require_target(self.design, name)
        except InputError as error:
            return str(error)
        return None

    def require_targets(self, varied: Sequence[str], is_needed: bool) -> None:
        """Refuse a mistyped load case or member now, and not once in every row."""
        if is_needed and self.design is None:
            self.built()
        for name in (*self.values, *varied):
            if name not in self.study.variables and (why := self.refusal(name)):
                raise InputError(why)


def _method(study: Study, chosen: Mapping[str, Any]) -> str:
    """Empty if it is left to the factors."""
    implied = {ROWS: ROWS, "scatter": TOLERANCE}
    asked = [key for key in ("vary", ROWS, "scatter") if key in chosen]
    if len(asked) > 1:
        raise InputError(f"give either {asked[0]} or {asked[1]}, not both.")
    known = dict.fromkeys([*METHODS, ROWS, TOLERANCE])
    with error_context(f"{study.path.name}: sweep"):
        own = lookup(typed(study.sweep["method"], str), known, "method") if "method" in study.sweep else ""
    if "method" in chosen:
        method = lookup(typed(chosen["method"], str), known, "method")
        if asked and method not in ([implied[asked[0]]] if asked[0] in implied else METHODS):
            raise InputError(f"the method {method} does not take {asked[0]}.")
        return method
    if asked:
        return implied.get(asked[0]) or (own if own in METHODS else "")
    only = [implied[key] for key in implied if key in study.sweep and "vary" not in study.sweep]
    return own or next(iter(only), "")


def _scatters(baseline: _Baseline, given: object) -> tuple[list[Scatter], tuple[str, ...]]:
    baseline.require_targets((), is_needed=True)
    if given is not None:
        return read_scatter(baseline.study, given, baseline.value_of), ()
    refused = {name: why for name in ASSUMED if (why := baseline.refusal(name))}
    usable = {name: spread for name, spread in ASSUMED.items() if name not in refused}
    assumed = "the scatter is assumed, not measured. Give your own in [sweep.scatter] or with --scatter."
    notes = (assumed, *(f"left out: {why}" for why in refused.values()))
    return read_scatter(baseline.study, usable, baseline.value_of), notes


def _rows_file(study: Study, chosen: Mapping[str, Any]) -> Path:
    if ROWS in chosen:
        return Path(os.fspath(chosen[ROWS]))
    if ROWS not in study.sweep:
        raise InputError("the method rows needs a file: give --rows FILE.")
    with error_context(f"{study.path.name}: sweep: rows"):
        return beside(study.path.parent, typed(study.sweep[ROWS], str))


def _refuse_both(factors: Sequence[Factor], pinned: Sequence[str]) -> None:
    for factor in factors:
        if factor.name in pinned:
            raise InputError(f'"{factor.name}" is both held at one value and varied. Choose one.')


def _is_small_grid(factors: Sequence[Factor]) -> bool:
    return math.prod(map(count_of, factors)) <= SMALL_GRID


def _whole(value: object, what: str, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, int) or not least <= value < 2**32:
        raise InputError(f"{what} must be a whole number from {least} to {2**32 - 1}, not {value!r}.")
    return value
