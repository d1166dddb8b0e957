"""Saint-Venant torsion and flexure of a polygon, by finite elements."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from loadpath.core.errors import SolveError
from loadpath.core.skyline import connected
from loadpath.core.vectors import Array, Indices
from loadpath.design.sections.triangles import Triangles, triangulated

J_TOLERANCE = 2e-3  # between the bounds on J, whose mean is then within 0.1 %
MAX_TRIANGLES = 60_000


@dataclass(frozen=True)
class WarpingFields:
    """`warping` is for a unit rate of twist about the origin.

    The gradients of the two `flexure` fields are the shear stresses where axial stress grows as y, and as z.
    """

    triangles: Triangles
    j: float
    warping: Array
    flexure: Array


def solved_fields(rings: Sequence[Array]) -> WarpingFields:
    """Solve torsion and flexure by adaptive finite elements, on rings that are centred on the centroid.

    The warping function bounds J from above and Prandtl's stress function bounds it from below.
    The mesh is refined where their stresses disagree, until the bounds meet.
    """
    triangles = triangulated(rings)
    while len(triangles) < MAX_TRIANGLES:
        y, z = triangles.points
        twist = np.array([-z, y])
        loads = np.array([-triangles.flux(twist), triangles.source(y), triangles.source(z)])
        warping, *flexure = triangles.solve(np.zeros(1, dtype=np.intp), loads)
        stress = triangles.gradient(warping) + twist
        upper = triangles.integral((stress**2).sum(axis=0))

        slope_y, slope_z = triangles.gradient(_prandtl(triangles))
        errors = (triangles.weights * ((stress[0] - slope_z) ** 2 + (stress[1] + slope_y) ** 2)).sum(axis=1)
        if errors.sum() <= J_TOLERANCE * upper:
            return WarpingFields(triangles, upper - errors.sum() / 2, warping, np.array(flexure))
        worst = np.argsort(-errors)
        enough = np.searchsorted(errors[worst].cumsum(), 0.9 * errors.sum())
        triangles = triangles.refined(np.flatnonzero(errors >= 0.999 * errors[worst[enough]]))
    raise SolveError("the section's torsion constant did not converge: its outline has too much fine detail.")


def _prandtl(triangles: Triangles) -> Array:
    """The stress function: zero on the outer ring, and level on each hole at the height that stores least energy."""
    load = -triangles.flux(triangles.points)
    rings = _rings(triangles.boundary_sides)
    lifted = np.zeros((len(rings), triangles.count))
    for field, ring in zip(lifted[1:], rings[1:], strict=True):
        field[ring] = 1.0
    loads = np.array([load, *(-triangles.laplacian(field) for field in lifted[1:])])
    fields = lifted + triangles.solve(triangles.boundary_sides.ravel(), loads)
    if len(rings) == 1:
        return np.asarray(fields[0])
    heights = np.linalg.solve(-loads[1:] @ fields[1:].T, fields[1:] @ load)
    return np.asarray(fields[0] + heights @ fields[1:])


def _rings(boundary_sides: Indices) -> list[Indices]:
    """The nodes of each ring of the boundary. Node 0 is on the outer one, which comes first."""
    labels = connected(int(boundary_sides[[0, 3]].max()) + 1, boundary_sides[[0, 3]].T.copy())[boundary_sides[0]]
    return [boundary_sides[:, labels == label].ravel() for label in sorted(set(labels.tolist()))]
