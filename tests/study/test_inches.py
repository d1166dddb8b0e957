"""Studies with units = "in". The expected values are from the definitions of the inch and the pound."""

import csv
import json
import random
import re
from pathlib import Path

import pytest

import loadpath
from loadpath import InputError
from loadpath.cli.main import main
from loadpath.study.files import load_study

INCH = 25.4
LB = 0.45359237
LBF = LB * 9.80665
PSI = LBF / INCH**2
KSI = 1000 * PSI

ARM = """
format = 1
units = "in"
self_weight = false
parameters = {{ {parameters} }}
nodes = {{ wall = [0, 0, 0], tip = [{x}, 0, 0] }}
members = [{{ name = "arm", from = "wall", to = "tip", section = "{section}", material = "{material}" }}]
supports = {{ wall = "fixed" }}
loads = [{{ at = "tip", force = [0, 0, {force}] }}]
"""
DECK = """
format = 1
units = "in"
parameters = {{ a = {a}, b = {b}, {parameters} }}
nodes = {{ p = [0, 0, 0], q = ["a", 0, 0], r = ["a", "b", 0], s = [0, "b", 0] }}
plates = [{{ name = "deck", corners = ["p", "q", "r", "s"], thickness = 0.5, material = "A36" }}]
supports = {{ p = "fixed", q = "fixed", r = "fixed", s = "fixed" }}
loads = [{{ on = "deck", {load} }}]
"""


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def written(text):
    Path("study.toml").write_text(text, encoding="utf-8")
    return "study.toml"


def arm(more="", parameters="", x=40, force=-100, section="FLAT 2x1 in", material="A36"):
    cells = {"x": json.dumps(x), "force": json.dumps(force)}
    return written(ARM.format(parameters=parameters, section=section, material=material, **cells) + more)


def design_of(path, given=None):
    study = load_study(path)
    return study.design(study.values(given))


def deck(parameters, load, a=24, b=36):
    return design_of(written(DECK.format(parameters=parameters, load=load, a=json.dumps(a), b=json.dumps(b))))


@pytest.mark.parametrize(
    ("x", "inches"),
    [
        (40, 40),
        ("40", 40),
        ("1 m", 1000 / INCH),
        ("8 ft 2 in", 98),
        ("stance / 2 - 3", 23),
        ("span + 4", 124),
        ("span / bays", 30),
        ("bays * 10", 40),
        ("bays * stance", 208),
        ("share * span + stance", 82),
        ("share * stance", 13),
        ("stance + 254 mm", 62),
        ("span - 1 ft 2 in - 6", 100),
        ("max(span, 130)", 130),
        ("sqrt(stance^2 + 39^2)", 65),
        ("stance * sin(30)", 26),
        ("span * span / stance", 120 * 120 / 52),
        ("10 * post.width + 1", 31),
    ],
)
def test_lengths(x, inches):
    parameters = 'span = "10 ft", stance = 52, bays = 4, share = 0.25, post = "HSS3x3x3/16"'
    assert design_of(arm(parameters=parameters, x=x)).parts["arm"].length == pytest.approx(inches * INCH)


@pytest.mark.parametrize(
    ("force", "newtons"),
    [
        (100, 100 * LBF),
        ("pull + 50 N", 30 * LBF + 50),
        ("weight(rating + 40 kg)", 1040 * 9.80665),
        ("weight(rating + 40)", 1000 * 9.80665 + 40 * LBF),
        ("weight(hook) + pull", 55 * LBF),
        ("per_inch * span", 240 * LBF),
        ("torque / span", 10 * LBF),
        ("p * span * (2 in)", 0.002 * 1000 * 240 * LBF),
    ],
)
def test_forces(force, newtons):
    parameters = 'span = "10 ft", rating = "1000 kg", pull = 30, hook = 25, per_inch = 2, torque = 1200, p = 0.002'
    assert design_of(arm(parameters=parameters, force=force)).loads[0].force[2] == pytest.approx(newtons)


@pytest.mark.parametrize(
    ("parameters", "pressure", "psi"),
    [
        ("p = 1", "0.002", 2),
        ("p = 1", '"0.001 * 2"', 2),
        ("p = 0.002", '"p"', 2),
        ("p = 0.002, k = 3", '"k * p + 0.001"', 7),
        ('p = "2 psi"', '"p + 0.001"', 3),
        ('p = "2 psi", k = 3', '"k * p"', 6),
        ('p = 0.002, q = "1 psi"', '"max(p, q) / 2"', 1),
        ("F = 200", '"F / (10 in)^2"', 2),
        ('F = "200 lbf", side = "10 in"', '"F / side^2"', 2),
    ],
)
def test_a_bare_stress_is_in_ksi_and_pounds_over_square_inches_are_psi(parameters, pressure, psi):
    assert deck(parameters, f"pressure = {pressure}").area_loads[0].pressure == pytest.approx(psi * PSI)


@pytest.mark.parametrize(
    ("parameters", "load"),
    [
        ("F = 500", 'pressure = "F / (a * b)"'),
        ('F = "500 lbf"', 'pressure = "F / (a * b)"'),
        ("p = 0.002", 'force = [0, 0, "p * a * b"]'),
        ("p = 0.002", 'force = [0, 0, "0.002 * a * b"]'),
        ("p = 0.002, F = 5", 'force = [0, 0, "F + p * (10 in)^2"]'),
        ('p = "2 psi", k = 3', 'pressure = "k * p + 1"'),
        ('p = "2 psi", k = 3, q = 1', 'pressure = "q + k * p"'),
    ],
)
def test_a_stress_that_could_be_ksi_or_psi_is_refused(parameters, load):
    with pytest.raises(InputError, match=r"study\.toml.* ksi, but .* psi\. Give each"):
        deck(parameters, load)


def test_any_sum_of_products_is_the_same_in_both_systems():
    """Whichever lengths are bare, the result is that of the same arithmetic in mm."""
    rng = random.Random(1)
    for _ in range(40):
        inches = {name: rng.randint(8, 200) / 4 for name in "abc"}
        factors = {name: rng.randint(2, 9) for name in "jk"}
        forms = ["{0}", "{0} * {2}", "{0} / {2}", "{0} * {1} / c", "max({0}, 20)", "({0} + 3) * {2}", "7", "2 ft"]
        terms = [rng.choice(forms).format(*rng.choices("abc", k=2), rng.choice("jk")) for _ in range(3)]
        text = " + ".join(terms)
        given = {name: rng.choice([size, f"{size} in", f"{size * INCH:.4f} mm"]) for name, size in inches.items()}
        parameters = ", ".join(f"{name} = {json.dumps(value)}" for name, value in (given | factors).items())
        study = load_study(arm(parameters=parameters, x=text))
        expected = eval(text.replace("2 ft", "24"), inches | factors) * INCH
        assert study.design(study.values()).parts["arm"].length == pytest.approx(expected), (text, given)
        assert study.values(study.written(study.values())) == pytest.approx(study.values())


def test_variables_materials_limits_and_prices():
    more = """
    [variables]
    reach = { min = 24, max = "4 ft", step = 0.5, start = 36 }
    pull = { choices = [100, 200] }
    beam = { stock = ["W", "S"], depth = [4, 5] }
    leg = { stock = "HSS-SQUARE", width = [2, 2], wall = [0.125, 0.1875] }
    angle = { stock = "L", depth = [2, 2] }
    t = { stock = "PLATE-IN", thickness = [0.25, 0.375], start = 0.375 }
    [materials.own]
    modulus = 29000
    poisson = 0.3
    density = 0.284
    yield = 50
    [prices]
    own = 2
    [limits]
    min_frequency = 20
    deflection = { at = "tip", max = 0.125 }
    """
    study = load_study(arm(more, x="reach", force="-pull", material="own"))
    reach = study.variables["reach"]
    assert (reach.low, reach.high, reach.step, reach.start) == (609.6, 1219.2, 12.7, 914.4)
    assert study.variables["pull"].options == pytest.approx((100 * LBF, 200 * LBF))
    assert study.variables["t"].options == (6.35, 7.9375, 9.525)

    def names(variable):
        return {study.written({variable: name})[variable] for name in study.variables[variable].options}

    assert names("beam") == {"W4X13", "S4X7.7", "S4X9.5", "S5X10"}
    assert names("leg") == {"HSS2X2X1/8", "HSS2X2X3/16"}
    assert names("angle") == {f"L2X2X{wall}" for wall in ("1/8", "3/16", "1/4", "5/16", "3/8")}
    own = study.materials["own"]
    assert (own.modulus, own.yield_strength, own.density) == pytest.approx((29000 * KSI, 50 * KSI, 7861.09), rel=1e-5)
    assert study.catalogue.per_kg["own"] == pytest.approx(2 / LB)
    design = study.design(study.values({"reach": "30", "limits.deflection": 0.5}))
    assert (design.parts["arm"].length, design.deflection_limits[0].mm) == pytest.approx((762, 12.7))
    assert design.limits.min_frequency == 20


def test_a_cantilever_has_its_textbook_sag_and_stress_in_the_terminal(capsys):
    study = arm('limits = { deflection = { at = "tip", max = 0.2 } }', "reach = 20", x="reach")
    assert main(["check", study, "--set", "reach=40"]) == 0
    printed = capsys.readouterr().out
    sag = float(re.search(r"deflection: tip +\S+ +(\S+) in +0.2 in", printed)[1])
    stress = float(re.search(r"stress: arm +\S+ +(\S+) ksi", printed)[1])
    # A bar of 2 x 1 in: I = 2/3 in^4 and W = 2/3 in^3. E is 200 GPa.
    assert sag == pytest.approx(100 * 40**3 / (3 * 200e3 / PSI * 2 / 3), rel=5e-3)
    assert stress == pytest.approx(100 * 40 / (2 / 3) / 1000, rel=5e-3)
    assert f"{80 * INCH**3 * 7850e-9 / LB:.2f} lb" in printed
    assert not re.search(r"\b(mm|MPa|kg|N)\b", printed)


def test_parameters_carry_their_units_and_can_be_fed_back():
    parameters = 'reach = 40, rating = "10 kg", beam = "w6x9"'
    study = arm(parameters=parameters, x="reach / 2", force="-weight(rating)", section="beam")
    result = loadpath.check(study, {"reach": 50})
    assert result.to_dict()["parameters"] == {"reach": "50 in", "rating": "10 kg", "beam": "W6X9"}
    assert loadpath.check(study, result.parameters).mass_kg == result.mass_kg
    assert result.mass_kg == pytest.approx(9 * 25 / 12 * LB, rel=0.02)


def test_a_parameter_that_is_both_a_count_and_a_length_is_right_as_each():
    study = load_study(arm(parameters='n = 4, span = "10 ft"', x="n * 10 + n * span"))
    assert study.design(study.values()).parts["arm"].length == pytest.approx(520 * INCH)


def test_a_script_gets_bare_numbers_as_typed_with_a_warning():
    Path("bar.py").write_text(
        "import loadpath\n"
        "def build(p):\n"
        "    design = loadpath.Design('bar')\n"
        "    bar = design.member('bar', 'W6x9', 'A992', start=(0, 0, 0), end=(p.bays * p.pitch, 0, 0))\n"
        "    design.fix(bar.start)\n"
        "    return design\n"
    )
    design = design_of(
        written('format = 1\nunits = "in"\nassembly = "bar.py"\nparameters = { bays = 3, pitch = "1 ft" }')
    )
    assert (design.parts["bar"].length, design.units) == (pytest.approx(36 * INCH), "in")
    assert any("bare numbers of bays:" in note for note in design.notes)


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ('variables = { t = { stock = "PLATE", start = 0.5 } }', r'0\.5 in \(12\.7 mm\).*"PLATE-IN"'),
        ('variables = { x = { min = "3 ft", max = 30 } }', r"min \(36\) is above max \(30\)"),
        ('variables = { x = { stock = "W", start = "W6x10" } }', "not in the W table. Did you mean"),
        ("materials.own = { modulus = 29000, poisson = 0.3, density = 490, yield = 50 }", r"490.* lb/in\^3"),
    ],
)
def test_slips_are_named_in_inches(more, words):
    with pytest.raises(InputError, match=words):
        load_study(arm(more))


def test_an_unknown_system_is_refused():
    with pytest.raises(InputError, match='Write "mm" or "in"'):
        load_study(written(Path(arm()).read_text().replace('"in"', '"ft"')))


def test_metric_names_that_may_be_meant_in_inches_are_warned_of():
    warnings = " ".join(loadpath.check(arm('variables.s = { stock = "SHS" }', section="ROUND 4", force=0)).warnings)
    assert '"ROUND 4" is 4 mm deep' in warnings
    assert 'write "SHS-IN"' in warnings


@pytest.mark.slow
def test_a_sweep_is_in_inches_and_its_rows_can_be_given_back():
    study = arm(parameters="reach = 40, pull = 100", x="reach", force="-pull")
    result = loadpath.sweep(study, vary={"reach": {"min": 20, "max": "30 in", "step": 10}}, out="out")
    with open("out/results.csv", encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    masses = [2 * reach * INCH**3 * 7850e-9 for reach in (20, 30)]
    assert [(row["reach"], row["pull"]) for row in rows] == [("20", "100"), ("30", "100")]
    assert [float(row["mass_kg"]) for row in rows] == pytest.approx(masses)
    assert result.varied == {"reach": "in"}
    assert "mass_lb" in Path("out/sweep.html").read_text(encoding="utf-8")
    again = loadpath.sweep(study, rows="out/results.csv", out="again")
    assert [pick.mass_kg for pick in again.best] == pytest.approx(masses)
    assert main(["check", study, "--row", "2", "--from", "out"]) == 0


@pytest.mark.slow
def test_a_search_finds_the_textbook_optimum_and_its_package_opens_unchanged():
    more = (
        'variables.depth = { min = 1, max = 4 }\nlimits = { safety_factor = 1, deflection = { at = "tip", max = 0.1 } }'
    )
    study = written(
        Path(arm(more)).read_text().replace('"FLAT 2x1 in"', '{ shape = "flat_bar", width = 1, depth = "depth" }')
    )
    result = loadpath.optimize(study, trials=25, verify=False, out="out")
    depth, unit = result.to_dict()["parameters"]["depth"].split()
    assert (float(depth), unit) == (pytest.approx((4 * 100 * 40**3 / (200e3 / PSI * 0.1)) ** (1 / 3), rel=0.01), "in")
    assert loadpath.check("out/result.json").stored.same
