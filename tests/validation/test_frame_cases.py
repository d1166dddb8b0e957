"""Published frames and trusses. Each file in cases/ credits its source."""

import copy
import json
import subprocess
import sys

import pytest
from case_files import frame_of, values_of
from paths import CASES as CASE_FOLDER
from paths import ROOT

from loadpath.frame import analyse

CASES = {path.stem: json.loads(path.read_text()) for path in sorted(CASE_FOLDER.glob("*.json"))}


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if "design" not in case])
def test_published_values(name):
    case = CASES[name]
    questions = [{key: value for key, value in entry.items() if key != "value"} for entry in case["expected"]]
    for computed, entry in zip(values_of({**case, "expected": questions}), case["expected"], strict=True):
        assert computed == pytest.approx(entry["value"], rel=entry["rel_tol"]), entry


@pytest.mark.slow
def test_the_script_prints_values_or_names_the_fault(tmp_path):
    script = ROOT / "benchmarks" / "run_case.py"
    case = CASES["portal_sway_buckling"]
    file = tmp_path / "case.json"
    file.write_text(json.dumps(case))
    done = subprocess.run([sys.executable, script, file], capture_output=True, text=True, check=True)
    assert json.loads(done.stdout)["values"] == pytest.approx([1844.75], rel=1e-3)

    file.write_text(json.dumps({**case, "supports": {"1": ["ux", "uy"]}}))
    done = subprocess.run([sys.executable, script, file], capture_output=True, text=True)
    assert done.returncode == 2 and "mechanism" in done.stderr and "Traceback" not in done.stderr


@pytest.mark.parametrize("softer", [10, 100, 1000])
@pytest.mark.parametrize("count", [8, 14])
def test_softer_springs_leave_the_elastic_modes_as_they_are(softer, count):
    """Against the frequencies in soft_suspension_modes.json, which credits their source."""
    case = copy.deepcopy(CASES["soft_suspension_modes"])
    case["springs"] = {node: {dof: k / softer for dof, k in held.items()} for node, held in case["springs"].items()}
    frequencies = [mode.value for mode in analyse(frame_of(case), vibration_modes=count).modes]
    assert frequencies[6:] == pytest.approx([entry["value"] for entry in case["expected"]][: count - 6], rel=2e-3)
