"""One call that solves a frame, subdividing its beams until the answers hold."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from loadpath.core.errors import InputError, suggestion
from loadpath.core.matrices import Operator
from loadpath.core.vectors import Array, Indices
from loadpath.frame import refinement
from loadpath.frame.arrays import FrameArrays
from loadpath.frame.eigen import largest
from loadpath.frame.loads import Loading, loading
from loadpath.frame.mechanisms import factorised_stiffness
from loadpath.frame.mesh import Mesh
from loadpath.frame.model import Frame, LoadCase
from loadpath.frame.results import Mode, Response, Solution
from loadpath.frame.statics import StaticSolution
from loadpath.frame.stored_states import StateCache, StoredState, second_order_state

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
    """Solve every load case with one factorisation, and find as many buckling and vibration modes as asked.

    Fewer modes come back if the frame has fewer. `preload` names the case whose stresses the frame
    vibrates under; if it buckles the frame, there are no vibration modes. No buckling mode is looked for
    above `highest_factor`, which saves much time on a frame that is far from buckling.
    """
    names = [case.name for case in cases]
    if len(set(names)) < len(names):
        raise InputError(f'two load cases are named "{max(names, key=names.count)}".')
    if preload is not None and preload not in names:
        raise InputError(f'unknown preload case "{preload}". {suggestion(preload, names)}')
    arrays = FrameArrays(frame)
    loadings = [loading(arrays, case) for case in cases]
    buckling_modes = max(buckling_modes, int(second_order or preload is not None))
    has_modes = bool(buckling_modes or vibration_modes)
    counts = (refinement.first_guess if has_modes else refinement.for_statics)(arrays.beams)
    while True:
        mesh = Mesh(arrays, counts, cubic_twist=has_modes)
        attempt = _Attempt(mesh, loadings, buckling_modes, vibration_modes, preload, highest_factor)
        counts = np.maximum(counts, attempt.counts_needed())
        if (counts == mesh.counts).all():
            return attempt.solution(second_order)


class _Attempt:
    """The first-order states and the modes on one mesh."""

    def __init__(
        self,
        mesh: Mesh,
        loadings: Sequence[Loading],
        buckling: int,
        vibration: int,
        preload: str | None,
        highest: float,
    ) -> None:
        self.mesh = mesh
        self.buckling_count = buckling
        self.vibration_count = vibration
        self.highest = highest
        self.stiffness, self.solve = factorised_stiffness(mesh)
        self.states: dict[str, StoredState] = {}
        self.buckling: dict[str, tuple[Mode, ...]] = {}
        self._preloaded: dict[str, Operator | None] = {}
        self._needed = mesh.counts
        cache = StateCache(mesh)
        for each in loadings:
            self.states[each.name] = StoredState(cache, each, self.solve)
            self._add_buckling(each.name, self.states[each.name].state)
        self.modes = self._vibration(preload) if vibration else ()

    def _add_buckling(self, case: str, state: StaticSolution) -> None:
        self.buckling[case] = modes = self._buckling(state) if self.buckling_count else ()
        if self.buckling_count and len(self._needed):
            factor = modes[-1].value if len(modes) == self.buckling_count else self.highest
            self._needed = np.maximum(self._needed, refinement.for_buckling(state, factor, self.buckling_count))

    def _buckling(self, state: StaticSolution) -> tuple[Mode, ...]:
        softening = -state.geometric.matrix
        pattern = self.mesh.pattern
        if self.highest < HIGHEST_FACTOR and pattern.factorise(self.stiffness - self.highest * softening) is not None:
            return ()
        values, shapes = largest(pattern, softening, self.stiffness, self.solve, self.buckling_count, 1 / self.highest)
        return tuple(Mode(float(1 / value), self.mesh, shape) for value, shape in zip(values, shapes.T, strict=True))

    def _under_stress(self, case: str) -> Array:
        return self.stiffness + self.states[case].state.geometric.matrix

    def _vibration(self, preload: str | None) -> tuple[Mode, ...]:
        stiffness = self.stiffness
        solve: Operator | None = self.solve
        if preload is not None:
            stiffness = self._under_stress(preload)
            solve = self._preloaded[preload] = self.mesh.pattern.factorise(stiffness)
        if solve is None:
            return ()
        values, shapes = largest(self.mesh.pattern, self.mesh.mass(), stiffness, solve, self.vibration_count, 0.0)
        hertz = (1 / (math.tau * np.sqrt(values))).tolist()
        return tuple(Mode(value, self.mesh, shape) for value, shape in zip(hertz, shapes.T, strict=True))

    def counts_needed(self) -> Indices:
        needed = self._needed
        if not len(needed):
            return needed
        if self.vibration_count:
            hertz = self.modes[-1].value if len(self.modes) == self.vibration_count else 1e100
            beams = self.mesh.arrays.beams
            needed = np.maximum(needed, refinement.for_vibration(beams, math.tau * hertz, self.vibration_count))
        return needed

    def solution(self, second_order: bool) -> Solution:
        responses = {}
        for name, first in self.states.items():
            state: StoredState | None = first
            if second_order:
                solve = self._preloaded.get(name) or self.mesh.pattern.factorise(self._under_stress(name))
                state = second_order_state(first, solve)
            responses[name] = Response(name, self.buckling[name], state, self.highest, self.stiffness)
        return Solution(responses, self.modes)
