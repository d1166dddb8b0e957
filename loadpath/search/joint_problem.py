"""Several problems as one, in which some variables are shared and each problem has the others to itself."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, cast

from loadpath.search.problem import ActiveSet, Change, Goal, LotPrice, Outcome, Piece, Problem, Relation, Value

Designs = Mapping[str, Mapping[str, Value]]  # the values of each member, by its name

WEIGHT = "weight"  # among the measures of a joint outcome
JOINT_GOAL = Goal(lambda outcome: outcome.objective, weight=lambda outcome: outcome.measures[WEIGHT] or 1.0)


class FamilyMember(NamedTuple):
    """One of the problems. Its objective counts, and its pieces are cut, `times` over."""

    problem: Problem
    times: int = 1


class JointProblem:
    """Each constraint, situation and piece is known by its member's name and its own key.

    The `lots` price the pieces of all members together. The first of a piece's `details` is then its member's `times`.

    Attributes:
        problem: The joint problem. Its objective is the sum of the members', or where theirs have a `goal`, and so
            do not add up as masses do, their geometric mean.
    """

    def __init__(
        self,
        members: Mapping[str, FamilyMember],
        shared: Collection[str],
        lots: Callable[[Value, Sequence[Piece]], LotPrice] | None = None,
    ) -> None:
        self.members = members
        self.shared = shared
        self._lots = lots
        self._goals = {member: problem.goal for member, (problem, _) in members.items() if problem.goal is not None}
        caps = {(member, key) for member, goal in self._goals.items() for key in goal.caps}
        dimensions = {}
        for member, (problem, _) in members.items():
            for dimension in problem.dimensions:
                name = self._name_of(member, dimension.name)
                dimensions[name] = replace(dimension, name=name)
        self.problem = Problem(
            list(dimensions.values()),
            self._measure,
            self.joined({member: problem.start or {} for member, (problem, _) in members.items()}),
            prepare=self._prepare,
            lots=lots,
            estimate=self._estimate if all(problem.estimate for problem, _ in members.values()) else None,
            relations=[
                self._joint_relation(member, relation)
                for member, (problem, _) in members.items()
                for relation in problem.relations
            ],
            goal=replace(JOINT_GOAL, caps=caps) if self._goals else None,
        )

    def of_problems(self, problems: Mapping[str, Problem]) -> JointProblem:
        """The same, with these in the place of the members' problems."""
        members = {name: member._replace(problem=problems[name]) for name, member in self.members.items()}
        return JointProblem(members, self.shared, self._lots)

    def joined(self, designs: Designs) -> dict[str, Value]:
        """The last member's shared values hold."""
        return {
            self._name_of(member, name): value for member, values in designs.items() for name, value in values.items()
        }

    def split(self, values: Mapping[str, Value]) -> dict[str, dict[str, Value]]:
        return {
            member: {own.name: values[self._name_of(member, own.name)] for own in problem.dimensions}
            for member, (problem, _) in self.members.items()
        }

    def combined(self, outcomes: Mapping[str, Outcome]) -> Outcome:
        """The joint outcome, from that of each member."""
        for member, outcome in outcomes.items():
            if outcome.error is not None:
                return Outcome(error=f"{member}: {outcome.error}")
        counts = {member: self.members[member].times for member in outcomes}
        items = outcomes.items()
        measures = {}
        if self._goals:
            total = sum(counts.values())
            weights = {member: goal.weight for member, goal in self._goals.items() if goal.weight is not None}
            measures[WEIGHT] = math.fsum(counts[member] * weights[member](outcomes[member]) for member in weights)
            objective = math.prod(own.objective ** (counts[member] / total) for member, own in items)
        else:
            objective = math.fsum(counts[member] * own.objective for member, own in items)
        joint = Outcome(
            objective=objective,
            measures=measures,
            utilisations={(member, key): value for member, own in items for key, value in own.utilisations.items()},
            governing={(member, key): (member, at) for member, own in items for key, at in own.governing.items()},
            depends_on={
                (member, key): [(member, at) for at in situations]
                for member, own in items
                for key, situations in own.depends_on.items()
            },
            names={
                (member, key): f"{member}: {own.names.get(key, key)}"
                for member, own in items
                for key in own.utilisations
            },
            unknown=[(member, key) for member, own in items for key in own.unknown],
            option_limits={(member, key): limit for member, own in items for key, limit in own.option_limits.items()},
        )
        if self._lots is None:
            return joint
        pieces = {
            f"{member}: {name}": Piece(piece.option, counts[member] * piece.price, (counts[member], *piece.details))
            for member, own in items
            for name, piece in own.pieces.items()
        }
        options = dict.fromkeys(piece.option for piece in pieces.values())
        together = math.fsum(
            self._lots(option, [piece for piece in pieces.values() if piece.option == option]).paid
            for option in options
        )
        apart = math.fsum(counts[member] * own.lots_price for member, own in items)
        return replace(joint, objective=joint.objective - apart + together, pieces=pieces, lots_price=together)

    def _name_of(self, member: str, variable: str) -> str:
        return variable if variable in self.shared else f"{member}: {variable}"

    def _joint_relation(self, member: str, relation: Relation) -> Relation:
        names = {own.name: self._name_of(member, own.name) for own in self.members[member].problem.dimensions}
        return Relation(
            relation.name,
            frozenset(names[name] for name in relation.variables if name in names),
            lambda values: relation.sides({own: values[joint] for own, joint in names.items()}),
        )

    def _measure(self, values: dict[str, Value], active_set: ActiveSet | None) -> Outcome:
        self._prepare([values], active_set)  # so that the members are measured side by side
        return self.combined(self._outcomes(values, active_set))

    def _outcomes(self, values: Mapping[str, Value], active_set: ActiveSet | None) -> dict[str, Outcome]:
        return {
            member: self.members[member].problem.measure(own, _situations_of(member, active_set))
            for member, own in self.split(values).items()
        }

    def _prepare(self, designs: list[dict[str, Value]], active_set: ActiveSet | None) -> None:
        split = [self.split(values) for values in designs]
        for member, (problem, _) in self.members.items():
            if problem.prepare is not None:
                different = {tuple(own[member].values()): own[member] for own in split}
                problem.prepare(list(different.values()), _situations_of(member, active_set))

    def _estimate(
        self, values: dict[str, Value], changes: Sequence[Change], active_set: ActiveSet | None
    ) -> list[Outcome | None]:
        """A member that a change does not touch keeps its measured outcome."""
        at_centre = self._outcomes(values, active_set)
        by_change: list[dict[str, Outcome | None]] = [dict(at_centre) for _ in changes]
        for member, own in self.split(values).items():
            estimate = self.members[member].problem.estimate
            own_names = {self._name_of(member, name): name for name in own}
            touching = {row: (own_names[name], value) for row, (name, value) in enumerate(changes) if name in own_names}
            if estimate is not None and touching:
                estimates = estimate(own, list(touching.values()), _situations_of(member, active_set))
                for row, outcome in zip(touching, estimates, strict=True):
                    by_change[row][member] = outcome
        return [
            self.combined(cast("dict[str, Outcome]", outcomes)) if all(outcomes.values()) else None
            for outcomes in by_change
        ]


def _situations_of(member: str, active_set: ActiveSet | None) -> ActiveSet | None:
    """A member that has none in the active set is solved in all of its own."""
    pairs = cast("frozenset[tuple[str, object]]", active_set or frozenset())
    return frozenset(situation for owner, situation in pairs if owner == member) or None
