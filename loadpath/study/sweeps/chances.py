"""How often each limit is exceeded, and what that says of the chance that it will be."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from scipy.special import betaincinv

from loadpath.core.check import PASSES
from loadpath.output.report.numbers import number
from loadpath.study.sweeps.table import key_of

ANY = "any limit"
_CHECK = key_of("check", "")


@dataclass(frozen=True)
class Chance:
    """Of exceeding one limit. `low` and `high` bound it with 95 % confidence, however the `unknown` rows would fall.

    There is a `chance` itself only if no row is unknown. `worst` is the highest utilisation that was seen.
    """

    check: str
    exceeded: int
    unknown: int
    rows: int
    chance: float | None
    low: float
    high: float
    worst: float | None

    @property
    def chance_text(self) -> str:
        return "unknown" if self.chance is None else _percent(self.chance) if self.chance else "none seen"

    @property
    def interval_text(self) -> str:
        return f"{_percent(self.low)} to {_percent(self.high)}"


def chances_of(rows: Iterable[Mapping[str, Any]]) -> tuple[Chance, ...]:
    """Any limit at all, and then each, the most often exceeded first. They are chances only if the rows are random."""
    exceeded = Counter[str]()
    known = Counter[str]()
    worst: dict[str, float] = {}
    count = solved = judged = failing = 0
    for row in rows:
        count += 1
        solved += row["status"] == "ok"
        judged += "feasible" in row
        failing += row.get("feasible") is False
        for name, used in ((key.removeprefix(_CHECK), cell) for key, cell in row.items() if key.startswith(_CHECK)):
            exceeded[name] += used > PASSES
            # A solved row that lacks a check has no such limit to exceed. One that buckled tells only of buckling.
            known[name] += row["status"] != "ok"
            worst[name] = max(worst.get(name, used), used)
    each = [_chance(name, exceeded[name], count - solved - known[name], count, used) for name, used in worst.items()]
    each.sort(key=lambda chance: (-chance.exceeded, -worst[chance.check], chance.check))
    return (_chance(ANY, failing, count - judged, count, max(worst.values(), default=None)), *each)


def interval(least: int, most: int, rows: int) -> tuple[float, float]:
    """Clopper and Pearson's exact 95 % interval, for a count that is known to lie from `least` to `most`."""
    low = betaincinv(least, rows - least + 1, 0.025) if least else 0.0
    high = betaincinv(most + 1, rows - most, 0.975) if most < rows else 1.0
    return float(low), float(high)


def _percent(share: float) -> str:
    return f"{number(100 * share, 3)} %"


def _chance(name: str, exceeded: int, unknown: int, rows: int, worst: float | None) -> Chance:
    share = None if unknown else exceeded / rows
    return Chance(name, exceeded, unknown, rows, share, *interval(exceeded, exceeded + unknown, rows), worst)
