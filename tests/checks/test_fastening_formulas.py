"""How welds and bolts share out a load, against statics and closed forms."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from loadpath import profile
from loadpath.checks.fastenings import bolt_forces, clamped_stiffness, weld_line_force
from loadpath.core.outline import rectangle

LOADS = st.lists(st.integers(-1000, 1000), min_size=6, max_size=6).map(lambda load: np.array(load, dtype=float))


@pytest.mark.parametrize(
    ("load", "per_unit"),
    [
        ((0, 0, 1, 0, 0, 0), 1 / 280),
        ((0, 0, 0, 1, 0, 0), 1 / (40 * 100 + 100**2 / 3)),
        ((0, 0, 0, 0, 1, 0), 1 / (40 * 100 + 40**2 / 3)),
        ((0, 0, 0, 0, 0, 1), math.hypot(20, 50) / (140**3 / 6)),
    ],
)
def test_box_weld_has_the_closed_form_moduli(load, per_unit):
    assert weld_line_force(rectangle(40, 100), load)[0] == pytest.approx(per_unit, rel=1e-9)


@given(LOADS, st.floats(0, math.tau))
def test_weld_force_does_not_depend_on_the_axes(load, angle):
    path = profile("L 60x40x5").outline.outer
    rotation = np.array([[math.cos(angle), -math.sin(angle), 0], [math.sin(angle), math.cos(angle), 0], [0, 0, 1]])
    shift = np.array([30.0, -12.0, 0.0])
    moved = tuple((*(rotation @ (x, y, 0) + shift)[:2], sweep) for x, y, sweep in path)
    force = rotation @ load[:3]
    moment = rotation @ load[3:]
    there = weld_line_force(moved, [*force, *(moment + np.cross(shift, force))])
    assert there == pytest.approx(weld_line_force(path, load), rel=1e-7, abs=1e-12)


@given(LOADS)
def test_bolt_tensions_balance_the_load_on_a_lopsided_pattern(load):
    positions = np.array([(0, 0), (70, 10), (20, 55), (90, 80)])
    tension = bolt_forces(positions, load)[0][0]
    carried = [tension.sum(), tension @ positions[:, 1], -tension @ positions[:, 0]]
    assert carried == pytest.approx(load[2:5], abs=1e-6)


def test_two_bolts_lever_on_the_heel():
    tension, _ = bolt_forces([(-30, 0), (30, 0)], [0, 0, 100, -4000, 600, 0], heel=20)
    assert tension[0] == pytest.approx([50 + 100 + 10, 50 + 100 - 10])


def test_clamped_stiffness_is_the_integral_over_its_cones():
    depth = (np.arange(4000) + 0.5) / 4000 * 15
    areas = math.pi / 4 * ((18 + 2 * depth * math.tan(math.pi / 6)) ** 2 - 12**2)
    assert clamped_stiffness(12, 210_000, 30) == pytest.approx(1 / (30 * np.mean(1 / (210_000 * areas))), rel=1e-5)
