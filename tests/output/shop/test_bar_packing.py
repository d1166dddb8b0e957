"""The fewest bars, against an exhaustive search and against jobs that are made by cutting bars up."""

import random

import pytest

from loadpath.output.shop import bars
from loadpath.output.shop.bars import packed, packing


def fewest(lengths, bar, kerf):
    """Over every subset of the pieces: the fewest bars that hold it, and the least that the last of them then holds."""
    best = [(1, 0.0)]
    for subset in range(1, 2 ** len(lengths)):
        options = []
        for i, length in enumerate(lengths):
            if subset >> i & 1:
                count, used = best[subset ^ 1 << i]
                options.append((count, used + length + kerf) if used + length <= bar else (count + 1, length + kerf))
        best.append(min(options))
    return best[-1][0]


def assert_sound(packed_bars, lengths, bar, kerf):
    assert sorted(piece for on_bar in packed_bars for piece in on_bar) == list(range(len(lengths)))
    assert all(sum(lengths[piece] + kerf for piece in on_bar) - kerf <= bar + 1e-5 for on_bar in packed_bars)


def cut_up(seed, count, waste):
    """Pieces that fill `count` bars of 6000 mm, but for `waste` each."""
    rng = random.Random(seed)
    lengths = []
    for _ in range(count):
        first = rng.randint(1500, 2600)
        second = rng.randint(1200, 2200)
        lengths += [first, second, 6000 - waste - 6 - first - second]
    rng.shuffle(lengths)
    return lengths


def test_longest_first_would_buy_three_bars():
    assert packed([2390, 2390, 1790, 1790, 1790, 1790], 6000, 3) == [[0, 2, 3], [1, 4, 5]]


@pytest.mark.slow
@pytest.mark.parametrize("listed", [bars.MAX_PATTERNS, 0], ids=["all patterns", "column generation"])
def test_seeded_jobs_need_no_more_bars_than_an_exhaustive_search(monkeypatch, listed):
    monkeypatch.setattr(bars, "MAX_PATTERNS", listed)
    for seed in range(200):
        rng = random.Random(seed)
        sizes = [round(rng.uniform(900, 3100), rng.choice([-1, 0, 2])) for _ in range(rng.randint(2, 9))]
        lengths = rng.choices(sizes, k=rng.randint(6, 10))
        kerf = rng.choice([0, 2.5, 3])
        packed_bars = packing(lengths, 6000, kerf)
        assert_sound(packed_bars.bars, lengths, 6000, kerf)
        assert packed_bars.lower_bound <= len(packed_bars.bars) == fewest(lengths, 6000, kerf), seed


@pytest.mark.parametrize(("count", "copies"), [(12, 1), (4, 50)])
def test_bars_that_were_cut_up_are_put_together_again(count, copies):
    lengths = cut_up(1, count, waste=4) * copies
    packed_bars = packing(lengths, 6000, 3)
    assert_sound(packed_bars.bars, lengths, 6000, 3)
    assert len(packed_bars.bars) == packed_bars.lower_bound == count * copies


def test_a_job_that_outlasts_the_effort_is_sound_and_states_its_bound(monkeypatch):
    monkeypatch.setattr(bars, "MAX_WORK", 2_000_000)
    lengths = cut_up(2, 100, waste=0)
    packed_bars = packing(lengths, 6000, 3)
    assert_sound(packed_bars.bars, lengths, 6000, 3)
    assert packed_bars.lower_bound == 100 <= len(packed_bars.bars) <= 11 / 9 * 100 + 1
