"""Loading and running a user's assembly script."""

from __future__ import annotations

import importlib
import sys
import traceback
import types
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import Any

from loadpath.design.kernel import cadquery
from loadpath.errors import InputError, LoadpathError, suggestion
from loadpath.study.workspace import bundled_root

_LIBRARY = Path(__file__).resolve().parents[1]


class ScriptError(InputError):
    """The user's own code raised an exception."""


class Script:
    """A script and what it imports from its workspace. Each has its own copies, so that workspaces do not mix."""

    def __init__(self, path: Path, function: str, root: Path) -> None:
        self.path, self.function_name = path, function
        self.roots = list(dict.fromkeys([root, path.parent, bundled_root()]))
        self._modules: dict[str, types.ModuleType] = {}
        self._function: Callable[..., Any] | None = None

    def __call__(self, parameters: object) -> Any:
        with self.running():
            if self._function is None:
                self._function = self._load()
            return self._function(parameters)

    @contextmanager
    def running(self) -> Iterator[None]:
        """While the user's code may run: its imports resolve, its prints go to stderr, and its errors name its line."""
        path, writes_bytecode = sys.path[:], sys.dont_write_bytecode
        shadowed = {
            name: sys.modules.pop(name) for name in ("parts", "assemblies", *self._modules) if name in sys.modules
        }
        if "parts" in shadowed or "assemblies" in shadowed:
            shadowed |= {
                name: sys.modules.pop(name) for name in list(sys.modules) if name.startswith(("parts.", "assemblies."))
            }
        sys.modules.update(self._modules)
        before = list(sys.modules)
        sys.path[:0] = map(str, self.roots)
        sys.dont_write_bytecode = True
        try:
            with redirect_stdout(sys.stderr):
                yield
        except (Exception, SystemExit) as error:
            explained = self._explained(error)
            if explained is error:
                raise
            raise explained from error
        finally:
            sys.path[:], sys.dont_write_bytecode = path, writes_bytecode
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
                inside_library = file.is_relative_to(_LIBRARY) and not root.is_relative_to(_LIBRARY)
                if not inside_library and not (
                    file.is_relative_to(sys.base_prefix) and not root.is_relative_to(sys.base_prefix)
                ):
                    return True
        return False

    def _explained(self, error: BaseException) -> BaseException:
        frames = [frame for frame in traceback.extract_tb(error.__traceback__) if self.is_users(frame.filename)]
        if isinstance(error, SyntaxError) and error.filename:
            return ScriptError(f"{Path(error.filename).name}, line {error.lineno}: {error.msg}.")
        if not frames:
            wrong_call = isinstance(error, TypeError) and "positional argument" in str(error)
            return ScriptError(f"{self.path.name}: {error}. It is called with its parameters.") if wrong_call else error
        place = f"{Path(frames[-1].filename).name}, line {frames[-1].lineno}"
        if isinstance(error, LoadpathError):
            error.args = (f"{place}: {error}",)
            return error
        return ScriptError(f"{place}: {type(error).__name__}: {error}\n    {frames[-1].line}")
