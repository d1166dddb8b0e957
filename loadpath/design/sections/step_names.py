"""The names that a STEP file gives its solids."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from loadpath.design.kernel import cadquery

if TYPE_CHECKING:
    import cadquery as cq

MAX_NAME_LENGTH = 80
# What exporters write where the designer gave no name.
_PLACEHOLDER = re.compile(r"|none|solid|compound|unnamed|open cascade step translator.*|[0-9a-f-]{36}(_part)?", re.I)


def solid_names(reader: Any, solids: Sequence[cq.Shape]) -> list[str]:
    """For each solid that the reader has transferred: its part's name or, in a part of several bodies, its own."""
    from OCP.StepBasic import StepBasic_ProductDefinition
    from OCP.StepShape import StepShape_ManifoldSolidBrep
    from OCP.TransferBRep import TransferBRep

    kernel = cadquery()
    model = reader.StepModel()
    process = reader.WS().TransferReader().TransientProcess()
    of_parts: dict[cq.Shape, str] = {}
    of_bodies: dict[cq.Shape, str] = {}
    for number in range(1, model.NbEntities() + 1):
        entity = model.Value(number)
        if not isinstance(entity, StepBasic_ProductDefinition | StepShape_ManifoldSolidBrep):
            continue
        shape = TransferBRep.ShapeResult_s(process, entity)
        held = [] if shape.IsNull() else kernel.Shape.cast(shape).Solids()
        if len(held) == 1 and (name := _name_of(entity)):
            names = of_bodies if isinstance(entity, StepShape_ManifoldSolidBrep) else of_parts
            names[_unplaced(held[0])] = name
    return [of_parts.get(body) or of_bodies.get(body, "") for body in map(_unplaced, solids)]


def _unplaced(solid: cq.Shape) -> cq.Shape:
    """What all instances of a solid share."""
    from OCP.TopLoc import TopLoc_Location

    shape: cq.Shape = cadquery().Shape.cast(solid.wrapped.Located(TopLoc_Location()))
    return shape


def _name_of(entity: Any) -> str:
    """On one line, and without control characters."""
    try:
        named = entity.Formation().OfProduct() if hasattr(entity, "Formation") else entity
        text = named.Name().ToCString()
    except (AttributeError, UnicodeDecodeError):  # it is left out, or is not text
        return ""
    name = " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())
    return "" if _PLACEHOLDER.fullmatch(name) else name[:MAX_NAME_LENGTH].strip()
