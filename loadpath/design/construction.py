"""Keeping an earlier design's construction: which member runs through each joint, whatever the sizes have become.

Every such choice is made by the members' precedence, so a design whose members keep theirs is cut as before.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeAlias

Construction: TypeAlias = Mapping[str, Sequence[float]]  # each member's `size_precedence`, by its name

PRECEDENCE_LENGTH = 6

_kept: ContextVar[Construction | None] = ContextVar("construction", default=None)


@contextmanager
def keeping(construction: Construction) -> Iterator[None]:
    """Members that are made inside take their precedence from `construction`, if it has their names."""
    token = _kept.set(construction)
    try:
        yield
    finally:
        _kept.reset(token)


def kept_precedence(name: str) -> tuple[float, ...] | None:
    """A member that was cut where it crossed another is known by its first piece."""
    construction = _kept.get() or {}
    precedence = construction.get(name) or construction.get(piece_name(name, 1))
    return None if precedence is None else tuple(precedence)


def piece_name(name: str, number: int) -> str:
    return f"{name} (piece {number})"
