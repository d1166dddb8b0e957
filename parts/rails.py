"""Linear guides: round shafts with bushings, profile rails with blocks, and carriages.

Bought parts are drawn as envelopes, to the sizes that neighbouring parts depend on. All run along their own Z.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import cadquery as cq

from loadpath import Body, BuildError, Design, Joint, Member, Point, generator
from loadpath.stock import ProfileRail

__all__ = ["RAIL_COLOUR", "Block", "bushing", "guide_shaft", "rail", "rail_block", "rail_unit", "shaft_carriage"]

RAIL_COLOUR = "#c9ced3"
BLOCK_COLOUR = "#2f7d4f"


@generator
def guide_shaft(diameter: float, length: float) -> cq.Workplane:
    """A plain round shaft, from z = 0.

    Args:
        diameter: Its outside diameter, mm.
        length: Its length, mm.

    Returns:
        Its shape.

    Raises:
        BuildError: If a size is not above zero.

    Example:
        >>> from parts.rails import guide_shaft
        >>> round(guide_shaft(diameter=20, length=400).measures.volume)
        125664
    """
    _require_sizes("guide shaft", diameter, length)
    return cq.Workplane().circle(diameter / 2).extrude(length)


@generator
def bushing(bore: float, diameter: float, length: float) -> cq.Workplane:
    """The envelope of a bushing, centred on the origin.

    Args:
        bore: Its inside diameter, mm.
        diameter: Its outside diameter, mm.
        length: Its length, mm.

    Returns:
        Its shape.

    Raises:
        BuildError: If the sizes leave no metal.

    Example:
        >>> from parts.rails import bushing
        >>> round(bushing(bore=20, diameter=32, length=42).measures.volume)
        20584
    """
    _require_sizes("bushing", bore, diameter - bore, length)
    return cq.Workplane(origin=(0, 0, -length / 2)).circle(diameter / 2).circle(bore / 2).extrude(length)


@generator
def shaft_carriage(bore: float, spacing: float, length: float, wall: float) -> cq.Workplane:
    """A block centred on the origin, and bored for two bushings.

    Args:
        bore: Diameter of the bores, mm.
        spacing: The distance between them along X, mm.
        length: Its length, mm.
        wall: The wall round them, mm.

    Returns:
        Its shape.

    Raises:
        BuildError: If the sizes leave no metal.

    Example:
        >>> from parts.rails import shaft_carriage
        >>> round(shaft_carriage(bore=32, spacing=80, length=42, wall=5).measures.volume)
        147651
    """
    _require_sizes("carriage", bore, spacing - bore - 0.5, length, wall)
    outline = cq.Workplane(origin=(0, 0, -length / 2)).rect(spacing + bore + 2 * wall, bore + 2 * wall)
    return outline.pushPoints([(-spacing / 2, 0), (spacing / 2, 0)]).circle(bore / 2).extrude(length)


@generator
def rail(size: ProfileRail, length: float) -> cq.Workplane:
    """The envelope of a profile rail. It stands on y = 0, and starts at z = 0.

    Args:
        size: The rail's size, from `loadpath.stock.profile_rail`.
        length: Its length, mm.

    Returns:
        Its shape.

    Raises:
        BuildError: If the length is not above zero.

    Example:
        >>> from loadpath.stock import profile_rail
        >>> from parts.rails import rail
        >>> round(rail(profile_rail("HGH15CA"), length=500).measures.volume, -2)
        108400.0
    """
    _require_sizes("rail", length)
    x = size.rail_width / 2
    top = size.rail_height
    side = [(x, 0), (x, 0.5 * top), (x - 0.12 * top, 0.65 * top), (x, 0.8 * top), (x, top)]
    return cq.Workplane().polyline(side + [(-a, b) for a, b in reversed(side)]).close().extrude(length)


@generator
def rail_block(size: ProfileRail) -> cq.Workplane:
    """The envelope of a rail's block, in the rail's axes and centred on z = 0.

    Args:
        size: The rail's size, from `loadpath.stock.profile_rail`.

    Returns:
        Its shape.

    Example:
        >>> from loadpath.stock import profile_rail
        >>> from parts.rails import rail_block
        >>> round(rail_block(profile_rail("HGH15CA")).measures.volume, -2)
        39600.0
    """
    outer = size.block_width / 2
    inner = size.rail_width / 2
    low = size.block_clearance
    side = [(inner, size.rail_height), (inner, low), (outer, low), (outer, size.height)]
    section = cq.Workplane(origin=(0, 0, -size.block_length / 2)).polyline(side + [(-a, b) for a, b in reversed(side)])
    return section.close().extrude(size.block_length)


class Block(NamedTuple):
    """A block on a rail, as `rail_unit` returns it.

    Attributes:
        body: Its envelope.
        face: The middle of its mounting face.
        joint: Its joint to the rail, for `limit_guides`.
    """

    body: Body
    face: Point
    joint: Joint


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
    """Add a profile rail that is screwed along a member, and its blocks.

    Blocks are taken to pass no moment, as is right where several share a carriage.

    Args:
        design: The design to add to.
        name: The rail's name, with which its blocks' names start.
        size: The rail's size, from `loadpath.stock.profile_rail`.
        on: The member that it lies on.
        start: The middle of its underside at its start.
        length: Its length, mm.
        up: The direction from the member to the blocks.
        blocks_at: The distance along the rail to the middle of each block, mm.
        stiffness: That of a block across the rail, both ways, N/mm.
        locked: Whether a block stands alone and is clamped, so that it holds every direction.

    Returns:
        The blocks.

    Raises:
        BuildError: If a block hangs off the end of the rail.

    Example:
        >>> from loadpath import Design, X, Z
        >>> from loadpath.stock import profile_rail
        >>> from parts.rails import rail_unit
        >>> design = Design("axis")
        >>> bed = design.member("bed", "SHS 60x60x4", "S235", start=(0, 0, 0), along=X, length=500)
        >>> blocks = rail_unit(
        ...     design, "rail", profile_rail("HGH15CA"), on=bed, start=bed.at(0, y=30), length=500, up=Z,
        ...     blocks_at=[150, 350], stiffness=200e3,
        ... )
        >>> [block.face.position.round().tolist() for block in blocks]
        [[150.0, 0.0, 58.0], [350.0, 0.0, 58.0]]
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
