"""Parts that are lightened by windows, holes and pockets. Each runs along Z from z = 0, as a member's solid does."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal

import cadquery as cq

from loadpath import BuildError, InputError, Profile, extrusion, generator, profile

__all__ = ["gantry_cheek", "perforated_beam", "ribbed_plate", "windowed_column"]

MIN_LIGAMENT = 1.0  # mm of metal beside an opening


@generator
def windowed_column(
    width: float,
    depth: float,
    height: float,
    wall: float,
    *,
    windows: int,
    opening: float,
    rib: float,
    end: float = 20.0,
    radius: float = 0.0,
    sides: Literal["both", "one"] = "both",
) -> cq.Workplane:
    """A box with a plate at each end, and a row of windows in the walls that face along X.

    Args:
        width: Along X, mm.
        depth: Along Y, mm.
        height: Along Z, over the end plates, mm.
        wall: Its walls' thickness, mm.
        windows: How many there are in a row.
        opening: Their size along Y, mm.
        rib: The metal between two windows, and between a window and an end plate, mm.
        end: The end plates' thickness, mm.
        radius: Of the windows' corners, mm. It is lessened to fit a small window.
        sides: "both" walls have windows, or only the "one" at +X.

    Returns:
        The solid, centred on Z.

    Raises:
        BuildError: If the windows do not fit, or the walls leave no hollow.

    Example:
        >>> from parts.lightened import windowed_column
        >>> column = windowed_column(100, 160, 600, 8, windows=4, opening=100, rib=20)
        >>> round(column.measures.volume)
        2090240
    """
    if sides not in ("both", "one"):
        raise InputError(f'sides must be "both" or "one", not {sides!r}.')
    if not 0 < 2 * wall < min(width, depth) or not end > 0:
        raise BuildError(f"a box of {width:g} x {depth:g} mm cannot have walls of {wall:g} mm and ends of {end:g} mm.")
    if not 0 < opening <= depth - 2 * wall:
        raise BuildError(f"a window of {opening:g} mm does not fit between walls {depth - 2 * wall:g} mm apart.")
    box = _block(width, depth, 0, height).cut(_block(width - 2 * wall, depth - 2 * wall, end, height - end))
    for low, high in _bays(end + rib, height - end - rib, windows, rib):
        window = cq.Workplane("YZ").center(0, (low + high) / 2).rect(opening, high - low)
        box = box.cut(_rounded(window.extrude(width, both=sides == "both"), "|X", radius, min(opening, high - low)))
    return box


@generator
def perforated_beam(section: Profile | str, length: float, *, hole: float, pitch: float) -> cq.Workplane:
    """A length of stock with a row of round holes through its web or its side walls, at half its depth.

    Args:
        section: A stock name such as "IPE 120", or a `Profile`.
        length: In mm.
        hole: The holes' diameter, mm.
        pitch: From one hole to the next, mm. As many fit as leave a whole web post at each end.

    Returns:
        The solid, with its depth along Y.

    Raises:
        BuildError: If the holes run into each other or into the flanges, or none fits.

    Example:
        >>> from parts.lightened import perforated_beam
        >>> beam = perforated_beam("FLAT 100x10", 1000, hole=70, pitch=100)
        >>> round(beam.measures.volume)  # nine holes
        653639
    """
    stock = profile(section)
    if not 0 < hole <= pitch - MIN_LIGAMENT:
        raise BuildError(f"holes of {hole:g} mm at a pitch of {pitch:g} mm leave no metal between them.")
    if hole > 0.8 * stock.depth:
        raise BuildError(f"holes of {hole:g} mm are over 0.8 of the depth of {stock.name}, and reach its flanges.")
    count = int((length - (pitch - hole)) / pitch + 1e-9)
    if count < 1:
        raise BuildError(f"a beam of {length:g} mm has no room for a hole of {hole:g} mm at a pitch of {pitch:g} mm.")
    _, bottom, _, top = stock.outline.bounds
    centres = [((bottom + top) / 2, length / 2 + (i - (count - 1) / 2) * pitch) for i in range(count)]
    holes = cq.Workplane("YZ").pushPoints(centres).circle(hole / 2).extrude(2 * stock.width, both=True)
    return cq.Workplane(obj=extrusion(stock, length).solid()).cut(holes)


@generator
def ribbed_plate(
    width: float, length: float, depth: float, *, skin: float, rib: float, pockets: tuple[int, int], radius: float = 0.0
) -> cq.Workplane:
    """A plate with a grid of pockets in its underside, which leave a rim and ribs, as a table or a bed has.

    Args:
        width: Along X, mm.
        length: Along Z, mm.
        depth: Along Y, over the skin and the ribs, mm. The skin is at +Y.
        skin: Its thickness, mm.
        rib: The thickness of the ribs and the rim, mm.
        pockets: How many there are along X, and along Z.
        radius: Of the pockets' corners, mm. It is lessened to fit a small pocket.

    Returns:
        The solid, centred on Z.

    Raises:
        BuildError: If the skin or the ribs leave no pockets.

    Example:
        >>> from parts.lightened import ribbed_plate
        >>> round(ribbed_plate(200, 400, 40, skin=8, rib=8, pockets=(2, 4)).measures.volume)
        1172480
    """
    if not 0 < skin < depth:
        raise BuildError(f"a skin of {skin:g} mm leaves no pocket in a plate {depth:g} mm deep.")
    cutters = []
    for left, right in _bays(rib - width / 2, width / 2 - rib, pockets[0], rib):
        for low, high in _bays(rib, length - rib, pockets[1], rib):
            pocket = _block(right - left, depth, low, high).translate(((left + right) / 2, -skin, 0))
            cutters += _rounded(pocket, "|Y", radius, min(right - left, high - low)).solids().vals()
    return _block(width, depth, 0, length).cut(cq.Workplane().add(cutters))


@generator
def gantry_cheek(
    foot: float,
    top: float,
    height: float,
    thickness: float,
    *,
    rim: float,
    windows: int = 2,
    web: float = 0.0,
    setback: float = 0.0,
) -> cq.Workplane:
    """The side plate of a gantry: a trapezoid with windows or pockets, one above another.

    Args:
        foot: Its breadth along Y at z = 0, mm.
        top: Its breadth at the top, mm.
        height: Along Z, mm.
        thickness: Along X, mm.
        rim: The metal round and between the windows, mm.
        windows: How many there are.
        web: The thickness that is left at -X, which makes the windows pockets, mm.
        setback: How far the middle of the top lies along Y from that of the foot, mm.

    Returns:
        The solid, with the middle of its foot at the origin.

    Raises:
        BuildError: If the rim leaves no window, or the web no pocket.

    Example:
        >>> from parts.lightened import gantry_cheek
        >>> round(gantry_cheek(160, 160, 300, 15, rim=30).measures.volume)
        405000
    """
    if not 0 <= web < thickness:
        raise BuildError(f"a web of {web:g} mm leaves no pocket in a cheek {thickness:g} mm thick.")

    def outline(low: float, high: float, inset: float) -> cq.Workplane:
        corners = []
        for side, z in ((-1, low), (1, low), (1, high), (-1, high)):
            half = (foot + (top - foot) * z / height) / 2 - inset
            if half < MIN_LIGAMENT:
                raise BuildError(f"a rim of {rim:g} mm leaves no window in a cheek of {foot:g} to {top:g} mm.")
            corners.append((setback * z / height + side * half, z))
        return cq.Workplane("YZ").polyline(corners).close()

    cheek = outline(0, height, 0).extrude(thickness / 2, both=True)
    for low, high in _bays(rim, height - rim, windows, rim):
        cheek = cheek.cut(outline(low, high, rim).extrude(thickness).translate((web - thickness / 2, 0, 0)))
    return cheek


def _block(width: float, depth: float, low: float, high: float) -> cq.Workplane:
    return cq.Workplane().workplane(offset=low).rect(width, depth).extrude(high - low)


def _bays(start: float, end: float, count: float, rib: float) -> Iterator[tuple[float, float]]:
    """Equal openings from `start` to `end`, with a rib between each and the next."""
    if count != int(count) or count < 1 or rib < MIN_LIGAMENT:
        raise BuildError(
            f"it needs whole openings and ribs of {MIN_LIGAMENT:g} mm or more, not {count:g} and {rib:g} mm."
        )
    size = (end - start - (count - 1) * rib) / count
    if size < MIN_LIGAMENT:
        raise BuildError(f"ribs of {rib:g} mm leave no room for {count:g} openings.")
    for number in range(int(count)):
        yield start + number * (size + rib), start + number * (size + rib) + size


def _rounded(cutter: cq.Workplane, edges: str, radius: float, least_side: float) -> cq.Workplane:
    return cutter.edges(edges).fillet(min(radius, 0.4 * least_side)) if radius > 0 else cutter
