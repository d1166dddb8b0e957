"""Reading [[axes]]."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import TypeVar

from loadpath.core.errors import InputError, at_key, key_context
from loadpath.elements.linear_axes import plate_thickness
from loadpath.stock import BallScrew, ProfileRail, ball_screw, profile_rail
from loadpath.study.data import StudyData
from loadpath.study.data.axis_tables import AxisTable
from loadpath.study.data.places import StudyPlace, entries
from loadpath.study.data.placing_tables import as_list
from loadpath.study.expression_terms import Expression, ResolvedValues
from loadpath.study.frames.context import Expressions, FrameContext, MaterialOf
from loadpath.study.frames.points import FrameNames
from loadpath.study.names import folded

Bought = TypeVar("Bought")


@dataclass(frozen=True)
class AxisEntry:
    """An axis with its names resolved. `sizes` are by the keywords of `linear_axis`."""

    table: AxisTable
    place: StudyPlace
    members: tuple[str, ...]
    rail: Callable[[ResolvedValues], ProfileRail]
    drive: Callable[[ResolvedValues], BallScrew]
    material: MaterialOf | None
    travel: Expressions
    sizes: Mapping[str, Expression]

    def height(self, values: ResolvedValues) -> float:
        """From the face that has the rails to the carriage's outer face."""
        rail = self.rail(values)
        return rail.height + (self.sizes["thickness"](values) if "thickness" in self.sizes else plate_thickness(rail))


def read_axes(
    data: StudyData, members: Collection[str], plates: Collection[str], names: FrameNames, context: FrameContext
) -> dict[str, AxisEntry]:
    taken = set(map(folded, (*members, *plates, *names.groups)))
    axes = {}
    for place, table in entries(data.axes, "axes"):
        with place.context():
            if folded(table.name) in taken:
                raise InputError(
                    "a member, a plate or another axis has this name. Give it its own.", key_path=("name",)
                )
            taken.add(folded(table.name))
            axes[table.name] = _axis(table, place, members, names, context)
    return axes


def _axis(
    table: AxisTable, place: StudyPlace, members: Collection[str], names: FrameNames, context: FrameContext
) -> AxisEntry:
    with key_context("on"):
        on = [name for word in as_list(table.on) for name in names.parts_named(word, members, "member")]
        if not on:
            raise InputError("it names no member.")
    sizes = {key: context.expression_at(table, key) for key in ("speed", "life_km")}
    carriage = table.carriage
    with key_context("carriage"):
        sizes |= {key: context.expression_at(carriage, key) for key in carriage.quantity_keys()}
        material = None if carriage.material is None else context.material_of(carriage.material)
    return AxisEntry(
        table=table,
        place=place,
        members=tuple(dict.fromkeys(on)),
        rail=_bought(table, "rail", profile_rail, context),
        drive=_bought(table, "drive", ball_screw, context),
        material=material,
        travel=context.expressions_at(table, "travel"),
        sizes=sizes,
    )


def _bought(
    table: AxisTable, key: str, find: Callable[[str], Bought], context: FrameContext
) -> Callable[[ResolvedValues], Bought]:
    """For a key that names a catalogue's entry, or a variable."""
    variable = context.variable_named(table[key])

    def chosen(values: ResolvedValues) -> Bought:
        with at_key(key):
            return find(table[key] if variable is None else str(values[variable]))

    if variable is None:
        chosen({})
    return chosen
