"""Reading a result.json, and refusing one that is damaged."""

from __future__ import annotations

import json
import math
import os
import re
from pathlib import Path
from typing import Any

from loadpath.core.check import PASSES
from loadpath.core.errors import InputError, error_context
from loadpath.core.text import decoded, read_bytes
from loadpath.output.stored.result import RESULT_FORMAT, StoredCheck, StoredPart, StoredResult, Value

MAX_BYTES = 500_000_000
_REQUIRED = object()
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_TYPE_NAMES = {str: "text", dict: "an object", list: "a list", bool: "true or false", float: "a number"}


def read_stored(file: str | os.PathLike[str]) -> StoredResult:
    """It needs nothing but the file."""
    path = Path(file)
    with error_context(path.name):
        content = _parsed(decoded(read_bytes(path, MAX_BYTES)))
        if not isinstance(content, dict) or "format" not in content:
            raise InputError("this is not the result.json of a loadpath package, or it is damaged: it has no format.")
        if isinstance(content["format"], str):
            raise InputError("it is damaged: its format is text, and a result's numbers have no quotes.")
        if content["format"] != RESULT_FORMAT:
            raise InputError(f"its format is {content['format']!r}, but this loadpath reads format {RESULT_FORMAT}.")
        with error_context("this is not the result.json of a loadpath package, or it is damaged"):
            return _stored(path, content)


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


def _stored(path: Path, content: dict[str, Any]) -> StoredResult:
    # What `verify` writes has the solids' findings at the top, and a package has them under one key.
    is_from_verify = "beam_checks" in content
    solids = content if is_from_verify else _get(content, "verification", dict, None)
    origin = _get(content, "study", dict, {})
    values = _get(origin, "values", dict, None)
    checks = tuple(map(_check, _get(content, "beam_checks" if is_from_verify else "checks", list)))
    solid_checks = solids and {
        _get(check, "name", str): _get(check, "solid_utilisation", float) for check in _get(solids, "checks", list)
    }
    solids_pass = all(utilisation <= PASSES for utilisation in (solid_checks or {}).values())
    return StoredResult(
        path=path,
        name=_get(content, "name", str),
        version=_get(_get(content, "versions", dict, {}), "loadpath", str, None),
        mass_kg=_get(content, "mass_kg", float),
        cost=_get(content, "cost", float, None),
        feasible=_get(content, "feasible", bool) and solids_pass,
        verified=_get(content, "passed" if is_from_verify else "verified", bool, False),
        parameters={_plain(name): _parameter(name, value) for name, value in _get(content, "parameters", dict).items()},
        checks=checks,
        solid_checks=solid_checks,
        warnings=tuple(map(_plain, _get(content, "warnings", list, []))),
        options=_get(content, "options", dict, {}),
        study_file=_get(origin, "file", str) if origin else None,
        bundled=_get(origin, "bundled", bool, False),
        sources={_plain(name): digest for name, digest in _get(origin, "sources", dict, {}).items()},
        parts={_plain(name): _part(record) for name, record in _get(origin, "parts", dict, {}).items()},
        content=content,
        study_values=values and {_plain(name): _parameter(name, value) for name, value in values.items()},
    )


def _check(record: object) -> StoredCheck:
    with error_context("a check"):
        return StoredCheck(
            name=_get(record, "name", str),
            kind=_get(record, "kind", str, ""),
            part=_get(record, "part", str, ""),
            demand=_get(record, "demand", float),
            capacity=_get(record, "capacity", float),
            unit=_get(record, "unit", str, ""),
            utilisation=_get(record, "utilisation", float),
        )


def _part(record: object) -> StoredPart:
    with error_context("a part"):
        measures = tuple(_number("measures", value) for value in _get(record, "measures", list))
        gyration = tuple(_number("gyration", value) for value in _get(record, "gyration", list, []))
        if len(measures) != 7 or len(gyration) not in (0, 6):
            raise InputError("it has too few measures, or too many.")
        return StoredPart(_get(record, "material", str), measures, gyration)


def _parameter(name: str, value: object) -> Value:
    return _plain(value) if isinstance(value, str) else _number(name, value)


def _get(table: object, key: str, kind: type, default: Any = _REQUIRED) -> Any:
    value = table.get(key) if isinstance(table, dict) else None
    if value is None:
        if default is _REQUIRED:
            raise InputError(f'"{key}" is missing.')
        return default
    if kind is float:
        return _number(key, value)
    if not isinstance(value, kind):
        raise InputError(f'"{key}" is not {_TYPE_NAMES[kind]}.')
    return _plain(value) if isinstance(value, str) else value


def _plain(text: object) -> str:
    """A file from elsewhere must not send the terminal codes that hide or rewrite what is printed."""
    return _CONTROL.sub("\N{REPLACEMENT CHARACTER}", str(text))


def _number(key: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < math.ldexp(1, 1023):
        raise InputError(f'"{key}" is not a number.')
    return float(value)
