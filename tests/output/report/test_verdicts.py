"""A report says what it did not check, agrees with itself, and gives units, names and commands."""

from __future__ import annotations

import html
import re
import shlex
import subprocess
from dataclasses import replace
from pathlib import Path

import optuna
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reports import ARM, checked_jib, searched, traces, verified, words, written
from sweeping import record, study_with, swept

import loadpath
from loadpath import Check, Design, X, Z
from loadpath.cli.arguments import parser, settings
from loadpath.core.omissions import Omission
from loadpath.output.report.commands import command_line, study_argument
from loadpath.output.report.notebook import html_of
from loadpath.output.report.verdict import governing_checks, ranked_checks
from loadpath.study.files.reading import load_study
from loadpath.study.optimisation.result import ActiveLimit, FrontPoint
from loadpath.study.sweeps.picking import row_parameters

FATIGUE = Omission("fatigue", "Fatigue is not checked.")
SHELF = Omission("rigid body", "The <b>shelf</b> carries load, and nothing checks it.", blocks=True)
STUDY = """
format = 1
name = "my arm"
members = [{ name = "arm", from = "root", to = "tip", section = "tube", material = "S235" }]
[variables]
tube = { choices = ["SHS 40x40x3", "SHS 50x50x3"] }
reach = { min = "0.5 m", max = "1 m", start = "0.8 m" }
[parameters]
hoist = "20 kg"
[nodes]
root = [0, 0, 0]
tip = ["reach", 0, 0]
[supports]
root = "fixed"
[[masses]]
at = "tip"
mass = "hoist"
"""


def chapter(markup: str, name: str) -> str:
    return markup.partition(f'<section id="{name}">')[2].partition("</section>")[0]


def banners(markup: str) -> list[tuple[str, str]]:
    return [(tone, words(text)) for tone, text in re.findall(r'<div class="banner (\w*)">(.*?)</div>', markup)]


def commands(markup: str) -> list:
    lines = re.findall('<code class="command">(.*?)</code>', markup)
    return [parser().parse_args(shlex.split(html.unescape(line))[1:]) for line in lines]


def test_only_a_verified_design_is_green_and_the_signed_page_repeats_the_verdict(tmp_path):
    first, signed = banners(written(tmp_path))
    assert (
        first == signed == ("warn", "NOT VERIFIED It passes all 4 checks, but solid elements have not confirmed that.")
    )
    first, signed = banners(written(tmp_path, verification=verified()))
    assert first == signed == ("pass", "Passes all 4 checks Verified with solid elements.")


def test_what_was_not_checked_comes_first_and_what_blocks_leads_it(tmp_path):
    evaluation = replace(checked_jib(), not_checked=(FATIGUE, SHELF))
    verification = verified(evaluation=evaluation)
    page = written(tmp_path, evaluation, verification=verification)
    for markup in (page, html_of(verification), html_of(evaluation)):
        top = words(markup).partition("Mass")[0]
        assert "NOT VERIFIED" in top and f"Not checked Blocks verification: {SHELF.text}" in top
        assert top.index(SHELF.text) < top.index(FATIGUE.text)
    assert "the solids did not confirm" not in words(page)
    assert SHELF.text in words(page.partition('class="signing"')[2])


def test_a_check_has_one_utilisation_in_every_chapter(tmp_path):
    search = searched()
    search.active_limits = (ActiveLimit("deflection: tip", 0.983, 0.4),)
    page = written(tmp_path, verification=verified(), search=search)
    assert "deflection: tip 0.765 0.4" in words(chapter(page, "search")) and "0.983" not in words(page)
    assert "Utilisation by beams Utilisation by solids" in words(page) and "0.744 0.765 passes" in words(page)


def test_the_assumptions_give_the_buckling_factor_that_the_check_requires(tmp_path):
    design = Design("post")
    design.fix(design.member("post", "SHS 40x40x3", "S235", start=(0, 0, 0), along=Z, length=3000).start)
    design.set_limits(safety_factor=5, buckling_factor=3)
    text = words(written(tmp_path, loadpath.check(design)))
    assert "geometric stiffness Result 5 required" in text and "3 on buckling (5 for the whole frame" in text


def test_the_count_of_designs_is_that_of_the_plot(tmp_path):
    search = searched()
    search.study = optuna.create_study()
    sizes = {"size": optuna.distributions.IntDistribution(1, 9)}
    for size, state in [(9, "COMPLETE"), (7, "PRUNED"), (5, "PRUNED"), (7, "COMPLETE")]:
        known = {"params": {"size": size}, "distributions": sizes, "constraints": {"tip": -1}}
        search.study.add_trial(optuna.trial.create_trial(state=optuna.trial.TrialState[state], value=size, **known))
    search.evaluations = 10
    page = written(tmp_path, search=search)
    assert re.search("10 designs were tried.* The plot has the 3 of .* The other 7 ", words(page))
    assert next(trace["x"] for trace in traces(page, "search") if trace["name"] == "this design") == [1, 3]


def test_the_limits_that_cost_mass_lead_and_failures_lead_those():
    def ranked(search, *more):
        checks = (Check("wall ratio: a", "proportion", "a", 40, 40, "", ""), *more, *checked_jib().checks)
        in_order = ranked_checks(replace(checked_jib(), checks=checks), None)
        return [governing.check.name for governing in governing_checks(in_order, 9, search)]

    assert ranked(None)[0] == "deflection: tip" and ranked(None)[-1] == "wall ratio: a"
    search = searched()
    search.active_limits = (ActiveLimit("wall ratio", 1, 0.0), ActiveLimit("stress", 0.1, 2.0))
    assert ranked(search)[:2] == [f"stress: {ARM}", "deflection: tip"]
    assert ranked(search, Check("wall ratio: b", "proportion", "b", 41, 40, "", ""))[0] == "wall ratio: b"


def test_parameters_have_units_and_a_front_s_command_gives_its_design(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("my arm.toml").write_text(STUDY, encoding="utf-8")
    evaluation = loadpath.check("my arm.toml", {"hoist": "30 kg"})
    search = searched()
    search.baseline = None
    search.rejected = ()
    point = {"tube": "SHS 50x50x3", "reach": 2000 / 3, "hoist": 30.0}
    search.front = (FrontPoint(1.0, 3.0, True, point, "deflection: tip"),)
    page = written(tmp_path, evaluation, search=search)
    assert "reach 800 mm hoist 30 kg 20 kg" in words(page) and "<b>30 kg</b>" in page and "<b>800" not in page
    assert "reach = 666.6667 mm" in words(page)
    (export,) = commands(page)
    assert export.study == "my arm.toml" and load_study(export.study).values(settings(export.set)) == point


def test_a_stored_result_s_report_says_at_the_top_that_the_design_has_changed(tmp_path):
    study = tmp_path / "arm.toml"
    study.write_text(STUDY, encoding="utf-8")
    loadpath.export(study, out=tmp_path / "package")
    study = tmp_path / "package" / "inputs" / "arm.toml"
    study.write_text(STUDY.replace('["reach", 0, 0]', '["reach + 100", 0, 0]'), encoding="utf-8")
    loadpath.check(tmp_path / "package" / "result.json", report=tmp_path / "again.html")
    page = (tmp_path / "again.html").read_text(encoding="utf-8")
    assert [text.startswith("NOT THE STORED DESIGN") for _, text in banners(page)] == [True, False] * 2
    assert "What differs" in words(chapter(page, "stored-result"))


def test_a_bundled_study_goes_by_its_name_unless_another_would_be_taken(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = load_study("xray-stand").path
    assert study_argument(path) == "xray-stand"
    Path("xray-stand.toml").touch()
    assert Path(study_argument(path)) == path


@given(st.lists(st.text(st.sampled_from(" \"'$`\\!*;&#~é=-a1"), max_size=6), min_size=1, max_size=20))
def test_a_shell_reads_a_command_as_it_was_meant(arguments):
    if Path("/bin/sh").exists():
        echoed = subprocess.run(["/bin/sh", "-c", command_line(["printf", "%s|", *arguments])], capture_output=True)
        assert echoed.stdout.decode().split("|")[:-1] == arguments


def test_the_materials_table_has_the_strengths_that_are_used(tmp_path):
    design = Design("mixed")
    design.fix(design.member("thin", "FLAT 60x10", "S355", start=(0, 200, 0), along=Z, length=300).start)
    design.fix(design.member("thick", "FLAT 60x50", "S355", start=(0, 400, 0), along=Z, length=300).start)
    post = design.member("post", "SHS 40x40x3", "6061-T6", start=(0, 0, 0), along=Z, length=300)
    arm = design.member("arm", "SHS 40x40x3", "6061-T6", start=(0, 0, 300), along=X, length=300)
    design.fix(post.start)
    design.weld(post.end, arm.start)
    table = words(chapter(written(tmp_path, loadpath.check(design)), "assumptions"))
    assert re.search(r'S355 "thin" \S+ \S+ \S+ 355 .*S355 "thick" \S+ \S+ \S+ 335 ', table)  # EN 10025-2
    welded = re.search(r'6061-T6 "post" and "arm" \S+ \S+ \S+ 240 260 (\d+) (\d+)', table)
    assert 100 <= int(welded[1]) <= 115 and 165 <= int(welded[2]) <= 175


def test_a_sweep_names_what_matters_most_and_its_command_gives_the_row(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = study_with(tmp_path, dict.fromkeys("abcdefgh", "{ min = 0, max = 1 }"))

    def formula(**p):
        return replace(record(p, 10 * p["c"] + p["a"]), not_checked=(FATIGUE,))

    result = swept(study, formula, tmp_path / "my rows", method="lhs", samples=30)
    page = (result.folder / "sweep.html").read_text(encoding="utf-8")
    top = words(page.partition("<section")[0])
    assert "y: c (main effect" in top and FATIGUE.text in top and banners(page)[0][0] == "warn"
    assert "too few, or too alike, to fit a surface" not in words(page) and "R² = 1.000" in words(page)
    assert "with no term for any pair" in words(chapter(page, "interactions"))
    (export,) = commands(page)
    assert load_study(export.study).path == study.path
    assert row_parameters(export.results, export.row) == pytest.approx(result.best[0].values)


def test_a_sweep_does_not_rank_what_it_cannot_tell_apart(tmp_path):
    result = swept(study_with(tmp_path), lambda a, b, c: a + b + c / 10, method="factorial")
    assert re.search("y: [ab] .* cannot tell it from [ab]\\.", words((result.folder / "sweep.html").read_text("utf-8")))
