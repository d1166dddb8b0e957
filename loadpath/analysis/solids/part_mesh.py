"""One part's mesh: its NGSolve space and matrices, and its field at any point."""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any, NamedTuple

import ngsolve
import numpy as np
from scipy import sparse

from loadpath.analysis.solids.model import SolidPart, rigid_modes
from loadpath.core.vectors import Array, Indices


class Places(NamedTuple):
    """Points as elements and coordinates (n, 3) in them, and how far outside those they lie, in the same measure."""

    elements: Indices
    coordinates: Array
    outside: Array

    def taken(self, rows: Any) -> Places:
        return Places(self.elements[rows], self.coordinates[rows], self.outside[rows])


class WallNormals(NamedTuple):
    """Lines through the metal, square to its surface."""

    starts: Array
    ends: Array


class PartMesh(ABC):
    """Its unknowns are all those along X, then Y, then Z."""

    is_curved = False

    def __init__(self, part: SolidPart, mesh: Any, order: int) -> None:
        self.part = part
        self.mesh = mesh
        self.order = order
        self.scalar = ngsolve.H1(mesh, order=order)
        self.space = ngsolve.VectorH1(mesh, order=order)
        self.size: int = self.space.ndof
        self._field = ngsolve.GridFunction(self.space)
        self._template = mesh.MapToAllElements(ngsolve.IntegrationRule([(0.2, 0.2, 0.2)], [1.0]), ngsolve.VOL)[:1]

    @abstractmethod
    def locate(self, points: Array) -> Places: ...

    @abstractmethod
    def section(self, station: float) -> tuple[Array, Array]:
        """Points of the section at this distance along the part, and their areas."""

    @abstractmethod
    def lines(self) -> WallNormals: ...

    @abstractmethod
    def boundary(self) -> Array:
        """(n, 3, 3): triangles that cover the surface, facing out."""

    @property
    def lame(self) -> tuple[float, float]:
        modulus = self.part.modulus
        poisson = self.part.poisson
        return modulus * poisson / ((1 + poisson) * (1 - 2 * poisson)), modulus / (2 * (1 + poisson))

    def stiffness(self) -> sparse.coo_array:
        """The lower triangle."""
        work = self._work(*self.space.TnT()).Compile()
        return sparse.tril(_assembled(work * ngsolve.dx(bonus_intorder=2 * self.is_curved)), format="coo")

    def energy(self, unknowns: Array) -> float:
        self._field.vec.FV().NumPy()[:] = unknowns
        return (
            float(ngsolve.Integrate(self._work(self._field, self._field).Compile(), self.mesh, order=2 * self.order))
            / 2
        )

    def _work(self, field: Any, other: Any) -> Any:
        """Per volume, of one field's stress on another's strain."""
        (first, shear) = self.lame
        strain = ngsolve.Sym(ngsolve.Grad(field))
        stress = 2 * shear * strain + first * ngsolve.Trace(strain) * ngsolve.Id(3)
        return ngsolve.InnerProduct(stress, ngsolve.Sym(ngsolve.Grad(other)))

    @cached_property
    def _volumes(self) -> sparse.csr_array:
        trial, test = self.scalar.TnT()
        return _assembled(trial * test * ngsolve.dx)

    @cached_property
    def volume(self) -> float:
        return float(self._linear[:, 0] @ self._volumes @ self._linear[:, 0])

    def inertia(self, movement: Array) -> Array:
        """The mass matrix times a vector. The density is that which gives the part its true mass."""
        return (self._volumes @ movement.reshape(3, -1).T).T.ravel() * (self.part.mass[0, 0] / self.volume)

    @cached_property
    def _linear(self) -> Array:
        """(unknowns, 4): the functions 1, x, y and z."""
        if not self.is_curved:
            corners = np.insert(np.array(self.mesh.ngmesh.Coordinates()), 0, 1.0, axis=1)
            return np.pad(corners, ((0, self.scalar.ndof - len(corners)), (0, 0)))
        function = ngsolve.GridFunction(self.scalar)
        columns = []
        for each in (ngsolve.CF(1.0), ngsolve.x, ngsolve.y, ngsolve.z):
            # NGSolve's default projection is exact only on undistorted elements.
            function.Set(each, dual=True)
            columns.append(function.vec.FV().NumPy().copy())
        return np.column_stack(columns)

    def rigid_movements(self, about: Array) -> Array:
        """(unknowns, 6)."""
        one = self._linear[:, :1]
        modes = rigid_modes(self._linear[:, 1:] - one * about)
        modes[:, :, :3] *= one[:, :, None]
        return modes.swapaxes(0, 1).reshape(-1, 6)

    def shapes(self, places: Places) -> sparse.csr_array:
        """(points, scalar unknowns): one component of the field at each point."""
        rows = []
        columns = []
        known: dict[int, tuple[Any, Any]] = {}
        for number, (x, y, z) in zip(places.elements.tolist(), places.coordinates.tolist(), strict=True):
            if number not in known:
                element = ngsolve.ElementId(ngsolve.VOL, number)
                known[number] = self.scalar.GetFE(element), np.array(self.scalar.GetDofNrs(element))
            rows.append(known[number][0].CalcShape(x, y, z).NumPy().copy())
            columns.append(known[number][1])
        starts = np.arange(len(rows) + 1) * len(rows[0])
        return sparse.csr_array((np.ravel(rows), np.ravel(columns), starts), shape=(len(rows), self.scalar.ndof))

    def evaluated(self, function: Any, places: Places) -> Array:
        points = np.repeat(self._template, len(places.elements))
        points["nr"] = places.elements
        points["x"], points["y"], points["z"] = places.coordinates.T
        return np.asarray(function(points))

    def displacements(self, unknowns: Array, places: Places) -> Array:
        self._field.vec.FV().NumPy()[:] = unknowns
        return self.evaluated(self._field, places)

    def stresses(self, unknowns: Array, places: Places) -> Array:
        """(points, 6): xx, yy, zz, xy, yz, zx."""
        self._field.vec.FV().NumPy()[:] = unknowns
        gradient = self.evaluated(ngsolve.Grad(self._field), places).reshape(-1, 9)
        first, shear = self.lame
        stresses = shear * (gradient[:, [0, 4, 8, 1, 5, 6]] + gradient[:, [0, 4, 8, 3, 7, 2]])
        stresses[:, :3] += first * gradient[:, ::4].sum(axis=1, keepdims=True)
        return stresses


def _assembled(form: Any) -> sparse.csr_array:
    matrix = ngsolve.BilinearForm(form, symmetric=True).Assemble().mat
    values, columns, starts = matrix.CSR()
    return sparse.csr_array((np.array(values), np.array(columns), np.array(starts, dtype=np.int32)), shape=matrix.shape)
