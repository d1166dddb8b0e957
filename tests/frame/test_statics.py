"""First-order statics against closed forms, and the refusal of mechanisms."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from random_frames import SECTION, E, G, assert_close, beam, random_frame, solved

from loadpath import InputError, MechanismError
from loadpath.core import matrices, skyline
from loadpath.frame import (
    DOFS,
    RIGID,
    BeamSection,
    Frame,
    LineLoad,
    Link,
    LoadCase,
    Mass,
    NodalLoad,
    Reanalysis,
    analyse,
    spring,
    support,
)

L = 2000.0
LINE = {"a": (0, 0, 0), "b": (L, 0, 0)}


@pytest.mark.parametrize("band_work", [0, 1e9])
def test_the_sparse_and_banded_solvers_agree_with_the_skyline(band_work, monkeypatch):
    frame, loads = random_frame(3)
    frame = replace(frame, beams=[replace(beam, density=7.85e-9) for beam in frame.beams])

    def answers():
        solution = analyse(frame, [LoadCase("case", loads)], second_order=True, buckling_modes=2, vibration_modes=3)
        return [
            *solution["case"].displacement("n8"),
            *(mode.value for mode in (*solution["case"].buckling, *solution.modes)),
        ]

    banded = answers()
    monkeypatch.setattr(skyline, "MAX_WORK", 0)
    monkeypatch.setattr(matrices, "BAND_WORK", band_work)
    assert answers() == pytest.approx(banded, rel=1e-7)
    with pytest.raises(MechanismError):
        solved(replace(frame, links=frame.links[1:]), *loads)


def test_a_timoshenko_beam_under_a_line_load_is_exact_between_its_nodes():
    frame = Frame(LINE, [beam()], [support("a", ("ux", "uy", "uz", "rx")), support("b", ("uy", "uz"))])
    response = solved(frame, LineLoad("ab", (0, 1, -2)))
    _, sideways, down = response.displacements("ab", [0.5])[0, :3]
    assert down == pytest.approx(-2 * (5 * L**4 / (384 * E * 1e6) + L**2 / (8 * G * 600)))
    assert sideways == pytest.approx(5 * L**4 / (384 * E * 4e5) + L**2 / (8 * G * 300))
    assert response.displacements("ab", [0.25])[0, 4] == pytest.approx(2 * 11 * L**3 / (384 * E * 1e6))


def test_the_peak_moment_of_a_propped_cantilever_is_found_between_nodes():
    frame = Frame(LINE, [beam(theory="euler-bernoulli")], [support("a"), support("b", ["uz"])])
    _, fractions, forces = solved(frame, LineLoad("ab", (0, 0, -1))).critical_forces()
    assert (forces[:, 5].max(), fractions[forces[:, 5].argmax()]) == pytest.approx((9 * L**2 / 128, 5 / 8))


def test_a_rigid_offset_carries_its_moment():
    frame = Frame({**LINE, "arm": (L, 300, 0)}, [beam(theory="euler-bernoulli")], [support("a")], ties=[("b", "arm")])
    down = solved(frame, NodalLoad("arm", (0, 0, -100))).displacement("arm")[2]
    assert down == pytest.approx(-100 * (L**3 / (3 * E * 1e6) + 300**2 * L / (G * 6e5)))


def test_a_skew_slide_passes_no_force_along_itself():
    axes = np.array([[1, 0, 1], [0, math.sqrt(2), 0], [-1, 0, 1]]) / math.sqrt(2)
    slide = Link("slide", "b", None, (0, RIGID, RIGID, 0, 0, 0), axes)
    frame = Frame(LINE, [beam()], [support("a", ("ux", "uy", "uz", "rx")), slide])
    response = solved(frame, LineLoad("ab", (0, 0, -1)))
    assert response.reaction("b")[:3] == pytest.approx([-L / 2, 0, L / 2], abs=1e-6)
    assert response.link_force("slide")[:3] == pytest.approx([0, 0, -L / math.sqrt(2)], abs=1e-6)


def test_supports_on_one_rigid_body_share_as_equal_springs_would():
    corners = {f"{x}{y}": (100 * x, 100 * y, 0) for x in (-1, 1) for y in (-1, 1)}
    frame = Frame(
        {**corners, "load": (50, 0, 0)},
        [],
        [support(name, DOFS[:3]) for name in corners],
        [("load", name) for name in corners],
    )
    response = solved(frame, NodalLoad("load", (0, 0, -400)))
    assert [response.reaction(name)[2] for name in corners] == pytest.approx([50, 50, 150, 150])


def test_a_spring_at_a_member_end_adds_its_turn():
    frame = Frame(LINE, [beam(theory="euler-bernoulli", start_releases={"rz": 1e8})], [support("a")])
    down = solved(frame, NodalLoad("b", (0, 0, -100))).displacement("b")[2]
    assert down == pytest.approx(-100 * (L**3 / (3 * E * 1e6) + L**2 / 1e8))


def test_weight_acts_on_beams_and_masses():
    frame = Frame(LINE, [beam(density=8e-9, added_mass=2e-6)], [support("a")], masses=[Mass("b", 0.05)])
    reaction = solved(frame, gravity=(0, 0, -1e4)).reaction("a")
    assert (reaction[2], reaction[4]) == pytest.approx((200 + 500, -(200 * L / 2 + 500 * L)))


def test_warping_stiffens_a_beam_that_is_twisted_at_midspan():
    section = replace(SECTION, j=7e4, iw=1.3e10, iy=1.4e6, iz=1.9e7, area=2850)
    beams = [beam("a", "m", section, run="one"), beam("m", "b", section, run="one")]
    frame = Frame({**LINE, "m": (L / 2, 0, 0)}, beams, [support("a"), support("b")])
    response = solved(frame, NodalLoad("m", moment=(1e6, 0, 0)))
    decay = math.sqrt(E * 1.3e10 / (G * 7e4))
    assert response.displacement("m")[3] == pytest.approx(
        5e5 / (G * 7e4) * (L / 2 - decay * math.tanh(L / 2 / decay)), rel=1e-3
    )
    assert abs(response.forces("am", [1])[0, 6]) == pytest.approx(5e5 * decay * math.tanh(L / 2 / decay), rel=1e-3)


BAR = {"theory": "bar"}
THREE = {**LINE, "c": (2 * L, 0, 0)}
MECHANISMS = {
    "pinned cantilever": (Frame(LINE, [beam()], [support("a", (*DOFS[:4], "rz"))]), '"b" can move along Z'),
    "spinning shaft": (Frame(LINE, [beam()], [support("a", DOFS[:3]), support("b", DOFS[:3])]), "turn about X"),
    "hinged overhang": (
        Frame(THREE, [beam(end_releases=["rz"]), beam("b", "c")], [support("a")]),
        '"c" can move along Z',
    ),
    "loose node": (Frame(THREE, [beam()], [support("a")]), '"c" can move'),
    "bars in line": (
        Frame(
            THREE | {"b": (L, 1e-13, 0)},
            [beam(**BAR), beam("b", "c", **BAR)],
            [support("a"), support("c")],
            held=["uz"],
        ),
        '"b" can move along Y',
    ),
}


@pytest.mark.parametrize("name", MECHANISMS)
def test_an_unloaded_mechanism_is_refused_by_node_and_direction(name):
    frame, words = MECHANISMS[name]
    with pytest.raises(MechanismError, match=words):
        analyse(frame)


@given(st.integers(0, 10_000))
def test_a_frame_on_two_pins_is_refused_whatever_its_shape(seed):
    frame, loads = random_frame(seed)
    with pytest.raises(MechanismError):
        solved(replace(frame, links=[support("n0", DOFS[:3]), support("n4", DOFS[:3])]), *loads)


def test_a_joint_of_hinged_members_is_no_mechanism_until_a_moment_acts_on_it():
    beams = [beam(end_releases=["rz"], up=(0, 1, 1)), beam("b", "c", start_releases=["rz"], up=(0, 1, 1))]
    frame = Frame(THREE, beams, [support("a"), support("c")])
    assert solved(frame, NodalLoad("b", (0, 0, -100))).reaction("a")[2] == pytest.approx(50)
    with pytest.raises(MechanismError, match='"b" can turn'):
        solved(frame, NodalLoad("b", moment=(0, 1e3, 0)))


def test_a_very_soft_support_is_no_mechanism():
    frame = Frame(LINE, [beam()], [support("a", (*DOFS[:4], "rz")), spring("b", uz=1e-4)])
    assert solved(frame, NodalLoad("b", (0, 0, -1e-4))).displacement("b")[2] == pytest.approx(-1, rel=1e-5)


@pytest.mark.parametrize("theory", ["timoshenko", "euler-bernoulli"])
@pytest.mark.parametrize("band_work", [0, 1e9])
def test_reanalysis_with_new_sections_agrees_with_a_fresh_analysis(theory, band_work, monkeypatch):
    monkeypatch.setattr(matrices, "BAND_WORK", band_work)
    frame, loads = random_frame(5)
    theories = [theory] * (len(frame.beams) - 1) + ["bar"]
    beams = [
        replace(beam, theory=beam_theory, density=8e-9, end_releases=() if beam_theory == "bar" else beam.end_releases)
        for beam, beam_theory in zip(frame.beams, theories, strict=True)
    ]
    cases = [LoadCase("loads", loads), LoadCase("weight", gravity=(0, 0, -1e4))]
    first = replace(frame, beams=[replace(beam, section=SECTION) for beam in beams])
    table = np.array([(*list(vars(beam.section).values())[:4], 300, 500) for beam in beams])
    again = Reanalysis(first, cases).solve(*table[:, :4].T, table[:, 4:])
    resized = [replace(beam, section=BeamSection(*row)) for beam, row in zip(beams, table, strict=True)]
    fresh = analyse(replace(frame, beams=resized), cases)
    for i, case in enumerate(cases):
        assert_close(
            again.displacements[i], np.array([fresh[case.name].displacement(node) for node in frame.nodes]), 1e-8
        )
        assert_close(
            again.forces[i], np.array([fresh[case.name].forces(beam.name, [0, 1])[:, :6] for beam in beams]), 1e-8
        )
    with pytest.raises(InputError, match="above zero"):
        Reanalysis(first, cases).solve(*-table[:, :4].T, table[:, 4:])
