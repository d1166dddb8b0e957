"""Set-up for the tests, and for the examples in the docstrings."""

import os

# Before NumPy loads: the matrices are small, and the tests run side by side.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("NGS_NUM_THREADS", "1")
# Saves hashing the library for every run that the tests start.
os.environ.setdefault("LOADPATH_REVISION", "tests")

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=25, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
# Hypothesis also draws constants from whichever of our modules are loaded, so its examples would hang on the order
# of the tests. It has no setting for that. With no module counted as ours, each test gets the same examples every run.
providers.is_local_module_file = lambda path: False


@pytest.fixture(autouse=True, scope="session")
def _own_cache(tmp_path_factory):
    os.environ["LOADPATH_CACHE"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(autouse=True)
def _examples_run_in_an_empty_folder(request):
    if isinstance(request.node, pytest.DoctestItem):
        request.getfixturevalue("monkeypatch").chdir(request.getfixturevalue("tmp_path"))
