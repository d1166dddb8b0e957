"""Solid measurements kept on disk, by everything that went into them, so that no design or joint is solved twice."""

from __future__ import annotations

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
from loadpath.analysis.solids.result import Field, SolidCheck, Verification
from loadpath.core.check import Check
from loadpath.core.library import source_digest

FORMAT = 1
MAX_BYTES = 500e6
_ARRAYS = ("points", "triangles", "displacement", "stress")


def folder() -> Path:
    named = os.environ.get("LOADPATH_CACHE")
    return Path(named or Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "loadpath"), "solids")


def key_of(inputs: object) -> str:
    """The solver's own source is part of it, so a corrected solver never gives an old answer."""
    digest = hashlib.sha256(repr(FORMAT).encode())
    digest.update(source_digest(Path(__file__).parent).encode())
    _feed(digest, inputs)
    return digest.hexdigest()


def _feed(digest: Any, thing: Any) -> None:
    if isinstance(thing, np.ndarray):
        digest.update(repr(thing.shape).encode() + (thing.round(7) + 0.0).tobytes())
    elif is_dataclass(thing):
        # The skin says the same as the kernel's own text, which also records what has been done with a solid.
        _feed(digest, [getattr(thing, each.name) for each in fields(thing) if each.name != "brep"])
    elif isinstance(thing, list | tuple | Mapping):
        digest.update(f"[{len(thing)}".encode())
        for item in thing.items() if isinstance(thing, Mapping) else thing:
            _feed(digest, item)
    else:
        digest.update(f"{thing:.9g},".encode() if isinstance(thing, float) else repr(thing).encode())


def recalled(key: str, evaluation: Evaluation) -> Verification | None:
    stored = recalled_arrays(key) or {}
    with suppress(ValueError, KeyError, TypeError):
        found = json.loads(str(stored["found"]))
        checks = tuple(SolidCheck(**{**each, "check": Check.from_record(each["check"])}) for each in found["checks"])
        surface = Field(found["case"], found["pose"], *(stored[name] for name in _ARRAYS))
        return Verification(evaluation, checks, None, tuple(found["notes"]), surface, found["effort"] | {"cached": 1})
    return None


def remember(key: str, verification: Verification) -> None:
    surface = verification.surface
    assert surface is not None
    checks = [{**vars(each), "check": each.check.to_record()} for each in verification.checks]
    found = {"checks": checks, "notes": verification.notes, "effort": verification.effort}
    text = json.dumps({**found, "case": surface.case, "pose": surface.pose}, default=float)
    remember_arrays(key, {"found": text, **{name: getattr(surface, name) for name in _ARRAYS}})


def recalled_arrays(key: str) -> dict[str, Any] | None:
    """An entry that is missing or damaged is only a miss."""
    trouble = (OSError, RuntimeError, ValueError, KeyError, EOFError, zipfile.BadZipFile)
    with suppress(*trouble), np.load(folder() / f"{key}.npz") as stored:
        return {name: stored[name] for name in stored.files if name != "format"}
    return None


def remember_arrays(key: str, arrays: Mapping[str, Any]) -> None:
    """A cache that cannot be written costs time, and nothing else."""
    with suppress(OSError, RuntimeError):
        folder().mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder()) as work:
            np.savez(Path(work, "new.npz"), format=FORMAT, **arrays)
            os.replace(Path(work, "new.npz"), folder() / f"{key}.npz")
        entries = sorted(folder().glob("*.npz"), key=lambda path: -path.stat().st_mtime)
        for path, total in zip(entries, np.cumsum([path.stat().st_size for path in entries]), strict=True):
            if total > MAX_BYTES:
                path.unlink()
