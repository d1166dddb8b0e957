"""The one description of a machine, from which both its solids and its analysis model come.

`Design` is built from one base for each group of calls: `part_list`, `structure` (joints and supports), `plating`,
`travel_range`, `loading`, `limiting` and `shop_notes`. They fill it with the plain values of `parts` and `records`.
`plate_list`, `plate_welding`, `end_plating` and `panelling` add the `plates` that bend.
`load_axes` are those readings of a pose that move or turn a load.
`shapes` makes solids when they are needed, `trimming` cuts welded members to each other, and `sections` gives the
properties of their cross-sections.
"""

from loadpath.design.design import Design
from loadpath.design.end_plates import Ribs
from loadpath.design.panels import Panel
from loadpath.design.parts import Body, Member, Point
from loadpath.design.plates import Plate
from loadpath.design.records import Joint
from loadpath.design.shapes import Shape, extrusion, generator

__all__ = ["Body", "Design", "Joint", "Member", "Panel", "Plate", "Point", "Ribs", "Shape", "extrusion", "generator"]
