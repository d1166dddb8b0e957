"""Linear buckling of the solid model: the lowest factor at which K + factor Kg is singular.

Kg is the geometric stiffness of a load case: that of the stress in every element, and that of the forces on the
rigid arms and in the links between the meshes. Loads keep their directions. A mode may lift as well as press, so the
seats give it no support.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

import numpy as np
from scipy import sparse

from loadpath.analysis.continuum.lanczos import Operator, greatest_eigenpairs
from loadpath.analysis.continuum.model import Patch, SolidBuckling, SolidLink, SolidLoading, rigid_arm
from loadpath.analysis.continuum.part_mesh import PartMesh
from loadpath.analysis.continuum.weldment import Weldment
from loadpath.analysis.solids.substructures import LinkedSubstructures
from loadpath.core.vectors import Array, cross

MAX_VALUES = 1_500_000  # unknowns times the cases that are solved side by side, which bounds the memory


def buckling_modes(
    assembly: LinkedSubstructures, solutions: Mapping[str, tuple[Array, Array]], far_above: float
) -> Iterator[tuple[SolidBuckling, Array]]:
    """The mode of each case, from its displacements and link forces, and the part of those that is in that mode.

    A factor over `far_above` is only rough.
    """
    patches = _PatchMotions(assembly)
    cases = list(solutions)
    at_once = max(1, MAX_VALUES // assembly.size)
    start = np.random.default_rng(0).normal(size=assembly.size)

    def solve(forces: Array) -> Array:
        # A bar may be free to spin, and these forces need not balance about its axis.
        return assembly.solve(forces, must_balance=False)[0]

    for first in range(0, len(cases), at_once):
        batch = cases[first : first + at_once]
        loadings = assembly.posed.loadings
        operators = [_minus_geometric_stiffness(assembly, patches, loadings[case], *solutions[case]) for case in batch]
        pairs = greatest_eigenpairs(solve, operators, np.tile(start, (len(batch), 1)).T, 1 / far_above)
        for case, (value, residual, shape, holding) in zip(batch, pairs, strict=True):
            energies = {number: mesh.energy(shape[span]) for number, mesh, span in _meshes(assembly)}
            part = max(energies, key=energies.__getitem__, default=0)
            # A value within its residual of zero says only that there is no mode under the residual's reciprocal.
            bound = max(value, residual)
            mode = SolidBuckling(1 / bound, residual / bound, part) if bound > 0 else SolidBuckling(math.inf, 0.0, part)
            yield mode, shape * (holding @ solutions[case][0])


def _meshes(assembly: LinkedSubstructures) -> Iterator[tuple[int, PartMesh, slice]]:
    """Each meshed part's number, its mesh, and its place among the unknowns."""
    for substructure, span in assembly.spans.items():
        if isinstance(substructure, Weldment):
            for number, own in substructure.spans.items():
                yield number, substructure.meshes[number], slice(span.start + own.start, span.start + own.stop)


class _PatchMotions:
    """The patches that links and loads act on. `rows` give the six displacements of each one's centre, as posed."""

    def __init__(self, assembly: LinkedSubstructures) -> None:
        posed = assembly.posed
        patches = [patch for link in posed.links for patch in (link.patch, link.other) if patch is not None]
        patches += [action.patch for loading in posed.loadings.values() for action in loading.actions]
        self._fits = {patch: assembly.posed_fit(patch) for patch in dict.fromkeys(patches)}
        self._first = {patch: 6 * i for i, patch in enumerate(self._fits)}
        self.rows = sparse.vstack([fit.rows for fit in self._fits.values()], format="csr")
        self._links = posed.links

    def geometric_stiffness(self, loading: SolidLoading, link_forces: Array) -> sparse.csr_array:
        """That of the loads and the links, between the patches' displacements."""
        matrix = np.zeros((self.rows.shape[0],) * 2)
        for patch, position, values in loading.actions:
            self._add_arm(matrix, patch, position, values)
        counts = [np.count_nonzero(link.stiffness) for link in self._links]
        for link, held in zip(self._links, np.split(link_forces, np.cumsum(counts)[:-1]), strict=True):
            tension = held @ np.kron(np.eye(2), link.axes)[np.flatnonzero(link.stiffness)]
            self._add_arm(matrix, link.patch, link.position, -tension)
            if link.other is not None:
                self._add_arm(matrix, link.other, link.position, tension)
                self._add_turning_axes(matrix, link, link.other, tension)
        return sparse.csr_array(matrix)

    def _add_arm(self, matrix: Array, patch: Patch, position: Array, load: Array) -> None:
        """A force and a moment on a rigid arm from the patch, which swings as the patch turns.

        The mesh gets the moment as tractions that keep their directions, and those stiffen or soften the patch
        according to its shape. That is taken out again, so that a patch acts as a node of a frame does.
        """
        _, centre, spread = self._fits[patch]
        arm = position - centre
        products = -np.outer(load[:3], arm)
        if spread.any():
            inertia = np.trace(spread) * np.eye(3) - spread
            products += _cross_matrix(np.linalg.solve(inertia, load[3:] + cross(arm, load[:3]))) @ spread
        turn = slice(self._first[patch] + 3, self._first[patch] + 6)
        matrix[turn, turn] += (products + products.T) / 2 - np.trace(products) * np.eye(3)

    def _add_turning_axes(self, matrix: Array, link: SolidLink, other: Patch, tension: Array) -> None:
        """A link's axes turn with its other part, by t. That adds -F . (t x gap) - M . (t x relative turn) / 2."""
        turn = slice(self._first[other] + 3, self._first[other] + 6)
        by_gap = np.hstack([_cross_matrix(tension[:3]), _cross_matrix(tension[3:]) / 2])
        for patch, sense in ((link.patch, 1.0), (other, -1.0)):
            block = sense * by_gap @ rigid_arm(link.position - self._fits[patch].centre)
            moves = slice(self._first[patch], self._first[patch] + 6)
            matrix[turn, moves] += block
            matrix[moves, turn] += block.T


def _minus_geometric_stiffness(
    assembly: LinkedSubstructures, patches: _PatchMotions, loading: SolidLoading, displacements: Array, forces: Array
) -> Operator:
    """Multiplies a vector by -Kg, for a loading with these displacements and link forces."""
    of_meshes = [(span, mesh.geometric_stiffness(displacements[span])) for _, mesh, span in _meshes(assembly)]
    of_patches = patches.geometric_stiffness(loading, forces)

    def times(shape: Array) -> Array:
        product: Array = patches.rows.T @ (of_patches @ (patches.rows @ shape))
        for span, of_mesh in of_meshes:
            product[span] += of_mesh(shape[span])
        return -product

    return times


def _cross_matrix(vector: Array) -> Array:
    """The matrix that takes any v to `vector` x v."""
    x, y, z = vector.tolist()
    return np.array([[0.0, -z, y], [z, 0.0, -x], [-y, x, 0.0]])
