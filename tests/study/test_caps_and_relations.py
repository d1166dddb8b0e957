"""limits.max_mass, limits.max_cost and limits.require, in one design and in a search."""

import pytest
from questions import ALLOWED, DEPTHS, mass, question, sag, stress
from studies import JIB, edited, written

import loadpath
from loadpath import BuildError, Design, InputError
from loadpath.search import minimise
from loadpath.study.files import load_study
from loadpath.study.problem import problem_of
from loadpath.study.study import Study

PRICES = "\n[prices]\nS235 = 2\n"


def jib_with(tmp_path, relation, *changes):
    text = edited(JIB, ("[limits]", f"[limits]\nrequire = ['{relation}']"), *changes)
    return load_study(written(tmp_path, text))


def test_the_caps_are_checks_of_the_mass_and_the_cost_that_the_result_gives(tmp_path):
    path = question(tmp_path, limits=f'max_mass = "3 kg"\nmax_cost = 1000{PRICES}')
    result = loadpath.check(path)
    checks = {check.name: check for check in result.checks}
    assert (checks["mass"].demand, checks["mass"].capacity) == pytest.approx((mass(36, 28), 3))
    assert (checks["cost"].demand, checks["cost"].capacity) == (result.cost, 1000)
    assert [check.name for check in result.failures] == ["mass"]
    assert "cost" not in [omission.kind for omission in result.not_checked]
    changed = loadpath.check(path, {"limits.max_mass": 4, "limits.max_cost": 1})
    assert [check.name for check in changed.failures] == ["cost"]


def test_a_cap_on_cost_is_never_passed_over(tmp_path):
    with pytest.raises(InputError, match="there is a max_cost, but there are no prices") as raised:
        load_study(question(tmp_path, limits="max_cost = 10"))
    assert raised.value.key_path == ("limits", "max_cost")
    with pytest.raises(InputError, match="no prices"):
        loadpath.check(question(tmp_path), {"limits.max_cost": 10})
    design = Design("arm")
    design.fix(design.member("arm", "SHS 40x40x3", "S235", start=(0, 0, 0), end=(500, 0, 0)).start)
    design.set_limits(max_cost=10)
    assert [omission.blocks for omission in loadpath.check(design).not_checked if omission.kind == "cost"] == [True]


@pytest.mark.parametrize(
    ("relation", "holds"),
    [
        ("boom.width <= post.width", True),
        ("boom.depth <= post.width", True),
        ("boom.depth < post.width", False),
        ("boom.depth == post.width", True),
        ("boom.width = post.width", False),
        ("post.wall ≥ 1/8 in", False),
        ("40 <= boom.width <= 0.5 * post.width", True),
        ("40 <= boom.width <= 0.4 * post.width", False),
        ("boom.width - post.width >= -60 mm", True),
        ("boom.width - post.width >= 0", False),
        ("height / post.width <= 7", True),
        ("boom.width * boom.depth^2 <= post.width^3 / 3", False),
    ],
)
def test_a_relation_is_judged_with_nothing_built(tmp_path, monkeypatch, relation, holds):
    """The post is SHS 100x100x3, the boom RHS 100x50x3, and the height 700 mm."""
    study = jib_with(tmp_path, relation)
    monkeypatch.delattr(Study, "design")
    assert (not study.broken_relations(study.values())) == holds


def test_bare_numbers_are_in_the_units_of_the_study(tmp_path):
    study = jib_with(tmp_path, "post.width <= 3.9", ("format = 1", 'format = 1\nunits = "in"'))
    assert study.broken_relations(study.values()) == [
        'the relation "post.width <= 3.9" is broken: 100 mm is over 99.06 mm.'
    ]
    assert not study.broken_relations(study.values({"post": "SHS 60x60x3"}))


def test_a_relation_does_not_bind_a_section_that_is_left_out(tmp_path):
    study = jib_with(tmp_path, "boom.width > post.width", ("boom = { ", "boom = { optional = true, "))
    assert study.broken_relations(study.values()) and not study.broken_relations(study.values({"boom": "none"}))


@pytest.mark.parametrize(
    ("relation", "message"),
    [
        ("boom.width", "is no relation"),
        ("boom.width != post.width", "is no relation"),
        ("boom.width <= ", "is no relation"),
        ("bom.width <= 3", 'Did you mean "boom"'),
        ("boom == post", "write boom.width"),
        ("boom.width <= 3 kg", "compares a length with a mass"),
        ("1 < 2", "names at least one variable"),
    ],
)
def test_a_wrong_relation_is_named(tmp_path, relation, message):
    with pytest.raises(InputError, match=message) as raised:
        jib_with(tmp_path, relation)
    assert raised.value.key_path == ("limits", "require", 0)


def test_check_fails_a_broken_relation_and_names_it_if_nothing_can_be_built(tmp_path):
    path = question(tmp_path, limits='require = ["end - root >= 0", "end >= 1"]')
    assert [check.name for check in loadpath.check(path).failures] == ["relation: end - root >= 0"]
    assert loadpath.check(path, {"end": 36}).feasible
    with pytest.raises((BuildError, InputError), match='the relation "end - root >= 0" is broken'):
        loadpath.check(path, {"end": -4})


def test_a_search_builds_only_the_designs_that_keep_the_relations(tmp_path, monkeypatch):
    study = load_study(question(tmp_path, ("max = 5 ", "max = 2.05 "), limits='require = "root <= end + 8 mm"'))
    built = []
    design = Study.design
    monkeypatch.setattr(Study, "design", lambda self, values: built.append(values) or design(self, values))
    values, _ = minimise(problem_of(study, study.values(), ()), trials=100).ranked[0]
    allowed = [(root, end) for root, end in DEPTHS if root <= end + 8]
    passing = [depths for depths in DEPTHS if sag(*depths) <= 2.05 and stress(*depths) <= ALLOWED]
    assert sorted((values["root"], values["end"]) for values in built) == allowed
    lightest = min(set(passing) & set(allowed), key=lambda depths: mass(*depths))
    assert (values["root"], values["end"]) == lightest != min(passing, key=lambda depths: mass(*depths))
