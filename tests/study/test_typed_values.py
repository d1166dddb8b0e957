"""Parameters that are bare numbers take the unit of what the study uses them as."""

import openpyxl
import pytest

import loadpath
from loadpath import InputError
from loadpath.study.files.reading import load_study
from loadpath.study.sweeps.user_rows import read_rows

STUDY = """format = 1
nodes = {{ wall = [0, 0, 0], tip = [{length}, 0, 0] }}
supports = {{ wall = "fixed" }}
members = [{{ name = "arm", from = "wall", to = "tip", section = "{section}", material = "S235" }}]
parameters = {{ x = {x} }}
{use}
"""
MASS = 'masses = [{{ at = "tip", mass = "{}" }}]'
FORCE = 'loads = [{{ at = "tip", force = [0, 0, "{}"] }}]'


@pytest.fixture
def study(tmp_path):
    def written(use="", x="12.5", length="600", section="SHS 40x40x2"):
        path = tmp_path / "arm.toml"
        path.write_text(STUDY.format(use=use, x=x, length=length, section=section), encoding="utf-8")
        return path

    return written


@pytest.mark.parametrize(
    ("use", "right", "value", "wrong"),
    [
        (MASS.format("x"), "100 kg", 100, "100 kgf"),
        (MASS.format("2 * x + 3 kg"), "1 t", 1000, "100 N"),
        (FORCE.format("-weight(x)"), "100 lb", 45.359237, "100 lbf"),
        (FORCE.format("-1.5 * x"), "100 kgf", 980.665, "100 mm"),
        (FORCE.format("-100 N * sin(x)"), "0.25 turn", 90, "3 mm"),
        (FORCE.format("-x * 100 N"), "50 %", 0.5, "3 N"),
        (FORCE.format("-2 N/mm * x"), "2 in", 50.8, "3 N"),
        (FORCE.format("-x * 9.81"), "100", 100, "100 kgf"),
        (FORCE.format("-x") + "\n" + MASS.format("x"), "100", 100, "100 kg"),
    ],
)
def test_a_bare_parameter_takes_the_units_of_its_use(study, use, right, value, wrong):
    loaded = load_study(study(use))
    assert loaded.values({"x": right})["x"] == pytest.approx(value)
    with pytest.raises(InputError, match=wrong):
        loaded.values({"x": wrong})


def test_a_thousandth_of_a_span_leaves_it_a_length(study):
    limit = 'limits.deflection = [{ at = "tip", max = "x / 1000" }]'
    assert load_study(study(limit, "900", '"x"')).values({"x": "2 m"})["x"] == 2000


def test_digits_in_quotes_are_a_number_where_arithmetic_uses_them(study):
    loaded = load_study(study(x='"927.1"', length='"x"'))
    assert loaded.values() == {"x": 927.1}
    assert loaded.values({"x": "8 ft 2 in"}) == {"x": 2489.2}
    assert load_study(study(x='"304"')).values() == {"x": "304"}


@pytest.mark.parametrize(
    "length",
    ['"1e300 mm"', "1e300", '"x^200"', "9" * 5000, '"2*' + "9" * 5000 + '"', "0x" + "f" * 5000],
    ids=lambda text: text[:9],
)
def test_absurd_numbers_are_refused(study, length):
    with pytest.raises(InputError, match=r"^arm\.toml: .*(too large|hundreds of digits|at most 400)"):
        loadpath.check(study(length=length))


@pytest.mark.parametrize(("section", "warns"), [("SHS 4x4x0.25", True), ("CHS 14x0.375", True), ("SHS 10x10x1", False)])
def test_a_section_that_looks_like_inches_is_warned_of(study, section, warns):
    warnings = loadpath.check(study(length="60", section=section)).warnings
    assert any("If its sizes are in inches" in warning for warning in warnings) == warns


def test_kgf_for_a_parameter_of_unknown_use_is_warned_of(study):
    assert any("If the script uses it as a mass" in text for text in loadpath.check(study(), {"x": "100 kgf"}).warnings)


def test_a_sweeps_own_rows_as_a_spreadsheet_shows_them(study, tmp_path):
    book = openpyxl.Workbook()
    for row in (["x （mm）"], ["1 200"], [700], [30]):
        book.active.append(row)
    book.active.row_dimensions[3].hidden = True
    book.active["A4"].number_format = '0" in"'
    book.save(tmp_path / "rows.xlsx")
    _, experiment = read_rows(load_study(study(length='"x"')), tmp_path / "rows.xlsx")
    assert list(experiment.rows()) == [(1200,), (762,)]
    assert "not read: 3" in experiment.notes[0]
