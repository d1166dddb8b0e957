"""Dotted names that change a built design: `scale.load`, `scale.wall`, `scale.modulus` and `limits.*`.

They are given wherever a variable's value is, so that any row of a sweep can be checked or exported again.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from loadpath.analysis.beams.deflection_checks import named_limits
from loadpath.core.errors import InputError, error_context
from loadpath.core.omissions import Omission
from loadpath.core.vectors import length, positive
from loadpath.design.design import Design
from loadpath.design.parts import Member, Part
from loadpath.design.records import BendingLimit, DeflectionLimit, Limits, PointLoad
from loadpath.design.shapes import extrusion
from loadpath.study.files.fields import lookup
from loadpath.study.variables import Choice, Value
from loadpath.study.walls import with_walls_scaled

LIMITS = {
    "safety_factor": "number",
    "ultimate_factor": "number",
    "buckling_factor": "number",
    "min_frequency": "frequency",
    "max_wall_ratio": "number",
}
LOAD = "scale.load"
WALL = "scale.wall"
MODULUS = "scale.modulus"
DEFLECTION = "limits.deflection"
OVERRIDES = {
    **{name: Choice(name, "number", 1.0) for name in (LOAD, WALL, MODULUS)},
    **{f"limits.{name}": Choice(f"limits.{name}", kind, "") for name, kind in LIMITS.items()},
    "limits.column_method": Choice("limits.column_method", "name", "johnson", ("johnson", "tetmajer")),
    DEFLECTION: Choice(DEFLECTION, "length", ""),
}


def override_named(name: str) -> Choice | None:
    """As a fixed parameter. The scales and the deflection limit may end in the name of what they are to change."""
    head, target = split(name)
    if head not in OVERRIDES or (target and head not in (LOAD, WALL, MODULUS, DEFLECTION)):
        return None
    return replace(OVERRIDES[head], name=f"{head}.{target}" if target else head)


def split(name: str) -> tuple[str, str]:
    words = name.split(".", 2)
    return ".".join(words[:2]).lower(), "".join(words[2:])


def require_possible(name: str, value: Value) -> None:
    head = split(name)[0]
    if head == LOAD:
        if float(value) < 0:
            raise InputError(f"a factor on a load must be zero or more, not {value}.")
    elif head in (WALL, MODULUS, DEFLECTION):
        positive(float(value), "it")
    else:
        Limits(**{head.removeprefix("limits."): value})  # type: ignore[arg-type]


def nominal(design: Design, name: str) -> Value | None:
    """What the design has without this override: None for a limit that it does not set."""
    head, target = split(name)
    if head == DEFLECTION:
        limit = design.deflection_limits[_deflection_limit(design, target)]
        return limit.mm if isinstance(limit, DeflectionLimit) else _span(limit) / limit.ratio
    return getattr(design.limits, head.removeprefix("limits.")) if head.startswith("limits.") else 1.0


def apply_overrides(design: Design, given: Mapping[str, Value]) -> None:
    """Change the design, and note on it that it is no longer as its study has it."""
    for name, value in given.items():
        head, target = split(name)
        with error_context(name):
            if head in _CHANGES:
                _CHANGES[head](design, target, float(value))
            else:
                design.set_limits(**{head.removeprefix("limits."): value})
    if given:
        design.note(f"these results hold only with {', '.join(given)} applied, which the study itself does not do.")


def _scale_loads(design: Design, target: str, factor: float) -> None:
    known = dict.fromkeys([*(load.case for load in design.loads), *(payload.name for payload in design.payloads)])
    if not known:
        raise InputError("the design has no load or payload to scale.")
    chosen = [lookup(target, known, "load case or payload")] if target else known
    for place, load in enumerate(design.loads):
        if load.case in chosen:
            scaled = replace(load, force=load.force * factor)
            design.loads[place] = (
                replace(scaled, moment=scaled.moment * factor) if isinstance(scaled, PointLoad) else scaled
            )
    design.payloads = [replace(each, kg=each.kg * factor) if each.name in chosen else each for each in design.payloads]
    if design.rules or design.figure_rules or design.files:
        # They are worked out from the script's own idea of its loads, which is no longer true.
        design.figure_rules = []
        design.files = {}
        design.note(
            f"{LOAD} multiplies the loads on the frame. A check that the script works out from its own numbers, such "
            "as a pressure, does not follow it, and the script's figures and files are left out."
        )


def _scale_moduli(design: Design, target: str, factor: float) -> None:
    for member in _members(design, target):
        _change(member, material=replace(member.material, modulus=member.material.modulus * factor))
    if design.rules:
        design.note(f"{MODULUS} changes the members. Joints and the checks of screws and bolts may not follow it.")


def _scale_walls(design: Design, target: str, factor: float) -> None:
    members = _members(design, target)
    kept = []
    for member in members:
        # A core stands for what is left after machining, which the stock's wall does not settle.
        stock = with_walls_scaled(member.profile, factor) if member.profile and member.core is None else None
        if stock is None:
            kept.append(member.name)
        else:
            _change(member, profile=stock, shape=extrusion(stock, member.length))
    if len(kept) == len(members):
        raise InputError(
            f"{f'{target} is not' if target else 'no member is'} cut from tube, angle, channel or I-beam, so there "
            "is no wall to scale. Vary the variable that sets the thickness instead."
        )
    design.note(f"{WALL} gives walls as they might be delivered. Do not order these sizes.")
    if factor > 1:
        text = f"The walls are taken {factor:g} times as thick as those of the stock that is ordered."
        design.omissions.append(Omission("nominal_walls", text, blocks=True))
    if kept:
        listed = ", ".join(kept[:6]) + (f" and {len(kept) - 6} more" if kept[6:] else "")
        design.note(f"{WALL} changes only tube, angle, channel and I-beam, and so not {listed}.")


def _limit_deflection(design: Design, target: str, mm: float) -> None:
    place = _deflection_limit(design, target)
    limit = design.deflection_limits[place]
    design.deflection_limits[place] = (
        replace(limit, mm=mm) if isinstance(limit, DeflectionLimit) else replace(limit, ratio=_span(limit) / mm)
    )


_CHANGES = {LOAD: _scale_loads, MODULUS: _scale_moduli, WALL: _scale_walls, DEFLECTION: _limit_deflection}


def _deflection_limit(design: Design, target: str) -> int:
    places = {name.removeprefix("deflection: "): place for place, (name, _) in enumerate(named_limits(design))}
    if target:
        return places[lookup(target, places, "deflection limit")]
    if not places:
        raise InputError("the design has no deflection limit to change.")
    if len(places) > 1:
        raise InputError(f"say which limit, as in {DEFLECTION}.NAME. The names: {'; '.join(places)}.")
    return 0


def _span(limit: BendingLimit) -> float:
    along = limit.member.along
    return length(((limit.end.position - limit.start.position) @ along) * along)


def _members(design: Design, target: str) -> list[Member]:
    members = {member.name: member for member in design.members}
    return [members[lookup(target, members, "member")]] if target else list(members.values())


def _change(part: Part, **fields: object) -> None:
    """In place, because joints, loads and a script's rules all hold the part itself. Nothing has used it yet."""
    for name, value in fields.items():
        object.__setattr__(part, name, value)
