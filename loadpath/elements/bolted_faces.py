"""Bolts between two parts that touch on a flat face, or from a part into the floor, chosen for the designer."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import get_args

import numpy as np

from loadpath.analysis.beams.fatigue_bolts import bolts_last
from loadpath.analysis.beams.situations import Situation
from loadpath.core.check import Check
from loadpath.core.errors import BuildError, InputError, error_context, suggestion
from loadpath.core.omissions import Omission, listed
from loadpath.core.vectors import Array, VectorLike, vector
from loadpath.design.design import Design
from loadpath.design.fastening_site import Site
from loadpath.design.fastenings import BoltTension, Details, Fastening, Recess
from loadpath.design.parts import Body, Member, Part, Point, part_of
from loadpath.design.records import Joint
from loadpath.elements.bolt_checks import FOR_FATIGUE
from loadpath.elements.bolt_groups import BoltGroup
from loadpath.elements.bolt_loads import (
    AnchorLoads,
    BoltLoading,
    anchor_designation,
    anchor_loads,
    are_laid_together,
    loadings_of_laid_body,
    loads_in_joint,
)
from loadpath.elements.bolt_room import BoltedWall, BoltRoom, Into, bolt_room
from loadpath.elements.bolt_surroundings import surroundings
from loadpath.elements.facets import ContactFace, contact_face
from loadpath.elements.given_bolts import FLOOR
from loadpath.stock.bolts import Bolt, BoltSize
from loadpath.stock.bolts import bolt as find_bolt

__all__ = ["bolt_together"]

METRIC = ("M3", "M4", "M5", "M6", "M8", "M10", "M12", "M16", "M20", "M24", "M30", "M36")
INCH = ("M3", "M4", "M5", "1/4-20", "5/16-18", "3/8-16", "1/2-13", "5/8-11", "3/4-10", "1-8", "1-1/4-7", "1-1/2-6")
LARGEST_FOR_FACE = 0.3  # of the root of the face's area
LARGEST_FOR_THICKNESS = 1.25
SMALLEST = 0.45  # of the largest that fits, so that the screws of a light joint are in proportion to its parts
_WITH_CLASS = re.compile(r"(\S+)\s+(?:class\s+)?(\d+\.\d|grade\s+\d)")
THROUGH_THICKNESS = 1.25  # times a part's own thickness: a longer hole runs some other way
LONG_GRIP = 3.5  # diameters
UNCHECKED = Omission(
    "bolted_faces",
    "Bolted faces are taken as rigid, which holds while they neither open nor slip. Prying, "
    "and the stress at holes in plates and bodies are not checked.",
)


@dataclass(frozen=True, eq=False, kw_only=True)
class BoltedFaces(Fastening):
    """What the designer gave, and once it is laid out, the `choices` that fit, the weakest first.

    If it `is_optional`, it vanishes where it has no room, and its joint is reported as unfastened.
    """

    design: Design
    bolt: Bolt | None = None
    has_given_class: bool = False
    count: int | None = None
    positions: Array | None = None
    intos: tuple[Into | None, ...] = (None,)
    is_optional: bool = False
    is_laid: bool = False
    choices: tuple[Bolt, ...] = ()
    group: BoltGroup | None = None
    rated_for: AnchorLoads | None = None
    pressure_force: float | Callable[[Situation], float] = 0.0

    @property
    def has_free_pattern(self) -> bool:
        return self.count is None and self.positions is None

    def laid_out(self, site: Site) -> Fastening | None:
        drawings = self.design.made_fastenings
        made = None if drawings is None else drawings.counterpart(self)
        if drawings is not None and made is None and self.is_optional:
            return None
        try:
            with error_context(f'bolts of "{self.name}"'):
                return self._laid_out(site) if made is None else self._laid_out_like(made)
        except BuildError:
            if self.is_optional:
                return None
            raise

    def _sides(self) -> list[tuple[ContactFace, Part, Part | None]]:
        """Each way round: the face, the part that takes the heads, and the other."""
        first, second = (*self.parts, None)[:2]
        assert first is not None
        near = self.position if self.positions is None else self.positions.mean(axis=0)
        face = contact_face(first, second, near)
        if face is None:
            raise BuildError("the parts touch on no flat face. Place them face to face, or weld them.")
        sides = [(face, first, second)]
        if second is not None:
            sides.append((ContactFace(face.origin, face.axes * [[1], [-1], [-1]], face.half), second, first))
        return sides

    def _laid_out_like(self, made: BoltedFaces) -> Fastening:
        """With the holes that are drawn, through the walls that these parts have."""
        drawn = made.group
        assert drawn is not None
        face, part, other = next(side for side in self._sides() if side[1].name == drawn.part.name)
        room = drawn.room._replace(head=_wall_in(part, drawn.room.head, drawn.part))
        if room.seat is not None and other is not None and drawn.other is not None:
            room = room._replace(seat=_wall_in(other, room.seat, drawn.other))
        strongest = made.choices[-1], room.patterns[-1]
        group = BoltGroup(*strongest, face, room, part, other, bool(len(room.dowels)), drawn.drawn_room or drawn.room)
        return replace(self, position=face.origin, choices=made.choices, group=group)

    def _laid_out(self, site: Site) -> Fastening:
        sides = self._sides()
        face, _, second = sides[0]
        bolts = [self.bolt] if self.bolt else _usual_bolts(self.design.units == "in", self._largest(face))
        sizes = tuple(bolt.size for bolt in reversed(bolts))
        best: BoltGroup | None = None
        for into in self.intos:
            for its_face, part, other in sides:
                room = self._room(site, its_face, part, other, sizes, into)
                if room is None:
                    continue
                group = BoltGroup(bolts[0], room.patterns[-1], its_face, room, part, other)
                if best is None or _merit(room) > 1.5 * _merit(best.room):
                    best = group
                if self.positions is not None:
                    break  # The holes are given, and so is the part that has the heads.
                if _merit(room) == room.merit and room.has_tool_room and len(group.positions) > 1:
                    break
            if best is not None:
                break
        if best is None:
            raise BuildError(self._no_room(face, sizes[-1]))
        largest = best.room.size
        choices = [bolt for bolt in bolts if SMALLEST * largest.diameter <= bolt.size.diameter <= largest.diameter]
        choices = [bolt for bolt in choices if bolt.size.diameter > 3] or choices
        if not self.has_given_class and second is not None:
            choices.append(_bolt(largest.name, "grade 8" if largest.is_inch else "12.9"))
        return replace(
            self,
            position=face.origin,
            choices=tuple(choices),
            group=replace(best, bolt=choices[-1], has_dowels=bool(len(best.room.dowels))),
        )

    def _largest(self, face: ContactFace) -> float:
        thickness = min(map(_thickness, self.parts))
        return min(LARGEST_FOR_FACE * 2 * math.sqrt(face.half.prod()), LARGEST_FOR_THICKNESS * thickness)

    def _room(
        self,
        site: Site,
        face: ContactFace,
        part: Part,
        other: Part | None,
        sizes: tuple[BoltSize, ...],
        into: Into | None,
    ) -> BoltRoom | None:
        positions = None
        if self.positions is not None:
            on_face = ((self.positions - face.origin) @ face.axes[:2].T).round(4) + 0.0
            positions = tuple(map(tuple, on_face.tolist()))
        above = surroundings(site, face, part, 1, sizes[0].diameter, other)
        below = None if other is None else surroundings(site, face, other, -1, sizes[0].diameter, part)
        x, y = face.half.round(4).tolist()
        return bolt_room((x, y), above, below, sizes, into, self.count, positions)

    def _no_room(self, face: ContactFace, size: BoltSize) -> str:
        what = f"{self.count} x {size.name}" if self.count else size.name
        where = "at those positions" if self.positions is not None else "anywhere"
        return (
            f"{what} has no room {where} on the face of {2 * face.half[0]:.3g} x {2 * face.half[1]:.3g} mm. It needs "
            f"{size.head_diameter / 2:g} mm to every edge and bore, a flat seat for its head, and a thread of "
            f"{size.diameter:g} mm or a seat for a nut, clear of other holes and parts. "
            "An open tube needs an end plate."
        )

    @property
    def description(self) -> str:
        return "" if self.group is None else self.group.description

    @property
    def chosen_size(self) -> Hashable:
        return self.group and _size_of(self.group)

    def as_made(self, made: BoltedFaces) -> Fastening:
        drawn = made.group
        assert self.group is not None and drawn is not None
        group = replace(self.group, bolt=drawn.bolt, positions=drawn.positions, has_dowels=drawn.has_dowels)
        return replace(self, group=group, rated_for=made.rated_for)

    def enlarged(self, made: BoltedFaces, situations: Sequence[Situation]) -> Fastening:
        return self._sized(situations, made)

    def sized(self, situations: Sequence[Situation]) -> Fastening:
        return self._sized(situations, None)

    def _sized(self, situations: Sequence[Situation], least: BoltedFaces | None) -> Fastening:
        strongest = self.group
        assert strongest is not None
        loadings = self._loadings(situations)
        factor = self.design.limits.safety_factor
        groups = [
            replace(strongest, bolt=bolt, positions=positions, has_dowels=has_dowels)
            for has_dowels in {False, strongest.has_dowels}
            for bolt in self.choices
            for positions in strongest.room.patterns
        ]
        groups.sort(key=self._expense)
        if least is not None:
            groups = list(itertools.dropwhile(lambda group: _size_of(group) != least.chosen_size, groups))
        for group in groups:
            is_strong = all(loading.clamping(group).utilisation(loading.loads, factor) <= 1 for loading in loadings)
            if is_strong and bolts_last(self.design, replace(self, group=group), situations):
                break
        else:
            group = strongest
        if len(self.parts) > 1:
            return replace(self, group=group)
        rated_for = anchor_loads(group.clamping, loadings[0].loads, None if least is None else least.rated_for)
        return replace(self, group=group, rated_for=rated_for)

    def _expense(self, group: BoltGroup) -> tuple[bool, bool, float]:
        """Larger screws come before more of them, and both before a higher class or dowels."""
        is_high_class = group.bolt.grade.proof_strength > self.choices[0].grade.proof_strength
        return group.has_dowels, is_high_class, len(group.positions) ** 1.5 * group.bolt.size.stress_area

    def checks(self, situations: Sequence[Situation]) -> Iterator[Check]:
        assert self.group is not None
        factor = self.design.limits.safety_factor
        for loading in self._loadings(situations):
            clamping = loading.clamping(self.group)
            yield from clamping.checks(self.name, self.parts[0].name, loading.loads, loading.situations, factor)

    def bolt_tension(self) -> BoltTension | None:
        group = self.group
        if group is None:
            return None
        # A load that travels, or a pressure that may be there or not, can leave any screw.
        comes_and_goes = self.is_laid or bool(self.pressure_force)

        def tensions(situations: Sequence[Situation]) -> Array:
            loadings = self._loadings(situations)
            if not comes_and_goes:
                return group.clamping.forces(loadings[0].loads)[0]
            rows = {id(situation): row for row, situation in enumerate(situations)}
            greatest = np.zeros(len(situations))
            for loading in loadings:
                of_loads = loading.clamping(group).forces(loading.loads)[0].max(axis=1)
                np.maximum.at(greatest, [rows[id(situation)] for situation in loading.situations], of_loads)
            return greatest[:, None]

        return group.clamping.cycling(tensions, is_anchor=len(self.parts) == 1, is_from_zero=comes_and_goes)

    def _loadings(self, situations: Sequence[Situation]) -> list[BoltLoading]:
        group = self.group
        assert group is not None
        if not situations:
            return []
        if not self.is_laid:
            loads = loads_in_joint(self.joints[0], group.face, group.part, situations)
            if further := self.pressure_force:
                tensions = np.maximum([further(at) if callable(further) else further for at in situations], 0.0)
                middle = np.append(group.room.patterns[-1].mean(axis=0), 0.0)
                pressed = loads + np.outer(tensions, [0.0, 0.0, 1.0, middle[1], -middle[0], 0.0])
                return [BoltLoading(np.concatenate([loads, pressed]), [*situations, *situations])]
            return [BoltLoading(loads, situations)]
        return loadings_of_laid_body(self.design, self.parts[0], group, situations)

    def detailed(self) -> Details:
        assert self.group is not None
        rating = ""
        if len(self.parts) == 1:
            rating = anchor_designation(self.group.clamping, self.rated_for, self.group.under_head, self.design.units)
        details = self.group.details(rating)
        if self.design.fatigue_limits:
            details = replace(details, instructions=(*details.instructions, FOR_FATIGUE))
        bought = [part.name for part in self.parts if part.bought]
        if bought and self.positions is None:
            advice = f"The holes in {listed(bought)} are assumed. Match them to what is delivered before you drill."
            return replace(details, instructions=(*details.instructions, advice))
        return details

    def balls(self) -> dict[Part | None, Array]:
        return {} if self.group is None else self.group.balls

    def recesses(self) -> Sequence[Recess]:
        return ()

    def omissions(self) -> Iterator[Omission]:
        yield UNCHECKED
        if len(self.parts) == 1:
            yield FLOOR


def bolt_together(
    design: Design,
    at: Point | Body,
    other: Point | Part | None,
    *,
    bolt: Bolt | str | None = None,
    count: int | None = None,
    positions: Sequence[VectorLike] | None = None,
    into: Into | None = None,
    pinned: bool = False,
    pressure_force: float | Callable[[Situation], float] = 0.0,
    name: str | None = None,
) -> Joint | None:
    """Bolt two parts together on the flat face where they touch, or anchor one to the floor.

    loadpath chooses the size, the pattern and the length, with room for edges, other holes and a tool, and checks the
    bolts under the frame's forces. Leave the holes out of your solids: the package cuts them.

    Args:
        design: The design to add to.
        at: A point on the part that takes the heads, at the face or near it, or a body. If the heads have no room
            there, they go on the other part.
        other: The other part, or a point on it. None anchors the part's face that is nearest to `at`, as `fix` does.
            If the first part is a body that is laid on this member, or on the same member as this body, the screws
            run along it.
        bolt: A thread such as "M8"; or "M8 10.9" or a `Bolt`, which fix its class too. By
            default, the smallest that passes.
        count: How many. By default, the fewest that pass.
        positions: Global points on the bolts' axes, as for the holes that a bought part has.
        into: "tapped" holes, "nuts", or a "tube", whose far wall gets a hole for the tool. By default, tapped holes
            where the metal is thick enough.
        pinned: Whether anchors hold no moment, as `pin` does at `at`. That is the safe side for a small or thin foot.
        pressure_force: A further tension at the middle of the bolts, which the frame does not see, and which may be
            there or not, such as a bearing's thrust on its cover: N, or a function of the situation that gives N.
        name: What the checks and the drawings call the joint. By default, its parts.

    Returns:
        The joint, or None for a body that is laid on the member.

    Raises:
        InputError: If a part is not of this design, or a value is unknown or out of range.
        BuildError: When the design is checked, if the parts touch on no flat face, or the bolts have no room.

    Example:
        >>> import loadpath
        >>> from loadpath.elements import bolt_together
        >>> design = loadpath.Design("shelf")
        >>> post = design.member("post", "FLAT 60x20", "S235", start=(0, 0, 0), end=(0, 0, 300), up=loadpath.Y)
        >>> shelf = design.member("shelf", "FLAT 60x20", "S235", start=(-10, 0, 310), end=(200, 0, 310), up=loadpath.Y)
        >>> ground = design.fix(post.start)
        >>> joint = bolt_together(design, shelf.at(10), post)
        >>> design.load(shelf.end, force=(0, 0, -100))
        >>> [fastening.description for fastening in loadpath.check(design).fastenings]
        ['2 x M5x25 class 8.8, tapped']
    """
    point = at.at() if isinstance(at, Body) else at
    design.require_parts(point, *([] if other is None else [other]))
    if not isinstance(point, Point):
        raise InputError(f'say where on "{point.name}" the bolts are: use its .at(...), .start or .end.')
    parts: tuple[Part, ...] = (point.part,) if other is None else (point.part, part_of(other))
    name = unused_name(design, name or " to ".join([*(part.name for part in parts), "the floor"][:2]))
    with error_context(f'bolts of "{name}"'):
        if into is not None and into not in get_args(Into):
            raise InputError(f'they cannot go into "{into}". {suggestion(str(into), get_args(Into))}')
        if pinned and other is not None:
            raise InputError("only anchors can be pinned. Between two parts, use pin_together().")
        if count is not None and (not isinstance(count, int) or count < 1):
            raise InputError("their count must be a whole number above zero.")
        if not callable(pressure_force) and not 0 <= pressure_force < math.inf:
            raise InputError("their pressure_force must be zero or more.")
        places = None if positions is None else np.array([vector(place, "a position") for place in positions])
        if places is not None and (not len(places) or count not in (None, len(places))):
            raise InputError("give one position for each bolt.")
        if not isinstance(bolt, Bolt | str | None):
            raise InputError(f'{bolt!r} is not a bolt. Give its thread, such as "M8".')
        if isinstance(bolt, str) and (match := _WITH_CLASS.fullmatch(bolt.strip())):
            bolt = find_bolt(*match.groups())
        chosen = find_bolt(bolt) if isinstance(bolt, str) else bolt
    intos = (into,)
    if positions is None and count is None:
        for part in parts:
            if (own := design.hole_patterns.get(part)) is not None:
                places, chosen, intos = own.positions, chosen or find_bolt(own.thread), ("tapped",)
                parts = (*(held for held in parts if held is not part), part)
    joint = None
    carrier = design.mounted_bodies.get(point.part) if isinstance(point.part, Body) else None
    if other is None:
        joint = design.pin(point) if pinned else design.fix(point)
    elif carrier is not part_of(other):
        joint = design.attach(point, other)
    is_laid = joint is None or (other is not None and are_laid_together(design, point.part, part_of(other)))
    if is_laid and pressure_force:
        raise InputError(f'bolts of "{name}": screws along a member take no pressure_force. Load the body itself.')
    design.fastenings.append(
        BoltedFaces(
            name=name,
            kind="anchors" if other is None else "bolts",
            parts=parts,
            position=point.position,
            joints=() if joint is None else (joint,),
            design=design,
            bolt=chosen,
            has_given_class=isinstance(bolt, Bolt),
            count=count,
            positions=places,
            intos=intos,
            is_laid=is_laid,
            pressure_force=pressure_force,
        )
    )
    return joint


def if_there_is_room(design: Design) -> None:
    """Make the latest bolts optional. For an element that adds them unasked, and must not fail for their sake."""
    latest = design.fastenings[-1]
    assert isinstance(latest, BoltedFaces)
    design.fastenings[-1] = replace(latest, is_optional=True, intos=(*latest.intos, None)[: 1 + any(latest.intos)])


def unused_name(design: Design, name: str) -> str:
    """Checks are known by their names, so two joints must not share one."""
    taken = {fastening.name for fastening in design.fastenings}
    numbered = (f"{name} ({number})" if number > 1 else name for number in range(1, len(taken) + 2))
    return next(candidate for candidate in numbered if candidate not in taken)


def _merit(room: BoltRoom) -> float:
    return room.merit * min(1.0, LONG_GRIP * room.size.diameter / room.head.thickness) ** 2


def _thickness(part: Part) -> float:
    least = float(np.ptp(part.shape.measures.bounds, axis=0).min())
    wall = part.profile.wall if isinstance(part, Member) and part.profile is not None else None
    return min(least, 2.5 * wall) if wall else least


def _size_of(group: BoltGroup) -> Hashable:
    return str(group.bolt), group.positions.tobytes(), group.has_dowels


def _wall_in(part: Part, wall: BoltedWall, drawn: Part) -> BoltedWall:
    """A hole through the thickness of the `drawn` part follows that. One along a block stays as deep as it is drawn."""
    thickness = drawn.stock_size.size
    if wall.thickness > THROUGH_THICKNESS * thickness:
        return wall
    return wall._replace(thickness=wall.thickness * part.stock_size.size / thickness)


_bolt = cache(find_bolt)


def _usual_bolts(in_inches: bool, largest: float) -> list[Bolt]:
    bolts = [_bolt(name) for name in (INCH if in_inches else METRIC)]
    return [bolt for bolt in bolts if bolt.size.diameter <= max(largest, 4.0)]
