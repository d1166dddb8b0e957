"""The rows that each method gives, and reading what is to be varied."""

import argparse
import itertools
import re

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sweeping import study_with

from loadpath import InputError
from loadpath.cli import sweep as command
from loadpath.study.sweeps.methods import METHODS
from loadpath.study.sweeps.plan import plan_of
from loadpath.study.variables import Choice, Range

MIXED = {
    "height": '{ min = "400 mm", max = "900 mm", step = "50 mm", start = "700 mm" }',
    "wall": "{ min = 2, max = 4 }",
    "post": '{ choices = ["SHS 60x60x3", "SHS 40x40x2", "SHS 50x50x2"] }',
    "metal": '{ choices = ["S235", "6061-T6"] }',
}
PRESSURE = '[parameters]\npressure = "100 bar"\n'


def ranges(count):
    return [Range(f"x{place}", None, 0.0, -1.0, 1.0) for place in range(count)]


def rows_of(method, factors, samples=None, seed=0):
    return list(METHODS[method](factors, samples, seed).rows())


@pytest.fixture
def study(tmp_path):
    return study_with(tmp_path, MIXED, PRESSURE)


@given(st.sampled_from(list(METHODS)), st.integers(2, 9), st.integers(0, 2**32 - 1))
def test_rows_are_as_many_as_promised_within_bounds_and_repeatable(method, samples, seed):
    factors = [Range("a", None, 0.3, 0.1, 0.8, 0.2), Range("b", None, 0, -2, 5), Choice("c", "name", "x", tuple("xyz"))]
    experiment = METHODS[method](factors, samples, seed)
    rows = list(experiment.rows())
    assert len(rows) == experiment.count and rows == list(experiment.rows()) == rows_of(method, factors, samples, seed)
    assert all(a in (0.1, 0.3, 0.5, 0.7) and -2 <= b <= 5 and c in "xyz" for a, b, c in rows)


@given(st.integers(1, 60), st.integers(0, 1000))
def test_a_latin_hypercube_has_one_row_in_each_band(samples, seed):
    bands = np.floor((np.array(rows_of("lhs", ranges(3), samples, seed)) + 1) / 2 * samples)
    assert (np.arange(samples) == np.sort(bands, axis=0).T).all()
    assert rows_of("lhs", ranges(3), samples, seed + 1) != rows_of("lhs", ranges(3), samples, seed)


# The highest resolutions that these numbers of rows allow, as in any table of two-level fractions.
@pytest.mark.parametrize(
    ("factors", "samples", "rows", "resolution"),
    [(3, 4, 4, 3), (4, None, 8, 4), (7, 8, 8, 3), (5, None, 16, 5), (8, None, 16, 4), (6, 32, 32, 6), (8, 64, 64, 5)],
)
def test_a_fraction_has_the_resolution_that_it_claims(factors, samples, rows, resolution):
    experiment = METHODS["fractional"](ranges(factors), samples, 0)
    signs = np.array(list(experiment.rows()))
    words = (word for size in range(1, factors + 1) for word in itertools.combinations(range(factors), size))
    shortest = next(len(word) for word in words if signs[:, word].prod(axis=1).sum() != 0)
    assert (len(signs), experiment.resolution, shortest) == (rows, resolution, resolution)


def test_the_three_level_designs_are_the_textbook_ones():
    points = list(itertools.product((-1, 0, 1), repeat=3))
    assert sorted(rows_of("ccd", ranges(3))) == [point for point in points if point.count(0) != 1]
    assert sorted(rows_of("box-behnken", ranges(3))) == [point for point in points if point.count(0) in (1, 3)]
    assert len(rows_of("ccd", ranges(8))) == 64 + 16 + 1


def test_one_at_a_time_leaves_the_others_at_their_start(study):
    first, *others = plan_of(study, {"pressure": "50 bar"}, method="oat").designs()
    assert first == {"height": 700, "wall": 3, "post": "SHS 60x60x3", "metal": "S235", "pressure": 5}
    assert len(others) == 10 + 4 + 2 + 1
    assert all(sum(row[name] != first[name] for name in row) == 1 for row in others)


def test_options_replace_the_study_s_table(tmp_path):
    table = '[sweep]\nmethod = "lhs"\nsamples = 7\nvary = { pressure = { min = "1 bar", max = "3 bar" }, post = true }'
    study = study_with(tmp_path, MIXED, PRESSURE + table)
    assert plan_of(study).experiment.count == 7
    assert plan_of(study, method="factorial").experiment.count == 5 * 3
    assert list(plan_of(study, {"post": "SHS 40x40x2"}, method="Factorial", samples=3).experiment.rows()) == [
        (0.1,), (0.2,), (0.3,)
    ]  # fmt: skip
    assert [factor.name for factor in plan_of(study, vary=["all"]).factors] == list(MIXED)


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"method": "sobel"}, 'Did you mean "sobol"'),
        ({"samples": 0}, "whole number from 1"),
        ({"seed": -1}, "whole number from 0"),
        ({"vary": ["hieght"]}, 'Did you mean "height"'),
        ({"vary": ["pressure"]}, 'vary "pressure": it has no range of its own'),
        ({"vary": {"pressure": ["1 bar", "2 mm"]}}, "a stress is wanted"),
        ({"vary": {"wall": [3, "3 mm"]}}, "two different values"),
        ({"vary": {"wall": {"min": 4, "max": 2}}}, "must be below max"),
        ({"vary": {"post": {"min": 4, "max": 5}}}, "not a number"),
        ({"vary": {"limits": {"safety_factor": [0.5, 2]}}}, "would allow failure"),
        ({"vary": ["wall", "post"], "method": "box-behnken"}, "needs from 3"),
        ({"vary": {"wall": {"min": 1, "max": 1e9, "step": 1}}, "method": "factorial"}, "1,000,000,000 rows"),
        ({"vary": ["wall"], "method": "tolerance"}, "does not take vary"),
        ({"vary": ["wall"], "parameters": {"wall": 3}}, "both held at one value and varied"),
        ({"method": "rows"}, "needs a file"),
    ],
)
def test_a_bad_plan_is_refused(study, choices, message):
    with pytest.raises(InputError, match=message):
        plan_of(study, **choices)


@pytest.mark.parametrize(
    ("setting", "key_path"),
    [
        ('method = "sobel"', ("method",)),
        ("samples = 0", ("samples",)),
        ("seed = -1", ("seed",)),
        ("responses = 3", ("responses",)),
        ('rows = "nowhere.csv"', ("rows",)),
        ('vary = ["wall", "hieght"]', ("vary", 1)),
        ('vary.wall = { min = 2, max = "4 kg" }', ("vary", "wall", "max")),
        ("vary.limits.safety_factor = [2]", ("vary", "limits", "safety_factor")),
        ('scatter.wall = { sd = "0 %" }', ("scatter", "wall", "sd")),
    ],
)
def test_a_bad_setting_in_the_study_is_refused_with_its_key_path(tmp_path, setting, key_path):
    study = study_with(tmp_path, MIXED, f"[sweep]\n{setting}")
    (tmp_path / "unused.py").write_text("import loadpath\ndef build(p):\n    return loadpath.Design('empty')")
    with pytest.raises(InputError) as refusal:
        plan_of(study)
    assert (refusal.value.file, refusal.value.key_path) == (study.path, ("sweep", *key_path))


def test_a_bad_option_is_not_blamed_on_the_study_s_table(tmp_path):
    study = study_with(tmp_path, MIXED, "[sweep]\nvary = { wall = true }")
    with pytest.raises(InputError) as refusal:
        plan_of(study, vary={"wall": {"min": 2, "max": "4 kg"}})
    assert (refusal.value.file, refusal.value.key_path) == (None, ())


@pytest.mark.parametrize("values", ["100,150,200 bar", "1,5 mm", "10..20 bar", "0,05", "1,,2", "1...2", "1..2..3..4"])
def test_values_on_the_command_line_that_could_be_misread_are_refused(values):
    with pytest.raises(InputError, match="--vary"):
        command.run(argparse.Namespace(vary=[f"pressure={values}"]), {})


@pytest.mark.parametrize(
    "data",
    [
        b"height,post\n450.5,SHS 50x50x2\n1270,SHS 40x40x2\n",
        "Trials\r\n\r\nHeight [mm];POST;note\r\n450,5;shs 50x50x2;Säule\r\n1270;SHS 40x40x2\r\n;;\r\n".encode("cp1252"),
        "height (cm)\tpost\n45.05\tSHS 50x50x2\n# left out\n50 in\tSHS 40x40x2".encode("utf-16"),
        b",height,post\n,m,\n0,0.4505,SHS 50x50x2\n1,1.270,SHS 40x40x2\n",
        b"row,height,post,mass_kg,feasible,status\n1,450.5,SHS 50x50x2,3,true,ok\n2,1270,SHS 40x40x2,,,error\n",
        None,
    ],
)
def test_a_user_s_rows_are_read_however_they_were_saved(study, tmp_path, data):
    path = tmp_path / "rows.csv"
    if data is None:
        book = openpyxl.Workbook()
        for row in (("height, m", "post"), (0.4505, "SHS 50x50x2"), (1.27, "SHS 40x40x2")):
            book.active.append(row)
        book.save(path := tmp_path / "rows.xlsx")
    else:
        path.write_bytes(data)
    assert list(plan_of(study, rows=path).experiment.rows()) == [(450.5, "SHS 50x50x2"), (1270, "SHS 40x40x2")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("height,wal\n500,3", 'row 1: the heading "wal" is no variable, with or without a unit. Did you mean "wall"?'),
        ("height,wall\n500,3\n600,", 'row 3: the cell under "wall" is empty'),
        ("height,wall\n500,2,5", 'row 2: "5" has no heading above it'),
        ("height;wall\n1.200;2,5", 'row 2: "1.200" under "height" is ambiguous'),
        ("height,wall\n#REF!,3", 'row 2: the value for "height"'),
        ("height [kg],wall\n500,3", 'row 2: the value for "height": "500 kg" is a mass'),
        ("height,Height\n500,600", 'row 1: two columns give "height"'),
        ("height,wall\n", "there are no rows"),
        ("500,3\n", "no row of headings"),
    ],
)
def test_doubtful_rows_are_refused(study, tmp_path, text, message):
    (tmp_path / "rows.csv").write_text(text)
    with pytest.raises(InputError, match=re.escape(f"rows.csv: {message}")):
        plan_of(study, rows=tmp_path / "rows.csv")


def test_a_small_grid_with_a_stepped_range_is_run_in_full_and_samples_of_it_say_that_they_repeat(tmp_path):
    study = study_with(tmp_path, {name: MIXED[name] for name in ("height", "post")})
    assert (plan_of(study).method, plan_of(study).experiment.count) == ("factorial", 11 * 3)
    assert "only 33 designs" in plan_of(study, samples=50).experiment.notes[-1]
