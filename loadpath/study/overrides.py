"""Names that change a design: `scale.load`, `scale.wall`, `scale.modulus` and `limits.*`; `damping` and `quantity`.

They are given wherever a variable's value is, so that any row of a sweep can be checked or exported again.
"""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import NamedTuple

from loadpath.analysis.beams.deflection_checks import named_limits
from loadpath.core.costing import batch_size
from loadpath.core.errors import InputError, error_context
from loadpath.core.omissions import Omission, listed
from loadpath.core.vectors import length, positive
from loadpath.design.design import Design
from loadpath.design.ends import size_precedence
from loadpath.design.parts import Member
from loadpath.design.records import BendingLimit, DeflectionLimit, Limits, PointLoad
from loadpath.design.shapes import extrusion
from loadpath.design.vibrating import DEFAULT_DAMPING, damping_ratio
from loadpath.stock import Profile
from loadpath.stock.walls import with_walls_scaled
from loadpath.study.data.study_tables import COLUMN_METHODS, LimitsTable
from loadpath.study.names import lookup
from loadpath.study.variables import Choice, Value

LOAD = "scale.load"
WALL = "scale.wall"
MODULUS = "scale.modulus"
DEFLECTION = "limits.deflection"
QUANTITY = "quantity"
DAMPING = "damping"
MAX_MEMBERS_LISTED = 6
_PIECE_NUMBER = re.compile(r" \(piece \d+\)$")
_COPY_NUMBER = re.compile(r"(?<=\D) \d+$|(?<=\d)-\d+$")
# How the remarks begin which say that a design is not the one to order.
_APPLIED = "these results hold only with"
_DELIVERED = f"{WALL} gives walls as they might be delivered"
_THICKER = "The walls are taken"


def _overrides() -> dict[str, Choice]:
    """Each override, as a fixed parameter."""
    choices = [Choice(name, "number", 1.0) for name in (LOAD, WALL, MODULUS, QUANTITY)]
    choices.append(Choice(DAMPING, "number", DEFAULT_DAMPING))
    for key in LimitsTable.known_keys():
        if kind := LimitsTable.kind_at(key):
            choices.append(Choice(f"limits.{key}", kind, ""))
    choices.append(Choice("limits.column_method", "name", "johnson", COLUMN_METHODS))
    choices.append(Choice(DEFLECTION, "length", ""))
    return {choice.name: choice for choice in choices}


OVERRIDES = _overrides()


class OverrideName(NamedTuple):
    """The two parts of a name such as scale.wall.post. With no target, all that it can change is changed."""

    head: str
    target: str


def split(name: str) -> OverrideName:
    words = name.split(".", 2)
    return OverrideName(".".join(words[:2]).lower(), "".join(words[2:]))


def override_named(name: str) -> Choice | None:
    """As a fixed parameter. The scales and the deflection limit may end in the name of what they are to change."""
    head, target = split(name)
    if head not in OVERRIDES or (target and head not in (LOAD, WALL, MODULUS, DEFLECTION)):
        return None
    return replace(OVERRIDES[head], name=f"{head}.{target}" if target else head)


def require_possible(name: str, value: Value) -> None:
    """Refuse a value that the override cannot have in any design."""
    head = split(name).head
    if head == LOAD:
        if float(value) < 0:
            raise InputError(f"a factor on a load must be zero or more, not {value}.")
    elif head == QUANTITY:
        batch_size(value)
    elif head == DAMPING:
        damping_ratio(value)
    elif head in (WALL, MODULUS, DEFLECTION):
        positive(float(value), "it")
    else:
        Limits(**{head.removeprefix("limits."): value})  # type: ignore[arg-type]


def nominal(design: Design, name: str) -> Value | None:
    """What the design has without this override: None for a limit that it does not set."""
    head, target = split(name)
    if head == DEFLECTION:
        limit = design.deflection_limits[_deflection_limit_index(design, target)]
        return limit.mm if isinstance(limit, DeflectionLimit) else _span(limit) / limit.ratio
    if head == QUANTITY:
        return float(design.quantity)
    if head == DAMPING:
        return design.damping_ratio
    return getattr(design.limits, head.removeprefix("limits.")) if head.startswith("limits.") else 1.0


def require_target(design: Design, name: str) -> None:
    """Refuse an override that has nothing to change in this design. The design is left as it is."""
    head, target = split(name)
    if head == DEFLECTION:
        _deflection_limit_index(design, target)
    with error_context(name):
        if head == LOAD:
            _scaled_cases(design, target)
        elif head == MODULUS:
            _members(design, target)
        elif head == WALL:
            _scaled_profiles(design, target, 1.0)
        elif head == DAMPING and not (design.harmonic_sources or design.sudden_cases or design.chatter_limits):
            raise InputError("nothing depends on it: the design has no harmonic or sudden load, and no cut.")


@dataclass(frozen=True)
class Overrides:
    """The overrides for one design, each by its full name, in the order in which they apply."""

    values: tuple[tuple[str, Value], ...] = ()

    def apply_to(self, design: Design) -> None:
        """Change a design that has just been built, and note on it that it is not as its study has it."""
        for name, value in self.values:
            with error_context(name):
                _apply(design, name, value)
        if names := ", ".join(name for name, _ in self.values if name != QUANTITY):
            design.note(f"{_APPLIED} {names} applied, which the study itself does not do.")
        self._note_namesakes(design)

    def _note_namesakes(self, design: Design) -> None:
        """A limit on a member that has copies is one for each, and its plain name is that of the first alone."""
        targets = [split(name).target for name, _ in self.values if split(name).head == DEFLECTION]
        changed = {_deflection_limit_index(design, target) for target in targets}
        names = {design.deflection_limits[index].name for index in changed}
        others = [
            name.removeprefix("deflection: ")
            for index, (name, limit) in enumerate(named_limits(design))
            if limit.name in names and index not in changed
        ]
        if others:
            design.note(f"{DEFLECTION} changes one limit at a time, and so not {listed(others)}.")


def is_disclaimer(remark: str) -> bool:
    """Whether a warning or an omission only says that overrides were applied."""
    return remark.startswith((_APPLIED, _DELIVERED, _THICKER))


def _apply(design: Design, name: str, value: Value) -> None:
    head, target = split(name)
    if head == LOAD:
        _scale_loads(design, target, float(value))
    elif head == WALL:
        _scale_walls(design, target, float(value))
    elif head == MODULUS:
        _scale_moduli(design, target, float(value))
    elif head == DEFLECTION:
        _limit_deflection(design, target, float(value))
    elif head == QUANTITY:
        design.quantity = batch_size(value)
    elif head == DAMPING:
        design.damping = float(value)
    else:
        design.set_limits(**{head.removeprefix("limits."): value})


def _scale_moduli(design: Design, target: str, factor: float) -> None:
    for member in _members(design, target):
        design.ordered_moduli.setdefault(member, member.material.modulus)
        _deliver(member, material=member.material.with_modulus_scaled(factor))
    if design.rules:
        design.note(f"{MODULUS} changes the members. Joints and the checks of screws and bolts may not follow it.")
    if not target:
        _note_plates(design, MODULUS)


def _scale_walls(design: Design, target: str, factor: float) -> None:
    scaled = _scaled_profiles(design, target, factor)
    # The members are cut to each other as the drawings say, though one may now have less metal than its like.
    for member in design.members:
        _deliver(member, kept_precedence=size_precedence(member))
    if not target:
        _note_plates(design, WALL)
    for member, profile in scaled.items():
        design.ordered_profiles.setdefault(member, member.profile or profile)
        _deliver(member, profile=profile, shape=extrusion(profile, member.length))
    design.note(f"{_DELIVERED}. Do not order these sizes.")
    if factor > 1:
        text = f"{_THICKER} {factor:g} times as thick as those of the stock that is ordered."
        design.omissions.append(Omission("nominal_walls", text, blocks=True))
    unchanged = [member.name for member in _members(design, target) if member not in scaled]
    if unchanged:
        names = ", ".join(unchanged[:MAX_MEMBERS_LISTED])
        if len(unchanged) > MAX_MEMBERS_LISTED:
            names += f" and {len(unchanged) - MAX_MEMBERS_LISTED} more"
        design.note(f"{WALL} changes only tube, angle, channel and I-beam, and so not {names}.")


def _note_plates(design: Design, name: str) -> None:
    if design.plates:
        design.note(f"{name} changes only members, and so no plate.")


def _scaled_profiles(design: Design, target: str, factor: float) -> dict[Member, Profile]:
    """For each member of the target that has a wall to scale. There must be one."""
    scaled = {}
    for member in _members(design, target):
        # A core stands for what is left after machining, which does not follow the stock's wall.
        if member.profile is not None and member.core is None:
            profile = with_walls_scaled(member.profile, factor)
            if profile is not None:
                scaled[member] = profile
    if not scaled:
        subject = f"{target} is not" if target else "no member is"
        raise InputError(
            f"{subject} cut from tube, angle, channel or I-beam, so there is no wall to scale. Vary the variable that "
            "sets the thickness instead."
        )
    return scaled


def _deliver(member: Member, **fields: object) -> None:
    """Give a member its stock as delivered. This is the one place where a frozen part is changed.

    It cannot be done as the part is made: the script would then size the rest of the machine from the delivered stock,
    and not from what is ordered. Nor can the part be replaced, since joints, loads and the script's rules all hold it.
    """
    for name, value in fields.items():
        object.__setattr__(member, name, value)


def _scale_loads(design: Design, target: str, factor: float) -> None:
    cases = _scaled_cases(design, target)
    for index, load in enumerate(design.loads):
        if design.measuring_cases.get(load.case, load.case) not in cases:
            continue
        if isinstance(load, PointLoad):
            design.loads[index] = replace(load, force=load.force * factor, moment=load.moment * factor)
        else:
            end_force = None if load.end_force is None else load.end_force * factor
            design.loads[index] = replace(load, force=load.force * factor, end_force=end_force)
    for index, spread in enumerate(design.area_loads):
        if spread.case in cases:
            design.area_loads[index] = replace(
                spread, pressure=spread.pressure * factor, traction=spread.traction * factor
            )
    for index, mass in enumerate(design.area_masses):
        if mass.name in cases:
            design.area_masses[index] = replace(mass, kg=mass.kg * factor)
    for index, payload in enumerate(design.payloads):
        if payload.name in cases:
            design.payloads[index] = replace(payload, kg=payload.kg * factor)
    if design.rules or design.figure_rules or design.files:
        # They are worked out from the script's own idea of its loads, which is no longer true.
        design.figure_rules = []
        design.files = {}
        design.note(
            f"{LOAD} multiplies the loads on the frame. A check that the script works out from its own numbers, such "
            "as a pressure, does not follow it, and the script's figures and files are left out."
        )


def _scaled_cases(design: Design, target: str) -> list[str]:
    """The names of the load cases and payloads that a target stands for."""
    names = [load.case for load in design.loads if load.case not in design.measuring_cases]
    names += [load.case for load in design.area_loads]
    names += [payload.name for payload in design.payloads] + [mass.name for mass in design.area_masses]
    # A harmonic load goes by its own name, and not by that of its case.
    labels = {source.case: source.name for source in design.harmonic_sources}
    known = list(dict.fromkeys(labels.get(name, name) for name in names))
    if not known:
        raise InputError("the design has no load or payload to scale.")
    chosen = [lookup(target, known, "load case or payload")] if target else known
    return [name for name in names if labels.get(name, name) in chosen]


def _limit_deflection(design: Design, target: str, mm: float) -> None:
    index = _deflection_limit_index(design, target)
    limit = design.deflection_limits[index]
    if isinstance(limit, DeflectionLimit):
        design.deflection_limits[index] = replace(limit, mm=mm)
    elif limit.mm is None:
        design.deflection_limits[index] = replace(limit, ratio=_span(limit) / mm)
    else:
        design.deflection_limits[index] = replace(limit, ratio=_span(limit) / mm, mm=mm)


def _deflection_limit_index(design: Design, target: str) -> int:
    indices = {name.removeprefix("deflection: "): index for index, (name, _) in enumerate(named_limits(design))}
    if target:
        return indices[lookup(target, indices, "deflection limit")]
    if not indices:
        raise InputError("the design has no deflection limit to change.")
    if len(indices) > 1:
        raise InputError(f"say which limit, as in {DEFLECTION}.NAME. The names: {'; '.join(indices)}.")
    return 0


def _span(limit: BendingLimit) -> float:
    along = limit.member.along
    return length(((limit.end.position - limit.start.position) @ along) * along)


def _members(design: Design, target: str) -> list[Member]:
    """A name stands for all the pieces of a member that others cross, and for all the copies of an entry."""
    if not target:
        return list(design.members)
    wholes: dict[str, list[Member]] = defaultdict(list)
    copies: dict[str, list[Member]] = defaultdict(list)
    for member in design.members:
        whole = _PIECE_NUMBER.sub("", member.name)
        wholes[whole].append(member)
        copies[_COPY_NUMBER.sub("", whole)].append(member)
    named = {**copies, **wholes, **{member.name: [member] for member in design.members}}
    return named[lookup(target, named, "member")]
