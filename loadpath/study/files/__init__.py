"""Study files: reading one into plain data, building a `Study` from that, and changing its text.

`editing` is left to be imported by those that write, so that a worker does not load tomlkit.
"""

from loadpath.study.files.building import build_study
from loadpath.study.files.reading import load_study, read_data

__all__ = ["build_study", "load_study", "read_data"]
