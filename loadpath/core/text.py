"""Reading text files however they were saved, and starting a sentence."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from loadpath.core.errors import InputError

MAX_BYTES = 20_000_000
UNREADABLE = "\N{REPLACEMENT CHARACTER}"
_MARKS = (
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
    """A file's name, or a name such as scale.load, keeps its spelling."""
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
    """A file whose comments start with #. Outside its comments, every character must be certain."""
    text = decoded(read_bytes(path))
    for number, line in enumerate(text.split("\n") if UNREADABLE in text else (), start=1):
        meant = _BEFORE_COMMENT.match(line)
        if meant and UNREADABLE in meant[0]:
            raise InputError(f"line {number} is in an unknown code page, or is not text. Save the file as UTF-8.")
    return text


def decoded(data: bytes) -> str:
    """UTF-8, UTF-16, UTF-32 or Western Windows text, with every kind of line end read as one.

    Characters of any other code page become UNREADABLE, for the caller to refuse where they matter.
    """
    wide = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    if wide is None:
        text = "\n".join(map(_line, re.split(rb"\r\n|\r|\n", data.removeprefix(codecs.BOM_UTF8))))
    else:
        text = re.sub("\r\n?", "\n", data.decode(wide, errors="replace"))
    if "\0" in text:
        raise InputError("this is not a text file. Save it as plain text, in UTF-8.")
    return text.lstrip("\N{ZERO WIDTH NO-BREAK SPACE}").removesuffix("\x1a")


def _unmarked_utf16(data: bytes) -> str | None:
    """Digits and punctuation have a zero for their high byte, whatever the script around them."""
    even = data[:4000:2].count(0)
    odd = data[1:4000:2].count(0)
    if max(even, odd) * 10 <= len(data[:4000]):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _line(data: bytes) -> str:
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    runs = list(re.finditer(r"[^\x00-\x7f]+", text))
    if all((found := _WESTERN.match(text, run.start())) and found.end() == run.end() for run in runs):
        return text
    return re.sub(r"[^\x00-\x7f]", UNREADABLE, text)
