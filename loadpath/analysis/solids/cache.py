"""A disk cache of solid results, keyed by all their inputs, so that no design or joint is solved twice."""

from __future__ import annotations

import functools
import hashlib
import json
import os
import tempfile
import zipfile
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.solids.result import SolidCheck, SurfaceField, Verification
from loadpath.core.check import Check
from loadpath.core.library import LIBRARY, source_digest

FORMAT = 1
MAX_BYTES = 500e6
# An entry compares solids with beams, so it depends on both.
SOLVER_PACKAGES = ("analysis", "frame", "core")
_ARRAYS = ("points", "triangles", "displacement", "stress")


def folder() -> Path:
    """Where the entries are: under LOADPATH_CACHE if that is set, and otherwise in the user's cache folder."""
    configured = os.environ.get("LOADPATH_CACHE")
    if configured:
        return Path(configured, "solids")
    user_cache = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    return Path(user_cache, "loadpath", "solids")


def key_of(inputs: object) -> str:
    """A checksum of the inputs and of the solvers' source, so that a corrected solver never gives an old answer."""
    digest = hashlib.sha256(repr(FORMAT).encode())
    digest.update(solver_digest().encode())
    _feed(digest, inputs)
    return digest.hexdigest()


@functools.cache
def solver_digest() -> str:
    """Read once, since a large frame asks for a key for each of its joints."""
    return "".join(source_digest(LIBRARY / package) for package in SOLVER_PACKAGES)


def _feed(digest: Any, value: Any) -> None:
    """Add a value to the checksum, with its numbers rounded so that round-off does not change the key."""
    if isinstance(value, np.ndarray):
        digest.update(repr(value.shape).encode() + (value.round(7) + 0.0).tobytes())
    elif is_dataclass(value):
        # `brep` is left out: the skin gives the same shape, and the kernel's text varies with a solid's history.
        _feed(digest, [getattr(value, field.name) for field in fields(value) if field.name != "brep"])
    elif isinstance(value, list | tuple | Mapping):
        digest.update(f"[{len(value)}".encode())
        items = value.items() if isinstance(value, Mapping) else value
        for item in items:
            _feed(digest, item)
    elif isinstance(value, float):
        digest.update(f"{value:.9g},".encode())
    else:
        digest.update(repr(value).encode())


def load_verification(key: str, evaluation: Evaluation) -> Verification | None:
    """The stored verification, or None if there is none."""
    stored = load_arrays(key) or {}
    with suppress(ValueError, KeyError, TypeError):
        record = json.loads(str(stored["found"]))
        checks = tuple(
            SolidCheck(**{**entry, "check": Check.from_record(entry["check"])}) for entry in record["checks"]
        )
        surface = SurfaceField(record["case"], record["pose"], *(stored[name] for name in _ARRAYS))
        effort = record["effort"] | {"cached": 1}
        return Verification(evaluation, checks, notes=tuple(record["notes"]), surface=surface, effort=effort)
    return None


def store_verification(key: str, verification: Verification) -> None:
    """Store a verification that has converged."""
    surface = verification.surface
    assert surface is not None
    checks = [{**vars(solid), "check": solid.check.to_record()} for solid in verification.checks]
    record = {"checks": checks, "notes": verification.notes, "effort": verification.effort}
    text = json.dumps({**record, "case": surface.case, "pose": surface.pose}, default=float)
    store_arrays(key, {"found": text, **{name: getattr(surface, name) for name in _ARRAYS}})


def load_arrays(key: str) -> dict[str, Any] | None:
    """The stored arrays, or None if the entry is missing or damaged."""
    read_errors = (OSError, RuntimeError, ValueError, KeyError, EOFError, zipfile.BadZipFile)
    with suppress(*read_errors), np.load(folder() / f"{key}.npz") as stored:
        return {name: stored[name] for name in stored.files if name != "format"}
    return None


def store_arrays(key: str, arrays: Mapping[str, Any]) -> None:
    """Store an entry, and delete the oldest ones when the cache passes MAX_BYTES.

    A cache that cannot be written costs time, and nothing else.
    """
    with suppress(OSError, RuntimeError):
        folder().mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder()) as scratch:
            np.savez(Path(scratch, "new.npz"), format=FORMAT, **arrays)
            os.replace(Path(scratch, "new.npz"), folder() / f"{key}.npz")
        entries = sorted(folder().glob("*.npz"), key=lambda path: -path.stat().st_mtime)
        for path, total in zip(entries, np.cumsum([path.stat().st_size for path in entries]), strict=True):
            if total > MAX_BYTES:
                path.unlink()
