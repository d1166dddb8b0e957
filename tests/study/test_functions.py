"""A Python function in place of a study file, against a cantilever's closed forms."""

from __future__ import annotations

import importlib
import itertools
import json
import sys
import threading

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import loadpath
from loadpath import InputError
from loadpath.study.files.of_functions import for_worker, function_study, study_in_worker
from loadpath.study.pickling import pickled

LENGTH = 500
ALLOWED = 235 / 2
DEPTHS = {"depth": {"min": 20, "max": 60, "step": 5, "start": 50}}
CELL = """
import functools, dataclasses
import loadpath

LOAD = 400
CASES = {"lift", "drop", "hold"}
TUBE = loadpath.profile("SHS 40x40x3")

@dataclasses.dataclass
class Hook:
    factor: float = 1.0

@functools.cache
def reach():
    return 500

@loadpath.generator
def pad(side):
    return loadpath.extrusion("FLAT 20x20", side)

hook = Hook()

def build(p):
    design = loadpath.Design("arm", self_weight=False)
    arm = design.member("arm", f"FLAT {p.depth}x10", "S235", start=(0, 0, 0), end=(reach(), 0, 0))
    design.fix(arm.start)
    design.load(arm.end, force=(0, 0, -LOAD * hook.factor * len(CASES) / 3))
    assert pad(TUBE.wall).measures.volume > 0 and TUBE.area > 0
    return design
"""


def arm(depth, width=10, load=400):
    design = loadpath.Design("arm", self_weight=False)
    member = design.member("arm", f"FLAT {depth}x{width}", "S235", start=(0, 0, 0), end=(LENGTH, 0, 0))
    design.fix(member.start)
    design.load(member.end, force=(0, 0, -load))
    design.set_limits(safety_factor=2)
    return design


def stress(depth, width=10, load=400):
    return 6 * load * LENGTH / (width * depth**2)


def stress_in(evaluation):
    return evaluation.checks_frame().loc["stress/arm", "demand"]


def cell(text=CELL, file="<cell 1>"):
    """The namespace that a notebook has after running this text."""
    namespace = {"__name__": "__main__"}
    exec(compile(text, file, "exec", dont_inherit=True), namespace)
    return namespace


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_check_takes_a_function_of_the_parameters_or_of_each_value():
    assert stress_in(loadpath.check(lambda p: arm(p.depth), variables=DEPTHS)) == pytest.approx(stress(50), rel=1e-3)
    result = loadpath.check(arm, {"depth": np.int64(40), "load": "0.2 kN", "scale.load": 3})
    assert stress_in(result) == pytest.approx(stress(40, load=600), rel=1e-3)
    assert result.parameters == {"depth": 40, "load": 200, "scale.load": 3}


def test_a_stock_variable_gives_the_function_a_profile():
    def build(p):
        return arm(p.bar.depth, p.bar.width)

    bars = (loadpath.profile("FLAT 40x10"), "FLAT 50x10")
    result = loadpath.check(build, variables={"bar": {"choices": bars}})
    assert stress_in(result) == pytest.approx(stress(40), rel=1e-3)


@pytest.mark.parametrize(
    ("function", "parameters", "variables", "message"),
    [
        (lambda p: None, None, DEPTHS, "must return its Design"),
        (lambda p: arm(p.depth / 0), None, DEPTHS, r"line \d+: ZeroDivisionError"),
        (lambda p: arm(p.dept), None, DEPTHS, 'no variable or parameter "dept".*"depth"'),
        (lambda p: arm(p.depth), {"deph": 30}, DEPTHS, 'does not read "deph".*"depth"'),
        (arm, {"lode": 30}, DEPTHS, r"arm\(\): .*unexpected keyword argument 'lode'"),
        (arm, None, {"depth": {"min": 20}}, r'arm\(\): .*"depth".*max'),
        (arm, None, {"depth": (20, 60)}, "give it min and max"),
        (arm, None, ["depth"], "variables must be a dict"),
        ("gantry", None, DEPTHS, "variables go with a function"),
    ],
)
def test_a_mistake_is_named(function, parameters, variables, message):
    with pytest.raises(InputError, match=message):
        loadpath.check(function, parameters, variables=variables)


def test_a_parameter_that_is_never_read_is_said_to_have_no_effect():
    result = loadpath.check(lambda p: arm(p.depth), {"colour": 3}, variables=DEPTHS)
    assert any('does not read "colour"' in warning for warning in result.warnings)


def test_what_cannot_reach_a_worker_is_named():
    lock = threading.Lock()
    with pytest.raises(InputError, match='"lock" cannot be copied'):
        loadpath.sweep(lambda p: arm(p.depth + lock.locked()), variables=DEPTHS)


def test_the_checksum_survives_a_new_kernel_and_the_function_s_own_use():
    first = cell()
    before = pickled(first["build"]).digest
    loadpath.check(first["build"], {"depth": 40})
    again = cell("\n\n# moved down\n" + CELL.replace('"lift", "drop"', '"drop", "lift"'), "<cell 7>")
    assert pickled(first["build"]).digest == before == pickled(again["build"]).digest


@pytest.mark.parametrize(
    "change",
    [
        ("LOAD = 400", "LOAD = 401"),
        ("-LOAD *", "+LOAD *"),
        ("return 500", "return 600"),
        ("factor: float = 1.0", "factor: float = 1.5"),
        ("Hook()", "Hook(2.0)"),
        ('"hold"', '"hold", "swing"'),
        ("FLAT 20x20", "FLAT 30x20"),
        ("SHS 40x40x3", "SHS 40x40x4"),
    ],
)
def test_the_checksum_changes_with_anything_that_the_function_reaches(change):
    assert pickled(cell(CELL.replace(*change))["build"]).digest != pickled(cell()["build"]).digest


VALUES = st.recursive(
    st.none() | st.booleans() | st.integers(-3, 3) | st.floats(allow_nan=False) | st.text("ab", max_size=2),
    lambda inner: st.lists(inner, max_size=3) | st.tuples(inner) | st.dictionaries(st.text("ab"), inner, max_size=2),
    max_leaves=4,
)


@settings(max_examples=12, derandomize=True, deadline=None)
@given(VALUES, VALUES)
def test_closures_have_one_checksum_only_if_they_hold_equal_values(first, second):
    digests = [pickled((lambda held: lambda p: held)(value)).digest for value in (first, second)]
    assert (digests[0] == digests[1]) == (repr(first) == repr(second))


def test_a_user_s_module_goes_as_it_is_in_memory(tmp_path, monkeypatch):
    (tmp_path / "shop_loads.py").write_text("LOAD = 400\ndef load():\n    return LOAD\n")
    monkeypatch.syspath_prepend(tmp_path)
    module = importlib.import_module("shop_loads")

    def build(p):
        return arm(p.depth, load=module.load())

    before = for_worker(function_study(build, DEPTHS))
    module.LOAD = 100
    sent = for_worker(function_study(build, DEPTHS))
    del sys.modules["shop_loads"]
    study = study_in_worker(sent)
    assert stress_in(study.evaluate(study.values())) == pytest.approx(stress(50, load=100), rel=1e-3)
    assert sent["digest"] != before["digest"]
    with pytest.raises(loadpath.LoadpathError, match=r"cannot run build\(\) from Python 2\.7"):
        study_in_worker(sent | {"python": "2.7"})


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ({"depth": [30, np.nan]}, 'the data frame: row 2: the cell under "depth" is empty'),
        ({"depth": [30], "dpth": [3]}, 'the heading "dpth" is no variable'),
        ({"height": [30]}, "no column names a variable"),
        ({"depth": []}, "there are no rows"),
    ],
)
def test_a_data_frame_that_could_be_misread_is_refused(rows, message):
    with pytest.raises(InputError, match=message):
        loadpath.sweep(arm, variables=DEPTHS, rows=pd.DataFrame(rows))


@pytest.mark.slow
def test_a_notebook_s_function_is_swept_on_workers_and_its_journal_ends_when_it_changes():
    notebook = cell()
    rows = pd.DataFrame({"depth": [30, 47.5], "note": ["light", "heavy"]}).set_index("depth")

    def swept():
        result = loadpath.sweep(notebook["build"], rows=rows)
        return result, result.to_frame()["utilisation"].to_numpy()

    first, used = swept()
    assert used[0] / used[1] == pytest.approx(stress(30) / stress(47.5), rel=0.01) and first.folder.name == "arm"
    assert "loadpath.export(build, {&#39;depth&#39;: 30.0}" in (first.folder / "sweep.html").read_text("utf-8")
    assert swept()[0].reused == 2
    notebook["hook"].factor = 2
    changed, doubled = swept()
    assert changed.reused == 0 and doubled == pytest.approx(2 * used, rel=0.01)
    assert any("a value that it uses has changed" in warning for warning in changed.warnings)


@pytest.mark.slow
def test_a_closure_s_optimum_is_that_of_full_enumeration_and_its_package_says_what_it_lacks():
    load = 700

    def build(p):
        return arm(p.depth, p.width, load)

    widths = [8, 10, 12]
    variables = {**DEPTHS, "width": {"choices": np.array(widths), "start": 12}}
    sizes = itertools.product(range(20, 61, 5), widths)
    lightest = min((size for size in sizes if stress(*size, load) <= ALLOWED), key=np.prod)
    result = loadpath.optimize(build, variables=variables, trials=30, verify=False, out="arm")
    assert (result.best.parameters["depth"], result.best.parameters["width"]) == lightest
    [stored] = [json.loads(file.read_text("utf-8")) for file in result.files if file.name == "result.json"]
    assert any("holds no copy of a function" in warning for warning in stored["warnings"])
    with pytest.raises(InputError, match=r"the Python function build\(\) made this design"):
        loadpath.check("./arm")
    assert loadpath.check(build, variables=variables, starts_from="arm").mass_kg == result.best.mass_kg


@pytest.mark.parametrize("call", [loadpath.check, loadpath.verify, loadpath.export, loadpath.optimize, loadpath.sweep])
def test_every_call_reads_a_function_s_variables(call):
    with pytest.raises(InputError, match='variables "depth"'):
        call(arm, variables={"depth": {"min": 60, "max": 20}})


def test_the_none_that_a_function_is_given_can_be_given_back():
    def build(p):
        return arm(40 if p.bar is None else p.bar.depth)

    bar = {"choices": ["FLAT 50x10"], "optional": True}
    result = loadpath.check(build, {"bar": None}, variables={"bar": bar})
    assert result.parameters == {"bar": "none"}
    assert stress_in(result) == pytest.approx(stress(40), rel=1e-3)
