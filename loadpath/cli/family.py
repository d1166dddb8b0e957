"""The result of any command for a family, for people to read."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from typing import Any

from loadpath.cli.results import print_warnings
from loadpath.cli.tables import print_table
from loadpath.core.shown_units import showing
from loadpath.study.families import FamilyResult, summary


def print_family(
    options: argparse.Namespace, result: FamilyResult[Any], show: Callable[[argparse.Namespace, Any], None]
) -> None:
    """Each size as it is shown by itself, and then the family as a whole, which is left on the screen."""
    for size, own in result.family.items():
        print(f"==== {result.name}, size {size} ====\n")
        # A command that is suggested for one size must give all its values, and the reports are named at the end.
        design = result.evaluations_by_size.get(size)
        held = options.set if design is None else [f"{name}={value}" for name, value in design.parameters.items()]
        show(argparse.Namespace(**{**vars(options), "set": held, "report": None}), own)
        print()
    print(f"==== {result.name}, the family ====\n")
    with showing(result.units):
        print(f"{result.name}: {summary.headline(result)}.")
        if result.evaluations_by_size:
            print(f"{summary.total_text(result)}\n")
            print_table(*summary.sizes_table(result))
        if (alone := summary.alone_table(result)) is not None:
            print(f"{summary.sharing_text(result)}\n")
            print_table(*alone)
        if result.common_rows is not None:
            print(summary.common_rows_text(result.common_rows))
        if result.order:
            print_table(*summary.order_table(result))
        print_warnings(result.warnings)
    if options.command == "optimize" and result.failing:
        print("No package was written, for any size. Share fewer variables, widen their ranges, or relax a limit.")
    if result.files:
        print(f"Written to {result.files[-1].parent}: {', '.join(file.name for file in result.files)}.")
