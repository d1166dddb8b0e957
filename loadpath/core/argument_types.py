"""Type checks on the arguments of public functions, made before any work is done."""

from __future__ import annotations

import functools
import inspect
import os
import reprlib
from collections.abc import Callable, Iterable, Mapping
from numbers import Integral, Real
from typing import Any, ParamSpec, TypeVar

from loadpath.core.errors import InputError

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_PATH = ((str, os.PathLike), "a path, as text or as a Path")
_WHOLE = ((Integral,), "a whole number")
_NUMBER = ((Real,), "a number")
_TEXT = ((str,), "text")
_FUNCTION = ((Callable,), "a function")
# The accepted types, and their description, by argument name. A name means the same in every public function.
_EXPECTED: dict[str, tuple[tuple[Any, ...], str]] = {
    **dict.fromkeys(("out", "report", "folder", "path", "starts_from"), _PATH),
    **dict.fromkeys(("trials", "seed", "jobs", "samples", "solid", "outline"), _WHOLE),
    **dict.fromkeys(("timeout", "memory"), _NUMBER),
    **dict.fromkeys(("front", "method", "unit", "material"), _TEXT),
    **dict.fromkeys(("status", "progress"), _FUNCTION),
    "parameters": ((Mapping,), 'a dict of names and values, such as {"height": 700}'),
    "variables": ((Mapping,), 'a dict such as {"height": {"min": 600, "max": 900}}'),
    "scatter": ((Mapping,), "a dict of names and spreads"),
    "vary": ((Iterable,), "a list of names, or a dict of names and values"),
    "responses": ((Iterable,), "a list of names"),
}


class ArgumentTypeError(InputError, TypeError):
    """A public function was given the wrong type."""


def checked_types(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Decorate a function so that each argument whose name is in `_EXPECTED` has its type checked.

    None is accepted for any argument that has a default.
    """
    signature = inspect.signature(function)

    @functools.wraps(function)
    def checked(*args: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        try:
            arguments = signature.bind(*args, **keywords).arguments
        except TypeError as error:
            raise ArgumentTypeError(f"{function.__name__}(): {error}.") from None
        for name, value in arguments.items():
            has_default = signature.parameters[name].default is not inspect.Parameter.empty
            is_blank = value is None or (name == "parameters" and _is_empty(value))
            is_left_out = has_default and is_blank
            if name in _EXPECTED and not is_left_out:
                require_type(f"{function.__name__}(): {name}", value, *_EXPECTED[name])
        for key in arguments.get("parameters") or ():
            require_type(f"{function.__name__}(): a parameter's name", key, *_TEXT)
        return function(*args, **keywords)

    return checked


def require_type(what: str, value: object, types: tuple[Any, ...], expected: str) -> None:
    """Raise ArgumentTypeError unless `value` is one of `types`. The message reads: `what` must be `expected`."""
    if not isinstance(value, types):
        shown = f" ({reprlib.repr(value)})" if isinstance(value, Real) else ""
        raise ArgumentTypeError(f"{what} must be {expected}, not {type(value).__name__}{shown}.")


def _is_empty(value: object) -> bool:
    return isinstance(value, list | tuple) and not value
