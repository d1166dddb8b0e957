"""The truss of least volume among all the bars that could join some nodes: plastic layout optimisation."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.optimize import linprog

from loadpath.core.errors import InputError, MechanismError, SolveError
from loadpath.core.vectors import Array, Indices

__all__ = ["TrussLayout", "least_volume"]

_INFEASIBLE = 2  # SciPy's status


@dataclass(frozen=True)
class TrussLayout:
    """What `least_volume` returns. Its docstring has an example.

    Attributes:
        volume: The sum of each bar's area times its length.
        bars: (bars, 2): the nodes of every bar that might have been used.
        areas: One for each of them. It is zero for a bar that is left out.
        forces: (cases, bars), with tension positive.
    """

    volume: float
    bars: Indices
    areas: Array
    forces: Array


def least_volume(
    nodes: ArrayLike,
    held: ArrayLike,
    loads: ArrayLike,
    *,
    tension: float,
    compression: float | None = None,
    bars: Sequence[Sequence[int]] | None = None,
) -> TrussLayout:
    """Choose the bars of a pin-jointed truss, and their areas, for the least volume under a limit on stress.

    It is a linear programme in the bars' areas and forces, so the result is the proven optimum of those bars. With
    one load case it is also the elastic optimum. With several it is a lower bound on that. It ignores buckling,
    deflection and the truss's own weight, and may be a mechanism under any other load: take it as a sketch.

    Args:
        nodes: (nodes, 2 or 3): the coordinates. Any consistent units will do.
        held: Of the same shape: true for each direction that a support holds.
        loads: The force at each node, of the same shape; or (cases, nodes, 2 or 3).
        tension: The allowable stress in tension.
        compression: That in compression. By default it is the same.
        bars: The pairs of nodes, by index, that may be joined. By default all with no node between them.

    Returns:
        The volume, and the area and the forces of each bar.

    Raises:
        InputError: If the shapes disagree, a stress is not above zero, or a bar has no length.
        MechanismError: If no choice of the bars can carry the loads.

    Example:
        A load at 1 from a wall is best carried by two bars at 45 degrees:

        >>> from loadpath.search import least_volume
        >>> nodes = [(0, -1), (0, 0), (0, 1), (1, 0)]
        >>> held = [(True, True)] * 3 + [(False, False)]
        >>> truss = least_volume(nodes, held, [(0, 0)] * 3 + [(0, -1)], tension=1)
        >>> round(truss.volume, 6), truss.bars[truss.areas > 0].tolist()
        (2.0, [[0, 3], [2, 3]])
    """
    points = np.asarray(nodes, dtype=float)
    is_free = ~np.asarray(held, dtype=bool)
    forces = np.asarray(loads, dtype=float)
    compression = tension if compression is None else compression
    if points.ndim != 2 or is_free.shape != points.shape or forces.shape[-2:] != points.shape:
        raise InputError("nodes, held and loads must each have a row for every node, all of 2 or all of 3 numbers.")
    if not (np.isfinite(points).all() and np.isfinite(forces).all() and tension > 0 and compression > 0):
        raise InputError("the coordinates and the loads must be finite, and the allowable stresses above zero.")
    ends = _visible_pairs(points) if bars is None else np.array(bars, dtype=np.intp).reshape(-1, 2)
    if not len(ends) or ends.min() < 0 or ends.max() >= len(points):
        raise InputError(f"there must be some bars, each between two of the nodes 0 to {len(points) - 1}.")
    spans = points[ends[:, 1]] - points[ends[:, 0]]
    lengths = np.linalg.norm(spans, axis=1)
    if not lengths.all():
        raise InputError(f"the bar between nodes {ends[lengths.argmin()].tolist()} has no length.")
    equilibrium = _equilibrium(ends, spans / lengths[:, None], len(points))[is_free.ravel()]
    cases = forces.reshape(-1, points.size)[:, is_free.ravel()]
    # In units of the greatest load and the longest bar, so that the solver's tolerances suit any units.
    force_unit = float(np.abs(cases).max(initial=0.0)) or 1.0
    pulls, pushes = _solved(equilibrium, cases / force_unit, lengths / lengths.max(), tension / compression)
    areas = (pulls / tension + pushes / compression).max(axis=0) * force_unit
    areas[areas < 1e-9 * areas.max()] = 0.0
    return TrussLayout(float(areas @ lengths), ends, areas, (pulls - pushes) * force_unit)


def _visible_pairs(points: Array) -> Indices:
    """In each direction from a node, only the nearest other node: a longer bar would be those two in line."""
    pairs: list[tuple[int, int]] = []
    for first, point in enumerate(points):
        offsets = points - point
        distances = np.linalg.norm(offsets, axis=1)
        by_distance = np.argsort(distances, kind="stable")[np.count_nonzero(distances == 0) :]
        directions = (offsets[by_distance] / distances[by_distance, None]).round(7) + 0.0
        nearest = np.sort(by_distance[np.unique(directions, axis=0, return_index=True)[1]])
        pairs += zip(itertools.repeat(first), nearest[nearest > first].tolist())
    return np.array(pairs, dtype=np.intp).reshape(-1, 2)


def _equilibrium(ends: Indices, directions: Array, node_count: int) -> sparse.csr_array:
    """The loads on the nodes that a unit tension in each bar balances."""
    size = directions.shape[1]
    rows = ends[:, :, None] * size + np.arange(size)
    columns = np.broadcast_to(np.arange(len(ends))[:, None, None], rows.shape)
    entries = np.stack([-directions, directions], axis=1)
    return sparse.csr_array((entries.ravel(), (rows.ravel(), columns.ravel())), shape=(node_count * size, len(ends)))


def _solved(equilibrium: sparse.csr_array, cases: Array, lengths: Array, push_cost: float) -> tuple[Array, Array]:
    """The tensions and the compressions (cases, bars). A compression needs `push_cost` times the area of a tension."""
    count = len(lengths)
    balance = sparse.block_diag([sparse.hstack([equilibrium, -equilibrium])] * len(cases))
    if len(cases) == 1:
        costs = np.concatenate([lengths, push_cost * lengths])
        result = linprog(costs, A_eq=balance, b_eq=cases.ravel(), method="highs-ipm")
    else:
        # The areas are further unknowns, each at least what every case needs.
        unit = sparse.eye_array(count)
        needs = sparse.block_diag([sparse.hstack([unit, push_cost * unit])] * len(cases))
        result = linprog(
            np.concatenate([np.zeros(needs.shape[1]), lengths]),
            A_ub=sparse.hstack([needs, -sparse.vstack([unit] * len(cases))]),
            b_ub=np.zeros(needs.shape[0]),
            A_eq=sparse.hstack([balance, sparse.csr_array((balance.shape[0], count))]),
            b_eq=cases.ravel(),
            method="highs-ipm",
        )
    if result.status == _INFEASIBLE:
        raise MechanismError("no choice of these bars can carry the loads to the supports. Add bars or supports.")
    if not result.success:
        raise SolveError(f"the linear programme for the layout failed: {result.message}")
    forces = result.x[: 2 * count * len(cases)].reshape(len(cases), 2, count)
    return forces[:, 0], forces[:, 1]
