"""The weldments and rigid parts of one pose, joined by their links: substructuring by the force method.

Each substructure floats free, and is factorised once for all poses. A pose solves only for the link forces p and
the substructures' rigid-body displacements a, from compatibility at the links and equilibrium:

    (B K+ B^T + C) p - B R a = B K+ f        R^T B^T p = R^T f        u = K+ (f - B^T p) + R a

B gives the links' extensions, C is their compliance, K+ a generalised inverse of the stiffness, and R the
rigid-body modes.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property

import numpy as np
from scipy import linalg, optimize, sparse
from scipy.sparse.linalg import LinearOperator, eigsh

from loadpath.analysis.solids.model import Patch, PosedModel, SolidLink, SolidLoading, rigid_arm
from loadpath.analysis.solids.weldment import RigidPart, Weldment
from loadpath.core.errors import SolveError
from loadpath.core.vectors import Array

Substructure = Weldment | RigidPart
# The deformation under one link's unit force, by substructure and by that force. Poses share it.
UnitLoadSolutions = dict[tuple[int, bytes], Array]
EQUILIBRIUM_TOLERANCE = 1e-5
SEAT_COMPLIANCE = 1e-6  # of the flexibility at a seat: lets seats that coincide share their load


class LinkedSubstructures:
    """The whole model in one pose. Its unknowns are the substructures', one after another, each in its home pose."""

    def __init__(
        self, of_part: Mapping[int, Substructure], posed: PosedModel, unit_load_solutions: UnitLoadSolutions
    ) -> None:
        self.posed = posed
        self._of_part = of_part
        self.substructures = list(dict.fromkeys(of_part.values()))
        starts = np.cumsum([0, *(substructure.size for substructure in self.substructures)]).tolist()
        self.spans = {substructure: slice(*starts[i : i + 2]) for i, substructure in enumerate(self.substructures)}
        self.size: int = starts[-1]
        self._rotations = {substructure: posed.placements[part].rotation for part, substructure in of_part.items()}
        self._rigid_body_modes = sparse.block_diag(
            [substructure.rigid_body_modes for substructure in self.substructures], format="csr"
        )
        self._links = sparse.vstack([self._extension_rows(link) for link in posed.links], format="csr")
        compliances = [1 / stiffness for link in posed.links for stiffness in link.stiffness if stiffness]
        self._unit_load_solutions = [
            self._solve_unit_loads(i, substructure, unit_load_solutions)
            for i, substructure in enumerate(self.substructures)
        ]
        self._solve_links = self._factorised(np.array(compliances))
        self._payloads = [(self._displacement_rows(patch, position), mass) for patch, position, mass in posed.payloads]

    def _displacement_rows(self, patch: Patch, position: Array) -> sparse.csr_array:
        """(6, unknowns): the displacement, as posed, of a point that moves with the patch."""
        to_point, rows, span = self._patch_transform(patch, position)
        local_rows = sparse.csr_array(to_point) @ rows
        return sparse.csr_array(
            (local_rows.data, local_rows.indices + span.start, local_rows.indptr), shape=(6, self.size)
        )

    def _extension_rows(self, link: SolidLink) -> sparse.csr_array:
        """(held directions, unknowns): the link's rows of B."""
        gap = self._displacement_rows(link.patch, link.position)
        if link.other is not None:
            gap = gap - self._displacement_rows(link.other, link.position)
        return sparse.csr_array(np.kron(np.eye(2), link.axes)[np.flatnonzero(link.stiffness)]) @ gap

    def displacement(self, patch: Patch, position: Array, unknowns: Array) -> Array:
        """The displacement (6), as posed, of a point that moves with the patch."""
        to_point, rows, span = self._patch_transform(patch, position)
        return np.asarray(to_point @ (rows @ unknowns[span]))

    def forces(self, loading: SolidLoading) -> Array:
        """The load vector f."""
        forces = np.zeros(self.size)
        if loading.gravity.any():
            for substructure, span in self.spans.items():
                gravity = loading.gravity @ self._rotations[substructure]
                forces[span] = substructure.mass_times(substructure.rigid_body_modes[:, :3] @ gravity)
        for patch, position, values in loading.actions:
            to_point, rows, span = self._patch_transform(patch, position)
            np.add.at(forces[span], rows.indices, rows.data * np.repeat(values @ to_point, np.diff(rows.indptr)))
        return forces

    def _patch_transform(self, patch: Patch, position: Array) -> tuple[Array, sparse.csr_array, slice]:
        """`to_point`, `rows` and `span`, such that the point's displacement is `to_point @ rows @ unknowns[span]`.

        `rows` give the patch's mean displacement in the home pose.
        """
        substructure = self._of_part[patch.part]
        placement = self.posed.placements[patch.part]
        rows, centre = substructure.mean_displacement(patch)
        to_point = np.kron(np.eye(2), placement.rotation) @ rigid_arm(placement.to_home(position) - centre)
        return to_point, rows, self.spans[substructure]

    def solve_seated(self, forces: Array) -> Array:
        """Solve with contact at the seats: each pushes just enough to keep its gap from going negative."""
        unseated = self.solve(forces)
        if not self.posed.seats:
            return unseated
        gaps, cholesky_factor = self._seats
        # The pushes minimise p F p / 2 + p g with p >= 0, which is least squares in the Cholesky factor of F.
        target = -linalg.solve_triangular(cholesky_factor, gaps @ unseated, trans="T")
        pushes, _ = optimize.nnls(cholesky_factor, target, maxiter=10_000)
        return unseated + self.solve(gaps.T @ pushes) if pushes.any() else unseated

    @cached_property
    def _seats(self) -> tuple[sparse.csr_array, Array]:
        """The rows that give the seats' gaps, and the upper Cholesky factor of their flexibility."""
        gaps = sparse.vstack([self._extension_rows(seat) for seat in self.posed.seats], format="csr")
        flexibility = np.array([gaps @ self.solve(gaps[[row]].toarray()[0]) for row in range(gaps.shape[0])])
        compliance = SEAT_COMPLIANCE * flexibility.diagonal().max() * np.eye(len(flexibility))
        return gaps, linalg.cholesky((flexibility + flexibility.T) / 2 + compliance)

    def solve(self, forces: Array) -> Array:
        """The displacements u under the load vector, with no seats."""
        deformation = np.concatenate([substructure.solve(forces[span]) for substructure, span in self.spans.items()])
        resultants = self._rigid_body_modes.T @ forces
        solution = self._solve_links(np.concatenate([self._links @ deformation, -resultants]))
        link_forces, rigid_displacements = np.split(solution, [self._links.shape[0]])
        for (rows, shapes), span in zip(self._unit_load_solutions, self.spans.values(), strict=True):
            for row, shape in zip(rows, shapes, strict=True):
                deformation[span] -= link_forces[row] * shape
        # Moments count as forces on an arm of one metre.
        as_forces = np.tile(np.repeat([1.0, 1e-3], 3), len(self.substructures))
        imbalance = np.abs((resultants - self._rigid_body_modes.T @ (self._links.T @ link_forces)) * as_forces).max()
        if not imbalance <= EQUILIBRIUM_TOLERANCE * np.abs(resultants * as_forces).sum() + 1e-9 * np.abs(forces).sum():
            raise SolveError("the solid model is not in equilibrium: its links leave a part free to move.")
        return np.asarray(deformation + self._rigid_body_modes @ rigid_displacements)

    def lowest_frequency(self) -> float:
        """The lowest natural frequency, in Hz. A vibration lifts as much as it presses, so seats do not count."""
        shape = (self.size, self.size)
        mass, flexibility = (LinearOperator(shape, action, dtype=float) for action in (self._mass_times, self.solve))
        random_motion = np.random.default_rng(0).normal(size=self._rigid_body_modes.shape[1])
        start = self.solve(self._mass_times(self._rigid_body_modes @ random_motion))
        # Shift-invert mode never applies the stiffness, so the first argument only gives the shape.
        omega_squared = eigsh(
            mass, 1, mass, sigma=0, OPinv=flexibility, v0=start, ncv=8, tol=2e-3, return_eigenvectors=False
        )
        return float(np.sqrt(abs(omega_squared[0])) / (2 * np.pi))

    def _mass_times(self, displacement: Array) -> Array:
        """The mass matrix, payloads included, times a vector."""
        forces = np.concatenate(
            [substructure.mass_times(displacement[span]) for substructure, span in self.spans.items()]
        )
        for rows, mass in self._payloads:
            np.add.at(forces, rows.indices, rows.data * np.repeat(mass @ (rows @ displacement), np.diff(rows.indptr)))
        return forces

    def _solve_unit_loads(
        self, number: int, substructure: Substructure, cache: UnitLoadSolutions
    ) -> tuple[list[int], list[Array]]:
        """The rows of B that act on a substructure, and its deformation under a unit force in each."""
        if isinstance(substructure, RigidPart):
            return [], []
        link_rows = self._links[:, self.spans[substructure]]
        rows = np.flatnonzero(np.diff(link_rows.indptr)).tolist()
        shapes = []
        for row in rows:
            force = link_rows[[row]]
            force.sort_indices()
            key = number, force.indices.tobytes() + (force.data.round(11) + 0.0).tobytes()
            if key not in cache:
                cache[key] = substructure.solve(force.toarray()[0])
            shapes.append(cache[key])
        return rows, shapes

    def _factorised(self, compliances: Array) -> _SaddlePointSolver:
        flexibility = np.diag(compliances)
        for (rows, shapes), span in zip(self._unit_load_solutions, self.spans.values(), strict=True):
            link_rows = self._links[:, span]
            for row, shape in zip(rows, shapes, strict=True):
                flexibility[:, row] += link_rows @ shape
        rigid_extensions = (self._links @ self._rigid_body_modes).toarray()
        return _SaddlePointSolver(flexibility, rigid_extensions)


class _SaddlePointSolver:
    """Solves for the links' forces and the substructures' rigid-body displacements.

    Rigid links may be redundant, and a pin may be free to spin, so it uses the pseudo-inverse of the scaled matrix.
    """

    def __init__(self, flexibility: Array, rigid_extensions: Array) -> None:
        # A link's rotation is a row that no translation of a substructure changes.
        by_translation = rigid_extensions.reshape(len(rigid_extensions), -1, 2, 3)[:, :, 0]
        is_rotation = np.abs(by_translation).max(axis=(1, 2)) < 1e-9
        arm = 100.0  # mm: makes rotations comparable with translations
        row_scale = np.where(is_rotation, arm, 1.0)
        typical = np.diag(flexibility) * row_scale**2
        unit = float(np.median(typical[typical > 0])) if typical.any() else 1.0
        column_scale = np.tile(np.repeat([1.0, 1 / arm], 3), rigid_extensions.shape[1] // 6)
        self._scale = np.concatenate(
            [row_scale / np.sqrt(np.maximum(typical, 1e-3 * unit)), column_scale * np.sqrt(unit)]
        )
        matrix = np.block(
            [[flexibility, -rigid_extensions], [-rigid_extensions.T, np.zeros((rigid_extensions.shape[1],) * 2)]]
        )
        values, vectors = linalg.eigh((matrix + matrix.T) / 2 * np.outer(self._scale, self._scale), driver="evd")
        kept = np.abs(values) > 1e-13 * np.abs(values).max()
        self._inverse = vectors[:, kept] / values[kept] @ vectors[:, kept].T

    def __call__(self, right_side: Array) -> Array:
        return np.asarray(self._scale * (self._inverse @ (self._scale * right_side)))
