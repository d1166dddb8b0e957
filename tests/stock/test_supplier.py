"""Suppliers' tables as people save and type them."""

import csv
import datetime
import io
import math
from contextlib import suppress

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from loadpath.core.errors import InputError
from loadpath.stock.sheets import MAX_ROWS
from loadpath.stock.supplier import read_price_list

CLEAN = [("RHS 80x40x2", "RHS", 12.5), ("SHS 40x40x2.5", "SHS", 1250.0)]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tables") / "поставщик 鋼材"
    folder.mkdir()

    def offers(content, encoding="utf-8"):
        path = folder / ("list.csv" if isinstance(content, str) else "list.xlsx")
        if isinstance(content, str):
            path.write_bytes(content.encode(encoding))
        else:
            content.save(path)
        return read_price_list(path).offers

    return offers


def summary(offers):
    return [(offer.profile.name, offer.family, offer.price_per_m) for offer in offers]


def workbook(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


@pytest.mark.parametrize(
    "text",
    [
        "name,price_per_m\nRHS 80x40x2,12.5\nSHS 40x40x2.5,1250",
        "Steel, March 2026\r\n\r\n NAME ; Price (€/m) \r\n;\r\nrhs 80 × 40 × 2;12,50 €\r\nshs40x40x2,5;1.250,-\r\n",
        'sep=,\nSection,Cost per metre\nRHS 80x40x2,$12.50\nSHS 40x40x2.5,"$1,250"\n',
        "name\tprice\nRHS 80x40x2\t12.5 EUR/m\nSHS 40x40x2.5\t1 250 €/m\n",
        "Bezeichnung;Preis;Einheit\nRHS 80x40x2;12,5;m\nSHS 40x40x2,5;1'250;lfm\nSumme;1262,5;\n",
        "Item,Description,£/m\n1,RHS 80x40x2,12.5\nSquare tube\n2,40x40x2.5 SHS,1250\nValid until May 2026\n",
        "type,size,price per 6 m\nRHS,80x40x2,75\nSHS,40x40x2.5,7500\n",
        "shape,size,wall,price/m\nRHS,80x40,2,12.5\nSHS,40x40,2.5,1250\n",
        "Height [cm],Width (mm),Wall thickness t,Length (m),Price per bar\n8,40,2 mm,6,75\n4,40,2.5 mm,3,3750\n",
        "h;b;t;Preis\nmm;mm;mm;€/m\n80;40;2,000;12,5\n40;40;2,500;1.250\n",
        "name,price per m,price per bar,length\nRHS 80x40x2,12.5,80,6000\nSHS 40x40x2.5,,7500,6000\nRHS 80x40x2,12.5\n",
        "name,kg/m,price per tonne\nRHS 80x40x2,3.125,4000\nSHS 40x40x2.5,2.5,500000\n",
    ],
)
def test_forms_of_one_table(read, text):
    assert summary(read(text)) == CLEAN


@pytest.mark.parametrize(
    ("encoding", "remark"),
    [
        *((name, "柱") for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp932", "gbk")),
        ("cp1252", "geschweißt, 90°"),
        ("cp1251", "труба"),
    ],
)
def test_encodings(read, encoding, remark):
    text = f"{remark}\r\nname;price/m;remark\r\nRHS 80x40x2;12,5;{remark}\r\nSHS 40x40x2,5;1250;\r\n"
    assert summary(read(text, encoding)) == CLEAN


def test_a_code_page_matters_only_in_cells_that_are_read(read):
    assert summary(read("name;€/m\nRHS 80 × 40 × 2;12,5 €\n", "cp1252")) == CLEAN[:1]
    with pytest.raises(InputError, match=r"row 2: .* unknown code page\. Save the file as CSV UTF-8"):
        read("name;material\nRHS 80x40x2;Сталь\n", "cp1251")


def test_names_alone(read):
    assert summary(read("IPE 100\nTSLOT 20x20\nCHS 1x1/8 in\n")) == [
        ("IPE 100", "IPE", None),
        ("TSLOT 20x20", "TSLOT", None),
        ("CHS 1x0.125 in", "CHS-IN", None),
    ]
    assert summary(read("name\nCHS 48,3x3\n")) == [("CHS 48.3x3", "CHS", None)]


def test_inches_and_feet(read):
    offers = read("Width (in),Height (in),Wall (in),Price per ft\n1-1/2,1.500,1/8,3.048\n1,2,.065,POA\n")
    assert summary(offers) == [("SHS 1.5x1.5x0.125 in", "SHS-IN", 10), ("RHS 2x1x0.065 in", "RHS-IN", None)]


def test_families_from_dimensions(read):
    offers = read("family,d,width,thickness\nCHS,40,,2\nround bar,20,,\nflat,,50,5\nSHS,,30,2\nangle,50,50,5\n")
    assert [offer.profile.name for offer in offers] == ["CHS 40x2", "ROUND 20", "FLAT 50x5", "SHS 30x30x2", "L 50x50x5"]


def test_price_by_mass_takes_the_materials_density(read):
    steel, aluminium, unlisted = read("name,grade,price/kg\nROUND 20,st37,2\nROUND 20 6061-T6,,5\nROUND 20,Säure 7,\n")
    assert (steel.material, aluminium.material, unlisted.material) == ("S235", "6061-T6", "Säure 7")
    assert (steel.price_per_m, aluminium.price_per_m) == pytest.approx(
        (2 * 7850 * math.pi * 1e-4, 5 * 2700 * math.pi * 1e-4)
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('name,price/m\n\nRHS 80x40x2,"1,500"', r'row 3: "1,500" under "price/m" is ambiguous: write 1500 or 1\.5,'),
        ("name;price/m\nRHS 80x40x2;1.500", "row 2: .* ambiguous"),
        ("name;price/m\nROUND 8;1,5\nROUND 9;2.5\nROUND 10;1,500", "row 4: .* ambiguous"),
        ("name,price/m\nRHS 80x40x2,12,5", "row 2: it has 3 cells under 2 headings"),
        ("name,price/m,note\nROUND 8,3,\nRHS 80x40x2,12,5,", "row 3: it has 4 cells under 3 headings"),
        ("name,price\nRHS 80x40x2,12.5", 'row 2: "price" does not say what the price is for'),
        ("name,price,length\nRHS 80x40x2,12.5,6000", "does not say what the price is for"),
        ("name,price per m2\nRHS 80x40x2,12.5", "does not say what the price is for"),
        ("name,price per bar\nRHS 80x40x2,75", "needs the length"),
        ("name,price per bar,length\nRHS 80x40x2,75,6", "length 6 needs a unit"),
        ("name,price/kg\nRHS 80x40x2,2", "needs the mass"),
        ("name,price/kg,weight\nRHS 80x40x2,2,21", '"weight" does not give its unit and length'),
        ("name,price/kg,kg/m\nRHS 80x40x2,2,21.3", "cannot be RHS 80x40x2"),
        ("name,net price/m,gross price/m\nROUND 8,1,1.2", "both give a price"),
        ("name,price/m\nROUND 8,€1\nROUND 9,$2", r"€ \(row 2\) and \$ \(row 3\)"),
        ("name,price/m\nROUND 8,1\nround8,2", "row 3: ROUND 8 has another price in row 2"),
        ("name,price/m\nROUND 8,0", "above zero"),
        ("name,price/m\nROUND 8,-3", "above zero"),
        ("name,price/m\nROUND 8,NaN", "not a number"),
        ("name,price/m\nROUND 8,3-4", "not a number"),
        ("name,price/m\nROUND 8,1.2.3", "not a number"),
        ("name,price/m\nRHS 80x40x25,3", "row 2: .* wall must be under 20 mm"),
        ("name,price/m\nRSH 80x40x2,", 'row 2: .* Did you mean "RHS"'),
        ("name,wall\nRHS 80x40x2,3", "names RHS 80x40x2, but gives a wall of 3"),
        ("depth,width,wall\n2,2,0.125", "very small for mm"),
        ("depth (in),width (in),wall\n2,2,0.125", "wall has no unit"),
        ("depth,width,wall (thou)\n40,40,14", "not a known length"),
        ("depth,width,wall\n80,40,", "could be several shapes"),
        ("od,spessore\n40,14", "could be several shapes"),
        ("name,h,b,t\nKatownik,50,50,5", '"Katownik" is not a section name, so its shape is not known'),
        ("name,price/m\nHEM 100,", 'unknown stock family "HEM"'),
        ("family,depth,width,wall\nTee,50,50,5", '"Tee" names a tee'),
        ("family,depth,width,wall\nKatownik,50,50,5", 'unknown stock family "Katownik"'),
        ("family,depth,width,wall\n,50,50,5", "family is empty"),
        ('name,note\nROUND 8,"bright\nRHS 80x40x2,\nROUND 9,"\n', "row 2: .* opens a quote"),
        ("RHS 80x40x2,12.5", "no row holds the headings"),
        ("name,price/m\n", "lists no stock"),
        ("", "lists no stock"),
        ("PK\x03\x04 and no more", "not an .xlsx workbook"),
        ("name\n" + "ROUND 8\n" * (MAX_ROWS + 1), "over the limit"),
    ],
    ids=lambda value: value[:50],
)
def test_what_is_unclear_is_asked_about(read, text, cause):
    with pytest.raises(InputError, match=rf"^list\.csv: .*{cause}"):
        read(text)


def test_workbook(read):
    book = workbook(["Price list"], [], ["Type", "Size", "€/m"], ["RHS", "80x40x2", 12.5], [None, "60x40x2", 1.125])
    book.active.merge_cells("A1:C1")
    book.active.merge_cells("A4:A5")
    book.create_sheet("Terms").append(["Payment within 30 days"])
    bars = book.create_sheet("Bars")
    bars.append(["diameter"])
    bars.append([20])
    assert summary(read(book)) == [CLEAN[0], ("RHS 60x40x2", "RHS", 1.125), ("ROUND 20", "ROUND", None)]


@pytest.mark.parametrize(("cell", "cause"), [(datetime.date(2026, 5, 1), "into a date"), ("=1+1", "saved result")])
def test_workbook_cells_without_a_number(read, cell, cause):
    with pytest.raises(InputError, match=rf'list\.xlsx: sheet "Sheet", row 2: the cell under "wall" .*{cause}'):
        read(workbook(["diameter", "wall"], [40, cell]))


@settings(max_examples=80)
@given(
    st.dictionaries(st.tuples(st.integers(20, 300), st.integers(5, 60)), st.integers(1, 10**6), min_size=1, max_size=4),
    st.sampled_from(",;\t"),
    st.sampled_from([".,", ",.", ", ", ".'"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(["{}", "€ {}", "{} EUR"]),
    st.permutations(range(3)),
    st.sampled_from([str.lower, str.upper, str.title]),
)
def test_any_way_of_saving_gives_the_same_offers(read, cents, delimiter, marks, encoding, form, order, case):
    local = str.maketrans(".,", marks)
    rows = [[case(heading) for heading in ("diameter (mm)", "wall (mm)", "price per m")]]
    for (diameter, tenths), price in cents.items():
        rows.append([diameter, f"{tenths / 10}".translate(local), form.format(f"{price / 100:,.2f}".translate(local))])
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(
        [["Rohre für März"], [], *([row[i] for i in order] for row in rows)]
    )
    offers = [(offer.profile.depth, offer.profile.wall, offer.price_per_m) for offer in read(text.getvalue(), encoding)]
    assert offers == [(diameter, tenths / 10, price / 100) for (diameter, tenths), price in cents.items()]


HEADINGS = ["name", "type", "d", "width", "wall (in)", "price/kg", "price per bar", "€/m", "length", "kg/m", "unit", ""]
CELLS = st.sampled_from(["ROUND 20", "RHS", "40", "1,5", "1/2", "6 m", "kg", '"', "", "1e99", ".", "0/1 in", "3/0 m"])


@pytest.mark.slow
@settings(max_examples=200)
@given(st.lists(st.sampled_from(HEADINGS), max_size=5), st.lists(CELLS | st.text(max_size=4), max_size=6))
def test_any_table_gives_sound_offers_or_a_refusal(read, headings, cells):
    offers = ()
    with suppress(InputError):
        offers = read(";".join(["name", *headings]) + "\n" + ";".join(["ROUND 20", *cells]))
    assert all(offer.price_per_m is None or 0 < offer.price_per_m < math.inf for offer in offers)
