PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
PACKAGES = instances runtime models heuristics benchmark

.PHONY: demo test test-quick check audit versions baseline

demo: $(VENV)/.installed
	@$(BIN)/lrpbench bench small --methods milp,aco-ils --seeds 3

test: $(VENV)/.installed-dev
	$(BIN)/pytest -q -n auto --dist worksteal

# For work in progress: it stops at the first failure, and tries the last failures first.
test-quick: $(VENV)/.installed-dev
	$(BIN)/pytest -q -n auto --dist worksteal -m "not slow" --exitfirst --failed-first

# Mypy does not follow the mapping of folders in pyproject.toml, so it is given links.
check: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	mkdir -p build/typing/lrpbench
	for package in $(PACKAGES); do ln -sfn ../../../$$package build/typing/lrpbench/$$package; done
	ln -sfn ../../../api/__init__.py build/typing/lrpbench/__init__.py
	MYPYPATH=build/typing $(BIN)/mypy --strict -p lrpbench

# Every exact method against the truth, and then planted faults. It takes about two hours on two cores.
audit: export PYTHONPATH = tests
audit: export OPENBLAS_NUM_THREADS = 1
audit: $(VENV)/.installed-dev
	$(BIN)/python -m audit small 10000
	$(BIN)/python -m audit middle 1000
	$(BIN)/python -m audit days 2000
	$(BIN)/python -m audit networks 1000
	$(BIN)/python -m audit plants 1000
	$(BIN)/python -m audit faults
	$(BIN)/python -m audit certificates 600
	$(BIN)/python -m audit certified-faults

# The main commands on the oldest and the newest supported releases. It needs the network.
versions: $(VENV)/.installed-dev
	$(BIN)/python tests/versions.py

# After a change that is meant to alter the heuristics' costs.
baseline: $(VENV)/.installed
	rm -rf build/gate
	$(BIN)/lrpbench bench tests/gate.toml --out build/gate
	$(BIN)/lrpbench regress build/gate --save-baseline tests/gate.csv

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	@touch $@ $(VENV)/.installed
