"""Optimising a study: the search, the verification of its winner, and what limits it.

`run` holds the entry point. `searching` has the trials measured by workers, `verified_search` rebuilds and verifies
the winner, `calibration` corrects further searches by the solid model, and `insight` explains the `result`.
"""

from loadpath.study.optimisation.result import ActiveLimit, FrontPoint
from loadpath.study.optimisation.run import Optimisation, optimize

__all__ = ["ActiveLimit", "FrontPoint", "Optimisation", "optimize"]
