"""A study's estimates, against the trials of the same changes."""

from dataclasses import replace

import pytest

from loadpath.core.check import CheckId
from loadpath.search import minimise
from loadpath.study import estimates
from loadpath.study.files import load_study
from loadpath.study.optimisation.calibration import Calibration, corrected
from loadpath.study.optimisation.minor_bodies import MinorBodies
from loadpath.study.optimisation.reserve import with_reserve
from loadpath.study.optimisation.searching import searching
from loadpath.study.problem import problem_of

pytestmark = pytest.mark.slow

PORTAL = """
format = 1
name = "portal"
members = [
    { name = "left", from = "a", to = "b", section = "left", material = "S235" },
    { name = "beam", from = "b", to = "c", section = "beam", material = "S235" },
    { name = "right", from = "d", to = "c", section = "right", material = "S235" },
]
masses = [{ name = "motor", at = "middle", mass = "60 kg" }]
loads = [{ case = "push", at = "middle", force = [900, 150, -5000] }]
nodes = { a = [0, 0, 0], b = [0, 0, "height"], c = [1400, 0, "height"], d = [1400, 0, 0], middle = [500, 0, "height"] }
supports = { a = "fixed", d = "fixed" }
defaults = { caps = true }

[variables]
left = { stock = "SHS", width = [25, 50], wall = [2, 4], start = "SHS 40x40x3" }
right = { stock = "SHS", width = [25, 50], wall = [2, 4], start = "SHS 40x40x3" }
beam = { stock = "RHS", width = [40, 60], depth = [60, 100], wall = [2, 4], start = "RHS 80x50x3" }
height = { min = 900, max = 1000, start = 900 }

[limits]
safety_factor = 2
buckling_factor = 8
min_frequency = "8 Hz"
max_wall_ratio = 30
deflection = [{ at = "middle", along = "x", max = "3 mm" }, { member = "beam", max = "L/600" }]
"""
CHANGES = [("left", "SHS 35x35x3"), ("right", "SHS 40x40x2.5"), ("beam", "RHS 70x50x3")]

SCRIPT = """
import loadpath
from loadpath.stock import rect_tube

def build(p):
    design = loadpath.Design("prop")
    post = design.member("post", p.post, "S235", start=(0, 0, 0), end=(0, 0, 800))
    arm = design.member("arm", rect_tube(width=40, depth=p.depth, wall=3), "S235", start=post.end, end=(700, 0, 800))
    design.weld(arm.start, post)
    design.fix(post.start)
    design.support(arm.end, ["uz"])
    design.load(arm.middle, force=(300, 100, -p.load), case="lift")
    design.set_limits(rigid_joints=True, buckling_factor=30, min_frequency=20)

    def own_rule(situations):
        sway = max(abs(situation.displacement(post.end)[1]) for situation in situations)
        return loadpath.Check("own sway", "own", "post", sway, p.sway, "mm", "u <= limit")

    design.add_rule(own_rule)
    return design
"""
SCRIPTED = """
format = 1
name = "prop"
assembly = "prop.py:build"
[parameters]
sway = 100
[variables]
post = { stock = "SHS", width = [30, 60], wall = [2, 4], start = "SHS 50x50x3" }
depth = { min = 30, max = 48, start = 45 }
load = { min = 2000, max = 4000, start = 3000 }
"""


def study_of(folder, text=PORTAL, *, rigid=True):
    (folder / "prop.py").write_text(SCRIPT)
    path = folder / "study.toml"
    path.write_text(text.replace("[limits]", "[limits]\nrigid_joints = true") if rigid else text)
    return load_study(path)


def problem_for(study, **values):
    return problem_of(study, study.values(values), ["height"])


def assert_as_measured(problem, changes, tolerance, active_set=None):
    """Within a share of the greatest change of any check that is near its limit."""
    start = dict(problem.start)
    centre = problem.measure(start, active_set).utilisations
    for (name, value), estimate in zip(changes, problem.estimate(start, changes, active_set), strict=True):
        measured = problem.measure({**start, name: value}, active_set)
        assert estimate.objective == pytest.approx(measured.objective, rel=1e-9)
        compared = [
            check
            for check in centre.keys() & measured.utilisations.keys() - set(estimate.unknown)
            if centre[check] > 0.3 or check.kind == "stress" or (check.part == name and check.kind != "column")
        ]
        greatest = max(abs(measured.utilisations[check] - centre[check]) for check in compared)
        errors = {check: abs(estimate.utilisations[check] - measured.utilisations[check]) for check in compared}
        assert {check: error for check, error in errors.items() if error > tolerance * greatest} == {}, name


@pytest.mark.parametrize("active_set", [None, frozenset({(0, "push")})])
def test_estimates_of_a_frame_with_rigid_joints_are_as_measured(tmp_path, active_set):
    assert_as_measured(problem_for(study_of(tmp_path)), CHANGES, 0.07, active_set)


def test_estimates_of_welded_joints_are_as_measured(tmp_path):
    problem = problem_for(study_of(tmp_path, rigid=False), left="SHS 40x40x2.5")
    assert any(check.kind == "joint" for check in problem.measure(dict(problem.start), None).utilisations)
    assert_as_measured(problem, [("left", "SHS 40x40x3"), ("beam", "RHS 70x50x3")], 0.03)


def test_a_small_change_in_a_script_has_the_slope_of_the_trials(tmp_path):
    assert_as_measured(problem_for(study_of(tmp_path, SCRIPTED)), [("depth", 45.01)], 0.01)


def test_members_that_share_no_joint_share_a_build_and_nothing_is_factorised_for_a_change(tmp_path, monkeypatch):
    from loadpath.core.skyline import Skyline

    problem = problem_for(study_of(tmp_path))
    calls = []
    for owner, name in ((estimates.CutDesign, "__init__"), (Skyline, "factorise")):
        original = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *given, f=original, name=name: calls.append(name) or f(*given))
    counts = []
    for changes in (CHANGES[:1], CHANGES[:2], CHANGES):
        problem.estimate(dict(problem.start), changes, None)
        counts.append((calls.count("__init__"), calls.count("factorise")))
        calls.clear()
    builds, factorisations = zip(*counts, strict=True)
    assert builds == (2, 2, 3)
    assert factorisations[0] == factorisations[1] == factorisations[2] > 0


def test_a_change_of_anything_but_stock_has_no_estimate(tmp_path):
    study = study_of(tmp_path)
    problem = problem_of(study, study.values(), ())
    moved, channel, resized = problem.estimate(
        dict(problem.start), [("height", 901.0), ("beam", "UPN 80"), CHANGES[0]], None
    )
    assert (moved, channel, resized.error) == (None, None, None)
    problem = problem_for(study_of(tmp_path, SCRIPTED))
    assert problem.estimate(dict(problem.start), [("load", 3001.0)], None) == [None]


def test_a_users_own_rule_is_unknown_and_has_every_change_measured_once_it_matters(tmp_path):
    study = study_of(tmp_path, SCRIPTED)
    change = [("post", "SHS 50x50x4")]
    slack = problem_for(study)
    (estimate,) = slack.estimate(dict(slack.start), change, None)
    assert [check.kind for check in estimate.unknown] == ["own"]
    tight = problem_for(study, sway=0.01)
    assert tight.estimate(dict(tight.start), change, None) == [None]


def test_a_cost_has_no_estimates(tmp_path):
    study = study_of(tmp_path)
    assert problem_for(replace(study, objective="cost")).estimate is None


def test_every_variant_of_a_problem_changes_its_estimates_as_it_does_its_trials(tmp_path):
    problem = problem_for(study_of(tmp_path))
    frequency = CheckId("frequency")
    calibration = Calibration(dict(problem.start), {frequency: 1.3}, {frequency: 1.3}, failed=False)
    variant = MinorBodies(frozenset(), {frequency: 0.2}).applied_to(corrected(with_reserve(problem), [calibration]))
    assert_as_measured(variant, CHANGES[:1], 0.05)


def test_a_search_with_estimates_ends_as_light_in_under_half_the_trials(tmp_path):
    problem = problem_for(study_of(tmp_path))
    reached = []
    for variant in (replace(problem, estimate=None), problem):
        progress = {}
        minimise(
            variant, trials=min(reached, default=(0, 80))[1], progress=lambda n, kg, p=progress: p.setdefault(kg, n)
        )
        reached.append(min((kg, trials) for kg, trials in progress.items() if kg))
    (measured_kg, measured_trials), (kg, trials) = reached
    assert kg <= measured_kg * (1 + 1e-9)
    assert trials < measured_trials / 2


def test_workers_give_the_same_estimates_and_a_second_run_reads_them_from_the_journal(tmp_path):
    study = study_of(tmp_path)
    own = problem_of(study, study.values(), ())
    changes = [*CHANGES, ("left", "SHS 50x50x2"), ("height", 950.0)]
    expected = own.estimate(dict(own.start), changes, None)
    sizes = []
    for _ in range(2):
        with searching(study, study.values(), (), tmp_path / "out") as run:
            *given, moved = run.problem.estimate(dict(own.start), changes, None)
        assert moved is None
        for estimate, in_process in zip(given, expected, strict=False):
            assert estimate.objective == in_process.objective
            assert estimate.utilisations == pytest.approx(in_process.utilisations, rel=1e-6)
        sizes.append(sum(path.stat().st_size for path in (tmp_path / "out").rglob("*") if path.is_file()))
    assert sizes[0] == sizes[1] > 0
