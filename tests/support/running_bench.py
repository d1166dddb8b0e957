"""A shelf whose script misbehaves on request, and its results by hand."""

import json
import time
from contextlib import contextmanager

import psutil
import pytest
from studies import written

from loadpath import LoadpathError
from loadpath.study.files.reading import load_study
from loadpath.study.optimisation.searching import searching
from loadpath.study.running.tasks import failure_of, result_of

STUDY = """format = 1
name = "shelf"
assembly = "assemblies/shelf.py:build"
[variables]
depth = { min = 10, max = 60, step = 1, start = 50 }
width = { min = 5, max = 20, step = 1, start = 10 }
[parameters]
trick = "none"
[limits]
safety_factor = 2
"""
# "refuse" needs no CAD kernel, which takes seconds to load. The design of depth 23 hangs while there is a file "trap".
SCRIPT = """import ctypes, os, signal
from pathlib import Path
from loadpath import ORIGIN, BuildError, Design, X, stock
from parts.sizes import LENGTH

OUTSIDE = Path({outside!r})

def hang():
    ctypes.PyDLL(None).sleep(600)  # holds the GIL, as the CAD kernel does

def build(p):
    if p.depth == 23 and (OUTSIDE / "trap").exists():
        (OUTSIDE / "trap").rename(OUTSIDE / f"caught-{{os.getpid()}}-{{os.getppid()}}")
        hang()
    with open(OUTSIDE / "calls.txt", "a") as calls:
        print(p.depth, p.width, file=calls)
    print("users print things")
    if p.trick == "crash":
        os.kill(os.getpid(), signal.SIGTERM)
    if p.trick == "hang":
        hang()
    if p.trick == "hog":
        hoard = b"x" * 600_000_000
        hang()
    if p.trick == "greed":
        bytearray(2**60)
    if p.trick == "slip":
        1 / 0
    if p.trick == "import":
        import no_such_library
    load = sum(float(file.read_text()) for file in (Path(__file__).parents[1] / "data").glob("*.txt"))
    if p.trick == "refuse":
        raise BuildError(f"{{p.depth:g}} deep under {{load:g}} N")
    shelf = Design("shelf", self_weight=False)
    section = stock.flat_bar(width=p.width, depth=p.depth)
    bar = shelf.member("bar", section, "S235", start=ORIGIN, along=X, length=LENGTH)
    shelf.fix(bar.start)
    shelf.load(bar.end, force=(0, 0, -load))
    shelf.limit_deflection(bar.end, mm=2)
    return shelf
"""


def shelf_in(folder, study=STUDY):
    """The study of a new workspace inside `folder`."""
    files = {
        "assemblies/shelf.py": SCRIPT.format(outside=str(folder)),
        "parts/__init__.py": "",
        "parts/sizes.py": "from .lengths import LENGTH\n",
        "parts/lengths.py": "LENGTH = 500\n",
        "data/load.txt": "100",
        "optimize/shelf.toml": study,
    }
    for name, text in files.items():
        (folder / "workspace" / name).parent.mkdir(parents=True, exist_ok=True)
        path = written(folder / "workspace", text, name)
    return load_study(path)


def mass_kg(depth, width=10):
    return pytest.approx(7.85e-6 * 500 * depth * width)


def deflection_mm(depth, width=10):
    """Of a cantilever in bending. Shear adds up to 1.2 %."""
    return pytest.approx(100 * 500**3 / (3 * 210_000 * width * depth**3 / 12), rel=0.015)


def calls(folder):
    return [tuple(map(float, line.split())) for line in (folder / "calls.txt").read_text().splitlines()]


@contextmanager
def search_of(study, out, **options):
    with searching(study, study.values(), (), out, **options) as run:
        yield run


def in_this_process(study):
    """Stands in for `Workers.run`, as workers take seconds to start."""

    def run(_, request):
        try:
            return {"result": json.loads(json.dumps(result_of(study, request), default=float))}
        except LoadpathError as error:
            return {"result": failure_of(error)}

    return run


def awaited(condition):
    """The limit only keeps a failing test from hanging."""
    deadline = time.monotonic() + 240
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return value


def caught(folder):
    """The process that hangs in the trap, and the id of its parent."""
    _, worker, parent = awaited(lambda: list(folder.glob("caught-*")))[0].name.split("-")
    return psutil.Process(int(worker)), int(parent)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
