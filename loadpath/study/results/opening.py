"""Opening what a command is given: a study, or a package whose design it is to start from."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from loadpath.core.errors import InputError, error_context
from loadpath.core.folder_swap import RESULT, is_unedited, listed_in
from loadpath.core.omissions import in_a_row, listed
from loadpath.design.construction import Construction
from loadpath.output.shop.options import shop_options
from loadpath.output.stored import StoredResult, read_stored
from loadpath.output.stored.result import INPUTS
from loadpath.study.files.reading import load_study
from loadpath.study.results.origin import construction_of, original_of, text_digest
from loadpath.study.results.rebuilding import find_study_of, is_stored, own_copy_of, stored_values
from loadpath.study.results.sizes import AFTER_NAME, amended, is_setting
from loadpath.study.scripts import Script
from loadpath.study.study import Study
from loadpath.study.variables import Value

CONSTRUCTION = "construction"  # given as a parameter is
KEEP = "keep"
FREE = "free"

Source = str | os.PathLike[str]


@dataclass(frozen=True)
class OpenedStudy:
    """A study whose start values are a package's, if one was given.

    Attributes:
        parameters: The values that the caller gave, as they were typed. For a search, also those that it holds.
        shop: The package's options with the caller's over them, as `ShopKeywords`.
        stored: The package's result, if the study is the package's own.
    """

    study: Study
    parameters: Mapping[str, Value]
    shop: Mapping[str, object] = field(default_factory=dict)
    stored: StoredResult | None = None

    @property
    def notes(self) -> tuple[str, ...]:
        """Warnings about the package's files. The study's own notes hold them too."""
        return () if self.stored is None else tuple(_notes_on_files(self.stored))

    @property
    def name(self) -> str:
        """For its default folder. Each named size has its own."""
        size, _, _ = str(self.shop.get("size", "")).partition(AFTER_NAME)
        return f"{self.study.name} {size}".strip()


def anchored(path: Path, study: Study | None) -> Path:
    """A path that stays right while the study's script runs, which may be in another folder."""
    moves = study is not None and isinstance(study.build, Script) and study.build.working_folder is not None
    return path.absolute() if moves else path


def open_study(
    source: Source | Study | StoredResult,
    parameters: Mapping[str, Value] | None = None,
    shop: Mapping[str, object] | None = None,
    starts_from: Source | None = None,
) -> OpenedStudy:
    """For one design, or a sweep. A package's construction is kept only if its own search kept it."""
    start = None if starts_from is None else read_stored(starts_from)
    return _opened(source, dict(parameters or {}), shop or {}, start, keeps=False)


def open_for_search(
    source: Source | Study,
    parameters: Mapping[str, Value] | None,
    shop: Mapping[str, object],
    starts_from: Source | None,
    shared: Collection[str] = (),
) -> OpenedStudy:
    """A search from a package keeps its construction, and holds the variables that its own search held.

    Those that a family `shared` were held in each size, and are searched again with the whole family.
    """
    start = read_stored(starts_from) if starts_from is not None and is_package(starts_from) else None
    opened = _opened(source, dict(parameters or {}), shop, start, keeps=True)
    stored = opened.stored
    study = opened.study
    held = {}
    if stored is not None and start is None:
        names = [name for name in stored.held if name in study.starts.keys() - {*opened.parameters, *shared}]
        held = study.written({name: study.starts[name] for name in names})
    if held:
        study = _with_notes(study, f"as in the package's own search, {listed(held)} was held and not searched.")
    # A search cannot start outside its ranges. It takes the nearest stock size by itself.
    outside = [
        name
        for name, variable in study.variables.items()
        if name in study.starts.keys() - {*held, *opened.parameters}
        and variable.kind != "section"
        and not variable.holds(study.starts[name])
    ]
    if outside:
        note = f"the package's {listed(outside)} is outside what the study allows, so the study's start was used."
        starts = {name: value for name, value in study.starts.items() if name not in outside}
        study = _with_notes(replace(study, starts=starts), note)
    return replace(opened, study=study, parameters={**held, **opened.parameters})


def is_package(path: Source) -> bool:
    """Of what a search may start from. Its folder may hold a sweep as well."""
    return os.path.isfile(Path(path, RESULT)) or Path(path).suffix.lower() == ".json"


def _opened(
    source: Source | Study | StoredResult,
    given: dict[str, Value],
    shop: Mapping[str, object],
    start: StoredResult | None,
    keeps: bool,
) -> OpenedStudy:
    if not isinstance(source, Study | StoredResult) and is_stored(source):
        source = read_stored(source)
    stored = source if isinstance(source, StoredResult) else None
    study = _study_of(source) if isinstance(source, StoredResult) else load_study(source)
    choice = None if CONSTRUCTION in study.variables else given.pop(CONSTRUCTION, None)
    if choice not in (None, KEEP, FREE):
        raise InputError(f'{CONSTRUCTION} is "{KEEP}" or "{FREE}", not "{choice}".')
    earlier = start or stored
    if earlier is None:
        if choice == KEEP:
            raise InputError(f"there is no {CONSTRUCTION} to keep: name a package, or give one with --from.")
        return OpenedStudy(study, given, shop)
    if start is not None:
        study = _starting_from(study, start, given)
    is_kept = keeps or earlier.keeps_construction if choice is None else choice == KEEP
    construction = _construction(earlier, study) if is_kept else {}
    study = replace(study, construction=construction, earlier=earlier.path.resolve())
    if stored is not None:
        size = amended(str(stored.options.get("size", "")), study, study.values(given))
        shop = {**_stored_options(stored, shop), "size": size, **shop}
    return OpenedStudy(study, given, shop, stored)


def _study_of(stored: StoredResult) -> Study:
    with error_context(stored.path.name):
        shop_options(stored.options)
        study = load_study(find_study_of(stored))
    if own_copy_of(stored) and stored.working_folder and isinstance(study.build, Script):
        study.build.working_folder = (stored.path.parent / stored.working_folder).resolve()
        if not study.build.working_folder.is_dir():
            raise InputError(f"{stored.path.name}: the package's folder {stored.working_folder} is missing.")
    return _with_notes(replace(study, starts=stored_values(stored, study)), *_notes_on_files(stored))


def _notes_on_files(stored: StoredResult) -> Iterator[str]:
    if own_copy_of(stored) is None:
        return
    folder = stored.path.parent
    copies = {name: digest for name, digest in stored.checksums.items() if name.startswith(f"{INPUTS}/")}
    for name in sorted(copies.keys() & listed_in(folder).keys()):
        if not (folder / name).is_file() or not is_unedited(folder / name, copies[name]):
            yield f"the package's {name} has been edited or removed since the package was written."
    original = original_of(stored)
    with suppress(InputError):
        if stored.original_digest not in (None, text_digest(original)):
            yield (
                f"{original.name} has changed since the package was written, and the package's own copy was used. "
                "For the study as it is now, name it, and give the package with --from."
            )


def _starting_from(study: Study, start: StoredResult, given: Mapping[str, Value]) -> Study:
    """The package gives the variables. The fixed parameters stay the study's, since those are what a user edits."""
    values = stored_values(start, study)
    taken = {name: value for name, value in values.items() if name in study.variables}
    taken = {name: value for name, value in taken.items() if not is_setting(study.variables[name])}
    if not taken and not all(map(is_setting, study.variables.values())):
        raise InputError(f"{start.path} has no value for any variable of {study.path.name}. It is of another machine.")
    now = study.values()
    unused = [name for name in start.parameters if name not in {*taken, *given}]
    unused = [name for name in unused if name not in values or values[name] != now.get(name)]
    if unused:
        phrases = in_a_row([f"{name} = {start.parameters[name]}" for name in unused])
        study = _with_notes(
            study, f"the package had {phrases}, which was not taken over. Give it with --set if need be."
        )
    return replace(study, starts={**study.starts, **taken})


def _construction(stored: StoredResult, study: Study) -> Construction:
    """Release 0.1.0 did not record it, so it is then that of the study at the stored values."""
    if stored.construction is not None:
        return stored.construction
    with error_context(stored.path.name):
        return construction_of(study.design({**study.own_values, **stored_values(stored, study)}))


def _stored_options(stored: StoredResult, given: Mapping[str, object]) -> dict[str, object]:
    options = {
        name: f"{value} mm" if name in ("bar_length", "kerf") else value for name, value in stored.options.items()
    }
    # A bar length switches the supplier's off, so the stored switch must come after it.
    supplier_bars = options.pop("supplier_bars", None)
    if supplier_bars is not None and "bar_length" not in given:
        options["supplier_bars"] = supplier_bars
    return options


def _with_notes(study: Study, *notes: str) -> Study:
    return replace(study, notes=(*study.notes, *notes))
