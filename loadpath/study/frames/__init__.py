"""A frame that a study file describes itself, without a script.

Its tables are read once, into entries whose numbers are expressions. For each set of values, `layout` then places the
members and `joints` joins them, before the supports, plates, loads and limits are added.
"""

from loadpath.study.frames.builder import FrameStudy
from loadpath.study.frames.context import FrameContext

__all__ = ["FrameContext", "FrameStudy"]
