"""The slopes of a frame's results along many changes of its beams' sections at once."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from loadpath.core.errors import InputError
from loadpath.core.vectors import Array
from loadpath.frame.blocks import scatter_add
from loadpath.frame.elements import BeamElements
from loadpath.frame.mesh import FrameMesh
from loadpath.frame.results import Solution

# The columns of a change of a section.
AREA, IY, IZ, J, SHEAR_AREA_Y, SHEAR_AREA_Z = range(6)
SHEAR_AREAS = slice(SHEAR_AREA_Y, None)
REPEATED = 1e-6  # eigenvalues that differ by less than this fraction are one repeated value
ELEMENT_STEP = 1e-5  # the relative step by which an element's own matrices are differentiated


class Slopes(NamedTuple):
    """What each change adds to `Reanalysed.displacements` and `Reanalysed.forces`, along a new first axis."""

    displacements: Array
    forces: Array


class FrequencySlopes(NamedTuple):
    """What each change adds to the natural frequencies, in Hz.

    Attributes:
        hertz: (changes, modes). A repeated frequency splits, and its slopes are in rising order.
        matrices: (changes, modes, modes), symmetric. Unlike `hertz`, those of several changes can be added. To first
            order, the new frequencies are the eigenvalues of that sum plus the diagonal matrix of the old ones.
    """

    hertz: Array
    matrices: Array


def section_changes(changes: Array, beam_count: int) -> Array:
    """The changes, checked."""
    changes = np.asarray(changes, dtype=float)
    if changes.shape[1:] != (beam_count, 6) or not changes.size or not np.isfinite(changes).all():
        raise InputError(f"the changes must be finite, and of shape (changes, {beam_count}, 6), not {changes.shape}.")
    return changes


def frequency_slopes(solution: Solution, changes: Array) -> FrequencySlopes:
    """The exact first-order effects of many changes of the sections on the natural frequencies. Nothing is solved.

    For mass-normalised shapes x, the slopes of omega^2 are the eigenvalues of x^T (dK - omega^2 dM) x, taken over the
    modes that share a frequency. The solution must hold all of those, so ask `analyse` for one more than you need.

    Args:
        solution: With vibration modes, and without a preload. `Sensitivity` takes one.
        changes: (changes, beams, 6): what each adds to every beam's area, iy, iz, j and two shear areas.

    Returns:
        What each change adds to each frequency, as `hertz` (changes, modes), and as `matrices` that can be added.

    Raises:
        InputError: If the solution has no modes or has a preload, or the changes are not finite or of that shape.

    Example:
        >>> import numpy as np
        >>> from loadpath.frame import Beam, BeamSection, Frame, Mass, analyse, frequency_slopes, support
        >>> arm = Beam("arm", "root", "tip", BeamSection(600, iy=2e5, iz=5e5, j=4e5), 200e3, 80e3)
        >>> nodes = {"root": (0, 0, 0), "tip": (1000, 0, 0)}
        >>> frame = Frame(nodes, [arm], [support("root")], masses=[Mass("tip", 0.01)])
        >>> solution = analyse(frame, vibration_modes=2)
        >>> more_iy = np.array([[[0, 2e3, 0, 0, 0, 0]]])  # 1 % more
        >>> (frequency_slopes(solution, more_iy).hertz[0, 0] / solution.modes[0].value).round(6).item()
        0.005
    """
    if not solution.modes or solution.preload is not None:
        raise InputError("frequency slopes need vibration modes without a preload. Use Sensitivity for a preload.")
    mesh, _ = solution.modes[0].on_mesh()
    changes = section_changes(changes, len(mesh.counts))
    hertz = np.array([mode.value for mode in solution.modes])
    omega = math.tau * hertz
    shapes = np.array([mode.on_mesh()[1] for mode in solution.modes])
    times_mass = mesh.pattern.multiplier(mesh.mass())
    shapes /= np.sqrt([[shape @ times_mass(shape)] for shape in shapes])
    in_elements = np.stack([mesh.beams.displacements(shape) for shape in shapes], axis=2)
    omega_squared = np.outer(omega, omega)

    matrices = np.zeros((len(changes), len(hertz), len(hertz)))
    for constant in np.flatnonzero(changes.any(axis=(0, 1))):
        stiffness, mass = _modal_slopes(mesh, in_elements, int(constant))
        in_beams = scatter_add(len(mesh.counts), mesh.beam_of_element, stiffness - omega_squared.ravel() * mass)
        matrices += (changes[:, :, constant] @ in_beams).reshape(matrices.shape)
    matrices /= 2 * math.tau * np.sqrt(omega_squared)
    splits = [np.linalg.eigvalsh(matrices[:, alike, alike]) for alike in _repeated(hertz)]
    return FrequencySlopes(np.hstack(splits), matrices)


def _repeated(values: Array) -> list[slice]:
    """The runs of equal values, which are in rising order."""
    starts = [0, *(1 + np.flatnonzero(np.diff(values) > REPEATED * values[1:])).tolist()]
    return [slice(start, stop) for start, stop in zip(starts, [*starts[1:], len(values)], strict=True)]


def _modal_slopes(mesh: FrameMesh, shapes: Array, constant: int) -> tuple[Array, Array]:
    """(elements, modes^2), twice: x^T dK x and x^T dM x for a unit more of one constant of each element's section.

    Shear makes an element's shape functions depend on its section, so its matrices are differenced centrally.
    """
    beams = mesh.arrays.frame.beams
    attribute = ("area", "iy", "iz", "j", "shear_area_y", "shear_area_z")[constant]
    sizes = np.array([getattr(beam.section, attribute) for beam in beams])[mesh.beam_of_element]
    steps = ELEMENT_STEP * np.where((sizes > 0) & np.isfinite(sizes), sizes, 1.0)
    above = _elements_with(mesh, constant, steps)
    below = _elements_with(mesh, constant, -steps)
    strains = mesh.elements.deformations @ shapes
    stiffness = strains.swapaxes(1, 2) @ ((above.rigidities - below.rigidities)[:, :, None] * strains)
    rotary_inertia = mesh.arrays.frame.rotary_inertia
    mass = shapes.swapaxes(1, 2) @ (above.mass(rotary_inertia) - below.mass(rotary_inertia)) @ shapes
    per_step = 1 / (2 * steps[:, None])
    return stiffness.reshape(len(steps), -1) * per_step, mass.reshape(len(steps), -1) * per_step


def _elements_with(mesh: FrameMesh, constant: int, more: Array) -> BeamElements:
    """The mesh's elements with `more` of one constant of their sections."""
    elements = mesh.elements
    table = elements.beams
    materials = np.array([(beam.modulus, beam.shear_modulus, beam.density) for beam in mesh.arrays.frame.beams])
    modulus, shear_modulus, density = materials[mesh.beam_of_element].T
    added = np.zeros((len(more), 6))
    added[:, constant] = more if constant == AREA else more * ~table.is_bar
    inertias = added[:, [IZ, IY]]
    table = replace(
        table,
        axial=table.axial + modulus * added[:, AREA],
        mass=table.mass + density * added[:, AREA],
        bending=table.bending + modulus[:, None] * inertias,
        rotary=table.rotary + density[:, None] * inertias,
        torsion=table.torsion + shear_modulus * added[:, J],
        shear=table.shear + shear_modulus[:, None] * added[:, SHEAR_AREAS],
    )
    return BeamElements(table, elements.length, elements.cubic_twist)
