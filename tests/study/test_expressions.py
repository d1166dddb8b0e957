import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from loadpath import BuildError, InputError, profile
from loadpath.study.expressions import expression

KINDS = {
    "span": "length",
    "h": None,
    "load": "mass",
    "tilt": "angle",
    "post": "section",
    "metal": "name",
    "höhe": "length",
}
VALUES = {"span": 1200.0, "h": 4.0, "load": 10.0, "tilt": 30.0, "post": profile("RHS 80x40x2"), "höhe": 7.0}


def value(text, kind="length"):
    return expression(text, kind, KINDS)(VALUES)


@pytest.mark.parametrize(
    ("text", "kind", "expected"),
    [
        ("span / 2 - 20 mm", "length", 580),
        ("span/2-1 in", "length", 574.6),
        ("-span", "length", -1200),
        ("SPAN + Höhe", "length", 1207),
        ("span + 1/2 in", "length", 1212.7),
        ("span + 1,5 mm", "length", 1201.5),
        ("10-1/2", "length", 9.5),
        ("span/2 - 1/2 in", "length", 587.3),
        ("span - 2-1/2 in", "length", 1136.5),
        ("h * 2-1/2 in", "length", 254),
        ("span - 1 ft 2 in", "length", 844.4),
        ("1 ft - 2 in", "length", 254),
        ("2 * (h + 1)^2", "length", 50),
        ("-2^2", "length", -4),
        ("1 m / h", "length", 250),
        ("1 m/h", "length", 250),
        ("span * sin(tilt)", "length", 600),
        ("span * sin(0.5 * 180 / pi)", "length", 1200 * math.sin(0.5)),
        ("pi * span * cos(60)", "length", 600 * math.pi),
        ("sqrt(span^2 + (500 mm)^2)", "length", 1300),
        ("max(span, 2 m) - post.width / 2", "length", 1980),
        ("-1.5 * weight(load)", "force", -147.09975),
        ("0.5 N/mm * span", "force", 600),
        ("40 kgf * span", "moment", 470_719.2),
        ("h * 100 N / span", "force per length", 1 / 3),
    ],
)
def test_arithmetic(text, kind, expected):
    assert value(text, kind) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "kind", "words"),
    [
        ("spam / 2", "length", 'Did you mean "span"'),
        ("span + 5 N", "length", "mixes a length with a force"),
        ("-load", "force", r"weight\("),
        ("load * 9.81", "force", "is a mass"),
        ("h * load", "force", "is a mass"),
        ("span * span", "length", "is a area|is an area"),
        ("span - 1,500 mm", "length", "ambiguous"),
        *((text, "length", "ambiguous") for text in ("h/2-1/2 in", "h / 2-1/2 in", "h*2-1/2 in", "span-2-1/2 in")),
        *((text, "length", "ambiguous") for text in ("h/2/3 in", "h/2 1/2 in", "8 ft-2 in", "8' - 2\"")),
        *((text, "length", "divides by 2 in") for text in ("h/2 in", "h/2 in + 5 mm", "h + h / 2 in", "-h/2 in*3")),
        ("min(1,5, span)", "length", "one number or two"),
        ("2 span", "length", "span"),
        ("post", "length", "post.width"),
        ("metal", "length", "not a number"),
        ("(span", "length", "ends too soon"),
        ("2^h", "length", "plain number"),
        ("nan", "length", "not a quantity"),
        ("__import__('os').system('true')", "length", "unknown function"),
        ("span.__class__", "length", "not expected"),
        ("(" * 40 + "1" + ")" * 40, "length", "nested"),
    ],
)
def test_refusals(text, kind, words):
    with pytest.raises(InputError, match=words):
        value(text, kind)


@pytest.mark.parametrize("text", ["span / (h - 4)", "sqrt(-h)", "9^9^9"])
def test_no_finite_value_is_a_design_that_cannot_be_built(text):
    with pytest.raises(BuildError, match="finite"):
        value(text)


TREES = st.recursive(
    st.integers(1, 99).map(lambda number: (str(number), number)) | st.just(("h", 4)),
    lambda trees: st.one_of(
        st.tuples(trees, trees).map(lambda pair: (f"({pair[0][0]} + {pair[1][0]})", pair[0][1] + pair[1][1])),
        st.tuples(trees, trees).map(lambda pair: (f"({pair[0][0]} - {pair[1][0]})", pair[0][1] - pair[1][1])),
        st.tuples(trees, trees).map(lambda pair: (f"{pair[0][0]} * {pair[1][0]}", pair[0][1] * pair[1][1])),
        trees.map(lambda tree: (f"-{tree[0]}", -tree[1])),
    ),
    max_leaves=10,
)


@settings(max_examples=150)
@given(TREES)
def test_any_arithmetic_agrees_with_pythons(tree):
    assert value(tree[0]) == pytest.approx(tree[1])


@settings(max_examples=400)
@given(
    st.lists(
        st.sampled_from([*'0123.,+-*/^() "', "span", "h", "mm", "in", "N", "sin", "min", "post", ".wall", "e9", "°"]),
        max_size=9,
    )
)
def test_any_text_gives_a_number_or_a_refusal(pieces):
    try:
        number = value("".join(pieces))
    except InputError:
        return
    assert math.isfinite(number)
