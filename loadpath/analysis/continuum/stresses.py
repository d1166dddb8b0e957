"""Stress linearisation: the stress along a line through the wall, reduced to a membrane and a bending part.

Unlike the peak stress, it stays finite at a sharp corner as the mesh is refined. With s from -1 to 1 along the line,
the membrane part is 1/2 of the integral of the stress, and the bending part is 3/2 of that of the stress times s.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.spatial import KDTree

from loadpath.analysis.continuum.model import SolidModel
from loadpath.analysis.continuum.part_mesh import PartMesh
from loadpath.analysis.continuum.plate_mesh import PlatePrisms
from loadpath.analysis.continuum.surfaces import area_of, quadrature
from loadpath.analysis.shells.joint_stresses import PLASTIC_RESERVE, THIN_WALL_PLASTIC_RESERVE
from loadpath.analysis.shells.joint_walls import WELD_LEG
from loadpath.checks.stress_tensors import equivalent_stress
from loadpath.core.vectors import Array

PLATE_RESERVE_REACH = 5.0  # thicknesses from a joint. Further out a plate may be in plain tension, with no reserve
CLOSE_CLEARANCE = 0.15  # walls
_GAUSS_POINTS, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(4)


def reduced_stress(linearised: Array, reserves: Array, compression_ratio: float | None = None) -> Array:
    """The stress that is compared with the allowable, from the membrane and bending parts (2, ..., lines, 6).

    It is the greater of the membrane stress and the stress at either surface, each divided by its plastic reserve.
    """
    membrane, bending = linearised
    mean, *at_surfaces = equivalent_stress(
        np.stack([membrane, membrane + bending, membrane - bending]), compression_ratio
    )
    return np.asarray(np.maximum(mean / reserves[0], np.max(at_surfaces, axis=0) / reserves[1]))


class LinearisedStress:
    """The lines through one part's wall, and the linearised stress on each.

    Lines start a wall and a weld clear of a joint, and further from a point load, whose local dent means nothing.

    Args:
        mesh: The part's mesh.
        joints: Arrays of the points where it is bonded or supported.
        load_points: Arrays of the points where an idealised load or support acts.
        is_close: Whether the lines go on almost to the joints, for a check that has no other way to see that metal.
        cuts: Arrays of points that lines keep a wall clear of in any case.

    Attributes:
        starts: (lines, 3): where each line starts, on the surface.
        reserves: (2, lines): the plastic reserves, for membrane stress and for membrane plus bending.
    """

    def __init__(
        self,
        mesh: PartMesh,
        joints: Sequence[Array],
        load_points: Sequence[Array],
        is_close: bool = False,
        cuts: Sequence[Array] = (),
    ) -> None:
        part = mesh.part
        starts, ends = mesh.stress_lines()
        points = (starts + ends)[:, None] / 2 + _GAUSS_POINTS[:, None] * (ends - starts)[:, None] / 2
        ends_and_middle = np.stack([starts, (starts + ends) / 2, ends], axis=1)
        search_radius = part.size / 2 + (PLATE_RESERVE_REACH if part.is_plate else 2) * part.wall
        to_joint = _nearest_distances(ends_and_middle, joints, search_radius)
        to_load = _nearest_distances(ends_and_middle, load_points, search_radius)
        wall = np.minimum(np.linalg.norm(ends - starts, axis=1), part.wall)
        clearance = CLOSE_CLEARANCE * wall if is_close else wall + np.minimum(wall, WELD_LEG)
        keep = (to_joint >= clearance) & (to_load >= np.maximum(wall, part.size / 4))
        keep &= _nearest_distances(ends_and_middle, cuts, search_radius) >= wall
        places = mesh.locate(points.reshape(-1, 3)) if len(points) else None
        if places is not None:
            keep &= (places.outside < 0.02).reshape(len(keep), -1).all(axis=1)
        has_reserve = (to_joint < part.size / 2) | (not part.is_member)
        if part.is_plate:
            has_reserve = to_joint <= PLATE_RESERVE_REACH * part.wall
        has_reserve &= part.compression_ratio is None
        self._mesh = mesh
        self.starts = starts[keep]
        bending_reserve = THIN_WALL_PLASTIC_RESERVE if part.is_thin_walled else PLASTIC_RESERVE
        self.reserves = np.where(has_reserve[keep], [[PLASTIC_RESERVE], [bending_reserve]], 1.0)
        self._gradients = None
        if places is not None and keep.any():
            self._gradients = mesh.gradients(places.take(np.repeat(keep, len(_GAUSS_POINTS))))

    def linearised(self, unknowns: Array) -> Array:
        """(2, lines, 6): the membrane part and the bending part."""
        if self._gradients is None:
            return np.zeros((2, 0, 6))
        stresses = self._mesh.stresses(unknowns, self._gradients).reshape(-1, len(_GAUSS_POINTS), 6)
        return (np.array([_GAUSS_WEIGHTS / 2, 1.5 * _GAUSS_WEIGHTS * _GAUSS_POINTS]) @ stresses).swapaxes(0, 1)

    def reduced_stress(self, unknowns: Array) -> Array:
        """The stress to compare with the allowable, on each line. There are none if joints cover the whole part."""
        return reduced_stress(self.linearised(unknowns), self.reserves, self._mesh.part.compression_ratio)


def linearised_stress(
    model: SolidModel, meshes: Mapping[int, PartMesh], number: int, is_close: bool = False
) -> LinearisedStress:
    """A part's lines through its wall, which keep clear of its joints, bearings and point loads."""
    mesh = meshes[number]
    joints, bearings = _joint_and_bearing_points(model, number)
    near = {number, *(bond.other(number) for bond in model.bonds if number in bond.parts)}
    # The sections where a load or a link acts, in this part and in those that are bonded to it.
    load_points = [
        meshes[patch.part].section(patch.station)[0]
        for patch in model.patches
        if patch.station is not None and patch.part in near and not mesh.part.is_plate
    ]
    if isinstance(mesh, PlatePrisms):
        joints.append(mesh.notches())
    lines = LinearisedStress(mesh, [*joints, *bearings], load_points, is_close)
    # What bears on all of a part must not leave it unchecked.
    return LinearisedStress(mesh, joints, load_points, is_close) if bearings and not len(lines.starts) else lines


def _joint_and_bearing_points(model: SolidModel, number: int) -> tuple[list[Array], list[Array]]:
    """Points on the faces where a part is bonded or clamped, and on those where a link bears on it."""
    part = model.parts[number]
    joints = [sample_points(bond.triangles, part.wall) for bond in model.bonds if number in bond.parts]
    bearings = []
    for patch in model.patches:
        # A load that is spread over a face raises no peak, and so hides none of the stress under it. On a plate it
        # acts on a spot.
        raises_peak = not patch.is_line and (part.is_plate or patch not in model.loaded)
        if patch.part != number or patch.triangles is None or not raises_peak:
            continue
        if patch.stiffened:
            joints.append(sample_points(patch.triangles, part.wall))
        else:
            bearings.append(sample_points(patch.triangles, part.wall))
    joints += [groove.points for groove in model.grooves if groove.member == number]
    joints += [groove.on_chord for groove in model.grooves if groove.chord == number]
    return joints, bearings


def sample_points(triangles: Array, wall: float) -> Array:
    """Points over a surface, a quarter of a wall apart, or further on a large one."""
    spacing = max(wall / 4, (area_of(triangles) / 5000) ** 0.5)
    return quadrature(triangles, spacing, 2)[0]


def _nearest_distances(lines: Array, targets: Sequence[Array], search_radius: float) -> Array:
    """From each line's points (lines, n, 3) to the nearest target point. Infinite beyond the search radius."""
    if not any(map(len, targets)):
        return np.full(len(lines), np.inf)
    distances, _ = KDTree(np.concatenate(targets)).query(lines, eps=0.03, distance_upper_bound=search_radius)
    return distances.min(axis=1)
