"""A bolted plate is held at its bolts, bears on what it stands on, and lifts elsewhere."""

import shutil
import subprocess

import pytest
from solid_models import STEEL, E, solids

import loadpath
from loadpath import Y, Z
from loadpath.analysis.solids.comparison import Comparison
from loadpath.analysis.solids.coverage import omissions_of_whole_model
from loadpath.analysis.solids.refinement import calculix_deck
from loadpath.elements.bolts import BoltPattern, bolted_joint
from loadpath.stock.bolts import bolt
from parts.plates import plate

SPAN = 600
WIDTH = 30
THICKNESS = 8
FORCE = 100
CLAMPED = FORCE * SPAN**3 / (192 * E * WIDTH * THICKNESS**3 / 12)


def strip(under=None, along=Z, pitch=SPAN):
    """A flat bar that is bolted down at both ends, and is pulled or pushed in the middle."""
    design = loadpath.Design("strip", self_weight=False)
    bar = design.member("bar", f"FLAT {WIDTH}x{THICKNESS}", STEEL, start=(-320, 0, 4), end=(320, 0, 4), up=Y)
    bed = None
    if under is not None:
        bed = design.body("bed", plate(700, 100, 100), STEEL, at=(0, 0, -100), bought=under == "bought")
        design.fix(bed.at())
    pattern = BoltPattern(bolt("M12", "8.8"), [(-pitch / 2, 0), (pitch / 2, 0)], plate=THICKNESS, heel=WIDTH / 2)
    bolted_joint(design, bar.point((0, 0, 0)), bed, pattern, along=along, up=Y, solids=False)
    for case, sense in (("pull", 1), ("push", -1)):
        design.load(bar.middle, force=(0, 0, sense * FORCE), case=case)
        design.limit_deflection(bar.middle, mm=5, cases=case, name=case)
    return design


@pytest.mark.slow
@pytest.mark.parametrize(("under", "along"), [(None, Z), (None, (0, 0, -1)), ("bought", Z), ("made", Z)])
def test_a_bar_lifts_between_its_bolts_as_a_clamped_beam_and_does_not_sink(under, along):
    solid_checks = solids(strip(under, along), (2, 1.0))
    assert solid_checks["deflection: pull"].solid == pytest.approx(CLAMPED, rel=0.12)
    assert solid_checks["deflection: push"].solid < 0.005 * CLAMPED


@pytest.mark.slow
@pytest.mark.skipif(shutil.which("ccx") is None, reason="CalculiX (ccx) is not installed")
def test_the_deck_for_calculix_lifts_and_bears_too(tmp_path):
    (tmp_path / "deck.inp").write_text(calculix_deck(loadpath.check(strip())))
    subprocess.run(["ccx", "deck"], cwd=tmp_path, check=True, capture_output=True)
    rows = [line.split() for line in (tmp_path / "deck.dat").read_text().splitlines()]
    lifts = [float(row[3]) for row in rows if len(row) == 4]
    assert lifts[0] == pytest.approx(CLAMPED, rel=0.12) and abs(lifts[-1]) < 0.005 * CLAMPED


def test_bolts_that_miss_their_plate_block_verification():
    first = omissions_of_whole_model(Comparison(loadpath.check(strip(pitch=800))), ())[0]
    assert (first.kind, first.parts, first.blocks) == ("anchors", ("bar",), True)


def test_a_plate_that_is_fixed_at_one_point_is_said_to_be_clamped():
    design = loadpath.Design("plate")
    design.fix(design.body("plate", plate(200, 100, 8), STEEL).at())
    design.attach(
        design.member("post", "FLAT 20x20", STEEL, start=(0, 0, 8), end=(0, 0, 99)).start, design.parts["plate"]
    )
    omissions = {
        omission.kind: omission.parts for omission in omissions_of_whole_model(Comparison(loadpath.check(design)), ())
    }
    assert omissions["clamped_faces"] == ("plate",) and set(omissions["bonded_faces"]) == {"plate", "post"}
