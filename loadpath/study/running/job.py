"""What a worker is told once, before its first design."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

Message: TypeAlias = dict[str, Any]  # a line of JSON, to or from a worker
Digests: TypeAlias = dict[str, str | None]  # of files, by name; None for one that is not there


@dataclass(frozen=True)
class Job:
    """Files go by names that mean the same in a cluster's copy of them, and after a workspace is moved.

    A name is a path from the study's folder or, if it starts with "./", from the working folder.
    """

    folder: str
    working_folder: str
    study: str
    script: str | None
    import_roots: list[str]
    digests: Digests
    cad_files: list[str]  # which compiled code may read unseen
    revision: str
    timeout: float
    memory: float
    copied_to: str | None = None  # on a cluster, the folder that stands for the root of the user's disk

    def path_of(self, name: str) -> Path:
        return Path(os.path.normpath(Path(self.working_folder if name.startswith("./") else self.folder, name)))

    def name_of(self, path: str | Path) -> str:
        if not os.path.isabs(path):
            return f"./{Path(path).as_posix()}"
        if self.copied_to is not None and not Path(path).is_relative_to(self.copied_to):
            return Path(path).as_posix()
        return name_from(self.folder, path)


def name_from(folder: str | Path, path: str | Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another drive
        return Path(path).as_posix()
