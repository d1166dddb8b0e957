"""Solids that are built only when they are needed, and cached by what made them."""

from __future__ import annotations

import functools
import itertools
import sys
import traceback
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ParamSpec

import numpy as np

from loadpath.core.errors import BuildError, InputError
from loadpath.core.outline import Outline
from loadpath.core.vectors import Array, positive
from loadpath.design.kernel import cadquery, face_of
from loadpath.stock import Profile, profile

if TYPE_CHECKING:
    import cadquery as cq

Arguments = ParamSpec("Arguments")


@dataclass(frozen=True, eq=False)
class Measures:
    """In the shape's own axes. `inertia` (3, 3) is about the centroid at unit density; `bounds` is (2, 3)."""

    volume: float
    centroid: Array
    inertia: Array
    bounds: Array


@dataclass(frozen=True)
class Shape:
    """A recipe for one solid. Two calls of a generator with equal arguments give equal shapes.

    `callers` are the files and lines that asked for it, innermost first.
    """

    recipe: Callable[..., Any]
    args: tuple[Hashable, ...] = ()
    keywords: tuple[tuple[str, Hashable], ...] = ()
    callers: tuple[tuple[str, int], ...] = field(default=(), compare=False, repr=False)

    def solid(self) -> cq.Solid:
        """The CadQuery solid: one, and valid, or a BuildError."""
        return made.solid() if isinstance(made := _made(self), Shape) else made

    @property
    def measures(self) -> Measures:
        """A prism's come from its outline, with no need of the CAD kernel."""
        return _prism_measures(*self.args) if self.recipe is prism else _measures(self)

    def _resolved(self) -> Shape:
        """The shape that its generator returns, if it returns one. It builds no solid that weighing would not."""
        if self.recipe is prism or type(self) is not Shape:
            return self
        return made._resolved() if isinstance(made := _made(self), Shape) else self


def generator(function: Callable[Arguments, Any]) -> Callable[Arguments, Shape]:
    """Make a CadQuery function lazy and cached. Its result must depend on its arguments alone.

    It may also return a shape, such as an extrusion, which is then weighed as that shape is.
    """

    @functools.wraps(function)
    def lazy(*args: Arguments.args, **keywords: Arguments.kwargs) -> Shape:
        named = tuple(sorted((key, _frozen(value)) for key, value in keywords.items()))
        shape = Shape(function, _frozen(args), named, _callers())
        try:
            hash(shape)
        except TypeError as error:
            raise InputError(
                f"{function.__name__}: pass numbers, names, profiles or lists of them ({error})."
            ) from None
        return shape

    return lazy


def _callers() -> tuple[tuple[str, int], ...]:
    frames = itertools.islice(traceback.walk_stack(sys._getframe(2)), 6)
    return tuple((frame.f_code.co_filename, line) for frame, line in frames)


def as_shape(given: object) -> Shape:
    """A shape as it is, or a CadQuery solid or workplane as a shape."""
    if isinstance(given, Shape):
        return given
    if not isinstance(given, cadquery().Workplane | cadquery().Shape):
        raise InputError(f"{given!r} is not a solid. Give a CadQuery solid, or call a part generator.")
    return Shape(your_solid, (one_solid(given, "your solid"),))


def your_solid(solid: cq.Solid) -> cq.Solid:
    return solid


def extrusion(section: Profile | Outline | str, length: float) -> Shape:
    """A prism that runs from the origin along Z."""
    outline = section if isinstance(section, Outline) else profile(section).outline
    try:
        return Shape(prism, (outline, positive(length, "the length of an extrusion")))
    except InputError as error:
        raise BuildError(str(error)) from None


def prism(outline: Outline, length: float, start: float = 0.0) -> cq.Solid:
    kernel = cadquery()
    solid: cq.Solid = kernel.Solid.extrudeLinear(face_of(outline).translate((0, 0, start)), kernel.Vector(0, 0, length))
    return solid


def forget_solids() -> None:
    """Empty the caches, so that the next design is built from scratch."""
    for cached in (_made, _measures, solid_measures):
        cached.cache_clear()


def one_solid(made: Any, name: str) -> cq.Solid:
    kernel = cadquery()
    shapes = made.vals() if isinstance(made, kernel.Workplane) else [made]
    solids: list[cq.Solid] = [solid for shape in shapes if isinstance(shape, kernel.Shape) for solid in shape.Solids()]
    if len(solids) != 1:
        raise BuildError(f"{name} must be one solid, but it is {len(solids) or 'none'}.")
    if not solids[0].isValid():
        raise BuildError(f"{name} is not a valid solid: its faces cross or do not close.")
    return solids[0]


@functools.lru_cache(maxsize=512)
def _made(shape: Shape) -> Shape | cq.Solid:
    name = shape.recipe.__name__.strip("_").replace("_", " ")
    try:
        made = shape.recipe(*shape.args, **dict(shape.keywords))
    except Exception as error:
        # The recipe runs long after it was asked for, so the traceback lacks the script's line.
        vars(error).setdefault("callers", shape.callers)
        if not type(error).__module__.startswith("OCP"):
            raise
        raise BuildError(f"the CAD kernel could not build the {name} with these sizes ({error}).") from error
    return made if isinstance(made, Shape) else one_solid(made, f"the {name}")


@functools.lru_cache(maxsize=4096)
def _measures(shape: Shape) -> Measures:
    return made.measures if isinstance(made := _made(shape), Shape) else solid_measures(shape)


@functools.lru_cache(maxsize=4096)
def solid_measures(shape: Shape) -> Measures:
    return measured(shape.solid())


@functools.lru_cache(maxsize=4096)
def _prism_measures(outline: Outline, length: float) -> Measures:
    ixx, iyy, ixy = outline.second_moments
    lengthwise = outline.area * length**2 / 12
    inertia = length * np.array([[ixx + lengthwise, -ixy, 0], [-ixy, iyy + lengthwise, 0], [0, 0, ixx + iyy]])
    left, bottom, right, top = outline.bounds
    bounds = np.array([[left, bottom, 0], [right, top, length]])
    return Measures(outline.area * length, np.array([*outline.centroid, length / 2]), inertia, bounds)


def measured(solid: cq.Shape) -> Measures:
    from OCP.BRepGProp import BRepGProp
    from OCP.GProp import GProp_GProps

    properties = GProp_GProps()
    # The kernel's fixed rule is up to 1 % out along the long curve of a cope. Adapting it is too slow for a gear.
    is_coped = 0 < sum(edge.geomType() == "BSPLINE" for edge in solid.Edges()) <= 24
    BRepGProp.VolumeProperties_s(solid.wrapped, properties, *([1e-6] if is_coped else []))
    if not properties.Mass() > 0:
        raise BuildError("its solid has no volume.")
    matrix = properties.MatrixOfInertia()
    inertia = np.array([[matrix.Value(row, column) for column in (1, 2, 3)] for row in (1, 2, 3)])
    return Measures(properties.Mass(), np.array(properties.CentreOfMass().Coord()), inertia, bounds_of(solid))


def bounds_of(shape: cq.Shape) -> Array:
    """(2, 3): the least and the greatest coordinates, from the exact geometry even if it has been meshed."""
    from OCP.Bnd import Bnd_Box
    from OCP.BRepBndLib import BRepBndLib

    box = Bnd_Box()
    faces = [] if isinstance(shape, cadquery().Edge) else shape.Faces()
    # The kernel searches a torus numerically, at the cost of a hundred other faces.
    rounded = [face for face in faces if face.geomType() == "TORUS" and _peaks_on_its_edges(face)]
    edges = [edge for face in rounded for edge in face.Edges()]
    for each in (*edges, *(face for face in faces if face not in rounded)) if rounded else (shape,):
        BRepBndLib.AddOptimal_s(each.wrapped, box, False, False)
    return np.array([box.CornerMin().Coord(), box.CornerMax().Coord()])


def _peaks_on_its_edges(face: cq.Face) -> bool:
    """So does a shaft's fillet: a torus about X, Y or Z, that keeps to one quarter of its tube."""
    from OCP.BRepAdaptor import BRepAdaptor_Surface

    surface = BRepAdaptor_Surface(face.wrapped)
    first = surface.FirstVParameter() / (np.pi / 2)
    last = surface.LastVParameter() / (np.pi / 2)
    is_square = np.abs(surface.Torus().Axis().Direction().Coord()).max() > 1 - 1e-14
    return bool(is_square and np.ceil(last - 1e-7) - np.floor(first + 1e-7) <= 1)


def _frozen(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, list) or type(value) is tuple:
        return tuple(_frozen(item) for item in value)
    if isinstance(value, Mapping):
        raise InputError("a part generator cannot take a dictionary: pass its entries as arguments.")
    return value
