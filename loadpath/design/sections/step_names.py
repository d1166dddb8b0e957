"""The names that a STEP file gives its solids."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from loadpath.design.kernel import cadquery

if TYPE_CHECKING:
    import cadquery as cq

MAX_NAME_LENGTH = 80
# What exporters write where the designer gave no name.
_PLACEHOLDER = re.compile(r"|none|solid|compound|unnamed|open cascade step translator.*|[0-9a-f-]{36}(_part)?", re.I)
_VERDICT = re.compile(r" ?\((?:FAILS ITS CHECKS|NOT VERIFIED)\)")  # which loadpath's own export adds


def solid_names(reader: Any, solids: Sequence[cq.Shape]) -> list[str]:
    """For each solid that the reader has transferred: its part's name or, in a part of several bodies, its own."""
    model = reader.StepModel()
    transfers = reader.WS().TransferReader()
    # The list keeps each entity alive, and so keeps its id its own.
    entities = [model.Value(number) for number in range(1, model.NbEntities() + 1)]
    of_parts = _part_names(entities)
    bodies = [transfers.EntityFromShapeResult(_unplaced(solid).wrapped, -1) for solid in solids]
    return ["" if body is None else of_parts.get(id(body)) or _name_of(body) for body in bodies]


def _part_names(entities: Sequence[Any]) -> dict[int, str]:
    """By the id of each body that is a part's only one."""
    from OCP.StepRepr import StepRepr_ShapeRepresentationRelationship
    from OCP.StepShape import StepShape_ManifoldSolidBrep, StepShape_ShapeDefinitionRepresentation

    # Most CAD programs keep a part's bodies in a second representation. One with a transformation is of an assembly.
    related = defaultdict(list)
    for entity in entities:
        if type(entity) is StepRepr_ShapeRepresentationRelationship:
            related[id(entity.Rep1())].append(entity.Rep2())
            related[id(entity.Rep2())].append(entity.Rep1())
    names = {}
    for entity in entities:
        if not isinstance(entity, StepShape_ShapeDefinitionRepresentation) or entity.UsedRepresentation() is None:
            continue
        own = entity.UsedRepresentation()
        shapes = [shape for shape in (own, *related[id(own)]) if shape is not None]
        items = [shape.ItemsValue(number) for shape in shapes for number in range(1, shape.NbItems() + 1)]
        bodies = [item for item in items if isinstance(item, StepShape_ManifoldSolidBrep)]
        definition = entity.Definition().PropertyDefinition()
        if len(bodies) == 1 and definition is not None:
            names[id(bodies[0])] = _name_of(definition.Definition().ProductDefinition())
    return names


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
    with suppress(UnicodeError):  # Some exporters encode a name in UTF-8 twice.
        text = text.encode("latin-1").decode("utf-8")
    name = " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())
    name = _VERDICT.sub("", name)
    return "" if _PLACEHOLDER.fullmatch(name) else name[:MAX_NAME_LENGTH].strip()
