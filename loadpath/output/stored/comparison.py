"""A stored result, compared with the design that its study gives today."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.output.stored.result import StoredResult, Value

# The summary counts differences of these kinds, and spells out the rest.
_COUNTED = {"parameter": "parameter", "part": "part", "check": "check", "solid_check": "solid-element check"}


@dataclass(frozen=True)
class Difference:
    """One thing that differs between a stored result and the rebuilt design.

    Attributes:
        kind: verdict, verified, parameter, study_value, part, mass, cost, check, solid_check or source.
        name: The name of the parameter, part, check or file.
        stored: Its stored value: kg for a part, and the utilisation for a check. None for what is new.
        now: Its value in the rebuilt design. None for what is gone.
        text: The difference in words.
    """

    kind: str
    name: str
    stored: Value | bool | None
    now: Value | bool | None
    text: str


@dataclass(frozen=True)
class StoredComparison:
    """A stored result, and how the design that was rebuilt from it differs.

    Attributes:
        result: What was stored.
        study: The study file that the design was rebuilt from, or None if it could not be rebuilt.
        differences: What differs, with the most important first.
    """

    result: StoredResult
    study: Path | None = None
    differences: tuple[Difference, ...] = ()

    @property
    def same(self) -> bool:
        """Whether the design was rebuilt, and nothing differs."""
        return self.study is not None and not self.differences

    @property
    def same_parts(self) -> bool:
        """Whether the design was rebuilt, and no part differs, so that the stored drawings still hold."""
        return self.study is not None and all(difference.kind != "part" for difference in self.differences)

    @property
    def summary(self) -> str:
        """The outcome of the comparison, in one sentence."""
        name = self.result.path.name
        if self.study is None:
            return f"the design in {name} could not be built again, so nothing that is stored has been checked."
        if self.same:
            return f"the parts, checks and cost are the same as in {name}."
        counts = Counter(difference.kind for difference in self.differences)
        changes = []
        for kind, noun in _COUNTED.items():
            if counts[kind] == 1:
                changes.append(f"1 {noun} differs")
            elif counts[kind] > 1:
                changes.append(f"{counts[kind]} {noun}s differ")
        changes += [difference.text for difference in self.differences if difference.kind not in _COUNTED]
        if not self.same_parts:
            return f"this is NOT THE DESIGN that is stored in {name}: {'; '.join(changes)}."
        if set(counts) == {"source"}:
            return f"the parts, checks and cost are the same as in {name}, though {'; '.join(changes)}."
        return f"the parts measure the same as in {name}, but {'; '.join(changes)}."

    @property
    def stored_verdict(self) -> str:
        """The stored verdict in words, such as "failed 2 of 9 checks"."""
        result = self.result
        failures = sum(not check.passed for check in result.checks)
        if failures:
            return f"failed {failures} of {len(result.checks)} checks"
        if not result.feasible:
            return "failed by solid elements"
        verified = "verified" if result.verified else "not verified"
        return f"passed all {len(result.checks)} checks, and was {verified}"

    def to_dict(self) -> dict[str, Any]:
        """The comparison as JSON data, with the whole stored file under "result"."""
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
    """The evaluation of a design that was rebuilt from a stored result. Its checks are all worked out afresh.

    Attributes:
        stored: The stored result, and what differs from it.
    """

    stored: StoredComparison = field(kw_only=True, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The evaluation as JSON data, with the comparison under "stored"."""
        return {**super().to_dict(), "stored": self.stored.to_dict()}


def with_comparison(evaluation: Evaluation, comparison: StoredComparison) -> Reopened:
    """The same evaluation, with `comparison` as its `stored`."""
    values = {entry.name: getattr(evaluation, entry.name) for entry in fields(Evaluation)}
    return Reopened(**values, stored=comparison)


def comparison_of(evaluation: Evaluation) -> StoredComparison | None:
    """The comparison with a stored result, or None if the design was not rebuilt from one."""
    return evaluation.stored if isinstance(evaluation, Reopened) else None


def supersedes(evaluation: Evaluation, folder: Path) -> bool:
    """Whether writing into `folder` would replace the stored result that this design differs from."""
    comparison = comparison_of(evaluation)
    return (
        comparison is not None and not comparison.same and comparison.result.path.resolve().parent == folder.resolve()
    )


def for_storage(result: dict[str, Any]) -> dict[str, Any]:
    """The result with only its direct predecessor inside it, so that repeated exports do not nest without end."""
    if "stored" not in result:
        return result
    before = {key: value for key, value in result["stored"]["result"].items() if key != "stored"}
    return {**result, "stored": {**result["stored"], "result": before}}
