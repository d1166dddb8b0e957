"""Linear guides: round shafts with bushings, profile rails with blocks, and carriages.

Bought parts are drawn as envelopes, to the sizes that neighbouring parts depend on. All run along their own Z.
"""

from __future__ import annotations

import cadquery as cq

from loadpath import BuildError, generator
from loadpath.elements.rails import RAIL_COLOUR, Block, rail, rail_block, rail_unit

__all__ = ["RAIL_COLOUR", "Block", "bushing", "guide_shaft", "rail", "rail_block", "rail_unit", "shaft_carriage"]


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


def _require_sizes(part: str, *sizes: float) -> None:
    if min(sizes) <= 0:
        raise BuildError(f"a {part} of these sizes has no metal left: check that every size and wall is above zero.")
