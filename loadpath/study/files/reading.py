"""Reading a study file. docs/reference/study-files.md describes the format."""

from __future__ import annotations

import os
import time
from dataclasses import replace
from pathlib import Path

from loadpath.core.errors import file_context
from loadpath.core.text import read_bytes, read_text, text_of
from loadpath.study.data import StudyData
from loadpath.study.files.building import build_study
from loadpath.study.files.parsing import parse_toml
from loadpath.study.study import Study
from loadpath.study.workspace import find_study


def load_study(study: str | os.PathLike[str] | Study) -> Study:
    """Find a study file, read it, and build its `Study`.

    Args:
        study: The path of a study file, or the name of one in optimize/ or among the bundled studies. A `Study`
            is returned as it is.

    Returns:
        The study, ready to give a design for any values of its variables. Its script, if any, has not been run.

    Raises:
        InputError: The file is missing or wrong. The error's `file` and `key_path` say where.

    Example:
        >>> from loadpath.study.files import load_study
        >>> load_study("gantry").values()["span"]
        1200.0
    """
    if isinstance(study, Study):
        return study
    path = find_study(study)
    read_at = time.time()
    with file_context(path):
        source = read_bytes(path)
        data = StudyData.read(parse_toml(text_of(source)))
    return replace(build_study(data, path), source=source, read_at=read_at)


def read_data(path: Path) -> StudyData:
    """A study file as plain data. Its structure is checked, but not its quantities, its arithmetic or its names."""
    with file_context(path):
        return StudyData.read(parse_toml(read_text(path)))
