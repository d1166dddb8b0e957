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
from loadpath.study.sweeps.factors import DEFAULT_LEVELS, Factor, count_of, levels_of, value_at
from loadpath.study.variables import Choice, Value

FactorValues = tuple[Value, ...]
MAX_ROWS = 1_000_000
MAX_BASE_FACTORS = 14
MAX_TWO_LEVEL_ROWS = 2**MAX_BASE_FACTORS
LHS_ROWS = 100
SOBOL_SAMPLES = 64
BLOCK = 1024  # random rows that are drawn at once


@dataclass(frozen=True)
class Experiment:
    """`rows` gives the same rows at every call. `resolution` is that of a two-level design, infinite if it is full."""

    count: int
    rows: Callable[[], Iterable[FactorValues]]
    notes: tuple[str, ...] = ()
    resolution: float = 0


def factorial(factors: Sequence[Factor], samples: int | None, seed: int) -> Experiment:
    """Every combination, with the last factor changing fastest."""
    count = math.prod(_level_count(factor, samples) for factor in factors)
    require_few_enough(count, "Vary fewer things, or use --method lhs")
    levels = [levels_of(factor, _level_count(factor, samples)) for factor in factors]
    return Experiment(count, lambda: itertools.product(*levels), _unused_samples_note(factors, samples))


def one_at_a_time(factors: Sequence[Factor], samples: int | None, seed: int) -> Experiment:
    """The start values, and then each factor through its levels while the others stay there."""
    require_few_enough(sum(_level_count(factor, samples) for factor in factors), "Give fewer --samples")
    start = tuple(factor.start for factor in factors)
    rows = [start]
    for i, factor in enumerate(factors):
        rows += [_with_value(start, i, level) for level in levels_of(factor, _level_count(factor, samples))]
    return _experiment_of(rows, _unused_samples_note(factors, samples))


def fractional(factors: Sequence[Factor], samples: int | None, seed: int) -> Experiment:
    """Each factor at its two ends, in `samples` rows or else the fewest that keep main effects clear of pairs."""
    count = len(factors)
    min_rows = min(max(samples or 2 * count, count + 1), 2**count)
    if min_rows > MAX_TWO_LEVEL_ROWS:
        raise InputError(f"a fractional design has at most {MAX_TWO_LEVEL_ROWS} rows. Give fewer --samples.")
    signs, resolution = _two_level(count, base_factors=(min_rows - 1).bit_length())
    ends = [levels_of(factor, 2) for factor in factors]
    rows = [tuple(pair[1 if sign > 0 else 0] for pair, sign in zip(ends, row, strict=True)) for row in signs]
    notes = []
    if samples not in (None, len(rows)):
        notes.append(f"a two-level design of {count} factors has {len(rows)} rows here, not {samples}.")
    return Experiment(len(rows), lambda: rows, tuple(notes), resolution)


def central_composite(factors: Sequence[Factor], samples: int | None, seed: int) -> Experiment:
    """Face-centred, so that no row lies outside the ranges. Analyses do not scatter, so one centre is enough."""
    count = len(factors)
    # The corners are the smallest fraction of resolution 5, or else the full factorial.
    for base_factors in range(1, MAX_BASE_FACTORS + 1):
        if base_factors == count or _generators(count, base_factors, resolution=5):
            break
    else:
        raise InputError(f"{count} factors are too many for a central composite design. Use --method lhs.")
    corners, _ = _two_level(count, base_factors)
    face_centres = np.kron(np.eye(count), [[-1], [1]])
    return _three_level(factors, np.vstack([corners, face_centres, np.zeros(count)]), samples)


def box_behnken(factors: Sequence[Factor], samples: int | None, seed: int) -> Experiment:
    """Each pair of factors at its four corners, with the others at their middles; and the centre."""
    from pyDOE3 import bbdesign

    if not 3 <= len(factors) <= 50:
        raise InputError(f"a Box-Behnken design needs from 3 to 50 factors, not {len(factors)}. Use --method ccd.")
    return _three_level(factors, bbdesign(len(factors), center=1), samples)


def latin_hypercube(factors: Sequence[Factor], samples: int | None, seed: int) -> Experiment:
    """Random rows, one in each of `samples` equal bands of every factor."""
    count = samples or LHS_ROWS
    require_few_enough(count, "Give fewer --samples")

    def rows() -> Iterator[FactorValues]:
        from scipy.stats import qmc

        for shares in qmc.LatinHypercube(len(factors), rng=seed).random(count):
            yield _row(factors, shares)

    return Experiment(count, rows)


def sobol(factors: Sequence[Factor], samples: int | None, seed: int) -> Experiment:
    """Saltelli's scheme, in SALib's order: a point A, A with each factor in turn taken from B, and B."""
    base = samples or SOBOL_SAMPLES
    width = len(factors)
    require_few_enough(base * (width + 2), "Give fewer --samples")

    def rows() -> Iterator[FactorValues]:
        from scipy.stats import qmc

        sequence = qmc.Sobol(2 * width, rng=seed)
        for done in range(0, base, BLOCK):
            with warnings.catch_warnings(action="ignore"):  # of the power of two, which the notes speak of
                block = sequence.random(min(BLOCK, base - done))
            for shares in block:
                point_a = _row(factors, shares[:width])
                point_b = _row(factors, shares[width:])
                yield point_a
                for i in range(width):
                    yield _with_value(point_a, i, point_b[i])
                yield point_b

    notes = []
    if base.bit_count() > 1:
        notes.append(f"Sobol points are most even in powers of two, such as {2 ** base.bit_length()}.")
    return Experiment(base * (width + 2), rows, tuple(notes))


METHODS = {
    "factorial": factorial,
    "fractional": fractional,
    "lhs": latin_hypercube,
    "sobol": sobol,
    "ccd": central_composite,
    "box-behnken": box_behnken,
    "oat": one_at_a_time,
}


def require_few_enough(count: int, advice: str) -> None:
    if count > MAX_ROWS:
        many = f"{count:,}" if count < 10**15 else "over a million billion"
        raise InputError(f"this sweep would have {many} rows, and the limit is {MAX_ROWS:,}. {advice}.")


def _level_count(factor: Factor, samples: int | None) -> int:
    count = count_of(factor)
    if isinstance(factor, Choice):
        return int(count)
    if samples == 1:
        raise InputError("samples is the number of levels of each range here, so it must be at least 2.")
    default = DEFAULT_LEVELS if math.isinf(count) else count
    return int(min(count, samples or default))


def _unused_samples_note(factors: Sequence[Factor], samples: int | None) -> tuple[str, ...]:
    if samples is not None and all(isinstance(factor, Choice) for factor in factors):
        return ("samples sets the levels of ranges, and there are only lists here: all their values were run.",)
    return ()


def _row(factors: Sequence[Factor], shares: Array) -> FactorValues:
    return tuple(map(value_at, factors, shares.tolist()))


def _with_value(row: FactorValues, i: int, value: Value) -> FactorValues:
    return (*row[:i], value, *row[i + 1 :])


def _experiment_of(rows: Iterable[FactorValues], notes: Iterable[str]) -> Experiment:
    """Without repeated rows."""
    distinct = list(dict.fromkeys(rows))
    return Experiment(len(distinct), lambda: distinct, tuple(notes))


def _three_level(factors: Sequence[Factor], coded: Array, samples: int | None) -> Experiment:
    """From rows that are coded as -1, 0 and 1 for each factor's low, middle and high level."""
    notes = []
    levels_by_code = []
    for factor in factors:
        levels = levels_of(factor, 3)
        levels_by_code.append({-1: levels[0], 0: levels[-2], 1: levels[-1]})
        if len(levels) < 3:
            notes.append(f'"{factor.name}" has two values, so its first serves as the middle.')
    if samples is not None:
        notes.append("this method sets its own number of rows, so samples was not used.")
    rows = [tuple(levels[int(code)] for levels, code in zip(levels_by_code, row, strict=True)) for row in coded]
    return _experiment_of(rows, notes)


def _two_level(count: int, base_factors: int) -> tuple[Array, float]:
    """(2^base_factors, count) signs, and their resolution.

    The generators are chosen here, since pyDOE3's own choice can fall short of the resolution that it claims.
    """
    from pyDOE3 import ff2n

    base = ff2n(base_factors)
    if base_factors >= count:
        return base, math.inf
    for resolution in range(base_factors + 1, 2, -1):
        generators = _generators(count, base_factors, resolution)
        if generators:
            break
    columns = []
    for generator in generators:
        multiplied = [i for i in range(base_factors) if generator >> i & 1]
        columns.append(base[:, multiplied].prod(axis=1))
    return np.column_stack(columns), resolution


def _generators(count: int, base_factors: int, resolution: int) -> list[int]:
    """For each column, the base factors whose product it is, as a bit mask. Empty if too few columns exist.

    No `resolution` - 1 of the columns multiply to a constant.
    """
    generators: list[int] = []
    products = np.arange(2**base_factors)
    # For each product, the fewest of the chosen columns that make it.
    fewest = np.where(products == 0, 0, resolution)
    while len(generators) < count:
        allowed = np.flatnonzero(fewest >= resolution - 1)
        if not len(allowed):
            return []
        is_base_column = len(generators) < base_factors
        generator = 1 << len(generators) if is_base_column else int(allowed[0])
        generators.append(generator)
        fewest = np.minimum(fewest, fewest[products ^ generator] + 1)
    return generators
