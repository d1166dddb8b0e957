"""What a worker is told once, before its first design."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

Message: TypeAlias = dict[str, Any]  # a line of JSON, to or from a worker
Digests: TypeAlias = dict[str, str | None]  # of files, by name; None for one that is not there


@dataclass(frozen=True)
class Job:
    """Files go by names that mean the same in a cluster's copy of them, and after a workspace is moved.

    A name is a path from the study's folder or, if it starts with "./", from the working folder.

    Attributes:
        folder: The study's folder.
        working_folder: The folder in which the run was started.
        study: The name of the study file.
        script: The name of its script, if it has one.
        import_roots: The names of the folders that the script imports from.
        digests: The checksums of the files that the study is known to need.
        cad_files: The names of those that compiled code may read without Python's knowing.
        revision: That of loadpath, which a worker must share.
        timeout: The seconds that one design may take.
        memory: The GB that one worker may take.
        copied_to: On a cluster, the folder that stands for the root of the user's disk.
        construction: That of a package, if it is kept.
        function: The Python function that builds the designs, as `for_worker` gives it. There is then no study file.
    """

    folder: str
    working_folder: str
    study: str
    script: str | None
    import_roots: list[str]
    digests: Digests
    cad_files: list[str]
    revision: str
    timeout: float
    memory: float
    copied_to: str | None = None
    construction: dict[str, list[float]] = field(default_factory=dict)
    function: Message | None = None

    def path_of(self, name: str) -> Path:
        base = self.working_folder if name.startswith("./") else self.folder
        return Path(os.path.normpath(Path(base, name)))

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
