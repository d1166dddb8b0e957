"""The geometry of DXF entities, as lines and arcs."""

from __future__ import annotations

import itertools
import math
from typing import Any

from loadpath.core.errors import InputError
from loadpath.core.outline import Edge
from loadpath.design.sections.curves import fitted_arcs
from loadpath.design.sections.strokes import Stroke

SPLINE_FRAME = 16  # the flag of a polyline's vertex that only steers its spline
TEXT_ISLAND = 8  # the flag of a hatch's path


class Tracer:
    """Reads the geometry of ezdxf's entities in mm. `factor` is the mm in one of the file's units."""

    def __init__(self, factor: float) -> None:
        self.factor = factor

    def edges(self, entity: Any) -> list[Edge]:
        """The lines and arcs of a curve. A polyline gives its centre line."""
        from ezdxf.math import arc_angle_span_deg

        kind = entity.dxftype()
        if kind in ("LWPOLYLINE", "POLYLINE"):
            if kind == "POLYLINE" and not (entity.is_2d_polyline or entity.is_3d_polyline):
                raise _not_flat()
            if kind == "POLYLINE" and entity.dxf.flags & entity.SPLINE_FIT_VERTICES_ADDED:
                entity.vertices[:] = [vertex for vertex in entity.vertices if not vertex.dxf.flags & SPLINE_FRAME]
            return [edge for segment in entity.virtual_entities() for edge in self.edges(segment)]
        if kind == "LINE":
            start, end = self._level([entity.dxf.start, entity.dxf.end])
            return [Edge(start, end, 0.0)]
        if kind == "SPLINE":
            spline = entity.construction_tool()
            return self._fitted(spline.point, _knots(spline))
        if kind == "ELLIPSE":
            first = entity.dxf.start_param
            span = entity.construction_tool().param_span
        elif kind == "ARC":
            first = entity.dxf.start_angle
            span = arc_angle_span_deg(entity.dxf.start_angle, entity.dxf.end_angle)
        else:
            first = 0.0
            span = 360.0
        return self._fitted(lambda at: next(iter(entity.vertices([at]))), [first, first + span])

    def strokes(self, polyline: Any) -> list[Stroke]:
        """The segments of a polyline that has a width, or none if it has not."""
        if not polyline.has_width or (polyline.dxftype() == "POLYLINE" and not polyline.is_2d_polyline):
            return []
        if polyline.dxftype() == "LWPOLYLINE":
            usual = (polyline.dxf.const_width,) * 2
            rows = polyline.get_points("xyseb")
            height = polyline.dxf.elevation
        else:
            usual = polyline.dxf.default_start_width, polyline.dxf.default_end_width
            shown = [vertex for vertex in polyline.vertices if not vertex.dxf.flags & SPLINE_FRAME]
            rows = [vertex.format("xyseb") for vertex in shown]
            height = polyline.dxf.elevation.z
        ocs = polyline.ocs()
        points = self._level([ocs.to_wcs((row[0], row[1], height)) for row in rows])
        strokes = []
        count = len(rows) if polyline.is_closed else len(rows) - 1
        for i in range(count):
            _, _, start_width, end_width, bulge = rows[i]
            widths = (start_width, end_width) if start_width or end_width else usual
            sweep = 4 * math.atan(bulge) * math.copysign(1, ocs.uz.z)
            edge = Edge(points[i], points[(i + 1) % len(rows)], sweep if abs(sweep) > 1e-6 else 0.0)
            if edge.start != edge.end:
                strokes.append(Stroke(edge, *(abs(float(width)) * self.factor for width in widths)))
        return strokes

    def hatch_borders(self, hatch: Any) -> list[Edge]:
        """The borders of a hatch, without the islands that keep it clear of texts."""
        from ezdxf.entities.lwpolyline import LWPolyline

        borders = []
        for path in hatch.paths:
            if path.path_type_flags & TEXT_ISLAND:
                continue
            if hasattr(path, "edges"):
                borders += [edge for side in path.edges for edge in self._hatch_side(side, hatch.ocs())]
            else:
                polyline = LWPolyline.new(dxfattribs={"extrusion": hatch.dxf.extrusion, "flags": 1})
                polyline.set_points(path.vertices, "xyb")
                borders += self.edges(polyline)
        return borders

    def polygon(self, corners: list[Any]) -> list[Edge]:
        """The sides of a polygon with these corners."""
        points = list(dict.fromkeys(self._level(corners)))
        return [Edge(start, end, 0.0) for start, end in itertools.pairwise(points + points[:1]) if start != end]

    def _hatch_side(self, side: Any, ocs: Any) -> list[Edge]:
        from ezdxf.math import ConstructionEllipse

        if side.type.name == "LINE":
            start, end = self._level([ocs.to_wcs(end.vec3) for end in (side.start, side.end)])
            return [Edge(start, end, 0.0)]
        curve = side.construction_tool()
        if side.type.name == "SPLINE":
            return self._fitted(lambda at: ocs.to_wcs(curve.point(at)), _knots(curve))
        if side.type.name == "ARC":
            curve = ConstructionEllipse.from_arc(
                side.center, side.radius, start_angle=side.start_angle, end_angle=side.end_angle
            )
        span = [curve.start_param, curve.start_param + curve.param_span]
        return self._fitted(lambda at: ocs.to_wcs(next(iter(curve.vertices([at])))), span)

    def _fitted(self, point: Any, breaks: list[float]) -> list[Edge]:
        """Arcs that follow the curve `point(parameter)`, between each pair of `breaks`."""
        spans = list(itertools.pairwise(breaks))
        samples = self._level([point(a + (b - a) * i / 8) for a, b in spans for i in range(9)])
        length = sum(abs(b - a) for a, b in itertools.pairwise(samples))
        return [edge for span in spans for edge in fitted_arcs(lambda at: self.flat(point(at)), *span, length)]

    def _level(self, points: list[Any]) -> list[complex]:
        """Points in the plane. Those that are not all at one height are refused."""
        heights = [point[2] * self.factor for point in points]
        if heights and max(heights) - min(heights) > 0.01:
            raise _not_flat()
        return [self.flat(point) for point in points]

    def flat(self, point: Any) -> complex:
        """A point's x and y in mm, as a complex number."""
        if not math.isfinite(point[0] + point[1]) or max(abs(point[0]), abs(point[1])) > 1e12:
            raise InputError("the DXF file is damaged: a coordinate is not a usable number. Export it again.")
        return complex(point[0], point[1]) * self.factor


def _knots(spline: Any) -> list[float]:
    return sorted(set(spline.knots()[spline.degree : spline.count + 1]))


def _not_flat() -> InputError:
    return InputError(
        "the drawing is not flat in the XY plane. Export the section as a 2D drawing, or a solid as STEP."
    )
