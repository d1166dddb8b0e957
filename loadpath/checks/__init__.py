"""Formulas of strength and stability, as plain functions, and the record of one check."""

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
