"""What holds a joint together: one object gives its checks, its holes, its hardware and its welds."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple, Self, TypeVar

import numpy as np

from loadpath.core.check import Check, CheckOutcome
from loadpath.core.omissions import Omission
from loadpath.core.vectors import Array
from loadpath.design.fastening_site import Site
from loadpath.design.parts import Part
from loadpath.design.records import Joint, Thread
from loadpath.design.shapes import Shape
from loadpath.stock.materials import Material

WeldForm = Literal["fillet", "butt", "flare bevel"]


@dataclass(frozen=True, eq=False)
class DrilledHole:
    """A round hole. `position` is the global centre of its mouth, and `direction` points into the metal.

    `diameter` is as drilled, so a tapped hole has that of its tap drill. `depth` is from the mouth, and for a hole that
    `is_through` it reaches the far face. `counterbore` is a diameter and a depth, and `fit` a class such as "H7".
    """

    part: Part
    position: Array
    direction: Array
    diameter: float
    depth: float
    is_through: bool
    thread: str = ""
    thread_depth: float = 0.0
    counterbore: tuple[float, float] | None = None
    fit: str = ""


@dataclass(frozen=True, eq=False)
class Recess:
    """Other metal that is cut away, such as a slit or a groove. `origin` and `axes` place `shape`, as a body's do.

    `thread` is an outside thread that is cut with it, as one is beside its undercut.
    """

    part: Part
    shape: Shape
    origin: Array
    axes: Array
    note: str
    thread: Thread | None = None


@dataclass(frozen=True, eq=False)
class Hardware:
    """One bought piece, which travels with its `carrier`. With no `shape` it is listed, and not drawn.

    `name` is a plain noun such as "screw", and `designation` is all that a supplier needs. `origin` and `axes` place
    the shape, as a body's do.
    """

    name: str
    designation: str
    carrier: Part
    material: Material | None = None
    shape: Shape | None = None
    origin: Array | None = None
    axes: Array | None = None


@dataclass(frozen=True, eq=False)
class WeldRun:
    """A weld along `path` (n, 3), which is global. `size` is a fillet's leg, or else the thickness that is fused.

    `length` counts both sides of one that `is_double`. `bead` is its metal, in global coordinates, if that is drawn,
    and `further_beads` the rest of it: on its other side, or beyond something that is in its way.
    """

    parts: tuple[Part, Part]
    form: WeldForm
    size: float
    length: float
    path: Array
    is_all_round: bool = False
    is_double: bool = False
    bead: Shape | None = None
    further_beads: tuple[Shape, ...] = ()

    @property
    def beads(self) -> tuple[Shape, ...]:
        return self.further_beads if self.bead is None else (self.bead, *self.further_beads)


@dataclass(frozen=True, eq=False)
class Details:
    """All that the shop must cut, buy and do for one fastening. Positions are those of the home pose.

    `torque` is for each screw, in N mm. `instructions` are whole sentences, and say whatever the checks assume.
    """

    holes: tuple[DrilledHole, ...] = ()
    recesses: tuple[Recess, ...] = ()
    hardware: tuple[Hardware, ...] = ()
    welds: tuple[WeldRun, ...] = ()
    torque: float | None = None
    instructions: tuple[str, ...] = ()

    @property
    def weld_length(self) -> float:
        return math.fsum(run.length for run in self.welds)


class BoltTension(NamedTuple):
    """What the check of fatigue needs of a group of bolts.

    `stresses` gives (situations, bolts): what the load adds to each one's stress, in MPa. It takes a `share` of its
    external tension while the joint is shut. If it `is_from_zero`, that may vanish between any two situations.
    """

    material: Material
    diameter: float
    stress_area: float
    share: float
    stresses: Callable[[Sequence[Any]], Array]
    is_from_zero: bool


@dataclass(frozen=True, eq=False, kw_only=True)
class Fastening:
    """What holds parts together at one joint. Each way of fastening is a subclass.

    This class itself serves for a joint that needs no holes and no hardware, such as a carriage on its rail.

    Attributes:
        name: What checks and drawings call the joint.
        kind: A plain word, such as "weld", "bolts", "pin", "clamp", "connector", "anchors", "seat" or "guide".
        parts: The parts that it holds together. An anchor has one.
        position: Its global centre in the home pose, in mm.
        joints: The design's joints that it stands for. They give its stiffness and its forces.
        text: A few words on what it is, if its subclass does not work them out.
        cuts_room: Whether its first part, a screw, is drawn in the solid metal of its second, whose hole it cuts.

    Example:
        >>> import loadpath
        >>> design = loadpath.Design("tee")
        >>> post = design.member("post", "SHS 60x60x4", "S235", start=(0, 0, 0), end=(0, 0, 500))
        >>> lid = design.body("lid", loadpath.extrusion("FLAT 60x60", 3), "S235", at=post.end)
        >>> glue = design.add_fastening("adhesive", design.attach(lid, post), "two-part epoxy")
        >>> glue.name, glue.description
        ('lid to post', 'two-part epoxy')
    """

    name: str
    kind: str
    parts: tuple[Part, ...]
    position: Array
    joints: tuple[Joint, ...] = ()
    text: str = ""
    cuts_room: bool = False

    @property
    def description(self) -> str:
        """A few words on what it is, such as "4 x M6x20 class 8.8, tapped"."""
        return self.text

    @cached_property
    def details(self) -> Details:
        """Its holes, hardware and welds. They are worked out only when asked for."""
        return self.detailed()

    @property
    def weld_length(self) -> float:
        """That of its `details`, in mm. A search asks for it in every trial, so a subclass may have a quicker way."""
        return self.details.weld_length

    def detailed(self) -> Details:
        """Work out the `details`. A subclass overrides this, and builds no solid in it."""
        return Details()

    @property
    def has_free_pattern(self) -> bool:
        """Whether both the number and the places of its holes may still be chosen, to suit other holes."""
        return False

    def laid_out(self, site: Site) -> Fastening | None:
        """With its place and its choices found, now that the design is whole. None if it is to be left out.

        Args:
            site: The design's parts, and its other fastenings.
        """
        return self

    def balls(self) -> Mapping[Part | None, Array]:
        """Balls (x, y, z, radius) that fill its holes in each part, for later bolts to keep clear of."""
        balls: dict[Part | None, list[Array]] = {}
        for hole in self.details.holes:
            for diameter, depth in filter(
                None, [(hole.diameter * (1.2 if hole.thread else 1), hole.depth), hole.counterbore]
            ):
                depths = np.linspace(0, depth, 2 + int(2 * depth / diameter))
                centres = hole.position + np.outer(depths, hole.direction)
                balls.setdefault(hole.part, []).append(np.column_stack([centres, np.full(len(depths), diameter / 2)]))
        return {part: np.concatenate(rows) for part, rows in balls.items()}

    def recesses(self) -> Sequence[Recess]:
        """Those of its `details`, for later bolts to keep clear of."""
        return self.details.recesses

    def sized(self, situations: Sequence[Any]) -> Fastening:
        """The smallest of its choices that passes. Until then it is the strongest, which is what a search checks.

        Args:
            situations: Every solved situation, under the loads in service and under the factored ones.
        """
        return self

    @property
    def chosen_size(self) -> Hashable:
        """What `sized` has chosen, to tell one choice from another. A subclass that has `as_made` gives it."""
        return None

    def as_made(self, made: Self) -> Fastening:
        """At the size that was chosen for the drawings, whatever its loads and walls turn out to be.

        Args:
            made: The same fastening, sized, in the design as it is ordered.
        """
        return self

    def enlarged(self, made: Self, situations: Sequence[Any]) -> Fastening:
        """As it is made, if that passes here too. Otherwise at a size that does.

        Args:
            made: As for `as_made`.
            situations: As for `sized`.
        """
        held = self.as_made(made)
        passes = all(check.passed for check in held.checks(situations) if isinstance(check, Check))
        return held if passes else self.sized(situations)

    def checks(self, situations: Sequence[Any]) -> Iterable[CheckOutcome]:
        """Its checks, each at its worst.

        Args:
            situations: Some of the solved situations.
        """
        return ()

    def bolt_tension(self) -> BoltTension | None:
        """For fatigue: the stress in its bolts. With None, the result says that their fatigue is not checked."""
        return None

    def omissions(self) -> Iterable[Omission]:
        """What its checks leave out. Equal texts are given once."""
        return ()


Made = TypeVar("Made", bound=Fastening)


@dataclass(frozen=True, eq=False)
class MadeFastenings:
    """The fastenings on a machine's drawings, for a design that is that machine with other loads, walls or lengths.

    If they `may_grow`, one that is too small there is enlarged, and the caller takes that size for the drawings.
    """

    fastenings: Sequence[Fastening]
    may_grow: bool = False

    @cached_property
    def _by_name(self) -> dict[str, list[Fastening]]:
        by_name: dict[str, list[Fastening]] = {}
        for fastening in self.fastenings:
            by_name.setdefault(fastening.name, []).append(fastening)
        return by_name

    def counterpart(self, fastening: Made) -> Made | None:
        """The one of the same name and class. Of several, the nearest."""
        alike = [made for made in self._by_name.get(fastening.name, ()) if isinstance(made, type(fastening))]
        return min(alike, key=lambda made: math.dist(made.position, fastening.position), default=None)
