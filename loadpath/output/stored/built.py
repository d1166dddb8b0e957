"""A design as plain data, for comparing it with another: read from a result.json, or from the like of one."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from loadpath.core.errors import InputError, error_context
from loadpath.output.stored.reading import field_of, printable, stored_from
from loadpath.output.stored.result import StoredPart, StoredResult


class BuiltPart(NamedTuple):
    """A result of release 0.1.0, or of `verify`, has no `revision`. The part's `measures` then stand in for it."""

    name: str
    material: str
    kg: float
    item: int | None = None
    item_name: str = ""
    revision: str = ""
    section: str | None = None
    extents: tuple[float, ...] = ()
    notes: tuple[str, ...] = ()
    drawing: str = ""
    measures: StoredPart | None = None


class BuiltJoint(NamedTuple):
    """`text` says how its parts are cut, or what fastens them."""

    name: str
    parts: frozenset[str]
    text: str


@dataclass(frozen=True)
class BuiltDesign:
    """`cuts` and `fastenings` are None if the result does not record them. Weld metal is not among the `parts`."""

    result: StoredResult
    size: str
    revision: str
    quantity: float
    units: str
    parameter_units: Mapping[str, str]
    parts: Mapping[str, BuiltPart]
    cuts: tuple[BuiltJoint, ...] | None
    fastenings: tuple[BuiltJoint, ...] | None

    @property
    def has_part_revisions(self) -> bool:
        return bool(self.parts) and all(part.revision for part in self.parts.values())


def built_design(result: StoredResult) -> BuiltDesign:
    content = result.content
    with error_context(f"{result.path.name} is damaged"):
        cuts = field_of(content, "cuts", list, None)
        joints = field_of(content, "joints", list, None)
        units = field_of(content, "parameter_units", dict, {})
        return BuiltDesign(
            result=result,
            size=field_of(content, "size", str, ""),
            revision=field_of(content, "revision", str, ""),
            quantity=field_of(content, "quantity", float, 1.0),
            units="in" if content.get("units") == "in" else "mm",
            parameter_units={name: field_of(units, name, str) for name in units},
            parts=_parts(result),
            cuts=None if cuts is None else tuple(_joint(cut, field_of(cut, "cut", str)) for cut in cuts),
            fastenings=None if joints is None else tuple(_joint(joint, _fastening(joint)) for joint in joints),
        )


def built_from(record: Mapping[str, Any]) -> BuiltDesign:
    """From data that has the keys of a result.json."""
    return built_design(stored_from(Path("the design"), dict(record)))


def _parts(result: StoredResult) -> dict[str, BuiltPart]:
    records = field_of(result.content, "parts", list, None)
    if records is None:
        return {name: BuiltPart(name, part.material, part.kg, measures=part) for name, part in result.parts.items()}
    parts = {}
    for record in records:
        name = field_of(record, "name", str)
        item = field_of(record, "item", float, None)
        extents = field_of(record, "extents", list, [])
        if len(extents) not in (0, 3):
            raise InputError(f'part "{name}" has too few extents, or too many.')
        if field_of(record, "supply", str, "") != "weld":
            parts[name] = BuiltPart(
                name=name,
                material=field_of(record, "material", str, ""),
                kg=field_of(record, "mass_kg", float),
                item=None if item is None else int(item),
                item_name=field_of(record, "item_name", str, name),
                revision=field_of(record, "revision", str, ""),
                section=field_of(record, "section", str, None),
                extents=tuple(field_of({"extents": extent}, "extents", float) for extent in extents),
                notes=tuple(map(printable, field_of(record, "notes", list, []))),
                drawing=field_of(record, "drawing", str, ""),
                measures=result.parts.get(name),
            )
    return parts


def _joint(record: object, text: str) -> BuiltJoint:
    return BuiltJoint(field_of(record, "name", str), frozenset(map(printable, field_of(record, "parts", list))), text)


def _fastening(joint: object) -> str:
    return field_of(joint, "size", str, "") or field_of(joint, "fastening", str, "") or "not fastened"
