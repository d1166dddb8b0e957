"""A finite element solver for 3D frames: statics to first and second order, linear buckling and free vibration.

Describe the structure as a `Frame` of `Beam`s, `Shell`s, `Link`s, `Coupling`s, `Superelement`s and `Mass`es, and its
loads as `LoadCase`s. `analyse` returns a `Solution`, with a `Response` for each case. `Reanalysis` is a quicker way to
solve one frame of beams with many sections. `Sensitivity` predicts the effect of a `FrameChange` from a solution.

Any consistent set of units will do. The docstrings give mm, N, MPa, tonnes, seconds and radians, which is the set
that loadpath uses. `DOFS` names a node's six degrees of freedom, and `RIGID` is the stiffness of one that is held.

Example:
    A cantilever with a tip load, which deflects by F L^3 / (3 E I):

    >>> from loadpath.frame import Beam, BeamSection, Frame, LoadCase, NodalLoad, analyse, support
    >>> section = BeamSection(area=600, iy=2e5, iz=5e5, j=4e5)
    >>> arm = Beam("arm", "root", "tip", section, modulus=200e3, shear_modulus=80e3)
    >>> frame = Frame({"root": (0, 0, 0), "tip": (1000, 0, 0)}, [arm], [support("root")])
    >>> lift = LoadCase("lift", [NodalLoad("tip", force=(0, 0, -300))])
    >>> analyse(frame, [lift])["lift"].displacement("tip")[2].round(6).item()
    -1.0
"""

from loadpath.core.frame_terms import DOFS, RIGID
from loadpath.frame.analysis import analyse
from loadpath.frame.changes import FrameChange
from loadpath.frame.model import (
    Beam,
    BeamSection,
    Coupling,
    Frame,
    FreeStrain,
    LineLoad,
    Link,
    LoadCase,
    Mass,
    NodalLoad,
    Settlement,
    Superelement,
    spring,
    support,
)
from loadpath.frame.modes import Mode
from loadpath.frame.reanalysis import Reanalysis
from loadpath.frame.results import Response, Solution
from loadpath.frame.section_slopes import frequency_slopes
from loadpath.frame.sensitivity import Sensitivity
from loadpath.frame.shell_model import BeamSeam, Shell, ShellLoad, ShellMean, ShellSeam, ShellSupport, ShellTie

__all__ = [
    "DOFS",
    "RIGID",
    "Beam",
    "BeamSeam",
    "BeamSection",
    "Coupling",
    "Frame",
    "FrameChange",
    "FreeStrain",
    "LineLoad",
    "Link",
    "LoadCase",
    "Mass",
    "Mode",
    "NodalLoad",
    "Reanalysis",
    "Response",
    "Sensitivity",
    "Settlement",
    "Shell",
    "ShellLoad",
    "ShellMean",
    "ShellSeam",
    "ShellSupport",
    "ShellTie",
    "Solution",
    "Superelement",
    "analyse",
    "frequency_slopes",
    "spring",
    "support",
]
