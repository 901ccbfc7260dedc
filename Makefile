# Each target makes the virtual environment that it needs. Without make, use make.py.
PYTHON ?= python3
VENV ?= .venv
PEERS ?= .venv-peers
LOWEST ?= .venv-lowest
SEED ?= $(shell date +%Y%m%d)
MISSIONS ?= 1000
ROUTES ?= 200
BOUNDS_TESTS ?= tests/studies/transfer/test_extremes.py tests/studies/tour/test_tour.py
LOWEST_TESTS ?= $(shell sed -n "s/^tests.*/'&'/p" .ci/quick-tests.txt)
BIN := $(VENV)/bin

.PHONY: run test docs bounds lowest app lab lint validation optimality benchmark

run test docs app lab:
	$(PYTHON) make.py --venv $(VENV) $@

# Every example and the harshest missions, with each index of each kernel checked.
bounds: export NUMBA_BOUNDSCHECK = 1
bounds: export NUMBA_CACHE_DIR = $(abspath $(VENV))/bounds-checked
bounds: $(VENV)/.installed-dev
	$(BIN)/workbench compile
	$(BIN)/pytest --quiet $(BOUNDS_TESTS)

# The main job and a part of the tests, on the lowest version of everything that is declared.
lowest: export NUMBA_CACHE_DIR = $(abspath $(LOWEST))/kernels
lowest: $(LOWEST)/.installed
	$(LOWEST)/bin/python .ci/lowest_installed.py
	$(PYTHON) make.py --venv $(LOWEST) run
	$(PYTHON) make.py --venv $(LOWEST) test $(LOWEST_TESTS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

validation: $(VENV)/.installed-dev
	$(BIN)/python -m benchmarks.validation

optimality: $(VENV)/.installed-dev
	$(BIN)/python -m benchmarks.validation.optimality --seed $(SEED) --missions $(MISSIONS)
	$(BIN)/python -m benchmarks.validation.optimality --seed $(SEED) --missions $(ROUTES) --chemical

benchmark: $(VENV)/.installed-dev
	@$(MAKE) --no-print-directory $(PEERS)/.installed || \
		echo "Not every peer could be installed; the benchmarks that need one will be skipped."
	WORKBENCH_PEERS=$(PEERS)/bin/python $(BIN)/python -m benchmarks $(TOPICS)

$(VENV)/.installed-dev: pyproject.toml
	$(PYTHON) make.py --venv $(VENV) install

$(LOWEST)/.installed: pyproject.toml
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python -m pip install --quiet uv
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST)/bin/python \
		--resolution lowest-direct --editable ".[test]"
	touch $@ $@-dev

# One at a time, so that a peer with no wheel for this machine does not cost the others.
$(PEERS)/.installed: benchmarks/peers.txt
	$(PYTHON) -m venv $(PEERS)
	xargs -n 1 $(PEERS)/bin/python -m pip install --quiet < $<; status=$$?; \
		$(PEERS)/bin/python benchmarks/peers/repair_pykep.py && exit $$status
	touch $@
