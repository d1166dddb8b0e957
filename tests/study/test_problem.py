"""A study as a problem for the search: its checks' identities, and the situations that they depend on."""

import json
from dataclasses import replace

import pytest
from studies import JIB, written

from loadpath import Check
from loadpath.core.check import CheckId, SituationKey
from loadpath.study.files.reading import load_study
from loadpath.study.optimisation import ActiveLimit
from loadpath.study.problem import outcome_of
from loadpath.study.running.outcomes import message_from_outcome, outcome_from_message
from loadpath.study.running.record import message_from_evaluation, record_of

MORE_CASES = "".join(f'[[loads]]\ncase = "{case}"\nat = "tip"\nforce = [0, 50, 0]\n' for case in ("a", "b", "c"))
RANGE = CheckId("fatigue", "boom/post", "toe")


@pytest.fixture(scope="module")
def evaluation(tmp_path_factory):
    """The jib, with a stress range between two of its load cases."""
    study = load_study(written(tmp_path_factory.mktemp("problem"), JIB + MORE_CASES))
    jib = study.evaluate(study.values())
    (pose,) = jib.design.poses
    stress_range = Check("range at 12 mm", "fatigue", "boom", 9, 10, "MPa", "", "lift", pose)
    stress_range = replace(stress_range, depends_on=(SituationKey(pose, "b"),), known_as=RANGE)
    return replace(jib, checks=(*jib.checks, stress_range))


def through_json(message):
    return {"status": "ok", **json.loads(json.dumps(message))}


def test_an_outcome_is_keyed_by_identity_and_names_every_situation_of_a_check(evaluation):
    outcome = outcome_of(evaluation, "mass")
    assert outcome.utilisations[RANGE] == outcome.utilisations_by_name["range at 12 mm"] == 0.9
    assert outcome.governing[RANGE] == (0, "lift") and outcome.depends_on[RANGE] == ((0, "b"),)


def test_identities_names_and_situations_pass_through_the_journal(evaluation):
    outcome = outcome_of(evaluation, "mass")
    assert outcome_from_message(through_json(message_from_outcome(outcome))) == outcome
    record = record_of({}, through_json(message_from_evaluation(evaluation)), reused=False)
    assert [check.identity for check in record.checks] == [check.identity for check in evaluation.checks]


@pytest.mark.parametrize(
    ("name", "kind", "known_as", "limit"),
    [
        ("stress: post", "stress", None, "stress"),
        ("local buckling: post", "local_buckling", None, "buckling"),
        ("buckling", "buckling", None, "buckling"),
        ("deflection: tool to work, any direction", "deflection", None, "deflection: tool to work, any direction"),
        ("shaft fatigue: spindle, keyway 1", "shaft_fatigue", None, "shaft fatigue"),
        ("pin stress: ram", "cylinder_fitting", None, "pin stress"),
        ("imbalance", "balance", None, "imbalance"),
        ("tipping: towards 37 degrees", "tipping", CheckId("tipping", "", "over feet 1 and 3"), "tipping"),
        ("any name at all", "stress", CheckId("stress", "post"), "stress"),
    ],
)
def test_a_limit_covers_the_checks_that_one_number_governs(name, kind, known_as, limit):
    check = Check(name, kind, "part", 1, 2, "", "", known_as=known_as)
    assert ActiveLimit(limit, 1.0, None).covers(check)
    assert not ActiveLimit("deflection: tip", 1.0, None).covers(check)
