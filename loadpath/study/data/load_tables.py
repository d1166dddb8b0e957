"""The tables of a frame's loads and masses, and of the limits on it."""

from typing import Annotated, Any

from loadpath.core.errors import InputError
from loadpath.design.design import SERVICE
from loadpath.design.records import FRICTION
from loadpath.study.data.frame_tables import AxisName
from loadpath.study.data.table import BY_FORM, Table, optional, required
from loadpath.study.data.values import (
    Pair,
    QuantityField,
    Reference,
    Switch,
    Text,
    Triple,
    described_as,
    two_values,
)

CaseNames = Annotated[tuple[Text, ...] | Text, BY_FORM]
Stretch = Annotated[Pair, two_values("give two distances from the member's start, such as [100, 400].")]


class LoadTable(Table):
    """A load at a node, or spread on a member or a plate. Directions are global."""

    name: Annotated[Any, described_as({"type": "string"})] = optional("A label for the load, which messages use.")
    case: Text = optional("The load case that it belongs to.", default=SERVICE)
    at: Reference | None = optional("The node that it acts at.")
    on: Reference | None = optional("The member or the plate that it is spread on.")
    force: Triple | None = optional("The force along X, Y and Z. On a member or a plate, it is the total.", "force")
    moment: Triple | None = optional("The moment about X, Y and Z, at a node.", "moment")
    per_length: Triple | None = optional("The force per length along X, Y and Z, on a member.", "force per length")
    pressure: QuantityField | None = optional("On a plate: a pressure against its normal.", "stress")
    between: Stretch | None = optional("Two distances from the member's start; by default, all of it.", "length")

    def check_keys(self) -> None:
        if self.one_of("at", "on") == "at":
            self.refuse(("per_length", "between"), "goes with on = a member, not with at = a node")
            self.refuse(("pressure",), "goes with on = a plate, not with at = a node")
            if self.force is None and self.moment is None:
                raise InputError("it has neither a force nor a moment.", key_path=("force",))
        else:
            self.refuse(("moment",), "acts at a node: add one on the member, and write at = its name")
            if "pressure" in self:
                self.refuse(("force", "per_length", "between"), "does not go with pressure. Give it a load of its own")
            elif "per_length" in self:
                self.one_of("force", "per_length")
            elif "force" not in self:
                raise InputError('give either "force" or "per_length", or on a plate "pressure".', key_path=("force",))


class MassTable(Table):
    """A mass that the frame carries. It weighs and vibrates, but is not counted in the frame's mass."""

    name: Text | None = optional("The mass's name; by default that of its node or member.")
    at: Reference | None = optional("The node that it is at.")
    on: Reference | None = optional("The member or the plate that it is spread on.")
    mass: QuantityField = required("The mass.", "mass")

    def check_keys(self) -> None:
        self.one_of("at", "on")


class DeflectionTable(Table):
    """A limit on the deflection of a node or a plate, or on the bending of a member."""

    name: Text | None = optional("The check's name; by default that of its node or member.")
    at: Reference | None = optional("The node whose deflection is limited.")
    along: Annotated[Triple | AxisName, BY_FORM] | None = optional(
        "The direction in which a node or a plate is measured; by default, the resultant.", "number"
    )
    relative_to: Reference | None = optional("A node whose deflection is subtracted.")
    member: Reference | None = optional("The member whose own bending is limited.")
    plate: Reference | None = optional("The plate whose greatest deflection is limited.")
    cantilever: Switch = optional("Measure the member from the tangent at its held end.", default=False)
    max: QuantityField = required(
        'The greatest deflection: a length, or for a member a share such as "L/200".', "length"
    )
    cases: CaseNames | None = optional("The load cases or combinations that it applies to; by default, all.")

    def check_keys(self) -> None:
        if "plate" in self:
            self.refuse(("at", "member", "relative_to", "cantilever"), "does not go with plate = a plate")
        elif self.one_of("at", "member") == "at":
            self.refuse(("cantilever",), "goes with member = a member, not with at = a node")
        else:
            self.refuse(("along", "relative_to"), "goes with at = a node, not with member = a member")


class TippingTable(Table):
    """The frame, standing loose on its feet, must not tip."""

    feet: tuple[Text, ...] = optional("The nodes that it stands on; by default the supported ones.", default=())
    tilt: QuantityField = optional("The slope of the floor, in any direction.", "angle", default=0.0)
    factor: QuantityField = optional("The factor on the slope and on every load but the weight.", "number", default=1.0)
    friction: QuantityField = optional("The coefficient of friction at the feet.", "number", default=FRICTION)
    cases: CaseNames | None = optional("The load cases or combinations that it applies to; by default, all.")
