"""Factorisation of the stiffness matrix, and detection of mechanisms, which make it singular."""

from __future__ import annotations

import numpy as np

from loadpath.core.compiled import compiled
from loadpath.core.errors import MechanismError, SolveError
from loadpath.core.frame_terms import DOFS
from loadpath.core.matrices import Operator, start_vector
from loadpath.core.vectors import Array
from loadpath.frame.blocks import local_values, transposed_times
from loadpath.frame.mesh import FrameMesh

# Limits on the Rayleigh quotient x^T K x / x^T diag(K) x of the softest shape.
SUSPECT_ENERGY = 1e-12  # below this, a mechanism is looked for
MECHANISM_ENERGY = 1e-18  # below this, with unit stiffnesses, the shape is a mechanism


def factorised_stiffness(mesh: FrameMesh) -> tuple[Array, Operator]:
    """The stiffness matrix K, and the function that solves K x = f.

    Round-off can let a singular matrix be factorised, so one step of inverse iteration tests its softest shape.
    """
    blocks = mesh.stiffness_blocks(mesh.elements.rigidities, mesh.arrays.link_springs)
    stiffness = mesh.pattern.assemble(blocks)
    solve = mesh.pattern.factorise(stiffness)
    if solve is not None and mesh.size:
        diagonal = _reference_diagonal(mesh, mesh.elements.rigidities, mesh.arrays.link_springs)
        load = np.sqrt(diagonal) * start_vector(mesh.size)
        shape = solve(load)
        if not shape @ load > SUSPECT_ENERGY * (diagonal @ shape**2):
            _refuse_mechanism(mesh)
    if solve is None:
        _refuse_mechanism(mesh)
        raise SolveError("the stiffnesses in this frame differ too widely to solve. Make the stiffest parts rigid.")
    return stiffness, solve


def mechanism_error(node: str, direction: int) -> MechanismError:
    """The error for a node that is free in one of its six degrees of freedom."""
    motion = "move along" if direction < 3 else "turn about"
    axis = "XYZ"[direction % 3]
    how = f"{motion} {axis} ({DOFS[direction]})"
    return MechanismError(
        f'the frame is a mechanism: node "{node}" can {how} freely. Add a support or a member, or remove a release.'
    )


def _refuse_mechanism(mesh: FrameMesh) -> None:
    """Raise MechanismError if some displacement strains nothing. Unit stiffnesses make this a test of geometry."""
    arrays = mesh.arrays
    size = arrays.size
    # Weights that make all eight natural deformations dimensionless.
    weights = np.ones((len(mesh.beam_of_element), 8))
    weights[:, 0] = size**-2
    weights[:, 5:] = (mesh.elements.length[:, None] / size) ** 2
    weights[:, [4, 7]] *= mesh.elements.length[:, None] ** 2
    rigidities = weights * (mesh.elements.rigidities > 0)
    springs = (arrays.link_springs > 0) * np.repeat([size**-2, 1.0], 3)
    diagonal = _reference_diagonal(mesh, rigidities, springs)
    diagonal[diagonal == 0] = size**-2

    blocks = mesh.stiffness_blocks(rigidities, springs)
    # Very weak springs to the ground let a singular matrix be factorised.
    node_count = mesh.sum_at_unknowns(mesh.node_columns, np.ones(mesh.node_columns.shape))
    ground_springs = np.append(1e-13 * diagonal / np.maximum(node_count, 1), 0.0)[mesh.node_columns]
    solve = mesh.pattern.factorise(
        mesh.pattern.assemble([*blocks, ground_springs[:, :, None] * np.eye(ground_springs.shape[1])])
    )
    if solve is None:
        return
    shape = start_vector(mesh.size) / np.sqrt(diagonal)
    for _ in range(8):  # inverse iteration
        shape = solve(diagonal * shape)
        shape /= np.sqrt(diagonal @ shape**2)
    energy = (rigidities * local_values(mesh.element_rows, mesh.element_columns, shape) ** 2).sum()
    energy += (springs * local_values(mesh.link_rows, mesh.link_columns, shape) ** 2).sum()
    if energy < MECHANISM_ENERGY:
        # A rotation is named only if no node translates with it.
        displacement = np.abs(mesh.node_displacements(shape)) * np.repeat([1.0, 1e-4 * size], 3)
        node, direction = np.argwhere(displacement >= 0.999 * displacement.max())[0]
        raise mechanism_error(arrays.node_names[node], int(direction))


def _reference_diagonal(mesh: FrameMesh, rigidities: Array, springs: Array) -> Array:
    """The diagonal of K, except that an element's axial stiffness counts in full in every direction.

    Otherwise a node between two bars in line would look as stiff across them as along them.
    """
    elements = _element_diagonals(mesh.element_maps, mesh.element_rows, rigidities)
    links = transposed_times(mesh.link_rows**2, springs)
    return mesh.sum_at_unknowns(mesh.element_columns, elements) + mesh.sum_at_unknowns(mesh.link_columns, links)


@compiled
def _element_diagonals(maps: Array, rows: Array, rigidities: Array) -> Array:
    diagonals = np.zeros((len(maps), maps.shape[2]))
    for i in range(len(maps)):
        for k in range(maps.shape[2]):
            for translation in (0, 1, 2, 6, 7, 8):
                diagonals[i, k] += rigidities[i, 0] * maps[i, translation, k] * maps[i, translation, k]
            for row in range(1, 8):
                diagonals[i, k] += rigidities[i, row] * rows[i, row, k] * rows[i, row, k]
    return diagonals
