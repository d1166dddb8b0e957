"""A study's text as a wireframe, and what is drawn on that as changes of the text. No user's code runs here."""

from loadpath.editor.drawing.operations import OPERATIONS, applied
from loadpath.editor.drawing.sketch import FrameSketch

__all__ = ["OPERATIONS", "FrameSketch", "applied"]
