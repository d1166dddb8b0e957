"""Choosing the journal whose results still hold, or beginning a new one beside the old."""

from __future__ import annotations

import re
import uuid
from pathlib import Path, PurePosixPath

from loadpath.study.running.fingerprint import file_digest
from loadpath.study.running.folder import plainly
from loadpath.study.running.job import Digests, Job, Message
from loadpath.study.running.journal import Journal, begin, header_of

# Raised when a result gains a field or changes its meaning, which LOADPATH_REVISION would otherwise hide.
RESULTS_EDITION = 2


def open_journal(folder: Path, kind: str, job: Job) -> tuple[Journal, list[str]]:
    """The journal for a "sweep" or a "search", and what the user should be told."""
    with plainly(folder):
        matches = [re.fullmatch(rf"{kind}-([1-9][0-9]*)\.log", path.name) for path in folder.iterdir()]
    numbers = sorted((int(match[1]) for match in matches if match), reverse=True)
    notes: list[str] = []
    for path in (folder / f"{kind}-{number}.log" for number in numbers):
        change = _change(header_of(path), job)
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
    begin(
        path, {"id": uuid.uuid4().hex[:8], "loadpath": job.revision, "edition": RESULTS_EDITION, "files": job.digests}
    )
    return Journal(path), notes[:1]


def _change(header: Message | None, job: Job) -> str | None:
    if header is None:
        return "the journal is damaged or of another format"
    if header["loadpath"] != job.revision or header.get("edition") != RESULTS_EDITION:
        return "loadpath has changed"
    then = _by_file_name(header["files"])
    now = _by_file_name(job.digests)
    if then == now:
        return None
    differing = [name for name, digest in (*now, *then) if (name, digest) not in then or (name, digest) not in now]
    return f"{differing[0] if differing else 'the study'} has changed"


def _by_file_name(digests: Digests) -> list[tuple[str, str | None]]:
    """In the order in which the study comes to them, wherever the workspace and loadpath now are."""
    return [(PurePosixPath(name).name, digest) for name, digest in digests.items()]
