"""The results of a changed frame, predicted on the factorisation of the old one. See docs/theory/sensitivities.md."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh

from loadpath.core.errors import InputError, SolveError
from loadpath.core.matrices import Operator
from loadpath.core.vectors import Array
from loadpath.frame.changes import FrameChange, MeshChange, NaturalStrains
from loadpath.frame.eigen import largest_eigenpairs
from loadpath.frame.mechanisms import factorised_stiffness
from loadpath.frame.mesh import FrameMesh
from loadpath.frame.modes import Mode
from loadpath.frame.predicted import PredictedResponse, PredictedSolution, PredictedStatics
from loadpath.frame.results import Response, Solution
from loadpath.frame.solution_cache import StoredSolution
from loadpath.frame.statics import GeometricStiffness, StaticSolution

SPARE_MODES = 2  # beyond those asked for, since a change may bring one of them to the front
REPEATED = 1e-3  # a spare mode that is within this fraction of the last one asked for calls for more
MAX_SPARE_MODES = 16


class _Modes(NamedTuple):
    """The largest eigenpairs of A x = value K x. The `shapes` are rows, with x^T K x = 1. `wanted` were asked for."""

    shapes: Array
    wanted: int
    solve: Operator
    times_matrix: Operator


class _Case(NamedTuple):
    """A load case of the old frame. `solve` is that of its response, to first or to second order."""

    response: Response
    stored: StoredSolution
    solve: Operator
    buckling: _Modes | None
    follows_prestress: bool

    @property
    def first_order(self) -> StoredSolution:
        return self.stored.first_order or self.stored


class Sensitivity:
    """Predicts the results of many changes of one solved frame, with no factorisation or eigen-solve for any of them.

    Every result is exact to first order in the change: displacements, forces and reactions, to first and second order,
    and buckling factors and frequencies, repeated ones included. Self-weight, mass and prestress follow the change. A
    large change is predicted by a few more back-substitutions, and its modes in the span of the old ones' responses.

    Args:
        solution: From `analyse`. Every case must be stable.
        prestress_below: A case whose buckling factor is not below this keeps its prestress, which saves much time.
            So does one in which the analysis found no buckling mode.

    Raises:
        InputError: If the solution has neither a case nor a mode.
        SolveError: If a case is past its buckling load.

    Example:
        >>> from dataclasses import replace
        >>> from loadpath.frame import Beam, BeamSection, Frame, FrameChange, LoadCase, NodalLoad, Sensitivity
        >>> from loadpath.frame import analyse, support
        >>> arm = Beam("arm", "root", "tip", BeamSection(600, iy=2e5, iz=5e5, j=4e5), 200e3, 80e3)
        >>> frame = Frame({"root": (0, 0, 0), "tip": (1000, 0, 0)}, [arm], [support("root")])
        >>> sensitivity = Sensitivity(analyse(frame, [LoadCase("lift", [NodalLoad("tip", force=(0, 0, -300))])]))
        >>> deeper = replace(arm, section=replace(arm.section, iz=1e6))
        >>> sensitivity.predicted(FrameChange([deeper]))["lift"].displacement("tip")[2].round(6).item()
        -0.5
    """

    def __init__(self, solution: Solution, prestress_below: float = math.inf) -> None:
        self._preload = solution.preload
        self._mesh, self._stiffness = _mesh_of(solution)
        self._solve = self._factorised(self._stiffness)
        self._strains = NaturalStrains(self._mesh)
        self._cases = {name: self._case(response, prestress_below) for name, response in solution.responses.items()}
        self._vibration = None
        if solution.modes:
            stiffness = self._stiffness
            solve = self._solve
            if self._preload is not None:
                preload = self._cases[self._preload]
                stiffness = stiffness + preload.first_order.solution.geometric.matrix
                solve = preload.solve if preload.stored.first_order else self._factorised(stiffness)
            self._vibration = self._modes(self._mesh.mass(), stiffness, solve, len(solution.modes))

    def predicted(self, change: FrameChange) -> Solution:
        """The solution of the changed frame, with as many modes as the old one has.

        Args:
            change: New sections, flexibilities of joints and masses.

        Returns:
            Its responses give displacements and forces, but refuse what needs a factorisation, such as `amplified`.

        Raises:
            InputError: If a name is unknown, a property is not valid, or a section's axes move.
            SolveError: If the change is too large to predict.
        """
        changed = MeshChange(self._strains, change)
        responses = {}
        prestresses = {}
        for name, case in self._cases.items():
            first_order = PredictedSolution(case.first_order, partial(self._statics, changed, case.first_order))
            prestresses[name] = first_order.solution.geometric if case.follows_prestress else None
            responses[name] = self._response(changed, case, first_order, prestresses[name])
        modes: tuple[Mode, ...] = ()
        if self._vibration is not None:
            more_stiffness = None
            if self._preload is not None and (geometric := prestresses[self._preload]) is not None:
                more_stiffness = partial(_form, self._more_geometric(self._cases[self._preload].stored, geometric))
            values, shapes = _ritz_pairs(changed, self._vibration, changed.more_mass, more_stiffness)
            hertz = (1 / (math.tau * np.sqrt(values))).tolist()
            modes = tuple(Mode(value, changed.mesh, shape) for value, shape in zip(hertz, shapes, strict=True))
        return Solution(responses, modes, self._preload)

    def _factorised(self, stiffness: Array) -> Operator:
        solve = self._mesh.pattern.factorise(stiffness)
        if solve is None:
            raise SolveError("the frame is past its buckling load, so it has no sensitivities.")
        return solve

    def _case(self, response: Response, prestress_below: float) -> _Case:
        stored, _ = response.on_mesh()
        if stored is None:
            raise SolveError(f'load case "{response.case}" is past the buckling load, so it has no sensitivities.')
        static = (stored.first_order or stored).solution
        solve = self._solve
        if stored.first_order is not None:
            solve = self._factorised(self._stiffness + response.load_factor * static.geometric.matrix)
        if not response.buckling:
            return _Case(response, stored, solve, None, False)
        buckling = self._modes(-static.geometric.matrix, self._stiffness, self._solve, len(response.buckling))
        return _Case(response, stored, solve, buckling, response.buckling_factor < prestress_below)

    def _modes(self, matrix: Array, stiffness: Array, solve: Operator, wanted: int) -> _Modes:
        """Those wanted, every other that shares the last one's value, and some to spare."""
        pattern = self._mesh.pattern
        spare = SPARE_MODES
        while True:
            values, vectors = largest_eigenpairs(pattern, matrix, stiffness, solve, wanted + spare, 0.0)
            has_all = len(values) < wanted + spare or values[-1] < (1 - REPEATED) * values[wanted - 1]
            if has_all or spare >= MAX_SPARE_MODES:
                break
            spare *= 2
        lower = np.linalg.cholesky(_form(pattern.multiplier(stiffness), vectors.T))
        return _Modes(np.linalg.solve(lower, vectors.T), wanted, solve, pattern.multiplier(matrix))

    def _response(
        self, changed: MeshChange, case: _Case, first_order: PredictedSolution, geometric: GeometricStiffness | None
    ) -> Response:
        """`geometric` is that of the new first-order forces, if the case follows them."""
        buckling: tuple[Mode, ...] = ()
        more_geometric = None if geometric is None else self._more_geometric(case.stored, geometric)
        if case.buckling is not None:
            more = None if more_geometric is None else lambda shapes: -_form(more_geometric, shapes)
            values, shapes = _ritz_pairs(changed, case.buckling, more, None)
            buckling = tuple(Mode(float(1 / v), changed.mesh, x) for v, x in zip(values, shapes, strict=True))
        stored: PredictedSolution | None = first_order
        if case.stored.first_order is not None:
            predict = partial(self._statics, changed, case.stored, case.solve, geometric, more_geometric)
            is_stable = not buckling or buckling[0].value > case.response.load_factor
            stored = PredictedSolution(case.stored, predict, first_order) if is_stable else None
        return PredictedResponse(case.response.case, buckling, stored, case.response.buckling_factor, self._stiffness)

    def _more_geometric(self, old: StoredSolution, new: GeometricStiffness) -> Operator:
        """x -> dKg x."""
        return self._mesh.pattern.multiplier(new.matrix - (old.first_order or old).solution.geometric.matrix)

    def _statics(
        self,
        changed: MeshChange,
        stored: StoredSolution,
        solve: Operator | None = None,
        geometric: GeometricStiffness | None = None,
        more_geometric: Operator | None = None,
    ) -> StaticSolution:
        """(K + Kg) du = df - dKg u, and then the initial strains. To first order there is no Kg."""
        old = stored.solution
        solve = solve or self._solve
        loading = changed.loading(old.loading)
        unknowns = old.shape.unknowns
        more_loads = changed.mesh.load_vector(loading) - old.loads
        if more_geometric is not None:
            more_loads -= old.load_factor * more_geometric(unknowns)
        if more_loads.any():
            unknowns = unknowns + solve(more_loads)
        state = changed.strained(unknowns, solve)
        if stored.first_order is not None:
            geometric = (geometric or stored.first_order.solution.geometric).times(old.load_factor)
        return PredictedStatics(changed.mesh, loading, state.unknowns, changed.relieved(state), geometric)


def _mesh_of(solution: Solution) -> tuple[FrameMesh, Array]:
    """The solution's mesh, and its elastic stiffness."""
    for response in solution.responses.values():
        stored, stiffness = response.on_mesh()
        if stored is None:
            raise SolveError(f'load case "{response.case}" is past the buckling load, so it has no sensitivities.')
        return stored.cache.mesh, stiffness
    if not solution.modes:
        raise InputError("sensitivities need a solution with a load case or a mode.")
    mesh, _ = solution.modes[0].on_mesh()
    return mesh, factorised_stiffness(mesh)[0]


def _form(times_matrix: Operator, shapes: Array) -> Array:
    """x^T A x, for shapes x as rows."""
    return np.asarray(shapes @ np.array([times_matrix(shape) for shape in shapes]).T)


def _ritz_pairs(
    changed: MeshChange,
    modes: _Modes,
    more_matrix: Callable[[Array], Array] | None,
    more_stiffness: Callable[[Array], Array] | None,
) -> tuple[Array, Array]:
    """One step of subspace iteration: Rayleigh-Ritz on the changed frame's responses to the old modes' forces K x.

    The last two arguments give x^T dA x, and any part of x^T dK x that is not a change of flexibility.
    """
    states = [changed.strained(shape, modes.solve) for shape in modes.shapes]
    shapes = np.array([state.unknowns for state in states])
    # The work of one mode's forces on another's response is that of its natural forces on the initial strains.
    forces = np.array([changed.natural_forces(shape) for shape in modes.shapes])
    work = forces @ np.array([state.initial for state in states]).T
    stiffness = np.eye(len(shapes)) + (work + work.T) / 2 + (more_stiffness(shapes) if more_stiffness else 0.0)
    matrix = _form(modes.times_matrix, shapes) + (more_matrix(shapes) if more_matrix else 0.0)
    try:
        values, vectors = eigh(matrix, stiffness)
    except np.linalg.LinAlgError:
        raise SolveError("the change is too large for its modes to be predicted. Use analyse().") from None
    largest = np.flatnonzero(values > 0)[::-1][: modes.wanted]
    return values[largest], vectors[:, largest].T @ shapes
