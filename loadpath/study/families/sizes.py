"""A family as a plain study for each of its sizes, from a study file or from the folder of their packages."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import tomlkit

from loadpath.core.errors import InputError, error_context
from loadpath.core.folder_swap import RESULT, result_in
from loadpath.core.omissions import listed
from loadpath.core.text import decoded
from loadpath.output.shop.family_order import ORDER
from loadpath.output.shop.folder import file_stem
from loadpath.output.shop.options import ShopKeywords
from loadpath.study.families.definition import CHOOSER, definition_of, is_searched
from loadpath.study.files.reading import load_study, read_data
from loadpath.study.names import lookup
from loadpath.study.results import is_stored
from loadpath.study.results.opening import open_study
from loadpath.study.study import Study
from loadpath.study.variables import Value
from loadpath.study.workspace import find_study

Source = TypeVar("Source")
Settings = dict[str, float | str]


class FamilySize(NamedTuple):
    """One size.

    Attributes:
        source: What `check` and the other calls take for it: its `study`, or its package.
        parameters: What they take beside that: the user's values, and those of the variables that the size holds.
    """

    name: str
    study: Study
    source: Study | Path
    parameters: Settings

    @property
    def folder_name(self) -> str:
        return file_stem(self.name)

    def own_start(self, source: str | os.PathLike[str] | None) -> str | os.PathLike[str] | None:
        """In the folder of a family's packages or sweeps, each size has its own to start from."""
        if source is None:
            return None
        folder = Path(source).parent if Path(source).name == RESULT else Path(source)
        if (folder / self.folder_name).is_dir():
            return folder / self.folder_name
        if "family" in result_in(folder):
            raise InputError(f'{folder} has no size "{self.name}" to start from. Name the folder of one that it has.')
        return source


@dataclass(frozen=True)
class FamilyStudy:
    """The sizes, the variables that they share, and warnings about the values that were given for them.

    For the folder of a family, `stale_order` is a warning if its list to order from is no longer that of its packages.
    """

    name: str
    sizes: tuple[FamilySize, ...]
    shared: tuple[str, ...]
    warnings: tuple[str, ...] = ()
    stale_order: str | None = None

    def folder(self, out: str | os.PathLike[str] | None) -> Path:
        return Path("exports", file_stem(self.name)) if out is None else Path(out)


def family_or_one(
    source: Source, parameters: Mapping[str, float | str] | None, shop: ShopKeywords | None = None
) -> tuple[Source | FamilyStudy | Study | Path, Mapping[str, float | str] | None]:
    """What a call is to work on, and with which values: a whole family, one size of it, or else `source` itself.

    A size is chosen by the value "family", or by the option `size` in `shop`, which is given that size's name.
    """
    if not isinstance(source, str | os.PathLike | Study):
        return source, parameters
    given = dict(parameters or {})
    chosen = given.pop(CHOOSER, None) or (shop or {}).get("size")
    if isinstance(source, Study):
        family = _family_of(source, given)
    else:
        family = _stored_family(Path(source), given) if is_stored(source) else _written_family(source, given)
    if family is None:
        return source, parameters
    sizes = {size.name: size for size in family.sizes}
    if chosen:
        size = sizes[lookup(str(chosen), sizes, "size")]
    elif (matching := _size_given_by(family, given)) is not None:
        size = matching
    else:
        return replace(family, warnings=tuple(_overruled(family, given))), None
    if shop is not None:
        shop["size"] = size.name
    if isinstance(size.source, Path):
        return size.source, size.parameters
    note = f'this is the size "{size.name}" alone. The other sizes of the family are not looked at.'
    return replace(size.study, notes=(*size.study.notes, note)), size.parameters


def _written_family(source: str | os.PathLike[str], given: Settings) -> FamilyStudy | None:
    path = find_study(source)
    return None if read_data(path).family is None else _family_of(load_study(path), given)


def _family_of(whole: Study, given: Settings) -> FamilyStudy | None:
    definition = definition_of(whole)
    if definition is None:
        return None
    text = None if whole.source is None else _without_family(decoded(whole.source))
    plain = replace(whole, data=whole.data.changed(("family",), None), text=text)
    sizes = []
    for name, values in definition.sizes.items():
        study = replace(plain, starts=values)
        held = study.written({key: value for key, value in values.items() if is_searched(study, key)})
        sizes.append(FamilySize(name, study, study, held | given))
    return FamilyStudy(whole.name, tuple(sizes), definition.shared)


def _without_family(text: str) -> str:
    """The study's text as a size's package holds it, so that the package is of that size alone."""
    document = tomlkit.parse(text.replace("\N{NO-BREAK SPACE}", " "))
    for key in [key for key in document if key.casefold() == "family"]:
        del document[key]
    return tomlkit.dumps(document)


def is_stored_family(source: str | os.PathLike[str]) -> bool:
    """Whether it is the folder of a family's packages, or its result. No study is opened, so no script is run."""
    return is_stored(source) and "family" in _result_at(Path(source))


def _result_at(path: Path) -> dict[str, Any]:
    if path.is_dir():
        return result_in(path)
    return result_in(path.parent) if path.name == RESULT else {}


def _stored_family(path: Path, given: Settings) -> FamilyStudy | None:
    folder = path if path.is_dir() else path.parent
    result = _result_at(path)
    if "family" not in result:
        return None
    names = result["family"]
    shared = result.get("shared")
    if not (names and isinstance(names, dict) and isinstance(shared, dict) and isinstance(result.get("name"), str)):
        raise InputError(f"{folder / RESULT} is damaged: it does not list the family's sizes. Name one size's folder.")
    sizes = []
    for name in names:
        package = folder / file_stem(name) / RESULT
        with error_context(f'size "{name}"'):
            study = open_study(package).study
            sizes.append(FamilySize(name, study, package, dict(given)))
    replaced = [size.name for size in sizes if not _is_as_listed(names[size.name], folder / size.folder_name)]
    stale = f"{folder / ORDER} is out of date: the package of {listed(replaced)} has since been replaced."
    return FamilyStudy(result["name"], tuple(sizes), tuple(shared), stale_order=stale if replaced else None)


def _is_as_listed(entry: object, package: Path) -> bool:
    now = result_in(package)
    return isinstance(entry, dict) and all(entry.get(key) == now.get(key) for key in ("revision", "quantity"))


def _size_given_by(family: FamilyStudy, given: Settings) -> FamilySize | None:
    """The one size whose own values are all given, as they are among a result's parameters or in a sweep's row."""
    differing = _differing(family)
    values = _among(differing, family, given)
    if not values:
        return None
    matching = []
    for size in family.sizes:
        own = size.study.values()
        if values == {name: own[name] for name in differing if name in own}:
            matching.append(size)
    return matching[0] if len(matching) == 1 else None


def _overruled(family: FamilyStudy, given: Settings) -> list[str]:
    names = _among(_differing(family), family, given)
    if not names:
        return []
    return [
        f"the sizes differ in {listed(names)}, but what was given now holds in every one. "
        f"To change one size alone, add --set {CHOOSER}=NAME."
    ]


def _differing(family: FamilyStudy) -> list[str]:
    values = [size.study.values() for size in family.sizes]
    names = dict.fromkeys(name for own in values for name in own)
    return [name for name in names if len({own.get(name) for own in values}) > 1]


def _among(names: list[str], family: FamilyStudy, given: Settings) -> dict[str, Value]:
    """The given values that have these names, in their plain units."""
    wanted = {name: value for name, value in given.items() if name in names}
    values = family.sizes[0].study.values(wanted)
    return {name: values[name] for name in wanted}
