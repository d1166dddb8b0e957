"""The layouts that a search compared, as its result gives them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from loadpath.design.design import Design
from loadpath.study.frames.braces import PROPOSED


@dataclass(frozen=True)
class ProposedBrace:
    """A brace that `[bracing]` proposed. `loadpath.optimize` lists them in its result's `layouts`.

    Attributes:
        name: That of its member, such as "knee 1".
        kind: "diagonal", "knee" or "tie".
        start: The global point on a member's axis at which it starts, in mm.
        end: The one at which it ends.
        section: Its stock size.
    """

    name: str
    kind: str
    start: tuple[float, ...]
    end: tuple[float, ...]
    section: str


@dataclass(frozen=True)
class ComparedLayout:
    """One choice of members, in the best sizes that were found for it.

    Only the winner, which comes first, is rebuilt in full and verified. The others have the search's own figures.

    Attributes:
        mass_kg: Of the parts that the search counts.
        cost: That of one machine, if the search costed it.
        objective: The value of what the search minimised or maximised.
        feasible: Whether it passes its checks.
        left_out: The optional variables that are "none" in it.
        braces: Those that were proposed for it.
        parameters: The values that give it, as `loadpath.check` takes them.
        design: Its parts.
        chosen_parts: The names of those that are a matter of choice.
        rejection: Why it did not win though it seemed the best, if it did seem so.
    """

    mass_kg: float
    cost: float | None
    objective: float
    feasible: bool
    left_out: tuple[str, ...]
    braces: tuple[ProposedBrace, ...]
    parameters: Mapping[str, float | str]
    design: Design = field(repr=False)
    chosen_parts: frozenset[str] = field(default=frozenset(), repr=False)
    rejection: str | None = None

    @property
    def summary(self) -> str:
        """In a few words, such as "4 diagonals, 2 knees; without shelf"."""
        kinds = [brace.kind for brace in self.braces]
        counted = ", ".join(f"{kinds.count(kind)} {kind}{'s' * (kinds.count(kind) > 1)}" for kind in sorted({*kinds}))
        without = f"without {', '.join(self.left_out)}" if self.left_out else ""
        return "; ".join(filter(None, (counted, without))) or "the study's own members"

    @property
    def sizes(self) -> dict[str, float | str]:
        """The `parameters` without the one that holds the braces."""
        return {name: value for name, value in self.parameters.items() if name != PROPOSED}

    def to_dict(self) -> dict[str, Any]:
        """The attributes as plain data, without the design."""
        return {
            "summary": self.summary,
            "mass_kg": self.mass_kg,
            "cost": self.cost,
            "objective": self.objective,
            "feasible": self.feasible,
            "left_out": list(self.left_out),
            "braces": [{**vars(brace), "start": list(brace.start), "end": list(brace.end)} for brace in self.braces],
            "parameters": dict(self.parameters),
            "rejection": self.rejection,
        }
