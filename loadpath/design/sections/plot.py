"""A picture of a section, with its principal axes, its centroid and its shear centre."""

from __future__ import annotations

import cmath
import io
import math
import textwrap
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

from loadpath.core.argument_types import checked_types, require_type
from loadpath.core.errors import InputError
from loadpath.core.own_files import write_own
from loadpath.design.sections.cross_section import Section
from loadpath.design.sections.curves import ring_of
from loadpath.design.sections.result import SectionResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FORMATS = ("png", "svg", "pdf")


@checked_types
def plot_section(result: SectionResult, path: Path) -> None:
    """Draw a section with its principal axes, its centroid, its shear centre and its main properties.

    Plot a section from a CAD file once, to see that it is the one that you mean.

    Args:
        result: What `section` returned. A solid is drawn at mid-length.
        path: The file to write. Its suffix gives the format: .png, .svg or .pdf.

    Raises:
        InputError: If the suffix is another, or `result` is not what `section` returns.

    Example:
        >>> from pathlib import Path
        >>> import loadpath
        >>> loadpath.plot_section(loadpath.section("L 100x50x6"), Path("angle.svg"))
        >>> Path("angle.svg").exists()
        True
    """
    require_type("plot_section(): result", result, (SectionResult,), "what section() returns")
    path = Path(path)
    kind = path.suffix.lower().removeprefix(".")
    if kind not in FORMATS:
        raise InputError(f"{path.name}: a plot's name must end in .png, .svg or .pdf.")
    import matplotlib
    from matplotlib.figure import Figure

    picture = io.BytesIO()
    settings: Any = {"svg.fonttype": "none", "pdf.fonttype": 42, "text.parse_math": False, "text.usetex": False}
    with matplotlib.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=(8.5, 5.5), layout="constrained")
        axes, legend_axes = figure.subplots(1, 2, width_ratios=(5, 2.6))
        _draw(axes, result.section)
        name = "".join(letter if letter.isprintable() else " " for letter in result.name)
        figure.suptitle(textwrap.fill(name + (", at mid-length" if result.stations else ""), 80))
        legend_axes.axis("off")
        legend_axes.legend(*axes.get_legend_handles_labels(), loc="upper left", frameon=False)
        legend_axes.text(0.05, 0.62, _property_table(result.section), va="top", family="monospace", linespacing=1.6)
        figure.savefig(picture, format=kind, dpi=150)
    write_own(path, picture.getvalue())


def _draw(axes: Axes, section: Section) -> None:
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path as DrawnPath

    rings = [ring_of(loop) for outline in section.outlines for loop in outline.loops]
    shape = DrawnPath.make_compound_path(*(DrawnPath([*ring, ring[0]], closed=True) for ring in rings))
    axes.add_patch(PathPatch(shape, facecolor="#c9d3dc", edgecolor="#1d2b38", linewidth=1))
    centre = complex(*section.centroid)
    for label, degrees, colour, style in (("major axis", 0, "#b3261e", "-."), ("minor axis", 90, "#1f5fa8", "--")):
        along = cmath.exp(1j * math.radians(section.major_axis + degrees))
        reaches = [((complex(*point) - centre) / along).real for ring in rings for point in ring]
        ends = [
            centre + along * reach for reach in (min(reaches) - section.size / 10, max(reaches) + section.size / 10)
        ]
        axes.plot([end.real for end in ends], [end.imag for end in ends], style, color=colour, linewidth=1, label=label)
    axes.plot(*section.centroid, "o", color="black", markerfacecolor="white", markersize=9, label="centroid")
    axes.plot(*section.shear_centre, "x", color="#0b7a3b", markersize=8, markeredgewidth=2, label="shear centre")
    axes.set_aspect("equal", adjustable="datalim")
    axes.ticklabel_format(useOffset=False)
    axes.set(xlabel="x (mm)", ylabel="y (mm)", axisbelow=True)
    axes.grid(color="#eeeeee")


def _property_table(section: Section) -> str:
    rows = [
        ("A", section.area, "mm²"),
        ("I major", section.i_major, "mm⁴"),
        ("I minor", section.i_minor, "mm⁴"),
        ("J", section.j, "mm⁴"),
        ("major axis", round(section.major_axis, 2) + 0.0, "deg from x"),
    ]
    lines = []
    for name, value, unit in rows:
        digits = ".5g" if value < 1e5 else ".0f"
        lines.append(f"{name:<11}{value:{digits}} {unit}")
    if section.regions > 1:
        lines += [f"{section.regions} separate regions:", "J errs low"]
    return "\n".join(lines)
