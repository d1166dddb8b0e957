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

from loadpath.analysis.solids.model import Level, SolidPart
from loadpath.analysis.solids.part_mesh import PartMesh, Places, WallNormals
from loadpath.analysis.solids.surfaces import areas_and_normals, depths
from loadpath.core.errors import SolveError
from loadpath.core.vectors import Array, Indices

MAX_LINES = 2500
GRID = 28
SQUEEZED = 0.1
FOLDED = 0.008  # of the volume may be in elements that curving has folded somewhere
# The largest element as a share of the usual, and the elements per radius of a curve.
ATTEMPTS = ((1.0, 0.6), (1.0, 0.9), (0.9, 1.3), (0.8, 1.8), (0.6, 2.5), (0.4, 3.5))
_POSITION = ngsolve.CF((ngsolve.x, ngsolve.y, ngsolve.z))
_JACOBIAN = ngsolve.specialcf.JacobianMatrix(3)


def read_brep(brep: bytes) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "part.brep")
        path.write_bytes(brep)
        return netgen.occ.OCCGeometry(str(path)).shape


class Tetrahedra(PartMesh):
    """`spots` are points that want elements of a given size."""

    is_curved = True

    def __init__(self, part: SolidPart, spots: Sequence[tuple[Array, float]], level: Level) -> None:
        extents = np.ptp(part.box, axis=0)
        largest = min(max(3 * part.wall, extents.max() / 12), extents.max() / 2) / level.fineness**0.5
        # Chunky parts converge by the third order, and are dear to solve at the fourth.
        order = min(level.order, 3)
        mesh = _meshed(
            part, tuple((*spot.tolist(), size / level.fineness) for spot, size in spots), largest, level.fineness
        )
        mesh.Curve(order)
        super().__init__(part, mesh, order)
        made = self.mesh.ngmesh
        self._points = np.array(made.Coordinates())
        corners = self._points[made.Elements3D().NumPy()["nodes"][:, :4] - 1]
        self._to_weights = np.linalg.inv(np.insert(corners, 3, 1.0, axis=2))
        self._folded = _folding(mesh)[0]
        self._tree = KDTree(corners.mean(axis=1))

    def locate(self, points: Array) -> Places:
        found = [self._located(points[at : at + 4000]) for at in range(0, len(points), 4000)]
        return Places(*(np.concatenate(column) for column in zip(*found, strict=True)))

    def _located(self, points: Array) -> Places:
        """The straight element that holds a point need not be the curved one that does, so several are tried."""
        near = self._tree.query(points, k=list(range(1, min(40, self._tree.n) + 1)))[1]
        weights = np.einsum("nc,nkcw->nkw", np.insert(points, 3, 1.0, axis=1), self._to_weights[near])
        found = Places(near[:, 0].copy(), np.zeros((len(points), 3)), np.full(len(points), np.inf))
        for choice in np.argsort(-weights.min(axis=2), axis=1).T[:8]:
            rows = np.flatnonzero(found.outside > 0.01)
            if len(rows):
                tried = self._within(near[rows, choice[rows]], weights[rows, choice[rows], :3], points[rows])
                better = (tried.outside < found.outside[rows]) | np.isinf(found.outside[rows])
                for kept, new in zip(found, tried, strict=True):
                    kept[rows[better]] = new[better]
        return found

    def _within(self, elements: Indices, guess: Array, points: Array) -> Places:
        places = Places(elements, guess.clip(0, 1), np.zeros(len(points)))
        for _ in range(7):
            miss = points - self.evaluated(_POSITION, places)
            slopes = self.evaluated(_JACOBIAN, places).reshape(-1, 3, 3)
            if np.abs(miss).max() < 1e-8:
                break
            places.coordinates[:] += np.linalg.solve(slopes, miss[:, :, None])[:, :, 0].clip(-0.3, 0.3)
        # Where curving has nearly folded an element, its field has no meaning.
        squeezed = np.abs(np.linalg.det(slopes) * np.linalg.det(self._to_weights[elements])) < SQUEEZED
        outside = np.maximum(-places.coordinates.min(axis=1), places.coordinates.sum(axis=1) - 1)
        is_lost = np.abs(miss).max(axis=1) > 1e-4
        places.coordinates[is_lost | squeezed] = 0.25
        return places._replace(outside=np.where(is_lost | squeezed | self._folded[elements], 9.0, outside))

    def section(self, station: float) -> tuple[Array, Array]:
        box = self.part.box
        hair = 1e-3 * self.part.wall
        height = min(max(station, box[0, 2] + hair), box[1, 2] - hair)
        skin = self.part.local(self.part.skin)
        cut = skin[(skin[:, :, 2].min(axis=1) <= height) & (skin[:, :, 2].max(axis=1) >= height)].reshape(-1, 3)
        low = cut.min(axis=0)
        high = cut.max(axis=0)
        x, y = np.meshgrid(*(low[axis] + (np.arange(GRID) + 0.5) / GRID * (high - low)[axis] for axis in (0, 1)))
        points = self.part.placed(np.column_stack([x.ravel(), y.ravel(), np.full(x.size, height)]))
        inside = points[self.locate(points).outside < 0.02]
        if len(inside) < 6:
            raise SolveError(f'"{self.part.name}" has too little metal at {station:g} mm to take a load there.')
        return inside, np.full(len(inside), np.prod((high - low)[:2]) / GRID**2)

    def boundary(self) -> Array:
        triangles = self._points[self.mesh.ngmesh.Elements2D().NumPy()["nodes"][:, :3] - 1]
        areas, normals = areas_and_normals(triangles)
        return triangles if (areas * (normals * triangles[:, 0]).sum(axis=1)).sum() > 0 else triangles[:, ::-1]

    def lines(self) -> WallNormals:
        faces = self.boundary()
        return _lines(self.part, faces[:: 1 + len(faces) // MAX_LINES].tobytes())


@functools.cache
def _lines(part: SolidPart, packed_faces: bytes) -> WallNormals:
    """From the exact surface, at about the middle of each face of the mesh."""
    faces = np.frombuffer(packed_faces).reshape(-1, 3, 3)
    outward = areas_and_normals(faces)[1]
    inside = faces.mean(axis=1) - 0.2 * part.wall * outward
    out, back = depths(part.skin, inside, outward)
    keep = (out < 0.4 * part.wall) & np.isfinite(back)
    inside = inside[keep]
    outward = outward[keep]
    return WallNormals(inside + out[keep, None] * outward, inside - back[keep, None] * outward)


@functools.cache
def _meshed(part: SolidPart, spots: tuple[tuple[float, ...], ...], largest: float, fineness: float) -> Any:
    """Netgen gives up on some coarse meshes, and turns some curved elements inside out. A finer one cures both."""
    geometry = netgen.occ.OCCGeometry(read_brep(part.brep))
    for scale, on_curves in ATTEMPTS:
        settings = netgen.meshing.MeshingParameters(
            maxh=scale * largest,
            curvaturesafety=on_curves * fineness**0.7,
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
            if (
                mesh.ne
                and np.dot(*_folding(mesh)) < FOLDED
                and abs(ngsolve.Integrate(1, mesh) / part.volume - 1) < 0.004
            ):
                return mesh
    raise SolveError(f'"{part.name}" could not be meshed. Look for slivers or very small features in it.')


def _folding(mesh: Any) -> tuple[Any, Array]:
    """Whether each element is turned inside out anywhere, and its share of the volume."""
    points = mesh.MapToAllElements(ngsolve.IntegrationRule(ngsolve.TET, 6), ngsolve.VOL)
    volumes = ngsolve.Det(_JACOBIAN)(points).reshape(mesh.ne, -1)
    sizes = np.abs(volumes).mean(axis=1)
    return volumes.min(axis=1) * volumes.max(axis=1) <= 0, sizes / sizes.sum()
