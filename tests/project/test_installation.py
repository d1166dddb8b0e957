"""What loadpath needs is declared, and it works without what cannot be had everywhere."""

import ast
import json
import os
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from paths import ROOT
from running_bench import shelf_in

SHIPPED = ("loadpath", "parts", "assemblies")
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]
DECLARED = {
    canonicalize_name(requirement.name): requirement
    for requirement in map(Requirement, (*PROJECT["dependencies"], *EXTRAS["cluster"], *EXTRAS["postgres"]))
}
SOLVER = {"ngsolve": "ngsolve", "netgen": "netgen-mesher", "pyngcore": "netgen-mesher"}


def imported_packages():
    for path in (path for folder in SHIPPED for path in (ROOT / folder).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module.partition(".")[0]


@pytest.mark.slow
def test_every_import_is_declared():
    providers = packages_distributions() | {package: [name] for package, name in SOLVER.items()}
    foreign = set(imported_packages()) - {*SHIPPED, *sys.stdlib_module_names}
    undeclared = [name for name in foreign if not DECLARED.keys() & map(canonicalize_name, providers.get(name, ()))]
    assert "numpy" in foreign and undeclared == []


def test_every_dependency_has_a_lower_bound_and_allows_the_pinned_release():
    lines = (ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines()
    pinned = dict(line.split("==") for line in lines if not line.startswith("#"))
    for name, requirement in DECLARED.items():
        assert ">=" in str(requirement.specifier) and pinned[name] in requirement.specifier, name


@pytest.mark.parametrize(
    ("system", "machine", "python", "has_wheels"),
    [
        ("linux", "x86_64", "3.11", True),
        ("win32", "AMD64", "3.14", True),
        ("darwin", "arm64", "3.13", True),
        ("linux", "aarch64", "3.12", False),
        ("win32", "ARM64", "3.13", False),
        ("linux", "x86_64", "3.15", False),
    ],
)
def test_ngsolve_is_asked_for_only_where_it_has_wheels(system, machine, python, has_wheels):
    environment = {"sys_platform": system, "platform_machine": machine, "python_version": python}
    assert {DECLARED[name].marker.evaluate(environment) for name in SOLVER.values()} == {has_wheels}


@pytest.mark.slow
def test_without_ngsolve_a_search_writes_its_package_and_says_why_it_is_not_verified(tmp_path):
    study = shelf_in(tmp_path)
    (tmp_path / "absent").mkdir()
    for package in SOLVER:
        (tmp_path / f"absent/{package}.py").write_text(f"raise ModuleNotFoundError(name={package!r})")
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path / "absent"), str(ROOT)])}
    command = [sys.executable, "-m", "loadpath", "optimize", study.path, "--trials", "3", "--out", "out", "--json"]
    run = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert run.returncode == 0 and "Traceback" not in run.stderr, run.stderr
    stored = json.loads((tmp_path / "out/result.json").read_text(encoding="utf-8"))
    assert stored["feasible"] and not stored["verified"] and "NGSolve" in json.dumps(stored["verification"])
    assert (tmp_path / "out/assembly.step").is_file() and "NGSolve" in (tmp_path / "out/report.html").read_text("utf-8")
