"""The errors that loadpath raises, at their public path. The code is in `loadpath.core.errors`."""

from loadpath.core.errors import BuildError, ExportError, InputError, LoadpathError, MechanismError, SolveError

__all__ = ["BuildError", "ExportError", "InputError", "LoadpathError", "MechanismError", "SolveError"]
