"""Choosing optional items, against every design of a small space and against closed forms."""

import itertools
import math

import numpy as np
import pytest

from loadpath import InputError, MechanismError
from loadpath.search import Options, Outcome, Problem, least_volume, minimise_layouts
from loadpath.search.elimination import Elimination
from loadpath.search.layouts import LayoutSearch

AREAS = (1.0, 1.6, 2.5, 4.0)
OPTIONAL = ("c", "d", "e")


def fan(seed):
    """Five bars from the ground to one node, with limits on its movement, their stress and their buckling."""
    draw = np.random.default_rng(seed)
    angles = np.sort(draw.uniform(0.2, 2.9, 5))[[0, 4, 1, 2, 3]]
    along = dict(zip("abcde", np.column_stack([np.cos(angles), np.sin(angles)]), strict=True))
    lengths = {name: 1 / max(direction[1], 0.4) for name, direction in along.items()}
    loads = draw.normal(size=(2, 2))

    def measure(areas, _=None):
        stiffness = sum(area / lengths[bar] * np.outer(along[bar], along[bar]) for bar, area in areas.items())
        moved = np.linalg.solve(stiffness, loads)
        utilisations = {"movement": np.abs(moved).max() / 0.7}
        for bar, area in areas.items():
            stresses = along[bar] @ moved / lengths[bar]
            utilisations[f"stress {bar}"] = np.abs(stresses).max() / 0.6
            utilisations[f"buckling {bar}"] = max(-stresses.min(), 0) * lengths[bar] ** 2 / area / 0.5
        return Outcome(sum(area * lengths[bar] for bar, area in areas.items()), utilisations)

    def problem_of(items):
        bars = ["a", "b", *sorted(items)]
        sizes = np.array(AREAS)[:, None] ** [1, 0.5, 0.5]
        return Problem([Options(bar, AREAS, sizes) for bar in bars], measure, start=dict.fromkeys(bars, AREAS[-1]))

    rows = itertools.product(AREAS, AREAS, *[(0.0, *AREAS)] * 3)
    outcomes = [measure({bar: area for bar, area in zip("abcde", row, strict=True) if area}) for row in rows]
    return problem_of, min((each.objective for each in outcomes if each.feasible), default=math.inf), len(outcomes)


@pytest.mark.parametrize("seed", range(6))
def test_elimination_matches_enumeration_in_under_a_third_of_its_trials(seed):
    problem_of, least, count = fan(seed)
    search = LayoutSearch(problem_of, trials=count, trials_each=1)
    assert Elimination(search, OPTIONAL).run()
    outcome = search.ranked()[0].outcome
    assert (outcome.objective if outcome.feasible else math.inf) == pytest.approx(least)
    assert search.spent < count / 3


@pytest.mark.slow
def test_exchanges_match_enumeration_and_keep_to_their_trials():
    problem_of, least, _ = fan(0)
    result = minimise_layouts(problem_of, OPTIONAL, trials=200)
    assert result.ranked[0].outcome.objective == pytest.approx(least)
    assert minimise_layouts(problem_of, OPTIONAL, trials=7).evaluations == 7


def grid(columns, rows):
    return np.array(list(itertools.product(range(columns + 1), range(rows + 1))), dtype=float)


@pytest.mark.parametrize("seed", range(4))
def test_the_least_volume_obeys_maxwells_theorem(seed):
    """For any truss in equilibrium, the sum of force times length is that of load dotted with position."""
    draw = np.random.default_rng(seed)
    nodes = grid(3, 2)
    loads = draw.normal(size=nodes.shape)
    loads -= loads.mean(axis=0)
    arms = (nodes - nodes.mean(axis=0))[:, ::-1] * (-1, 1)
    loads -= arms * (arms * loads).sum() / (arms**2).sum()
    truss = least_volume(nodes, np.zeros(nodes.shape, dtype=bool), loads, tension=3, compression=2)
    lengths = np.linalg.norm(nodes[truss.bars[:, 0]] - nodes[truss.bars[:, 1]], axis=1)
    assert truss.forces[0] @ lengths == pytest.approx((loads * nodes).sum())
    assert truss.areas == pytest.approx(np.maximum(truss.forces[0] / 3, -truss.forces[0] / 2), abs=1e-7)


def test_half_a_wheel_tends_to_michells_volume_from_above():
    volumes = []
    for cells in (2, 4):
        nodes = grid(2 * cells, cells) / cells
        held = np.zeros(nodes.shape, dtype=bool)
        held[0] = True
        held[-cells - 1, 1] = True
        volumes.append(least_volume(nodes, held, (nodes == (1, 0)).all(axis=1)[:, None] * (0, -1), tension=1).volume)
    assert math.pi < volumes[1] < volumes[0] == pytest.approx(10 / 3)


def test_each_bar_is_sized_for_its_worst_case():
    loads = [[(0, 0), (6, 0)], [(0, 0), (-4, 0)]]
    truss = least_volume([(0, 0), (5, 0)], [(True, True), (False, True)], loads, tension=3, compression=1)
    assert truss.volume == pytest.approx(5 * 4 / 1)


def test_a_load_that_no_bar_can_carry_is_refused():
    with pytest.raises(MechanismError):
        least_volume([(0, 0), (1, 0)], [(True, True), (False, False)], [(0, 0), (0, 1)], tension=1)
    with pytest.raises(InputError, match="a row for every node"):
        least_volume([(0, 0), (1, 0)], [(True, True)], [(0, 0), (0, 1)], tension=1)
