"""Main effects and interactions, by whichever method the rows allow without mistaking one factor for another."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from loadpath.core.vectors import Array, Indices
from loadpath.study.sweeps.observations import Observations, Unsupported, evenly_spaced, missing_from, subsample
from loadpath.study.sweeps.surface import MIN_SCORE, Surface, fit_surface

FactorIndices = tuple[int, ...]  # of one factor, or of a pair

MAX_PAIRED_FACTORS = 20
MIN_ROWS_IN_BAND = 5
MAX_BANDS = 8
# An effect is read from a surface at so many levels, as a mean over so many settings of the other factors.
SURFACE_LEVELS = 5
SURFACE_SETTINGS = 32
_BIASED = "{}, and a mean over the others would mistake where designs fail for the work of a factor."
_INCOMPLETE = "{}, and a fractional design keeps its factors apart only if it is whole."


@dataclass(frozen=True)
class Effect:
    """The mean response at the `levels` of one factor or of two. `margins` give its 95 % interval, if it is sampled."""

    factors: FactorIndices
    levels: tuple[Array, ...]
    means: Array
    margins: Array | None = None

    @property
    def size(self) -> float:
        """Of one factor, highest less lowest. Of two, the furthest that a mean is from the sum of their own effects."""
        if self.means.ndim == 1:
            return float(np.ptp(self.means))
        additive = self.means.mean(axis=0) + self.means.mean(axis=1)[:, None] - self.means.mean()
        return float(np.abs(self.means - additive).max())

    def factor_names(self, observations: Observations) -> list[str]:
        return [observations.factors[i].name for i in self.factors]


@dataclass(frozen=True)
class Effects:
    """The largest first. `how` says what kind of mean they are. A size under `noise` could be the fit's own error."""

    effects: Sequence[Effect]
    how: str
    noise: float = 0.0


def main_effects(observations: Observations, values: Array, surface: Surface | Unsupported) -> Effects | Unsupported:
    singles = [(i,) for i in range(len(observations.factors))]
    missing = missing_from(values)
    if observations.is_random:
        if missing:
            return Unsupported(_BIASED.format(missing))
        return _ranked(
            [_means_over_bands(observations, values, i) for (i,) in singles],
            how="Means over bands of each factor, while the others vary at random, with their 95 % intervals.",
            why_none=f"There are too few independent rows: each band of a factor needs {MIN_ROWS_IN_BAND}, "
            "and there must be two.",
        )
    if observations.is_fractional:
        if missing:
            return Unsupported(_INCOMPLETE.format(missing))
        aliases = "pairs" if observations.resolution == 3 else "three or more"
        return _ranked(
            [_plain_means(observations, values, single) for single in singles],
            how=f"Means at each end of a factor. Each is mixed with interactions of {aliases} of the other factors.",
        )
    if observations.method == "box-behnken":
        return _from_surface(values, surface, singles)
    return _ranked(
        [_matched_means(observations, values, single) for single in singles],
        how=_how_matched(observations, missing),
        why_none="No rows with a result run through all the levels of one factor while the others stay the same.",
    )


def interactions(observations: Observations, values: Array, surface: Surface | Unsupported) -> Effects | Unsupported:
    count = len(observations.factors)
    missing = missing_from(values)
    if not 2 <= count <= MAX_PAIRED_FACTORS:
        return Unsupported(f"Pairs are compared when from 2 to {MAX_PAIRED_FACTORS} factors vary, and here {count} do.")
    pairs = list(itertools.combinations(range(count), 2))
    if observations.method == "oat":
        return Unsupported("No row changes two factors at once.")
    if observations.is_fractional:
        if observations.resolution < 5:
            return Unsupported(
                f"This fractional design has resolution {observations.resolution:g}, so it cannot tell a pair from "
                "other effects. Give more --samples, for a resolution of 5."
            )
        if missing:
            return Unsupported(_INCOMPLETE.format(missing))
        return _ranked([_plain_means(observations, values, pair) for pair in pairs], how="From the means at the ends.")
    if observations.is_random or observations.method in ("ccd", "box-behnken"):
        if isinstance(surface, Unsupported) or surface.has_products:
            return _from_surface(values, surface, pairs)
        # The response surface knows nothing of pairs, so a second one is fitted, and is named as such.
        second = fit_surface(observations, values, with_products=True)
        if isinstance(second, Unsupported) and not missing:
            return Unsupported(
                f"The response surface is {surface.form}, with no term for any pair. The rows are enough for that, "
                f"but too few or too alike to fit the {len(pairs)} pairs as well. Run more rows, or vary less."
            )
        return _from_surface(values, second, pairs, "a second surface with a term for each pair")
    return _ranked(
        [_matched_means(observations, values, pair) for pair in pairs],
        how=_how_matched(observations, missing),
        why_none="No rows with a result run through all the levels of two factors while the others stay the same.",
    )


def _how_matched(observations: Observations, missing: str) -> str:
    if observations.method == "oat":
        return "With the other factors at their start values."
    if observations.method == "ccd":
        return "With the other factors at their middle levels."
    if missing or observations.method == "rows":
        return (
            "Means over only those settings of the other factors at which every level shown has a result. "
            "Those settings can differ from one effect to the next."
        )
    return "Means over all settings of the other factors."


def _ranked(effects: Sequence[Effect | None], how: str, why_none: str = "") -> Effects | Unsupported:
    known = [effect for effect in effects if effect is not None]
    if not known:
        return Unsupported(why_none)
    if len(known) < len(effects):
        how += f" {len(effects) - len(known)} of {len(effects)} are left out, because the rows do not show them."
    return Effects(sorted(known, key=lambda effect: -effect.size), how)


def _grid_of(inputs: Array, factors: FactorIndices) -> tuple[tuple[Array, ...], list[Indices]]:
    """Each factor's levels, and the index of each row's level among them."""
    levels = []
    level_of_row = []
    for i in factors:
        distinct, indices = np.unique(inputs[:, i], return_inverse=True)
        levels.append(distinct)
        level_of_row.append(indices)
    return tuple(levels), level_of_row


def _plain_means(observations: Observations, values: Array, factors: FactorIndices) -> Effect:
    """For an orthogonal design with no row missing."""
    levels, level_of_row = _grid_of(observations.inputs, factors)
    shape = tuple(map(len, levels))
    cell = np.ravel_multi_index(level_of_row, shape)
    means = np.bincount(cell, values) / np.bincount(cell)
    return Effect(factors, levels, means.reshape(shape))


def _matched_means(observations: Observations, values: Array, factors: FactorIndices) -> Effect | None:
    """Over the settings of the other factors at which every level has a result, so that like is compared with like."""
    known = ~np.isnan(values)
    inputs = observations.inputs[known]
    values = values[known]
    levels, level_of_row = _grid_of(inputs, factors)
    shape = tuple(map(len, levels))
    cell_count = math.prod(shape)
    if min(shape) < 2 or cell_count > len(values):
        return None
    # Each row is in one cell of these factors' grid, at one setting of the other factors.
    cell = np.asarray(np.ravel_multi_index(level_of_row, shape))
    others = pd.DataFrame(np.delete(inputs, factors, axis=1))
    setting = np.zeros(len(values), int) if others.empty else others.groupby(list(others)).ngroup().to_numpy()
    _, distinct_rows = np.unique(setting * cell_count + cell, return_index=True)
    fills_the_grid = np.bincount(setting[distinct_rows]) == cell_count
    rows = distinct_rows[fills_the_grid[setting[distinct_rows]]]
    if not len(rows):
        return None
    means = np.bincount(cell[rows], values[rows]) / fills_the_grid.sum()
    return Effect(factors, levels, means.reshape(shape))


def _means_over_bands(observations: Observations, values: Array, factor: int) -> Effect | None:
    """For random rows. A band is one level, or a quantile's worth of them. The margins are by Student's t."""
    codes = observations.inputs[observations.independent, factor]
    values = values[observations.independent]
    levels, band = np.unique(codes, return_inverse=True)
    band_count = max(min(len(codes) // (2 * MIN_ROWS_IN_BAND), MAX_BANDS), 2)
    if len(levels) > band_count and observations.factors[factor].kind != "name":
        edges = np.quantile(codes, np.linspace(0, 1, band_count + 1)[1:-1])
        _, band = np.unique(np.searchsorted(edges, codes), return_inverse=True)
    counts = np.bincount(band)
    if len(counts) < 2 or counts.min() < MIN_ROWS_IN_BAND:
        return None
    centres = np.bincount(band, codes) / counts
    means = np.bincount(band, values) / counts
    variances = np.bincount(band, (values - means[band]) ** 2) / (counts - 1)
    margins = stdtrit(counts - 1, 0.975) * np.sqrt(variances / counts)
    return Effect((factor,), (centres,), means, margins)


def _from_surface(
    values: Array, surface: Surface | Unsupported, groups: Sequence[FactorIndices], name: str = "the response surface"
) -> Effects | Unsupported:
    if missing := missing_from(values):
        return Unsupported(_BIASED.format(missing))
    if isinstance(surface, Unsupported):
        return Unsupported(f"They would have to be read from a response surface. {surface.why}")
    if surface.score < MIN_SCORE:
        return Unsupported(
            f"They would have to be read from {name}, which scores {surface.score:.3f}: under {MIN_SCORE}."
        )
    effects = [_partial_dependence(surface, factors) for factors in groups]
    how = f"Read from {name}, which scores {surface.score:.3f}, as means over the other factors."
    noise = float(np.sqrt(np.mean((surface.actual - surface.left_out) ** 2)))
    return Effects(sorted(effects, key=lambda effect: -effect.size), how, noise)


def _partial_dependence(surface: Surface, factors: FactorIndices) -> Effect:
    """The surface on a grid of these factors, averaged over the other factors' settings in some of the rows."""
    settings = surface.inputs[subsample(len(surface.inputs), SURFACE_SETTINGS)]
    all_levels, _ = _grid_of(surface.inputs, factors)
    levels = tuple(codes[evenly_spaced(len(codes), SURFACE_LEVELS)] for codes in all_levels)
    grid = np.array(list(itertools.product(*levels)))
    inputs = np.tile(settings, (len(grid), 1))
    inputs[:, list(factors)] = np.repeat(grid, len(settings), axis=0)
    predicted = surface.predict(inputs).reshape(*map(len, levels), len(settings))
    return Effect(factors, levels, predicted.mean(axis=-1))
