"""A solid's surface as triangles."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from loadpath.core.vectors import Array, Indices

if TYPE_CHECKING:
    import cadquery as cq


class Facets(NamedTuple):
    """`vertices` (n, 3), outward `triangles` (m, 3), and for each of those 1 if its face is a plane, or else 0."""

    vertices: Array
    triangles: Indices
    flat: Indices


def tessellated(solid: cq.Shape, deflection: float, angle: float, *, is_relative: bool = False) -> Facets:
    """The triangles are within `deflection` of the surface: in mm, or if `is_relative`, in sizes of each edge."""
    from OCP.BRep import BRep_Tool
    from OCP.BRepMesh import BRepMesh_IncrementalMesh
    from OCP.TopAbs import TopAbs_Orientation
    from OCP.TopLoc import TopLoc_Location

    solid = solid.copy()  # the kernel keeps its triangles in the solid, which others share
    BRepMesh_IncrementalMesh(solid.wrapped, deflection, is_relative, angle, True)
    vertices: list[tuple[float, float, float]] = []
    triangles = []
    flat = []
    for face in solid.Faces():
        location = TopLoc_Location()
        facets = BRep_Tool.Triangulation_s(face.wrapped, location)
        if facets is None:
            continue
        corners = np.array([facets.Triangle(i + 1).Get() for i in range(facets.NbTriangles())]) + len(vertices) - 1
        is_reversed = face.wrapped.Orientation() == TopAbs_Orientation.TopAbs_REVERSED
        triangles.append(corners[:, [0, 2, 1]] if is_reversed else corners)
        flat += [face.geomType() == "PLANE"] * len(corners)
        transform = location.Transformation()
        vertices += [facets.Node(i + 1).Transformed(transform).Coord() for i in range(facets.NbNodes())]
    return Facets(np.array(vertices), np.concatenate(triangles).astype(np.intp), np.array(flat, dtype=np.intp))
