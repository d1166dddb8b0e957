"""Studies that name an assembly script."""

import math

import pytest
from studies import edited, written

import loadpath
from loadpath import InputError
from loadpath.cli.main import main
from loadpath.study.files.reading import load_study

STUDY = """format = 1
assembly = "shelf.py:build"
[variables]
depth = { min = 10, max = 60, step = 1, start = 50 }
metal = { choices = ["S235", "mine"] }
[materials.mine]
modulus = "70 GPa"
poisson = 0.33
density = 2700
yield = 200
"""
SCRIPT = """from loadpath import ORIGIN, BuildError, Design, X, stock
from sizes import LENGTH

def build(p):
    print("users print things")
    shelf = Design("shelf", self_weight=False)
    bar = shelf.member("bar", stock.flat_bar(width=10, depth=p.depth), p.metal, start=ORIGIN, along=X, length=LENGTH)
    shelf.fix(bar.start)
    shelf.load(bar.end, force=(0, 0, -100))
    shelf.limit_deflection(bar.end, mm=2)
    return shelf
"""


def workspace(folder, script=SCRIPT, length=500):
    folder.mkdir(exist_ok=True)
    written(folder, script, "shelf.py")
    written(folder, f"LENGTH = {length}\n", "sizes.py")
    return written(folder, STUDY, "shelf.toml")


def test_workspaces_do_not_share_modules_and_prints_stay_off_stdout(tmp_path, capsys):
    masses = [loadpath.check(workspace(tmp_path / str(length), length=length)).mass_kg for length in (500, 1000)]
    assert masses == pytest.approx([1.9625, 3.925])
    assert capsys.readouterr().out == ""


@pytest.mark.slow
def test_designs_that_cannot_be_built_neither_crash_the_search_nor_win(tmp_path):
    # Aluminium needs a depth of 33 mm by hand, but this script cannot build the three lightest that would do.
    script = edited(
        SCRIPT,
        (
            "    shelf = ",
            '    1 / (p.depth - 33), [0][p.depth == 34]\n    if p.depth == 35:\n        raise BuildError("no")\n '
            "   shelf = ",
        ),
    )
    result = loadpath.optimize(workspace(tmp_path, script), out=tmp_path / "out", verify=False)
    assert result.best.parameters == {"depth": 36, "metal": "mine"}
    assert result.best.mass_kg == pytest.approx(2.7e-6 * 360 * 500)
    broken = [trial for trial in result.study.trials if "error" in trial.user_attrs]
    assert len(broken) == 6 and all(trial.constraints["can be built"] > 0 for trial in broken)
    assert result.study.best_trial.params == result.best.parameters
    assert "deflection: bar" in result.study.best_trial.constraints


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("bar.start)", "bar.strat)", "shelf.py, line 8: AttributeError"),
        (
            "p.depth",
            "p.dpeth",
            'shelf.py, line 7: the study has no variable or parameter "dpeth". Did you mean "depth"',
        ),
        ("-100)", '"5 mm")', 'shelf.py, line 9: "5 mm" is a length, but a force'),
        ("def build(p):", "def build(p)", "shelf.py, line 4: expected ':'"),
        ("def build(p):", "def biuld(p):", 'no function "build". Did you mean "biuld"'),
        ("def build(p):", "def build():", "is called with its parameters"),
        ("from sizes", "from size", "shelf.py, line 2: ModuleNotFoundError"),
        ("return shelf", "return", "must return its Design"),
        ("return shelf", "raise SystemExit(0)", "line 11: SystemExit"),
        ("return shelf", "shelf.add_rule(lambda _: 1 / 0)\n    return shelf", "line 11: ZeroDivisionError"),
    ],
)
def test_a_fault_in_the_script_names_the_users_line(tmp_path, old, new, words):
    with pytest.raises(InputError, match=words):
        loadpath.check(workspace(tmp_path, edited(SCRIPT, (old, new))))


ON_A_PLATE = """from loadpath import Design, Z
from parts.plates import plate
import parts.collars

def build(p):
    design = Design("plate")
    base = design.body("base", plate(100, 100, 10), "S235")
    arm = design.member("arm", "FLAT 10x10", "S235", start=base.at(45, 0, 10), along=Z, length=50)
    design.attach(arm.start, base)
    design.fix(base.at())
    return design
"""
BORED_PLATE = """import cadquery as cq
from loadpath import generator

@generator
def plate(width, height, thickness):
    return cq.Workplane().rect(width, height).circle(40).extrude(thickness)
"""


def laid_out(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        written(folder, text, name)


@pytest.mark.parametrize(
    ("study", "script", "named"),
    [
        ("optimize/a.toml", "assemblies/a.py", "assemblies/a.py"),
        ("optimize/a.toml", "assemblies/bay/a.py", "assemblies/bay/a.py"),
        ("optimize/a.toml", "optimize/a.py", "a.py"),
        ("studies/a.toml", "machines/a.py", "machines/a.py"),
        ("a.toml", "a.py", "a.py"),
    ],
)
def test_the_users_parts_come_before_the_bundled_ones_with_no_init_file(tmp_path, study, script, named):
    laid_out(tmp_path, {study: f'format = 1\nassembly = "{named}"', script: ON_A_PLATE, "parts/plates.py": BORED_PLATE})
    masses = loadpath.check(tmp_path / study).part_masses
    assert masses["base"] == pytest.approx(7.85e-6 * 10 * (100 * 100 - math.pi * 40**2))


@pytest.mark.parametrize("sizes", ["100, 100, -10", "100, 100, 'thick'", "100, 100, 10, [(0, 0)]"])
def test_a_fault_in_a_bundled_generator_names_the_users_line(tmp_path, sizes):
    laid_out(tmp_path, {"a.toml": 'format = 1\nassembly = "a.py"', "a.py": edited(ON_A_PLATE, ("100, 100, 10", sizes))})
    with pytest.raises(InputError, match=r"a\.py, line 7: "):
        loadpath.check(tmp_path / "a.toml")


def test_a_script_is_named_before_it_runs(tmp_path, capsys, caplog):
    study = workspace(tmp_path)
    announcement = f"about to run the Python script {tmp_path.resolve() / 'shelf.py'}"
    load_study(study)
    load_study(study)
    assert [(record.levelname, record.message) for record in caplog.records] == [("WARNING", announcement)]
    assert main(["check", str(study), "--json"]) == 0
    out, err = capsys.readouterr()
    assert err.index(announcement) < err.index("users print things") and announcement not in out


@pytest.mark.parametrize("name", ["shelf.txt", "shelf", "shelf.py.csv", "shelf.pyc"])
def test_only_python_files_are_run(tmp_path, name):
    written(tmp_path, f"open({str(tmp_path / 'ran')!r}, 'w')", name)
    with pytest.raises(InputError, match=r"does not end in \.py"):
        loadpath.check(written(tmp_path, f'format = 1\nassembly = "{name}:build"'))
    assert not (tmp_path / "ran").exists()


def test_a_script_that_runs_out_of_memory_is_not_blamed(tmp_path):
    assert main(["check", str(workspace(tmp_path, edited(SCRIPT, ("return shelf", "raise MemoryError"))))]) == 3
