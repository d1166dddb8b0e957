"""The table that lets a search propose braces."""

from typing import Annotated, Any

from loadpath.core.errors import InputError
from loadpath.study.data.placing_tables import NodeOrPoint, PartNames
from loadpath.study.data.table import BY_FORM, Table, optional, required
from loadpath.study.data.values import (
    QuantityField,
    Switch,
    Text,
    WholeNumber,
    also_described_as,
    checked_first,
    keyword,
)

BRACE_KINDS = ("diagonal", "knee", "tie")
MAX_DIVISIONS = 12


class ClearBoxTable(Table):
    """A box, square to the global axes, that no proposed brace may enter."""

    name: Text | None = optional("What messages call it.")
    from_: NodeOrPoint = required("One corner: a node, or coordinates.", "length")
    to: NodeOrPoint = required("The opposite corner: a node, or coordinates.", "length")


def _as_box(given: Any) -> Any:
    """Two corners in a list, or under min and max, are a box too."""
    if isinstance(given, list | tuple):
        if len(given) != 2:
            raise InputError("give a box by two opposite corners, as in { from = [0, 0, 0], to = [600, 400, 700] }.")
        return {"from": given[0], "to": given[1]}
    if isinstance(given, dict) and not given.keys() & {"from", "to"}:
        return {{"min": "from", "max": "to"}.get(key, key): value for key, value in given.items()}
    return given


ClearBox = Annotated[ClearBoxTable, checked_first(_as_box)]


class BracingTable(Table):
    """Braces that `loadpath optimize` proposes itself. Every key may be left out."""

    section: Text | None = optional(
        'A section variable or a stock name, for all the braces. By default it is the variable "brace", which is '
        "added if the study has none."
    )
    material: Text | None = optional("A material or a variable; by default that of most members.")
    kinds: tuple[Annotated[str, keyword("kind of brace", BRACE_KINDS)], ...] = optional(
        "The kinds of brace that may be proposed.", default=BRACE_KINDS
    )
    on: PartNames | None = optional("The members that braces may end on; by default all.")
    keep_clear: Annotated[tuple[ClearBox, ...] | ClearBox, BY_FORM] = optional(
        "Boxes that no brace may enter.", default=()
    )
    min_angle: QuantityField = optional(
        "The least angle between a brace and any member that it meets.", "angle", default=30
    )
    max_braces: Annotated[WholeNumber, also_described_as({"minimum": 1})] = optional(
        "The most braces in one design.", default=12
    )
    divisions: Annotated[WholeNumber, also_described_as({"minimum": 1, "maximum": MAX_DIVISIONS})] = optional(
        "Braces end at joints, and where each span between joints is divided into so many equal parts.", default=4
    )
    symmetry: Switch = optional("Whether the braces keep the frame's mirror symmetry.", default=True)

    def check_keys(self) -> None:
        if not self.kinds:
            raise InputError(f"kinds is empty. Choose from {', '.join(BRACE_KINDS)}.", key_path=("kinds",))
        if self.on == ():
            raise InputError("on is empty. Name some members, or leave it out.", key_path=("on",))
        if self.max_braces < 1:
            raise InputError(f"max_braces must be at least 1, not {self.max_braces}.", key_path=("max_braces",))
        if not 1 <= self.divisions <= MAX_DIVISIONS:
            raise InputError(
                f"divisions must be from 1 to {MAX_DIVISIONS}, not {self.divisions}.", key_path=("divisions",)
            )
