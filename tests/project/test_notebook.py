"""The example notebook is run in a Jupyter kernel, as a reader would run it."""

import ast
import itertools
import os
import sys

import nbformat
import pytest
from nbclient import NotebookClient
from paths import ROOT

NOTEBOOK = ROOT / "docs" / "examples" / "bracket.ipynb"
REACH = 600
FORCE = 80 * 9.81


def passes(depth, width):
    """By the closed forms of a cantilever, under its payload and its own weight."""
    weight = 7.85e-6 * 9.81 * depth * width * REACH
    sag = (FORCE / 3 + weight / 8) * REACH**3 / (210e3 * width * depth**3 / 12)
    return sag <= 2 and (FORCE + weight / 2) * REACH / (width * depth**2 / 6) <= 235 / 2


@pytest.mark.slow
def test_the_example_notebook_runs_and_finds_the_lightest_bracket(tmp_path, monkeypatch):
    # The kernel is this Python on this source, whatever kernels and settings the developer has.
    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)
    for variable in ("IPYTHONDIR", "JUPYTER_DATA_DIR"):
        monkeypatch.setenv(variable, str(tmp_path / "jupyter"))
    monkeypatch.setenv("PATH", os.path.dirname(sys.executable), prepend=os.pathsep)
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs for cell in cells)  # each 3D view would add a copy of three.js to the project

    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": str(tmp_path)}}).execute()
    section, checked, checks, reactions, forces, swept, optimum, sizes = (cell.outputs[-1].data for cell in cells)
    assert "<svg" in section["text/html"] and "600 mm²" in section["text/html"]
    assert "<iframe" in checked["text/html"] and "<iframe" in optimum["text/html"]
    assert all("<table" in frame["text/html"] for frame in (checks, reactions, forces, swept))
    lightest = min((size for size in itertools.product(range(40, 101, 5), (8, 10, 12)) if passes(*size)), key=area)
    assert tuple(ast.literal_eval(sizes["text/plain"]).values()) == lightest
    assert (tmp_path / "exports" / "bracket" / "assembly.step").is_file()


def area(size):
    depth, width = size
    return depth * width
