"""Reading a family, and checking every size of it."""

import itertools
import json

import pandas as pd
import pytest
from jib_families import JIBS, ONE_JIB, SIZES, jibs
from studies import edited, written

import loadpath
from loadpath import InputError
from loadpath.cli.main import main
from loadpath.search import minimise
from loadpath.study.files import load_study
from loadpath.study.problem import problem_of


def test_every_size_is_checked_as_it_would_be_by_itself(tmp_path):
    result = loadpath.check(written(tmp_path, JIBS), {"boom": "SHS 30x30x2"})
    for size, values in SIZES.items():
        alone = loadpath.check(written(tmp_path, ONE_JIB, "one.toml"), {**values, "boom": "SHS 30x30x2"})
        assert result.family[size].to_dict() == alone.to_dict()
    assert (result.feasible, result.failing, result.shared) == (False, ["large"], {"post": "SHS 80x80x3"})
    assert result.batch_kg == pytest.approx(3 * result.family["small"].mass_kg + result.family["large"].mass_kg)


def test_the_command_fails_if_any_size_does(tmp_path, capsys):
    study = str(written(tmp_path, JIBS))
    assert main(["check", study, "--set", "boom=SHS 30x30x2"]) == 1
    assert '1 of its 2 sizes does NOT PASS: "large"' in capsys.readouterr().out
    assert main(["check", study, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["family"]["large"]["parameters"]["F"] == 250


@pytest.mark.parametrize("given", [{"family": "Small"}, SIZES["small"]])
def test_one_size_is_chosen_by_its_name_or_by_all_its_values(tmp_path, given):
    result = loadpath.check(written(tmp_path, JIBS), given)
    assert result.parameters["reach"] == 400
    assert any('"small" alone' in warning for warning in result.warnings)


def test_a_value_that_overrules_the_sizes_is_warned_of(tmp_path):
    result = loadpath.check(written(tmp_path, JIBS), {"F": 50})
    assert [size.parameters["F"] for size in result.family.values()] == [50, 50]
    assert 'the sizes differ in "F"' in result.warnings[0]


def test_bare_numbers_are_in_the_units_of_the_study(tmp_path):
    in_inches = jibs(("format = 1", 'format = 1\nunits = "in"'), ("reach = 400", "reach = 16"))
    in_inches = edited(in_inches, ("[0, 0, 700]", "[0, 0, 28]"), ("800]", "32]"), ("0, 700]", "0, 28]"))
    result = loadpath.check(written(tmp_path, in_inches))
    assert result.family["small"].plain_parameters["reach"] == pytest.approx(16 * 25.4)
    assert result.units == "in"


@pytest.mark.parametrize(
    ("change", "key_path", "words"),
    [
        (('["post"]', '["psot"]'), ("share", 0), 'Did you mean "post"'),
        (('["post"]', '["reach"]'), ("share", 0), "is a parameter"),
        (('F = "250 N"', 'G = "250 N"'), ("sizes", "large", "G"), 'no variable "G"'),
        (('F = "250 N"', 'F = "250 mm"'), ("sizes", "large", "F"), "force"),
        (('F = "250 N"', 'post = "SHS 50x50x2"'), ("sizes", "large", "post"), "is shared"),
        (("format = 1", 'format = 1\nrobust = { F = ["90 N", "110 N"] }'), ("sizes", "small", "F"), "one range"),
        (("quantity = 3", "quantity = 0"), ("sizes", "small", "quantity"), "whole number"),
        (("sizes.large", "sizes.SMALL"), ("sizes", "SMALL"), 'that of "small"'),
        (("sizes.large", "sizes.journal"), ("sizes", "journal"), "a folder of its own"),
        (("sizes.large", 'sizes.".."'), ("sizes", ".."), "a letter or a digit"),
    ],
)
def test_a_wrong_family_is_refused_with_its_place(tmp_path, change, key_path, words):
    with pytest.raises(InputError, match=words) as refusal:
        loadpath.check(written(tmp_path, jibs(change)))
    assert refusal.value.key_path == ("family", *key_path)


@pytest.mark.slow
def test_each_size_has_a_report_and_its_name_stays_text(tmp_path):
    loadpath.check(written(tmp_path, jibs(("sizes.large", 'sizes."<b>XL"'))), report=tmp_path / "jib.html")
    page = (tmp_path / "jib.html").read_text(encoding="utf-8")
    assert "<b>XL" not in page and "&lt;b&gt;XL" in page
    for report in ("jib-small.html", "jib-b-XL.html"):
        assert f'href="./{report}"' in page and (tmp_path / report).is_file()


def test_max_sizes_is_a_check_that_counts_fixed_sections_too(tmp_path):
    fixed = edited(ONE_JIB, ('section = "boom"', 'section = "SHS 50x50x2"'), ("[limits]", "[limits]\nmax_sizes = 1"))

    def count(values):
        (check,) = [
            check for check in loadpath.check(written(tmp_path, fixed), values).checks if check.name == "stock sizes"
        ]
        return check.demand, check.passed

    assert count({}) == (2, False)
    assert count({"post": "SHS 50x50x2"}) == (1, True)
    assert count({"post": "SHS 50x50x2", "scale.wall.post": 0.9}) == (1, True)
    with pytest.raises(InputError, match="whole number"):
        count({"limits.max_sizes": 1.5})


@pytest.mark.slow
def test_max_sizes_gives_the_lightest_frame_of_all_that_keep_it(tmp_path):
    sections = f"{{ choices = {[f'FLAT {depth}x20' for depth in (20, 25, 30, 40, 50, 60)]} }}"
    names = ("root", "middle", "end")
    text = f"""
        format = 1
        defaults = {{ material = "S235" }}
        members = [
            {{ from = "wall", to = [400, 0, 0], section = "root" }},
            {{ from = [400, 0, 0], to = [700, 0, 0], section = "middle" }},
            {{ from = [700, 0, 0], to = "tip", section = "end" }},
        ]
        nodes = {{ wall = [0, 0, 0], tip = [1000, 0, 0] }}
        supports = {{ wall = "fixed" }}
        loads = [{{ at = "tip", force = [0, 0, -200] }}]
        variables = {{ {", ".join(f"{name} = {sections}" for name in names)} }}
        limits = {{ max_sizes = 2, rigid_joints = true, deflection = {{ at = "tip", max = 1.7 }} }}
    """
    study = load_study(written(tmp_path, text))
    problem = problem_of(study, study.values(), ())
    designs = [trial for trial in itertools.product(problem.dimensions[0].values, repeat=3) if len(set(trial)) <= 2]
    outcomes = [problem.measure(dict(zip(names, trial, strict=True)), None) for trial in designs]
    values, best = minimise(problem, trials=50).ranked[0]
    assert len(set(values.values())) == 2
    assert best.objective == pytest.approx(min(outcome.objective for outcome in outcomes if outcome.feasible))


def test_a_name_with_a_full_stop_needs_no_quotes(tmp_path):
    def checked(names):
        return loadpath.check(written(tmp_path, jibs(("reach = 400", f"reach = 400, {names}")))).family["small"]

    bare = checked("scale.load = 2, scale.wall.post = 0.9, limits.safety_factor = 3")
    assert bare.parameters["scale.load"] == 2
    assert bare.to_dict() == checked('"scale.load" = 2, "scale.wall.post" = 0.9, "limits.safety_factor" = 3').to_dict()
    with pytest.raises(InputError, match=r'"scale\.load" is given twice'):
        checked('scale.load = 2, "scale.load" = 3')


@pytest.mark.slow
def test_a_count_of_sizes_governs_a_row_of_a_sweep_only_if_it_is_exceeded(tmp_path):
    rows = pd.DataFrame({"limits.max_sizes": [2, 1]})
    table = loadpath.sweep(written(tmp_path, ONE_JIB), rows=rows, out=tmp_path / "sweep").to_frame()
    assert table.loc[1, "governing"] != "stock sizes" and table.loc[1, "utilisation"] < 1
    assert (table.loc[2, "governing"], table.loc[2, "utilisation"]) == ("stock sizes", 2)


def test_compare_refuses_the_folder_of_a_family_without_opening_its_studies(tmp_path):
    stored = {"format": 1, "name": "jib", "family": {"small": {}}, "shared": {}, "checksums": {}}
    (tmp_path / "result.json").write_text(json.dumps(stored))
    with pytest.raises(InputError, match="is a family"):
        loadpath.compare(tmp_path, tmp_path)


@pytest.mark.parametrize("command", ["check", "optimize"])
def test_a_missing_package_to_start_from_is_called_one(tmp_path, capsys, command):
    study = str(written(tmp_path, ONE_JIB))
    options = ["--out", str(tmp_path / "out")] if command == "optimize" else []
    assert main([command, study, "--from", str(tmp_path / "gone"), *options]) == 2
    assert "there is no package" in capsys.readouterr().err
