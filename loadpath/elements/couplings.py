"""The bolted joint of a rigid flange coupling."""

from __future__ import annotations

import math
from collections.abc import Iterator

from loadpath.analysis.beams.situations import Situation
from loadpath.checks import hubs
from loadpath.checks.hubs import FlangeCoupling
from loadpath.checks.shafts import section_modulus, steel_strength, sularso_allowable_shear
from loadpath.core.errors import BuildError
from loadpath.core.vectors import length
from loadpath.design.design import Design
from loadpath.design.parts import LENGTH_TOLERANCE, Body
from loadpath.design.records import Joint
from loadpath.elements.rotating import Finding, add_checks, axis_of
from loadpath.stock.transmission import key_for

__all__ = ["FlangeCoupling", "join_flanges"]

# on the tensile strength, for shear in the flanges and the bolts
SF1 = 6.0
SF2 = 2.5
CLAMP = 0.5  # of a bolt's proof load: what is sure to be left of its preload


def join_flanges(design: Design, name: str, size: FlangeCoupling, first: Body, second: Body) -> Joint:
    """Bolt two halves together. Each has its face on its own z = 0, and its hub along its own Z.

    The joint twists as its bolts shear, and is otherwise rigid: it passes bending from one shaft to the other.
    """
    if length(first.origin - second.origin) > LENGTH_TOLERANCE or axis_of(first) @ axis_of(second) > 1e-9 - 1:
        raise BuildError(f'the halves of coupling "{name}" must lie face to face on one axis.')
    bolt = size.bolt
    bearing = hubs.EFFECTIVE_BOLTS * size.count
    shank = bolt.size.diameter
    each = bolt.material.shear_modulus * math.pi * shank**2 / 4 / size.flange
    twist = {"rx": bearing * each * (size.bolt_circle / 2) ** 2}
    joint = design.connect(first.at(), second, stiffness=twist, along=axis_of(first), name=name)
    ultimate = min(steel_strength(half.material) for half in (first, second))
    bolt_ultimate = bolt.grade.ultimate_strength
    in_halves, in_bolts = (sularso_allowable_shear(strength, SF1, SF2) for strength in (ultimate, bolt_ultimate))
    over_keyway = size.bore + 2 * key_for(size.bore).hub_depth
    limit = f"Su / ({SF1:g} x {SF2:g})"

    def findings(situation: Situation) -> Iterator[Finding]:
        axial, y, z, torque, about_y, about_z = situation.joint_force(joint).tolist()
        shear = math.hypot(y, z)
        moment = math.hypot(about_y, about_z)
        torque = abs(torque)
        stress = hubs.coupling_bolt_shear(torque, shear, size.bolt_circle, shank, bearing)
        inputs = {"T": torque, "V": shear, "D": size.bolt_circle, "d": shank, "z": size.count, "Su": bolt_ultimate}
        formula = f"(2 T / D + V) / ({hubs.EFFECTIVE_BOLTS} z pi d^2 / 4) <= {limit}"
        yield Finding("coupling bolt shear", stress, in_bolts, "MPa", formula, inputs)
        pull = hubs.coupling_bolt_pull(moment, axial, size.bolt_circle, size.count)
        inputs = {"M": moment, "N": axial, "D": size.bolt_circle, "z": size.count, "proof load": bolt.proof_load}
        formula = f"(4 M / D + |N|) / z <= {CLAMP} x proof load, of {bolt}"
        yield Finding("coupling opening", pull, CLAMP * bolt.proof_load, "N", formula, inputs)
        inputs = {"T": torque, "hub": size.hub, "t": size.flange, "Su": ultimate}
        stress = hubs.flange_shear(torque, size.hub, size.flange)
        yield Finding("coupling flange", stress, in_halves, "MPa", f"2 T / (pi hub^2 t) <= {limit}", inputs)
        modulus = section_modulus(size.hub, over_keyway)
        stress = math.hypot(torque, moment) / (2 * modulus)
        inputs = {"T": torque, "M": moment, "hub": size.hub, "bore": over_keyway, "W": modulus, "Su": ultimate}
        formula = f"sqrt(T^2 + M^2) / (2 W) <= {limit}, in the ring outside the keyway"
        formula += "; W = pi (hub^4 - bore^4) / (32 hub)"
        yield Finding("coupling hub", stress, in_halves, "MPa", formula, inputs)

    add_checks(design, first, findings)
    return joint
