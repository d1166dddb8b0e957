"""The package for one design."""

from __future__ import annotations

import platform
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.solids.result import Verification, status
from loadpath.core.errors import BuildError
from loadpath.core.library import __version__
from loadpath.output.shop.folder import staged, write_result
from loadpath.output.shop.interference import interference_of
from loadpath.output.shop.kept import SEARCHED, keep_search
from loadpath.output.shop.options import PriceList, ShopOptions
from loadpath.output.shop.verdict import nominal_note, verdict_of
from loadpath.output.stored.comparison import for_storage, supersedes

FAILING = "FAILS-ITS-CHECKS.txt"


@dataclass(frozen=True)
class Package:
    """`nominal` is the design in the sizes that are ordered, if `scale.wall` had it checked in others."""

    evaluation: Evaluation
    folder: Path
    files: tuple[Path, ...]
    verification: Verification | None = None
    nominal: Evaluation | None = None

    @property
    def feasible(self) -> bool:
        """No check fails, on beams or on solids."""
        return not verdict_of(self.evaluation, self.verification, self.nominal).failures

    @property
    def mass_kg(self) -> float:
        return self.evaluation.mass_kg

    def to_dict(self) -> dict[str, Any]:
        found = {**self.evaluation.to_dict(), **status(self.verification), "feasible": self.feasible}
        return {**found, "folder": str(self.folder), "files": [str(file) for file in self.files]}


def fitted(evaluation: Evaluation) -> Evaluation:
    """Refuse a design whose parts overlap, and warn of any that float."""
    fit = interference_of(evaluation)
    if fit.overlaps:
        more = f" (and {len(fit.overlaps) - 3} more)" if len(fit.overlaps) > 3 else ""
        raise BuildError(f"the parts do not go together: {'; '.join(fit.overlaps[:3])}{more}. Weld, trim or move them.")
    return replace(evaluation, warnings=(*evaluation.warnings, *(f"{text}." for text in fit.floating)))


def write_package(
    evaluation: Evaluation,
    folder: Path,
    extra: Mapping[str, Any] | None = None,
    more: Callable[[Path], None] | None = None,
    *,
    verification: Verification | None = None,
    options: ShopOptions | None = None,
    nominal: Evaluation | None = None,
    price_list: PriceList | None = None,
    origin: Mapping[str, Any] | None = None,
) -> Package:
    """`extra` goes into result.json beside the design's own results, and `more` writes further files.

    With the record of its `origin`, the package can be written again from its result.json.
    """
    # The libraries for PDF, DXF and glTF load only when there is something to write.
    from loadpath.output.shop.documents import write_documents

    options = options or ShopOptions()
    verdict = verdict_of(evaluation, verification, nominal)
    with staged(folder, supersedes(evaluation, folder)) as new:
        parts, warnings = write_documents(new, nominal or evaluation, verdict, options, price_list)
        if nominal is not None:
            warnings.append(nominal_note(evaluation, nominal))
        for name, text in (nominal or evaluation).texts.items():
            (new / name).write_text(text, encoding="utf-8")
        if more is not None:
            more(new)
        if SEARCHED not in (extra or {}):
            warnings += keep_search(folder, new)
        if verdict.failures:
            lines = ["Do not build this design. It fails:", *verdict.failures, ""]
            (new / FAILING).write_text("\n".join(lines), encoding="utf-8")
        evaluation = replace(evaluation, warnings=(*evaluation.warnings, *warnings))
        result = for_storage({**evaluation.to_dict(), **(extra or {}), **status(verification)})
        result |= {
            "feasible": not verdict.failures,
            "parts": parts,
            "options": vars(options),
            "study": origin,
            "versions": _versions(),
        }
        names = write_result(new, result)
    return Package(evaluation, folder, tuple(folder / name for name in names), verification, nominal)


def _versions() -> dict[str, str]:
    libraries = {name: version(name) for name in ("cadquery", "numpy", "scipy", "optuna", "ezdxf", "reportlab")}
    return {"loadpath": __version__, "python": platform.python_version(), **libraries}
