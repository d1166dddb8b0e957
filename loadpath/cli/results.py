"""The parts of a design's result that several commands print."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from loadpath.analysis.beams.reactions import Reaction, extreme_reactions
from loadpath.analysis.beams.robustness import corner_text
from loadpath.analysis.solids.result import NOT_ASKED, SolidCheck, Verification
from loadpath.cli.tables import parameter_text, print_table, significant, with_unit
from loadpath.core.check import Check, CheckKind
from loadpath.core.costing import NOT_COUNTED, cost_phrase, cost_table
from loadpath.core.shown_units import shown_amount, shown_text, shown_unit
from loadpath.design.motion import describe

if TYPE_CHECKING:
    from loadpath.analysis.beams.evaluation import Evaluation
    from loadpath.core.omissions import Omission

MAX_CHECKS = 12  # that pass: those that fail are all shown
MAX_SHARES = 8
MAX_REACTIONS = 24  # of more, only each support's extremes are shown
MIN_SHARE = 0.005  # of the deflection


def print_evaluation(evaluation: Evaluation, all_checks: bool = False) -> None:
    name = evaluation.design.name
    print(f"{name}: {mass_text(evaluation)}{cost_text(evaluation)}, {verdict_text(evaluation)}\n")
    if evaluation.parameters:
        rows = [(name, parameter_text(value)) for name, value in evaluation.parameters.items()]
        print_table(("parameter", "value"), rows)
    print_checks(evaluation.checks, len(evaluation.checks) if all_checks else MAX_CHECKS)
    print_figures(evaluation)
    if all_checks:
        _print_reactions(evaluation.reactions)
    print_warnings(evaluation.warnings)
    print_unfastened(evaluation)


def _print_reactions(reactions: Sequence[Reaction]) -> None:
    force = shown_unit("N")
    moment = shown_unit("N mm")
    rows = [
        (
            reaction.support,
            ", ".join(significant(round(value, 2) / force.size) for value in reaction.force),
            ", ".join(significant(round(value) / moment.size) for value in reaction.moment),
            "; ".join(filter(None, (reaction.case, describe(reaction.pose)))),
        )
        for reaction in extreme_reactions(reactions, MAX_REACTIONS)
    ]
    if rows:
        print_table(("reaction", f"force, {force.name}", f"moment, {moment.name}", "case"), rows)


def print_checks(checks: Sequence[Check], count: int) -> None:
    """The first `count` checks, and any others that fail."""
    shown = [check for i, check in enumerate(checks) if i < count or not check.passed]
    rows = [
        (
            check.name,
            _utilisation_text(check),
            with_unit(check.demand, check.unit),
            with_unit(check.capacity, check.unit),
            "; ".join(filter(None, (check.case, describe(check.pose), corner_text(check.corner)))),
        )
        for check in shown
    ]
    omitted = len(checks) - len(shown)
    footer = f"  ... and {omitted} with a lower utilisation\n" if omitted else ""
    print_table(("check", "utilisation", "demand", "capacity", "worst case"), rows, footer)


def print_figures(evaluation: Evaluation) -> None:
    """Any ranges, each part's share of the governing deflection, the results that have no limit, and the cost."""
    if evaluation.robustness is not None:
        print(*filter(None, (evaluation.robustness.summary, evaluation.robustness.price)), sep="\n", end="\n\n")
    governing = next((check for check in evaluation.checks if check.name in evaluation.shares), None)
    if governing is not None and len(evaluation.shares[governing.name]) > 1:
        shares = list(evaluation.shares[governing.name].items())[:MAX_SHARES]
        length = shown_unit("mm")
        rows = [
            (part, significant(mm / length.size, 3), f"{100 * mm / governing.demand:.0f}")
            for part, mm in shares
            if abs(mm) > MIN_SHARE * governing.demand
        ]
        print_table((f'share of "{governing.name}"', length.name, "%"), rows)
    if evaluation.figures:
        figures = [(figure.name, with_unit(figure.value, figure.unit)) for figure in evaluation.figures]
        print_table(("figure", "value"), figures)
    if evaluation.costing is not None:
        advice = " Give what is NOT COUNTED a price under [rates]." if evaluation.costing.unpriced else ""
        print_table(*cost_table(evaluation.costing), f"  {NOT_COUNTED}{advice}\n")


def print_verification(verification: Verification | None, evaluation: Evaluation) -> None:
    if verification is None:
        print_not_checked(evaluation.not_checked)
        print(f"NOT VERIFIED: {NOT_ASKED}.")
        return
    _print_solid_checks(verification.checks)
    for note in verification.notes:
        print(f"Note: {shown_text(note)}")
    print_not_checked(verification.not_checked)
    print(
        "Verified with solid elements."
        if verification.passed
        else f"NOT VERIFIED: {shown_text(str(verification.reason))}."
    )


def _print_solid_checks(checks: Sequence[SolidCheck]) -> None:
    is_calibrated = any(solid.calibrated is not None for solid in checks)
    header = ["by solid elements", "utilisation", "beam model"]
    if is_calibrated:
        header.append("calibrated")
    header += ["solid model", "ratio", "mesh error"]
    has_corners = any(solid.check.corner for solid in checks)
    header += ["corner"] * has_corners
    rows = []
    for i, solid in enumerate(checks):
        check = solid.check
        if i >= MAX_CHECKS and solid.passed and check.kind == CheckKind.STRESS:
            continue
        row = [check.name, _utilisation_text(solid), with_unit(solid.beam, check.unit) if solid.beam else "-"]
        if is_calibrated:
            row.append(significant(solid.corrected / shown_unit(check.unit).size) if solid.beam else "-")
        ratio = "-" if solid.ratio is None else significant(solid.ratio)
        row += [with_unit(solid.solid, check.unit), ratio, f"{100 * solid.error:.1f} %"]
        rows.append(row + [corner_text((solid.counterpart or check).corner)] * has_corners)
    if rows:
        print_table(header, rows, "  Solid stresses are linearised through the wall, and reduced near joints.\n")


def print_files(files: Sequence[Path]) -> None:
    """The last of `files` lies in the package's folder itself. Those in subfolders are only counted."""
    folder = files[-1].parent
    paths = [file.relative_to(folder) for file in files]
    subfolders = [path.parts[0] for path in paths if len(path.parts) > 1]
    listed = [str(path) for path in paths if len(path.parts) == 1]
    for name, count in Counter(subfolders).items():
        listed.append(f"1 file in {name}/" if count == 1 else f"{count} files in {name}/")
    read_back = " Each CAD file was read back." if "assembly.step" in listed else ""
    print(f"Written to {folder}: {', '.join(listed)}.{read_back}")


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"Warning: {shown_text(warning)}")


def print_unfastened(evaluation: Evaluation) -> None:
    if not evaluation.unfastened:
        return
    print("NOT READY TO BUILD. Nothing fastens these joints, which carry load:")
    for joint in evaluation.unfastened:
        worst = max(joint.forces, key=lambda on: on.force, default=None)
        forces = "" if worst is None else f": {with_unit(worst.force, 'N')}, {with_unit(worst.moment, 'N mm')}"
        print(f"  {joint.name}{forces}")
    print("Put a weld, bolt_together() or the like in place of each attach(), or give a member bolts or weld.")


def print_not_checked(omissions: Sequence[Omission]) -> None:
    if omissions:
        print("Not checked:")
    for omission in omissions:
        print(f"  {'!' if omission.blocks else '-'} {shown_text(omission.text)}")
    if any(omission.blocks for omission in omissions):
        print("What is marked ! keeps the design from being verified.")


def mass_text(evaluation: Evaluation) -> str:
    return f"{mass_figure(evaluation)} {shown_unit('kg').name}"


def mass_figure(evaluation: Evaluation) -> str:
    mass, _ = shown_amount(evaluation.mass_kg, "kg")
    return f"{mass:.2f}" if mass >= 1 else significant(mass, 3)


def cost_text(evaluation: Evaluation) -> str:
    return "" if evaluation.costing is None else f", costs {cost_phrase(evaluation.costing)}"


def verdict_text(evaluation: Evaluation) -> str:
    if evaluation.feasible:
        return f"passes all {len(evaluation.checks)} checks"
    return f"FAILS {len(evaluation.failures)} of {len(evaluation.checks)} checks"


def _utilisation_text(check: Check | SolidCheck) -> str:
    return f"{check.utilisation:.3f}" if check.passed else f"{check.utilisation:.3f} FAILS"
