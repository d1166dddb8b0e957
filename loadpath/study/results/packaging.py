"""Writing the package of a study's design, with what only the study knows."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.solids.result import Verification
from loadpath.core.errors import BuildError, error_context
from loadpath.core.omissions import listed
from loadpath.design.study_origin import function_at
from loadpath.output.shop.build_record import cut_records
from loadpath.output.shop.drawing_index import DrawingIndex
from loadpath.output.shop.options import ShopOptions
from loadpath.output.shop.package import Package, checked_for_interference, write_package
from loadpath.study.overrides import WALL, split
from loadpath.study.results.inputs import inputs_of
from loadpath.study.results.origin import origin_of
from loadpath.study.results.rebuilding import cannot_rebuild
from loadpath.study.results.sizes import settings_of
from loadpath.study.study import Study


def write_study_package(
    evaluation: Evaluation,
    folder: Path,
    extra: Mapping[str, Any] | None = None,
    findings: Callable[[Path, DrawingIndex], None] | None = None,
    *,
    verification: Verification | None = None,
    study: Study | None = None,
    options: ShopOptions | None = None,
) -> Package:
    """As `write_package`. The `study` adds the nominal sizes, the supplier's bars and a copy of itself."""
    if study is None:
        return write_package(evaluation, folder, extra, verification=verification, options=options, findings=findings)
    nominal = in_nominal_sizes(study, evaluation)
    inputs = inputs_of(study, folder)
    warnings = (*evaluation.warnings, *_kept_cuts(study, evaluation), *(inputs.warnings if inputs else ()))
    if function := function_at(study.path):
        warnings += (cannot_rebuild(function),)
    return write_package(
        replace(evaluation, warnings=warnings),
        folder,
        extra,
        inputs.write if inputs else None,
        verification=verification,
        options=options,
        nominal=nominal,
        supplier=study.catalogue,
        origin=origin_of(study, evaluation, folder, inputs),
        findings=findings,
        settings=settings_of(study, evaluation.plain_parameters),
        earlier=study.earlier,
    )


def _kept_cuts(study: Study, evaluation: Evaluation) -> Iterator[str]:
    """A warning, if the study itself would cut these very sizes in another way."""
    if not study.construction:
        return
    try:
        free = cut_records(replace(study, construction={}).design(evaluation.plain_parameters))
    except BuildError:
        free = []
    free_cuts = [(cut["parts"], cut["cut"]) for cut in free]
    kept = cut_records(evaluation.design, evaluation.joints)
    if names := [cut["name"] for cut in kept if (cut["parts"], cut["cut"]) not in free_cuts]:
        yield (
            f"the earlier construction is kept at {listed(names)}, where these sizes alone would let another member "
            "run through. To have this design again, name the package, and not the study with these values. "
            "--set construction=free lets the sizes decide."
        )


def in_nominal_sizes(study: Study, evaluation: Evaluation) -> Evaluation | None:
    """The design without `scale.wall`, since stock is ordered by its nominal size. None if no wall is scaled."""
    values = {name: value for name, value in evaluation.plain_parameters.items() if split(name)[0] != WALL}
    if len(values) == len(evaluation.parameters):
        return None
    with error_context("in the sizes that are ordered"):
        return checked_for_interference(study.evaluate(values))
