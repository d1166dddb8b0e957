"""A cranked cantilever whose mass, deflection and stress are known in closed form, for searches of every kind.

An arm of flat bar runs along X from a wall, and a second one goes on from its end. A load hangs at the tip.
"""

from studies import edited, written

MODULUS = 210_000
DENSITY = 7.85e-6
ALLOWED = 150  # MPa: S235 of this thickness, over the safety factor
WIDTH = 20
ROOT = 400  # mm long
END = 300

ARMS = """format = 1
name = "arms"
self_weight = false

[variables]
root = { min = 20, max = 60, step = 8 }
end = { min = 20, max = 44, step = 8 }

[parameters]
load = "300 N"

[nodes]
wall = [0, 0, 0]
knee = [400, 0, 0]
tip = [700, 0, 0]

[defaults]
material = "S235"
theory = "euler-bernoulli"

[[members]]
name = "root arm"
from = "wall"
to = "knee"
section = { shape = "flat_bar", width = 20, depth = "root" }

[[members]]
name = "end arm"
from = "knee"
to = "tip"
section = { shape = "flat_bar", width = 20, depth = "end" }

[supports]
wall = "fixed"

[[loads]]
at = "tip"
force = [0, 0, "-load"]

[limits]
rigid_joints = true
deflection = { name = "sag", at = "tip", along = "z", max = 5 }
"""
DEPTHS = [(root, end) for root in range(20, 61, 8) for end in range(20, 45, 8)]


def mass(root, end):
    return DENSITY * WIDTH * (root * ROOT + end * END)


def sag(root, end, load=300):
    inner = ((ROOT + END) ** 3 - END**3) / root**3
    return 4 * load / (MODULUS * WIDTH) * (inner + END**3 / end**3)


def stress(root, end, load=300):
    return 6 * load / WIDTH * max((ROOT + END) / root**2, END / end**2)


def question(folder, *changes, limits="", objective=None):
    """The study with these changes to its text, further lines under [limits], and an objective as TOML has it."""
    search = "" if objective is None else f"\n[search]\nobjective = {objective}\n"
    return written(folder, edited(ARMS, *changes) + limits + search, "arms.toml")
