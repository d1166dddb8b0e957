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


class ElementPoints(NamedTuple):
    """Points in a mesh: each one's element, its reference coordinates (n, 3), and how far outside it is in those."""

    elements: Indices
    coordinates: Array
    outside: Array

    def take(self, rows: Any) -> ElementPoints:
        return ElementPoints(self.elements[rows], self.coordinates[rows], self.outside[rows])


class StressLines(NamedTuple):
    """Lines through the metal, normal to its surface, on which stress is linearised."""

    starts: Array
    ends: Array


class PartMesh(ABC):
    """One part's finite elements. Its unknowns are all those along X, then Y, then Z."""

    is_curved = False

    def __init__(self, part: SolidPart, mesh: Any, order: int) -> None:
        self.part = part
        self.mesh = mesh
        self.order = order
        self.scalar = ngsolve.H1(mesh, order=order)
        self.space = ngsolve.VectorH1(mesh, order=order)
        self.size: int = self.space.ndof
        self._field = ngsolve.GridFunction(self.space)
        self._point_template = mesh.MapToAllElements(ngsolve.IntegrationRule([(0.2, 0.2, 0.2)], [1.0]), ngsolve.VOL)[:1]

    @abstractmethod
    def locate(self, points: Array) -> ElementPoints:
        """Find global points (n, 3) in the mesh."""

    @abstractmethod
    def section(self, station: float) -> tuple[Array, Array]:
        """Points of the section at this distance along the part, and their areas."""

    @abstractmethod
    def stress_lines(self) -> StressLines:
        """Lines through the wall, spread over the whole part."""

    @abstractmethod
    def boundary(self) -> Array:
        """(n, 3, 3): triangles that cover the surface, facing out."""

    @property
    def lame(self) -> tuple[float, float]:
        """Lame's constants: lambda, and the shear modulus."""
        modulus = self.part.modulus
        poisson = self.part.poisson
        return modulus * poisson / ((1 + poisson) * (1 - 2 * poisson)), modulus / (2 * (1 + poisson))

    def stiffness(self) -> sparse.coo_array:
        """The lower triangle of the stiffness matrix."""
        work = self._energy_product(*self.space.TnT()).Compile()
        extra_order = 2 if self.is_curved else 0
        return sparse.tril(_assembled(work * ngsolve.dx(bonus_intorder=extra_order)), format="coo")

    def energy(self, unknowns: Array) -> float:
        """The strain energy."""
        self._field.vec.FV().NumPy()[:] = unknowns
        density = self._energy_product(self._field, self._field).Compile()
        return float(ngsolve.Integrate(density, self.mesh, order=2 * self.order)) / 2

    def _energy_product(self, field: Any, other: Any) -> Any:
        """The stress of one displacement field times the strain of another."""
        lame_lambda, shear = self.lame
        strain = ngsolve.Sym(ngsolve.Grad(field))
        stress = 2 * shear * strain + lame_lambda * ngsolve.Trace(strain) * ngsolve.Id(3)
        return ngsolve.InnerProduct(stress, ngsolve.Sym(ngsolve.Grad(other)))

    @cached_property
    def _unit_mass(self) -> sparse.csr_array:
        """The mass matrix of one component, at unit density."""
        trial, test = self.scalar.TnT()
        return _assembled(trial * test * ngsolve.dx)

    @cached_property
    def volume(self) -> float:
        return float(self._linear_functions[:, 0] @ self._unit_mass @ self._linear_functions[:, 0])

    def mass_times(self, displacement: Array) -> Array:
        """The mass matrix times a vector. The density is that which gives the part its true mass."""
        return (self._unit_mass @ displacement.reshape(3, -1).T).T.ravel() * (self.part.mass[0, 0] / self.volume)

    @cached_property
    def _linear_functions(self) -> Array:
        """(scalar unknowns, 4): the coefficients of the functions 1, x, y and z."""
        if not self.is_curved:
            corners = np.insert(np.array(self.mesh.ngmesh.Coordinates()), 0, 1.0, axis=1)
            return np.pad(corners, ((0, self.scalar.ndof - len(corners)), (0, 0)))
        function = ngsolve.GridFunction(self.scalar)
        columns = []
        for linear in (ngsolve.CF(1.0), ngsolve.x, ngsolve.y, ngsolve.z):
            # NGSolve's default projection is exact only on undistorted elements.
            function.Set(linear, dual=True)
            columns.append(function.vec.FV().NumPy().copy())
        return np.column_stack(columns)

    def rigid_body_modes(self, about: Array) -> Array:
        """(unknowns, 6): unit translations, and unit rotations about a point."""
        one = self._linear_functions[:, :1]
        modes = rigid_modes(self._linear_functions[:, 1:] - one * about)
        modes[:, :, :3] *= one[:, :, None]
        return modes.swapaxes(0, 1).reshape(-1, 6)

    def shapes(self, places: ElementPoints) -> sparse.csr_array:
        """(points, scalar unknowns): the shape functions at each point."""
        rows = []
        columns = []
        known: dict[int, tuple[Any, Any]] = {}
        for number, (x, y, z) in zip(places.elements.tolist(), places.coordinates.tolist(), strict=True):
            if number not in known:
                element = ngsolve.ElementId(ngsolve.VOL, number)
                known[number] = self.scalar.GetFE(element), np.array(self.scalar.GetDofNrs(element))
            finite_element, dofs = known[number]
            rows.append(finite_element.CalcShape(x, y, z).NumPy().copy())
            columns.append(dofs)
        starts = np.arange(len(rows) + 1) * len(rows[0])
        return sparse.csr_array((np.ravel(rows), np.ravel(columns), starts), shape=(len(rows), self.scalar.ndof))

    def evaluate(self, function: Any, places: ElementPoints) -> Array:
        """The values of an NGSolve function at the points."""
        points = np.repeat(self._point_template, len(places.elements))
        points["nr"] = places.elements
        points["x"], points["y"], points["z"] = places.coordinates.T
        return np.asarray(function(points))

    def displacements(self, unknowns: Array, places: ElementPoints) -> Array:
        """(points, 3)."""
        self._field.vec.FV().NumPy()[:] = unknowns
        return self.evaluate(self._field, places)

    def stresses(self, unknowns: Array, places: ElementPoints) -> Array:
        """(points, 6): the stresses xx, yy, zz, xy, yz and zx."""
        self._field.vec.FV().NumPy()[:] = unknowns
        gradient = self.evaluate(ngsolve.Grad(self._field), places).reshape(-1, 9)
        lame_lambda, shear = self.lame
        # Hooke's law: G (grad u + its transpose) + lambda (div u) I.
        stresses = shear * (gradient[:, [0, 4, 8, 1, 5, 6]] + gradient[:, [0, 4, 8, 3, 7, 2]])
        stresses[:, :3] += lame_lambda * gradient[:, ::4].sum(axis=1, keepdims=True)
        return stresses


def _assembled(form: Any) -> sparse.csr_array:
    matrix = ngsolve.BilinearForm(form, symmetric=True).Assemble().mat
    values, columns, starts = matrix.CSR()
    return sparse.csr_array((np.array(values), np.array(columns), np.array(starts, dtype=np.int32)), shape=matrix.shape)
