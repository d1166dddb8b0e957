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
from loadpath.core.unit_systems import UnitSystem
from loadpath.design.design import Design
from loadpath.output.shop.drawing_index import DrawingIndex
from loadpath.output.shop.folder import VERIFICATION_FILES, check_destination, file_stem
from loadpath.output.shop.options import ShopKeywords, options_for, require_shop_options
from loadpath.output.shop.package import Package, checked_for_interference
from loadpath.output.stored import StoredComparison, StoredResult, comparison_of, read_stored
from loadpath.output.stored.comparison import with_comparison
from loadpath.study.estimating import bar_options
from loadpath.study.families import FamilyResult
from loadpath.study.families.sizes import FamilyStudy, family_or_one
from loadpath.study.files.of_functions import DesignFunction, Variables, with_function_read
from loadpath.study.results import compared, is_stored, origin_of, write_study_package
from loadpath.study.results.opening import OpenedStudy, anchored, open_study
from loadpath.study.study import Study

if TYPE_CHECKING:
    from loadpath.output.report.search_record import Search

StudyName = str | os.PathLike[str] | Study  # a file, the NAME of optimize/NAME.toml, or what `load_study` gave
Folder = str | os.PathLike[str] | None
Given = Mapping[str, float | str] | None  # values in place of a study's start values
StatusCallback = Callable[[str], None] | None  # called with a line of progress

REPORT = "report.html"
FIELDS_FOLDER = "solids"  # in a verified package
VERIFY_FOLDER = "verify"  # what `verify` writes, beside a package
_NOT_HTML = (
    "pdf", "doc", "docx", "odt", "rtf", "txt", "md", "tex", "csv", "xls", "xlsx", "ods", "pptx", "json", "toml", "xml",
    "png", "jpg", "jpeg", "svg", "dxf", "step", "stp", "zip", "py",
)  # fmt: skip


@checked_types
def check(
    study: StudyName | Design | DesignFunction,
    parameters: Given = None,
    *,
    report: Folder = None,
    starts_from: Folder = None,
    variables: Variables = None,
) -> Evaluation | FamilyResult[Evaluation]:
    """Analyse one design with beam finite elements, and check it against its limits.

    A design that fails a limit is returned like any other: look at `feasible`.

    Args:
        study: A study file; the name of one in optimize/, or of a bundled one; a package, or its result.json; a
            `Design`; or a function from parameters to a `Design`.
        parameters: Values in place of the study's start values, by name: numbers in the study's units, or text such as
            "1.2 m" or "SHS 40x40x3". A package's own values are its start values. A `Design` takes none.
        report: An HTML file to write the calculation report into.
        starts_from: A package, whose variables the study is to have. Its fixed parameters stay its own.
        variables: A function's variables, as for `optimize`. Their start values give the design.

    Returns:
        The design's mass and its checks, with the highest utilisation first. A design from a result.json is rebuilt
        and analysed afresh, and the evaluation's `stored` holds the file's content and what differs from it.
        For a study that has a `family`, a `FamilyResult` with one for each size.

    Raises:
        InputError: If the study or a parameter is wrong, or the design cannot be built.
        SolveError: If the structure cannot be solved, as when it is a mechanism.
        ExportError: If the report cannot be written, or would replace a file that loadpath did not write.

    Example:
        >>> import loadpath
        >>> design = loadpath.Design("bracket")
        >>> arm = design.member("arm", "FLAT 40x20", "S235", start=(0, 0, 0), end=(400, 0, 0))
        >>> _ = design.fix(arm.start)
        >>> _ = design.load(arm.end, force=(0, 0, -500))
        >>> result = loadpath.check(design)
        >>> result.feasible, round(result.mass_kg, 2)
        (True, 2.51)
        >>> result.checks[0].name
        'stress: arm'
    """
    if report is not None:
        require_replaceable(Path(report))
        require_html(Path(report))
    study, parameters = with_function_read(study, parameters, variables)
    chosen, parameters = family_or_one(study, parameters)
    if isinstance(chosen, FamilyStudy):
        from loadpath.study.families.each_size import checked_sizes

        return checked_sizes(chosen, check, report, starts_from=starts_from)
    with _opened(chosen, parameters, starts_from, report) as source:
        evaluation = source.compared(source.evaluated())
        if report is not None:
            from loadpath.output.report.design import report_html

            with source.running():
                html = report_html(evaluation)
            write_own(Path(report), html.encode(errors="replace"))
    return evaluation


@checked_types
def verify(
    study: StudyName | Design | DesignFunction,
    parameters: Given = None,
    *,
    out: Folder = None,
    calculix: bool = False,
    status: StatusCallback = None,
    starts_from: Folder = None,
    variables: Variables = None,
) -> Verification | FamilyResult[Verification]:
    """Check one design with solid finite elements, which resolve the joints that a beam model simplifies.

    The mesh is refined until the results converge. That takes from seconds to several minutes.

    Args:
        study: A study file; the name of one in optimize/, or of a bundled one; a package, or its result.json; a
            `Design`; or a function from parameters to a `Design`.
        parameters: Values in place of the study's start values, by name: numbers in the study's units, or text such as
            "1.2 m" or "SHS 40x40x3". A package's own values are its start values. A `Design` takes none.
        out: The result, the report and the stress fields go into verify/ under this folder. By default it is
            exports/NAME.
        calculix: Also write an input deck of the same solids for CalculiX.
        status: Called with a line of text at each step.
        starts_from: A package, whose variables the study is to have. Its fixed parameters stay its own.
        variables: A function's variables, as for `optimize`. Their start values give the design.

    Returns:
        The solid model's figure beside the beam model's for each check that it can judge. `passed` says whether
        the design is verified, and `reason` why it is not.
        For a study that has a `family`, a `FamilyResult` with one for each size.

    Raises:
        InputError: If the study or a parameter is wrong, the design cannot be built, or its parts overlap.
        SolveError: If the beam model cannot be solved.
        ExportError: If the files cannot be written, or would replace ones that loadpath did not write.

    Example:
        >>> import loadpath
        >>> verification = loadpath.verify("workbench", status=print)  # doctest: +SKIP
        >>> print(verification.passed, verification.reason)  # doctest: +SKIP
    """
    from loadpath.analysis.solids.refinement import verification_of
    from loadpath.analysis.solids.serving import require_solver
    from loadpath.output.report.design import write_report
    from loadpath.output.shop.verification import is_of_another_design, write_verification

    study, parameters = with_function_read(study, parameters, variables)
    chosen, parameters = family_or_one(study, parameters)
    if isinstance(chosen, FamilyStudy):
        from loadpath.study.families.each_size import in_own_folders

        return in_own_folders(chosen, verify, out, calculix=calculix, status=status, starts_from=starts_from)
    with _opened(chosen, parameters, starts_from) as source:
        require_solver()
        folder = anchored(_folder(out, source.name), source.study) / VERIFY_FOLDER
        check_destination(folder, VERIFICATION_FILES)
        evaluation = source.evaluated()
        with source.running():
            verification = verification_of(checked_for_interference(evaluation), status)
            evaluation = source.compared(verification.evaluation, verification)
            if is_of_another_design(folder.parent, evaluation):
                warning = f"the package in {folder.parent} is of another design: this verification is not of it."
                evaluation = replace(evaluation, warnings=(*evaluation.warnings, warning))
            verification = replace(verification, evaluation=evaluation)
            files = write_verification(
                verification,
                folder,
                calculix,
                lambda staging: write_report(staging / REPORT, evaluation, verification=verification),
                None if source.study is None else origin_of(source.study, evaluation, folder),
            )
    return replace(verification, files=files)


@checked_types
def export(
    study: StudyName | Design | DesignFunction,
    parameters: Given = None,
    *,
    out: Folder = None,
    verify: bool = False,
    status: StatusCallback = None,
    starts_from: Folder = None,
    variables: Variables = None,
    **shop: Unpack[ShopKeywords],
) -> Package | FamilyResult[Package]:
    """Check one design, and write the package that a shop builds it from.

    The package holds STEP files, DXF cut paths, drawings, a bill of materials, a cut list, the report and
    result.json. It is written whole or not at all. A design that fails a limit is still written, with every drawing
    marked as failing. From a result.json the same package is written again, or the result says what differs.

    Args:
        study: A study file; the name of one in optimize/, or of a bundled one; a package, or its result.json; a
            `Design`; or a function from parameters to a `Design`.
        parameters: Values in place of the study's start values, by name: numbers in the study's units, or text such as
            "1.2 m" or "SHS 40x40x3". A package's own values are its start values. A `Design` takes none.
        out: The package's folder. By default it is exports/NAME.
        verify: Check the design with solid finite elements first. A result.json that was checked so is always
            checked so again.
        status: Called with a line of text at each step of the verification.
        starts_from: A package, whose variables the study is to have. Its fixed parameters stay its own.
        variables: A function's variables, as for `optimize`. Their start values give the design.
        **shop: `step_schema`, "ap214" (the default) or "ap242"; `step_unit`, "mm" (the default) or "in";
            `bar_length`, the length that stock is sold in (by default the supplier's, or else 6000 mm or 20 ft);
            `kerf`, the width of a saw cut (3 mm or 1/8 in); and `size`, a name for this size of the product.
            Lengths are in the study's units, or have their own.

    Returns:
        The evaluation, and the files that were written.
        For a study that has a `family`, a `FamilyResult` with one for each size.

    Raises:
        InputError: If the study, a parameter or an option is wrong, the design cannot be built, or parts overlap.
        SolveError: If the structure cannot be solved, as when it is a mechanism.
        ExportError: If a file cannot be written or does not read back correctly, or if the package would replace a
            file that was edited or that loadpath did not write.

    Example:
        >>> import loadpath
        >>> design = loadpath.Design("bracket")
        >>> arm = design.member("arm", "FLAT 40x20", "S235", start=(0, 0, 0), end=(400, 0, 0))
        >>> _ = design.fix(arm.start)
        >>> _ = design.load(arm.end, force=(0, 0, -500))
        >>> package = loadpath.export(design, out="bracket", bar_length="3 m")
        >>> package.feasible
        True
        >>> sorted(file.name for file in package.files if file.suffix == ".csv")
        ['bars.csv', 'bom.csv', 'cut_list.csv']
    """
    from loadpath.output.shop.verification import is_of_another_design

    require_shop_options(shop)  # a wrong option is refused first, so that it is not blamed on a stored result
    study, parameters = with_function_read(study, parameters, variables)
    chosen, parameters = family_or_one(study, parameters, shop)
    if isinstance(chosen, FamilyStudy):
        from loadpath.study.families.each_size import exported_sizes

        return exported_sizes(chosen, export, out, shop, verify=verify, status=status, starts_from=starts_from)
    with _opened(chosen, parameters, starts_from, shop=shop) as source:
        folder = anchored(destination(out, source.name), source.study)
        evaluation = source.evaluated()
        bare_units = UnitSystem.MM if source.study is None else source.study.units
        options = options_for(evaluation.design.units, bare_units, source.shop)
        with source.running():
            evaluation = checked_for_interference(evaluation)
            verification = None
            was_verified = source.stored is not None and source.stored.solid_checks is not None
            if verify or was_verified:
                from loadpath.analysis.solids.refinement import verification_of

                verification = verification_of(evaluation, status)
            reopened = source.compared(evaluation, verification)
            comparison = comparison_of(reopened)
            # An unchanged package leaves the comparison out, so that its files stay the same byte for byte.
            # So does one that was meant to differ, since its list of changes says how.
            if comparison is not None and not comparison.same and not (parameters or starts_from):
                evaluation = reopened
            package = write_study_package(
                evaluation,
                folder,
                findings=lambda staging, drawings: write_findings(staging, drawings, evaluation, verification),
                verification=verification,
                study=source.study,
                options=options,
            )
    evaluation = package.evaluation if comparison is None else with_comparison(package.evaluation, comparison)
    if is_of_another_design(folder / VERIFY_FOLDER, evaluation):
        warning = f"{folder / VERIFY_FOLDER} is the verification of another design, and not of this package."
        evaluation = replace(evaluation, warnings=(*evaluation.warnings, warning))
    return replace(package, evaluation=evaluation)


def write_findings(
    folder: Path,
    drawings: DrawingIndex,
    evaluation: Evaluation,
    verification: Verification | None,
    search: Search | None = None,
) -> None:
    """Write a package's report and, if it was verified, the solid model's stress and displacement fields."""
    from loadpath.analysis.solids.fields import write_fields
    from loadpath.output.report.design import write_report

    write_report(folder / REPORT, evaluation, verification=verification, search=search, drawings=drawings)
    if verification is not None and verification.surface is not None:
        write_fields(verification.surface, folder / FIELDS_FOLDER)


def require_html(report: Path) -> None:
    if report.suffix[1:].lower() in _NOT_HTML:
        raise InputError(
            f"{report}: a report is a web page, not a {report.suffix} file. Name it {report.with_suffix('.html')}; "
            "a browser can print that to PDF."
        )


def destination(out: Folder, name: str) -> Path:
    """A package's folder, which is refused at once if the package could not be written there."""
    folder = _folder(out, name)
    check_destination(folder)
    return folder


def _folder(out: Folder, name: str) -> Path:
    return Path("exports", file_stem(name)) if out is None else Path(out)


@dataclass(frozen=True)
class _Source:
    """Where one design comes from: a `Design` alone, a study, or a stored result with its study."""

    name: str
    evaluated: Callable[[], Evaluation]
    shop: Mapping[str, object]
    study: Study | None = None
    stored: StoredResult | None = None

    def running(self) -> AbstractContextManager[None]:
        return nullcontext() if self.study is None else self.study.running()

    def compared(self, evaluation: Evaluation, verification: Verification | None = None) -> Evaluation:
        if self.stored is None or self.study is None:
            return evaluation
        return compared(self.stored, self.study, evaluation, verification)


@contextmanager
def _opened(
    source: StudyName | Design,
    parameters: Given,
    starts_from: Folder,
    report: Folder = None,
    shop: Mapping[str, object] | None = None,
) -> Iterator[_Source]:
    """The source of a design. Its cost is for the bars that the `shop` options, or the stored ones, give.

    If a stored design cannot be rebuilt, the error carries what was stored, and the `report` shows it.
    """
    if isinstance(source, Design):
        if parameters or starts_from is not None:
            raise InputError("a Design is already built, so it takes no parameters. Name a study instead.")
        yield _Source(f"{source.name} {(shop or {}).get('size', '')}", lambda: evaluate(source), shop or {})
        return
    if isinstance(source, Study) or not is_stored(source):
        yield _source_of(open_study(source, parameters, shop, starts_from))
        return
    stored = read_stored(source)
    if parameters or starts_from is not None:
        yield _source_of(open_study(stored, parameters, shop, starts_from))
        return
    try:
        rebuilt = _source_of(open_study(stored, None, shop))
        with error_context(stored.path.name):
            evaluation = rebuilt.evaluated()
        yield replace(rebuilt, evaluated=lambda: evaluation)
    except (InputError, SolveError) as error:
        error.stored = StoredComparison(stored)
        if report is not None:
            from loadpath.output.report.stored import stored_report

            write_own(Path(report), stored_report(error.stored, str(error)).encode(errors="replace"))
        raise


def _source_of(opened: OpenedStudy) -> _Source:
    study = replace(opened.study, bar_options=bar_options(opened.study.units, opened.shop, {}))
    values = study.values(opened.parameters)
    return _Source(opened.name, lambda: study.evaluate(values), opened.shop, study, opened.stored)
