"""The designs of experiments: which values of the factors each row takes."""

from __future__ import annotations

import itertools
import math
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from loadpath.core.errors import InputError
from loadpath.core.vectors import Array
from loadpath.study.sweeps.factors import LEVELS, Factor, count_of, levels_of, value_at
from loadpath.study.variables import Choice, Value

Row = tuple[Value, ...]
MAX_ROWS = 1_000_000
MAX_TWO_LEVEL_ROWS = 2**14
LHS_ROWS = 100
SOBOL_SAMPLES = 64
BLOCK = 1024


@dataclass(frozen=True)
class Experiment:
    """`rows` gives the same rows at every call. `resolution` is that of a two-level design, infinite if it is full."""

    count: int
    rows: Callable[[], Iterable[Row]]
    notes: tuple[str, ...] = ()
    resolution: float = 0


def factorial(factors: Sequence[Factor], samples: int | None, seed: int) -> Experiment:
    """Every combination, with the last factor changing fastest."""
    count = math.prod(_level_count(factor, samples) for factor in factors)
    require_few_enough(count, "Vary fewer things, or use --method lhs")
    levels = [levels_of(factor, _level_count(factor, samples)) for factor in factors]
    return Experiment(count, lambda: itertools.product(*levels), _lists_kept(factors, samples))


def one_at_a_time(factors: Sequence[Factor], samples: int | None, seed: int) -> Experiment:
    """The start values, and then each factor through its levels while the others stay there."""
    require_few_enough(sum(_level_count(factor, samples) for factor in factors), "Give fewer --samples")
    start = tuple(factor.start for factor in factors)
    moved = (
        (*start[:place], level, *start[place + 1 :])
        for place, factor in enumerate(factors)
        for level in levels_of(factor, _level_count(factor, samples))
    )
    return _listed([start, *moved], _lists_kept(factors, samples))


def fractional(factors: Sequence[Factor], samples: int | None, seed: int) -> Experiment:
    """Each factor at its two ends, in `samples` rows or else the fewest that keep main effects clear of pairs."""
    count = len(factors)
    rows = min(max(samples or 2 * count, count + 1), 2**count)
    if rows > MAX_TWO_LEVEL_ROWS:
        raise InputError(f"a fractional design has at most {MAX_TWO_LEVEL_ROWS} rows. Give fewer --samples.")
    signs, resolution = _two_level(count, (rows - 1).bit_length())
    notes = [f"a two-level design of {count} factors has {len(signs)} rows here, not {samples}."]
    ends = [levels_of(factor, 2) for factor in factors]
    chosen = [tuple(pair[int(sign > 0)] for pair, sign in zip(ends, row, strict=True)) for row in signs]
    return Experiment(
        len(chosen), lambda: chosen, tuple(notes if samples not in (None, len(signs)) else ()), resolution
    )


def central_composite(factors: Sequence[Factor], samples: int | None, seed: int) -> Experiment:
    """Face-centred, so that no row lies outside the ranges. Analyses do not scatter, so one centre is enough."""
    count = len(factors)
    bits = next((bits for bits in range(1, 15) if bits == count or _words(count, bits, 5)), None)
    if bits is None:
        raise InputError(f"{count} factors are too many for a central composite design. Use --method lhs.")
    faces = np.kron(np.eye(count), [[-1], [1]])
    return _three_level(factors, np.vstack([_two_level(count, bits)[0], faces, np.zeros(count)]), samples)


def box_behnken(factors: Sequence[Factor], samples: int | None, seed: int) -> Experiment:
    from pyDOE3 import bbdesign

    if not 3 <= len(factors) <= 50:
        raise InputError(f"a Box-Behnken design needs from 3 to 50 factors, not {len(factors)}. Use --method ccd.")
    return _three_level(factors, bbdesign(len(factors), center=1), samples)


def latin_hypercube(factors: Sequence[Factor], samples: int | None, seed: int) -> Experiment:
    count = samples or LHS_ROWS
    require_few_enough(count, "Give fewer --samples")

    def rows() -> Iterator[Row]:
        from scipy.stats import qmc

        for shares in qmc.LatinHypercube(len(factors), rng=seed).random(count):
            yield _row(factors, shares)

    return Experiment(count, rows)


def sobol(factors: Sequence[Factor], samples: int | None, seed: int) -> Experiment:
    """Saltelli's scheme, in SALib's order: a point A, A with each factor in turn taken from B, and B."""
    base = samples or SOBOL_SAMPLES
    width = len(factors)
    require_few_enough(base * (width + 2), "Give fewer --samples")

    def rows() -> Iterator[Row]:
        from scipy.stats import qmc

        sequence = qmc.Sobol(2 * width, rng=seed)
        for done in range(0, base, BLOCK):
            with warnings.catch_warnings(action="ignore"):  # of the power of two, which the notes speak of
                block = sequence.random(min(BLOCK, base - done))
            for shares in block:
                first = _row(factors, shares[:width])
                second = _row(factors, shares[width:])
                yield first
                yield from ((*first[:place], second[place], *first[place + 1 :]) for place in range(width))
                yield second

    uneven = (f"Sobol points are most even in powers of two, such as {2 ** base.bit_length()}.",)
    return Experiment(base * (width + 2), rows, uneven if base.bit_count() > 1 else ())


METHODS = {
    "factorial": factorial,
    "fractional": fractional,
    "lhs": latin_hypercube,
    "sobol": sobol,
    "ccd": central_composite,
    "box-behnken": box_behnken,
    "oat": one_at_a_time,
}


def require_few_enough(count: int, cure: str) -> None:
    if count > MAX_ROWS:
        many = f"{count:,}" if count < 10**15 else "over a million billion"
        raise InputError(f"this sweep would have {many} rows, and the limit is {MAX_ROWS:,}. {cure}.")


def _level_count(factor: Factor, samples: int | None) -> int:
    count = count_of(factor)
    if isinstance(factor, Choice):
        return int(count)
    if samples == 1:
        raise InputError("samples is the number of levels of each range here, so it must be at least 2.")
    return int(min(count, samples or (LEVELS if math.isinf(count) else count)))


def _lists_kept(factors: Sequence[Factor], samples: int | None) -> tuple[str, ...]:
    unused = samples is not None and all(isinstance(factor, Choice) for factor in factors)
    return ("samples sets the levels of ranges, and there are only lists here: all their values were run.",) * unused


def _row(factors: Sequence[Factor], shares: Array) -> Row:
    return tuple(map(value_at, factors, shares.tolist()))


def _listed(rows: Iterable[Row], notes: Iterable[str]) -> Experiment:
    distinct = list(dict.fromkeys(rows))
    return Experiment(len(distinct), lambda: distinct, tuple(notes))


def _three_level(factors: Sequence[Factor], coded: Array, samples: int | None) -> Experiment:
    levels = [levels_of(factor, 3) for factor in factors]
    notes = [
        f'"{each.name}" has two values, so its first serves as the middle.' for each in factors if count_of(each) < 3
    ]
    notes += ["this method settles its own number of rows, so samples was not used."] * (samples is not None)
    three = [(each[0], each[-2], each[-1]) for each in levels]
    return _listed((tuple(each[int(code) + 1] for each, code in zip(three, row, strict=True)) for row in coded), notes)


def _two_level(count: int, bits: int) -> tuple[Array, float]:
    """(2^bits, count) signs, and their resolution. pyDOE3's own choice of generators can fall short of what it says."""
    from pyDOE3 import ff2n

    base = ff2n(bits)
    if bits >= count:
        return base, math.inf
    resolution, words = next(
        (wanted, found) for wanted in range(bits + 1, 2, -1) if (found := _words(count, bits, wanted))
    )
    products = [base[:, [bit for bit in range(bits) if word >> bit & 1]].prod(axis=1) for word in words]
    return np.column_stack(products), resolution


def _words(count: int, bits: int, resolution: int) -> list[int]:
    """Columns as sets of base factors, no `resolution` - 1 of which multiply to a constant. Empty if too few exist."""
    words: list[int] = []
    every = np.arange(2**bits)
    # For each product, the fewest of the chosen columns that make it.
    fewest = np.where(every == 0, 0, resolution)
    while len(words) < count:
        free = np.flatnonzero(fewest >= resolution - 1)
        if not len(free):
            return []
        words.append(1 << len(words) if len(words) < bits else int(free[0]))
        fewest = np.minimum(fewest, fewest[every ^ words[-1]] + 1)
    return words
