"""A search over a list as long as a supplier's catalogue."""

import numpy as np
import pytest

from loadpath.search.problem import Options, Outcome, Problem
from loadpath.search.record import stored_trials, write_record
from loadpath.search.run import minimise


def test_a_long_list_gives_nearly_its_best_option_and_a_short_record(tmp_path):
    sizes = np.exp(np.random.default_rng(0).uniform(0, 1.5, (3000, 3)))
    masses = sizes.prod(axis=1)
    utilisations = 12 / (sizes[:, 0] ** 2 * sizes[:, 1] * sizes[:, 2] ** 0.5)
    options = Options("tube", tuple(f"size {i}" for i in range(3000)), np.column_stack([masses, sizes[:, :2]]))

    def measure(values, active_set):
        place = options.places[values["tube"]]
        return Outcome(masses[place], {"stress": utilisations[place]})

    result = minimise(Problem([options], measure), trials=60)
    trials = stored_trials(result.study)
    passing = [trial.value for trial in trials if trial.state.name == "COMPLETE"]
    assert min(passing) == pytest.approx(masses[utilisations <= 1].min(), rel=0.01)
    assert len(trials[0].distributions["tube"].choices) <= 60
    write_record(result.study, "long", tmp_path / "search.log")
    assert (tmp_path / "search.log").stat().st_size < 200_000
