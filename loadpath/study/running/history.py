"""Choosing the journal whose results still hold, or beginning a new one beside the old."""

from __future__ import annotations

import re
import uuid
from pathlib import Path, PurePosixPath

from loadpath.study.running.fingerprint import file_digest
from loadpath.study.running.folder import disk_errors
from loadpath.study.running.job import Digests, Job, Message
from loadpath.study.running.journal import Journal, begin, header_of

# Raised when a result gains a field or changes its meaning, which LOADPATH_REVISION would otherwise hide.
RESULTS_EDITION = 4


def open_journal(folder: Path, kind: str, job: Job) -> tuple[Journal, list[str]]:
    """The journal for a "sweep" or a "search", and what the user should be told."""
    numbers = _journal_numbers(folder, kind)
    notes: list[str] = []
    for number in sorted(numbers, reverse=True):
        path = folder / f"{kind}-{number}.log"
        change = _change_since(header_of(path), job)
        if change is None:
            journal = Journal(path)
            altered = [name for name, digest in journal.files.items() if file_digest(job.path_of(name)) != digest]
            if not altered:
                damage = f"{journal.damaged} of the lines in {path} are damaged, and were not used."
                return journal, [damage] if journal.damaged else []
            journal.close()
            change = f"{PurePosixPath(altered[0]).name} has changed"
        notes.append(f"{change}, so the earlier results are kept in {path} but not used.")
    path = folder / f"{kind}-{max(numbers, default=0) + 1}.log"
    header = {"id": uuid.uuid4().hex[:8], "loadpath": job.revision, "edition": RESULTS_EDITION, "files": job.digests}
    if job.function is not None:
        header["function"] = job.function["digest"]
    begin(path, header | ({"construction": job.construction} if job.construction else {}))
    return Journal(path), notes[:1]


def _journal_numbers(folder: Path, kind: str) -> list[int]:
    with disk_errors(folder):
        matches = [re.fullmatch(rf"{kind}-([1-9][0-9]*)\.log", path.name) for path in folder.iterdir()]
    return [int(match[1]) for match in matches if match]


def _change_since(header: Message | None, job: Job) -> str | None:
    """Why the results under this header no longer hold, or None if they do."""
    if header is None:
        return "the journal is damaged or of another format"
    if header["loadpath"] != job.revision or header.get("edition") != RESULTS_EDITION:
        return "loadpath has changed"
    if header.get("construction", {}) != job.construction:
        return "this run keeps another construction"
    if header.get("function") != (job.function and job.function["digest"]):
        return "the function, its variables or a value that it uses has changed"
    earlier = _by_file_name(header["files"])
    current = _by_file_name(job.digests)
    if earlier == current:
        return None
    for name, digest in (*current, *earlier):
        if (name, digest) not in earlier or (name, digest) not in current:
            return f"{name} has changed"
    return "the study has changed"


def _by_file_name(digests: Digests) -> list[tuple[str, str | None]]:
    """In the order in which the study comes to them, wherever the workspace and loadpath now are."""
    return [(PurePosixPath(name).name, digest) for name, digest in digests.items()]
