"""The search for the lightest design that passes, kept as an Optuna study. It knows nothing of frames."""

from loadpath.search.problem import Interval, Options, Outcome, Problem
from loadpath.search.run import SearchResult, minimise

Found = SearchResult  # its name in release 0.1.0

__all__ = ["Found", "Interval", "Options", "Outcome", "Problem", "SearchResult", "minimise"]
