"""Stock names as people type them, and the bundled tables."""

import math
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from loadpath.core.errors import InputError
from loadpath.stock import (
    Family,
    Profile,
    angle,
    channel,
    flat_bar,
    i_beam,
    profile,
    rect_tube,
    round_bar,
    round_tube,
    stock_sizes,
)
from loadpath.stock.names import FAMILIES


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("RHS 80 × 40 × 2", "RHS 80x40x2"),
        ("rhs80x40x2", "RHS 80x40x2"),
        (" Rhs-80*40*2,5 mm ", "RHS 80x40x2.5"),
        ("RHS 80mm x 40mm x 2mm", "RHS 80x40x2"),
        ("RHS 80х40х2", "RHS 80x40x2"),
        ("ＲＨＳ　８０ｘ４０ｘ２", "RHS 80x40x2"),
        ("80x40x2 RHS", "RHS 80x40x2"),
        ("RHS 40x40x2", "SHS 40x40x2"),
        ("square tube 40x2", "SHS 40x40x2"),
        ("CHS Ø48,3x3,20", "CHS 48.3x3.2"),
        ("ipe200", "IPE 200"),
        ("angle 50x5", "L 50x50x5"),
        ("t-slot 40 x 20", "TSLOT 40x20"),
        ("RHS 2x1x1/8 in", "RHS 2x1x0.125 in"),
        ('shs 1½" x 1-1/2" x .125"', "SHS 1.5x1.5x0.125 in"),
        ("CHS 1 1/4 x 0,065 inch", "CHS 1.25x0.065 in"),
        ("SHS-IN 2x2x3/16", "SHS 2x2x0.1875 in"),
        ("CHS 2 in x 3 mm", "CHS 50.8x3"),
    ],
)
def test_names_as_typed(typed, name):
    assert profile(typed).name == name


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("RHS 80x40x25", "wall must be under 20 mm"),
        ("RHS 80x40", "depth x width x wall"),
        ("SHS 40x40", "needs its wall"),
        ("SHS 80x40x2", "not square"),
        ("RSH 80x40x2", 'Did you mean "RHS"'),
        ("IPE 210", "not in the IPE table"),
        ("L 41x41x2", '"L 41x41x2 r0"'),
        ("ROUND 1,500", "ambiguous"),
        ("ROUND 0", "above zero"),
        ("SHS 2x2x1/8", "only in inches"),
        ("SHS 11/2x11/2x1/8 in", "1-1/2"),
        ("CHS 1x1/0 in", "proper fraction"),
        ('CHS 2"x0.9', "only some"),
        ("CHS 40x2 r3", "no such radius"),
        ("TSLOT 45x45", "20, 30 or 40"),
        ("TSLOT 50x20", "20, 30 or 40"),
        ("", "not a section name"),
    ],
)
def test_mistakes_name_their_cause(typed, cause):
    with pytest.raises(InputError, match=cause):
        profile(typed)


@pytest.mark.parametrize("family", FAMILIES)
def test_every_listed_name_reads_back(family):
    sizes = stock_sizes(family.lower())
    assert len(set(sizes)) == len(sizes) >= 10
    assert [size.area for size in sizes] == sorted(size.area for size in sizes)
    for size in sizes:
        assert (profile(size.name), size.family) == (size, family)


def test_inch_tube_has_its_nominal_wall_and_corners_of_twice_that():
    tube = profile("RHS 4x2x1/4 in")
    assert (tube.depth, tube.width, tube.wall) == pytest.approx((101.6, 50.8, 6.35))
    assert tube.area == pytest.approx((4 * 2 - 3.5 * 1.5 - (4 - math.pi) * (0.5**2 - 0.25**2)) * 25.4**2)


def test_depth_comes_first():
    upright = profile("TSLOT 80x40")
    flat = profile("TSLOT 40x80")
    assert (upright.depth, upright.width, flat.depth, flat.width) == (80, 40, 40, 80)
    assert flat.outline.second_moments[1] == pytest.approx(upright.outline.second_moments[0])


@given(st.floats(30, 500), st.floats(30, 500), st.floats(0.5, 6), st.floats(0, 0.4))
def test_every_made_profile_reads_back_from_its_name(depth, width, wall, share):
    sizes = {"depth": depth, "width": width}
    radius = share * wall
    for made in (
        rect_tube(**sizes, wall=wall),
        rect_tube(**sizes, wall=wall, corner_radius=radius),
        round_tube(diameter=depth, wall=wall),
        round_bar(diameter=depth),
        flat_bar(**sizes),
        angle(**sizes, wall=wall, root_radius=2 * radius, toe_radius=radius),
        channel(**sizes, web=wall, flange=wall, root_radius=radius, slope=radius / width),
        i_beam(**sizes, web=wall, flange=wall, root_radius=radius),
    ):
        assert profile(made.name) == made


@pytest.mark.slow
@settings(max_examples=150)
@given(
    st.tuples(st.integers(100, 9999), st.integers(100, 9999), st.integers(1, 49)),
    st.sampled_from(["RHS ", "rhs", "Rhs_", " RHS\xa0"]),
    st.sampled_from(["x", "X", " x ", "×", " × ", "*"]),
    st.sampled_from(".,"),
    st.sampled_from([("", 1), (" mm", 1), ("MM", 1), (" in", 25.4), ('"', 25.4), ("″", 25.4)]),
)
def test_any_spelling_gives_the_same_tube(tenths, family, times, point, unit):
    made = profile(family + times.join(f"{size // 10}{point}{size % 10}" for size in tenths) + unit[0])
    assert (made.depth, made.width, made.wall) == pytest.approx([size / 10 * unit[1] for size in tenths])
    assert profile(made.name) == made


PIECES = st.sampled_from([*'0123459xxx ,./-"rs', "10", "40", " in", "mm", "½", "²", "٣"])


@pytest.mark.slow
@settings(max_examples=400)
@given(st.sampled_from([*FAMILIES, "U", "I", ""]), st.lists(PIECES, max_size=9).map("".join) | st.text(max_size=8))
def test_any_text_is_a_profile_that_reads_back_or_a_refusal(family, rest):
    made = None
    with suppress(InputError):
        made = profile(f"{family} {rest}")
    assert made is None or (made.area > 0 and profile(made.name) == made)


@pytest.mark.parametrize(
    ("name", "family"),
    [
        ("RHS 40x40x2", Family.SHS),
        ("RHS 2x2x1/8 in", Family.SHS_IN),
        ("HSS4X2X1/4", Family.RHS_IN),
        ("HSS6.625X0.280", Family.CHS_IN),
        ("FLAT 2x1/4 in", Family.FLAT),
        ("L 40x40x2 r0", Family.L),
        ("U 100x50x5x8 r6", Family.U),
        ("I 5.9x3.94x0.17x0.215 in (W6X9)", Family.I),
    ],
)
def test_a_size_that_no_table_lists_has_its_family(name, family):
    assert profile(name).family is family


def test_a_drawn_section_has_the_family_that_it_is_given_which_does_not_count_in_equality():
    outline = profile("TSLOT 40x20").outline
    plain = Profile("Light rail", outline)
    slotted = Profile("Light rail", outline, family=Family.TSLOT)
    assert (plain.family, slotted.family) == (None, Family.TSLOT)
    assert plain == slotted and hash(plain) == hash(slotted)
    assert Profile("TSLOT-4020.dxf", outline).family is Family.TSLOT
