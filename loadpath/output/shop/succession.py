"""A package and the one before it: what has changed since, and whether the one that it replaces is worth keeping."""

from __future__ import annotations

import shutil
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from loadpath.core.errors import InputError
from loadpath.core.folder_swap import RESULT, listed_in, result_in
from loadpath.output.shop.change_list import CHANGES, counts_text, shop_changes, write_changes
from loadpath.output.stored import read_stored
from loadpath.output.stored.built import BuiltDesign, built_design, built_from
from loadpath.output.stored.changes import cut_changes

MAX_NAMED_JOINTS = 4


class Succession(NamedTuple):
    """The `changes` of a result.json, and what the user is told of them."""

    record: Mapping[str, Any] | None = None
    warnings: tuple[str, ...] = ()


def list_changes(staging: Path, result: Mapping[str, Any], folder: Path, started_from: Path | None) -> Succession:
    """Write changes.csv, against the package that this one started from, or else the one that it replaces."""
    design = built_from(result)
    earlier_designs = list(_earlier_designs(design, folder, started_from))
    for earlier in earlier_designs:
        if earlier.revision != design.revision:
            return _listed(staging, earlier, design)
    # The same design again has changed just as it had the first time.
    for earlier in earlier_designs:
        home = earlier.result.path.parent
        if CHANGES in listed_in(home) and (home / CHANGES).is_file():
            shutil.copyfile(home / CHANGES, staging / CHANGES)
            return Succession(earlier.result.content.get("changes"))
    return Succession()


def _earlier_designs(design: BuiltDesign, folder: Path, started_from: Path | None) -> Iterator[BuiltDesign]:
    for file in filter(None, (started_from, folder / RESULT)):
        with suppress(InputError):  # a damaged package is kept, but says nothing of its parts
            earlier = built_design(read_stored(file))
            if "parts" in earlier.result.content and (
                file is started_from or earlier.result.name == design.result.name
            ):
                yield earlier


def _listed(staging: Path, earlier: BuiltDesign, design: BuiltDesign) -> Succession:
    lines = shop_changes(earlier, design)
    write_changes(staging / CHANGES, lines, earlier.revision, design.revision)
    title = f"revision {earlier.revision}" if earlier.revision else "the earlier package"
    if earlier.size not in ("", design.size):
        title += f" ({earlier.size})"
    warnings = [f"since {title}: {counts_text(lines)}. {CHANGES} lists them for the shop."]
    if not lines:
        warnings = [f"since {title}, the parts are the same, but their places or their fastenings are not."]
    if recut := cut_changes(earlier, design):
        texts = [f"{joint.name} ({joint.text})" for joint in recut[:MAX_NAMED_JOINTS]]
        more = f", and at {len(recut) - len(texts)} more" if len(recut) > len(texts) else ""
        warnings.append(f"the CONSTRUCTION differs from {title} at {', at '.join(texts)}{more}.")
    record = {"revision": earlier.revision, "size": earlier.size, "lines": [line._asdict() for line in lines]}
    return Succession(record, tuple(warnings))


def repeats(staging: Path, folder: Path) -> bool:
    """Whether the staged package says all that the one in `folder` does, so that nothing is lost with that one."""
    new = result_in(staging)
    old = result_in(folder)
    # These depend on how the package came to be written.
    incidental = ("checksum", "checksums", "warnings", "study", "stored")
    sources = [origin.get("sources") if isinstance(origin := it.get("study"), dict) else None for it in (new, old)]
    return sources[0] == sources[1] and all(new.get(key) == old[key] for key in old if key not in incidental)
