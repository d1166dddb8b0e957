"""What the report says of fastenings, of anchors' forces, and of how far its figures can be trusted."""

import re
from types import SimpleNamespace

import pytest
from reports import words

import loadpath
from loadpath import Design
from loadpath.output.report import report_html
from loadpath.output.report.verdict import headlines, ranked_checks
from loadpath.study.optimisation import ActiveLimit


@pytest.fixture(scope="module")
def evaluation():
    """A beam on two supports, with 1000 N on a hook half a span beyond one, and a post that is welded on it."""
    design = Design("overhang", self_weight=False)
    design.set_limits(rigid_joints=True)
    beam = design.member("beam", "SHS 60x60x4", "E355", start=(0, 0, 0), end=(1500, 0, 0))
    post = design.member("post", "SHS 40x40x3", "S235", start=beam.at(500), end=(500, 0, 300))
    design.weld(post.start, beam.at(500))
    hook = design.body("<i>hook</i>", loadpath.extrusion("ROUND 20", 20), "S235", at=(1490, 0, -50), bought=True)
    design.attach(hook, beam)
    design.support(beam.start, ["ux", "uy", "uz", "rx"], name="tail")
    design.support(beam.at(1000), ["uy", "uz"], name="prop")
    design.load(hook.point((1500, 0, -50)), force=(0, 0, -1000))
    return loadpath.check(design)


@pytest.fixture(scope="module")
def text(evaluation):
    return words(report_html(evaluation))


def test_an_unfastened_joint_is_named_on_the_first_screen(text):
    assert 'NOT READY TO BUILD Nothing fastens "<i>hook</i> on beam".' in text.partition("What governs")[0]
    assert "beam, <i>hook</i> none a rigid tie 1000" in text


def test_a_joint_has_its_fastening_and_its_size(text):
    assert "beam, post weld 3 mm fillet" in text


def test_a_support_that_must_pull_has_a_negative_force(text):
    least, greatest = re.search(r"ux, uy, uz, rx (\S+) (\S+) 0 0", text).groups()
    assert float(least) == float(greatest) == pytest.approx(-500, rel=1e-3) and "uy, uz 1500 1500 0 0" in text


def test_only_the_unconfirmed_entries_that_are_used_are_flagged(text):
    assert 'Unconfirmed values: the table values for "E355"' in text and 'E355 its strengths "beam"' in text
    assert "S235 its strengths" not in text


@pytest.mark.parametrize(("saving", "title"), [(0.0, "Highest utilisation"), (None, "Governs"), (0.4, "Governs")])
def test_a_limit_that_saves_nothing_is_not_said_to_govern(evaluation, saving, title):
    search = SimpleNamespace(
        baseline=None, objective="mass", objective_figure=None, active_limits=[ActiveLimit("stress", 0.5, saving)]
    )
    assert headlines(evaluation, ranked_checks(evaluation, None), None, search)[1].title == title
