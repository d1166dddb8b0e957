"""Rich display of sections, designs and results in Jupyter.

The report package does the drawing, and it imports the classes that it draws. They cannot import it in return, so
`loadpath` registers it here as the renderer.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Protocol


class Renderer(Protocol):
    """What draws designs and results."""

    def html_of(self, shown: Any) -> str:
        """What a notebook shows for a section, a design or a result."""

    def assembly_of(self, design: Any, pose: Any) -> Any:
        """A design in one pose, as a CadQuery assembly."""


_load_renderer: Callable[[], Renderer]


class Displayed:
    """Base class of the objects that Jupyter can display."""

    def _repr_html_(self) -> str:
        return renderer().html_of(self)


def set_renderer(load: Callable[[], Renderer]) -> None:
    """Register the function that imports the renderer. It is not called until needed, as the import is slow."""
    global _load_renderer
    _load_renderer = load


def renderer() -> Renderer:
    """The registered renderer."""
    return _load_renderer()
