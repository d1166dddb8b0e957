"""The folder that `verify` writes."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.solids.fields import write_fields
from loadpath.analysis.solids.result import Verification
from loadpath.core.folder_swap import result_in
from loadpath.core.library import __version__
from loadpath.output.shop.folder import staged, write_result
from loadpath.output.stored.comparison import for_storage, supersedes
from loadpath.output.stored.result import SIZE_TOLERANCE


def write_verification(
    verification: Verification,
    folder: Path,
    calculix: bool,
    more: Callable[[Path], None],
    origin: Mapping[str, Any] | None = None,
) -> tuple[Path, ...]:
    """Write the folder whole or not at all, as a package is. `more` writes further files into the staging folder."""
    with staged(folder, lambda _: supersedes(verification.evaluation, folder)) as staging:
        if verification.surface is not None:
            with verification.evaluation.design.showing():
                write_fields(verification.surface, staging)
        if calculix:
            from loadpath.analysis.solids.refinement import calculix_deck

            (staging / "calculix.inp").write_text(calculix_deck(verification.evaluation), encoding="ascii")
        more(staging)
        result = for_storage(verification.to_dict())
        del result["files"]
        result["study"] = origin
        result["versions"] = {"loadpath": __version__}
        names = write_result(staging, result)
    return tuple(folder / name for name in names)


def is_of_another_design(folder: Path, evaluation: Evaluation) -> bool:
    """Whether the folder holds a package or a verification, and not of this design."""
    result = result_in(folder)
    mass = result.get("mass_kg")
    if not isinstance(mass, float):
        return False
    same_mass = math.isclose(mass, evaluation.mass_kg, rel_tol=SIZE_TOLERANCE)
    return not same_mass or result.get("parameters") != dict(evaluation.parameters)
