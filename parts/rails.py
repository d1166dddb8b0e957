"""Linear guides: round shafts with bushings, profile rails with blocks, and carriages.

Bought parts are drawn as envelopes, to the sizes that neighbouring parts depend on. All run along their own Z.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import cadquery as cq

from loadpath import Body, BuildError, Design, Joint, Member, Point, generator
from loadpath.stock import ProfileRail

RAIL_COLOUR = "#c9ced3"
BLOCK_COLOUR = "#2f7d4f"


@generator
def guide_shaft(diameter: float, length: float) -> cq.Workplane:
    _require_sizes("guide shaft", diameter, length)
    return cq.Workplane().circle(diameter / 2).extrude(length)


@generator
def bushing(bore: float, diameter: float, length: float) -> cq.Workplane:
    """Centred on the origin."""
    _require_sizes("bushing", bore, diameter - bore, length)
    return cq.Workplane(origin=(0, 0, -length / 2)).circle(diameter / 2).circle(bore / 2).extrude(length)


@generator
def shaft_carriage(bore: float, spacing: float, length: float, wall: float) -> cq.Workplane:
    """A block centred on the origin, bored for two bushings `spacing` apart along X."""
    _require_sizes("carriage", bore, spacing - bore - 0.5, length, wall)
    outline = cq.Workplane(origin=(0, 0, -length / 2)).rect(spacing + bore + 2 * wall, bore + 2 * wall)
    return outline.pushPoints([(-spacing / 2, 0), (spacing / 2, 0)]).circle(bore / 2).extrude(length)


@generator
def rail(size: ProfileRail, length: float) -> cq.Workplane:
    """It stands on y = 0, and starts at z = 0."""
    _require_sizes("rail", length)
    x = size.rail_width / 2
    top = size.rail_height
    side = [(x, 0), (x, 0.5 * top), (x - 0.12 * top, 0.65 * top), (x, 0.8 * top), (x, top)]
    return cq.Workplane().polyline(side + [(-a, b) for a, b in reversed(side)]).close().extrude(length)


@generator
def rail_block(size: ProfileRail) -> cq.Workplane:
    """In the rail's axes, centred on z = 0."""
    outer = size.block_width / 2
    inner = size.rail_width / 2
    low = size.block_clearance
    side = [(inner, size.rail_height), (inner, low), (outer, low), (outer, size.height)]
    section = cq.Workplane(origin=(0, 0, -size.block_length / 2)).polyline(side + [(-a, b) for a, b in reversed(side)])
    return section.close().extrude(size.block_length)


class Block(NamedTuple):
    body: Body
    face: Point  # the middle of its mounting face
    joint: Joint  # to its rail


def rail_unit(
    design: Design,
    name: str,
    size: ProfileRail,
    *,
    on: Member,
    start: Point,
    length: float,
    up: Sequence[float],
    blocks_at: Sequence[float],
    stiffness: float,
    locked: bool = False,
) -> list[Block]:
    """A rail screwed along a member from `start`, with a block at each distance along the rail.

    `stiffness` (N/mm) acts across the rail both ways. Blocks are taken to pass no moment, as is right where
    several share a carriage. A `locked` block stands alone and is clamped, so it holds every direction.
    """
    guide = design.body(
        name, rail(size, length), "Cf53", at=start, along=on.along, up=up, colour=RAIL_COLOUR, bought=True
    )
    design.lay(guide, on=on)
    blocks = []
    for number, distance in enumerate(blocks_at, start=1):
        if not size.block_length / 2 - 1e-6 <= distance <= length - size.block_length / 2 + 1e-6:
            raise BuildError(f'a block at {distance:g} mm hangs off the end of "{name}", {length:g} mm long.')
        body = design.body(
            f"{name} block {number}",
            rail_block(size),
            "Cf53",
            at=guide.at(z=distance),
            along=on.along,
            up=up,
            colour=BLOCK_COLOUR,
            bought=True,
        )
        joint = design.connect(
            body.at(y=0.65 * size.rail_height),
            guide,
            along=on.along,
            free=() if locked else ("ux", "rx", "ry", "rz"),
            stiffness={"uy": stiffness, "uz": stiffness},
        )
        blocks.append(Block(body, body.at(y=size.height), joint))
    return blocks


def _require_sizes(part: str, *sizes: float) -> None:
    if min(sizes) <= 0:
        raise BuildError(f"a {part} of these sizes has no metal left: check that every size and wall is above zero.")
