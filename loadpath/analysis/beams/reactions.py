"""The signed reactions of a solved design, and the check that its feet, slings and rods can give them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from loadpath.analysis.beams.held_frames import MAX_SHORTFALL
from loadpath.analysis.beams.posed import PosedFrame
from loadpath.analysis.beams.situations import Situation
from loadpath.core.check import Check, CheckKind
from loadpath.core.vectors import Array
from loadpath.design.motion import Pose
from loadpath.design.plates import EdgeSupport
from loadpath.design.records import Joint

_SYMBOLS = {
    "P": ("N", "pull of a floor, push of a sling or a rod, and grip past the friction, that equilibrium would need"),
    "R": ("N", "sum of the forces in the feet, slings and rods"),
}


@dataclass(frozen=True)
class Reaction:
    """What one support puts on the structure, in one pose under one load case.

    Attributes:
        support: The support's name.
        case: The load case or combination.
        pose: The reading of each axis.
        force: Along the global X, Y and Z, in N.
        moment: About them, at the support, in N mm.

    Example:
        >>> import loadpath
        >>> design = loadpath.Design("arm", self_weight=False)
        >>> arm = design.member("arm", "SHS 40x40x3", "S235", start=(0, 0, 0), end=(500, 0, 0))
        >>> wall = design.fix(arm.start)
        >>> design.load(arm.end, force=(0, 0, -200))
        >>> [reaction] = loadpath.check(design).reactions
        >>> round(reaction.force[2]), round(reaction.moment[1])
        (200, -100000)
    """

    support: str
    case: str
    pose: Pose
    force: tuple[float, ...]
    moment: tuple[float, ...]

    def to_dict(self) -> dict[str, Any]:
        """The attributes as plain data, for JSON."""
        return {**vars(self), "pose": dict(self.pose), "force": list(self.force), "moment": list(self.moment)}


def acting_supports(situation: Situation) -> list[Joint | EdgeSupport]:
    design = situation.design
    restraint = situation.model.restraint
    points = [joint for joint in design.joints if joint.other is None and restraint.acts(design, joint)]
    return [*points, *(design.edge_supports if restraint.own is None else ())]


def reaction_at(support: Joint | EdgeSupport, situation: Situation) -> Array:
    """(2, 3): the global force and moment on the structure."""
    if isinstance(support, EdgeSupport):
        return -situation.edge_force(support).reshape(2, 3)
    on_ground = situation.joint_force(support).reshape(2, 3)
    return np.asarray(-on_ground if support.axes is None else -on_ground @ support.axes)


def reactions_of(situations: Sequence[Situation]) -> Iterator[Reaction]:
    """Supports that share a name are numbered."""
    if not situations:
        return
    design = situations[0].design
    supports: list[Joint | EdgeSupport] = [joint for joint in design.joints if joint.other is None]
    supports += design.edge_supports
    given = [support.name for support in supports]
    names = {
        support: name if given.count(name) == 1 else f"{name} ({given[: index + 1].count(name)})"
        for index, (support, name) in enumerate(zip(supports, given, strict=True))
    }
    for situation in situations:
        for support in acting_supports(situation):
            force, moment = (reaction_at(support, situation).round(6) + 0.0).tolist()
            yield Reaction(names[support], situation.case, situation.pose, tuple(force), tuple(moment))


def extreme_reactions(reactions: Sequence[Reaction], room: int) -> list[Reaction]:
    """All, if there is `room`. Otherwise each support's least and greatest along Z, and its greatest across that."""
    if len(reactions) <= room:
        return list(reactions)
    extremes = []
    for name in dict.fromkeys(reaction.support for reaction in reactions):
        own = [reaction for reaction in reactions if reaction.support == name]
        sizes = np.array([(r.force[2], -r.force[2], math.hypot(*r.force[:2]), np.linalg.norm(r.moment)) for r in own])
        rows = [row for row, varies in zip(sizes.argmax(axis=0), np.ptp(sizes, axis=0) > 1e-3, strict=True) if varies]
        extremes += [own[row] for row in sorted({*rows} or {0})]
    return extremes


def equilibrium_checks(model: PosedFrame) -> Iterator[Check]:
    for case, holding in model.holdings.items():
        if holding.total:
            yield Check(
                name="equilibrium",
                kind=CheckKind.EQUILIBRIUM,
                part=model.design.name,
                demand=holding.shortfall if holding.shortfall > MAX_SHORTFALL * holding.total else 0.0,
                capacity=MAX_SHORTFALL * holding.total,
                unit="N",
                formula=f"P <= {MAX_SHORTFALL:g} R, or else it tips, slides, swings, capsizes or collapses",
                case=case,
                pose=model.pose,
                inputs={"P": holding.shortfall, "R": holding.total},
                reference="Statics of the elastic frame, with one-way contacts and Coulomb friction",
                symbols=_SYMBOLS,
            )
