"""Plane outlines for part generators, at their public path. The code is in `loadpath.core.outline`."""

from loadpath.core.outline import Edge, Loop, Outline, as_circle, circle, edges, polygon, rectangle, rounded

__all__ = ["Edge", "Loop", "Outline", "as_circle", "circle", "edges", "polygon", "rectangle", "rounded"]
