"""Optimising a family, against the enumeration of all its designs."""

import csv
import json
import math
import re
from collections import Counter

import pytest
from jib_families import JIBS, jibs, passing_pairs
from studies import written

import loadpath
from loadpath.analysis.solids import refinement
from loadpath.analysis.solids.result import SolidCheck, Verification
from loadpath.study.families import optimising
from loadpath.study.files import load_study

pytestmark = pytest.mark.slow


def batch_kg(pair):
    return 3 * pair[0].mass_kg + pair[1].mass_kg


def sections(designs):
    return [(design.parameters["post"], design.parameters["boom"]) for design in designs]


def rows_in(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def optimum(tmp_path_factory):
    folder = tmp_path_factory.mktemp("family")
    return loadpath.optimize(written(folder, JIBS), out=folder / "out", verify=False, bar_length="2 m")


@pytest.fixture
def without_packages(monkeypatch):
    monkeypatch.setattr(optimising, "packaged", lambda result, request: result)
    monkeypatch.setattr(optimising, "with_files", lambda result, *others: result)


def test_the_lightest_family_is_found_with_what_sharing_cost(optimum):
    lightest = min(passing_pairs(), key=batch_kg)
    apart = min(passing_pairs(shares_post=False), key=batch_kg)
    assert sections(size.best for size in optimum.family.values()) == sections(lightest) != sections(apart)
    assert optimum.sharing_cost.batch_extra_kg == pytest.approx(batch_kg(lightest) - batch_kg(apart))
    assert optimum.feasible and not optimum.verified


def test_each_size_has_its_own_package_and_the_folder_checks_them_all(optimum):
    folder = optimum.files[-1].parent
    stored = json.loads((folder / "result.json").read_text(encoding="utf-8"))
    again = loadpath.check(folder)
    for size, result in optimum.family.items():
        own = json.loads((folder / size / "result.json").read_text(encoding="utf-8"))
        assert own["mass_kg"] == stored["family"][size]["mass_kg"] == result.mass_kg
        assert again.family[size].mass_kg == pytest.approx(result.mass_kg)
        assert (folder / size / "assembly.step").is_file()


def test_the_bars_hold_every_piece_of_every_size(optimum):
    folder = optimum.files[-1].parent
    wanted = Counter()
    for size in optimum.family:
        for row in rows_in(folder / size / "cut_list.csv"):
            wanted[size, row["item"], row["profile"], float(row["length_mm"])] += int(row["quantity"])
    cut = Counter()
    bars = Counter()
    for row in rows_in(folder / "bars.csv"):
        pieces = re.findall(r"(\d+) x ([\d.]+) \((\w+), item (\w+)\)", row["cut_from_each"])
        assert sum(int(count) * (float(length) + 3) for count, length, _, _ in pieces) <= 2003
        bars[row["profile"]] += int(row["bars_to_buy"])
        for count, length, size, item in pieces:
            cut[size, item, row["profile"], float(length)] += int(count) * int(row["bars_to_buy"])
    assert cut == wanted and wanted.total() == 8
    assert {row["description"]: int(row["quantity"]) for row in rows_in(folder / "order.csv")} == bars
    # Two of the four posts, 800 mm long, come from each bar. The sizes apart would take two bars and one.
    assert bars[optimum.shared["post"]] == 2


def test_the_cheapest_family_cuts_bars_across_its_sizes(tmp_path, without_packages):
    def cost(pair):
        """No section has enough pieces to fill a bar of 6 m."""
        stock = {member.profile.name: member.profile for design in pair for member in design.design.members}
        return math.fsum(2 * 7850e-6 * 6 * section.area for section in stock.values())

    study = written(tmp_path, jibs(('share = ["post"]', "")) + '[search]\nobjective = "cost"\n')
    result = loadpath.optimize(study, out=tmp_path / "out", verify=False, bar_length="6 m")
    assert result.batch_cost == pytest.approx(min(map(cost, passing_pairs(shares_post=False))), rel=1e-3)


def test_a_size_that_solids_fail_sends_the_whole_family_on(tmp_path, monkeypatch, without_packages):
    weak_post = min(passing_pairs(), key=batch_kg)[0].parameters["post"]

    def verification_of(evaluation, log, **options):
        is_soft = evaluation.parameters["post"] == weak_post and evaluation.parameters["F"] == 250
        check = next(check for check in evaluation.checks if check.kind == "deflection")
        return Verification(evaluation, (SolidCheck(check, check.demand * (3 if is_soft else 1), 0, True, ""),))

    monkeypatch.setattr(refinement, "verification_of", verification_of)
    result = loadpath.optimize(written(tmp_path, JIBS), out=tmp_path / "out")
    lightest = min((pair for pair in passing_pairs() if pair[0].parameters["post"] != weak_post), key=batch_kg)
    assert result.verified and sections(size.best for size in result.family.values()) == sections(lightest)
    assert result.family["large"].rejected[0].evaluation.parameters["post"] == weak_post


def test_a_study_that_is_loaded_first_is_a_family_still(tmp_path):
    result = loadpath.check(load_study(written(tmp_path, JIBS)))
    assert {size: design.parameters["F"] for size, design in result.family.items()} == {"small": 100, "large": 250}
