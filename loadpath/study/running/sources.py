"""The files that a study is seen to need before it is run. Workers report any others that they read."""

from __future__ import annotations

import ast
import os
import tomllib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from loadpath.core.errors import InputError, error_context
from loadpath.core.text import read_text
from loadpath.study.running.fingerprint import file_digest, revision
from loadpath.study.running.job import Job, name_from
from loadpath.study.running.settings import Settings
from loadpath.study.scripts import Script
from loadpath.study.study import Study
from loadpath.study.workspace import beside

CAD_SUFFIXES = (".step", ".stp", ".brep", ".iges", ".igs", ".stl", ".dxf")
DEEPEST = 3  # folders below a workspace in which a CAD file is looked for


def job_of(study: Study, settings: Settings) -> Job:
    folder = study.path.parent
    script = study.build if isinstance(study.build, Script) else None
    texts = list(study_texts(study.path))
    files = [study.path, *named_files(study.path).values()]
    cad_files = []
    if script is not None:
        modules = _modules(script)
        mentioned = {text for tree in modules.values() for text in _texts(tree)}
        mentioned |= {text for key, text in texts if key != "file"}
        cad_files = _cad_files(mentioned, list(dict.fromkeys([folder, *script.roots[:-1], script.path.parent])))
        files += [*modules, *cad_files]
    return Job(
        folder=str(folder),
        working_folder=os.getcwd(),
        study=study.path.name,
        script=None if script is None else name_from(folder, script.path),
        import_roots=[] if script is None else [name_from(folder, root) for root in script.roots],
        digests={name_from(folder, path): file_digest(path) for path in files},
        cad_files=[name_from(folder, path) for path in cad_files],
        revision=revision(),
        timeout=settings.timeout,
        memory=settings.memory,
    )


def named_files(study: Path) -> dict[str, Path]:
    """The script, stock tables and drawings, by what the study calls them."""
    found = {}
    for key, text in study_texts(study):
        for name in {"file": [text], "assembly": [text, text.rpartition(":")[0]]}.get(key, []):
            with suppress(InputError):
                found[name] = beside(study.parent, name)
    return found


def study_texts(study: Path) -> Iterator[tuple[str, str]]:
    """Every text in a study file, with its key."""

    def walk(key: str, value: object) -> Iterator[tuple[str, str]]:
        if isinstance(value, str):
            yield key.lower(), value
        elif isinstance(value, dict | list):
            for inner in value.items() if isinstance(value, dict) else ((key, item) for item in value):
                yield from walk(*inner)

    with error_context(study.name):
        try:
            return walk("", tomllib.loads(read_text(study).replace("\N{NO-BREAK SPACE}", " ")))
        except tomllib.TOMLDecodeError:
            raise InputError("it has changed since it was read. Run the command again.") from None


def _modules(script: Script) -> dict[Path, ast.AST]:
    """The script and all that it imports from its workspace, at any depth, inside functions too."""
    found: dict[Path, ast.AST] = {}
    waiting = [script.path]
    while waiting:
        if (path := waiting.pop()) in found:
            continue
        try:
            found[path] = ast.parse(path.read_bytes())
        except (OSError, SyntaxError, ValueError, RecursionError):  # running it will say what is wrong
            found[path] = ast.Module([], [])
        for level, names in _imports(found[path]):
            for root in path.parents[level - 1 : level] if level else script.roots:
                stems = [root.joinpath(*names[:count]) for count in range(1, len(names) + 1)]
                candidates = [file for stem in stems for file in (Path(f"{stem}.py"), stem / "__init__.py")]
                waiting += [file for file in candidates if os.path.isfile(file) and script.is_users(str(file))]
    return found


def _imports(tree: ast.AST) -> Iterator[tuple[int, list[str]]]:
    """The leading dots and the dotted names of all that may be a module."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from ((0, alias.name.split(".")) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            package = node.module.split(".") if node.module else []
            yield from ((node.level, [*package, alias.name]) for alias in node.names)


def _texts(tree: ast.AST) -> Iterator[str]:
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


def _cad_files(texts: set[str], roots: list[Path]) -> list[Path]:
    """The kernel opens files without Python's knowing, so every CAD file that a text could be the end of counts."""
    names = [text.replace("\\", "/") for text in texts if text.lower().endswith(CAD_SUFFIXES)]
    found = {root / name for name in names for root in (*roots, Path.cwd()) if os.path.isfile(root / name)}
    endings = tuple(name.rpartition("/")[2] for name in names)
    for root in roots if endings else ():
        for folder, inner, files in os.walk(root):
            is_output = folder != str(root) and ("journal" in inner or "result.json" in files)
            if is_output or len(Path(folder).relative_to(root).parts) >= DEEPEST:
                inner.clear()
            inner[:] = [name for name in inner if not name.startswith(".") and name != "exports"]
            found |= {Path(folder, name) for name in files if name.endswith(endings) and not is_output}
    return sorted(found)
