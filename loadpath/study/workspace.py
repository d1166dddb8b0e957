"""The bundled workspace: finding studies in it, and copying it for a user."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from loadpath.core.argument_types import checked_types, require_type
from loadpath.core.errors import InputError, suggestion
from loadpath.core.library import bundled_root

FOLDERS = ("parts", "assemblies", "optimize")
COPIED_SUFFIXES = (".py", ".toml", ".json", ".csv")


@dataclass(frozen=True)
class Workspace:
    """What `init` has laid out.

    Attributes:
        folder: The workspace's folder.
        files: Its bundled files, whether they were just written or were there already.
    """

    folder: Path
    files: tuple[Path, ...]

    def to_dict(self) -> dict[str, Any]:
        """The folder and the files as text, for JSON."""
        return {"folder": str(self.folder), "files": [str(file) for file in self.files]}


def find_study(study: str | os.PathLike[str]) -> Path:
    """A path; or a name, which is optimize/NAME.toml in the current folder, or else the bundled study."""
    require_study_name(study)
    given = Path(study)
    local = Path("optimize")
    bundled = bundled_root() / "optimize"
    is_name = len(given.parts) == 1 and given.suffix.lower() != ".toml"
    with_suffix = Path(f"{given}.toml")
    candidates = [local / with_suffix, given, with_suffix, bundled / with_suffix] if is_name else [given, with_suffix]
    for candidate in candidates:
        if os.path.isfile(candidate):
            if holds_json(candidate):
                raise InputError(
                    f"{candidate} is JSON, as a stored result is, and a study is needed here. Name the study that it "
                    "came from, or a package's own copy of that, in inputs/."
                )
            return candidate
    if os.path.isdir(given):
        raise InputError(
            f"the folder {given} is no package: it has no result.json. A search writes none if no design passes, or "
            "if it is stopped. Name a study file, or a package."
        )
    if is_name:
        known = [file.stem for folder in (local, bundled, Path()) for file in sorted(folder.glob("*.toml"))]
        raise InputError(f'there is no study named "{given}". {suggestion(str(given), known)}')
    raise InputError(f"there is no study file {given}.")


def require_study_name(study: object) -> None:
    require_type("the study", study, (str, os.PathLike), "the name or the path of a study file")


def holds_json(path: Path) -> bool:
    """Whether the file starts with a brace, as no TOML file does. It may have a byte-order mark, and be in UTF-16."""
    if not os.path.isfile(path):
        return False
    try:
        with path.open("rb") as file:
            return re.match(rb"[\xef\xbb\xbf\xfe\xff\0\s]*\{", file.read(1000)) is not None
    except OSError:  # whoever reads it next says why
        return False


def beside(folder: Path, name: str) -> Path:
    """A file that a study in `folder` names: from there, or else from the workspace that holds that folder."""
    for root in (folder, folder.parent):
        if os.path.isfile(path := root / name.replace("\\", "/")):
            return path
    raise InputError(f'there is no file "{name}" in {folder} or in the folder above it.')


@checked_types
def init(folder: str | os.PathLike[str]) -> Workspace:
    """Lay out a workspace with the bundled parts, machines and studies. Nothing that is there is overwritten.

    Args:
        folder: Where parts/, assemblies/, optimize/ and exports/ are to be. It is made if it is missing.

    Returns:
        The folder and its files.

    Raises:
        InputError: If one of the files is there already and differs, or the folder cannot be written. No new file
            is then left behind.

    Example:
        >>> import loadpath
        >>> workspace = loadpath.init("shop")
        >>> (workspace.folder / "optimize" / "gantry.toml").is_file()
        True
    """
    source = bundled_root()
    target = Path(folder)
    files = []
    for name in FOLDERS:
        files += [file for file in sorted((source / name).rglob("*")) if file.suffix in COPIED_SUFFIXES]
    files.append(source / "exports/README.md")
    contents = {target / file.relative_to(source): file.read_bytes() for file in files}
    written: list[Path] = []
    try:
        for path, content in contents.items():
            if path.exists() and path.read_bytes() != content:
                raise InputError(f"{path} is already there, and differs. Nothing was written: choose another folder.")
        for path, content in contents.items():
            if not path.exists():
                path.parent.mkdir(parents=True, exist_ok=True)
                written.append(path)
                path.write_bytes(content)
    except OSError as error:
        for path in written:
            path.unlink(missing_ok=True)
        raise InputError(f"cannot write a workspace in {target}: {error.strerror}.") from None
    return Workspace(target, tuple(contents))
