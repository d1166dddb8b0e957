"""Choosing a frame's members: the braces that are worth proposing, and the winner as a study of its own.

`candidates` lists the braces that can be built, and ranks them by how far a loaded frame would stretch each.
`proposing` adds the best in turn, on a `sketch` of the frame that is quick to solve. `plain_study` writes the winner.
The few layouts that come of this are sized and verified for real by `loadpath.study.optimisation.layouts`.
"""

from loadpath.study.layouts.plain_study import PLAIN_STUDY, write_plain_study
from loadpath.study.layouts.proposing import BraceProposer

__all__ = ["PLAIN_STUDY", "BraceProposer", "write_plain_study"]
