PYTHON ?= python3
BIN := .venv/bin
LOWEST := .venv/lowest
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable

.PHONY: run test lint test-install test-lowest bench

run: .venv/has-app
	$(BIN)/varlp app

test: .venv/has-dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadgroup --no-loadscope-reorder

lint: .venv/has-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

test-install: .venv/has-dev
	$(BIN)/pytest -m install --numprocesses 2 tests/browser/test_install.py

# The main job and the data's tests, on the oldest versions that pyproject.toml allows.
test-lowest: .venv/has-dev
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip install --quiet --python $(LOWEST) --resolution lowest-direct --editable .
	$(BIN)/uv pip install --quiet --python $(LOWEST) $$(grep -E '^(hypothesis|openpyxl|pytest)==' constraints.txt)
	$(LOWEST)/bin/pytest --quiet -p no:cacheprovider -m "" tests/data tests/test_main_job.py

bench: .venv/has-bench
	$(BIN)/python -m benchmarks $(ONLY)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "varlp needs Python 3.11 or later: try make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/has-app: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing varlp in .venv, which takes a minute or two"
	$(INSTALL) .
	@touch $@

.venv/has-%: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing varlp[$*] in .venv, which takes a minute or two"
	$(INSTALL) '.[$*]'
	@touch $@
