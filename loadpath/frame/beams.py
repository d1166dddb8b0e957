"""The frame's beams as a table of checked stiffnesses, masses and axes, with one row for each beam."""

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

# Restrained warping dies away over a length sqrt(E Iw / G J). If that is under this many polar radii of gyration,
# as in tubes, bars and angles, it is too short for beam theory to resolve, and warping is left out.
WARPING_REACH = 2.0
# Where `_row` puts each value. Those from _INERTIAS to _WAGNER are pairs, for deflection along y and along z.
_MODULUS, _SHEAR_MODULUS, _DENSITY, _ADDED_MASS, _AREA, _J, _IW, _ANGLE = range(8)
_INERTIAS, _SHEAR_AREAS, _CENTROID, _SHEAR_CENTRE, _WAGNER = range(8, 18, 2)
_IS_BAR, _IS_TIMOSHENKO = range(18, 20)
_ROW_LENGTH = 20
# One for each column of `is_valid` in `_tabulated`.
_REFUSALS = (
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
    angle: Array  # from the local axes to the principal ones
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
    wagner: Array  # monosymmetry constants, about the shear centre

    def take(self, rows: Indices) -> BeamTable:
        """A table of those rows, which may repeat."""
        return BeamTable(*[column.take(rows, axis=0) for column in vars(self).values()])


def member_axes(beams: Sequence[Beam], spans: Array) -> tuple[Array, Array]:
    """Lengths, and local axes (n, 3, 3), of beams that run along `spans`."""
    length = np.sqrt((spans * spans).sum(axis=1))
    _require(beams, length > 1e-9 * length.max(initial=0.0), "has no length: its two nodes coincide")
    ups = np.array([ORIGIN if beam.up is None else beam.up for beam in beams], dtype=float).reshape(len(beams), 3)
    axes, is_valid_up = _axes(spans / length[:, None], ups, np.array([beam.up is None for beam in beams], dtype=bool))
    _require(beams, is_valid_up, "has an up vector along its own axis")
    return length, axes


@compiled
def _axes(along: Array, ups: Array, has_default_up: NDArray[np.bool_]) -> tuple[Array, NDArray[np.bool_]]:
    """The local axes, by Gram-Schmidt, and whether each up vector is far enough from its beam's axis."""
    axes = np.zeros((len(along), 3, 3))
    is_valid_up = np.empty(len(along), np.bool_)
    for i in range(len(along)):
        x = along[i, 0]
        y = along[i, 1]
        z = along[i, 2]
        up_x = ups[i, 0]
        up_y = ups[i, 1]
        up_z = ups[i, 2]
        if has_default_up[i]:
            up_x, up_z = (1.0, 0.0) if math.hypot(x, y) < PARALLEL else (0.0, 1.0)
        given_length = math.sqrt(up_x * up_x + up_y * up_y + up_z * up_z)
        along_axis = up_x * x + up_y * y + up_z * z
        up_x = up_x - along_axis * x
        up_y = up_y - along_axis * y
        up_z = up_z - along_axis * z
        across_length = math.sqrt(up_x * up_x + up_y * up_y + up_z * up_z)
        is_valid_up[i] = across_length > PARALLEL / 2 * given_length
        up_x = up_x / across_length
        up_y = up_y / across_length
        up_z = up_z / across_length
        rows = x, y, z, up_x, up_y, up_z, y * up_z - z * up_y, z * up_x - x * up_z, x * up_y - y * up_x
        for k in range(9):
            axes[i, k // 3, k % 3] = rows[k]
    return axes, is_valid_up


def beam_table(beams: Sequence[Beam], length: Array, axes: Array) -> BeamTable:
    """Check the beams' properties, and tabulate them. `axes` are the local ones."""
    for beam in beams:
        if beam.theory not in THEORIES:
            raise InputError(f'beam "{beam.name}": unknown theory. {suggestion(beam.theory, THEORIES)}')
    values = np.fromiter(chain.from_iterable(map(_row, beams)), float).reshape(len(beams), _ROW_LENGTH)
    is_valid, principal, scalars, pairs = _tabulated(values, axes)
    if not is_valid.all():
        for passes, refusal in zip(is_valid.T, _REFUSALS, strict=True):
            _require(beams, passes, refusal)
    angle, axial, torsion, warping, mass, polar = scalars
    bending, shear, rotary, centroid, shear_centre, wagner = pairs
    return BeamTable(
        length=length,
        axes=principal,
        angle=angle,
        is_bar=values[:, _IS_BAR] > 0,
        axial=axial,
        bending=bending,
        shear=shear,
        torsion=torsion,
        warping=warping,
        mass=mass,
        rotary=rotary,
        centroid=centroid,
        shear_centre=shear_centre,
        polar=polar,
        wagner=wagner,
    )


@compiled
def _tabulated(values: Array, axes: Array) -> tuple[NDArray[np.bool_], Array, Array, Array]:
    """From the beams' `_row`s: which requirements each meets, its principal axes, and the table's columns."""
    count = len(values)
    is_valid = np.empty((count, 4), np.bool_)
    principal = np.zeros((count, 3, 3))
    scalars = np.zeros((6, count))
    pairs = np.zeros((6, count, 2))
    for i in range(count):
        row = values[i]
        total = 0.0
        modulus = row[_MODULUS]
        shear_modulus = row[_SHEAR_MODULUS]
        density = row[_DENSITY]
        added_mass = row[_ADDED_MASS]
        area = row[_AREA]
        j = row[_J]
        iw = row[_IW]
        angle = row[_ANGLE]
        bends = row[_IS_BAR] == 0
        is_stiff = shear_modulus > 0 and j > 0
        polar = 0.0
        for k in range(_ROW_LENGTH):
            total += 0.0 if _SHEAR_AREAS <= k < _CENTROID else row[k]  # shear areas may be infinite
        for k in range(2):
            inertia = row[_INERTIAS + k] * bends
            shear_area = row[_SHEAR_AREAS + k]
            centroid = row[_CENTROID + k]
            centre = row[_SHEAR_CENTRE + k] if bends else centroid
            shear = shear_modulus * shear_area if row[_IS_TIMOSHENKO] else math.inf
            is_stiff = is_stiff and inertia > 0 and shear_area > 0
            polar += inertia / area + (centre - centroid) * (centre - centroid)
            wagner = row[_WAGNER + k] - 2 * (centre - centroid)
            pair_values = modulus * inertia, shear, density * inertia, centroid, centre, wagner
            for column in range(6):
                pairs[column, i, k] = pair_values[column]
        torsion = shear_modulus * j * bends
        warping = modulus * iw if bends and modulus * iw > WARPING_REACH**2 * polar * torsion else 0.0
        scalar_values = angle, modulus * area, torsion, warping, density * area + added_mass, polar
        for column in range(6):
            scalars[column, i] = scalar_values[column]
        is_valid[i, 0] = math.isfinite(total)
        is_valid[i, 1] = modulus > 0 and area > 0
        is_valid[i, 2] = density >= 0 and added_mass >= 0 and iw >= 0
        is_valid[i, 3] = is_stiff or not bends
        for k in range(3):
            principal[i, 0, k] = axes[i, 0, k]
            principal[i, 1, k] = math.cos(angle) * axes[i, 1, k] + math.sin(angle) * axes[i, 2, k]
            principal[i, 2, k] = math.cos(angle) * axes[i, 2, k] - math.sin(angle) * axes[i, 1, k]
    return is_valid, principal, scalars, pairs


def _row(beam: Beam) -> tuple[float, ...]:
    section = beam.section
    return (
        beam.modulus,
        beam.shear_modulus,
        beam.density,
        beam.added_mass,
        section.area,
        section.j,
        section.iw,
        section.angle,
        section.iz,
        section.iy,
        section.shear_area_y,
        section.shear_area_z,
        *section.centroid,
        *section.shear_centre,
        *section.wagner,
        beam.theory == "bar",
        beam.theory == "timoshenko",
    )


def _require(beams: Sequence[Beam], is_valid: NDArray[np.bool_], refusal: str) -> None:
    """Refuse the first beam that is not valid."""
    if not is_valid.all():
        raise InputError(f'beam "{beams[int(np.argmin(is_valid))].name}" {refusal}.')
