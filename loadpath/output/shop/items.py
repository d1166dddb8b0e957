"""The parts list: identical parts under one number."""

from __future__ import annotations

import inspect
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from loadpath.design.design import Design
from loadpath.design.fastenings import WeldRun
from loadpath.design.parts import Member, Part
from loadpath.design.shapes import Shape
from loadpath.elements.fastener_solids import weld_bead
from loadpath.output.shop.congruence import ways_to_lay
from loadpath.output.shop.folder import file_stem
from loadpath.output.shop.requirements import FaceRequirements
from loadpath.output.shop.solids import ColouredSolid
from loadpath.stock import Profile
from loadpath.stock.conditions import condition_of

Supply = Literal["make", "buy", "weld"]
_ORDER: tuple[Supply, ...] = ("make", "buy", "weld")


@dataclass(frozen=True, eq=False)
class Item:
    """All `instances` have the first one's shape, each with the matrix that puts that shape in its place.

    Items share a `number` if they are one line to order: hardware of one designation, or welds of one size.
    """

    number: int
    name: str
    supply: Supply
    instances: tuple[ColouredSolid, ...]
    specifications: tuple[str, ...]
    is_from_plate: bool = False  # a flat of which no bar is bought
    revision: str = ""  # see `part_revisions`

    @property
    def first(self) -> ColouredSolid:
        return self.instances[0]

    @property
    def shape(self) -> Shape:
        return self.first.shape

    @property
    def quantity(self) -> int:
        return len(self.instances)

    @property
    def stock(self) -> Profile | None:
        return _stock_of(self.first.part)

    @property
    def part_number(self) -> str:
        return f"{self.number:03d}"

    @property
    def stem(self) -> str:
        """The start of its files' names."""
        return f"{self.part_number}-{file_stem(self.name)}"


def items_of(design: Design, solids: Sequence[ColouredSolid], from_plate: Collection[Part] = ()) -> list[Item]:
    """Numbered from 1: what is made, then what is bought, then weld metal."""
    groups: list[list[ColouredSolid]] = []
    alike: dict[object, list[list[ColouredSolid]]] = {}
    requirements = FaceRequirements(design)
    for placed in solids:
        candidates = alike.setdefault(_grouping_key(design, placed), [])
        for group in candidates:
            instance = _as_instance_of(group[0], placed, requirements)
            if instance is not None:
                group.append(instance)
                break
        else:
            groups.append([placed])
            candidates.append(groups[-1])
    groups.sort(key=lambda group: _ORDER.index(_supply(design, group[0].part)))
    numbers: dict[object, int] = {}
    items = [
        Item(
            number=numbers.setdefault(_line_of(design, group[0].part), len(numbers) + 1),
            name=_shared_name([placed.part.name for placed in group]),
            supply=_supply(design, group[0].part),
            instances=tuple(group),
            specifications=_specifications(design, group[0].part),
            is_from_plate=group[0].part in from_plate,
        )
        for group in groups
    ]
    return sorted(items, key=lambda item: item.number)


def weld_run_of(design: Design, part: Part) -> WeldRun | None:
    """The weld whose bead this part is, if it is one."""
    runs = design.added_parts[part].details.welds if part in design.added_parts else ()
    return next((run for run in runs if any(bead is part.shape for bead in run.beads)), None)


def _line_of(design: Design, part: Part) -> object:
    """What the parts of one line in the bill of materials have in common, if that is not their shape."""
    if run := weld_run_of(design, part):
        return run.form, round(run.size, 6), part.material.name
    return tuple(design.specifications[part]) if part in design.added_parts and part in design.specifications else part


def _as_instance_of(
    first: ColouredSolid, placed: ColouredSolid, requirements: FaceRequirements
) -> ColouredSolid | None:
    """The part as the first one's shape in another place, if its threads and finishes then lie on the same faces."""
    for transform in ways_to_lay(first.shape, placed.shape):
        instance = replace(placed, shape=first.shape, matrix=placed.matrix @ transform)
        wanted, found = (requirements.of(solid.part, solid.shape, solid.matrix) for solid in (first, instance))
        if placed.part.bought or wanted.signature == found.signature:
            return instance
    return None


def _specifications(design: Design, part: Part) -> tuple[str, ...]:
    condition = condition_of(part.material) if _supply(design, part) == "make" else ""
    return tuple(filter(None, (*design.specifications.get(part, ()), condition)))


def _grouping_key(design: Design, placed: ColouredSolid) -> object:
    """All but the shape that two parts must share."""
    part = placed.part
    # The threads of a made part are compared face by face.
    threads = sorted({thread.name for thread in design.threads if thread.at.part is part}) if part.bought else []
    fits = sorted({classes for pair, classes in design.fits.items() if part in pair})
    specifications = frozenset(_specifications(design, part))
    # Two things to buy may fill the same envelope, and differ in what they were chosen from.
    catalogue_shape = placed.shape if part.bought and _stock_of(part) is None else None
    # Two folded parts with one solid may be folded along different edges.
    blank = next((blank.outline for blank in design.folded_blanks if blank.plates[0] is part), None)
    return (
        blank,
        _line_of(design, part) if part in design.added_parts else None,
        part.material.name,
        part.material.density,
        _supply(design, part),
        _stock_of(part),
        specifications,
        tuple(threads),
        tuple(fits),
        catalogue_shape,
    )


def _stock_of(part: Part) -> Profile | None:
    return part.profile if isinstance(part, Member) else None


def _supply(design: Design, part: Part) -> Supply:
    if part.bought:
        return "buy"
    return "weld" if part in design.added_parts or part.shape.recipe is inspect.unwrap(weld_bead) else "make"


def _shared_name(names: Sequence[str]) -> str:
    """Both "left leg 1" and "right leg 2" are a "leg". Names that do not end alike go by the first."""
    words = names[0].split()
    shared = [word for word in words if all(word in name.split() for name in names)]
    noun = next((word for word in reversed(words) if not word[0].isdigit()), None)
    return " ".join(shared) if len(names) > 1 and noun in shared else names[0]
