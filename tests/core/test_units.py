import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from loadpath import InputError, Material, material, quantity


@pytest.mark.parametrize(
    ("text", "kind", "expected"),
    [
        (12, "length", 12),
        ("24 in", "length", 609.6),
        ('2"', "length", 50.8),
        ("1/2 in", "length", 12.7),
        ("1 1/2 in", "length", 38.1),
        ("-1-1/2 in", "length", -38.1),
        ("1½ in", "length", 38.1),
        ("1,5 mm", "length", 1.5),
        ("0,500 m", "length", 500),
        ("1,500.5 mm", "length", 1500.5),
        ("1.500,5 mm", "length", 1500.5),
        ("40 MM", "length", 40),
        ("\N{MINUS SIGN}40\N{NO-BREAK SPACE}kgf", "force", -392.266),
        ("150 lbf", "force", 667.233242289),
        ("100 bar", "stress", 10),
        ("235 N/mm²", "stress", 235),
        ("235 N/mm2", "stress", 235),
        ("1 ksi", "stress", 6.894757293),
        ("75 kgf/mm^2", "stress", 735.49875),
        ("20 Nm", "moment", 20_000),
        ("20 N·m", "moment", 20_000),
        ("1450 rpm", "rotational speed", 1450),
        ("1 rad/s", "rotational speed", 30 / math.pi),
        ("7.85 g/cm^3", "density", 7850),
        ("10°", "angle", 10),
        ("2 t", "mass", 2000),
        ("5 Tonnes", "mass", 5000),
        *((text, "length", 2489.2) for text in ("8 ft 2 in", "8ft2in", "8' 2\"", "8'-2\"", "8′2″", "8 feet 2 inches")),
        ("-8 ft 2-1/2 in", "length", -2501.9),
        ("2 in.", "length", 50.8),
        # 1 lbf is 4.4482216152605 N by definition, and 1 hp is 550 ft lbf/s.
        *((f"1 {unit}", "moment", 4.4482216152605 * 304.8) for unit in ("ft-lb", "lb-ft", "ft.lbs", "FT LB", "ftlb")),
        ("1 in-lb", "moment", 4.4482216152605 * 25.4),
        *((f"16 {unit}", "moment", 4.4482216152605 * 25.4) for unit in ("oz-in", "in·oz", "ozin")),
        ("45 Ncm", "moment", 450),
        ("45 mNm", "moment", 45),
        ("2 kg-cm", "moment", 196.133),
        ("2 HP", "power", 2 * 550 * 0.3048 * 4.4482216152605),
        ("2 PS", "power", 2 * 75 * 9.80665),
    ],
)
def test_quantities(text, kind, expected):
    assert quantity(text, kind) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    ("text", "kind", "words"),
    [
        ("1,500 mm", "length", "1500 or 1.5"),
        ("40 kg", "force", "40 kgf"),
        ("5 N", "length", "is a force"),
        ("1450 rpm", "frequency", "rotational speed"),
        ("2 mm", "number", "plain number"),
        ("3 furlongz", "length", "unknown unit"),
        ("1 500 mm", "length", "one number"),
        ("10-1/2", "length", "subtraction"),
        ("1/0 in", "length", "zero"),
        *((f"5 {unit}", "mass", "ambiguous") for unit in ("mt", "MT", "T", "gr", "cwt", "kt")),
        ("5 dt", "mass", "unknown unit"),
        ("5 mft", "length", "unknown unit"),
        ("100 kgf", "mass", 'write "100 kg"'),
        ("8 ft 21/2 in 3", "length", "one number"),
        ("8 ft 14 in", "length", "12 inches or more"),
        ("1e300 mm", "length", "too large"),
        (1e300, "force", "too large"),
        pytest.param("9" * 5000, "length", "too long", id="5000 digits"),
        ("1e999", "length", "finite"),
        (math.nan, "length", "finite"),
        (True, "length", "not a quantity"),
        ("", "length", "not a quantity"),
    ],
)
def test_refusals(text, kind, words):
    with pytest.raises(InputError, match=words):
        quantity(text, kind)


@given(st.floats(-1e9, 1e9), st.sampled_from([("mm", 1), ("cm", 10), ("m", 1000), ("in", 25.4), ("ft", 304.8)]))
def test_any_number_scales_with_its_unit(number, unit):
    assert quantity(f"{number!r} {unit[0]}", "length") == pytest.approx(number * unit[1], rel=1e-11, abs=1e-300)


@settings(max_examples=300)
@given(st.text(alphabet='0123456789.,/ -+eE*^()mkNing²½%°"_µ', max_size=12) | st.text(max_size=8))
def test_any_text_is_read_or_refused(text):
    try:
        value = quantity(text, "length")
    except InputError:
        return
    assert math.isfinite(value)


def test_materials_are_found_in_any_case_and_misspellings_get_a_suggestion():
    assert material("ss 304") == material("1.4301")
    assert (material("SS304").modulus, material("SS304").yield_strength) == (193_000, 205)
    with pytest.raises(InputError, match='Did you mean "S235"'):
        material("S235J")


@pytest.mark.parametrize(
    ("modulus", "density", "strengths"),
    [
        *((modulus, 7850, [235]) for modulus in (210, 2100, 210e9)),
        *((210e3, density, [235]) for density in (7.85, 7.85e-9, 490)),
        (200e3, 7850, [36_000]),
        (200e3, 7850, [250, 58_000]),
    ],
)
def test_a_material_in_the_wrong_unit_is_refused(modulus, density, strengths):
    with pytest.raises(InputError, match="not plausible"):
        Material("steel", modulus, 0.3, density, *strengths)


@pytest.mark.parametrize("values", [(2800, 0.39, 1140, 80, 85), (300e3, 0.3, 1700, 900), (11_000, 0.3, 420, 24)])
def test_nylon_carbon_fibre_and_timber_are_plausible(values):
    assert Material("other", *values).modulus == values[0]
