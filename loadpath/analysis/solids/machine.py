"""The weldments and rigid parts joined by their links, in one pose.

Each weldment is factorised once. A pose only solves for the forces in the links, from each weldment's flexibility.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property

import numpy as np
from scipy import linalg, optimize, sparse
from scipy.sparse.linalg import LinearOperator, eigsh

from loadpath.analysis.solids.model import Patch, PosedModel, SolidLink, SolidLoading, carried
from loadpath.analysis.solids.weldment import RigidPart, Weldment
from loadpath.core.errors import SolveError
from loadpath.core.vectors import Array

Component = Weldment | RigidPart
# The deformation under one link's unit force, by component and by that force.
Responses = dict[tuple[int, bytes], Array]
EQUILIBRIUM = 1e-5
SEAT_GIVE = 1e-6  # of the flexibility at a seat: lets seats that coincide share their load


class Machine:
    """The unknowns are the components', one after another, each in its home pose."""

    def __init__(self, of_part: Mapping[int, Component], posed: PosedModel, responses: Responses) -> None:
        self.posed = posed
        self._of_part = of_part
        self.components = list(dict.fromkeys(of_part.values()))
        starts = np.cumsum([0, *(each.size for each in self.components)]).tolist()
        self.spans = {each: slice(*starts[i : i + 2]) for i, each in enumerate(self.components)}
        self.size: int = starts[-1]
        self._turns = {each: posed.placements[part].rotation for part, each in of_part.items()}
        self._rigid = sparse.block_diag([each.rigid for each in self.components], format="csr")
        self._links = sparse.vstack([self._gaps(link) for link in posed.links], format="csr")
        slack = [1 / stiffness for link in posed.links for stiffness in link.stiffness if stiffness]
        self._responses = [self._responses_of(i, each, responses) for i, each in enumerate(self.components)]
        self._solve_links = self._factorised(np.array(slack))
        self._payloads = [(self.movement(patch, position), mass) for patch, position, mass in posed.payloads]

    def movement(self, patch: Patch, position: Array) -> sparse.csr_array:
        """(6, unknowns): the movement, as posed, of a point that the patch carries."""
        onward, rows, span = self._reach(patch, position)
        own = sparse.csr_array(onward) @ rows
        return sparse.csr_array((own.data, own.indices + span.start, own.indptr), shape=(6, self.size))

    def _gaps(self, link: SolidLink) -> sparse.csr_array:
        """(held directions, unknowns): how far the link's ends move apart."""
        gap = self.movement(link.patch, link.position)
        if link.other is not None:
            gap = gap - self.movement(link.other, link.position)
        return sparse.csr_array(np.kron(np.eye(2), link.axes)[np.flatnonzero(link.stiffness)]) @ gap

    def moved(self, patch: Patch, position: Array, unknowns: Array) -> Array:
        onward, rows, span = self._reach(patch, position)
        return np.asarray(onward @ (rows @ unknowns[span]))

    def forces(self, loading: SolidLoading) -> Array:
        forces = np.zeros(self.size)
        for each, span in self.spans.items() if loading.gravity.any() else ():
            forces[span] = each.inertia(each.rigid[:, :3] @ (loading.gravity @ self._turns[each]))
        for patch, position, values in loading.actions:
            onward, rows, span = self._reach(patch, position)
            np.add.at(forces[span], rows.indices, rows.data * np.repeat(values @ onward, np.diff(rows.indptr)))
        return forces

    def _reach(self, patch: Patch, position: Array) -> tuple[Array, sparse.csr_array, slice]:
        """From the patch's own mean movement to the point's, from its component's unknowns to that, and their span."""
        component = self._of_part[patch.part]
        placement = self.posed.placements[patch.part]
        rows, centre = component.movement(patch)
        onward = np.kron(np.eye(2), placement.rotation) @ carried(placement.to_home(position) - centre)
        return onward, rows, self.spans[component]

    def solve_seated(self, forces: Array) -> Array:
        """With each seat pushing just enough to keep its gap from going below nothing."""
        unseated = self.solve(forces)
        if not self.posed.seats:
            return unseated
        gaps, root = self._seats
        # The pushes minimise p F p / 2 + p g with p >= 0, which is least squares in the Cholesky factor of F.
        pushes = optimize.nnls(root, -linalg.solve_triangular(root, gaps @ unseated, trans="T"), maxiter=10_000)[0]
        return unseated + self.solve(gaps.T @ pushes) if pushes.any() else unseated

    @cached_property
    def _seats(self) -> tuple[sparse.csr_array, Array]:
        """Their gaps, and the upper Cholesky factor of their flexibility."""
        gaps = sparse.vstack([self._gaps(seat) for seat in self.posed.seats], format="csr")
        flexibility = np.array([gaps @ self.solve(gaps[[row]].toarray()[0]) for row in range(gaps.shape[0])])
        give = SEAT_GIVE * flexibility.diagonal().max() * np.eye(len(flexibility))
        return gaps, linalg.cholesky((flexibility + flexibility.T) / 2 + give)

    def solve(self, forces: Array) -> Array:
        """With no seats."""
        free = np.concatenate([each.solve(forces[span]) for each, span in self.spans.items()])
        resultants = self._rigid.T @ forces
        found = self._solve_links(np.concatenate([self._links @ free, -resultants]))
        in_links, floating = np.split(found, [self._links.shape[0]])
        for (rows, shapes), span in zip(self._responses, self.spans.values(), strict=True):
            for row, shape in zip(rows, shapes, strict=True):
                free[span] -= in_links[row] * shape
        as_forces = np.tile(np.repeat([1.0, 1e-3], 3), len(self.components))
        missing = np.abs((resultants - self._rigid.T @ (self._links.T @ in_links)) * as_forces).max()
        if not missing <= EQUILIBRIUM * np.abs(resultants * as_forces).sum() + 1e-9 * np.abs(forces).sum():
            raise SolveError("the solid model is not in equilibrium: its links leave a part free to move.")
        return np.asarray(free + self._rigid @ floating)

    def lowest_frequency(self) -> float:
        """Hz. A vibration lifts as much as it presses, so seats do not count."""
        shape = (self.size, self.size)
        mass, flexibility = (LinearOperator(shape, action, dtype=float) for action in (self._inertia, self.solve))
        start = self.solve(self._inertia(self._rigid @ np.random.default_rng(0).normal(size=self._rigid.shape[1])))
        squared = eigsh(mass, 1, mass, sigma=0, OPinv=flexibility, v0=start, ncv=8, tol=2e-3, return_eigenvectors=False)
        return float(np.sqrt(abs(squared[0])) / (2 * np.pi))

    def _inertia(self, movement: Array) -> Array:
        forces = np.concatenate([each.inertia(movement[span]) for each, span in self.spans.items()])
        for rows, mass in self._payloads:
            np.add.at(forces, rows.indices, rows.data * np.repeat(mass @ (rows @ movement), np.diff(rows.indptr)))
        return forces

    def _responses_of(self, number: int, component: Component, known: Responses) -> tuple[list[int], list[Array]]:
        if isinstance(component, RigidPart):
            return [], []
        own = self._links[:, self.spans[component]]
        rows = np.flatnonzero(np.diff(own.indptr)).tolist()
        shapes = []
        for row in rows:
            force = own[[row]]
            force.sort_indices()
            key = number, force.indices.tobytes() + (force.data.round(11) + 0.0).tobytes()
            if key not in known:
                known[key] = component.solve(force.toarray()[0])
            shapes.append(known[key])
        return rows, shapes

    def _factorised(self, slack: Array) -> _Solver:
        flexibility = np.diag(slack)
        for (rows, shapes), span in zip(self._responses, self.spans.values(), strict=True):
            own = self._links[:, span]
            for row, shape in zip(rows, shapes, strict=True):
                flexibility[:, row] += own @ shape
        floating = (self._links @ self._rigid).toarray()
        return _Solver(flexibility, floating)


class _Solver:
    """For the links' forces and the components' rigid movements.

    Rigid links may be redundant, and a pin may be free to spin, so the least solution is taken.
    """

    def __init__(self, flexibility: Array, floating: Array) -> None:
        turning = np.abs(floating.reshape(len(floating), -1, 2, 3)[:, :, 0]).max(axis=(1, 2)) < 1e-9
        arm = 100.0  # mm: makes rotations comparable with movements
        rows = np.where(turning, arm, 1.0)
        typical = np.diag(flexibility) * rows**2
        unit = float(np.median(typical[typical > 0])) if typical.any() else 1.0
        columns = np.tile(np.repeat([1.0, 1 / arm], 3), floating.shape[1] // 6)
        self._scale = np.concatenate([rows / np.sqrt(np.maximum(typical, 1e-3 * unit)), columns * np.sqrt(unit)])
        matrix = np.block([[flexibility, -floating], [-floating.T, np.zeros((floating.shape[1],) * 2)]])
        values, vectors = linalg.eigh((matrix + matrix.T) / 2 * np.outer(self._scale, self._scale), driver="evd")
        kept = np.abs(values) > 1e-13 * np.abs(values).max()
        self._inverse = vectors[:, kept] / values[kept] @ vectors[:, kept].T

    def __call__(self, known: Array) -> Array:
        return np.asarray(self._scale * (self._inverse @ (self._scale * known)))
