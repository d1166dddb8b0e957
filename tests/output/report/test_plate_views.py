"""A plate in the report's 3D view, against a cantilever strip's closed forms."""

from __future__ import annotations

import numpy as np
import pytest
from reports import scene_in, unpacked, written

from loadpath import Design, Material, check

NAME = "<b>shelf</b>"


@pytest.mark.slow
def test_a_plate_is_drawn_bent_and_coloured_by_its_stress(tmp_path):
    design = Design("shelf", self_weight=False)
    steel = Material("steel", modulus=200e3, poisson=0.0, density=7850, yield_strength=235)
    shelf = design.plate(NAME, steel, size=(400, 100), thickness=5)
    design.support_edge(shelf.on(-200, -50), shelf.on(-200, 50))
    design.area_load(shelf, pressure=0.001)
    page = written(tmp_path, check(design))
    assert NAME not in page and "shells, 5 mm thick" in page
    scene = scene_in(page)
    views = {view["kind"]: view for view in scene["views"]}
    along, across = scene["parts"][0]["spine"]["divisions"]
    sag = -unpacked(views["deflected"]["moved"]).reshape(across + 1, along + 1, 6)[:, :, 2]
    x = np.linspace(0, 400, along + 1)
    exact = 0.001 * x**2 * (6 * 400**2 - 4 * 400 * x + x**2) / (24 * 200e3 * 5**3 / 12)
    assert np.abs(sag - exact).max() < 0.01 * exact[-1]
    assert unpacked(views["plates"]["shells"]["stress"]).max() == pytest.approx(6 * 0.001 * 400**2 / 2 / 5**2, rel=0.03)
    assert "mode" in views
