"""Unified bolts. The stress areas are the usual handbook ones, and the strengths those of SAE J429."""

import pytest

from loadpath import InputError
from loadpath.elements.bolts import BoltPattern, bolt_rectangle
from loadpath.elements.fastener_solids import cap_screw
from loadpath.stock.bolts import bolt
from loadpath.study.variables import read_parameter

INCH = 25.4
LBF = 4.448222


@pytest.mark.parametrize(
    ("size", "grade", "name", "area", "proof_ksi"),
    [
        ("1/2-13", "grade 5", "1/2-13 grade 5", 0.1419, 85),
        ("1/2 UNF", 8, "1/2-20 grade 8", 0.1599, 120),
        ('1/4"-20 UNC', None, "1/4-20 grade 5", 0.0318, 85),
        ("0.75-10", "SAE Gr. 2", "3/4-10 grade 2", 0.334, 55),
        ("1-8", "2", "1-8 grade 2", 0.606, 33),
        ("1 1/4-7", "Grade 5", "1-1/4-7 grade 5", 0.969, 74),
    ],
)
def test_stress_areas_and_proof_loads(size, grade, name, area, proof_ksi):
    chosen = bolt(size, grade)
    assert str(chosen) == name
    assert chosen.size.stress_area / INCH**2 == pytest.approx(area, rel=2e-3)
    assert chosen.proof_load / LBF == pytest.approx(1000 * proof_ksi * area, rel=2e-3)
    assert read_parameter("anchor", size).start == size


@pytest.mark.parametrize(
    ("size", "grade", "cure"),
    [
        ("1/2-12", "grade 5", 'Did you mean "1/2-'),
        ("1/2-13 UNF", "grade 5", "not a UNC or UNF"),
        ("1/2", "grade 5", '"1/2 UNC"'),
        ("1/2-13", "8.8", "no SAE grade"),
        ("M12", "grade 5", "property class"),
    ],
)
def test_slips(size, grade, cure):
    with pytest.raises(InputError, match=cure):
        bolt(size, grade)


def test_an_inch_bolt_has_a_hexagon_head_and_a_length_in_quarter_inches():
    half_inch = bolt("1/2-13")
    pattern = BoltPattern(half_inch, bolt_rectangle(100, 100), plate=INCH / 2, seat=INCH / 4)
    assert pattern.screw_length == pytest.approx(1.5 * INCH)
    low, high = cap_screw(half_inch.size, INCH).measures.bounds / INCH
    assert (high - low).tolist() == pytest.approx([0.866, 0.75, 1 + 5 / 16], rel=1e-3)
