"""Which factor matters most to a response, in a sentence that claims no more than the rows show."""

from __future__ import annotations

import math

import numpy as np

from loadpath.output.report.numbers import number
from loadpath.study.sweeps.effects import Effect
from loadpath.study.sweeps.observations import Observations, Unsupported
from loadpath.study.sweeps.statistics import ResponseStatistics


def most_influential(found: ResponseStatistics, seen: Observations) -> str:
    """By total Sobol index where there is one, or else by main effect, as the chapters of those names give them."""
    if not isinstance(found.sobol, Unsupported):
        ranked = [(each.factor, each.total, each.total_margin) for each in found.sobol]
        measure = "total Sobol index"
    elif not isinstance(found.effects, Unsupported):
        effects = found.effects.effects
        ranked = [
            (seen.factors[each.factors[0]].name, each.size, _margin(each, found.effects.noise)) for each in effects
        ]
        measure = "main effect, highest mean less lowest"
    else:
        return "these rows cannot rank the factors. Main effects says why."
    name, size, margin = ranked[0]
    if size <= margin:
        return "no factor stands out from the scatter of these rows."
    rivals = [other for other, own, error in ranked[1:] if size - own <= math.hypot(margin, error) + 1e-9 * size]
    text = f"{name} ({measure}: {number(size, 3)})."
    if rivals:
        text += f" These rows cannot tell it from {', '.join(rivals)}."
    elif ranked[1:] and ranked[1][1] > max(ranked[1][2], 1e-9 * size):
        text += f" Next is {ranked[1][0]} ({number(ranked[1][1], 3)})."
    if len(ranked) < len(seen.factors):
        text += f" The rows show only {len(ranked)} of the {len(seen.factors)} factors."
    return text


def _margin(effect: Effect, noise: float) -> float:
    """Of the difference between its highest mean and its lowest."""
    if effect.margins is None:
        return noise
    return float(np.hypot(effect.margins[effect.means.argmax()], effect.margins[effect.means.argmin()]))
