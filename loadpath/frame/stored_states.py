"""Static solutions that are kept as their unknowns alone, so that memory stays flat in the number of load cases."""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Callable

from loadpath.core.matrices import Operator
from loadpath.frame.loads import Loading
from loadpath.frame.mesh import Mesh
from loadpath.frame.statics import StaticSolution

MAX_ELEMENTS = 12_000  # summed over the states that are kept whole, at about 3 kB each
MIN_KEPT = 4


class StateCache:
    """The latest states of one mesh."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        self.capacity = max(MIN_KEPT, MAX_ELEMENTS // max(len(mesh.beam), 1))
        self._states: OrderedDict[object, StaticSolution] = OrderedDict()

    def get(self, key: object, make: Callable[[], StaticSolution]) -> StaticSolution:
        if key not in self._states:
            self._states[key] = make()
            if len(self._states) > self.capacity:
                self._states.popitem(last=False)
        self._states.move_to_end(key)
        return self._states[key]


class StoredState:
    """Solved once. If the cache drops its forces, they are worked out again from its unknowns.

    With a `first_order` state it is of second order, with the geometric stiffness of `load_factor` times the loads.
    """

    def __init__(
        self,
        cache: StateCache,
        loading: Loading,
        solve: Operator,
        first_order: StoredState | None = None,
        load_factor: float = 1.0,
    ) -> None:
        self.cache = cache
        self.loading = loading
        self.first_order = first_order
        self._load_factor = load_factor
        self._key = object()
        self._unknowns = cache.get(self._key, lambda: self._made(solve)).unknowns

    @property
    def state(self) -> StaticSolution:
        return self.cache.get(self._key, lambda: self._made(lambda _: self._unknowns))

    def _made(self, solve: Operator) -> StaticSolution:
        geometric = None if self.first_order is None else self.first_order.state.geometric.times(self._load_factor)
        return StaticSolution(self.cache.mesh, self.loading, solve, geometric)


def second_order_state(
    first_order: StoredState, solve: Operator | None, load_factor: float = 1.0
) -> StoredState | None:
    """None if there is no `solve`, as past the buckling load."""
    return (
        None if solve is None else StoredState(first_order.cache, first_order.loading, solve, first_order, load_factor)
    )
