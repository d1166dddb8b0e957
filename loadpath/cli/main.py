"""Running a command: each is one call of a public function, whose result is then printed."""

from __future__ import annotations

import argparse
import io
import json
import logging
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any, TextIO

import loadpath
from loadpath.cli import comparing, editing, importing, package_options, sweep
from loadpath.cli.arguments import parser, refuse_stray_passwords, settings
from loadpath.cli.crashes import CRASHED, NO_VERDICT, crash_message, native_exits_as_crashes
from loadpath.core.errors import InputError, LoadpathError
from loadpath.core.passwords import without_passwords
from loadpath.core.shown_units import showing

PASSES = 0
FAILS = 1
BAD_INPUT = 2
INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status.

    Without `arguments` it takes those of the process, and also reports an exit by a compiled library as a crash.
    """
    argv = sys.argv[1:] if arguments is None else arguments
    options = None
    try:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="backslashreplace")
        options = parser().parse_args(argv)
        refuse_stray_passwords(options)
        with native_exits_as_crashes() if arguments is None else nullcontext(), _logging_to_stderr(argv):
            if options.command == "edit":
                editing.run(options)
                return PASSES
            result, passes = _run(options)
            return _print_result(options, result, PASSES if passes else FAILS, argv)
    except LoadpathError as error:
        _report_error(str(error), argv, error.stored)
        return BAD_INPUT
    except KeyboardInterrupt:
        resumes = " The same command resumes." if {"sweep", "optimize"} & set(argv[:1]) else ""
        _print_to_stderr(f"loadpath: interrupted.{resumes}")
        return INTERRUPTED
    except BaseException as error:
        if isinstance(error, SystemExit) and options is None:  # --help and --version
            raise
        message = "crashed, and has no memory left to say why."
        with suppress(Exception):
            message = crash_message(error)
    # Outside the `except`, the traceback and the memory that its frames held have been freed.
    _report_error(message, argv)
    return CRASHED


def _print_result(options: argparse.Namespace, result: Any, status: int, argv: Sequence[str]) -> int:
    """Print the result. Returns the status to end with."""
    try:
        if options.json:
            print(json.dumps(result.to_dict(), allow_nan=False))
        else:
            _show(options, result)
        print(end="", flush=True)
    except BrokenPipeError:  # as after `| head`, which is no fault
        _discard(sys.stdout)
    except OSError as error:
        _discard(sys.stdout)
        _report_error(f"the result cannot be printed: {error.strerror or error}. {NO_VERDICT}", argv)
        return CRASHED
    return status


def _show(options: argparse.Namespace, result: Any) -> None:
    if hasattr(result, "family"):
        from loadpath.cli.family import print_family

        print_family(options, result, _show)
    elif options.command == "sweep":
        with showing(result.units):
            sweep.show(options, result)
    elif options.command == "compare":
        comparing.show(options, result)
    elif options.command == "import":
        importing.show(result)
    else:
        from loadpath.cli import printing
        from loadpath.cli.stored import show_comparison_of

        with _in_units_of(result):
            show_comparison_of(result, getattr(options, "all", False))
            printing.show(options, result)


def _in_units_of(result: Any) -> AbstractContextManager[None]:
    """Those of its design, if it has one."""
    evaluation = getattr(result, "best", None) or getattr(result, "evaluation", result)
    return evaluation.design.showing() if hasattr(evaluation, "design") else nullcontext()


def _report_error(message: str, argv: Sequence[str], stored: Any = None) -> None:
    """Print an error. A failure to print it must not change the exit status."""
    with suppress(Exception):
        message = without_passwords(message, argv)
        try:
            if "--json" in argv:
                content = {"error": message}
                if stored is not None:
                    content["stored"] = stored.to_dict()
                print(json.dumps(content))
            elif stored is not None:
                from loadpath.cli.stored import show_stored

                show_stored(stored, everything=True)
            print(end="", flush=True)
        except OSError:
            _discard(sys.stdout)
        finally:
            _print_to_stderr(f"loadpath: {message}")


@contextmanager
def _logging_to_stderr(argv: Sequence[str]) -> Iterator[None]:
    class Handler(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            _print_to_stderr(f"loadpath: {without_passwords(record.getMessage(), argv)}")

    log = logging.getLogger("loadpath")
    handler = Handler()
    level = log.level
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)


def _run(options: argparse.Namespace) -> tuple[Any, bool]:
    """The command's result, and whether it passes."""
    if options.command == "init":
        return loadpath.init(options.folder), True
    if options.command == "import":
        return importing.run(options), True
    if options.command == "section":
        keywords = {name: getattr(options, name) for name in ("solid", "outline", "unit", "scale", "axis")}
        section = loadpath.section(" ".join(options.source), **keywords)
        if options.plot:
            loadpath.plot_section(section, Path(options.plot))
        return section, True
    parameters = settings(options.set)
    if options.command == "compare":
        return comparing.run(options, parameters), True
    if options.command == "sweep":
        return sweep.run(options, parameters)
    if options.command == "optimize":
        return _optimize(options, parameters)
    parameters = _row(options) | parameters
    package = options.results if options.row is None else None
    if options.command == "check":
        options.report = _report_file(options)
        evaluation = loadpath.check(options.study, parameters, report=options.report, starts_from=package)
        return evaluation, evaluation.feasible
    if options.command == "verify":
        verification = loadpath.verify(
            options.study,
            parameters,
            out=options.out,
            calculix=options.calculix,
            status=_print_to_stderr,
            starts_from=package,
        )
        return verification, verification.passed
    shop = package_options.keywords(options)
    exported = loadpath.export(
        options.study,
        parameters,
        out=options.out,
        verify=options.verify,
        status=_print_to_stderr,
        starts_from=package,
        **shop,
    )
    return exported, exported.feasible


def _optimize(options: argparse.Namespace, parameters: dict[str, float | str]) -> tuple[Any, bool]:
    from loadpath.cli.progress import ProgressBar

    passed_on = (
        "out",
        "trials",
        "seed",
        "verify",
        "sampler",
        "front",
        "jobs",
        "scheduler",
        "storage",
        "timeout",
        "memory",
    )
    keywords = {name: getattr(options, name) for name in passed_on} | package_options.keywords(options)
    with closing(ProgressBar()) as bar:
        optimisation = loadpath.optimize(
            options.study,
            parameters,
            starts_from=options.results,
            progress=bar.of_search,
            status=bar.status,
            **keywords,
        )
    return optimisation, optimisation.feasible


def _row(options: argparse.Namespace) -> dict[str, float | str]:
    """The parameters of the sweep row that --row and --from name, if they are given."""
    if options.row is None and options.results is None:
        return {}
    from loadpath.study.results.opening import is_package

    if options.results is not None and options.row is None and not os.path.exists(options.results):
        raise InputError(f"--from: there is no package at {options.results}.")
    if options.results is None or (options.row is None and not is_package(options.results)):
        raise InputError(
            "--row and --from go together, as in --row 7 --from exports/NAME. Alone, --from takes a package."
        )
    if options.row is None:
        return {}
    from loadpath.study.sweeps.picking import row_parameters

    return dict(row_parameters(options.results, options.row))


def _report_file(options: argparse.Namespace) -> Path | None:
    if options.report is None and options.out is not None:
        raise InputError("check writes nothing into --out unless --report is given.")
    if options.report is None:
        return None
    default = Path(options.out, "report.html") if options.out else Path("exports", f"{Path(options.study).stem}.html")
    return Path(options.report or default)


def _print_to_stderr(text: str) -> None:
    if sys.stderr is None:  # print() would take that for standard output
        return
    try:
        print(text, file=sys.stderr, flush=True)
    except OSError:
        _discard(sys.stderr)


def _discard(stream: TextIO) -> None:
    """Python flushes the stream again as it exits, and a failure then would change the exit status."""
    with suppress(OSError, ValueError), open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())
