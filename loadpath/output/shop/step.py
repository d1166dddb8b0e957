"""The assembly and each made part as STEP."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from loadpath.design.kernel import cadquery
from loadpath.design.motion import Axis
from loadpath.output.shop.items import Item
from loadpath.output.shop.options import ShopOptions
from loadpath.output.shop.solids import Placed
from loadpath.output.shop.step_document import Document
from loadpath.output.shop.step_reading import verify

if TYPE_CHECKING:
    pass


class Instance(NamedTuple):
    """`placed` has the shape of its `item`. `analysed` is the same part as the analysis had it."""

    item: Item
    placed: Placed
    analysed: Placed


def write_assembly(
    path: Path, name: str, instances: Sequence[Instance], axes: Sequence[Axis], options: ShopOptions, mark: str = ""
) -> float:
    """What each axis moves is a subassembly. Returns the mass (kg) that the file reads back with."""
    document = Document()
    order = list[Placed]()
    items = dict.fromkeys(instance.item for instance in instances)
    products = {item: document.part(item, mark) for item in items}

    def assembled(title: str, inside: Sequence[Instance], carried: Sequence[Axis]) -> Any:
        label = document.shapes.NewShape()
        document.name(label, title)
        for i, axis in enumerate(carried):
            moved = [each for each in inside if each.placed.part in axis.parts]
            inside = [each for each in inside if each.placed.part not in axis.parts]
            if moved:
                group = assembled(f"{axis.name} axis", moved, carried[i + 1 :])
                document.name(
                    document.shapes.AddComponent(label, group, cadquery().Location().wrapped), f"{axis.name} axis"
                )
        for item, placed, analysed in inside:
            component = document.shapes.AddComponent(label, products[item], placed.location.wrapped)
            document.name(component, placed.part.name)
            if placed.colour != item.first.colour:
                document.paint(component, placed.colour)
            order.append(analysed)
        return label

    assembled(name + mark, instances, sorted(axes, key=lambda axis: -len(axis.parts)))
    document.shapes.UpdateAssemblies()
    document.write(path, options)
    return verify(path, order, options)


def write_part(path: Path, item: Item, options: ShopOptions, mark: str = "") -> None:
    """At its own origin."""
    document = Document()
    document.part(item, mark)
    document.write(path, options)
    verify(path, [replace(item.first, matrix=np.eye(4))], options)
