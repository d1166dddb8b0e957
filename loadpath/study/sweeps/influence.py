"""Which factor matters most to a response, in a sentence that claims no more than the rows show."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from loadpath.output.report.numbers import number
from loadpath.study.sweeps.effects import Effect
from loadpath.study.sweeps.observations import Observations, Unsupported
from loadpath.study.sweeps.statistics import ResponseStatistics


class _Influence(NamedTuple):
    factor: str
    size: float
    margin: float


def most_influential(analysis: ResponseStatistics, observations: Observations) -> str:
    """By total Sobol index where there is one, or else by main effect, as the chapters of those names give them."""
    if not isinstance(analysis.sobol, Unsupported):
        measure = "total Sobol index"
        ranked = [_Influence(index.factor, index.total, index.total_margin) for index in analysis.sobol]
    elif not isinstance(analysis.effects, Unsupported):
        measure = "main effect, highest mean less lowest"
        ranked = []
        for effect in analysis.effects.effects:
            (name,) = effect.factor_names(observations)
            ranked.append(_Influence(name, effect.size, _margin(effect, analysis.effects.noise)))
    else:
        return "these rows cannot rank the factors. Main effects says why."

    first, *others = ranked
    if first.size <= first.margin:
        return "no factor stands out from the scatter of these rows."
    round_off = 1e-9 * first.size
    tied = [
        other.factor
        for other in others
        if first.size - other.size <= math.hypot(first.margin, other.margin) + round_off
    ]
    text = f"{first.factor} ({measure}: {number(first.size, 3)})."
    if tied:
        text += f" These rows cannot tell it from {', '.join(tied)}."
    elif others and others[0].size > max(others[0].margin, round_off):
        text += f" Next is {others[0].factor} ({number(others[0].size, 3)})."
    if len(ranked) < len(observations.factors):
        text += f" The rows show only {len(ranked)} of the {len(observations.factors)} factors."
    return text


def _margin(effect: Effect, noise: float) -> float:
    """Of the difference between its highest mean and its lowest."""
    if effect.margins is None:
        return noise
    return float(np.hypot(effect.margins[effect.means.argmax()], effect.margins[effect.means.argmin()]))
