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

from loadpath.analysis.solids.model import MeshLevel, SolidPart
from loadpath.analysis.solids.part_mesh import ElementPoints, PartMesh, StressLines
from loadpath.analysis.solids.surfaces import areas_and_normals, ray_depths
from loadpath.core.errors import SolveError
from loadpath.core.vectors import Array, Indices

MAX_LINES = 2500
SECTION_GRID = 28  # sample points along each side of a section
MIN_JACOBIAN_RATIO = 0.1  # of a curved element's to its straight one's, for its field to be read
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
    """A mesh of curved tetrahedra. `spots` are points, each with the element size that is wanted there."""

    is_curved = True

    def __init__(self, part: SolidPart, spots: Sequence[tuple[Array, float]], level: MeshLevel) -> None:
        extents = np.ptp(part.box, axis=0)
        largest = min(max(3 * part.wall, extents.max() / 12), extents.max() / 2) / level.fineness**0.5
        # Chunky parts converge by the third order, and are slow to solve at the fourth.
        order = min(level.order, 3)
        local_sizes = tuple((*spot.tolist(), size / level.fineness) for spot, size in spots)
        mesh = _meshed(part, local_sizes, largest, level.fineness)
        mesh.Curve(order)
        super().__init__(part, mesh, order)
        netgen_mesh = self.mesh.ngmesh
        self._points = np.array(netgen_mesh.Coordinates())
        corners = self._points[netgen_mesh.Elements3D().NumPy()["nodes"][:, :4] - 1]
        self._to_barycentric = np.linalg.inv(np.insert(corners, 3, 1.0, axis=2))
        self._is_inverted = _inverted_elements(mesh)[0]
        self._tree = KDTree(corners.mean(axis=1))

    def locate(self, points: Array) -> ElementPoints:
        batches = [self._located(points[at : at + 4000]) for at in range(0, len(points), 4000)]
        return ElementPoints(*(np.concatenate(column) for column in zip(*batches, strict=True)))

    def _located(self, points: Array) -> ElementPoints:
        """The straight element that holds a point need not be the curved one that does, so several are tried."""
        near = self._tree.query(points, k=list(range(1, min(40, self._tree.n) + 1)))[1]
        weights = np.einsum("nc,nkcw->nkw", np.insert(points, 3, 1.0, axis=1), self._to_barycentric[near])
        best = ElementPoints(near[:, 0].copy(), np.zeros((len(points), 3)), np.full(len(points), np.inf))
        for choice in np.argsort(-weights.min(axis=2), axis=1).T[:8]:
            rows = np.flatnonzero(best.outside > 0.01)
            if len(rows):
                tried = self._inverse_map(near[rows, choice[rows]], weights[rows, choice[rows], :3], points[rows])
                better = (tried.outside < best.outside[rows]) | np.isinf(best.outside[rows])
                for kept, new in zip(best, tried, strict=True):
                    kept[rows[better]] = new[better]
        return best

    def _inverse_map(self, elements: Indices, guess: Array, points: Array) -> ElementPoints:
        """The points' reference coordinates in these curved elements, by Newton's method."""
        places = ElementPoints(elements, guess.clip(0, 1), np.zeros(len(points)))
        for _ in range(7):
            residual = points - self.evaluate(_POSITION, places)
            jacobians = self.evaluate(_JACOBIAN, places).reshape(-1, 3, 3)
            if np.abs(residual).max() < 1e-8:
                break
            places.coordinates[:] += np.linalg.solve(jacobians, residual[:, :, None])[:, :, 0].clip(-0.3, 0.3)
        # Where curving has nearly inverted an element, its field has no meaning.
        is_distorted = (
            np.abs(np.linalg.det(jacobians) * np.linalg.det(self._to_barycentric[elements])) < MIN_JACOBIAN_RATIO
        )
        outside = np.maximum(-places.coordinates.min(axis=1), places.coordinates.sum(axis=1) - 1)
        has_diverged = np.abs(residual).max(axis=1) > 1e-4
        places.coordinates[has_diverged | is_distorted] = 0.25
        return places._replace(
            outside=np.where(has_diverged | is_distorted | self._is_inverted[elements], 9.0, outside)
        )

    def section(self, station: float) -> tuple[Array, Array]:
        box = self.part.box
        margin = 1e-3 * self.part.wall
        height = min(max(station, box[0, 2] + margin), box[1, 2] - margin)
        skin = self.part.to_local(self.part.skin)
        cut = skin[(skin[:, :, 2].min(axis=1) <= height) & (skin[:, :, 2].max(axis=1) >= height)].reshape(-1, 3)
        low = cut.min(axis=0)
        high = cut.max(axis=0)
        x, y = np.meshgrid(
            *(low[axis] + (np.arange(SECTION_GRID) + 0.5) / SECTION_GRID * (high - low)[axis] for axis in (0, 1))
        )
        points = self.part.to_global(np.column_stack([x.ravel(), y.ravel(), np.full(x.size, height)]))
        inside = points[self.locate(points).outside < 0.02]
        if len(inside) < 6:
            raise SolveError(f'"{self.part.name}" has too little metal at {station:g} mm to take a load there.')
        return inside, np.full(len(inside), np.prod((high - low)[:2]) / SECTION_GRID**2)

    def boundary(self) -> Array:
        triangles = self._points[self.mesh.ngmesh.Elements2D().NumPy()["nodes"][:, :3] - 1]
        areas, normals = areas_and_normals(triangles)
        faces_out = (areas * (normals * triangles[:, 0]).sum(axis=1)).sum() > 0  # the enclosed volume is positive
        return triangles if faces_out else triangles[:, ::-1]

    def stress_lines(self) -> StressLines:
        faces = self.boundary()
        return _stress_lines(self.part, faces[:: 1 + len(faces) // MAX_LINES].tobytes())


@functools.cache
def _stress_lines(part: SolidPart, packed_faces: bytes) -> StressLines:
    """Lines through the exact solid, at about the middle of each face of the mesh."""
    faces = np.frombuffer(packed_faces).reshape(-1, 3, 3)
    outward = areas_and_normals(faces)[1]
    inside = faces.mean(axis=1) - 0.2 * part.wall * outward
    out, back = ray_depths(part.skin, inside, outward)
    keep = (out < 0.4 * part.wall) & np.isfinite(back)
    inside = inside[keep]
    outward = outward[keep]
    return StressLines(inside + out[keep, None] * outward, inside - back[keep, None] * outward)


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
