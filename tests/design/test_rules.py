"""The protocol by which a design describes what its rules are given."""

import inspect

import loadpath
from loadpath.design.rules import SituationLike

QUERIES = ["case", "displacement", "displacements", "forces", "joint_force", "pose", "position", "turned"]


def test_a_rule_is_given_every_query_of_the_protocol_with_the_same_parameters():
    design = loadpath.Design("cantilever")
    beam = design.member("beam", "ROUND 20", "S235", start=(0, 0, 0), end=(300, 0, 0))
    design.fix(beam.start)
    given = []

    def rule(situations):
        given.extend(situations)
        return []

    design.add_rule(rule)
    loadpath.check(design)
    situation = given[0]

    assert isinstance(situation, loadpath.Situation)
    assert [name for name in dir(SituationLike) if not name.startswith("_")] == QUERIES
    for name in QUERIES:
        promised = getattr(SituationLike, name)
        supplied = getattr(situation, name)
        if inspect.isfunction(promised):
            assert ["self", *inspect.signature(supplied).parameters] == list(inspect.signature(promised).parameters)
