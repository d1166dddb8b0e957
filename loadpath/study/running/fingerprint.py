"""Checksums of what a result depends on."""

from __future__ import annotations

import hashlib
import os
from pathlib import Path

from loadpath.core.library import LIBRARY, __version__, source_digest

# Folders and files of loadpath whose change leaves a journal's results as they are: they only ask for results, or
# present them. "workspace" is in a wheel alone, and its bundled scripts count as the study's own files.
NO_PART_IN_RESULTS = (
    "analysis/solids",
    "cli",
    "editor",
    "output",
    "study/api.py",
    "study/optimisation/optimum.py",
    "study/optimisation/request.py",
    "study/optimisation/result.py",
    "study/optimisation/run.py",
    "study/optimisation/sizing.py",
    "study/options.py",
    "study/sweeps",
    "workspace",
)


def file_digest(path: Path) -> str | None:
    """Of a file's content, or of the names in a folder. None if there is neither."""
    try:
        if path.is_dir():
            return hashlib.sha256(os.fsencode("/".join(listing(path)))).hexdigest()
        if not path.is_file():
            return None
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def listing(folder: Path) -> list[str]:
    """The names in a folder, without hidden files and Python's cache."""
    return sorted(name for name in os.listdir(folder) if not name.startswith((".", "__pycache__")))


def revision() -> str:
    """The version, and a checksum of the code and tables, since two checkouts may share a version.

    LOADPATH_REVISION stands in for the checksum, for those who edit loadpath itself.
    """
    if named := os.environ.get("LOADPATH_REVISION"):
        return f"{__version__}+{named}"
    return f"{__version__}+{source_digest(LIBRARY, without=NO_PART_IN_RESULTS)[:12]}"
