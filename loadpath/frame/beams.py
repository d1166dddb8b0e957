"""The frame's beams as checked arrays, one row to a beam."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from loadpath.core.compiled import compiled
from loadpath.core.errors import InputError, suggestion
from loadpath.core.frame_terms import THEORIES
from loadpath.core.vectors import ORIGIN, PARALLEL, Array, Indices
from loadpath.frame.model import Beam

# Warping resists twist over a length sqrt(E Iw / G J). Under this many polar radii of gyration
# (tubes, bars, angles) that is too short for beam theory to resolve, and it is left out.
WARPING_REACH = 2.0
_FAULTS = (
    "has a value that is not finite",
    "needs a modulus and an area above zero",
    "has a negative mass or warping constant",
    "needs a shear modulus, iy, iz, j and shear areas above zero, or to be a bar",
)


@dataclass(frozen=True)
class BeamTable:
    """Pairs are (y, z) in the principal axes; `bending` and `shear` resist deflection along them."""

    length: Array
    axes: Array  # (n, 3, 3), rows x, y, z: the principal axes
    angle: Array
    is_bar: NDArray[np.bool_]
    axial: Array  # E A
    bending: Array  # E Iz, E Iy
    shear: Array  # G Asy, G Asz; infinite without shear deformation
    torsion: Array  # G J
    warping: Array  # E Iw, zero where left out
    mass: Array  # per length
    rotary: Array  # density times Iz, Iy
    centroid: Array
    shear_centre: Array
    polar: Array  # squared radius of gyration about the shear centre
    wagner: Array

    def take(self, rows: Indices) -> BeamTable:
        return BeamTable(*[column.take(rows, axis=0) for column in vars(self).values()])


def member_axes(beams: Sequence[Beam], spans: Array) -> tuple[Array, Array]:
    """Lengths, and local axes (n, 3, 3), of beams that run along `spans`."""
    length = np.sqrt((spans * spans).sum(axis=1))
    _require(beams, length > 1e-9 * length.max(initial=0.0), "has no length: its two nodes coincide")
    ups = np.array([ORIGIN if beam.up is None else beam.up for beam in beams], dtype=float).reshape(len(beams), 3)
    axes, is_across = _axes(spans / length[:, None], ups, np.array([beam.up is None for beam in beams], dtype=bool))
    _require(beams, is_across, "has an up vector along its own axis")
    return length, axes


@compiled
def _axes(along: Array, ups: Array, by_default: NDArray[np.bool_]) -> tuple[Array, NDArray[np.bool_]]:
    axes = np.zeros((len(along), 3, 3))
    is_across = np.empty(len(along), np.bool_)
    for i in range(len(along)):
        x = along[i, 0]
        y = along[i, 1]
        z = along[i, 2]
        up_x = ups[i, 0]
        up_y = ups[i, 1]
        up_z = ups[i, 2]
        if by_default[i]:
            up_x, up_z = (1.0, 0.0) if math.hypot(x, y) < PARALLEL else (0.0, 1.0)
        given = math.sqrt(up_x * up_x + up_y * up_y + up_z * up_z)
        share = up_x * x + up_y * y + up_z * z
        up_x = up_x - share * x
        up_y = up_y - share * y
        up_z = up_z - share * z
        size = math.sqrt(up_x * up_x + up_y * up_y + up_z * up_z)
        is_across[i] = size > PARALLEL / 2 * given
        up_x = up_x / size
        up_y = up_y / size
        up_z = up_z / size
        rows = x, y, z, up_x, up_y, up_z, y * up_z - z * up_y, z * up_x - x * up_z, x * up_y - y * up_x
        for k in range(9):
            axes[i, k // 3, k % 3] = rows[k]
    return axes, is_across


def beam_table(beams: Sequence[Beam], length: Array, axes: Array) -> BeamTable:
    for beam in beams:
        if beam.theory not in THEORIES:
            raise InputError(f'beam "{beam.name}": unknown theory. {suggestion(beam.theory, THEORIES)}')
    values = np.fromiter(chain.from_iterable(map(_row, beams)), float).reshape(len(beams), 20)
    is_sound, principal, singles, pairs = _tabulated(values, axes)
    if not is_sound.all():
        for holds, otherwise in zip(is_sound.T, _FAULTS, strict=True):
            _require(beams, holds, otherwise)
    angle, axial, torsion, warping, mass, polar = singles
    bending, shear, rotary, centroid, shear_centre, wagner = pairs
    return BeamTable(
        length,
        principal,
        angle,
        values[:, 18] > 0,
        axial,
        bending,
        shear,
        torsion,
        warping,
        mass,
        rotary,
        centroid,
        shear_centre,
        polar,
        wagner,
    )


@compiled
def _tabulated(values: Array, axes: Array) -> tuple[NDArray[np.bool_], Array, Array, Array]:
    """`values` are as `_row` gives them."""
    count = len(values)
    is_sound = np.empty((count, 4), np.bool_)
    principal = np.zeros((count, 3, 3))
    singles = np.zeros((6, count))
    pairs = np.zeros((6, count, 2))
    for i in range(count):
        row = values[i]
        total = 0.0
        modulus = row[0]
        shear_modulus = row[1]
        density = row[2]
        added = row[3]
        area = row[4]
        j = row[5]
        iw = row[6]
        angle = row[7]
        bends = row[18] == 0
        is_stiff = shear_modulus > 0 and j > 0
        polar = 0.0
        for k in range(20):
            total += 0.0 if 10 <= k < 12 else row[k]
        for k in range(2):
            inertia = row[8 + k] * bends
            shear_area = row[10 + k]
            centroid = row[12 + k]
            centre = row[14 + k] if bends else centroid
            shear = shear_modulus * shear_area if row[19] else math.inf
            is_stiff = is_stiff and inertia > 0 and shear_area > 0
            polar += inertia / area + (centre - centroid) * (centre - centroid)
            own = modulus * inertia, shear, density * inertia, centroid, centre, row[16 + k] - 2 * (centre - centroid)
            for column in range(6):
                pairs[column, i, k] = own[column]
        torsion = shear_modulus * j * bends
        warping = modulus * iw if bends and modulus * iw > WARPING_REACH**2 * polar * torsion else 0.0
        whole = angle, modulus * area, torsion, warping, density * area + added, polar
        for column in range(6):
            singles[column, i] = whole[column]
        is_sound[i, 0] = math.isfinite(total)
        is_sound[i, 1] = modulus > 0 and area > 0
        is_sound[i, 2] = density >= 0 and added >= 0 and iw >= 0
        is_sound[i, 3] = is_stiff or not bends
        for k in range(3):
            principal[i, 0, k] = axes[i, 0, k]
            principal[i, 1, k] = math.cos(angle) * axes[i, 1, k] + math.sin(angle) * axes[i, 2, k]
            principal[i, 2, k] = math.cos(angle) * axes[i, 2, k] - math.sin(angle) * axes[i, 1, k]
    return is_sound, principal, singles, pairs


def _row(beam: Beam) -> tuple[float, ...]:
    s = beam.section
    return (
        beam.modulus,
        beam.shear_modulus,
        beam.density,
        beam.added_mass,
        s.area,
        s.j,
        s.iw,
        s.angle,
        s.iz,
        s.iy,
        s.shear_area_y,
        s.shear_area_z,
        *s.centroid,
        *s.shear_centre,
        *s.wagner,
        beam.theory == "bar",
        beam.theory == "timoshenko",
    )


def _require(beams: Sequence[Beam], holds: NDArray[np.bool_], otherwise: str) -> None:
    if not holds.all():
        raise InputError(f'beam "{beams[int(np.argmin(holds))].name}" {otherwise}.')
