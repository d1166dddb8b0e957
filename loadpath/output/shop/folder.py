"""Putting a package into its folder whole or not at all, without harming files that are not ours."""

from __future__ import annotations

import hashlib
import json
import os
import re
import tempfile
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from loadpath.core.errors import ExportError, LoadpathError
from loadpath.core.folder_swap import (
    NEW,
    OLD,
    RESULT,
    checksum,
    commit,
    exclusive,
    files_in,
    is_unedited,
    listed_in,
    result_in,
    staging,
)
from loadpath.core.omissions import listed
from loadpath.core.own_files import is_own
from loadpath.output.stored.result import INPUTS, RESULT_FORMAT

ASSEMBLY = "assembly.step"
FAMILY_PAGE = "family.html"  # a family's files may take the place of a package, which is then kept
PACKAGE_FILES = (
    RESULT,
    ASSEMBLY,
    "assembly.glb",
    "bom.csv",
    "cut_list.csv",
    "bars.csv",
    "joints.csv",
    "report.html",
    "drawings/assembly.pdf",
)
VERIFICATION_FILES = (RESULT, "report.html")
OWN_CHECKSUM = "checksum"  # the key under which a result.json has that of its other keys
MAX_STEM_BYTES = 120
MAX_LABEL = 30  # letters
# Windows keeps these names for devices.
_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)", re.IGNORECASE)


def file_stem(name: str) -> str:
    """A name as part of a file name on any system. Letters of every script are kept."""
    # Unicode's categories L, N and M are letters, digits and accents.
    kept = "".join(letter if unicodedata.category(letter)[0] in "LNM" or letter == "_" else " " for letter in name)
    hyphenated = "-".join(unicodedata.normalize("NFC", kept).split())
    stem = hyphenated.encode()[:MAX_STEM_BYTES].decode(errors="ignore") or "unnamed"
    return f"{stem}_" if _RESERVED.fullmatch(stem) else stem


def check_destination(folder: Path, names: Iterable[str] = PACKAGE_FILES) -> None:
    """Refuse a folder that cannot take the files `names`, before a long search and not after it."""
    with _os_errors_as_export_errors(folder):
        existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        if not existing.is_dir():
            raise ExportError(f"cannot write into {folder}: {existing} is a file.")
        with suppress(FileNotFoundError):  # a failed export may just have removed it
            tempfile.TemporaryFile(dir=existing).close()
        if existing == folder:
            with exclusive(folder):
                _refuse_losses(folder, list(names))


@contextmanager
def staged(folder: Path, keeps_old: Callable[[Path], bool] = lambda staged: False) -> Iterator[Path]:
    """Yields an empty folder to write into. If all goes well, its files then replace the previous package.

    That is moved to earlier-packages/, and not deleted, if `keeps_old` says so of the folder that was written into.
    """
    with _os_errors_as_export_errors(folder):
        is_new = not folder.exists()
        try:
            with exclusive(folder), staging(folder) as work, _messages_with_final_paths(work):
                yield work / NEW
                _refuse_losses(folder, files_in(work / NEW))
                is_kept = bool(result_in(folder)) and (keeps_old(work / NEW) or _result_was_edited(folder))
                commit(work, is_kept, _label(folder))
        finally:
            with suppress(OSError):
                if is_new:
                    folder.rmdir()


def write_result(staging_folder: Path, result: Mapping[str, Any]) -> list[str]:
    """Write result.json beside the staged files, with their checksums. Returns all their names, its own last."""
    names = files_in(staging_folder)
    content = {
        "format": RESULT_FORMAT,
        **result,
        "checksums": {name: checksum(staging_folder / name) for name in names},
    }
    content = json.loads(json.dumps(content, allow_nan=False))
    content[OWN_CHECKSUM] = _content_checksum(content)
    text = json.dumps(content, indent=1, ensure_ascii=False) + "\n"
    (staging_folder / RESULT).write_text(text, encoding="utf-8", errors="replace")
    return [*names, RESULT]


def earlier_package(folder: Path) -> list[str]:
    """A warning, if a run that wrote no package leaves an older one in its folder."""
    with suppress(OSError):
        if ASSEMBLY in listed_in(folder):
            return [
                f"{folder} still holds the package of an EARLIER run, which was left as it was. It is not a result "
                f"of this one. To see how it fares with today's study, check that study with --from {folder}."
            ]
    return []


def _label(folder: Path) -> str:
    """The size and the revision of the package in a folder, by which it is found among the earlier ones."""
    result = result_in(folder)
    words = [result[key][:MAX_LABEL] for key in ("size", "revision") if isinstance(result.get(key), str)]
    return file_stem(" ".join(words)) if any(words) else ""


def _content_checksum(content: Mapping[str, Any]) -> str:
    rest = {key: value for key, value in content.items() if key != OWN_CHECKSUM}
    return hashlib.sha256(json.dumps(rest, sort_keys=True).encode()).hexdigest()


def _result_was_edited(folder: Path) -> bool:
    result = result_in(folder)
    return OWN_CHECKSUM in result and result[OWN_CHECKSUM] != _content_checksum(result)


def _refuse_losses(folder: Path, names: list[str]) -> None:
    """Refuse if writing these files, in the place of the package that is there, would lose anything."""
    result = result_in(folder)
    if result and result["format"] != RESULT_FORMAT:
        raise ExportError(
            f"{folder} holds a package of format {result['format']}, from a newer loadpath. Choose another folder."
        )
    if "family" in result and ASSEMBLY in names:
        raise ExportError(f"{folder} holds a whole family, with a folder for each size. Choose another folder.")
    previous = listed_in(folder)
    if ASSEMBLY in previous and ASSEMBLY not in names and FAMILY_PAGE not in names:
        raise ExportError(f"{folder} holds a package, which would be lost. Choose another folder.")
    package_names = [*previous, RESULT] if result else list(previous)
    package_files = [folder / name for name in package_names if (folder / name).is_file()]
    for path in (folder / name for name in names):
        # Where letter case does not count, "Post" is the file that was listed as "post".
        is_listed = path in package_files or (path.is_file() and any(path.samefile(file) for file in package_files))
        if os.path.lexists(path) and not is_listed and not is_own(path):
            raise ExportError(
                f"{path} is not from a loadpath package, and would be lost. Move it, or choose another folder."
            )
    # A copy of an input may be edited for a what-if. It is then kept, with the package that is replaced.
    made = [name for name in previous if not name.startswith(f"{INPUTS}/")]
    edited = [name for name in made if (folder / name).is_file() and not is_unedited(folder / name, previous[name])]
    if edited:
        raise ExportError(
            f"in {folder}, {listed(edited)} {'has' if len(edited) == 1 else 'have'} been edited since the package "
            "was written, and a new one would undo that. Rename or delete what was edited, or choose another folder."
        )


@contextmanager
def _messages_with_final_paths(work: Path) -> Iterator[None]:
    """Take the staging folder out of the paths in an error, since it is gone by the time that anyone reads it."""
    try:
        yield
    except (LoadpathError, OSError) as error:
        text = str(error) if isinstance(error, LoadpathError) else _reason(error)
        text = re.sub(rf"{re.escape(work.name)}(?:[/\\]+(?:{NEW}|{OLD}))?[/\\]*", "", text)
        if isinstance(error, LoadpathError):
            error.args = (text,)
            raise
        state = "The next export there puts it in order." if (work / OLD).exists() else "Nothing was changed."
        raise ExportError(f"cannot write into {work.parent}: {text}. {state}") from None


@contextmanager
def _os_errors_as_export_errors(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise ExportError(f"cannot write into {folder}: {error.strerror or error}. Nothing was changed.") from None


def _reason(error: OSError) -> str:
    return f"{error.strerror} ({error.filename})" if error.strerror and error.filename else error.strerror or str(error)
