"""Any other part as curved tetrahedra, meshed from its exact solid by Netgen."""

from __future__ import annotations

import functools
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import netgen.meshing
import netgen.occ
import ngsolve
import numpy as np
from scipy.spatial import KDTree

from loadpath.analysis.continuum import element_loops
from loadpath.analysis.continuum.element_sizes import Spot, thin_spots, usual_element
from loadpath.analysis.continuum.model import MeshLevel, SolidPart
from loadpath.analysis.continuum.part_mesh import ElementPoints, PartMesh, StressLines
from loadpath.analysis.continuum.reference_elements import CENTRE, tetrahedron
from loadpath.analysis.continuum.slices import section_at, triangles_in
from loadpath.analysis.continuum.surfaces import area_of, areas_and_normals, quadrature
from loadpath.analysis.continuum.wall_lines import lines_through
from loadpath.core.errors import SolveError
from loadpath.core.vectors import Array

SECTION_POINTS = 300
MIN_SECTION = 1e-4  # walls squared
MAX_ORDER = 3  # the fourth is slow to solve
NEIGHBOURS = (10, 40)  # the elements nearest to a point that are searched for it: at first, and if that fails
MAX_INVERTED_VOLUME = 0.008  # of the volume may be in elements that curving has turned inside out somewhere
# The largest element as a share of the usual, and the elements per radius of a curve.
ATTEMPTS = ((1.0, 0.6), (1.0, 0.9), (0.9, 1.3), (0.8, 1.8), (0.6, 2.5), (0.4, 3.5))
_POSITION = ngsolve.CF((ngsolve.x, ngsolve.y, ngsolve.z))
_JACOBIAN = ngsolve.specialcf.JacobianMatrix(3)


def read_brep(brep: bytes) -> Any:
    """A solid in the CAD kernel's format, as Netgen's shape."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "part.brep")
        path.write_bytes(brep)
        return netgen.occ.OCCGeometry(str(path)).shape


class Tetrahedra(PartMesh):
    """A mesh of curved tetrahedra."""

    def __init__(self, part: SolidPart, spots: Sequence[Spot], level: MeshLevel) -> None:
        largest = part.largest_element or usual_element(part)
        order = min(level.order, MAX_ORDER)
        local_sizes = tuple((*spot.tolist(), size / level.fineness) for spot, size in spots)
        shrinking = level.fineness**0.5
        local_sizes += tuple((*spot.tolist(), size / shrinking) for spot, size in thin_spots(part, largest))
        mesh = _meshed(part, local_sizes, largest / shrinking, level.fineness)
        mesh.Curve(order)
        element = tetrahedron(order)
        nodes = ngsolve.IntegrationRule([tuple(node) for node in element.nodes.tolist()], [0.0] * len(element.nodes))
        positions = _POSITION(mesh.MapToAllElements(nodes, ngsolve.VOL)).reshape(mesh.ne, -1, 3)
        corners = mesh.ngmesh.Elements3D().NumPy()["nodes"][:, :4].astype(np.intp) - 1
        super().__init__(part, element, corners, positions)
        points = np.array(mesh.ngmesh.Coordinates())
        self._faces: Array = points[mesh.ngmesh.Elements2D().NumPy()["nodes"][:, :3] - 1]
        self._to_barycentric = np.linalg.inv(np.insert(points[corners], 3, 1.0, axis=2))
        self._polynomials = element.coefficients @ self.positions[self.nodes]
        self._is_inverted = _inverted_elements(mesh)[0]
        self._tree = KDTree(points[corners].mean(axis=1))

    def locate(self, points: Array) -> ElementPoints:
        places = ElementPoints(np.zeros(len(points), np.intp), np.zeros(points.shape), np.full(len(points), np.inf))
        for count in NEIGHBOURS:
            rows = np.flatnonzero(places.outside > element_loops.INSIDE)
            near = self._tree.query(points[rows], k=list(range(1, min(count, self._tree.n) + 1)))[1]
            geometry = self._to_barycentric, self._polynomials, self.element.powers, CENTRE, self._is_inverted
            located = element_loops.locate(points[rows], near.astype(np.intp), *geometry)
            for column, values in zip(places, located, strict=True):
                column[rows] = values
        return places

    def section(self, station: float) -> tuple[Array, Array]:
        box = self.part.box
        margin = 1e-3 * self.part.wall
        height = min(max(station, box[0, 2] + margin), box[1, 2] - margin)
        triangles = triangles_in(section_at(self.part.to_local(self.part.skin), height), height)
        if not area_of(triangles) > MIN_SECTION * self.part.wall**2:
            raise SolveError(f'"{self.part.name}" has too little metal at {station:g} mm to take a load there.')
        points, areas = quadrature(triangles, (area_of(triangles) / SECTION_POINTS) ** 0.5, 2)
        points = self.part.to_global(points)
        is_inside = self.locate(points).outside < 0.1
        return points[is_inside], areas[is_inside]

    def boundary(self) -> Array:
        triangles = self._faces
        areas, normals = areas_and_normals(triangles)
        faces_out = (areas * (normals * triangles[:, 0]).sum(axis=1)).sum() > 0  # the enclosed volume is positive
        return triangles if faces_out else triangles[:, ::-1]

    def stress_lines(self) -> StressLines:
        return lines_through(self.part, self.boundary())


def forget_meshes() -> None:
    """Free the meshes that are kept for a higher order on the same elements."""
    _meshed.cache_clear()


@functools.cache
def _meshed(part: SolidPart, spots: tuple[tuple[float, ...], ...], largest: float, fineness: float) -> Any:
    """Netgen gives up on some coarse meshes, and turns some curved elements inside out. A finer one cures both."""
    geometry = netgen.occ.OCCGeometry(read_brep(part.brep))
    for scale, per_radius in ATTEMPTS:
        settings = netgen.meshing.MeshingParameters(
            maxh=scale * largest,
            curvaturesafety=per_radius * fineness**0.7,
            segmentsperedge=0.3,
            grading=0.9,
            closeedgefac=0,
            optsteps3d=1,
            parallel_meshing=False,  # on meshes this small, its threads spend ten times as long waiting as working
        )
        for spot in spots:
            settings.RestrictH(*spot)
        with suppress(netgen.meshing.NgException):
            mesh = ngsolve.Mesh(geometry.GenerateMesh(settings))
            mesh.Curve(3)
            if mesh.ne and _is_sound(mesh, part):
                return mesh
    raise SolveError(f'"{part.name}" could not be meshed. Look for slivers or very small features in it.')


def _is_sound(mesh: Any, part: SolidPart) -> bool:
    is_inverted, volume_shares = _inverted_elements(mesh)
    if not np.dot(is_inverted, volume_shares) < MAX_INVERTED_VOLUME:
        return False
    return bool(abs(ngsolve.Integrate(1, mesh) / part.volume - 1) < 0.004)


def _inverted_elements(mesh: Any) -> tuple[Any, Array]:
    """Whether each element is turned inside out anywhere, and its share of the volume."""
    points = mesh.MapToAllElements(ngsolve.IntegrationRule(ngsolve.TET, 6), ngsolve.VOL)
    volumes = ngsolve.Det(_JACOBIAN)(points).reshape(mesh.ne, -1)
    sizes = np.abs(volumes).mean(axis=1)
    return volumes.min(axis=1) * volumes.max(axis=1) <= 0, sizes / sizes.sum()
