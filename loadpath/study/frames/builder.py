"""A frame that a study describes itself, as the function that an assembly script would otherwise be."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from loadpath.core.errors import InputError
from loadpath.core.vectors import Array
from loadpath.design.design import Design
from loadpath.stock import profile
from loadpath.study.data import StudyData
from loadpath.study.expression_terms import ResolvedValues
from loadpath.study.frames.axes import add_axes, carry
from loadpath.study.frames.axis_entries import read_axes
from loadpath.study.frames.context import FrameContext
from loadpath.study.frames.entries import MemberEntry, read_members
from loadpath.study.frames.fastenings import fasten, read_fastenings
from loadpath.study.frames.footings import add_footings, read_feet, saw_legs
from loadpath.study.frames.joint_plates import add_joint_plates, add_standing_gussets, cap_tubes, read_joint_plates
from loadpath.study.frames.layout import PlacedFrame
from loadpath.study.frames.loose_parts import refuse_loose_parts
from loadpath.study.frames.placing import Placing
from loadpath.study.frames.plate_entries import read_plates
from loadpath.study.frames.plates import add_plates
from loadpath.study.frames.points import FrameNames
from loadpath.study.frames.seats import with_seats
from loadpath.study.frames.steps import StepReader
from loadpath.study.frames.supports import add_supports, read_supports, supports_in_use
from loadpath.study.frames.topology import Topology, compare_with_start, contact_notes, topology_of
from loadpath.study.parameters import Parameters
from loadpath.study.variables import NONE, Range

MAX_GAP_CLOSURES = 4  # one for each layer of a stack whose heights were rounded


class FrameStudy:
    """Called with the values of the study's variables, it gives their `Design`.

    If it `keeps_topology`, values are refused that undo a joint which the start values have.
    """

    def __init__(self, name: str, data: StudyData, context: FrameContext, *, keeps_topology: bool = True) -> None:
        self._name = name
        self._data = data
        self._notes = context.notes
        self._keeps_topology = keeps_topology
        names = FrameNames(data, context)
        self.names = names
        members = read_members(data, names, context)
        self._plates = read_plates(data, members, names, context)
        self._axes = read_axes(data, members, self._plates, names, context)
        self.members = with_seats(members, self._plates, self._axes, names)
        self._joint_plates = read_joint_plates(self.members, names, context, self._plates)
        self._fastenings = read_fastenings(data, self.members, context)
        self._placing = Placing(names, self.members, self._plates, self._axes, self._fastenings)
        self._feet = read_feet(self.members, context)
        self._supports = read_supports(data, self.members, names, context)
        self._steps = list(
            StepReader(names, self.members, self._plates, self._axes, self._supports, context).read(data)
        )

        self._start_values: dict[str, object] = {}
        self._parameter_names = []
        for key, variable in context.variables.items():
            if not isinstance(variable, Range) and not variable.options:
                self._parameter_names.append(key)
            elif variable.kind == "section":
                self._start_values[key] = None if variable.start == NONE else profile(str(variable.start))
            else:
                self._start_values[key] = variable.start
        self._start_topologies: dict[tuple[object, ...], Topology] = {}  # by the values of the fixed parameters

    def __call__(self, parameters: Parameters) -> Design:
        return self.built(parameters).design

    def built(self, parameters: Parameters) -> PlacedFrame:
        """The whole design, with what each of the study's names became in it."""
        frame = self._placed(vars(parameters))
        design = frame.design
        changes: list[str] = []
        if self._start_values and self._keeps_topology:
            changes += compare_with_start(topology_of(frame), self._topology_at_start(frame), self.members)
        standing = add_joint_plates(frame, self._joint_plates)
        add_plates(frame, self._plates)
        add_standing_gussets(frame, standing)
        design.notes += [*contact_notes(frame), *changes]
        add_axes(frame, self._axes, self._placing.from_lowest)
        fasten(frame, self.members, self._fastenings)
        add_supports(frame, list(supports_in_use(frame, self._supports, self.names.vacated)))
        add_footings(frame, self.members, self._feet)
        frame.refuse_crossed_bars()
        saw_legs(frame)
        cap_tubes(frame, self.members)
        refuse_loose_parts(frame, self._plates)
        carry(frame, self._axes)
        for place, step in self._steps:
            with place.context():
                step(frame)
        design.notes += self._notes
        return frame

    def _placed(self, values: ResolvedValues) -> PlacedFrame:
        positions, bolt_holes = self._placing.nodes(values, self._joined)
        frame = self._joined(values, positions, list(self.members.values()))
        frame.bolt_holes = bolt_holes
        return frame

    def _joined(
        self, values: ResolvedValues, nodes: Mapping[str, Array], members: Sequence[MemberEntry]
    ) -> PlacedFrame:
        """Place the members, and place them again as long as that closes gaps that rounding has left."""
        earlier = None
        for closures in range(MAX_GAP_CLOSURES + 1):
            design = Design(self._name, self_weight=self._data.self_weight)
            frame = PlacedFrame(design, values, nodes, mitre=self._data.mitre, may_move=closures < MAX_GAP_CLOSURES)
            if earlier is not None:
                frame.close_gaps(earlier)
            frame.place(members)
            if not frame.joints.gap_closures:
                break
            earlier = frame
        return frame

    def _topology_at_start(self, frame: PlacedFrame) -> Topology:
        """With the variables at their start values, and the fixed parameters as this frame has them."""
        fixed = tuple(frame.values[key] for key in self._parameter_names)
        if fixed not in self._start_topologies:
            try:
                topology = topology_of(self._placed({**frame.values, **self._start_values}))
            except InputError:
                topology = Topology({}, {})  # a start that cannot be built has no joints to keep
            self._start_topologies[fixed] = topology
        return self._start_topologies[fixed]
