"""Price lists whose meaning lies outside a row's own cells: subheadings, formats, hidden cells, further columns."""

import csv

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from loadpath import InputError, material, profile
from loadpath.stock import rect_tube
from loadpath.stock.sheets import MAX_ROWS
from loadpath.stock.supplier import read_price_list, read_stock_table
from loadpath.study.costs import Catalogue

SIDES = "Height,Width,Thickness,Price per m\n"


@pytest.fixture
def read(tmp_path):
    def price_list(content, name="list"):
        path = tmp_path / f"{name}.{'csv' if isinstance(content, str) else 'xlsx'}"
        if isinstance(content, str):
            path.write_text(content, encoding="utf-8")
        else:
            content.save(path)
        return read_price_list(path)

    return price_list


def names(listed):
    return [offer.profile.name for offer in listed.offers]


def workbook(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (SIDES + "Square tube\n30,30,2,4\nEqual angles\n40,40,4,3\n", ["SHS 30x30x2", "L 40x40x4"]),
        (SIDES + "Winkelstahl,,,\n40,40,4,3\nGalvanised\n50,50,5,3\nBox section\n30,30,2,4",
         ["L 40x40x4", "L 50x50x5", "SHS 30x30x2"]),
        (SIDES + "Tube\n30,30,2,4\n2. Angles,S235,,\n40,40,4,3\n", ["SHS 30x30x2", "L 40x40x4"]),
        (SIDES + "Tube\n30,30,2,4\nAngles 40x40\n40,40,4,3\n", ["SHS 30x30x2", "L 40x40x4"]),
        (SIDES + "Tube\n30,30,2,4\n--- Cornières ---\n40,40,2,3\n", ["SHS 30x30x2", "L 40x40x2 r0"]),
        ("Steel angles, price list 2026\n\n" + SIDES + "60,40,5,4.9\n", ["L 60x40x5"]),
        ("Category," + SIDES + "Angle iron,40,40,4,3\nTube,40,40,4,5\n", ["L 40x40x4", "SHS 40x40x4"]),
        ("size,price/m\nEqual angle\n40x40x4,3\nHollow section\n40x40x4,5\nFlats\n40x4,1",
         ["L 40x40x4", "SHS 40x40x4", "FLAT 40x4"]),
        ("description\nSteel Equal Angle 40 x 40 x 4mm\n40x40x3 mild steel box section", ["L 40x40x4", "SHS 40x40x3"]),
        ("All sizes in inches\ntype,diameter\nround bar,4\n", ["ROUND 4 in"]),
        ("type,OD,ID\nround,30,26\n", ["CHS 30x2"]),
        ("ID,OD,price/m\n26,30,5\n", ["CHS 30x2"]),
        ("ID,type,diameter\n7,round,30\n", ["ROUND 30"]),
        ("ID,OD\n1,30\n2,40\n", ["ROUND 30", "ROUND 40"]),
        ("name,Inside diameter (mm)\nROUND 30,26\n", ["CHS 30x2"]),
        ("type,OD,Wall gauge\nround,30,16\n", ["CHS 30x1.63"]),
        ("type,OD (in),wall\ntube,1,16 ga\n", ["CHS 1x0.065 in"]),
        ("type,OD,BWG\nround,30,16\n", ["CHS 30x1.65"]),
        ("type,OD,Gauge (mm)\nround,30,1.5\n", ["CHS 30x1.5"]),
        ("name (in)\nSHS 2x2x11 ga\n", ["SHS 2x2x0.12 in"]),
        ("name,price/m\nROUND 8,1\n\ndiameter,wall,price/ft\n30,2,1\n", ["ROUND 8", "CHS 30x2"]),
        ("diameter,wall\nmm,mm\n30,2\nin,in\n4,1\n", ["CHS 30x2", "CHS 4x1 in"]),
    ],
)  # fmt: skip
def test_shapes(read, text, expected):
    assert names(read(text)) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (SIDES + "Channels\n40,40,4,3\n", "names a channel"),
        (SIDES + "T-sections\n40,40,4,3\n", "names a tee"),
        (SIDES + "Kątowniki\n40,40,4,3\n", "names no shape that is known"),
        ("Tubes and angles\n" + SIDES + "40,40,4,3\n", "several shapes"),
        ("Hexagon bar\ndiameter,price/m\n30,3\n", "names a hexagon"),
        ("Round tube\ndiameter,price/m\n30,3\n", "Is a size missing"),
        ("type,OD,Schedule\nround,33.4,40\n", '"Schedule" speaks of a tube'),
        ("type,OD,gauge\nround,30,2\n", "no gauge from 7 to 24"),
        ("OD,ID\n26,25.3\n", "very small for mm"),
        ("name\nAngle bracket 40x40x4\n", "unknown stock family"),
        ("type,OD,Spessore\nround,30,2\n", "speaks of a tube"),
        ("type,OD,Grubość\nround,30,2\n", "speaks of a tube"),
        (SIDES + "L 90°\n40,40,4,3\n", "L 90°"),
        ("Note," + SIDES + "Angles\nBox,40,40,4,3\n", "name different shapes"),
        ("Height,Width,Thickness,Angle price per m\n40,40,4,3\n", "another shape than a tube"),
        ("name,price per m\nPrices per foot\nROUND 8,6\n", "gives prices per ft"),
        ("name,price/m\nPrices in EUR\nROUND 8,6\nPrices in GBP\nROUND 9,6", "€ .* and £"),
        ("OD,ID,wall\n30,26,3\n", "leave a wall of 2"),
        ("h,b,t,kg/m\n40,40,4,2.42\n", "that of an angle"),
        ("name,length (m),price per bar,price per m\nROUND 8,6,36.6,0.8\n", r"gives 0\.8 a metre, but .* 6\.1"),
        ("name,price/m\nROUND 8,1 USD\nROUND 9,$1\nROUND 10,1 CAD", r"USD .* and CAD"),
    ],
)
def test_questions(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_a_sheets_name_or_a_files_speaks_of_the_shape(read):
    book = workbook(["Height", "Width", "Thickness"], [40, 40, 4])
    assert "taken as tube, not as angle" in read(book).notes[0]
    with pytest.raises(InputError, match="file's name"):
        read(book, "angles_2026")
    book.active.title = "Angle"
    assert names(read(book)) == ["L 40x40x4"]


@pytest.mark.parametrize("extra", ["Galvanising cost per m", "Cutting price each", "Old price per m", "Cynk €/m"])
def test_a_further_price_is_not_the_stocks(read, extra):
    listed = read(f"name,Length (m),Price per bar,{extra}\nSHS 40x40x2,6,36.60,0.80\nROUND 8,6,,0.80\n")
    assert [offer.price_per_m for offer in listed.offers] == [6.1, None]
    assert extra in listed.notes[0]


@pytest.mark.parametrize(
    ("text", "priced", "unpriced"),
    [
        ("name,price/m\nMild steel S235\nROUND 8,1\nAluminium 6060-T6\nROUND 20,5", "6060-T6", "S235"),
        ("name,price/m\nS235\nROUND 8,1\n6060-T6\nROUND 20,5", "6060-T6", "6082-T6"),
        ("name,price/m\nALUMINIUM\nRound bar\nROUND 20,5", "6082-T6", "S235"),
        ("name,price/m\nAluminium 6063\nROUND 20,5", "6063-T5", "6082-T6"),
        ("name,price/m\nStainless steel\nROUND 20,5", "SS316", "S235"),
        ("Edelstahl\nname,price/m\nROUND 20,5", "SS304", "S235"),
        ("name,price/m\nAluminium ROUND 20,5", "6082-T6", "S235"),
        ("name,description,price/m\nROUND 20,Brass rod,5", "brass", "S235"),
        ("name,material,price/m\nROUND 20,Steel,5", "S355", "SS304"),
        ("name,material,price/m\nROUND 20,304/304L,5", "SS304", "SS316"),
        ("name,price/m\nROUND 20 304/304L,5", "SS304", "S235"),
        ("name,aluminium price per m\nROUND 20,5", "6082-T6", "S235"),
    ],
)
def test_a_price_counts_for_its_own_material(read, text, priced, unpriced):
    catalogue = Catalogue(read(text).offers)
    assert catalogue.price_per_m(profile("ROUND 20"), material(priced)) == 5
    assert not catalogue.is_carried(profile("ROUND 20"), material(unpriced))


def test_a_title_may_say_what_the_prices_are_for_and_a_finish_is_no_surcharge(read):
    assert read("All prices per foot\nname,price (galvanised)\nROUND 8,3.048\n").offers[0].price_per_m == 10


def test_a_material_that_runs_on_under_an_unknown_subheading_is_named(read):
    listed = read("name,price/m\nAluminium\nROUND 8,1\nHEM 200 S355\nStal\nROUND 9,1\nThank you\n")
    assert listed.notes[1:] == ('list.csv: the rows under "Stal" are taken as aluminium, like those above.',)


def test_a_firms_name_is_no_material(read):
    assert read("Acme Steel Ltd\nname,price/m\nTSLOT 20x20,5\n").offers[0].material is None


@pytest.mark.parametrize(
    ("number_format", "per_m"),
    [
        ('"$"0.00"/ft"', 3 / 0.3048),
        (r"0.00\ \€\/\f\t", 3 / 0.3048),
        ('[$€-407] #,##0.00" per 6 m";[Red]-0.00', 0.5),
        ('_("$"* #,##0.00_);_("$"* \\(#,##0.00\\);_("$"* "-"??_);_(@_)', 3),
        ("#,##0.00 [$kr.-406]", 3),
        ("0.00E+00", 3),
    ],
)
def test_a_number_format_counts_as_text_would(read, number_format, per_m):
    book = workbook(["name", "price per m"], ["RHS 80x40x2", 3])
    book.active["B2"].number_format = number_format
    assert read(book).offers[0].price_per_m == pytest.approx(per_m)


def test_formats_give_sizes_their_units_and_prices_their_currencies(read):
    book = workbook(["diameter", "wall", "length", "price/m"], [2, 0.125, 6000, 9.4], [30, 2, 6000, 7.1])
    for cell, number_format in {"A2": '0\\"', "B2": '# ?/?" in"', "C2": '0.0," m"', "D2": "[$€-407] 0.00"}.items():
        book.active[cell].number_format = number_format
    first = read(book).offers[0]
    assert (first.profile.name, first.bar_lengths) == ("CHS 2x0.125 in", (6000,))
    book.active["D3"].number_format = "[$£-809]#,##0.00"
    with pytest.raises(InputError, match=r"€ .* and £"):
        read(book)


def test_hidden_prices_and_rows_are_not_read_but_hidden_walls_and_subheadings_are(read):
    heading = ["diameter", "wall", "price per m", "price per bar", "length (m)"]
    book = workbook(heading, ["Aluminium"], [30, 2, 5, 56.4, 6], [40, 2, 5, 60, 6], [50, 2, 5, 60, 6])
    book.active.column_dimensions.group("B", "C", hidden=True)
    book.active.row_dimensions[2].hidden = book.active.row_dimensions[4].hidden = True
    book.active["A5"].font = openpyxl.styles.Font(strike=True)
    listed = read(book)
    assert [(offer.profile.name, offer.price_per_m, offer.material) for offer in listed.offers] == [
        ("CHS 30x2", 9.4, "aluminium")
    ]
    for words in ('"wall" is read', '"price per m" is not read', "not read: 4, 5"):
        assert any(words in note for note in listed.notes)


def test_a_row_that_cannot_be_read_is_left_out_and_named(read, tmp_path):
    listed = read("name,price per m\nSHS 40x40x2,6.1\nHEM 100,25\nROUND 8,ask\nRHS 60x40x3,9.9\n")
    assert names(listed) == ["SHS 40x40x2", "RHS 60x40x3"]
    assert [note[:33] for note in listed.notes] == [
        "list.csv: row 3 is left out: unkn",
        'list.csv: row 4 is left out: "ask',
    ]
    with pytest.warns(UserWarning, match="row [34] is left out"):
        assert read_stock_table(tmp_path / "list.csv") == listed.offers


@pytest.mark.slow
def test_the_limit_of_rows_leaves_out_titles_and_headings(read):
    assert names(read("Price list\nname\n" + "ROUND 8\n" * MAX_ROWS)) == ["ROUND 8"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rows", "options", "bars", "length"),
    [("2,14", {}, 3, 2000), ("2,14\nSHS 40x40x2,5,30", {}, 1, 5000), ("2,14", {"bar_length": "6 m"}, 1, 6000)],
)
def test_the_cut_list_buys_the_suppliers_bars(tmp_path, monkeypatch, rows, options, bars, length):
    import loadpath

    monkeypatch.setattr("loadpath.study.api.write_findings", lambda *_: None)
    (tmp_path / "bars.csv").write_text(f"name,length (m),price per bar\nSHS 40x40x2,{rows}\n")
    lines = ["format = 1", 'stock = [{ file = "bars.csv" }]']
    lines += [
        f'nodes.a{i} = [0, {200 * i}, 0]\nnodes.b{i} = [1500, {200 * i}, 0]\nsupports.a{i} = "fixed"' for i in range(3)
    ]
    lines += [f'[[members]]\nfrom = "a{i}"\nto = "b{i}"\nsection = "SHS 40x40x2"\nmaterial = "S235"' for i in range(3)]
    (tmp_path / "three.toml").write_text("\n".join(lines))
    package = loadpath.export(tmp_path / "three.toml", out=tmp_path / "out", **options)
    (row,) = csv.DictReader((package.folder / "cut_list.csv").read_text(encoding="utf-8-sig").splitlines())
    assert (int(row["bars_to_buy"]), float(row["bar_length_mm"])) == (bars, length)


@settings(max_examples=40, derandomize=True)
@given(st.floats(20, 400), st.floats(20, 400), st.floats(0.5, 9), st.floats(0, 10))
def test_a_tubes_closed_form_agrees_with_its_outline(width, depth, wall, radius):
    tube = rect_tube(width=width, depth=depth, wall=wall, corner_radius=radius)
    assert tube.quick_measures == pytest.approx((tube.area, *tube.outline.second_moments[:2]), rel=1e-3)
    assert (tube.width, tube.depth) == pytest.approx([2 * bound for bound in tube.outline.bounds[2:]])
