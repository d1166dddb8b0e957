"""A user's program, written against release 0.1.0 and run with it to give program.json. Never edit either."""

import json

import loadpath
from loadpath import Check, Design, InputError, extrusion
from loadpath.checks import euler_load
from loadpath.elements.rotating import STEADY, Duty
from loadpath.errors import LoadpathError
from loadpath.frame import Beam, BeamSection, Frame, LoadCase, NodalLoad, analyse, support
from loadpath.outline import Outline, circle, rectangle
from loadpath.search import Found, Interval, Outcome, Problem, minimise
from loadpath.stock import rect_tube
from loadpath.vectors import Z, direction

figures = {}

design = Design("arm")
arm = design.member("arm", rect_tube(depth=80, width=40, wall=3), "S235", start=(0, 0, 0), end=(600, 0, 0))
wall = design.fix(arm.start)
design.load(arm.end, force=-500 * direction(Z, "up"), case="lift")
design.limit_deflection(arm.end, mm=1)


def anchors(situations):
    for situation in situations:
        pull = abs(situation.joint_force(wall)[4]) / 100
        yield Check("anchor pull", "anchor", "arm", pull, 4000, "N", "M / 100 <= 4000", situation.case, situation.pose)


design.add_rule(anchors)
evaluation = loadpath.check(design)
figures["mass"] = evaluation.mass_kg
figures |= {check.name: check.utilisation for check in evaluation.checks if check.utilisation > 0.01}

plate = extrusion(Outline(rectangle(100, 60), (circle(20),)), 10)
figures["plate"] = plate.measures.volume
figures["duty"] = isinstance(STEADY, Duty)
figures["euler"] = euler_load(210000, 1e4, 1000)

section = BeamSection(100, 1000, 1000, 2000)
frame = Frame({"a": (0, 0, 0), "b": (100, 0, 0)}, [Beam("ab", "a", "b", section, 2e5, 8e4)], [support("a")])
figures["tip"] = analyse(frame, [LoadCase("pull", [NodalLoad("b", (1000, 0, 0))])])["pull"].displacement("b")[0]

problem = Problem(
    [Interval("d", 1, 20, 1)], lambda values, scope: Outcome(values["d"], {"bend": 300 / values["d"] ** 3})
)
found = minimise(problem, trials=40)
assert isinstance(found, Found)
figures["lightest"] = found.ranked[0][0]["d"]

try:
    loadpath.profile("no such tube")
except LoadpathError as error:
    figures["refused"] = isinstance(error, InputError)

print(json.dumps(figures, indent=1))
