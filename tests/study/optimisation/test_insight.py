"""What the search says about its answer, on a cantilever whose depth is known in closed form."""

import optuna
import pytest
from optuna.storages import JournalStorage
from optuna.storages.journal import JournalFileBackend
from studies import JIB, edited, written

import loadpath
from loadpath import InputError
from loadpath.study.files.reading import load_study
from loadpath.study.optimisation.insight import at_bounds
from loadpath.study.problem import problem_of

STUDY = """format = 1
self_weight = false
[variables]
depth = { min = 10, max = 80 }
width = { min = 10, max = 30 }
metal = { choices = ["6061-T6", "S235"] }
[nodes]
wall = [0, 0, 0]
tip = [500, 0, 0]
[[members]]
from = "wall"
to = "tip"
section = { shape = "flat_bar", width = "width", depth = "depth" }
material = "metal"
theory = "euler-bernoulli"
[supports]
wall = "fixed"
[[loads]]
at = "tip"
force = [0, 0, -100]
[[limits.deflection]]
at = "tip"
max = 1
[prices]
S235 = 1
6061-T6 = 8
"""


def lightest(limit, modulus=68_900, density=2.7e-6):
    return density * 500 * 10 * (4 * 100 * 500**3 / (modulus * 10 * limit)) ** (1 / 3)


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    folder = tmp_path_factory.mktemp("insight")
    return loadpath.optimize(written(folder, STUDY), out=folder / "out", verify=False, trials=80, front="deflection")


@pytest.mark.slow
def test_the_active_limit_its_saving_and_the_bounds(result):
    assert result.best.mass_kg == pytest.approx(lightest(1), rel=1e-3)
    (limit,) = result.active_limits
    assert limit.name == "deflection: tip" and limit.saving == pytest.approx(lightest(1) - lightest(1.1), rel=0.05)
    assert result.at_bounds == {"width": "lower"}


def test_stock_is_at_a_bound_by_its_area_or_else_by_any_of_its_sizes(tmp_path):
    ranged = 'post = { stock = "SHS", width = [40, 100], wall = [2, 5] }\n'
    study = load_study(written(tmp_path, edited(JIB, (JIB[JIB.index("post = {") : JIB.index("boom = {")], ranged))))
    post = [problem_of(study, study.values(), ()).dimensions[0]]
    bounds = [at_bounds(post, {"post": f"SHS {size}"}) for size in ("40x40x2", "60x60x3", "60x60x2", "100x100x2")]
    assert bounds == [{"post": "lower"}, {}, {"post": "lower wall"}, {"post": "upper width and lower wall"}]


def test_the_front_follows_the_closed_form_and_a_point_can_be_exported(result, tmp_path):
    assert [point.value for point in result.front] == pytest.approx([2, 1.4, 1, 0.7, 0.5], rel=0.01)
    assert [point.mass_kg for point in result.front] == pytest.approx(
        [lightest(point.value) for point in result.front], rel=1e-3
    )
    assert [point.feasible for point in result.front] == [False, False, True, True, True]
    package = loadpath.export(written(tmp_path, STUDY), result.front[-1].parameters, out=tmp_path / "out")
    assert package.evaluation.mass_kg == result.front[-1].mass_kg


def test_the_record_opens_in_optuna(result):
    path = next(file for file in result.files if file.name == "search.log")
    stored = optuna.load_study(study_name="jib", storage=JournalStorage(JournalFileBackend(str(path))))
    as_the_dashboard_asks = stored._storage.get_best_trial(stored._study_id)
    assert as_the_dashboard_asks.value == pytest.approx(lightest(1), rel=1e-3)
    assert {trial.user_attrs.get("fails") for trial in stored.trials} >= {None, "deflection: tip"}
    assert stored.user_attrs == {"loadpath_format": 1} and len(stored.trials) == result.evaluations
    assert stored.best_trial.params == result.best.parameters


@pytest.mark.slow
def test_the_front_against_cost_runs_from_aluminium_to_steel(tmp_path):
    front = loadpath.optimize(
        written(tmp_path, STUDY), out=tmp_path / "out", verify=False, trials=80, front="cost"
    ).front
    steel = lightest(1, 210_000, 7.85e-6)
    assert [(point.mass_kg, point.value) for point in (front[0], front[-1])] == [
        pytest.approx((lightest(1), 8 * lightest(1)), rel=2e-3),
        pytest.approx((steel, steel), rel=2e-3),
    ]


@pytest.mark.slow
def test_a_front_needs_its_limit_and_a_sampler_its_name(tmp_path):
    with pytest.raises(InputError, match="a frequency limit"):
        loadpath.optimize(written(tmp_path, STUDY), out=tmp_path / "out", verify=False, front="frequency")
    with pytest.raises(InputError, match='Did you mean "tpe"'):
        loadpath.optimize(written(tmp_path, STUDY), out=tmp_path / "out", verify=False, sampler="tep")
    optimum = loadpath.optimize(written(tmp_path, STUDY), out=tmp_path / "out", verify=False, sampler="TPE", trials=15)
    assert optimum.feasible and isinstance(optimum.study.sampler, optuna.samplers.TPESampler)
