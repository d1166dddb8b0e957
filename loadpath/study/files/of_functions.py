"""The study of a Python function, whose variables are given as a study file would write them."""

from __future__ import annotations

import base64
import hashlib
import json
import pickle
import platform
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from loadpath.core.errors import BuildError, InputError, LoadpathError, error_context, file_context
from loadpath.design.design import Design
from loadpath.design.study_origin import FUNCTION_MARK
from loadpath.stock import Material, Profile, material, profile
from loadpath.study.data import StudyData
from loadpath.study.data.study_tables import FORMAT
from loadpath.study.files.building import build_study
from loadpath.study.functions import StudyFunction, name_of
from loadpath.study.overrides import override_named
from loadpath.study.study import Study

Source = TypeVar("Source")
DesignFunction = Callable[..., Design]
Variables = Mapping[str, Mapping[str, Any]] | None  # each as under [variables] in a study file


def function_study(
    function: Callable[..., Any], variables: Variables, parameters: Mapping[str, object] | None = None
) -> Study:
    """Those of the `parameters` that are no variables become its fixed parameters. It is named after its design."""
    declared = plain_values(variables or {})
    fixed = {
        name: value
        for name, value in plain_values(parameters or {}).items()
        if name not in declared and override_named(name) is None
    }
    study = _study(function, {"variables": declared, "parameters": fixed})
    try:
        values = study.values(plain_values(parameters or {}))
        with file_context(study.path):
            return replace(study, name=study.design(values).name)
    except BuildError:  # other values may give a design
        return study


def with_function_read(
    source: Source | DesignFunction,
    parameters: Mapping[str, Any] | None,
    variables: Variables = None,
    implied: Mapping[str, object] | None = None,
) -> tuple[Source | Study, Mapping[str, Any] | None]:
    """The first arguments of a public call, with a function's study in place of the function.

    `implied` are start values for further parameters.
    """
    if callable(source):
        return function_study(source, variables, {**(implied or {}), **(parameters or {})}), plain_values(
            parameters or {}
        )
    if variables is not None:
        raise InputError("variables go with a function. A study file has its own, and a Design is already built.")
    return source, parameters


def plain_values(values: Mapping[str, object]) -> dict[str, Any]:
    """With NumPy's numbers, tuples, and stock sections and materials, as TOML would give them."""
    plain = {}
    for name, value in values.items():
        with error_context(f'"{name}"'):
            plain[name] = _plain(value)
    return plain


def for_worker(study: Study) -> dict[str, Any] | None:
    """What `study_in_worker` takes, as JSON. None unless it is a function's study."""
    if not isinstance(study.build, StudyFunction):
        return None
    document = study.data.as_document()
    tables = {key: document.get(key, {}) for key in ("variables", "parameters")}
    # As a change to a study file does, one to the variables ends a journal.
    described = json.dumps([study.build.pickled.digest, tables["variables"]])
    return {
        "name": study.build.name,
        "digest": hashlib.sha256(described.encode()).hexdigest(),
        "pickle": base64.b64encode(study.build.pickled.content).decode(),
        "python": _python(),
        "tables": tables,
    }


def study_in_worker(sent: Mapping[str, Any]) -> Study:
    """Only the run that started this worker sends it a function. No file that loadpath reads holds one."""
    if sent["python"] != _python():
        raise LoadpathError(
            f"a worker has Python {_python()}, and cannot run {sent['name']}() from Python {sent['python']}. "
            "Install the same on every worker."
        )
    try:
        function = pickle.loads(base64.b64decode(sent["pickle"]))
    except Exception as error:
        raise LoadpathError(f"a worker cannot load {sent['name']}(): {type(error).__name__}: {error}") from None
    return _study(function, sent["tables"])


def _study(function: Callable[..., Any], tables: Mapping[str, Any]) -> Study:
    name = name_of(function)
    path = Path.cwd() / f"{name}{FUNCTION_MARK}"
    with file_context(path):
        data = StudyData.read({"format": FORMAT, "name": name, "assembly": name, **tables})
    build = StudyFunction(function, [*data.variables, *data.parameters], data.parameters)
    return build_study(data, path, build)


def _plain(value: object) -> object:
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, np.generic) or hasattr(value, "tolist"):  # an array, or a column of a data frame
        return _plain(value.tolist())
    if isinstance(value, list | tuple | range):
        return [_plain(item) for item in value]
    if isinstance(value, Profile | Material):
        try:
            is_stock = (profile if isinstance(value, Profile) else material)(value.name) == value
        except InputError:
            is_stock = False
        if not is_stock:
            raise InputError(f'"{value.name}" is your own. Give a name for it, and look that up in the function.')
        return value.name
    return value


def _python() -> str:
    """Compiled code runs only in the same minor release."""
    return ".".join(platform.python_version_tuple()[:2])
