"""What a result did not check."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

MAX_NAMED = 6  # parts in one sentence


@dataclass(frozen=True)
class Omission:
    """Something that a result did not check.

    Attributes:
        kind: A stable word for programs to read.
        text: A whole sentence for people to read.
        parts: The names of all the parts that it concerns.
        blocks: Whether it keeps the design from being called verified.

    Example:
        >>> from loadpath.core import Omission
        >>> Omission("fatigue", "Fatigue is not checked.").to_dict()
        {'kind': 'fatigue', 'text': 'Fatigue is not checked.', 'parts': [], 'blocks': False}
    """

    kind: str
    text: str
    parts: tuple[str, ...] = ()
    blocks: bool = False

    def to_dict(self) -> dict[str, Any]:
        """The attributes as plain data, for JSON."""
        return {"kind": self.kind, "text": self.text, "parts": list(self.parts), "blocks": self.blocks}


def listed(names: Iterable[str]) -> str:
    """Names in quotes, for a sentence. A long list is cut short, with a count of the rest."""
    quoted = [f'"{name}"' for name in dict.fromkeys(names)]
    if len(quoted) > MAX_NAMED + 1:
        quoted = [*quoted[:MAX_NAMED], f"{len(quoted) - MAX_NAMED} more"]
    return in_a_row(quoted)


def in_a_row(phrases: Sequence[str], last: str = "and") -> str:
    """Phrases joined as in a sentence: "a, b and c". `last` is the word before the final one."""
    leading = ", ".join(phrases[:-1])
    return f" {last} ".join(text for text in (leading, *phrases[-1:]) if text)
