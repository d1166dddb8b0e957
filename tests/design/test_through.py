"""Which member runs through a joint, when the user or an earlier design has settled it."""

import itertools

import numpy as np
import pytest
from corners import CORNER
from hypothesis import given, settings
from hypothesis import strategies as st
from studies import edited, written

import loadpath
from loadpath import Design
from loadpath.design.construction import keeping
from loadpath.design.trimming import end_cuts
from loadpath.output.shop.build_record import cut_records
from loadpath.study.results.origin import construction_of

SIZES = ["SHS 40x40x3", "SHS 50x50x3", "SHS 50x50x4", "SHS 60x60x3"]
THROUGH_POST = ('section = "post",', 'section = "post", through = true,')
THROUGH_BOOM = ('section = "boom",', 'section = "boom", through = true,')


def corner(sections, through=()):
    design = Design("corner")
    ends = {"post": (0, 0, -500), "rail": (800, 0, 0), "end": (0, 600, 0)}
    members = [
        design.member(name, section, "S235", start=(0, 0, 0), end=end, through=name in through)
        for (name, end), section in zip(ends.items(), sections, strict=False)
    ]
    design.weld(members[0].start, *members[1:])
    return design


def cut_lengths(design):
    trims = end_cuts(design.welds).trims
    return {member.name: trims[member].end.height - trims[member].start.height for member in design.members}


@pytest.mark.parametrize(("post", "rail"), list(itertools.product((40, 50, 60), repeat=2)))
def test_a_through_member_covers_the_corner_whatever_the_sizes(post, rail):
    design = corner([f"SHS {post}x{post}x3", f"SHS {rail}x{rail}x3"], through=["rail"])
    assert cut_lengths(design) == pytest.approx({"rail": 800 + post / 2, "post": 500 - rail / 2})


@settings(max_examples=40, derandomize=True)
@given(st.lists(st.sampled_from(SIZES), min_size=6, max_size=6))
def test_a_kept_construction_outlasts_any_sizes_unless_a_mitre_no_longer_fits(sizes):
    earlier = corner(sizes[:3])
    [before] = cut_records(earlier)
    with keeping(construction_of(earlier)):
        [after] = cut_records(corner(sizes[3:]))
        assert cut_records(corner(sizes[:3])) == [before]
    assert after == before or "mitred" in before["cut"]


def test_through_overrules_a_kept_construction():
    with keeping(construction_of(corner(["SHS 60x60x3", "SHS 40x40x3"]))):
        [cut] = cut_records(corner(["SHS 60x60x3", "SHS 40x40x3"], through=["rail"]))
    assert cut["cut"] == '"rail" runs through'


def test_in_a_study_the_mass_follows_the_member_that_runs_through(tmp_path):
    result = loadpath.check(written(tmp_path, edited(CORNER, THROUGH_BOOM)))
    areas = np.array([loadpath.profile(name).area for name in ("SHS 50x50x3", "SHS 40x40x2")])
    assert result.mass_kg == pytest.approx(7850e-9 * areas @ [200 - 20, 600 + 25], rel=1e-6)
    assert not any("through = true" in warning for warning in result.warnings)


def test_two_that_cannot_both_run_through_are_told(tmp_path):
    result = loadpath.check(written(tmp_path, edited(CORNER, THROUGH_POST, THROUGH_BOOM)))
    assert any('"boom" has through = true, but is cut to "post"' in warning for warning in result.warnings)


def test_of_two_that_cross_the_through_one_stays_whole(tmp_path):
    crossing = edited(CORNER, ('from = "foot", to = "knee"', 'from = "foot", to = "top"'), THROUGH_BOOM)
    crossing = edited(crossing, ('from = "knee"', 'from = "tail"'), ("knee = [0, 0, 200]", "tail = [-200, 0, 200]"))
    crossing = edited(crossing, ("[supports]", "top = [0, 0, 400]\n[supports]"), ('"SHS 40x40x2", ', '"RHS 50x40x2", '))
    parts = loadpath.check(written(tmp_path, crossing), {"boom": "SHS 50x50x2"}).design.parts
    assert {"boom", "post (piece 1)", "post (piece 2)"} <= set(parts)
