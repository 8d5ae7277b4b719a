# Each target first makes the virtual environment, from the pinned requirements.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
RUNNABLE = $(VENV)/.runnable
READY = $(VENV)/.ready
PIP = $(BIN)/pip install --quiet --disable-pip-version-check

.PHONY: demo test lint docs install pins

demo: $(RUNNABLE)
	$(BIN)/peaksift demo

test: $(READY)
	$(BIN)/pytest -n auto --dist loadfile $(PYTEST_ARGS)

lint: $(READY)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

# The manual as a searchable site, in site/. A broken link or an unlisted page fails it.
docs: $(READY)
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning docs site

install: $(READY)

# Pins the newest versions that pyproject.toml allows.
pins:
	$(PYTHON) -m venv --clear $(VENV)
	$(BIN)/pip install --quiet --editable '.[dev]'
	$(BIN)/python envs/pin.py

# What an analysis needs.
$(RUNNABLE): pyproject.toml envs/requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "peaksift needs Python 3.11 or later: make PYTHON=python3.12 ...")'
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(PIP) --requirement envs/requirements.txt
	$(PIP) --no-deps --editable .
	touch $@

# That, and the tools for the tests, linters and manual.
$(READY): $(RUNNABLE) envs/requirements-dev.txt
	$(PIP) --requirement envs/requirements-dev.txt
	touch $@
