"""Predictions of a changed frame, against whole analyses of it and against closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest
from random_frames import SECTION, E, assert_close, beam, random_frame
from sheets import STEEL, every_element

from loadpath import InputError, SolveError
from loadpath.frame import (
    BeamSection,
    Frame,
    FrameChange,
    FreeStrain,
    LineLoad,
    LoadCase,
    Mass,
    NodalLoad,
    Sensitivity,
    Settlement,
    analyse,
    support,
)

STEP = 1e-4
CONSTANTS = ("area", "iy", "iz", "j", "shear_area_y", "shear_area_z", "iw")
EVERYTHING = {"second_order": True, "buckling_modes": 2, "vibration_modes": 2, "preload": "case"}


def mixed_frame():
    """Couplings, a bar, a release, links, a channel that warps, shells and masses, not far from buckling."""
    frame = every_element(0)
    beams = [replace(each, section=replace(each.section, wagner=(8.0, 3.0))) for each in frame.beams]
    links = [*frame.links, support("a"), support("c", ["ux", "uz"])]
    frame = replace(frame, beams=beams, links=links)
    loads = [NodalLoad("tip", (-4e3, 2e3, -3e3)), LineLoad("bc", (1, 3, -5), (0, 10, 20)), FreeStrain("bd", 2e-4)]
    return frame, LoadCase("case", [*loads, Settlement(links[-1].name, (0, 0, 0.2))], gravity=(0, 5e4, -1e5))


def changed(frame, size, seed=0, kept=("ab",)):
    """Every other beam and coupling grows or shrinks by about exp(size), and a node gains mass."""
    random = np.random.default_rng(seed)
    beams = []
    for old in frame.beams:
        factors = np.exp(size * random.normal(size=len(CONSTANTS)) * (old.name not in kept))
        constants = {name: getattr(old.section, name) * factor for name, factor in zip(CONSTANTS, factors, strict=True)}
        beams.append(replace(old, section=replace(old.section, **constants)))
    couplings = []
    for old in frame.couplings:
        factors = np.exp(size * random.normal(size=len(old.flexibility)) / 2)
        couplings.append(replace(old, flexibility=old.flexibility * np.outer(factors, factors)))
    masses = [replace(mass, mass=mass.mass * math.exp(size)) for mass in frame.masses]
    change = FrameChange(
        beams,
        {coupling.name: coupling.flexibility for coupling in couplings},
        {new.node: new.mass - old.mass for new, old in zip(masses, frame.masses, strict=True)},
    )
    return replace(frame, beams=beams, couplings=couplings, masses=masses), change


def results_of(solution, frame):
    response = solution["case"]
    along = [0, 0.3, 1]
    results = {
        "displacements": [response.displacements(each.name, along)[:, :3] for each in frame.beams],
        "forces": [response.forces(each.name, along)[:, :3] for each in frame.beams],
        "moments": [response.forces(each.name, along)[:, 3:6] for each in frame.beams],
        "first order": [response.first_order.displacement(node) for node in frame.nodes],
        "reactions": [response.reaction(node) for node in frame.nodes],
        "links": [response.link_force(link.name) for link in frame.links],
        "joints": np.concatenate([[], *response.coupling_forces()]),
        "buckling": [mode.value for mode in response.buckling],
        "frequencies": [mode.value for mode in solution.modes],
    }
    return {name: np.array(values) for name, values in results.items() if len(values)}


def assert_same_slopes(frame, case, kept=(), **options):
    sensitivity = Sensitivity(analyse(frame, [case], **options))
    predicted = []
    analysed = []
    for size in (STEP, -STEP):
        new_frame, change = changed(frame, size, kept=kept)
        predicted.append(results_of(sensitivity.predicted(change), frame))
        analysed.append(results_of(analyse(new_frame, [case], **options), frame))
    for name in analysed[0]:
        difference = analysed[0][name] - analysed[1][name]
        error = predicted[0][name] - predicted[1][name] - difference
        assert np.abs(error).max() <= 1e-4 * np.abs(difference).max(), name


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"buckling_modes": 1, "vibration_modes": 1}, EVERYTHING])
def test_every_result_has_the_slope_of_the_central_differences(options):
    assert_same_slopes(*mixed_frame(), kept=("ab",), **options)


def steel_frame(seed):
    frame, loads = random_frame(seed)
    beams = [replace(each, density=STEEL) for each in frame.beams]
    return replace(frame, beams=beams), LoadCase("case", loads, gravity=(0, 0, -9810))


@pytest.mark.parametrize("seed", range(2))
def test_random_frames_have_the_slopes_of_the_central_differences(seed):
    assert_same_slopes(*steel_frame(seed), **EVERYTHING)


@pytest.mark.parametrize("seed", range(2))
def test_a_large_change_of_every_beam_is_predicted_closely(seed):
    frame, case = steel_frame(seed)
    new_frame, change = changed(frame, 0.3, seed)
    predicted = results_of(Sensitivity(analyse(frame, [case], **EVERYTHING)).predicted(change), frame)
    for name, analysed in results_of(analyse(new_frame, [case], **EVERYTHING), frame).items():
        assert_close(predicted[name], analysed, 0.1 if name == "buckling" else 0.01)


def post_of(section):
    post = beam(section=section, theory="euler-bernoulli", up=(1, 2, 0))
    return post, Frame({"a": (0, 0, 0), "b": (0, 0, 1000)}, [post], [support("a")], masses=[Mass("b", 0.05)])


def test_a_square_post_buckles_and_vibrates_in_the_plane_that_is_weakened():
    post, frame = post_of(replace(SECTION, iy=1e6, iz=1e6))
    push = LoadCase("push", [NodalLoad("b", (0, 0, -1e4))])
    sensitivity = Sensitivity(analyse(frame, [push], buckling_modes=1, vibration_modes=1))
    for constant in ("iy", "iz"):
        weaker = replace(post, section=replace(post.section, **{constant: 4e5}))
        solution = sensitivity.predicted(FrameChange([weaker]))
        assert solution["push"].buckling_factor == pytest.approx(math.pi**2 * E * 4e5 / 2000**2 / 1e4, rel=1e-3)
        assert solution.modes[0].value == pytest.approx(math.sqrt(3 * E * 4e5 / 1000**3 / 0.05) / math.tau)


def test_any_of_four_equal_struts_may_be_the_one_that_buckles():
    nodes = {f"{end}{i}": (500 * i, 0, height) for i in range(4) for end, height in (("a", 0), ("b", 1000))}
    struts = [beam(f"a{i}", f"b{i}", theory="euler-bernoulli") for i in range(4)]
    frame = Frame(nodes, struts, [support(f"a{i}") for i in range(4)])
    push = LoadCase("push", [NodalLoad(f"b{i}", (0, 0, -1e4)) for i in range(4)])
    sensitivity = Sensitivity(analyse(frame, [push], buckling_modes=1))
    for strut in struts:
        solution = sensitivity.predicted(FrameChange([replace(strut, section=replace(SECTION, iy=3e5))]))
        assert solution["push"].buckling_factor == pytest.approx(math.pi**2 * E * 3e5 / 2000**2 / 1e4, rel=1e-3)


def test_two_bars_side_by_side_share_a_load_by_their_areas():
    bars = [replace(beam(section=BeamSection(100.0), theory="bar"), name=name) for name in ("left", "right")]
    frame = Frame({"a": (0, 0, 0), "b": (1000, 0, 0)}, bars, [support("a"), support("b", ["uy", "uz"])])
    sensitivity = Sensitivity(analyse(frame, [LoadCase("pull", [NodalLoad("b", (6000, 0, 0))])]))
    response = sensitivity.predicted(FrameChange([replace(bars[0], section=BeamSection(20.0))]))["pull"]
    assert [response.forces(bar.name, [0])[0, 0] for bar in bars] == pytest.approx([1000, 5000])
    assert response.displacement("b")[0] == pytest.approx(6000 * 1000 / (E * 120))


def test_a_change_that_buckles_the_frame_is_not_stable():
    post, frame = post_of(SECTION)
    push = LoadCase("push", [NodalLoad("b", (0, 0, -1e5))])
    thin = replace(post, section=replace(SECTION, iy=1e5))
    sensitivity = Sensitivity(analyse(frame, [push], second_order=True))
    assert not sensitivity.predicted(FrameChange([thin]))["push"].stable
    with pytest.raises(SolveError, match="past the buckling load"):
        Sensitivity(analyse(replace(frame, beams=[thin]), [push], second_order=True))


def test_it_refuses_what_it_cannot_predict():
    post, frame = post_of(SECTION)
    sensitivity = Sensitivity(analyse(frame, [LoadCase("push", [NodalLoad("b", (0, 10, 0))])]))
    with pytest.raises(InputError, match="shear centre"):
        sensitivity.predicted(FrameChange([replace(post, section=replace(SECTION, shear_centre=(0.0, 9.0)))]))
    with pytest.raises(InputError, match='unknown coupling "knee"'):
        sensitivity.predicted(FrameChange(flexibilities={"knee": np.eye(6)}))
    with pytest.raises(InputError, match="Analyse the changed frame"):
        sensitivity.predicted(FrameChange(masses={"b": 0.01}))["push"].amplified(2)
