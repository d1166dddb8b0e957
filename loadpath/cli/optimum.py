"""The result of `optimize`, for people to read."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING

from loadpath.cli.layouts import print_layouts
from loadpath.cli.results import (
    MAX_CHECKS,
    cost_text,
    mass_figure,
    mass_text,
    print_checks,
    print_figures,
    print_files,
    print_not_checked,
    print_unfastened,
    print_verification,
    print_warnings,
    verdict_text,
)
from loadpath.cli.tables import parameter_text, print_table, significant, with_unit
from loadpath.core.objective_figure import FRONT_UNITS, ObjectiveFigure
from loadpath.core.shown_units import shown_text, shown_unit
from loadpath.core.text import capitalised
from loadpath.output.report.commands import command_line, settings
from loadpath.output.report.continuous_sizes import LIMIT_COST_HEADINGS, gap_text, limit_cost_rows

if TYPE_CHECKING:
    from loadpath.analysis.beams.evaluation import Evaluation
    from loadpath.study.optimisation.optimum import Optimisation

ParameterValues = Mapping[str, float | str]
MAX_BASELINE_CHECKS = 3


def print_optimisation(result: Optimisation, study: str, held: Collection[str]) -> None:
    """`study` is as it was typed, and `held` names the variables that --set gave."""
    best = result.best
    baseline = result.baseline
    title = "optimum" if result.feasible else "nearest"
    # The values that a command need not repeat. What --set gave is in the baseline too, but must be given again.
    start: ParameterValues = {}
    if baseline is not None:
        start = {name: value for name, value in baseline.parameters.items() if name not in held}

    _print_headline(result)
    _print_beside_baseline(result, title)
    print_layouts(result)
    if baseline is not None:
        print("The baseline's governing checks:")
        print_checks(baseline.checks, MAX_BASELINE_CHECKS)
    print(f"The {title}'s governing checks:")
    print_checks(best.checks, MAX_CHECKS)
    print_figures(best)
    _print_active_limits(result)
    _print_front(result, start)
    print_warnings(best.warnings)
    print_unfastened(best)
    for rejected in result.rejected:
        design = _set_flags(rejected.evaluation.parameters, start) or "the baseline"
        mass = mass_text(rejected.evaluation)
        print(f"A design of {mass} passed in the beam model, but {shown_text(str(rejected.reason))}. It was {design}")
    if best.feasible:
        print(f"\nThe {title}:")
        print_verification(result.verification, best)
    else:
        print_not_checked(best.not_checked)
    if result.files:
        print_files(result.files)
    if not result.feasible:
        command = "verify" if best.feasible else "check"
        print(f"To look at it: loadpath {command} {command_line([study])} {_set_flags(best.parameters, start)}")
    if not best.feasible:
        _print_least_changes(result, study, start)


def _print_least_changes(result: Optimisation, study: str, start: ParameterValues) -> None:
    if not result.least_changes:
        print("\nNo change to one limit or one range was found that gives a design.")
        return
    print("\nAny one of these changes gives a design, by the beam model. Solid elements may ask for a little more.")
    for change in result.least_changes:
        print(f"  - {capitalised(change.text)}. A design of {with_unit(change.mass_kg, 'kg')} then passes:")
        print(f"    loadpath check {command_line([study])} {_set_flags(change.parameters, start)}".rstrip())


def _print_headline(result: Optimisation) -> None:
    best = result.best
    name = best.design.name
    blocking = ", ".join(result.blocking)
    if result.feasible:
        change = "" if result.baseline is None else _mass_change(best.mass_kg, result.baseline.mass_kg)
        summary = f"{mass_text(best)}{change}{cost_text(best)}, {verdict_text(best)}"
        if (figure := result.objective_figure) is not None:
            fails = ", which fails" if figure.change and result.baseline and not result.baseline.feasible else ""
            summary = f"{_reached_text(figure)}{fails}; {mass_text(best)}{cost_text(best)}, {verdict_text(best)}"
        print(f"{name}: {summary}. {result.evaluations} designs tried.\n")
    elif best.feasible:
        print(
            f"{name}: of {result.evaluations} designs tried, each one that was checked with solid finite elements "
            "failed, so no package was written."
        )
        print(f"The last one fails in the solid model: {blocking}.")
        print("Start from a design that `loadpath verify` passes, stiffen the joints, or allow more --trials.\n")
    else:
        print(f"{name}: none of the {result.evaluations} designs tried is feasible, so no package was written.")
        print(f"The nearest design fails: {blocking}.")
        if result.least_changes:
            print(f"The least change found that gives a design: {result.least_changes[0].text}.\n")
        else:
            print("Relax these limits, widen the variables' ranges, or allow more --trials.\n")


def _reached_text(figure: ObjectiveFigure) -> str:
    value = "unknown" if figure.value is None else with_unit(figure.value, figure.unit)
    by_solids = "" if figure.by_solids is None else f" ({with_unit(figure.by_solids, figure.unit)} by solid elements)"
    return ", ".join(filter(None, (f"the {figure.title} found is {value}{by_solids}", figure.change)))


def _mass_change(mass: float, baseline: float) -> str:
    percent = 100 * (mass / baseline - 1)
    if abs(percent) < 0.05:
        return ", the same as the baseline"
    return f", {abs(percent):.1f} % {'lighter' if percent < 0 else 'HEAVIER'} than the baseline"


def _print_beside_baseline(result: Optimisation, title: str) -> None:
    best = result.best
    columns = {title: best} if result.baseline is None else {"baseline": result.baseline, title: best}
    designs = columns.values()
    unit = shown_unit("kg")
    rows = [(f"mass, {unit.name}", *map(mass_figure, designs))]
    figure = result.objective_figure
    if figure is not None and figure.name not in best.parameters:
        values = (figure.baseline, figure.value)[-len(designs) :]
        rows.insert(0, (figure.name, *("" if value is None else with_unit(value, figure.unit) for value in values)))
    if result.counts == "made":
        rows.append(
            (f"of made parts, {unit.name}", *(significant(design.made_kg / unit.size, 3) for design in designs))
        )
    if best.cost is not None:
        rows.append(("cost of one", *("" if design.cost is None else f"{design.cost:.2f}" for design in designs)))
    rows.append(("verdict", *(_verdict(design, result) for design in designs)))
    for name in result.layouts[0].sizes if result.layouts else best.parameters:
        rows.append((name, *(parameter_text(design.parameters[name]) for design in designs)))
    print_table(("", *columns), rows)


def _verdict(design: Evaluation, result: Optimisation) -> str:
    rejected = [verification.evaluation.parameters for verification in result.rejected]
    if design.parameters in rejected:
        return "FAILS by solid elements"
    # Where the solid model has overturned the beam model, a pass in the beam model alone means little.
    if rejected and design.feasible and design.parameters != result.best.parameters:
        return "passes in the beam model; not verified"
    return verdict_text(design)


def _print_active_limits(result: Optimisation) -> None:
    if result.active_limits:
        unit = "kg" if result.objective == "mass" else ""
        found = "saving found"
        if (figure := result.objective_figure) is not None:
            unit = figure.unit
            found = f"{figure.name}: {'gain' if figure.maximize else 'reduction'} found"
        rows = []
        for limit in result.active_limits:
            saving = "not tried" if limit.saving is None else with_unit(limit.saving, unit, 2)
            rows.append((limit.name, f"{limit.utilisation:.3f}", saving))
        print_table(("active limit", "utilisation", f"{found} with it 10 % looser"), rows)
    if result.continuous is not None:
        print(gap_text(result.continuous), end="\n\n")
        if result.continuous.limit_costs:
            print_table([heading.lower() for heading in LIMIT_COST_HEADINGS], limit_cost_rows(result.continuous))
    if result.at_bounds:
        variables = ", ".join(f"{name} ({end})" for name, end in result.at_bounds.items())
        print(f"At a bound: {variables}.\n")


def _print_front(result: Optimisation, start: ParameterValues) -> None:
    if not result.front:
        return
    # Every row gives each value that any row changes, so that they can be compared.
    changed = {name for point in result.front for name, value in point.parameters.items() if value != start.get(name)}
    unchanged = {name: value for name, value in start.items() if name not in changed}
    figure = result.objective_figure
    unit = shown_unit("kg" if figure is None else figure.unit)
    traded = shown_unit(FRONT_UNITS[str(result.front_against)])
    rows = [
        (
            f"{point.mass_kg / unit.size:.2f}" if point.objective is None else significant(point.objective / unit.size),
            significant(point.value / traded.size),
            "yes" if point.feasible else "no",
            _set_flags(point.parameters, unchanged),
        )
        for point in result.front
    ]
    name = result.front[0].check if result.front_against == "deflection" else None
    against = ", ".join(filter(None, (name or result.front_against, traded.name)))
    first = ", ".join(filter(None, ("" if figure is None else figure.name, unit.name)))
    print_table((f"front: {first}", against, "within the study's limits", "to export it, with another --out"), rows)


def _set_flags(values: ParameterValues, start: ParameterValues) -> str:
    """The --set flags that turn `start` into `values`."""
    return command_line(settings({name: value for name, value in values.items() if start.get(name) != value}))
