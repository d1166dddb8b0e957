"""Pins and clamps that are held at the size on the drawings, under a load that they were not chosen for."""

import pytest

from loadpath import Design, X, Y, check, extrusion
from loadpath.design.fastenings import MadeFastenings
from loadpath.elements import clamp_in, pin_together
from loadpath.outline import Outline, circle, rectangle


def hanger(factor):
    design = Design("hanger")
    lug = design.body("lug", extrusion("FLAT 40x10", 60), "S235", at=(10, 0, -20), bought=True)
    link = design.member("link", "FLAT 40x10", "S235", start=(0, 0, 20), end=(0, 0, -300), up=Y)
    design.fix(lug.at(z=60))
    design.support(link.end, ["uy"])
    pin_together(design, link.at(20), lug, along=X)
    design.load(link.end, force=(0, 0, -120 * factor))
    return design


def stand(factor):
    design = Design("stand")
    block = design.body("block", extrusion(Outline(rectangle(50, 50), (circle(20),)), 20), "S235")
    post = design.member("post", "ROUND 20", "C45", start=(0, 0, 0), end=(0, 0, 200))
    design.fix(block.at(x=-25))
    clamp_in(design, post.at(10), block)
    design.load(post.end, force=(0, 0, -50 * factor))
    return design


@pytest.mark.slow
@pytest.mark.parametrize("build", [hanger, stand])
def test_it_fails_at_the_size_that_is_drawn_unless_it_may_grow(build):
    light, heavy = (check(build(factor)) for factor in (1, 15))
    assert heavy.feasible
    assert light.fastenings[0].chosen_size != heavy.fastenings[0].chosen_size
    for may_grow, expected in ((False, light), (True, heavy)):
        design = build(15)
        design.made_fastenings = MadeFastenings(light.fastenings, may_grow)
        result = check(design)
        assert result.fastenings[0].description == expected.fastenings[0].description
        assert result.feasible == may_grow
