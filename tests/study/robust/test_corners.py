"""The search for each check's worst point, against functions whose worst points are known."""

import itertools
import math

import numpy as np
import pytest

from loadpath.study.robust.corners import MAX_POINTS, CornerSearch, is_corner


def searched(functions, count, resonant=()):
    def measure(point):
        return {name: function(np.array(point)) for name, function in functions.items()}

    search = CornerSearch(measure, (0.5,) * count, (1.0,) * count, lambda name: name in resonant)
    search.run()
    return search


def at_every_corner(function, count):
    return max(function(np.array(corner)) for corner in itertools.product((0.0, 1.0), repeat=count))


@pytest.mark.parametrize("seed", range(10))
def test_checks_that_rise_or_fall_along_each_range_are_found_at_few_of_the_corners(seed):
    random = np.random.default_rng(seed)
    slopes = random.normal(scale=0.1, size=(4, 10))
    functions = {i: lambda point, row=row: 0.8 * math.exp(row @ point) for i, row in enumerate(slopes)}
    search = searched(functions, 10)
    for i, row in enumerate(slopes):
        assert search.worst[i] == tuple((row > 0).astype(float))
    assert sum(map(is_corner, search.tried)) <= 64
    assert not search.unfinished


@pytest.mark.parametrize("seed", range(20))
def test_the_size_of_a_force_that_changes_its_sign_is_found_at_its_worse_corner(seed):
    random = np.random.default_rng(seed)
    slopes = random.normal(size=7)
    offset = random.normal()

    def size(point):
        return abs(slopes @ (point - 0.5) + offset)

    assert searched({"force": size}, 7).highest("force") == pytest.approx(at_every_corner(size, 7))


@pytest.mark.parametrize("place", [0.02, 0.13, 0.375, 0.62, 0.9, 0.985])
def test_a_resonance_between_the_ends_is_found_however_low_the_ends_are(place):
    damping = 0.02

    def response(point):
        # The second range moves the resonance, and raises its peak by a tenth.
        ratio = (1 + point[0]) / (1 + place + 0.05 * (1 - point[1]))
        return 0.04 * (1 + 0.1 * point[1]) / math.hypot(1 - ratio**2, 2 * damping * ratio)

    search = searched({"response": response}, 2, resonant=["response"])
    assert search.highest("response") == pytest.approx(0.044 / (2 * damping), rel=0.003)


def test_a_low_check_that_bulges_is_followed_inside():
    search = searched({"sag": lambda point: 0.2 * math.sin(math.pi * point[0] ** 2) * (1 + point[1])}, 2)
    assert search.highest("sag") == pytest.approx(0.4, rel=0.003)


def test_a_check_that_applies_only_at_one_corner_is_found():
    def measure(point):
        return {"stress": 0.6} | ({"column": 1.2} if point == (0.0, 1.0, 0.0) else {})

    search = CornerSearch(measure, (0.5,) * 3, (1.0,) * 3)
    search.run()
    assert search.worst == {"stress": (0.5,) * 3, "column": (0.0, 1.0, 0.0)}


def test_the_checks_that_the_points_did_not_last_for_are_named():
    slopes = np.random.default_rng(0).normal(scale=0.02, size=(200, 11))
    search = CornerSearch(lambda point: dict(enumerate((1 + slopes @ point).tolist())), (0.5,) * 11, (1.0,) * 11)
    search.run()
    assert len(search.tried) == MAX_POINTS * 11
    missed = [i for i, row in enumerate(slopes) if search.worst[i] != tuple((row > 0).astype(float))]
    assert missed
    assert set(missed) <= set(search.unfinished)
