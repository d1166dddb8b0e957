"""Making a design's parts from other stock than its script or study asks for, as a tolerance study does.

A part is immutable, and joints, loads and rules all hold the part itself. So it can be changed only as it is made.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from loadpath.design.parts import Member, Part
from loadpath.design.shapes import extrusion
from loadpath.stock import Profile
from loadpath.stock.materials import Material

AnyPart = TypeVar("AnyPart", bound=Part)


@dataclass(frozen=True)
class Substitute:
    """What a part is made from. The material keeps its strengths, whatever the thickness of the part."""

    material: Material
    profile: Profile | None = None  # None leaves the part its own shape


_by_name: ContextVar[Mapping[str, Substitute] | None] = ContextVar("substitutes", default=None)


@contextmanager
def substituting(by_name: Mapping[str, Substitute]) -> Iterator[None]:
    """Inside, each part that is added to a design under one of these names is made from its substitute."""
    token = _by_name.set(by_name)
    try:
        yield
    finally:
        _by_name.reset(token)


def substituted(part: AnyPart) -> AnyPart:
    """The part that is added to a design in place of this one: the part itself, unless it has a substitute."""
    by_name = _by_name.get()
    if not by_name or part.name not in by_name:
        return part
    substitute = by_name[part.name]
    changes: dict[str, Any] = {"material": replace(substitute.material, sizes=())}
    if substitute.profile is not None and isinstance(part, Member):
        changes |= {"profile": substitute.profile, "shape": extrusion(substitute.profile, part.length)}
    return replace(part, **changes)
