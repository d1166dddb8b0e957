"""Checking, verifying, exporting and sweeping a family: the call for one machine is made for every size."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from loadpath.core.errors import error_context
from loadpath.core.folder_swap import result_in
from loadpath.core.own_files import require_replaceable, write_own
from loadpath.core.shown_units import showing
from loadpath.study.estimating import bar_options
from loadpath.study.families.folder import check_folders, gathered, with_files
from loadpath.study.families.page import family_html
from loadpath.study.families.result import FamilyResult
from loadpath.study.families.sizes import FamilySize, FamilyStudy

Call = Callable[..., Any]  # `check`, `verify`, `export` or `sweep`
Out = str | os.PathLike[str] | None


def checked_sizes(family: FamilyStudy, check: Call, report: Out, **keywords: Any) -> FamilyResult[Any]:
    """The `report` is the family's page. Each size's report goes beside it, with the size in its name."""
    study = family.sizes[0].study

    def check_size(size: FamilySize, report: Out = None) -> Any:
        return check(size.source, size.parameters, report=report, **_for_size(keywords, size))

    if report is None:
        return gathered(family, _each(family, check_size), study)
    page = Path(report)
    reports = {size.name: page.with_stem(f"{page.stem}-{size.folder_name}") for size in family.sizes}
    for path in reports.values():
        require_replaceable(path)
    results = _each(family, lambda size: check_size(size, reports[size.name]))
    result = gathered(family, results, study)
    with showing(result.units), study.running():
        html = family_html(result, {size: path.name for size, path in reports.items()})
    write_own(page, html.encode(errors="replace"))
    return replace(result, files=(*reports.values(), page))


def in_own_folders(family: FamilyStudy, call: Call, out: Out, **keywords: Any) -> FamilyResult[Any]:
    """For `verify` and `sweep`."""
    return gathered(family, _written(family, call, out, keywords), family.sizes[0].study)


def exported_sizes(
    family: FamilyStudy, export: Call, out: Out, shop: Mapping[str, object], **keywords: Any
) -> FamilyResult[Any]:
    folder = family.folder(out)
    check_folders(family, folder)

    def export_size(size: FamilySize) -> Any:
        options = {**shop, **_for_size(keywords, size), "size": size.name}
        return export(size.source, size.parameters, out=folder / size.folder_name, **options)

    packages = _each(family, export_size)
    first = family.sizes[0]
    written_with = result_in(folder / first.folder_name)["options"]
    study = replace(first.study, bar_options=bar_options(first.study.units, {}, written_with))
    return with_files(gathered(family, packages, study), family, folder, study)


def _written(family: FamilyStudy, call: Call, out: Out, keywords: Mapping[str, Any]) -> dict[str, Any]:
    def for_size(size: FamilySize) -> Any:
        folder = family.folder(out) / size.folder_name
        return call(size.source, size.parameters, out=folder, **_for_size(keywords, size))

    return _each(family, for_size)


def _each(family: FamilyStudy, call: Callable[[FamilySize], Any]) -> dict[str, Any]:
    results = {}
    for size in family.sizes:
        with error_context(f'size "{size.name}"'):
            results[size.name] = call(size)
    return results


def _for_size(keywords: Mapping[str, Any], size: FamilySize) -> dict[str, Any]:
    own = dict(keywords)
    if status := keywords.get("status"):
        own["status"] = lambda text: status(f"{size.name}: {text}")
    if "starts_from" in keywords:
        own["starts_from"] = size.own_start(keywords["starts_from"])
    return own
