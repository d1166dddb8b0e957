"""Slopes along changes of the sections, against central differences of whole analyses and against closed forms."""

from dataclasses import astuple, replace

import numpy as np
import pytest
from random_frames import SECTION, E, assert_close, beam, random_frame
from sheets import STEEL

from loadpath import InputError
from loadpath.frame import (
    BeamSection,
    Frame,
    LoadCase,
    Mass,
    NodalLoad,
    Reanalysis,
    analyse,
    frequency_slopes,
    support,
)

STEP = 1e-4


def mixed_frame(seed):
    """With shear deformation in some beams, a bar, and self-weight."""
    frame, loads = random_frame(seed)
    beams = []
    for number, plain in enumerate(frame.beams):
        section = replace(plain.section, shear_area_y=300.0, shear_area_z=150.0)
        theory = "bar" if number == 8 else ("timoshenko", "euler-bernoulli")[number % 2]
        releases = () if theory == "bar" else plain.end_releases
        beams.append(replace(plain, section=section, theory=theory, density=STEEL, end_releases=releases))
    cases = [LoadCase("loads", loads, gravity=(0, 0, -98100)), LoadCase("weight", gravity=(3000, 0, -9810))]
    return replace(frame, beams=beams), cases


def constants_of(frame):
    return np.array([astuple(beam.section)[:6] for beam in frame.beams])


def with_constants(frame, constants):
    beams = [replace(beam, section=BeamSection(*row)) for beam, row in zip(frame.beams, constants, strict=True)]
    return replace(frame, beams=beams)


def solved(reanalysis, constants):
    return reanalysis.solve(*constants[:, :4].T, constants[:, 4:])


@pytest.mark.parametrize("seed", range(3))
def test_static_slopes_are_the_central_differences(seed):
    frame, cases = mixed_frame(seed)
    constants = constants_of(frame)
    changes = constants * np.random.default_rng(seed).normal(size=(3, *constants.shape))
    reanalysis = Reanalysis(frame, cases)
    slopes = solved(reanalysis, constants).slopes(changes)
    for number, change in enumerate(changes):
        above, below = (solved(reanalysis, constants + side * STEP * change) for side in (1, -1))
        for case in range(len(cases)):
            assert_close(slopes.forces[number, case], (above.forces - below.forces)[case] / (2 * STEP), 1e-5)
            difference = (above.displacements - below.displacements)[case]
            assert_close(slopes.displacements[number, case], difference / (2 * STEP), 1e-5)


def test_a_hanging_rod_stretches_less_under_its_load_and_the_same_under_its_weight():
    rod = beam(section=BeamSection(100.0), theory="bar", density=STEEL)
    frame = Frame({"a": (0, 0, 0), "b": (0, 0, -2000)}, [rod], [support("a"), support("b", ["ux", "uy"])])
    case = LoadCase("hang", [NodalLoad("b", (0, 0, -5000))], gravity=(0, 0, -9810))
    slopes = solved(Reanalysis(frame, [case]), np.array([[100.0, 0, 0, 0, 1, 1]])).slopes([[[1, 0, 0, 0, 0, 0]]])
    assert slopes.displacements[0, 0, 1, 2] == pytest.approx(5000 * 2000 / (E * 100**2))
    assert slopes.forces[0, 0, 0, :, 0] == pytest.approx([STEEL * 9810 * 2000, 0])


@pytest.mark.parametrize("seed", range(2))
def test_frequency_slopes_are_the_central_differences(seed):
    frame, _ = mixed_frame(seed)
    constants = constants_of(frame)
    change = constants * np.random.default_rng(seed).normal(size=constants.shape)
    above, below = (
        np.array([mode.value for mode in analyse(with_constants(frame, moved), vibration_modes=3).modes])
        for moved in (constants + STEP * change, constants - STEP * change)
    )
    slopes = frequency_slopes(analyse(frame, vibration_modes=3), change[None])
    assert_close(slopes.hertz[0], (above - below) / (2 * STEP), 1e-4)


def test_a_repeated_frequency_splits_into_the_two_planes_of_bending():
    """A mass on a square post has f in proportion to sqrt(I), in each plane by itself."""
    post = beam(section=replace(SECTION, iy=1e6, iz=1e6), theory="euler-bernoulli", up=(1, 2, 0))
    frame = Frame({"a": (0, 0, 0), "b": (0, 0, 1000)}, [post], [support("a")], masses=[Mass("b", 0.05)])
    solution = analyse(frame, vibration_modes=2)
    more_iy = [[0, 1e6, 0, 0, 0, 0]]
    less_iz = [[0, 0, -4e5, 0, 0, 0]]
    slopes = frequency_slopes(solution, np.array([more_iy, less_iz]))
    hertz = solution.modes[0].value
    assert slopes.hertz / hertz == pytest.approx(np.array([[0, 0.5], [-0.2, 0]]), abs=1e-7)
    assert np.linalg.eigvalsh(slopes.matrices.sum(axis=0)) / hertz == pytest.approx([-0.2, 0.5])


def test_slopes_refuse_what_they_cannot_differentiate():
    frame, cases = mixed_frame(0)
    constants = constants_of(frame)
    with pytest.raises(InputError, match="of shape"):
        solved(Reanalysis(frame, cases), constants).slopes(constants)
    with pytest.raises(InputError, match="without a preload"):
        frequency_slopes(analyse(frame, cases[1:], vibration_modes=1, preload="weight"), constants[None])
