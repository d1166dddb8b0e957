"""Proposing braces on a sketch of the frame: add the best group, size the frame again, and then move what was added."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.beams.fidelity import TRIAL
from loadpath.core.errors import LoadpathError, MechanismError
from loadpath.search.layouts import ItemSet, LayoutSearch, SizedLayout
from loadpath.search.problem import LEADING_SIZES, Options, Outcome, Problem, Value
from loadpath.study.frames.braces import PROPOSED, braces_text
from loadpath.study.frames.variants import FrameVariants
from loadpath.study.layouts.candidates import BraceCandidates, BraceGroup, mirror_axes
from loadpath.study.layouts.placed import unbraced_frame
from loadpath.study.layouts.sketch import governing_shapes, sketch_of, without_hinges
from loadpath.study.problem import problem_of
from loadpath.study.study import Study, Values
from loadpath.study.variables import Choice

MAX_SKETCHES = 1500  # designs, for sizing. Those that compare candidates are limited by the steps
SKETCHES_EACH = 40  # for sizing one layout
SHORTLIST = 14  # groups that are tried for each one that is added
SIZED_EACH_STEP = 2
MAX_STEPS_WITHOUT_GAIN = 2  # a frame that sways both ways gains only from its second group
MAX_ROUNDS = 3
SHRINKING = (0.75, 0.5)  # factors on the sizes of a frame's sections
# A frame whose utilisations all fall by a factor can be lighter by about this power of it: thin tube of one wall
# gives 1/3 where stiffness governs, and 1/2 where strength does.
RESIZING_POWER = 0.4
NORM = 4  # of the utilisations, so that relief of any one of several governing checks counts
MIN_PROMISE = 0.003  # the share of the objective that a move must seem to save, to be sized


class Promise(NamedTuple):
    """A layout that has been solved in some `sizes`, and the objective that it may reach once it is sized."""

    log_objective: float
    items: ItemSet
    sizes: Values
    passes: bool


class BraceProposer:
    """For a study that has [bracing]. `start` has every value, and the `pinned` variables keep theirs."""

    def __init__(self, study: Study, start: Values, pinned: Collection[str]) -> None:
        assert isinstance(study.build, FrameVariants) and study.build.rules is not None
        self._study = study
        self._frames = study.build
        self._rules = study.build.rules
        self._start = start
        self._pinned = pinned
        self._sketch = sketch_of(study)
        self._welded: Study | None = None
        self._search = LayoutSearch(self._problem, trials=MAX_SKETCHES, trials_each=SKETCHES_EACH)
        self._compared = 0
        self._mirrors: list[int] = []
        self.found_candidates = False

    @property
    def sketches(self) -> int:
        """How many designs were solved as sketches."""
        return self._search.spent + self._compared

    def proposals(self) -> list[SizedLayout]:
        """The layouts that were sized, best first. Their items are `BraceGroup`s."""
        with suppress(LoadpathError):
            frame = unbraced_frame(self._study, self._start)
            self._mirrors = list(mirror_axes(frame)) if self._rules.table.symmetry else []
        self._add_groups()
        for factor in SHRINKING:
            self._brace_lighter_frame(self._search.best_in(frozenset()), factor)
        self._search.prune()
        for _ in range(MAX_ROUNDS):
            best = self._search.ranked()[0]
            self._brace_lighter_frame(best, max(SHRINKING))
            self._move_groups()
            self._search.prune()
            if self._search.ranked()[0].items == best.items:
                break
        return self._search.ranked()

    def _problem(self, items: ItemSet, study: Study | None = None) -> Problem:
        unused = [] if items else [self._frames.brace_variable]
        return problem_of(study or self._sketch, self._values(items, {}), [*self._pinned, *filter(None, unused)])

    def _values(self, items: Iterable[object], sizes: Values) -> dict[str, Value]:
        braces = [brace for group in cast("Iterable[BraceGroup]", items) for brace in group]
        return {**self._start, **sizes, PROPOSED: braces_text(braces)}

    def _add_groups(self) -> None:
        current = self._search.size(frozenset(), {})
        without_gain = 0
        while current is not None and without_gain < MAX_STEPS_WITHOUT_GAIN and not self._search.is_over:
            incumbent = self._search.ranked()[0]
            sizes = self._with_lightest_braces(current.values) if not current.items else current.values
            groups = self._shortlist(current.items, sizes, SHORTLIST)
            self.found_candidates |= bool(groups)
            promising = self._by_promise([current.items | {group} for group in groups], sizes)
            sized = [self._search.size(each.items, each.sizes) for each in promising[:SIZED_EACH_STEP]]
            layouts = [layout for layout in sized if layout is not None]
            # Stock sizes come in steps, so a layout that is a step nearer to the goal may not yet be lighter.
            gains = [layout for layout in layouts if layout.rank < incumbent.rank]
            current = min(gains, key=lambda layout: layout.rank) if gains else next(iter(layouts), None)
            without_gain = 0 if gains or incumbent.outcome.error is not None else without_gain + 1

    def _brace_lighter_frame(self, layout: SizedLayout, factor: float) -> None:
        """Shrink every section, and add braces until the frame passes again.

        A frame that is sized to its limits shows only its first weakness, and no one group may let it be lighter.
        """
        items = layout.items
        sizes = _shrunk(self._problem(items), layout.values, factor)
        sizes = sizes if items else self._with_lightest_braces(sizes)
        path: list[Promise] = []
        while not self._search.is_over:
            tried = self._by_promise([items | {group} for group in self._shortlist(items, sizes, SHORTLIST)], sizes)
            if not tried:
                break
            path.append(tried[0])
            _, items, sizes, passes = tried[0]
            steps_without_gain = len(path) - 1 - path.index(min(path, key=_log_objective))
            if passes or steps_without_gain >= MAX_STEPS_WITHOUT_GAIN:
                break
        for promise in sorted(path, key=_log_objective)[:SIZED_EACH_STEP]:
            self._search.size(promise.items, promise.sizes)

    def _move_groups(self) -> None:
        """Try each group of the best layout at the next points along its members, and others in its place."""
        for group in sorted(cast("frozenset[BraceGroup]", self._search.ranked()[0].items)):
            best = self._search.ranked()[0]
            candidates = self._candidates(best.values)
            if group not in best.items or candidates is None or self._search.is_over:
                continue
            others = best.items - {group}
            rivals = candidates.shifted(group, _groups(others)) + self._shortlist(others, best.values, SHORTLIST // 2)
            moves = [others | {rival} for rival in dict.fromkeys(rivals) if rival != group]
            for promise in self._by_promise(moves, best.values)[:SIZED_EACH_STEP]:
                if promise.log_objective < _promise(best.outcome) - MIN_PROMISE:
                    self._search.size(promise.items, promise.sizes)

    def _with_lightest_braces(self, sizes: Values) -> Values:
        variable = self._frames.brace_variable
        if variable is None or variable in self._pinned:
            return sizes
        choice = self._study.variables[variable]
        if not isinstance(choice, Choice) or not choice.options:
            return sizes
        return {**sizes, variable: min(choice.options, key=lambda name: self._study.catalogue.profile(str(name)).area)}

    def _candidates(self, sizes: Values) -> BraceCandidates | None:
        try:
            frame = unbraced_frame(self._study, self._values((), sizes))
        except LoadpathError:
            return None
        return BraceCandidates(frame, self._rules, self._mirrors)

    def _shortlist(self, items: ItemSet, sizes: Values, count: int) -> list[BraceGroup]:
        candidates = self._candidates(sizes)
        evaluation = self._solved(self._values(items, sizes))
        if candidates is None or evaluation is None:
            return []
        shapes = []
        with suppress(LoadpathError):  # a frame that stands by its slack rods or its feet may have no modes
            for shape in governing_shapes(evaluation):
                shapes.append(shape)
        lists = [candidates.shortlist(shape, _groups(items), count) for shape in shapes]
        in_turn = [groups[place] for place in range(count) for groups in lists if place < len(groups)]
        return list(dict.fromkeys(in_turn))[:count]

    def _solved(self, values: Values) -> Evaluation | None:
        self._compared += 1
        fidelity = replace(TRIAL, flexible_bodies=frozenset())
        with suppress(LoadpathError):
            with suppress(MechanismError):
                return self._sketch.evaluate(values, fidelity)
            return self._welded_sketch().evaluate(values, fidelity)
        return None

    def _welded_sketch(self) -> Study:
        if self._welded is None:
            self._welded = sketch_of(without_hinges(self._study))
        return self._welded

    def _by_promise(self, layouts: Sequence[ItemSet], sizes: Values) -> list[Promise]:
        """Those that can be solved, by what each may weigh once it is sized. If none can, as if it had no hinges."""
        promising = [self._tried(items, sizes, self._sketch) for items in layouts]
        if layouts and all(math.isinf(promise.log_objective) for promise in promising):
            promising = [self._tried(items, sizes, self._welded_sketch()) for items in layouts]
        return sorted((promise for promise in promising if math.isfinite(promise.log_objective)), key=_log_objective)

    def _tried(self, items: ItemSet, sizes: Values, sketch: Study) -> Promise:
        """At these sizes; and with stouter braces while that promises more, if these are overloaded."""
        measure = self._problem(items, sketch).measure
        self._compared += 1
        outcome = measure(dict(sizes), None)
        while self._fails_in_a_brace(outcome) and (stouter := self._with_stouter_braces(sizes)) is not None:
            self._compared += 1
            with_stouter = measure(stouter, None)
            if _promise(with_stouter) >= _promise(outcome):
                break
            sizes = stouter
            outcome = with_stouter
        return Promise(_promise(outcome), items, sizes, outcome.feasible)

    def _fails_in_a_brace(self, outcome: Outcome) -> bool:
        if outcome.feasible or outcome.error is not None:
            return False
        failing = [name for name, utilisation in outcome.utilisations_by_name.items() if utilisation > 1]
        return any(f"{kind} " in name for name in failing for kind in self._rules.table.kinds)

    def _with_stouter_braces(self, sizes: Values) -> dict[str, Value] | None:
        """With the lightest section that has twice the second moment."""
        name = self._rules.variable
        choice = self._study.variables.get(name or "")
        if name is None or name in self._pinned or not isinstance(choice, Choice):
            return None
        profile = self._study.catalogue.profile
        least = 2 * min(profile(str({**self._start, **sizes}[name])).outline.second_moments[:2])
        stouter = [size for size in choice.options if min(profile(str(size)).outline.second_moments[:2]) >= least]
        return {**sizes, name: min(stouter, key=lambda size: profile(str(size)).area)} if stouter else None


def _groups(items: ItemSet) -> list[BraceGroup]:
    return sorted(cast("frozenset[BraceGroup]", items))


def _log_objective(promise: Promise) -> float:
    return promise.log_objective


def _shrunk(problem: Problem, sizes: Values, factor: float) -> Values:
    """With each section the nearest to that factor on its area, its depth and its width."""
    shrunk = dict(sizes)
    for dimension in problem.dimensions:
        if isinstance(dimension, Options) and dimension.sizes is not None:
            logs = np.log(dimension.sizes[:, :LEADING_SIZES])
            wanted = logs[dimension.places[sizes[dimension.name]]] + math.log(factor)
            shrunk[dimension.name] = dimension.values[int(np.abs(logs - wanted).sum(axis=1).argmin())]
    return shrunk


def _promise(outcome: Outcome) -> float:
    """The logarithm of the objective that a design may reach once it is sized, but for a constant."""
    if outcome.error is not None:
        return math.inf
    norm = sum(max(utilisation, 0.0) ** NORM for utilisation in outcome.utilisations.values()) ** (1 / NORM)
    return math.log(outcome.objective) + RESIZING_POWER * math.log(max(norm, 1e-3))
