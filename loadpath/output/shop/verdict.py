"""What the shop's documents say about whether the design may be built."""

from __future__ import annotations

from typing import NamedTuple

from loadpath.analysis.beams.evaluation import Evaluation
from loadpath.analysis.solids.result import Verification, status
from loadpath.output.stored import comparison_of

FAILS = "FAILS ITS CHECKS"
CANNOT_BE_BUILT = ("unweldable", "unheld_pin", "unheld_seat", "unfitting_bolts")  # kinds of omission
UNFINISHED = "NOT READY TO BUILD"


class Verdict(NamedTuple):
    """`failures` has a line for each check that fails, in the beam or the solid model.

    `solids` is the title block's line on verification, and `notes` go on the assembly sheet. `unfastened` has a
    sentence for each loaded joint that has no fastening, or whose hardware cannot be fitted. `size` names this size of
    the product.
    """

    failures: tuple[str, ...]
    solids: str
    notes: tuple[str, ...] = ()
    revision: str = ""
    unfastened: tuple[str, ...] = ()
    size: str = ""


def verdict_of(evaluation: Evaluation, verification: Verification | None, nominal: Evaluation | None = None) -> Verdict:
    """`nominal` is the design in the sizes that are ordered, if it was checked in others."""
    failures = [f"{check.name}: {check.utilisation:.3f} times its limit" for check in evaluation.failures]
    if verification is not None:
        for solid in verification.failures:
            failures.append(f"{solid.check.name}: {solid.utilisation:.3f} times its limit, by solid elements")
    if nominal is not None:
        for check in nominal.failures:
            failures.append(f"{check.name}: {check.utilisation:.3f} times its limit, in the sizes that are ordered")
    reason = status(verification)["not_verified_because"]
    solids = "Verified with solid elements." if reason is None else f"Not verified with solids: {reason.rstrip('.')}."
    notes = [f"Not checked: {omission.text}" for omission in (verification or evaluation).not_checked]
    if nominal is not None:
        notes.insert(0, f"Sizes: {nominal_note(evaluation, nominal)}")
    comparison = comparison_of(evaluation)
    if comparison is not None and not comparison.same_parts:
        notes.insert(0, f"THESE PARTS DIFFER from the earlier {comparison.result.path.name}. Use none of its drawings.")
    unfastened = tuple(f'Nothing fastens "{joint.name}".' for joint in evaluation.unfastened)
    unfastened += tuple(omission.text for omission in evaluation.not_checked if omission.kind in CANNOT_BE_BUILT)
    return Verdict(tuple(failures), solids, tuple(notes), unfastened=unfastened)


def nominal_note(checked: Evaluation, nominal: Evaluation) -> str:
    """The warning that the design was checked with scaled walls, and is drawn and listed in nominal sizes."""
    factors = [f"{name} = {value}" for name, value in checked.parameters.items() if name not in nominal.parameters]
    note = (
        f"the checks and the report are of walls as they might be delivered ({', '.join(factors)}). The lists, "
        f"drawings and solids have the nominal sizes, which are the ones to order: {nominal.mass_kg:.4g} kg."
    )
    if not nominal.feasible:
        note += f" In those sizes it FAILS {', '.join(check.name for check in nominal.failures)}."
    return note
