"""A member's end cuts in its own axes, and the solid that they leave."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from loadpath.core.errors import BuildError
from loadpath.core.outline import Outline, polygon
from loadpath.design.kernel import cadquery
from loadpath.design.parts import LENGTH_TOLERANCE, Member
from loadpath.design.shapes import Shape, prism

if TYPE_CHECKING:
    import cadquery as cq

SQUARE = (0.0, 0.0)
FUZZY_TOLERANCES = (
    1e-5,
    1e-4,
    1e-3,
    0.0,
    5e-3,
)  # mm within which the kernel takes two faces as one, in the order tried


class Plane(NamedTuple):
    """A saw cut at z = height + slopes . (x, y)."""

    height: float
    slopes: tuple[float, float]

    def extent(self, outline: Outline) -> tuple[float, float]:
        """The least and the greatest z of the cut across a section."""
        x, y = self.slopes
        return self.height - outline.reach(-x, -y), self.height + outline.reach(x, y)


class Cope(NamedTuple):
    """A neighbour's envelope between its own end cuts, to be cut away. Its origin and axes are in the member's axes."""

    outline: Outline
    start: Plane
    end: Plane
    origin: tuple[float, ...]
    x_axis: tuple[float, ...]
    z_axis: tuple[float, ...]


class Trim(NamedTuple):
    """All that is cut from a member: a saw cut at each end, and any copes."""

    start: Plane
    end: Plane
    copes: tuple[Cope, ...] = ()


def trim_of(member: Member, trims: Mapping[Member, Trim]) -> Trim:
    """The member's trim, or square cuts at the ends of its axis if it has none."""
    return trims.get(member) or Trim(Plane(0.0, SQUARE), Plane(member.length, SQUARE))


def trimmed_shape(member: Member, trim: Trim) -> Shape:
    """The member's shape after its cuts. A member that they would leave nothing of is refused."""
    if member.profile is None:
        if trim.start.height < -LENGTH_TOLERANCE or trim.end.height > member.length + LENGTH_TOLERANCE:
            raise BuildError(f'"{member.name}" is not cut from stock, so it cannot be lengthened to cover its joint.')
        return Shape(_trimmed_solid, (member.shape, trim))
    outline = member.profile.outline
    start_x, start_y = trim.start.slopes
    end_x, end_y = trim.end.slopes
    between_cuts = Plane(trim.end.height - trim.start.height, (end_x - start_x, end_y - start_y))
    shortest, _ = between_cuts.extent(outline)
    if shortest <= LENGTH_TOLERANCE:
        raise BuildError(
            f'member "{member.name}" is too short: nothing is left of its {member.length:.4g} mm between its joints. '
            "Lengthen it, or open their angles. Bare numbers are mm."
        )
    return Shape(_trimmed_stock, (outline, trim))


def coped_prism(outline: Outline, length: float, copes: tuple[Cope, ...]) -> cq.Shape:
    """A prism with square ends, such as a gusset, less its neighbours."""
    return _trimmed_stock(outline, Trim(Plane(0.0, SQUARE), Plane(length, SQUARE), copes))


def _trimmed_stock(outline: Outline, trim: Trim) -> cq.Shape:
    return _coped(_sawn_prism(outline, trim.start, trim.end), trim)


def _trimmed_solid(shape: Shape, trim: Trim) -> cq.Shape:
    solid: cq.Shape = shape.solid()
    for plane, side in ((trim.start, -1), (trim.end, 1)):
        solid = _sawn(solid, plane, side)
    return _coped(solid, trim)


def _sawn_prism(outline: Outline, start: Plane, end: Plane) -> cq.Shape:
    low, _ = start.extent(outline)
    _, high = end.extent(outline)
    # A slanting cut is given a mm of spare metal, so that it does not graze an edge.
    if start.slopes != SQUARE:
        low -= 1
    if end.slopes != SQUARE:
        high += 1
    solid: cq.Shape = prism(outline, high - low, low)
    for plane, side in ((start, -1), (end, 1)):
        if plane.slopes != SQUARE:
            solid = _sawn(solid, plane, side)
    return solid


def _sawn(solid: cq.Shape, plane: Plane, side: int) -> cq.Shape:
    """Cut away what lies beyond the plane, towards +z if `side` is 1."""
    kernel = cadquery()
    size = 4 * solid.BoundingBox().DiagonalLength
    normal = kernel.Vector(-plane.slopes[0], -plane.slopes[1], 1).normalized() * side
    face = kernel.Face.makePlane(size, size, (0, 0, plane.height), normal)
    return solid.cut(kernel.Solid.extrudeLinear(face, normal * size))


def _coped(solid: cq.Shape, trim: Trim) -> cq.Shape:
    """Cut the neighbours' envelopes out of a solid.

    Where tubes of one diameter graze each other, the kernel may skip a cut and report nothing. So each result is
    checked, and the cut is tried again with another tolerance.
    """
    kernel = cadquery()
    tools = [
        _sawn_prism(cope.outline, cope.start, cope.end).moved(
            kernel.Location(kernel.Plane(cope.origin, cope.x_axis, cope.z_axis))
        )
        for cope in trim.copes
    ]
    for tolerance in FUZZY_TOLERANCES:
        # A cut widens the tolerances of the shapes that it is given.
        remainder = solid.copy() if tools else solid
        for tool in tools:
            if remainder.Solids():
                remainder = remainder.cut(tool.copy(), tol=tolerance)
        # A cope can leave offcuts on the far side of the neighbour.
        remainder = max(remainder.Solids(), key=lambda fragment: fragment.Volume(), default=remainder).clean()
        if not tools or (remainder.Solids() and remainder.isValid() and _is_clear_of_neighbours(remainder, trim.copes)):
            return remainder
    raise BuildError(
        "it cannot be coped to its neighbours: nothing is left of it, or the CAD kernel fails where they graze. "
        "Lengthen it, or give it a slightly smaller section than theirs."
    )


def _is_clear_of_neighbours(solid: cq.Shape, copes: tuple[Cope, ...]) -> bool:
    """Whether its edges all stay out of the neighbours."""
    import shapely

    edges = [edge for edge in solid.Edges() if edge.Length() > LENGTH_TOLERANCE]
    points = np.array([point.toTuple() for edge in edges for point in _sample_points(edge)])
    for cope in copes:
        across = np.array(cope.x_axis)
        along = np.array(cope.z_axis)
        local = (points - cope.origin) @ np.array([across, np.cross(along, across), along]).T
        slack = 0.02 + 0.002 * cope.outline.size  # the polygon's sides stray this far from its arcs
        low, high = (plane.height + local[:, :2] @ plane.slopes for plane in (cope.start, cope.end))
        between = local[(local[:, 2] > low + slack) & (local[:, 2] < high - slack)]
        core = shapely.Polygon(polygon(cope.outline.outer, cope.outline.size)[0]).buffer(-slack)
        if shapely.contains_xy(core, between[:, 0], between[:, 1]).any():
            return False
    return True


def _sample_points(edge: cq.Edge) -> list[cq.Vector]:
    return edge.positions(np.linspace(*edge.bounds(), 9).tolist(), "parameter")
