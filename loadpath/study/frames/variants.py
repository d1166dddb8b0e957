"""A frame whose members depend on its values: optional ones may be left out, and proposed braces added."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from loadpath.core.errors import BuildError, InputError, error_context, key_context
from loadpath.core.omissions import listed
from loadpath.design.design import Design
from loadpath.study.data import StudyData
from loadpath.study.data.frame_tables import MemberTable
from loadpath.study.frames.brace_room import BraceLine
from loadpath.study.frames.braces import PROPOSED, Brace, names_of, read_braces
from loadpath.study.frames.bracing import BracingRules, with_own_defaults
from loadpath.study.frames.builder import FrameStudy
from loadpath.study.frames.context import FrameContext
from loadpath.study.frames.layout import PlacedFrame
from loadpath.study.parameters import Parameters
from loadpath.study.variables import NONE, Choice, Variable, optional_names

UNBRACED = (
    "no braces were proposed for this design: it is the frame as the study gives it. Only `loadpath optimize` uses "
    "[bracing], and adds braces where they pay."
)
MAX_KEPT_FRAMES = 64


class PlacedBrace(NamedTuple):
    """A brace, with its entry for [[members]]."""

    brace: Brace
    line: BraceLine
    entry: dict[str, Any]


class FrameVariants:
    """As a `FrameStudy`, for a study that has optional variables or [bracing]."""

    def __init__(self, name: str, data: StudyData, context: FrameContext) -> None:
        self._name = name
        self._data = data
        self._context = context
        self._optional = optional_names(context.variables)
        self._frames: dict[frozenset[str], FrameStudy] = {}
        # With every member in it, the whole study is checked as it is read.
        self.whole = self._unbraced(frozenset())
        self.rules = None
        self.brace_variable = None  # the section variable that only proposed braces have, if there is one
        if data.bracing is not None:
            with key_context("bracing"):
                self.rules = BracingRules(data, self.whole, context)
            if self.rules.variable is not None and not self.members_of([self.rules.variable]):
                self.brace_variable = self.rules.variable

    def __call__(self, parameters: Parameters) -> Design:
        frame = self.unbraced_frame(parameters)
        if self.rules is None:
            return frame.design
        braces = self.braces_in(frame)
        if not braces:
            frame.design.note(UNBRACED)
            return frame.design
        members, defaults = with_own_defaults(self._data)
        added = tuple(MemberTable.read(brace.entry) for brace in braces)
        data = self._data.model_copy(update={"members": (*members, *added), "defaults": defaults})
        # The braces are placed for these values alone. The frame without them was compared with its start.
        context = self._context_without(self._left_out(vars(parameters)))
        return FrameStudy(self._name, data, context, keeps_topology=False)(parameters)

    def unbraced_frame(self, parameters: Parameters) -> PlacedFrame:
        left_out = self._left_out(vars(parameters))
        if not left_out:
            return self.whole.built(parameters)
        try:
            return self._unbraced(left_out).built(parameters)
        except InputError as error:
            raise BuildError(f"{self._absence(left_out)}: {error}", key_path=error.key_path) from None

    def braces_in(self, frame: PlacedFrame) -> list[PlacedBrace]:
        """Those that the frame's values propose. One that cannot be built there is refused."""
        rules = self.rules
        assert rules is not None
        room = rules.room_in(frame)
        with error_context(PROPOSED):
            braces = read_braces(str(frame.values[PROPOSED]), frame.nodes)
        names = names_of(braces, [*self.whole.members, *self.whole.names.groups, *frame.design.parts, *frame.axes])
        section = rules.section(frame.values)
        placed: list[PlacedBrace] = []
        for name, brace in zip(names, braces, strict=True):
            line = BraceLine(name, brace.start.position(frame.position), brace.end.position(frame.position))
            fault = room.fault(line, section, [other.line for other in placed])
            if fault is not None:
                raise BuildError(f'the proposed brace "{name}" {fault}.', key_path=("bracing",))
            entry: dict[str, Any] = {"name": name, "from": _in_mm(line.start.tolist()), "to": _in_mm(line.end.tolist())}
            entry |= {"section": rules.section_name, "material": rules.material_name}
            if (up := room.up_of(line, section)) is not None:
                entry["up"] = (up.round(9) + 0.0).tolist()
            placed.append(PlacedBrace(brace, line, entry))
        return placed

    def members_of(self, variables: Sequence[str] | frozenset[str]) -> list[str]:
        """The names of the members whose section is one of these variables."""
        return [
            name
            for name, entry in self.whole.members.items()
            if isinstance(entry.table.section, str) and self._context.variable_named(entry.table.section) in variables
        ]

    def _left_out(self, values: Mapping[str, Any]) -> frozenset[str]:
        return frozenset(name for name in self._optional if values[name] is None)

    def _absence(self, left_out: frozenset[str]) -> str:
        settings = " and ".join(f"{name} = {NONE}" for name in sorted(left_out))
        return f"with {settings}, and so without {listed(self.members_of(left_out)) or 'its members'}"

    def _unbraced(self, left_out: frozenset[str]) -> FrameStudy:
        if left_out not in self._frames:
            if len(self._frames) >= MAX_KEPT_FRAMES:
                del self._frames[next(iter(self._frames))]
            self._frames[left_out] = FrameStudy(self._name, self._data, self._context_without(left_out))
        return self._frames[left_out]

    def _context_without(self, left_out: frozenset[str]) -> FrameContext:
        """Each optional variable starts as these values have it: left out, or in some size."""
        variables: dict[str, Variable] = dict(self._context.variables)
        for name in self._optional:
            variable = variables[name]
            assert isinstance(variable, Choice)
            sized = variable.sizes[len(variable.sizes) // 2] if variable.start == NONE else variable.start
            variables[name] = replace(variable, start=NONE if name in left_out else sized)
        return replace(self._context, variables=variables, left_out=left_out, notes=list(self._context.notes))


def _in_mm(position: Sequence[float]) -> list[str]:
    return [f"{coordinate + 0.0:.9f} mm" for coordinate in position]
