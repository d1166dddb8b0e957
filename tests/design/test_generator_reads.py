"""A cached solid never outlives a change to what its generator reads."""

import sys
import types

import cadquery as cq
import numpy as np
import pytest

from loadpath import extrusion, generator

NOTEBOOK = """
import os
from loadpath import extrusion, generator

{setup}

def helper():
    return {expression}

@generator
def bar():
    return extrusion("FLAT 10x10", [helper() for _ in range(1)][0])
"""
WAYS = {
    "global": ("LENGTH = 10", "LENGTH", "LENGTH = 20"),
    "dictionary": ("SIZES = {'length': 10}", "SIZES['length']", "SIZES['length'] = 20"),
    "list": ("SIZES = [[10]]", "SIZES[0][0]", "SIZES[0][0] = 20"),
    "array": ("SIZES = np.array([10.0])", "float(SIZES[0])", "SIZES[0] = 20"),
    "namespace": ("p = types.SimpleNamespace(length=10)", "p.length", "p.length = 20"),
    "class": ("class Sizes: length = 10", "Sizes.length", "Sizes.length = 20"),
    "instance": ("class Sizes: pass\np = Sizes()\np.length = 10", "p.length", "p.length = 20"),
    "function": ("def inner(): return 10", "inner()", "def inner(): return 20"),
    "module": ("sizes = types.ModuleType('sizes')\nsizes.length = 10", "sizes.length", "sizes.length = 20"),
    "environment": ("", "float(os.environ['BAR_LENGTH'])", "os.environ['BAR_LENGTH'] = '20'"),
}


def notebook(monkeypatch, setup, expression):
    monkeypatch.setenv("BAR_LENGTH", "10")
    module = types.ModuleType("notebook")
    monkeypatch.setitem(sys.modules, "notebook", module)
    vars(module).update(np=np, types=types)
    exec(NOTEBOOK.format(setup=setup, expression=expression), vars(module))
    return vars(module)


@pytest.mark.parametrize(("setup", "expression", "change"), WAYS.values(), ids=WAYS)
def test_a_change_gives_the_new_solid(monkeypatch, setup, expression, change):
    cells = notebook(monkeypatch, setup, expression)
    assert cells["bar"]().measures.volume == pytest.approx(1000)
    assert cells["bar"]() == cells["bar"]()
    exec(change, cells)
    assert cells["bar"]().measures.volume == pytest.approx(2000)


@pytest.mark.parametrize("way", ["global", "dictionary", "instance", "module"])
def test_a_solid_that_is_built_late_has_the_values_of_its_call(monkeypatch, way):
    setup, expression, change = WAYS[way]
    cells = notebook(monkeypatch, setup, expression)
    first = cells["bar"]()
    exec(change, cells)
    second = cells["bar"]()
    assert [first.measures.volume, second.measures.volume, cells["helper"]()] == pytest.approx([1000, 2000, 20])


def test_what_a_generator_records_does_not_outdate_its_solid():
    calls = []
    table = {}

    @generator
    def bar(length):
        calls.append(length)
        return extrusion("FLAT 10x10", table.setdefault(length, length))

    assert [bar(length).measures.volume for length in (10, 20, 10)] == pytest.approx([1000, 2000, 1000])
    assert calls == [10, 20]


def test_a_file_that_is_written_again_gives_the_new_solid(tmp_path):
    @generator
    def named():
        return cq.importers.importStep(str(tmp_path / "part.step"))

    @generator
    def given(path):
        return cq.importers.importStep(path)

    for side in (10, 20.5):
        cq.exporters.export(cq.Workplane().box(side, 10, 10), str(tmp_path / "part.step"))
        assert named().measures.volume == pytest.approx(100 * side)
        assert given(str(tmp_path / "part.step")).measures.volume == pytest.approx(100 * side)
