"""The least total of several problems that share some of their variables.

Each is first searched alone. The joint problem is then searched from each one's choice of the shared values, so that
those are weighed against what they cost every member. Once the shared values are set the members are independent, so
the best few choices are searched member by member, and the best designs that agree in them are put together.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple, Protocol

from loadpath.search.budget import TrialBudget
from loadpath.search.joint_problem import Designs, JointProblem
from loadpath.search.method import MAX_ENUMERATED, starts_of
from loadpath.search.problem import ActiveSet, Change, Outcome, Problem, Relation, Trial, Value
from loadpath.search.run import SearchResult
from loadpath.search.trial_cache import BudgetSpent, rank_of

# Shares of the trials that a member has left.
ALONE_SHARE = 0.25
JOINT_SHARE = 0.65
HELD_SHARES = (0.35, 0.5, 1.0)  # for the best choices of the shared values, in turn


class Minimiser(Protocol):
    """`minimise`, with its other options given."""

    def __call__(self, problem: Problem, *, trials: int, starts: Iterable[Mapping[str, Value]]) -> SearchResult: ...


class FamilyOptimum(NamedTuple):
    """The best `designs` that agree in the shared variables, their joint `outcome`, and each member's best `alone`."""

    designs: Designs
    outcome: Outcome
    alone: Designs


def minimise_family(
    family: JointProblem, trials: Mapping[str, int], minimiser: Minimiser, starts: Sequence[Designs] = ()
) -> FamilyOptimum:
    """`trials` gives the most different designs of each member."""
    shared = family.shared
    lots = family.problem.lots
    searched = {name: _Member(member.problem, trials[name], shared) for name, member in family.members.items()}
    joint = family.of_problems({name: member.problem for name, member in searched.items()})
    names = [dimension.name for dimension in joint.problem.dimensions]
    first = joint.split(dict(zip(names, starts_of(joint.problem, [])[0], strict=True)))
    for name, member in searched.items():
        own_starts = [start[name] for start in starts]
        member.search(minimiser, ALONE_SHARE if shared or lots else 1.0, first[name], own_starts)

    alone = {name: member.best() for name, member in searched.items()}
    candidates = [*_agreeing(searched, joint)[:1], *starts]
    if lots is not None or not all(member.is_enumerated for member in searched.values()):
        choices = [member.shared_in(alone[name]) for name, member in searched.items()]
        leads = [{name: {**own, **choice} for name, own in alone.items()} for choice in choices]
        # The whole design of the member that asks most is likely to pass in all, as a mixture need not.
        leads += [{name: _taken_over(own, lead) for name, own in alone.items()} for lead in alone.values()]
        for member in searched.values():
            member.allow(1.0 if lots is not None else JOINT_SHARE)
        joint_starts = [joint.joined(designs) for designs in (*candidates, *leads)]
        result = minimiser(joint.problem, trials=sum(trials.values()), starts=joint_starts)
        candidates = [joint.split(values) for values, _ in result.ranked[:1]]
    if lots is None and shared:
        for share, designs in zip(HELD_SHARES, _agreeing(searched, joint), strict=False):
            for name, member in searched.items():
                others = [_taken_over(designs[name], other) for other in designs.values()]
                member.search(minimiser, share, designs[name], others, holds_shared=True)

    def outcome_of(designs: Designs) -> Outcome:
        return joint.combined({name: member.outcome_of(designs[name]) for name, member in searched.items()})

    best = min([*_agreeing(searched, joint)[:1], *candidates[:1]], key=lambda designs: rank_of(outcome_of(designs)))
    return FamilyOptimum(best, outcome_of(best), {name: member.best() for name, member in searched.items()})


def _taken_over(own: Mapping[str, Value], other: Mapping[str, Value]) -> dict[str, Value]:
    """One member's design with another's values, for the variables that both have."""
    return {name: other.get(name, value) for name, value in own.items()}


def _agreeing(members: Mapping[str, _Member], joint: JointProblem) -> list[Designs]:
    """For each choice of the shared values that all members have been measured with, their best designs. Best first."""
    by_member = {name: member.best_by_shared() for name, member in members.items()}
    first, *others = by_member.values()
    choices = [choice for choice in first if all(choice in other for other in others)]
    designs: list[Designs] = [{name: best[choice] for name, best in by_member.items()} for choice in choices]

    def rank(of_each: Designs) -> tuple[float, float]:
        return rank_of(joint.combined({name: members[name].outcome_of(own) for name, own in of_each.items()}))

    return sorted(designs, key=rank)


class _Member:
    """One problem, whose designs are measured once and counted, whichever search asks for them."""

    def __init__(self, problem: Problem, trials: int, shared: Collection[str]) -> None:
        self._names = [dimension.name for dimension in problem.dimensions]
        self._shared = shared
        self._trials = trials
        self._budget = TrialBudget(trials)
        self._counted = self._budget.counted(problem)
        self._outcomes: dict[tuple[Trial, ActiveSet | None], Outcome] = {}
        self._count = math.prod(dimension.count for dimension in problem.dimensions)
        self.is_enumerated = self._count <= min(trials, MAX_ENUMERATED)
        self.problem = replace(self._counted, measure=self._measure)

    def allow(self, share: float) -> int:
        """Let the next search have this share of the trials that are left, and return their number."""
        left = self._trials - self._budget.spent
        allowance = left if self.is_enumerated else math.ceil(share * left)
        self._budget.cap = self._budget.spent + allowance
        return allowance

    def search(
        self,
        minimiser: Minimiser,
        share: float,
        start: Mapping[str, Value],
        starts: Sequence[Mapping[str, Value]] = (),
        holds_shared: bool = False,
    ) -> None:
        if holds_shared and self.is_enumerated:
            return
        problem = replace(self.problem, start=start)
        if holds_shared:
            problem = with_held(problem, self.shared_in(start))
        # Designs that other searches have measured cost nothing.
        trials = self.allow(share) + self._budget.spent
        with suppress(BudgetSpent):
            minimiser(problem, trials=trials, starts=starts)

    def outcome_of(self, values: Mapping[str, Value]) -> Outcome:
        return self._measure(dict(values), None)

    def shared_in(self, values: Mapping[str, Value]) -> dict[str, Value]:
        return {name: values[name] for name in self._names if name in self._shared}

    def best(self) -> dict[str, Value]:
        return next(iter(self.best_by_shared().values()))

    def best_by_shared(self) -> dict[Trial, dict[str, Value]]:
        """The best design with each choice of the shared values, the best first."""
        complete = {trial: outcome for (trial, active_set), outcome in self._outcomes.items() if active_set is None}
        best: dict[Trial, dict[str, Value]] = {}
        for trial in sorted(complete, key=lambda trial: rank_of(complete[trial])):
            values = dict(zip(self._names, trial, strict=True))
            best.setdefault(tuple(self.shared_in(values).values()), values)
        return best

    def _measure(self, values: dict[str, Value], active_set: ActiveSet | None) -> Outcome:
        trial = tuple(values[name] for name in self._names)
        if (trial, active_set) not in self._outcomes:
            outcome = self._counted.measure(dict(zip(self._names, trial, strict=True)), active_set)
            self._outcomes[trial, active_set] = outcome
            if outcome.error is not None:
                self._outcomes[trial, None] = outcome
        return self._outcomes[trial, active_set]


def with_held(problem: Problem, held: Mapping[str, Value]) -> Problem:
    """The problem without these variables, which keep the values that are given."""
    prepare = problem.prepare
    estimate = problem.estimate

    def whole(values: Mapping[str, Value]) -> dict[str, Value]:
        return {dimension.name: {**values, **held}[dimension.name] for dimension in problem.dimensions}

    def measure(values: dict[str, Value], active_set: ActiveSet | None) -> Outcome:
        return problem.measure(whole(values), active_set)

    def prepared(designs: list[dict[str, Value]], active_set: ActiveSet | None) -> None:
        if prepare is not None:
            prepare(list(map(whole, designs)), active_set)

    def estimated(
        values: dict[str, Value], changes: Sequence[Change], active_set: ActiveSet | None
    ) -> Sequence[Outcome | None]:
        assert estimate is not None
        return estimate(whole(values), changes, active_set)

    def kept(relation: Relation) -> Relation:
        return replace(relation, sides=lambda values: relation.sides(whole(values)))

    dimensions = [dimension for dimension in problem.dimensions if dimension.name not in held]
    return replace(
        problem,
        dimensions=dimensions,
        measure=measure,
        prepare=prepared,
        estimate=None if estimate is None else estimated,
        relations=list(map(kept, problem.relations)),
    )
