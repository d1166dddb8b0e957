"""Sobol indices: the share of a response's variance that each factor causes."""

from __future__ import annotations

from dataclasses import dataclass

from loadpath.core.vectors import Array
from loadpath.study.sweeps.observations import Observations, Unsupported, is_constant, missing_from

MIN_SAMPLES = 64  # with fewer, the intervals miss Ishigami's indices about one time in ten


@dataclass(frozen=True)
class SobolIndex:
    """`first` is the factor's share alone and `total` with all its interactions. Margins are of 95 % intervals."""

    factor: str
    first: float
    first_margin: float
    total: float
    total_margin: float


def sobol_indices(observations: Observations, values: Array) -> tuple[SobolIndex, ...] | Unsupported:
    if observations.method != "sobol":
        return Unsupported("They need rows that are laid out for them: use --method sobol.")
    if missing := missing_from(values):
        return Unsupported(
            f"{missing}. The indices are shares of the variance over the whole of the ranges, so they need every "
            "row. Narrow the ranges until every design can be solved."
        )
    names = [factor.name for factor in observations.factors]
    samples = len(values) // (len(names) + 2)
    if samples < MIN_SAMPLES:
        return Unsupported(
            f"With {samples} samples not even their intervals can be trusted. Give {MIN_SAMPLES} or more."
        )
    if is_constant(values[observations.independent]):
        return Unsupported("The result changes too seldom for its variance to be measured.")
    from SALib.analyze.sobol import analyze

    # SALib takes a seed of 0 for none.
    analysis = analyze({"num_vars": len(names), "names": names}, values, calc_second_order=False, seed=1)
    indices = [
        SobolIndex(
            factor=name,
            first=float(analysis["S1"][i]),
            first_margin=float(analysis["S1_conf"][i]),
            total=float(analysis["ST"][i]),
            total_margin=float(analysis["ST_conf"][i]),
        )
        for i, name in enumerate(names)
    ]
    return tuple(sorted(indices, key=lambda index: -index.total))
