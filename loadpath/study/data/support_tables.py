"""The table of [supports]."""

from typing import Annotated

from loadpath.core.errors import InputError
from loadpath.study.data.frame_tables import FOOTINGS, DirectionList, StiffnessTable
from loadpath.study.data.placing_tables import FaceName
from loadpath.study.data.table import BY_FORM, Table, optional, required
from loadpath.study.data.values import QuantityField, Reference, Text, Triple, checked_first, keyword

Kind = Annotated[str, keyword("kind of support", (*FOOTINGS, "sling"))]


class SupportTable(Table):
    """A support that needs more than its kind."""

    holds: Annotated[DirectionList | StiffnessTable | Kind, BY_FORM] = required(
        'A kind, such as "pinned" or "floor"; a list of held directions; or a stiffness for each direction.'
    )
    at: Reference | None = optional("The node that it is at; by default, the one that has its name.")
    on: Reference | None = optional("With distance: the member that it is on.")
    distance: QuantityField | None = optional("From that member's start.", "length")
    face: FaceName | None = optional("The face of that member that it is on; by default, its axis.")
    offset: Triple | None = optional("From the node, the axis or the face to the support, along X, Y and Z.", "length")
    case: Text | None = optional("The one load case that it acts in. That case then has no ordinary supports.")
    friction: QuantityField | None = optional("The coefficient of friction of a floor or a castor.", "number")
    hook: Triple | None = optional("Where a sling runs to; by default it is plumb.", "length")

    def check_keys(self) -> None:
        if "on" in self:
            self.one_of("at", "on")
            if "distance" not in self:
                raise InputError('give its "distance" from the member\'s start.', key_path=("distance",))
        else:
            self.refuse(("distance", "face"), "goes with on = a member")
        if self.holds != "sling":
            self.refuse(("hook",), 'goes with holds = "sling"')
        if self.holds not in ("floor", "castor"):
            self.refuse(("friction",), 'goes with holds = "floor" or "castor"')


def _require_holds(given: object) -> object:
    if isinstance(given, dict) and "holds" not in given and given.keys() & SupportTable.known_keys():
        raise InputError('say what it holds, as in: holds = "pinned", or "floor".', key_path=("holds",))
    return given


Support = Annotated[DirectionList | SupportTable | StiffnessTable | Kind, BY_FORM, checked_first(_require_holds)]
