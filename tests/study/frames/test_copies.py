"""Defaults, coordinates, mirrors and repeats."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from placed_frames import HEAD, E, built, checks_of, ends_of

from loadpath import LoadpathError, profile

POSTS = """
members = [{ name = "post", from = [0, 0, 0], to = [0, 0, 1000], theory = "euler-bernoulli", KEYS }]
supports = { "post.from" = "fixed" }
"""


def posts(keys):
    return POSTS.replace("KEYS", keys)


def test_copies_are_repeated_and_then_mirrored(tmp_path):
    design = built(tmp_path, posts("repeat = { count = 2, step = [0, 400, 0] }, mirror = { x = 500 }"))
    feet = {member.name: ends_of(member)[0] for member in design.members}
    assert feet == {"post 1": [0, 0, 0], "post 2": [0, 400, 0], "post 3": [1000, 0, 0], "post 4": [1000, 400, 0]}


def test_a_load_and_a_limit_on_a_name_act_on_each_copy(tmp_path):
    text = posts("mirror = { x = 500 }") + 'loads = [{ at = "post.to", force = [100, 0, 0] }]\n'
    checks = checks_of(built(tmp_path, text + 'limits.deflection = [{ at = "post.to", max = 9 }]'))
    sway = 100 * 1000**3 / (3 * E * profile("SHS 40x40x3").outline.second_moments[0])
    assert [checks[f"deflection: post {n}.to"].demand for n in (1, 2)] == pytest.approx([sway, sway], rel=1e-3)


def test_a_member_s_own_key_overrules_the_default_and_its_rival(tmp_path):
    head = HEAD.replace('"SHS 40x40x3"', '"RHS 80x40x3", flat = true, ends = "fixed"')
    text = """members = [
      { from = [0, 0, 0], to = [900, 0, 0] },
      { from = [0, 300, 0], to = [900, 300, 0], up = [0, 0, 1], material = "S355" },
    ]"""
    first, second = built(tmp_path, text, head).members
    assert (first.name, abs(first.up[1]), first.material.name) == ("member 1", 1, "S235")
    assert (second.up[2], second.material.name) == (1, "S355")


@settings(max_examples=12)
@given(
    section=st.sampled_from(["UPN 80", "L 40x40x4", "RHS 80x40x3"]),
    end=st.sampled_from([(0, 0, 700), (600, 0, 0), (0, 600, 0), (200, 300, 500)]),
    planes=st.sampled_from(["x", "y", "z", "xy"]),
)
def test_a_mirrored_member_is_a_mirror_image(tmp_path_factory, section, end, planes):
    mirror = ", ".join(f"{plane} = 2000" for plane in planes)
    text = f"""members = [
      {{ from = [0, 0, 0], to = {list(end)}, section = "{section}", ends = "fixed", mirror = {{ {mirror} }} }},
    ]"""
    first, *_, last = built(tmp_path_factory.mktemp("mirror"), text).members

    def corners(member):
        return member.origin + np.array(member.profile.outline.outer)[:, :2] @ member.axes[:, :2].T

    image = corners(first)
    for plane in planes:
        image[:, "xyz".index(plane)] = 4000 - image[:, "xyz".index(plane)]
    assert np.linalg.norm(image[:, None] - corners(last), axis=2).min(axis=1).max() < 1e-6


def test_a_mirrored_sheet_keeps_its_top_up(tmp_path):
    text = """[[plates]]
    name = "deck"
    material = "S235"
    corners = [[0, 0, 0], [200, 0, 0], [200, 100, 0], [0, 100, 0]]
    thickness = 4
    supports = { held = "fixed" }
    mirror = { x = 500 }
    """
    first, second = built(tmp_path, text).plates
    assert first.normal.tolist() == second.normal.tolist() == [0, 0, 1]
    assert second.middle.position == pytest.approx([900, 50, 0])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (posts("mirror = { x = 0 }"), 'mirror: it would lie just where "post 1" does. Leave out a plane'),
        (posts("repeat = { count = 2, step = [0, 0, 0] }"), "Give a step"),
        (posts("repeat = { count = 0, step = [9, 0, 0] }"), "count must be from 1"),
        (posts('section = "L 60x40x5", mirror = { x = 99 }'), "with from and to exchanged"),
        (posts("flat = true, up = [1, 0, 0]"), 'give either "up" or "flat"'),
        (POSTS.replace(", KEYS", "").replace("[0, 0, 0]", "[0, 0]"), "no Z. Give .x, y, z., or say what"),
        ("members = [{ to = [0, 0, 9] }]", 'members, entry 1: the key "from" is missing'),
    ],
)
def test_a_slip_is_told_its_cure(tmp_path, text, message):
    with pytest.raises(LoadpathError, match=message):
        built(tmp_path, text)
