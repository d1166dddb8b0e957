"""Which members are joined to which: the warnings about eccentric joints, and keeping them through a search."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from loadpath.core.errors import BuildError
from loadpath.study.frames.entries import MemberEntry
from loadpath.study.frames.joints import NEAR_MISS_GAP, ContactKind
from loadpath.study.frames.layout import PlacedFrame

MAX_LISTED = 4  # pairs of members in one note
_JOINED = "They are joined rigidly there, with that eccentricity, and the package has the weld"
_EXPLANATIONS: dict[ContactKind, str] = {
    "ends on": f"{_JOINED}. The end is cut to the other's side.",
    "is butted to": f"{_JOINED}.",
    "lies against": (
        f"{_JOINED}. Thin walls bend under such a joint, which may then move several times as far as beams predict: "
        "verify it. If they are not to be fastened, move them apart."
    ),
    "lies along": (
        "They are joined rigidly all along, so that they bend as one, and the package has the weld. If they are not "
        "to be fastened, move them apart."
    ),
    "is coped to": "They end so close together that they overlap, and the package has the weld between them.",
    "nearly touches": (
        f"They are under {NEAR_MISS_GAP:g} mm apart, and are not joined. If they are meant to be, close the gap."
    ),
}
_LOAD_BEARING = ("ends on", "is butted to", "lies against", "lies along")


class Topology(NamedTuple):
    """What is joined to what, by the members' names in the study. `contacts` are the joints off the axes."""

    neighbours: dict[str, set[str]]
    contacts: dict[frozenset[str], tuple[str, ContactKind, str]]


def topology_of(frame: PlacedFrame) -> Topology:
    name_of = {piece: entry.name for piece, entry in frame.entry_of.items()}
    neighbours = {}
    for name, pieces in frame.pieces.items():
        neighbours[name] = {name_of[other] for piece in pieces for other in frame.joints.neighbours[piece]}
    contacts = {}
    for member, kind, other, _ in frame.joints.contacts:
        if kind in _LOAD_BEARING:
            pair = frozenset((name_of[member], name_of[other]))
            contacts[pair] = (name_of[member], kind, name_of[other])
    return Topology(neighbours, contacts)


def _is_meant(first: MemberEntry, second: MemberEntry) -> bool:
    """Whether the study has placed one by its face, which then follows the sections' sizes."""
    return first.name in second.seats or second.name in first.seats or bool(first.table.align or second.table.align)


def contact_notes(frame: PlacedFrame) -> Iterator[str]:
    """One warning for each kind of contact."""
    by_kind: defaultdict[ContactKind, list[str]] = defaultdict(list)
    for member, kind, other, eccentricity in frame.joints.contacts:
        entries = frame.entry_of[member], frame.entry_of[other]
        if kind in _LOAD_BEARING and _is_meant(*entries):
            continue
        if kind == "nearly touches" and any(seat in frame.plates for entry in entries for seat in entry.seats):
            continue  # the plate is between them
        distance = f", {eccentricity:.4g} mm from its axis" if kind in _LOAD_BEARING else ""
        by_kind[kind].append(f'"{member.name}" {kind} "{other.name}"{distance}')
    for kind, pairs in by_kind.items():
        more = f"; and {len(pairs) - MAX_LISTED} more pairs likewise" if len(pairs) > MAX_LISTED else ""
        yield f"{'; '.join(pairs[:MAX_LISTED])}{more}. {_EXPLANATIONS[kind]}"


def compare_with_start(here: Topology, at_start: Topology, members: Mapping[str, MemberEntry]) -> Iterator[str]:
    """Refuse values of the variables that undo a contact of the start design, and warn of other changes."""
    for pair, (member, kind, other) in at_start.contacts.items():
        if pair in here.contacts:
            _, kind_here, _ = here.contacts[pair]
            is_kept = (kind_here == "ends on") == (kind == "ends on")
        else:
            is_kept = other in here.neighbours[member]
        if not is_kept:
            raise BuildError(
                f'"{member}" {kind} "{other}" with the start values of the variables, but not with these, which '
                "would make it another structure. To keep the joint at every size, let the node follow the section "
                'variable, as in "rail.depth / 2". To do without it, change the start values.',
                key_path=members[member].place.key_path,
            )
    for member, kind, other in here.contacts.values():
        if at_start.neighbours and other not in at_start.neighbours[member]:
            yield f'"{member}" {kind} "{other}" with these values of the variables, but not with their start values.'
    for member, others in at_start.neighbours.items():
        for other in sorted(others - here.neighbours[member]):
            # Two that met on a third member, and have only moved along it, are still joined through it.
            shared = others & at_start.neighbours[other] & here.neighbours[member] & here.neighbours[other]
            if member < other and not shared:
                yield f'"{member}" and "{other}" are joined with the start values of the variables, but not with these.'
    if not all(_is_meant(members[member], members[other]) for member, _, other in at_start.contacts.values()):
        yield (
            "a search passes over any values with which members that touch at the start would part or cut into each "
            'other. A node can follow a section variable, as in "rail.depth / 2", so that every size is tried.'
        )
