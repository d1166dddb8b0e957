"""Bars carry axial force alone, so what would bend one is refused, or else checked apart from the frame."""

import math

import pytest

import loadpath
from loadpath import ORIGIN, Design, InputError

E = 210e3
DIAMETER = 16
LENGTH = 2000
AREA = math.pi * DIAMETER**2 / 4
INERTIA = math.pi * DIAMETER**4 / 64


def rod(theory="bar", pull=0.0, section=f"ROUND {DIAMETER}", up=None):
    design = Design("rod")
    member = design.member("rod", section, "S235", start=ORIGIN, end=(LENGTH, 0, 0), theory=theory, up=up)
    design.support(member.start, ["ux", "uy", "uz", "rx"])
    design.support(member.end, ["uy", "uz", "rx"])
    design.load(member.end, force=(pull, 0, 0), case="weight")
    design.set_limits(min_frequency=20)
    return design, member


def checks(design):
    return {check.name: check for check in loadpath.check(design).checks}


@pytest.mark.slow
def test_a_bar_sags_and_vibrates_between_its_pins():
    by_name = checks(rod()[0])
    per_mm = 7.85e-9 * AREA
    assert by_name["stress: rod"].demand == pytest.approx(per_mm * 9806.65 * LENGTH**2 / 8 * 8 / INERTIA, rel=3e-3)
    hertz = math.pi / (2 * LENGTH**2) * math.sqrt(E * INERTIA / per_mm)
    assert by_name["frequency: rod"].capacity == pytest.approx(hertz, rel=1e-3)
    assert by_name["frequency"].passed and not by_name["frequency: rod"].passed


@pytest.mark.parametrize("pull", [-800, 3000])
def test_under_axial_force_it_does_so_as_a_pinned_beam_does(pull):
    bar, beam = (checks(rod(theory, pull)[0]) for theory in ("bar", "timoshenko"))
    assert bar["stress: rod"].demand == pytest.approx(beam["stress: rod"].demand, rel=3e-3)
    assert bar["frequency: rod"].capacity == pytest.approx(beam["frequency"].capacity, rel=3e-3)


def test_the_sag_of_an_unsymmetric_bar_stresses_the_same_fibres_as_a_beams():
    bar, beam = (checks(rod(theory, 50, "L 60x40x5", (0, 1, 2))[0])["stress: rod"] for theory in ("bar", "timoshenko"))
    assert bar.inputs["sigma"] == pytest.approx(beam.inputs["sigma"], rel=0.01)


@pytest.mark.parametrize(
    ("add", "words"),
    [
        (lambda design, bar: design.line_load(bar, (0, 0, -1)), "a line load across it"),
        (lambda design, bar: design.line_load(bar, (1, 0, 0), offset=(0, 0, 20)), "off its axis"),
        (lambda design, bar: design.payload("cable", kg=5, at=bar), '"cable" spread along it'),
        (lambda design, bar: design.limit_bending(bar.start, bar.end, ratio=200), "a limit on its bending"),
    ],
)
def test_what_would_bend_a_bar_is_refused(add, words):
    design, bar = rod()
    add(design, bar)
    with pytest.raises(InputError, match=f'member "rod" is a bar.*{words}.*hinge its ends'):
        loadpath.check(design)


def test_a_line_load_along_a_bar_is_carried():
    design, bar = rod()
    design.self_weight = False
    design.line_load(bar, (2, 0, 0))
    assert checks(design)["stress: rod"].demand == pytest.approx(2 * LENGTH / AREA, rel=1e-3)
