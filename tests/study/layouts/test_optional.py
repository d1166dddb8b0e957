"""Section variables that may be "none"."""

import itertools
import json

import pytest
from braced_frames import KNEED_PORTAL, PROPPED
from studies import written

import loadpath
from loadpath import BuildError, InputError
from loadpath.analysis.beams.fidelity import TRIAL
from loadpath.study.files import load_study


def test_without_its_prop_the_arm_is_a_cantilever(tmp_path):
    result = loadpath.check(written(tmp_path, PROPPED), {"prop": "None"})
    arm = result.design.parts["arm"]
    stiffness = arm.material.modulus * arm.profile.outline.second_moments[0]
    [sag] = [check for check in result.checks if check.kind == "deflection"]
    assert list(result.design.parts) == ["arm"]
    assert sag.demand == pytest.approx(200 * 1000**3 / (3 * stiffness), rel=1e-3)
    assert result.parameters["prop"] == "none"
    assert any('support at "foot" is left out' in warning for warning in result.warnings)


@pytest.mark.parametrize(
    "needs_it",
    [
        '[[loads]]\non = "prop"\nforce = [10, 0, 0]',
        '[[loads]]\nat = "foot"\nforce = [10, 0, 0]',
        '[[loads]]\ncase = "sunk"\nat = "foot"\nsettles = [0, 0, -1]',
        '[[masses]]\non = "prop"\nmass = 3',
        '[[limits.deflection]]\nmember = "prop"\nmax = 1',
    ],
)
def test_nothing_that_needs_a_missing_member_is_dropped(tmp_path, needs_it):
    study = load_study(written(tmp_path, f"{PROPPED}\n{needs_it}"))
    assert "prop" in study.design(study.values()).parts
    with pytest.raises(BuildError, match='with prop = none, and so without "prop"'):
        study.design(study.values({"prop": "none"}))


def test_a_section_that_is_left_out_has_no_size_in_arithmetic(tmp_path):
    study = load_study(written(tmp_path, PROPPED.replace("tip = [1000,", 'tip = ["1000 + prop.width",')))
    lengths = [study.design(study.values({"prop": size})).parts["arm"].length for size in ("SHS 25x25x2", "none")]
    assert lengths == [1025, 1000]


@pytest.mark.parametrize(
    ("variable", "message"),
    [
        ("{ choices = [1, 2], optional = true }", "only a member's section can be optional"),
        ('{ stock = "PLATE", optional = true }', "only a member's section can be optional"),
        ('{ stock = "SHS", start = "none" }', "optional = true"),
        ('{ choices = ["SHS 20x20x2", "none"] }', "optional = true"),
    ],
)
def test_none_is_only_for_optional_sections(tmp_path, variable, message):
    with pytest.raises(InputError, match=message):
        load_study(written(tmp_path, PROPPED.replace("[variables]", f"[variables]\nother = {variable}")))


def test_a_script_gets_none(tmp_path):
    (tmp_path / "post.py").write_text(
        "from loadpath import Design\n"
        "def build(p):\n"
        "    design = Design('post')\n"
        "    design.fix(design.member('post', 'SHS 40x40x2', 'S235', start=(0, 0, 0), end=(0, 0, 500)).start)\n"
        "    if p.stay is not None or p.careless:\n"
        "        design.member('stay', p.stay, 'S235', start=(0, 0, 500), end=(300, 0, 500))\n"
        "    return design\n"
    )
    text = 'format = 1\nassembly = "post.py"\nparameters = { careless = false }\n'
    study = load_study(written(tmp_path, text + 'variables.stay = { stock = "SHS", optional = true, start = "none" }'))
    assert list(study.design(study.values()).parts) == ["post"]
    with pytest.raises(InputError, match="if section is not None"):
        study.design(study.values({"careless": True}))


@pytest.mark.slow
def test_the_search_matches_enumeration_in_a_third_of_its_trials_and_writes_a_plain_study(tmp_path):
    path = written(tmp_path, KNEED_PORTAL)
    study = load_study(path)
    options = {name: variable.options or [variable.start] for name, variable in study.variables.items()}
    designs = [dict(zip(options, row, strict=True)) for row in itertools.product(*options.values())]
    results = [study.evaluate(design, TRIAL) for design in designs]
    best = min((result for result in results if result.feasible), key=lambda result: result.mass_kg)
    assert best.parameters["tie"] == "none" != best.parameters["knee"]

    found = loadpath.optimize(path, verify=False, out=tmp_path / "out")

    assert found.best.parameters == best.parameters
    assert found.evaluations < len(designs) / 3
    stored = json.loads((tmp_path / "out" / "result.json").read_text())
    assert stored["layouts"][0]["left_out"] == ["tie"]
    plain = loadpath.check(tmp_path / "out" / stored["plain_study"])
    assert "tie" not in plain.parameters
    utilisations = {check.name: check.utilisation for check in found.best.checks}
    assert {check.name: check.utilisation for check in plain.checks} == pytest.approx(utilisations)


def test_a_family_refuses_to_choose_members(tmp_path):
    text = PROPPED.replace("self_weight = false", "parameters.F = 1\nfamily.sizes = { a = { F = 1 }, b = { F = 2 } }")
    with pytest.raises(InputError, match='optional variable "prop" does not go with a family'):
        loadpath.optimize(written(tmp_path, text), out=tmp_path / "out")


def test_a_relation_that_goes_unchecked_with_a_missing_member_is_named(tmp_path):
    path = written(tmp_path, PROPPED.replace("[limits]", '[limits]\nrequire = ["arm.width + prop.width <= 35"]'))
    assert any('<= 35" is not checked' in warning for warning in loadpath.check(path, {"prop": "none"}).warnings)
