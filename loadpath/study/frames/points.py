"""A frame's nodes, both those that it names and those that coordinates and copies make, and its groups of copies."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from loadpath.core.errors import InputError
from loadpath.core.vectors import Array
from loadpath.study.data import StudyData
from loadpath.study.data.places import StudyPlace, named_place
from loadpath.study.expression_terms import ResolvedValues
from loadpath.study.frames.context import Expressions, FrameContext
from loadpath.study.frames.copies import ORIGINAL, PartCopy
from loadpath.study.names import lookup, spelling_in

MAX_NODES = 20_000


class NodeEntry(NamedTuple):
    """A node that has no third coordinate gets its height from what its member sits on."""

    place: StudyPlace
    coordinates: Expressions
    copy: PartCopy = ORIGINAL

    def position(self, values: ResolvedValues) -> Array:
        typed = np.zeros(3)
        with self.place.context():
            typed[: len(self.coordinates)] = [coordinate(values) for coordinate in self.coordinates]
            return self.copy.position(typed, values)


class FrameNames(Mapping[str, NodeEntry]):
    """The nodes by name.

    Attributes:
        typed: The names under [nodes].
        groups: For the name of each member or plate that has copies, their names.
        ends: For "MEMBER.from" and "MEMBER.to", the node at that end of each copy.
        vacated: The named nodes at which a member ends that is left out.
    """

    def __init__(self, data: StudyData, context: FrameContext) -> None:
        if len(data.nodes) > MAX_NODES:
            raise InputError(f"there are {len(data.nodes)} nodes, and the limit is {MAX_NODES}.", key_path=("nodes",))
        self.typed = data.nodes.keys()
        self.groups: dict[str, list[str]] = {}
        self.ends: dict[str, list[str]] = {}
        self.vacated: set[str] = set()
        self._nodes: dict[str, NodeEntry] = {}
        for name, coordinates in data.nodes.items():
            place = named_place("nodes", name)
            with place.context():
                self._nodes[name] = NodeEntry(place, context.expressions(coordinates, "length"))

    def __getitem__(self, name: str) -> NodeEntry:
        return self._nodes[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._nodes)

    def __len__(self) -> int:
        return len(self._nodes)

    def add(self, name: str, node: NodeEntry) -> str:
        """Gives its name, which is changed if that is taken."""
        while name in self._nodes:
            name += "'"
        self._nodes[name] = node
        return name

    def nodes_named(self, word: str) -> list[str]:
        """One node, or the like ends of a member's copies. A word that is neither is given back."""
        end = None if spelling_in(word, self.typed) else spelling_in(word, self.ends)
        return [word] if end is None else self.ends[end]

    def copies_named(self, word: str) -> list[str]:
        """The copies of a member or a plate. Any other word is given back."""
        group = None if not self.groups else spelling_in(word, self.groups)
        return [word] if group is None else self.groups[group]

    def parts_named(self, word: str, parts: Collection[str], what: str) -> list[str]:
        """Those of the `parts` that a word names: one, or all the copies of one."""
        groups = {name: copies for name, copies in self.groups.items() if copies[0] in parts}
        name = lookup(word, [*groups, *parts], what)
        return groups.get(name, [name])
