"""When no design passes: the least change to one limit (`limits`) or one range (`ranges`) that would give one.

Each is a short search of its own, for the design that needs the least change. That design is then evaluated in full.
"""

from loadpath.study.optimisation.changes.least import least_changes

__all__ = ["least_changes"]
