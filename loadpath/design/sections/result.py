"""What `loadpath.section` returns, and `loadpath section` prints."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from loadpath.core.display import Displayed
from loadpath.design.sections.cross_section import Section
from loadpath.design.sections.irregularity import needs_solid_model
from loadpath.design.sections.slicing import Sliceable
from loadpath.design.sections.stations import SlicedSolid, Station
from loadpath.design.shapes import Shape

_KEYS = (
    "area",
    "i_major",
    "i_minor",
    "j",
    "iw",
    "major_axis",
    "ixx",
    "iyy",
    "ixy",
    "centroid",
    "shear_centre",
    "shear_areas",
    "regions",
)


@dataclass(frozen=True)
class SectionResult(Displayed):
    """The properties of a profile, or of a solid along its length.

    Attributes:
        name: The stock name, the file's name, or "solid".
        section: The properties. For a solid, those at mid-length.
        stations: For a solid, each length of it that counts as one section, in order. A profile has none.
        notes: What was assumed, chosen or passed over. Read them before you trust a section from a file.
        shape: For a STEP file, its solid, turned to run along Z from z = 0 with the centroid of that end on the axis.

    Example:
        >>> import loadpath
        >>> result = loadpath.section(loadpath.extrusion("FLAT 40x10", 300))
        >>> round(result.section.area), result.length, len(result.stations)
        (400, 300.0, 1)
    """

    name: str
    section: Section
    stations: tuple[Station, ...] = ()
    notes: tuple[str, ...] = ()
    shape: Shape | None = field(default=None, repr=False, compare=False)

    @property
    def length(self) -> float | None:
        """A solid's length in mm, or None for a profile."""
        return self.stations[-1].end - self.stations[0].start if self.stations else None

    def to_dict(self) -> dict[str, Any]:
        """The result as plain values, as `loadpath section --json` prints it.

        Returns:
            The `name`, the section's properties under the names of their attributes, and the notes as `warnings`. For
            a solid, also its `length` and its `stations`, each with `start`, `end`, its properties and `least_area`.

        Example:
            >>> import loadpath
            >>> values = loadpath.section("FLAT 40x10").to_dict()
            >>> round(values["area"]), values["warnings"]
            (400, [])
        """
        values = {"name": self.name, **_values(self.section), "warnings": list(self.notes)}
        if self.stations:
            stations = [
                {
                    "start": station.start,
                    "end": station.end,
                    **_values(station.section),
                    "least_area": station.weakest.area,
                }
                for station in self.stations
            ]
            values |= {"length": self.length, "stations": stations}
        return values


def sliced_result(name: str, body: Sliceable) -> SectionResult:
    """Slice a solid along its Z, and note where its section varies or is parted by a cross hole."""
    sliced = SlicedSolid(body)
    stations = sliced.stations
    middle = sliced.section_at((stations[0].start + stations[-1].end) / 2)
    notes = []
    narrowest = min(stations, key=lambda station: station.weakest.area)
    greatest_area = max(station.section.area for station in stations)
    if narrowest.weakest.area < 0.999 * middle.area or greatest_area > 1.001 * middle.area:
        notes.append(
            f"The section varies along the length. Its area is {middle.area:.5g} mm^2 at mid-length, and least, "
            f"{narrowest.weakest.area:.5g} mm^2, between {narrowest.start:.5g} and {narrowest.end:.5g} mm."
        )
    bridged = [station for station in stations if station.bridged]
    if needs_solid_model(stations):
        notes.append("Slices cannot give this solid's stiffness or stress. As a member it is given solid elements.")
    elif bridged:
        notes.append(
            f"Cross holes part the slice into separate regions, first at {bridged[0].start:.5g} mm"
            f"{' and also at mid-length' if middle.regions > 1 else ''}. There, area and second moments are net "
            "values, J and the shear areas err low, and the holes' stress concentration is not included."
        )
    return SectionResult(name, middle, stations, tuple(notes))


def _values(section: Section) -> dict[str, Any]:
    return {key: getattr(section, key) for key in _KEYS}
