"""Showing metric figures in inches. The factors are those of NIST SP 811."""

import pytest

from loadpath import InputError
from loadpath.core.unit_systems import UnitSystem

IN = UnitSystem.IN


@pytest.mark.parametrize(
    ("metric", "name", "size"),
    [
        ("MPa", "ksi", 6.894757),
        ("N mm", "lbf in", 112.9848),
        ("N m", "lbf in", 0.1129848),
        ("N/mm", "lbf/in", 0.1751268),
        ("N mm/rad", "lbf in/rad", 112.9848),
        ("mm⁴", "in⁴", 416231.4),
        ("kg/m^3", "lb/in^3", 27679.90),
        ("Hz", "Hz", 1),
        ("sqrt(MPa)", "sqrt(MPa)", 1),
        ("", "", 1),
    ],
)
def test_units(metric, name, size):
    assert IN.shown_unit(metric) == (name, pytest.approx(size, rel=1e-6))
    assert UnitSystem.MM.shown_unit(metric) == (metric, 1)


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("it is 12.7 mm thick and takes 4448.2 N more", "it is 0.5 in thick and takes 1000 lbf more"),
        ("from 25.4 to 50.8 mm, at 112.98 N m.", "from 1 to 2 in, at 1000 lbf in."),
        ('"a 10 mm pad" and the 20 kg drum weigh 1 kg', '"a 10 mm pad" and the 20 kg drum weigh 2.205 lb'),
        ("SHS 40x40x3 mm, 3-5 mm, 2 Nuts", "SHS 40x40x3 mm, 3-5 mm, 2 Nuts"),
    ],
)
def test_messages_are_converted_but_for_the_users_own_words(text, shown):
    assert IN.in_text(text, verbatim=["20 kg drum"]) == shown


def test_an_error_gives_both_units_once():
    with pytest.raises(InputError) as raised, IN.in_errors(), IN.in_errors():
        raise InputError("it is 50.8 mm long, and holds 112.9848 N mm.")
    assert str(raised.value) == "it is 2 in (50.8 mm) long, and holds 1 lbf in (112.9848 N mm)."


def test_a_kind_with_no_one_customary_unit_needs_its_unit():
    assert IN.quantity("2 kW", "power") == 2000
    with pytest.raises(InputError, match="a power needs its unit"):
        IN.quantity(2, "power")
