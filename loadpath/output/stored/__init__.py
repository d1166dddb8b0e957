"""A stored result (result.json) as plain data, and its comparison with the design that was rebuilt from it.

`loadpath.study.results` rebuilds the design and finds the differences. The report, the drawings and the terminal
show them.
"""

from loadpath.output.stored.comparison import Difference, Reopened, StoredComparison, comparison_of
from loadpath.output.stored.reading import read_stored
from loadpath.output.stored.result import StoredCheck, StoredPart, StoredResult

__all__ = [
    "Difference",
    "Reopened",
    "StoredCheck",
    "StoredComparison",
    "StoredPart",
    "StoredResult",
    "comparison_of",
    "read_stored",
]
