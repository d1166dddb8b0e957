"""A sweep's files, which share their folder with a package and with the user's own."""

from __future__ import annotations

import hashlib
import json
import os
import shutil
import sys
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from loadpath.core.errors import ExportError, InputError
from loadpath.core.library import __version__
from loadpath.study.sweeps.table import SweepColumn, SweepTable

RESULTS = "results.csv"
DESCRIPTION = "sweep.json"
REPORT = "sweep.html"
EARLIER = "earlier-sweeps"
FORMAT = 1


def require_ours(folder: Path) -> None:
    """Refuse a folder whose files a sweep must not or cannot replace, before the sweep and not after it."""
    with disk_errors(folder):
        is_ours = read_description(folder) is not None
        for path in (folder / name for name in (RESULTS, DESCRIPTION, REPORT)):
            if path.is_dir() or (os.path.lexists(path) and not is_ours):
                raise ExportError(
                    f"{path} is not from a loadpath sweep, and would be lost. Move it, or choose another folder."
                )
            if sys.platform == "win32" and path.exists():
                # Windows does not let a file be replaced while a spreadsheet has it open.
                with _replacing(path):
                    path.open("r+b").close()


def read_description(folder: Path) -> dict[str, Any] | None:
    """The folder's sweep.json, or None if it has none that loadpath wrote."""
    try:
        description = json.loads((folder / DESCRIPTION).read_text(encoding="utf-8"))
        version = description["format"]
        _ = description["versions"]["loadpath"]
    except (OSError, ValueError, KeyError, TypeError):
        return None
    if version != FORMAT:
        raise InputError(f"{folder} holds a sweep of format {version}, but this loadpath reads format {FORMAT}.")
    return description


def write_files(folder: Path, table: SweepTable, description: Mapping[str, Any], report: str) -> Path | None:
    """All are written in full before any takes its place. Returns where a different, earlier table was kept."""
    drafts = {name: folder / f".{name}.part" for name in (DESCRIPTION, RESULTS, REPORT)}
    with disk_errors(folder):
        try:
            table.write(drafts[RESULTS])
            digest = checksum(drafts[RESULTS])
            columns = table.columns()
            described = {
                "format": FORMAT,
                **description,
                "checksum": digest,
                "versions": {"loadpath": __version__},
                "columns": [_described(column) for column in columns],
                "check_ids": {column.heading: str(column.identity) for column in columns if column.role == "check"},
            }
            _write(drafts[DESCRIPTION], json.dumps(described, indent=1, allow_nan=False) + "\n")
            _write(drafts[REPORT], report)
            kept = _keep_earlier(folder, digest)
            _put_in_place(folder, drafts)
        finally:
            for draft in drafts.values():
                with suppress(OSError):
                    draft.unlink()
    return kept


def _described(column: SweepColumn) -> dict[str, Any]:
    """Release 0.1.0 reads a column with these keys and no others, so the checks' identities are listed apart."""
    return {key: getattr(column, key) for key in ("heading", "role", "name", "unit", "is_text")}


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@contextmanager
def disk_errors(folder: Path) -> Iterator[None]:
    """Turn a failure of the disk into an error for the user."""
    try:
        yield
    except OSError as error:
        raise ExportError(
            f"cannot write into {folder}: {error.strerror or error}. Earlier results are as they were."
        ) from None


def _put_in_place(folder: Path, drafts: Mapping[str, Path]) -> None:
    """If the table cannot be replaced, the earlier report and description are put back beside it."""
    report = folder / REPORT
    description = folder / DESCRIPTION
    old_report = folder / f".{REPORT}.old"
    old_description = folder / f".{DESCRIPTION}.old"
    with ExitStack() as undo:
        if report.exists():
            # Should the run be killed here, no report is better than one of another table.
            with _replacing(report):
                report.replace(old_report)
            undo.callback(old_report.replace, report)
        had_description = description.exists()
        if had_description:
            undo.callback(old_description.unlink, missing_ok=True)
            shutil.copy2(description, old_description)
        with _replacing(description):
            drafts[DESCRIPTION].replace(description)
        if had_description:
            undo.callback(old_description.replace, description)
        else:
            undo.callback(description.unlink)
        with _replacing(folder / RESULTS):
            drafts[RESULTS].replace(folder / RESULTS)
        undo.pop_all()
    drafts[REPORT].replace(report)
    for old in (old_report, old_description):
        with suppress(OSError):
            old.unlink()


@contextmanager
def _replacing(path: Path) -> Iterator[None]:
    try:
        yield
    except PermissionError:
        raise ExportError(
            f"cannot replace {path}: it is open in another program, or read-only. Earlier results are as they were. "
            "Close it and run the same command again: finished designs are reused."
        ) from None


def _write(path: Path, text: str) -> None:
    with path.open("w", encoding="utf-8", errors="replace", newline="\n") as file:
        file.write(text)
        file.flush()
        os.fsync(file.fileno())


def _keep_earlier(folder: Path, digest: str) -> Path | None:
    """Copy the folder's table aside, unless it is the one with this checksum. Returns where it is kept."""
    earlier = checksum(folder / RESULTS) if (folder / RESULTS).is_file() else digest
    if earlier == digest:
        return None
    kept = folder / EARLIER / earlier[:12]
    draft = folder / EARLIER / ".part"
    if not kept.exists():
        try:
            draft.mkdir(parents=True, exist_ok=True)
            for name in (RESULTS, DESCRIPTION):
                shutil.copy2(folder / name, draft / name)
            draft.rename(kept)
        finally:
            shutil.rmtree(draft, ignore_errors=True)
    return kept
