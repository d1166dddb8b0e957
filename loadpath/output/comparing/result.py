"""What differs between two designs."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from loadpath.core.omissions import in_a_row
from loadpath.core.shown_units import showing, shown_amount
from loadpath.output.shop.change_list import ShopChange, shop_changes
from loadpath.output.stored import changes
from loadpath.output.stored.built import BuiltDesign, built_from
from loadpath.output.stored.changes import Change
from loadpath.output.stored.result import COST_TOLERANCE, SIZE_TOLERANCE


@dataclass(frozen=True)
class DesignComparison:
    """What differs between designs A and B. `loadpath.compare` returns one, and has an example.

    Attributes:
        a: Design A as plain data. Its `result` has the mass, the cost, the verdict and the checks.
        b: The same of design B. Text is in its units.
        sources: Where each came from, such as a package's folder.
        sizes: The variables and parameters that differ.
        joints: The joints that are cut or fastened otherwise.
        parts: The parts that are new, gone or made otherwise. One that has only moved is the same part.
        checks: The checks that are new, gone or at another utilisation, the highest first.
        shop: The lines of changes.csv, which go by item number.
        warnings: What could not be compared, and what either design's checks do not hold for.
        files: Those that were written.
    """

    a: BuiltDesign = field(repr=False)
    b: BuiltDesign = field(repr=False)
    sources: tuple[str, str]
    sizes: tuple[Change, ...]
    joints: tuple[Change, ...] = field(repr=False)
    parts: tuple[Change, ...] = field(repr=False)
    checks: tuple[Change, ...] = field(repr=False)
    shop: tuple[ShopChange, ...] = field(repr=False)
    warnings: tuple[str, ...] = ()
    files: tuple[Path, ...] = ()

    @property
    def mass_change_kg(self) -> float:
        """B's mass less A's."""
        return self.b.result.mass_kg - self.a.result.mass_kg

    @property
    def cost_change(self) -> float | None:
        """B's cost less A's. None unless both have one."""
        before = self.a.result.cost
        after = self.b.result.cost
        return None if before is None or after is None else after - before

    @property
    def same(self) -> bool:
        """Whether nothing that could be compared differs."""
        return not self._phrases()

    @property
    def summary(self) -> str:
        """The outcome in one sentence."""
        with showing(self.b.units):
            phrases = self._phrases()
        return f"from A to B: {'; '.join(phrases)}." if phrases else "A and B are the same, in all that was compared."

    def _phrases(self) -> list[str]:
        first = self.a.result
        second = self.b.result
        counts = {"size": self.sizes, "joint": self.joints, "part": self.parts, "check": self.checks}
        counted = [f"{len(found)} {noun}{'s' * (len(found) > 1)}" for noun, found in counts.items() if found]
        verb = "differs" if sum(map(len, counts.values())) == 1 else "differ"
        phrases = [f"{in_a_row(counted)} {verb}"] if counted else []
        if self.a.revision and self.b.revision and self.a.revision != self.b.revision and not self.parts:
            phrases.append("the parts are the same, but not their places, their numbers or their fastenings")
        if not math.isclose(first.mass_kg, second.mass_kg, rel_tol=SIZE_TOLERANCE):
            share = f" ({100 * self.mass_change_kg / first.mass_kg:+.1f} %)" if first.mass_kg else ""
            phrases.append("the mass changes by {:+.4g} {}".format(*shown_amount(self.mass_change_kg, "kg")) + share)
        if abs(self.cost_change or 0.0) > COST_TOLERANCE:
            phrases.append(f"the cost changes by {self.cost_change:+.2f}")
        elif (first.cost is None) != (second.cost is None):
            phrases.append(f"only {'B' if first.cost is None else 'A'} has a cost")
        if first.feasible != second.feasible:
            phrases.append(
                "A FAILS its checks, and B passes" if second.feasible else "A passes, and B FAILS its checks"
            )
        return phrases

    def to_dict(self) -> dict[str, Any]:
        """The comparison as JSON data, as `loadpath compare --json` prints it."""
        first = self.a.result
        second = self.b.result
        return {
            "same": self.same,
            "summary": self.summary,
            "a": _side(self.a, self.sources[0]),
            "b": _side(self.b, self.sources[1]),
            "mass_kg": {"a": first.mass_kg, "b": second.mass_kg, "change": self.mass_change_kg},
            "cost": {"a": first.cost, "b": second.cost, "change": self.cost_change},
            **{key: [vars(change) for change in getattr(self, key)] for key in ("sizes", "joints", "parts", "checks")},
            "shop": [line._asdict() for line in self.shop],
            "warnings": list(self.warnings),
            "files": [str(file) for file in self.files],
        }


def _side(design: BuiltDesign, source: str) -> dict[str, Any]:
    result = design.result
    return {
        "source": source,
        "name": result.name,
        "size": design.size or None,
        "revision": design.revision or None,
        "mass_kg": result.mass_kg,
        "cost": result.cost,
        "feasible": result.feasible,
        "verified": result.verified,
    }


def verdict_text(design: BuiltDesign) -> str:
    result = design.result
    if result.feasible:
        return "passes, verified" if result.verified else "passes, not verified"
    failures = sum(not check.passed for check in result.checks)
    return f"FAILS {failures} of {len(result.checks)} checks" if failures else "FAILS"


def comparison_between(a: BuiltDesign, b: BuiltDesign, sources: tuple[str, str] = ("A", "B")) -> DesignComparison:
    with showing(b.units):
        return DesignComparison(
            a=a,
            b=b,
            sources=sources,
            sizes=tuple(changes.size_changes(a, b)),
            joints=tuple(changes.joint_changes(a, b)),
            parts=tuple(changes.part_changes(a, b)),
            checks=tuple(changes.check_changes(a, b)),
            shop=tuple(shop_changes(a, b)),
            warnings=tuple(changes.not_compared(a, b)),
        )


def compare_records(a: Mapping[str, Any], b: Mapping[str, Any]) -> DesignComparison:
    """Compare two designs that are plain data already. Nothing is built or analysed.

    Args:
        a: What `record_of` gave for design A, or the content of its result.json.
        b: The same for design B.

    Returns:
        What differs.

    Raises:
        InputError: If either is not such data.

    Example:
        >>> from loadpath.output.comparing import compare_records
        >>> a = {"name": "jib", "mass_kg": 8.0, "feasible": True, "parameters": {"wall": 2}, "checks": []}
        >>> compare_records(a, a | {"mass_kg": 10.0, "parameters": {"wall": 3}}).summary
        'from A to B: 1 size differs; the mass changes by +2 kg (+25.0 %).'
    """
    return comparison_between(built_from(a), built_from(b))
