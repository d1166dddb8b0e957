"""The command's arguments."""

from __future__ import annotations

import argparse
from typing import NoReturn

from loadpath.cli import comparing, editing, importing, package_options, sweep
from loadpath.core.errors import InputError
from loadpath.core.library import __version__
from loadpath.core.passwords import holds_password

_EPILOG = "Exit status: 0 passes; 1 fails a limit, or no feasible design was found; 2 bad input; 3 crashed."
_SET_REPLACES_START = "use this value in place of the start value"
_SET_HOLDS = "hold a variable at this value"


class _ArgumentParser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")


def parser() -> argparse.ArgumentParser:
    main = _ArgumentParser(
        prog="loadpath", description="Find the lightest machine structure that a shop can build.", epilog=_EPILOG
    )
    main.add_argument("--version", action="version", version=f"loadpath {__version__}")
    commands = main.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        description = f"{summary[0].upper()}{summary[1:]}."
        added = commands.add_parser(name, help=summary, description=description, epilog=_EPILOG, allow_abbrev=False)
        added.add_argument("--json", action="store_true", help="print one JSON object and nothing else")
        return added

    editing.add_options(command("edit", "draw, check and optimise a study in the browser"))
    _define_check(command("check", "analyse one design with beam finite elements, and check its limits"))
    _define_optimize(command("optimize", "search for the lightest design that passes, and write its package"))
    _define_verify(command("verify", "check one design with solid finite elements"))
    _define_export(command("export", "write the shop package for one design, or again from its result.json"))
    _define_sweep(command("sweep", "run a design of experiments, and write the results to results.csv"))
    comparing.add_options(command("compare", "list what differs between two packages, results or studies"))
    _define_section(command("section", "print the properties of a cross-section, in mm"))
    importing.add_options(command("import", "write a study of the frame in a STEP file"))
    _define_init(command("init", "create a workspace with the bundled parts, machines and studies"))
    return main


def _define_check(command: argparse.ArgumentParser) -> None:
    _add_study(command, _SET_REPLACES_START)
    command.add_argument(
        "--all", action="store_true", help="list every check, not only those with the highest utilisation"
    )
    command.add_argument(
        "--report",
        nargs="?",
        const="",
        metavar="FILE",
        help="write the calculation report (default: exports/NAME.html)",
    )
    command.add_argument("--out", metavar="DIR", help="with --report, write it to DIR/report.html")
    _add_sweep_row(command)


def _define_optimize(command: argparse.ArgumentParser) -> None:
    _add_study(command, _SET_HOLDS)
    command.add_argument("--trials", type=int, metavar="N", help="analyse at most N designs (default: the study's)")
    command.add_argument(
        "--sampler", metavar="NAME", help="search with Optuna's tpe, random, qmc or nsgaii sampler instead"
    )
    command.add_argument(
        "--front",
        metavar="AGAINST",
        help="also find the objective's Pareto front against deflection, frequency, cost or mass",
    )
    command.add_argument(
        "--from",
        dest="results",
        metavar="RUN",
        help="start from the design of a package, or also from the best rows of a sweep",
    )
    _add_package_options(command, verifies=True)
    _add_out(command)
    _add_running_options(command)


def _define_verify(command: argparse.ArgumentParser) -> None:
    _add_study(command, _SET_REPLACES_START)
    command.add_argument("--calculix", action="store_true", help="also write the solid model as a CalculiX input deck")
    _add_out(command)
    _add_sweep_row(command)


def _define_export(command: argparse.ArgumentParser) -> None:
    _add_study(command, _SET_REPLACES_START)
    _add_package_options(command, verifies=False)
    _add_out(command)
    _add_sweep_row(command)


def _define_sweep(command: argparse.ArgumentParser) -> None:
    _add_study(command, _SET_HOLDS)
    sweep.add_options(command)
    _add_out(command)
    _add_running_options(command)


def _define_section(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "source",
        nargs="+",
        metavar="NAME_OR_FILE",
        help='a stock name such as "RHS 80x40x2", or a STEP, DXF or STL file',
    )
    command.add_argument(
        "--plot", nargs="?", const="section.png", metavar="PICTURE", help="draw the section (default: section.png)"
    )
    command.add_argument("--solid", type=int, metavar="N", help="which solid of an assembly (default: the largest)")
    command.add_argument("--outline", type=int, metavar="N", help="which outline of a drawing, from 1 for the largest")
    command.add_argument("--unit", help="the file's unit, such as mm or in, in place of the one that it states")
    command.add_argument("--scale", help="the scale that the file is drawn at, such as 2:1 for twice full size")
    command.add_argument("--axis", help="the direction of a solid's length in the file: x, y, z, or such as 1,0,1")


def _define_init(command: argparse.ArgumentParser) -> None:
    command.add_argument("folder", metavar="DIR", help="the folder to create it in")


def _add_study(command: argparse.ArgumentParser, set_help: str) -> None:
    command.add_argument(
        "study",
        metavar="STUDY",
        help="a study file; a package, or its result.json; or a name: optimize/NAME.toml here, else the bundled one",
    )
    command.add_argument("--set", action="append", default=[], metavar="NAME=VALUE", help=f"{set_help} (repeatable)")


def _add_out(command: argparse.ArgumentParser) -> None:
    command.add_argument("--out", metavar="DIR", help="where the files go (default: exports/NAME)")


def _add_sweep_row(command: argparse.ArgumentParser) -> None:
    command.add_argument("--row", type=int, metavar="N", help="take the design from this row of a sweep")
    command.add_argument(
        "--from",
        dest="results",
        metavar="RUN",
        help="that sweep's folder or results.csv; without --row, a package whose variables to take",
    )


def _add_package_options(command: argparse.ArgumentParser, *, verifies: bool) -> None:
    command.add_argument(
        "--verify",
        action=argparse.BooleanOptionalAction,
        default=verifies,
        help=f"check the design with solid finite elements (default: {'yes' if verifies else 'no'})",
    )
    package_options.add_options(command)


def _add_running_options(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("running many designs")
    group.add_argument(
        "--seed", type=int, metavar="N", help="the same seed gives the same result (default: the study's)"
    )
    group.add_argument("--jobs", type=int, default=1, metavar="N", help="worker processes on this machine (default: 1)")
    group.add_argument("--scheduler", metavar="ADDRESS", help="use the workers of this Dask cluster")
    group.add_argument("--storage", metavar="URL", help="also keep the Optuna study in this PostgreSQL database")
    group.add_argument("--timeout", type=float, metavar="SECONDS", help="time limit for one design (default: 300)")
    group.add_argument("--memory", type=float, metavar="GB", help="memory limit for one worker (default: 4)")


def refuse_stray_passwords(options: argparse.Namespace) -> None:
    """Only --storage may hold a password. Anywhere else it would end up in a file name, or be printed."""
    for name, given in vars(options).items():
        values = given if isinstance(given, list) else [given]
        for value in values:
            if name != "storage" and isinstance(value, str) and holds_password(value):
                raise InputError(f'"{value}" looks like an address with a password, and only --storage takes one.')


def settings(pairs: list[str]) -> dict[str, float | str]:
    """The values of --set, by name."""
    values: dict[str, float | str] = {}
    for pair in pairs:
        name, equals, value = (text.strip() for text in pair.partition("="))
        if not (name and equals and value):
            raise InputError(f'--set "{pair}" is not of the form NAME=VALUE.')
        if values.setdefault(name, value) != value:
            raise InputError(f'--set gives "{name}" two different values.')
    return values
