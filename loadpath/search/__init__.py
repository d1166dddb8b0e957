"""Constrained minimisation of any function, over continuous, stepped and listed variables. It knows nothing of frames.

The method is sequential approximate optimisation with a trust region, from several starts:

1. Each variable is changed by itself (a probe), to find its effect on the objective and on every constraint. The
   problem's exact slopes estimate a probe, if it has any. Otherwise the probe is measured.
2. The effects are summed into a separable, convex approximation (`approximation`).
3. A mixed-integer linear program finds the best design of the approximation within the trust region (`subproblem`,
   solved by `branching`).
4. That design is measured. The approximation is corrected by its error and the trust region is resized, until a step
   lowers the merit function (`descent`).

`method` repeats this descent from further `starts`, and keeps every trial in the `trial_cache`. Where options are
bought in whole `lots`, `regrouping` chooses which variables share one. So does `option_limits`, where a design may use
only so many. `families` searches several problems that share variables. The method runs as a `course`, from which the
`sampler` takes each design that an Optuna study asks for (`driving`). No design that breaks one of the
`relations` is measured. Where the objective is no weight, the last trials look for the lightest among its `ties`.

`layouts` chooses which optional items a design has, by `elimination` if the space is small. `ground_structure` finds
the truss of least volume by a linear programme.

Describe a `Problem` and call `minimise`, or give the `Sampler` to a study of your own.
"""

from loadpath.search.ground_structure import TrussLayout, least_volume
from loadpath.search.layouts import LayoutsFound, minimise_layouts
from loadpath.search.problem import Goal, Interval, Options, Outcome, Problem, Relation
from loadpath.search.run import SearchResult, minimise
from loadpath.search.sampler import Sampler

Found = SearchResult  # Its name in release 0.1.0.

__all__ = [
    "Found",
    "Goal",
    "Interval",
    "LayoutsFound",
    "Options",
    "Outcome",
    "Problem",
    "Relation",
    "Sampler",
    "SearchResult",
    "TrussLayout",
    "least_volume",
    "minimise",
    "minimise_layouts",
]
