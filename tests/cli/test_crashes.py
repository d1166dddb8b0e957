"""A crash has a status of its own, and no message holds a password."""

import json
import os
import platform
import subprocess
import sys
from pathlib import Path

import pytest

import loadpath
from loadpath import InputError
from loadpath.cli.main import main

ADDRESS = "postgresql://ann:hunt@er2?sw\\ord@db.invalid/work"


def command(tmp_path, body, **streams):
    """`loadpath init`, with `body` in the place of its work."""
    program = f"""
import ctypes, threading, types, loadpath
from loadpath.cli.main import main
def init(folder):
    {body}
    return types.SimpleNamespace(to_dict=dict)
loadpath.init = init
raise SystemExit(main())
"""
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    arguments = [sys.executable, "-c", program, "init", tmp_path, "--json"]
    return subprocess.run(arguments, text=True, cwd=Path(loadpath.__file__).parents[1], **streams)


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (KeyError("node"), "KeyError: 'node'"),
        (MemoryError(), "out of memory"),
        (RecursionError("too deep"), "too deep"),
        (SystemExit(1), "SystemExit"),
        (RuntimeError(f"cannot reach {ADDRESS}"), "ann:***@"),
    ],
)
def test_a_crash_is_status_3_with_no_traceback(monkeypatch, capsys, error, words):
    def crash(folder):
        raise error

    monkeypatch.setattr(loadpath, "init", crash, raising=False)
    assert main(["init", "x", "--json"]) == 3
    out, err = capsys.readouterr()
    assert words in json.loads(out)["error"] and words in err and "Traceback" not in err
    monkeypatch.setenv("LOADPATH_TRACEBACK", "1")
    assert main(["init", "x"]) == 3
    err = capsys.readouterr().err
    assert "Traceback" in err and "hunt" not in err


def test_a_result_that_cannot_be_shown_is_a_crash(monkeypatch):
    monkeypatch.setattr(loadpath, "init", lambda folder: None, raising=False)
    assert main(["init", "x", "--json"]) == 3


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="it needs a device that is always full")
def test_a_full_disk_under_the_output_is_no_verdict(tmp_path):
    with open("/dev/full", "w") as full:
        done = command(tmp_path, "pass", stdout=full)
        assert done.returncode == 3 and "No space left" in done.stderr and "Traceback" not in done.stderr
        assert command(tmp_path, "raise loadpath.InputError('no')", stdout=full, stderr=full).returncode == 2


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="only there can exit() be caught")
@pytest.mark.parametrize(
    ("body", "status"),
    [
        ("ctypes.CDLL(None).exit(1)", 3),
        ("ctypes.PyDLL(None).exit(0)", 3),
        ("thread = threading.Thread(target=ctypes.CDLL(None).exit, args=(1,)); thread.start(); thread.join()", 3),
        ("pass", 0),
    ],
)
def test_a_compiled_library_that_exits_is_a_crash(tmp_path, body, status):
    done = command(tmp_path, body)
    assert done.returncode == status and ("compiled library" in done.stderr) == (status == 3)


@pytest.mark.parametrize(
    "arguments",
    [
        ["check", "jib", "--storage", ADDRESS],
        ["optimize", "jib", f"--storgae={ADDRESS}"],
        ["optimize", "jib", "--trials", ADDRESS],
        ["optimize", "jib", "--out", ADDRESS],
        ["optimize", "jib", "--scheduler", ADDRESS],
        ["sweep", "jib", "--set", f"storage={ADDRESS}"],
        ["--storage", ADDRESS, "optimize"],
        ["check", ADDRESS],
        ["section", ADDRESS],
        ["init", ADDRESS],
    ],
)
def test_a_password_is_never_printed(tmp_path, monkeypatch, capsys, arguments):
    monkeypatch.chdir(tmp_path)
    assert main([*arguments, "--json"]) == 2
    printed = "".join(capsys.readouterr())
    assert "hunt" not in printed and "er2" not in printed and "ord@" not in printed
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("name", "arguments", "keywords", "words"),
    [
        ("check", [None], {}, "the study must be the name or the path"),
        ("check", ["workbench", ["leg"]], {}, "parameters must be a dict"),
        ("check", ["workbench", {1: 2}], {}, "a parameter's name must be text"),
        ("check", ["workbench"], {"report": True}, "report must be a path"),
        ("verify", ["workbench"], {"status": "loud"}, "status must be a function"),
        ("verify", ["workbench"], {"calculus": True}, "unexpected keyword"),
        ("export", ["workbench"], {"out": 5}, "out must be a path"),
        ("optimize", [{"format": 1}], {}, "the study must be"),
        ("optimize", ["workbench"], {"trials": "50"}, "trials must be a whole number"),
        ("sweep", ["workbench"], {"vary": 5}, "vary must be a list"),
        ("plot_section", ["RHS 80x40x2", "a.png"], {}, "what section"),
        ("init", [None], {}, "folder must be a path"),
    ],
)
def test_a_wrong_type_is_refused_by_its_name(name, arguments, keywords, words):
    with pytest.raises(InputError, match=words) as refusal:
        getattr(loadpath, name)(*arguments, **keywords)
    assert isinstance(refusal.value, TypeError)
