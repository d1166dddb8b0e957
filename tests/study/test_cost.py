"""The cost as a shop counts it, and the lists that go with it, against figures worked out by hand."""

import csv
import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from studies import JIB, written

import loadpath
from loadpath import Design, InputError
from loadpath.cli.main import main
from loadpath.design.fastenings import Details, DrilledHole, Fastening, Hardware, WeldRun
from loadpath.study.files import load_study
from loadpath.study.problem import measure_trial

# Three separate cantilevers.
ARMS = """format = 1
self_weight = false
prices = { S235 = 2 }
defaults = { material = "S235" }
members = [
  { name = "a", from = "a", to = [2000, 0, 0], section = "a" },
  { name = "b", from = "b", to = [1500, 500, 0], section = "b" },
  { name = "c", from = "c", to = [1000, 1000, 0], section = "c" },
]
nodes = { a = [0, 0, 0], b = [0, 500, 0], c = [0, 1000, 0] }
supports = { a = "fixed", b = "fixed", c = "fixed" }
loads = [
  { on = "a", distance = 2000, force = [0, 0, -400] },
  { on = "b", distance = 1500, force = [0, 0, -200] },
  { on = "c", distance = 1000, force = [0, 0, -100] },
]
limits = { safety_factor = 2 }
[variables]
""" + "".join(f'{name} = {{ stock = "ROUND", width = [20, 50], start = "ROUND 40" }}\n' for name in "abc")


def bar_price(diameter, length=6000):
    return 2 * 7850e-9 * math.pi / 4 * diameter**2 * length


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def no_report(monkeypatch):
    monkeypatch.setattr("loadpath.study.api.write_findings", lambda *_: None)
    monkeypatch.setattr("loadpath.study.optimisation.sizing.write_findings", lambda *_: None)


def test_whole_bars_are_paid_for_and_work_without_a_rate_is_named(tmp_path, capsys):
    study = written(tmp_path, "quantity = 3\n" + ARMS)
    result = loadpath.check(study).to_dict()
    # 13.5 m of pieces
    assert result["costing"]["batch"] == pytest.approx(3 * bar_price(40)) == 3 * result["cost"]
    assert result["material_cost"] == pytest.approx(bar_price(40, 4500))
    assert result["costing"]["unpriced"] == ["saw cuts"] and result["quantity"] == 3
    main(["check", str(study), "--set", "quantity=1", "--set", "c=ROUND 20"])
    printed = capsys.readouterr().out
    assert f"costs {bar_price(40) + bar_price(20):.2f}," in printed and "for one machine" in printed
    assert "NOT COUNTED" in printed


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("quantity = 0\n", "whole number from 1"),
        ("quantity = 2.5\n", "whole number"),
        ("rates = { cut = -1 }\n", "cut: a price must be zero or more"),
        ('rates = { weld = "4 per kg" }\n', "weld"),
        ('rates = { weld = "4 per" }\n', "weld"),
        ("rates = { welding = 4 }\n", 'Did you mean "weld"'),
    ],
)
def test_a_wrong_quantity_or_rate_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        loadpath.check(written(tmp_path, text + ARMS))


def test_the_cost_is_that_of_the_bars_in_the_package(tmp_path, no_report):
    written(tmp_path, "name,length (m),price per bar\nROUND 40,4.6,50\nROUND 40,2.1,25\n", "bars.csv")
    study = written(tmp_path, 'quantity = 2\nstock = { file = "bars.csv" }\nrates = { cut = 1.5, size = 10 }\n' + ARMS)
    package = loadpath.export(study, {"quantity": 50, "c": "ROUND 21"}, out=tmp_path / "out", kerf=2)
    cuts = rows_of(package.folder / "cut_list.csv")
    prices = {4600: 50, 2100: 25, 6000: bar_price(21)}
    bars = sum(int(row["bars_to_buy"] or 0) * prices[float(row["bar_length_mm"])] for row in cuts)
    # 2000 and 2000, or three of 1500, fill a long bar. Two of 1500 are left, and fill a third less.
    assert bars == pytest.approx(25 * 50 + 17 * 50 + 10 * bar_price(21))
    assert package.evaluation.costing.batch == pytest.approx(bars + 150 * 1.5 + 2 * 10)
    assert sum(int(row["quantity"]) for row in cuts) == 150
    assert sum(int(row["bars_to_buy"]) for row in rows_of(package.folder / "bars.csv")) == 52
    bom = rows_of(package.folder / "bom.csv")
    assert [(row["quantity"], row["per_machine"]) for row in bom] == [("50", "1")] * 3
    assert sum(float(row["kg_total"]) for row in bom) == pytest.approx(50 * package.mass_kg)
    assert loadpath.check(package.folder / "result.json").stored.same


@pytest.mark.slow
def test_the_cheapest_design_shares_a_bar(tmp_path, no_report):
    study = written(tmp_path, ARMS + '[search]\nobjective = "cost"\n')
    result = loadpath.optimize(study, out=tmp_path / "out", verify=False, trials=80, bar_length="4 m")
    diameters = [size.depth for size in loadpath.stock.stock_sizes("ROUND") if 20 <= size.depth <= 50]
    prices = []
    for chosen in itertools.product(diameters, repeat=3):
        moments = (800e3, 300e3, 100e3)
        if all(32 * moment / (math.pi * d**3) < 215 / 2 for moment, d in zip(moments, chosen, strict=True)):
            bought = list(chosen[:2]) if len(set(chosen)) == 1 else set(chosen)
            prices.append(sum(bar_price(d, 4000) for d in bought))
    assert result.best.cost == pytest.approx(min(prices))
    assert sum(int(row["bars_to_buy"] or 0) for row in rows_of(tmp_path / "out/cut_list.csv")) == 2


class Held(Fastening):
    def detailed(self):
        first, second = self.parts
        up = np.array([0.0, 0.0, 1.0])
        return Details(
            holes=(DrilledHole(first, self.position, up, 6.6, 2.0, False),),
            hardware=(
                *[Hardware("screw", "screw M6x20, class 8.8", first)] * 4,
                Hardware("seal", "O-ring 20x2", first),
            ),
            welds=(WeldRun((first, second), "fillet", 4.0, 254.0, np.array([self.position, self.position + up])),),
            torque=9500.0,
            instructions=("Oil the threads.",),
        )


def machine(quantity=2):
    design = Design("jig", quantity=quantity)
    bed = design.member("bed", "FLAT 100x10", "S235", start=(0, 0, 0), end=(400, 0, 0))
    design.fix(bed.start)
    for i, (section, length) in enumerate([("FLAT 93x11", 120), ("FLAT 33x31", 50)]):
        start = (100 + 200 * i, 5, 0)
        block = design.member(f"block {'ab'[i]}", section, "S235", start=start, along=loadpath.Y, length=length)
        joint = design.attach(block.start, bed)
        design.fastenings.append(
            Held(
                name=f"joint {i}",
                kind="bolts",
                parts=(bed, block),
                position=np.array([50.0 + 300 * i, 0, -50]),
                joints=(joint,),
            )
        )
    knob = design.body("knob", loadpath.extrusion("ROUND 8", 10), "S235", at=(200, 0, 50), bought=True)
    design.add_fastening("adhesive", design.attach(knob, bed), "epoxy")
    return design


def test_the_lists_order_everything_once(tmp_path, no_report):
    package = loadpath.export(machine(), out=tmp_path / "out")
    bom = {row["name"]: row for row in rows_of(package.folder / "bom.csv")}
    cuts = {row["name"]: row for row in rows_of(package.folder / "cut_list.csv")}
    assert cuts["bed"]["bars_to_buy"] == "1" and not bom["bed"]["dxf"]
    assert "block a" not in cuts and bom["block a"]["dxf"] and bom["block a"]["description"].startswith("plate, 11")
    assert cuts["block b"]["bars_to_buy"] == "" and "cut to length" in cuts["block b"]["remarks"]
    assert (bom["screw"]["quantity"], bom["screw"]["description"]) == ("16", "screw M6x20, class 8.8")
    assert bom["weld"]["description"] == "fillet weld, size 4, 1016 long in all"
    assert any('no designation to order them by: "knob"' in warning for warning in package.evaluation.warnings)
    joint = rows_of(package.folder / "joints.csv")[0]
    assert (joint["torque_Nm"], joint["instructions"]) == ("9.5", "Oil the threads.")
    assert joint["hardware"] == "4 x screw M6x20, class 8.8; 1 x O-ring 20x2"


@pytest.mark.parametrize(
    ("units", "per_kg", "weld"),
    [("mm", 2, 10), ("in", 2 * 0.45359237, 0.254), ("in", 2 * 0.45359237, '"3.048 per ft"')],
)
def test_joints_and_bought_parts_are_costed_at_their_rates(tmp_path, units, per_kg, weld):
    written(tmp_path, "def build(parameters): ...\n", "jig.py")
    text = f'format = 1\nunits = "{units}"\nassembly = "jig.py"\nprices = {{ S235 = {per_kg} }}\n'
    text += f"[rates]\ncut = 1\nweld = {weld}\nhole = 0.5\nfastener = 0.25\nbought = {{ Knob = 3, lever = 1 }}\n"
    study = replace(load_study(written(tmp_path, text)), build=lambda parameters: machine())
    result = study.evaluate({})
    metal = 2 * 7850e-9 * (1000 * (6096 if units == "in" else 6000) + 2 * (93 * 11 * 120 + 33 * 31 * 50))
    work = 2 * (2 * 1 + 0.508 * 10 + 2 * 0.5 + 8 * 0.25 + 3)
    assert result.costing.batch == pytest.approx(metal + work)
    assert result.costing.unpriced == ("O-ring 20x2", "plate cutting")
    assert any('"lever", but the design buys nothing so called' in warning for warning in result.warnings)


def test_a_search_counts_a_weld_that_has_no_rate(tmp_path):
    """The jib has one weld, which stands for 2 kg of steel."""
    objectives = []
    for rates in ("", "[rates]\nweld = 0\n"):
        study = load_study(written(tmp_path, f'{JIB}[search]\nobjective = "cost"\n[prices]\nS235 = 3\n{rates}'))
        outcome = measure_trial(study, study.values(), None)
        objectives.append(outcome.objective - outcome.measures["cost"])
    assert objectives == pytest.approx([2 * 3, 0], abs=0.01)


@pytest.mark.slow
def test_a_sweep_of_a_cost_study_picks_the_cheapest_row(tmp_path):
    study = written(tmp_path, ARMS + '[search]\nobjective = "cost"\n')
    sweep = loadpath.sweep(
        study, {"a": "ROUND 50", "b": "ROUND 50"}, vary={"c": ["ROUND 30", "ROUND 50"]}, out=tmp_path / "out"
    )
    assert (sweep.best[0].values, sweep.best[0].cost) == ({"c": "ROUND 50"}, pytest.approx(bar_price(50)))
