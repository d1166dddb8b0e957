"""A plate's cut paths as DXF, read back and compared with its solid."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import ezdxf
import numpy as np
from ezdxf.entities.circle import Circle
from ezdxf.entities.lwpolyline import LWPolyline
from ezdxf.filemanagement import new, readfile
from ezdxf.lldxf.const import DXFError
from ezdxf.units import IN, MM

from loadpath.core.errors import ExportError
from loadpath.core.outline import Loop, Outline, as_circle, circle
from loadpath.core.shown_units import shown_unit, shows_inches
from loadpath.output.shop.plates import CutProfile
from loadpath.output.shop.step_reading import SIZE_TOLERANCE, VOLUME_TOLERANCE

BEND_LAYER = "BEND"

Hole = tuple[complex, float]  # centre and radius


def write_plate(path: Path, plate: CutProfile, volume: float, tapped: Sequence[Hole] = ()) -> None:
    """`volume` is the solid's. `tapped` holes are left out: cut at their drawn size, they would hold no thread."""
    left_out = [loop for loop in plate.outline.holes if _is_among(loop, tapped)]
    with _fixed_metadata():
        drawing = new("R2000", units=IN if shows_inches() else MM)
        for loop in plate.outline.loops:
            if loop in left_out:
                continue
            if round_loop := as_circle(loop):
                centre, radius = round_loop
                drawing.modelspace().add_circle(
                    _rounded(centre.real, centre.imag), round(radius / shown_unit("mm").size, 9)
                )
            else:
                # DXF gives an arc by its bulge: the tangent of a quarter of its angle.
                points = [(*_rounded(x, y), math.tan(sweep / 4)) for x, y, sweep in loop]
                drawing.modelspace().add_lwpolyline(points, format="xyb", close=True)
        if plate.bends:
            drawing.layers.add(BEND_LAYER, color=1)
        for bend in plate.bends:
            start, end = (_rounded(point.real, point.imag) for point in (bend.start, bend.end))
            drawing.modelspace().add_line(start, end, dxfattribs={"layer": BEND_LAYER})
        drawing.saveas(path)
    verify(path, plate, volume + plate.thickness * sum(Outline(loop).area for loop in left_out))


def verify(path: Path, plate: CutProfile, volume: float) -> None:
    """Read the file back, and compare its unit, area and size with the plate's."""
    try:
        drawing = readfile(path)
    except (DXFError, OSError, StopIteration):
        raise ExportError(f"{path.name} cannot be read back.") from None
    if drawing.units != (IN if shows_inches() else MM):
        raise ExportError(f"{path.name} does not state that it is in {'inches' if shows_inches() else 'millimetres'}.")
    unit = shown_unit("mm").size
    loops = []
    for entity in drawing.modelspace():
        if type(entity) is Circle:
            loops.append(circle(2 * entity.dxf.radius * unit, *entity.dxf.center.vec2 * unit))
        elif isinstance(entity, LWPolyline) and entity.closed:
            loops.append(tuple((x * unit, y * unit, 4 * math.atan(bulge)) for x, y, bulge in entity.get_points("xyb")))
        elif entity.dxf.layer != BEND_LAYER:
            raise ExportError(f"{path.name} reads back with a {entity.dxftype()} that is not a closed path.")
    read = Outline(loops[0], tuple(loops[1:])) if loops else None
    if read is None or abs(read.area * plate.thickness / volume - 1) > VOLUME_TOLERANCE:
        raise ExportError(f"{path.name} reads back with another area than the plate that was analysed.")
    if not np.allclose(read.bounds, plate.outline.bounds, rtol=0, atol=SIZE_TOLERANCE):
        raise ExportError(f"{path.name} reads back with another size than the plate that was analysed.")


def _is_among(loop: Loop, holes: Sequence[Hole]) -> bool:
    round_loop = as_circle(loop)
    if round_loop is None:
        return False
    loop_centre, loop_radius = round_loop
    return any(abs(loop_centre - centre) + abs(loop_radius - radius) < 1e-3 for centre, radius in holes)


def _rounded(x: float, y: float) -> tuple[float, float]:
    """A point in the file's unit."""
    unit = shown_unit("mm").size
    return round(x / unit, 9) + 0.0, round(y / unit, 9) + 0.0


@contextmanager
def _fixed_metadata() -> Iterator[None]:
    """No dates or random numbers, so that the same plate gives the same bytes."""
    options = ezdxf.options  # type: ignore[attr-defined]
    before = options.write_fixed_meta_data_for_testing
    options.write_fixed_meta_data_for_testing = True
    try:
        yield
    finally:
        options.write_fixed_meta_data_for_testing = before
