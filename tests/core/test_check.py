"""A check's kind, identity, terms and situations."""

from __future__ import annotations

import json
import pickle
from dataclasses import asdict, replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from loadpath import InputError
from loadpath.core.check import Check, CheckId, CheckKind, NotApplicable, SituationKey, Term, envelope, not_applicable

# Short strings of the pieces that identities are parsed from.
TEXTS = st.lists(st.sampled_from(["a b", "a_b", "c", ": ", ", ", "(", ")", "(c)", "/", "%2F", "%"]), max_size=5).map(
    "".join
)


def check(name="stress: arm", kind="stress", demand=1.0, part="arm", **more) -> Check:
    return Check(name, kind, part, demand, 2.0, "MPa", "F / A <= limit", **more)


def test_a_built_in_kind_is_typed_and_still_reads_as_a_plain_string():
    kind = check().kind
    assert kind is CheckKind.STRESS and check(kind="mine").kind == "mine"
    assert (f"{kind}", str([kind]), json.dumps(kind)) == ("stress", "['stress']", '"stress"')
    assert type(check().to_dict()["kind"]) is str


@pytest.mark.parametrize(
    ("name", "kind", "text"),
    [
        ("buckling", "buckling", "buckling"),
        ("local buckling: leg 1", "local_buckling", "local_buckling/leg 1"),
        ("shaft fatigue: neck, keyway 1", "shaft_fatigue", "shaft_fatigue/neck/keyway 1"),
        ("cap bending: ram", "cylinder_fitting", "cylinder_fitting/ram/(cap bending)"),
        ("pull force", "cylinder_pull", "cylinder_pull//pull force"),
        ("stress: 1/2 in rod", "stress", "stress/1%2F2 in rod"),
    ],
)
def test_the_written_form_of_an_identity_is_pinned_since_files_hold_it(name, kind, text):
    assert check(name, kind).to_dict()["id"] == text


@given(st.sets(TEXTS, max_size=40), st.sampled_from(["a_b", "c", ""]))
def test_different_names_never_share_an_identity_or_its_text(names, kind):
    identities = [CheckId.from_name(name, kind) for name in names]
    assert len(set(identities)) == len(names)
    assert [CheckId.parse(str(identity)) for identity in identities] == identities


def test_the_identity_does_not_depend_on_which_part_governs():
    first, second = (check("guide load: X", "guide_load", part=part) for part in ("block 1", "block 2"))
    assert first.identity == second.identity == CheckId("guide_load", "X")


@pytest.mark.parametrize(
    ("name", "title", "subject"),
    [
        ("weld", "", ""),
        ("weld: foot", "", "foot"),
        ("weld: foot, left", "", "foot, left"),
        ("throat: foot, left", "throat", "foot, left"),
        ("all welds", "all welds", ""),
    ],
)
def test_an_identity_gives_its_title_and_its_subject(name, title, subject):
    identity = CheckId.from_name(name, "weld")
    assert (identity.title, identity.subject) == (title, subject)


def test_the_envelope_merges_checks_of_one_name_and_no_others():
    checks = [check("left", "mine"), check("right", "mine", 0.5), check("left", "other", 1.5)]
    assert [(worst.name, worst.demand) for worst in envelope(checks)] == [("left", 1.5), ("right", 0.5)]


def test_a_stated_identity_cannot_hide_another_check():
    with pytest.raises(InputError, match='"stress: arm" and "mine" are both known as "stress/arm"'):
        envelope([check(), check("mine", known_as=CheckId("stress", "arm"))])


def test_a_limit_applies_if_it_has_a_check_anywhere():
    outcomes = [NotApplicable("stress: arm", "stress", "arm", "idle"), check()]
    outcomes += [NotApplicable("column: tie", "column", "tie", reason) for reason in ("slack", "taut", "slack")]
    assert envelope(outcomes) == [check()]
    assert [(limit.name, limit.reason) for limit in not_applicable(outcomes)] == [("column: tie", "slack; or taut")]


def test_the_working_is_built_only_when_it_is_read():
    calls = []

    def working():
        calls.append(1)
        yield Term("A", 12, "mm^2", "area", "b t")

    lazy = check(inputs={"F": 60, "A": 12}, symbols={"F": ("N", "load")}, working=working)
    envelope([lazy, lazy])[0].to_dict()
    assert calls == []
    assert lazy.terms == (Term("F", 60, "N", "load"), Term("A", 12, "mm^2", "area", "b t"))


def test_a_check_depends_on_its_own_situation_and_any_that_it_names():
    assert check(case="lift", pose={"x": 1}).situations == (({"x": 1}, "lift"),)
    cycle = (SituationKey({}, "weight"), SituationKey({}, "lift"))
    assert [situation.case for situation in check(case="lift", depends_on=cycle).situations] == ["lift", "weight"]


def test_asdict_gives_plain_data_though_the_working_is_a_function():
    lazy = replace(check(working=lambda: [Term("A", 12, "mm^2")]), demand=2.0)
    assert json.loads(json.dumps(asdict(lazy)))["working"] == [["A", 12.0, "mm^2", "", ""]]


def test_a_whole_check_survives_pickle_and_json():
    whole = check(
        inputs={"F": 60},
        reference="a handbook",
        symbols={"F": ("N", "load")},
        working=lambda: [Term("A", 12, "mm^2", "area", "b t")],
        depends_on=(SituationKey({"x": 1.0}, "lift"),),
        known_as=CheckId("stress", "jib"),
    )
    for copy in (pickle.loads(pickle.dumps(whole)), Check.from_record(json.loads(json.dumps(whole.to_record())))):
        assert copy == whole and copy.kind is CheckKind.STRESS
        assert (copy.terms, copy.reference, copy.identity) == (whole.terms, whole.reference, whole.identity)
