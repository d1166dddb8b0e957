"""A stored result beside the design that its study gives today."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.output.stored.result import StoredResult, Value

_COUNTED = {"parameter": "parameter", "part": "part", "check": "check", "solid_check": "solid-element check"}


@dataclass(frozen=True)
class Difference:
    """`kind` is verdict, verified, parameter, study_value, part, mass, cost, check, solid_check or source.

    `stored` is None for what is new, and `now` for what is gone. They are kg for a part, and utilisations for a check.
    """

    kind: str
    name: str
    stored: Value | bool | None
    now: Value | bool | None
    text: str


@dataclass(frozen=True)
class StoredComparison:
    """`study` is the file that the design was built again from. It is None if the design could not be built."""

    result: StoredResult
    study: Path | None = None
    differences: tuple[Difference, ...] = ()

    @property
    def same(self) -> bool:
        """It was built again, and nothing differs."""
        return self.study is not None and not self.differences

    @property
    def same_parts(self) -> bool:
        return self.study is not None and all(difference.kind != "part" for difference in self.differences)

    @property
    def summary(self) -> str:
        """One sentence."""
        name = self.result.path.name
        if self.study is None:
            return f"the design in {name} could not be built again, so nothing that is stored has been checked."
        if self.same:
            return f"the parts, checks and cost are the same as in {name}."
        counts = Counter(difference.kind for difference in self.differences)
        changes = [
            f"{counts[kind]} {noun} differs" if counts[kind] == 1 else f"{counts[kind]} {noun}s differ"
            for kind, noun in _COUNTED.items()
            if counts[kind]
        ]
        changes += [difference.text for difference in self.differences if difference.kind not in _COUNTED]
        if not self.same_parts:
            return f"this is NOT THE DESIGN that is stored in {name}: {'; '.join(changes)}."
        if set(counts) == {"source"}:
            return f"the parts, checks and cost are the same as in {name}, though {'; '.join(changes)}."
        return f"the parts measure the same as in {name}, but {'; '.join(changes)}."

    @property
    def stored_verdict(self) -> str:
        """What the result said of itself, in the past tense."""
        result = self.result
        failures = sum(not check.passed for check in result.checks)
        if failures:
            return f"failed {failures} of {len(result.checks)} checks"
        if not result.feasible:
            return "failed by solid elements"
        return f"passed all {len(result.checks)} checks, and was {'' if result.verified else 'not '}verified"

    def to_dict(self) -> dict[str, Any]:
        return {
            "file": self.result.path.name,
            "rebuilt": self.study is not None,
            "same": self.same,
            "same_parts": self.same_parts,
            "summary": self.summary,
            "differences": [vars(difference) for difference in self.differences],
            "result": dict(self.result.content),
        }


@dataclass(frozen=True)
class Reopened(Evaluation):
    """Today's evaluation of a stored result's parameters. Only `stored` holds anything from the file."""

    stored: StoredComparison = field(kw_only=True, repr=False)

    def to_dict(self) -> dict[str, Any]:
        return {**super().to_dict(), "stored": self.stored.to_dict()}


def with_comparison(evaluation: Evaluation, comparison: StoredComparison) -> Reopened:
    own = {each.name: getattr(evaluation, each.name) for each in fields(Evaluation)}
    return Reopened(**own, stored=comparison)


def comparison_of(evaluation: Evaluation) -> StoredComparison | None:
    return evaluation.stored if isinstance(evaluation, Reopened) else None


def supersedes(evaluation: Evaluation, folder: Path) -> bool:
    """Whether writing into `folder` would replace the very result that this differs from."""
    comparison = comparison_of(evaluation)
    return (
        comparison is not None and not comparison.same and comparison.result.path.resolve().parent == folder.resolve()
    )


def for_storage(result: dict[str, Any]) -> dict[str, Any]:
    """A result that is written again and again holds the one before it, and not all of them."""
    if "stored" not in result:
        return result
    before = {key: value for key, value in result["stored"]["result"].items() if key != "stored"}
    return {**result, "stored": {**result["stored"], "result": before}}
