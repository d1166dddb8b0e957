"""Reading [bracing]: what the braces are made of, and where they may go."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from loadpath.core.errors import BuildError, InputError, error_context, key_context
from loadpath.core.vectors import Array
from loadpath.stock import Profile
from loadpath.stock.families import RECTANGULAR_TUBES, ROUND_TUBES, Family
from loadpath.stock.names import nominal_wall
from loadpath.study.costs import Catalogue
from loadpath.study.data import StudyData
from loadpath.study.data.bracing_tables import ClearBoxTable
from loadpath.study.data.frame_tables import MemberTable
from loadpath.study.data.places import entries
from loadpath.study.data.placing_tables import as_list
from loadpath.study.data.study_tables import StockSizesTable
from loadpath.study.frames.brace_room import BraceRoom, ClearBox
from loadpath.study.frames.braces import PROPOSED
from loadpath.study.frames.builder import FrameStudy
from loadpath.study.frames.context import FrameContext, name_at
from loadpath.study.frames.layout import PlacedFrame
from loadpath.study.frames.sections import SectionReader
from loadpath.study.names import spelling_in
from loadpath.study.variables import NONE, Choice, Variable, read_variable

# The keys of [defaults] that suit a brace. The others place, copy, turn or support the study's own members.
SHARED_DEFAULTS = ("section", "material", "weld", "connector", "caps", "theory", "colour")
DEFAULT_VARIABLE = "brace"
NARROWEST_DEFAULT = 20.0  # mm, unless the frame's own members may be narrower
MAX_MIN_ANGLE = 60.0  # degrees. No triangle has all its angles greater
_INCH_TUBES = (Family.RHS_IN, Family.SHS_IN)


class BracingRules:
    """The table, with its names resolved.

    Attributes:
        section_name: A variable or a stock name, and `material_name` likewise.
        hosts: The members that braces may end on.
    """

    def __init__(self, data: StudyData, frame: FrameStudy, context: FrameContext) -> None:
        table = data.bracing
        assert table is not None
        self.table = table
        self.section_name = table.section or default_variable_name(data)
        self.section = SectionReader(context).read(self.section_name)
        self.variable = context.variable_named(self.section_name)
        chosen = context.variables.get(self.variable or "")
        if isinstance(chosen, Choice) and chosen.is_optional:
            raise InputError(
                f'the variable "{self.variable}" is optional, but proposed braces are left out anyway where they do '
                "not pay. Give them a variable that is not optional.",
                key_path=("section",),
            )
        materials = Counter(str(entry.table.material) for entry in frame.members.values())
        self.material_name = table.material or materials.most_common(1)[0][0]
        context.material_of(self.material_name)
        self.min_angle = table.number_at("min_angle")
        if not 0 < self.min_angle <= MAX_MIN_ANGLE:
            raise InputError(
                f"min_angle must be above 0 and at most {MAX_MIN_ANGLE:g} degrees, not {self.min_angle:g}.",
                key_path=("min_angle",),
            )
        named = []
        for index, word in enumerate(as_list(table.on)):
            with error_context("on", ("on", index) if isinstance(table.on, tuple) else ("on",)):
                named += frame.names.parts_named(word, frame.members, "member")
        self.hosts = frozenset(named or frame.members)
        self._boxes = []
        for number, (place, box) in enumerate(entries(table.keep_clear, "keep_clear"), start=1):
            with place.context():
                corners = [_corner(box, key, frame, context) for key in ("from", "to")]
            name = f'keep_clear "{box.name}"' if box.name else f"keep_clear box {number}"
            self._boxes.append((place, name, corners))

    def room_in(self, frame: PlacedFrame) -> BraceRoom:
        boxes = []
        for place, name, corners in self._boxes:
            with key_context("bracing"), place.context():
                low, high = np.sort([corner(frame) for corner in corners], axis=0)
                if not (low < high).all():
                    raise BuildError("the box is flat, and keeps nothing clear. Its corners must differ in X, Y and Z.")
            boxes.append(ClearBox(name, low, high))
        return BraceRoom(frame.design, boxes, self.min_angle)


def _corner(box: ClearBoxTable, key: str, frame: FrameStudy, context: FrameContext) -> Callable[[PlacedFrame], Array]:
    if isinstance(box[key], tuple):
        coordinates = context.expressions_at(box, key)
        return lambda placed: np.array(placed.numbers(coordinates))
    node = name_at(box, key, frame.names.typed, "node")
    return lambda placed: placed.position(node)


def with_own_defaults(data: StudyData) -> tuple[tuple[MemberTable, ...], MemberTable]:
    """The members, each with the defaults that braces must not take, and the defaults that are left."""
    given = data.defaults.as_document()
    shared = MemberTable.read({key: value for key, value in given.items() if key in SHARED_DEFAULTS})
    own = MemberTable.read({key: value for key, value in given.items() if key not in SHARED_DEFAULTS})
    return tuple(member.with_defaults(own) for member in data.members), shared


def default_variable_name(data: StudyData) -> str:
    """The study's own "brace" if that is a variable, and not an optional one. Otherwise a name that is free."""
    own = spelling_in(DEFAULT_VARIABLE, data.variables)
    if own is not None:
        table = data.variables[own]
        is_section = isinstance(table, StockSizesTable) and not table.is_plate
        is_section |= any(isinstance(choice, str) and " " in choice for choice in getattr(table, "choices", ()))
        if is_section and not getattr(table, "optional", False):
            return own
    name = DEFAULT_VARIABLE
    while spelling_in(name, [*data.variables, *data.parameters]):
        name += "_section"
    return name


def bracing_variables(data: StudyData, variables: Mapping[str, Variable], catalogue: Catalogue) -> dict[str, Variable]:
    """What [bracing] adds to a study's variables and parameters."""
    if data.bracing is None:
        return {}
    if spelling_in(PROPOSED, variables):
        raise InputError(f'it needs the name "{PROPOSED}" for itself. Rename that variable.')
    added: dict[str, Variable] = {}
    table = default_variable(data, variables, catalogue)
    if table is not None:
        name = default_variable_name(data)
        try:
            sizes = read_variable(name, StockSizesTable.read(table), catalogue)
        except InputError:
            raise InputError(
                f"no {table['stock']} size suits this frame's members. Give the braces a section."
            ) from None
        assert isinstance(sizes, Choice)
        added[name] = Choice(name, "section", sizes.options[0], sizes.options)
    return added | {PROPOSED: Choice(PROPOSED, "name", NONE)}


def default_variable(data: StudyData, variables: Mapping[str, Variable], catalogue: Catalogue) -> dict[str, Any] | None:
    """Its entry in [variables], unless the study gives a section: tube like the frame's own, and no thinner."""
    assert data.bracing is not None
    if data.bracing.section is not None or default_variable_name(data) in data.variables:
        return None
    sizes = [_sizes_of(member.with_defaults(data.defaults), variables, catalogue) for member in data.members]
    families = Counter(_brace_family(options[0], data) for options in sizes if options)
    table: dict[str, Any] = {"stock": str(families.most_common(1)[0][0] if families else _brace_family(None, data))}
    every_size = [size for options in sizes for size in options]
    if every_size:
        narrowest = min(min(size.width, size.depth) for size in every_size)
        widest = max(max(size.width, size.depth) for size in every_size)
        table["width"] = [f"{min(narrowest, NARROWEST_DEFAULT):g} mm", f"{widest:g} mm"]
        walls = [nominal_wall(size) for size in every_size if size.family in (*RECTANGULAR_TUBES, *ROUND_TUBES)]
        if walls and table["stock"] != Family.TSLOT:
            # Thin tube is not welded to thick, but a brace need not be as thick as a heavy frame.
            table["wall"] = [f"{min(*filter(None, walls), 2.0):g} mm", f"{widest / 2:g} mm"]
    return table


def _sizes_of(member: MemberTable, variables: Mapping[str, Variable], catalogue: Catalogue) -> Sequence[Profile]:
    """The stock sizes that it may have. None for a shape, a file or a mistake, which its own reader reports."""
    if not isinstance(member.section, str):
        return []
    variable = variables.get(spelling_in(member.section, variables) or "")
    names = (variable.start, *variable.options) if isinstance(variable, Choice) else (member.section,)
    try:
        return [catalogue.profile(str(name)) for name in names if name != NONE]
    except InputError:
        return []


def _brace_family(size: Profile | None, data: StudyData) -> Family:
    family = None if size is None else size.family
    if family in (*ROUND_TUBES, Family.TSLOT):
        return Family(family)
    is_in_inches = family in _INCH_TUBES or (data.units == "in" and family not in RECTANGULAR_TUBES)
    return Family.SHS_IN if is_in_inches else Family.SHS
