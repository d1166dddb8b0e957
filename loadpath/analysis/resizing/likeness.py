"""Whether two designs differ in nothing but the stock that their members are cut from."""

from __future__ import annotations

from collections.abc import Mapping, Set
from typing import Any

import numpy as np

from loadpath.design.design import Design
from loadpath.design.parts import Member, Part, part_of

TOLERANCE = 1e-9  # relative, and in plain units near zero
MAX_DEPTH = 12  # of objects within objects. What lies deeper counts as different
# Words for a reader may name a size, and the caps follow their tubes.
_UNCOMPARED = ("notes", "omissions", "parts", "caps", "ordered_profiles")
_OF_STOCK = ("shape", "profile", "material", "kept_precedence")


def differ_only_in_stock(old: Design, new: Design) -> bool:
    """Every record of the designs is compared, so one that is added to `Design` later is compared too."""
    old_parts, new_parts = ([part for part in each.parts.values() if part not in each.caps] for each in (old, new))
    if len(old_parts) != len(new_parts) or not all(map(_is_same_part, old_parts, new_parts)):
        return False
    return _is_same(_records(old), _records(new), MAX_DEPTH)


def _records(design: Design) -> dict[str, Any]:
    records = {name: record for name, record in vars(design).items() if name not in _UNCOMPARED}
    caps = design.caps
    records["joints"] = [joint for joint in design.joints if joint.other is None or part_of(joint.other) not in caps]
    records["seams"] = [seam for seam in design.seams if seam.parts[-1] not in caps]
    return records


def _is_same_part(old: Part, new: Part) -> bool:
    """A metal's strength may follow the size of its stock."""
    if type(old) is not type(new) or _elastic(old) != _elastic(new):
        return False
    is_resized = isinstance(old, Member) and isinstance(new, Member) and old.profile != new.profile
    if not is_resized and (old.shape != new.shape or old.material != new.material):
        return False
    return all(
        _is_same(value, getattr(new, name), MAX_DEPTH)
        for name, value in vars(old).items()
        if name in old.__dataclass_fields__ and name not in _OF_STOCK
    )


def _elastic(part: Part) -> tuple[str, float, float, float]:
    return part.material.name, part.material.modulus, part.material.poisson, part.material.density


def _is_same(old: Any, new: Any, depth: int) -> bool:
    if old is new:
        return True
    if isinstance(old, float | int) and isinstance(new, float | int):
        return old == new or abs(old - new) <= TOLERANCE * (1 + min(abs(old), abs(new)))
    if type(old) is not type(new) or not depth:
        return False
    if isinstance(old, Part):
        return bool(old.name == new.name)
    if isinstance(old, np.ndarray):
        is_equal = old.shape == new.shape and old.tobytes() == new.tobytes()
        return is_equal or _is_same(old.tolist(), new.tolist(), depth - 1)
    if isinstance(old, list | tuple):
        return len(old) == len(new) and all(_is_same(a, b, depth - 1) for a, b in zip(old, new, strict=True))
    if isinstance(old, Mapping):
        return _is_same(list(old.items()), list(new.items()), depth)
    if isinstance(old, Set):
        return _names(old) == _names(new)
    if callable(old):
        return True  # A rule cannot be compared, and so its checks are never predicted.
    if hasattr(old, "__dataclass_fields__"):
        return all(_is_same(getattr(old, name), getattr(new, name), depth - 1) for name in old.__dataclass_fields__)
    return bool(old == new)


def _names(items: Set[Any]) -> set[Any]:
    return {item.name if isinstance(item, Part) else item for item in items}
