"""A jib in two sizes, which has so few designs that all can be checked."""

import itertools
from functools import cache
from pathlib import Path

from studies import edited

from loadpath.analysis.beams.fidelity import TRIAL
from loadpath.study.data import StudyData
from loadpath.study.files import build_study
from loadpath.study.files.parsing import parse_toml

POSTS = ("SHS 50x50x2", "SHS 60x60x3", "SHS 80x80x3")
BOOMS = ("SHS 30x30x2", "SHS 40x40x2", "SHS 50x50x2")
SIZES = {"small": {"F": 100, "reach": 400, "quantity": 3}, "large": {"F": 250, "reach": 600}}

ONE_JIB = f"""
format = 1
name = "jib"
members = [
    {{ name = "post", from = "foot", to = "top", section = "post", material = "S235" }},
    {{ name = "boom", from = "knee", to = "tip", section = "boom", material = "S235" }},
]
nodes = {{ foot = [0, 0, 0], knee = [0, 0, 700], top = [0, 0, 800], tip = ["reach", 0, 700] }}
supports = {{ foot = "fixed" }}
loads = [{{ at = "tip", force = [0, 0, "-F"] }}]
parameters = {{ F = "1 N", reach = "600 mm" }}
prices = {{ S235 = 2 }}

[variables]
post = {{ choices = {list(POSTS)}, start = "SHS 80x80x3" }}
boom = {{ choices = {list(BOOMS)}, start = "SHS 50x50x2" }}

[limits]
rigid_joints = true
deflection = {{ at = "tip", along = "z", max = "2 mm" }}
"""
JIBS = f"""{ONE_JIB}
[family]
share = ["post"]
sizes.small = {{ F = "100 N", reach = 400, quantity = 3 }}
sizes.large = {{ F = "250 N" }}
"""


def jibs(*changes):
    return edited(JIBS, *changes)


@cache
def every_design(size):
    """By post and boom, from the study that has no family."""
    study = build_study(StudyData.read(parse_toml(ONE_JIB)), Path("jib.toml"))
    return {
        (post, boom): study.evaluate(study.values({**SIZES[size], "post": post, "boom": boom}), TRIAL)
        for post, boom in itertools.product(POSTS, BOOMS)
    }


def passing_pairs(shares_post=True):
    """Each small and large design that pass."""
    small, large = ([design for design in every_design(size).values() if design.feasible] for size in SIZES)
    for pair in itertools.product(small, large):
        if not shares_post or pair[0].parameters["post"] == pair[1].parameters["post"]:
            yield pair
