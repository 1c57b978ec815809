PYTHON ?= python3
BIN := .venv/bin

.PHONY: install demo test install-neural test-neural lint

install: .venv/installed

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[test,lint]'
	touch $@

demo: install
	$(BIN)/python examples/demo.py demo

test: install
	$(BIN)/pytest --numprocesses 2 --dist loadgroup --ignore tests/with_torch

install-neural: .venv/neural

.venv/neural: .venv/installed
	$(BIN)/pip install --quiet --editable '.[encoder]'
	touch $@

test-neural: install-neural
	$(BIN)/pytest tests/with_torch

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
