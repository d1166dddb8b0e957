"""The static solution of one load case, its equilibrium check, and the geometric stiffness of its stresses."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from loadpath.core.compiled import compiled
from loadpath.core.errors import SolveError
from loadpath.core.matrices import Operator
from loadpath.core.vectors import Array, Indices
from loadpath.frame.blocks import scatter_add, times, transposed_times
from loadpath.frame.integrals import GAUSS_POINTS, link_geometric_stiffness, node_geometric_stiffness
from loadpath.frame.loads import LoadArrays
from loadpath.frame.mechanisms import mechanism_error
from loadpath.frame.mesh import FrameMesh
from loadpath.frame.recovery import ElementSolution, add_line_load_deflection, displacement_polynomials, static_forces

EQUILIBRIUM_TOLERANCE = 1e-6  # largest out-of-balance force or moment, as a fraction of the loads


@dataclass(frozen=True)
class GeometricStiffness:
    """The geometric stiffness Kg at `load_factor` times a case's loads, as element, link and node matrices."""

    mesh: FrameMesh
    elements: Array
    links: Array
    nodes: Array
    load_factor: float = 1.0

    def times(self, factor: float) -> GeometricStiffness:
        """Kg at `factor` times the loads, from Kg at the loads themselves."""
        if factor == 1:
            return self
        return GeometricStiffness(self.mesh, factor * self.elements, factor * self.links, factor * self.nodes, factor)

    @cached_property
    def matrix(self) -> Array:
        """The assembled global matrix."""
        return self.mesh.assemble(self.elements, self.links, self.nodes)


class StaticSolution:
    """The displacements and forces of a frame under one load case.

    To first order, `solve` applies the inverse of K. To second order it applies that of K + Kg, and `geometric` is Kg.

    Attributes:
        unknowns: The solution vector.
        node_displacements: (frame nodes, 6), global.
        element_displacements: (elements, 14), local.
        end_forces: (elements, 14), local.
        link_forces: (links, 6), in the links' axes.
        reactions: (frame nodes, 6), global.
    """

    def __init__(
        self, mesh: FrameMesh, loading: LoadArrays, solve: Operator, geometric: GeometricStiffness | None = None
    ) -> None:
        self.mesh = mesh
        self.loading = loading
        self.second_order = geometric is not None
        self.load_factor = 0.0 if geometric is None else geometric.load_factor
        self.line = loading.line[mesh.beam_of_element]
        elements = mesh.elements
        arrays = mesh.arrays
        equivalent_loads = elements.equivalent_loads(self.line)
        self.unknowns = unknowns = solve(mesh.load_vector(equivalent_loads, loading.nodal))
        self.node_displacements = mesh.node_displacements(unknowns)
        self.element_displacements = mesh.element_displacements(unknowns)

        natural_forces = elements.rigidities * times(elements.deformations, self.element_displacements)
        self.end_forces = transposed_times(elements.deformations, natural_forces) - equivalent_loads
        link_displacements = self.node_displacements[arrays.link_ends].reshape(-1, 12)
        self.link_forces = arrays.link_springs * times(arrays.link_rows, link_displacements)
        on_links = transposed_times(arrays.link_rows, self.link_forces)
        # The residual is the force that each node needs from its rigid body or a rigid link, to be in equilibrium.
        self._residual = -loading.nodal
        if geometric is not None:
            self.end_forces += times(geometric.elements, self.element_displacements)
            on_links += times(geometric.links, link_displacements)
            self._residual += times(geometric.nodes, self.node_displacements)
        self._global_end_forces = self.end_forces[:, :12].reshape(-1, 2, 6) @ elements.to_local
        self._residual += self._sum_at_nodes(mesh.ends, self._global_end_forces) + self._sum_at_nodes(
            arrays.link_ends, on_links
        )

        body_residual = self._sum_at_nodes(arrays.body, transposed_times(arrays.from_body, self._residual))
        constraint_forces = arrays.constraints.forces(body_residual)
        self._residual += self._sum_at_nodes(arrays.link_ends, transposed_times(arrays.link_rows, constraint_forces))
        self.link_forces += constraint_forces
        self.global_link_forces = (self.link_forces.reshape(-1, 2, 3) @ arrays.link_axes).reshape(-1, 6)
        self.reactions = self._sum_at_nodes(arrays.supported, -self.global_link_forces)
        self._check_equilibrium()

    def _sum_at_nodes(self, nodes: Indices, values: Array) -> Array:
        """Sum forces at the frame's nodes. The nodes inside a beam are in equilibrium already, and are left out."""
        return scatter_add(len(self.mesh.arrays.positions), nodes.ravel(), values.reshape(-1, 6))

    def _check_equilibrium(self) -> None:
        """Refuse a solution whose reactions do not balance its loads."""
        arrays = self.mesh.arrays
        # To second order, moments balance only on the deflected frame. A plane frame's restraints report no reactions.
        error, scale = _equilibrium_error(
            self.loading.resultants, self.reactions, arrays.positions, arrays.size, arrays.held, self.second_order
        )
        if not self.second_order and arrays.first_auxiliary_link < len(self.link_forces):
            # An auxiliary restraint that carries a moment is holding a mechanism.
            moments = np.abs(self.global_link_forces[arrays.first_auxiliary_link :]) / np.repeat([1.0, arrays.size], 3)
            if moments.max() > 1e-9 * scale:
                link, direction = np.unravel_index(moments.argmax(), moments.shape)
                node = arrays.link_ends[arrays.first_auxiliary_link + link, 1]
                raise mechanism_error(arrays.node_names[node], int(direction))
        if not error <= EQUILIBRIUM_TOLERANCE * scale:
            raise SolveError(
                f'load case "{self.loading.name}": the reactions miss the loads by {error / (scale or 1):.1e} of their '
                "size, so the solution cannot be trusted. The frame is nearly a mechanism, or its stiffnesses differ "
                "too widely."
            )

    @cached_property
    def element_solution(self) -> ElementSolution:
        """What `recovery` needs to give forces and displacements between the nodes."""
        elements = self.mesh.elements
        table = elements.beams
        polynomials = displacement_polynomials(elements.shapes, self.element_displacements)
        stiffnesses = table.axial, table.shear, table.bending, table.torsion
        add_line_load_deflection(
            polynomials, self.line, elements.length, *stiffnesses, table.is_bar, elements.cubic_twist
        )
        return ElementSolution(
            end_forces=self.end_forces,
            line=self.line,
            displacements=self.element_displacements,
            polynomials=polynomials,
            length=elements.length,
            is_bar=table.is_bar,
            warping=table.warping,
            angle=table.angle,
            eccentricity=table.shear_centre - table.centroid,
            load_factor=self.load_factor,
        )

    @cached_property
    def gauss_forces(self) -> Array:
        """(elements, 4, 7): the internal forces at the Gauss points."""
        return static_forces(self.end_forces, self.line, self.mesh.elements.length, GAUSS_POINTS)

    @cached_property
    def geometric(self) -> GeometricStiffness:
        """The geometric stiffness of this state of stress."""
        mesh = self.mesh
        arrays = self.mesh.arrays
        beams = self.mesh.elements.beams
        arms = _rigid_arm_products(
            self._residual, arrays.arms, mesh.ends, self._global_end_forces, beams.axes, beams.shear_centre
        )
        return GeometricStiffness(
            mesh,
            mesh.elements.geometric_stiffness(self.gauss_forces, self.loading.line_arms[mesh.beam_of_element]),
            link_geometric_stiffness(self.global_link_forces, arrays.link_extensions, arrays.link_arms),
            node_geometric_stiffness(arms),
        )


@compiled
def _equilibrium_error(
    loads: Array, reactions: Array, positions: Array, size: float, held: NDArray[np.bool_], forces_only: bool
) -> tuple[float, float]:
    """The largest component of loads plus reactions, and the loads' magnitude. Moments are divided by `size`."""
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
        if total != total:  # not a number
            return total, scale
        if not held[k] and (k < 3 or not forces_only):
            error = max(error, abs(total) * as_force)
    return error, scale


@compiled
def _rigid_arm_products(
    residual: Array, arms: Array, ends: Indices, end_forces: Array, axes: Array, shear_centre: Array
) -> Array:
    """(nodes, 3, 3): the sum of the outer products of the forces at each node with their rigid arms.

    The arms run from a body's master node to its other nodes, and from a node to its beams' shear centres.
    """
    products = np.zeros((len(arms), 3, 3))
    for a in range(3):
        for b in range(3):
            for node in range(len(arms)):
                products[node, a, b] = residual[node, a] * arms[node, b]
            for i in range(len(ends)):
                arm = shear_centre[i, 0] * axes[i, 1, b] + shear_centre[i, 1] * axes[i, 2, b]
                for end in range(2):
                    if ends[i, end] < len(arms):
                        products[ends[i, end], a, b] += end_forces[i, end, a] * arm
    return products
