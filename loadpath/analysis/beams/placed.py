"""The parts' solids, each in its place in one pose."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from loadpath.analysis.beams.part_properties import PartProperties
from loadpath.core.vectors import Array
from loadpath.design.design import Design
from loadpath.design.kernel import cadquery
from loadpath.design.motion import Pose, placements
from loadpath.design.parts import Part
from loadpath.design.shapes import Shape, bounds_of, solid_measures

if TYPE_CHECKING:
    import cadquery as cq


@dataclass(frozen=True, eq=False)
class PlacedSolid:
    """`matrix` (4, 4) takes the shape to its place in the machine."""

    part: Part
    shape: Shape
    matrix: Array

    @property
    def location(self) -> cq.Location:
        kernel = cadquery()
        x_axis, _, z_axis, origin = (tuple(column) for column in self.matrix[:3].T.tolist())
        location: cq.Location = kernel.Location(kernel.Plane(origin, x_axis, z_axis))
        return location

    @cached_property
    def bounds(self) -> Array:
        """(2, 3): its least and greatest coordinates in the machine."""
        rotation = self.matrix[:3, :3]
        shift = self.matrix[:3, 3]
        if np.abs(rotation).max(axis=0).min() < 1 - 1e-12:
            return bounds_of(self.solid())
        return np.sort(solid_measures(self.shape).bounds @ rotation.T + shift, axis=0)

    def solid(self) -> cq.Solid:
        return self.shape.solid().moved(self.location)


def solids_in(design: Design, parts: Mapping[Part, PartProperties], pose: Pose) -> list[PlacedSolid]:
    moved = placements(list(parts), list(design.axes.values()), pose)
    solids = []
    for part, properties in parts.items():
        matrix = np.eye(4)
        matrix[:3, :3] = moved[part].rotation @ part.axes
        matrix[:3, 3] = moved[part](part.origin)
        solids.append(PlacedSolid(part, properties.shape, matrix))
    return solids
