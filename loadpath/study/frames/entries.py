"""Reading the nodes, members and supports of a frame."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from loadpath.core.errors import InputError, KeyPath, at_key, error_context, key_context
from loadpath.core.frame_terms import DOFS, RIGID
from loadpath.study.data import StudyData
from loadpath.study.data.frame_tables import HELD_DIRECTIONS, FileSection, MemberTable
from loadpath.study.data.places import StudyPlace, entries, named_place
from loadpath.study.expression_terms import ResolvedValues
from loadpath.study.frames.context import Expressions, FrameContext, MaterialOf, name_at
from loadpath.study.frames.sections import SectionOf, SectionReader
from loadpath.study.names import lookup

if TYPE_CHECKING:
    from loadpath.design.sections.files import FilePart

MAX_MEMBERS = 10_000
MAX_NODES = 20_000
BENDING = ("ry", "rz")  # the directions that a plain hinge frees


class Springs(NamedTuple):
    """The stiffness in each direction of a support or a hinge, and the key path of its list or table."""

    by_direction: Mapping[str, Callable[[ResolvedValues], float]]
    key_path: KeyPath

    def stiffness(self, values: ResolvedValues) -> dict[str, float]:
        return {direction: spring(values) for direction, spring in self.by_direction.items()}


@dataclass(frozen=True)
class MemberEntry:
    """A member with its names resolved. `hinges` are by side: 0 for its start, and 1 for its end."""

    table: MemberTable
    index: int  # among the study's members
    name: str
    ends: tuple[str, str]
    section: SectionOf
    material: MaterialOf
    up: Expressions  # none for the default direction
    hinges: Mapping[int, Springs]
    length_factor: float | None
    file_part: FilePart | None

    @property
    def place(self) -> StudyPlace:
        return StudyPlace(f'members "{self.name}"', ("members", self.index))


def read_nodes(data: StudyData, context: FrameContext) -> dict[str, Expressions]:
    if len(data.nodes) > MAX_NODES:
        raise InputError(f"there are {len(data.nodes)} nodes, and the limit is {MAX_NODES}.", key_path=("nodes",))
    nodes = {}
    for name, coordinates in data.nodes.items():
        with named_place("nodes", name).context():
            nodes[name] = context.expressions(coordinates, "length")
    return nodes


def read_members(data: StudyData, context: FrameContext) -> dict[str, MemberEntry]:
    if len(data.members) > MAX_MEMBERS or not (data.members or data.plates):
        raise InputError(
            f"a frame needs from 1 to {MAX_MEMBERS} [[members]], but there are {len(data.members)}.",
            key_path=("members",),
        )
    members: dict[str, MemberEntry] = {}
    sections = SectionReader(context)
    for index, (place, table) in enumerate(entries(data.members, "members")):
        with place.context():
            entry = _member(table, index, data.nodes, sections, context)
            if entry.name in members:
                raise InputError("another member has this name. Give each its own.", key_path=("name",))
        members[entry.name] = entry
    return members


def read_supports(data: StudyData, context: FrameContext) -> dict[str, Springs]:
    """The springs of each support, by the name of its node."""
    if not data.supports and not any(plate.anchors or plate.supports for plate in data.plates):
        raise InputError(
            'the frame has no supports. Add a [supports] table, with a line such as: foot = "fixed"',
            key_path=("supports",),
        )
    supports = {}
    for name, given in data.supports.items():
        place = named_place("supports", name)
        with place.context():
            held = HELD_DIRECTIONS[given] if isinstance(given, str) else given
            springs = Springs(_springs(held, RIGID, context), place.key_path)
            supports[lookup(name, data.nodes, "node")] = springs
    return supports


def side_of(word: str, ends: tuple[str, str]) -> int:
    """0 for "from" or the name of that node, and 1 for "to" or the name of that."""
    sides = {"from": 0, "to": 1, ends[0]: 0, ends[1]: 1}
    return sides[lookup(word, sides, "end of this member")]


def _member(
    table: MemberTable, index: int, nodes: Collection[str], sections: SectionReader, context: FrameContext
) -> MemberEntry:
    start = name_at(table, "from", nodes, "node")
    end = name_at(table, "to", nodes, "node")
    if start == end:
        raise InputError(
            f'it has zero length: it runs from "{start}" to "{start}". Give it two different nodes.', key_path=("to",)
        )
    return MemberEntry(
        table=table,
        index=index,
        name=f"{start}-{end}" if table.name is None else table.name,
        ends=(start, end),
        up=context.expressions_at(table, "up"),
        hinges=_hinges(table, (start, end), context),
        section=sections.read(table.section),
        material=context.material_of(table.material),
        length_factor=table.number_at("length_factor") if "length_factor" in table else None,
        file_part=sections.file_part(table.section) if isinstance(table.section, FileSection) else None,
    )


def _hinges(table: MemberTable, ends: tuple[str, str], context: FrameContext) -> dict[int, Springs]:
    """A list of ends frees both bending moments at each. A table gives each end's own directions or springs."""
    hinges = {}
    with key_context("hinges"):
        for index, end in enumerate(table.hinges):
            if isinstance(table.hinges, Mapping):
                key: str | int = end
                free = table.hinges[end]
            else:
                key = index
                free = BENDING
            with at_key(key):
                side = side_of(end, ends)
                hinges[side] = Springs(_springs(free, 0.0, context), ("hinges", key))
    return hinges


def _springs(
    given: tuple[str, ...] | Mapping[str, float | str], listed: float, context: FrameContext
) -> dict[str, Callable[[ResolvedValues], float]]:
    """From a list of directions, which all get the stiffness `listed`; or from a table of stiffnesses by direction."""
    if not given:
        raise InputError(f"it names no direction. Choose from {', '.join(DOFS)}.")
    if not isinstance(given, Mapping):
        return dict.fromkeys(given, _constant(listed))

    by_word = {"none": 0.0, "fixed": RIGID, "rigid": RIGID, "free": 0.0}
    springs: dict[str, Callable[[ResolvedValues], float]] = {}
    for key, stiffness in given.items():
        with at_key(key):
            direction = lookup(key, DOFS, "direction")
        word = str(stiffness).lower()
        if word == "none" and listed == RIGID:
            with error_context(key), at_key(key):
                raise InputError('"none" could mean no stiffness or no movement. Write "free" or "fixed".')
        if word in by_word:
            springs[direction] = _constant(by_word[word])
        else:
            kind = "force per length" if direction.startswith("u") else "rotational stiffness"
            with error_context(key):
                springs[direction] = context.expression(stiffness, kind, key)
    return springs


def _constant(stiffness: float) -> Callable[[ResolvedValues], float]:
    """A stiffness as a constant. Unlike an expression, it may be infinite."""
    return lambda _: stiffness
