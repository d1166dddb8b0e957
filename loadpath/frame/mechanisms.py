"""Factorising the stiffness, and refusing a frame that can move freely."""

from __future__ import annotations

import numpy as np

from loadpath.core.compiled import compiled
from loadpath.core.errors import MechanismError, SolveError
from loadpath.core.frame_terms import DOFS
from loadpath.core.matrices import Operator, start_vector
from loadpath.core.vectors import Array
from loadpath.frame.blocks import spread, transposed_times
from loadpath.frame.mesh import Mesh

# Strain energy of the softest shape, as a fraction of what its dofs would store one at a time.
SUSPECT = 1e-12
FREE = 1e-18


def factorised_stiffness(mesh: Mesh) -> tuple[Array, Operator]:
    """The stiffness and its solver. Round-off can let a singular matrix through, so its softest shape is tested."""
    blocks = mesh.stiffness_blocks(mesh.elements.rigidities, mesh.arrays.link_springs)
    stiffness = mesh.pattern.assemble(blocks)
    solve = mesh.pattern.factorise(stiffness)
    if solve is not None and mesh.size:
        scale = _scale(mesh, mesh.elements.rigidities, mesh.arrays.link_springs)
        push = np.sqrt(scale) * start_vector(mesh.size)
        shape = solve(push)
        if not shape @ push > SUSPECT * (scale @ shape**2):
            _refuse_mechanism(mesh)
    if solve is None:
        _refuse_mechanism(mesh)
        raise SolveError("the stiffnesses in this frame differ too widely to solve. Make the stiffest parts rigid.")
    return stiffness, solve


def free_movement(node: str, direction: int) -> MechanismError:
    how = f"{'move along' if direction < 3 else 'turn about'} {'XYZ'[direction % 3]} ({DOFS[direction]})"
    return MechanismError(
        f'the frame is a mechanism: node "{node}" can {how} freely. Add a support or a member, or remove a release.'
    )


def _refuse_mechanism(mesh: Mesh) -> None:
    """Look for a movement that deforms nothing. Unit stiffnesses make this a question of geometry alone."""
    arrays = mesh.arrays
    size = mesh.arrays.size
    weights = np.ones((len(mesh.beam), 8))
    weights[:, 0] = size**-2
    weights[:, 5:] = (mesh.elements.length[:, None] / size) ** 2
    weights[:, [4, 7]] *= mesh.elements.length[:, None] ** 2
    rigidities = weights * (mesh.elements.rigidities > 0)
    springs = (arrays.link_springs > 0) * np.repeat([size**-2, 1.0], 3)
    scale = _scale(mesh, rigidities, springs)
    scale[scale == 0] = size**-2

    blocks = mesh.stiffness_blocks(rigidities, springs)
    shares = mesh.gathered(mesh.node_columns, np.ones(mesh.node_columns.shape))
    anchors = np.append(1e-13 * scale / np.maximum(shares, 1), 0.0)[mesh.node_columns]
    solve = mesh.pattern.factorise(mesh.pattern.assemble([*blocks, anchors[:, :, None] * np.eye(anchors.shape[1])]))
    if solve is None:
        return
    shape = start_vector(mesh.size) / np.sqrt(scale)
    for _ in range(8):
        shape = solve(scale * shape)
        shape /= np.sqrt(scale @ shape**2)
    energy = (rigidities * spread(mesh.element_rows, mesh.element_columns, shape) ** 2).sum()
    energy += (springs * spread(mesh.link_rows, mesh.link_columns, shape) ** 2).sum()
    if energy < FREE:
        # A turn is named only if no node moves along with it.
        movement = np.abs(mesh.node_movements(shape)) * np.repeat([1.0, 1e-4 * size], 3)
        node, direction = np.argwhere(movement >= 0.999 * movement.max())[0]
        raise free_movement(arrays.node_names[node], int(direction))


def _scale(mesh: Mesh, rigidities: Array, springs: Array) -> Array:
    """The stiffness's diagonal, except that an element's stretch counts in full in every direction.

    Otherwise a node between two bars in line would look as stiff across them as along them.
    """
    elements = _element_scales(mesh.element_maps, mesh.element_rows, rigidities)
    links = transposed_times(mesh.link_rows**2, springs)
    return mesh.gathered(mesh.element_columns, elements) + mesh.gathered(mesh.link_columns, links)


@compiled
def _element_scales(maps: Array, rows: Array, rigidities: Array) -> Array:
    scales = np.zeros((len(maps), maps.shape[2]))
    for i in range(len(maps)):
        for k in range(maps.shape[2]):
            for shift in (0, 1, 2, 6, 7, 8):
                scales[i, k] += rigidities[i, 0] * maps[i, shift, k] * maps[i, shift, k]
            for row in range(1, 8):
                scales[i, k] += rigidities[i, row] * rows[i, row, k] * rows[i, row, k]
    return scales
