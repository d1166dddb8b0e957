"""The `compare` command."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

import loadpath

if TYPE_CHECKING:
    from loadpath.output.comparing import DesignComparison

MAX_ROWS = 12  # of each table


def add_options(command: argparse.ArgumentParser) -> None:
    command.epilog = "Exit status: 0 compared, whether or not the designs pass; 2 bad input; 3 crashed."
    command.add_argument("a", metavar="A", help="the earlier design: a package's folder, a result.json or a study")
    command.add_argument("b", metavar="B", help="the later design")
    command.add_argument(
        "--set", action="append", default=[], metavar="NAME=VALUE", help="use this value in B (repeatable)"
    )
    command.add_argument("--all", action="store_true", help="list every difference, not only the first of each kind")
    command.add_argument(
        "--report",
        nargs="?",
        const=str(Path("exports", "compare.html")),
        metavar="FILE",
        help="write a page with both designs in one view (default: exports/compare.html)",
    )
    command.add_argument("--out", metavar="DIR", help="write that page, and changes.csv for the shop, into this folder")


def run(options: argparse.Namespace, parameters: dict[str, float | str]) -> DesignComparison:
    return loadpath.compare(options.a, options.b, parameters, out=options.out, report=options.report)


def show(options: argparse.Namespace, comparison: DesignComparison) -> None:
    from loadpath.cli.results import print_warnings
    from loadpath.cli.tables import print_table
    from loadpath.core.shown_units import showing
    from loadpath.core.text import capitalised
    from loadpath.output.comparing.tables import change_tables, overview

    with showing(comparison.b.units):
        for table in (overview(comparison), *change_tables(comparison)):
            rows = table.rows if options.all else table.rows[:MAX_ROWS]
            rest = f"  ... and {len(table.rows) - len(rows)} more, which --all lists\n"
            print_table(table.header, rows, rest if len(rows) < len(table.rows) else "")
        print(capitalised(comparison.summary))
        print_warnings(comparison.warnings)
    if comparison.files:
        print(f"Written: {', '.join(map(str, comparison.files))}.")
    elif not comparison.same:
        print("With --out DIR it also writes a page with both designs in one view, and the shop's list of changes.")
