"""A package's own copy of its study, and of the user's scripts, tables and CAD files that the study used.

The files keep their places relative to each other, so that each still finds the others. A file or a folder that is
named by its absolute path goes under elsewhere/, and that path is rewritten in the copy that names it.
"""

from __future__ import annotations

import ast
import os
import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any

from loadpath.core.errors import InputError
from loadpath.core.library import bundled_root
from loadpath.core.omissions import listed
from loadpath.core.text import decoded, read_bytes
from loadpath.output.stored.result import INPUTS
from loadpath.study.running.reads import is_the_systems
from loadpath.study.running.sources import CAD_SUFFIXES, cad_files_named, modules_of, string_literals, texts_in
from loadpath.study.scripts import Script
from loadpath.study.study import Study
from loadpath.study.workspace import beside

ELSEWHERE = "elsewhere"
MAX_BYTES = 200_000_000  # of one file
FILE_KEYS = ("file", "history", "rows")
DATA_SUFFIXES = (*CAD_SUFFIXES, ".csv", ".tsv", ".txt", ".dat", ".xlsx", ".json", ".toml", ".yaml", ".npy", ".npz")
_OF_THE_MACHINE = {"environ", "getenv", "expanduser", "expandvars", "home()"}


@dataclass(frozen=True)
class PackageInputs:
    """`places` and `contents` are by each file's original path. Places are relative to the package.

    `working_folder` is set if the script must be run in a certain folder to find its files.
    """

    study: Path
    places: Mapping[Path, PurePosixPath]
    contents: Mapping[Path, bytes] = field(repr=False)
    working_folder: PurePosixPath | None = None
    warnings: tuple[str, ...] = ()

    def write(self, package: Path) -> None:
        for original, content in self.contents.items():
            copy = package / self.places[original]
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(content)
        if self.working_folder is not None and not (package / self.working_folder).exists():
            # A package lists only files.
            (package / self.working_folder).mkdir(parents=True)
            (package / self.working_folder / "README.txt").write_text("The script is run in this folder.\n")

    def to_dict(self) -> dict[str, Any]:
        working_folder = None if self.working_folder is None else str(self.working_folder)
        return {"study": str(self.places[self.study]), "working_folder": working_folder}


def inputs_of(study: Study, package: Path) -> PackageInputs | None:
    """Call it once the design has been built, so that all that its script reads is known. None if it has no file."""
    own = study.source if study.text is None else study.text.encode()
    if own is None and not study.path.is_file():
        return None
    needs = _Needs(study, package)
    anchors = _anchors(needs)

    def place_of(path: Path) -> PurePosixPath:
        anchor = next(anchor for anchor in anchors if path.is_relative_to(anchor))
        return anchors[anchor].joinpath(*path.relative_to(anchor).parts)

    working_folder = place_of(needs.working_folder) if needs.uses_working_folder else None
    contents = {}
    warnings = list(needs.warnings)
    for file in dict.fromkeys(needs.files):
        try:
            content = own if file == study.path and own is not None else read_bytes(file, MAX_BYTES)
            # A script may read a setting or a key of the user's, which is not for the shop.
            if file not in needs.required and _is_hidden(file, study.path.parent):
                raise InputError("it is hidden, or in a hidden folder.")
        except InputError as error:
            warnings.append(f"the package has no copy of {file.name}, and cannot be rebuilt without it: {error}")
            continue
        if content is not own and _is_saved_since(file, study.read_at):
            warnings.append(
                f"{file.name} was saved after the study was read. The package holds it as it is now, and so may not "
                "give this design again. Check the package."
            )
        for named in needs.absolute:
            if named.written_in == file:
                start = working_folder if named.is_for_script and working_folder else place_of(study.path.parent)
                content = _rewritten(content, named.text, os.path.relpath(place_of(named.path), start))
        contents[file] = content
    if study.path not in contents:
        return None
    return PackageInputs(
        study.path, {file: place_of(file) for file in contents}, contents, working_folder, (*warnings,)
    )


@dataclass(frozen=True)
class _AbsolutePath:
    """One that a study or a script spells out. A script's is found from the working folder, once it is relative."""

    text: str
    written_in: Path
    is_for_script: bool

    @property
    def path(self) -> Path:
        return _normal(Path(self.text))


class _Needs:
    """What a study needs. `required` are those of the `files` that it names itself, or that its script imports."""

    def __init__(self, study: Study, package: Path) -> None:
        self.files = [study.path]
        self.folders = [study.path.parent]
        self.absolute: list[_AbsolutePath] = []
        self.working_folder = Path.cwd()
        self.uses_working_folder = False
        self.warnings: list[str] = []
        texts = list(texts_in(study.data.as_document()))
        for key, text in texts:
            names = [text] if key in FILE_KEYS else [text, text.rpartition(":")[0]] if key == "assembly" else []
            for name in names:
                with suppress(InputError):
                    self.files.append(_normal(beside(study.path.parent, name)))
                    if os.path.isabs(name):
                        self.absolute.append(_AbsolutePath(name, study.path, is_for_script=False))
        self.required = set(self.files)
        if isinstance(study.build, Script):
            given = [text for key, text in texts if key not in (*FILE_KEYS, "assembly")]
            self._add_script(study.build, dict.fromkeys(given, study.path), _normal(package.absolute()))

    def _add_script(self, script: Script, mentioned: dict[str, Path], package: Path) -> None:
        """`mentioned` has the texts that may name a file, each with the file that it is written in."""
        # What comes with loadpath is on every machine. A bundled study's script is copied with all that it imports.
        bundled = [bundled_root() / name for name in ("parts", "assemblies")]
        if any(script.path.is_relative_to(folder) for folder in bundled):
            bundled = []

        def is_wanted(file: Path) -> bool:
            if not file.is_file() or "__pycache__" in file.parts or any(map(file.is_relative_to, bundled)):
                return False
            return script.is_users(str(file)) or not is_the_systems(file)

        modules = {file: tree for file, tree in modules_of(script).items() if is_wanted(file)}
        code = [*modules, *script.imported_files().values()]
        self.required.update(code)
        literals = [(text, file) for file, tree in modules.items() for text in string_literals(tree)]
        literals += mentioned.items()
        texts = {text for text, _ in literals if text.lower().endswith(DATA_SUFFIXES)}
        self.working_folder = script.working_folder or self.working_folder
        folders = list(dict.fromkeys([*self.folders, *script.roots[:-1], script.path.parent]))

        # Another value of a variable may need another file, so one that is only named counts too.
        named = {_normal(folder / text) for folder in folders for text in texts if _is_file(folder / text)}
        from_working_folder = {
            _normal(self.working_folder / text)
            for text in texts
            if not os.path.isabs(text) and _is_file(self.working_folder / text)
        }
        from_working_folder |= {file for file, is_relative in script.reads.files.items() if is_relative}
        cad_files = _likely_cad_files(texts, folders, self.working_folder)
        data = {*named, *from_working_folder, *script.reads.files, *cad_files}
        # The copies in a package that is being replaced are no originals.
        copies = package / INPUTS
        is_from_copies = script.path.is_relative_to(copies)
        data = {file for file in data if is_wanted(file) and (is_from_copies or not file.is_relative_to(copies))}
        self.files += [*code, *sorted(data)]
        self.folders += [root for root in script.roots[:-1] if any(file.is_relative_to(root) for file in modules)]

        for text, file in dict.fromkeys(literals):
            is_deep = os.path.isabs(text) and len(Path(text).parts) > 2
            if is_deep and any(needed.is_relative_to(_normal(Path(text))) for needed in data):
                self.absolute.append(_AbsolutePath(text, file, is_for_script=True))
        # The kernel opens a CAD file unseen, perhaps by a name that the script puts together.
        is_unseen = any(file.is_relative_to(self.working_folder) for file in data & cad_files - {*script.reads.files})
        self.uses_working_folder = bool(from_working_folder & data) or is_unseen
        if any(named.is_for_script for named in self.absolute) and not self.uses_working_folder:
            self.working_folder = self.folders[0]
            self.uses_working_folder = True
        if self.uses_working_folder:
            self.folders.append(self.working_folder)
        followed = [*folders, self.working_folder, *(named.path for named in self.absolute)]
        by_full_path = [file for file in sorted(data) if script.reads.files.get(file) is False]
        strays = [file for file in by_full_path if not any(map(file.is_relative_to, followed))]
        self.warnings += _outside_warnings(modules, strays)


def _outside_warnings(modules: Mapping[Path, ast.AST], strays: list[Path]) -> Iterator[str]:
    """Of what a script's copy still takes from the machine. `strays` were read from outside the workspace."""
    names = {file: set(_names_in(tree)) for file, tree in modules.items()}
    outward = [file.name for file in modules if names[file] & _OF_THE_MACHINE]
    if outward:
        yield (
            f"the home folder or an environment variable is used in {listed(outward)}, and the package holds neither. "
            "It may give another design, or none, on another machine. Make each such value a parameter, and name each "
            "such file from the script's own folder."
        )
    elif strays and not any("__file__" in found for found in names.values()):
        yield (
            f"the script puts together the path of {listed(file.name for file in strays)}, and so will not find the "
            "package's copy. Write the path out whole, or name the file from the script's own folder."
        )


def _names_in(tree: ast.AST) -> Iterator[str]:
    """With brackets after a method that is called, which tells Path.home() from the home of an axis."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Name):
            yield node.id
        elif isinstance(node, ast.Attribute):
            yield node.attr
        elif isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):
            yield f"{node.func.attr}()"


def _is_saved_since(file: Path, moment: float | None) -> bool:
    """A time in the future is that of another machine's clock."""
    with suppress(OSError):
        return moment is not None and moment < file.stat().st_mtime <= time.time()
    return False


def _likely_cad_files(texts: set[str], folders: list[Path], working_folder: Path) -> set[Path]:
    """Of the CAD files whose names end in a text, only those that have just that name, if any has."""
    candidates = {_normal(file) for file in cad_files_named(texts, folders, working_folder)}
    files: set[Path] = set()
    for text in texts:
        ending = text.replace("\\", "/").rpartition("/")[2]
        exact = {file for file in candidates if file.name == ending}
        files |= exact or {file for file in candidates if file.name.endswith(ending)}
    return files


def _anchors(needs: _Needs) -> dict[Path, PurePosixPath]:
    """The folders and files whose places settle all others. The first that holds a path counts."""
    absolute = [named.path for named in needs.absolute]
    relative = [file.parent for file in needs.files if not any(map(file.is_relative_to, absolute))]
    root = needs.folders[0]
    for folder in (*needs.folders, *relative):
        with suppress(ValueError):  # on another drive
            root = Path(os.path.commonpath([root, folder]))
    root = min([root, *(path for path in absolute if root.is_relative_to(path))], key=lambda path: len(path.parts))
    anchors = {root: PurePosixPath(INPUTS)}
    for path in _outermost([*absolute, *needs.folders, *relative]):
        if not path.is_relative_to(root):
            anchors[path] = PurePosixPath(INPUTS, ELSEWHERE, str(len(anchors)), path.name)
    return anchors


def _outermost(paths: list[Path]) -> Iterator[Path]:
    for path in dict.fromkeys(paths):
        if not any(other in path.parents for other in paths):
            yield path


def _rewritten(content: bytes, absolute: str, relative: str) -> bytes:
    relative = Path(relative).as_posix() + ("/" if absolute.endswith(("/", "\\")) else "")
    text = decoded(content)
    for quote in "\"'":
        for written in (absolute, absolute.replace("\\", "\\\\")):
            for following in (quote, "/", ":"):
                text = text.replace(f"{quote}{written}{following}", f"{quote}{relative}{following}")
    return text.encode()


def _is_hidden(file: Path, study_folder: Path) -> bool:
    below = [path for path in (file, *file.parents) if not study_folder.is_relative_to(path)]
    return any(path.name.startswith(".") for path in below)


def _is_file(path: Path) -> bool:
    return os.path.isfile(path)  # which takes any text, as `Path.is_file` does not


def _normal(path: Path) -> Path:
    return Path(os.path.normpath(path))
