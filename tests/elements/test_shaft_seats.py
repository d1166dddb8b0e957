"""Bearings and hubs on a stepped shaft: whether they go on, clear its fillets, and weaken it."""

import math
import random

import pytest

from loadpath import Design, X
from loadpath.analysis.beams.evaluation import evaluate
from loadpath.analysis.beams.fidelity import TRIAL
from loadpath.core.outline import Outline, circle
from loadpath.elements.keys import add_key, key_seat, keyed_bore, keyway_for
from loadpath.elements.rolling_bearings import add_bearing
from loadpath.elements.seats import assembly_checks
from loadpath.elements.shaft_geometry import Seat
from loadpath.elements.shafts import Shaft, limit_shaft
from loadpath.elements.stacks import ring, stacked
from loadpath.output.shop.interference import interference_of
from loadpath.stock.transmission import rolling_bearing
from parts.shafts import add_shaft

BEARING = rolling_bearing("6207")  # 35 x 72 x 17, with corners of 1.1


class Spindle:
    """Five steps of 60 mm, with a bearing against the shoulder of the second and of the last, or `gap` from it."""

    def __init__(self, diameters=(30, 35, 48, 42, 35), fillet=1.0, gap=0.0):
        self.design = design = Design("spindle", self_weight=False)
        steps = [(diameter, 60) for diameter in diameters]
        keyways = [keyway_for(diameters[3], 185, 30)]
        self.shaft = add_shaft(design, "shaft", steps, "C45", start=(0, 0, 0), along=X, fillet=fillet, keyways=keyways)
        self.member = self.shaft.member
        for name, at in (("A", 111.5 - gap), ("B", 248.5 + gap)):
            block = self.ring(f"block {name}", [(ring(90, 72), 17)], at - 8.5, bought=True)
            design.fix(block.at())
            add_bearing(design, name, BEARING, self.shaft, at, block, rpm=100, locating=name == "A")
        design.support(self.member.start, ["rx"])
        design.load(self.member.start, force=(0, 0, -500))

    def ring(self, name, layers, start, along=X, **options):
        at = self.member.at(start)
        return self.design.body(name, stacked(layers), "C45", at=at, along=along, up=self.member.up, **options)

    def keyed(self, start=180, **options):
        hub = self.ring("hub", [(Outline(circle(80), (keyed_bore(42),)), 40)], start, **options)
        add_key(self.design, hub, key_seat(self.shaft))
        return hub

    def attached(self, bore, start, name="collar"):
        collar = self.ring(name, [(ring(70, bore), 20)], start)
        self.design.attach(collar, self.member)
        return collar

    def solved(self):
        self.result = evaluate(self.design, TRIAL)
        return {check.name: check for check in self.result.checks}

    def failures(self):
        return {name for name, check in self.solved().items() if not check.passed}


def test_bearings_and_hubs_abut_their_shoulders_without_overlapping():
    spindle = Spindle()
    hub = spindle.keyed(start=220, along=(-1, 0, 0))
    collar = spindle.attached(30, 40)
    limit_shaft(spindle.design, spindle.shaft)
    assert spindle.failures() == set()
    assert interference_of(spindle.result).overlaps == ()
    assert all("chamfered" in spindle.design.specifications[part][0] for part in (hub, collar))
    cleared = {limit.part for limit in spindle.result.not_applicable if limit.kind == "fillet_clearance"}
    assert cleared == {"hub", "collar"}


@pytest.mark.parametrize(("gap", "failures"), [(0, {"fillet clearance: A", "fillet clearance: B"}), (1, set())])
def test_a_fillet_larger_than_a_bearings_corner_fails_unless_the_bearing_stands_off(gap, failures):
    assert Spindle(fillet=2, gap=gap).failures() == failures


def test_a_trapped_bearing_and_a_trapped_keyed_hub_fail():
    assert Spindle((40, 35, 48, 42, 35)).failures() == {"assembly: A, on shaft"}
    design = Design("waisted")
    steps = [(48, 60), (42, 60), (46, 60)]
    shaft = add_shaft(
        design, "shaft", steps, "C45", start=(0, 0, 0), along=X, fillet=1, keyways=[keyway_for(42, 75, 30)]
    )
    solid = stacked([(Outline(circle(80), (keyed_bore(42),)), 40)])
    add_key(design, design.body("hub", solid, "C45", at=(70, 0, 0), along=X, up=shaft.member.up), key_seat(shaft))
    design.fix(shaft.member.start)
    (failure,) = evaluate(design, TRIAL).failures
    assert (failure.name, failure.demand, failure.capacity) == ("assembly: hub, on shaft", 46, 42)


def test_a_hub_that_runs_into_a_step_fails_but_one_that_overhangs_it_does_not():
    spindle = Spindle()
    spindle.keyed(start=175)
    assert spindle.failures() == {"assembly: hub, on shaft"}
    spindle = Spindle()
    dished = spindle.ring("wheel", [(ring(80, 60), 15), (Outline(circle(80), (keyed_bore(42),)), 35)], 170)
    add_key(spindle.design, dished, key_seat(spindle.shaft))
    assert spindle.failures() == set()


@pytest.mark.parametrize(("kind", "failures"), [("split", set()), ("integral", {"assembly: A, on shaft"})])
def test_a_pinion_cut_on_the_shaft_bars_the_way_but_a_split_collar_does_not(kind, failures):
    spindle = Spindle()
    limit_shaft(spindle.design, spindle.shaft, **{kind: [spindle.attached(30, 10)]})
    assert spindle.failures() == failures


def test_a_ring_that_is_added_after_the_shafts_limits_is_checked_too():
    spindle = Spindle()
    limit_shaft(spindle.design, spindle.shaft)
    spindle.attached(30, 40)
    assert spindle.failures() == {"fillet clearance: collar"}
    assert "shaft fatigue: shaft, seat of collar" in spindle.solved()


def test_a_part_is_trapped_just_when_a_larger_step_lies_on_each_side():
    rng = random.Random(3)
    design = Design("steps")
    member = design.member("shaft", "ROUND 50", "C45", start=(0, 0, 0), along=X, length=300)
    for _ in range(200):
        diameters = [rng.choice((30, 35, 40, 45)) for _ in range(6)]
        step = rng.randrange(6)
        shaft = Shaft(member, tuple((diameter, 50) for diameter in diameters), (0.0,) * 5)
        assembly = next(assembly_checks(shaft, Seat(member, 50 * step + 5, 50 * step + 45, step, 1.0)))
        is_trapped = all(max(side) > diameters[step] for side in (diameters[: step + 1], diameters[step:]))
        assert (assembly.demand > assembly.capacity) == is_trapped


def test_a_tight_seat_has_din_743s_factor_and_a_sliding_one_has_none():
    spindle = Spindle()
    spindle.design.fit(spindle.member, spindle.attached(30, 10), "H7/h6")
    limit_shaft(spindle.design, spindle.shaft)
    checks = spindle.solved()
    seat = checks["shaft fatigue: shaft, seat of A"]
    assert seat.inputs["Kf"] == pytest.approx(2.15, abs=0.06)  # the standard has 2.0 at 500 MPa and 2.2 at 600
    nominal = 500 * 111.5 / (math.pi * 35**3 / 32)
    assert seat.demand == pytest.approx(seat.inputs["Kf"] * nominal / seat.inputs["Se"], rel=1e-3)
    assert "shaft fatigue: shaft, seat of collar" not in checks
