"""Which size of stock counts for a part's strength, suppliers' names of grades, and what a weld softens."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

from loadpath import Design, InputError, Material, X, Z, material, stock
from loadpath.design.heat_zones import heat_zones, material_omissions
from loadpath.design.thickness import section_size
from loadpath.elements.welds import fillet_weld
from loadpath.stock.materials import material_names
from parts.plates import plate, strip

OWN_ALLOY = Material("house alloy", 70_000, 0.33, 2700, 250, 290)


def strengths(metal):
    return metal.yield_strength, metal.ultimate_strength


def tee(metal, section="SHS 50x50x3", tip=(500, 0, -300)):
    design = Design("tee")
    beam = design.member("beam", section, metal, start=(0, 0, 0), end=(1000, 0, 0))
    hanger = design.member("hanger", section, metal, start=beam.middle, end=tip)
    design.weld(hanger.start, beam)
    return design, beam, hanger


def test_a_plate_has_the_strength_of_its_thickness_whatever_its_openings():
    design = Design("plates")
    assert design.body("thin", plate(300, 300, 12), "S355").material == material("S355")
    assert design.body("frame", plate(300, 300, 45, windows=[(0, 0, 280, 280)]), "S355").material.yield_strength == 335
    assert design.member("strip", strip(90, 400, 25), "S355", start=(0, 0, 0), along=X).material.yield_strength == 345


def test_the_governing_thickness_of_any_section_is_its_thickest_wall():
    rng = random.Random(1)
    for _ in range(30):
        width = rng.uniform(100, 300)
        depth = rng.uniform(100, 300)
        web = rng.uniform(3, 20)
        flange = rng.uniform(3, 20)
        for make in (stock.i_beam, stock.channel):
            outline = make(width=width, depth=depth, web=web, flange=flange, root_radius=5).outline
            assert section_size(outline).size == pytest.approx(max(web, flange), rel=0.03)
        assert section_size(stock.rect_tube(width=width, depth=depth, wall=web).outline).size == pytest.approx(web)


@pytest.mark.parametrize("name", material_names())
def test_neither_size_nor_welding_ever_strengthens(name):
    for is_bar in (False, True):
        sized = [material(name).for_size(size, is_bar=is_bar) for size in range(1, 400, 3)]
        assert (np.diff([strengths(metal) for metal in sized], axis=0) <= 0).all()
        assert all(np.less_equal(strengths(metal.welded), strengths(metal)).all() for metal in sized)


def test_stock_beyond_the_table_is_reported():
    design = Design("slab")
    design.body("slab", plate(900, 900, 300), "S355")
    assert [(omission.kind, omission.parts) for omission in material_omissions(design)] == [("thick stock", ("slab",))]


@pytest.mark.parametrize(
    ("spelling", "name"),
    [
        ("304/304L", "SS304"),
        ("304L / 304", "SS304"),
        ("AISI 316/316L stainless", "SS316"),
        ("1.4301/1.4307", "SS304"),
        ("316L", "SS316L"),
        ("6061-T6/T651", "6061-T6"),
        ("EN AW-6082 T6", "6082-T6"),
        ("S355J2H", "S355"),
        ("S355J2+N", "S355"),
        ("S235JR/J2", "S235"),
        ("ASTM A36", "A36"),
        ("Brass", "brass"),
    ],
)
def test_suppliers_names(spelling, name):
    assert material(spelling).name == name


@pytest.mark.parametrize("spelling", ["304/316", "S235/S355", "6061", "6061-T4", "6061-T6/T4", "4140/42CrMo4", "/"])
def test_a_name_that_leaves_the_strength_open_is_refused(spelling):
    with pytest.raises(InputError, match="unknown material"):
        material(spelling)


def test_welded_strengths_are_those_given_or_else_a_fillers():
    assert strengths(material("42CrMo4").welded) == (400, 480)
    assert material("S355").welded is material("S355")
    assert strengths(replace(OWN_ALLOY, welded_yield=120, welded_ultimate=180).welded) == (120, 180)
    with pytest.raises(InputError, match="no welded yield"):
        replace(OWN_ALLOY, welded_ultimate=180)


@pytest.mark.parametrize(("metal", "blocks"), [(OWN_ALLOY, False), ("7075-T6", True), ("42CrMo4", False)])
def test_a_doubtful_weld_is_weakened_and_reported(metal, blocks):
    design, beam, _ = tee(metal)
    (omission,) = material_omissions(design)
    assert (omission.parts, omission.blocks) == (("beam", "hanger"), blocks)
    assert heat_zones(design)[beam].material.yield_strength < 0.7 * beam.material.yield_strength


@pytest.mark.parametrize(("metal", "section"), [("S355", "SHS 50x50x3"), ("6063-T5", "TSLOT 40x40")])
def test_structural_steel_and_bolted_slots_are_not_softened(metal, section):
    design, _, _ = tee(metal, section)
    assert heat_zones(design) == {}
    assert material_omissions(design) == []


def test_aluminium_that_is_only_attached_is_said_to_be_taken_as_bolted():
    design, beam, hanger = tee("6061-T6")
    design.gusset(hanger.start, on=beam, thickness=5, size=50)
    assert material_omissions(design) == []
    design.attach(design.body("pad", plate(80, 80, 10), "6061-T6", at=(100, 0, 25)), beam)
    assert [(omission.kind, omission.parts) for omission in material_omissions(design)] == [
        ("taken as bolted", ("pad", "beam"))
    ]


def test_a_zone_is_the_neighbours_footprint_and_thirty_millimetres():
    design, beam, hanger = tee("6061-T6")
    zones = heat_zones(design)
    assert zones[beam].stretches == ((445, 555),)
    assert zones[hanger].stretches == ((0, 55),)
    assert zones[beam].contains([(450, 25, 25), (440, 0, -25)]).tolist() == [True, False]
    design, beam, _ = tee("6061-T6", tip=(800, 0, -300))
    assert heat_zones(design)[beam].stretches[0][1] == pytest.approx(500 + 25 + 25 * math.sqrt(2) + 30)


def test_gussets_and_fillets_soften_what_they_touch():
    design, beam, hanger = tee("6061-T6")
    gusset = design.gusset(hanger.start, on=beam, thickness=5, size=150)
    foot = design.body("foot", plate(400, 400, 10), "6061-T6", at=(500, 0, -310), along=Z)
    fillet_weld(design, hanger.end, foot, leg=4)
    zones = heat_zones(design)
    assert np.ravel(zones[beam].stretches) == pytest.approx([500 - 25 - 150 - 30, 555])
    assert np.ravel(zones[hanger].stretches) == pytest.approx([0, 25 + 150 + 30, 300 - 4 - 30, 300])
    assert zones[gusset].contains([(400, 0, -40), (430, 0, -70)]).tolist() == [True, False]
    assert zones[foot].contains([(550, 0, -305), (600, 0, -305)]).tolist() == [True, False]
