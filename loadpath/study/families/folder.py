"""A family's result from those of its sizes, and the files that go beside their packages."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from loadpath.core.folder_swap import RESULT, result_in
from loadpath.core.shown_units import showing
from loadpath.output.shop.cut_list import BARS
from loadpath.output.shop.family_order import ORDER, order_warnings, pooled_stock, write_order
from loadpath.output.shop.folder import FAMILY_PAGE, check_destination, staged, write_result
from loadpath.output.shop.succession import repeats
from loadpath.study.families.bars import batch_cost, purchasing_of
from loadpath.study.families.page import family_html
from loadpath.study.families.result import FamilyResult, SizeResult
from loadpath.study.families.sizes import FamilyStudy
from loadpath.study.study import Study

FAMILY_FILES = (RESULT, FAMILY_PAGE, ORDER, BARS)


def gathered(family: FamilyStudy, results: Mapping[str, SizeResult], study: Study) -> FamilyResult[SizeResult]:
    """The `study` gives the prices and the lengths of the bars."""
    of_family = (*family.warnings, *filter(None, [family.stale_order]))
    result = FamilyResult(family.name, results, warnings=of_family, units=study.units.value)
    designs = result.evaluations_by_size
    if not designs:
        return replace(result, common_rows=_common_rows(list(results.values())))
    first = next(iter(designs.values()))
    shared = {name: first.parameters[name] for name in family.shared if name in first.parameters}
    warnings = [
        f'"{name}" is to be shared, but the sizes differ in it.'
        for name, value in shared.items()
        if any(design.parameters.get(name) != value for design in designs.values())
    ]
    return replace(
        result,
        shared=shared,
        warnings=(*result.warnings, *warnings),
        batch_cost=batch_cost(study, designs),
        units=str(first.design.units),
    )


def _common_rows(sweeps: Sequence[Any]) -> tuple[int, ...] | None:
    """None if the sizes' rows differ, as they do where each varies about its own values."""
    frames = [sweep.to_frame() for sweep in sweeps]
    inputs = [frame.iloc[:, : len(sweep.varied)] for frame, sweep in zip(frames, sweeps, strict=True)]
    if not all(varied.equals(inputs[0]) for varied in inputs):
        return None
    passing = [set(frame.index[frame["feasible"].fillna(False)].tolist()) for frame in frames]
    return tuple(sorted(set.intersection(*passing)))


def check_folders(family: FamilyStudy, folder: Path) -> None:
    """Refuse at once if the family's files, or any size's package, could not be written."""
    check_destination(folder, FAMILY_FILES)
    for size in family.sizes:
        check_destination(folder / size.folder_name)


def with_files(
    result: FamilyResult[SizeResult], family: FamilyStudy, folder: Path, study: Study
) -> FamilyResult[SizeResult]:
    """Write the list to order from, the page and result.json, whole or not at all. The packages are there already."""
    designs = result.evaluations_by_size
    purchasing = purchasing_of(study, designs)
    pooled = pooled_stock(designs, purchasing)
    packages = {size.name: folder / size.folder_name for size in family.sizes}
    with staged(folder, lambda new: not repeats(new, folder)) as staging, showing(result.units), study.running():
        order = write_order(staging, pooled, packages, purchasing.options.kerf)
        warnings = [warning for warning in result.warnings if warning != family.stale_order]
        warnings += order_warnings(pooled)
        if result.failing:
            warnings.append(f"{ORDER} is for designs that fail their checks. Do not order from it.")
        result = replace(result, order=order, warnings=tuple(warnings))
        reports = {size.name: f"{size.folder_name}/report.html" for size in family.sizes}
        (staging / FAMILY_PAGE).write_text(family_html(result, reports), encoding="utf-8", errors="replace")
        content = {key: value for key, value in result.to_dict().items() if key != "files"}
        content["family"] = {size: _stored_entry(package) for size, package in packages.items()}
        names = write_result(staging, content)
    return replace(result, files=tuple(folder / name for name in names))


def _stored_entry(package: Path) -> dict[str, Any]:
    """A size's own result.json, with its folder in the place of what lists its files."""
    result = {key: value for key, value in result_in(package).items() if key not in ("checksums", "checksum", "study")}
    return {**result, "folder": package.name}
