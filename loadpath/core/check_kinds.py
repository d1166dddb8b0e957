"""The kinds of the built-in checks."""

from __future__ import annotations

from enum import StrEnum, auto


class CheckKind(StrEnum):
    """What a built-in check limits. Each member is the string of its own name, in lower case.

    A rule of your own may give any other string as its kind.

    Example:
        >>> from loadpath.core.check import CheckKind
        >>> CheckKind.LOCAL_BUCKLING == "local_buckling"
        True
    """

    # The frame and its members
    STRESS = auto()
    NET_STRESS = auto()
    DEFLECTION = auto()
    BUCKLING = auto()
    COLUMN = auto()
    LOCAL_BUCKLING = auto()
    FREQUENCY = auto()
    VIBRATION = auto()
    DYNAMIC_STRESS = auto()
    PROPORTION = auto()
    JOINT = auto()
    PLATE = auto()
    MEMBER = auto()  # to a design code
    FATIGUE = auto()
    # The whole machine
    TIPPING = auto()
    EQUILIBRIUM = auto()
    TRAVEL = auto()
    CHATTER = auto()
    STOCK_SIZES = auto()
    MASS = auto()
    COST = auto()
    RELATION = auto()  # between a study's variables
    # Welds and bolts
    WELD = auto()
    BOLT_TENSION = auto()
    BOLT_OPENING = auto()
    BOLT_SHEAR = auto()
    BOLT_BEARING = auto()
    BOLT_SLIP = auto()
    BOLT_STRIPPING = auto()
    BOLT_TEAR_OUT = auto()
    BOLT_PULL_THROUGH = auto()
    # Pins, clamps, threads and seats
    PIN_SHEAR = auto()
    PIN_BENDING = auto()
    PIN_BEARING = auto()
    CLAMP_SLIP = auto()
    BORE_PRESSURE = auto()
    THREAD_STRIPPING = auto()
    FIT_SLIP = auto()
    FIT_PRESSURE = auto()
    RETENTION = auto()
    # Screws, guides and motors
    SCREW_LOAD = auto()
    SCREW_LIFE = auto()
    SCREW_BUCKLING = auto()
    SCREW_SPEED = auto()
    SCREW_DN = auto()
    SCREW_STRESS = auto()
    SCREW_SELF_LOCKING = auto()
    NUT_STRESS = auto()
    NUT_PRESSURE = auto()
    GUIDE_LOAD = auto()
    GUIDE_LIFE = auto()
    MOTOR_SPEED = auto()
    MOTOR_TORQUE = auto()
    PULSE_RATE = auto()
    # Shafts and what is seated on them
    SHAFT_YIELD = auto()
    SHAFT_FATIGUE = auto()
    SHAFT_TWIST = auto()
    SHAFT_SIZE = auto()
    SHAFT_SLOPE = auto()
    CRITICAL_SPEED = auto()
    SHOULDER = auto()
    ASSEMBLY = auto()
    FILLET_CLEARANCE = auto()
    BEARING_LIFE = auto()
    BEARING_LOAD = auto()
    BEARING_SLOPE = auto()
    KEY_PRESSURE = auto()
    KEY_SHEAR = auto()
    COUPLING_BOLT_SHEAR = auto()
    COUPLING_HUB = auto()
    COUPLING_FLANGE = auto()
    COUPLING_OPENING = auto()
    # Gears, belts and rolls
    TOOTH_BENDING = auto()
    TOOTH_CONTACT = auto()
    TOOTH_SKEW = auto()
    WORM_WEAR = auto()
    BELT_POWER = auto()
    BELT_SLIP = auto()
    NIP_OPENING = auto()
    ROLL_WALL = auto()
    # Hydraulic cylinders
    CYLINDER_PUSH = auto()
    CYLINDER_PULL = auto()
    CYLINDER_COLUMN = auto()
    CYLINDER_BARREL = auto()
    CYLINDER_ROD = auto()
    CYLINDER_GUIDE = auto()
    CYLINDER_FITTING = auto()

    def __repr__(self) -> str:
        """As a plain string, so that a printed list of kinds reads the same whoever made them."""
        return repr(self.value)
