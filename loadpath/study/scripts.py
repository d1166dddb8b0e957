"""Loading and running a user's assembly script."""

from __future__ import annotations

import importlib
import linecache
import logging
import sys
import traceback
import types
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from typing import Any

from loadpath.core.errors import InputError, LoadpathError, suggestion
from loadpath.core.library import LIBRARY, bundled_root
from loadpath.design import shapes
from loadpath.design.kernel import cadquery

_PACKAGES = ("parts", "assemblies")
_announced: set[Path] = set()

log = logging.getLogger("loadpath.scripts")


class ScriptError(InputError):
    """The user's own code raised an exception."""


class Script:
    """A script and what it imports from its workspace. Each has its own copies, so that workspaces do not mix."""

    def __init__(self, path: Path, function: str, root: Path) -> None:
        if path.suffix.lower() != ".py":
            raise InputError(f"{path} is not run, because its name does not end in .py. A script is a Python file.")
        _announce(path)
        self.path = path
        self.function_name = function
        self.roots = list(dict.fromkeys([root, path.parent, *_workspaces(path, root), bundled_root()]))
        self._modules: dict[str, types.ModuleType] = {}
        self._function: Callable[..., Any] | None = None

    def __call__(self, parameters: object) -> Any:
        with self.running():
            if self._function is None:
                self._function = self._load()
            return self._function(parameters)

    def imported_files(self) -> dict[str, Path]:
        """The user's own modules that it has imported so far, by their paths from the root that holds them."""
        files = [Path(module.__file__) for module in self._modules.values() if getattr(module, "__file__", None)]  # type: ignore[arg-type]
        return {
            file.relative_to(next(root for root in self.roots if file.is_relative_to(root))).as_posix(): file
            for file in sorted(files)
            if file != self.path and file.suffix == ".py" and file.is_file() and not _is_bundled(file)
        }

    @contextmanager
    def running(self) -> Iterator[None]:
        """While the user's code may run: its imports resolve, its prints go to stderr, and its errors name its line."""
        path = sys.path[:]
        writes_bytecode = sys.dont_write_bytecode
        shadowed = {name: sys.modules.pop(name) for name in (*_PACKAGES, *self._modules) if name in sys.modules}
        if "parts" in shadowed or "assemblies" in shadowed:
            shadowed |= {
                name: sys.modules.pop(name) for name in list(sys.modules) if name.startswith(("parts.", "assemblies."))
            }
        sys.modules.update(self._modules)
        before = list(sys.modules)
        sys.path[:0] = map(str, self.roots)
        sys.dont_write_bytecode = True
        finder = _WorkspaceFinder(self.roots)
        sys.meta_path.insert(0, finder)
        try:
            with redirect_stdout(sys.stderr):
                yield
        except MemoryError:  # not the fault of whichever line asked last
            raise
        except (Exception, SystemExit) as error:
            explained = self._explained(error)
            if explained is error:
                raise
            raise explained from error
        finally:
            sys.meta_path.remove(finder)
            sys.path[:] = path
            sys.dont_write_bytecode = writes_bytecode
            # There are thousands, and comparing their lists is far quicker than their sets.
            imported = () if list(sys.modules) == before else sys.modules.keys() - before
            for name in (*self._modules, *imported):
                if name in sys.modules and (name in self._modules or self._is_ours(sys.modules[name])):
                    self._modules[name] = sys.modules[name]
            for name in self._modules:
                sys.modules.pop(name, None)
            sys.modules.update(shadowed)

    def _load(self) -> Callable[..., Any]:
        importlib.invalidate_caches()
        module = types.ModuleType("loadpath_assembly")
        module.__file__ = str(self.path)
        sys.modules[module.__name__] = module
        try:
            source = self.path.read_bytes()
        except OSError as error:
            raise InputError(f"cannot read {self.path}: {error.strerror}.") from None
        try:
            exec(compile(source, self.path, "exec"), vars(module))
        except ImportError:
            cadquery()  # names the missing system library, if that is the cause
            raise
        function = getattr(module, self.function_name, None)
        if not callable(function):
            known = [
                name for name, value in vars(module).items() if getattr(value, "__module__", "") == module.__name__
            ]
            raise InputError(
                f'{self.path.name} has no function "{self.function_name}". {suggestion(self.function_name, known)}'
            )
        return function

    def _is_ours(self, module: object) -> bool:
        places = vars(module) if isinstance(module, types.ModuleType) else {}
        return self.is_users(places.get("__file__") or next(iter(places.get("__path__") or ()), None))

    def is_users(self, filename: object) -> bool:
        if not isinstance(filename, str):
            return False
        file = Path(filename)
        for root in self.roots:
            if file.is_relative_to(root) and "site-packages" not in file.relative_to(root).parts:
                inside_library = file.is_relative_to(LIBRARY) and not root.is_relative_to(LIBRARY)
                if not inside_library and not (
                    file.is_relative_to(sys.base_prefix) and not root.is_relative_to(sys.base_prefix)
                ):
                    return True
        return False

    def _explained(self, error: BaseException) -> BaseException:
        if isinstance(error, SyntaxError) and error.filename:
            return ScriptError(f"{Path(error.filename).name}, line {error.lineno}: {error.msg}.")
        lines = [(file, line) for file, line in _lines_passed(error) if self.is_users(file)]
        if not lines:
            wrong_call = isinstance(error, TypeError) and "positional argument" in str(error)
            return ScriptError(f"{self.path.name}: {error}. It is called with its parameters.") if wrong_call else error
        own = [(file, line) for file, line in lines if Path(file) == self.path or not _is_bundled(Path(file))]
        file, line = (own or lines)[-1]
        place = f"{Path(file).name}, line {line}"
        if isinstance(error, LoadpathError):
            error.args = (f"{place}: {error}",)
            return error
        inner_file, inner_line = lines[-1]
        inside = "" if inner_file == file else f" (raised in the bundled {Path(inner_file).name}, line {inner_line})"
        linecache.checkcache(file)
        source = linecache.getline(file, line).strip()
        return ScriptError(f"{place}: {type(error).__name__}: {error}{inside}\n    {source}")


class _WorkspaceFinder:
    """Finds parts/ and assemblies/ in the order of the roots, whether or not they have an __init__.py.

    Python itself would pass over the user's folder that has none, and take the bundled one that has.
    """

    def __init__(self, roots: Sequence[Path]) -> None:
        self._roots = roots

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name not in _PACKAGES:
            return None
        folders: list[str] = []
        for root in self._roots:
            spec = PathFinder.find_spec(name, [str(root)])
            if spec is not None and spec.loader is not None:
                if spec.submodule_search_locations is not None:
                    spec.submodule_search_locations[:0] = folders
                return spec
            if spec is not None:
                folders.append(str(root / name))
        return None


def _announce(path: Path) -> None:
    """Python shows a logged warning unless told not to, so a program's loop gets only one, and none for ours."""
    is_news = path not in _announced and not _is_bundled(path)
    _announced.add(path)
    shown = "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in str(path))
    log.log(logging.WARNING if is_news else logging.INFO, "about to run the Python script %s", shown)


def _workspaces(script: Path, root: Path) -> list[Path]:
    """The folder that holds the user's parts/, for a script that does not lie directly in assemblies/."""
    above = [folder.parent for folder in script.parents[:3] if folder.name == "assemblies"]
    if root.name == "optimize" or (script.is_relative_to(root.parent) and not script.is_relative_to(root)):
        above.append(root.parent)
    return [folder for folder in above if (folder / "parts").is_dir()]


def _is_bundled(file: Path) -> bool:
    return any(file.is_relative_to(bundled_root() / package) for package in _PACKAGES)


def _lines_passed(error: BaseException) -> list[tuple[str, int]]:
    """Outermost first. A part generator runs late, so the lines that asked for its shape come before its own."""
    callers = getattr(error, "callers", ()) or getattr(error.__cause__, "callers", ())
    passed = [(frame.f_code.co_filename, line) for frame, line in traceback.walk_tb(error.__traceback__)]
    if not callers:
        return passed
    generator = next((i for i, (file, _) in enumerate(passed) if file == shapes.__file__), 0)
    return [*passed[:generator], *reversed(callers), *passed[generator:]]
