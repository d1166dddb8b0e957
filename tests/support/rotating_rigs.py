"""Small machines on which rotating elements are tested."""

import numpy as np

from loadpath import Design, X
from loadpath.analysis.beams.evaluation import evaluate
from loadpath.analysis.beams.fidelity import TRIAL
from loadpath.checks.drives import motor_drive
from loadpath.elements.gears import SpurGear, mesh_spur_gears
from loadpath.elements.rolling_bearings import add_bearing
from loadpath.elements.rotating import Duty
from loadpath.elements.stacks import ring, stacked
from loadpath.stock.transmission import bearing_for

TORQUE = motor_drive("22 kW", 45).torque


def solved(design):
    evaluation = evaluate(design, TRIAL)
    return {check.name: check for check in evaluation.checks}, evaluation.situations[-1]


def disc(design, name, at, along, held):
    """A rigid wheel on a fixed axis, with its spin held or free."""
    body = design.body(name, stacked([(ring(20), 10)], -5), "42CrMo4", at=at, along=along)
    spin = "r" + "xyz"[int(np.abs(along).argmax())]
    return body, design.support(body.at(), [dof for dof in ("ux", "uy", "uz", "rx", "ry", "rz") if held or dof != spin])


def on_bearings(design, shaft, places, family="spherical roller", **options):
    bearings = []
    for i, at in enumerate(places):
        housing, _ = disc(design, f"housing {i}", shaft.member.at(at), X, held=True)
        size = bearing_for(shaft.diameter_at(at), family)
        bearings.append(add_bearing(design, f"bearing {i}", size, shaft, at, housing, locating=not i, **options))
    return bearings


def gear_pair(turning=X, centres=408, duty=None):
    design = Design("gears", self_weight=False)
    size = SpurGear(3, 136, 30)
    (driver, _) = disc(design, "driver", (0, 0, 0), X, False)
    (driven, held) = disc(design, "driven", (0, 0, centres), X, True)
    design.load(driver.at(), moment=(TORQUE, 0, 0), case="full")
    design.load(driver.at(), moment=(TORQUE / 2, 0, 0), case="half")
    mesh_spur_gears(design, (driver, size), (driven, size), rpm=45, turning=turning, duty=duty or Duty())
    return design, held
