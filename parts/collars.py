"""Collars that go right round a thin tube, so that a load enters all four of its walls and bends none."""

from __future__ import annotations

from loadpath import BuildError, Profile, Shape, X, extrusion, generator
from loadpath.elements.stacks import fused, placed, ring
from loadpath.outline import Outline, rectangle

__all__ = ["collar"]


@generator
def collar(
    tube: Profile,
    length: float,
    wall: float,
    face: float = 0.0,
    hub: tuple[float, float, float] | None = None,
    pad: float = 0.0,
) -> Shape:
    """A collar that goes right round a tube. It is centred on the origin, in the tube's own axes.

    Args:
        tube: The tube's section.
        length: Its length along the tube, mm.
        wall: Its wall, mm.
        face: The least depth of its sides, mm.
        hub: The (diameter, bore, length) of a socket that stands on its +X side, mm.
        pad: How much thicker its +X side is, mm.

    Returns:
        Its shape.

    Raises:
        BuildError: If a size is not above zero, or the hub does not fit.

    Example:
        >>> from loadpath import profile
        >>> from parts.collars import collar
        >>> round(collar(profile("SHS 40x40x2 r0"), length=50, wall=5).measures.volume)
        45000
    """
    width = tube.width + 2 * wall
    depth = max(tube.depth + 2 * wall, face)
    if min(length, wall) <= 0 or pad < 0:
        raise BuildError("a collar needs a length and a wall above zero, and a pad of zero or more.")
    outside = Outline(rectangle(width + pad, depth)).moved(pad / 2, 0)
    sleeve = placed(extrusion(Outline(outside.outer, (tube.outline.outer,)), length), at=(0, 0, -length / 2))
    if hub is None:
        return sleeve
    diameter, bore, reach = hub
    if not (0 < bore < diameter - 1 and diameter < min(depth, length) - 0.5 and reach > 0):
        raise BuildError(
            f"a hub of {diameter:g} with a bore of {bore:g} does not fit on a side of {length:g} x {depth:g}."
        )
    return fused(sleeve, placed(extrusion(ring(diameter, bore), reach), at=(width / 2 + pad, 0, 0), along=X))
