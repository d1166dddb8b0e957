"""Results for people to read."""

from __future__ import annotations

import argparse
import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from loadpath.analysis.solids.result import NOT_ASKED, Verification
from loadpath.cli.arguments import settings
from loadpath.cli.tables import print_table
from loadpath.design.motion import describe
from loadpath.output.report.commands import command_line
from loadpath.output.report.commands import settings as settings_of

if TYPE_CHECKING:
    from loadpath.analysis.beams.evaluation import Evaluation
    from loadpath.core.check import Check
    from loadpath.core.omissions import Omission
    from loadpath.design.sections.result import SectionResult
    from loadpath.study.optimisation.run import Optimisation

SHOWN = 12


def show(options: argparse.Namespace, result: Any) -> None:
    if options.command == "init":
        print(f"Laid out {len(result.files)} files in {result.folder}. There, try: loadpath check xray-stand")
    elif options.command == "section":
        _section(result)
        if options.plot:
            print(f"Drawn in {options.plot}.")
    elif options.command == "optimize":
        _optimisation(result, options.study, settings(options.set))
    elif options.command == "check":
        _evaluation(result, options.all)
        _not_checked(result.not_checked)
        if options.report:
            print(f"Its report is {options.report}.")
    elif options.command == "verify":
        beams = result.evaluation
        print(f"{beams.design.name}: {_mass(beams)} kg, and by beams it {_verdict(beams)}.\n")
        _warnings(beams.warnings)
        _verification(result, beams)
        _files(result.files)
    else:
        _evaluation(result.evaluation, False)
        _verification(result.verification, result.evaluation)
        _files(result.files)


def _evaluation(evaluation: Evaluation, everything: bool) -> None:
    print(f"{evaluation.design.name}: {_mass(evaluation)} kg{_cost(evaluation)}, {_verdict(evaluation)}\n")
    if evaluation.parameters:
        print_table(("parameter", "value"), [(name, _value(value)) for name, value in evaluation.parameters.items()])
    _checks(evaluation.checks, len(evaluation.checks) if everything else SHOWN)
    _figures(evaluation)
    _warnings(evaluation.warnings)


def _optimisation(result: Optimisation, study: str, held: Collection[str]) -> None:
    best = result.best
    baseline = result.baseline
    title = "optimum" if result.feasible else "nearest"
    if result.feasible:
        change = "" if baseline is None else _change(best.mass_kg, baseline.mass_kg)
        print(
            f"{best.design.name}: {_mass(best)} kg{change}{_cost(best)}, {_verdict(best)}. {result.evaluations} "
            "designs "
            "tried.\n"
        )
    elif best.feasible:
        print(
            f"{best.design.name}: of {result.evaluations} designs tried, solid elements failed each one that was "
            "verified, so no package was written."
        )
        print(f"What the solids fail in the last: {', '.join(result.blocking)}.")
        print("Start from a design that `loadpath verify` passes, stiffen the joints, or allow more --trials.\n")
    else:
        print(
            f"{best.design.name}: none of the {result.evaluations} designs tried is feasible, so no package was "
            "written."
        )
        print(f"What blocks the nearest: {', '.join(result.blocking)}.")
        print("Relax these limits, widen the variables' ranges, or allow more --trials.\n")
    designs = [best] if baseline is None else [baseline, best]
    failed = [each.evaluation.parameters for each in result.rejected]
    verdicts = ["FAILS by solid elements" if each.parameters in failed else _verdict(each) for each in designs]
    is_other = baseline is not None and baseline.parameters not in (*failed, best.parameters)
    if baseline is not None and failed and baseline.feasible and is_other:
        verdicts[0] = "passes by beams; not verified"
    rows = [("mass, kg", *map(_mass, designs)), ("verdict", *verdicts)]
    if best.cost is not None:
        rows.insert(1, ("cost", *("" if each.cost is None else f"{each.cost:.2f}" for each in designs)))
    rows += [(name, *(_value(each.parameters[name]) for each in designs)) for name in best.parameters]
    print_table(("", "baseline", title)[:: 1 if baseline else 2], rows)
    if baseline is not None:
        print("The baseline's governing checks:")
        _checks(baseline.checks, 3)
    print(f"The {title}'s governing checks:")
    _checks(best.checks, SHOWN)
    _figures(best)
    # What --set gave is in the baseline too, and must be given again.
    start = {name: value for name, value in (baseline.parameters if baseline else {}).items() if name not in held}
    _insight(result, start)
    _warnings(best.warnings)
    for each in result.rejected:
        design = _settings(each.evaluation.parameters, start)
        print(f"Beams passed one of {_mass(each.evaluation)} kg, but {each.reason}. It was {design or 'the baseline'}")
    if best.feasible:
        print(f"\nThe {title}:")
        _verification(result.verification, best)
    else:
        _not_checked(best.not_checked)
    if result.files:
        _files(result.files)
    if not result.feasible:
        command = "verify" if best.feasible else "check"
        print(f"To look at it: loadpath {command} {command_line([study])} {_settings(best.parameters, start)}")


def _verification(found: Verification | None, beams: Evaluation) -> None:
    if found is None:
        _not_checked(beams.not_checked)
        print(f"NOT VERIFIED: {NOT_ASKED}.")
        return
    is_corrected = any(each.calibrated is not None for each in found.checks)
    rows = [
        (
            each.check.name,
            f"{each.utilisation:.3f}" + ("" if each.passed else " FAILS"),
            f"{_number(each.beam)} {each.check.unit}".strip() if each.beam else "-",
            *([_number(each.corrected) if each.beam else "-"] if is_corrected else []),
            f"{_number(each.solid)} {each.check.unit}".strip(),
            f"{100 * each.error:.1f} %",
        )
        for i, each in enumerate(found.checks)
        if i < SHOWN or not each.passed or each.check.kind != "stress"
    ]
    if rows:
        footer = "  Solid stresses are linearised through the wall, and reduced near joints.\n"
        titles = ("by solid elements", "utilisation", "beams", *["corrected"] * is_corrected, "solids", "error")
        print_table(titles, rows, footer)
    for note in found.notes:
        print(f"Note: {note}")
    _not_checked(found.not_checked)
    print("Verified with solid elements." if found.passed else f"NOT VERIFIED: {found.reason}.")


def _insight(result: Optimisation, start: Mapping[str, float | str]) -> None:
    if result.active_limits:
        unit = " kg" if result.objective == "mass" else ""
        rows = [
            (
                limit.name,
                f"{limit.utilisation:.3f}",
                "not tried" if limit.saving is None else f"{_number(limit.saving, 2)}{unit}",
            )
            for limit in result.active_limits
        ]
        print_table(("active limit", "utilisation", "saving found with it 10 % looser"), rows)
    if result.at_bounds:
        print(f"At a bound: {', '.join(f'{name} ({end})' for name, end in result.at_bounds.items())}.\n")
    if result.front:
        # Every row gives each value that any row changes, so that they can be compared.
        rows_differ = {
            name for each in result.front for name in each.parameters if each.parameters[name] != start.get(name)
        }
        fixed = {name: value for name, value in start.items() if name not in rows_differ}
        points = [
            (
                f"{point.mass_kg:.2f}",
                _number(point.value),
                "yes" if point.feasible else "no",
                _settings(point.parameters, fixed),
            )
            for point in result.front
        ]
        against = {"deflection": "deflection, mm", "frequency": "frequency, Hz"}.get(result.front_against or "", "cost")
        if result.front_against == "deflection" and result.front[0].check:
            against = f"{result.front[0].check}, mm"
        print_table(("front: kg", against, "within the study's limits", "to export it, with another --out"), points)


def _settings(values: Mapping[str, float | str], start: Mapping[str, float | str]) -> str:
    return command_line(settings_of({name: value for name, value in values.items() if start.get(name) != value}))


def _mass(evaluation: Evaluation) -> str:
    return f"{evaluation.mass_kg:.2f}" if evaluation.mass_kg >= 1 else _number(evaluation.mass_kg, 3)


def _cost(evaluation: Evaluation) -> str:
    return "" if evaluation.cost is None else f", costs {evaluation.cost:.2f}"


def _change(mass: float, baseline: float) -> str:
    percent = 100 * (mass / baseline - 1)
    if abs(percent) < 0.05:
        return ", the same as the baseline"
    return f", {abs(percent):.1f} % {'lighter' if percent < 0 else 'HEAVIER'} than the baseline"


def _verdict(evaluation: Evaluation) -> str:
    count = len(evaluation.checks)
    return (
        f"passes all {count} checks" if evaluation.feasible else f"FAILS {len(evaluation.failures)} of {count} checks"
    )


def _checks(checks: Sequence[Check], most: int) -> None:
    shown = [check for i, check in enumerate(checks) if i < most or not check.passed]
    rows = [
        (
            check.name,
            f"{check.utilisation:.3f}" + ("" if check.passed else " FAILS"),
            *(f"{_number(value)} {check.unit}".strip() for value in (check.demand, check.capacity)),
            "; ".join(filter(None, (check.case, describe(check.pose)))),
        )
        for check in shown
    ]
    rest = f"  ... and {len(checks) - len(shown)} less used\n" if len(shown) < len(checks) else ""
    print_table(("check", "utilisation", "demand", "capacity", "worst case"), rows, rest)


def _figures(evaluation: Evaluation) -> None:
    governing = next((check for check in evaluation.checks if check.name in evaluation.shares), None)
    if governing is not None and len(evaluation.shares[governing.name]) > 1:
        shares = list(evaluation.shares[governing.name].items())[:8]
        rows = [
            (part, _number(mm, 3), f"{100 * mm / governing.demand:.0f}")
            for part, mm in shares
            if abs(mm) > 0.005 * governing.demand
        ]
        print_table((f'share of "{governing.name}"', "mm", "%"), rows)
    if evaluation.figures:
        print_table(
            ("figure", "value"),
            [(each.name, f"{_number(each.value)} {each.unit}".strip()) for each in evaluation.figures],
        )


def _section(result: SectionResult) -> None:
    section = result.section
    print(f"{result.name}{'' if result.length is None else f', {result.length:.6g} mm long, at mid-length'}\n")
    rows = [
        ("area", _number(section.area, 5), "mm^2"),
        ("I major", _number(section.i_major, 5), "mm^4"),
        ("I minor", _number(section.i_minor, 5), "mm^4"),
        ("major axis", f"{section.major_axis:.2f}", "degrees from x"),
        ("J", _number(section.j), "mm^4"),
        ("Iw", _number(section.iw), "mm^6"),
        (
            "shear areas",
            ", ".join(map(_number, section.shear_areas)),
            "mm^2, for bending about the major and the minor axis",
        ),
        ("centroid", ", ".join(map(_number, section.centroid)), "mm"),
        ("shear centre", ", ".join(map(_number, section.shear_centre)), "mm"),
    ]
    print_table(("property", "value", "unit"), rows)
    if len(result.stations) > 1:
        stations = [
            (each.start, each.end, each.section.area, each.section.i_major, each.section.i_minor, each.section.j)
            for each in result.stations
        ]
        print_table(
            ("from", "to", "area", "I major", "I minor", "J"),
            [[_number(value, 5) for value in row] for row in stations],
        )
    _warnings(result.notes)


def _files(files: Sequence[Path]) -> None:
    folder = files[-1].parent
    inside = [file.relative_to(folder) for file in files]
    folders = [path.parts[0] for path in inside if len(path.parts) > 1]
    listed = [str(path) for path in inside if len(path.parts) == 1]
    listed += [f"{folders.count(name)} files in {name}/" for name in dict.fromkeys(folders)]
    read_back = " Each CAD file was read back." if "assembly.step" in listed else ""
    print(f"Written to {folder}: {', '.join(listed)}.{read_back}")


def _warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"Warning: {warning}")


def _not_checked(omissions: Sequence[Omission]) -> None:
    if omissions:
        print("Not checked:")
    for omission in omissions:
        print(f"  {'!' if omission.blocks else '-'} {omission.text}")
    if any(omission.blocks for omission in omissions):
        print("What is marked ! keeps the design from being verified.")


def _value(value: float | str) -> str:
    return value if isinstance(value, str) else f"{value:.7g}"


def _number(value: float, digits: int = 4) -> str:
    if value == 0 or not 1e-3 <= abs(value) < 1e8:
        return f"{value:.{digits}g}"
    decimals = digits - 1 - math.floor(math.log10(abs(value)))
    text = f"{round(value, decimals):.{max(decimals, 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text
