"""Buckling and whirling, which are checked alike for lead screws and ball screws."""

from __future__ import annotations

from loadpath.analysis.beams.situations import Situation
from loadpath.checks import screws
from loadpath.checks.columns import CRITICAL_STRESS
from loadpath.core.check import Check, CheckKind
from loadpath.design.parts import Member
from loadpath.design.records import Joint
from loadpath.elements.criteria import COMMON_SYMBOLS, Criterion

SAFE_SPEED = 0.8  # of the critical speed

SCREW_SYMBOLS = COMMON_SYMBOLS | {
    "F": ("N", "axial force in the nut"),
    "fp": ("", "load factor for shock"),
    "d": ("mm", "major diameter of the thread"),
    "d_root": ("mm", "root diameter of the thread"),
    "L": ("mm", "length of the screw"),
    "K": ("", "effective length factor"),
    "slenderness": ("", "effective length over radius of gyration"),
    "sigma_cr": ("MPa", "critical stress"),
    "lambda": ("", "first root of the frequency equation"),
    "rho": ("kg/m^3", "density"),
    "critical": ("rpm", "first whirling speed"),
}
BUCKLING = Criterion(
    CheckKind.SCREW_BUCKLING,
    "N",
    "{load} <= sigma_cr pi d_root^2 / (4 n), {fixity} ({rule}); slenderness = 4 K L / d_root; sigma_cr = {stress}",
    "Euler's column formula, or Johnson's parabola for a stocky screw, on the root section and the whole length",
    SCREW_SYMBOLS,
)
SPEED = Criterion(
    CheckKind.SCREW_SPEED,
    "rpm",
    "rpm <= {margin} critical, {fixity}; critical = 60 (lambda / L)^2 d_root sqrt(10^12 E / rho) / (8 pi)",
    f"First bending frequency of a uniform beam of the root section. The factor {SAFE_SPEED} is loadpath's own",
    SCREW_SYMBOLS,
)


def nut_load(situation: Situation, nut: Joint, screw: Member) -> float:
    """The force that a nut puts along its screw.

    Args:
        situation: A solved pose and load case.
        nut: The joint that holds the screw's carriage.
        screw: The screw's member.

    Returns:
        The size of the force, N.

    Example:
        >>> from loadpath import Design, Z, check
        >>> from loadpath.elements.lead_screws import nut_load
        >>> design = Design("lift", self_weight=False)
        >>> screw = design.member("screw", "ROUND 16", "C45", start=(0, 0, 0), along=Z, length=500)
        >>> nut = design.fix(screw.start)
        >>> design.load(screw.end, force=(0, 0, -500))
        >>> round(nut_load(check(design).situations[0], nut, screw))
        500
    """
    axis = screw.along if nut.axes is None else nut.axes @ screw.along
    return abs(float(situation.joint_force(nut)[:3] @ axis))


class ScrewStability:
    """The buckling load and the whirling speed of one screw, and their checks."""

    def __init__(self, screw: Member, root_diameter: float, fixity: str) -> None:
        self.screw = screw
        self.fixity = fixity
        self.buckling = screws.screw_buckling(screw.material, root_diameter, screw.length, fixity)
        self.whirling = screws.screw_whirling(screw.material, root_diameter, screw.length, fixity)
        self.sizes = {"d_root": root_diameter, "L": screw.length, "E": screw.material.modulus}

    def buckling_check(
        self, situation: Situation, load: float, safety_factor: float, load_factor: float | None = None
    ) -> Check:
        """Under the nut's `load` (N), raised by a `load_factor` if there is one."""
        buckling = self.buckling
        inputs = {"F": load}
        if load_factor is not None:
            inputs["fp"] = load_factor
            load *= load_factor
        inputs |= {
            "n": safety_factor,
            **self.sizes,
            "K": buckling.length_factor,
            "Sy": self.screw.material.yield_strength,
            "slenderness": buckling.slenderness,
            "sigma_cr": buckling.stress,
        }
        criterion = BUCKLING.worded(
            load="F" if load_factor is None else "fp F",
            fixity=self.fixity,
            rule=buckling.rule,
            stress=CRITICAL_STRESS[buckling.rule],
        )
        return criterion.check(self.screw.name, load, buckling.load / safety_factor, inputs, situation)

    def speed_check(self, situation: Situation, rpm: float) -> Check:
        inputs = {
            "rpm": rpm,
            **self.sizes,
            "lambda": self.whirling.frequency_root,
            "rho": self.screw.material.density,
            "critical": self.whirling.rpm,
        }
        criterion = SPEED.worded(margin=SAFE_SPEED, fixity=self.fixity)
        return criterion.check(self.screw.name, rpm, SAFE_SPEED * self.whirling.rpm, inputs, situation)
