"""The tables of a shaft, and of what is seated on it."""

from typing import Annotated

from loadpath.core.errors import InputError
from loadpath.study.data.table import BY_FORM, Table, optional, required
from loadpath.study.data.values import QuantityField, Reference, Switch, Text, Triple, keyword

SEAT_KINDS = ("bearing", "pulley", "gear", "sprocket", "coupling", "hub")
SIGNED_AXES = ("+x", "-x", "+y", "-y", "+z", "-z", "x", "y", "z")
ShaftDirection = Annotated[Triple | Annotated[str, keyword("direction", SIGNED_AXES)], BY_FORM]


class GearTable(Table):
    """A spur gear with 20 degree teeth."""

    module: QuantityField = required("The module.", "length")
    teeth: QuantityField = required("The number of teeth.", "number")


class SeatTable(Table):
    """A bearing, or a keyed hub, on a shaft."""

    name: Text | None = optional("The name of its part; by default the shaft's name, and what it is.")
    at: QuantityField = required("The distance along the shaft to its middle.", "length")
    bearing: Reference | None = optional('A family: "ball", "spherical roller" or "taper pair". Or a number: "6206".')
    pulley: QuantityField | None = optional("The pitch diameter of a pulley.", "length")
    gear: GearTable | None = optional("The module and the teeth of a spur gear.")
    sprocket: QuantityField | None = optional("The pitch diameter of a sprocket.", "length")
    coupling: QuantityField | None = optional("The outside diameter of a flexible coupling.", "length")
    hub: QuantityField | None = optional("The outside diameter of any other keyed part, such as a fan.", "length")
    diameter: QuantityField | None = optional("The diameter of the seat. Left out, it is searched.", "length")
    locating: Switch = optional("Whether this bearing holds the shaft along its axis.", default=False)
    width: QuantityField | None = optional("The length of a hub along the shaft.", "length")
    mass: QuantityField | None = optional("The mass of a hub; by default that of a solid steel disc.", "mass")
    pull: Triple | None = optional("A force on a hub along X, Y and Z, such as both strands of a belt.", "force")
    mate: ShaftDirection | None = optional("The direction of the mating gear, pulley or sprocket.", "number")
    drives: Switch = optional("Whether the power enters the shaft at this hub.", default=False)
    power: QuantityField | None = optional("The power that leaves the shaft at this hub; by default the rest.", "power")

    def check_keys(self) -> None:
        kinds = [kind for kind in SEAT_KINDS if kind in self]
        if not kinds:
            raise InputError(f"say what is seated here, with one of the keys {', '.join(SEAT_KINDS)}.")
        self.refuse(kinds[1:], f'does not go with "{kinds[0]}". Give each part a seat of its own')
        if self.kind == "bearing":
            self.refuse(("width",), "is for a hub. A bearing's width follows from its bore")
            self.refuse(("mass", "pull", "mate", "drives", "power"), "is for a hub, not for a bearing")
        else:
            self.refuse(("locating",), f"is for a bearing, not for a {self.kind}")
            if "width" not in self:
                raise InputError('the key "width" is missing.', key_path=("width",))

    @property
    def kind(self) -> str:
        return next(kind for kind in SEAT_KINDS if kind in self)


class ShaftTable(Table):
    """A stepped shaft. Its shoulders, fillets and keys follow from what is seated on it."""

    name: Text = optional("The shaft's name.", default="shaft")
    material: Text = required("Its steel, or a variable of materials.")
    power: QuantityField | None = optional("The power that enters it.", "power")
    torque: QuantityField | None = optional("The torque that enters it, in place of the power.", "moment")
    speed: QuantityField = required("Its speed.", "rotational speed")
    seats: tuple[SeatTable, ...] = required("Its bearings and hubs.")
    start: Triple | None = optional("The point that the seats are measured from; by default the origin.", "length")
    along: ShaftDirection | None = optional("The direction of its axis; by default X.", "number")
    length: QuantityField | None = optional("Its length; by default it ends at its last seat.", "length")
    turning: ShaftDirection | None = optional(
        "The direction that it turns right-handedly about. Left out, both ways are checked.", "number"
    )
    fatigue_factor: QuantityField = optional("The safety factor in fatigue.", "number", default=2)
    reliability: QuantityField = optional("The fraction of shafts that survive fatigue.", "number", default=0.5)
    surface: Annotated[str, keyword("surface", ("ground", "machined", "hot-rolled"))] = optional(
        "Its finish, for fatigue.", default="machined"
    )
    life: QuantityField = optional("The rating life of its bearings, with its unit.", default="20000 h")
    max_slope: QuantityField | None = optional('The greatest slope at a gear or a bearing, such as "0.001 rad".')
    max_deflection: QuantityField | None = optional("The greatest movement of a hub.", "length")
    max_twist: QuantityField | None = optional("The greatest twist in one metre.", "angle")

    def check_keys(self) -> None:
        self.one_of("power", "torque")
