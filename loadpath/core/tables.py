"""The CSV tables that ship with loadpath."""

from __future__ import annotations

import csv
from pathlib import Path


def bundled_rows(path: Path) -> list[dict[str, str]]:
    """The rows of a bundled table. Lines that start with # give its units and its sources."""
    lines = path.read_text(encoding="utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))
