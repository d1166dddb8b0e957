"""The files that a study is seen to need before it is run. Workers report any others that they read."""

from __future__ import annotations

import ast
import os
import tomllib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from loadpath.core.errors import InputError, error_context
from loadpath.core.text import decoded, read_text
from loadpath.study.files.of_functions import for_worker
from loadpath.study.files.parsing import parse_toml
from loadpath.study.functions import StudyFunction
from loadpath.study.running.fingerprint import file_digest, revision
from loadpath.study.running.job import Job, name_from
from loadpath.study.running.settings import Settings
from loadpath.study.scripts import Script
from loadpath.study.study import Study
from loadpath.study.variables import Choice
from loadpath.study.workspace import beside

CAD_SUFFIXES = (".step", ".stp", ".brep", ".iges", ".igs", ".stl", ".dxf")
MAX_DEPTH = 3  # of the folders below a workspace in which a CAD file is looked for


def job_of(study: Study, settings: Settings) -> Job:
    """What a worker needs to know to run this study's designs."""
    folder = study.path.parent
    script = study.build if isinstance(study.build, Script) else None
    working_folder = Path.cwd()
    import_roots = [] if script is None else script.roots
    if isinstance(study.build, StudyFunction):
        cad_files = cad_files_named({*study.build.pickled.texts, *_values_in(study)}, [folder], working_folder)
        files = cad_files
        import_roots = [folder]
    else:
        # The workers read the file for themselves.
        with error_context(study.path.name):
            if study.source is not None and parse_toml(read_text(study.path)) != parse_toml(decoded(study.source)):
                raise InputError("it has changed since it was read. Load it again, or run the command again.")
        cad_files = []
        files = [study.path, *named_files(study.path).values()]
    if script is not None:
        working_folder = script.working_folder or working_folder
        modules = modules_of(script)
        mentioned = {text for tree in modules.values() for text in string_literals(tree)}
        mentioned |= {text for key, text in study_texts(study.path) if key != "file"}
        folders = dict.fromkeys([folder, *script.roots[:-1], script.path.parent])
        cad_files = cad_files_named(mentioned, list(folders), working_folder)
        files += [*modules, *cad_files]
    return Job(
        folder=str(folder),
        working_folder=str(working_folder),
        study=study.path.name,
        script=None if script is None else name_from(folder, script.path),
        import_roots=[name_from(folder, root) for root in import_roots],
        digests={name_from(folder, path): file_digest(path) for path in files},
        cad_files=[name_from(folder, path) for path in cad_files],
        revision=revision(),
        timeout=settings.timeout,
        memory=settings.memory,
        construction={name: list(precedence) for name, precedence in study.construction.items()},
        function=for_worker(study),
    )


def _values_in(study: Study) -> Iterator[str]:
    """The names that its variables and parameters may take."""
    for variable in study.variables.values():
        if isinstance(variable, Choice):
            yield from (value for value in (variable.start, *variable.options) if isinstance(value, str))


def named_files(study: Path) -> dict[str, Path]:
    """The script, stock tables, drawings and load histories, by what the study calls them."""
    names = []
    for key, text in study_texts(study):
        if key in ("file", "history"):
            names.append(text)
        elif key == "assembly":
            without_function, _, _ = text.rpartition(":")
            names += [text, without_function]
    files = {}
    for name in names:
        with suppress(InputError):
            files[name] = beside(study.parent, name)
    return files


def study_texts(study: Path) -> Iterator[tuple[str, str]]:
    """Every text in a study file, with its key."""
    with error_context(study.name):
        try:
            return texts_in(tomllib.loads(read_text(study).replace("\N{NO-BREAK SPACE}", " ")))
        except tomllib.TOMLDecodeError:
            raise InputError("it has changed since it was read. Run the command again.") from None


def texts_in(value: object, key: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(value, str):
        yield key.lower(), value
    elif isinstance(value, dict):
        for inner_key, item in value.items():
            yield from texts_in(item, inner_key)
    elif isinstance(value, list):
        for item in value:
            yield from texts_in(item, key)


def modules_of(script: Script) -> dict[Path, ast.AST]:
    """The script and all that it imports from its workspace, at any depth, inside functions too."""
    trees: dict[Path, ast.AST] = {}
    waiting = [script.path]
    while waiting:
        path = waiting.pop()
        if path in trees:
            continue
        try:
            trees[path] = ast.parse(path.read_bytes())
        except (OSError, SyntaxError, ValueError, RecursionError):  # running it will say what is wrong
            trees[path] = ast.Module([], [])
        for dots, names in _imports(trees[path]):
            roots = path.parents[dots - 1 : dots] if dots else script.roots
            for root in roots:
                files = _possible_files(root, names)
                waiting += [file for file in files if os.path.isfile(file) and script.is_users(str(file))]
    return trees


def _possible_files(root: Path, names: list[str]) -> Iterator[Path]:
    """Those that importing a dotted name from this folder might run."""
    for count in range(1, len(names) + 1):
        stem = root.joinpath(*names[:count])
        yield Path(f"{stem}.py")
        yield stem / "__init__.py"


def _imports(tree: ast.AST) -> Iterator[tuple[int, list[str]]]:
    """The leading dots and the dotted names of all that may be a module."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from ((0, alias.name.split(".")) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            package = node.module.split(".") if node.module else []
            yield from ((node.level, [*package, alias.name]) for alias in node.names)


def string_literals(tree: ast.AST) -> Iterator[str]:
    """The texts in a script, other than docstrings and the names of files that it writes."""
    waiting = [tree]
    while waiting:
        node = waiting.pop()
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            yield node.value
        elif isinstance(node, ast.Call) and _called(node).startswith(("export", "save", "write")):
            waiting.append(node.func)
        elif not (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
            waiting += ast.iter_child_nodes(node)


def _called(call: ast.Call) -> str:
    return str(getattr(call.func, "attr", None) or getattr(call.func, "id", "")).lower()


def cad_files_named(texts: set[str], roots: list[Path], working_folder: Path) -> list[Path]:
    """The kernel opens files without Python's knowing, so every CAD file that a text could be the end of counts."""
    names = [text.replace("\\", "/") for text in texts if text.lower().endswith(CAD_SUFFIXES)]
    if not names:
        return []
    paths = {root / name for name in names for root in (*roots, working_folder) if os.path.isfile(root / name)}
    endings = tuple(name.rpartition("/")[2] for name in names)
    for root in roots:
        for folder, subfolders, files in os.walk(root):
            is_output = folder != str(root) and ("journal" in subfolders or "result.json" in files)
            if is_output or len(Path(folder).relative_to(root).parts) >= MAX_DEPTH:
                subfolders.clear()
            subfolders[:] = [name for name in subfolders if not name.startswith(".") and name != "exports"]
            if not is_output:
                paths |= {Path(folder, name) for name in files if name.endswith(endings)}
    return sorted(paths)
