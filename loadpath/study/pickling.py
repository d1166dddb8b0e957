"""A user's function as bytes that a worker can load, and a checksum that changes whenever the function does.

The user's own modules go by value, as they are in memory. A worker that imported them would miss what a notebook has
set in them since, and would see edits that the notebook has not loaded.
"""

from __future__ import annotations

import functools
import hashlib
import inspect
import io
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import fields, is_dataclass
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import cloudpickle

from loadpath.core.errors import InputError
from loadpath.design.generator_reads import GeneratorState, is_users_module
from loadpath.design.shapes import Shape

_CACHED = type(functools.cache(len))
_CLASS_ID = re.compile("[0-9a-f]{32}")  # which cloudpickle draws at random for each class
# What a function does, without its file and its lines: a notebook's cell has another file in every kernel.
_CODE_FIELDS = (
    "code", "consts", "names", "varnames", "freevars", "cellvars", "argcount", "posonlyargcount", "kwonlyargcount",
    "flags", "exceptiontable",
)  # fmt: skip


class PickledFunction(NamedTuple):
    """`digest` covers its code and all the values that it can reach. `texts` are the strings among them."""

    content: bytes
    digest: str
    texts: frozenset[str]


def pickled(function: Callable[..., Any]) -> PickledFunction:
    """Raises InputError if it uses something that cannot leave this process."""
    with _users_modules_by_value():
        try:
            content = _dumped(_Pickler, function)
            texts: dict[str, str] = {}
            digest = hashlib.sha256(_dumped(_DigestPickler, function, texts)).hexdigest()
        except InputError:
            raise
        except Exception as error:
            raise InputError(
                f"it cannot be sent to a worker process, because {_culprit(function)} cannot be copied ({error}). "
                "Make that inside the function, or give the function plain values from it."
            ) from None
    return PickledFunction(content, digest, frozenset(texts))


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, GeneratorState):  # it holds a whole namespace, and a worker makes its own
            return type(None), ()
        if isinstance(value, Shape) and value.state and GeneratorState.of(value.recipe, value.state) is not value.state:
            raise InputError(
                f"it uses a shape that {value.recipe.__name__}() made from values that have changed since. "
                "Make the shape again, or make it inside the function."
            )
        if isinstance(value, _CACHED) and _is_users_own(value.__module__):
            return _cached, (value.__wrapped__, *value.cache_parameters().values())
        return super().reducer_override(value)


class _DigestPickler(_Pickler):
    """Leaves out what differs from one run to the next while the function stays the same. Nothing loads its bytes."""

    def __init__(self, file: io.BytesIO, texts: dict[str, str]) -> None:
        super().__init__(file)
        self._texts = texts

    def persistent_id(self, value: object) -> object:
        if type(value) is str:  # equal texts may or may not be one object
            return self._texts.setdefault(value, value)
        if value is None or isinstance(value, GeneratorState):  # a generator has none before its first call
            return 0
        if isinstance(value, CodeType):
            return [getattr(value, f"co_{name}") for name in _CODE_FIELDS]
        if type(value) in (set, frozenset):
            return [type(value).__name__, *sorted(value, key=repr)]  # type: ignore[call-overload]
        return None

    def reducer_override(self, value: Any) -> Any:
        reduced = super().reducer_override(value)
        if isinstance(value, type) and reduced is not NotImplemented:
            make, arguments, *state = reduced
            steady = tuple(item for item in arguments if not (isinstance(item, str) and _CLASS_ID.fullmatch(item)))
            return make, steady, *state
        if isinstance(value, FunctionType) and reduced is not NotImplemented:
            _, slots = reduced[2]
            slots.pop("_cloudpickle_submodules", None)  # whichever happen to have been imported
        is_librarys = type(value).__module__.startswith("loadpath.")
        if reduced is NotImplemented and is_librarys and is_dataclass(value) and _is_frozen(value):
            # Its fields alone, since it caches figures as it is used.
            return type(value), (), [getattr(value, field.name) for field in fields(value) if field.name != "callers"]
        return reduced


def _is_frozen(instance: Any) -> bool:
    return bool(instance.__dataclass_params__.frozen)


def _is_users_own(module: str) -> bool:
    return module == "__main__" or module not in sys.modules or is_users_module(sys.modules[module])


def _cached(function: Callable[..., Any], maxsize: int | None, typed: bool) -> Callable[..., Any]:
    return functools.lru_cache(maxsize, typed)(function)


def _dumped(kind: type[_Pickler], value: object, *arguments: object) -> bytes:
    file = io.BytesIO()
    kind(file, *arguments).dump(value)
    return file.getvalue()


def _culprit(function: Callable[..., Any]) -> str:
    with suppress(TypeError, ValueError):  # as for a callable object
        reached = inspect.getclosurevars(function)
        for name, value in {**reached.globals, **reached.nonlocals}.items():
            try:
                _dumped(_Pickler, value)
            except Exception:
                return f'"{name}"'
    return "something that it uses"


@contextmanager
def _users_modules_by_value() -> Iterator[None]:
    registered = cloudpickle.list_registry_pickle_by_value()
    modules = [
        module
        for name, module in list(sys.modules.items())
        if isinstance(module, ModuleType)
        and vars(module).get("__name__") == name
        and name not in registered
        and str(vars(module).get("__file__")).endswith(".py")
        and is_users_module(module)
    ]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
