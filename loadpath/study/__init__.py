"""Studies, and all that is run on them: `check`, `verify`, `export`, `optimize`, `sweep` and `compare`."""

from loadpath.study.api import check, export, verify
from loadpath.study.comparing import compare
from loadpath.study.families import FamilyResult
from loadpath.study.importing import import_step
from loadpath.study.optimisation.run import optimize
from loadpath.study.options import SearchOptions, WorkerOptions
from loadpath.study.parameters import Parameters
from loadpath.study.sweeps.run import sweep
from loadpath.study.workspace import init

__all__ = [
    "FamilyResult",
    "Parameters",
    "SearchOptions",
    "WorkerOptions",
    "check",
    "compare",
    "export",
    "import_step",
    "init",
    "optimize",
    "sweep",
    "verify",
]
