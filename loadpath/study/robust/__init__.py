"""A study's `robust` ranges, over which its designs must pass.

`ranges` reads them, `corners` finds where in them each check is at its worst, and `judging` makes one result of that.
"""

from loadpath.study.robust.judging import judged
from loadpath.study.robust.ranges import RobustRange, read_ranges

__all__ = ["RobustRange", "judged", "read_ranges"]
