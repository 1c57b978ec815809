PYTHON ?= python3
BIN := .venv/bin
KERNEL_TESTS := $(addprefix tests/, algorithms documents extraction learning neural simd stored text)

.PHONY: install demo test test-nodes install-neural test-neural test-bounds test-processors campaign chaos lint

install: .venv/installed

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[test,lint]'
	touch $@

demo: install
	$(BIN)/python examples/demo.py demo

test: install
	$(BIN)/pytest --numprocesses 2 --dist loadgroup --ignore tests/with_torch -m 'not nodes'

# Several Ray nodes, some of them killed. Most of the time goes into starting processes.
test-nodes: install
	$(BIN)/pytest tests/cluster tests/job tests/queries -m nodes

install-neural: .venv/neural

.venv/neural: .venv/installed
	$(BIN)/pip install --quiet --editable '.[encoder]'
	touch $@

# PyTorch's threads wait for each other by spinning, which a busy machine makes very slow.
test-neural: install-neural
	OMP_NUM_THREADS=1 $(BIN)/pytest tests/with_torch

# Kernels index without checking. Here numba checks for them, in a cache of their own.
test-bounds: install
	NUMBA_BOUNDSCHECK=1 $(BIN)/pytest --numprocesses 2 $(KERNEL_TESTS)

# ARM is emulated, which needs Debian's apt-get and qemu-user, and takes long.
test-processors: install
	PATH="$(CURDIR)/$(BIN):$$PATH" tests/simd/arm.sh build/arm -m pytest tests/simd tests/neural/test_layers.py
	$(BIN)/pytest tests/simd/processors.py

campaign: install
	$(BIN)/python -m tests.job.simulation.campaign

chaos: install
	$(BIN)/pytest --capture no tests/cluster/chaos.py

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
