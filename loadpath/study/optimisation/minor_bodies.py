"""Which bodies a search's trials model with solid elements, and what it allows for the others.

A body takes about a second to solve whenever its shape changes, and a machine has dozens that hardly matter. Those
are rigid in the trials, and what they added to each check in a full evaluation is added to
every trial's. Each winner is evaluated in full, with all its bodies.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from loadpath.analysis.beams.condensed_springs import name_of
from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.core.check import CheckId, CheckKind
from loadpath.frame import analyse
from loadpath.search.problem import Outcome, Problem, with_outcomes

FEW_SOLIDS = 3  # a design with no more has all of them solved in every trial
MAJOR_SHARE = 0.05  # of a limit
MAJOR_UTILISATION = 0.8
NOTABLE_GROWTH = 0.002  # of an allowance
_FREQUENCY = CheckId(CheckKind.FREQUENCY)

TrialOf = Callable[[frozenset[str] | None], Outcome]  # a design's trial, with the bodies that are to be flexible


@dataclass(frozen=True)
class MinorBodies:
    """`flexible` names the bodies that trials solve; None stands for all.

    `allowances` are what the others add to a check's utilisation, or for the frequency to the square of that.
    """

    flexible: frozenset[str] | None = None
    allowances: Mapping[CheckId, float] = field(default_factory=dict)

    def applied_to(self, problem: Problem) -> Problem:
        if not self.allowances:
            return problem

        def with_allowances(outcome: Outcome) -> Outcome:
            utilisations = dict(outcome.utilisations)
            for check in self.allowances.keys() & utilisations.keys():
                added = self.allowances[check]
                rigid = utilisations[check]
                utilisations[check] = math.sqrt(rigid**2 + added) if check == _FREQUENCY else rigid + added
            return replace(outcome, utilisations=utilisations)

        return with_outcomes(problem, with_allowances)

    def after_failure(self, winner: Evaluation, as_trial: TrialOf) -> MinorBodies | None:
        """What to search with next, if the winner's bodies may be why it fails in full."""
        if self.flexible is None or not winner.condensed.bodies:
            return None
        found = minor_bodies_of(winner, self.flexible)
        found = replace(found, allowances={**_shortfalls(winner, as_trial(found.flexible)), **found.allowances})
        if max(found.allowances.values(), default=0.0) > MAJOR_UTILISATION:
            return MinorBodies()  # Some body takes up a whole limit, and it is not known which.
        failing = [check.identity for check in winner.failures]
        growths = [found.allowances.get(check, 0.0) - self.allowances.get(check, 0.0) for check in failing]
        if found.flexible != self.flexible or max(growths, default=0.0) > NOTABLE_GROWTH:
            return found
        return None


def minor_bodies_of(evaluation: Evaluation, flexible: frozenset[str] = frozenset()) -> MinorBodies:
    """The bodies that matter in this design are solved, beside those that are `flexible` already."""
    solids = {name_of(solid): {body.name for body in solid.parts} for solid in evaluation.condensed.bodies}
    if len(solids) <= FEW_SOLIDS:
        return MinorBodies()
    shares = _shares(evaluation)
    near_limit = {
        check.part for check in evaluation.checks if check.utilisation > MAJOR_UTILISATION and _is_own(check.identity)
    }
    major = set(flexible)
    for name, bodies in solids.items():
        if bodies & near_limit or any(abs(by_part.get(name, 0.0)) > MAJOR_SHARE for by_part in shares.values()):
            major |= bodies
    minor = [name for name, bodies in solids.items() if not bodies & major]
    allowances = {check: sum(by_part.get(name, 0.0) for name in minor) for check, by_part in shares.items()}
    return MinorBodies(frozenset(major), {check: added for check, added in allowances.items() if added > 0})


def _shortfalls(winner: Evaluation, trial: Outcome) -> dict[CheckId, float]:
    """How far a trial reads under each check that is near its limit. Bodies bear on gears and bearings too."""
    return {
        check.identity: check.utilisation - trial.utilisations[check.identity]
        for check in sorted(winner.checks, key=lambda check: check.utilisation)
        if check.identity != _FREQUENCY
        and check.utilisation
        > max(MAJOR_UTILISATION, trial.utilisations.get(check.identity, math.inf) + NOTABLE_GROWTH)
    }


def _is_own(check: CheckId) -> bool:
    """Whether a body's check of this identity needs its solid model."""
    return bool(check.part) and check.kind in (CheckKind.STRESS, CheckKind.BUCKLING, CheckKind.FREQUENCY)


def _shares(evaluation: Evaluation) -> dict[CheckId, dict[str, float]]:
    """For each limit on stiffness, how much of it each part takes up."""
    shares: defaultdict[CheckId, dict[str, float]] = defaultdict(dict)
    for check in evaluation.checks:
        for part, mm in evaluation.shares.get(check.name, {}).items():
            shares[check.identity][part] = mm / check.capacity
        models = [situation.model for situation in evaluation.situations if situation.pose == check.pose]
        if check.identity == _FREQUENCY and models:
            for mode in analyse(models[0].frame, vibration_modes=1).modes:
                _, energies = mode.energy_shares()
                shares[_FREQUENCY] = {part: share * check.utilisation**2 for part, share in energies.items()}
    return shares
