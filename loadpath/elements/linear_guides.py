"""A carriage's bushings and rail blocks: their springs in the frame, and their load and life."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from loadpath.analysis.beams.situations import Situation
from loadpath.checks import guides
from loadpath.core.check import Check
from loadpath.core.errors import InputError, error_context
from loadpath.core.vectors import positive
from loadpath.design.design import Design
from loadpath.design.parts import Member, Part, Point, part_of
from loadpath.design.records import Joint
from loadpath.elements.unchecked import omit
from loadpath.stock import ProfileRail
from loadpath.stock.linear_motion import LinearBushing

__all__ = ["limit_guides", "run_on_shaft"]

WORKING_LOAD = 0.1  # of the static rating: where a bushing's stiffness is taken
HARDENABLE = ("C45", "S45C", "Cf53")  # the bundled steels that induction hardening takes to 58 HRC
UNCHECKED = "The speed, lubrication and alignment of the bushings or blocks on {} are not checked."
TO_BE_HARDENED = (
    "The hardness of {} is not checked. The bushings' ratings need 58 HRC, which the parts list calls for: "
    "on plain bar they carry a few per cent of them."
)


def run_on_shaft(
    design: Design, centre: Point, shaft: Member, size: LinearBushing, *, stiffness: float | None = None, name: str = ""
) -> Joint:
    """A bushing at `centre`: free to slide, turn and tilt on the shaft, with a radial `stiffness` (N/mm).

    Left out, the stiffness is estimated for balls half as thick as the bushing's wall.
    """
    if stiffness is None:
        ball = (size.diameter - size.bore) / 4
        stiffness = guides.bushing_stiffness(size.static_rating, ball, WORKING_LOAD * size.static_rating)
    radial = dict.fromkeys(("uy", "uz"), positive(stiffness, "a bushing's stiffness"))
    return design.connect(centre, shaft, along=shaft.along, free=("ux", "rx", "ry", "rz"), stiffness=radial, name=name)


def limit_guides(
    design: Design,
    name: str,
    joints: Sequence[Joint],
    size: LinearBushing | ProfileRail,
    *,
    life_km: float,
    load_factor: float = 1.5,
    static_factor: float = 2.0,
    working_cases: Sequence[str] | None = None,
    shaft_hrc: float | None = None,
) -> None:
    """Check the most loaded of a carriage's bushings or blocks: for static load always, for life in `working_cases`.

    Life is worked out as if the worst working load always acted. `load_factor` allows for vibration (1.2) and for
    bushings that sit close together and so share their load unevenly (1 / 0.81).

    A bushing's ratings fall on a shaft softer than 58 HRC. Without `shaft_hrc`, a shaft of C45, S45C or Cf53 is
    ordered that hard, and any other has the hardness that goes with its ultimate strength.
    """
    if not joints:
        raise InputError(f'guide "{name}" has no bushings or blocks to check.')
    for joint in joints:
        if joint.axes is None or joint.stiffness[0] or any(joint.stiffness[3:]):
            raise InputError(
                f'guide "{name}": joint "{joint.name}" must be made along its rail, and be free to slide and turn. '
                "The ratings do not cover moments."
            )
    rating_per_load = guides.guide_rating_for(positive(load_factor, "load_factor"), positive(life_km, "life_km"))
    # A block's rows of balls lie at 45 degrees, so one row takes both components in full.
    is_block = isinstance(size, ProfileRail)
    tracks = [part_of(joint.other) for joint in joints if joint.other is not None]
    omit(design, "guides", UNCHECKED, *(tracks or [joint.point.part for joint in joints]))
    with error_context(f'guide "{name}"'):
        hardness = (
            1.0 if is_block else min((_hardness_factor(design, shaft, shaft_hrc) for shaft in tracks), default=1.0)
        )
    allowed = hardness * size.static_rating / positive(static_factor, "static_factor")
    derated, softness = ("fH ", {"fH": hardness}) if hardness < 1 else ("", {})
    load_text = "P = |Fy| + |Fz|" if is_block else "P = sqrt(Fy^2 + Fz^2)"

    def load_on(joint: Joint, situation: Situation) -> tuple[float, str, float, float]:
        """The load, the part that takes it, and its two components across the rail."""
        _, y, z = situation.joint_force(joint)[:3].tolist()
        load = abs(y) + abs(z) if is_block else math.hypot(y, z)
        return load, joint.point.part.name, y, z

    def rule(situations: Sequence[Situation]) -> Iterator[Check]:
        working = design.checked_cases(working_cases)
        for situation in situations:
            load, part, y, z = max(load_on(joint, situation) for joint in joints)
            loads = {"Fy": y, "Fz": z, "P": load, **softness}
            where = situation.case, situation.pose
            formula = f"P <= {derated}C0 / n; {load_text}"
            inputs = loads | {"C0": size.static_rating, "n": static_factor}
            yield Check(f"guide load: {name}", "guide_load", part, load, allowed, "N", formula, *where, inputs)
            if situation.case in working:
                formula = f"fw P (km / 50)^(1/3) <= {derated}C; {load_text}"
                inputs = loads | {"fw": load_factor, "km": life_km, "C": size.dynamic_rating}
                sides = load * rating_per_load, hardness * size.dynamic_rating
                yield Check(f"guide life: {name}", "guide_life", part, *sides, "N", formula, *where, inputs)

    design.add_rule(rule)


def _hardness_factor(design: Design, shaft: Part, hrc: float | None) -> float:
    """It also puts the hardness that it counts on in the parts list."""
    metal = shaft.material
    if hrc is None and metal.name in HARDENABLE:
        hrc = guides.RATED_HRC
        omit(design, "shaft hardness", TO_BE_HARDENED, shaft)
    if hrc is None:
        design.note(
            f'"{shaft.name}" is of {metal.name}, which is not taken as hardened, so its bushings have a small share '
            "of their ratings. Use a hardened Cf53 shaft, or give limit_guides() its shaft_hrc."
        )
        return guides.hardness_factor((metal.ultimate_strength or metal.yield_strength) / guides.MPA_PER_VICKERS)
    if not 20 <= hrc <= 70:
        raise InputError(
            f"shaft_hrc is a Rockwell C hardness from 20 to 70, not {hrc:g}. Leave it out for a soft shaft."
        )
    design.specify(shaft, f"ground, and hardened to at least {hrc:g} HRC")
    return guides.hardness_factor(guides.vickers(hrc))
