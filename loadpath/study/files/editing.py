"""Changing values in a study's text, and nothing else: its comments, order and expressions stay as they were typed."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

import tomlkit

from loadpath.core.errors import InputError, KeyPath
from loadpath.study.data import StudyData
from loadpath.study.data.documents import nested, set_value
from loadpath.study.files.parsing import parse_toml
from loadpath.study.files.spans import TextSpan, spans_of
from loadpath.study.names import spelling_in

# A key path, and its new value. None removes the key, and the index just past a list's end appends.
ValueChange = tuple[KeyPath, object]

_COMMA = re.compile(r"(?:\s+|#[^\n]*)*,[ \t]*")


def with_values(text: str, changes: Iterable[ValueChange]) -> str:
    """The text with the changes made, one after another. Its lines end in line feeds.

    It is given only if it reads as the old data with just those changes. It need not be a valid study.
    """
    document = parse_toml(text)
    key_path: KeyPath = ()
    for key_path, value in changes:
        old = value_at(document, key_path)
        set_value(document, key_path, value)
        text = _changed(text, key_path, old, value)
    return _confirmed(text, document, key_path)


def with_key_renamed(text: str, key_path: KeyPath, name: str) -> str:
    """The text with another name for the last key of the path. What refers to that name is not changed."""
    document = parse_toml(text)
    table = value_at(document, key_path[:-1])
    old = spelling_in(str(key_path[-1]), table) if isinstance(table, dict) else None
    if old is None:
        raise InputError(f"the study has no place {key_path}.", key_path=key_path)
    if spelling_in(name, table) not in (None, old):
        raise InputError(f'the name "{name}" is taken. Choose another.', key_path=key_path)
    table[name] = table.pop(old)
    for start, end in reversed(spans_of(text).along(key_path)[-1].keys):
        text = text[:start] + _key(name) + text[end:]
    return _confirmed(text, document, key_path)


def value_at(document: Any, key_path: KeyPath) -> Any:
    """The value at a key path, in any letter case; or None."""
    for key in key_path:
        if isinstance(document, Mapping) and isinstance(key, str):
            document = document.get(spelling_in(key, document))
        elif isinstance(document, list) and isinstance(key, int) and 0 <= key < len(document):
            document = document[key]
        else:
            return None
    return document


def _confirmed(text: str, wanted: object, key_path: KeyPath) -> str:
    with suppress(InputError):
        if _without_empty(parse_toml(text)) == _without_empty(wanted):
            return text
    raise InputError("this change would disturb the rest of the file. Make it in the text.", key_path=key_path)


def _without_empty(value: object) -> object:
    """A list of sections has no text once its last entry is gone."""
    if isinstance(value, dict):
        inner = {key: _without_empty(item) for key, item in value.items()}
        return {key: item for key, item in inner.items() if item not in ([], {})}
    return [_without_empty(item) for item in value] if isinstance(value, list) else value


def _changed(text: str, key_path: KeyPath, old: Any, new: Any) -> str:
    spans = spans_of(text).along(key_path)
    span = spans[-1]
    if len(spans) <= len(key_path):
        depth = len(spans) - 1
        if new is None:
            return text
        return _inserted(text, span, key_path[:depth], key_path[depth], nested(key_path[depth + 1 :], new))
    if new is None:
        return _removed(text, span, spans[-2])
    if isinstance(old, dict) and isinstance(new, dict):
        for key in [*(key for key in old if key not in new), *new]:
            text = _changed(text, (*key_path, key), old.get(key), new.get(key))
        return text
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            text = _changed(text, (*key_path, index), *pair)
        return text
    if old == new and isinstance(old, bool) == isinstance(new, bool):
        return text
    if span.form in ("value", "list", "table"):
        return text[: span.value_start] + inline_text(new) + text[span.end :]
    return _changed(_removed(text, span, spans[-2]), key_path, None, new)


def _removed(text: str, span: TextSpan, parent: TextSpan) -> str:
    """Comments on lines of their own stay."""
    if span.is_inline:
        return _removed_from_brackets(text, span, parent)
    own_lines = {}
    for inner in span.walk():
        if inner.form == "section":
            own_lines[_line_start(text, inner.start)] = _line_end(text, inner.start) + 1
        elif inner.form in ("value", "list", "table") and not inner.is_inline:
            own_lines[_line_start(text, inner.start)] = _line_end(text, inner.end) + 1
    for start, end in sorted(own_lines.items(), reverse=True):
        leaves_two_blank_lines = text[:start].endswith("\n\n") and text[end : end + 1] in ("\n", "")
        text = text[: start - leaves_two_blank_lines] + text[end:]
    return text


def _removed_from_brackets(text: str, span: TextSpan, parent: TextSpan) -> str:
    comma = _COMMA.match(text, span.end)
    end = comma.end() if comma else span.end
    line_start = _line_start(text, span.start)
    if not text[line_start : span.start].strip() and text[end:].lstrip(" \t").startswith(("\n", "#")):
        return text[:line_start] + text[_line_end(text, end) + 1 :]
    earlier = [other.end for other in parent.children.values() if other.end <= span.start]
    start = max(earlier) if earlier and not comma else span.start
    return text[:start] + text[end:]


def _inserted(text: str, parent: TextSpan, path: KeyPath, key: str | int, value: Any) -> str:
    if parent.form == "sections":
        return _with_block(text, parent.last_end, _sections(path, [value]))
    if parent.form == "list":
        return _appended(text, parent, inline_text(value))
    pair = f"{parent.dotted}{'.' if parent.dotted else ''}{_key(key)} = {inline_text(value)}"
    if parent.form == "table":
        return _appended(text, parent, pair)
    if parent.is_inline:
        return f"{text[: parent.end]}, {pair}{text[parent.end :]}"
    if not parent.dotted and (block := _sections((*path, key), value)):
        return _with_block(text, parent.last_end if path else _place_of_section(parent, str(key)), block)
    if parent.form == "implied" and not parent.dotted:
        start = _line_start(text, parent.start)
        return f"{text[:start]}[{_heading(path)}]\n{pair}\n\n{text[start:]}"
    if parent.end == 0:
        return f"{pair}\n{text}"
    end = _line_end(text, parent.end)
    return f"{text[:end]}\n{pair}{text[end:]}"


def _appended(text: str, parent: TextSpan, item: str) -> str:
    """With one more item in its brackets: on a line of its own, if the last is."""
    if not parent.children:
        padded = f" {item} " if parent.form == "table" else item
        return text[: parent.value_start + 1] + padded + text[parent.value_start + 1 :].lstrip(" ")
    last = max(parent.children.values(), key=lambda span: span.end)
    indent = text[_line_start(text, last.start) : last.start]
    comma = _COMMA.match(text, last.end)
    line_end = _line_end(text, comma.end() if comma else last.end)
    if indent.strip() or line_end >= parent.end:
        return f"{text[: last.end]}, {item}{text[last.end :]}"
    return f"{text[: last.end]}{'' if comma else ','}{text[last.end : line_end]}\n{indent}{item},{text[line_end:]}"


def _sections(path: KeyPath, value: Any) -> str:
    """The value under headings, if that is how a study writes it. Otherwise nothing."""
    if isinstance(value, list) and value and all(isinstance(entry, dict) for entry in value):
        is_entry = len(path) == 1 or (len(path) == 2 and path[0] == "limits")
        if is_entry:
            return "\n\n".join("\n".join([f"[[{_heading(path)}]]", *_pairs(entry)]) for entry in value)
    if isinstance(value, dict) and len(path) == 1:
        blocks = {key: block for key in value if (block := _sections((*path, key), value[key]))}
        pairs = _pairs({key: item for key, item in value.items() if key not in blocks})
        own = ["\n".join([f"[{_heading(path)}]", *pairs])] if pairs or not blocks else []
        return "\n\n".join([*own, *blocks.values()])
    return ""


def _place_of_section(root: TextSpan, key: str) -> int:
    """After the last of the tables that the manual gives before it."""
    order = list(StudyData.known_keys())
    later = order[order.index(key) :] if key in order else []
    ends = [span.last_end for name, span in root.children.items() if str(name).lower() not in later]
    return max([root.end, *ends])


def _with_block(text: str, after: int, block: str) -> str:
    end = _line_end(text, after)
    rest = text[end:].removeprefix("\n")
    gap = "\n" if rest.strip() and not rest.startswith("\n") else ""
    return f"{text[:end]}\n\n{block}\n{gap}{rest}"


def inline_text(value: Any) -> str:
    """A value as TOML, on one line."""
    if isinstance(value, Mapping):
        return f"{{ {', '.join(_pairs(value))} }}" if value else "{}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(inline_text, value))}]"
    if value is None:
        raise InputError("a list or a table has an empty place. Give every value.")
    return str(tomlkit.item(value).as_string())


def _pairs(table: Mapping[str, Any]) -> list[str]:
    return [f"{_key(key)} = {inline_text(value)}" for key, value in table.items()]


def _key(key: str | int) -> str:
    return tomlkit.key(str(key)).as_string()


def _heading(path: KeyPath) -> str:
    return ".".join(_key(key) for key in path if isinstance(key, str))


def _line_start(text: str, index: int) -> int:
    return text.rfind("\n", 0, index) + 1


def _line_end(text: str, index: int) -> int:
    end = text.find("\n", index)
    return len(text) if end < 0 else end
