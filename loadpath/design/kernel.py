"""The CAD kernel, loaded when first needed, and outlines as its faces."""

from __future__ import annotations

from types import ModuleType
from typing import TYPE_CHECKING

from loadpath.core.errors import LoadpathError
from loadpath.core.outline import Loop, Outline, as_circle, edges

if TYPE_CHECKING:
    import cadquery as cq


def cadquery() -> ModuleType:
    """The CadQuery module. Importing it takes seconds, and needs system libraries that a server may lack."""
    try:
        import cadquery
    except ImportError as error:
        raise LoadpathError(
            f"CadQuery cannot be loaded ({error}). It needs the system's OpenGL and X libraries: "
            "on Debian or Ubuntu, run `sudo apt-get install libgl1 libxrender1`."
        ) from error
    return cadquery


def face_of(outline: Outline) -> cq.Face:
    """The outline as a face in the XY plane."""
    outer, *holes = map(_wire, outline.loops)
    face: cq.Face = cadquery().Face.makeFromWires(outer, holes)
    return face


def _wire(loop: Loop) -> cq.Wire:
    kernel = cadquery()

    def at(point: complex) -> cq.Vector:
        vector: cq.Vector = kernel.Vector(point.real, point.imag, 0)
        return vector

    circle = as_circle(loop)
    if circle:
        centre, radius = circle
        kernel_edges = [kernel.Edge.makeCircle(radius, at(centre))]
    else:
        kernel_edges = [
            kernel.Edge.makeThreePointArc(at(edge.start), at(edge.point(0.5)), at(edge.end))
            if edge.sweep
            else kernel.Edge.makeLine(at(edge.start), at(edge.end))
            for edge in edges(loop)
        ]
    wire: cq.Wire = kernel.Wire.assembleEdges(kernel_edges)
    return wire
