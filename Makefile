# Each target makes the virtual environment that it needs.
PYTHON ?= python3
VENV ?= .venv
PEERS ?= .venv-peers
SEED ?= $(shell date +%Y%m%d)
MISSIONS ?= 1000
BOUNDS_TESTS ?= tests/studies/transfer/test_extremes.py
BIN := $(VENV)/bin

.PHONY: run test bounds app lab lint validation optimality benchmark

run: $(VENV)/.installed
	mkdir -p output
	$(BIN)/workbench run examples/launch-window.toml \
		--output output/launch-window.nc --report output/launch-window.html

test: $(VENV)/.installed-dev
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile --durations 10

# Every example and the harshest missions, with each index of each kernel checked.
bounds: export NUMBA_BOUNDSCHECK = 1
bounds: export NUMBA_CACHE_DIR = $(abspath $(VENV))/bounds-checked
bounds: $(VENV)/.installed-dev
	$(BIN)/workbench compile
	$(BIN)/pytest --quiet $(BOUNDS_TESTS)

app lab: $(VENV)/.installed
	$(BIN)/workbench $@

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

validation: $(VENV)/.installed-dev
	$(BIN)/python -m benchmarks.validation

optimality: $(VENV)/.installed-dev
	$(BIN)/python -m benchmarks.validation.optimality --seed $(SEED) --missions $(MISSIONS)

benchmark: $(VENV)/.installed-dev
	@$(MAKE) --no-print-directory $(PEERS)/.installed || \
		echo "Not every peer could be installed; the benchmarks that need one will be skipped."
	WORKBENCH_PEERS=$(PEERS)/bin/python $(BIN)/python -m benchmarks $(TOPICS)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "Python 3.11 or later is needed; name it, as in: make run PYTHON=python3.12"; exit 1; }
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ $(VENV)/.installed

# One at a time, so that a peer with no wheel for this machine does not cost the others.
$(PEERS)/.installed: benchmarks/peers.txt
	$(PYTHON) -m venv $(PEERS)
	xargs -n 1 $(PEERS)/bin/python -m pip install --quiet < $<; status=$$?; \
		$(PEERS)/bin/python benchmarks/peers/repair_pykep.py && exit $$status
	touch $@
