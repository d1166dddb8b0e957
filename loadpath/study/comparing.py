"""`loadpath.compare`: two packages, results, studies or designs, side by side."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from loadpath.analysis.beams.evaluation import Evaluation, evaluate
from loadpath.analysis.solids.result import Verification
from loadpath.core.argument_types import require_type
from loadpath.core.errors import ExportError, InputError, LoadpathError, error_context
from loadpath.core.folder_swap import RESULT, result_in
from loadpath.core.own_files import require_replaceable, write_own
from loadpath.core.shown_units import showing
from loadpath.design.design import Design
from loadpath.output.comparing.records import record_of
from loadpath.output.comparing.result import DesignComparison, comparison_between
from loadpath.output.shop.build_record import size_text
from loadpath.output.shop.change_list import CHANGES, write_changes
from loadpath.output.shop.folder import check_destination, staged, write_result
from loadpath.output.shop.package import Package
from loadpath.output.stored import StoredResult, read_stored
from loadpath.output.stored.built import BuiltDesign, built_design, built_from
from loadpath.study.api import Folder, Given, require_html
from loadpath.study.estimating import bar_options
from loadpath.study.families.sizes import FamilyStudy, family_or_one, is_stored_family
from loadpath.study.optimisation.optimum import Optimisation
from loadpath.study.results.opening import open_study
from loadpath.study.results.origin import sources_of
from loadpath.study.results.packaging import in_nominal_sizes
from loadpath.study.results.rebuilding import is_stored
from loadpath.study.results.sizes import settings_of

Comparable = str | os.PathLike[str] | Design | Evaluation | Package | Optimisation | Verification

PAGE = "compare.html"
COMPARISON_FILES = (RESULT, PAGE, CHANGES)


def compare(
    a: Comparable, b: Comparable, parameters: Given = None, *, out: Folder = None, report: Folder = None
) -> DesignComparison:
    """Find the sizes, joints, parts, checks, mass and cost that differ between two designs.

    A package is taken as it was written, and is not analysed again. A study is checked at its start values.

    Args:
        a: The earlier design: a package's folder, a result.json or a study; a `Design`; or what `check`, `export`,
            `optimize` or `verify` returned.
        b: The later design, in any of the same forms.
        parameters: Values for `b`, as `check` takes them. A package is then built again with them.
        out: A folder for compare.html, the shop's changes.csv, and the comparison as result.json.
        report: An HTML file for the page alone. To draw a package, its study is built, and so its script is run.

    Returns:
        What differs, whether or not the designs pass.

    Raises:
        InputError: If a package is damaged, or a study or a value is wrong.
        SolveError: If a design cannot be solved.
        ExportError: If a file cannot be written, or would replace one that is not from a comparison.

    Example:
        >>> import loadpath
        >>> def bracket(section):
        ...     design = loadpath.Design("bracket")
        ...     arm = design.member("arm", section, "S235", start=(0, 0, 0), end=(400, 0, 0))
        ...     design.fix(arm.start)
        ...     return design
        >>> comparison = loadpath.compare(bracket("FLAT 40x20"), bracket("FLAT 40x25"))
        >>> [(change.name, change.text) for change in comparison.parts]
        [('arm', 'was FLAT 40x20, is FLAT 40x25')]
        >>> round(comparison.mass_change_kg, 3)
        0.628
    """
    require_type("parameters", parameters or {}, (Mapping,), "a dict of values by name")
    for name, path in (("out", out), ("report", report)):
        require_type(name, path or "", (str, os.PathLike), "a path")
    if report is not None:
        require_replaceable(Path(report))
        require_html(Path(report))
    if out is not None:
        _require_own_folder(Path(out))
    with error_context("A"):
        first = _side(a, None)
    with error_context("B"):
        second = _side(b, parameters)
    comparison = comparison_between(first.built, second.built, (first.source, second.source))
    notes = [f"{label}: {note}" for label, side in (("A", first), ("B", second)) for note in side.notes]
    comparison = replace(comparison, warnings=(*comparison.warnings, *notes))
    if out is None and report is None:
        return comparison
    return _written(comparison, first, second, out, report)


@dataclass(frozen=True)
class _Side:
    """`drawn` gives what the page shows of it, and may have to build that."""

    built: BuiltDesign
    source: str
    drawn: Callable[[], Evaluation | Design]
    notes: tuple[str, ...] = ()


def _side(source: Comparable, parameters: Given) -> _Side:
    if isinstance(source, str | os.PathLike):
        return _from_file(source, parameters)
    kinds = (Design, Evaluation, Package, Optimisation, Verification)
    require_type("it", source, kinds, "a package, a result, a study or a Design")
    if parameters:
        raise InputError("it is already built, so it takes no parameters. Name a study or a package instead.")
    if isinstance(source, Design):
        source = evaluate(source)
    if isinstance(source, Evaluation):
        evaluation, record = source, record_of(source)
    elif isinstance(source, Verification):
        evaluation, record = source.evaluation, record_of(source.evaluation, source)
    elif isinstance(source, Optimisation):
        evaluation, record = source.best, record_of(source.best, source.verification)
    else:
        evaluation = source.evaluation
        record = record_of(evaluation, source.verification, source.nominal) | {"size": source.size}
    return _Side(built_from(record), "Python", lambda: evaluation)


def _from_file(source: str | os.PathLike[str], parameters: Given) -> _Side:
    if not parameters and is_stored_family(source):
        raise InputError(f"{source} is a family. Name the folder of one size's package, within it.")
    chosen, given = family_or_one(source, parameters)
    if isinstance(chosen, FamilyStudy):
        sizes = ", ".join(size.name for size in chosen.sizes)
        raise InputError(f"{source} is a family, with the sizes {sizes}. Name the folder of one size's package.")
    if not given and isinstance(chosen, str | os.PathLike) and is_stored(chosen):
        stored = read_stored(chosen)
        return _Side(built_design(stored), os.fspath(source), lambda: _rebuilt(stored))
    opened = open_study(chosen, given)
    study = replace(opened.study, bar_options=bar_options(opened.study.units, opened.shop, {}))
    evaluation = study.evaluate(study.values(opened.parameters))
    with study.running(), evaluation.design.showing():
        record = record_of(evaluation, nominal=in_nominal_sizes(study, evaluation))
        settings = settings_of(study, evaluation.plain_parameters)
        record["size"] = opened.shop.get("size") or size_text(evaluation, settings)
    given_text = "".join(f", {name}={value}" for name, value in (parameters or {}).items())
    return _Side(built_from(record), os.fspath(source) + given_text, lambda: evaluation, opened.notes)


def _rebuilt(stored: StoredResult) -> Design:
    study = open_study(stored).study
    design = study.design(study.values())
    now = sources_of(study, {})
    if changed := [name for name, digest in stored.sources.items() if now.get(name) != digest]:
        raise InputError(f"{changed[0]} has changed since, and may now give another design.")
    return design


def _require_own_folder(folder: Path) -> None:
    result = result_in(folder)
    if result and PAGE not in result["checksums"]:
        raise ExportError(f"{folder} holds a package or another result, which would be lost. Choose another folder.")
    check_destination(folder, COMPARISON_FILES)


def _written(comparison: DesignComparison, a: _Side, b: _Side, out: Folder, report: Folder) -> DesignComparison:
    from loadpath.output.comparing.page import comparison_html

    drawn: list[Evaluation | Design | None] = []
    for label, side in (("A", a), ("B", b)):
        try:
            drawn.append(side.drawn())
        except LoadpathError as error:
            drawn.append(None)
            warning = f"the page has no 3D view, because {label} cannot be built again: {error}"
            comparison = replace(comparison, warnings=(*comparison.warnings, warning))
    html = comparison_html(comparison, *drawn).encode(errors="replace")
    files = []
    if out is not None:
        with staged(Path(out)) as staging, showing(comparison.b.units):
            (staging / PAGE).write_bytes(html)
            write_changes(staging / CHANGES, comparison.shop, comparison.a.revision, comparison.b.revision)
            content = {key: value for key, value in comparison.to_dict().items() if key != "files"}
            files += [Path(out, name) for name in write_result(staging, content)]
    if report is not None:
        write_own(Path(report), html)
        files.append(Path(report))
    return replace(comparison, files=tuple(files))
