"""The package for one design."""

from __future__ import annotations

import math
import platform
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.solids.result import Verification, status
from loadpath.core.display import Displayed
from loadpath.core.errors import BuildError
from loadpath.core.library import __version__
from loadpath.output.shop.as_built import as_built
from loadpath.output.shop.build_record import build_record, size_text
from loadpath.output.shop.drawing_index import DrawingIndex
from loadpath.output.shop.folder import staged, write_result
from loadpath.output.shop.interference import hardware_clashes, interference_of
from loadpath.output.shop.options import BarSupplier, ShopOptions
from loadpath.output.shop.revision import revision_of
from loadpath.output.shop.search_files import SEARCHED, keep_search
from loadpath.output.shop.succession import list_changes, repeats
from loadpath.output.shop.verdict import nominal_note, verdict_of
from loadpath.output.stored.comparison import for_storage

FAILING = "FAILS-ITS-CHECKS.txt"
NOT_READY = "NOT-READY-TO-BUILD.txt"
MAX_NAMED_OVERLAPS = 3


@dataclass(frozen=True)
class Package(Displayed):
    """What `export` wrote. Its docstring has an example.

    Attributes:
        evaluation: The design's checks, with any warnings about its files.
        folder: The package's folder.
        files: Every file that was written, with result.json last.
        verification: The check with solid finite elements, or None if none was asked for.
        nominal: The design in the nominal sizes that are ordered, if `scale.wall` had it checked with other walls.
        ready_to_build: Whether it passes, and every loaded joint has a fastening that can be fitted.
        size: What its drawings call this size of the product.
        changes: The earlier package's `revision` and `size`, and the `lines` of changes.csv. None if there was none.
    """

    evaluation: Evaluation
    folder: Path
    files: tuple[Path, ...]
    verification: Verification | None = None
    nominal: Evaluation | None = None
    ready_to_build: bool = False
    size: str = ""
    changes: Mapping[str, Any] | None = None

    @property
    def feasible(self) -> bool:
        """Whether every check passes: in the beam model, in any solid model, and in the nominal sizes."""
        return not verdict_of(self.evaluation, self.verification, self.nominal).failures

    @property
    def mass_kg(self) -> float:
        """The mass of the design as it was checked."""
        return self.evaluation.mass_kg

    def to_dict(self) -> dict[str, Any]:
        """The result as JSON data, as `loadpath export --json` prints it."""
        result = {**self.evaluation.to_dict(), **status(self.verification), "feasible": self.feasible}
        result["ready_to_build"] = self.ready_to_build
        result["revision"] = revision_of(self.nominal or self.evaluation)
        result |= {"size": self.size, "changes": self.changes}
        return {**result, "folder": str(self.folder), "files": [str(file) for file in self.files]}


def checked_for_interference(evaluation: Evaluation) -> Evaluation:
    """The evaluation with a warning for each part that floats. A design whose parts overlap is refused."""
    interference = interference_of(evaluation)
    if interference.overlaps:
        overlaps = "; ".join(interference.overlaps[:MAX_NAMED_OVERLAPS])
        if len(interference.overlaps) > MAX_NAMED_OVERLAPS:
            overlaps += f" (and {len(interference.overlaps) - MAX_NAMED_OVERLAPS} more)"
        raise BuildError(f"the parts do not go together: {overlaps}. Weld, trim or move them.")
    floating = [f"{text}." for text in interference.floating]
    return replace(evaluation, warnings=(*evaluation.warnings, *floating))


def write_package(
    evaluation: Evaluation,
    folder: Path,
    extra: Mapping[str, Any] | None = None,
    more: Callable[[Path], None] | None = None,
    *,
    verification: Verification | None = None,
    options: ShopOptions | None = None,
    nominal: Evaluation | None = None,
    supplier: BarSupplier | None = None,
    origin: Mapping[str, Any] | None = None,
    findings: Callable[[Path, DrawingIndex], None] | None = None,
    settings: str = "",
    earlier: Path | None = None,
) -> Package:
    """Write the package of an evaluated design, whole or not at all. `loadpath.export` is the usual way to call it.

    Args:
        evaluation: The design and its checks.
        folder: Where the package goes. Any package that is there is moved to earlier-packages/.
        extra: Further keys for result.json.
        more: Called with the staging folder, to write further files such as the report.
        verification: The check with solid finite elements, if there was one.
        options: The STEP schema and unit, the bar length and the kerf.
        nominal: The design in nominal sizes, if it was checked with scaled walls. The shop's files are of this one.
        supplier: Gives the lengths and prices of the bars that can be bought.
        origin: The record of the study, with which the package can be written again from its result.json.
        findings: As `more`, but it is also given the `drawings` that `write_report` takes.
        settings: The parameters that tell this size of the product from others, for drawings of an unnamed size.
        earlier: The result.json to list the changes against. By default it is that of the package in `folder`.

    Returns:
        The files that were written, and the evaluation with any further warnings.

    Raises:
        ExportError: If a file cannot be written or does not read back correctly, or if a user's file would be lost.
    """
    # The libraries for PDF, DXF and glTF load only when there is something to write.
    from loadpath.output.shop.documents import write_documents

    options = options or ShopOptions()
    verdict = verdict_of(evaluation, verification, nominal)
    as_ordered = nominal or evaluation
    with evaluation.design.showing():
        built = as_built(as_ordered)
        clashes = [f"Hardware cannot be fitted: {clash}." for clash in hardware_clashes(built)]
        size = options.size or size_text(as_ordered, settings)
    verdict = verdict._replace(size=size, revision=revision_of(as_ordered), unfastened=(*verdict.unfastened, *clashes))
    is_ready = not verdict.failures and not verdict.unfastened
    with staged(folder, lambda new: not repeats(new, folder)) as staging, evaluation.design.showing():
        parts, warnings, index = write_documents(staging, built, verdict, options, supplier)
        warnings += [f"NOT READY TO BUILD. {clash}" for clash in clashes]
        if nominal is not None:
            warnings.append(nominal_note(evaluation, nominal))
        record = build_record(as_ordered, parts, verdict.revision, size)
        succession = list_changes(staging, {**as_ordered.to_dict(), **record, "study": origin}, folder, earlier)
        warnings += succession.warnings
        for name, text in as_ordered.texts.items():
            (staging / name).write_text(text, encoding="utf-8")
        if more is not None:
            more(staging)
        if findings is not None:
            findings(staging, index._replace(clashes=tuple(clashes), size=size, changes=succession.warnings))
        if SEARCHED not in (extra or {}):
            warnings += keep_search(folder, staging)
        if verdict.failures:
            lines = ["Do not build this design. It fails:", *verdict.failures, ""]
            (staging / FAILING).write_text("\n".join(lines), encoding="utf-8")
        if verdict.unfastened:
            lines = ["This package is not ready to build.", *verdict.unfastened, ""]
            (staging / NOT_READY).write_text("\n".join(lines), encoding="utf-8")
        evaluation = replace(evaluation, warnings=(*evaluation.warnings, *warnings))
        result = for_storage({**evaluation.to_dict(), **(extra or {}), **status(verification)})
        result |= {
            "feasible": not verdict.failures,
            "ready_to_build": is_ready,
            "built_kg": math.fsum(part["mass_kg"] for part in parts),
            **record,
            "changes": succession.record,
            "options": vars(options),
            "study": origin,
            "versions": _versions(),
        }
        names = write_result(staging, result)
    files = tuple(folder / name for name in names)
    return Package(evaluation, folder, files, verification, nominal, is_ready, size, succession.record)


def _versions() -> dict[str, str]:
    libraries = {name: version(name) for name in ("cadquery", "numpy", "scipy", "optuna", "ezdxf", "reportlab")}
    return {"loadpath": __version__, "python": platform.python_version(), **libraries}
