"""A buckling or vibration mode of a frame."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from loadpath.core.vectors import Array, Indices
from loadpath.frame import recovery
from loadpath.frame.beam_points import beam_displacements, points_on
from loadpath.frame.groups import DeflectedShape
from loadpath.frame.mesh import FrameMesh


@dataclass(frozen=True)
class Mode:
    """A buckling mode or a vibration mode. The scale and the sign of its shape are arbitrary.

    Attributes:
        value: The buckling load factor, or the natural frequency in Hz.

    Example:
        >>> from loadpath.frame import Beam, BeamSection, Frame, analyse, support
        >>> arm = Beam("arm", "root", "tip", BeamSection(600, iy=2e5, iz=5e5, j=4e5), 200e3, 80e3, density=7.85e-9)
        >>> frame = Frame({"root": (0, 0, 0), "tip": (1000, 0, 0)}, [arm], [support("root")])
        >>> mode = analyse(frame, vibration_modes=1).modes[0]
        >>> round(mode.value)
        52
        >>> middle = mode.displacements("arm", [0.5])[0]
        >>> (middle[1] / mode.displacement("tip")[1]).round(2).item()
        0.34
    """

    value: float
    _mesh: FrameMesh = field(repr=False)
    _unknowns: Array = field(repr=False)

    def displacement(self, node: str) -> Array:
        """The mode's shape at a node.

        Args:
            node: The node's name.

        Returns:
            ux, uy, uz, rx, ry and rz, in global axes.

        Raises:
            InputError: If the node is unknown.
        """
        return np.array(self._shape.nodes[self._mesh.arrays.node(node)])

    def displacements(self, beam: str, fractions: Sequence[float] | Array) -> Array:
        """The mode's shape along a beam.

        Args:
            beam: The beam's name.
            fractions: Places along it, from 0 at its start to 1 at its end.

        Returns:
            (points, 6): ux, uy, uz, rx, ry and rz, in global axes.

        Raises:
            InputError: If the beam is unknown, or a fraction is outside 0 to 1.
        """
        return beam_displacements(self._mesh, self._polynomials, *points_on(self._mesh, beam, fractions))

    def displacements_at(self, beams: Indices, fractions: Array) -> Array:
        """The mode's shape at points on many beams, in one call.

        Args:
            beams: For each point, the index of its beam in the frame's list.
            fractions: For each point, its place along that beam, from 0 to 1.

        Returns:
            (points, 6): ux, uy, uz, rx, ry and rz, in global axes.
        """
        return beam_displacements(self._mesh, self._polynomials, beams, fractions)

    def shell_displacements(self, shell: str) -> Array:
        """The mode's shape at the nodes of a shell.

        Args:
            shell: The shell's name.

        Returns:
            (nodes, 6): ux, uy, uz, rx, ry and rz, in global axes.

        Raises:
            InputError: If the shell is unknown.
        """
        return np.array(self._shape.nodes[self._mesh.arrays.shells.named(shell).nodes])

    def shell_resultants(self, shell: str) -> Array:
        """The forces and moments per unit width in the elements of a shell, at the mode's scale.

        They are in each element's axes: x runs from the middle of its fourth side to that of its second, and z is its
        normal. The stress on the face that the normal points out of is N / t + 6 M / t^2.

        Args:
            shell: The shell's name.

        Returns:
            (elements, 5, 8): Nx, Ny, Nxy, Mx, My, Mxy, Qx and Qy, at the centre and then at the four corners.

        Raises:
            InputError: If the shell is unknown.
        """
        return self._mesh.shell(shell).resultants(self._shape)

    @property
    def strain_energy(self) -> float:
        """At the mode's scale, in N mm."""
        in_beams, by_name = self._mesh.work(self._shape, self._shape)
        return (float(in_beams.sum()) + sum(by_name.values())) / 2

    def energy_shares(self) -> tuple[Array, dict[str, float]]:
        """Where the mode's strain energy is, which tells what buckles or vibrates.

        Returns:
            The share in each beam, in the frame's order, and in each link with springs, coupling and shell, by name.
            Together they are 1.
        """
        in_beams, by_name = self._mesh.work(self._shape, self._shape)
        total = float(in_beams.sum()) + sum(by_name.values())
        return in_beams / total, {name: energy / total for name, energy in by_name.items()}

    def on_mesh(self) -> tuple[FrameMesh, Array]:
        """The mesh that it was found on, and its shape as that mesh's unknowns."""
        return self._mesh, self._unknowns

    @cached_property
    def _shape(self) -> DeflectedShape:
        return self._mesh.shape(self._unknowns)

    @cached_property
    def _polynomials(self) -> Array:
        return recovery.displacement_polynomials(
            self._mesh.elements.shapes, self._mesh.beams.displacements(self._unknowns)
        )
