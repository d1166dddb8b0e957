"""The generators of lightened parts."""

import pytest
from hypothesis import strategies as st
from part_contract import assert_contract, sizes

from parts.lightened import gantry_cheek, perforated_beam, ribbed_plate, windowed_column

pytestmark = pytest.mark.slow
COUNT = st.integers(1, 3)


def test_windowed_column():
    assert_contract(
        windowed_column,
        examples=10,
        width=sizes(40, 120),
        depth=sizes(80, 200),
        height=sizes(200, 600),
        wall=sizes(3, 25),
        windows=COUNT,
        opening=sizes(5, 100),
        rib=sizes(0.5, 60),
        radius=sizes(0, 30),
        sides=st.sampled_from(["both", "one"]),
    )


def test_perforated_beam():
    sections = st.sampled_from(["IPE 100", "UPE 100", "RHS 100x50x4", "FLAT 80x10"])
    assert_contract(
        perforated_beam, 10, section=sections, length=sizes(60, 400), hole=sizes(10, 90), pitch=sizes(60, 150)
    )


def test_ribbed_plate():
    assert_contract(
        ribbed_plate,
        examples=10,
        width=sizes(50, 200),
        length=sizes(50, 300),
        depth=sizes(10, 40),
        skin=sizes(2, 12),
        rib=sizes(2, 15),
        pockets=st.tuples(COUNT, COUNT),
        radius=sizes(0, 10),
    )


def test_gantry_cheek():
    assert_contract(
        gantry_cheek,
        examples=10,
        foot=sizes(80, 250),
        top=sizes(40, 200),
        height=sizes(150, 400),
        thickness=sizes(8, 25),
        rim=sizes(10, 40),
        windows=COUNT,
        web=sizes(0, 10),
        setback=sizes(-80, 80),
    )
