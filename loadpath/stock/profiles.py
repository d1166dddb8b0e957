"""Cross-sections of bar and tube, from their dimensions in mm. Width lies along x and depth along y."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache, partial
from typing import TYPE_CHECKING, NamedTuple

from loadpath.core.errors import BuildError
from loadpath.core.outline import Outline, circle, rectangle, rounded

MAX_DRAWN = 1000  # sizes in a list, beyond which drawing each outline takes longer than a search


class AreaProperties(NamedTuple):
    """A section's area and its second moments about x and y."""

    area: float
    ixx: float
    iyy: float


@dataclass(frozen=True)
class Profile:
    """A named cross-section with its centroid at the origin. `wall` is its thinnest wall, if it has walls."""

    name: str
    outline: Outline = field(repr=False)
    wall: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "outline", self.outline.centred())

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
        return round(self.outline.bounds[2] - self.outline.bounds[0], 9)

    @cached_property
    def depth(self) -> float:
        return round(self.outline.bounds[3] - self.outline.bounds[1], 9)

    @cached_property
    def quick_measures(self) -> AreaProperties:
        """In closed form for tube and bar, without drawing it."""
        return _drawn_measures(self)

    @property
    def area(self) -> float:
        return self.outline.area

    @cached_property
    def filled(self) -> Outline:
        """The outline without its hollows."""
        return Outline(self.outline.outer)

    @property
    def bore(self) -> Outline | None:
        """The hollow of a tube."""
        return Outline(self.outline.holes[0]) if len(self.outline.holes) == 1 else None


def measures_of(sizes: Sequence[Profile]) -> list[AreaProperties]:
    return [size.quick_measures if len(sizes) > MAX_DRAWN else _drawn_measures(size) for size in sizes]


def _drawn_measures(size: Profile) -> AreaProperties:
    return AreaProperties(size.area, *size.outline.second_moments[:2])


def renamed(size: Profile, name: str) -> Profile:
    """The same section under another name, still undrawn if it was."""
    copy = object.__new__(Profile)
    vars(copy).update(vars(size), name=name)
    return copy


def _undrawn(
    name: str, draw: Callable[[], Outline], width: float, depth: float, radius: float, wall: float | None
) -> Profile:
    """A rectangle with rounded corners, which may be a circle, and with its bore if it has a `wall`."""
    measures = _rounded_rectangle(width, depth, radius)
    if wall is not None:
        bore = _rounded_rectangle(width - 2 * wall, depth - 2 * wall, max(radius - wall, 0.0))
        measures = AreaProperties(measures.area - bore.area, measures.ixx - bore.ixx, measures.iyy - bore.iyy)
    made = object.__new__(Profile)
    vars(made).update(name=name, wall=wall, width=width, depth=depth, quick_measures=measures, _draw=draw)
    return made


def _rounded_rectangle(width: float, depth: float, radius: float) -> AreaProperties:
    # What rounding takes from one corner: its area, and its moments about a line through the arc's centre.
    area = (1 - math.pi / 4) * radius**2
    first = radius**3 / 6
    second = (1 / 3 - math.pi / 16) * radius**4

    x = width / 2 - radius
    y = depth / 2 - radius
    return AreaProperties(
        width * depth - 4 * area,
        width * depth**3 / 12 - 4 * (second + 2 * y * first + y * y * area),
        depth * width**3 / 12 - 4 * (second + 2 * x * first + x * x * area),
    )


def _rectangular(width: float, depth: float, radius: float, wall: float | None) -> Outline:
    bores = () if wall is None else (rectangle(width - 2 * wall, depth - 2 * wall, max(radius - wall, 0.0)),)
    return Outline(rectangle(width, depth, radius), bores)


def _circular(diameter: float, wall: float | None) -> Outline:
    return Outline(circle(diameter), () if wall is None else (circle(diameter - 2 * wall),))


def cold_formed_radius(wall: float) -> float:
    """Outer corner radius that EN 10219-2 takes for its section properties."""
    return wall * (2.0 if wall <= 6 else 2.5 if wall <= 10 else 3.0)


def rect_tube(*, width: float, depth: float, wall: float, corner_radius: float | None = None) -> Profile:
    """Rectangular or square tube. `corner_radius` is the outer one; left out, that of cold-formed tube."""
    depth, width, wall = as_named(depth, width, wall)
    name = _name("SHS" if width == depth else "RHS", depth, width, wall)
    half = min(width, depth) / 2
    _require(wall < half, name, f"has no bore: the wall must be under {half:g} mm")
    usual = min(cold_formed_radius(wall), half)
    radius = usual if corner_radius is None or abs(corner_radius - usual) < 1e-9 else as_named(corner_radius)[0]
    _require(0 <= radius <= half, name, f"cannot have corners of radius {radius:g}: 0 to {half:g} mm fits")
    if radius != usual:
        name += f" r{shown(radius)}"
    return _undrawn(name, partial(_rectangular, width, depth, radius, wall), width, depth, radius, wall)


def round_tube(*, diameter: float, wall: float) -> Profile:
    diameter, wall = as_named(diameter, wall)
    name = _name("CHS", diameter, wall)
    _require(wall < diameter / 2, name, f"has no bore: the wall must be under {diameter / 2:g} mm")
    return _undrawn(name, partial(_circular, diameter, wall), diameter, diameter, diameter / 2, wall)


def round_bar(*, diameter: float) -> Profile:
    (diameter,) = as_named(diameter)
    return _undrawn(
        _name("ROUND", diameter), partial(_circular, diameter, None), diameter, diameter, diameter / 2, None
    )


def flat_bar(*, width: float, depth: float) -> Profile:
    depth, width = as_named(depth, width)
    return _undrawn(
        _name("FLAT", depth, width), partial(_rectangular, width, depth, 0.0, None), width, depth, 0.0, None
    )


def angle(*, width: float, depth: float, wall: float, root_radius: float = 0.0, toe_radius: float = 0.0) -> Profile:
    """An angle with its heel at the lower left."""
    depth, width, wall, root_radius, toe_radius = as_named(depth, width, wall, root_radius, toe_radius)
    # Without a radius the name would be that of the rolled angle in the table.
    name = _name("L", depth, width, wall) + (_radii(root_radius, toe_radius) or " r0")
    _require(wall < min(width, depth), name, "has a wall as thick as its leg is long")
    corners = [
        (0.0, 0.0, 0.0),
        (width, 0.0, 0.0),
        (width, wall, toe_radius),
        (wall, wall, root_radius),
        (wall, depth, toe_radius),
        (0.0, depth, 0.0),
    ]
    return _open_profile(name, corners, wall)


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
    """A channel that opens towards +x. A sloping flange is `flange` thick at half the width."""
    depth, width, web, flange = as_named(depth, width, web, flange)
    root_radius, toe_radius, slope = as_named(root_radius, toe_radius, slope)
    name = _name("U", depth, width, web, flange) + _radii(root_radius, toe_radius)
    name += f" s{shown(slope)}" if slope else ""
    _require(0 <= slope < 2 * flange / width, name, "has flanges that slope to nothing")
    _require(web < width and flange < depth / 2, name, "has a web or flanges that fill it")
    top = depth / 2
    upper = [
        (web, top - flange - slope * (width / 2 - web), root_radius),
        (width, top - flange + slope * width / 2, toe_radius),
        (width, top, 0.0),
        (0.0, top, 0.0),
    ]
    return _open_profile(name, upper + [(x, -y, radius) for x, y, radius in reversed(upper)], min(web, flange))


def i_beam(
    *, width: float, depth: float, web: float, flange: float, root_radius: float = 0.0, slope: float = 0.0
) -> Profile:
    """A sloping flange is `flange` thick at the middle of its overhang."""
    depth, width, web, flange, root_radius, slope = as_named(depth, width, web, flange, root_radius, slope)
    name = _name("I", depth, width, web, flange) + _radii(root_radius, 0.0)
    name += f" s{shown(slope)}" if slope else ""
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
    return _open_profile(name, right + [(-x, -y, radius) for x, y, radius in right], min(web, flange))


def _open_profile(name: str, corners: list[tuple[float, float, float]], wall: float) -> Profile:
    _require(all(radius >= 0 for _, _, radius in corners), name, "has a negative corner radius")
    try:
        return Profile(name, Outline(rounded(corners)), wall)
    except BuildError as error:
        raise BuildError(f'section "{name}": {error}') from None


def as_named(*sizes: float) -> tuple[float, ...]:
    """Sizes to the decimals that a name shows, so that the name gives the same profile again."""
    return tuple(map(_as_named, sizes))


def shown(*sizes: float) -> str:
    return "x".join(map(_shown, sizes))


@lru_cache(maxsize=4096)
def _as_named(size: float) -> float:
    return round(float(size), 9) + 0.0  # without the sign of a zero, which the cache cannot tell apart


@lru_cache(maxsize=4096)
def _shown(size: float) -> str:
    return f"{size + 0.0:.9f}".rstrip("0").rstrip(".")


def _radii(root: float, toe: float) -> str:
    return f" r{shown(root)} r{shown(toe)}" if toe else f" r{shown(root)}" if root else ""


def _name(family: str, *sizes: float) -> str:
    name = f"{family} {shown(*sizes)}"
    for size in sizes:
        if not 1e-3 <= size <= 1e5:
            _require(all(0 < size < math.inf for size in sizes), name, "needs every size above zero")
            raise BuildError(f'section "{name}" needs sizes between 0.001 and 100000 mm.')
    return name


def _require(holds: bool, name: str, otherwise: str) -> None:
    if not holds:
        raise BuildError(f'section "{name}" {otherwise}.')
