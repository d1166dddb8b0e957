"""Every property of a section, from its outline."""

from __future__ import annotations

import cmath
import math
from functools import lru_cache, partial

import numpy as np

from loadpath.core.errors import BuildError
from loadpath.core.outline import Outline, edges
from loadpath.core.vectors import Array
from loadpath.design.sections.boundary import Boundary, Complex, boundary_of, boundary_samples
from loadpath.design.sections.cross_section import (
    AXIAL,
    BIMOMENT,
    MOMENT_Y,
    MOMENT_Z,
    MOMENTS,
    SHEAR_Y,
    SHEAR_Z,
    SHEARS,
    TORQUE,
    Principal,
    Section,
    StressField,
    Wall,
)
from loadpath.design.sections.elasticity import WarpingFields, solved_fields
from loadpath.design.sections.walls import Strip, flat_walls

MAX_SLENDERNESS = 10_000  # the length of all flat walls over their mean thickness
ROUND_OFF = 1e-7  # relative: a smaller product of inertia or offset is a symmetry, not a property
MESH_NOISE = 3e-4  # the same for what comes from the finite elements
_TWIST = 2  # the row of the warping function, after the two fields of flexure


@lru_cache(maxsize=2048)
def section_of(outline: Outline) -> Section:
    """Solve an outline by finite elements, in its principal axes and scaled to unit size. The result is cached."""
    _require_meshable(outline)
    boundary = boundary_of(outline)
    size = outline.size
    centroid = complex(*outline.centroid)
    ixx, iyy, ixy = outline.second_moments
    ixy, angle = principal_angle(ixx, iyy, ixy)
    frame = _PrincipalFrame(centroid, angle, size)
    fields = solved_fields([np.column_stack([ring.real, ring.imag]) for ring in map(frame.placed, boundary.rings)])
    solution = _SectionSolution(fields, frame)
    origin = _without_noise(-complex(frame.placed(np.zeros(1, dtype=complex))[0]), ROUND_OFF)
    principal = Principal(
        angle,
        iy=solution.inertia[1] * size**4,
        iz=solution.inertia[0] * size**4,
        shear_areas=(solution.shear_areas[0] * size**2, solution.shear_areas[1] * size**2),
        centroid=_pair(origin * size),
        shear_centre=_pair((origin + solution.shear_centre) * size),
        wagner=_pair(solution.wagner * size),
    )
    return Section(
        area=outline.area,
        centroid=_pair(_without_noise(centroid, ROUND_OFF * size)),
        ixx=ixx,
        iyy=iyy,
        ixy=ixy,
        j=float(fields.j) * size**4,
        iw=solution.iw * size**6,
        shear_centre=_pair(_without_noise(centroid + solution.shear_centre * size / frame.rotation, ROUND_OFF * size)),
        principal=principal,
        _recover=partial(solution.stresses, boundary, outline),
        outline=outline,
    )


def _require_meshable(outline: Outline) -> None:
    """Refuse a section that is too slender: the mesh grows with the walls' length over their thickness."""
    sides = [edge for loop in outline.loops for edge in edges(loop)]
    thickness = 2 * outline.area / sum(side.length for side in sides)
    flat = sum(side.length for side in sides if not side.sweep) / 2
    if not flat <= MAX_SLENDERNESS * thickness:
        raise BuildError(
            f"the section is too slender to be a beam's: its flat walls are {flat:.4g} mm long in all and "
            f"{thickness:.3g} mm thick, over the limit of {MAX_SLENDERNESS} to 1. Check its sizes and their units."
        )


def principal_angle(ixx: float, iyy: float, ixy: float) -> tuple[float, float]:
    """The product of inertia without its round-off, and the angle from x to the nearest principal axis."""
    if abs(ixy) < ROUND_OFF * (ixx + iyy):
        return 0.0, 0.0
    if abs(iyy - ixx) > ROUND_OFF * ixx:
        return ixy, math.atan(2 * ixy / (iyy - ixx)) / 2
    return ixy, math.pi / 4


class _PrincipalFrame:
    """The solver's principal (y, z) as y + iz, from the centroid, in units of the section's size."""

    def __init__(self, centroid: complex, angle: float, size: float) -> None:
        self.centroid = centroid
        self.size = size
        self.rotation = -1j * cmath.exp(-1j * angle)
        # Rotates forces in the member's axes onto the principal ones, and brings them to unit size.
        self.forces = np.eye(7)
        for pair in (SHEARS, MOMENTS):
            self.forces[pair, pair] = [[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]]
        self.forces /= size ** np.array([2, 2, 2, 3, 3, 3, 4])

    def placed(self, points: Complex) -> Complex:
        """Points of the drawing, in this frame."""
        return (points - self.centroid) * self.rotation / self.size


class _SectionSolution:
    """Properties and unit stresses in the principal frame."""

    def __init__(self, fields: WarpingFields, frame: _PrincipalFrame) -> None:
        self.fields = fields
        self.frame = frame
        triangles = fields.triangles
        y, z = triangles.points
        self.area = float(triangles.weights.sum())
        self.inertia = (triangles.integral(y * y), triangles.integral(z * z))
        self.flexure = fields.flexure / np.array(self.inertia)[:, None]
        self.flexure_stress = [triangles.gradient(field) for field in self.flexure]
        self.shear_areas = [1 / triangles.integral((stress**2).sum(axis=0)) for stress in self.flexure_stress]

        warping = triangles.values(fields.warping)
        # Trefftz's shear centre is the one about which warping has no part that is linear in y or z.
        self.mean_warping = triangles.integral(warping) / self.area
        self.warping_slope = complex(
            triangles.integral(warping * y) / self.inertia[0], triangles.integral(warping * z) / self.inertia[1]
        )
        self.shear_centre = _without_noise(1j * self.warping_slope, MESH_NOISE)
        self.iw = triangles.integral(self._sectorial(warping, y + 1j * z) ** 2)
        radius_squared = y * y + z * z
        wagner = complex(
            triangles.integral(y * radius_squared) / self.inertia[0],
            triangles.integral(z * radius_squared) / self.inertia[1],
        )
        self.wagner = _without_noise(wagner, MESH_NOISE)

    def _sectorial(self, warping: Array, points: Complex) -> Array:
        """The sectorial coordinate: the warping function about the shear centre."""
        return warping - self.mean_warping - (points * self.warping_slope.conjugate()).real

    def _normal(self, points: Complex, warping: Array | None = None) -> Array:
        """(7, points): the stress along the member, for one unit of each force."""
        normal = np.zeros((7, len(points)))
        normal[AXIAL] = 1 / self.area
        normal[MOMENT_Y] = points.imag / self.inertia[1]
        normal[MOMENT_Z] = -points.real / self.inertia[0]
        if warping is not None and self.iw > 1e-12:
            normal[BIMOMENT] = self._sectorial(warping, points) / self.iw
        return self.frame.forces @ normal

    def stresses(self, boundary: Boundary, outline: Outline) -> tuple[StressField, tuple[Wall, ...]]:
        field = self._stress_field(boundary)
        return field, tuple(self._wall(strip, field) for strip in flat_walls(outline))

    def _stress_field(self, boundary: Boundary) -> StressField:
        """Unit stresses all round the boundary, and inside where transverse shear peaks."""
        fields = self.fields
        frame = self.frame
        triangles = self.fields.triangles
        nodal = np.vstack([self.flexure, fields.warping])
        points, tangents, values, slopes, middles = boundary_samples(
            boundary, frame.placed(boundary.corners), triangles, nodal
        )
        slopes[_TWIST] += (1j * middles * tangents.conjugate()).real
        shear = slopes * tangents
        # Elastic shear is infinite at a sharp inner corner, whatever the load, so it is read a wall away.
        reach = min(boundary.thickness / frame.size, 0.1)
        notches = frame.placed(boundary.notches)
        shear *= _clear_of(points, notches, reach)

        inner = (triangles.points[0] + 1j * triangles.points[1]).ravel()
        stresses = (*self.flexure_stress, triangles.gradient(fields.warping))
        inner_shear = np.array([(stress[0] + 1j * stress[1]).ravel() for stress in stresses])
        inner_shear[_TWIST] += 1j * inner
        # Slivers along an arc are too small to trust, and a thin wall's peak is on its boundary anyway.
        is_large = triangles.weights.sum(axis=1) > reach**2 / 4
        is_reliable = _clear_of(inner, notches, reach) & np.repeat(is_large, triangles.weights.shape[1])
        shear_directions = np.array([[1, 0], [0, 1], [1, 1], [1, -1]])
        peaks = (np.abs(shear_directions @ inner_shear[:_TWIST]) * is_reliable).argmax(axis=1)
        peaks = peaks[is_reliable[peaks]]
        points = np.concatenate([points, inner[peaks]])
        warping = np.concatenate([values[_TWIST], triangles.values(fields.warping).ravel()[peaks]])
        unit_shear = np.zeros((7, len(points)), dtype=complex)
        unit_shear[[SHEAR_Y, SHEAR_Z, TORQUE]] = np.hstack([shear, inner_shear[:, peaks]])
        unit_shear[TORQUE] /= fields.j
        drawn_shear = frame.forces @ unit_shear / frame.rotation
        drawn = points * frame.size / frame.rotation + frame.centroid
        return StressField(
            np.column_stack([drawn.real, drawn.imag]),
            self._normal(points, warping),
            np.array([drawn_shear.real, drawn_shear.imag]),
        )

    def _wall(self, strip: Strip, stress: StressField) -> Wall:
        width = abs(strip.end - strip.start)
        along = (strip.end - strip.start) / width
        middle = (strip.start + strip.end) / 2
        faces = [stress.nearest(_pair(middle + side * 0.5j * strip.thickness * along)) for side in (1, -1)]
        shear = np.array(_pair(along)) @ stress.shear[:, :, faces].mean(axis=2)
        normal = self._normal(self.frame.placed(np.array([strip.start, strip.end])))
        return Wall(width, strip.thickness, strip.outstand, normal, shear)


def _clear_of(points: Complex, notches: Complex, reach: float) -> np.typing.NDArray[np.bool_]:
    """Which points are further than `reach` from every notch."""
    return np.asarray(np.abs(points[:, None] - notches).min(axis=1, initial=np.inf) > reach)


def _without_noise(point: complex, tolerance: float) -> complex:
    return complex(*(0.0 if abs(part) < tolerance else part for part in _pair(point)))


def _pair(point: complex) -> tuple[float, float]:
    return float(point.real), float(point.imag)
