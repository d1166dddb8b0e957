"""The section where a cross hole parts a member into separate regions.

Whole material on both sides of the hole keeps the slice plane, so the regions stretch and bend as one net section.
No shear passes between them: each twists alone, and carries its share of a shear force as a short clamped beam.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from loadpath.core.outline import Outline, polygon
from loadpath.core.vectors import Array
from loadpath.design.sections.properties import principal_angle, section_of
from loadpath.design.sections.section import Principal, Section, StressField, Wall

MODULUS_RATIO = 2.0  # E / G at its least, for which the regions bend the most
# Picks (-Mz, My) from the seven forces: the first moments of the axial stress along y and z.
_BENDING = np.array([-np.eye(7)[5], np.eye(7)[4]])


def bridged_section(regions: Sequence[Outline], gap: float) -> Section:
    """`gap` is the length over which the regions are apart. Vectors here are in the solver's (y, z)."""
    parts = [section_of(region) for region in regions]
    area = sum(part.area for part in parts)
    centroid = np.sum([part.area * _local(part.centroid) for part in parts], axis=0) / area
    arms = [_local(part.centroid) - centroid for part in parts]
    inertia = np.sum(
        [_inertia(part) + part.area * np.outer(arm, arm) for part, arm in zip(parts, arms, strict=True)], axis=0
    )
    ixx = float(inertia[0, 0])
    iyy = float(inertia[1, 1])
    ixy, angle = principal_angle(ixx, iyy, -float(inertia[0, 1]))
    j = sum(part.j for part in parts)
    iw = sum(part.iw for part in parts)

    stiffnesses = [_shear_stiffness(part, gap) for part in parts]
    flexibility = np.linalg.inv(np.sum(stiffnesses, axis=0))
    shares = [stiffness @ flexibility for stiffness in stiffnesses]
    # The torque about the origin for a unit Vy and for a unit Vz is (-z, y) of the shear centre.
    torque = np.sum([_lever(part) @ share for part, share in zip(parts, shares, strict=True)], axis=0)
    shear_centre = np.array([torque[1], -torque[0]])

    gradient = np.linalg.inv(inertia) @ _BENDING  # of the axial stress, for each unit force
    transfers = []  # from the member's forces to a region's, at each end of the gap
    for part, arm, share in zip(parts, arms, shares, strict=True):
        for end in (-0.5, 0.5):
            transfer = np.zeros((7, 7))
            transfer[1:3, 1:3] = share
            transfer += _BENDING.T @ (_inertia(part) @ gradient + end * gap * transfer[1:3])
            transfer[0] = part.area * (np.eye(7)[0] / area + arm @ gradient)
            transfer[3, 3] = part.j / j
            transfer[6, 6] = part.iw / iw if iw else 0.0
            transfers.append((part, transfer.T))

    turn = _turn(angle)
    iz, iy = np.diag(turn @ inertia @ turn.T).tolist()
    wagner = turn @ _third_moments(regions, centroid) / (iz, iy)
    principal = Principal(
        angle,
        iy,
        iz,
        _pair(1 / np.diag(turn @ flexibility @ turn.T)),
        _pair(turn @ centroid),
        _pair(turn @ shear_centre),
        _pair(wagner),
    )
    stress = StressField(
        np.vstack([part.stress.points for part, _ in transfers]),
        np.hstack([transfer @ part.stress.normal for part, transfer in transfers]),
        np.concatenate([transfer @ part.stress.shear for part, transfer in transfers], axis=2),
    )
    walls = tuple(
        Wall(wall.width, wall.thickness, wall.outstand, transfer @ wall.normal, transfer @ wall.shear)
        for part, transfer in transfers
        for wall in part.walls
    )
    return Section(
        area,
        _drawn(centroid),
        ixx,
        iyy,
        ixy,
        j,
        iw,
        _drawn(shear_centre),
        principal,
        lambda: (stress, walls),
        regions[0],
        tuple(regions[1:]),
    )


def _inertia(part: Section) -> Array:
    return np.array([[part.ixx, -part.ixy], [-part.ixy, part.iyy]])


def _shear_stiffness(part: Section, gap: float) -> Array:
    """As a shear area (2, 2): that of the region, lessened by its bending between clamped ends."""
    axes = part.principal
    turn = _turn(part.principal.angle)
    flexibility = 1 / np.array(axes.shear_areas) + gap**2 / (12 * MODULUS_RATIO * np.array([axes.iz, axes.iy]))
    return turn.T @ np.diag(1 / flexibility) @ turn


def _lever(part: Section) -> Array:
    y, z = _local(part.shear_centre)
    return np.array([-z, y])


def _third_moments(regions: Sequence[Outline], centroid: Array) -> Array:
    """The integral of (y, z) times the square of the distance from the centroid."""
    total = 0j
    for region in regions:
        for loop in region.loops:
            start = polygon(loop, region.size)[0] @ [-1j, 1] - complex(*centroid)
            end = np.roll(start, -1)
            first, middle, last = (point * np.abs(point) ** 2 for point in (start, (start + end) / 2, end))
            total += ((start.conjugate() * end).imag * (first + 4 * middle + last)).sum() / 30
    return np.array([total.real, total.imag])


def _turn(angle: float) -> Array:
    """Takes (y, z) onto the principal axes."""
    return np.array([[math.cos(angle), math.sin(angle)], [-math.sin(angle), math.cos(angle)]])


def _local(point: tuple[float, float]) -> Array:
    return np.array([point[1], -point[0]])


def _drawn(vector: Array) -> tuple[float, float]:
    return _pair(np.array([-vector[1], vector[0]]))


def _pair(vector: Array) -> tuple[float, float]:
    first, second = (vector.round(9) + 0.0).tolist()
    return first, second
