"""Reading [supports], and adding them to a placed frame."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

from loadpath.core.errors import InputError, at_key, key_context
from loadpath.core.frame_terms import RIGID
from loadpath.design.parts import Point
from loadpath.design.records import FRICTION, Joint
from loadpath.study.data import StudyData
from loadpath.study.data.frame_tables import HELD_DIRECTIONS
from loadpath.study.data.places import StudyPlace, named_place
from loadpath.study.data.support_tables import SupportTable
from loadpath.study.expression_terms import Expression
from loadpath.study.frames.context import Expressions, FrameContext
from loadpath.study.frames.entries import MemberEntry, Springs, read_springs
from loadpath.study.frames.layout import PlacedFrame
from loadpath.study.frames.member_places import PointOf, for_each_copy, read_point
from loadpath.study.frames.points import FrameNames
from loadpath.study.names import folded, lookup, tidy_name


@dataclass(frozen=True)
class SupportEntry:
    """One support. `key` is what the study calls it, with any copies of it."""

    key: str
    name: str
    place: StudyPlace
    node: str | None
    point_of: PointOf
    holds: Springs | str
    case: str | None
    friction: Expression | None
    hook: Expressions


def read_supports(
    data: StudyData, members: Mapping[str, MemberEntry], names: FrameNames, context: FrameContext
) -> list[SupportEntry]:
    has_feet = any(member.table.ends or member.table.feet for member in members.values())
    if not data.supports and not has_feet and not any(plate.anchors or plate.supports for plate in data.plates):
        raise InputError(
            'the frame has no supports. Add a [supports] table, with a line such as: foot = "fixed". '
            "An imported study has one ready, where it says FILL IN.",
            key_path=("supports",),
        )
    supports: list[SupportEntry] = []
    for key, given in data.supports.items():
        place = named_place("supports", key)
        with place.context():
            cases = [support.case for support in supports if support.case]
            supports += _entries(key, given, place, cases, members, names, context)
    return supports


def _entries(
    key: str,
    given: object,
    place: StudyPlace,
    cases: Sequence[str],
    members: Collection[str],
    names: FrameNames,
    context: FrameContext,
) -> Iterator[SupportEntry]:
    table = given if isinstance(given, SupportTable) else SupportTable.model_construct(holds=given)
    keys = ("holds",) if table is given else ()
    holds: Springs | str
    with at_key(*keys):
        is_kind = isinstance(table.holds, str)
        holds = str(table.holds) if is_kind else Springs(read_springs(table.holds, RIGID, context), keys)  # type: ignore[arg-type]
    is_named_for_its_node = "at" not in table and "on" not in table
    if is_named_for_its_node:
        for named in names.nodes_named(key):
            lookup(named, names, "node")
        table = table.model_copy(update={"at": key})
    case: str | None = None
    if table.case is not None:
        with key_context("case"):
            case = next((case for case in cases if folded(case) == folded(table.case)), tidy_name(table.case))
    copies = for_each_copy(table, names)
    for number, copy in enumerate(copies, 1):
        node = lookup(str(copy.at), names, "node") if is_named_for_its_node else None
        name = f"support at {node}" if node else key if len(copies) == 1 else f"{key} {number}"
        point_of = read_point(copy, names, members, context) if "offset" in table or not node else _at(node)
        friction = context.expression_at(table, "friction") if "friction" in table else None
        yield SupportEntry(
            key, name, place, node, point_of, holds, case, friction, context.expressions_at(table, "hook")
        )


def _at(node: str) -> PointOf:
    return lambda frame: frame.point(node)


def supports_in_use(
    frame: PlacedFrame, supports: Sequence[SupportEntry], vacated: Collection[str]
) -> Iterator[SupportEntry]:
    """All but those that held only members that are left out. A load at such a node is still refused."""
    for entry in supports:
        node = entry.node
        if node is not None and node in vacated and not frame.members_on(node) and node not in frame.on_plates:
            frame.design.note(f'the support at "{entry.node}" is left out, with the optional member that it held.')
        else:
            yield entry


def add_supports(frame: PlacedFrame, supports: Sequence[SupportEntry]) -> None:
    for entry in supports:
        with entry.place.context():
            if entry.node in frame.anchored and entry.case is None:
                raise InputError(
                    f'the anchors of "{frame.anchored[entry.node]}" hold this node already, and a support would take '
                    "their load. Leave out one of the two."
                )
            joint = _add(frame, entry)
            if entry.case is not None:
                with key_context("case"):
                    frame.design.case_supports(entry.case, [joint])
        frame.supports.setdefault(entry.key, []).append(joint)


def _add(frame: PlacedFrame, entry: SupportEntry) -> Joint:
    point = entry.point_of(frame)
    if isinstance(entry.holds, Springs):
        with at_key(*entry.holds.key_path):
            return frame.design.support(point, stiffness=entry.holds.stiffness(frame.values), name=entry.name)
    if entry.holds == "sling":
        with at_key("hook"):
            return frame.design.sling(point, hook=frame.numbers(entry.hook) or None, name=entry.name)
    friction = FRICTION if entry.friction is None else entry.friction(frame.values)
    with at_key("friction"):
        return add_support(frame, point, entry.holds, entry.name, friction)


def add_support(frame: PlacedFrame, point: Point, kind: str, name: str, friction: float = FRICTION) -> Joint:
    if kind in HELD_DIRECTIONS:
        return frame.design.support(point, HELD_DIRECTIONS[kind], name=name)
    return frame.design.stand(point, rolls=kind == "castor", friction=friction, name=name)
