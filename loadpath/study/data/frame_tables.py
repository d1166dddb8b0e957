"""The tables of a frame's members."""

import inspect
from collections.abc import Callable, Mapping
from functools import cache
from typing import Annotated, Any, ClassVar

from loadpath import stock
from loadpath.core.errors import InputError, at_key
from loadpath.core.frame_terms import DOFS, THEORIES, Theory
from loadpath.study.data.placing_tables import FaceNames, MemberEndPlace, MirrorTable, PartNames, RepeatTable
from loadpath.study.data.table import BY_FORM, Table, optional, required
from loadpath.study.data.values import (
    Pair,
    QuantityField,
    Reference,
    Switch,
    Text,
    Triple,
    WholeNumber,
    also_described_as,
    checked_first,
    described_as,
    keyword,
    two_values,
)
from loadpath.study.names import lookup

SHAPES: dict[str, Callable[..., stock.Profile]] = {
    "rect_tube": stock.rect_tube,
    "round_tube": stock.round_tube,
    "round_bar": stock.round_bar,
    "flat_bar": stock.flat_bar,
    "angle": stock.angle,
    "channel": stock.channel,
    "i_beam": stock.i_beam,
}
HELD_DIRECTIONS = {"fixed": DOFS, "pinned": DOFS[:3]}

# A list of directions, or a table that gives each a stiffness.
DirectionList = tuple[Annotated[str, keyword("direction", DOFS)], ...]
StiffnessTable = Annotated[Mapping[str, QuantityField], also_described_as({"propertyNames": {"enum": list(DOFS)}})]
Directions = Annotated[DirectionList | StiffnessTable, BY_FORM]
SupportKind = Annotated[str, keyword("kind of support", HELD_DIRECTIONS)]
AxisName = Annotated[str, keyword("direction", ("x", "y", "z"))]


class ShapeSection(Table):
    """A section by its shape and its sizes."""

    shape: Annotated[str, keyword("shape", SHAPES)] = required("The shape, which settles the sizes that are needed.")
    width: QuantityField | None = optional("The outer size across the member.", "length")
    depth: QuantityField | None = optional("The outer size in the direction `up`.", "length")
    diameter: QuantityField | None = optional("The outer diameter of round tube or bar.", "length")
    wall: QuantityField | None = optional("The thickness of a tube's wall or an angle's legs.", "length")
    web: QuantityField | None = optional("The thickness of the web of a channel or an I-beam.", "length")
    flange: QuantityField | None = optional("The thickness of the flanges of a channel or an I-beam.", "length")
    corner_radius: QuantityField | None = optional("Outer; by default that of cold-formed tube.", "length")
    root_radius: QuantityField | None = optional("The radius of the fillet at the root of a leg or a flange.", "length")
    toe_radius: QuantityField | None = optional("The radius at the tip of a leg or a flange.", "length")
    slope: QuantityField | None = optional("The slope of the inner faces of the flanges.", "number")

    def check_keys(self) -> None:
        sizes = _sizes_of(self.shape)
        for key in self.quantity_keys():
            with at_key(key):
                lookup(key, sizes, "key")
        for key, parameter in sizes.items():
            if parameter.default is parameter.empty and key not in self:
                raise InputError(f'the key "{key}" is missing.', key_path=(key,))


@cache
def _sizes_of(shape: str) -> Mapping[str, inspect.Parameter]:
    return inspect.signature(SHAPES[shape]).parameters


class FileSection(Table):
    """A section from a drawing or a solid."""

    file: Text = required("A DXF, STEP or STL file.")
    solid: WholeNumber | None = optional("Which solid of the file, counted from 1 with the largest first.")
    outline: WholeNumber | None = optional("Which outline of the drawing, counted from 1.")
    unit: Text | None = optional("The unit of length that the file is in.")
    scale: Annotated[Any, described_as({"type": ["string", "number"]})] = optional(
        'The scale that it is drawn to: "2:1" is twice full size.'
    )
    axis: Annotated[Any, described_as({"type": ["string", "array"]})] = optional(
        'The direction of a solid\'s length: "x", "y", "z" or a vector.'
    )


class PlateTable(Table):
    """The keys that face plates and gussets share."""

    thickness: QuantityField = required("The plate's thickness.", "length")
    on: Reference | None = optional("The other member; by default the joint's chord.")
    material: Text | None = optional("A material or a variable; by default the other member's material.")


class FacePlateTable(PlateTable):
    """A plate between a member's end and the face that it is welded to."""

    margin: QuantityField | None = optional(
        "How far it runs past the member each way; by default a quarter of the face's breadth.", "length"
    )


Legs = Annotated[Pair, two_values("give one length, or two: along this member and along the other.")]


class GussetTable(PlateTable):
    """A triangular plate in the corner of two members, or of a member and the plate that it stands on."""

    size: Annotated[QuantityField | Legs, BY_FORM] = required(
        "Its length along both members, or [along this one, along the other].", "length"
    )
    towards: Annotated[Triple | Reference, BY_FORM] | None = optional(
        "A node or a direction that picks the side, if the other member runs through.", "number"
    )


def _by_end(key: str, plate: type[PlateTable]) -> Any:
    """An annotation: refuse a plate's own keys where the member's ends are wanted."""

    def check(given: object) -> object:
        if isinstance(given, Mapping):
            for name in given.keys() & plate.known_keys():
                tables = given[name] if isinstance(given[name], list) else [given[name]]
                if not all(isinstance(table, Mapping) for table in tables):
                    raise InputError(f"say at which end, as in: {key} = {{ from = {{ thickness = 6, ... }} }}")
        return given

    return checked_first(check)


FOOTINGS = ("fixed", "pinned", "floor", "castor")
FeetByKind = Annotated[
    Mapping[str, tuple[QuantityField, ...]], also_described_as({"propertyNames": {"enum": list(FOOTINGS)}})
]
FacePlates = Annotated[FacePlateTable | tuple[FacePlateTable, ...], BY_FORM]
Gussets = Annotated[GussetTable | tuple[GussetTable, ...], BY_FORM]


class MemberTable(Table):
    """A straight member. It needs from, to, section and material, of its own or from [defaults]."""

    needed_keys: ClassVar[tuple[str, ...]] = ("from", "to", "section", "material")
    # A member that gives one key of a set takes no other of it from the defaults.
    rival_keys: ClassVar[tuple[tuple[str, ...], ...]] = (("up", "flat"), ("bolts", "weld", "connector"))

    name: Text | None = optional('Its name; by default those of its nodes, as FROM-TO, or else "member 1" and so on.')
    from_: MemberEndPlace | None = optional("Its start: a node, or coordinates.", "length")
    to: MemberEndPlace | None = optional("Its end: a node, or coordinates.", "length")
    section: Annotated[Text | FileSection | ShapeSection, BY_FORM] | None = optional(
        "A variable, a stock name, a shape with its sizes, or a file."
    )
    material: Text | None = optional("A bundled material, one of the study's own, or a variable.")
    up: Triple | None = optional("The direction of the section's depth: Z, or X for a plumb member.", "number")
    flat: Switch = optional("Lay its depth level, in place of up.", default=False)
    sits_on: PartNames | None = optional(
        "The members, plates or axis that it rests on. An end that is given as [x, y] takes its height from them."
    )
    align: FaceNames | None = optional("The face, or two, that lie on the line from its start to its end.")
    bolts: Text | None = optional('What holds it where it sits: a count, a thread and a grade, as in "4 x M8 10.9".')
    weld: QuantityField | None = optional("The leg of the fillet welds at its ends, and where it sits.", "length")
    connector: QuantityField | None = optional(
        "The stiffness of the T-slot connectors at its ends, and where it sits.", "rotational stiffness"
    )
    caps: Switch = optional("Close each of its open ends with a welded cap, if it is a tube.", default=False)
    ends: Annotated[str, keyword("kind of support", FOOTINGS)] | None = optional(
        "A support at each end. A leg has a floor or a castor only under its lower end."
    )
    feet: Annotated[tuple[QuantityField, ...] | FeetByKind, BY_FORM] = optional(
        "The distances from its start at which it stands on the floor; or a list of them for each kind of support.",
        "length",
        default=(),
    )
    mirror: MirrorTable | None = optional("Add its mirror images.")
    repeat: RepeatTable | None = optional("Add copies in a row. They are mirrored too.")
    hinges: Annotated[tuple[Text, ...] | Mapping[str, Directions], BY_FORM] = optional(
        "The ends (from, to or the node's name) that pass no bending moment; or, by end, the free directions or "
        "their springs.",
        default=(),
    )
    theory: Annotated[Theory, keyword("theory", THEORIES)] = optional(
        "The beam theory. A bar carries axial force alone.", default="timoshenko"
    )
    tension_only: Switch = optional("A rod or a cable, which goes slack in place of taking compression.", default=False)
    through: Switch = optional(
        "It runs through its joints whatever the sizes, and the others are cut to it.", default=False
    )
    length_factor: QuantityField | None = optional(
        "The effective length factor K for the column check, in place of that from the frame's buckling.", "number"
    )
    colour: Text | None = optional('The colour in the STEP file and the report, such as "#e0913a".')
    face_plates: Annotated[Mapping[str, FacePlates], _by_end("face_plates", FacePlateTable)] | None = optional(
        "By end (from, to or the node's name): a plate between this member and the face that it is welded to."
    )
    gussets: Annotated[Mapping[str, Gussets], _by_end("gussets", GussetTable)] | None = optional(
        "By end (from, to or the node's name): a triangular plate in the corner, or a list of them."
    )

    def check_keys(self) -> None:
        if self.tension_only and "theory" in self and self.theory != "bar":
            self.refuse(("theory",), "does not go with tension_only, which makes it a bar")
        for keys in self.rival_keys:
            given = [key for key in keys if self[key]]
            if len(given) > 1:
                self.one_of(*given[:2])

    def with_defaults(self, defaults: "MemberTable") -> "MemberTable":
        overruled = {key for keys in self.rival_keys if any(key in self for key in keys) for key in keys}
        taken = [key for key in defaults.given_keys() if key not in self and key not in overruled]
        return self.model_copy(update={self.known_keys()[key]: defaults[key] for key in taken}) if taken else self
