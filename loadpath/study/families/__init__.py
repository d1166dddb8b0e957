"""Families: several sizes of one machine, which share some variables and are ordered together.

`sizes` reads a family into a plain study for each size. `each_size` checks, verifies, exports or sweeps them all, and
`optimising` searches them together, in `rounds`. `folder` writes their list to order from, and their `page`.
"""

from loadpath.study.families.result import FamilyResult, SharingCost

__all__ = ["FamilyResult", "SharingCost"]
