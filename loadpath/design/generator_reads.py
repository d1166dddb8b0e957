"""What a generator reads beside its arguments, so that a cached solid does not outlive a change to any of it.

That is the globals, closures and defaults of the generator and of the user's functions that it calls, the files that
any of those name, and the environment.
"""

from __future__ import annotations

import copy
import dis
import itertools
import os
import pickle
import re
import sys
import sysconfig
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path
from types import CellType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any, NamedTuple

from loadpath.core.library import LIBRARY

MAX_PATH = 1024
_FILE_NAME = re.compile(r"\.[A-Za-z]\w{0,4}$")
_PLAIN = (type(None), bool, int, float, complex, bytes, range)
_UNCHANGING = ("loadpath", "cadquery", "OCP")  # packages whose objects are replaced, and not changed in place
_ONLY_WRITES = ("append", "add", "extend")  # a list that only records calls is not read
_INSTALLED = (sysconfig.get_path("stdlib"), str(LIBRARY))
_BUNDLED = str(LIBRARY / "workspace")


class _Binding(NamedTuple):
    """A global of a namespace, or a closure's cell."""

    owner: dict[str, Any] | CellType
    name: str = ""

    def get(self) -> Any:
        return self.owner.cell_contents if isinstance(self.owner, CellType) else self.owner[self.name]

    def set(self, value: Any) -> None:
        if isinstance(self.owner, CellType):
            self.owner.cell_contents = value
        else:
            self.owner[self.name] = value


@dataclass(eq=False)
class GeneratorState:
    """What a generator read when it was called. Shapes are equal only if they share one."""

    function: Callable[..., Any]
    fingerprint: Hashable
    values: list[tuple[_Binding, Any]]

    @classmethod
    def of(cls, function: Callable[..., Any], earlier: GeneratorState | None) -> GeneratorState:
        """The `earlier` state, if nothing has changed since."""
        walk = _Walk(function)
        if earlier is not None and earlier.fingerprint == walk.fingerprint:
            return earlier
        return cls(function, walk.fingerprint, [(binding, _copied(binding.get())) for binding in walk.bindings])

    @contextmanager
    def restored(self) -> Iterator[None]:
        """A context for building the solid, which may be long after the call, with the values of that time."""
        if _Walk(self.function).fingerprint == self.fingerprint:
            yield
            # What the generator itself has changed, such as a table that it fills, does not outdate its solids.
            self.fingerprint = _Walk(self.function).fingerprint
            return
        present = []
        for binding, value in self.values:
            with suppress(KeyError, ValueError):
                present.append((binding, binding.get()))
            binding.set(value)
        try:
            yield
        finally:
            for binding, value in reversed(present):
                binding.set(value)


def file_stamps(arguments: object) -> Hashable:
    """The size and the time of each file that these arguments name."""
    if isinstance(arguments, tuple):
        return tuple(stamp for stamp in map(file_stamps, arguments) if stamp)
    return _stamp(arguments) if isinstance(arguments, str | os.PathLike) else ()


class _Same:
    """Equal only for the same object, which it keeps alive."""

    def __init__(self, value: object) -> None:
        self.value = value

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.value is self.value

    def __hash__(self) -> int:
        return id(self.value)


class _Walk:
    """Goes through all that a function can reach. `bindings` are the names on the way."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.bindings: list[_Binding] = []
        self._seen: dict[int, object] = {}
        self._folders: set[Path] = set()
        self._file_names: set[str] = set()
        values = self._of(function, ())
        folders = [Path(), *sorted(self._folders)] if self._file_names else []
        stamps = tuple(_stamp(folder / name) for folder in folders for name in sorted(self._file_names))
        self.fingerprint: Hashable = values, stamps

    def _of(self, value: Any, names: tuple[str, ...]) -> Hashable:
        """`names` are those that the code which reads the value uses, and so may use of a module."""
        if isinstance(value, _PLAIN):
            return repr(value)
        if isinstance(value, str | Path):
            self._note_path(value)
            return value
        if isinstance(value, ModuleType):
            return self._of_module(value, names)
        if id(value) in self._seen:
            return None
        self._seen[id(value)] = value
        if isinstance(value, list | tuple | set | frozenset | Mapping):
            items = list(value.items() if isinstance(value, Mapping) else value)
            return tuple(self._of(item, names) for item in items)
        if isinstance(value, MethodType | partial | staticmethod | classmethod | property):
            parts = ("__func__", "__self__", "func", "args", "keywords", "fget")
            return tuple(self._of(getattr(value, part, None), names) for part in parts)
        if callable(value) and hasattr(value, "__wrapped__"):
            return self._of(value.__wrapped__, names)
        if isinstance(value, FunctionType):
            return self._of_function(value) if is_users_file(value.__code__.co_filename) else _Same(value)
        return self._of_object(value, names)

    def _of_function(self, function: FunctionType) -> Hashable:
        names, file_names = _names_in(function.__code__)
        self._file_names.update(file_names)
        namespace = function.__globals__
        bindings = [_Binding(namespace, name) for name in names if name in namespace]
        cells = zip(function.__code__.co_freevars, function.__closure__ or (), strict=True)
        bindings += [_Binding(cell) for name, cell in cells if name in names]
        defaults = self._of((function.__defaults__, function.__kwdefaults__), names)
        return _Same(function.__code__), defaults, self._of_bindings(bindings, names)

    def _of_bindings(self, bindings: list[_Binding], names: tuple[str, ...]) -> Hashable:
        fingerprints = []
        for binding in bindings:
            try:
                value = binding.get()
            except ValueError:  # a cell that is not yet filled
                continue
            self.bindings.append(binding)
            fingerprints.append(self._of(value, names))
        return tuple(fingerprints)

    def _of_module(self, module: ModuleType, names: tuple[str, ...]) -> Hashable:
        if module is os and not {"environ", "getenv"}.isdisjoint(names):
            return frozenset(os.environ.items())
        key = hash((id(module), names))
        if key in self._seen or not is_users_module(module):
            return None
        self._seen[key] = module
        return self._of_bindings([_Binding(vars(module), name) for name in names if name in vars(module)], names)

    def _of_object(self, value: Any, names: tuple[str, ...]) -> Hashable:
        kind = value if isinstance(value, type) else type(value)
        if kind.__module__.partition(".")[0] in _UNCHANGING:
            return _Same(value)
        module = sys.modules.get(kind.__module__)
        if module is not None and not is_users_module(module):
            with suppress(Exception):
                return pickle.dumps(value)
            return _Same(value)
        if isinstance(value, type):
            own = [item for name, item in vars(value).items() if not name.startswith("_") or callable(item)]
            return self._of([*own, *value.__bases__], names)
        slots = [getattr(value, name, None) for name in getattr(kind, "__slots__", ())]
        return self._of([kind, getattr(value, "__dict__", None), slots], names)

    def _note_path(self, path: str | Path) -> None:
        text = str(path)
        if len(text) > MAX_PATH:
            return
        if _FILE_NAME.search(text):
            self._file_names.add(text)
        if text.endswith(".py"):  # as __file__ does
            self._folders.add(Path(text).parent)
        elif isinstance(path, Path) or os.sep in text:
            self._folders.add(Path(text))


@lru_cache(maxsize=4096)
def _names_in(code: CodeType) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The names that some code reads, and the texts in it that look like a file's name."""
    names = []
    for instruction, following in itertools.pairwise(dis.get_instructions(code)):
        is_read = instruction.opname.startswith("LOAD_") and instruction.opname != "LOAD_CONST"
        if is_read and isinstance(instruction.argval, str) and following.argval not in _ONLY_WRITES:
            names.append(instruction.argval)
    files = [text for text in code.co_consts if isinstance(text, str) and _FILE_NAME.search(text)]
    for inner in (constant for constant in code.co_consts if isinstance(constant, CodeType)):
        inner_names, inner_files = _names_in(inner)
        names += inner_names
        files += inner_files
    return tuple(dict.fromkeys(names)), tuple(files)


def is_users_file(file: str) -> bool:
    if file.startswith(_BUNDLED):
        return True
    return not (file.startswith((*_INSTALLED, "<frozen")) or "site-packages" in file or "dist-packages" in file)


def is_users_module(module: ModuleType) -> bool:
    """A notebook's has no file."""
    file = vars(module).get("__file__")
    return module.__name__ not in sys.stdlib_module_names if file is None else is_users_file(file)


def _copied(value: Any) -> Any:
    """Data is copied, since it may be changed in place."""
    if callable(value) or type(value).__module__.partition(".")[0] in _UNCHANGING:
        return value
    with suppress(Exception):
        return copy.deepcopy(value)
    return value


def _stamp(path: str | os.PathLike[str]) -> tuple[int, ...]:
    if _FILE_NAME.search(os.fspath(path)):
        with suppress(OSError, ValueError):
            status = os.stat(path)
            return status.st_size, status.st_mtime_ns, status.st_ctime_ns
    return ()
