"""Optimising a study whose members are a matter of choice: compare layouts, and then optimise the best as any other."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import cast

from threadpoolctl import threadpool_limits

from loadpath.core.errors import BuildError, InputError, LoadpathError
from loadpath.search.elimination import Elimination, suits_elimination
from loadpath.search.layouts import LAYOUT_SHARE, ItemSet, LayoutSearch, SizedLayout
from loadpath.search.problem import Outcome, Value
from loadpath.study.frames.braces import PROPOSED, braces_text, read_braces
from loadpath.study.frames.variants import FrameVariants
from loadpath.study.layouts import BraceProposer
from loadpath.study.layouts.candidates import BraceGroup
from loadpath.study.layouts.placed import placed_braces
from loadpath.study.optimisation.layout_result import ComparedLayout, ProposedBrace
from loadpath.study.optimisation.optimum import Optimisation, with_notes
from loadpath.study.optimisation.request import OptimisationRequest
from loadpath.study.optimisation.searching import SearchRun
from loadpath.study.own_objective import StatedValue
from loadpath.study.problem import outcome_of
from loadpath.study.study import Values
from loadpath.study.variables import NONE, optional_names

Searched = Callable[[OptimisationRequest, SearchRun, Sequence[Values]], Optimisation]

PROPOSALS_SIZED = 4
MAX_FINALISTS = 3  # layouts that are optimised in turn, if solids fail every design of the best
MAX_LISTED = 4
KNOWN_STARTS = 4  # the best designs of a layout, from which its last search goes on


def free_optional(request: OptimisationRequest) -> list[str]:
    return [name for name in optional_names(request.study.variables) if name not in request.pinned]


def proposes_braces(request: OptimisationRequest) -> bool:
    return request.study.data.bracing is not None and PROPOSED not in request.pinned


def refuse_layouts(request: OptimisationRequest, because: str) -> None:
    """For a search that cannot choose members."""
    if proposes_braces(request):
        cure = "Optimise one size with [bracing], and go on from the layout.toml in its package."
        raise InputError(f"{request.study.path.name}: [bracing] {because}. {cure}", key_path=("bracing",))
    for name in free_optional(request):
        raise InputError(
            f'{request.study.path.name}: the optional variable "{name}" {because}. Leave out its "optional", or hold '
            f"it with --set {name}=none.",
            key_path=("variables", name, "optional"),
        )


class LayoutChoice:
    """A layout's items are the names of the optional variables that it has, and its groups of braces."""

    def __init__(self, request: OptimisationRequest, run: SearchRun) -> None:
        self._request = request
        self._study = request.study
        self._run = run
        self._optional = free_optional(request)
        self._notes: list[str] = []
        self._is_exhausted = False  # whether every other design has been measured or ruled out
        self._rejections: dict[ItemSet, str] = {}
        first_trials = max(request.trials // 2, 1) if request.search.verify else request.trials
        self._first_trials = first_trials
        self._search = LayoutSearch(
            lambda items: self._run.holding(self._values(items), self._held(items)).problem,
            trials=max(int(LAYOUT_SHARE * first_trials), 1),
            trials_each=max(first_trials // 12, 3 * len(run.problem.dimensions)),
            seed=request.seed,
            progress=self._report_progress,
            callbacks=request.search.callbacks,
        )

    def searched(self, searched: Searched, starts: Sequence[Values]) -> Optimisation:
        """`searched` optimises one layout. The result's baseline is left for the caller to replace."""
        with threadpool_limits(1):
            self._compare(starts)
        results: list[tuple[SizedLayout, Optimisation]] = []
        errors = []
        for place, layout in enumerate(self._search.ranked()[:MAX_FINALISTS]):
            if place and (not layout.outcome.feasible or self._run.tried >= self._request.trials):
                break
            try:
                results.append((layout, self._optimised(layout, searched)))
            except BuildError as error:
                errors.append(error)
                self._rejections[layout.items] = str(error)
                continue
            if results[-1][1].feasible:
                break
            self._rejections[layout.items] = f"it fails: {', '.join(results[-1][1].blocking)}."
        if not results:
            raise errors[0]
        winner, result = results[-1] if results[-1][1].feasible else results[0]
        self._notes += [
            f"a layout that seemed better was passed over: {reason}"
            for items, reason in self._rejections.items()
            if items != winner.items and result.feasible
        ]
        result = replace(
            result,
            evaluations=self._run.tried,
            reused=self._run.reused,
            rejected=tuple(rejected for _, other in results for rejected in other.rejected),
            layouts=self._listed(winner, result),
        )
        return with_notes(result, self._notes)

    def _values(self, items: ItemSet, sizes: Values | None = None) -> dict[str, Value]:
        values = {**self._request.start, **(sizes or {})}
        values |= {name: NONE for name in self._optional if name not in items}
        if proposes_braces(self._request):
            groups = cast("list[BraceGroup]", [item for item in items if not isinstance(item, str)])
            values[PROPOSED] = braces_text(brace for group in groups for brace in group)
        return values

    def _held(self, items: ItemSet) -> frozenset[str]:
        """With the variables that no member of this layout has."""
        held = self._request.pinned | {name for name in self._optional if name not in items}
        frames = self._study.build
        if isinstance(frames, FrameVariants) and frames.brace_variable and self._values(items)[PROPOSED] == NONE:
            held |= {frames.brace_variable}
        return held

    def _compare(self, starts: Sequence[Values]) -> None:
        search = self._search
        everything: ItemSet = frozenset(self._optional)
        if not proposes_braces(self._request) and suits_elimination(search.problem(everything), self._optional):
            search.trials = self._first_trials
            self._is_exhausted = Elimination(search, self._optional).run()
            if self._is_exhausted:
                return
        as_started = self._optional_in(self._request.start)
        if proposes_braces(self._request):
            self._size_braced([everything, as_started])
            search.prune()
        else:
            for items, values in [(as_started, {}), *((self._optional_in(row), row) for row in starts)]:
                search.size(items, values)
            search.size(everything, {})
        if self._optional:
            search.exchange(self._optional)
        if not search.prune():
            self._notes.append(
                "the trials ran out before each chosen member was seen to pay for itself. Allow more trials."
            )

    def _optional_in(self, values: Values) -> ItemSet:
        return frozenset(name for name in self._optional if values.get(name) != NONE)

    def _size_braced(self, bases: Sequence[ItemSet]) -> None:
        """A package's own braces are kept if they still serve. Otherwise the best on the sketch are sized for real."""
        request = self._request
        assert isinstance(self._study.build, FrameVariants)
        if earlier := tuple(read_braces(str(request.start[PROPOSED]), self._study.build.whole.names)):
            kept = self._search.size(bases[-1] | {earlier}, {})
            if kept is not None and kept.outcome.feasible:
                return
        request.say("proposing braces, on a sketch of the frame with rigid joints")
        proposals: list[SizedLayout] = []
        has_candidates = False
        for base in dict.fromkeys(bases):
            proposer = BraceProposer(self._study, self._values(base), self._held(base) - {*self._brace_variables()})
            proposals += [layout._replace(items=layout.items | base) for layout in proposer.proposals()]
            has_candidates |= proposer.found_candidates
        if not has_candidates:
            self._notes.append(
                "[bracing] found no place for a brace. Each must land square on faces that are as wide as itself, at "
                "min_angle or more, outside keep_clear and the travel, and with its mirror images."
            )
        request.say(f"sizing the best of {len(proposals)} layouts with their real joints")
        proposals.sort(key=lambda layout: layout.rank)
        for place, layout in enumerate(proposals[:PROPOSALS_SIZED]):
            # Half the trials are kept for seeing that each brace pays.
            if not place or 2 * self._search.spent < self._search.trials:
                self._search.size(layout.items, layout.values)
        best = self._search.ranked()[0].outcome
        for layout in proposals:
            if layout.items in bases:
                self._search.size(layout.items, layout.values)
            elif best.feasible and layout.outcome.feasible and layout.outcome.objective > best.objective:
                self._search.rule_out(layout.items)  # it loses even with rigid joints

    def _brace_variables(self) -> list[str]:
        frames = self._study.build
        name = frames.brace_variable if isinstance(frames, FrameVariants) else None
        return [] if name is None or name in self._request.pinned else [name]

    def _optimised(self, layout: SizedLayout, searched: Searched) -> Optimisation:
        request = self._request
        known = self._search.designs_in(layout.items)[:KNOWN_STARTS]
        spent = self._run.tried
        trials_left = max(request.trials - spent, 0)
        if self._is_exhausted and not request.search.verify and request.search.front is None:
            trials_left = min(trials_left, len(layout.values))  # enough to ask what looser limits would save
        trials = trials_left + len(known)
        progress = request.progress

        def in_all(done: int, most: int, best: float | None) -> None:
            assert progress is not None
            progress(self._run.tried, request.trials + most - trials, best)

        start = self._values(layout.items, layout.values)
        held = self._held(layout.items)
        options = replace(request.search, trials=trials, starts_from=None)
        narrowed = replace(request, start=start, pinned=held, search=options, progress=progress and in_all)
        return searched(narrowed, self._run.holding(start, held), known[1:])

    def _report_progress(self, _: int, best: float | None) -> None:
        if self._request.progress is not None:
            if isinstance(best, StatedValue):
                best = best.shown_in(self._study.units)
            elif best is not None and self._study.objective == "mass":
                best /= self._study.units.unit_of("mass").size
            elif self._study.objective == "cost":
                best = None  # the search's own figure holds allowances
            self._request.progress(self._run.tried, self._request.trials, best)

    def _listed(self, winner: SizedLayout, result: Optimisation) -> tuple[ComparedLayout, ...]:
        """The winner, the next best, and the frame without braces for comparison."""
        others = [layout for layout in self._search.ranked() if layout.items != winner.items]
        others = [layout for layout in others if layout.outcome.error is None]
        unbraced = [layout for layout in others if all(isinstance(item, str) for item in layout.items)]
        shown = others[: MAX_LISTED - 1]
        if unbraced and unbraced[0] not in shown:
            shown[-1] = unbraced[0]
        with self._study.running():
            outcome = outcome_of(result.best, self._study.objective, self._study.counts)
        first = self._compared(winner.items, result.best.plain_parameters, outcome)
        listed = [replace(first, feasible=result.feasible, design=result.best.design)]
        for layout in shown:
            try:
                listed.append(self._compared(layout.items, self._values(layout.items, layout.values), layout.outcome))
            except LoadpathError:
                continue
        common = set.intersection(*({*layout.design.parts} for layout in listed))
        return tuple(
            replace(layout, chosen_parts=layout.chosen_parts | (layout.design.parts.keys() - common))
            for layout in listed
        )

    def _compared(self, items: ItemSet, values: Values, outcome: Outcome) -> ComparedLayout:
        study = self._study
        design = study.design(values)
        braces = []
        for brace, line, entry in placed_braces(study, values):
            section = str(study.written(values).get(entry["section"], entry["section"]))
            start, end = (tuple((position.round(6) + 0.0).tolist()) for position in (line.start, line.end))
            braces.append(ProposedBrace(line.name, brace.kind, start, end, section))
        names = {brace.name for brace in braces}
        cost = outcome.measures.get("cost")
        return ComparedLayout(
            mass_kg=outcome.measures["mass"],
            cost=cost,
            objective=cost if cost is not None and study.objective == "cost" else self._run.problem.stated(outcome),
            feasible=outcome.feasible and items not in self._rejections,
            left_out=tuple(name for name in optional_names(study.variables) if values[name] == NONE),
            braces=tuple(braces),
            parameters=study.written(values),
            design=design,
            chosen_parts=frozenset(name for name in design.parts if name.partition(" (")[0] in names),
            rejection=self._rejections.get(items),
        )
