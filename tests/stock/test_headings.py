"""Headings that are easily misread: a weight as a wall, pence as pounds, and sizes that carry their own units."""

import pytest

from loadpath import InputError
from loadpath.stock.supplier import read_price_list


@pytest.fixture
def read(tmp_path):
    def price_list(text):
        (tmp_path / "list.csv").write_text(text, encoding="utf-8")
        return read_price_list(tmp_path / "list.csv")

    return price_list


def names(listed):
    return [offer.profile.name for offer in listed.offers]


@pytest.mark.parametrize(
    "heading",
    ["Wt/m", "Wt (kg/m)", "WT per metre", "Wt. kg", "Wt/Ft", "W (kg/m)", "W/m", "Wt (lbs)", "Wt each", "Wgt/m", "WT"],
)
def test_a_weight_is_never_the_wall(read, heading):
    # 14 SWG is 0.080 in, and 20 mm steel bar weighs 2.47 kg/m.
    assert names(read(f"Size,Gauge,{heading}\nSquare tube\n40x40,14,2.31")) == ["SHS 40x40x2.03"]
    assert names(read(f"Size,Wall,{heading}\nSquare tube\n40x40,3,3.3")) == ["SHS 40x40x3"]
    assert names(read(f"Size,{heading}\nSHS 40x40x3,3.3")) == ["SHS 40x40x3"]
    assert names(read(f"Dia,{heading}\n20,2.47\n30,5.55")) == ["ROUND 20", "ROUND 30"]
    assert names(read(f"Height,Width,{heading}\n50,20,7.85")) == ["FLAT 50x20"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("OD,WT\n21.3,2.77\n20,2.5\n48.3,3.68", ["CHS 21.3x2.77", "CHS 20x2.5", "CHS 48.3x3.68"]),
        ("Dia,WT (mm)\n20,2.47", ["CHS 20x2.47"]),
        ("Dia,WT\n20,2.47 mm", ["CHS 20x2.47"]),
        ("Dia,W/T\n30,2", ["CHS 30x2"]),
        ("OD,ID,W.T.\n30,26,2", ["CHS 30x2"]),
        ("Size,WT,kg/m\nSquare tube\n40x40,3,3.3", ["SHS 40x40x3"]),
        ("Size,WT (SWG)\nSquare tube\n40x40,14", ["SHS 40x40x2.03"]),
    ],
)
def test_wt_is_the_wall_where_the_table_shows_it(read, text, expected):
    assert names(read(text)) == expected


@pytest.mark.parametrize("text", ["Dia,WT\n20,2.5", "Dia,WT\n6,1.33\n8,2.37", "Dia,WT\n20,2.47\n30,2"])
def test_wt_is_asked_about_where_it_does_not(read, text):
    with pytest.raises(InputError, match='"WT" in row 1 may be the wall or the weight'):
        read(text)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ('2" x 2";1/8"', "SHS 2x2x0.125 in"),
        ('2" x 2";1/8', "SHS 2x2x0.125 in"),
        ("2 x 2 in;.500", "SHS 2x2x0.5 in"),
        ('1½" x 1½";11 ga', "SHS 1.5x1.5x0.12 in"),
        ('2" x 2";3 mm', "SHS 50.8x50.8x3"),
        ("40mm x 40mm;3mm", "SHS 40x40x3"),
        ("40 x 40 mm;3", "SHS 40x40x3"),
        ('2" x 1" x .120;', "RHS 2x1x0.12 in"),
        ("40mm x 40mm x 3;", "SHS 40x40x3"),
    ],
)
def test_a_size_with_units_takes_its_wall(read, cells, expected):
    assert names(read(f"Item;Size;Wall\nSteel tube\nRT1;{cells}")) == [expected]


@pytest.mark.parametrize("cells", ['2" x 2";3', '2 x 2;1/8"', '2" x 2" x 3;'])
def test_a_unit_in_doubt_is_blamed_and_not_the_item_code(read, cells):
    with pytest.raises(InputError, match="unit"):
        read(f"Item;Size;Wall\nSteel tube\nRT1;{cells}")


@pytest.mark.parametrize(
    ("text", "per_m"),
    [
        ("name,Price (p/m)\n{},620", 6.2),
        ("name,Pence per metre\n{},620", 6.2),
        ("name,Price ¢/ft\n{},304.8", 10),
        ("name,Price/m\n{},620p", 6.2),
        ("Prices in pence\nname,Price/m\n{},620", 6.2),
        ("name,Price p/m\n{},6.20", 6.2),
        ("name,Price (p/m)\n{},£6.20", 6.2),
        ("name,1-5 lengths £/m,6+ lengths £/m\n{},7,6", 7),
        ("name,Price/m over 50 m,Price/m up to 50 m\n{},6,7", 7),
        ("name,lb/ft,$/cwt\n{},3.05,120", 1.2 * 3.05 / 0.3048),
    ],
)
def test_prices_in_other_terms(read, text, per_m):
    assert read(text.format("SHS 2x2x1/8 in")).offers[0].price_per_m == pytest.approx(per_m)


def test_an_unknown_column_does_not_become_the_decimals_of_a_wall(read):
    assert names(read("name,A\nSHS 40x40x3,7")) == ["SHS 40x40x3"]
    assert names(read("size, mm\nSHS 40x40x2,5")) == ["SHS 40x40x2.5"]


def test_years_are_not_quantities(read):
    with pytest.raises(InputError, match="both give a price"):
        read("name,Price/m 2025-26,Price/m 2026-27\nSHS 40x40x3,6,7")


@pytest.mark.parametrize(("heading", "cell"), [("Rate", "6.2"), ("£/bundle", "90"), ("Trade", "£6.20"), ("1-5", "7")])
def test_prices_that_are_not_understood_are_not_lost_in_silence(read, heading, cell):
    (note,) = read(f"name,{heading}\nSHS 40x40x3,{cell}").notes
    assert "no prices are read" in note and heading in note
