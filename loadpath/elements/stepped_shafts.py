"""The solid of a turned shaft, with its fillets and keyways."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from loadpath.core.errors import BuildError
from loadpath.core.vectors import VectorLike
from loadpath.design.design import Design
from loadpath.design.kernel import cadquery
from loadpath.design.parts import Point
from loadpath.design.shapes import generator
from loadpath.elements.shaft_geometry import Keyway, Shaft
from loadpath.stock.materials import Material
from loadpath.stock.materials import material as find_material

if TYPE_CHECKING:
    import cadquery as cq

__all__ = ["add_shaft", "stepped_shaft"]

MIN_LAND = 0.05  # mm of flat or of cylinder that must be left beside a fillet or a keyway
SHAFT_COLOUR = "#b4bbc2"


def add_shaft(
    design: Design,
    name: str,
    steps: Sequence[tuple[float, float]],
    material: Material | str,
    *,
    start: Point | VectorLike,
    along: VectorLike,
    up: VectorLike | None = None,
    fillet: float | Sequence[float] = 0.0,
    keyways: Sequence[Keyway] = (),
    bore: float = 0.0,
    bought: bool = False,
) -> Shaft:
    """Add a `stepped_shaft` as a member. Its steel has the strengths of its largest diameter.

    Args:
        design: The design to add to.
        name: The shaft's name.
        steps: The (diameter, length) of each step, mm.
        material: The material.
        start: The centre of its first end.
        along: The direction of its axis.
        up: The direction that its keyways face.
        fillet: One radius for all the shoulders, or one for each, mm.
        keyways: Its keyways, such as `keyway_for` gives.
        bore: Its inside diameter, mm.
        bought: Whether it is bought, and so needs no drawing.

    Returns:
        The member with the sizes that made it, for `limit_shaft`, `add_bearing` and `key_seat`.

    Raises:
        BuildError: As `stepped_shaft` does.

    Example:
        >>> from loadpath import Design, X
        >>> from loadpath.elements.stepped_shafts import add_shaft
        >>> steps = [(40, 50), (48, 300), (40, 50)]
        >>> shaft = add_shaft(Design("drive"), "shaft", steps, "C45", start=(0, 0, 0), along=X, fillet=1)
        >>> shaft.member.length, shaft.diameter_at(200)
        (400.0, 48)
    """
    solid = stepped_shaft(steps, fillet, keyways, bore)
    steel = find_material(material).for_size(max((diameter for diameter, _ in steps), default=0.0), is_bar=True)
    member = design.member(name, solid, steel, start=start, along=along, up=up, colour=SHAFT_COLOUR, bought=bought)
    return Shaft(member, tuple(steps), _fillets(steps, fillet), tuple(Keyway(*keyway) for keyway in keyways), bore)


@generator
def stepped_shaft(
    steps: Sequence[tuple[float, float]],
    fillet: float | Sequence[float] = 0.0,
    keyways: Sequence[Keyway] = (),
    bore: float = 0.0,
) -> cq.Workplane:
    """A turned shaft from z = 0 along Z, with its keyways on its +Y side.

    Args:
        steps: The (diameter, length) of each step, mm.
        fillet: One radius for all the shoulders, or one for each, mm.
        keyways: Its keyways, such as `keyway_for` gives.
        bore: Its inside diameter, mm.

    Returns:
        Its shape.

    Raises:
        BuildError: If a size is not above zero, or the bore, a fillet or a keyway does not fit.

    Example:
        >>> from loadpath.elements.stepped_shafts import stepped_shaft
        >>> round(stepped_shaft([(40, 50), (48, 300)], fillet=1).measures.volume, -2)
        605700.0
    """
    if not steps or min(min(step) for step in steps) <= 0:
        raise BuildError("a shaft needs steps whose diameters and lengths are all above zero.")
    if not 0 <= bore < min(diameter for diameter, _ in steps) - 2 * MIN_LAND:
        raise BuildError(f"a bore of {bore:g} mm leaves no wall in the shaft's smallest step.")
    fillets = _fillets(steps, fillet)
    lands = _lands(steps, fillets)
    outline = cadquery().Workplane("XZ").moveTo(bore / 2, 0).lineTo(lands[0][0], 0)
    for ((radius, _, end), (following, start, _)), fillet in zip(itertools.pairwise(lands), fillets, strict=True):
        outline = outline.lineTo(radius, end)
        if radius == following:
            continue
        bulge = fillet * (1 - math.sqrt(0.5))
        if not fillet:
            outline = outline.lineTo(following, start)
        elif following > radius:
            outline = outline.threePointArc((radius + bulge, start - bulge), (radius + fillet, start))
            outline = outline.lineTo(following, start)
        else:
            outline = outline.lineTo(following + fillet, end)
            outline = outline.threePointArc((following + bulge, end + bulge), (following, start))
    radius, _, end = lands[-1]
    shaft = outline.lineTo(radius, end).lineTo(bore / 2, end).close().revolve(360, (0, 0, 0), (0, 1, 0))
    for (start, length, _, _), (next_start, _, _, _) in itertools.pairwise(sorted(keyways)):
        if start + length + MIN_LAND > next_start:
            raise BuildError(f"the keyways from {start:g} and from {next_start:g} mm run together.")
    for keyway in keyways:
        shaft = shaft.cut(_slot(keyway, lands, bore))
    return shaft


def _fillets(steps: Sequence[tuple[float, float]], fillet: float | Sequence[float]) -> tuple[float, ...]:
    fillets = tuple(fillet) if isinstance(fillet, Sequence) else (fillet,) * (len(steps) - 1)
    if len(fillets) != len(steps) - 1 or min(fillets, default=0) < 0:
        raise BuildError(f"a shaft of {len(steps)} steps needs one fillet radius, or {len(steps) - 1}, none negative.")
    return fillets


def _lands(steps: Sequence[tuple[float, float]], fillets: Sequence[float]) -> list[tuple[float, float, float]]:
    """Radius, start and end of the plain cylinder that each step keeps between its fillets."""
    lands = []
    radii = [0.0, *fillets, 0.0]
    ends = list(itertools.accumulate(length for _, length in steps))
    for i, (diameter, length) in enumerate(steps):
        rises = [(steps[k][0] - diameter) / 2 if 0 <= k < len(steps) else 0.0 for k in (i - 1, i + 1)]
        # A shoulder's fillet lies on the smaller of its two steps.
        before = radii[i] if rises[0] > 0 else 0.0
        after = radii[i + 1] if rises[1] > 0 else 0.0
        start = ends[i] - length + before
        end = ends[i] - after
        too_low = any(0 < rise < fillet + MIN_LAND for rise, fillet in zip(rises, (before, after), strict=True))
        if end - start < MIN_LAND or too_low:
            raise BuildError(
                f"a fillet of {max(before, after):g} mm does not fit on the step of diameter {diameter:g} "
                "and its shoulders."
            )
        lands.append((diameter / 2, start, end))
    return lands


def _slot(keyway: Keyway, lands: Sequence[tuple[float, float, float]], bore: float) -> cq.Workplane:
    start, length, width, depth = keyway
    radius = next((r for r, low, high in lands if low + MIN_LAND <= start <= high - length - MIN_LAND), None)
    if radius is None:
        raise BuildError(
            f"the keyway from {start:g} to {start + length:g} mm must lie on one step, clear of its fillets."
        )
    sides_stand = math.hypot(radius - depth, width / 2) < radius - MIN_LAND
    if not (0 < width < length - MIN_LAND and sides_stand and 0 < depth < radius - bore / 2 - MIN_LAND):
        raise BuildError(f"a keyway of {length:g} x {width:g} x {depth:g} does not fit a diameter of {2 * radius:g}.")
    top: cq.Workplane = cadquery().Workplane("XZ", origin=(0, radius, start + length / 2))
    return top.slot2D(length, width, 90).extrude(depth)
