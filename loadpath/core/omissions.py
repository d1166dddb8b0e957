"""What a result did not check."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

MAX_NAMED = 6  # parts in one sentence


@dataclass(frozen=True)
class Omission:
    """Something that a result did not check, as a whole sentence. `kind` is a stable word for programs to read.

    One that `blocks` keeps the design from being called verified. `parts` names every part that it concerns.
    """

    kind: str
    text: str
    parts: tuple[str, ...] = ()
    blocks: bool = False

    def to_dict(self) -> dict[str, Any]:
        return {"kind": self.kind, "text": self.text, "parts": list(self.parts), "blocks": self.blocks}


def listed(names: Iterable[str]) -> str:
    """Names in quotes, for a sentence. A long list is cut short, with a count of the rest."""
    quoted = [f'"{name}"' for name in dict.fromkeys(names)]
    if len(quoted) > MAX_NAMED + 1:
        quoted = [*quoted[:MAX_NAMED], f"{len(quoted) - MAX_NAMED} more"]
    return in_a_row(quoted)


def in_a_row(phrases: Sequence[str], last: str = "and") -> str:
    return f" {last} ".join(filter(None, (", ".join(phrases[:-1]), *phrases[-1:])))
