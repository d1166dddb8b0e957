"""The solver's entry point, which refines the mesh until the modes have converged."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from loadpath.core.errors import InputError, suggestion
from loadpath.core.matrices import Operator
from loadpath.core.vectors import Array, Indices
from loadpath.frame import refinement
from loadpath.frame.arrays import FrameArrays
from loadpath.frame.eigen import largest_eigenpairs
from loadpath.frame.iteration import MIN_FACTOR_TO_ITERATE, second_order_by_iteration
from loadpath.frame.loads import LoadArrays, load_arrays
from loadpath.frame.mechanisms import factorised_stiffness
from loadpath.frame.mesh import FrameMesh
from loadpath.frame.model import Frame, LoadCase
from loadpath.frame.modes import Mode
from loadpath.frame.results import Response, Solution
from loadpath.frame.solution_cache import SolutionCache, StoredSolution, second_order_solution
from loadpath.frame.statics import StaticSolution

HIGHEST_FACTOR = 1e9  # a frame that needs more than this many times its loads does not buckle


def analyse(
    frame: Frame,
    cases: Sequence[LoadCase] = (),
    *,
    second_order: bool = False,
    buckling_modes: int = 0,
    vibration_modes: int = 0,
    preload: str | None = None,
    highest_factor: float = HIGHEST_FACTOR,
) -> Solution:
    """Solve a frame by the finite element method: statics for every load case, and buckling and vibration modes.

    With K the stiffness, Kg the geometric stiffness of a case's first-order forces, and M the consistent mass:

        first order     K u = f
        second order    (K + Kg) u = f
        buckling        (K + factor Kg) x = 0
        vibration       (K - omega^2 M) x = 0

    K is factorised once for all the cases. Beams are subdivided until each eigenvalue is within about 0.1 %,
    or 0.5 % in a frame with shells. Shells keep the meshes that they are given.

    Args:
        frame: The structure.
        cases: The load cases, with different names.
        second_order: Whether the responses include second-order (P-delta) effects.
        buckling_modes: How many to find for each case. Second order and a preload always find the first.
        vibration_modes: How many to find.
        preload: The name of the case under whose stresses the frame vibrates. If it buckles the frame, there are no
            vibration modes.
        highest_factor: No buckling mode is looked for above this load factor. A low one saves much time on a frame
            that is far from buckling.

    Returns:
        The response to each case, and the vibration modes. Fewer modes come back if the frame has fewer.

    Raises:
        MechanismError: If the frame can move without straining anything.
        InputError: If a name is unknown or repeated, or a property or a load is not valid.
        SolveError: If the reactions do not balance the loads, or the eigenvalues do not converge.

    Example:
        >>> from loadpath.frame import Beam, BeamSection, Frame, LoadCase, NodalLoad, analyse, support
        >>> arm = Beam("arm", "root", "tip", BeamSection(600, iy=2e5, iz=5e5, j=4e5), 200e3, 80e3, density=7.85e-9)
        >>> frame = Frame({"root": (0, 0, 0), "tip": (1000, 0, 0)}, [arm], [support("root")])
        >>> push = LoadCase("push", [NodalLoad("tip", force=(-10_000, 0, 0))])
        >>> solution = analyse(frame, [push], buckling_modes=1, vibration_modes=1)
        >>> round(solution["push"].buckling_factor, 1)  # Euler: pi^2 E I / (2 L)^2 is 98.7 kN
        9.9
        >>> round(solution.modes[0].value)  # Hz
        52
    """
    names = [case.name for case in cases]
    if len(set(names)) < len(names):
        raise InputError(f'two load cases are named "{max(names, key=names.count)}".')
    if preload is not None and preload not in names:
        raise InputError(f'unknown preload case "{preload}". {suggestion(preload, names)}')
    arrays = FrameArrays(frame, cases)
    loadings = [load_arrays(arrays, case) for case in cases]
    # The geometric stiffness needs a mesh that is fine enough for the first buckling mode.
    needs_geometric_stiffness = second_order or preload is not None
    buckling_modes = max(buckling_modes, 1 if needs_geometric_stiffness else 0)
    has_modes = bool(buckling_modes or vibration_modes)
    counts = first_counts(arrays, has_modes)
    while True:
        mesh = FrameMesh(arrays, counts, cubic_twist=has_modes)
        analysis = _MeshAnalysis(mesh, loadings, buckling_modes, vibration_modes, preload, highest_factor)
        counts = refinement.refined_counts(mesh, analysis.counts_needed())
        if (counts == mesh.counts).all():
            return analysis.solution(second_order)


def first_counts(arrays: FrameArrays, has_modes: bool) -> Indices:
    beams = arrays.beams
    counts = refinement.initial_counts(beams, bool(arrays.frame.shells)) if has_modes else refinement.for_statics(beams)
    return np.maximum(counts, refinement.for_seams(arrays)) if arrays.shells.beam_seams else counts


class StaticSolver:
    """A frame that is factorised once, for first-order cases that come one at a time.

    `moving` must move every support that any of them will.
    """

    def __init__(self, frame: Frame, moving: Sequence[LoadCase] = ()) -> None:
        self._arrays = FrameArrays(frame, moving)
        mesh = FrameMesh(self._arrays, first_counts(self._arrays, has_modes=False), cubic_twist=False)
        self._stiffness, self._solve = factorised_stiffness(mesh)
        self._cache = SolutionCache(mesh)

    def load_moments(self, case: LoadCase) -> Array:
        """(3, 3): the sum of the outer product of each of its forces, the weight included, and where that acts."""
        arrays = self._arrays
        loading = load_arrays(arrays, case)
        places = np.vstack([arrays.positions, arrays.positions[arrays.ends].mean(axis=1)])
        axes = arrays.beams.axes
        off_axis = np.einsum("n,nai,nab,nbj->ij", arrays.beams.length, axes, loading.line_arms, axes)
        return np.asarray(loading.resultants[:, :3].T @ places + off_axis)

    def response(self, case: LoadCase) -> Response:
        stored = StoredSolution(self._cache, load_arrays(self._arrays, case), self._solve)
        return Response(case.name, (), stored, HIGHEST_FACTOR, self._stiffness)


class _MeshAnalysis:
    """The first-order solutions, and the buckling and vibration modes, on one mesh."""

    def __init__(
        self,
        mesh: FrameMesh,
        loadings: Sequence[LoadArrays],
        buckling_count: int,
        vibration_count: int,
        preload: str | None,
        highest_factor: float,
    ) -> None:
        self.mesh = mesh
        self.buckling_count = buckling_count
        self.vibration_count = vibration_count
        self.preload = preload
        self.highest_factor = highest_factor
        self.stiffness, self.solve = factorised_stiffness(mesh)
        self.first_order: dict[str, StoredSolution] = {}
        self.buckling: dict[str, tuple[Mode, ...]] = {}
        self._tangent_solvers: dict[str, Operator | None] = {}
        self._buckling_counts = np.zeros(len(mesh.counts))
        cache = SolutionCache(mesh)
        for loading in loadings:
            self.first_order[loading.name] = StoredSolution(cache, loading, self.solve)
            self._add_buckling(loading.name, self.first_order[loading.name].solution)
        self.modes = self._vibration(preload) if vibration_count else ()

    def _add_buckling(self, case: str, static: StaticSolution) -> None:
        """Find a case's buckling modes, and the mesh that they need."""
        self.buckling[case] = modes = self._buckling(static) if self.buckling_count else ()
        if self.buckling_count and len(self._buckling_counts):
            factor = modes[-1].value if len(modes) == self.buckling_count else self.highest_factor
            self._buckling_counts = np.maximum(
                self._buckling_counts, refinement.for_buckling(static, factor, self.buckling_count)
            )

    def _buckling(self, static: StaticSolution) -> tuple[Mode, ...]:
        """The lowest modes of (K + factor Kg) x = 0."""
        minus_kg = -static.geometric.matrix
        pattern = self.mesh.pattern
        # If the last case had a mode, this one is likely to, and with shells the test below would be a costly waste.
        expects_a_mode = bool(self.mesh.shells) and bool(next(reversed(self.buckling.values()), ()))
        if self.highest_factor < HIGHEST_FACTOR and not expects_a_mode:
            # One factorisation shows whether there is any mode below that factor.
            is_stable = pattern.factorise(self.stiffness - self.highest_factor * minus_kg) is not None
            if is_stable:
                return ()
        floor = 1 / self.highest_factor
        values, shapes = largest_eigenpairs(pattern, minus_kg, self.stiffness, self.solve, self.buckling_count, floor)
        return tuple(Mode(float(1 / value), self.mesh, shape) for value, shape in zip(values, shapes.T, strict=True))

    def _tangent_stiffness(self, case: str) -> Array:
        """K + Kg."""
        return self.stiffness + self.first_order[case].solution.geometric.matrix

    def _vibration(self, preload: str | None) -> tuple[Mode, ...]:
        """The lowest modes of (K - omega^2 M) x = 0, with K + Kg in place of K under a preload."""
        stiffness = self.stiffness
        solve: Operator | None = self.solve
        if preload is not None:
            stiffness = self._tangent_stiffness(preload)
            solve = self._tangent_solvers[preload] = self.mesh.pattern.factorise(stiffness)
        if solve is None:
            return ()
        values, shapes = largest_eigenpairs(
            self.mesh.pattern, self.mesh.mass(), stiffness, solve, self.vibration_count, 0.0
        )
        hertz = (1 / (math.tau * np.sqrt(values))).tolist()
        return tuple(Mode(value, self.mesh, shape) for value, shape in zip(hertz, shapes.T, strict=True))

    def counts_needed(self) -> Array:
        """How many elements each beam needs, for the modes found on this mesh."""
        needed = self._buckling_counts
        if not len(needed):
            return needed
        if self.vibration_count:
            hertz = self.modes[-1].value if len(self.modes) == self.vibration_count else 1e100
            beams = self.mesh.arrays.beams
            needed = np.maximum(needed, refinement.for_vibration(beams, math.tau * hertz, self.vibration_count))
        return needed

    def _tangent_solver(self, case: str) -> Operator | None:
        """What solves (K + Kg) u = f for the case's own loads, or None if they buckle the frame."""
        if case in self._tangent_solvers:
            return self._tangent_solvers[case]
        factor = self.buckling[case][0].value if self.buckling[case] else self.highest_factor
        if self.mesh.shells and factor > MIN_FACTOR_TO_ITERATE:
            static = self.first_order[case].solution
            times_kg = self.mesh.pattern.multiplier(static.geometric.matrix)
            unknowns = second_order_by_iteration(self.solve, times_kg, static.shape.unknowns, static.loads)
            if unknowns is not None:
                return lambda _: unknowns
        return self.mesh.pattern.factorise(self._tangent_stiffness(case))

    def solution(self, second_order: bool) -> Solution:
        """The results on this mesh. Second-order solutions are made only here, once the mesh is final."""
        responses = {}
        for name, first_order in self.first_order.items():
            stored: StoredSolution | None = first_order
            if second_order:
                stored = second_order_solution(first_order, self._tangent_solver(name))
            if self.buckling_count and self.mesh.shells:
                first_order.solution.geometric.release_matrix()
            responses[name] = Response(name, self.buckling[name], stored, self.highest_factor, self.stiffness)
        return Solution(responses, self.modes, self.preload)
