"""The cache of solid results never gives an answer that other inputs, or another solver, gave."""

import importlib.util
from pathlib import Path

import numpy as np
import pytest

from loadpath.analysis.solids import cache
from loadpath.core import array_cache


@pytest.mark.parametrize(
    "module",
    [
        "analysis.solids.solver",
        "analysis.continuum.weldment",
        "analysis.solids.substructures",
        "analysis.continuum.stresses",
        "analysis.continuum.prisms",
        "analysis.solids.convergence",
        "frame.elements",
    ],
)
def test_the_key_changes_with_the_source_of_the_solver(module, monkeypatch):
    source = Path(importlib.util.find_spec(f"loadpath.{module}").origin).resolve()
    before = cache.key_of("a design")
    read_bytes = Path.read_bytes

    def read_edited(path):
        return read_bytes(path) + b"# a correction\n" if path.resolve() == source else read_bytes(path)

    assert cache.key_of("a design") == before
    monkeypatch.setattr(Path, "read_bytes", read_edited)
    monkeypatch.setattr(array_cache, "package_digest", array_cache.package_digest.__wrapped__)  # as in a new process
    assert cache.key_of("a design") != before


def test_the_key_changes_with_the_inputs_but_not_with_their_round_off():
    def key(wall):
        return cache.key_of({"wall": wall, "skin": np.array([0.0, wall])})

    assert key(0.1 + 0.2) == key(0.3) != key(0.3001)


def test_a_damaged_entry_is_a_miss(tmp_path, monkeypatch):
    monkeypatch.setenv("LOADPATH_CACHE", str(tmp_path))
    cache.store_arrays("key", {"stresses": np.arange(3.0)})
    assert cache.load_arrays("key")["stresses"].tolist() == [0, 1, 2]
    (entry,) = tmp_path.rglob("*.npz")
    entry.write_bytes(entry.read_bytes()[:40])
    assert cache.load_arrays("key") is None
