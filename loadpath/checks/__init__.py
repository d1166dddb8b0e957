"""Formulas of strength, stability and life, as plain functions. None needs a design or a solved model.

Lengths are in mm, forces in N, moments in N mm and stresses in MPa. The formulas for columns and screws can be imported
from here. The others are in the module for their subject, such as `loadpath.checks.gears`. `loadpath.elements` applies
them to the loads of a solved frame.
"""

from loadpath.checks.columns import critical_stress, euler_load, euler_stress, johnson_stress, tetmajer_stress
from loadpath.checks.screws import (
    ball_screw_life,
    drag_torque,
    mean_operating_load,
    preload_for,
    screw_buckling_load,
    screw_critical_speed,
)
from loadpath.core.check import Check

__all__ = [
    "Check",
    "ball_screw_life",
    "critical_stress",
    "drag_torque",
    "euler_load",
    "euler_stress",
    "johnson_stress",
    "mean_operating_load",
    "preload_for",
    "screw_buckling_load",
    "screw_critical_speed",
    "tetmajer_stress",
]
