"""Keeping the record of a search when a plain export replaces its package."""

from __future__ import annotations

import shutil
from pathlib import Path

from loadpath.core.folder_swap import RESULT, listed_in, result_in

SEARCHED = "evaluations"  # a key that only a search's result has
JOURNAL = "search.log"
OPTIMUM = "optimum.json"


def keep_search(folder: Path, staging: Path) -> list[str]:
    """Copy the search's record from the package in `folder` into `staging`. Returns a warning if there was one."""
    previous = result_in(folder)
    listed = listed_in(folder)
    sources = {name: name for name in (JOURNAL, OPTIMUM) if name in listed and (folder / name).is_file()}
    if SEARCHED in previous:
        sources[OPTIMUM] = RESULT
    for name, source in sources.items():
        shutil.copyfile(folder / source, staging / name)
    if not sources:
        return []
    again = f" Export {OPTIMUM} to have its design again." if OPTIMUM in sources else ""
    return [f"this package replaces that of a search, whose record is kept in {' and '.join(sources)}.{again}"]
