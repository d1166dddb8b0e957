"""Main effects and interactions, by whichever way the rows allow without mistaking one factor for another."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from loadpath.core.vectors import Array
from loadpath.study.sweeps.observations import Observations, Unsupported, missing_from, some_of
from loadpath.study.sweeps.surface import TRUSTED, Surface, fit_surface

MAX_PAIRED = 20
MIN_IN_BAND = 5
MAX_BANDS = 8
BACKGROUND = 32
_BIASED = "{}, and a mean over the others would mistake where designs fail for the work of a factor."


@dataclass(frozen=True)
class Effect:
    """The mean response at the `levels` of one factor or of two. `margins` give its 95 % interval, if it is sampled."""

    factors: tuple[int, ...]
    levels: tuple[Array, ...]
    means: Array
    margins: Array | None = None

    @property
    def size(self) -> float:
        """Of one factor, highest less lowest. Of two, the furthest that a mean is from the sum of their own effects."""
        if self.means.ndim == 1:
            return float(np.ptp(self.means))
        added = self.means.mean(axis=0) + self.means.mean(axis=1)[:, None] - self.means.mean()
        return float(np.abs(self.means - added).max())


@dataclass(frozen=True)
class Effects:
    """The largest first. `how` says what kind of mean they are. A size under `noise` could be the fit's own error."""

    effects: Sequence[Effect]
    how: str
    noise: float = 0.0


def main_effects(seen: Observations, values: Array, surface: Surface | Unsupported) -> Effects | Unsupported:
    singles = [(place,) for place in range(len(seen.factors))]
    missing = missing_from(values)
    if seen.is_random:
        if missing:
            return Unsupported(_BIASED.format(missing))
        how = "Means over bands of each factor, while the others vary at random, with their 95 % intervals."
        few = f"There are too few independent rows: each band of a factor needs {MIN_IN_BAND}, and there must be two."
        return _ranked([_banded(seen, values, place) for (place,) in singles], how, few)
    if 0 < seen.resolution < math.inf:
        if missing:
            return Unsupported(f"{missing}, and a fractional design keeps its factors apart only if it is whole.")
        mixed = "pairs" if seen.resolution == 3 else "three or more"
        how = f"Means at each end of a factor. Each is mixed with interactions of {mixed} of the other factors."
        return _ranked([_averaged(seen, values, single) for single in singles], how, "")
    if seen.method == "box-behnken":
        return _from_surface(seen, values, surface, singles)
    why = "No rows with a result run through all the levels of one factor while the others stay the same."
    return _ranked([_matched(seen, values, single) for single in singles], _matching(seen, missing), why)


def interactions(seen: Observations, values: Array, surface: Surface | Unsupported) -> Effects | Unsupported:
    count = len(seen.factors)
    missing = missing_from(values)
    if not 2 <= count <= MAX_PAIRED:
        return Unsupported(f"Pairs are compared when from 2 to {MAX_PAIRED} factors vary, and here {count} do.")
    pairs = list(itertools.combinations(range(count), 2))
    if seen.method == "oat":
        return Unsupported("No row changes two factors at once.")
    if 0 < seen.resolution < 5:
        return Unsupported(
            f"This fractional design has resolution {seen.resolution:g}, so it cannot tell a pair from other "
            "effects. Give more --samples, for a resolution of 5."
        )
    if 0 < seen.resolution < math.inf:
        if missing:
            return Unsupported(f"{missing}, and a fractional design keeps its factors apart only if it is whole.")
        return _ranked([_averaged(seen, values, pair) for pair in pairs], "From the means at the ends.", "")
    if seen.is_random or seen.method in ("ccd", "box-behnken"):
        if isinstance(surface, Surface) and not surface.has_products:
            # The response surface knows nothing of pairs, so a second one is fitted, and is named as such.
            second = fit_surface(seen, values, with_products=True)
            if isinstance(second, Unsupported) and not missing:
                return Unsupported(
                    f"The response surface is {surface.form}, with no term for any pair. The rows are enough for that, "
                    f"but too few or too alike to fit the {len(pairs)} pairs as well. Run more rows, or vary less."
                )
            return _from_surface(seen, values, second, pairs, "a second surface with a term for each pair")
        return _from_surface(seen, values, surface, pairs)
    why = "No rows with a result run through all the levels of two factors while the others stay the same."
    return _ranked([_matched(seen, values, pair) for pair in pairs], _matching(seen, missing), why)


def _matching(seen: Observations, missing: str) -> str:
    if seen.method in ("oat", "ccd"):
        return f"With the other factors at their {'start values' if seen.method == 'oat' else 'middle levels'}."
    if missing or seen.method == "rows":
        return (
            "Means over only those settings of the other factors at which every level shown has a result. "
            "Those settings can differ from one effect to the next."
        )
    return "Means over all settings of the other factors."


def _ranked(effects: Sequence[Effect | None], how: str, otherwise: str) -> Effects | Unsupported:
    found = [effect for effect in effects if effect is not None]
    if not found:
        return Unsupported(otherwise)
    if len(found) < len(effects):
        how += f" {len(effects) - len(found)} of {len(effects)} are left out, because the rows do not show them."
    return Effects(sorted(found, key=lambda effect: -effect.size), how)


def _cells(inputs: Array, places: tuple[int, ...]) -> tuple[tuple[Array, ...], Any]:
    """Each factor's levels, and which of them each row is at."""
    found = [np.unique(inputs[:, place], return_inverse=True) for place in places]
    return tuple(levels for levels, _ in found), tuple(which for _, which in found)


def _averaged(seen: Observations, values: Array, places: tuple[int, ...]) -> Effect:
    """For an orthogonal design with no row missing."""
    levels, which = _cells(seen.inputs, places)
    shape = tuple(map(len, levels))
    cell = np.ravel_multi_index(which, shape)
    return Effect(places, levels, (np.bincount(cell, values) / np.bincount(cell)).reshape(shape))


def _matched(seen: Observations, values: Array, places: tuple[int, ...]) -> Effect | None:
    """Over the settings of the other factors at which every level has a result, so that like is compared with like."""
    known = ~np.isnan(values)
    inputs = seen.inputs[known]
    values = values[known]
    levels, which = _cells(inputs, places)
    shape = tuple(map(len, levels))
    size = math.prod(shape)
    if min(shape) < 2 or size > len(values):
        return None
    others = pd.DataFrame(np.delete(inputs, places, axis=1))
    setting = others.groupby(list(others)).ngroup().to_numpy() if others.shape[1] else np.zeros(len(values), int)
    cell = np.asarray(np.ravel_multi_index(which, shape))
    distinct = np.unique(setting * size + cell, return_index=True)[1]
    counts = np.bincount(setting[distinct])
    rows = distinct[counts[setting[distinct]] == size]
    if not len(rows):
        return None
    return Effect(places, levels, (np.bincount(cell[rows], values[rows]) / (counts == size).sum()).reshape(shape))


def _banded(seen: Observations, values: Array, place: int) -> Effect | None:
    codes = seen.inputs[seen.independent, place]
    values = values[seen.independent]
    levels, band = np.unique(codes, return_inverse=True)
    bands = min(len(codes) // (2 * MIN_IN_BAND), MAX_BANDS)
    if len(levels) > max(bands, 2) and seen.factors[place].kind != "name":
        edges = np.quantile(codes, np.linspace(0, 1, max(bands, 2) + 1)[1:-1])
        band = np.unique(np.searchsorted(edges, codes), return_inverse=True)[1]
    counts = np.bincount(band)
    if len(counts) < 2 or counts.min() < MIN_IN_BAND:
        return None
    means = np.bincount(band, values) / counts
    variances = np.bincount(band, (values - means[band]) ** 2) / (counts - 1)
    margins = stdtrit(counts - 1, 0.975) * np.sqrt(variances / counts)
    return Effect((place,), (np.bincount(band, codes) / counts,), means, margins)


def _from_surface(
    seen: Observations,
    values: Array,
    surface: Surface | Unsupported,
    groups: Sequence[tuple[int, ...]],
    name: str = "the response surface",
) -> Effects | Unsupported:
    if missing := missing_from(values):
        return Unsupported(_BIASED.format(missing))
    if isinstance(surface, Unsupported):
        return Unsupported(f"They would have to be read from a response surface. {surface.why}")
    if surface.score < TRUSTED:
        return Unsupported(
            f"They would have to be read from {name}, which scores {surface.score:.3f}: under {TRUSTED}."
        )
    background = surface.inputs[some_of(len(surface.inputs), BACKGROUND)]
    effects = []
    for places in groups:
        levels = tuple(_spread(surface.inputs[:, place]) for place in places)
        grid = np.array(list(itertools.product(*levels)))
        inputs = np.tile(background, (len(grid), 1))
        inputs[:, list(places)] = np.repeat(grid, len(background), axis=0)
        effects.append(Effect(places, levels, surface.predict(inputs).reshape(*map(len, levels), -1).mean(axis=-1)))
    how = f"Read from {name}, which scores {surface.score:.3f}, as means over the other factors."
    noise = float(np.sqrt(np.mean((surface.actual - surface.left_out) ** 2)))
    return Effects(sorted(effects, key=lambda effect: -effect.size), how, noise)


def _spread(codes: Array) -> Array:
    levels = np.unique(codes)
    return levels[np.unique(np.linspace(0, len(levels) - 1, 5).round().astype(int))]
