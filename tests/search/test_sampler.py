"""`loadpath.Sampler` in a plain Optuna study, and the study that drives `minimise`."""

import gc
import itertools
import math
import pickle
import threading
from dataclasses import replace

import optuna
import pytest

import loadpath
from loadpath.search import Interval, Options, Outcome, Problem, minimise

LOADS = (0.1, 0.4, 0.9, 1.6)
LEAST_AREA = sum(map(math.sqrt, LOADS)) ** 2  # of bars in series whose stretch, the sum of load / area, is at most 1
SIZES = (1.0, 1.3, 1.7, 2.0, 2.6, 3.1, 4.0, 5.5, 7.0)


def bars(unit=1.0, value=lambda area: area):
    def objective(trial):
        areas = [trial.suggest_float(f"a{i}", 0.1, 20) for i in range(len(LOADS))]
        trial.set_constraint("stretch", unit * (sum(load / area for load, area in zip(LOADS, areas, strict=True)) - 1))
        return value(sum(areas))

    return objective


def optimised(objective, trials, seed=0, jobs=1, **options):
    study = optuna.create_study(sampler=loadpath.Sampler(seed=seed), **options)
    study.optimize(objective, n_trials=trials, n_jobs=jobs, catch=ArithmeticError)
    return study


@pytest.mark.parametrize("unit", [1, 25_000, 1e-6])
def test_a_constraint_may_be_in_any_unit(unit):
    assert optimised(bars(unit), 60).best_value == pytest.approx(LEAST_AREA, rel=1e-3)


@pytest.mark.parametrize(
    ("direction", "value"),
    [("maximize", lambda area: 1 / area), ("maximize", lambda area: -area), ("minimize", lambda area: area - 12)],
)
def test_the_objective_may_have_either_sign_and_direction(direction, value):
    best = optimised(bars(value=value), 100, direction=direction).best_params
    assert sum(best.values()) == pytest.approx(LEAST_AREA, rel=1e-3)


def test_an_optimum_inside_the_ranges_needs_no_constraint():
    def bowl(trial):
        return (trial.suggest_float("x", -10, 10) - 2) ** 2 + (trial.suggest_float("y", -10, 10) + 3) ** 2

    assert optimised(bowl, 100).best_params == pytest.approx({"x": 2, "y": -3}, abs=0.05)


def test_whole_numbers_lists_and_conditional_parameters_reach_what_enumeration_finds():
    def figures(count, size, metal, coats):
        strength = {"steel": 3, None: 1}[metal] * (1 + coats / 4)
        return count * size * (2 if metal else 1) + coats, 40 / (count * size * strength) - 1

    def objective(trial):
        metal = trial.suggest_categorical("metal", ["steel", None])
        coats = trial.suggest_int("coats", 0, 3) if metal else 0
        mass, excess = figures(trial.suggest_int("count", 1, 9), trial.suggest_categorical("size", SIZES), metal, coats)
        trial.set_constraint("strength", excess)
        return mass

    designs = itertools.product(range(1, 10), SIZES, ["steel"], range(4))
    lightest = min(mass for mass, excess in itertools.starmap(figures, designs) if excess <= 0)
    assert optimised(objective, 120).best_value == pytest.approx(lightest)


def test_trials_that_fail_are_steered_round_even_from_the_first():
    def objective(trial):
        if 8 < trial.suggest_float("a0", 0.1, 20) < 12:
            raise ArithmeticError
        return bars()(trial)

    assert optimised(objective, 100).best_value == pytest.approx(LEAST_AREA, rel=1e-3)


def test_a_stored_study_goes_on_with_a_pickled_sampler_and_repeats_no_trial():
    storage = optuna.storages.InMemoryStorage()
    first = optimised(bars(), 12, storage=storage, study_name="bars")
    again = optuna.load_study(study_name="bars", storage=storage, sampler=pickle.loads(pickle.dumps(first.sampler)))
    again.optimize(bars(), n_trials=50)
    assert again.best_value == pytest.approx(LEAST_AREA, rel=1e-3)
    assert len({tuple(trial.params.values()) for trial in again.trials}) == 62


def test_trials_may_be_asked_for_several_at_a_time():
    study = optuna.create_study(sampler=loadpath.Sampler())
    for _ in range(40):
        trials = [study.ask() for _ in range(3)]
        for trial, value in [(trial, bars()(trial)) for trial in trials]:
            study.tell(trial, value)
    assert study.best_value == pytest.approx(LEAST_AREA, rel=1e-3)


def test_a_space_that_has_been_tried_in_full_still_gives_trials():
    study = optimised(lambda trial: trial.suggest_int("n", 1, 3), 8)
    assert len(study.trials) == 8 and study.best_params == {"n": 1}


def test_a_seed_repeats_its_trials_and_no_thread_outlives_the_sampler():
    before = set(threading.enumerate())
    runs = [[trial.params for trial in optimised(bars(), 30, seed=3).trials] for _ in range(2)]
    assert runs[0] == runs[1]
    gc.collect()
    for thread in set(threading.enumerate()) - before:
        thread.join(10)
        assert not thread.is_alive()


def test_several_objectives_are_refused():
    study = optuna.create_study(sampler=loadpath.Sampler(), directions=["minimize"] * 2)
    with pytest.raises(loadpath.InputError, match="one objective"):
        study.optimize(lambda trial: (trial.suggest_float("x", 0, 1), 1), n_trials=1)


def in_series(seen=None):
    def measure(values, _):
        if seen is not None:
            seen.append(threading.current_thread())
        areas = values.values()
        return Outcome(sum(areas), {"stretch": sum(load / area for load, area in zip(LOADS, areas, strict=True))})

    return Problem([Interval(f"a{i}", 0.1, 20) for i in range(len(LOADS))], measure)


def test_callbacks_see_each_trial_as_it_ends_and_may_stop_the_search():
    measured = []
    heard = []

    def callback(study, trial):
        heard.append((trial.number + 1, len(measured)))
        if trial.number == 9:
            study.stop()

    result = minimise(in_series(measured), trials=100, callbacks=[callback])
    assert heard == [(count, count) for count in range(1, 11)]
    assert result.evaluations == 10 and isinstance(result.study.sampler, loadpath.Sampler)
    assert set(measured) == {threading.current_thread()}


def test_a_design_that_a_callback_enqueues_is_measured_and_can_win():
    optimum = {f"a{i}": math.sqrt(load * LEAST_AREA) + 1e-9 for i, load in enumerate(LOADS)}

    def callback(study, trial):
        if trial.number == 1:
            study.enqueue_trial(optimum)

    assert minimise(in_series(), trials=5, callbacks=[callback]).ranked[0][0] == pytest.approx(optimum)


def test_every_step_of_a_range_can_be_tried_though_it_is_no_decimal():
    problem = Problem([Interval("t", 25.4 / 3, 25.4 * 3, 25.4 / 3)], lambda values, _: Outcome(1 / values["t"]))
    result = minimise(problem, trials=20)
    assert result.evaluations == 9 and result.study.best_params["t"] == pytest.approx(76.2)


def with_slopes(problem, unknown=()):
    def estimate(values, changes, _):
        at_centre = problem.measure(values, None)
        outcomes = []
        for name, value in changes:
            change = LOADS[int(name[1:])] * (1 / value - 1 / values[name])
            stretch = at_centre.utilisations["stretch"] + (0 if unknown else change)
            outcomes.append(Outcome(at_centre.objective + value - values[name], {"stretch": stretch}, unknown=unknown))
        return outcomes

    return replace(problem, estimate=estimate)


def test_exact_slopes_cost_no_trials():
    assert minimise(with_slopes(in_series()), trials=8).ranked[0][1].objective == pytest.approx(LEAST_AREA, rel=1e-3)


def test_a_constraint_without_slopes_falls_back_to_differences():
    result = minimise(with_slopes(in_series(), unknown={"stretch"}), trials=80)
    assert result.ranked[0][1].objective == pytest.approx(LEAST_AREA, rel=1e-3)


def test_an_estimate_cannot_win():
    problem = replace(in_series(), dimensions=[Options(f"a{i}", SIZES) for i in range(len(LOADS))])
    hopeful = replace(problem, estimate=lambda values, changes, _: [Outcome(0.1, {"stretch": 0.1})] * len(changes))
    values, outcome = minimise(hopeful, trials=30).ranked[0]
    assert outcome == problem.measure(values, None)


@pytest.mark.parametrize("choices", [(None, "knee", "diagonal"), ("knee", None, "diagonal"), (2, 3, 4, None)])
def test_none_is_a_choice_like_any_other(choices):
    def objective(trial):
        return trial.suggest_float("area", 1, 2) + (trial.suggest_categorical("brace", choices) is not None)

    assert optimised(objective, 30).best_params == {"area": 1, "brace": None}
