"""What a drawing's hatches, fills and hidden lines say of where its material is."""

from __future__ import annotations

from collections.abc import Sequence

import shapely

from loadpath.core.outline import Edge, Outline, edges
from loadpath.design.sections.curves import polygon_of
from loadpath.design.sections.drawing import Drawing
from loadpath.design.sections.loops import MAX_GAP, ClosedLoop, lines_of, sketch_of, snapped

FACETING = 2e-3  # of a loop's size: how far two polygons for one curve may lie apart
MAX_SEAM = 0.02  # of the section's perimeter or area: a smaller disagreement is a seam between two hatches, or a mark


def undrawn_borders(drawing: Drawing, loops: Sequence[ClosedLoop]) -> list[Edge]:
    """Closed borders of a hatch that have no lines of their own, such as a bore that only its island shows."""
    drawn = shapely.STRtree([closed_loop.filled.boundary for closed_loop in loops])
    writing = _writing(drawing)
    added: list[ClosedLoop] = []
    for hatch in drawing.hatches:
        follows_a_loop = not loops
        undrawn = []
        for border in sketch_of(hatch).loops:
            boundary = border.filled.boundary
            reach = _tolerance(border.filled)
            near = drawn.geometries[drawn.query(boundary, "dwithin", reach)]
            if len(near):
                follows_a_loop |= shapely.union_all(near).buffer(reach).covers(boundary)
            # A hatch leaves an island round a text, too.
            elif not (loops and border.filled.intersects(writing)):
                undrawn.append(border)
        if follows_a_loop:
            added += undrawn
    return [edge for border in added if border.loop for edge in edges(border.loop)]


def shading_doubts(drawing: Drawing, outline: Outline) -> list[str]:
    """Where what is hatched, filled or masked is not the material that the lines bound."""
    material = polygon_of(outline)
    reach = _tolerance(material)
    core = material.buffer(-reach)
    around = polygon_of(Outline(outline.outer)).buffer(reach)
    writing = _writing(drawing)
    patches = [("hatch", _area_of(hatch)) for hatch in drawing.hatches]
    patches.append(("fill", shapely.union_all([_area_of(fill) for fill in drawing.fills], grid_size=1e-3)))
    patches += [("wipeout", area) for area in map(_area_of, drawing.masks) if not area.intersects(writing)]
    for kind, patch in patches:
        for part in shapely.get_parts(patch):
            if not part.intersects(core):
                continue
            inside = part.boundary.intersection(core)
            outside = part.difference(around)
            if inside.length > MAX_SEAM * material.length or outside.area > MAX_SEAM * material.area:
                point = (outside if inside.is_empty else inside).representative_point()
                return [
                    f"A {kind} does not follow the section's lines near {drawing.place(complex(point.x, point.y))}. "
                    f"Draw its border as lines if it bounds material, or else delete the {kind}."
                ]
    return []


def unseen_holes(drawing: Drawing, outline: Outline) -> list[str]:
    """A warning if lines that were passed over would have made a hole."""
    material = polygon_of(outline)
    lines = lines_of(drawing.unseen)
    within = [edge for edge, is_in in zip(drawing.unseen, shapely.contains(material, lines), strict=True) if is_in]
    area = _area_of(within).intersection(material)
    if area.area <= 1e-3 * material.area:
        return []
    point = area.representative_point()
    return [
        f"Lines that are dashed, switched off or on an auxiliary layer enclose {area.area:.4g} mm^2 of the section "
        f"near {drawing.place(complex(point.x, point.y))}. It was read as solid there: draw a hole in plain lines."
    ]


def _area_of(borders: list[Edge]) -> shapely.Geometry:
    """The area within these borders, less its islands."""
    return shapely.build_area(shapely.union_all(lines_of(snapped(borders)))) if borders else shapely.Polygon()


def _tolerance(area: shapely.Geometry) -> float:
    left, bottom, right, top = area.bounds
    return float(MAX_GAP + FACETING * max(right - left, top - bottom))


def _writing(drawing: Drawing) -> shapely.Geometry:
    return shapely.MultiPoint([(point.real, point.imag) for point in drawing.writing])
