"""A Python function in place of a study's script: one from a notebook, a program or a closure."""

from __future__ import annotations

import difflib
import functools
import inspect
import traceback
from collections.abc import Callable, Collection
from typing import TYPE_CHECKING, Any

from loadpath.core.errors import InputError, LoadpathError, error_context, suggestion
from loadpath.design.design import Design
from loadpath.design.generator_reads import is_users_file
from loadpath.study.parameters import Parameters
from loadpath.study.scripts import ScriptError

if TYPE_CHECKING:
    from loadpath.study.pickling import PickledFunction


class StudyFunction:
    """A study's `build`. The function takes `Parameters` as a script's does, or else each value by its name.

    `undeclared` are the parameters that only the call gave, and that no list of variables can show to be misspelt.
    """

    def __init__(self, function: Callable[..., Any], names: Collection[str], undeclared: Collection[str]) -> None:
        self.function = function
        self.name = name_of(function)
        self.names = list(names)
        self.undeclared = list(undeclared)
        with error_context(f"{self.name}()"):
            self._takes_keywords = _takes_keywords(function, names)

    @functools.cached_property
    def pickled(self) -> PickledFunction:
        """As it is when a run first needs it."""
        from loadpath.study.pickling import pickled

        with error_context(f"{self.name}()"):
            return pickled(self.function)

    def __call__(self, parameters: Parameters) -> Design:
        read: set[str] = set()
        try:
            if self._takes_keywords:
                design = self.function(**{name: parameters[name] for name in self.names})
            else:
                design = self.function(_watched(parameters, read))
        except MemoryError:
            raise
        except LoadpathError as error:
            error.key_path = ()
            error.args = (f"{self._place_of(error)}{error}",)
            raise
        except Exception as error:
            raise ScriptError(f"{self._place_of(error)}{type(error).__name__}: {error}") from error
        if not isinstance(design, Design):
            raise InputError(f"it must return its Design, but it returned {design!r}.")
        if not self._takes_keywords and "__dict__" not in read:
            design.notes += [self._unread_note(name, read) for name in self.undeclared if name not in read]
        return design

    def _place_of(self, error: Exception) -> str:
        """The user's own line that led to it, as the start of a message."""
        lines = [(frame.f_code, line) for frame, line in traceback.walk_tb(error.__traceback__)]
        for code, line in reversed(lines):
            if is_users_file(code.co_filename):
                return f"line {line}: " if code.co_name == self.name else f"{code.co_name}(), line {line}: "
        return ""

    def _unread_note(self, name: str, read: set[str]) -> str:
        if difflib.get_close_matches(name, read.intersection(self.names).difference(self.undeclared), cutoff=0.75):
            raise InputError(f'it does not read "{name}". {suggestion(name, sorted(read & {*self.names}))}')
        return f'{self.name}() does not read "{name}", which so has no effect.'


def name_of(function: Callable[..., Any]) -> str:
    while isinstance(function, functools.partial):
        function = function.func
    name = getattr(function, "__name__", type(function).__name__)
    return name if name.isidentifier() else "function"


def _takes_keywords(function: Callable[..., Any], names: Collection[str]) -> bool:
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):
        return False
    arguments = signature.parameters
    matched = [name for name in names if name in arguments]
    # Its one argument may well be called p, and so may one of several variables.
    is_by_name = bool(matched) and (len(matched) == len(names) or len(arguments) > 1)
    if not is_by_name and _fault_in_call(signature, None) is None:
        return False
    if fault := _fault_in_call(signature, **dict.fromkeys(names)):
        given = ", ".join(names) or "none"
        raise InputError(
            f"{fault}. It must take one argument, its parameters, or one for each variable and parameter ({given})."
        )
    return True


def _fault_in_call(signature: inspect.Signature, /, *arguments: object, **keywords: object) -> str | None:
    try:
        signature.bind(*arguments, **keywords)
    except TypeError as error:
        return str(error)
    return None


def _watched(parameters: Parameters, read: set[str]) -> Parameters:
    """The same values, which add each name that is read to `read`."""

    class WatchedParameters(Parameters):
        def __getattribute__(self, name: str) -> Any:
            read.add(name)
            return super().__getattribute__(name)

    watched = WatchedParameters(vars(parameters))
    read.clear()
    return watched
