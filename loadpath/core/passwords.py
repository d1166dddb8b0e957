"""Masking a database's password in messages, even if its address is malformed."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator
from urllib.parse import quote, unquote

MASK = "***"
MIN_FRAGMENT = 4  # characters; anything shorter is masked only in its place, as it could be any word or number

_SCHEME = r"(?<![\w+.])(?!sqlite|file)(?:[A-Za-z][\w+.-]{1,40}:?[/\\]{2,}|(?:postgres|mysql|mariadb)[\w+.-]*:[/\\]?)"
_OTHER_OPTION = r"[&; ](?:ssl\w+|host|port|user|dbname|connect_timeout|application_name|options)="
_KEYWORD = r"(?:password|passwd|pwd)"
# A password may hold any character, so each pattern takes the most that could be one.
_IN_ARGUMENT = tuple(
    re.compile(pattern, re.IGNORECASE | re.DOTALL)
    for pattern in (
        rf"{_SCHEME}[^:/\\]*:(?!\d+/[^@]*{_KEYWORD}=)(.+)@",
        rf"{_SCHEME}[^:/\\@\[]*:(?!\d+(?:[/?]|$))([^@]+)$",  # the host was left out
        rf"^(?:--?[\w-]+=)?(?!{_SCHEME}|sqlite|file)[\w.@-]{{2,}}:(.+)@",  # the scheme was left out
        rf"{_KEYWORD}\s*=\s*(.+?)(?:{_OTHER_OPTION}|$)",
    )
)
_IN_TEXT = (
    re.compile(rf"({_SCHEME}[^:/\\\s]*:)\S+(?=@)", re.IGNORECASE),
    re.compile(rf"({_KEYWORD}=)(?:'[^']*'|(?!{re.escape(MASK)})\S+)", re.IGNORECASE),
)


def without_passwords(text: str, arguments: Iterable[object] = ()) -> str:
    """The text, with the password of any address in it masked.

    `arguments` are the words of a command, or the arguments of a call. A password in one of them is also masked
    where the text has it escaped, encoded or split into fragments.
    """
    secrets = {spelling for password in _passwords(arguments) for spelling in _spellings(password)}
    for secret in sorted(secrets, key=len, reverse=True):
        escaped = re.escape(secret)
        text = re.sub(rf"(?<=:){escaped}(?=@)|(?<=[:=]){escaped}(?![^\W_])", MASK, text)
    fragments = {fragment for secret in secrets for fragment in (secret, *re.split(r"[@?/\\:#&=;\s'\"]", secret))}
    for fragment in sorted(fragments, key=len, reverse=True):
        if len(fragment) >= MIN_FRAGMENT:
            text = re.sub(rf"(?<![^\W_]){re.escape(fragment)}(?![^\W_])", MASK, text)
    for pattern in _IN_TEXT:
        text = pattern.sub(rf"\1{MASK}", text)
    return text


def holds_password(argument: object) -> bool:
    """Whether this is an address with a password, which must not become the name of a file or a folder."""
    return any(_passwords([argument]))


def _passwords(arguments: Iterable[object]) -> Iterator[str]:
    """Everything in the arguments that could be a password."""
    words = [str(argument) for argument in arguments if argument is not None]
    for index, word in enumerate(words):
        following = words[index + 1 :]
        if re.fullmatch(rf"--?[\w-]*{_KEYWORD}", word, re.IGNORECASE):
            yield from following[:1]
        readings = [word]
        if re.search(_SCHEME, word) and "@" not in word:
            # The shell cuts an unquoted password at its spaces.
            ends = [count for count, later in enumerate(following, start=1) if "@" in later]
            if ends and not any(later.startswith("--") for later in following[: ends[0]]):
                readings.append(" ".join([word, *following[: ends[0]]]))
        for reading in readings:
            yield from (match[1] for pattern in _IN_ARGUMENT if (match := pattern.search(reading)))


def _spellings(password: str) -> set[str]:
    """The forms that a password may take: as typed, URL-encoded, quoted by Python or JSON, and as a path."""
    plain = {password, unquote(password), password.strip("'\"")}
    quoted = {quoter(text)[1:-1] for text in plain for quoter in (repr, json.dumps)}
    encoded = {quote(text, safe="", errors="replace") for text in plain}
    as_path = {re.sub("/+", separator, password) for separator in ("/", r"\\")}
    return (plain | quoted | encoded | as_path) - {""}
