"""Optimising a study: the search, the verification of its winner, and what limits it.

`run` reads the arguments into a `request`, and `sizing` carries it out. `searching` has the trials measured by
workers, `verified_search` rebuilds and verifies the winner, `calibration` corrects further searches by the solid model,
and `insight` explains the `optimum`. Where there is none, `changes` finds what would give one.
Where members are a matter of choice, `layouts` first compares the choices.
"""

from loadpath.study.optimisation.layout_result import ComparedLayout, ProposedBrace
from loadpath.study.optimisation.optimum import Optimisation
from loadpath.study.optimisation.result import ActiveLimit, ContinuousOptimum, FrontPoint, LeastChange
from loadpath.study.optimisation.run import optimize

__all__ = [
    "ActiveLimit",
    "ComparedLayout",
    "ContinuousOptimum",
    "FrontPoint",
    "LeastChange",
    "Optimisation",
    "ProposedBrace",
    "optimize",
]
