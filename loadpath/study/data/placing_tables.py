"""The keys that place a member or a plate, and that copy it."""

from typing import Annotated

from loadpath.core.errors import InputError
from loadpath.design.parts import FACES
from loadpath.study.data.table import BY_FORM, Table, optional, required
from loadpath.study.data.values import (
    QuantityField,
    Reference,
    Triple,
    WholeNumber,
    also_described_as,
    checked_first,
    keyword,
)

MAX_REPEATS = 1000
FaceName = Annotated[str, keyword("face", FACES)]
FaceNames = Annotated[tuple[FaceName, ...] | FaceName, BY_FORM]
PartNames = Annotated[tuple[Reference, ...] | Reference, BY_FORM]


def _two_or_three(given: object) -> object:
    if isinstance(given, list | tuple) and len(given) not in (2, 3):
        raise InputError(f"give [x, y, z], or with sits_on [x, y], but there are {len(given)} values.")
    return given


Coordinates = Annotated[
    tuple[QuantityField, ...], also_described_as({"minItems": 2, "maxItems": 3}), checked_first(_two_or_three)
]
MemberEndPlace = Annotated[Coordinates | Reference, BY_FORM]
NodeOrPoint = Annotated[Triple | Reference, BY_FORM]


def as_list(given: tuple[str | int, ...] | str | int | None) -> list[str]:
    """The names in a key that takes one, or a list of them."""
    if given is None:
        return []
    return list(map(str, given if isinstance(given, tuple) else [given]))


class MirrorTable(Table):
    """Planes to mirror in. Each doubles the number of copies."""

    x: QuantityField | None = optional("The X of a plane that is square to X.", "length")
    y: QuantityField | None = optional("The Y of a plane that is square to Y.", "length")
    z: QuantityField | None = optional("The Z of a level plane.", "length")


class RepeatTable(Table):
    """Copies in a row."""

    count: WholeNumber = required("How many there are, with the first.")
    step: Triple = required("From each to the next, along X, Y and Z.", "length")

    def check_keys(self) -> None:
        if not 1 <= self.count <= MAX_REPEATS:
            raise InputError(f"count must be from 1 to {MAX_REPEATS}, not {self.count}.", key_path=("count",))
