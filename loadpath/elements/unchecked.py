"""What an element leaves unchecked, said once for all the parts of its kind."""

from __future__ import annotations

from loadpath.core.omissions import Omission, listed
from loadpath.design.parts import Part
from loadpath.design.structure import Structure


def omit(design: Structure, kind: str, sentence: str, *parts: Part) -> None:
    """Add parts to the design's omission of this kind. `sentence` has {} where their names go."""
    earlier = [each for each in design.omissions if each.kind == kind]
    names = tuple(dict.fromkeys([*(name for each in earlier for name in each.parts), *(part.name for part in parts)]))
    design.omissions[:] = [each for each in design.omissions if each.kind != kind]
    design.omissions.append(Omission(kind, sentence.format(listed(names)), names))
