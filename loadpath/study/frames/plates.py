"""The face plates and gussets that a study's members ask for at their ends."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from loadpath.core.errors import BuildError, InputError, error_context
from loadpath.design.ends import IN_LINE, end_at
from loadpath.design.parts import Member
from loadpath.study.expressions import Expression, expression
from loadpath.study.files.fields import Fields, lookup, typed
from loadpath.study.frames.entries import Context, MaterialOf, MemberEntry, Triple, end_of, material_of
from loadpath.study.frames.layout import PlacedFrame

KEYS = {
    "face_plates": ("thickness", "margin", "on", "material"),
    "gussets": ("thickness", "size", "towards", "on", "material"),
}


@dataclass(frozen=True)
class PlateEntry:
    """`side` is 0 for the member's start and 1 for its end. A face plate has no `legs`."""

    place: str
    name: str
    member: str
    side: int
    node: str
    on: str | None
    material: MaterialOf | None
    thickness: Expression
    margin: Expression | None
    legs: tuple[Expression, ...]
    towards: str | Triple | None


def read_plates(members: Mapping[str, MemberEntry], nodes: Mapping[str, Triple], context: Context) -> list[PlateEntry]:
    """Face plates come first, since gussets stand on them."""
    plates = []
    for kind, keys in KEYS.items():
        for member in members.values():
            for place, name, side, table in _tables(member, kind):
                with error_context(place):
                    fields = Fields(table, keys)
                    plates.append(
                        PlateEntry(
                            place=place,
                            name=name,
                            member=member.name,
                            side=side,
                            node=member.ends[side],
                            on=fields.named("on", members, "member") if "on" in fields else None,
                            material=material_of(fields.get("material", str), context)
                            if "material" in fields
                            else None,
                            thickness=_length(fields.raw("thickness"), "thickness", context),
                            margin=_length(fields.raw("margin"), "margin", context) if "margin" in fields else None,
                            legs=_legs(fields.raw("size"), context) if kind == "gussets" else (),
                            towards=_towards(fields.raw("towards"), nodes, context) if "towards" in fields else None,
                        )
                    )
    return plates


def add_plates(frame: PlacedFrame, plates: list[PlateEntry]) -> None:
    landing = {(_piece(frame, plate), plate.node) for plate in plates if not plate.legs}
    for plate in plates:
        with error_context(plate.place):
            member = _piece(frame, plate)
            end = member.end if plate.side else member.start
            common: dict[str, Any] = {
                "on": _host(frame, plate, landing),
                "thickness": plate.thickness(frame.values),
                "material": plate.material and plate.material(frame.values),
                "name": plate.name,
            }
            if not plate.legs:
                frame.design.face_plate(end, margin=plate.margin(frame.values) if plate.margin else None, **common)
                continue
            legs = frame.numbers(plate.legs)
            if isinstance(plate.towards, str):
                towards = (frame.position(plate.towards) - end.position).tolist()
            else:
                towards = plate.towards and frame.numbers(plate.towards)
            frame.design.gusset(end, size=(legs[0], legs[-1]), towards=towards, **common)


def _tables(member: MemberEntry, kind: str) -> Iterator[tuple[str, str, int, object]]:
    """Each plate's place in the file, its part's name, its end of the member and its table."""
    place = f'members "{member.name}": {kind}'
    with error_context(place):
        given = typed(member.plates.get(kind, {}), dict)
        if given.keys() & set(KEYS[kind]).difference(member.ends):
            raise InputError(f"say at which end, as in: {kind} = {{ from = {{ thickness = 6, ... }} }}")
        ends = [(end_of(end, member.ends), tables) for end, tables in given.items()]
    for side, tables in ends:
        listed = tables if isinstance(tables, list) else [tables]
        node = member.ends[side]
        for number, table in enumerate(listed, start=1):
            what = kind.replace("_", " ").removesuffix("s") + (f" {number}" if len(listed) > 1 else "")
            yield f'{place} at "{node}"', f"{member.name} {what} at {node}", side, table


def _length(given: object, key: str, context: Context) -> Expression:
    with error_context(key):
        return expression(given, "length", context.kinds)


def _legs(given: object, context: Context) -> tuple[Expression, ...]:
    if isinstance(given, list) and len(given) != 2:
        raise InputError("size: give one length, or two: along this member and along the other.")
    return tuple(_length(leg, "size", context) for leg in (given if isinstance(given, list) else [given]))


def _towards(given: object, nodes: Mapping[str, Triple], context: Context) -> str | Triple:
    with error_context("towards"):
        return lookup(str(given), nodes, "node") if isinstance(given, str | int) else context.triple(given, "number")


def _piece(frame: PlacedFrame, plate: PlateEntry) -> Member:
    return frame.pieces[plate.member][-plate.side]


def _host(frame: PlacedFrame, plate: PlateEntry, landing: set[tuple[Member, str]]) -> Member:
    """The one that it names; or else the joint's host, passing over members that land on a face plate themselves."""
    member = _piece(frame, plate)
    position = frame.position(plate.node)
    others = [other for other in frame.members_at(plate.node) if other is not member]
    if plate.on is not None:
        others = [other for other in others if other in frame.pieces[plate.on]]
    if not others:
        what = "no other member meets it" if plate.on is None else f'it does not meet "{plate.on}"'
        raise BuildError(f"{what} there. A plate goes at a joint of two members.")

    def rank(other: Member) -> tuple[object, ...]:
        end = end_at(other, position)
        is_spliced = end.inward is not None and abs(other.along @ member.along) > IN_LINE
        return is_spliced, (other, plate.node) in landing, end.rank()

    return min(others, key=rank)
