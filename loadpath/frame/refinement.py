"""How many elements each beam needs, from the wavelengths that a load or a frequency gives it.

Each rule keeps its own error in an eigenvalue near 0.1 %. A coarse mesh overestimates load factors and
frequencies, so counts that are worked out from one err on the fine side.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from loadpath.core.compiled import compiled, helper
from loadpath.core.vectors import Array, Indices
from loadpath.frame.beams import BeamTable
from loadpath.frame.statics import StaticSolution

CUBIC_STEP = 0.8  # radians of a wave that a cubic element may span
LINEAR_STEP = 0.13  # the same for a linear one, as stretch and shear are
MOST = 120


def for_statics(beams: BeamTable) -> Indices:
    """One element is exact, unless the section warps."""
    return _counts(beams, _for_warping(beams))


def first_guess(beams: BeamTable) -> Indices:
    """Slender beams are the ones that buckle and vibrate. Dividing them at once often saves a second pass."""
    gyration = np.sqrt(np.where(beams.is_bar, 1.0, np.minimum(*beams.bending.T) / beams.axial))
    return _counts(beams, np.maximum(_for_warping(beams), np.minimum(beams.length / gyration / 30, 8)))


def for_buckling(state: StaticSolution, factor: float, modes: int) -> Indices:
    """For the first `modes` buckling shapes, the last of them at no more than `factor` times the loads."""
    beams = state.mesh.arrays.beams
    stiffnesses = beams.bending, beams.shear, beams.torsion
    peaks = _peaks(state.gauss_forces, state.mesh.beam, len(beams.length))
    return _counts(beams, _for_buckling(peaks, beams.length, beams.is_bar, *stiffnesses, float(factor), int(modes)))


def for_vibration(beams: BeamTable, angular: float, modes: int) -> Indices:
    """For the first `modes` shapes, the last of them at no more than `angular` radians a second."""
    section = beams.axial, beams.bending, beams.shear, beams.torsion, beams.mass, beams.rotary
    return _counts(beams, _for_vibration(beams.length, beams.is_bar, *section, angular, int(modes)))


def _for_warping(beams: BeamTable) -> Array:
    decay = np.sqrt(beams.torsion / np.where(beams.warping > 0, beams.warping, np.inf))
    return np.minimum(1.5 * decay * beams.length, 12)


@compiled
def _peaks(forces: Array, beam: Indices, count: int) -> Array:
    """(beams, 6): the greatest compression, tension, least compression, torque and two moments."""
    peaks = np.zeros((count, 6))
    for i in range(count):
        peaks[i, 2] = math.inf
    for element in range(len(beam)):
        i = beam[element]
        for point in range(forces.shape[1]):
            axial = forces[element, point, 0]
            peaks[i, 0], peaks[i, 1] = max(peaks[i, 0], -axial), max(peaks[i, 1], axial)
            peaks[i, 2] = min(peaks[i, 2], max(-axial, 0.0))
            for k in range(3, 6):
                peaks[i, k] = max(peaks[i, k], abs(forces[element, point, k]))
    return peaks


@compiled
def _for_buckling(
    peaks: Array,
    length: Array,
    is_bar: NDArray[np.bool_],
    bending: Array,
    shear: Array,
    torsion: Array,
    factor: float,
    modes: int,
) -> Array:
    # No beam can take more waves than it would with both ends clamped, which also bounds the factor.
    needed = np.zeros(len(length))
    clamped = (modes + 1) * math.pi
    for i in range(len(length)):
        if not is_bar[i] and peaks[i, 2] > 0:
            factor = min(factor, min(bending[i, 0], bending[i, 1]) * (clamped / length[i]) ** 2.0 / peaks[i, 2])
    for i in range(len(length)):
        if is_bar[i]:
            continue
        weak = min(bending[i, 0], bending[i, 1])
        # A moment about one axis tips the beam over in the other plane of bending.
        tipping = max(peaks[i, 4] / math.sqrt(bending[i, 0]), peaks[i, 5] / math.sqrt(bending[i, 1]))
        tipping = tipping / math.sqrt(torsion[i]) + peaks[i, 3] / weak
        wave = min(max(math.sqrt(factor * peaks[i, 0] / weak), factor * tipping), 2 * clamped / length[i])
        wave = max(wave, min(math.sqrt(peaks[i, 1] / weak), 80 / length[i]))
        needed[i] = length[i] * _per_length(wave, weak, min(shear[i, 0], shear[i, 1]))
    return needed


@compiled
def _for_vibration(
    length: Array,
    is_bar: NDArray[np.bool_],
    axial: Array,
    bending: Array,
    shear: Array,
    torsion: Array,
    mass: Array,
    rotary: Array,
    angular: float,
    modes: int,
) -> Array:
    needed = np.zeros(len(length))
    clamped = (modes + 1) * math.pi
    for i in range(len(length)):
        if not is_bar[i] and mass[i] > 0:
            angular = min(
                angular, math.sqrt(min(bending[i, 0], bending[i, 1]) / mass[i]) * (clamped / length[i]) ** 2.0
            )
    for i in range(len(length)):
        if is_bar[i]:
            continue
        most = clamped / length[i]
        stretch = min(angular * math.sqrt(mass[i] / axial[i]), most)
        twist = min(angular * math.sqrt((rotary[i, 0] + rotary[i, 1]) / torsion[i]), most)
        per_length = max(stretch / LINEAR_STEP, twist / CUBIC_STEP)
        for plane in range(2):
            softening = angular * angular * (mass[i] / shear[i, plane] + rotary[i, plane] / bending[i, plane]) / 2
            wave = math.sqrt(softening + math.hypot(softening, angular * math.sqrt(mass[i] / bending[i, plane])))
            per_length = max(per_length, _per_length(min(wave, most), bending[i, plane], shear[i, plane]))
        needed[i] = length[i] * per_length
    return needed


@helper
def _per_length(wave: float, bending: float, shear: float) -> float:
    shear_ratio = bending * wave * wave / shear
    return wave * max(1 / CUBIC_STEP, math.sqrt(shear_ratio / (1 + shear_ratio)) / LINEAR_STEP)


def _counts(beams: BeamTable, needed: Array) -> Indices:
    return np.maximum(np.minimum(np.ceil(needed), MOST) * ~beams.is_bar, 1).astype(np.intp)
