"""A 3D frame solver: statics, buckling and vibration, in any consistent set of units."""

from loadpath.core.frame_terms import DOFS, RIGID
from loadpath.frame.analysis import analyse
from loadpath.frame.model import (
    Beam,
    BeamSection,
    Frame,
    LineLoad,
    Link,
    LoadCase,
    Mass,
    NodalLoad,
    spring,
    support,
)
from loadpath.frame.reanalysis import Reanalysis
from loadpath.frame.results import Mode, Response, Solution

__all__ = [
    "DOFS",
    "RIGID",
    "Beam",
    "BeamSection",
    "Frame",
    "LineLoad",
    "Link",
    "LoadCase",
    "Mass",
    "Mode",
    "NodalLoad",
    "Reanalysis",
    "Response",
    "Solution",
    "analyse",
    "spring",
    "support",
]
