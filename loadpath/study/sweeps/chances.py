"""How often each limit is exceeded, and what that says of the chance that it will be."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from scipy.special import betaincinv

from loadpath.core.check import PASSES
from loadpath.study.sweeps.result import Chance
from loadpath.study.sweeps.table import ResultRow, SweepColumn

ANY_LIMIT = "any limit"


@dataclass
class _Tally:
    """How the rows stand to one limit."""

    name: str
    exceeded: int = 0
    unknown: int = 0
    not_applicable: int = 0
    worst: float | None = None

    def add(self, utilisation: float | None, is_solved: bool) -> None:
        if utilisation is not None:
            self.exceeded += utilisation > PASSES
            self.worst = utilisation if self.worst is None else max(self.worst, utilisation)
        elif is_solved:
            self.not_applicable += 1
        else:
            self.unknown += 1

    def chance(self, rows: int) -> Chance:
        low, high = interval(self.exceeded, self.exceeded + self.unknown, rows)
        return Chance(
            check=self.name,
            exceeded=self.exceeded,
            unknown=self.unknown,
            rows=rows,
            chance=None if self.unknown else self.exceeded / rows,
            low=low,
            high=high,
            worst=self.worst,
            not_applicable=self.not_applicable,
        )


def chances_of(rows: Iterable[ResultRow], columns: Sequence[SweepColumn]) -> tuple[Chance, ...]:
    """Any limit at all, and then each, the most often exceeded first. They are chances only if the rows are random."""
    tallies = {column.key: _Tally(column.name) for column in columns if column.role == "check"}
    any_limit = _Tally(ANY_LIMIT)
    count = 0
    for row in rows:
        count += 1
        if "feasible" not in row:
            any_limit.unknown += 1
        elif not row["feasible"]:
            any_limit.exceeded += 1
        # A row whose frame buckled does not count as solved: it tells only of buckling.
        is_solved = row["status"] == "ok"
        for key, tally in tallies.items():
            tally.add(row.get(key), is_solved)
    ranked = sorted(tallies.values(), key=lambda tally: (-tally.exceeded, -(tally.worst or 0.0), tally.name))
    any_limit.worst = max((tally.worst for tally in ranked if tally.worst is not None), default=None)
    return tuple(tally.chance(count) for tally in (any_limit, *ranked))


def interval(least: int, most: int, rows: int) -> tuple[float, float]:
    """Clopper and Pearson's exact 95 % interval, for a count that is known to lie from `least` to `most`."""
    low = betaincinv(least, rows - least + 1, 0.025) if least else 0.0
    high = betaincinv(most + 1, rows - most, 0.975) if most < rows else 1.0
    return float(low), float(high)
