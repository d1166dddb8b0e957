"""The built-in checks keep their identity from design to design, say when they do not apply, and show their working."""

from __future__ import annotations

import math

import pytest

import loadpath
from loadpath import Check, Design, X, Z
from loadpath.core.check import CheckId, NotApplicable
from loadpath.output.report.substitution import substituted


def post(section: str, force=(0, 0, -1000), moment=(0, 0, 0), **limits) -> Design:
    design = Design("post", self_weight=False)
    member = design.member("post", section, "S235", start=(0, 0, 0), along=Z, length=500)
    design.fix(member.start)
    design.load(member.end, force=force, moment=moment)
    design.set_limits(**limits)
    return design


def terms_of(design: Design, name: str) -> dict[str, float]:
    (check,) = [check for check in loadpath.check(design).checks if check.name == name]
    return {term.symbol: term.value for term in check.terms}


def test_a_limit_that_goes_is_reported_as_not_applicable_under_the_same_identity():
    strut = loadpath.check(post("SHS 40x40x2", max_wall_ratio=40))
    tie = loadpath.check(post("ROUND 20", force=(0, 0, 1000), max_wall_ratio=40))
    assert strut.not_applicable == ()
    assert {limit.identity for limit in (*tie.checks, *tie.not_applicable)} == {c.identity for c in strut.checks}
    reasons = {entry["id"]: entry["reason"] for entry in tie.to_dict()["not_applicable"]}
    assert reasons.keys() == {"column/post", "local_buckling/post", "proportion/post/(wall ratio)"}
    assert "not in compression" in reasons["column/post"] and "no thin" in reasons["local_buckling/post"]


def test_a_script_s_rule_may_say_that_a_limit_does_not_apply():
    design = post("SHS 40x40x2")
    design.add_rule(lambda _: NotApplicable("slip", "mine", "post", "it is welded"))
    design.add_rule(lambda _: NotApplicable("wear", "mine", "post", "it stands still"))
    design.add_rule(lambda _: Check("wear", "mine", "post", 1, 2, "mm", "wear <= limit"))
    assert [limit.name for limit in loadpath.check(design).not_applicable] == ["slip"]


def test_an_oblique_tipping_edge_is_known_by_its_feet_whatever_its_heading():
    def edges(reach: float) -> dict[CheckId, str]:
        design = Design("tripod")
        beam = design.member("beam", "SHS 40x40x2", "S235", start=(0, 0, 0), along=X, length=reach)
        design.fix(beam.start)
        design.limit_tipping([beam.start.moved(0, -200, 0), beam.start.moved(0, 200, 0), beam.end])
        return {check.identity: check.name for check in loadpath.check(design).checks if check.kind == "tipping"}

    short = edges(400)
    long = edges(800)
    assert short.keys() == long.keys() and len(short) == 3
    edge = CheckId("tipping", "", "over feet 2 and 3")
    assert (short[edge], long[edge]) == ("tipping: towards 63 degrees", "tipping: towards 76 degrees")


@pytest.mark.parametrize("section", ["SHS 100x100x2", "CHS 102x2", "L 60x60x4 r0"])
def test_every_term_of_a_member_s_checks_follows_from_its_formula(section):
    evaluation = loadpath.check(post(section, force=(300, 200, -9000), moment=(0, 0, 20_000)))
    assert {check.kind for check in evaluation.checks} == {"stress", "column", "local_buckling", "buckling"}
    for check in evaluation.checks:
        assert check.reference and all(term.meaning or term.formula for term in check.terms)
        values = {term.symbol: term.value for term in check.terms}
        assert [
            term for term in check.terms if term.formula and not substituted(term.formula, values, term.value)
        ] == []
        if check.kind == "local_buckling":
            assert (values["factor"], values["interaction"]) == pytest.approx((check.capacity, 1))


def test_the_terms_of_a_stress_are_those_of_the_closed_form():
    terms = terms_of(post("ROUND 20", force=(0, 0, 1000), moment=(0, 0, 5000)), "stress: post")
    assert math.hypot(terms["y"], terms["z"]) == pytest.approx(10, rel=1e-2)
    assert (terms["A"], terms["Wt"]) == pytest.approx((math.pi * 20**2 / 4, math.pi * 20**3 / 16), rel=1e-2)
