"""Running a command: each is one call of a public function, and a way to print its result."""

from __future__ import annotations

import argparse
import io
import json
import sys
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import loadpath
from loadpath.cli import package_options, sweep
from loadpath.cli.arguments import parser, settings
from loadpath.errors import InputError, LoadpathError

PASSES, FAILS, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        options = parser().parse_args(arguments)
        result, passes = _run(options)
    except LoadpathError as error:
        print(f"loadpath: {error}", file=sys.stderr)
        if "--json" in arguments:
            print(json.dumps({"error": str(error)}))
        return BAD_INPUT
    except KeyboardInterrupt:
        resumes = " The same command resumes." if {"sweep", "optimize"} & set(arguments[:1]) else ""
        print(f"loadpath: interrupted.{resumes}", file=sys.stderr)
        return INTERRUPTED
    try:
        if options.json:
            print(json.dumps(result.to_dict(), allow_nan=False), flush=True)
        elif options.command == "sweep":
            sweep.show(options, result)
        else:
            from loadpath.cli import printing

            printing.show(options, result)
    except BrokenPipeError:
        sys.stdout = None
    return PASSES if passes else FAILS


def _run(options: argparse.Namespace) -> tuple[Any, bool]:
    if options.command == "init":
        return loadpath.init(options.folder), True
    if options.command == "section":
        section = loadpath.section(
            " ".join(options.source), solid=options.solid, outline=options.outline, unit=options.unit
        )
        if options.plot:
            loadpath.plot_section(section, Path(options.plot))
        return section, True
    given = settings(options.set)
    if options.command == "sweep":
        return sweep.run(options, given)
    if options.command == "optimize":
        return _optimize(options, given)
    given = _row(options) | given
    if options.command == "check":
        options.report = _report_file(options)
        evaluation = loadpath.check(options.study, given, report=options.report)
        return evaluation, evaluation.feasible
    if options.command == "verify":
        found = loadpath.verify(options.study, given, out=options.out, calculix=options.calculix, status=_say)
        return found, found.passed
    shop = package_options.keywords(options)
    package = loadpath.export(options.study, given, out=options.out, verify=options.verify, status=_say, **shop)
    return package, package.feasible


def _optimize(options: argparse.Namespace, given: dict[str, float | str]) -> tuple[Any, bool]:
    from loadpath.cli.progress import Progress

    same = ("out", "trials", "seed", "verify", "sampler", "front", "jobs", "scheduler", "storage", "timeout", "memory")
    keywords = {name: getattr(options, name) for name in same} | package_options.keywords(options)
    with closing(Progress()) as bar:
        found = loadpath.optimize(
            options.study, given, starts_from=options.results, progress=bar.of_search, status=bar.say, **keywords
        )
    return found, found.feasible


def _row(options: argparse.Namespace) -> dict[str, float | str]:
    if (options.row is None) != (options.results is None):
        raise InputError("--row and --from go together, as in --row 7 --from exports/NAME.")
    if options.row is None:
        return {}
    from loadpath.sweeps.picking import row_parameters

    return dict(row_parameters(options.results, options.row))


def _report_file(options: argparse.Namespace) -> Path | None:
    if options.report is None and options.out is not None:
        raise InputError("check writes nothing into --out unless --report is given.")
    if options.report is None:
        return None
    default = Path(options.out, "report.html") if options.out else Path("exports", f"{Path(options.study).stem}.html")
    return Path(options.report or default)


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)
