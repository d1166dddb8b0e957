"""What an element leaves unchecked, said once for all the parts of its kind."""

from __future__ import annotations

from loadpath.core.omissions import Omission, listed
from loadpath.design.parts import Part
from loadpath.design.structure import Structure


def omit(design: Structure, kind: str, sentence: str, *parts: Part) -> None:
    """Add parts to the design's omission of this kind. `sentence` has {} where their names go."""
    others = [omission for omission in design.omissions if omission.kind != kind]
    earlier_names = [name for omission in design.omissions if omission.kind == kind for name in omission.parts]
    names = tuple(dict.fromkeys(earlier_names + [part.name for part in parts]))
    design.omissions[:] = [*others, Omission(kind, sentence.format(listed(names)), names)]
