"""From a `Design` to its results, by finite elements: `beams` for every check, and `solids` to verify them."""

from loadpath.analysis.beams import Evaluation, Fidelity, Situation, evaluate

__all__ = ["Evaluation", "Fidelity", "Situation", "evaluate"]
