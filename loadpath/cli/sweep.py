"""The sweep command: its own options, and its result for people to read."""

from __future__ import annotations

import argparse
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from typing import TYPE_CHECKING, Any

from loadpath.cli.tables import print_table
from loadpath.core.errors import InputError
from loadpath.core.shown_units import shown_text, shown_unit

if TYPE_CHECKING:
    from loadpath.study.families import FamilyResult
    from loadpath.study.sweeps.result import Sweep

SHOWN = 8
MAX_VARIED = 6
_BARE_NUMBER = re.compile(r"[+-]?[\d.]+(e[+-]?\d+)?", re.IGNORECASE)


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--method", metavar="NAME", help="factorial, fractional, lhs, sobol, ccd, box-behnken, oat or tolerance"
    )
    parser.add_argument(
        "--samples",
        type=int,
        metavar="N",
        help="the number of rows for lhs, fractional and tolerance; N x (factors + 2) rows for sobol; otherwise the "
        "number of levels in a range",
    )
    parser.add_argument(
        "--vary",
        action="append",
        metavar="NAME[=VALUES]",
        help="vary this over the study's range, or over A,B,C or LOW..HIGH or LOW..HIGH..STEP; --vary all takes every "
        "variable (repeatable)",
    )
    parser.add_argument("--rows", metavar="FILE", help="run the designs in this CSV or .xlsx file")
    parser.add_argument(
        "--scatter",
        action="append",
        metavar="NAME=SPREAD",
        help="for a tolerance study: 5%% is a standard deviation, +-5%% a uniform distribution (repeatable)",
    )
    parser.add_argument(
        "--response", action="append", metavar="COLUMN", help="a further result for the report to analyse (repeatable)"
    )


def run(options: argparse.Namespace, parameters: Mapping[str, float | str]) -> tuple[Sweep | FamilyResult[Sweep], bool]:
    vary = _by_name("--vary", options.vary, _values)
    scatter = _by_name("--scatter", options.scatter, _spread)
    from loadpath.cli.progress import ProgressBar
    from loadpath.study.sweeps.run import sweep

    passed_on = ("method", "samples", "seed", "rows", "out", "jobs", "scheduler", "storage", "timeout", "memory")
    with closing(ProgressBar()) as bar:
        result = sweep(
            options.study,
            parameters,
            vary=vary,
            scatter=scatter,
            responses=options.response,
            progress=bar.of_sweep,
            **{name: getattr(options, name) for name in passed_on},
        )
    return result, result.passes


def show(options: argparse.Namespace, result: Sweep) -> None:
    from loadpath.output.report.commands import command_line

    exceeding = result.rows - result.passing - result.failed
    print(
        f"{result.name}: {result.rows} rows (method {result.method}), {result.reused} of them reused. "
        f"{result.passing} pass, {exceeding} exceed a limit, {result.failed} have no results.\n"
    )
    if result.chances:
        _chances(result)
    elif result.best:
        _best(result)
    for reason, count in result.reasons.items():
        print(f"No results in {count} {'row' if count == 1 else 'rows'}, as in {reason}")
    if result.not_checked:
        print("Not checked:")
    for omission in result.not_checked:
        print(f"  - {shown_text(omission.text)}")
    for warning in result.warnings:
        print(f"Warning: {shown_text(warning)}")
    print(f"Written to {result.folder}: {', '.join(file.name for file in result.files)}.")
    if result.best and result.passing:
        row = str(result.best[0].row)
        folder = result.folder.as_posix()
        command = ["loadpath", "export", options.study, "--row", row, "--from", folder, "--out", f"{folder}-row-{row}"]
        # It is the one setting that a row does not hold.
        command += [word for pair in options.set if pair.startswith("construction") for word in ("--set", pair)]
        print(f"To export the {result.superlative}: {command_line(command)}")


def _best(result: Sweep) -> None:
    from loadpath.output.report.numbers import amount, number, utilisation

    units = result.varied if len(result.varied) <= MAX_VARIED else {}
    mass = shown_unit("kg")
    has_costs = any(pick.cost is not None for pick in result.best)
    figure = result.objective_figure
    own = [] if figure is None or figure.name in units else [figure]
    rows = []
    for pick in result.best:
        values = [pick.values[name] for name in units]
        cells = [value if isinstance(value, str) else number(value) for value in values]
        cells += [f"{pick.cost or 0:.2f}"] * has_costs
        cells += ["" if pick.objective is None else amount(pick.objective, figure.unit) for figure in own]
        governing = pick.governing if pick.feasible else f"{pick.governing} (FAILS)"
        rows.append((str(pick.row), *cells, number(pick.mass_kg / mass.size), utilisation(pick.utilisation), governing))
    headings = [f"{name} [{unit}]" if unit else name for name, unit in units.items()] + ["cost"] * has_costs
    headings += [figure.name for figure in own]
    if figure is not None:
        print(f"The best rows. Of those that pass, the {figure.title} comes first:")
    print_table(("row", *headings, mass.name, "utilisation", "governed by"), rows)


def _chances(result: Sweep) -> None:
    shown = result.chances[: max(SHOWN, sum(chance.exceeded > 0 for chance in result.chances))]
    rows = [(chance.check, str(chance.exceeded), chance.chance_text, chance.interval_text) for chance in shown]
    print_table(("limit", "exceeded", "chance", "95 % interval"), rows)


def _by_name(option: str, texts: Sequence[str] | None, read: Callable[[str | None], Any]) -> dict[str, Any] | None:
    """The NAME=VALUE texts of a repeatable flag, each read by `read`, or None if there are none."""
    values: dict[str, Any] = {}
    for text in texts or ():
        name, equals, value = (part.strip() for part in text.partition("="))
        try:
            if name in values:
                raise InputError("this name is given twice.")
            values[name] = read(value if equals else None)
        except InputError as error:
            raise InputError(f'{option} "{text}": {error}') from None
    return values or None


def _values(text: str | None) -> Any:
    """The values of one --vary: a list, a range, or True for the range that the study gives."""
    if text is None:
        return True
    is_range = ".." in text
    if is_range:
        separator = ".."
    elif ";" in text:
        separator = ";"
    else:
        separator = ","
    parts = [part.strip() for part in text.split(separator)]
    if not all(parts) or "..." in text or (is_range and len(parts) > 3):
        raise InputError("write its values as A,B,C or LOW..HIGH or LOW..HIGH..STEP.")
    # "100,150,200 bar" would be two pressures in MPa, and "1,5 mm" two lengths.
    has_unit = [not _BARE_NUMBER.fullmatch(part) for part in parts if not re.fullmatch(r"0\.?0*", part)]
    if all(re.match(r"[+-]?[\d.]+( ?[a-zA-Z%\"°].*)?$", part) for part in parts) and len(set(has_unit)) > 1:
        raise InputError("give every value its unit, or none. With decimal commas, put ; between the values.")
    if separator == "," and "," in text and any(re.match(r"0\d", part) for part in parts):
        raise InputError("commas separate the values here. Write decimal points, or put ; between the values.")
    return dict(zip(("min", "max", "step"), parts, strict=False)) if is_range else parts


def _spread(text: str | None) -> dict[str, str]:
    if not text:
        raise InputError("write NAME=5% for a standard deviation, or NAME=+-5% for a uniform distribution.")
    uniform = re.fullmatch(r"(?:\+/?-|±)\s*(.*)", text)
    return {"within": uniform[1]} if uniform else {"sd": text}
