"""Solids that are built only when they are needed, and cached by what made them."""

from __future__ import annotations

import functools
import inspect
import itertools
import traceback
from collections.abc import Callable, Hashable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ParamSpec

import numpy as np

from loadpath.core.errors import BuildError, InputError
from loadpath.core.outline import Outline
from loadpath.core.vectors import Array, positive
from loadpath.design.generator_reads import GeneratorState, file_stamps
from loadpath.design.kernel import cadquery, face_of
from loadpath.stock import Profile, profile

if TYPE_CHECKING:
    import cadquery as cq

Arguments = ParamSpec("Arguments")


@dataclass(frozen=True, eq=False)
class Measures:
    """A solid's geometric properties, in its own axes.

    Attributes:
        volume: In mm^3.
        centroid: (3,), in mm.
        inertia: (3, 3): the inertia tensor about the centroid at unit density, in mm^5.
        bounds: (2, 3): the least and the greatest coordinates, in mm.
    """

    volume: float
    centroid: Array
    inertia: Array
    bounds: Array


@dataclass(frozen=True)
class Shape:
    """A recipe for one solid, which is built when it is first needed and then cached.

    Get one from `extrusion`, or by calling a `generator`. Two calls with equal arguments give equal shapes.

    Attributes:
        recipe: The function that builds it.
        args: The function's positional arguments.
        keywords: Its keyword arguments, as pairs of name and value.
        callers: The files and lines that asked for it, innermost first, for a refusal to point at.
        state: What else its recipe read when it was asked for.
        files: The size and the time of each file that its arguments name.

    Example:
        >>> import loadpath
        >>> bar = loadpath.extrusion("FLAT 40x10", 100)
        >>> bar == loadpath.extrusion("FLAT 40x10", 100)
        True
        >>> round(bar.measures.volume)
        40000
    """

    recipe: Callable[..., Any]
    args: tuple[Hashable, ...] = ()
    keywords: tuple[tuple[str, Hashable], ...] = ()
    callers: tuple[tuple[str, int], ...] = field(default=(), compare=False, repr=False)
    state: GeneratorState | None = field(default=None, repr=False)
    files: Hashable = field(default=(), repr=False)

    def solid(self) -> cq.Solid:
        """Build the solid, or take it from the cache.

        Returns:
            The CadQuery solid. Equal shapes share it, so copy it before you change it in place.

        Raises:
            BuildError: If the recipe does not give exactly one valid solid.

        Example:
            >>> import loadpath
            >>> len(loadpath.extrusion("FLAT 40x10", 100).solid().Faces())
            6
        """
        built = _built(self)
        return built.solid() if isinstance(built, Shape) else built

    @property
    def measures(self) -> Measures:
        """Its volume, centroid, inertia and bounds. Those of an extrusion need no CAD kernel."""
        return _prism_measures(*self.args) if self.recipe is prism else _measures(self)


def resolved(shape: Shape) -> Shape:
    """The shape that a generator returns, if it returns one. This builds no solid that weighing would not."""
    if shape.recipe is prism or type(shape) is not Shape:
        return shape
    built = _built(shape)
    return resolved(built) if isinstance(built, Shape) else shape


def generator(function: Callable[Arguments, Any]) -> Callable[Arguments, Shape]:
    """A decorator that makes a CadQuery function lazy, and caches its solid by its arguments.

    A solid is built anew if anything else that the function reads has changed: a global, one that a function of
    yours reads for it, or a file that it names.

    Args:
        function: Its arguments are numbers, names, profiles or lists of them.
            It returns one valid solid, as a CadQuery solid or workplane, or else a `Shape`. An `extrusion` is weighed
            without the CAD kernel, which makes a search quicker. It raises `BuildError` for sizes that cannot be
            made, and a search then counts that design as infeasible.

    Returns:
        A function with the same arguments, which returns a `Shape` and builds nothing yet. It raises `InputError` for
        an argument that cannot key a cache, such as a dictionary.

    Example:
        >>> import cadquery as cq
        >>> import loadpath
        >>> @loadpath.generator
        ... def spacer(outside, bore, length):
        ...     return cq.Workplane().circle(outside / 2).circle(bore / 2).extrude(length)
        >>> round(spacer(20, 10, 5).measures.volume)
        1178
    """

    state = None

    @functools.wraps(function)
    def lazy(*args: Arguments.args, **keywords: Arguments.kwargs) -> Shape:
        nonlocal state
        state = GeneratorState.of(function, state)
        named = tuple(sorted((key, _frozen(value)) for key, value in keywords.items()))
        positional = _frozen(args)
        shape = Shape(function, positional, named, _callers(), state, file_stamps((positional, named)))
        try:
            hash(shape)
        except TypeError as error:
            raise InputError(
                f"{function.__name__}: pass numbers, names, profiles or lists of them ({error})."
            ) from None
        return shape

    return lazy


def _callers() -> tuple[tuple[str, int], ...]:
    """The six innermost files and lines outside this function and the generator that calls it."""
    frames = itertools.islice(traceback.walk_stack(inspect.currentframe()), 2, 8)
    return tuple((frame.f_code.co_filename, line) for frame, line in frames)


def as_shape(given: object) -> Shape:
    """A shape as it is, or a CadQuery solid or workplane as a shape."""
    if isinstance(given, Shape):
        return given
    if not isinstance(given, cadquery().Workplane | cadquery().Shape):
        raise InputError(f"{given!r} is not a solid. Give a CadQuery solid, or call a part generator.")
    return Shape(your_solid, (one_solid(given, "your solid"),))


def your_solid(solid: cq.Solid) -> cq.Solid:
    """The recipe of a solid that was given ready-made. Refusals call the solid by this function's name."""
    return solid


def extrusion(section: Profile | Outline | str, length: float) -> Shape:
    """A prism that runs from the origin along Z, with its section's width along X and its depth along Y.

    Args:
        section: A stock name such as "ROUND 20", a `Profile`, or an `Outline`.
        length: In mm.

    Returns:
        Its shape, for `Design.body` or `Design.member`.

    Raises:
        InputError: If the stock name is unknown.
        BuildError: If the length is not above zero.

    Example:
        >>> import loadpath
        >>> loadpath.extrusion("ROUND 20", 50).measures.bounds.round(6).tolist()
        [[-10.0, -10.0, 0.0], [10.0, 10.0, 50.0]]
    """
    outline = section if isinstance(section, Outline) else profile(section).outline
    try:
        return Shape(prism, (outline, positive(length, "the length of an extrusion")))
    except InputError as error:
        raise BuildError(str(error)) from None


def prism(outline: Outline, length: float, start: float = 0.0) -> cq.Solid:
    """The solid of an outline, from z = `start` over `length`."""
    kernel = cadquery()
    solid: cq.Solid = kernel.Solid.extrudeLinear(face_of(outline).translate((0, 0, start)), kernel.Vector(0, 0, length))
    return solid


def forget_solids() -> None:
    """Empty the caches, so that the next design is built from scratch."""
    for cached in (_built, _measures, solid_measures):
        cached.cache_clear()


def one_solid(built: Any, name: str) -> cq.Solid:
    """The one valid solid in a CadQuery shape or workplane, or a `BuildError` that calls it `name`."""
    kernel = cadquery()
    shapes = built.vals() if isinstance(built, kernel.Workplane) else [built]
    solids: list[cq.Solid] = [solid for shape in shapes if isinstance(shape, kernel.Shape) for solid in shape.Solids()]
    if len(solids) != 1:
        raise BuildError(f"{name} must be one solid, but it is {len(solids) or 'none'}.")
    if not solids[0].isValid():
        raise BuildError(f"{name} is not a valid solid: its faces cross or do not close.")
    return solids[0]


@functools.lru_cache(maxsize=512)
def _built(shape: Shape) -> Shape | cq.Solid:
    """What the shape's recipe gives: a checked solid, or another shape."""
    name = shape.recipe.__name__.strip("_").replace("_", " ")
    try:
        with nullcontext() if shape.state is None else shape.state.restored():
            built = shape.recipe(*shape.args, **dict(shape.keywords))
    except Exception as error:
        # The recipe runs long after it was asked for, so the traceback lacks the script's line.
        vars(error).setdefault("callers", shape.callers)
        if not type(error).__module__.startswith("OCP"):
            raise
        raise BuildError(f"the CAD kernel could not build the {name} with these sizes ({error}).") from error
    return built if isinstance(built, Shape) else one_solid(built, f"the {name}")


@functools.lru_cache(maxsize=4096)
def _measures(shape: Shape) -> Measures:
    built = _built(shape)
    return built.measures if isinstance(built, Shape) else solid_measures(shape)


@functools.lru_cache(maxsize=4096)
def solid_measures(shape: Shape) -> Measures:
    """The measures of the solid that the CAD kernel builds, even where a formula would give them."""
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
    """The measures of a CadQuery solid."""
    from OCP.BRepGProp import BRepGProp
    from OCP.GProp import GProp_GProps

    properties = GProp_GProps()
    # The kernel's fixed rule is up to 1 % out along the long curve of a cope. Adapting it is too slow for a gear.
    is_coped = 0 < sum(edge.geomType() == "BSPLINE" for edge in solid.Edges()) <= 24
    if is_coped:
        BRepGProp.VolumeProperties_s(solid.wrapped, properties, 1e-6)
    else:
        BRepGProp.VolumeProperties_s(solid.wrapped, properties)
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
    fillets = [face for face in faces if face.geomType() == "TORUS" and _peaks_on_its_edges(face)]
    bounding: list[cq.Shape] = [shape]
    if fillets:
        bounding = [edge for face in fillets for edge in face.Edges()]
        bounding += [face for face in faces if face not in fillets]
    for item in bounding:
        BRepBndLib.AddOptimal_s(item.wrapped, box, False, False)
    return np.array([box.CornerMin().Coord(), box.CornerMax().Coord()])


def _peaks_on_its_edges(face: cq.Face) -> bool:
    """Whether a torus lies about X, Y or Z, and keeps to a quarter of its tube, as a shaft's fillet does."""
    from OCP.BRepAdaptor import BRepAdaptor_Surface

    surface = BRepAdaptor_Surface(face.wrapped)
    first = surface.FirstVParameter() / (np.pi / 2)
    last = surface.LastVParameter() / (np.pi / 2)
    is_square = np.abs(surface.Torus().Axis().Direction().Coord()).max() > 1 - 1e-14
    return bool(is_square and np.ceil(last - 1e-7) - np.floor(first + 1e-7) <= 1)


def _frozen(value: Any) -> Any:
    """A generator's argument with its lists and arrays as tuples, so that it can key a cache."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, list) or type(value) is tuple:
        return tuple(_frozen(item) for item in value)
    if isinstance(value, Mapping):
        raise InputError("a part generator cannot take a dictionary: pass its entries as arguments.")
    return value
