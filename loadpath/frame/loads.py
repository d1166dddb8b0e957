"""A load case as arrays of nodal loads and line loads."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from loadpath.core.compiled import compiled
from loadpath.core.errors import InputError, error_context, suggestion
from loadpath.core.vectors import Array, Indices, VectorLike, vector
from loadpath.frame.arrays import FrameArrays, stiffness_scale
from loadpath.frame.model import FreeStrain, LineLoad, Load, LoadCase, NodalLoad, Settlement
from loadpath.frame.shell_arrays import PlacedShell, as_array
from loadpath.frame.shell_model import ShellLoad


class ImposedArrays(NamedTuple):
    """The movements that a case imposes. It is solved for the displacements less those of a free `expansion`."""

    ground: Array  # (links, 6): the movement of each link's ground, in the link's axes
    strains: Array  # (beams,)
    expansion: float
    force: float  # about the size of the forces that they could cause


@dataclass(frozen=True)
class LoadArrays:
    """The loads of one case, self-weight included."""

    name: str
    nodal: Array  # (nodes, 6), global, with the consistent loads of the shells
    line: Array  # (beams, 6): force and moment per length, on the element's degrees of freedom
    line_arms: Array  # (beams, 3, 3): outer product of that force and its arm from the shear centre
    resultants: Array  # (nodes + beams, 6): every load as a global force and moment about node 0
    gravity: Array
    imposed: ImposedArrays | None = None


def load_arrays(arrays: FrameArrays, case: LoadCase) -> LoadArrays:
    """Check a load case, and convert it."""
    beams = arrays.beams
    with error_context(f'load case "{case.name}"'):
        gravity = vector(case.gravity, "gravity")
        nodal = (arrays.mass.reshape(-1, 6)[:, :3] @ gravity).reshape(-1, 6)
        at_nodes = [load for load in case.loads if isinstance(load, NodalLoad)]
        if at_nodes:
            values = _vector_pairs([(load.force, load.moment) for load in at_nodes])
            np.add.at(nodal, [arrays.node(load.node) for load in at_nodes], values.reshape(-1, 6))
        on_beams = [load for load in case.loads if isinstance(load, LineLoad)]
        if len(at_nodes) + len(on_beams) < len(case.loads):
            for load in case.loads:
                if isinstance(load, ShellLoad):
                    shell = arrays.shells.named(load.shell)
                    nodal[shell.nodes] += _shell_loads(shell, load)
                elif not isinstance(load, Load):
                    raise InputError(
                        "a load must be a NodalLoad, a LineLoad or a ShellLoad, or else a Settlement or a FreeStrain, "
                        f"not {load!r}."
                    )
        imposed = _imposed(arrays, case)
        for shell in arrays.shells.placed.values() if gravity.any() else ():
            weight = shell.sheet.weight.reshape(-1, 3) @ (shell.axes @ gravity)
            nodal[shell.nodes] += (weight.reshape(-1, 3) @ shell.axes).reshape(-1, 6)
        loaded_beams = np.array([arrays.beam(load.beam) for load in on_beams], dtype=np.intp)
        line_loads = (
            _vector_pairs([(load.force, load.offset) for load in on_beams]) if on_beams else np.empty((0, 2, 3))
        )
    force, arms = _line_loads(beams.axes, beams.mass, beams.centroid, gravity, loaded_beams, line_loads)
    resultants = _resultants(nodal, force, arms, arrays.positions, arrays.ends, beams.length, beams.axes)
    line, line_arms = _on_element_dofs(force, arms, beams.centroid, beams.shear_centre)
    return LoadArrays(case.name, nodal, line, line_arms, resultants, gravity, imposed)


def with_more_weight(loading: LoadArrays, arrays: FrameArrays, in_beams: Array, at_nodes: Array) -> LoadArrays:
    """The loads with the weight of more mass: per length of each beam, and at each node."""
    beams = arrays.beams
    nodal = np.zeros(loading.nodal.shape)
    nodal[:, :3] = np.outer(at_nodes, loading.gravity)
    unloaded = np.empty(0, dtype=np.intp), np.empty((0, 2, 3))
    force, arms = _line_loads(beams.axes, in_beams, beams.centroid, loading.gravity, *unloaded)
    resultants = _resultants(nodal, force, arms, arrays.positions, arrays.ends, beams.length, beams.axes)
    line, line_arms = _on_element_dofs(force, arms, beams.centroid, beams.shear_centre)
    return replace(
        loading,
        nodal=loading.nodal + nodal,
        line=loading.line + line,
        line_arms=loading.line_arms + line_arms,
        resultants=loading.resultants + resultants,
    )


def _imposed(arrays: FrameArrays, case: LoadCase) -> ImposedArrays | None:
    movements = [load for load in case.loads if isinstance(load, Settlement | FreeStrain)]
    if not movements and not case.expansion:
        return None
    is_support = arrays.supported >= 0
    ground = -case.expansion * (arrays.positions[arrays.supported] - arrays.positions[0]) * is_support[:, None]
    strains = np.zeros(len(arrays.ends))
    supports = {link.name: number for number, link in enumerate(arrays.frame.links) if link.other is None}
    for load in movements:
        if isinstance(load, FreeStrain):
            strains[arrays.beam(load.beam)] += load.strain
        elif load.link in supports:
            ground[supports[load.link]] += vector(load.movement, "a settlement")
        else:
            raise InputError(f'unknown support "{load.link}". {suggestion(load.link, supports)}')
    if not np.isfinite([*strains, case.expansion]).all():
        raise InputError("every strain must be a finite number.")
    in_link_axes = np.hstack([(arrays.link_axes @ ground[:, :, None])[:, :, 0], np.zeros_like(ground)])
    force = stiffness_scale(arrays.frame) * np.abs(ground).sum() + np.abs(arrays.beams.axial * strains).sum()
    return ImposedArrays(in_link_axes, strains, case.expansion, float(force))


def _shell_loads(shell: PlacedShell, load: ShellLoad) -> Array:
    """(shell nodes, 6), global."""
    sheet = shell.sheet
    pressure = as_array(load.pressure, float)
    if pressure.shape not in ((), (len(sheet.quads),)) or not np.isfinite(pressure).all():
        raise InputError(f'the pressure on shell "{shell.name}" must be a finite number, or one for each element.')
    loads = np.zeros((len(shell.positions), 6))
    if pressure.any():
        working = sheet.at_nodes(pressure.reshape(-1, 1) * sheet.pressure_loads)
        loads += (working.reshape(-1, 3) @ shell.axes).reshape(-1, 6)
    if load.nodal is not None:
        nodal = as_array(load.nodal, float)
        if nodal.shape != loads.shape or not np.isfinite(nodal).all():
            raise InputError(f'the nodal loads on shell "{shell.name}" must be six finite numbers for each node.')
        loads += nodal
    return loads


@compiled
def _line_loads(
    axes: Array, mass: Array, centroid: Array, gravity: Array, loaded_beams: Indices, line_loads: Array
) -> tuple[Array, Array]:
    """Each beam's local force per length, and that force's outer product with its arm from the nodes' line."""
    force = np.zeros((len(axes), 3))
    arms = np.zeros((len(axes), 3, 3))
    for a in range(3):
        for i in range(len(axes)):
            force[i, a] = mass[i] * (
                axes[i, a, 0] * gravity[0] + axes[i, a, 1] * gravity[1] + axes[i, a, 2] * gravity[2]
            )
            arms[i, a, 1] = force[i, a] * centroid[i, 0]
            arms[i, a, 2] = force[i, a] * centroid[i, 1]
        for load in range(len(loaded_beams)):
            i = loaded_beams[load]
            local = 0.0
            for k in range(3):
                local += axes[i, a, k] * line_loads[load, 0, k]
            force[i, a] += local
            for b in range(3):
                for k in range(3):
                    arms[i, a, b] += local * axes[i, b, k] * line_loads[load, 1, k]
    return force, arms


@compiled
def _on_element_dofs(force: Array, arms: Array, centroid: Array, shear_centre: Array) -> tuple[Array, Array]:
    """Shift the axial load to the centroid and the transverse loads to the shear centre, adding their moments."""
    line = np.zeros((len(force), 6))
    line_arms = np.zeros((len(force), 3, 3))
    for i in range(len(force)):
        for a in range(3):
            b = (a + 1) % 3
            c = (a + 2) % 3
            line[i, a] = force[i, a]
            line[i, 3 + a] = arms[i, c, b] - arms[i, b, c]
            for k in range(3):
                line_arms[i, a, k] = arms[i, a, k] - (force[i, a] * shear_centre[i, k - 1] if k else 0.0)
        line[i, 3] -= shear_centre[i, 0] * force[i, 2] - shear_centre[i, 1] * force[i, 1]
        line[i, 4] -= centroid[i, 1] * force[i, 0]
        line[i, 5] += centroid[i, 0] * force[i, 0]
    return line, line_arms


@compiled
def _resultants(
    nodal: Array, force: Array, arms: Array, positions: Array, ends: Indices, length: Array, axes: Array
) -> Array:
    """Each node's load and then each beam's, as a global force and a moment about node 0."""
    totals = np.zeros((len(nodal) + len(force), 6))
    position = np.zeros(3)
    for row in range(len(totals)):
        i = row - len(nodal)
        for k in range(3):
            if i < 0:
                totals[row, k] = nodal[row, k]
                totals[row, 3 + k] = nodal[row, 3 + k]
                position[k] = positions[row, k]
                continue
            position[k] = (positions[ends[i, 0], k] + positions[ends[i, 1], k]) / 2
            for a in range(3):
                b = (a + 1) % 3
                c = (a + 2) % 3
                totals[row, k] += length[i] * force[i, a] * axes[i, a, k]
                totals[row, 3 + k] += length[i] * (arms[i, c, b] - arms[i, b, c]) * axes[i, a, k]
        for a in range(3):
            b = (a + 1) % 3
            c = (a + 2) % 3
            totals[row, 3 + a] += (position[b] - positions[0, b]) * totals[row, c]
            totals[row, 3 + a] -= (position[c] - positions[0, c]) * totals[row, b]
    return totals


def _vector_pairs(vectors: list[tuple[VectorLike, VectorLike]]) -> Array:
    try:
        values = np.array(vectors, dtype=float)
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.shape[1:] != (2, 3) or not np.isfinite(values).all():
        raise InputError("every force, moment and offset must be three finite numbers.")
    return values
