"""The command's arguments."""

from __future__ import annotations

import argparse
from typing import NoReturn

from loadpath.cli import package_options, sweep
from loadpath.core.errors import InputError
from loadpath.core.library import __version__
from loadpath.core.passwords import holds_password

_EPILOG = "Exit status: 0 passes; 1 fails a limit, or no feasible design was found; 2 bad input; 3 crashed."


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")


def parser() -> argparse.ArgumentParser:
    main = _Parser(
        prog="loadpath", description="Find the lightest machine structure that a shop can build.", epilog=_EPILOG
    )
    main.add_argument("--version", action="version", version=f"loadpath {__version__}")
    commands = main.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, does: str) -> argparse.ArgumentParser:
        added = commands.add_parser(
            name, help=does, description=f"{does[0].upper()}{does[1:]}.", epilog=_EPILOG, allow_abbrev=False
        )
        added.add_argument("--json", action="store_true", help="print one JSON object and nothing else")
        return added

    def on_study(
        name: str, does: str, set_does: str = "use this value in place of the start value"
    ) -> argparse.ArgumentParser:
        added = command(name, does)
        added.add_argument(
            "study", metavar="STUDY", help="a study file, or a name: optimize/NAME.toml here, else the bundled one"
        )
        added.add_argument("--set", action="append", default=[], metavar="NAME=VALUE", help=f"{set_does} (repeatable)")
        return added

    check = on_study("check", "analyse one design")
    check.add_argument("--all", action="store_true", help="list every check, not only the most used")
    check.add_argument(
        "--report", nargs="?", const="", metavar="FILE", help="write its report (default: exports/NAME.html)"
    )
    check.add_argument("--out", metavar="DIR", help="have --report write DIR/report.html")
    optimize = on_study(
        "optimize", "search for the lightest design and write its package", "hold a variable at this value"
    )
    optimize.add_argument("--trials", type=int, metavar="N", help="analyse at most N designs (default: the study's)")
    optimize.add_argument(
        "--sampler", metavar="NAME", help="search with Optuna's tpe, random, qmc or nsgaii sampler instead"
    )
    optimize.add_argument(
        "--front", metavar="AGAINST", help="also trade mass off against deflection, frequency or cost"
    )
    optimize.add_argument("--from", dest="results", metavar="SWEEP", help="also start from the best rows of a sweep")
    verify = on_study("verify", "check one design with solid elements")
    verify.add_argument("--calculix", action="store_true", help="also write an input deck of the solids for CalculiX")
    export = on_study("export", "write the package for one design, or again from its result.json")
    sweeping = on_study("sweep", "run a design of experiments into results.csv", "hold a variable at this value")
    sweep.add_options(sweeping)
    for writer, default in ((optimize, True), (export, False)):
        writer.add_argument(
            "--verify",
            action=argparse.BooleanOptionalAction,
            default=default,
            help=f"check the design with solid elements (default: {'yes' if default else 'no'})",
        )
        package_options.add_options(writer)
    for writer in (optimize, verify, export, sweeping):
        writer.add_argument("--out", metavar="DIR", help="where the files go (default: exports/NAME)")
    for single in (check, verify, export):
        single.add_argument("--row", type=int, metavar="N", help="take the design from this row of a sweep")
        single.add_argument("--from", dest="results", metavar="SWEEP", help="that sweep's folder or its results.csv")
    for many in (optimize, sweeping):
        _add_running_options(many)
    section = command("section", "print section properties, in mm")
    section.add_argument(
        "source", nargs="+", metavar="NAME_OR_FILE", help='such as "RHS 80x40x2", or a STEP, DXF or STL file'
    )
    section.add_argument(
        "--plot", nargs="?", const="section.png", metavar="PICTURE", help="draw it (default: section.png)"
    )
    section.add_argument("--solid", type=int, metavar="N", help="which solid of an assembly (default: the largest)")
    section.add_argument("--outline", type=int, metavar="N", help="which outline of a drawing")
    section.add_argument("--unit", help="the file's unit, such as mm or in, in place of what it states")
    section.add_argument("--scale", help="the scale that the file is drawn at, such as 2:1 for twice full size")
    section.add_argument(
        "--axis", help="which way a solid's length runs in the file: x, y, z, or a direction such as 1,0,1"
    )
    command("init", "lay out a workspace with the bundled parts, machines and studies").add_argument(
        "folder", metavar="DIR"
    )
    return main


def _add_running_options(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("running many designs")
    group.add_argument(
        "--seed", type=int, metavar="N", help="the same seed gives the same result (default: the study's)"
    )
    group.add_argument("--jobs", type=int, default=1, metavar="N", help="worker processes on this machine (default: 1)")
    group.add_argument("--scheduler", metavar="ADDRESS", help="use the workers of this Dask cluster")
    group.add_argument("--storage", metavar="URL", help="also keep the Optuna study in this PostgreSQL database")
    group.add_argument("--timeout", type=float, metavar="SECONDS", help="give up on a design after this (default: 300)")
    group.add_argument("--memory", type=float, metavar="GB", help="or when its worker takes this much (default: 4)")


def refuse_stray_passwords(options: argparse.Namespace) -> None:
    """Anywhere else, an address would become the name of a file, or be printed as a value."""
    for name, given in vars(options).items():
        for value in given if isinstance(given, list) else [given]:
            if name != "storage" and isinstance(value, str) and holds_password(value):
                raise InputError(f'"{value}" looks like an address with a password, and only --storage takes one.')


def settings(pairs: list[str]) -> dict[str, float | str]:
    given: dict[str, float | str] = {}
    for pair in pairs:
        name, equals, value = (text.strip() for text in pair.partition("="))
        if not (name and equals and value):
            raise InputError(f'--set "{pair}" is not of the form NAME=VALUE.')
        if given.setdefault(name, value) != value:
            raise InputError(f'--set gives "{name}" two different values.')
    return given
