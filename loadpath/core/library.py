"""loadpath itself: its version, where it is installed, and checksums of its code."""

from __future__ import annotations

import hashlib
from collections.abc import Collection
from pathlib import Path

__version__ = "0.1.0"

LIBRARY = Path(__file__).resolve().parents[1]


def bundled_root() -> Path:
    """The folder of the bundled studies and scripts: inside the package in a wheel, and beside it in a checkout."""
    return LIBRARY / "workspace" if (LIBRARY / "workspace").is_dir() else LIBRARY.parent


def source_digest(folder: Path, without: Collection[str] = ()) -> str:
    """A checksum of the code and the tables under `folder`, leaving out the named files and subfolders.

    It does not depend on where loadpath is installed, or on the line ends that it was checked out with.
    """
    digest = hashlib.sha256()
    for name in sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*")):
        is_left_out = any(name == part or name.startswith(f"{part}/") for part in without)
        if name.endswith((".py", ".csv")) and not is_left_out:
            digest.update(name.encode() + b"\0" + (folder / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()
