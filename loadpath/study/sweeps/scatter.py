"""The rows of a tolerance study: independent random departures from one design."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from loadpath.core.errors import InputError, at_key, error_context, key_context
from loadpath.core.units import kind_of, quantity
from loadpath.core.vectors import Array
from loadpath.study.data.sweep_tables import ScatterTable
from loadpath.study.overrides import LOAD, MODULUS, WALL
from loadpath.study.study import Study
from loadpath.study.sweeps.factors import as_in_table, is_number, named_settings
from loadpath.study.sweeps.methods import BLOCK, Experiment, FactorValues, require_few_enough
from loadpath.study.variables import Range, Value, Variable

ASSUMED = {WALL: {"within": "10 %"}, MODULUS: {"sd": "3 %"}, LOAD: {"sd": "10 %"}}
SAMPLES = 500


@dataclass(frozen=True)
class Scatter:
    """Normal, with `spread` as its standard deviation and cut off at `floor`; or else uniform, within `spread`."""

    variable: Variable
    centre: float
    spread: float
    is_normal: bool
    floor: float = -math.inf

    @property
    def factor(self) -> Range:
        name = self.variable.name
        kind = self.variable.kind
        return Range(name, kind, self.centre, self.centre - self.spread, self.centre + self.spread)

    def quantiles(self, shares: Array) -> Array:
        """The values below which these shares of the samples lie."""
        from scipy.special import ndtr, ndtri

        if not self.is_normal:
            return self.centre + self.spread * (2 * shares - 1)
        cut_off = ndtr((self.floor - self.centre) / self.spread)
        return self.centre + self.spread * ndtri(cut_off + (1 - cut_off) * shares)

    def __str__(self) -> str:
        unit = self.variable.units.unit_of(self.variable.kind)
        spread = f"{self.spread / unit.size:.4g} {unit.name}".strip()
        shape = f"normal, standard deviation {spread}" if self.is_normal else f"even, within {spread}"
        return f"{self.variable.name} around {self.centre / unit.size:.6g} ({shape})"


def read_scatter(study: Study, given: object, centre_of: Callable[[str], Value | None]) -> list[Scatter]:
    if not isinstance(given, Mapping) or not given:
        raise InputError('scatter needs a table of names, each with { sd = "5 %" } or { within = "10 %" }.')
    scatters = []
    for name, table, key_path in named_settings(study, given):
        with at_key(*key_path):
            variable = study.variable(name)
            is_override = variable.name not in study.variables
            with error_context(f'scatter "{name}"'):
                scatters.append(_read_one(variable, table, centre_of(variable.name), is_positive=is_override))
    return scatters


def monte_carlo(scatters: Sequence[Scatter], samples: int | None, seed: int) -> Experiment:
    """Plain random rows: the exact interval of a chance holds only if they are independent of each other."""
    count = samples or SAMPLES
    require_few_enough(count, "Give fewer --samples")

    def rows() -> Iterator[FactorValues]:
        random = np.random.default_rng(seed)
        for done in range(0, count, BLOCK):
            shares = random.random((min(BLOCK, count - done), len(scatters)))
            columns = [
                map(as_in_table, scatter.quantiles(column)) for scatter, column in zip(scatters, shares.T, strict=True)
            ]
            yield from zip(*columns, strict=True)

    return Experiment(count, rows)


def _read_one(variable: Variable, table: object, centre: Value | None, is_positive: bool) -> Scatter:
    if not is_number(variable):
        raise InputError(f"only a number can scatter. For stock use {WALL}, and for a material {MODULUS}.")
    if centre is None:
        raise InputError("the design has no such limit to scatter around. Give it a value with --set.")
    if not isinstance(table, Mapping):
        raise InputError('give it { sd = "5 %" } for a normal scatter, or { within = "10 %" } for an even one.')
    scatter = ScatterTable.read(table)
    key = scatter.one_of("sd", "within")
    with key_context(key):
        given = scatter[key]
        if kind_of(given) == "number":
            spread = quantity(given, "number") * abs(float(centre))
        else:
            spread = float(variable.read(given))
        if spread <= 0:
            raise InputError(f"{given} around {centre} is no scatter: it must come to more than zero.")
        if is_positive and spread >= float(centre):
            raise InputError(f'{given} is as much as the value itself, {centre}. Write a percentage as "5 %".')
    return Scatter(variable, float(centre), spread, is_normal=key == "sd", floor=0.0 if is_positive else -math.inf)
