"""Reading text files in whatever encoding they were saved, and capitalising a sentence."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from loadpath.core.errors import InputError

MAX_BYTES = 20_000_000
UNREADABLE = "\N{REPLACEMENT CHARACTER}"
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What Western text looks like in Windows-1252. Other code pages give long runs of accents, or signs within words.
# A fraction needs its unit, since the byte of a half is an inch mark in Windows-1250.
_WESTERN = re.compile(r"[À-ÖØ-öø-ÿœŒ]{1,2}|[×°º·µ€£¥\xa0–—‘’“”«»®™±§]+[Øø]?|[²³](?![a-z])|[¼½¾](?= ?in)")
_BEFORE_COMMENT = re.compile(r"""(?:[^#"']|"(?:[^"\\]|\\.)*"|'[^']*'|["'])*""")
_STARTS_WITH_NAME = re.compile(r"[\w-]*[._/\\]\w|(?:\S+ ){1,2}\S+\.[a-zA-Z]{2,4}(?::| has changed)")


def capitalised(text: str) -> str:
    """The text with a capital first letter, unless it starts with a file's name or a name such as scale.load."""
    return text if _STARTS_WITH_NAME.match(text) else text[:1].upper() + text[1:]


def read_bytes(path: Path, most: int = MAX_BYTES) -> bytes:
    """The whole file, unless it is over `most` bytes."""
    try:
        if path.exists() and not path.is_file():
            raise InputError("this is a folder or a device, not a file.")
        if path.stat().st_size > most:
            raise InputError(f"the file is over the limit of {most // 10**6} MB.")
        return path.read_bytes()
    except (OSError, ValueError) as error:
        raise InputError(f"the file cannot be read: {getattr(error, 'strerror', error)}.") from None


def read_text(path: Path) -> str:
    """The text of a file whose comments start with #. What cannot be decoded is refused, except in comments."""
    return text_of(read_bytes(path))


def text_of(data: bytes) -> str:
    """As `read_text`, from the file's bytes."""
    text = decoded(data)
    if UNREADABLE in text:
        for number, line in enumerate(text.split("\n"), start=1):
            content = _BEFORE_COMMENT.match(line)
            if content and UNREADABLE in content[0]:
                raise InputError(f"line {number} is in an unknown code page, or is not text. Save the file as UTF-8.")
    return text


def decoded(data: bytes) -> str:
    """UTF-8, UTF-16, UTF-32 or Western Windows text, with every kind of line end read as one.

    Characters of any other code page become UNREADABLE, for the caller to refuse where they matter.
    """
    marked_encoding = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    wide_encoding = marked_encoding or _unmarked_utf16(data)
    if wide_encoding is None:
        text = "\n".join(map(_decoded_line, re.split(rb"\r\n|\r|\n", data.removeprefix(codecs.BOM_UTF8))))
    else:
        text = re.sub("\r\n?", "\n", data.decode(wide_encoding, errors="replace"))
    if "\0" in text:
        raise InputError("this is not a text file. Save it as plain text, in UTF-8.")
    return text.lstrip("\N{ZERO WIDTH NO-BREAK SPACE}").removesuffix("\x1a")


def _unmarked_utf16(data: bytes) -> str | None:
    """The encoding of UTF-16 text that has no byte order mark, or None for other text.

    Digits and punctuation have a zero for their high byte, whatever the script around them.
    """
    even_zeros = data[:4000:2].count(0)
    odd_zeros = data[1:4000:2].count(0)
    if max(even_zeros, odd_zeros) * 10 <= len(data[:4000]):
        return None
    return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"


def _decoded_line(data: bytes) -> str:
    """One line as UTF-8, or else as Windows-1252 if the result looks like Western text."""
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    for run in re.finditer(r"[^\x00-\x7f]+", text):
        western = _WESTERN.match(text, run.start())
        if western is None or western.end() != run.end():
            return re.sub(r"[^\x00-\x7f]", UNREADABLE, text)
    return text
