"""Loading and running a user's assembly script."""

from __future__ import annotations

import importlib
import linecache
import logging
import sys
import traceback
import types
from collections.abc import Callable, Iterator, Sequence
from contextlib import chdir, contextmanager, nullcontext, redirect_stdout
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from typing import Any

from loadpath.core.errors import InputError, LoadpathError, suggestion
from loadpath.core.library import LIBRARY, bundled_root
from loadpath.design import shapes
from loadpath.design.kernel import cadquery
from loadpath.study.script_reads import ScriptReads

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
        self.working_folder: Path | None = None  # a package's copy of the folder that the script was first run in
        self.reads = ScriptReads(self.is_users)
        self._modules: dict[str, types.ModuleType] = {}
        self._function: Callable[..., Any] | None = None

    def __call__(self, parameters: object) -> Any:
        with self.running():
            if self._function is None:
                self._function = self._load()
            try:
                return self._function(parameters)
            except LoadpathError as error:
                error.key_path = ()  # it leads to an argument of one of the script's calls, and to no key of the study
                raise

    def imported_files(self) -> dict[str, Path]:
        """The user's own modules that it has imported so far, by their paths from the root that holds them."""
        filenames = [getattr(module, "__file__", None) for module in self._modules.values()]
        imported = {}
        for file in sorted(Path(filename) for filename in filenames if filename):
            if file != self.path and file.suffix == ".py" and file.is_file() and not _is_bundled(file):
                root = next(root for root in self.roots if file.is_relative_to(root))
                imported[file.relative_to(root).as_posix()] = file
        return imported

    @contextmanager
    def running(self) -> Iterator[None]:
        """While the user's code may run: its imports resolve, its prints go to stderr, and its errors name its line."""
        search_path = sys.path[:]
        dont_write_bytecode = sys.dont_write_bytecode
        shadowed = self._remove_shadowed_modules()
        sys.modules.update(self._modules)
        names_before = list(sys.modules)
        sys.path[:0] = map(str, self.roots)
        sys.dont_write_bytecode = True
        finder = _WorkspaceFinder(self.roots)
        sys.meta_path.insert(0, finder)
        try:
            in_folder = nullcontext() if self.working_folder is None else chdir(self.working_folder)
            with redirect_stdout(sys.stderr), self.reads.watching(), in_folder:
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
            sys.path[:] = search_path
            sys.dont_write_bytecode = dont_write_bytecode
            self._take_back_modules(names_before)
            sys.modules.update(shadowed)

    def _remove_shadowed_modules(self) -> dict[str, types.ModuleType]:
        """Take the modules that have the names of this script's own out of `sys.modules`, and give them."""
        shadowed = {name: sys.modules.pop(name) for name in (*_PACKAGES, *self._modules) if name in sys.modules}
        if not shadowed.keys().isdisjoint(_PACKAGES):
            prefixes = tuple(f"{package}." for package in _PACKAGES)
            for name in list(sys.modules):
                if name.startswith(prefixes):
                    shadowed[name] = sys.modules.pop(name)
        return shadowed

    def _take_back_modules(self, names_before: list[str]) -> None:
        """Move this script's modules, with any that it has just imported, out of `sys.modules`."""
        # There are thousands, and comparing their lists is far quicker than their sets.
        imported = () if list(sys.modules) == names_before else sys.modules.keys() - names_before
        for name in (*self._modules, *imported):
            if name in sys.modules and (name in self._modules or self._is_users_module(sys.modules[name])):
                self._modules[name] = sys.modules[name]
        for name in self._modules:
            sys.modules.pop(name, None)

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
                f'{self.path.name} has no function "{self.function_name}". {suggestion(self.function_name, known)}',
                key_path=("assembly",),
            )
        return function

    def _is_users_module(self, module: object) -> bool:
        if not isinstance(module, types.ModuleType):
            return False
        # A package with no __init__.py has folders, but no file.
        folders = vars(module).get("__path__") or ()
        return self.is_users(vars(module).get("__file__") or next(iter(folders), None))

    def is_users(self, filename: object) -> bool:
        """Whether a file is the workspace's own, and not of a Python or a loadpath that is installed within it."""
        if not isinstance(filename, str):
            return False
        file = Path(filename)
        for root in self.roots:
            if file.is_relative_to(root) and "site-packages" not in file.relative_to(root).parts:
                is_in_loadpath = file.is_relative_to(LIBRARY) and not root.is_relative_to(LIBRARY)
                if is_in_loadpath:
                    continue
                is_in_python = file.is_relative_to(sys.base_prefix) and not root.is_relative_to(sys.base_prefix)
                if not is_in_python:
                    return True
        return False

    def _explained(self, error: BaseException) -> BaseException:
        """The error with the user's line that led to it, or the error itself if no such line did."""
        if isinstance(error, SyntaxError) and error.filename:
            return ScriptError(f"{Path(error.filename).name}, line {error.lineno}: {error.msg}.")
        lines = [(file, line) for file, line in _traceback_lines(error) if self.is_users(file)]
        if not lines:
            if isinstance(error, TypeError) and "positional argument" in str(error):
                return ScriptError(f"{self.path.name}: {error}. It is called with its parameters.")
            return error
        unbundled = [(file, line) for file, line in lines if Path(file) == self.path or not _is_bundled(Path(file))]
        file, line = (unbundled or lines)[-1]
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
    """Log that a script is to be run: as a warning the first time, unless it is bundled, and after that as info."""
    is_warning = path not in _announced and not _is_bundled(path)
    _announced.add(path)
    shown = "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in str(path))
    log.log(logging.WARNING if is_warning else logging.INFO, "about to run the Python script %s", shown)


def _workspaces(script: Path, root: Path) -> list[Path]:
    """The folder that holds the user's parts/, for a script that does not lie directly in assemblies/."""
    candidates = [folder.parent for folder in script.parents[:3] if folder.name == "assemblies"]
    if root.name == "optimize" or (script.is_relative_to(root.parent) and not script.is_relative_to(root)):
        candidates.append(root.parent)
    return [folder for folder in candidates if (folder / "parts").is_dir()]


def _is_bundled(file: Path) -> bool:
    return any(file.is_relative_to(bundled_root() / package) for package in _PACKAGES)


def _traceback_lines(error: BaseException) -> list[tuple[str, int]]:
    """The traceback's files and lines, outermost first.

    A part generator runs late, so the lines that asked for its shape are put in before its own.
    """
    callers = getattr(error, "callers", ()) or getattr(error.__cause__, "callers", ())
    passed = [(frame.f_code.co_filename, line) for frame, line in traceback.walk_tb(error.__traceback__)]
    if not callers:
        return passed
    generator = next((i for i, (file, _) in enumerate(passed) if file == shapes.__file__), 0)
    return [*passed[:generator], *reversed(callers), *passed[generator:]]
