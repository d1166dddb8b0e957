"""Compiled loops: when Numba is loaded, and what happens when its cache is of no use."""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow

LOOP = """
from loadpath.core.compiled import compiled

@compiled
def triangle(count):
    total = 0
    for i in range(count + 1):
        total += i
    return total

print(triangle(100))
"""


def run(*arguments, **environment):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, env=os.environ | environment)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def test_reading_a_study_loads_no_compiler():
    code = "from loadpath.study.files.reading import load_study; load_study('gantry')"
    code += "; import sys; print('numba' in sys.modules)"
    assert run("-c", code) == "False"


def test_a_loop_runs_where_it_cannot_be_cached():
    assert run("-c", LOOP) == "5050"


@pytest.mark.parametrize("kind", ["nbi", "nbc"])
def test_a_loop_runs_although_its_cache_is_damaged(kind, tmp_path):
    (script := tmp_path / "loop.py").write_text(LOOP)
    assert run(script, NUMBA_CACHE_DIR=str(tmp_path)) == "5050"
    (kept,) = tmp_path.rglob(f"*.{kind}")
    kept.write_bytes(kept.read_bytes()[:40])
    assert run(script, NUMBA_CACHE_DIR=str(tmp_path)) == "5050"
