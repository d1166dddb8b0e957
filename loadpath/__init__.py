"""loadpath finds the lightest machine structure that a shop can build, and shows why it is safe.

Each name is imported from its package when it is first used, so that the command starts at once.
"""

from __future__ import annotations

from collections.abc import Iterator
from types import ModuleType
from typing import TYPE_CHECKING

from loadpath.core import display
from loadpath.core.library import __version__ as __version__

if TYPE_CHECKING:
    from loadpath.analysis import Evaluation, Situation
    from loadpath.core import (
        BuildError,
        Check,
        ExportError,
        Figure,
        InputError,
        LoadpathError,
        MechanismError,
        SolveError,
    )
    from loadpath.core.units import quantity
    from loadpath.core.vectors import ORIGIN, X, Y, Z
    from loadpath.design import Body, Design, Joint, Member, Panel, Plate, Point, Ribs, Shape, extrusion, generator
    from loadpath.design.sections import plot_section, section
    from loadpath.search import Sampler
    from loadpath.stock import Material, Profile, material, profile
    from loadpath.study import (
        FamilyResult,
        Parameters,
        SearchOptions,
        WorkerOptions,
        check,
        compare,
        export,
        import_step,
        init,
        optimize,
        sweep,
        verify,
    )

__all__ = [
    "ORIGIN",
    "Body",
    "BuildError",
    "Check",
    "Design",
    "Evaluation",
    "ExportError",
    "FamilyResult",
    "Figure",
    "InputError",
    "Joint",
    "LoadpathError",
    "Material",
    "MechanismError",
    "Member",
    "Panel",
    "Parameters",
    "Plate",
    "Point",
    "Profile",
    "Ribs",
    "Sampler",
    "SearchOptions",
    "Shape",
    "Situation",
    "SolveError",
    "WorkerOptions",
    "X",
    "Y",
    "Z",
    "check",
    "compare",
    "export",
    "extrusion",
    "generator",
    "import_step",
    "init",
    "material",
    "optimize",
    "plot_section",
    "profile",
    "quantity",
    "section",
    "sweep",
    "verify",
]


def _faces() -> Iterator[ModuleType]:
    """The modules that hold the public names, each imported only when those before it lack the name."""
    from loadpath import core

    yield core
    from loadpath.core import units, vectors

    yield units
    yield vectors
    from loadpath import design, stock

    yield stock
    yield design
    from loadpath.design import sections

    yield sections
    from loadpath import analysis

    yield analysis
    from loadpath import study

    yield study
    from loadpath import search

    yield search


def _notebook() -> display.Renderer:
    from loadpath.output.report import notebook

    return notebook


display.set_renderer(_notebook)

if not TYPE_CHECKING:  # A type checker would take this to mean that any name exists.

    def __getattr__(name: str) -> object:
        if name in __all__:
            for face in _faces():
                value = getattr(face, name, None)
                # A package may have a module of the same name, as `core.check`.
                if value is not None and not isinstance(value, ModuleType):
                    return value
        raise AttributeError(f"module 'loadpath' has no attribute '{name}'")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
