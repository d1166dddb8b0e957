"""Section properties, from outlines, from slices of solids and from CAD files."""

from loadpath.design.sections.lookup import section
from loadpath.design.sections.plot import plot_section

__all__ = ["plot_section", "section"]
