PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
LOWEST := $(VENV)/lowest
TESTS ?= -n auto --maxprocesses 4 --maxschedchunk 16
QUICK := tests/core tests/plugins tests/experiments/spec tests/experiments/storage

.PHONY: demo test test-quick test-lowest lint api docs

demo: $(VENV)/.installed
	$(BIN)/hyflex run --domain clrpspd --selector qs2 --acceptor sa

test: $(VENV)/.installed-dev
	$(BIN)/python -m pytest -q $(TESTS)

# The kernel, the strategies, study files and the store.
test-quick: $(VENV)/.installed-dev
	$(BIN)/python -m pytest -q $(TESTS) $(QUICK)

# The tests again, with the lowest version of each library that pyproject.toml allows.
test-lowest: $(VENV)/.installed-dev
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip compile --quiet --python $(LOWEST) --resolution lowest-direct --no-deps \
		--extra java --extra rl --extra tune --output-file $(LOWEST)/pins.txt pyproject.toml
	$(BIN)/uv pip install --quiet --python $(LOWEST) --constraint $(LOWEST)/pins.txt --editable ".[dev]"
	$(LOWEST)/bin/python -m pytest -q $(TESTS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

api: $(VENV)/.installed-dev
	$(BIN)/python scripts/write_api_reference.py

docs: $(VENV)/.installed-dev
	$(BIN)/mkdocs build --strict --quiet

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ $(VENV)/.installed
