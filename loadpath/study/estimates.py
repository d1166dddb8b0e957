"""Outcomes of a study's designs, estimated from the sensitivities of one that is solved.

docs/theory/sensitivities.md says what is exact, what is scaled, and what is left to be measured.
"""

from __future__ import annotations

import copy
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from enum import Enum
from typing import Any

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.resizing import CheckPredictor, CutDesign, Resizing, can_be_resized, resizings_between
from loadpath.core.errors import BuildError, LoadpathError
from loadpath.search.problem import ActiveSet, Change, Outcome, Value
from loadpath.search.trial_cache import UNKNOWN_UTILISATION
from loadpath.stock import Profile
from loadpath.study.further_poses import with_further_poses
from loadpath.study.parameters import Parameters
from loadpath.study.study import Study, Values
from loadpath.study.variables import NONE


class NoEstimate(Enum):
    """Why a change has to be measured."""

    THIS_CHANGE = "this change"
    RESHAPES = "reshapes"  # Its variable changes more than the stock, so it will have no estimate next time either.


Estimated = Outcome | NoEstimate
EstimatesOf = Callable[[Values, Sequence[Change], ActiveSet | None], Sequence[Estimated]]


def has_estimates(study: Study) -> bool:
    """A cost goes by whole bars, and has no slopes."""
    return study.objective == "mass"


class StudyEstimates:
    """A problem's `estimate`. It asks `estimates_of` for the changes that may have one, with all the study's values."""

    def __init__(self, study: Study, baseline: Values, estimates_of: EstimatesOf) -> None:
        self._study = study
        self._baseline = baseline
        self._estimates_of = estimates_of
        self._reshaping: set[str] = set()

    def __call__(
        self, values: dict[str, Value], changes: Sequence[Change], active_set: ActiveSet | None
    ) -> list[Outcome | None]:
        design = {**self._baseline, **values}
        asked = [change for change in dict.fromkeys(changes) if self._may_have_one(design, *change)]
        estimates = dict(zip(asked, self._estimates_of(design, asked, active_set) if asked else (), strict=True))
        self._reshaping.update(name for (name, _), estimate in estimates.items() if estimate is NoEstimate.RESHAPES)
        return [estimate if isinstance(estimate, Outcome) else None for estimate in map(estimates.get, changes)]

    def _may_have_one(self, design: Values, name: str, value: Value) -> bool:
        if name in self._reshaping or NONE in (value, design[name]):
            return False
        return not (self._study.relations and self._study.broken_relations({**design, name: value}))


class Estimator:
    """Estimates changes of the design that has these `values`, whose trial gave the `evaluation` and the `outcome`."""

    def __init__(self, study: Study, values: Values, evaluation: Evaluation, outcome: Outcome) -> None:
        self._study = study
        self._values = values
        self.outcome = outcome
        self._predictor: CheckPredictor | None = None
        if can_be_resized(evaluation):
            with study.running():
                predictor = CheckPredictor(evaluation)
            # The search would measure every change all the same.
            if all(outcome.utilisations[check] < UNKNOWN_UTILISATION for check in predictor.unknown):
                self._predictor = predictor
                self._members = _members_by_variable(study, values)

    def estimates(self, changes: Sequence[Change]) -> list[Estimated]:
        estimates: dict[Change, Estimated] = dict.fromkeys(changes, NoEstimate.THIS_CHANGE)
        if self._predictor is not None:
            for batch in self._batches(self._predictor.built, changes):
                estimates.update(self._of_batch(self._predictor, batch))
        return [estimates[change] for change in changes]

    def _batches(self, built: CutDesign, changes: Sequence[Change]) -> list[list[Change]]:
        """By greedy colouring: no two changes of a batch resize members that share a joint."""
        batches: list[tuple[list[Change], set[str]]] = []
        alone = []
        for change in changes:
            members = self._members.get(change[0])
            if not members:
                alone.append([change])
                continue
            if not any(members.isdisjoint(reach) for _, reach in batches):
                batches.append(([], set()))
            batch, reach = next(batch for batch in batches if members.isdisjoint(batch[1]))
            batch.append(change)
            reach.update(*(built.neighbours.get(name, ()) for name in members))
        return [*(batch for batch, _ in batches), *alone]

    def _of_batch(self, predictor: CheckPredictor, batch: Sequence[Change]) -> Iterator[tuple[Change, Estimated]]:
        """A batch that cannot be built, or whose changes cannot be told apart, is split."""
        failure: Estimated = NoEstimate.RESHAPES
        suspects: list[Change] = []
        try:
            groups = [self._members.get(name, ()) for name, _ in batch]
            resizings = resizings_between(predictor.built, self._built({**self._values, **dict(batch)}), groups)
        except (LoadpathError, ArithmeticError, ValueError) as error:
            resizings = None
            failure = Outcome(error=str(error)) if isinstance(error, BuildError) else NoEstimate.THIS_CHANGE
            named = set(re.findall(r'"([^"]+)"', str(error)))
            suspects = [change for change in batch if not named.isdisjoint(self._members.get(change[0], ()))]
        if resizings is not None:
            for change, resizing in zip(batch, resizings, strict=True):
                yield change, self._outcome_of(predictor, resizing)
        elif len(batch) == 1:
            yield batch[0], failure
        elif len(suspects) == 1:
            # The error names a member of this change alone, and the others are too far from that to be its cause.
            yield suspects[0], failure
            yield from self._of_batch(predictor, [change for change in batch if change not in suspects])
        else:
            yield from self._of_batch(predictor, batch[: len(batch) // 2])
            yield from self._of_batch(predictor, batch[len(batch) // 2 :])

    def _built(self, values: Values) -> CutDesign:
        study = self._study
        design = study.design(values)
        study.catalogue.require_carried(design.members)
        with study.running(), study.units.in_errors():
            return CutDesign(with_further_poses(design, study.poses)[0])

    def _outcome_of(self, predictor: CheckPredictor, resizing: Resizing) -> Estimated:
        with self._study.running():
            predicted = predictor.predicted(resizing)
        if predicted is None:
            return NoEstimate.THIS_CHANGE
        mass = self.outcome.measures["mass"] + predictor.more_kg(resizing, self._study.counts)
        return replace(
            self.outcome,
            objective=mass,
            measures={"mass": mass},
            utilisations={**self.outcome.utilisations, **predicted.utilisations},
            unknown=frozenset(predictor.unknown | predicted.unknown),
        )


def _members_by_variable(study: Study, values: Values) -> dict[str, set[str]]:
    """The members that are cut from each variable's section. Each variable gets a copy of its own, to trace it by.

    This only decides which changes share a build, and what a build then shows is checked against it.
    """
    copies: dict[str, Profile] = {}

    def build(parameters: Parameters) -> Any:
        given = {name: value for name, value in vars(parameters).items() if name != "materials"}
        copies.update({name: copy.copy(value) for name, value in given.items() if isinstance(value, Profile)})
        return study.build(Parameters(given | copies, parameters.materials))

    design = replace(study, build=build).design(values)
    variables = {id(section): name for name, section in copies.items()}
    members = defaultdict(set)
    for member in design.members:
        ordered = design.ordered_profiles.get(member, member.profile)
        if id(ordered) in variables:
            members[variables[id(ordered)]].add(member.name)
    return members
