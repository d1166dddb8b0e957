"""Static solutions, their equilibrium check, and the geometric stiffness that they give rise to."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from loadpath.core.compiled import compiled
from loadpath.core.errors import SolveError
from loadpath.core.matrices import Operator
from loadpath.core.vectors import Array, Indices
from loadpath.frame.along import Loaded, add_sag, quartics_of, static_forces
from loadpath.frame.blocks import summed_rows, times, transposed_times
from loadpath.frame.integrals import GAUSS, link_stiffness, node_stiffness
from loadpath.frame.loads import Loading
from loadpath.frame.mechanisms import free_movement
from loadpath.frame.mesh import Mesh

EQUILIBRIUM = 1e-6  # largest out-of-balance force or moment, as a fraction of the loads


@dataclass(frozen=True)
class Geometric:
    """The change of stiffness that a state of stress brings, in the own dofs of each item.

    It is that of `load_factor` times the state's loads.
    """

    mesh: Mesh
    elements: Array
    links: Array
    nodes: Array
    load_factor: float = 1.0

    def times(self, factor: float) -> Geometric:
        if factor == 1:
            return self
        return Geometric(self.mesh, factor * self.elements, factor * self.links, factor * self.nodes, factor)

    @cached_property
    def matrix(self) -> Array:
        return self.mesh.assemble(self.elements, self.links, self.nodes)


class StaticSolution:
    """The frame in equilibrium under one loading; to second order if `geometric` is part of `solve`."""

    def __init__(self, mesh: Mesh, loading: Loading, solve: Operator, geometric: Geometric | None = None) -> None:
        self.mesh = mesh
        self.loading = loading
        self.second_order = geometric is not None
        self.load_factor = 0.0 if geometric is None else geometric.load_factor
        self.line = loading.line[mesh.beam]
        elements = mesh.elements
        arrays = mesh.arrays
        equivalent = elements.equivalent_loads(self.line)
        self.unknowns = unknowns = solve(mesh.load_vector(equivalent, loading.nodal))
        self.node_movements = mesh.node_movements(unknowns)
        self.element_movements = mesh.element_movements(unknowns)

        resisting = elements.rigidities * times(elements.deformations, self.element_movements)
        self.end_forces = transposed_times(elements.deformations, resisting) - equivalent
        link_movements = self.node_movements[arrays.link_ends].reshape(-1, 12)
        self.link_forces = arrays.link_springs * times(arrays.link_rows, link_movements)
        on_links = transposed_times(arrays.link_rows, self.link_forces)
        # What each node must be given, by its rigid body or a rigid link, to be in balance.
        self._wanting = -loading.nodal
        if geometric is not None:
            self.end_forces += times(geometric.elements, self.element_movements)
            on_links += times(geometric.links, link_movements)
            self._wanting += times(geometric.nodes, self.node_movements)
        self._global_ends = self.end_forces[:, :12].reshape(-1, 2, 6) @ elements.to_local
        self._wanting += self._on_nodes(mesh.ends, self._global_ends) + self._on_nodes(arrays.link_ends, on_links)

        rigid = arrays.constraints.forces(
            self._on_nodes(arrays.body, transposed_times(arrays.from_body, self._wanting))
        )
        self._wanting += self._on_nodes(arrays.link_ends, transposed_times(arrays.link_rows, rigid))
        self.link_forces += rigid
        self.global_link_forces = (self.link_forces.reshape(-1, 2, 3) @ arrays.link_axes).reshape(-1, 6)
        self.reactions = self._on_nodes(arrays.supported, -self.global_link_forces)
        self._check_equilibrium()

    def _on_nodes(self, nodes: Indices, values: Array) -> Array:
        """Sums at the arrays's nodes. Those inside a beam are in balance by themselves."""
        return summed_rows(len(self.mesh.arrays.positions), nodes.ravel(), values.reshape(-1, 6))

    def _check_equilibrium(self) -> None:
        arrays = self.mesh.arrays
        # Moments balance on the moved frame to second order, and the holds of a plane frame report no reactions.
        error, scale = _imbalance(
            self.loading.resultants, self.reactions, arrays.positions, arrays.size, arrays.held, self.second_order
        )
        if not self.second_order and arrays.first_idle_link < len(self.link_forces):
            idle = np.abs(self.global_link_forces[arrays.first_idle_link :]) / np.repeat([1.0, arrays.size], 3)
            if idle.max() > 1e-9 * scale:
                link, direction = np.unravel_index(idle.argmax(), idle.shape)
                node = arrays.link_ends[arrays.first_idle_link + link, 1]
                raise free_movement(arrays.node_names[node], int(direction))
        if not error <= EQUILIBRIUM * scale:
            raise SolveError(
                f'load case "{self.loading.name}": the reactions miss the loads by {error / (scale or 1):.1e} of their '
                "size, so the solution cannot be trusted. The frame is nearly a mechanism, or its stiffnesses differ "
                "too widely."
            )

    @cached_property
    def loaded(self) -> Loaded:
        elements = self.mesh.elements
        table = elements.beams
        quartics = quartics_of(elements.shapes, self.element_movements)
        stiffnesses = table.axial, table.shear, table.bending, table.torsion
        add_sag(quartics, self.line, elements.length, *stiffnesses, table.is_bar, elements.cubic_twist)
        return Loaded(
            self.end_forces,
            self.line,
            self.element_movements,
            quartics,
            elements.length,
            table.is_bar,
            table.warping,
            table.angle,
            table.shear_centre - table.centroid,
            self.load_factor,
        )

    @cached_property
    def gauss_forces(self) -> Array:
        return static_forces(self.end_forces, self.line, self.mesh.elements.length, GAUSS)

    @cached_property
    def geometric(self) -> Geometric:
        mesh = self.mesh
        arrays = self.mesh.arrays
        beams = self.mesh.elements.beams
        arms = _forces_times_arms(
            self._wanting, arrays.arms, mesh.ends, self._global_ends, beams.axes, beams.shear_centre
        )
        return Geometric(
            mesh,
            mesh.elements.geometric_stiffness(self.gauss_forces, self.loading.line_arms[mesh.beam]),
            link_stiffness(self.global_link_forces, arrays.link_gaps, arrays.link_arms),
            node_stiffness(arms),
        )


@compiled
def _imbalance(
    loads: Array, reactions: Array, positions: Array, size: float, held: NDArray[np.bool_], forces_only: bool
) -> tuple[float, float]:
    """The greatest sum of loads and reactions in any direction, and the loads' size. Moments count over `size`."""
    error = scale = 0.0
    for k in range(6):
        total = 0.0
        as_force = 1.0 if k < 3 else 1 / size
        b = (k + 1) % 3
        c = (k + 2) % 3
        for i in range(len(loads)):
            total = total + loads[i, k]
            scale = scale + abs(loads[i, k]) * as_force
        for i in range(len(reactions)):
            total += reactions[i, k]
            if k >= 3:
                total += (positions[i, b] - positions[0, b]) * reactions[i, c]
                total -= (positions[i, c] - positions[0, c]) * reactions[i, b]
        if total != total:
            return total, scale
        if not held[k] and (k < 3 or not forces_only):
            error = max(error, abs(total) * as_force)
    return error, scale


@compiled
def _forces_times_arms(
    wanting: Array, arms: Array, ends: Indices, on_ends: Array, axes: Array, shear_centre: Array
) -> Array:
    """Forces reach a body's root by rigid arms: from its other nodes, and from the beams' shear centres."""
    products = np.zeros((len(arms), 3, 3))
    for a in range(3):
        for b in range(3):
            for node in range(len(arms)):
                products[node, a, b] = wanting[node, a] * arms[node, b]
            for i in range(len(ends)):
                arm = shear_centre[i, 0] * axes[i, 1, b] + shear_centre[i, 1] * axes[i, 2, b]
                for end in range(2):
                    if ends[i, end] < len(arms):
                        products[ends[i, end], a, b] += on_ends[i, end, a] * arm
    return products
