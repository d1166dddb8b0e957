"""Design-of-experiments sweeps: many designs of one study, as a table and a statistical report.

A `plan` gives the rows, from the `factors` and one of the `methods`, from the user's own file, or from the `scatter`
of a tolerance study. `run` has them analysed into a `table`, which is written into the `folder`. The `statistics` of
its `observations` go into the `report`. `picking` reads a table again.
"""

from loadpath.study.sweeps.result import Chance, Pick, Sweep
from loadpath.study.sweeps.run import sweep

__all__ = ["Chance", "Pick", "Sweep", "sweep"]
