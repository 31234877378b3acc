PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
# As pip does for a plain install. Where Python may not write it, each command would take twice as long to start.
BYTECODE := $(BIN)/python -m compileall -q solver search_spaces tuner

.PHONY: run test lint

run: .venv/installed
	@echo "Generating the formulas and compiling the solver, which a machine needs once"
	@$(BIN)/tune families velev-pipe --write results/formulas --quiet >/dev/null
	@$(BIN)/python -c "import solver; solver.solve([])"
	$(BIN)/tune --family velev-pipe --time 80

test: .venv/installed-test
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder

lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(PIP) --editable .
	@$(BYTECODE)
	@touch $@

.venv/installed-%: pyproject.toml | $(BIN)/python
	$(PIP) --editable ".[$*]"
	@$(BYTECODE)
	@touch $@
