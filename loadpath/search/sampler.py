"""The method as an Optuna sampler."""

from __future__ import annotations

import sys
import threading
from collections.abc import Mapping
from numbers import Integral
from typing import Any

import numpy as np
import optuna
from optuna.distributions import BaseDistribution
from optuna.trial import FrozenTrial

from loadpath.core.errors import InputError
from loadpath.search.course import Channel, Course, Proposal
from loadpath.search.method import search
from loadpath.search.neighbours import log_ratios, probe_plan
from loadpath.search.plain_study import NOT_CHOSEN, Scaling, SearchSpace, has_result, scaling_at, value_within
from loadpath.search.problem import ActiveSet, Outcome, Problem, Trial, Value, with_value
from loadpath.search.starts import random_design
from loadpath.search.trial_cache import TrialCache

MAX_FIRST_STARTS = 3  # of the best trials that the study has already


class Sampler(optuna.samplers.BaseSampler):
    """loadpath's search, as a sampler for any Optuna study with one objective.

    It reads the constraints that `trial.set_constraint` sets, each of which is met at zero or below. It finds its
    slopes by differences, so it suits an objective that is smooth and has no noise. A failed or pruned trial counts
    as a design that cannot be built. It goes on from the best trials that the study has, enqueued ones included.

    Its steps come one at a time. Trials that run beside a step measure the probes that it will need next, or else
    try random designs.

    Args:
        seed: The same seed gives the same trials, if they run one at a time.

    Attributes:
        seed: As given.

    Raises:
        InputError: If the seed is not a whole number from 0 to 4294967295, or the study has several objectives.

    Example:
        >>> import optuna
        >>> import loadpath
        >>> def mass(trial):
        ...     a = trial.suggest_float("a", 1, 20)
        ...     b = trial.suggest_float("b", 1, 20)
        ...     trial.set_constraint("stretch", 1 / a + 4 / b - 1)
        ...     return a + b
        >>> study = optuna.create_study(sampler=loadpath.Sampler(seed=0))
        >>> study.optimize(mass, n_trials=30)
        >>> round(study.best_value, 1)
        9.0
    """

    def __init__(self, seed: int = 0) -> None:
        require_seed(seed)
        self.seed = seed
        self._lock = threading.Lock()
        self._proposed: Mapping[str, Value] | None = None
        self._follower: _Follower | None = None
        self._params: dict[int, Mapping[str, Any]] = {}  # by the number of a trial that is running

    def __reduce__(self) -> tuple[type[Sampler], tuple[int]]:
        """All else that it knows is in the study."""
        return type(self), (self.seed,)

    def propose(self, values: Mapping[str, Value]) -> None:
        """Set the next trial's values. `loadpath.search.minimise` does, as it knows more than the trials show.

        Args:
            values: For each variable's name.
        """
        self._proposed = values

    def infer_relative_search_space(self, study: optuna.Study, trial: FrozenTrial) -> dict[str, BaseDistribution]:
        """Empty: a design is chosen as a whole, and handed out by `sample_independent`, since ranges may change.

        Args:
            study: The study.
            trial: The trial that is starting.
        """
        return {}

    def sample_relative(
        self, study: optuna.Study, trial: FrozenTrial, search_space: dict[str, BaseDistribution]
    ) -> dict[str, Any]:
        """Choose the trial's design. Optuna calls this once for each trial.

        Args:
            study: The study.
            trial: The trial that is starting.
            search_space: Not used.

        Returns:
            Nothing: see `infer_relative_search_space`.
        """
        if len(study.directions) > 1:
            raise InputError("loadpath.Sampler takes one objective. Make the others constraints.")
        with self._lock:
            if self._proposed is not None:
                self._params[trial.number] = self._proposed
                self._proposed = None
                return {}
            if self._follower is None or self._follower.name != study.study_name:
                self._follower = _Follower(study, self.seed)
            self._params[trial.number] = self._follower.params_for(study, trial)
        return {}

    def sample_independent(
        self, study: optuna.Study, trial: FrozenTrial, param_name: str, param_distribution: BaseDistribution
    ) -> Any:
        """The chosen design's value. A parameter that is new to the study starts in the middle of its range.

        Args:
            study: The study.
            trial: The running trial.
            param_name: The parameter.
            param_distribution: Its range or list.
        """
        return value_within(param_distribution, self._params.get(trial.number, {}).get(param_name, NOT_CHOSEN))

    def after_trial(self, study: optuna.Study, trial: FrozenTrial, state: Any, values: Any) -> None:
        """Forget the trial's design.

        Args:
            study: The study.
            trial: The trial that has ended.
            state: Not used.
            values: Not used.
        """
        self._params.pop(trial.number, None)


def require_seed(seed: object) -> None:
    if isinstance(seed, bool) or not isinstance(seed, Integral) or not 0 <= int(seed) < 2**32:
        raise InputError(f"the seed must be a whole number from 0 to 4294967295, not {seed!r}.")


class _Follower:
    """Runs the method on a study that shows nothing but its finished trials. Those answer the method's proposals."""

    def __init__(self, study: optuna.Study, seed: int) -> None:
        self.name = study.study_name
        self._sign = -1 if study.direction == optuna.study.StudyDirection.MAXIMIZE else 1
        self._random = np.random.default_rng(seed)
        self._space = SearchSpace({})
        self._read: set[int] = set()
        self._finished: dict[Trial, FrozenTrial] = {}
        self._running: dict[int, Trial] = {}
        self._upcoming: list[Trial] = []
        self._course: Course | None = None

    def params_for(self, study: optuna.Study, trial: FrozenTrial) -> dict[str, Any]:
        self._catch_up(study)
        if not self._space.dimensions:
            return {}
        design = self._next_design()
        # A trial that was enqueued with some of its values is not the design that was proposed.
        if not trial.system_attrs.get("fixed_params"):
            self._running[trial.number] = design
        return self._space.params_of(design)

    def _catch_up(self, study: optuna.Study) -> None:
        trials = [trial for trial in study.get_trials(deepcopy=False) if trial.state.is_finished()]
        new = [trial for trial in trials if trial.number not in self._read]
        distributions = dict(self._space.distributions)
        for trial in new:
            distributions = {**trial.distributions, **distributions}
        if len(distributions) > len(self._space.distributions):
            self._space = SearchSpace(dict(sorted(distributions.items())))
            self._finished.clear()
            self._running.clear()
            self._upcoming.clear()
            self._course = None
            new = trials
        for trial in new:
            self._read.add(trial.number)
            proposed = self._running.pop(trial.number, None)
            self._finished[proposed or self._space.design_of(trial)] = trial

    def _next_design(self) -> Trial:
        # A method that ends is begun again, on the scales at the best design. It may then have nothing new to try.
        wanted = self._advance() or self._advance()
        running = set(self._running.values())
        for design in [wanted, *self._upcoming]:
            if design is not None and design not in running and design not in self._finished:
                return design
        return random_design(self._space.dimensions, self._random)

    def _advance(self) -> Trial | None:
        """The first design that the method wants and the study has not tried. None if the method ends first."""
        if self._course is None:
            starts = self._best_designs()
            if not starts:
                return None
            method = _Method(self._space, self._sign, starts, self._finished, self._upcoming, self._random)
            self._course = Course(method.run)
        while (proposal := self._course.proposal) is not None and proposal.design in self._finished:
            self._course.answer(self._finished[proposal.design])
        if proposal is None:
            self._course = None
        return None if proposal is None else proposal.design

    def _best_designs(self) -> list[Trial]:
        def rank(design: Trial) -> tuple[float, float]:
            trial = self._finished[design]
            return sum(max(excess, 0) for excess in trial.constraints.values()), self._sign * (trial.value or 0.0)

        with_results = [design for design, trial in self._finished.items() if has_result(trial)]
        return sorted(with_results, key=rank)[:MAX_FIRST_STARTS]


class _ObjectiveNotPositive(Exception):  # noqa: N818
    """Ends a run of the method that took the objective for positive."""


class _Method:
    """One run of the method. It does not refer to its course, whose thread so ends when the sampler is dropped."""

    def __init__(
        self,
        space: SearchSpace,
        sign: int,
        starts: list[Trial],
        finished: Mapping[Trial, FrozenTrial],
        upcoming: list[Trial],
        random: np.random.Generator,
    ) -> None:
        self._dimensions = space.dimensions
        self._sign = sign
        self._starts = starts
        self._is_positive = all((trial.value or 0) > 0 for trial in finished.values() if has_result(trial))
        self._upcoming = upcoming
        self._random = random

    def run(self, channel: Channel) -> None:
        scaling = self._scaling(channel)

        def measure(values: dict[str, Value], _: ActiveSet | None) -> Outcome:
            trial = channel.propose(Proposal(tuple(values.values())))
            if not scaling.can_read(trial):
                raise _ObjectiveNotPositive
            return scaling.outcome_of(trial)

        def prepare(designs: list[dict[str, Value]], _: ActiveSet | None) -> None:
            self._upcoming[:] = [tuple(values.values()) for values in designs]

        cache = TrialCache(Problem(self._dimensions, measure, prepare=prepare), sys.maxsize)
        try:
            search(cache, self._starts, self._random)
        except _ObjectiveNotPositive:
            return

    def _scaling(self, channel: Channel) -> Scaling:
        """From the probes around the first start, which its descent needs anyway."""
        centre = self._starts[0]
        shifts = {}
        for i, dimension in enumerate(self._dimensions):
            for value in probe_plan(dimension, centre[i]).first_choices:
                if not isinstance(value, str) and (shift := log_ratios(dimension, centre[i], [value])[0, 0]):
                    shifts[with_value(centre, i, value)] = float(shift)
        self._upcoming[:] = shifts
        probes = [(channel.propose(Proposal(design)), shift) for design, shift in shifts.items()]
        return scaling_at(self._sign, channel.propose(Proposal(centre)), probes, self._is_positive)
