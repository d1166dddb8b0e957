"""The tables of [[plates]]: a plate on a member's end, or a sheet on nodes."""

from typing import Annotated

from loadpath.core.errors import InputError
from loadpath.study.data.frame_tables import AxisName, DirectionList, SupportKind
from loadpath.study.data.placing_tables import MirrorTable, NodeOrPoint, RepeatTable
from loadpath.study.data.table import BY_FORM, Table, optional, required
from loadpath.study.data.values import (
    Pair,
    QuantityField,
    Reference,
    Setting,
    Switch,
    Text,
    Triple,
    WholeNumber,
    two_values,
)

Sides = Annotated[Pair, two_values("give two lengths, along the plate's own X and Y, such as [300, 200].")]
OnPlate = Annotated[Pair, two_values("give two coordinates, along the plate's own X and Y, such as [50, -20].")]
PlaceOnPlate = Annotated[OnPlate | Reference, BY_FORM]


class PatternTable(Table):
    """The keys that place holes and anchors."""

    at: PlaceOnPlate | None = optional(
        "The centre: a node, or [x, y] in the plate's own axes. By default, the middle of the plate.", "length"
    )
    pattern: Sides | None = optional("Four at the corners of a rectangle of this size; two, if a side is 0.", "length")
    circle: QuantityField | None = optional("The diameter of a circle on which `count` are evenly spaced.", "length")
    count: WholeNumber | None = optional("How many are on the circle.")

    def check_keys(self) -> None:
        if "circle" in self or "count" in self:
            self.refuse(("pattern",), "does not go with circle and count")
            for key in ("circle", "count"):
                if key not in self:
                    raise InputError(f'the key "{key}" is missing.', key_path=(key,))


class HolesTable(PatternTable):
    """One round hole, or a pattern of them."""

    diameter: QuantityField = required("The diameter of each.", "length")


class AnchorsTable(PatternTable):
    """Bolts that hold the plate to the ground. Their holes are made for them."""

    bolt: Text = required('The thread, such as "M16" or "5/8-11", or a variable.')
    grade: Setting | None = optional("The property class or the SAE grade; by default 8.8, or grade 5.")

    def check_keys(self) -> None:
        super().check_keys()
        self.one_of("pattern", "circle")


class WindowTable(Table):
    """An opening with straight sides."""

    size: Sides | None = optional("The sides of a rectangle.", "length")
    at: PlaceOnPlate | None = optional(
        "The rectangle's centre: a node, or [x, y] in the plate's own axes. By default, the middle of the plate.",
        "length",
    )
    corners: tuple[PlaceOnPlate, ...] | None = optional("The corners of a polygon: nodes, or each [x, y].", "length")

    def check_keys(self) -> None:
        if self.one_of("size", "corners") == "corners":
            self.refuse(("at",), "goes with size, not with corners")


RibLegs = Annotated[Pair, two_values("give one length, or two: along the member and along the plate.")]


class RibsTable(Table):
    """Equal ribs that are welded to the plate."""

    count: WholeNumber = required("How many: round the member, or evenly spaced behind a sheet.")
    thickness: QuantityField = required("The thickness of each.", "length")
    size: Annotated[QuantityField | RibLegs, BY_FORM] = required(
        "On a member's end, a triangle's legs: [along the member, along the plate]. On a sheet, their depth.", "length"
    )
    along: Annotated[Triple | AxisName, BY_FORM] | None = optional(
        "On a sheet, the direction in which they run; by default across its shorter span.", "number"
    )


class EdgeTable(Table):
    """A support all along straight lines of a sheet."""

    held: Annotated[DirectionList | SupportKind, BY_FORM] = required('"fixed", "pinned", or the held directions.')
    along: tuple[Reference, ...] | None = optional("Two or more nodes that it runs between; by default, all round.")


class FlatPlateTable(Table):
    """A plate that bends: on a member's end, or a flat sheet on nodes."""

    name: Text | None = optional('The plate\'s name; by default "NODE plate", or "plate 1" and so on for a sheet.')
    at: NodeOrPoint | None = optional(
        'The member\'s end that it is welded on: a node, coordinates, "MEMBER.from" or "MEMBER.to".', "length"
    )
    size: Sides | None = optional(
        "With at: its lengths along its own X and Y, which are global if it is level.", "length"
    )
    corners: tuple[NodeOrPoint, ...] | None = optional(
        "A sheet's corners, anticlockwise about its normal: nodes, or coordinates.", "length"
    )
    thickness: QuantityField = required("The plate's thickness.", "length")
    material: Text | None = optional("A material or a variable; by default that of the members that it is welded to.")
    holes: Annotated[tuple[HolesTable, ...] | HolesTable, BY_FORM] = optional("Round holes.", default=())
    windows: Annotated[tuple[WindowTable, ...] | WindowTable, BY_FORM] = optional("Other openings.", default=())
    ribs: RibsTable | None = optional("Ribs that stiffen it.")
    anchors: AnchorsTable | None = optional("Bolts to the ground, which support it.")
    normal: Annotated[Triple | AxisName, BY_FORM] | None = optional(
        "With at: the direction that it is square to; by default the member's.", "number"
    )
    up: Triple | None = optional("With at: the direction of its own Y; by default Y, or the member's depth.", "number")
    on_top: Switch = optional("With corners: lay it on the members, and not between them.", default=False)
    folded_from: Text | None = optional("With corners: the sheet that it is one blank with, folded at their edge.")
    bend_radius: QuantityField | None = optional("The inner radius of that fold; by default the thickness.", "length")
    supports: Annotated[tuple[EdgeTable, ...] | EdgeTable, BY_FORM] = optional(
        "With corners: supports along its edges.", default=()
    )
    mirror: MirrorTable | None = optional("Add its mirror images.")
    repeat: RepeatTable | None = optional("Add copies in a row. They are mirrored too.")
    colour: Text | None = optional('The colour in the STEP file and the report, such as "#e0913a".')

    def check_keys(self) -> None:
        if self.one_of("at", "corners") == "corners":
            self.refuse(("size", "normal", "up"), "goes with at = a member's end, not with corners")
            return
        self.refuse(("on_top", "folded_from", "bend_radius", "supports"), "goes with corners, not with at")
        if self.size is None:
            raise InputError('the key "size" is missing.', key_path=("size",))
