"""The checks of a solved design with some members resized, predicted without solving it again."""

from loadpath.analysis.resizing.differences import CutDesign, Resizing, resizings_between
from loadpath.analysis.resizing.prediction import CheckPredictor, PredictedChecks, can_be_resized

__all__ = ["CheckPredictor", "CutDesign", "PredictedChecks", "Resizing", "can_be_resized", "resizings_between"]
