"""The equivalent stress of a state of stress in three dimensions. Tensors are (..., 6): xx, yy, zz, xy, yz and zx."""

from __future__ import annotations

import numpy as np

from loadpath.core.vectors import Array


def von_mises_of(tensors: Array) -> Array:
    xx, yy, zz, xy, yz, zx = np.moveaxis(tensors, -1, 0)
    return np.asarray(np.sqrt(((xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2) / 2 + 3 * (xy**2 + yz**2 + zx**2)))


def principal_stresses(tensors: Array) -> tuple[Array, Array]:
    """The greatest and the least, by the trigonometric solution of the characteristic cubic."""
    mean = tensors[..., :3].mean(axis=-1)
    radius = 2 / 3 * von_mises_of(tensors)
    deviator = tensors - mean[..., None] * np.array([1, 1, 1, 0, 0, 0], dtype=tensors.dtype)
    xx, yy, zz, xy, yz, zx = np.moveaxis(deviator, -1, 0) / np.where(radius > 0, radius, 1.0)
    determinant = xx * yy * zz + 2 * xy * yz * zx - xx * yz**2 - yy * zx**2 - zz * xy**2
    lode_angle = np.arccos(np.clip(4 * determinant, -1.0, 1.0)) / 3
    return mean + radius * np.cos(lode_angle), mean + radius * np.cos(lode_angle + 2 * np.pi / 3)


def equivalent_stress(tensors: Array, compression_ratio: float | None) -> Array:
    """The tension that is as near to failure: von Mises's stress, or for brittle metal the principal stress.

    A brittle metal has a `compression_ratio`: its strength in compression over that in tension.
    """
    if compression_ratio is None:
        return von_mises_of(tensors)
    return brittle_stress(*principal_stresses(tensors), compression_ratio)


def brittle_stress(greatest: Array, least: Array, compression_ratio: float) -> Array:
    """The modified Mohr criterion: the greatest tension, plus a share of any compression that exceeds it."""
    tension = np.maximum(greatest, 0.0)
    return np.asarray(tension + np.maximum(-least - tension, 0.0) / compression_ratio)
