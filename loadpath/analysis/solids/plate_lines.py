"""What acts along a line of a plate, or all over it: its welds, its edge supports, and its spread loads."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np

from loadpath.analysis.continuum.model import Action, Bond, Patch, SolidLink
from loadpath.analysis.continuum.surfaces import area_of
from loadpath.analysis.solids.patches import Patches
from loadpath.core.frame_terms import RIGID
from loadpath.core.vectors import Array, length
from loadpath.design.motion import Placement
from loadpath.design.parts import Part
from loadpath.design.plates import LineWeld, Plate

MIN_TOUCHING = 0.5  # of a weld's face must lie against the other part, or else the weld is taken to fill a gap
SEGMENTS = 20  # along a plate's length: a held line is held by the mean displacement of each


class PlateLines:
    """The lines on a design's plates.

    Attributes:
        patches: One for each held line, which the mesh must follow.
    """

    def __init__(self, patches: Patches) -> None:
        self._patches = patches
        design = patches.design
        self._welds: defaultdict[frozenset[Part], list[LineWeld]] = defaultdict(list)
        held: list[tuple[Plate, Array, Array, Part | None, Sequence[bool]]] = [
            (support.plate, support.start, support.end, None, support.held) for support in design.edge_supports
        ]
        for weld in design.line_welds:
            if patches.can_be_bonded(weld.other, (weld.start + weld.end) / 2):
                self._welds[frozenset((weld.plate, weld.other))].append(weld)
            else:
                held.append((weld.plate, weld.start, weld.end, weld.other, (True,) * 6))
        self.patches = [self._patch(plate, start, end) for plate, start, end, _, _ in held]
        self._links = [(line[0], link) for line in held for link in self._held(*line)]

    def bonds(self) -> Iterator[Bond]:
        """The line welds between meshed parts. An edge on a round tube, or at a slant, touches only along a line."""
        number = self._patches.number
        for welds in self._welds.values():
            plate = welds[0].plate
            other = welds[0].other
            touching = self._patches.contact(plate, other)
            welded = sum(length(weld.end - weld.start) * (weld.lap or weld.plate.thickness) for weld in welds)
            if area_of(touching) >= MIN_TOUCHING * welded:
                yield Bond(number[plate], number[other], touching)
            else:
                strips = [_strip(weld.plate, weld.start, weld.end) for weld in welds]
                yield Bond(number[plate], number[other], np.concatenate(strips), fills_gap=True)

    def links(self, placed: Mapping[Part, Placement]) -> Iterator[SolidLink]:
        """The edge supports, and the welds to parts that have no faces to bond to, as posed."""
        for plate, link in self._links:
            yield SolidLink(link.patch, link.other, placed[plate](link.position), link.axes, link.stiffness)

    def _patch(self, plate: Plate, start: Array, end: Array) -> Patch:
        return Patch(self._patches.number[plate], _strip(plate, start, end), is_line=True)

    def _held(
        self, plate: Plate, start: Array, end: Array, other: Part | None, held: Sequence[bool]
    ) -> Iterator[SolidLink]:
        longest = max(plate.outline.size / SEGMENTS, 2 * plate.thickness)
        stops = np.linspace(start, end, 1 + max(2, round(length(end - start) / longest)))
        stiffness = tuple(RIGID if is_held else 0.0 for is_held in held)
        for first, last in pairwise(stops):
            middle = (first + last) / 2
            on_other = None if other is None else self._patches.at(other, middle)
            yield SolidLink(self._patch(plate, first, last), on_other, middle, np.eye(3), stiffness)


def spread_action(patches: Patches, plate: Plate, placement: Placement, total: Array) -> Action:
    """A force that is spread evenly over a plate's mid-surface."""
    centre = plate.on(*plate.mid_outline.centroid).position
    mid_surface = Patch(patches.number[plate], None, plate.thickness / 2)
    return Action(mid_surface, placement(centre), np.concatenate([total, np.zeros(3)]))


def _strip(plate: Plate, start: Array, end: Array) -> Array:
    """Two triangles through the plate's thickness, along a line of its mid-surface."""
    half = plate.normal * plate.thickness / 2
    return np.array([[start - half, end - half, end + half], [start - half, end + half, start + half]])
