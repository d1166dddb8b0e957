#!/bin/sh
# Install the oldest release of each dependency that pyproject.toml allows, and run tests that reach every one.
# Usage: scripts/lowest-versions.sh [FOLDER]. The environment is made in FOLDER and kept, or else in a temporary one.
# Old releases have wheels only for old Pythons, so PYTHON should be 3.11.
set -eu
cd "$(dirname "$0")/.."
if [ $# -gt 0 ]; then
    folder=$1
else
    folder=$(mktemp -d)
    trap 'rm -rf "$folder"' EXIT
fi

"${PYTHON:-python3}" -m venv "$folder"
python=$folder/bin/python
"$python" - > "$folder/lowest.txt" <<'PYTHON'
import re
import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
extras = project["optional-dependencies"]
for requirement in (*project["dependencies"], *extras["cluster"], *extras["postgres"]):
    print(re.sub(r">=([\d.]+)[^;]*", r"==\1", requirement, count=1))
PYTHON
"$python" -m pip install --quiet --requirement "$folder/lowest.txt" hypothesis jsonschema pytest

# The compiled solver of another Numba must not mix with that of the checkout.
NUMBA_CACHE_DIR=$folder/numba PYTHONPATH=$PWD "$python" -m pytest -q -p no:cacheprovider \
    tests/core/test_units.py \
    tests/stock/test_supplier.py \
    tests/study/data \
    tests/study/files \
    tests/design/sections/test_dxf.py \
    tests/design/sections/test_files.py \
    tests/study/sweeps/test_plans.py \
    tests/study/sweeps/test_statistics.py \
    tests/study/running/test_servers.py \
    tests/study/running/test_storage.py \
    tests/output/shop/test_package.py::test_the_files_hold_the_design \
    tests/cli/test_command.py::test_section \
    tests/study/test_verify.py::test_verify_writes_fields_and_a_deck_and_remembers
