"""The weldments and rigid parts of one pose, joined by their links: substructuring by the force method.

Each substructure floats free, and is factorised once for all poses. A pose solves only for the link forces p and
the substructures' rigid-body displacements a, from compatibility at the links and equilibrium:

    (B K+ B^T + C) p - B R a = B K+ f        R^T B^T p = R^T f        u = K+ (f - B^T p) + R a

B gives the links' extensions, C is their compliance, K+ a generalised inverse of the stiffness, and R the
rigid-body modes. With K+ = L^-T L^-1, the flexibility needs only L^-1 B^T, which is sparse.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from scipy import linalg, optimize, sparse

from loadpath.analysis.continuum.lanczos import greatest_eigenpairs
from loadpath.analysis.continuum.model import Patch, PosedModel, SolidLink, SolidLoading, rigid_arm
from loadpath.analysis.continuum.saddle_point import SaddlePointSolver
from loadpath.analysis.continuum.weldment import PatchFit, RigidPart, Weldment
from loadpath.core.errors import SolveError
from loadpath.core.vectors import Array, Indices

Substructure = Weldment | RigidPart
EQUILIBRIUM_TOLERANCE = 1e-5
SEAT_COMPLIANCE = 1e-6  # of the flexibility at a seat: lets seats that coincide share their load
SEATS_AT_ONCE = 24  # whose unit loads are solved together


class LinkedSubstructures:
    """The whole model in one pose. Its unknowns are the substructures', one after another, each in its home pose."""

    def __init__(self, of_part: Mapping[int, Substructure], posed: PosedModel) -> None:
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
        flexibility = np.diag(compliances)
        # For each weldment: the rows of B that act on it, and L^-1 times those.
        self._reduced_links: dict[Weldment, tuple[Indices, sparse.csr_array]] = {}
        for substructure, span in self.spans.items():
            if isinstance(substructure, Weldment):
                link_rows = self._links[:, span]
                rows = np.flatnonzero(np.diff(link_rows.indptr))
                reduced, own_flexibility = substructure.factor.forward_sparse(sparse.csr_array(link_rows[rows].T))
                self._reduced_links[substructure] = rows, reduced
                flexibility[np.ix_(rows, rows)] += own_flexibility
        self._rigid_extensions = (self._links @ self._rigid_body_modes).toarray()
        self._solve_links = SaddlePointSolver(flexibility, self._rigid_extensions)
        self._payloads = [(self.displacement_rows(patch, position), mass) for patch, position, mass in posed.payloads]

    def displacement_rows(self, patch: Patch, position: Array) -> sparse.csr_array:
        """(6, unknowns): the displacement, as posed, of a point that moves with the patch."""
        to_point, rows, span = self._patch_transform(patch, position)
        local_rows = sparse.csr_array(to_point) @ rows
        return sparse.csr_array(
            (local_rows.data, local_rows.indices + span.start, local_rows.indptr), shape=(6, self.size)
        )

    def _extension_rows(self, link: SolidLink) -> sparse.csr_array:
        """(held directions, unknowns): the link's rows of B."""
        gap = self.displacement_rows(link.patch, link.position)
        if link.other is not None:
            gap = gap - self.displacement_rows(link.other, link.position)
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
                forces[span] = substructure.weight(loading.gravity @ self._rotations[substructure])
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
        rows, centre, _ = substructure.mean_displacement(patch)
        to_point = np.kron(np.eye(2), placement.rotation) @ rigid_arm(placement.to_home(position) - centre)
        return to_point, rows, self.spans[substructure]

    def posed_fit(self, patch: Patch) -> PatchFit:
        """The patch's mean displacement, centre and spread, as posed."""
        placement = self.posed.placements[patch.part]
        _, centre, spread = self._of_part[patch.part].mean_displacement(patch)
        centre = placement(centre)
        return PatchFit(
            self.displacement_rows(patch, centre), centre, placement.rotation @ spread @ placement.rotation.T
        )

    def solve_seated(self, forces: Array) -> tuple[Array, Array]:
        """As `solve`, with contact at the seats: each pushes just enough to keep its gap from going negative."""
        unseated = self.solve(forces)
        if not self.posed.seats:
            return unseated
        gaps = sparse.vstack([self._extension_rows(seat) for seat in self.posed.seats], format="csr")
        batches = np.array_split(np.arange(gaps.shape[0]), 1 + gaps.shape[0] // SEATS_AT_ONCE)
        flexibility = np.hstack([gaps @ self.solve(gaps[rows].T.toarray())[0] for rows in batches])
        compliance = SEAT_COMPLIANCE * flexibility.diagonal().max() * np.eye(len(flexibility))
        cholesky_factor = linalg.cholesky((flexibility + flexibility.T) / 2 + compliance)
        # The pushes minimise p F p / 2 + p g with p >= 0, which is least squares in the Cholesky factor of F.
        targets = -linalg.solve_triangular(cholesky_factor, gaps @ unseated[0], trans="T")
        pushes = np.column_stack([optimize.nnls(cholesky_factor, target, maxiter=10_000)[0] for target in targets.T])
        return self.solve(forces + gaps.T @ pushes) if pushes.any() else unseated

    def solve(self, forces: Array, must_balance: bool = True) -> tuple[Array, Array]:
        """The displacements u and the link forces p under load vectors (unknowns, n), with no seats.

        Raises:
            SolveError: If the loads `must_balance`, and would move a part that the links leave free.
        """
        extensions = np.zeros((self._links.shape[0], forces.shape[1]))
        reduced = {}
        for weldment, (rows, links) in self._reduced_links.items():
            reduced[weldment] = weldment.factor.forward(forces[self.spans[weldment]])
            extensions[rows] += links.T @ reduced[weldment]
        resultants = self._rigid_body_modes.T @ forces
        solution = self._solve_links(np.concatenate([extensions, -resultants]))
        link_forces, rigid_displacements = np.split(solution, [len(extensions)])
        if must_balance:
            self._check_balance(forces, resultants, link_forces)
        displacements = self._rigid_body_modes @ rigid_displacements
        for weldment, (rows, links) in self._reduced_links.items():
            deformation = weldment.factor.backward(reduced.pop(weldment) - links @ link_forces[rows])
            displacements[self.spans[weldment]] += deformation
        return displacements, link_forces

    def _check_balance(self, forces: Array, resultants: Array, link_forces: Array) -> None:
        # Moments count as forces on an arm of one metre.
        as_forces = np.tile(np.repeat([1.0, 1e-3], 3), len(self.substructures))[:, None]
        imbalance = np.abs((resultants - self._rigid_extensions.T @ link_forces) * as_forces).max(axis=0)
        allowed = EQUILIBRIUM_TOLERANCE * np.abs(resultants * as_forces).sum(axis=0) + 1e-9 * np.abs(forces).sum(axis=0)
        if not (imbalance <= allowed).all():
            raise SolveError("the solid model is not in equilibrium: its links leave a part free to move.")

    def lowest_frequency(self) -> float:
        """The lowest natural frequency, in Hz. A vibration lifts as much as it presses, so seats do not count."""
        random_motion = np.random.default_rng(0).normal(size=self._rigid_body_modes.shape[1])
        # Moving rigidly gives the low modes their weight. The noise reaches those that symmetry hides from that.
        motion = self._rigid_body_modes @ random_motion
        motion *= 1 + np.random.default_rng(1).normal(size=self.size)
        start = self._mass_times(motion)[:, None]
        (mode,) = greatest_eigenpairs(lambda forces: self.solve(forces)[0], [self._mass_times], start)
        return float(1 / (2 * np.pi * np.sqrt(mode.value)))

    def _mass_times(self, displacement: Array) -> Array:
        """The mass matrix, payloads included, times a vector."""
        forces = np.zeros(self.size)
        for substructure, span in self.spans.items():
            forces[span] = substructure.mass_times(displacement[span], self.posed.spread_masses)
        for rows, mass in self._payloads:
            np.add.at(forces, rows.indices, rows.data * np.repeat(mass @ (rows @ displacement), np.diff(rows.indptr)))
        return forces
