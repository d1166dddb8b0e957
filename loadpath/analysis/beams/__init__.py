"""A design as a finite-element frame of beams: weigh it, solve it in each pose, and apply the rules to the results."""

from loadpath.analysis.beams.evaluation import Evaluation, evaluate
from loadpath.analysis.beams.fidelity import FULL, TRIAL, Fidelity
from loadpath.analysis.beams.results import Results
from loadpath.analysis.beams.rules import RULES, Needs, Rule
from loadpath.analysis.beams.situations import Situation

__all__ = ["FULL", "RULES", "TRIAL", "Evaluation", "Fidelity", "Needs", "Results", "Rule", "Situation", "evaluate"]
