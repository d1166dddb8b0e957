PYTHON ?= python3
BIN := .venv/bin
# -c holds the versions that the tests were run with.
PIP := $(BIN)/python -m pip install --quiet --constraint constraints.txt

.PHONY: demo test quick lint docs

demo: .venv/product
	$(BIN)/loadpath optimize pedestal

test: .venv/development
	$(BIN)/python -m pytest --numprocesses 2 --dist worksteal

# The tests that take next to no time, for use while working.
quick: .venv/development
	$(BIN)/python -m pytest --numprocesses 2 --dist worksteal -m "not slow"

lint: .venv/development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Writes docs/reference/api/ from the docstrings.
docs: .venv/development
	$(BIN)/python scripts/api_reference.py

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' \
		|| { echo "loadpath needs Python 3.11 or later. Name one: make PYTHON=python3.12"; exit 1; }
	$(PYTHON) -m venv .venv || { echo "On Debian or Ubuntu: sudo apt-get install python3-venv"; exit 1; }

.venv/product: pyproject.toml constraints.txt | $(BIN)/pip
	$(PIP) --editable .
	sh scripts/system-libraries.sh $(BIN)/python
	touch $@

.venv/development: pyproject.toml constraints.txt | $(BIN)/pip
	$(PIP) --editable '.[dev]'
	sh scripts/system-libraries.sh $(BIN)/python
	touch $@ .venv/product
