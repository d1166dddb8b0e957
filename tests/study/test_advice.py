"""What a study's user is told when the result is not quite what was asked for, and that the cure fits."""

import pypdf
import pytest
from studies import JIB, edited, written

import loadpath
from loadpath import InputError
from loadpath.output.report.verdict import sentence
from loadpath.study.files.parsing import parse_toml

ARM = """
format = 1
nodes = { wall = [0, 0, 0], tip = [1000, 0, 0] }
supports = { wall = "fixed" }
members = [{ name = "arm", from = "wall", to = "tip", section = "tube", material = "S235" }]
loads = [{ at = "tip", force = [0, 0, -100] }]
variables = { tube = { stock = "SHS" } }
stock = [{ file = "list.csv" }]
"""


@pytest.mark.parametrize(
    ("listed", "family", "words"),
    [
        ("SHS 2x2x1/8 in", '"SHS"', 'write stock = "SHS-IN"'),
        ("SHS 50x50x3", '"shs-in"', 'write stock = "SHS"'),
        ("SHS 50x50x3\nSHS 2x2x1/8 in", '"SHS"', 'write stock = ["SHS", "SHS-IN"]'),
        ("RHS 80x40x3", '"SHS"', "lists no SHS"),
        ("SHS 2x2x1/8 in", '"SHS-IN"', None),
    ],
)
def test_a_variable_that_passes_over_the_suppliers_sizes_is_warned_of(tmp_path, listed, family, words):
    written(tmp_path, f"name\n{listed}", "list.csv")
    warnings = loadpath.check(written(tmp_path, edited(ARM, ('"SHS"', family)))).warnings
    assert [words in warning for warning in warnings] == [True] * bool(words)


@pytest.mark.parametrize(("size", "warns"), [("SHS 50x50x5", False), ("SHS 60x60x5", True), ("RHS 80x40x3", True)])
def test_stock_that_is_costed_by_mass_beside_quoted_prices_is_warned_of(tmp_path, size, warns):
    written(tmp_path, "name,price per m\nSHS 50x50x5,30\nSHS 60x60x5,POA", "list.csv")
    warnings = loadpath.check(written(tmp_path, ARM + "prices = { S235 = 2.0 }"), {"tube": size}).warnings
    assert any(f"{size} has no price in the stock file" in warning for warning in warnings) == warns


@pytest.mark.parametrize(
    ("text", "cure"),
    [
        ('[[members]]\nname = "a"\nname = "b"\n', "put a line [[members]] above it"),
        ("[[loads]]\nat = 1\n[loads]\nat = 2\n", "write [[loads]] every time"),
        ("[loads]\nat = 1\n[loads]\nat = 2\n", "write [[loads]] every time"),
        ("[loads]\nat = 1\n[[loads]]\nat = 2\n", "write [[loads]] every time"),
        ("[nodes]\na = 1\n[nodes]\nb = 2\n", "in one place"),
        ("[nodes]\na = 1\na = 2", '"a" is given twice under [nodes]'),
        ('file = "C:\\Users\\me\\prices.csv"\n', "Write a path with /"),
        ('file = "..\\stock\\prices.csv"\n', "Write a path with /"),
        ("[nodes\na = 1\n", "Close the heading"),
        ("a = [1, 2\nb = 3\n", "missing comma, bracket"),
        ("a = 50 kg\n", "plain double quotes"),
    ],
)
def test_invalid_toml_gets_its_own_cure(text, cure):
    with pytest.raises(InputError) as refusal:
        parse_toml(text)
    assert cure in str(refusal.value)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_length_in_metres_that_rounding_closes_up_is_named(tmp_path):
    rails = [("a", "b"), ("c", "d"), ("a", "c")]
    members = ", ".join(
        f'{{ name = "{start}{end}", from = "{start}", to = "{end}", section = "SHS 50x50x3", material = "S235" }}'
        for start, end in rails
    )
    nodes = "a = [0, 0, 0], b = [900, 0, 0], c = [0, 0.6, 0], d = [900, 0.6, 0]"
    study = f'format = 1\nnodes = {{ {nodes} }}\nmembers = [{members}]\nsupports = {{ a = "fixed" }}'
    with pytest.raises(InputError, match=r'if you meant metres, write "0\.6 m"'):
        loadpath.check(written(tmp_path, study))


@pytest.mark.slow
def test_the_assembly_sheet_warns_of_a_thin_face(tmp_path):
    folder = loadpath.export(written(tmp_path, JIB), out=tmp_path / "out").folder
    text = " ".join(page.extract_text() for page in pypdf.PdfReader(folder / "drawings/assembly.pdf").pages)
    assert "lands on a thin, unstiffened face" in " ".join(text.split())


@pytest.mark.parametrize("text", ["bench.toml has changed.", "my prices.csv: row 2.", "scale.wall gives walls."])
def test_a_name_keeps_its_spelling_at_the_start_of_a_sentence(text):
    assert sentence(text) == text
    assert sentence("the design in result.json failed") == "The design in result.json failed."


@pytest.mark.parametrize("name", ["r.pdf", "r.DOCX", "r.png"])
def test_a_report_is_not_written_under_another_formats_name(tmp_path, name):
    with pytest.raises(InputError, match=r"a report is a web page.*r\.html"):
        loadpath.check(written(tmp_path), report=tmp_path / name)
    assert not (tmp_path / name).exists()
