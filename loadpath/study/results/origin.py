"""What a result records of its study and its parts, so that it can be built again and recognised."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.core.errors import InputError
from loadpath.core.folder_swap import EARLIER
from loadpath.core.library import bundled_root
from loadpath.core.text import read_bytes
from loadpath.design.construction import Construction
from loadpath.design.design import Design
from loadpath.design.ends import size_precedence
from loadpath.output.shop.build_record import measure_records
from loadpath.output.stored import StoredResult, read_stored
from loadpath.output.stored.result import INPUTS
from loadpath.study.functions import StudyFunction
from loadpath.study.results.inputs import PackageInputs
from loadpath.study.scripts import Script
from loadpath.study.study import Study


def origin_of(
    study: Study, evaluation: Evaluation, folder: Path, inputs: PackageInputs | None = None
) -> dict[str, Any]:
    """The "study" entry of a result.json that is written into `folder`."""
    is_function = isinstance(study.build, StudyFunction)
    path, digest = _original(study) if inputs else (study.path, None)
    bundled = path.parent == bundled_root() / "optimize" and not is_function
    try:
        file = path.name if bundled or is_function else Path(os.path.relpath(path, folder.resolve())).as_posix()
    except ValueError:  # on another drive
        file = path.as_posix()
    return {
        "file": file,
        "bundled": bundled,
        "sources": {} if is_function else sources_of(study, inputs.contents if inputs else {}),
        "values": study.own_values,
        "parts": measure_records(evaluation),
        "inputs": inputs and {**inputs.to_dict(), "original": digest},
        "construction": construction_of(evaluation.design),
        "keeps_construction": bool(study.construction),
    }


def _original(study: Study) -> tuple[Path, str | None]:
    """The user's own study, and its checksum. If this one is a package's copy, they are as that package has them."""
    if study.earlier is not None and study.path.is_relative_to(study.earlier.parent / INPUTS):
        with suppress(InputError):
            earlier = read_stored(study.earlier)
            return original_of(earlier), earlier.original_digest
    if study.source is not None:
        return study.path, _digest(study.source)
    return study.path, text_digest(study.path) if study.path.is_file() else None


def original_of(stored: StoredResult) -> Path:
    """Where the study was when the package was written. A package that was replaced has moved down since."""
    home = stored.path.resolve().parent
    if home.parent.name == EARLIER:
        home = home.parent.parent
    base = bundled_root() / "optimize" if stored.bundled else home
    return Path(os.path.normpath(base / (stored.study_file or "")))


def construction_of(design: Design) -> Construction:
    return {member.name: [float(value) + 0.0 for value in size_precedence(member)] for member in design.members}


def sources_of(study: Study, copies: Mapping[Path, bytes]) -> dict[str, str]:
    """Checksums of the study, its script, and the user's modules that the script has imported, or of their `copies`."""
    files = {study.path.name: study.path}
    if isinstance(study.build, Script):
        files |= {study.build.path.name: study.build.path, **study.build.imported_files()}
    return {name: _digest(copies[file]) if file in copies else text_digest(file) for name, file in files.items()}


def text_digest(file: Path) -> str:
    """The SHA-256 checksum of a text file, whichever line endings it was saved with."""
    return _digest(read_bytes(file))


def _digest(text: bytes) -> str:
    return hashlib.sha256(text.replace(b"\r\n", b"\n")).hexdigest()
