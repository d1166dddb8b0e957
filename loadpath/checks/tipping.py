"""Whether the resultant of the loads stays between a machine's feet."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from loadpath.core.errors import BuildError
from loadpath.core.vectors import Array


class Footprint(NamedTuple):
    """The convex outline of a machine's feet.

    Attributes:
        centre: Its centre, on the floor.
        normals: The outward normal of each edge, as an array (edges, 2).
        reaches: The distance from the centre to each edge, mm.
    """

    centre: Array  # on the floor
    normals: Array  # (edges, 2), outwards
    reaches: Array  # from the centre to each edge


def footprint(feet: Array) -> Footprint:
    """The convex outline of feet (n, 3) that stand on one level floor."""
    if len(feet) and np.ptp(feet[:, 2]) > 0.01:
        raise BuildError("the feet of a tipping limit must all be at one height.")
    try:
        hull = ConvexHull(feet[:, :2])
    except (QhullError, ValueError):
        raise BuildError("a tipping limit needs three or more feet that are not in line.") from None
    centre = feet[hull.vertices].mean(axis=0)
    normals = hull.equations[:, :2]
    offsets = hull.equations[:, 2]
    return Footprint(centre, normals, -offsets - normals @ centre[:2])


def edge_moments(base: Footprint, force: Array, moment: Array) -> Array:
    """The moments (N mm) that tip the machine over each edge, from a force and moments (..., 3) at its centre."""
    overturning = moment[..., 1::-1] * (1, -1)  # (My, -Mx) points the way that the machine would fall
    return overturning @ base.normals.T + force[2] * base.reaches


def resultant_reach(
    base: Footprint,
    weight: float,
    gravity_centre: Array,
    force: Array,
    moment: Array,
    tilt: float,
    factor: float,
    hanging: float = 0.0,
    hanging_centre: Array | None = None,
) -> Array:
    """How far from the centre the resultant meets the floor, towards each edge, as the floor tilts that way.

    The centres and `moment` may have a row for each of several poses.

    Args:
        base: The footprint.
        weight: The machine's weight, N.
        gravity_centre: Where that acts.
        force: The sum of the loads that tilt with the machine, N.
        moment: Their moment about the footprint's centre, N mm.
        tilt: The slope of the floor, degrees.
        factor: Safety factor on whatever tips the machine.
        hanging: The sum of the downward loads, which stay plumb as the floor tilts, N.
        hanging_centre: Where that acts.

    Returns:
        The distance towards each edge, mm. For a machine that is lifted clear of the floor, it is far beyond the edge.
    """
    sine = math.sin(math.radians(tilt))
    cosine = math.cos(math.radians(tilt))
    arm = gravity_centre - base.centre
    hanging_arm = arm if hanging_centre is None else hanging_centre - base.centre
    restoring = weight * cosine * (base.reaches - arm[..., :2] @ base.normals.T)
    by_slope = sine * (weight * arm[..., 2:] + hanging * hanging_arm[..., 2:])
    by_hanging = hanging * cosine * (hanging_arm[..., :2] @ base.normals.T - base.reaches)
    moments = by_slope, by_hanging, edge_moments(base, force, moment)
    # The factor raises a moment that tips the machine, and leaves alone one that steadies it.
    tipping = sum(np.maximum(contribution, factor * contribution) for contribution in moments)
    floor_reaction = (weight + hanging) * cosine - max(force[2], factor * force[2])
    if floor_reaction <= 0:
        return np.broadcast_to(1e3 * base.reaches, restoring.shape)
    return np.asarray(base.reaches - (restoring - tipping) / floor_reaction)
