"""Checking, verifying and exporting one design."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from loadpath.analysis.beams.evaluation import Evaluation, evaluate
from loadpath.analysis.solids.result import Verification
from loadpath.core.argument_types import checked_types
from loadpath.core.errors import InputError, SolveError, error_context
from loadpath.core.own_files import require_replaceable, write_own
from loadpath.design.design import Design
from loadpath.output.shop.folder import VERIFICATION_FILES, check_destination, file_stem
from loadpath.output.shop.options import ShopKeywords, shop_options
from loadpath.output.shop.package import Package, fitted
from loadpath.output.stored import StoredComparison, StoredResult, comparison_of, read_stored
from loadpath.output.stored.comparison import with_comparison
from loadpath.study.files.reading import load_study
from loadpath.study.results.differences import compared
from loadpath.study.results.origin import origin_of
from loadpath.study.results.packaging import write_study_package
from loadpath.study.results.rebuilding import find_study, is_stored, stored_values
from loadpath.study.study import Study

if TYPE_CHECKING:
    from loadpath.output.report.search_record import Search

StudyName = str | os.PathLike[str]
Folder = str | os.PathLike[str] | None
Given = Mapping[str, float | str] | None
Status = Callable[[str], None] | None

REPORT = "report.html"
VERIFICATION = "solids"
OWN_VERIFICATION = "verify"
_NOT_HTML = (
    "pdf", "doc", "docx", "odt", "rtf", "txt", "md", "tex", "csv", "xls", "xlsx", "ods", "pptx", "json", "toml", "xml",
    "png", "jpg", "jpeg", "svg", "dxf", "step", "stp", "zip", "py",
)  # fmt: skip


@checked_types
def check(study: StudyName | Design, parameters: Given = None, *, report: Folder = None) -> Evaluation:
    """Analyse one design: a study's start values with `parameters` in their place, a result.json, or a `Design`.

    `report` names an HTML file to write. From a result.json, the evaluation is today's, and its `stored` has the
    file's content and what differs from it.
    """
    if report is not None:
        require_replaceable(Path(report))
        _require_html(Path(report))
    with _opened(study, parameters, report) as source:
        evaluation = source.compared(source.evaluated())
        if report is not None:
            from loadpath.output.report.design import report_html

            with source.running():
                write_own(Path(report), report_html(evaluation).encode(errors="replace"))
    return evaluation


@checked_types
def verify(
    study: StudyName | Design,
    parameters: Given = None,
    *,
    out: Folder = None,
    calculix: bool = False,
    status: Status = None,
) -> Verification:
    """Check one design with solid elements, and write its fields and its report into verify/ under `out`.

    `calculix` adds an input deck of the same solids for that solver. `status` gets a line at each step.
    """
    from loadpath.analysis.solids.refinement import verification_of
    from loadpath.analysis.solids.worker import require_solver
    from loadpath.output.report.design import write_report
    from loadpath.output.shop.verification import is_of_another_design, write_verification

    with _opened(study, parameters) as source:
        require_solver()
        folder = _folder(out, source.name) / OWN_VERIFICATION
        check_destination(folder, VERIFICATION_FILES)
        evaluation = source.evaluated()
        with source.running():
            found = verification_of(fitted(evaluation), status)
            evaluation = source.compared(found.evaluation, found)
            if is_of_another_design(folder.parent, evaluation):
                warning = f"the package in {folder.parent} is of another design: this verification is not of it."
                evaluation = replace(evaluation, warnings=(*evaluation.warnings, warning))
            found = replace(found, evaluation=evaluation)
            files = write_verification(
                found,
                folder,
                calculix,
                lambda new: write_report(new / REPORT, evaluation, verification=found),
                None if source.study is None else origin_of(source.study, evaluation, folder),
            )
    return replace(found, files=files)


@checked_types
def export(
    study: StudyName | Design,
    parameters: Given = None,
    *,
    out: Folder = None,
    verify: bool = False,
    status: Status = None,
    **shop: Unpack[ShopKeywords],
) -> Package:
    """Check one design and write its package into `out`, by default exports/NAME. One that fails is marked so.

    With `verify`, solid elements check it first. A package's result.json in place of the study gives that package,
    or else says what differs from it.
    """
    from loadpath.output.shop.verification import is_of_another_design

    shop_options(shop)  # a slip here is not a stored result's fault
    with _opened(study, parameters) as source:
        options = shop_options(source.stored.options if source.stored else {}, shop)
        folder = destination(out, source.name)
        evaluation = source.evaluated()
        with source.running():
            evaluation = fitted(evaluation)
            found = None
            if verify or (source.stored and source.stored.solid_checks is not None):
                from loadpath.analysis.solids.refinement import verification_of

                found = verification_of(evaluation, status)
            reopened = source.compared(evaluation, found)
            comparison = comparison_of(reopened)
            # A package that comes out the same says nothing of that, and so is the same byte for byte.
            if comparison is not None and not comparison.same:
                evaluation = reopened
            package = write_study_package(
                evaluation,
                folder,
                None,
                lambda new: write_findings(new, evaluation, found),
                verification=found,
                study=source.study,
                options=options,
            )
    evaluation = package.evaluation if comparison is None else with_comparison(package.evaluation, comparison)
    if is_of_another_design(folder / OWN_VERIFICATION, evaluation):
        warning = f"{folder / OWN_VERIFICATION} is the verification of another design, and not of this package."
        evaluation = replace(evaluation, warnings=(*evaluation.warnings, warning))
    return replace(package, evaluation=evaluation)


def write_findings(
    folder: Path, evaluation: Evaluation, found: Verification | None, search: Search | None = None
) -> None:
    """A package's report, and the solids' fields."""
    from loadpath.analysis.solids.fields import write_fields
    from loadpath.output.report.design import write_report

    write_report(folder / REPORT, evaluation, verification=found, search=search)
    if found is not None and found.surface is not None:
        write_fields(found.surface, folder / VERIFICATION)


def _require_html(report: Path) -> None:
    if report.suffix[1:].lower() in _NOT_HTML:
        raise InputError(
            f"{report}: a report is a web page, not a {report.suffix} file. Name it {report.with_suffix('.html')}; "
            "a browser can print that to PDF."
        )


def destination(out: Folder, name: str) -> Path:
    folder = _folder(out, name)
    check_destination(folder)
    return folder


def _folder(out: Folder, name: str) -> Path:
    return Path("exports", file_stem(name)) if out is None else Path(out)


@dataclass(frozen=True)
class _Source:
    """Where one design comes from."""

    name: str
    evaluated: Callable[[], Evaluation]
    study: Study | None = None
    stored: StoredResult | None = None

    def running(self) -> AbstractContextManager[None]:
        return nullcontext() if self.study is None else self.study.running()

    def compared(self, evaluation: Evaluation, verification: Verification | None = None) -> Evaluation:
        if self.stored is None or self.study is None:
            return evaluation
        return compared(self.stored, self.study, evaluation, verification)


@contextmanager
def _opened(given: StudyName | Design, parameters: Given, report: Folder = None) -> Iterator[_Source]:
    """If a stored design cannot be built again, the refusal carries what was stored, and so does the `report`."""
    if isinstance(given, Design):
        if parameters:
            raise InputError("a Design is already built, so it takes no parameters. Name a study instead.")
        yield _Source(given.name, lambda: evaluate(given))
        return
    if not is_stored(given):
        study = load_study(given)
        values = study.values(parameters)
        yield _Source(study.name, lambda: study.evaluate(values), study)
        return
    if parameters:
        raise InputError(
            f"{Path(given).name}: a stored result has its own parameters, and takes no others. Name its study instead."
        )
    stored = read_stored(given)
    try:
        with error_context(stored.path.name):
            study = load_study(find_study(stored))
            evaluation = study.evaluate(stored_values(stored, study))
        yield _Source(study.name, lambda: evaluation, study, stored)
    except (InputError, SolveError) as error:
        error.stored = StoredComparison(stored)
        if report is not None:
            from loadpath.output.report.stored import stored_report

            write_own(Path(report), stored_report(error.stored, str(error)).encode(errors="replace"))
        raise
