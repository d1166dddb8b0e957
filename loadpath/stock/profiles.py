"""Cross-sections of bar and tube, from their dimensions in mm. Width lies along x and depth along y."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache, partial
from typing import TYPE_CHECKING, NamedTuple

from loadpath.core.display import Displayed
from loadpath.core.errors import BuildError
from loadpath.core.outline import Outline, circle, rectangle, rounded
from loadpath.stock.families import Family

MAX_DRAWN = 1000  # sizes in a list, beyond which drawing each outline takes longer than a search
MIN_SIZE = 1e-3  # mm
MAX_SIZE = 1e5  # mm


class AreaProperties(NamedTuple):
    """A section's area and its second moments about x and y."""

    area: float
    ixx: float
    iyy: float


@dataclass(frozen=True)
class Profile(Displayed):
    """A named cross-section, with its centroid at the origin. Width lies along x, and depth along y.

    Get one from `profile`, from `stock_sizes`, or from a function such as `rect_tube`. Two profiles are equal if
    their names, outlines and walls are.

    Attributes:
        name: Its trade name, such as "RHS 80x40x2".
        outline: Its boundary and holes, in mm.
        wall: Its thinnest wall in mm, or None for solid bar.
        family: The kind of stock that it is, which decides how its joints are modelled. A section that you draw
            yourself has none, unless you give one or its name starts with RHS, SHS, CHS or TSLOT.

    Example:
        >>> from loadpath import profile
        >>> tube = profile("RHS 80x40x2")
        >>> tube.depth, tube.width, tube.wall
        (80.0, 40.0, 2.0)
        >>> round(tube.area, 1), round(tube.filled.area, 1), round(tube.bore.area, 1)
        (453.7, 3186.3, 2732.6)
        >>> print(tube.family)
        RHS
    """

    name: str
    outline: Outline = field(repr=False)
    wall: float | None = None
    family: Family | None = field(default=None, repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "outline", self.outline.centred())
        object.__setattr__(self, "family", _default_family(self.name) if self.family is None else Family(self.family))

    def __str__(self) -> str:
        return self.name

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            """A tube or bar is drawn when its outline is first needed: most of a long price list never is."""
            if name != "outline" or "_draw" not in vars(self):
                raise AttributeError(f"a Profile has no attribute {name!r}")
            return vars(self).setdefault("outline", self._draw().centred())

    @cached_property
    def width(self) -> float:
        """Overall size along x, in mm."""
        return round(self.outline.bounds[2] - self.outline.bounds[0], 9)

    @cached_property
    def depth(self) -> float:
        """Overall size along y, in mm."""
        return round(self.outline.bounds[3] - self.outline.bounds[1], 9)

    @cached_property
    def quick_measures(self) -> AreaProperties:
        """Area (mm^2) and second moments (mm^4). For tube and bar they are in closed form, and need no outline."""
        return _drawn_measures(self)

    @property
    def area(self) -> float:
        """Area of the cross-section, in mm^2."""
        return self.outline.area

    @cached_property
    def filled(self) -> Outline:
        """The outline without its hollows."""
        return Outline(self.outline.outer)

    @property
    def bore(self) -> Outline | None:
        """The hollow of a tube. None unless the section has exactly one hole."""
        return Outline(self.outline.holes[0]) if len(self.outline.holes) == 1 else None


def _default_family(name: str) -> Family | None:
    """For a section that the user drew. As in release 0.1.0, naming it as tube or T-slot gets it those joints."""
    families = (Family.RHS, Family.SHS, Family.CHS, Family.TSLOT)
    return next((family for family in families if str(name).startswith(family)), None)


def measures_of(sizes: Sequence[Profile]) -> list[AreaProperties]:
    """The area and second moments of each size: from its outline, or in closed form if the list is long."""
    return [size.quick_measures if len(sizes) > MAX_DRAWN else _drawn_measures(size) for size in sizes]


def _drawn_measures(size: Profile) -> AreaProperties:
    return AreaProperties(size.area, *size.outline.second_moments[:2])


def renamed(size: Profile, name: str, family: Family | None = None) -> Profile:
    """The same section under another name, and in another family if one is given. Its outline is not drawn."""
    copy = object.__new__(Profile)
    vars(copy).update(vars(size), name=name, family=family or size.family)
    return copy


def _tube_or_bar(
    name: str,
    family: Family,
    draw: Callable[[], Outline],
    *,
    width: float,
    depth: float,
    radius: float = 0.0,
    wall: float | None = None,
) -> Profile:
    """A tube or bar: a rectangle with rounded corners, which may be a circle, and hollow if it has a `wall`.

    Its area and second moments come from formulas, so that a long list of sizes need not be drawn. They hold for no
    other shape.
    """
    measures = _rounded_rectangle(width, depth, radius)
    if wall is not None:
        bore = _rounded_rectangle(width - 2 * wall, depth - 2 * wall, max(radius - wall, 0.0))
        measures = AreaProperties(measures.area - bore.area, measures.ixx - bore.ixx, measures.iyy - bore.iyy)
    # `__init__` is bypassed, since it needs the outline.
    size = object.__new__(Profile)
    vars(size).update(
        name=name, family=family, wall=wall, width=width, depth=depth, quick_measures=measures, _draw=draw
    )
    return size


def _rounded_rectangle(width: float, depth: float, radius: float) -> AreaProperties:
    # What rounding takes from one corner: its area, and its moments about a line through the arc's centre.
    area = (1 - math.pi / 4) * radius**2
    first_moment = radius**3 / 6
    second_moment = (1 / 3 - math.pi / 16) * radius**4

    x = width / 2 - radius
    y = depth / 2 - radius
    return AreaProperties(
        width * depth - 4 * area,
        width * depth**3 / 12 - 4 * (second_moment + 2 * y * first_moment + y * y * area),
        depth * width**3 / 12 - 4 * (second_moment + 2 * x * first_moment + x * x * area),
    )


def _rectangular(width: float, depth: float, radius: float, wall: float | None) -> Outline:
    bores = () if wall is None else (rectangle(width - 2 * wall, depth - 2 * wall, max(radius - wall, 0.0)),)
    return Outline(rectangle(width, depth, radius), bores)


def _circular(diameter: float, wall: float | None) -> Outline:
    return Outline(circle(diameter), () if wall is None else (circle(diameter - 2 * wall),))


def cold_formed_radius(wall: float) -> float:
    """Outer corner radius that EN 10219-2 takes for its section properties."""
    if wall <= 6:
        return 2.0 * wall
    if wall <= 10:
        return 2.5 * wall
    return 3.0 * wall


def rect_tube(*, width: float, depth: float, wall: float, corner_radius: float | None = None) -> Profile:
    """Rectangular or square tube of any size.

    The corners default to those that EN 10219-2 takes for cold-formed tube: an outer radius of 2 walls up to a wall
    of 6 mm, 2.5 walls up to 10 mm, and 3 walls above.

    Args:
        width: Outside size along x, in mm.
        depth: Outside size along y, in mm.
        wall: Wall thickness in mm.
        corner_radius: Outer corner radius in mm. 0 gives the sharp corners of extruded tube.

    Returns:
        A profile of the family RHS, or SHS if it is square.

    Raises:
        BuildError: If a size is not from 0.001 to 100000 mm, the wall leaves no bore, or the corners do not fit.

    Example:
        >>> from loadpath.stock import rect_tube
        >>> tube = rect_tube(width=40, depth=80, wall=2, corner_radius=0)
        >>> tube.name, round(tube.area)
        ('RHS 80x40x2 r0', 464)
    """
    depth, width, wall = as_named(depth, width, wall)
    family = Family.SHS if width == depth else Family.RHS
    name = _name(family, depth, width, wall)
    half = min(width, depth) / 2
    _require(wall < half, name, f"has no bore: the wall must be under {half:g} mm")
    standard_radius = min(cold_formed_radius(wall), half)
    if corner_radius is None or abs(corner_radius - standard_radius) < 1e-9:
        radius = standard_radius
    else:
        radius = _as_named(corner_radius)
    _require(0 <= radius <= half, name, f"cannot have corners of radius {radius:g}: 0 to {half:g} mm fits")
    if radius != standard_radius:
        name += f" r{shown(radius)}"
    draw = partial(_rectangular, width, depth, radius, wall)
    return _tube_or_bar(name, family, draw, width=width, depth=depth, radius=radius, wall=wall)


def round_tube(*, diameter: float, wall: float) -> Profile:
    """Round tube of any size.

    Args:
        diameter: Outside diameter in mm.
        wall: Wall thickness in mm.

    Returns:
        A profile of the family CHS.

    Raises:
        BuildError: If a size is not from 0.001 to 100000 mm, or the wall leaves no bore.

    Example:
        >>> from loadpath.stock import round_tube
        >>> tube = round_tube(diameter=48.3, wall=3)
        >>> tube.name, round(tube.area)
        ('CHS 48.3x3', 427)
    """
    diameter, wall = as_named(diameter, wall)
    name = _name(Family.CHS, diameter, wall)
    _require(wall < diameter / 2, name, f"has no bore: the wall must be under {diameter / 2:g} mm")
    draw = partial(_circular, diameter, wall)
    return _tube_or_bar(name, Family.CHS, draw, width=diameter, depth=diameter, radius=diameter / 2, wall=wall)


def round_bar(*, diameter: float) -> Profile:
    """Solid round bar of any size.

    Args:
        diameter: In mm.

    Returns:
        A profile of the family ROUND.

    Raises:
        BuildError: If the diameter is not from 0.001 to 100000 mm.

    Example:
        >>> from loadpath.stock import round_bar
        >>> bar = round_bar(diameter=20)
        >>> bar.name, round(bar.area)
        ('ROUND 20', 314)
    """
    diameter = _as_named(diameter)
    name = _name(Family.ROUND, diameter)
    draw = partial(_circular, diameter, None)
    return _tube_or_bar(name, Family.ROUND, draw, width=diameter, depth=diameter, radius=diameter / 2)


def flat_bar(*, width: float, depth: float) -> Profile:
    """Solid rectangular bar of any size.

    Args:
        width: Size along x, in mm.
        depth: Size along y, in mm. It comes first in the name.

    Returns:
        A profile of the family FLAT.

    Raises:
        BuildError: If a size is not from 0.001 to 100000 mm.

    Example:
        >>> from loadpath.stock import flat_bar
        >>> bar = flat_bar(width=10, depth=50)
        >>> bar.name, round(bar.area)
        ('FLAT 50x10', 500)
    """
    depth, width = as_named(depth, width)
    name = _name(Family.FLAT, depth, width)
    draw = partial(_rectangular, width, depth, 0.0, None)
    return _tube_or_bar(name, Family.FLAT, draw, width=width, depth=depth)


def angle(*, width: float, depth: float, wall: float, root_radius: float = 0.0, toe_radius: float = 0.0) -> Profile:
    """An angle of any size, with its heel at the lower left.

    Args:
        width: Length of the leg along x, in mm.
        depth: Length of the leg along y, in mm.
        wall: Thickness of both legs, in mm.
        root_radius: Radius of the fillet between the legs, in mm.
        toe_radius: Radius of the inner corner at the tip of each leg, in mm.

    Returns:
        A profile of the family L.

    Raises:
        BuildError: If a size is not from 0.001 to 100000 mm, the wall fills a leg, or a radius does not fit.

    Example:
        >>> from loadpath.stock import angle
        >>> sharp = angle(width=40, depth=60, wall=5)
        >>> sharp.name, round(sharp.area)
        ('L 60x40x5 r0', 475)
    """
    depth, width, wall, root_radius, toe_radius = as_named(depth, width, wall, root_radius, toe_radius)
    # Without a radius the name would be that of the rolled angle in the table.
    name = _name(Family.L, depth, width, wall) + (_radii(root_radius, toe_radius) or " r0")
    _require(wall < min(width, depth), name, "has a wall as thick as its leg is long")
    corners = [
        (0.0, 0.0, 0.0),
        (width, 0.0, 0.0),
        (width, wall, toe_radius),
        (wall, wall, root_radius),
        (wall, depth, toe_radius),
        (0.0, depth, 0.0),
    ]
    return _open_profile(name, Family.L, corners, wall)


def channel(
    *,
    width: float,
    depth: float,
    web: float,
    flange: float,
    root_radius: float = 0.0,
    toe_radius: float = 0.0,
    slope: float = 0.0,
) -> Profile:
    """A channel of any size, which opens towards +x.

    Args:
        width: Width of the flanges, along x, in mm.
        depth: Overall depth, along y, in mm.
        web: Thickness of the web, in mm.
        flange: Thickness of the flanges in mm, at half the width if they slope.
        root_radius: Radius of the fillets between web and flanges, in mm.
        toe_radius: Radius of the inner corner at the tip of each flange, in mm.
        slope: Slope of the flanges' inner faces: 0.08 for 8 %.

    Returns:
        A profile of the family U.

    Raises:
        BuildError: If a size is not from 0.001 to 100000 mm, or the web, flanges, slope or radii do not fit.

    Example:
        >>> from loadpath.stock import channel
        >>> section = channel(width=50, depth=100, web=5, flange=8)
        >>> section.name, round(section.area)
        ('U 100x50x5x8', 1220)
    """
    depth, width, web, flange = as_named(depth, width, web, flange)
    root_radius, toe_radius, slope = as_named(root_radius, toe_radius, slope)
    name = _name(Family.U, depth, width, web, flange) + _radii(root_radius, toe_radius) + _slope(slope)
    _require(0 <= slope < 2 * flange / width, name, "has flanges that slope to nothing")
    _require(web < width and flange < depth / 2, name, "has a web or flanges that fill it")
    top = depth / 2
    upper = [
        (web, top - flange - slope * (width / 2 - web), root_radius),
        (width, top - flange + slope * width / 2, toe_radius),
        (width, top, 0.0),
        (0.0, top, 0.0),
    ]
    lower = [(x, -y, radius) for x, y, radius in reversed(upper)]
    return _open_profile(name, Family.U, upper + lower, min(web, flange))


def i_beam(
    *, width: float, depth: float, web: float, flange: float, root_radius: float = 0.0, slope: float = 0.0
) -> Profile:
    """A doubly symmetric I section of any size, with its web along y.

    Args:
        width: Width of the flanges, along x, in mm.
        depth: Overall depth, along y, in mm.
        web: Thickness of the web, in mm.
        flange: Thickness of the flanges in mm, at the middle of their overhang if they slope.
        root_radius: Radius of the fillets between web and flanges, in mm.
        slope: Slope of the flanges' inner faces: 0.14 for 14 %.

    Returns:
        A profile of the family I.

    Raises:
        BuildError: If a size is not from 0.001 to 100000 mm, or the web, flanges, slope or radius do not fit.

    Example:
        >>> from loadpath.stock import i_beam
        >>> section = i_beam(width=100, depth=200, web=6, flange=10)
        >>> section.name, round(section.area)
        ('I 200x100x6x10', 3080)
    """
    depth, width, web, flange, root_radius, slope = as_named(depth, width, web, flange, root_radius, slope)
    name = _name(Family.I, depth, width, web, flange) + _radii(root_radius, 0.0) + _slope(slope)
    taper = slope * (width - web) / 4
    _require(web < width and flange + taper < depth / 2, name, "has a web or flanges that fill it")
    _require(0 <= taper < flange, name, "has flanges that slope to nothing")
    top = depth / 2
    upper = [
        (web / 2, top - flange - taper, root_radius),
        (width / 2, top - flange + taper, 0.0),
        (width / 2, top, 0.0),
    ]
    right = [(x, -y, radius) for x, y, radius in reversed(upper)] + upper
    left = [(-x, -y, radius) for x, y, radius in right]
    return _open_profile(name, Family.I, right + left, min(web, flange))


def _open_profile(name: str, family: Family, corners: list[tuple[float, float, float]], wall: float) -> Profile:
    """Each corner is (x, y, radius)."""
    _require(all(radius >= 0 for _, _, radius in corners), name, "has a negative corner radius")
    try:
        return Profile(name, Outline(rounded(corners)), wall, family)
    except BuildError as error:
        raise BuildError(f'section "{name}": {error}') from None


def as_named(*sizes: float) -> tuple[float, ...]:
    """Sizes to the decimals that a name shows, so that the name gives the same profile again."""
    return tuple(map(_as_named, sizes))


def shown(*sizes: float) -> str:
    """Sizes as they stand in a name: "80x40x2.5"."""
    return "x".join(map(_shown, sizes))


@lru_cache(maxsize=4096)
def _as_named(size: float) -> float:
    return round(float(size), 9) + 0.0  # without the sign of a zero, which the cache cannot tell apart


@lru_cache(maxsize=4096)
def _shown(size: float) -> str:
    return f"{size + 0.0:.9f}".rstrip("0").rstrip(".")


def _radii(root: float, toe: float) -> str:
    """The root and toe radii as they end a name."""
    if toe:
        return f" r{shown(root)} r{shown(toe)}"
    return f" r{shown(root)}" if root else ""


def _slope(slope: float) -> str:
    return f" s{shown(slope)}" if slope else ""


def _name(family: Family, *sizes: float) -> str:
    name = f"{family} {shown(*sizes)}"
    for size in sizes:
        if not MIN_SIZE <= size <= MAX_SIZE:
            _require(all(0 < size < math.inf for size in sizes), name, "needs every size above zero")
            raise BuildError(f'section "{name}" needs sizes between {MIN_SIZE:g} and {MAX_SIZE:g} mm.')
    return name


def _require(holds: bool, name: str, otherwise: str) -> None:
    if not holds:
        raise BuildError(f'section "{name}" {otherwise}.')
