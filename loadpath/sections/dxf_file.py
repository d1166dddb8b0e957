"""The lines and arcs of a DXF drawing, without its centre lines, hidden lines and dimensions."""

from __future__ import annotations

import io
import itertools
import logging
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from loadpath.errors import InputError
from loadpath.outline import Edge
from loadpath.sections.curves import fitted_arcs
from loadpath.sections.scale import Scale

MOST_ENTITIES = 50_000
DEEPEST_BLOCK = 16
_CURVES = {"LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "LWPOLYLINE", "POLYLINE"}
_WRITING = {"TEXT", "MTEXT", "ATTDEF", "DIMENSION", "ARC_DIMENSION", "LEADER", "MULTILEADER", "TOLERANCE"}
_UNREAD = {"REGION", "3DSOLID", "BODY", "SURFACE", "MESH", "3DFACE", "MLINE", "ACAD_PROXY_ENTITY"}
_AUXILIARY_LAYER = re.compile(
    r"[\d\W_]*(cent(er|re)[ _-]?(lines?|marks?)?|axis|axes|dim(s|ensions?)?|hidden|hatch(ing)?|defpoints|construction|"
    r"annotations?|text|border|title[ _-]?(block)?|mittellinien?|bemassung|schraffur)( \(\w+\))?"
)
# $INSUNITS, in mm.
_UNITS = {1: 25.4, 2: 304.8, 3: 1609344.0, 4: 1.0, 5: 10.0, 6: 1e3, 7: 1e6, 9: 0.0254, 10: 914.4, 13: 1e-3, 14: 100.0}


@dataclass
class Drawing:
    """In mm. `writing` is where texts stand; `passed_over` counts what is no part of an outline."""

    scale: Scale
    edges: list[Edge] = field(default_factory=list)
    writing: list[complex] = field(default_factory=list)
    passed_over: Counter[str] = field(default_factory=Counter)
    cautions: set[str] = field(default_factory=set)


def read_drawing(data: bytes, unit: str | None, enlargement: float | None = None) -> Drawing:
    is_binary = data.startswith(b"AutoCAD Binary DXF")
    if data.startswith(b"AC10"):
        raise InputError("this is a DWG file. Save it as DXF.")
    if b"SECTION" not in data[:100_000]:
        raise InputError("this is not a DXF file: it has no SECTION. Export the drawing as DXF.")
    if b"EOF" not in data[-1000:]:
        raise InputError("the DXF file is cut short: its last line, EOF, is missing. Export or download it again.")
    from ezdxf import recover
    from ezdxf.document import Drawing as Document
    from ezdxf.lldxf.tagger import binary_tags_loader

    try:
        with _unlogged():
            if is_binary:
                document, faults = Document.load(binary_tags_loader(data)), []
            else:
                document, audit = recover.read(io.BytesIO(data.removeprefix(b"\xef\xbb\xbf")))
                faults = [fix for fix in audit.errors + audit.fixes if fix.code in _lost_geometry()]
            if faults:
                raise InputError(f"the DXF file is damaged ({faults[0].message}). Export it again.")
            # Where the file has no header, ezdxf makes one up, in metres.
            stated = _UNITS.get(document.header.get("$INSUNITS", 0)) if b"$INSUNITS" in data else None
            reader = _Reader(document, Drawing(Scale(stated, unit, enlargement)))
            reader.read(document.modelspace(), "0", "CONTINUOUS", 0)
    except InputError:
        raise
    except Exception as error:  # ezdxf lets through whatever its parsers and its geometry raise
        raise InputError(f"the DXF file is damaged ({str(error) or type(error).__name__}). Export it again.") from None
    return reader.drawing


def _lost_geometry() -> set[int]:
    from ezdxf.audit import AuditError

    return {code for code in AuditError if re.search("UNDEFINED_BLOCK$|BLOCK_REFERENCE_CYCLE|SPLINE", code.name)}


@contextmanager
def _unlogged() -> Iterator[None]:
    logger = logging.getLogger("ezdxf")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)


class _Reader:
    def __init__(self, document: Any, drawing: Drawing) -> None:
        self.drawing, self.count = drawing, 0
        self.layers = {layer.dxf.name.casefold(): layer for layer in document.layers}
        self.dashed = {each.dxf.name.upper() for each in document.linetypes if each.simplified_line_pattern()}
        self.defined = {each.dxf.name.upper() for each in document.linetypes}

    def read(self, entities: Iterable[Any], block_layer: str, block_linetype: str, depth: int) -> None:
        for entity in entities:
            self.count += 1
            if max(self.count, len(self.drawing.edges)) > MOST_ENTITIES or depth > DEEPEST_BLOCK:
                raise InputError(f"the drawing is over the limit of {MOST_ENTITIES} lines. Export the profile alone.")
            kind = entity.dxftype()
            if kind in _UNREAD:
                self.drawing.cautions.add(f"The drawing's {kind} objects cannot be read: explode them into lines.")
            if kind not in {"INSERT", *_CURVES, *_WRITING}:
                continue
            name = block_layer if entity.dxf.layer == "0" else entity.dxf.layer.casefold()
            layer, linetype = self.layers.get(name), entity.dxf.linetype.upper()
            inherited = {"BYBLOCK": block_linetype, "BYLAYER": layer.dxf.linetype.upper() if layer else "CONTINUOUS"}
            linetype = inherited.get(linetype, linetype)
            if entity.dxf.invisible or (layer and (layer.is_frozen() or (layer.is_off() and kind != "INSERT"))):
                self.drawing.passed_over["objects that are switched off"] += 1
            elif kind == "INSERT":
                for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                    self.count += 1
                    self.read(copy.virtual_entities(), name, linetype, depth + 1)
            elif kind in _WRITING:
                self._note_writing(entity)
            elif linetype in self.dashed or (linetype not in self.defined and re.search("DASH|CENT|HID|DOT", linetype)):
                self.drawing.passed_over["dashed or centre lines"] += 1
            elif _AUXILIARY_LAYER.fullmatch(name):
                self.drawing.passed_over[f'lines on the layer "{name}"'] += 1
            else:
                self.drawing.edges += self._edges(entity)

    def _note_writing(self, entity: Any) -> None:
        self.drawing.passed_over["texts and dimensions"] += 1
        if entity.dxf.is_supported("insert") and entity.dxftype() != "DIMENSION":
            self.drawing.writing.append(self._flat(entity.dxf.get("insert", (0, 0, 0))))
        if entity.dxftype() == "DIMENSION" and (factor := entity.override().get("dimlfac", 1)) != 1:
            self.drawing.cautions.add(
                f"The drawing's dimensions show {factor:g} times what is drawn. It was read as drawn: check its size."
            )

    def _edges(self, entity: Any) -> list[Edge]:
        kind = entity.dxftype()
        if kind in ("LWPOLYLINE", "POLYLINE"):
            if kind == "POLYLINE" and not (entity.is_2d_polyline or entity.is_3d_polyline):
                raise _not_flat()
            if kind == "POLYLINE" and entity.dxf.flags & entity.SPLINE_FIT_VERTICES_ADDED:
                entity.vertices[:] = [each for each in entity.vertices if not each.dxf.flags & 16]  # its frame
            return [edge for piece in entity.virtual_entities() for edge in self._edges(piece)]
        if kind == "LINE":
            start, end = self._level([entity.dxf.start, entity.dxf.end])
            return [Edge(start, end, 0.0)]
        if kind == "SPLINE":
            spline = entity.construction_tool()
            knots = sorted(set(spline.knots()[spline.degree : spline.count + 1]))
            return self._fitted(spline.point, knots)
        if kind == "ELLIPSE":
            first, span = entity.dxf.start_param, entity.construction_tool().param_span
        elif kind == "ARC":
            from ezdxf.math import arc_angle_span_deg

            first, span = entity.dxf.start_angle, arc_angle_span_deg(entity.dxf.start_angle, entity.dxf.end_angle)
        else:
            first, span = 0.0, 360.0
        return self._fitted(lambda at: next(iter(entity.vertices([at]))), [first, first + span])

    def _fitted(self, point: Any, breaks: list[float]) -> list[Edge]:
        spans = list(itertools.pairwise(breaks))
        samples = self._level([point(a + (b - a) * i / 8) for a, b in spans for i in range(9)])
        length = sum(abs(b - a) for a, b in itertools.pairwise(samples))
        return [edge for span in spans for edge in fitted_arcs(lambda at: self._flat(point(at)), *span, length)]

    def _level(self, points: list[Any]) -> list[complex]:
        heights = [point[2] * self.drawing.scale.factor for point in points]
        if heights and max(heights) - min(heights) > 0.01:
            raise _not_flat()
        return [self._flat(point) for point in points]

    def _flat(self, point: Any) -> complex:
        if not math.isfinite(point[0] + point[1]) or max(abs(point[0]), abs(point[1])) > 1e12:
            raise InputError("the DXF file is damaged: a coordinate is not a usable number. Export it again.")
        return complex(point[0], point[1]) * self.drawing.scale.factor


def _not_flat() -> InputError:
    return InputError(
        "the drawing is not flat in the XY plane. Export the section as a 2D drawing, or a solid as STEP."
    )
