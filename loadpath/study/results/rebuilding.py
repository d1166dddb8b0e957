"""Finding the study that a stored result came from, and the values to rebuild its design with."""

from __future__ import annotations

import os
from pathlib import Path

from loadpath.core.errors import InputError
from loadpath.core.library import bundled_root
from loadpath.output.stored import StoredResult
from loadpath.study.results.origin import text_digest
from loadpath.study.study import Study
from loadpath.study.variables import Value
from loadpath.study.workspace import holds_json, require_study_name


def is_stored(study: str | os.PathLike[str]) -> bool:
    """Whether what was given in place of a study is a stored result."""
    require_study_name(study)
    return Path(study).suffix.lower() == ".json" or holds_json(Path(study))


def find_study_of(stored: StoredResult) -> Path:
    """The study's file: at its recorded path or, if the package has moved, beside the result or in the workspace.

    Among several, the first whose checksum matches the stored one is preferred.
    """
    if stored.study_file is None:
        raise InputError(
            "it names no study to build it from, as when it is of a Design in Python. Run that program again, "
            "or name the study and give it these parameters with --set."
        )
    recorded = Path(stored.study_file)
    base = bundled_root() / "optimize" if stored.bundled else stored.path.resolve().parent
    candidates = [
        base / recorded,
        stored.path.parent / recorded.name,
        Path("optimize", recorded.name),
        Path(recorded.name),
    ]
    present = [file for file in candidates if os.path.isfile(file)]
    if not present:
        raise InputError(
            f"its study is no longer at {os.path.normpath(base / recorded)}. "
            f"Put {recorded.name} beside the result, or run this in the folder that holds it."
        )
    unchanged = (file for file in present if text_digest(file) == stored.sources.get(recorded.name))
    return next(unchanged, present[0])


def stored_values(stored: StoredResult, study: Study) -> dict[str, Value]:
    """The stored parameters that the study still takes, and its start values for the rest."""
    values = study.values()
    for name, value in stored.parameters.items():
        try:
            key = study.variable(name).name
            values[key] = study.values(study.written({name: value}))[key]
        except InputError:
            continue  # the comparison lists it as a difference
    return values
