"""From a `Design` to its results, by finite elements: `beams` for every check, and `solids` to verify them."""

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.beams.situations import Situation

__all__ = ["Evaluation", "Situation"]
