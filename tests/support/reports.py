"""A cantilever jib with awkward names, a made-up verification and search of it, and ways to read a report."""

from __future__ import annotations

import base64
import html
import json
import math
import re
from dataclasses import replace
from functools import cache
from types import SimpleNamespace

import numpy as np
import optuna

import loadpath
from loadpath import ORIGIN, Design, X, Z, extrusion
from loadpath.analysis.solids.result import SolidCheck, SurfaceField, Verification
from loadpath.output.report.design import write_report
from loadpath.study.optimisation.result import ActiveLimit, FrontPoint

ARM = "<script>alert(1)</script>"
TROLLEY = "<b>säule</b> & %{x}"
LIFT = "<i>lift</i>"
E = 210_000
LENGTH = 1000
WIDTH = 20
DEPTH = 40
LOAD = 100
PUSH = 1000
STRONG = WIDTH * DEPTH**3 / 12
WEAK = DEPTH * WIDTH**3 / 12
SAG = LOAD * LENGTH**3 / (3 * E * STRONG)  # 1.488 mm
EULER = math.pi**2 * E * WEAK / (2 * LENGTH) ** 2


def jib(push: float = PUSH) -> Design:
    """Built along X, and checked swung round to Y, with its load halfway out and at the tip."""
    design = Design("</title></script>jib", self_weight=False)
    section = f"FLAT {DEPTH}x{WIDTH}"
    arm = design.member(ARM, section, "S235", start=ORIGIN, along=X, length=LENGTH, theory="euler-bernoulli")
    trolley = design.body(TROLLEY, extrusion("FLAT 4x4", 4), "S235", at=(500, 0, DEPTH / 2 + 1))
    design.fix(arm.start)
    wheels = design.connect(trolley.point((500, 0, DEPTH / 2 - 4)), arm)  # it touches nothing, and so is rigid
    design.add_fastening("guide", wheels, "four wheels")
    reach = design.slide("<u>reach</u>", [trolley], along=X, home=500, travel=(100, LENGTH))
    design.swivel("slew", [arm, reach], about=Z, through=ORIGIN, travel=(0, 90))
    design.restrict_travel(lambda pose: pose["slew"] == 90)
    for mm in (500, LENGTH):
        design.pose(slew=90, **{reach.name: mm})
    design.load(trolley.point((500, 0, 0)), force=(0, 0, -LOAD), case=LIFT)
    design.load(arm.end, force=(0, -push, 0), case="push")
    design.limit_deflection(arm.end, mm=2, name="tip")
    design.note("<img src=x onerror=alert(2)> is a note")
    return design


@cache
def checked_jib():
    return loadpath.check(jib())


def verified(sag: float = 1.5, **changes) -> Verification:
    """The solids' figure for the tip, and one face of the arm as their surface."""
    evaluation = checked_jib()
    tip = next(check for check in evaluation.checks if check.name == "deflection: tip")
    points = np.array([[-10, 0, 20], [10, 0, 20], [10, 1000, 20], [-10, 1000, 20]], dtype=float)
    moved = np.outer([0, 0, 1, 1], [0, 0, -sag])
    surface = SurfaceField(
        tip.case, tip.pose, points, np.array([[0, 1, 2], [0, 2, 3]]), moved, np.array([19.0, 19, 0, 0])
    )
    solid = SolidCheck(tip, sag, 0.02, True, "<em>order 3</em>")
    return replace(Verification(evaluation, (solid,), notes=("welds are bonded",), surface=surface), **changes)


def searched() -> SimpleNamespace:
    """Of five trials, the lightest fails and the next is only a probe."""
    study = optuna.create_study()
    states = optuna.trial.TrialState
    for kg, excess, state in [
        (9, -1, "COMPLETE"),
        (4, 1, "COMPLETE"),
        (5, -1, "PRUNED"),
        (7, 0, "COMPLETE"),
        (8, -1, "COMPLETE"),
    ]:
        study.add_trial(optuna.trial.create_trial(state=states[state], value=kg, constraints={"tip": excess}))
    return SimpleNamespace(
        baseline=replace(checked_jib(), mass_kg=12.56),
        objective="mass",
        objective_figure=None,
        counts="all",
        evaluations=5,
        seed=3,
        continuous=None,
        active_limits=(ActiveLimit(f"stress: {ARM}", 0.99, None),),
        at_bounds={},
        front=(FrontPoint(3.0, 5.0, False, {ARM: 30.0}, "deflection: tip"), FrontPoint(1.5, 6.3, True, {})),
        front_against="deflection",
        rejected=(verified(2.5),),
        study=study,
        layouts=(),
    )


def words(markup: str) -> str:
    shown = re.sub(r"<(script|style)\b.*?</\1>", "", markup.partition("</main>")[0], flags=re.S)
    return " ".join(html.unescape(re.sub("<[^>]+>", " ", shown)).split())


def card(markup: str, title: str) -> str:
    return next(text for text in map(words, re.findall("<article.*?</article>", markup, re.S)) if title in text)


def traces(markup: str, chapter: str) -> list[dict]:
    section = markup.partition(f'<section id="{chapter}">')[2].partition("</section>")[0]
    figures = re.findall('<script type="application/json">(.*?)</script>', section)
    return [trace for figure in figures for trace in json.loads(figure)["data"]]


def scene_in(markup: str) -> dict:
    return json.loads(re.search(r'id="model">\s*<script[^>]*>(.*?)</script>', markup, re.S)[1])["scene"]


def view_titles(markup: str) -> list[str]:
    return [f"{view['group']}: {view['title']}" for view in scene_in(markup)["views"]]


def unpacked(packed: dict) -> np.ndarray:
    return np.frombuffer(base64.b64decode(packed["bytes"]), f"<{packed['kind']}")


def written(folder, evaluation=None, **more) -> str:
    write_report(folder / "report.html", evaluation or checked_jib(), **more)
    return (folder / "report.html").read_text(encoding="utf-8")
