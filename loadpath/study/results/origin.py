"""What a result records of its study and its parts, so that it can be built again and recognised."""

from __future__ import annotations

import hashlib
import math
import os
from pathlib import Path
from typing import Any

import numpy as np

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.core.library import bundled_root
from loadpath.core.text import read_bytes
from loadpath.study.scripts import Script
from loadpath.study.study import Study


def origin_of(study: Study, evaluation: Evaluation, folder: Path) -> dict[str, Any]:
    """The "study" entry of a result.json that is written into `folder`."""
    bundled = study.path.parent == bundled_root() / "optimize"
    try:
        file = study.path.name if bundled else Path(os.path.relpath(study.path, folder.resolve())).as_posix()
    except ValueError:  # on another drive
        file = study.path.as_posix()
    return {
        "file": file,
        "bundled": bundled,
        "sources": sources_of(study),
        "values": study.own_values,
        "parts": part_records(evaluation),
    }


def sources_of(study: Study) -> dict[str, str]:
    """Checksums of the study, its script, and the user's modules that the script has imported."""
    digests = {study.path.name: text_digest(study.path)}
    if isinstance(study.build, Script):
        digests[study.build.path.name] = text_digest(study.build.path)
        digests |= {name: text_digest(file) for name, file in study.build.imported_files().items()}
    return digests


def text_digest(file: Path) -> str:
    """The SHA-256 checksum of a text file, whichever line endings it was saved with."""
    return hashlib.sha256(read_bytes(file).replace(b"\r\n", b"\n")).hexdigest()


def part_records(evaluation: Evaluation) -> dict[str, dict[str, Any]]:
    """The fields of a `StoredPart` for each part, by name.

    A hole cannot move or change without changing `measures`. `gyration` shows a part that was only rotated.
    """
    records = {}
    for part, properties in evaluation.part_properties.items():
        solid = properties.shape.measures
        radii_of_gyration = [math.sqrt(moment / solid.volume) for moment in solid.inertia.diagonal().tolist()]
        measures = (properties.kg * 1000, *properties.centre.round(6).tolist(), *radii_of_gyration)
        gyration = (part.axes @ solid.inertia @ part.axes.T / solid.volume)[np.triu_indices(3)]
        records[part.name] = {
            "material": part.material.name,
            "measures": [float(f"{value:.9g}") for value in measures],
            "gyration": [float(f"{value:.9g}") + 0.0 for value in gyration.round(4).tolist()],
        }
    return records
