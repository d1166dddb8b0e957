"""Saving a step that changed many variables and failed in a few places, by taking back the changes that are to blame.

Of a hundred changes of size, some are sure to be misjudged, and a smaller trust region still allows each one size.
"""

from __future__ import annotations

from loadpath.core.check import PASSES
from loadpath.search.problem import Outcome, Trial
from loadpath.search.trial_cache import Move, TrialCache

MIN_CHANGES = 12  # with fewer, the corrected approximation soon finds a step that holds
MAX_ROUNDS = 4
MIN_RELIEF = 1e-3  # of utilisation
MAX_SUSPECTS = 3


def backtracked(cache: TrialCache, trial: Trial, safe: Trial | None) -> Trial | None:
    """A feasible design between the trial and a `safe` one, if the slopes at the trial lead to one."""
    if safe is None or cache.problem.estimate is None or cache.problem.relations:
        return None
    if len(_moves_back(trial, safe)) < MIN_CHANGES:
        return None
    for _ in range(MAX_ROUNDS):
        outcome = cache.measure(trial)
        if outcome.error is not None or outcome.objective >= cache.measure(safe).objective:
            return None
        if outcome.feasible:
            return trial
        moves = _moves_back(trial, safe)
        estimates = zip(moves, cache.estimates_once(trial, moves, None), strict=True)
        blamed = _blamed(outcome, {move: after for move, after in estimates if after and after.error is None})
        if not blamed:
            return None
        trial = tuple(blamed.get(i, value) for i, value in enumerate(trial))
    return trial if cache.measure(trial).feasible else None


def _moves_back(trial: Trial, safe: Trial) -> list[Move]:
    return [(i, value) for i, value in enumerate(safe) if value != trial[i]]


def _blamed(outcome: Outcome, estimates: dict[Move, Outcome]) -> dict[int, float | str]:
    """For each failing constraint, the worst first, the moves that relieve it most for their weight until it holds."""
    chosen: list[Move] = []
    for key, utilisation in sorted(outcome.utilisations.items(), key=lambda item: -item[1]):
        if utilisation <= PASSES:
            break
        reliefs = {move: utilisation - after.utilisations.get(key, 0.0) for move, after in estimates.items()}
        excess = utilisation - 1 - sum(reliefs[move] for move in chosen)
        helpful = [move for move, relief in reliefs.items() if relief > MIN_RELIEF and move not in chosen]
        while excess > 0 and helpful:
            costs = {move: max(estimates[move].objective / outcome.objective - 1, 0.0) + 1e-4 for move in helpful}
            worth = {move: min(reliefs[move], excess) / costs[move] for move in helpful}
            move = max(worth, key=worth.__getitem__)
            helpful.remove(move)
            chosen.append(move)
            excess -= reliefs[move]
        if excess > 0:
            # No change helps by itself, but the constraint holds once all that touch it are taken back.
            others = sorted((move for move in reliefs if move not in chosen), key=lambda move: -abs(reliefs[move]))
            chosen += [move for move in others[:MAX_SUSPECTS] if reliefs[move]]
    return dict(chosen)
