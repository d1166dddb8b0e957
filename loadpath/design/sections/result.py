"""What `loadpath section` reports."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from loadpath.design.sections.section import Section
from loadpath.design.sections.slicing import Sliceable
from loadpath.design.sections.stations import Station, Survey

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
class SectionResult:
    """For a solid, `section` is the one at mid-length, and `stations` are all of them. A profile has none."""

    name: str
    section: Section
    stations: tuple[Station, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def length(self) -> float | None:
        return self.stations[-1].end - self.stations[0].start if self.stations else None

    def to_dict(self) -> dict[str, Any]:
        found = {"name": self.name, **_values(self.section), "warnings": list(self.notes)}
        if self.stations:
            stations = [
                {"start": each.start, "end": each.end, **_values(each.section), "least_area": each.weakest.area}
                for each in self.stations
            ]
            found |= {"length": self.length, "stations": stations}
        return found


def surveyed(name: str, body: Sliceable) -> SectionResult:
    survey = Survey(body)
    stations = survey.stations
    middle = survey.section_at((stations[0].start + stations[-1].end) / 2)
    notes = []
    least = min(stations, key=lambda station: station.weakest.area)
    if least.weakest.area < 0.999 * middle.area or max(each.section.area for each in stations) > 1.001 * middle.area:
        notes.append(
            f"The section varies along the length. Its area is {middle.area:.5g} mm^2 at mid-length, and least, "
            f"{least.weakest.area:.5g} mm^2, between {least.start:.5g} and {least.end:.5g} mm."
        )
    bridged = [station for station in stations if station.bridged]
    if bridged:
        notes.append(
            f"Cross holes part the slice into separate regions, first at {bridged[0].start:.5g} mm"
            f"{' and also at mid-length' if middle.regions > 1 else ''}. There, area and second moments are net "
            "values, J and the shear areas err low, and the holes' stress concentration is not included."
        )
    return SectionResult(name, middle, stations, tuple(notes))


def _values(section: Section) -> dict[str, Any]:
    return {key: getattr(section, key) for key in _KEYS}
