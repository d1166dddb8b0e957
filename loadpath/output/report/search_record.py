"""What a report needs to know of a search. The study that ran the search hands it in."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    import optuna

    from loadpath.analysis.beams.evaluation import Evaluation
    from loadpath.analysis.solids.result import Verification
    from loadpath.core.check import Check
    from loadpath.core.objective_figure import ObjectiveFigure


class ActiveLimitRecord(Protocol):
    """A limit that holds the optimum back. `saving` is what it gave to loosen the limit by 10 %, if that was tried."""

    @property
    def name(self) -> str: ...
    @property
    def saving(self) -> float | None: ...
    def covers(self, check: Check) -> bool: ...


class FrontPointRecord(Protocol):
    """A design on the trade-off front. `value` is what mass is traded for, and `check` names the limit on it."""

    @property
    def value(self) -> float: ...
    @property
    def mass_kg(self) -> float: ...
    @property
    def feasible(self) -> bool: ...
    @property
    def parameters(self) -> Mapping[str, float | str]: ...
    @property
    def check(self) -> str: ...
    @property
    def objective(self) -> float | None: ...


class Search(Protocol):
    """A finished search. `rejected` are the designs that beams passed and solids did not."""

    @property
    def baseline(self) -> Evaluation | None: ...
    @property
    def objective(self) -> str: ...
    @property
    def objective_figure(self) -> ObjectiveFigure | None: ...
    @property
    def counts(self) -> str: ...
    @property
    def evaluations(self) -> int: ...
    @property
    def seed(self) -> int: ...
    @property
    def active_limits(self) -> Sequence[ActiveLimitRecord]: ...
    @property
    def at_bounds(self) -> Mapping[str, str]: ...
    @property
    def front(self) -> Sequence[FrontPointRecord]: ...
    @property
    def front_against(self) -> str | None: ...
    @property
    def rejected(self) -> Sequence[Verification]: ...
    @property
    def study(self) -> optuna.Study: ...
