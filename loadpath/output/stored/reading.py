"""Reading a result.json, and refusing one that is damaged."""

from __future__ import annotations

import json
import math
import os
import re
from pathlib import Path, PureWindowsPath
from typing import Any

from loadpath.core.check import PASSES, CheckId
from loadpath.core.errors import InputError, error_context
from loadpath.core.folder_swap import RESULT
from loadpath.core.text import decoded, read_bytes
from loadpath.design.construction import PRECEDENCE_LENGTH
from loadpath.output.stored.result import RESULT_FORMAT, StoredCheck, StoredPart, StoredResult, Value

MAX_BYTES = 500_000_000
_REQUIRED = object()
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_TYPE_NAMES = {str: "text", dict: "an object", list: "a list", bool: "true or false", float: "a number"}


def read_stored(file: str | os.PathLike[str]) -> StoredResult:
    """Read a result.json, without its study and without analysing anything.

    Args:
        file: The result.json of a package or of a verification, or its folder.

    Returns:
        Its content.

    Raises:
        InputError: If the file is missing or damaged, or is in a format of a newer release.

    Example:
        >>> import json, pathlib
        >>> from loadpath.output.stored import read_stored
        >>> content = {"format": 1, "name": "jib", "mass_kg": 8.5, "feasible": True, "parameters": {}, "checks": []}
        >>> _ = pathlib.Path("result.json").write_text(json.dumps(content))
        >>> stored = read_stored("result.json")
        >>> stored.name, stored.mass_kg, stored.verified
        ('jib', 8.5, False)
    """
    path = Path(file, RESULT) if os.path.isfile(Path(file, RESULT)) else Path(file)
    with error_context(path.name if os.path.isfile(path) else str(path)):
        content = _parsed(decoded(read_bytes(path, MAX_BYTES)))
        if not isinstance(content, dict) or "format" not in content:
            raise InputError("this is not the result.json of a loadpath package, or it is damaged: it has no format.")
        if isinstance(content["format"], str):
            raise InputError("it is damaged: its format is text, and a result's numbers have no quotes.")
        if content["format"] != RESULT_FORMAT:
            raise InputError(f"its format is {content['format']!r}, but this loadpath reads format {RESULT_FORMAT}.")
        if "family" in content:
            raise InputError("it is that of a whole family. Name the folder of one size's package.")
        with error_context("this is not the result.json of a loadpath package, or it is damaged"):
            return stored_from(path, content)


def _parsed(text: str) -> object:
    if not text.strip():
        raise InputError("the file is empty.")
    try:
        content = json.loads(text, object_pairs_hook=_without_repeats)
        # It is shown and stored again, so it may hold no NaN, no infinity and no half of a character.
        json.dumps(content, allow_nan=False, ensure_ascii=False).encode()
    except json.JSONDecodeError as error:
        raise InputError(f"it is damaged, or is not JSON: line {error.lineno}: {error.msg}.") from None
    except (ValueError, RecursionError):
        raise InputError("it is damaged: it holds a number, a character or a nesting that no result has.") from None
    return content


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if table.setdefault(key, value) != value:
            raise InputError(f'it is damaged: "{key}" is given twice, with different values.')
    return table


def stored_from(path: Path, content: dict[str, Any]) -> StoredResult:
    # `verify` writes the solid model's results at the top level, and a package has them under one key.
    is_from_verify = "beam_checks" in content
    solids = content if is_from_verify else field_of(content, "verification", dict, None)
    origin = field_of(content, "study", dict, {})
    values = field_of(origin, "values", dict, None)
    inputs = field_of(origin, "inputs", dict, {})
    construction = field_of(origin, "construction", dict, None)
    checks = tuple(map(_check, field_of(content, "beam_checks" if is_from_verify else "checks", list)))
    solid_checks = solids and _solid_utilisations(solids)
    solids_pass = all(utilisation <= PASSES for utilisation in (solid_checks or {}).values())
    # What `verify` writes is not feasible unless it is verified, which takes more than passing every check.
    beams_pass = field_of(content, "feasible", bool) or (is_from_verify and all(check.passed for check in checks))
    return StoredResult(
        path=path,
        name=field_of(content, "name", str),
        version=field_of(field_of(content, "versions", dict, {}), "loadpath", str, None),
        mass_kg=field_of(content, "mass_kg", float),
        cost=field_of(content, "cost", float, None),
        feasible=beams_pass and solids_pass,
        verified=field_of(content, "passed" if is_from_verify else "verified", bool, False),
        parameters=_parameters(field_of(content, "parameters", dict)),
        checks=checks,
        solid_checks=solid_checks,
        warnings=tuple(map(printable, field_of(content, "warnings", list, []))),
        options=field_of(content, "options", dict, {}),
        study_file=field_of(origin, "file", str) if origin else None,
        bundled=field_of(origin, "bundled", bool, False),
        sources={printable(name): digest for name, digest in field_of(origin, "sources", dict, {}).items()},
        parts={printable(name): _part(record) for name, record in field_of(origin, "parts", dict, {}).items()},
        content=content,
        study_values=values and _parameters(values),
        study_copy=_inside(inputs, "study"),
        working_folder=_inside(inputs, "working_folder"),
        original_digest=field_of(inputs, "original", str, None),
        construction=construction and {name: _precedence(construction, name) for name in construction},
        keeps_construction=field_of(origin, "keeps_construction", bool, False),
        held=tuple(map(printable, field_of(content, "held", list, []))),
        checksums=field_of(content, "checksums", dict, {}),
    )


def _inside(table: dict[str, Any], key: str) -> str | None:
    """A path that does not lead out of the package, on any system."""
    name: str | None = field_of(table, key, str, None)
    if name is not None and (PureWindowsPath(name).anchor or ".." in PureWindowsPath(name).parts):
        raise InputError(f'"{key}" leads out of the package.')
    return name


def _precedence(construction: dict[str, Any], name: str) -> tuple[float, ...]:
    values = tuple(_number("construction", value) for value in field_of(construction, name, list))
    if len(values) != PRECEDENCE_LENGTH:
        raise InputError('"construction" has too few numbers for a member, or too many.')
    return values


def _solid_utilisations(verification: dict[str, Any]) -> dict[str, float]:
    checks = field_of(verification, "checks", list)
    return {field_of(check, "name", str): field_of(check, "solid_utilisation", float) for check in checks}


def _check(record: object) -> StoredCheck:
    with error_context("a check"):
        identity = field_of(record, "id", str, None)
        return StoredCheck(
            name=field_of(record, "name", str),
            kind=field_of(record, "kind", str, ""),
            part=field_of(record, "part", str, ""),
            demand=field_of(record, "demand", float),
            capacity=field_of(record, "capacity", float),
            unit=field_of(record, "unit", str, ""),
            utilisation=field_of(record, "utilisation", float),
            identity=None if identity is None else CheckId.parse(identity),
        )


def _part(record: object) -> StoredPart:
    with error_context("a part"):
        measures = tuple(_number("measures", value) for value in field_of(record, "measures", list))
        gyration = tuple(_number("gyration", value) for value in field_of(record, "gyration", list, []))
        if len(measures) != 7 or len(gyration) not in (0, 6):
            raise InputError("it has too few measures, or too many.")
        return StoredPart(field_of(record, "material", str), measures, gyration)


def _parameters(table: dict[str, Any]) -> dict[str, Value]:
    values: dict[str, Value] = {}
    for name, value in table.items():
        values[printable(name)] = printable(value) if isinstance(value, str) else _number(name, value)
    return values


def field_of(table: object, key: str, kind: type, default: Any = _REQUIRED) -> Any:
    """The value of a key, which must be of that type. Null counts as missing."""
    value = table.get(key) if isinstance(table, dict) else None
    if value is None:
        if default is _REQUIRED:
            raise InputError(f'"{key}" is missing.')
        return default
    if kind is float:
        return _number(key, value)
    if not isinstance(value, kind):
        raise InputError(f'"{key}" is not {_TYPE_NAMES[kind]}.')
    return printable(value) if isinstance(value, str) else value


def printable(text: object) -> str:
    """A file from elsewhere must not send the terminal codes that hide or rewrite what is printed."""
    return _CONTROL.sub("\N{REPLACEMENT CHARACTER}", str(text))


def _number(key: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < math.ldexp(1, 1023):
        raise InputError(f'"{key}" is not a number.')
    return float(value)
