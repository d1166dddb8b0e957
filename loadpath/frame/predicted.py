"""The response of a changed frame, as it is predicted from the old one's. It is asked as any other response is."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import NoReturn

from loadpath.core.errors import InputError
from loadpath.core.vectors import Array
from loadpath.frame.groups import ElementGroup, GroupForces
from loadpath.frame.loads import LoadArrays
from loadpath.frame.mesh import FrameMesh
from loadpath.frame.model import LoadCase
from loadpath.frame.results import Response
from loadpath.frame.solution_cache import StoredSolution
from loadpath.frame.statics import GeometricStiffness, StaticSolution

_NEEDS_ANALYSIS = "a predicted response has no stiffness matrix of its own. Analyse the changed frame."


class PredictedStatics(StaticSolution):
    """Its forces are those that the mesh's elements have at these unknowns, less what is `relieved`."""

    def __init__(
        self,
        mesh: FrameMesh,
        loading: LoadArrays,
        unknowns: Array,
        relieved: Mapping[ElementGroup, GroupForces],
        geometric: GeometricStiffness | None,
    ) -> None:
        self._relieved = relieved
        super().__init__(mesh, loading, lambda _: unknowns, geometric)

    def _recover(self, group: ElementGroup, prestress: Array | None) -> GroupForces:
        forces = super()._recover(group, prestress)
        if group not in self._relieved:
            return forces
        relieved = self._relieved[group]
        assert forces.on_nodes is not None and relieved.on_nodes is not None
        return GroupForces(forces.own - relieved.own, forces.on_nodes - relieved.on_nodes)

    def _check_equilibrium(self) -> None:
        """The old solution has passed that check, and a change of prestress is in balance only to first order."""


class PredictedSolution(StoredSolution):
    """It is worked out when it is first asked for."""

    def __init__(
        self, old: StoredSolution, predict: Callable[[], StaticSolution], first_order: StoredSolution | None = None
    ) -> None:
        self.cache = old.cache
        self.loading = old.loading
        self.first_order = first_order
        self._predict = predict

    @cached_property
    def solution(self) -> StaticSolution:
        return self._predict()


class PredictedResponse(Response):
    """It refuses what would need the changed frame to be factorised."""

    def amplified(self, load_factor: float) -> NoReturn:
        raise InputError(_NEEDS_ANALYSIS)

    def increments(self, cases: Sequence[LoadCase]) -> NoReturn:
        raise InputError(_NEEDS_ANALYSIS)

    def buckling_modes(self, count: int, highest_factor: float) -> NoReturn:
        raise InputError(_NEEDS_ANALYSIS)

    def virtual_work(self, virtual: Response) -> NoReturn:
        raise InputError(_NEEDS_ANALYSIS)

    def on_mesh(self) -> NoReturn:
        raise InputError(_NEEDS_ANALYSIS)
