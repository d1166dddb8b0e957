"""Where each key and value of a study stands in its text. Neither tomllib nor tomlkit gives positions."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from loadpath.core.errors import KeyPath
from loadpath.study.names import spelling_in

_BLANK = re.compile(r"(?:\s+|#[^\n]*)*")
_KEY = re.compile(r"""[^\S\n]*([\w-]+|"(?:[^"\\]|\\.)*"|'[^']*')[^\S\n]*""")
_PLAIN_VALUE = re.compile(
    r'"""(?:[^\\]|\\.)*?"{3,5}|' r"'''.*?'{3,5}|" r""""(?:[^"\\]|\\.)*"|'[^']*'|[^,\]}#\n]*[^\s,\]}#]""", re.DOTALL
)

# A "section" has a heading, and "sections" is a list of them. A "list" and a "table" are in brackets. An "implied"
# table has no text of its own: it is named only on the way to something within it.
SpanForm = Literal["value", "list", "table", "section", "sections", "implied"]


@dataclass
class TextSpan:
    """The text of one key and its value, or of one entry of a list, by the indices of its characters.

    Attributes:
        start: Of its key, its heading, or else its value.
        end: Of its value. For a section, of the last value directly under its heading.
        is_inline: Whether it is within brackets.
        dotted: For a table that dotted keys imply, their text up to it.
        keys: Each place where its own key is written.
    """

    form: SpanForm
    start: int
    end: int
    value_start: int = 0
    is_inline: bool = False
    dotted: str = ""
    keys: list[tuple[int, int]] = field(default_factory=list)
    children: dict[str | int, TextSpan] = field(default_factory=dict)

    def child(self, key: str | int) -> TextSpan | None:
        """A key may differ in letter case, as everywhere in a study."""
        if isinstance(key, str) and key not in self.children:
            key = spelling_in(key, [name for name in self.children if isinstance(name, str)]) or key
        return self.children.get(key)

    def along(self, key_path: KeyPath) -> list[TextSpan]:
        """This span and those that the keys lead through, as far as they exist."""
        spans = [self]
        for key in key_path:
            if (inner := spans[-1].child(key)) is None:
                break
            spans.append(inner)
        return spans

    def walk(self) -> Iterator[TextSpan]:
        yield self
        for inner in self.children.values():
            yield from inner.walk()

    @property
    def last_end(self) -> int:
        """Its end, with that of the sections that belong to it."""
        return max(span.end for span in self.walk())


def spans_of(text: str) -> TextSpan:
    """The span of the whole of a text that is valid TOML. It is a section with no heading."""
    return _Scanner(text).document()


class _Key(NamedTuple):
    name: str
    start: int
    end: int


class _Scanner:
    def __init__(self, text: str) -> None:
        self._text = text
        self._at = 0

    def document(self) -> TextSpan:
        root = TextSpan("section", 0, 0)
        section = root
        while letter := self._next_letter():
            if letter == "[":
                section = self._heading(root)
            else:
                self._pair(section, is_inline=False)
                section.end = self._at
        return root

    def _next_letter(self) -> str:
        """Pass over spaces and comments."""
        self._take(_BLANK)
        return self._text[self._at : self._at + 1]

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str]:
        match = pattern.match(self._text, self._at)
        assert match is not None, "the text was parsed before"
        self._at = match.end()
        return match

    def _keys(self) -> list[_Key]:
        keys = []
        while True:
            match = self._take(_KEY)
            name = tomllib.loads(f"key = {match[1]}")["key"] if match[1][0] in "\"'" else match[1]
            keys.append(_Key(name, *match.span(1)))
            if self._text[self._at] != ".":
                return keys
            self._at += 1

    def _heading(self, root: TextSpan) -> TextSpan:
        start = self._at
        brackets = 2 if self._text.startswith("[[", start) else 1
        self._at += brackets
        keys = self._keys()
        self._at += brackets
        span = root
        for key in keys:
            if span.form == "sections":
                span = span.children[len(span.children) - 1]
            span = span.children.setdefault(key.name, TextSpan("implied", start, self._at))
            span.keys.append((key.start, key.end))
        if brackets == 2:
            span.form = "sections"
            return span.children.setdefault(len(span.children), TextSpan("section", start, self._at))
        span.form = "section"
        span.start = start
        span.end = self._at
        return span

    def _pair(self, parent: TextSpan, *, is_inline: bool) -> None:
        *outer, last = self._keys()
        start = (outer[0] if outer else last).start
        self._at += 1  # the equals sign
        span = self._value(is_inline=is_inline)
        span.start = start
        span.keys.append((last.start, last.end))
        for key in outer:
            implied = TextSpan("implied", start, 0, is_inline=is_inline, dotted=self._text[start : key.end])
            parent = parent.children.setdefault(key.name, implied)
            parent.keys.append((key.start, key.end))
            parent.end = span.end
        parent.children[last.name] = span

    def _value(self, *, is_inline: bool) -> TextSpan:
        opening = self._next_letter()
        span = TextSpan("value", self._at, 0, self._at, is_inline)
        if opening in "[{":
            span.form = "list" if opening == "[" else "table"
            self._at += 1
            while (letter := self._next_letter()) not in "]}":
                if letter == ",":
                    self._at += 1
                elif opening == "[":
                    span.children[len(span.children)] = self._value(is_inline=True)
                else:
                    self._pair(span, is_inline=True)
            self._at += 1
        else:
            self._take(_PLAIN_VALUE)
        span.end = self._at
        return span
