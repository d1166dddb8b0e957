"""The 3D Timoshenko beam element with warping, for all of a mesh's elements at once. See docs/theory/beam-model.md.

An element has 14 degrees of freedom (DOFs): u, v, w and three rotations at each end, then the rate of twist at each
end. u is the centroid's displacement; v and w are the shear centre's, which uncouples bending from twist.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from loadpath.core.compiled import compiled
from loadpath.core.vectors import Array, skew
from loadpath.frame import integrals
from loadpath.frame.beams import BeamTable
from loadpath.frame.blocks import transposed_times

_DOF = np.eye(14)
_IDENTITY = np.eye(6)[None]

# The three cubic fields v, w and twist: their end values and end slopes among the 14 DOFs.
_START = _DOF[[1, 2, 3]]
_END = _DOF[[7, 8, 9]]
_START_SLOPE = np.array([_DOF[5], -_DOF[4], _DOF[12]])
_END_SLOPE = np.array([_DOF[11], -_DOF[10], _DOF[13]])
# Each natural deformation is a row of the first table, plus a row of the second over the element's length.
_DEFORMATIONS = np.array([_DOF[6] - _DOF[0], _DOF[9] - _DOF[3], *_END_SLOPE - _START_SLOPE, *_END_SLOPE + _START_SLOPE])
_CHORD_ROTATIONS = np.array([*np.zeros((5, 14)), *2 * (_START - _END)])


class BeamElements:
    """The elements of a mesh, in natural coordinates.

    An element has eight natural deformations: stretch, uniform twist, and then the single curvature (C shape) and the
    double curvature (S shape) of each of v, w and twist. Each stores strain energy independently of the others, so the
    stiffness matrix is B^T diag(k) B, with B the `deformations` and k the `rigidities`.

    Attributes:
        cubic_twist: Which elements use their rates of twist. The others twist linearly.
        deformations: (n, 8, 14): the natural deformations from the DOFs.
        rigidities: (n, 8): the stiffness of each.
        to_local: (n, 6, 6): the DOFs at one end from the global displacements of its node.
    """

    def __init__(self, beams: BeamTable, length: Array, cubic_twist: NDArray[np.bool_]) -> None:
        self.beams = beams
        self.length = length
        self.cubic_twist = cubic_twist
        self.deformations = _DEFORMATIONS + _CHORD_ROTATIONS * (1 / length)[:, None, None]
        self.rigidities, self._bending_fraction = _rigidities(
            beams.axial, beams.torsion, beams.bending, beams.shear, beams.warping, length, cubic_twist
        )
        self.to_local = _to_local(beams.axes, beams.centroid, beams.shear_centre)

    @cached_property
    def shapes(self) -> Array:
        """(n, 6, 4, 14): the shape functions of u, v, w and the rotations, as cubics in x / length."""
        return _shapes(self.deformations, self.length, self._bending_fraction, self.beams.is_bar, self.cubic_twist)

    @cached_property
    def _at_gauss(self) -> Array:
        return integrals.fields_at_gauss(self.shapes, self.length)

    @cached_property
    def _shape_integrals(self) -> Array:
        return integrals.shape_integrals(self.shapes, self.length)

    def mass(self, rotary_inertia: bool) -> Array:
        """(n, 14, 14): the consistent mass matrices."""
        beams = self.beams
        eccentricity = beams.shear_centre - beams.centroid
        return integrals.mass(self._at_gauss, self.length, beams.mass, beams.rotary, eccentricity, bool(rotary_inertia))

    def equivalent_loads(self, line: Array) -> Array:
        """(n, 14): the consistent nodal loads of uniform forces and moments per length (n, 6)."""
        return transposed_times(self._shape_integrals, line)

    def geometric_stiffness(self, forces: Array, line_arms: Array) -> Array:
        """(n, 14, 14) from the forces (n, 4, 6) at the Gauss points, and the arms (n, 3, 3) of the line loads."""
        return integrals.geometric_stiffness(self._at_gauss, self.length, forces, line_arms, self.beams)


@compiled
def _rigidities(
    axial: Array,
    torsion: Array,
    bending: Array,
    shear: Array,
    warping: Array,
    length: Array,
    cubic_twist: NDArray[np.bool_],
) -> tuple[Array, Array]:
    """The rigidities (n, 8), and the fraction (n, 3) of each double curvature that is bending and not shear."""
    rigidities = np.zeros((len(length), 8))
    bending_fraction = np.zeros((len(length), 3))
    for i in range(len(length)):
        span = length[i]
        rigidities[i, 0] = axial[i] / span
        rigidities[i, 1] = torsion[i] / span
        bending_fraction[i, 2] = 1.0
        for plane in range(2):
            bending_fraction[i, plane] = 1 / (1 + 12 * bending[i, plane] / (shear[i, plane] * span * span))
            rigidities[i, 2 + plane] = bending[i, plane] / span
            rigidities[i, 5 + plane] = 3 * bending_fraction[i, plane] * bending[i, plane] / span
        if cubic_twist[i]:
            rigidities[i, 4] = warping[i] / span + torsion[i] * span / 12
            rigidities[i, 7] = 3 * warping[i] / span + torsion[i] * span / 20
    return rigidities, bending_fraction


@compiled
def _to_local(axes: Array, centroid: Array, shear_centre: Array) -> Array:
    """Rotate into the principal axes, and shift u to the centroid and v and w to the shear centre."""
    maps = np.zeros((len(axes), 6, 6))
    for i in range(len(axes)):
        for k in range(3):
            for row in range(3):
                maps[i, row, k] = maps[i, 3 + row, 3 + k] = axes[i, row, k]
            maps[i, 0, 3 + k] = centroid[i, 1] * axes[i, 1, k] - centroid[i, 0] * axes[i, 2, k]
            maps[i, 1, 3 + k] = -shear_centre[i, 1] * axes[i, 0, k]
            maps[i, 2, 3 + k] = shear_centre[i, 0] * axes[i, 0, k]
    return maps


@compiled
def _shapes(
    deformations: Array,
    length: Array,
    bending_fraction: Array,
    is_bar: NDArray[np.bool_],
    cubic_twist: NDArray[np.bool_],
) -> Array:
    """The shape functions. They solve the beam equations exactly for loads at the ends."""
    shapes = np.zeros((len(length), 6, 4, 14))
    for i in range(len(length)):
        shapes[i, 0, 0, 0] = 1.0
        shapes[i, 0, 1, 0] = -1.0
        shapes[i, 0, 1, 6] = 1.0
        for field in range(2 if is_bar[i] else 3):
            is_cubic = 1.0 if (cubic_twist[i] if field == 2 else not is_bar[i]) else 0.0
            for k in range(14):
                single_curvature = is_cubic * deformations[i, 2 + field, k]
                double_curvature = is_cubic * deformations[i, 5 + field, k] * bending_fraction[i, field]
                shapes[i, 1 + field, 0, k] = _START[field, k]
                shapes[i, 1 + field, 1, k] = (
                    _END[field, k] - _START[field, k] + length[i] * (double_curvature - single_curvature) / 2
                )
                shapes[i, 1 + field, 2, k] = length[i] * (single_curvature - 3 * double_curvature) / 2
                shapes[i, 1 + field, 3, k] = length[i] * double_curvature
                if field < 2:
                    sign = 1 - 2 * field  # the slope of v is the rotation about z; that of w is minus that about y
                    shapes[i, 5 - field, 0, k] = sign * is_cubic * _START_SLOPE[field, k]
                    shapes[i, 5 - field, 1, k] = sign * (single_curvature - 3 * double_curvature)
                    shapes[i, 5 - field, 2, k] = sign * 3 * double_curvature
    return shapes


def rigid_arms(arms: Array) -> Array:
    """(n, 6, 6): the displacements at the far end of each rigid arm (n, 3), from those at its root."""
    transforms = _IDENTITY.repeat(len(arms), axis=0)
    transforms[:, :3, 3:] = skew(-arms)
    return transforms
