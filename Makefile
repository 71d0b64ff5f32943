# Each target first installs what it needs into .venv. `make` alone lists the targets.
PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: help demo test lab docs bench export outputs lint

help:
	@sed -n 's/^\([a-z]*\):.*## /\1:/p' Makefile | awk -F: '{printf "make %-8s %s\n", $$1, $$2}'

demo: $(VENV)/has-core ## solve the 12-team draft that ships with the project
	$(BIN)/python -c "from seqalloc import *; print(best_response(example(), 1))"

test: $(VENV)/has-dev ## run every notebook, and tests/
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile

lab: $(VENV)/has-lab ## open the notebooks in JupyterLab
	$(BIN)/jupyter lab nbs/index.ipynb --ServerApp.root_dir=nbs

docs: $(VENV)/has-docs ## build the site in docs/_build/html
	$(BIN)/python -m docs.build

bench: $(VENV)/has-bench ## run the benchmarks
	$(BIN)/python -m benchmarks

export: $(VENV)/has-dev ## format and clean the notebooks, then write seqalloc/ and README.md
	$(BIN)/ruff check --quiet --fix-only --extend-exclude seqalloc .
	$(BIN)/ruff format --quiet .
	$(BIN)/nbdev-clean
	$(BIN)/nbdev-export
	$(BIN)/python -m docs.readme

outputs: $(VENV)/has-dev ## run every notebook and save its outputs
	$(BIN)/pytest nbs --save-outputs -n auto --maxprocesses 4
	$(MAKE) export

lint: $(VENV)/has-dev ## ruff on all code, mypy on the package
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "seqalloc needs Python 3.11 or later: make PYTHON=python3.11 ...")'
	$(PYTHON) -m venv $(VENV)

EXTRAS_lab := [lab,study,dask]
EXTRAS_docs := [docs]
EXTRAS_bench := [bench,dask]
EXTRAS_dev := [dev]

$(VENV)/has-%: settings.ini setup.py | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".$(EXTRAS_$*)"
	@touch $@
