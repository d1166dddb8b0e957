"""What an import has made of a STEP file."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class ImportedMember:
    """A member of an imported study.

    Attributes:
        name: Its name in the study: the file's own, if it has one.
        section: A stock name, or else the DXF file that holds its outline.
        length: Its length as drawn, between its longest points, in mm. Its nodes may be closer or further apart.
        variable: The section variable that it shares with like members. None if its section is fixed.
        nodes: The nodes at its two ends.
    """

    name: str
    section: str
    length: float
    variable: str | None
    nodes: tuple[str, str]


@dataclass(frozen=True)
class ImportedPlate:
    """A plate of an imported study.

    Attributes:
        name: Its name in the study.
        size: The sides of the rectangle round it, in mm.
        thickness: In mm.
    """

    name: str
    size: tuple[float, float]
    thickness: float


@dataclass(frozen=True)
class SkippedSolid:
    """Something in a STEP file that its study does not have.

    Attributes:
        name: Its name in the file, or else "solid" and its number there.
        reason: Why it was left out.
    """

    name: str
    reason: str


@dataclass(frozen=True)
class ImportedStudy:
    """What `import_step` has written, and what it has left out.

    Attributes:
        study: The study file.
        files: That, and the outline of each section that has no stock name.
        members: The study's members.
        plates: Its plates.
        skipped: The solids that are neither.
        mass_kg: The mass of the study's frame, with its ends cut as loadpath cuts them.
        solids_mass_kg: The mass of the solids that it came from, in the same materials.
        warnings: What was assumed, and where the study differs from the file.
    """

    study: Path
    files: tuple[Path, ...]
    members: tuple[ImportedMember, ...]
    plates: tuple[ImportedPlate, ...]
    skipped: tuple[SkippedSolid, ...]
    mass_kg: float
    solids_mass_kg: float
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """The same, for JSON."""
        return asdict(self) | {"study": str(self.study), "files": [str(file) for file in self.files]}
