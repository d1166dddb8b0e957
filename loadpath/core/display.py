"""Lets designs and results show themselves in Jupyter.

The report draws them, and it is built on the classes that it draws. So they cannot import it: `loadpath` hands it in.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Protocol


class Renderer(Protocol):
    def html_of(self, shown: Any) -> str:
        """What a notebook shows for a design or a result."""

    def assembly_of(self, design: Any, pose: Any) -> Any:
        """A design in one pose, as a CadQuery assembly."""


_load_renderer: Callable[[], Renderer]


class Displayed:
    """A base for whatever Jupyter can show."""

    def _repr_html_(self) -> str:
        return renderer().html_of(self)


def set_renderer(load: Callable[[], Renderer]) -> None:
    """`load` is called when something is first shown, since the report's libraries are slow to import."""
    global _load_renderer
    _load_renderer = load


def renderer() -> Renderer:
    return _load_renderer()
