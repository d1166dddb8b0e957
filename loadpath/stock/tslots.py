"""Aluminium T-slot profiles: a row of square cells, each a bored core that holds its corners by four ribs."""

from __future__ import annotations

import math
from typing import NamedTuple

from loadpath.core.errors import BuildError
from loadpath.core.outline import Loop, Outline, circle, rectangle, rounded
from loadpath.stock.families import Family
from loadpath.stock.profiles import Profile, shown

MAX_CELLS = 4


class Series(NamedTuple):
    """One cell, in mm. A slot is `opening` wide between its lips, and `cavity` wide behind them."""

    opening: float
    lip: float
    cavity: float
    core: float
    rib: float
    bore: float
    corner_radius: float
    corner_hole: float
    wall: float  # round the corner holes, and round the hollow between two cells


# Openings and bores are the trade's. The rest is fitted to published section properties (docs/reference/stock.md).
SERIES = {
    20: Series(opening=6, lip=2, cavity=12, core=7.9, rib=1.5, bore=4.2, corner_radius=1, corner_hole=0, wall=1.8),
    30: Series(opening=8, lip=2, cavity=16.5, core=12, rib=2, bore=6.8, corner_radius=2, corner_hole=4, wall=1.5),
    40: Series(opening=10, lip=5.5, cavity=20, core=14.7, rib=2.5, bore=10.5, corner_radius=3, corner_hole=6.2, wall=2),
}


def t_slot(*, width: float, depth: float) -> Profile:
    """The smaller size is the series (20, 30 or 40), and the larger is one to four times that."""
    name = f"TSLOT {shown(depth, width)}"
    pitch = min(width, depth)
    if pitch not in SERIES or max(width, depth) / pitch not in range(1, MAX_CELLS + 1):
        raise BuildError(
            f'section "{name}" is not a row of 1 to {MAX_CELLS} cells of 20, 30 or 40 mm, such as "TSLOT 40x20". '
            "For another profile, give the maker's DXF or STEP file."
        )
    series = SERIES[int(pitch)]
    cells = round(max(width, depth) / pitch)
    centres = [(cell - (cells - 1) / 2) * pitch for cell in range(cells)]
    holes = [circle(series.bore, 0.0, centre) for centre in centres]
    holes += [_hollow(series, pitch, centre + pitch / 2) for centre in centres[:-1]]
    loops = [_outside(series, pitch, centres), *holes, *_corner_holes(series, pitch, centres[-1])]
    if width > depth:
        loops = [tuple((-y, x, sweep) for x, y, sweep in loop) for loop in loops]
    outside, *holes = loops
    thinnest_wall = min(series.lip, series.rib, series.wall)
    return Profile(name, Outline(outside, tuple(holes)), thinnest_wall, Family.TSLOT)


def _outside(series: Series, pitch: float, centres: list[float]) -> Loop:
    """The boundary with its slots. Points are complex numbers, so that multiplying by 1j rotates them by 90 degrees."""
    face = pitch / 2
    floor = series.core / 2
    rib = series.rib / math.sqrt(2)
    upper = [
        complex(floor, floor - rib),
        complex(series.cavity / 2 + rib, series.cavity / 2),
        complex(face - series.lip, series.cavity / 2),
        complex(face - series.lip, series.opening / 2),
        complex(face, series.opening / 2),
    ]
    slot = [point.conjugate() for point in reversed(upper)] + upper  # opens towards +x
    end = centres[-1] + face
    half = [(point + 1j * centre, 0.0) for centre in centres for point in slot]
    half += [(complex(face, end), series.corner_radius)]
    half += [(1j * (point + centres[-1]), 0.0) for point in slot]
    half += [(complex(-face, end), series.corner_radius)]
    return rounded([(side * point.real, side * point.imag, radius) for side in (1, -1) for point, radius in half])


def _hollow(series: Series, pitch: float, middle: float) -> Loop:
    """The hole between two cells, centred at y = `middle`."""
    rib = series.rib / math.sqrt(2)
    back = series.cavity / 2 + series.wall
    quarter = [(series.core / 2 - rib, series.core / 2), (min(back - rib, pitch / 2 - series.wall), back)]
    if back - rib < pitch / 2 - series.wall:
        quarter.append((pitch / 2 - series.wall, back))
    lower = [(x, y - pitch / 2) for x, y in quarter]
    right = lower + [(x, -y) for x, y in reversed(lower)]
    return tuple((side * x, middle + side * y, 0.0) for side in (1, -1) for x, y in right)


def _corner_holes(series: Series, pitch: float, last_centre: float) -> list[Loop]:
    if not series.corner_hole:
        return []
    offset = pitch / 2 - series.wall - series.corner_hole / 2
    hole = rectangle(series.corner_hole, series.corner_hole, 1.0)
    return [
        tuple((x + across * offset, y + along * (last_centre + offset), sweep) for x, y, sweep in hole)
        for across in (1, -1)
        for along in (1, -1)
    ]
