"""Minimum strengths by size and beside welds.

The figures are those of EN 10025-2, EN 10083, EN 1999-1-1 and the Aluminum Design Manual, from the copies of their
tables that docs/reference/materials.md names. Those of 4140 are handbook values.
"""

import pytest

from loadpath import Design, material


def strengths(metal):
    return metal.yield_strength, metal.ultimate_strength


@pytest.mark.parametrize(
    ("section", "grade", "expected"),
    [
        ("SHS 200x200x10", "S355", (355, 470)),
        ("FLAT 200x16", "S355", (355, 470)),
        ("FLAT 200x20", "S355", (345, 470)),
        ("FLAT 200x50", "S355", (335, 470)),
        ("ROUND 50", "S355", (335, 470)),
        ("CHS 300x20", "S355", (345, 470)),
        ("IPE 400", "S235", (235, 360)),
        ("IPE 600", "S235", (225, 360)),  # its web is 12 mm, but its flanges are 19
        ("ROUND 100", "42CrMo4", (650, 900)),
        ("ROUND 120", "42CrMo4", (550, 800)),
        ("FLAT 200x70", "42CrMo4", (550, 800)),
        ("ROUND 120", "C45", (275, 560)),
        ("ROUND 30", "4140", (415, 655)),
        ("SHS 50x50x3", "6061-T6", (240, 260)),
    ],
)
def test_a_member_has_the_minimum_strengths_of_its_size(section, grade, expected):
    member = Design("bar").member("bar", section, grade, start=(0, 0, 0), end=(10, 0, 0))
    assert strengths(member.material) == expected
    assert member.material.name == grade


def test_welded_strengths():
    assert strengths(material("6061-T6").welded) == (105, 165)
    assert strengths(material("6060-T6").welded) == (60, 100)
