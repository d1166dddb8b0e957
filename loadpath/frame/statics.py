"""Static solutions, their equilibrium check, and the geometric stiffness that they give rise to."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from loadpath.errors import SolveError
from loadpath.frame.elements import GAUSS, arm_stiffness
from loadpath.frame.loads import Loading, in_section
from loadpath.frame.mechanisms import free_movement
from loadpath.frame.mesh import Mesh
from loadpath.matrices import Operator
from loadpath.vectors import Array, Indices, cross, skew

EQUILIBRIUM = 1e-6  # largest out-of-balance force or moment, as a fraction of the loads


@dataclass(frozen=True)
class Geometric:
    """The change of stiffness that a state of stress brings, in the own freedoms of each item."""

    mesh: Mesh
    elements: Array
    links: Array
    nodes: Array

    @cached_property
    def matrix(self) -> Array:
        return self.mesh.assemble(self.elements, self.links, self.nodes)


class State:
    """The frame in equilibrium under one loading; to second order if `geometric` is part of `solve`."""

    def __init__(self, mesh: Mesh, loading: Loading, solve: Operator, geometric: Geometric | None = None) -> None:
        self.mesh, self.loading, self.solve = mesh, loading, solve
        self.second_order = geometric is not None
        self.line = loading.line[mesh.beam]
        elements, skeleton = mesh.elements, mesh.skeleton
        equivalent = elements.equivalent_loads(self.line)
        unknowns = solve(mesh.load_vector(equivalent, loading.nodal))
        self.node_movements = mesh.node_movements(unknowns)
        self.element_movements = mesh.element_movements(unknowns)

        resisting = elements.rigidities * _times(elements.deformations, self.element_movements)
        self.end_forces = _times(elements.deformations.swapaxes(1, 2), resisting) - equivalent
        link_movements = self.node_movements[skeleton.link_ends].reshape(-1, 12)
        self.link_forces = skeleton.link_springs * _times(skeleton.link_rows, link_movements)
        on_links = _times(skeleton.link_rows.swapaxes(1, 2), self.link_forces)
        # What each node must be given, by its rigid body or a rigid link, to be in balance.
        self._wanting = -loading.nodal
        if geometric is not None:
            self.end_forces += _times(geometric.elements, self.element_movements)
            on_links += _times(geometric.links, link_movements)
            self._wanting += _times(geometric.nodes, self.node_movements)
        self._global_ends = self.end_forces[:, :12].reshape(-1, 2, 6) @ elements.to_local
        self._wanting += self._on_nodes(mesh.ends, self._global_ends) + self._on_nodes(skeleton.link_ends, on_links)

        on_bodies = self._on_nodes(skeleton.body, _times(skeleton.from_body.swapaxes(1, 2), self._wanting))
        rigid = skeleton.constraints.forces(on_bodies)
        self._wanting += self._on_nodes(skeleton.link_ends, _times(skeleton.link_rows.swapaxes(1, 2), rigid))
        self.link_forces += rigid
        self.global_link_forces = (self.link_forces.reshape(-1, 2, 3) @ skeleton.link_axes).reshape(-1, 6)
        grounded = skeleton.link_ends[:, 0] == 0
        self.reactions = self._on_nodes(skeleton.link_ends[grounded, 1], -self.global_link_forces[grounded])
        self._check_equilibrium()

    def _on_nodes(self, nodes: Indices, values: Array, width: int = 6) -> Array:
        """Sums at the skeleton's nodes. Those inside a beam are in balance by themselves."""
        count = len(self.mesh.skeleton.positions)
        places = (width * nodes.reshape(-1, 1) + np.arange(width)).ravel()
        return np.bincount(places, values.ravel(), width * count)[: width * count].reshape(count, width).astype(float)

    def _check_equilibrium(self) -> None:
        skeleton = self.mesh.skeleton
        as_force = np.repeat([1.0, 1 / skeleton.size], 3)
        scale = (np.abs(self.loading.resultants) * as_force).sum()
        idle = np.abs(self.global_link_forces[skeleton.first_idle_link :]) * as_force
        if not self.second_order and idle.max(initial=0.0) > 1e-9 * scale:
            link, direction = np.unravel_index(idle.argmax(), idle.shape)
            node = skeleton.link_ends[skeleton.first_idle_link + link, 1]
            raise free_movement(skeleton.node_names[node], int(direction))
        balance = self.loading.resultants.sum(axis=0) + self.reactions.sum(axis=0)
        balance[3:] += cross(skeleton.positions - skeleton.positions[0], self.reactions[:, :3]).sum(axis=0)
        # Moments balance on the moved frame to second order, and the holds of a plane frame report no reactions.
        checked = ~skeleton.held & np.repeat([True, not self.second_order], 3)
        error = np.abs(balance * as_force)[checked].max(initial=0.0)
        if not error <= EQUILIBRIUM * scale:
            raise SolveError(
                f'load case "{self.loading.name}": the reactions miss the loads by {error / scale:.1e} of their size, '
                "so the solution cannot be trusted. The frame is nearly a mechanism, or its stiffnesses differ "
                "too widely."
            )

    def forces(self, elements: Indices | slice, at: Array) -> Array:
        """(n, points, 7): N, Vy, Vz, T, My, Mz and bimoment at fractions `at` (n or 1, points), by statics."""
        ends, line = self.end_forces[elements], self.line[elements]
        start, end = -ends[:, None, [0, 1, 2, 3, 4, 5, 12]], ends[:, None, [6, 7, 8, 9, 10, 11, 13]]
        forces = start + at[:, :, None] * (end - start)
        sag = self.mesh.elements.length[elements, None] ** 2 * at * (1 - at) / 2
        forces[:, :, 4] += sag * line[:, 2:3]
        forces[:, :, 5] -= sag * line[:, 1:2]
        return forces

    @cached_property
    def gauss_forces(self) -> Array:
        return self.forces(slice(None), GAUSS[None])[:, :, :6]

    @cached_property
    def geometric(self) -> Geometric:
        mesh, skeleton = self.mesh, self.mesh.skeleton
        elements = mesh.elements.geometric_stiffness(self.gauss_forces, self.loading.line_arms[mesh.beam])

        force, moment = self.global_link_forces[:, :3], self.global_link_forces[:, 3:]
        half = np.zeros((len(force), 12, 12))
        half[:, 3:6] = skew(force) @ skeleton.link_gaps[:, :3]
        half[:, 3:6, 9:] += skew(moment) / 2
        half[:, 3:6, 3:6] -= arm_stiffness(force[:, :, None] * skeleton.link_arms[:, None, :]) / 2

        # Forces reach a body's root by rigid arms: from its other nodes, and from the beams' shear centres.
        beams = mesh.elements.beams
        to_shear_centre = in_section(beams.shear_centre)[:, None] @ beams.axes
        at_ends = self._global_ends[:, :, :3, None] * to_shear_centre[:, :, None, :]
        arms = self._on_nodes(mesh.ends, at_ends, 9).reshape(-1, 3, 3)
        nodes = np.zeros((len(arms), 6, 6))
        nodes[:, 3:, 3:] = arm_stiffness(arms + self._wanting[:, :3, None] * skeleton.arms[:, None, :])
        return Geometric(mesh, elements, half + half.swapaxes(1, 2), nodes)


def _times(matrices: Array, vectors: Array) -> Array:
    return (matrices @ vectors[:, :, None])[:, :, 0]
