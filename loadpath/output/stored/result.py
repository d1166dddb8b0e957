"""The content of a result.json."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from loadpath.core.check import PASSES, CheckId

RESULT_FORMAT = 1
SIZE_TOLERANCE = 1e-6  # relative: two masses or sizes that are closer than this are the same
BEAM_TOLERANCE = 1e-3  # on another computer, round-off may move a beam result a little
COST_TOLERANCE = 0.005  # half a cent
INPUTS = "inputs"  # the folder of a package's own copy of its study

Value = float | str  # of a parameter


class StoredCheck(NamedTuple):
    """The figures of a check as they were stored. They are not worked out again, as those of a `Check` are.

    `identity` is None in a result of release 0.1.0, whose checks are known by their names.
    """

    name: str
    kind: str
    part: str
    demand: float
    capacity: float
    unit: str
    utilisation: float
    identity: CheckId | None = None

    @property
    def passed(self) -> bool:
        return self.utilisation <= PASSES


class StoredPart(NamedTuple):
    """What shows whether a part has changed.

    `measures` are its mass in grams, its centre of mass (x, y, z) and its three radii of gyration, in mm. `gyration`
    is the upper triangle of its inertia tensor per unit mass in the machine's axes; release 0.1.0 did not store it.
    """

    material: str
    measures: tuple[float, ...]
    gyration: tuple[float, ...]

    @property
    def kg(self) -> float:
        return self.measures[0] / 1000

    @property
    def centre(self) -> tuple[float, ...]:
        return self.measures[1:4]


@dataclass(frozen=True)
class StoredResult:
    """A result.json as it was written. `read_stored` gives one, with an example.

    Attributes:
        path: The file.
        name: The design's name.
        version: The release of loadpath that wrote it.
        mass_kg: The design's mass.
        cost: Its cost, or None if the study had no prices.
        feasible: Whether every check passed, in the beam model and in any solid model.
        verified: Whether it was verified with solid elements.
        parameters: The values that it was built with.
        checks: The beam model's checks.
        solid_checks: The solid model's utilisations by check name, or None if no verification was asked for.
        warnings: Its warnings.
        options: The options that its shop files were written with.
        study_file: The study's path, relative to the result's folder. None for a `Design` built in Python.
        bundled: Whether the study is one that comes with loadpath.
        sources: Checksums of the study and its scripts, by file name.
        parts: The measures of each part, by name.
        content: The whole file, as JSON data.
        study_values: The study's parameters and start values at the time. Release 0.1.0 stored none.
        study_copy: The package's own copy of the study, relative to the result's folder. Release 0.1.0 made none.
        working_folder: The folder that the copy's script is run in, if that matters.
        original_digest: The checksum of the study that was copied.
        construction: What decided which member runs through each joint, by the members' names.
        keeps_construction: Whether that was an earlier package's, and not what the sizes give.
        held: The variables that its search held at one value.
        checksums: Those of the package's files, by name.
    """

    path: Path
    name: str
    version: str | None
    mass_kg: float
    cost: float | None
    feasible: bool
    verified: bool
    parameters: Mapping[str, Value]
    checks: tuple[StoredCheck, ...] = field(repr=False)
    solid_checks: Mapping[str, float] | None = field(repr=False)
    warnings: tuple[str, ...] = field(repr=False)
    options: Mapping[str, object] = field(repr=False)
    study_file: str | None = field(repr=False)
    bundled: bool = field(repr=False)
    sources: Mapping[str, str] = field(repr=False)
    parts: Mapping[str, StoredPart] = field(repr=False)
    content: Mapping[str, Any] = field(repr=False)
    study_values: Mapping[str, Value] | None = field(default=None, repr=False)
    study_copy: str | None = field(default=None, repr=False)
    working_folder: str | None = field(default=None, repr=False)
    original_digest: str | None = field(default=None, repr=False)
    construction: Mapping[str, tuple[float, ...]] | None = field(default=None, repr=False)
    keeps_construction: bool = field(default=False, repr=False)
    held: tuple[str, ...] = field(default=(), repr=False)
    checksums: Mapping[str, str] = field(default_factory=dict, repr=False)
