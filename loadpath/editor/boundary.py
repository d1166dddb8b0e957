"""The workspace of a study. The editor reads and writes nothing outside it."""

from __future__ import annotations

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from loadpath.core.errors import InputError, KeyPath

_FILE_KEYS = ("file", "assembly", "rows")
_TABLES_OF_NAMES = ("parameters", "variables", "nodes", "combinations", "family")


def workspace_of(study: Path) -> Path:
    """The folder above the study's, if that is laid out as `loadpath init` does it. Otherwise the study's own."""
    folder = study.parent
    is_laid_out = folder.name == "optimize" or (folder.parent / "assemblies").is_dir()
    return folder.parent if is_laid_out else folder


def inside(workspace: Path, path: Path, key_path: KeyPath = ()) -> Path:
    """The path with its links followed, if it is then in the workspace."""
    resolved = Path(os.path.realpath(path))
    if not resolved.is_relative_to(workspace):
        raise InputError(
            f"{path} is outside the study's workspace, {workspace}, and the editor uses no other files. "
            "Move it into that folder.",
            key_path=key_path,
        )
    return resolved


def named_files(document: dict[str, Any], study: Path) -> list[Path]:
    """The script and the other files that a study names, whether or not they exist. One outside is an error."""
    workspace = workspace_of(study)
    files = []
    for key_path, name in _file_names(document, ()):
        if "\0" in name:
            raise InputError("this is not the name of a file.", key_path=key_path)
        # A study's files are looked for in its folder, and then in the one above. So is a sweep's, after the current.
        folders = [workspace] if str(key_path[-1]).lower() == "rows" else []
        candidates = [folder / name for folder in (*folders, study.parent, study.parent.parent)]
        found = [path for path in candidates if os.path.isfile(path)]
        files.append(inside(workspace, (found or candidates)[0], key_path))
    return files


def _file_names(value: object, key_path: KeyPath) -> Iterator[tuple[KeyPath, str]]:
    key = str(key_path[-1]).lower() if key_path else ""
    if isinstance(value, str) and key in _FILE_KEYS:
        name = value.replace("\\", "/")
        script, _, function = name.rpartition(":")
        yield key_path, script if key == "assembly" and function.isidentifier() else name
    elif isinstance(value, dict) and not (len(key_path) == 1 and key in _TABLES_OF_NAMES):
        for inner_key, inner in value.items():
            yield from _file_names(inner, (*key_path, inner_key))
    elif isinstance(value, list):
        for index, inner in enumerate(value):
            yield from _file_names(inner, (*key_path, index))
