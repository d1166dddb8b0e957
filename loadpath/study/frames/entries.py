"""Reading the nodes, members and supports of a frame."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

from loadpath.core.errors import InputError, KeyPath, at_key, error_context, key_context
from loadpath.core.frame_terms import DOFS, RIGID
from loadpath.study.data import StudyData
from loadpath.study.data.frame_tables import FileSection, MemberTable
from loadpath.study.data.places import StudyPlace, entries
from loadpath.study.expression_terms import ResolvedValues
from loadpath.study.frames.context import Expressions, FrameContext, MaterialOf, name_at
from loadpath.study.frames.copies import ORIGINAL, PartCopy, numbered, read_copies
from loadpath.study.frames.points import FrameNames, NodeEntry
from loadpath.study.frames.sections import SectionOf, SectionReader
from loadpath.study.names import lookup

if TYPE_CHECKING:
    from loadpath.design.sections.files import FilePart

MAX_MEMBERS = 10_000
END_KEYS = ("from", "to")
BENDING = ("ry", "rz")  # the directions that a plain hinge frees


class Springs(NamedTuple):
    """The stiffness in each direction of a support or a hinge, and the key path of its list or table."""

    by_direction: Mapping[str, Callable[[ResolvedValues], float]]
    key_path: KeyPath

    def stiffness(self, values: ResolvedValues) -> dict[str, float]:
        return {direction: spring(values) for direction, spring in self.by_direction.items()}


@dataclass(frozen=True)
class MemberEntry:
    """A member, or one copy of it, with its names resolved. `hinges` are by side: 0 for its start, 1 for its end."""

    table: MemberTable
    index: int  # among the study's members
    name: str
    ends: tuple[str, str]
    typed_ends: tuple[str, str]  # what the study calls them
    section: SectionOf
    material: MaterialOf
    up: Expressions  # none for the default direction
    hinges: Mapping[int, Springs]
    length_factor: float | None
    file_part: FilePart | None
    copy: PartCopy = ORIGINAL
    seats: tuple[str, ...] = ()  # the members, plates and axes that it sits on

    @property
    def place(self) -> StudyPlace:
        return StudyPlace(f'members "{self.name}"', ("members", self.index))


def read_members(data: StudyData, names: FrameNames, context: FrameContext) -> dict[str, MemberEntry]:
    """Each copy is an entry. The nodes that they need are added to `names`."""
    _require_count(len(data.members), least=0 if data.plates else 1)
    members: dict[str, MemberEntry] = {}
    sections = SectionReader(context)
    with key_context("defaults"):
        if data.defaults.section is not None:
            sections.read(data.defaults.section)
        if data.defaults.material is not None:
            context.material_of(data.defaults.material)
    for index, (place, table) in enumerate(entries(data.members, "members")):
        with place.context():
            original = _member(table.with_defaults(data.defaults), index, names, sections, context)
            if context.leaves_out(original.table.section):
                names.vacated.update(end for end in original.ends if end in names.typed)
                continue
            copies = read_copies(original.table.mirror, original.table.repeat, context)
            _require_count(len(members) + len(copies))
            copy_names = numbered(original.name, len(copies))
            if any(name in members or name in names.groups for name in (original.name, *copy_names)):
                raise InputError("another member has this name. Give each its own.", key_path=("name",))
            for name, copy in zip(copy_names, copies, strict=True):
                members[name] = _copied(replace(original, name=name, copy=copy), names, context)
        if len(copies) > 1:
            names.groups[original.name] = copy_names
        for side, key in enumerate(END_KEYS):
            names.ends[f"{original.name}.{key}"] = [members[name].ends[side] for name in copy_names]
            names.ends |= {f"{name}.{key}": [members[name].ends[side]] for name in copy_names}
    return members


def _require_count(count: int, least: int = 0) -> None:
    if not least <= count <= MAX_MEMBERS:
        raise InputError(
            f"a frame needs from 1 to {MAX_MEMBERS} [[members]], but there are {count}.", key_path=("members",)
        )


def side_of(word: str, ends: tuple[str, str]) -> int:
    """0 for "from" or the name of that node, and 1 for "to" or the name of that."""
    sides = {"from": 0, "to": 1, ends[0]: 0, ends[1]: 1}
    return sides[lookup(word, sides, "end of this member")]


def _member(
    table: MemberTable, index: int, names: FrameNames, sections: SectionReader, context: FrameContext
) -> MemberEntry:
    start, end = (_typed_end(table, key, names) for key in END_KEYS)
    if start == end:
        raise InputError(
            f'it has zero length: it runs from "{start}" to "{start}". Give it two different nodes.', key_path=("to",)
        )
    has_coordinates = isinstance(table.from_, tuple) or isinstance(table.to, tuple)
    default_name = f"member {index + 1}" if has_coordinates else f"{start}-{end}"
    assert table.section is not None and table.material is not None
    return MemberEntry(
        table=table,
        index=index,
        name=default_name if table.name is None else table.name,
        ends=(start, end),
        typed_ends=(start, end),
        up=context.expressions_at(table, "up"),
        hinges=_hinges(table, (start, end), context),
        section=sections.read(table.section),
        material=context.material_of(table.material),
        length_factor=table.number_at("length_factor") if "length_factor" in table else None,
        file_part=sections.file_part(table.section) if isinstance(table.section, FileSection) else None,
    )


def _typed_end(table: MemberTable, key: str, names: FrameNames) -> str:
    """The node that an end names, or else its key."""
    if not isinstance(table[key], tuple):
        return name_at(table, key, names.typed, "node")
    if len(table[key]) == 2 and not table.sits_on:
        with key_context(key):
            raise InputError("it has no Z. Give [x, y, z], or say what the member sits_on.")
    return key


def _copied(entry: MemberEntry, names: FrameNames, context: FrameContext) -> MemberEntry:
    """With a node of its own at each end that is not simply a named one."""
    ends = list(entry.ends)
    for side, key in enumerate(END_KEYS):
        if isinstance(entry.table[key], tuple):
            node = NodeEntry(entry.place, context.expressions_at(entry.table, key), entry.copy)
        elif entry.table.align or not entry.copy.is_original:
            node = names[ends[side]]._replace(copy=entry.copy)
        else:
            continue
        ends[side] = names.add(f"{entry.name}.{key}", node)
    return replace(entry, ends=(ends[0], ends[1]))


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
                hinges[side] = Springs(read_springs(free, 0.0, context), ("hinges", key))
    return hinges


def read_springs(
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
