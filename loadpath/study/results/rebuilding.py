"""Finding the study that a stored result came from, and the values to rebuild its design with."""

from __future__ import annotations

import logging
import os
from functools import cache
from pathlib import Path

from loadpath.core.errors import InputError
from loadpath.core.folder_swap import RESULT
from loadpath.design.study_origin import function_at
from loadpath.output.stored import StoredResult
from loadpath.study.results.origin import original_of, text_digest
from loadpath.study.study import Study
from loadpath.study.variables import Value
from loadpath.study.workspace import find_study, holds_json, require_study_name

log = logging.getLogger("loadpath.package")


def is_stored(study: str | os.PathLike[str]) -> bool:
    """Whether what was given in place of a study is a stored result, or the folder of one."""
    require_study_name(study)
    if not os.path.isfile(Path(study, RESULT)):
        return Path(study).suffix.lower() == ".json" or holds_json(Path(study))
    if os.fspath(study) != Path(study).name:
        return True
    try:
        namesake = find_study(study)
    except InputError:
        return True
    _warn_of_namesake(os.fspath(study), namesake)
    return False


@cache
def _warn_of_namesake(name: str, study: Path) -> None:
    log.warning('"%s" is taken for the study %s. For the package in that folder, write ./%s', name, study, name)


def own_copy_of(stored: StoredResult) -> Path | None:
    """The package's copy of its study. None if it never had one, or if the result has been parted from it."""
    copy = stored.path.parent / (stored.study_copy or "")
    return copy if stored.study_copy and os.path.isfile(copy) else None


def cannot_rebuild(function: str) -> str:
    return (
        f"the Python function {function}() made this design, and a package holds no copy of a function. So loadpath "
        "cannot build it again from the package alone: keep the notebook or the program, and in it call "
        f"loadpath.check or loadpath.export with {function} and the parameters in result.json."
    )


def find_study_of(stored: StoredResult) -> Path:
    """The package's own copy of the study. Failing that, the file at its recorded path, beside the result or here.

    Among those, the first whose checksum matches the stored one is preferred.
    """
    if stored.study_file is None:
        raise InputError(
            "it names no study to build it from, as when it is of a Design in Python. Run that program again, "
            "or name the study and give it these parameters with --set."
        )
    if function := function_at(Path(stored.study_file)):
        raise InputError(cannot_rebuild(function))
    if copy := own_copy_of(stored):
        return copy
    original = original_of(stored)
    name = original.name
    candidates = [original, stored.path.parent / name, Path("optimize", name), Path(name)]
    present = [file for file in candidates if os.path.isfile(file)]
    if not present:
        lost = f"its copy of the study, {stored.study_copy}, is missing, and " if stored.study_copy else ""
        raise InputError(
            f"{lost}its study is no longer at {original}. "
            f"Put {name} beside the result, or run this in the folder that holds it."
        )
    unchanged = (file for file in present if text_digest(file) == stored.sources.get(name))
    return next(unchanged, present[0])


def stored_values(stored: StoredResult, study: Study) -> dict[str, Value]:
    """The stored parameters that the study still takes."""
    values = {}
    for name, value in stored.parameters.items():
        try:
            key = study.variable(name).name
            values[key] = study.values(study.written({name: value}))[key]
        except InputError:
            continue  # the comparison lists it as a difference
    return values
