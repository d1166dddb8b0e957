"""A frame that a study describes itself, as the function that an assembly script would otherwise be."""

from __future__ import annotations

from collections.abc import Mapping

from loadpath.core.errors import InputError, error_context
from loadpath.design.design import Design
from loadpath.stock import profile
from loadpath.study.expressions import Values
from loadpath.study.files.fields import Fields, separator_warnings
from loadpath.study.frames.actions import Actions
from loadpath.study.frames.entries import Context, read_members, read_nodes, read_supports
from loadpath.study.frames.joints import Joints
from loadpath.study.frames.layout import PlacedFrame
from loadpath.study.frames.plates import add_plates, read_plates
from loadpath.study.frames.topology import Topology, compare_with_start, contact_notes, topology_of
from loadpath.study.parameters import Parameters
from loadpath.study.variables import Range, Variable

FRAME_KEYS = ("nodes", "members", "supports", "loads", "masses", "combinations", "self_weight", "mitre")
FRAME_LIMITS = ("deflection", "tipping")
MAX_CLOSINGS = 4  # one for each layer of a stack whose heights were rounded


class FrameStudy:
    def __init__(
        self, name: str, study: Fields, limits: Fields, context: Context, variables: Mapping[str, Variable] = {}
    ) -> None:
        self._starts = {
            key: profile(str(each.start)) if each.kind == "section" else each.start
            for key, each in variables.items()
            if isinstance(each, Range) or each.options
        }
        self._fixed = [key for key in variables if key not in self._starts]
        self._at_start: dict[tuple[object, ...], Topology] = {}
        self._name = name
        self._notes = context.notes
        self._notes += separator_warnings(study.table)
        self._self_weight = study.get("self_weight", bool, True)
        self._mitre = study.get("mitre", bool, True)
        self._nodes = read_nodes(study.get("nodes", dict), context)
        self._members = read_members(study.get("members", list), self._nodes, context)
        self._plates = read_plates(self._members, self._nodes, context)
        self._supports = read_supports(study.get("supports", dict, {}), self._nodes, context)
        self._actions = Actions(self._nodes, self._members, context)
        self._actions.read(study, limits)

    def __call__(self, parameters: Parameters) -> Design:
        layout = self._laid_out(vars(parameters))
        design = layout.design
        design.notes += contact_notes(layout.joints.contacts)
        if self._starts:
            design.notes += compare_with_start(topology_of(layout), self._topology_at_start(layout))
        layout.support(self._supports)
        add_plates(layout, self._plates)
        for place, step in self._actions.steps:
            with error_context(place):
                step(layout)
        design.notes += self._notes
        return design

    def _laid_out(self, values: Values) -> PlacedFrame:
        earlier = None
        for closings in range(MAX_CLOSINGS + 1):
            design = Design(self._name, self_weight=self._self_weight)
            layout = PlacedFrame(design, values, self._nodes, Joints(design, self._mitre, closings < MAX_CLOSINGS))
            if earlier is not None:
                layout.close_gaps(earlier)
            layout.place(list(self._members.values()))
            if not layout.joints.closings:
                break
            earlier = layout
        return layout

    def _topology_at_start(self, layout: PlacedFrame) -> Topology:
        """With the variables at their start values, and the fixed parameters as the layout has them."""
        fixed = tuple(layout.values[key] for key in self._fixed)
        if fixed not in self._at_start:
            try:
                self._at_start[fixed] = topology_of(self._laid_out({**layout.values, **self._starts}))
            except InputError:
                self._at_start[fixed] = Topology({}, {})  # a start that cannot be built has no joints to keep
        return self._at_start[fixed]
