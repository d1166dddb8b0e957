"""The section where a cross hole parts a member into separate regions.

Whole material on both sides of the hole keeps the slice plane, so the regions segment and bend as one net section.
No shear passes between them: each twists alone, and carries its share of a shear force as a short clamped beam.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from loadpath.core.outline import Outline, polygon
from loadpath.core.vectors import Array
from loadpath.design.sections.cross_section import (
    AXIAL,
    BIMOMENT,
    MOMENT_Y,
    MOMENT_Z,
    SHEARS,
    TORQUE,
    Principal,
    Section,
    StressField,
    Wall,
)
from loadpath.design.sections.properties import principal_angle, section_of

MODULUS_RATIO = 2.0  # E / G at its least, for which the regions bend the most
# Picks (-Mz, My) from the seven forces: the first moments of the axial stress along y and z.
_BENDING = np.array([-np.eye(7)[MOMENT_Z], np.eye(7)[MOMENT_Y]])


def bridged_section(regions: Sequence[Outline], gap: float) -> Section:
    """One section of regions that are apart over a length `gap`. Vectors here are in the solver's (y, z)."""
    sections = [section_of(region) for region in regions]
    area = sum(section.area for section in sections)
    centroid = np.sum([section.area * _in_solver_axes(section.centroid) for section in sections], axis=0) / area
    arms = [_in_solver_axes(section.centroid) - centroid for section in sections]
    inertia = np.sum(
        [_inertia(section) + section.area * np.outer(arm, arm) for section, arm in zip(sections, arms, strict=True)],
        axis=0,
    )
    ixx = float(inertia[0, 0])
    iyy = float(inertia[1, 1])
    ixy, angle = principal_angle(ixx, iyy, -float(inertia[0, 1]))
    j = sum(section.j for section in sections)
    iw = sum(section.iw for section in sections)

    stiffnesses = [_shear_stiffness(section, gap) for section in sections]
    flexibility = np.linalg.inv(np.sum(stiffnesses, axis=0))
    shares = [stiffness @ flexibility for stiffness in stiffnesses]
    # The torque about the origin for a unit Vy and for a unit Vz is (-z, y) of the shear centre.
    torque = np.sum([_lever(section) @ share for section, share in zip(sections, shares, strict=True)], axis=0)
    shear_centre = np.array([torque[1], -torque[0]])

    gradient = np.linalg.inv(inertia) @ _BENDING  # of the axial stress, for each unit force
    transfers = []  # from the member's forces to a region's, at each end of the gap
    for section, arm, share in zip(sections, arms, shares, strict=True):
        for end in (-0.5, 0.5):
            transfer = np.zeros((7, 7))
            transfer[SHEARS, SHEARS] = share
            transfer += _BENDING.T @ (_inertia(section) @ gradient + end * gap * transfer[SHEARS])
            transfer[AXIAL] = section.area * (np.eye(7)[AXIAL] / area + arm @ gradient)
            transfer[TORQUE, TORQUE] = section.j / j
            transfer[BIMOMENT, BIMOMENT] = section.iw / iw if iw else 0.0
            transfers.append((section, transfer.T))

    rotation = _to_principal(angle)
    iz, iy = np.diag(rotation @ inertia @ rotation.T).tolist()
    wagner = rotation @ _third_moments(regions, centroid) / (iz, iy)
    principal = Principal(
        angle=angle,
        iy=iy,
        iz=iz,
        shear_areas=_pair(1 / np.diag(rotation @ flexibility @ rotation.T)),
        centroid=_pair(rotation @ centroid),
        shear_centre=_pair(rotation @ shear_centre),
        wagner=_pair(wagner),
    )
    stress = StressField(
        np.vstack([section.stress.points for section, _ in transfers]),
        np.hstack([transfer @ section.stress.normal for section, transfer in transfers]),
        np.concatenate([transfer @ section.stress.shear for section, transfer in transfers], axis=2),
    )
    walls = tuple(
        Wall(wall.width, wall.thickness, wall.outstand, transfer @ wall.normal, transfer @ wall.shear)
        for section, transfer in transfers
        for wall in section.walls
    )
    return Section(
        area=area,
        centroid=_as_drawn(centroid),
        ixx=ixx,
        iyy=iyy,
        ixy=ixy,
        j=j,
        iw=iw,
        shear_centre=_as_drawn(shear_centre),
        principal=principal,
        _recover=lambda: (stress, walls),
        outline=regions[0],
        others=tuple(regions[1:]),
    )


def _inertia(section: Section) -> Array:
    return np.array([[section.ixx, -section.ixy], [-section.ixy, section.iyy]])


def _shear_stiffness(section: Section, gap: float) -> Array:
    """(2, 2): a region's shear area, lessened by its bending between clamped ends."""
    axes = section.principal
    rotation = _to_principal(section.principal.angle)
    flexibility = 1 / np.array(axes.shear_areas) + gap**2 / (12 * MODULUS_RATIO * np.array([axes.iz, axes.iy]))
    return rotation.T @ np.diag(1 / flexibility) @ rotation


def _lever(section: Section) -> Array:
    """The torque about the origin of a unit Vy and of a unit Vz at a region's shear centre."""
    y, z = _in_solver_axes(section.shear_centre)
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


def _to_principal(angle: float) -> Array:
    """Takes (y, z) onto the principal axes."""
    return np.array([[math.cos(angle), math.sin(angle)], [-math.sin(angle), math.cos(angle)]])


def _in_solver_axes(point: tuple[float, float]) -> Array:
    return np.array([point[1], -point[0]])


def _as_drawn(vector: Array) -> tuple[float, float]:
    return _pair(np.array([-vector[1], vector[0]]))


def _pair(vector: Array) -> tuple[float, float]:
    first, second = (vector.round(9) + 0.0).tolist()
    return first, second
