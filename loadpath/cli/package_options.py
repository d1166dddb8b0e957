"""The flags of the commands that write a package."""

from __future__ import annotations

import argparse
from typing import Any

_FLAGS = {
    "step_schema": ("NAME", "STEP schema: ap214 (default) or ap242"),
    "step_unit": (
        "UNIT",
        "unit of STEP files: mm (default) or in; drawings, plates and lists follow the study's units",
    ),
    "bar_length": (
        "LENGTH",
        """length of a stock bar, such as "20 ft" (default: the supplier's, or else 6 m or 20 ft)""",
    ),
    "kerf": ("LENGTH", "width of a saw cut (default: 3 mm, or 1/8 in)"),
    "size": ("NAME", "name this size of the product on its drawings, and in its default folder"),
}


def add_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the shop's files")
    for name, (placeholder, meaning) in _FLAGS.items():
        group.add_argument(f"--{name.replace('_', '-')}", metavar=placeholder, help=meaning)


def keywords(options: argparse.Namespace) -> dict[str, Any]:
    """Only the flags that were given, so that a stored result keeps its own for the rest."""
    return {name: getattr(options, name) for name in _FLAGS if getattr(options, name) is not None}
